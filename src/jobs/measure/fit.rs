//! From a pass over the reads to a channel and its figures.

use std::collections::BTreeMap;

use super::coverage;
use super::measurement::{Measurement, MoleculeReport};
use super::places::Places;
use super::sharing::{Carriers, Overlap, Patterns};
use super::strands::Strands;
use crate::OptionName;
use crate::jobs::report::figures::{counted, percent, share};
use crate::jobs::report::{ErrorRates, InputReport};
use crate::lab::channel::{Channel, Counts, Group, MOST_UNCOUNTED, Sharing, Span, Tables};
use crate::lab::mapping::{Designs, Mapped, Tally, Trace, cut_unread_ends};

/// The most groups of reads with shared errors that a channel keeps. Each takes some 10 bytes of its file.
const MOST_GROUPS: usize = 4000;
/// The most kinds of burst that a channel keeps, of shared ones and of a read's own.
const MOST_BURSTS: usize = 300;
/// The most places and lengths of fragments that a channel keeps.
const MOST_SPANS: usize = 400;
/// A run has a fixed number of cycles if this share of its reads has one length.
const UNIFORM_SHARE: f64 = 0.8;
/// Fewer designs than this say little about a thin tail of coverage.
const TELLING_DESIGNS: u64 = 300;
/// A lower depth than this says little about the errors that reads share.
const TELLING_DEPTH: f64 = 3.0;
/// Reads that no design's count has are warned of from this share on. Fewer change no figure much.
const NOTABLE_SHARE: f64 = 0.01;

/// A run that has been mapped, with one tally and a sample.
pub(super) struct Run {
    pub(super) designs: Designs,
    /// The designs that were in the pool. The others were guesses at a strand.
    pub(super) ordered: Vec<u32>,
    /// The rows of the order, with their designs.
    pub(super) rows: Strands,
    pub(super) mapped: Mapped,
    pub(super) warnings: Vec<String>,
}

impl Run {
    pub(super) fn records(&self) -> u64 {
        self.mapped.inputs.iter().map(|input| input.records).sum()
    }

    /// An estimate of the unassigned records that are of the pool. The parts of a giant read are tried one by one, and
    /// so may be more than the records.
    fn too_noisy(&self) -> u64 {
        self.mapped.rescued.too_noisy().min(self.records() - self.mapped.tallies[0].records)
    }

    /// The designs that the reads tell from the others, each with its molecules.
    pub(super) fn counted(&self) -> impl Iterator<Item = (u32, u32)> {
        self.ordered.iter().filter_map(|&design| Some((design, self.mapped.molecules_of(design)?)))
    }

    fn lengths(&self) -> impl Iterator<Item = usize> {
        self.ordered.iter().map(|&design| self.designs.get(design).len())
    }

    fn sampled(&self) -> impl Iterator<Item = (u32, &[u8], &[Trace])> {
        self.mapped.sample.iter().flat_map(|sample| sample.designs(&self.designs))
    }

    pub(super) fn measurement(mut self) -> Measurement {
        let tally = &self.mapped.tallies[0].clone();
        let trimmed = self.mapped.sample.as_mut().and_then(|sample| cut_unread_ends(sample, &self.designs));
        // The tally of the designs' bases that reads can cover, and those bases.
        let (read_part, lengths): (_, Vec<usize>) = match &trimmed {
            Some(trimmed) => (trimmed, self.sampled().map(|(_, bases, _)| bases.len()).collect()),
            None => (tally, self.lengths().collect()),
        };
        let length = (lengths.iter().sum::<usize>() as f64 / lengths.len() as f64).round() as usize;
        let (designs, counted) = (self.ordered.len() as u64, self.counted().collect::<Vec<_>>());
        let (mut places, mut overlap) = (Places::new(length), Overlap::default());
        for (_, bases, traces) in self.sampled() {
            places.add(bases, traces);
            overlap.add(traces, &Carriers::new(traces));
        }
        let classes = coverage::classes(
            counted.iter().map(|&(design, molecules)| (self.designs.get(design), molecules)),
        );
        let (breakage, of_all) = (&read_part.breakage, |count: u64| count as f64 / tally.molecules as f64);
        let molecules = MoleculeReport {
            count: tally.molecules,
            by_errors: tally.by_errors.clone().into_iter().collect(),
            read_lengths: self.mapped.read_lengths.clone().into_iter().collect(),
            paired: of_all(tally.paired),
            reversed: of_all(tally.reversed),
            whole: read_part.whole as f64 / read_part.molecules as f64,
            breaks_per_base: breakage.breaks_per_base(),
            cover: breakage.relative_cover(),
        };
        let tables = Tables {
            coverage: coverage::tables(&classes),
            ..self.tables(length, &places, &overlap, &molecules, read_part)
        };
        let channel = Channel::new(tables);
        let mut measurement = Measurement {
            designs,
            design_lengths: [self.lengths().min(), self.lengths().max()].map(Option::unwrap_or_default),
            designs_unread: counted.iter().filter(|&&(_, molecules)| molecules == 0).count() as u64,
            designs_ambiguous: designs - counted.len() as u64,
            reads_total: self.records(),
            reads_assigned: tally.records,
            reads_ambiguous: tally.ambiguous_records,
            reads_too_noisy: self.too_noisy(),
            inputs: self.mapped.inputs.iter().map(InputReport::of).collect(),
            coverage: coverage::report(&classes, channel.depth()),
            channel,
            errors: ErrorRates { reads: tally.records, ..read_part.error_rates().unwrap_or_default() },
            unknown: tally.unknown as f64 / tally.bases() as f64,
            substitutions: places.spectrum(),
            contexts: places.contexts(),
            homopolymers: places.homopolymers(),
            bursts: places.bursts.clone().into_iter().collect(),
            shared: overlap.report(),
            molecules,
            strands: self.rows.counted(|design| self.mapped.molecules_of(design)),
            warnings: self.warnings,
        };
        measurement.warnings.extend(limits(&measurement));
        measurement
    }

    /// The channel's tables, but for the coverage.
    fn tables(
        &self,
        length: usize,
        places: &Places,
        overlap: &Overlap,
        molecules: &MoleculeReport,
        read_part: &Tally,
    ) -> Tables {
        // A simulation has coincidences of its own, so as many are taken out of what the reads share.
        let by_chance = overlap.by_chance(places.coincidences(length));
        let (mut patterns, mut spans, [mut partial, mut distinct]) =
            (Patterns::default(), BTreeMap::new(), [0; 2]);
        for (design, bases, traces) in self.sampled() {
            let mut carriers = Carriers::new(traces);
            carriers.dissolve(design, by_chance);
            patterns.add(bases.len(), traces, &carriers);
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
        let [own_bursts, shared_bursts] = [patterns.own_bursts, patterns.shared_bursts]
            .map(|bursts| thinned(bursts, |burst| burst.0.len(), |_| 1, MOST_BURSTS));
        let ([positions, contexts], paired) = (places.tables(), molecules.paired > 0.5);
        let (cycles, too_noisy) = (self.cycles(molecules), self.too_noisy() as f64);
        let [own_molecules, counted] =
            self.counted().fold([0.0; 2], |[sum, designs], (_, own)| [sum + f64::from(own), designs + 1.0]);
        let depth =
            (own_molecules + self.mapped.tallies[0].ambiguous_molecules as f64) / self.ordered.len() as f64;
        let rounded = |share: f64| (1000.0 * share).round() / 1000.0;
        Tables {
            length,
            covered: ((read_part.plain_bases() as f64 / read_part.molecules as f64).round() as usize)
                .max(length.div_ceil(1000)),
            cycles,
            paired,
            reversed: rounded(molecules.reversed),
            distinct: rounded((distinct + 1) as f64 / (partial + 1) as f64),
            too_noisy: rounded(too_noisy / (too_noisy + self.mapped.tallies[0].records as f64))
                .min(MOST_UNCOUNTED),
            ambiguous: rounded(1.0 - own_molecules / counted / depth).clamp(0.0, MOST_UNCOUNTED),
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

    /// The length that the sequencer gave all reads, if any. Mates that were trimmed have lost their one length, but
    /// the longest still shows it.
    fn cycles(&self, molecules: &MoleculeReport) -> Option<usize> {
        if molecules.paired > 0.5 {
            return self
                .mapped
                .read_lengths
                .keys()
                .map(|&length| (length as usize).clamp(1, 1_000_000))
                .max();
        }
        let (&usual, &reads) = self.mapped.read_lengths.iter().max_by_key(|&(_, reads)| reads)?;
        let usual = usual as usize;
        let is_fixed = reads as f64 >= UNIFORM_SHARE * self.records() as f64
            && self.lengths().all(|length| length > usual || length + 2 < usual);
        let is_insert = molecules.whole > 0.5 && self.lengths().all(|length| length > usual);
        (is_fixed && !is_insert && usual > 0).then_some(usual.min(1_000_000))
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
            run.reads_ambiguous as f64 >= NOTABLE_SHARE * run.reads_assigned as f64,
            format!(
                "several designs fit {} of the assigned reads equally; the mean depth and the errors count those, but no \
                 design does, so coverage seems thinner and less even than it is",
                share(run.reads_ambiguous, run.reads_assigned)
            ),
        ),
        (
            run.designs_ambiguous > 0,
            format!(
                "the reads do not tell {} from others, and so whether they are there; sequence the parts in which they differ",
                counted(run.designs_ambiguous, "design")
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
                "{} of the designs have no read; if they were not in this sample, leave them out of {}",
                share(run.designs_unread, run.designs),
                OptionName::Designs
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
