//! What labs and sequencers do to strands, and the files that come of it.

use std::cell::RefCell;
use std::fs;
use std::path::PathBuf;

use strandpack::report::Report;
use strandpack::{PackOptions, Recovery, UnpackOptions};
use tempfile::TempDir;

use crate::support::*;

pub const PRIMERS: &str = "TCAGGCTAGCATCGTTGACC,GGATCCATTGCAGTCACGTA";
pub const TRUSEQ_ADAPTERS: [&str; 2] =
    ["AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC", "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT"];
pub const NEXTERA_ADAPTERS: [&str; 2] =
    ["CTGTCTCTTATACACATCTCCGAGCCCACGAGAC", "CTGTCTCTTATACACATCTGACGCTGCCGACGA"];
pub const ILLUMINA: f64 = 0.003;
pub const NANOPORE: f64 = 0.05;

/// An archive of random bytes, and a folder for its reads.
pub struct Lab {
    pub data: Vec<u8>,
    pub strands: Vec<String>,
    rng: RefCell<fastrand::Rng>,
    folder: TempDir,
}

pub fn flip(bases: &str) -> String {
    bases
        .bytes()
        .rev()
        .map(|base| b"TGCAN"[b"ACGTN".iter().position(|&other| other == base).unwrap()] as char)
        .collect()
}

impl Lab {
    pub fn new(seed: u64, bytes: usize, change: impl FnOnce(&mut PackOptions)) -> Self {
        let data = random(seed, bytes);
        Self {
            strands: pack(&data, change),
            data,
            rng: fastrand::Rng::with_seed(seed).into(),
            folder: TempDir::new().unwrap(),
        }
    }

    pub fn with_primers(seed: u64, bytes: usize, primers: &str) -> Self {
        Self::new(seed, bytes, |o| o.primers = Some(primers.parse().unwrap()))
    }

    pub fn below(&self, bound: usize) -> usize {
        self.rng.borrow_mut().usize(..bound)
    }

    pub fn junk(&self, count: usize) -> String {
        random_bases(&mut self.rng.borrow_mut(), count)
    }

    pub fn shuffled<T>(&self, mut items: Vec<T>) -> Vec<T> {
        self.rng.borrow_mut().shuffle(&mut items);
        items
    }

    pub fn either_way(&self, bases: &str) -> String {
        if self.below(2) == 0 { flip(bases) } else { bases.to_owned() }
    }

    /// With equal shares of substitutions, insertions and deletions.
    pub fn noisy(&self, bases: &str, rate: f64) -> String {
        let mut read = String::new();
        for base in bases.chars() {
            let draw = self.rng.borrow_mut().f64();
            match (3.0 * draw / rate) as usize {
                0 => read.extend("ACGT".chars().filter(|&other| other != base).nth(self.below(3))),
                1 => read += &format!("{base}{}", self.junk(1)),
                2 => {}
                _ => read.push(base),
            }
        }
        read
    }

    /// So many a strand, drawn at random, with the errors of synthesis.
    pub fn molecules(&self, depth: f64) -> Vec<String> {
        let draw = |_| self.noisy(&self.strands[self.below(self.strands.len())], 0.0015);
        (0..(depth * self.strands.len() as f64) as usize).map(draw).collect()
    }

    pub fn pair(&self, molecule: &str, cycles: usize, adapters: [&str; 2]) -> [String; 2] {
        let mate = |side: String, adapter: &str| {
            let mut read = format!("{side}{adapter}AAAAAAAA{}", "G".repeat(cycles))[..cycles].to_owned();
            for at in (0..cycles).filter(|_| self.below(400) == 0) {
                read.replace_range(at..=at, &self.junk(1));
            }
            read
        };
        [mate(molecule.to_owned(), adapters[0]), mate(flip(molecule), adapters[1])]
    }

    pub fn pairs(&self, depth: f64, cycles: usize) -> Vec<[String; 2]> {
        self.molecules(depth).iter().map(|molecule| self.pair(molecule, cycles, TRUSEQ_ADAPTERS)).collect()
    }

    /// A raw nanopore read.
    pub fn pore(&self, molecule: &str) -> String {
        let tail = &"GCAATACGTAACTGAACG"[..self.below(19)];
        self.noisy(
            &format!("{}TTGTACTTCGTTCAGTTACGTATTGCT{molecule}{tail}", self.junk(self.below(10))),
            NANOPORE,
        )
    }

    pub fn pore_reads(&self, depth: f64) -> Vec<String> {
        self.molecules(depth).iter().map(|molecule| self.pore(&self.either_way(molecule))).collect()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn write_named<'a>(&self, name: &str, reads: impl IntoIterator<Item = (String, &'a String)>) {
        let record =
            |(name, read): (String, &String)| format!("@{name}\n{read}\n+\n{}\n", "F".repeat(read.len()));
        self.write(name, reads.into_iter().map(record).collect::<String>());
    }

    /// Under names that no other file has.
    pub fn write_reads(&self, name: &str, reads: &[String]) {
        self.write_named(
            name,
            reads.iter().enumerate().map(|(number, read)| (format!("{name}-{number}x"), read)),
        );
    }

    /// One mate of each of the pairs with these numbers.
    pub fn write_mates(
        &self,
        name: &str,
        pairs: &[[String; 2]],
        mate: usize,
        numbers: impl IntoIterator<Item = usize>,
    ) {
        let named = numbers
            .into_iter()
            .map(|number| (format!("M:1:{number}:7 {}:N:0", mate + 1), &pairs[number][mate]));
        self.write_named(name, named);
    }

    pub fn write_pairs(&self, pairs: &[[String; 2]]) {
        (0..2).for_each(|mate| {
            self.write_mates(&format!("pool_R{}.fastq", mate + 1), pairs, mate, 0..pairs.len())
        });
    }

    /// Of all that has been written.
    pub fn recover(&self, change: impl FnOnce(&mut UnpackOptions)) -> Recovery {
        Recovery::from_files(&[self.folder.path()], &with(change)).unwrap()
    }

    pub fn clear(&self) {
        fs::remove_dir_all(self.folder.path()).unwrap();
        fs::create_dir(self.folder.path()).unwrap();
    }

    /// Then it clears the folder.
    #[track_caller]
    pub fn assert_restores_with(&self, change: impl FnOnce(&mut UnpackOptions)) -> Report {
        let (recovery, mut restored) = (self.recover(change), Vec::new());
        recovery.write_to(&mut restored).unwrap();
        assert!(restored == self.data);
        self.clear();
        recovery.report().clone()
    }

    #[track_caller]
    pub fn assert_restores(&self) -> Report {
        self.assert_restores_with(|_| ())
    }
}
