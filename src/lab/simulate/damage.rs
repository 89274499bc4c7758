//! Choosing the errors of one read as a measured channel has them: in bursts, by position and by context.

use std::array::from_fn;
use std::ops::Range;

use super::edits::{Edits, code, substitute};
use super::measured::SpectrumTable;
use super::random::Weighted;
use crate::dna::bases::LETTERS;
use crate::lab::channel::{Burst, Kind, Tables, context_of};
use crate::support::random::Rng;

/// A burst stays at the last place that was tried, if so many have not suited it.
const MOST_TRIES: usize = 200;

/// Whose bursts of errors are meant.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Whose {
    /// This read alone has them.
    Own,
    /// Other reads of the strand have them too.
    Shared,
}

pub(super) struct Damage<'a> {
    tables: &'a Tables,
    own_bursts: Weighted<'a, Burst>,
    shared_bursts: Weighted<'a, Burst>,
    spectrum: SpectrumTable,
    /// By a burst's first kind: the running sums of its rates along a design.
    positions: [Vec<u64>; 5],
    /// By a burst's first kind: its rate in its likeliest context.
    likeliest: [f64; 5],
    /// The part of the strand that the read covers.
    span: Range<usize>,
    /// The errors of the read so far, at places counted from the start of `span`.
    edits: Edits,
    /// For each gap between two bases of the strand, whether one of those errors touches it.
    taken: Vec<bool>,
}

impl<'a> Damage<'a> {
    pub(super) fn new(tables: &'a Tables) -> Self {
        let sums = |rates: &Vec<u32>| {
            let add = |sum: &mut u64, &rate: &u32| {
                *sum += u64::from(rate.max(1));
                Some(*sum)
            };
            rates.iter().scan(0, add).collect()
        };
        // One more than was counted, so that a base that was never misread can be.
        let share = |base: usize, other: usize| {
            tables.substitutions[base][other + usize::from(other >= base)] as f64 + 1.0
        };
        Self {
            tables,
            own_bursts: Weighted::new(&tables.own_bursts),
            shared_bursts: Weighted::new(&tables.shared_bursts),
            spectrum: from_fn(|base| from_fn(|other| share(base, other))),
            positions: tables.positions.each_ref().map(sums),
            likeliest: tables
                .contexts
                .each_ref()
                .map(|rates| rates.iter().copied().max().unwrap_or(0).into()),
            span: 0..0,
            edits: Edits::default(),
            taken: Vec::new(),
        }
    }

    /// Starts a read that covers this part of its strand.
    pub(super) fn begin(&mut self, span: Range<usize>) {
        self.span = span;
        self.taken.clear();
    }

    /// Adds so many bursts, each with this chance. Shared ones fall anywhere on the strand, and so may miss the read.
    pub(super) fn add(&mut self, whose: Whose, bursts: u32, chance: f64, strand: &[u8], random: &mut Rng) {
        for _ in 0..bursts {
            let seen = if whose == Whose::Own { &self.own_bursts } else { &self.shared_bursts };
            if seen.is_empty() || chance < 1.0 && !random.chance(chance) {
                continue;
            }
            let Burst(kinds) = seen.draw(random);
            let bases = kinds.iter().filter(|kind| !kind.is_inserted()).count();
            let mut at = self.place(kinds[0], bases, whose, strand, random);
            self.taken.resize(strand.len() + 1, false);
            self.taken.iter_mut().skip(at).take(bases + 1).for_each(|taken| *taken = true);
            for &kind in kinds {
                let base = strand[at.min(strand.len() - 1)];
                let letter = match kind {
                    Kind::Substitution => substitute(base, &self.spectrum, random),
                    Kind::Insertion => LETTERS[(code(base) + 1 + random.below(3)) % 4],
                    Kind::Unknown => b'N',
                    Kind::Repeat | Kind::Deletion => base,
                };
                if self.span.contains(&at) {
                    self.edits.add(at - self.span.start, kind, letter);
                }
                at += usize::from(!kind.is_inserted());
            }
        }
    }

    /// For a burst that starts with this kind and takes so many bases. It keeps clear of the bursts so far, as
    /// overlapping ones would undo each other: at 24 % errors, a tenth of them. A shared burst cannot, for it must
    /// have one place in reads that differ.
    fn place(&self, kind: Kind, bases: usize, whose: Whose, strand: &[u8], random: &mut Rng) -> usize {
        let is_shared = whose == Whose::Shared;
        let span = if is_shared { 0..strand.len() } else { self.span.clone() };
        let within = |at: usize| at.min(span.end.saturating_sub(bases)).max(span.start);
        let is_clear =
            |at: usize| is_shared || !self.taken.iter().skip(at).take(bases + 1).any(|&taken| taken);
        let (sums, contexts, mut at) =
            (&self.positions[kind as usize], &self.tables.contexts[kind as usize], 0);
        for _ in 0..MOST_TRIES {
            let lot = (random.unit() * sums[sums.len() - 1] as f64) as u64;
            let stretch = sums.partition_point(|&sum| sum <= lot) as f64 + random.unit();
            at = ((stretch * strand.len() as f64 / sums.len() as f64) as usize).min(strand.len() - 1);
            let rate = contexts[context_of(at, strand.len(), |at| code(strand[at]) as u8)];
            if span.contains(&at)
                && random.unit() * self.likeliest[kind as usize] <= rate.into()
                && is_clear(within(at))
            {
                break;
            }
        }
        within(at)
    }

    /// Makes `read` its part of the strand, with the errors that were added.
    pub(super) fn finish(&mut self, strand: &[u8], read: &mut Vec<u8>) {
        read.clear();
        read.extend_from_slice(&strand[self.span.clone()]);
        self.edits.sort();
        self.edits.apply(read);
    }
}
