//! What the reads have just outside the strands of each archive.

use foldhash::HashMap;

use crate::recover::{Chunk, Free, Sink, consensus};
use crate::strand::bases::{from_letter, reverse_complement, to_letters};
use crate::unpack::Survey;
use crate::{Resources, Result};

/// A read is found by so many exact bases at a strand's end: too many for chance, and few enough for a nanopore.
const WORD: usize = 20;
/// Strands of an archive whose ends are sought, and stretches that are kept of each kind.
const SOUGHT_STRANDS: usize = 20_000;
const KEPT: usize = 200;
/// The bases of a stretch, and the first ones by which stretches are compared.
const REACH: usize = 64;
const NEAREST: usize = 8;
/// The share of stretches that agree on a base of a primer. Aligned junk reaches about 0.6.
const AGREEMENT: f64 = 0.75;

/// What lies beyond one end of an archive's strands, as a primer there would be ordered. It is `None` where too few
/// reads reach that end, and empty where they agree on nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Beyond {
    /// In reads that run into the strand, and so start where their molecule does.
    pub(super) leading: Option<Vec<u8>>,
    /// In reads that run out of it. These may stop early, or go on into an adapter.
    pub(super) trailing: Option<Vec<u8>>,
}

/// For each archive, its forward and its reverse end.
pub(super) fn surroundings(survey: &Survey, resources: &Resources) -> Result<Vec<[Beyond; 2]>> {
    let mut collector = Collector {
        ends: HashMap::default(),
        stretches: vec![Default::default(); 2 * survey.archives.len()],
    };
    for (number, archive) in survey.archives.iter().enumerate() {
        for strand in archive.strands_found().take(SOUGHT_STRANDS) {
            for (end, start) in [strand[..WORD].to_vec(), reverse_complement(&strand[strand.len() - WORD..])]
                .iter()
                .enumerate()
            {
                collector.ends.extend(words(start).map(|(_, word)| (word, 2 * number + end)));
            }
        }
    }
    survey.reads.play(&mut collector, resources)?;
    let beyond = |[leading, trailing]: &[Vec<Vec<u8>>; 2]| Beyond {
        leading: shared(leading),
        trailing: shared(trailing),
    };
    Ok(collector.stretches.as_chunks::<2>().0.iter().map(|ends| ends.each_ref().map(beyond)).collect())
}

struct Collector {
    /// The first word of a strand, in each direction, with the place of its stretches.
    ends: HashMap<u64, usize>,
    /// Leading and trailing ones, each from the strand outwards.
    stretches: Vec<[Vec<Vec<u8>>; 2]>,
}

impl Sink for Collector {
    fn add_inputs(&mut self, _names: &[impl AsRef<str>]) -> usize {
        0
    }

    fn decode(&mut self, chunks: &[Chunk]) {
        if self.is_done() {
            return;
        }
        for record in chunks.iter().flat_map(|chunk| &chunk.batches).flat_map(|batch| batch.iter()) {
            let read: Vec<u8> = record.bases.iter().map(|&letter| from_letter(letter)).collect();
            for (kind, read) in [&read, &reverse_complement(&read)].into_iter().enumerate() {
                for (start, end) in
                    words(read).filter_map(|(start, word)| Some((start, *self.ends.get(&word)?)))
                {
                    let own = &mut self.stretches[end][kind];
                    own.extend(
                        (own.len() < KEPT).then(|| read[..start].iter().rev().take(REACH).copied().collect()),
                    );
                }
            }
        }
    }

    fn absorb(&mut self, _is_near_end: bool) -> Result<()> {
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.stretches.as_flattened().iter().all(|own| own.len() == KEPT)
    }
}

/// Each word, with its place.
fn words(bases: &[u8]) -> impl Iterator<Item = (usize, u64)> {
    let roll = |word: &mut u64, &base: &u8| {
        *word = (*word << 2 | u64::from(base & 3)) & ((1 << (2 * WORD)) - 1);
        Some(*word)
    };
    bases.iter().scan(0, roll).skip(WORD - 1).enumerate()
}

/// The letters that the stretches agree on, towards the strand.
fn shared(stretches: &[Vec<u8>]) -> Option<Vec<u8>> {
    let mut long: Vec<&Vec<u8>> = stretches.iter().filter(|stretch| stretch.len() >= NEAREST).collect();
    long.sort_by_key(|stretch| (&stretch[..NEAREST], stretch.len()));
    let alike = long
        .chunk_by(|a, b| a[..NEAREST] == b[..NEAREST])
        .max_by_key(|alike| alike.len())
        .unwrap_or_default();
    if alike.len() * 4 < stretches.len() || alike.len() < 2 {
        return (stretches.len() >= 2).then(Vec::new);
    }
    let columns = consensus(alike[alike.len() * 3 / 4], &long, Free::Tails);
    let agreed = columns.iter().take_while(|column| {
        column.votes as f64 >= AGREEMENT * column.coverage as f64 && column.coverage * 2 > long.len()
    });
    let mut bases: Vec<u8> = agreed.map(|column| column.base).collect();
    bases.reverse();
    Some(to_letters(&bases))
}
