//! Putting a measured channel's bursts of errors on one read, by position and by context.

use std::ops::Range;

use super::mutation::code;
use super::random::{BASES, Random, Weighted};
use crate::lab::channel::{Burst, Counts, Kind, Tables, context_of};

/// A burst stays at the last place that was tried, if so many have not suited it.
const MOST_TRIES: usize = 200;

pub(super) struct Damage<'a> {
    tables: &'a Tables,
    /// A read's own bursts, and shared ones.
    bursts: [Weighted<'a, Burst>; 2],
    /// By a burst's first kind: the running sums of its rates along a design, and its rate in its likeliest context.
    positions: [Vec<u64>; 5],
    likeliest: [f64; 5],
    /// The errors of the read so far: each one's place, kind and letter.
    errors: Vec<(usize, Kind, u8)>,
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
        let bursts: [&Counts<Burst>; 2] = [&tables.own_bursts, &tables.shared_bursts];
        Self {
            tables,
            bursts: bursts.map(Weighted::new),
            positions: tables.positions.each_ref().map(sums),
            likeliest: tables
                .contexts
                .each_ref()
                .map(|rates| rates.iter().copied().max().unwrap_or(0).into()),
            errors: Vec::new(),
            taken: Vec::new(),
        }
    }

    /// Adds so many bursts within `span`, each with this chance.
    pub(super) fn add(
        &mut self,
        is_shared: bool,
        (bursts, chance): (u32, f64),
        strand: &[u8],
        span: Range<usize>,
        random: &mut Random,
    ) {
        for _ in 0..bursts {
            if self.bursts[usize::from(is_shared)].is_empty() || chance < 1.0 && !random.chance(chance) {
                continue;
            }
            let Burst(kinds) = self.bursts[usize::from(is_shared)].draw(random);
            let bases = kinds.iter().filter(|kind| !kind.is_inserted()).count();
            let mut at = self.place((kinds[0], bases), is_shared, strand, &span, random);
            self.taken.resize(strand.len() + 1, false);
            self.taken.iter_mut().skip(at).take(bases + 1).for_each(|taken| *taken = true);
            for &kind in kinds {
                let base = strand[at.min(strand.len() - 1)];
                let letter = match kind {
                    Kind::Substitution => {
                        let mut shares =
                            self.tables.substitutions[code(base)].map(|count| count as f64 + 1.0);
                        shares[code(base)] = 0.0;
                        BASES[random.by_share(&shares)]
                    }
                    Kind::Insertion => BASES[(code(base) + 1 + random.below(3)) % 4],
                    Kind::Unknown => b'N',
                    Kind::Repeat | Kind::Deletion => base,
                };
                self.errors.push((at, kind, letter));
                at += usize::from(!kind.is_inserted());
            }
        }
    }

    /// For a burst that starts with this kind and takes so many bases. It keeps clear of the bursts so far, as
    /// overlapping ones would undo each other: at 24 % errors, a tenth of them. A shared burst cannot, for it must
    /// have one place in reads that differ.
    fn place(
        &self,
        (kind, bases): (Kind, usize),
        is_shared: bool,
        strand: &[u8],
        span: &Range<usize>,
        random: &mut Random,
    ) -> usize {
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

    /// Makes `read` the `span` of the strand with the errors so far, and forgets those.
    pub(super) fn apply(&mut self, strand: &[u8], span: Range<usize>, read: &mut Vec<u8>) {
        self.errors.sort_by_key(|&(at, kind, _)| (at, !kind.is_inserted()));
        self.taken.clear();
        read.clear();
        let mut next = span.start;
        for (at, kind, letter) in self.errors.drain(..).filter(|(at, ..)| span.contains(at)) {
            if at >= next {
                read.extend(&strand[next..at]);
                read.extend((kind != Kind::Deletion).then_some(letter));
                next = at + usize::from(!kind.is_inserted());
            }
        }
        read.extend(&strand[next..span.end]);
    }
}
