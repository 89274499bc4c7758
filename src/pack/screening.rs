//! Turning the user's limits into a screen that strands can pass, or an error that says which to loosen.

use super::PackOptions;
use super::options::DEFAULT_HOMOPOLYMER;
use crate::random::Rng;
use crate::simd::with_cpu;
use crate::strand::{Codec, Fault, MAX_CAP, Screen, Shape};
use crate::{Error, Result};

/// Below this share of passing strands there are not enough salts.
const LOWEST_PASS_RATE: f64 = 1.0 / 150.0;
/// The default homopolymer limit gives way rather than slow packing down more than this.
const COMFORTABLE_PASS_RATE: f64 = 1.0 / 16.0;

/// A code, a screen, and how random strands of the one fare in the other.
pub(super) struct Screening {
    pub(super) shape: Shape,
    pub(super) screen: Screen,
    pub(super) max_homopolymer: usize,
    pub(super) tally: Tally,
}

/// Outcomes of screening.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    passed: u32,
    /// By [`Fault`].
    failed: [u32; 3],
}

impl Screening {
    /// `codec_for` gives any codec of a shape, to draw sample strands from.
    pub(super) fn choose(options: &PackOptions, codec_for: impl Fn(Shape) -> Result<Codec>) -> Result<Self> {
        let attempt = |max_homopolymer: usize, cap: usize| -> Result<Self> {
            let shape = Shape::best(options.length, options.k, options.t(), cap);
            let screen = screen_for(options, &shape, max_homopolymer)?;
            let tally = Tally::sample(&codec_for(shape)?, screen.clone());
            Ok(Self { shape, screen, max_homopolymer, tally })
        };
        let limit = options.max_homopolymer.unwrap_or(DEFAULT_HOMOPOLYMER);
        // A homopolymer of h bases is a run of h - k zeros. For k = 1 that cap is exact; beyond, it is dearer
        // than screening.
        let mut screening = attempt(limit, if options.k == 1 { limit - 1 } else { MAX_CAP })?;
        let is_held_up = |screening: &Self, rate| screening.tally.homopolymer_pass_rate() < rate;
        if options.k > 1 && options.max_homopolymer.is_none() {
            while is_held_up(&screening, COMFORTABLE_PASS_RATE) {
                screening = attempt(screening.max_homopolymer + 1, MAX_CAP)?;
            }
        } else if (2..=limit).contains(&options.k) && is_held_up(&screening, COMFORTABLE_PASS_RATE) {
            screening = attempt(limit, limit - options.k)?;
        }
        if screening.tally.pass_rate() < LOWEST_PASS_RATE {
            Err(screening.tally.error())
        } else {
            Ok(screening)
        }
    }
}

pub(super) fn screen_for(options: &PackOptions, shape: &Shape, max_homopolymer: usize) -> Result<Screen> {
    let in_bases = |percent: f64| percent * options.length as f64 / 100.0;
    let gc_bases = (in_bases(options.gc.0) - 1e-9).ceil() as usize..=(in_bases(options.gc.1) + 1e-9) as usize;
    Ok(Screen::new(shape, gc_bases, max_homopolymer, &options.motifs()?, options.flanks()))
}

impl Tally {
    fn sample(codec: &Codec, mut screen: Screen) -> Self {
        let (mut tally, mut work) = (Self::default(), codec.workspace());
        let mut payload = vec![0; codec.layout().payload];
        let mut rng = Rng::with_seed(0);
        while tally.tried() < 2048.0 || (tally.passed < 200 && tally.tried() < 16384.0) {
            rng.fill(&mut payload);
            tally.add(with_cpu!(|cpu| screen
                .check(cpu, &codec.encode(&[((0, 0), &payload)], &mut work)[0])
                .err()));
        }
        tally
    }

    pub(super) fn add(&mut self, fault: Option<Fault>) {
        *fault.map_or(&mut self.passed, |fault| &mut self.failed[fault as usize]) += 1;
    }

    fn tried(&self) -> f64 {
        f64::from(self.passed + self.failed.iter().sum::<u32>())
    }

    pub(super) fn pass_rate(&self) -> f64 {
        f64::from(self.passed) / self.tried()
    }

    /// Among the strands that got as far as that check.
    fn homopolymer_pass_rate(&self) -> f64 {
        let checked = self.tried() - f64::from(self.failed[Fault::Gc as usize]);
        1.0 - f64::from(self.failed[Fault::Homopolymer as usize]) / checked.max(1.0)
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
        let (name, advice) = match (0..3).max_by(|&a, &b| fail_rates[a].total_cmp(&fail_rates[b])) {
            Some(0) => ("--gc", "widen the range, around 50"),
            Some(1) => ("--max-homopolymer", "raise it, or shorten the strands"),
            _ => ("--avoid", "give fewer or longer motifs, or shorten the strands"),
        };
        Error::parameter(name, format!("too few strands can meet this limit; {advice}"))
    }
}
