//! Flanks: the primers, adapters or junk that the reads of one preparation have around their strands.

use std::collections::BTreeSet;
use std::fmt;

use super::anchor::{Anchor, Context};
use crate::dna::align::myers::distance_of_starts;
use crate::dna::align::{Column, Free, consensus};
use crate::dna::bases;
use crate::dna::symbols::is_unknown;

/// The most bases of a flank that are matched: about a primer's length.
const MATCHED_BASES: usize = 24;
/// A flank of fewer bases would match anywhere.
const SHORTEST_FLANK: usize = 5;
/// Two flanks are compared by so many bases next to the strand, where the most reads reach.
const COMPARED_BASES: usize = 16;
/// The share of those bases in which two flanks of one preparation may differ. Unrelated ones differ in half.
const FIT_ERRORS: f64 = 0.2;
/// The share of exact reads that must agree on a base for it to be a flank's. Noisy reads need less.
const EXACT_AGREEMENT: f64 = 0.8;
/// The share of reads that agree on a base of aligned junk, below which the demand never falls.
const JUNK_AGREEMENT: f64 = 0.62;
/// The most strand bases that a search could supply at one end. Reads that lack more are left to contigs.
pub const MOST_MISSING: isize = 12;
/// The reach of an end that reads seldom get to.
const UNSEEN: isize = -1000;
/// Contexts that are tried as the first draft of a flank. Each is compared with all others, so more cost time.
const DRAFTS: usize = 12;

/// What lies beyond one end of the strand, in reads of one direction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flank {
    /// The bases that such reads share, as a [`Context`] has them. Empty if they share none.
    pub bases: Vec<u8>,
    /// How far a typical read goes on; negative if it ends short of the strand's end.
    pub reach: isize,
}

/// What the reads of one preparation have around their strands.
#[derive(Clone, Debug, Default)]
pub struct Flanks {
    /// One flank for each lane of a [`Context`].
    pub lanes: [Flank; 4],
    /// The bases of a strand.
    pub length: usize,
    /// The mean bases that a read has for a strand, after its indels.
    pub read_length: usize,
    /// The upper quartile of the anchors' error rates, which stands for the noisier reads.
    pub error_rate: f64,
    /// The number of reads that the flanks were learned from.
    pub anchors: usize,
}

impl Flanks {
    /// Learns the flanks that most of the anchors share. With no anchors, a read is taken to be its strand and nothing
    /// else.
    pub fn learn(anchors: &[&Anchor], length: usize) -> Self {
        let mut rates: Vec<f64> = anchors.iter().map(|anchor| anchor.error_rate).collect();
        rates.sort_by(f64::total_cmp);
        let mean_rate = rates.iter().sum::<f64>() / rates.len().max(1) as f64;
        let sum = |of: fn(&Anchor) -> usize| anchors.iter().map(|anchor| of(anchor)).sum::<usize>() + length;
        let all: Vec<&Context> = anchors.iter().flat_map(|anchor| &anchor.contexts).collect();
        let of_lane =
            |lane: usize| all.iter().copied().filter(|context| context.lane == lane).collect::<Vec<_>>();
        // A direction that was not seen is taken to mirror the other.
        let own =
            |lane: usize| Some(of_lane(lane)).filter(|own| !own.is_empty()).unwrap_or(of_lane(3 - lane));
        Self {
            lanes: std::array::from_fn(|lane| Flank::learn(&own(lane), &all, mean_rate)),
            length,
            read_length: length * sum(|anchor| anchor.read_bases) / sum(|anchor| anchor.span.len()),
            error_rate: rates.get(rates.len() * 3 / 4).copied().unwrap_or(0.0),
            anchors: anchors.len(),
        }
    }

    /// Shared bases in all lanes.
    pub fn bases(&self) -> usize {
        self.lanes.iter().map(|flank| flank.bases.len()).sum()
    }

    /// Whether more anchors would change nothing: 6 exact ones do, and 40 with a fifth of their bases wrong.
    pub fn is_well_seen(&self) -> bool {
        self.anchors as f64 >= 6.0 + 170.0 * self.error_rate.min(0.2)
    }

    /// Whether these flanks would have found the anchor's strand.
    pub fn fits(&self, anchor: &Anchor) -> bool {
        anchor.contexts.iter().all(|context| self.lanes[context.lane].fits(context, anchor.error_rate))
    }

    /// Whether cutting reads by `other` instead would change next to nothing.
    pub fn equals_in_effect(&self, other: &Self) -> bool {
        let near = |flank: &Flank| flank.bases[..flank.bases.len().min(COMPARED_BASES)].to_vec();
        self.resembles(other)
            && self.lanes.iter().map(near).eq(other.lanes.iter().map(near))
            && self.read_length.abs_diff(other.read_length) <= 3
    }

    /// Whether both could be estimates of one preparation.
    pub fn resembles(&self, other: &Self) -> bool {
        let is_alike = |(a, b): (&Flank, &Flank)| match a.bases.is_empty() && b.bases.is_empty() {
            true => a.reach.abs_diff(b.reach) as isize <= a.reach.min(b.reach).max(0) / 4,
            false => are_alike(&a.bases, &b.bases, FIT_ERRORS),
        };
        self.length == other.length && self.lanes.iter().zip(&other.lanes).all(is_alike)
    }

    /// Whether a read could not be told by its primers to be of these flanks and not of `other`.
    pub fn shares_primers_with(&self, other: &Self) -> bool {
        let lanes = self.lanes.iter().zip(&other.lanes);
        let mut compared = lanes.filter(|(a, b)| !a.bases.is_empty() && !b.bases.is_empty()).peekable();
        compared.peek().is_some() && compared.all(|(a, b)| are_alike(&a.bases, &b.bases, FIT_ERRORS))
    }

    /// The letters before and after the strand in forward reads.
    pub fn letters(&self) -> [String; 2] {
        let before: Vec<u8> = self.lanes[0].bases.iter().rev().copied().collect();
        let after: Vec<u8> = self.lanes[2].bases.iter().map(|base| base ^ 3).collect();
        [before, after].map(|side| String::from_utf8_lossy(&bases::to_letters(&side)).into_owned())
    }
}

impl fmt::Display for Flanks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for ((flank, letters), place) in
            self.lanes.iter().step_by(2).zip(self.letters()).zip(["before", "after"])
        {
            match (letters.is_empty(), flank.reach) {
                (false, _) => write!(f, "{letters} {place} the strand; ")?,
                (true, 0) => write!(f, "nothing {place} the strand; ")?,
                (true, UNSEEN) => write!(f, "reads seldom reach what lies {place} the strand; ")?,
                (true, reach @ ..0) => {
                    write!(f, "{} bases cropped {place} the rest of the strand; ", -reach)?
                }
                (true, reach) => write!(f, "about {reach} bases of no pattern {place} the strand; ")?,
            }
        }
        write!(f, "learned from {} reads of known strands", self.anchors)
    }
}

impl Flank {
    /// The strand bases that reads lack at this end; `None` if that is more than a search could supply.
    pub fn missing(&self) -> Option<i32> {
        (self.reach >= -MOST_MISSING).then_some(-self.reach.min(0) as i32)
    }

    /// Learns one flank from its lane's `own` contexts, helped by those of `all` lanes that are like them.
    fn learn(own: &[&Context], all: &[&Context], error_rate: f64) -> Self {
        let most_errors = FIT_ERRORS + 2.0 * error_rate;
        let like = |draft: &[u8], contexts: &[&Context]| -> Vec<Context> {
            let alike = contexts.iter().filter(|context| are_alike(draft, &context.bases, most_errors));
            alike.map(|&context| context.clone()).collect()
        };
        let closeness = |draft: &&&Context| -> usize {
            let distances = own.iter().filter_map(|other| distance(&draft.bases, &other.bases));
            distances.map(|(errors, compared)| compared.saturating_sub(2 * errors)).sum()
        };
        let draft = own
            .iter()
            .filter(|context| context.bases.len() >= SHORTEST_FLANK)
            .take(DRAFTS)
            .max_by_key(closeness)
            .map_or(&[][..], |draft| &draft.bases);
        let (supporters, group) = (like(draft, own), like(draft, all));
        // One strand has the same around it in every read of a genome, so a flank must be that of several.
        let strands = group.iter().map(|context| context.strand).collect::<BTreeSet<_>>().len();
        let reaching = own.iter().filter(|context| context.reach >= -MOST_MISSING).count();
        if supporters.len() * 4 >= reaching && strands >= 2 {
            let bases = shared_bases(draft, &group, error_rate);
            // A tail of one base starts anywhere.
            let commonest =
                (0..4).map(|base| bases.iter().filter(|&&own| own == base).count()).max().unwrap_or(0);
            if bases.len() >= SHORTEST_FLANK && commonest * 4 <= bases.len() * 3 {
                return Self { bases, reach: reach_quartiles(supporters.iter())[1] };
            }
        }
        // Errors make a read seem to end a base or two off its strand, and cutting every read there would cost dearly.
        let [low, reach, high] = reach_quartiles(own.iter().copied());
        let is_steady = match reach.unsigned_abs() < SHORTEST_FLANK {
            true => low == high && (error_rate < 0.03 || own.len() >= 8),
            false => own.len() >= 3 && reach <= 48 && high - low <= if reach < 0 { 2 } else { 8 },
        };
        let reach = if reach < -MOST_MISSING { UNSEEN } else { reach * isize::from(is_steady) };
        Self { bases: Vec::new(), reach }
    }

    fn fits(&self, context: &Context, error_rate: f64) -> bool {
        // A read that stops far short of this end says nothing about it.
        match self.bases.is_empty() {
            _ if context.reach < -MOST_MISSING => true,
            true => {
                context.reach.abs_diff(self.reach) as f64
                    <= 20.0 * error_rate + (self.reach.max(0) / 4) as f64
            }
            false => are_alike(&self.bases, &context.bases, FIT_ERRORS + 1.5 * error_rate),
        }
    }
}

/// The consensus of the contexts, for as long as they agree on it about as well as reads do with their strands.
fn shared_bases(draft: &[u8], contexts: &[Context], error_rate: f64) -> Vec<u8> {
    let near: Vec<&[u8]> = contexts.iter().map(|context| &context.bases[..]).collect();
    let mut columns = consensus(draft, &near, Free::Tails);
    columns.truncate(MATCHED_BASES);
    let least = (EXACT_AGREEMENT - 1.5 * error_rate).max(JUNK_AGREEMENT);
    // One vote is the draft's own.
    let merit = |column: &Column| match column.coverage * 3 > contexts.len() {
        true => column.votes as f64 - 1.0 - least * (column.coverage as f64 - 1.0),
        false => -10.0,
    };
    let merit_up_to = |end: usize| columns[..end].iter().map(merit).sum::<f64>();
    let shared = (0..=columns.len()).max_by(|&a, &b| merit_up_to(a).total_cmp(&merit_up_to(b)));
    columns[..shared.unwrap_or(0)].iter().map(|column| column.base).collect()
}

fn reach_quartiles<'a>(contexts: impl Iterator<Item = &'a Context>) -> [isize; 3] {
    let mut reaches: Vec<isize> = contexts.map(|context| context.reach).collect();
    reaches.sort_unstable();
    [1, 2, 3].map(|quartile| reaches.get(reaches.len() * quartile / 4).copied().unwrap_or(0))
}

/// The edits between the starts of two flanks, and the known bases that were compared.
fn distance(a: &[u8], b: &[u8]) -> Option<(usize, usize)> {
    let length = a.len().min(b.len()).min(COMPARED_BASES);
    let known = a[..length].iter().zip(b).filter(|(a, b)| !is_unknown(**a) && !is_unknown(**b)).count();
    (known >= SHORTEST_FLANK).then(|| (distance_of_starts(&a[..length], &b[..length]), known))
}

fn are_alike(a: &[u8], b: &[u8], most_errors: f64) -> bool {
    distance(a, b).is_some_and(|(errors, compared)| errors as f64 <= most_errors * compared as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reach_of(reaches: &[isize], error_rate: f64) -> isize {
        let context = |&reach: &isize| Context { lane: 0, reach, bases: Vec::new(), strand: 0 };
        let contexts: Vec<_> = reaches.iter().map(context).collect();
        Flank::learn(&contexts.iter().collect::<Vec<_>>(), &[], error_rate).reach
    }

    #[test]
    fn only_accurate_reads_move_the_end_of_the_strand_by_a_few_bases() {
        for reaches in [&[1][..], &[1, 0, 1], &[3, 3], &[1, 1, 1, 0, 0]] {
            assert_eq!(reach_of(reaches, 0.15), 0, "{reaches:?}");
        }
        assert_eq!([reach_of(&[1], 0.0), reach_of(&[3; 4], 0.007), reach_of(&[20; 3], 0.2)], [1, 3, 20]);
        assert_eq!(
            [reach_of(&[6, 20, 35, 50], 0.0), reach_of(&[-7, -7, -6], 0.05), reach_of(&[-40], 0.0)],
            [0, -7, UNSEEN]
        );
    }
}
