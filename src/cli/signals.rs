//! Removing unfinished outputs when the command is told to stop.

use crate::io::files::remove_staged_files;

/// What a shell reports for a program that SIGINT ended.
const INTERRUPTED: i32 = 130;

fn stop() {
    remove_staged_files();
    std::process::exit(INTERRUPTED);
}

/// Handles SIGINT, SIGTERM and SIGHUP, except those that the caller has set to be ignored, as `nohup` does.
/// It must run before any other thread starts, so that all inherit the blocked signals.
#[cfg(unix)]
pub(super) fn clean_up_when_stopped() {
    use nix::sys::signal::{SigSet, Signal};

    let stopping = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP];
    let signals: SigSet = stopping.into_iter().filter(|&signal| !arrives_though_ignored(signal)).collect();
    let wait = move || {
        if signals.wait().is_ok() {
            stop();
        }
    };
    // Without the thread, the signals must end the process as they usually do.
    if signals.thread_block().is_ok() && std::thread::Builder::new().spawn(wait).is_err() {
        let _ = signals.thread_unblock();
    }
}

/// Linux delivers a blocked signal to `sigwait` even if it is ignored. The BSDs and macOS drop it.
#[cfg(unix)]
fn arrives_though_ignored(signal: nix::sys::signal::Signal) -> bool {
    let ignored = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal as i32 - 1) & 1 == 1)
    };
    // With no `/proc` to ask, only SIGTERM is taken: shells and `nohup` set the others to be ignored.
    cfg!(target_os = "linux") && ignored().unwrap_or(signal != nix::sys::signal::Signal::SIGTERM)
}

/// Handles Ctrl-C and the closing of the console.
#[cfg(not(unix))]
pub(super) fn clean_up_when_stopped() {
    // Without a handler the command still works.
    let _ = ctrlc::try_set_handler(stop);
}
