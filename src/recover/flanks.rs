//! What reads have around their strands, learned from the reads of header strands.

use rayon::prelude::*;

use super::align::{Alignment, Column, Free, consensus};
use super::hunt::Found;
use super::sighting::{self, Sighting};
use super::tally::Tally;
use crate::archive::header::Header;
use crate::strand::{bases, header};

/// Bases of a flank that are matched: enough to be unique, and within a primer's length.
pub(super) const MATCHED_BASES: usize = 24;
const SHORTEST: usize = 5;

/// One side of the strand, in reads of one direction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Flank {
    /// The bases that all such reads share, from the strand outwards and as the strand's direction has them.
    pub(super) bases: Vec<u8>,
    /// How far a typical read goes on.
    pub(super) reach: usize,
}

/// All that the header strands' reads tell about the data strands' reads.
#[derive(Clone, Debug, Default)]
pub(crate) struct Flanks {
    /// For forward and for reversed reads: before and after the strand.
    pub(super) sides: [[Flank; 2]; 2],
    /// The errors in the strands themselves.
    pub(super) tally: Tally,
    /// The mean length of a strand in a read.
    pub(super) read_length: usize,
}

impl Flanks {
    pub(crate) fn learn(header: &Header, found: &Found) -> Self {
        let (shape, record) = (header.layout.shape, header.to_record());
        let mut flanks = Self::default();
        let mut contexts: [[Vec<Vec<u8>>; 2]; 2] = Default::default();
        let mut lengths = Vec::new();
        // Alignment is quadratic, and long strands have errors enough in fewer reads.
        let most_reads = (20_000 / shape.length).max(12);
        let reads = found
            .sightings
            .iter()
            .flat_map(|sighting| sighting.reads.iter().map(move |read| (sighting, read)));
        let align = |(sighting, (read, is_reversed)): (&Sighting, &(Vec<u8>, bool))| {
            let (tree, seed) = (sighting::tree(shape.k), sighting.prefix.seed());
            let strand = header::encode(tree, &record, header.tag(), seed, shape.length);
            let alignment = Alignment::new(&strand, read, Free::ReadEnds);
            (alignment.errors() * 5 < shape.length * 2).then(|| {
                let mut tally = Tally::default();
                tally.add(&strand, &read[alignment.read.clone()], shape.k);
                let before = read[..alignment.read.start].iter().rev().copied().collect();
                (*is_reversed, [before, read[alignment.read.end..].to_vec()], alignment.read.len(), tally)
            })
        };
        let reads: Vec<_> = reads.take(most_reads).collect();
        for (is_reversed, sides, length, tally) in reads.into_par_iter().filter_map(align).collect::<Vec<_>>()
        {
            for (contexts, side) in contexts[usize::from(is_reversed)].iter_mut().zip(sides) {
                contexts.push(side);
            }
            lengths.push(length);
            flanks.tally.absorb(&tally, 1.0);
        }
        flanks.read_length = lengths.iter().sum::<usize>().checked_div(lengths.len()).unwrap_or(shape.length);
        // Aligned junk agrees on over half its bases; a shared flank is about as accurate as the strands.
        let agreement = (0.8 - 1.5 * flanks.tally.errors() / flanks.tally.bases.max(1.0)).max(0.62);
        let learn = |contexts: &[Vec<u8>]| Flank::learn(contexts, (100.0 * agreement) as isize);
        for side in 0..2 {
            let [forward, reversed] = [&contexts[0][side], &contexts[1][side]];
            let mut both: [Flank; 2] = rayon::join(|| learn(forward), || learn(reversed)).into();
            // A primer is in reads of both directions; an adapter may be in those of one only.
            if forward.is_empty() || reversed.is_empty() || both[0].resembles(&both[1]) {
                let pooled = learn(&[&forward[..], reversed].concat());
                for (flank, contexts) in both.iter_mut().zip([forward, reversed]) {
                    *flank = Flank {
                        reach: if contexts.is_empty() { pooled.reach } else { flank.reach },
                        ..pooled.clone()
                    };
                }
            }
            [flanks.sides[0][side], flanks.sides[1][side]] = both;
        }
        flanks
    }

    /// The letters before and after the strand in forward reads.
    pub(crate) fn letters(&self) -> [String; 2] {
        let [before, after] = &self.sides[0];
        let before: Vec<u8> = before.bases.iter().rev().copied().collect();
        [&before, &after.bases].map(|side| String::from_utf8_lossy(&bases::to_letters(side)).into_owned())
    }
}

impl Flank {
    /// The flank goes on while `least_percent` of the reads agree on it.
    fn learn(contexts: &[Vec<u8>], least_percent: isize) -> Self {
        let mut lengths: Vec<usize> = contexts.iter().map(Vec::len).collect();
        lengths.sort_unstable();
        let reach = lengths.get(lengths.len().saturating_sub(1) / 2).copied().unwrap_or(0);
        if reach < SHORTEST {
            return Self { bases: Vec::new(), reach };
        }
        let near: Vec<&[u8]> =
            contexts.iter().map(|context| &context[..context.len().min(MATCHED_BASES + 8)]).collect();
        let agreement = |draft: &&[u8]| -> isize {
            let score = |other: &&[u8]| {
                let alignment = Alignment::new(draft, other, Free::Tails);
                alignment.edits.len() as isize - 2 * alignment.errors() as isize
            };
            near.iter().take(32).map(score).sum()
        };
        let draft = near.iter().copied().take(32).max_by_key(agreement).unwrap_or_default();
        let mut columns = consensus(draft, &near, Free::Tails);
        columns.truncate(MATCHED_BASES.min(reach + 2));
        // One vote is the draft's own.
        let merit = |column: &Column| match column.coverage * 2 > contexts.len() {
            true => 100 * (column.votes as isize - 1) - least_percent * (column.coverage as isize - 1),
            false => -1000,
        };
        let shared = (0..=columns.len())
            .max_by_key(|&end| columns[..end].iter().map(merit).sum::<isize>())
            .unwrap_or(0);
        let bases =
            columns[..if shared < SHORTEST { 0 } else { shared }].iter().map(|column| column.base).collect();
        Self { bases, reach }
    }

    fn resembles(&self, other: &Self) -> bool {
        let length = self.bases.len().min(other.bases.len()).min(16);
        length > 0
            && Alignment::new(&self.bases[..length], &other.bases[..length], Free::Tails).errors() * 3
                < length
    }
}
