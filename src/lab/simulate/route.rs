//! Replaying a measured channel: each strand gets the reads of a design like it, with errors like theirs.
//!
//! Those of a strand's reads that share errors lie on a wheel, and each group of them is an arc of it. A thinner
//! run takes some of those reads. A deeper one takes them again, and so gets no new copy and no unread strand.

use std::ops::Range;

use super::coverage::{check_reads, lost_strands};
use super::damage::{Damage, Whose};
use super::options::SimulateOptions;
use super::random::Weighted;
use crate::Result;
use crate::lab::channel::{Channel, Counts, Group, Sharing, Span, Tables, mean};
use crate::support::random::Rng;

/// A deeper design is replayed as so many different reads.
const MOST_PLACES: u32 = 1024;
/// Each further length of a long strand shares errors as another design does, whose rank by reads is within this share.
const LIKE_DEPTH: f64 = 0.1;

/// Reads that were too noisy to assign are replayed with so many times the errors of the others. Where all reads have
/// one error rate they have about 1.15 times as many, and more where reads differ in quality.
const TOO_NOISY_FACTOR: f64 = 1.5;

/// One read of a strand.
#[derive(Clone, Copy)]
pub(super) struct Draw {
    pub(super) strand: u32,
    place: u32,
}

/// The coverage that a strand has drawn.
struct DrawnCoverage {
    /// Its reads at the measured depth.
    reads: u32,
    /// Its mean reads at the wanted depth.
    wanted: f64,
    /// Its rank by reads among the designs that have any, from 0 to 1.
    rank: f64,
}

/// What is kept of a strand's [`DrawnCoverage`] while its reads are made.
#[derive(Clone, Copy)]
struct Wheel {
    /// The different reads that the strand can give.
    places: u32,
    rank: f32,
}

pub(super) struct Route<'a> {
    tables: &'a Tables,
    severity: f64,
    wheels: Vec<Wheel>,
    spans: Weighted<'a, Span>,
    sharing: Weighted<'a, Sharing>,
    own: Vec<Weighted<'a, u32>>,
    damage: Damage<'a>,
    key: u64,
}

impl<'a> Route<'a> {
    /// Also returns the reads, in random order.
    pub(super) fn new(
        strands: &[impl AsRef<[u8]>],
        Channel { tables, severity }: &'a Channel,
        options: &SimulateOptions,
        random: &mut Rng,
    ) -> Result<(Self, Vec<Draw>)> {
        check_reads(strands.len() as f64 * options.depth.max(1.0))?;
        let (mut draws, mut wheels) = (Vec::new(), Vec::new());
        for (DrawnCoverage { reads, wanted, rank }, strand) in
            draw_coverage(strands, tables, options, random).into_iter().zip(0..)
        {
            let places = reads.min(MOST_PLACES);
            let times = wanted / f64::from(places.max(1));
            wheels.push(Wheel { places, rank: rank as f32 });
            draws.extend((0..places).filter(|_| random.chance(times)).map(|place| Draw { strand, place }));
            if times > 1.0 {
                let more = (times - 1.0) * random.gamma(places);
                check_reads(draws.len() as f64 + more)?;
                (0..random.poisson(more))
                    .for_each(|_| draws.push(Draw { strand, place: random.below(places as usize) as u32 }));
            }
        }
        random.shuffle(&mut draws);
        let route = Self {
            tables,
            severity: *severity,
            wheels,
            spans: Weighted::new(&tables.spans),
            sharing: Weighted::new(&tables.sharing),
            own: tables.own.iter().map(Weighted::new).collect(),
            damage: Damage::new(tables),
            key: random.u64(),
        };
        Ok((route, draws))
    }

    /// Makes `read` what this draw shows of its `strand`.
    pub(super) fn make(&mut self, draw: Draw, strand: &[u8], random: &mut Rng, read: &mut Vec<u8>) {
        let (Wheel { places, rank }, length) = (self.wheels[draw.strand as usize], strand.len());
        let mut own_to_strand = Rng::numbered(self.key, draw.strand);
        let copy = (f64::from(draw.place) * self.tables.distinct) as u32;
        let span = self.span(length, &mut Rng::numbered(own_to_strand.u64(), copy));
        // A strand that is longer than the designs has their errors in several laps, the last one in part.
        let [shared_laps, own_laps] = [(length, self.tables.length), (span.len(), self.tables.covered)]
            .map(|(own, usual)| self.severity * own as f64 / usual as f64);
        let is_too_noisy = self.tables.too_noisy > 0.0 && random.chance(self.tables.too_noisy);
        let (mut rank, own_laps) =
            (f64::from(rank), own_laps * if is_too_noisy { TOO_NOISY_FACTOR } else { 1.0 });
        self.damage.begin(span);
        for lap in 0..shared_laps.max(own_laps).ceil() as u32 {
            let Sharing(reads, sharers, apart, across) = self.sharing.at(rank).0;
            let (sharers, mut next, mut shared) = (usize::from(*sharers), 0, 0);
            let own_place = (2 * draw.place as usize + 1) * usize::from(*reads) / (2 * places as usize);
            for (number, &Group(carriers, bursts, times)) in apart.iter().chain(across).enumerate() {
                for _ in 0..times {
                    let start =
                        if number < apart.len() { next % sharers } else { own_to_strand.below(sharers) };
                    let mut of_group = Rng::with_seed(own_to_strand.u64());
                    next += usize::from(carriers);
                    if own_place < sharers && (own_place + sharers - start) % sharers < carriers.into() {
                        shared += usize::from(bursts);
                        let chance = shared_laps - f64::from(lap);
                        self.damage.add(Whose::Shared, bursts.into(), chance, strand, &mut of_group);
                    }
                }
            }
            // A read of the wheel that no arc has met has an error all the same.
            let unmet = u32::from(own_place < sharers && shared == 0);
            let bursts = unmet + self.own[shared.max(unmet as usize).min(self.own.len() - 1)].draw(random);
            self.damage.add(Whose::Own, bursts, own_laps - f64::from(lap), strand, random);
            rank = (rank + LIKE_DEPTH * (own_to_strand.unit() - 0.5)).rem_euclid(1.0);
        }
        self.damage.finish(strand, read);
    }

    /// Fragments keep their lengths on a longer strand, and it is whole only if each of its laps is.
    fn span(&self, length: usize, random: &mut Rng) -> Range<usize> {
        let laps = (length as f64 / self.tables.length as f64).max(1.0);
        let laps = laps as usize + usize::from(random.chance(laps.fract()));
        let partial = (0..laps).map(|_| *self.spans.draw(random)).find(|&span| span != Span::default());
        let Some(Span(before, bases, after)) = partial else { return 0..length };
        let bases = usize::from(bases).min(length);
        let start = (length - bases) * usize::from(before) / (usize::from(before) + usize::from(after));
        start..start + bases
    }
}

/// The strands' quantiles are evenly spaced, so that a pool has the measured tail whatever its seed.
fn draw_coverage(
    strands: &[impl AsRef<[u8]>],
    tables: &Tables,
    options: &SimulateOptions,
    random: &mut Rng,
) -> Vec<DrawnCoverage> {
    let gc = |strand: &[u8]| {
        strand.iter().filter(|base| b"GC".contains(base)).count() as f64 / strand.len().max(1) as f64
    };
    let classes: Vec<usize> = strands.iter().map(|strand| tables.class_of(gc(strand.as_ref()))).collect();
    let means: Vec<f64> = tables.coverage.iter().map(|class| mean(class.reads.iter())).collect();
    let factor = options.depth * strands.len() as f64
        / classes.iter().map(|&class| means[class]).sum::<f64>().max(f64::MIN_POSITIVE);
    let by_class: Vec<_> = tables.coverage.iter().map(|class| Weighted::new(&class.reads)).collect();
    let mut all: Counts<u32> = tables
        .coverage
        .iter()
        .flat_map(|class| &class.reads)
        .filter(|(reads, _)| *reads > 0)
        .copied()
        .collect();
    all.sort_unstable();
    let all = Weighted::new(&all);
    let [mut quantiles, mut lost] = [(); 2].map(|()| (0..strands.len() as u32).collect::<Vec<_>>());
    random.shuffle(&mut quantiles);
    random.shuffle(&mut lost);
    let lot = |((class, quantile), lost): ((usize, u32), u32)| {
        let (&reads, within) =
            by_class[class].at((f64::from(quantile) + random.unit()) / strands.len() as f64);
        let [below, up_to] = [reads, reads.saturating_add(1)].map(|bound| all.share_below(&bound));
        let reads = if (lost as usize) < lost_strands(strands.len(), options) { 0 } else { reads };
        let wanted = if reads == 0 { 0.0 } else { factor * f64::from(reads) };
        DrawnCoverage { reads, wanted, rank: below + within * (up_to - below) }
    };
    classes.into_iter().zip(quantiles).zip(lost).map(lot).collect()
}
