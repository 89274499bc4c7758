//! Tests that go from files to blocks and back.

#[cfg(unix)]
mod disk;
mod hostile;
mod round_trip;
mod salvage;
mod vectors;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{Compression, Contents, Draft, Geometry, Inputs, Restored, block_is_valid};
use crate::Result;
use crate::scratch::Budget;

const ARCHIVE_ID: u32 = 0x0403_0201;

/// Relative paths with their bytes; `None` for a folder.
type Tree = BTreeMap<PathBuf, Option<Vec<u8>>>;

fn budget() -> Budget {
    Budget::new(4 << 20)
}

pub(super) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

fn random_bytes(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

fn text(len: usize, seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let words = ["strand ", "read ", "block ", "parity\n", "primer "];
    std::iter::repeat_with(|| words[rng.usize(..words.len())].bytes()).flatten().take(len).collect()
}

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
    Draft::build(Inputs::Paths(paths), compression, &budget(), &|_, _| ())
}

fn draft_bytes(bytes: &[u8], compression: Compression) -> Draft {
    Draft::build(Inputs::Reader(Box::new(bytes)), compression, &budget(), &|_, _| ()).unwrap()
}

#[derive(Clone, PartialEq)]
struct Packed {
    geometry: Geometry,
    blocks: Vec<Vec<u8>>,
}

impl Packed {
    fn new(draft: Draft, blocks: u32, payload: usize) -> Self {
        let len = draft.stream_len(blocks > 1);
        let data = Geometry::data_strands_for(len, blocks, payload) as u32;
        let geometry = Geometry { blocks, data, parity: 0, payload };
        let stream = draft.finish(blocks > 1).unwrap();
        assert_eq!(stream.len(), len);
        assert!(Geometry { data: data - 1, ..geometry }.capacity() < len);
        let read = |block| {
            let mut bytes = vec![0xff; 3];
            stream.read_block(&geometry, ARCHIVE_ID, block, &mut bytes).unwrap();
            assert!(block_is_valid(&geometry, ARCHIVE_ID, block, &bytes));
            bytes
        };
        Self { geometry, blocks: (0..blocks).into_par_iter().map(read).collect() }
    }

    fn open_without(&self, lost: &[u32]) -> Result<Contents> {
        let restored = Restored::new(self.geometry, &budget());
        let kept = (0..self.geometry.blocks).into_par_iter().rev().filter(|block| !lost.contains(block));
        kept.try_for_each(|block| restored.put_block(block, &self.blocks[block as usize]))?;
        restored.open()
    }

    fn open(&self) -> Contents {
        self.open_without(&[]).unwrap()
    }
}
