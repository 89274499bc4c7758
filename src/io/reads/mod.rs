//! Reads in, strand lists out.
//!
//! A [`ReadFile`] is a stack: the stored bytes, a decompressor and a UTF-16 decoder where they are needed,
//! and a parser for text or BAM. Each layer looks at the one below through a sliding window. A tar or zip
//! archive has such a stack for each member.

mod bam;
mod bases;
mod batch;
mod bgzf;
mod codec;
mod container;
mod decompressor;
mod fasta;
mod fastq;
mod files;
mod flags;
mod follow;
mod identify;
mod intake;
mod left_out;
mod limits;
mod lines;
mod list;
mod name;
mod origin;
mod pipes;
mod plain_text;
mod read_file;
mod read_path;
mod sam;
mod sheet;
mod sniff;
mod table_files;
#[cfg(test)]
mod tests;
mod text;
mod unreadable;
mod utf16;
mod window;
mod workbook;

pub(crate) use bases::reverse_complement;
pub(crate) use batch::{Batch, Record};
pub(crate) use files::find_read_files;
pub(crate) use follow::{Follower, Runs};
pub(crate) use intake::{Arrival, BatchQueue, Intake, Kind, OrderedSequences};
pub(crate) use name::hash_name;
pub(crate) use plain_text::read_text;
pub(crate) use read_file::ReadFile;
pub(crate) use read_path::ReadPath;
pub use sheet::Format;
pub(crate) use sheet::{RowName, name_of_archive};
pub(crate) use table_files::{read_oligos, read_rows};
pub(crate) use workbook::{MOST_WORKBOOK_ROWS, WorkbookWriter};
