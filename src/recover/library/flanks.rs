//! What the reads of one preparation have around their strands: primers, adapters, junk, or too little.

use std::fmt;

use super::anchor::{Anchor, Context};
use crate::code::log2_binomial;
use crate::recover::align::myers::distance_of_starts;
use crate::recover::align::{Alignment, Column, Free, consensus};
use crate::recover::params::flanks::*;
use crate::strand::bases;

/// One side of the strand, in reads of one direction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Flank {
    /// The bases that all such reads share, from the strand outwards and as the strand's direction has them.
    pub(super) bases: Vec<u8>,
    /// How far a typical read goes on; negative if it ends short of the strand's end.
    pub(super) reach: isize,
}

#[derive(Clone, Debug, Default)]
pub struct Flanks {
    /// For forward and for reversed reads: before and after the strand.
    pub(super) sides: [[Flank; 2]; 2],
    /// Of a strand, and the mean of what reads make of it.
    pub(super) length: usize,
    pub(super) read_length: usize,
    /// Of the noisier reads: the upper quartile.
    pub(super) error_rate: f64,
    /// The reads that it was learned from.
    pub(super) anchors: usize,
    /// Whether reads go on about equally far on each side.
    pub(super) is_steady: bool,
}

impl Flanks {
    pub(super) fn learn(anchors: &[&Anchor], length: usize) -> Self {
        let mut rates: Vec<f64> = anchors.iter().map(|anchor| anchor.error_rate).collect();
        rates.sort_by(f64::total_cmp);
        let mean_rate = rates.iter().sum::<f64>() / rates.len() as f64;
        let gained = anchors.iter().map(|anchor| anchor.gained).sum::<isize>() / anchors.len() as isize;
        let mut flanks = Self {
            sides: Default::default(),
            length,
            read_length: length.saturating_add_signed(gained),
            error_rate: rates[rates.len() * 3 / 4],
            anchors: anchors.len(),
            is_steady: true,
        };
        for side in 0..2 {
            let contexts_of = |is_reversed: bool| -> Vec<&Context> {
                let chosen = anchors.iter().filter(|anchor| anchor.is_reversed == is_reversed);
                chosen.map(|anchor| &anchor.sides[side]).collect()
            };
            let contexts = [false, true].map(contexts_of);
            flanks.is_steady &= contexts
                .iter()
                .all(|contexts| reach_quartile(contexts, 3) - reach_quartile(contexts, 1) <= STEADY_JUNK);
            let mut both = contexts.each_ref().map(|contexts| Flank::learn(contexts, mean_rate));
            // A primer is in reads of both directions; an adapter may be in those of one only.
            let is_lopsided = contexts.iter().any(|few| few.len() < 3)
                && contexts
                    .iter()
                    .zip(&both)
                    .all(|(few, flank)| few.is_empty() || flank.reach >= SHORTEST_FLANK as isize);
            if contexts.iter().any(Vec::is_empty) || is_lopsided || both[0].resembles(&both[1]) {
                let pooled = Flank::learn(&contexts.concat(), mean_rate);
                for (flank, contexts) in both.iter_mut().zip(&contexts) {
                    let reach = if contexts.is_empty() { pooled.reach } else { flank.reach };
                    *flank = Flank { reach, ..pooled.clone() };
                }
            }
            [flanks.sides[0][side], flanks.sides[1][side]] = both;
        }
        // Cropping and tails belong to the read, not to the strand, so a direction that was not seen mirrors the other.
        let seen =
            [false, true].map(|is_reversed| anchors.iter().any(|anchor| anchor.is_reversed == is_reversed));
        if let Some(unseen) = seen.iter().position(|&is_seen| !is_seen).filter(|_| flanks.bases() == 0) {
            flanks.sides[unseen].reverse();
        }
        flanks
    }

    fn all(&self) -> impl Iterator<Item = &Flank> {
        self.sides.as_flattened().iter()
    }

    /// Shared bases on all sides.
    pub(super) fn bases(&self) -> usize {
        self.all().map(|flank| flank.bases.len()).sum()
    }

    /// Whether reads go on somewhere with bases that they do not share.
    pub(super) fn has_junk(&self) -> bool {
        self.all().any(|flank| flank.bases.is_empty() && flank.reach >= SHORTEST_FLANK as isize)
    }

    /// Whether reads end where their strands do, give or take a few bases.
    pub(super) fn is_flush(&self) -> bool {
        self.bases() == 0 && !self.has_junk() && !self.is_cropped()
    }

    /// Whether more anchors would change nothing.
    pub(super) fn is_well_seen(&self) -> bool {
        let needed =
            SETTLING_ANCHORS.iter().find(|(rate, _)| self.error_rate < *rate).map_or(usize::MAX, |row| row.1);
        self.anchors >= needed && !self.has_junk()
    }

    pub(super) fn is_cropped(&self) -> bool {
        self.all().any(|flank| flank.reach < 0)
    }

    /// Whether these flanks would have found the anchor's strand.
    pub(super) fn fits(&self, anchor: &Anchor) -> bool {
        let sides = self.sides[usize::from(anchor.is_reversed)].iter().zip(&anchor.sides);
        sides.into_iter().all(|(flank, context)| flank.fits(context, anchor.error_rate))
    }

    /// Whether cutting reads by `other` instead would change next to nothing.
    pub(super) fn equals_in_effect(&self, other: &Self) -> bool {
        let is_equal = |(a, b): (&Flank, &Flank)| {
            let near = |flank: &Flank| flank.bases[..flank.bases.len().min(COMPARED_BASES)].to_vec();
            near(a) == near(b) && (a.reach == b.reach || a.reach.min(b.reach) >= SHORTEST_FLANK as isize)
        };
        self.all().zip(other.all()).all(is_equal) && self.read_length.abs_diff(other.read_length) <= 3
    }

    /// Whether both could be estimates of one preparation.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        let is_alike = |(a, b): (&Flank, &Flank)| match a.bases.is_empty() && b.bases.is_empty() {
            true => a.reach.abs_diff(b.reach) <= 1 || a.reach.min(b.reach) >= SHORTEST_FLANK as isize,
            false => a.resembles(b),
        };
        self.length == other.length && self.all().zip(other.all()).all(is_alike)
    }

    /// Whether a read could not be told to be of one and not of the other by its primers.
    pub(super) fn shares_primers_with(&self, other: &Self) -> bool {
        let mut compared = self
            .all()
            .zip(other.all())
            .filter(|(a, b)| !a.bases.is_empty() && !b.bases.is_empty())
            .peekable();
        compared.peek().is_some() && compared.all(|(a, b)| a.resembles(b))
    }

    /// The letters before and after the strand in forward reads.
    pub fn letters(&self) -> [String; 2] {
        let [before, after] = &self.sides[0];
        let before: Vec<u8> = before.bases.iter().rev().copied().collect();
        [&before, &after.bases].map(|side| String::from_utf8_lossy(&bases::to_letters(side)).into_owned())
    }
}

impl fmt::Display for Flanks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for ((flank, letters), place) in self.sides[0].iter().zip(self.letters()).zip(["before", "after"]) {
            match (letters.is_empty(), flank.reach) {
                (false, _) => write!(f, "{letters} {place} the strand; ")?,
                (true, 0) => write!(f, "nothing {place} the strand; ")?,
                (true, reach @ 1..) => write!(f, "about {reach} bases of no pattern {place} the strand; ")?,
                (true, reach) => write!(f, "{} bases cropped {place} the rest of the strand; ", -reach)?,
            }
        }
        write!(f, "learned from {} reads of known strands", self.anchors)
    }
}

impl Flank {
    /// The flank goes on while the reads agree on it about as well as they do with their strands.
    fn learn(contexts: &[&Context], error_rate: f64) -> Self {
        let reach = typical_reach(contexts, error_rate);
        if reach < SHORTEST_FLANK as isize {
            return Self { bases: Vec::new(), reach };
        }
        let near: Vec<&[u8]> = contexts.iter().map(|context| &context.bases[..]).collect();
        let compared = if error_rate < NOISY_RATE { FEW_DRAFTS } else { MANY_DRAFTS };
        let agreement = |draft: &&[u8]| -> isize {
            let score = |other: &&[u8]| {
                let alignment = Alignment::new(draft, other, Free::Tails);
                alignment.edits.len() as isize - 2 * alignment.errors() as isize
            };
            near.iter().take(compared).map(score).sum()
        };
        let draft = near.iter().copied().take(compared).max_by_key(agreement).unwrap_or_default();
        let mut columns = consensus(draft, &near, Free::Tails);
        columns.truncate(MATCHED_BASES.min(reach as usize + 2));
        let least_percent = (100.0 * (EXACT_AGREEMENT - 1.5 * error_rate).max(JUNK_AGREEMENT)) as isize;
        // One vote is the draft's own.
        let merit = |column: &Column| match column.coverage * 2 > contexts.len() {
            true => 100 * (column.votes as isize - 1) - least_percent * (column.coverage as isize - 1),
            false => -1000,
        };
        let merit_up_to = |&end: &usize| columns[..end].iter().map(merit).sum::<isize>();
        let shared = (0..=columns.len()).max_by_key(merit_up_to).filter(|&shared| shared >= SHORTEST_FLANK);
        let bases: Vec<u8> = columns[..shared.unwrap_or(0)].iter().map(|column| column.base).collect();
        // The tail of a single-strand kit is random in C and T, which copies of one molecule make look like a pattern.
        let is_tail = bases.len() <= LONGEST_TAIL && bases.iter().all(|base| base % 2 == bases[0] % 2);
        Self { bases: if is_tail { Vec::new() } else { bases }, reach }
    }

    fn fits(&self, context: &Context, error_rate: f64) -> bool {
        if !self.bases.is_empty() {
            return are_alike(&self.bases, &context.bases, FIT_ERRORS + 1.5 * error_rate);
        }
        match self.reach >= SHORTEST_FLANK as isize {
            true => context.reach >= 0,
            false => context.reach.abs_diff(self.reach) as f64 <= 2.0 + 20.0 * error_rate,
        }
    }

    fn resembles(&self, other: &Self) -> bool {
        are_alike(&self.bases, &other.bases, FIT_ERRORS)
    }
}

fn reach_quartile(contexts: &[&Context], quartile: usize) -> isize {
    let mut reaches: Vec<isize> = contexts.iter().map(|context| context.reach).collect();
    reaches.sort_unstable();
    reaches.get(reaches.len().saturating_sub(1) * quartile / 4).copied().unwrap_or(0)
}

/// The median, except that reads count as cropped only if most lack just the same, and as ending off their strand
/// only if errors do not explain it.
fn typical_reach(contexts: &[&Context], error_rate: f64) -> isize {
    let median = reach_quartile(contexts, 2);
    let near =
        contexts.iter().filter(|context| context.reach.abs_diff(median) <= usize::from(median < -2)).count();
    let is_ragged = median < 0 && near * 5 < contexts.len() * 3;
    let is_chance = median < SHORTEST_FLANK as isize && errors_explain(contexts, median, error_rate);
    if is_ragged || is_chance { 0 } else { median }
}

/// Whether errors alone could make so many reads that end with their strands seem to end at `reach`.
fn errors_explain(contexts: &[&Context], reach: isize, error_rate: f64) -> bool {
    // An alignment's free end may give up several bases for two errors, so a further one is no rarer.
    let bases = reach.abs().min(2);
    let chance = (SHIFTED_ENDS_PER_ERROR * error_rate).min(0.5).powi(bases as i32);
    let shifted = contexts.iter().filter(|context| context.reach * reach.signum() >= bases).count();
    let flush = contexts.len() - shifted;
    // The binomial term stands for its tail, as half of the reads or more are shifted.
    let orders = log2_binomial(contexts.len(), shifted).exp2();
    orders * chance.powi(shifted as i32) * (1.0 - chance).powi(flush as i32) > CHANCE_OF_A_FALSE_REACH
}

/// Whether two flanks start alike, with at most this share of errors.
pub(super) fn are_alike(a: &[u8], b: &[u8], most_errors: f64) -> bool {
    let length = a.len().min(b.len()).min(COMPARED_BASES);
    length >= SHORTEST_FLANK
        && distance_of_starts(&a[..length], &b[..length]) as f64 <= most_errors * length as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reach_of(reaches: &[isize], error_rate: f64) -> isize {
        let contexts: Vec<_> = reaches.iter().map(|&reach| Context { reach, bases: Vec::new() }).collect();
        typical_reach(&contexts.iter().collect::<Vec<_>>(), error_rate)
    }

    #[test]
    fn a_few_noisy_reads_do_not_move_the_end_of_the_strand() {
        for reaches in [&[1][..], &[-1], &[1, 0, 1], &[3, 3], &[-7], &[1, 1, 1, 0, 0]] {
            assert_eq!(reach_of(reaches, 0.15), 0, "{reaches:?}");
        }
    }

    #[test]
    fn accurate_or_many_reads_do() {
        assert_eq!([reach_of(&[1], 0.0), reach_of(&[-3], 0.007), reach_of(&[20], 0.2)], [1, -3, 20]);
        assert_eq!([reach_of(&[-2; 3], 0.05), reach_of(&[1; 6], 0.15)], [-2, 1]);
        assert_eq!(reach_of(&[1, 1, 0, 1, 2].repeat(50), 0.25), 1);
    }
}
