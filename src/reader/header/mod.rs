//! Header discovery: finding header strands with nothing known, and solving them for their archives' records.

mod candidates;
mod cover;
mod discovery;
mod finder;
mod hit;
mod noisy;
mod scanner;
mod solving;
mod strays;
#[cfg(test)]
mod tests;

pub use cover::header_cover;
pub use discovery::{Discovery, HeaderReads, Scan, Unsolved};
pub use finder::Finder;
pub use hit::{Provenance, may_be_of_header};
pub use scanner::Scanner;
pub use strays::{STRAY_SAMPLE, header_look_alikes, stray_strands};
