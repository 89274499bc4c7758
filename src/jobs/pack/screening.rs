//! Turning the user's limits into a screen that strands can pass, or an error that says which to loosen.

use std::collections::HashMap;

use num_bigint::BigUint;

use super::PackOptions;
use super::options::DEFAULT_HOMOPOLYMER;
use super::sieve::{Rejection, Sieve, Tails};
use crate::dna::bases::{LETTERS, reverse_complement_letters};
use crate::format::strand::{Codec, MAX_CAP, Shape};
use crate::lab::primers::TAIL;
use crate::support::random::Rng;
use crate::support::simd::with_cpu;
use crate::{Error, Result};

/// Below this share of passing strands there are not enough salts.
const LOWEST_PASS_RATE: f64 = 1.0 / 150.0;
/// The default homopolymer limit gives way rather than slow packing down more than this.
const COMFORTABLE_PASS_RATE: f64 = 1.0 / 16.0;

/// A code, a homopolymer limit, and how random strands of that code fare in the sieve.
#[derive(Clone)]
pub(super) struct Screening {
    pub(super) shape: Shape,
    /// The shape's, kept because they are slow to count.
    pub(super) arrangements: BigUint,
    pub(super) max_homopolymer: usize,
    pub(super) outcomes: Outcomes,
}

/// How many strands passed the sieve, and how many failed each check.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outcomes {
    passed: u32,
    /// The strands that failed, by their [`Rejection`].
    failed: [u32; Rejection::ALL.len()],
}

/// The screenings of archives whose options differ in the primers alone. Most pairs reject the same share of
/// strands, so a few samples serve hundreds of archives.
pub(super) struct Screenings {
    pub(super) tails: Tails,
    /// The screenings so far, by what matters of the forward and the reverse primer.
    known: HashMap<[Vec<u8>; 2], Screening>,
}

impl Screenings {
    pub(super) fn new(tails: Tails) -> Self {
        Self { tails, known: HashMap::new() }
    }

    /// `codec_for` gives any codec of a shape with so many arrangements, to draw sample strands from.
    pub(super) fn get(
        &mut self,
        options: &PackOptions,
        codec_for: impl Fn(Shape, &BigUint) -> Result<Codec>,
    ) -> Result<Screening> {
        let mut motifs = options.motifs()?;
        motifs.extend(motifs.clone().iter().map(|motif| reverse_complement_letters(motif)));
        let [front, back] = options.flanks();
        let junctions =
            [front, &reverse_complement_letters(back)].map(|primer| self.junction(primer, &motifs).to_vec());
        if let Some(screening) = self.known.get(&junctions) {
            return Ok(screening.clone());
        }
        let screening = Screening::choose(options, &self.tails, codec_for)?;
        self.known.insert(junctions, screening.clone());
        Ok(screening)
    }

    /// The end of a primer that a strand could continue into a homopolymer, a motif or another primer's tail.
    /// A tail that needs more than two of the strand's bases is too rare to count.
    fn junction<'a>(&self, primer: &'a [u8], motifs: &[Vec<u8>]) -> &'a [u8] {
        let last = |count: usize| &primer[primer.len().saturating_sub(count)..];
        let run = primer.chunk_by(|a, b| a == b).next_back().map_or(0, <[u8]>::len);
        let begins_motif = |&count: &usize| motifs.iter().any(|motif| motif.starts_with(last(count)));
        let begins_tail = self.tails.as_ref().is_some_and(|tails| {
            let mut continuations = LETTERS.iter().flat_map(|&first| LETTERS.map(|second| [first, second]));
            continuations.any(|bases| tails.occur_in(&[last(TAIL - 1), &bases].concat()))
        });
        last(run.max((1..=primer.len()).rfind(begins_motif).unwrap_or(0)).max(if begins_tail {
            TAIL
        } else {
            0
        }))
    }
}

impl Screening {
    fn choose(
        options: &PackOptions,
        tails: &Tails,
        codec_for: impl Fn(Shape, &BigUint) -> Result<Codec>,
    ) -> Result<Self> {
        let attempt = |max_homopolymer: usize, cap: usize| -> Result<Self> {
            let shape = Shape::best(options.length, options.k, options.t(), cap);
            let sieve = Sieve::new(options, &shape, max_homopolymer, tails)?;
            let arrangements = shape.arrangements()?;
            let outcomes = Outcomes::sample(&codec_for(shape, &arrangements)?, sieve);
            Ok(Self { shape, arrangements, max_homopolymer, outcomes })
        };
        let limit = options.max_homopolymer.unwrap_or(DEFAULT_HOMOPOLYMER);
        // A homopolymer of h bases is a run of h - k zeros. For k = 1 that cap is exact; beyond, it is dearer
        // than screening.
        let mut screening = attempt(limit, if options.k == 1 { limit - 1 } else { MAX_CAP })?;
        let is_held_up = |screening: &Self, rate| screening.outcomes.homopolymer_pass_rate() < rate;
        if options.k > 1 && options.max_homopolymer.is_none() {
            while is_held_up(&screening, COMFORTABLE_PASS_RATE) {
                screening = attempt(screening.max_homopolymer + 1, MAX_CAP)?;
            }
        } else if (2..=limit).contains(&options.k) && is_held_up(&screening, COMFORTABLE_PASS_RATE) {
            screening = attempt(limit, limit - options.k)?;
        }
        if screening.outcomes.pass_rate() < LOWEST_PASS_RATE {
            Err(screening.outcomes.error())
        } else {
            Ok(screening)
        }
    }
}

impl Outcomes {
    fn sample(codec: &Codec, mut sieve: Sieve) -> Self {
        let (mut outcomes, mut work) = (Self::default(), codec.workspace());
        let mut payload = vec![0; codec.layout().payload];
        let mut rng = Rng::with_seed(0);
        while outcomes.tried() < 2048.0 || (outcomes.passed < 200 && outcomes.tried() < 16384.0) {
            rng.fill(&mut payload);
            outcomes.add(with_cpu!(|cpu| sieve
                .check(cpu, &codec.encode(&[((0, 0), &payload)], &mut work)[0])
                .err()));
        }
        outcomes
    }

    pub(super) fn add(&mut self, rejection: Option<Rejection>) {
        *rejection.map_or(&mut self.passed, |rejection| &mut self.failed[rejection as usize]) += 1;
    }

    fn tried(&self) -> f64 {
        f64::from(self.passed + self.failed.iter().sum::<u32>())
    }

    pub(super) fn pass_rate(&self) -> f64 {
        f64::from(self.passed) / self.tried()
    }

    /// Among the strands that got as far as that check.
    fn homopolymer_pass_rate(&self) -> f64 {
        let checked = self.tried() - f64::from(self.failed[Rejection::Gc as usize]);
        1.0 - f64::from(self.failed[Rejection::Homopolymer as usize]) / checked.max(1.0)
    }

    /// The share of strands that fail, `deviations` standard deviations on the safe side.
    pub(super) fn fail_rate(&self, deviations: f64) -> f64 {
        let failed = self.tried() - f64::from(self.passed) + 0.5 + deviations;
        (failed + deviations * (failed * self.pass_rate()).sqrt()) / (self.tried() + 0.5 + deviations)
    }

    /// Names the limit that the smallest share of strands gets past.
    pub(super) fn error(&self) -> Error {
        let mut reached = self.tried();
        let fail_rates = self.failed.map(|failed| {
            let rate = f64::from(failed) / reached.max(1.0);
            reached -= f64::from(failed);
            rate
        });
        let worst = Rejection::ALL
            .into_iter()
            .max_by(|&a, &b| fail_rates[a as usize].total_cmp(&fail_rates[b as usize]));
        worst.unwrap_or(Rejection::Gc).error()
    }
}
