//! What the reads have just outside the strands of each archive.

use foldhash::HashMap;

use super::flank::Flank;
use crate::dna::bases::{from_letter, reverse_complement};
use crate::dna::words::{word_of, words};
use crate::jobs::unpack::Survey;
use crate::reader::{Chunk, Sink};
use crate::{Resources, Result};

/// A read is found by so many exact bases at a strand's end: too many for chance, and few enough for a nanopore.
const WORD: usize = 20;
/// Strands of an archive whose ends are sought in the reads.
const SOUGHT_STRANDS: usize = 20_000;
/// Stretches that are kept of each end and direction. At 10 % errors, some 30 of them hold a primer without fault.
const KEPT: usize = 256;
/// The most bases of a stretch: the longest primer, and a few beyond it.
const REACH: usize = 216;
/// Stands for an N. Its low bits make it a base to the search for words.
const UNREAD: u8 = 4;

/// What lies beyond one end of an archive's strands.
pub(super) struct End {
    pub(super) all: Flank,
    /// Of the reads that run into the strand. They start where their molecule does, whereas the others may run out of
    /// cycles, or go on into an adapter.
    pub(super) leading: Flank,
}

/// For each archive, its forward and its reverse end.
pub(super) fn surroundings(survey: &Survey, resources: &Resources) -> Result<Vec<[End; 2]>> {
    let mut collector =
        Collector { ends: HashMap::default(), stretches: vec![Default::default(); survey.archives.len()] };
    for (number, archive) in survey.archives.iter().enumerate() {
        for strand in archive.strands_found().take(SOUGHT_STRANDS) {
            for (end, start) in [strand[..WORD].to_vec(), reverse_complement(&strand[strand.len() - WORD..])]
                .iter()
                .enumerate()
            {
                collector.ends.insert(word_of(start), (number, end));
            }
        }
    }
    survey.reads.play(&mut collector, resources)?;
    let end = |[leading, trailing]: [Stretches; 2]| End {
        all: Flank::new([leading.clone(), trailing].concat()),
        leading: Flank::new(leading),
    };
    Ok(collector.stretches.into_iter().map(|ends| ends.map(end)).collect())
}

type Stretches = Vec<Vec<u8>>;

struct Collector {
    /// The first word of a strand, in each direction, with its archive and its end.
    ends: HashMap<u64, (usize, usize)>,
    /// For each archive and end: the leading and the trailing stretches, each from the strand outwards.
    stretches: Vec<[[Stretches; 2]; 2]>,
}

impl Sink for Collector {
    fn add_inputs(&mut self, _names: &[impl AsRef<str>]) -> usize {
        0
    }

    fn decode(&mut self, chunks: &[Chunk]) {
        if self.is_done() {
            return;
        }
        let base = |&letter: &u8| if letter == b'N' { UNREAD } else { from_letter(letter) };
        for record in chunks.iter().flat_map(|chunk| &chunk.batches).flat_map(|batch| batch.iter()) {
            let read: Vec<u8> = record.bases.iter().map(base).collect();
            for (direction, read) in [&read, &reverse_complement(&read)].into_iter().enumerate() {
                for (start, (archive, end)) in words(read.iter().copied(), WORD)
                    .enumerate()
                    .filter_map(|(start, word)| Some((start, *self.ends.get(&word)?)))
                {
                    let own = &mut self.stretches[archive][end][direction];
                    if own.len() < KEPT {
                        let outwards = read[..start].iter().rev().take(REACH).copied();
                        own.push(outwards.take_while(|&base| base < UNREAD).collect());
                    }
                }
            }
        }
    }

    fn absorb(&mut self, _is_near_end: bool) -> Result<()> {
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.stretches.as_flattened().as_flattened().iter().all(|own| own.len() == KEPT)
    }
}
