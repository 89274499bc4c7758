//! Errors that favour some bases or come in bursts, placed by drawing the gaps between them.

use super::measured::{Bursts, SpectrumTable};
use super::random::{BASES, Gaps, Random};

/// 0 to 3 for A, C, G and T. N counts as A.
#[inline]
pub(super) fn code(base: u8) -> usize {
    usize::from((base >> 1 ^ base >> 2) & 3)
}

/// How events are shared among the four bases. Places are proposed at the rate of the likeliest base, and each
/// base accepts its part of them.
pub(super) struct BaseBias {
    accepted: [f64; 4],
    /// Proposals for each event, where the bases are equally frequent.
    pub proposals: f64,
}

impl BaseBias {
    pub fn new(shares: [f64; 4]) -> Self {
        let most = shares.into_iter().fold(0.0, f64::max);
        Self {
            accepted: shares.map(|share| share / most),
            proposals: 4.0 * most / shares.iter().sum::<f64>(),
        }
    }

    pub fn of_spectrum(spectrum: &SpectrumTable) -> Self {
        Self::new(spectrum.map(|row| row.iter().sum()))
    }

    #[inline]
    pub fn accepts(&self, base: u8, random: &mut Random) -> bool {
        random.chance(self.accepted[code(base)])
    }
}

/// Independent events that favour some bases.
pub(super) struct BiasedEvents {
    bias: BaseBias,
    proposals: Gaps,
}

impl BiasedEvents {
    pub fn new(rate: f64, bias: BaseBias) -> Self {
        Self { proposals: Gaps::new(rate * bias.proposals), bias }
    }

    /// The place of the first event at or after `from`.
    #[inline]
    pub fn next(&self, bases: &[u8], mut from: usize, random: &mut Random) -> Option<usize> {
        loop {
            let place = self.proposals.first_in(from..bases.len(), random)?;
            if self.bias.accepts(bases[place], random) {
                return Some(place);
            }
            from = place + 1;
        }
    }
}

/// The base that takes the place of `base`.
pub(super) fn substitute(base: u8, spectrum: &SpectrumTable, random: &mut Random) -> u8 {
    let other = random.by_share(&spectrum[code(base)]);
    BASES[other + usize::from(other >= code(base))]
}

pub(super) struct Substitutions {
    starts: BiasedEvents,
    lengths: &'static [f64],
    spectrum: SpectrumTable,
}

impl Substitutions {
    pub fn new(Bursts { rate, lengths }: Bursts, spectrum: SpectrumTable) -> Self {
        Self { starts: BiasedEvents::new(rate, BaseBias::of_spectrum(&spectrum)), lengths, spectrum }
    }

    pub fn apply(&self, bases: &mut [u8], random: &mut Random) {
        let mut from = 0;
        while let Some(start) = self.starts.next(bases, from, random) {
            for base in bases[start..].iter_mut().take(1 + random.by_share(self.lengths)) {
                *base = substitute(*base, &self.spectrum, random);
            }
            from = start + 1;
        }
    }
}

/// Insertions or deletions, equally likely at every base.
pub(super) struct Indels {
    starts: Gaps,
    lengths: &'static [f64],
}

impl Indels {
    pub fn new(Bursts { rate, lengths }: Bursts) -> Self {
        Self { starts: Gaps::new(rate), lengths }
    }

    pub fn delete(&self, bases: &mut Vec<u8>, random: &mut Random) {
        let mut place = bases.len();
        while let Some(start) = self.last_before(place, random) {
            let end = bases.len().min(start + 1 + random.by_share(self.lengths));
            bases.drain(start..end);
            place = start;
        }
    }

    pub fn insert(&self, bases: &mut Vec<u8>, random: &mut Random) {
        let mut place = bases.len();
        while let Some(after) = self.last_before(place, random) {
            let (start, end, length) = (after + 1, bases.len(), 1 + random.by_share(self.lengths));
            bases.resize(end + length, 0);
            bases.copy_within(start..end, start + length);
            random.fill_bases(&mut bases[start..start + length]);
            place = after;
        }
    }

    /// Edits go from the end to the start, so that none moves a place that is still to come.
    fn last_before(&self, place: usize, random: &mut Random) -> Option<usize> {
        self.starts.first_in(0..place, random).map(|gap| place - 1 - gap)
    }
}
