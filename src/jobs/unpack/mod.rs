//! The unpacking pipeline: reads to verified streams, and those to files.

mod census;
mod choice;
mod diagnosis;
mod failure;
mod forecast;
mod header_margin;
mod options;
mod outcome;
mod own_run;
mod placing;
mod recount;
mod recovery;
mod remake;
mod strand_table;
mod summary;
mod survey;
#[cfg(test)]
mod tests;
mod unpacker;
mod watch;

use std::io::{Read, Write};

pub(crate) use choice::ListedArchive;
pub use options::UnpackOptions;
pub(crate) use own_run::own_run;
pub use recovery::Recovery;
pub(crate) use survey::{Sighting, Survey, Surveyed};
pub use unpacker::{RawRead, Standing, Unpacker};
pub use watch::WatchOptions;

use crate::Result;
use crate::jobs::report::Report;

/// Restores an archive of one file or stream from `reads`. Nothing is written unless all of it is verified.
pub fn unpack(reads: impl Read + Send, output: impl Write, options: &UnpackOptions) -> Result<Report> {
    let recovery = Recovery::from_reader(reads, options)?;
    recovery.write_to(output)?;
    Ok(recovery.report().clone())
}
