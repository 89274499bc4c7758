//! The command, run as a user runs it.

#![cfg(feature = "cli")]

#[cfg(unix)]
mod browser;
mod failure;
mod input;
#[cfg(target_os = "linux")]
mod interruption;
mod lab;
#[cfg(target_os = "linux")]
mod large;
mod many_archives;
#[cfg(unix)]
mod measure;
#[cfg(unix)]
mod names;
mod ordering;
mod overwriting;
mod pinned;
mod pools;
mod replacing;
mod report;
mod simulate;
mod streams;
#[cfg(target_os = "linux")]
mod threads;
mod usage;
mod vendors;
mod verifying;
mod watching;
#[cfg(windows)]
mod windows;
