//! What comes from disk and goes to it: reads, tables, and the files of an archive.

pub(crate) mod files;
pub(crate) mod reads;
pub(crate) mod tables;
