//! Tests that go from files to blocks and back.

#[cfg(unix)]
mod disk;
mod hostile;
mod round_trip;
mod salvage;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Destination, InputReader, Inputs, default_name};
use crate::format::tests::{ARCHIVE_ID, Packed, budget, draft_bytes, hex, random_bytes, text};
use crate::format::{Compression, Contents, Draft, Geometry, block_is_valid};
use crate::support::scratch::Budget;
use crate::{Resources, Result};

/// Relative paths with their bytes; `None` for a folder.
type Tree = BTreeMap<PathBuf, Option<Vec<u8>>>;

fn write_file(path: &Path, bytes: &[u8]) -> PathBuf {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
    path.to_owned()
}

fn read_tree(root: &Path) -> Tree {
    let (mut tree, mut folders) = (Tree::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let bytes = (!path.is_dir()).then(|| fs::read(&path).unwrap());
            folders.extend(bytes.is_none().then(|| path.clone()));
            tree.insert(path.strip_prefix(root).unwrap().to_owned(), bytes);
        }
    }
    tree
}

fn draft_paths(paths: &[PathBuf], compression: Compression) -> Result<Draft> {
    Draft::build(InputReader::new(Inputs::Paths(paths))?, compression, &budget(), &|_, _| Ok(()))
}

fn extract(contents: &Contents, out: &Path, force: bool, inputs: &[PathBuf]) -> Result<()> {
    super::extract(contents, Destination { out, force, inputs }, &Resources::default())
}
