//! From a pass over the reads to a channel and its figures.

use std::collections::BTreeMap;

use super::coverage;
use super::measurement::{Measurement, MoleculeReport};
use super::places::Places;
use super::sharing::{Carriers, Overlap, Patterns};
use crate::channel::{Channel, Counts, Group, MOST_UNCOUNTED, Sharing, Span, Tables};
use crate::mapping::{Designs, Mapped, Trace};
use crate::report::InputReport;
use crate::report::figures::{counted, percent, share};

/// The entries that a channel keeps of its long tables, at some 10 bytes each.
const MOST_GROUPS: usize = 4000;
const MOST_BURSTS: usize = 300;
const MOST_SPANS: usize = 400;
/// A run has a fixed number of cycles if this share of its reads has one length.
const UNIFORM_SHARE: f64 = 0.8;
/// Below these, the designs say little about a thin tail, and the depth little about what reads share.
const TELLING_DESIGNS: u64 = 300;
const TELLING_DEPTH: f64 = 3.0;
/// Reads that no design's count has are warned of from this share on. Fewer change no figure much.
const NOTABLE_SHARE: f64 = 0.01;

/// A run that has been mapped, with one tally and a sample.
pub(super) struct Run {
    pub(super) designs: Designs,
    /// The designs that were in the pool. The others were guesses at a strand.
    pub(super) ordered: Vec<u32>,
    pub(super) mapped: Mapped,
    pub(super) warnings: Vec<String>,
}

impl Run {
    pub(super) fn records(&self) -> u64 {
        self.mapped.inputs.iter().map(|input| input.records).sum()
    }

    pub(super) fn molecules_of(&self, design: u32) -> u32 {
        self.mapped.counts[design as usize][0]
    }

    fn lengths(&self) -> impl Iterator<Item = usize> {
        self.ordered.iter().map(|&design| self.designs.get(design).len())
    }

    fn sampled(&self) -> impl Iterator<Item = (u32, &[Trace])> {
        self.mapped.sample.iter().flat_map(|sample| sample.designs())
    }

    pub(super) fn measurement(&self) -> Measurement {
        let (tally, designs) = (&self.mapped.tallies[0], self.ordered.len() as u64);
        let length = (self.lengths().sum::<usize>() as f64 / designs as f64).round() as usize;
        let (mut places, mut overlap) = (Places::new(length), Overlap::default());
        for (design, traces) in self.sampled() {
            places.add(self.designs.get(design), traces);
            overlap.add(traces, &Carriers::new(traces));
        }
        let classes = coverage::classes(
            self.ordered.iter().map(|&design| (self.designs.get(design), self.molecules_of(design))),
        );
        let (breakage, of_all) = (tally.breakage(), |count: u64| count as f64 / tally.molecules as f64);
        let molecules = MoleculeReport {
            count: tally.molecules,
            by_errors: tally.by_errors.clone().into_iter().collect(),
            read_lengths: self.mapped.read_lengths.clone().into_iter().collect(),
            paired: of_all(tally.paired),
            reversed: of_all(tally.reversed),
            whole: of_all(tally.whole),
            breaks_per_base: breakage.breaks_per_base(),
            cover: breakage.relative_cover(),
        };
        let tables = Tables {
            coverage: coverage::tables(&classes),
            ..self.tables(length, &places, &overlap, &molecules)
        };
        let channel = Channel::new(tables);
        let mut measurement = Measurement {
            designs,
            design_lengths: [self.lengths().min(), self.lengths().max()].map(Option::unwrap_or_default),
            designs_unread: self.ordered.iter().filter(|&&design| self.molecules_of(design) == 0).count()
                as u64,
            reads_total: self.records(),
            reads_assigned: tally.records,
            reads_too_noisy: self.mapped.rescued.too_noisy(),
            inputs: self.mapped.inputs.iter().map(InputReport::of).collect(),
            coverage: coverage::report(&classes, channel.depth()),
            channel,
            errors: tally.error_rates().unwrap_or_default(),
            unknown: tally.unknown as f64 / tally.bases() as f64,
            substitutions: places.spectrum(),
            contexts: places.contexts(),
            homopolymers: places.homopolymers(),
            bursts: places.bursts.clone().into_iter().collect(),
            shared: overlap.report(),
            molecules,
            warnings: self.warnings.clone(),
        };
        measurement.warnings.extend(limits(&measurement));
        measurement
    }

    /// All but the coverage.
    fn tables(
        &self,
        length: usize,
        places: &Places,
        overlap: &Overlap,
        molecules: &MoleculeReport,
    ) -> Tables {
        // A simulation has coincidences of its own, so as many are taken out of what the reads share.
        let by_chance = overlap.by_chance(places.coincidences(length));
        let (mut patterns, mut spans, [mut partial, mut distinct]) =
            (Patterns::default(), BTreeMap::new(), [0; 2]);
        for (design, traces) in self.sampled() {
            let mut carriers = Carriers::new(traces);
            carriers.dissolve(design, by_chance);
            patterns.add(self.designs.get(design).len(), traces, &carriers);
            let mut own: Vec<Span> = traces.iter().map(|trace| trace.span).collect();
            own.iter().for_each(|&span| *spans.entry(span).or_default() += 1);
            own.retain(|&span| span != Span::default());
            own.sort_unstable();
            (partial, distinct) = (partial + own.len(), distinct + own.chunk_by(|a, b| a == b).count());
        }
        // The sampled designs may all be unread.
        spans.extend(spans.is_empty().then_some((Span::default(), 1)));
        patterns
            .sharing
            .extend(patterns.sharing.is_empty().then_some((Sharing(1, 0, Vec::new(), Vec::new()), 1)));
        let mut own: Vec<Counts<u32>> =
            patterns.own.into_iter().map(|row| row.into_iter().collect()).collect();
        own.resize(own.len().max(1), Vec::new());
        for shared in 0..own.len() {
            own[shared] = own[shared..].iter().find(|row| !row.is_empty()).cloned().unwrap_or(vec![(0, 1)]);
        }
        let [own_bursts, shared_bursts] =
            patterns.bursts.map(|bursts| thinned(bursts, |burst| burst.0.len(), |_| 1, MOST_BURSTS));
        let ([positions, contexts], paired) = (places.tables(), molecules.paired > 0.5);
        let (cycles, too_noisy) = (self.cycles(paired), self.mapped.rescued.too_noisy() as f64);
        let rounded = |share: f64| (1000.0 * share).round() / 1000.0;
        Tables {
            length,
            covered: ((self.mapped.tallies[0].bases() as f64 / molecules.count as f64).round() as usize)
                .max(length.div_ceil(1000)),
            cycles,
            paired,
            reversed: rounded(molecules.reversed),
            distinct: rounded((distinct + 1) as f64 / (partial + 1) as f64),
            too_noisy: rounded(too_noisy / (too_noisy + self.mapped.tallies[0].records as f64))
                .min(MOST_UNCOUNTED),
            ambiguous: 0.0,
            coverage: Vec::new(),
            spans: thinned(
                spans,
                |&Span(before, bases, after)| (before > 0, after > 0, bases),
                |_| 1,
                MOST_SPANS,
            ),
            sharing: thinned(
                patterns.sharing,
                harm,
                |Sharing(_, _, apart, across)| 1 + apart.len() + across.len(),
                MOST_GROUPS,
            ),
            own,
            shared_bursts,
            own_bursts,
            positions,
            contexts,
            substitutions: places.substitutions,
        }
    }

    /// Mates that were trimmed have lost their one length, but the longest still shows it.
    fn cycles(&self, is_paired: bool) -> Option<usize> {
        let lengths = self.mapped.read_lengths.iter().map(|(&length, &reads)| (length as usize, reads));
        let (usual, reads) = lengths.clone().max_by_key(|&(_, reads)| reads)?;
        let is_fixed = reads as f64 >= UNIFORM_SHARE * self.records() as f64
            && self.lengths().all(|length| length > usual || length + 2 < usual);
        let is_insert = self.mapped.tallies[0].whole * 2 > self.mapped.tallies[0].molecules
            && self.lengths().all(|length| length > usual);
        if is_paired {
            lengths.map(|(length, _)| length.clamp(1, 1_000_000)).max()
        } else {
            (is_fixed && !is_insert && usual > 0).then_some(usual.min(1_000_000))
        }
    }
}

/// How much a design's shared errors stand in the way of its consensus, in thousandths.
fn harm(Sharing(reads, _, apart, across): &Sharing) -> u64 {
    let of = |&Group(carriers, bursts, times): &Group| {
        (f64::from(carriers) / f64::from(*reads)).powi(3) * f64::from(bursts) * f64::from(times)
    };
    (1000.0 * apart.iter().chain(across).map(of).sum::<f64>()) as u64
}

/// Values whose sizes add up to `most` at most, in their own order. They are drawn at even steps along `rank`, so
/// that the rare ones at its far end keep their share.
fn thinned<T: Ord + Clone, R: Ord>(
    counts: BTreeMap<T, u64>,
    rank: impl Fn(&T) -> R,
    size: impl Fn(&T) -> usize,
    most: usize,
) -> Counts<T> {
    let (mut all, mut step): (Counts<T>, u64) = (counts.into_iter().collect(), 1);
    all.sort_by_cached_key(|(value, _)| rank(value));
    loop {
        let mut carried = step / 2;
        let draw = |(value, count): &(T, u64)| {
            let drawn = (carried + count) / step * step;
            carried = carried + count - drawn;
            (drawn > 0).then(|| (value.clone(), drawn))
        };
        let mut kept: Counts<T> = all.iter().filter_map(draw).collect();
        if kept.len() <= 2 || kept.iter().map(|(value, _)| size(value)).sum::<usize>() <= most {
            kept.sort();
            return kept;
        }
        step += step.div_ceil(4);
    }
}

/// What the run cannot show.
fn limits(run: &Measurement) -> Vec<String> {
    let (assigned, designs, depth) = (
        share(run.reads_assigned + run.reads_too_noisy, run.reads_total),
        counted(run.designs, "design"),
        run.coverage.mean,
    );
    let limits = [
        (
            run.channel.too_noisy() >= NOTABLE_SHARE,
            format!(
                "about {} of the pool's reads are too noisy to assign; the mean depth counts them, but there are more errors than \
                 measured, and a design that seems unread may have such reads",
                percent(run.channel.too_noisy())
            ),
        ),
        (
            (run.reads_assigned + run.reads_too_noisy) * 2 < run.reads_total,
            format!(
                "only {assigned} of the reads match a design; depths count those alone, so allow for the others when you sequence"
            ),
        ),
        (
            run.designs_unread * 2 > run.designs && depth >= TELLING_DEPTH / 2.0,
            format!(
                "{} of the designs have no read; if they were not in this sample, leave them out of --designs",
                share(run.designs_unread, run.designs)
            ),
        ),
        (
            run.designs < TELLING_DESIGNS,
            format!(
                "{designs} say little about how many a pool loses, so advice from this run will be cautious"
            ),
        ),
        (
            depth < TELLING_DEPTH,
            format!(
                "at {depth:.1} reads a design, absent designs and shared errors hardly show; a deeper run gives cheaper advice"
            ),
        ),
    ];
    limits.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect()
}
