//! The file system's side of an archive: walking the inputs, staging outputs, the rules of overwriting, and
//! extraction.

mod errors;
mod extract;
mod finishing;
mod input_reader;
mod inputs;
mod name;
mod protected;
mod staging;
#[cfg(test)]
mod tests;
mod write_behind;

pub(crate) use extract::{Destination, default_name, extract, names_folder, renamings};
pub(crate) use input_reader::InputReader;
pub(crate) use inputs::Inputs;
pub(crate) use name::local_name;
#[cfg(any(test, feature = "cli"))]
pub(crate) use staging::{StagedFile, remove_staged_files};
