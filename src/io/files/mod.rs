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
#[cfg(any(test, feature = "cli"))]
mod together;
mod write_behind;
mod zipping;

pub(crate) use extract::{Destination, default_name, extract, names_folder, renamings};
pub(crate) use input_reader::InputReader;
pub(crate) use inputs::Inputs;
pub(crate) use name::{folded_anywhere, local_name};
#[cfg(any(test, feature = "cli"))]
pub(crate) use staging::{StagedFile, remove_staged_files};
pub(crate) use zipping::{ZipMember, ZipWriter};
#[cfg(feature = "cli")]
pub(crate) use {name::folded_locally, protected::folder_of, together::FileSet};
