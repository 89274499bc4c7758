//! Why reads do not restore an archive: what was seen, and the step that would help.

use std::ops::Range;

use super::census::Census;
use super::failure::{Diagnosis, Failure};
use super::forecast::Forecast;
use crate::OptionName;
use crate::format::strand::MIN_LENGTH;
use crate::jobs::report::figures::{count, percent};
use crate::jobs::report::{Cause, Shortfall};
use crate::reader::{Decoded, Effort, Findings, ReadTraits, STRAY_SAMPLE};

/// From this error rate on, it is the errors that keep strands from decoding, at any ordinary depth.
const NOISY_RATE: f64 = 0.09;
/// A lower error rate keeps no well-read strand from decoding.
const NOTABLE_RATE: f64 = 0.02;
/// Reads a strand at which depth is no longer what lacks.
const DEEP: f64 = 8.0;
/// The share of strands with no read from which a run of some depth is called uneven. An even one leaves 2 % at depth 4.
const UNEVEN_SHARE: f64 = 0.03;
/// The chance from which strands are said to be absent.
const SURE_ABSENCE: f64 = 0.95;
/// Strands seen once for each that was not seen, below which a deep run has shown all that its sample holds.
const SATURATED_SINGLES: f64 = 0.05;
/// A few fragments that end early may be of a library that has little part in the run.
const TELLING_BREAKS: u64 = 100;
/// So many header strands that are read to their end always give the header.
const SUFFICING_HEADERS: usize = 5;

/// So many bases that no read covers are more than noise hides, where others are covered by `TELLING_COVER` reads.
const WIDE_GAP: usize = 8;
/// Reads of header strands over one base.
const TELLING_COVER: u32 = 10;
/// Cycles beyond those that just close a gap. Mates then overlap by 12 bases, as `plan` advises.
const SPARE_CYCLES: usize = 6;

const TOGETHER: &str = "unpack both runs together";
const NEW_LIBRARY: &str =
    "make a library from more of the sample, keep its short fragments, and unpack both runs together";

/// What is known about an archive whose header is solved and some of whose blocks are not.
struct Evidence<'a> {
    decoded: &'a Decoded,
    findings: &'a Findings,
    census: &'a Census,
    forecast: Forecast<'a>,
}

/// The further reads that would restore such an archive, if more of the same would.
pub(super) fn more_reads(decoded: &Decoded, findings: &Findings) -> Option<u64> {
    Forecast::new(&Census::new(decoded, findings)).more_reads(findings.records)
}

pub(super) fn too_few_strands(decoded: &Decoded, findings: &Findings) -> Failure {
    let census = &Census::new(decoded, findings);
    let evidence = Evidence { decoded, findings, census, forecast: Forecast::new(census) };
    let (mut diagnosis, reads) = match evidence.of_partial_reads() {
        Some(diagnosis) => (diagnosis, None),
        None => evidence.of_noise().unwrap_or_else(|| evidence.of_unseen_strands()),
    };
    if decoded.leftovers.effort_could_pay && findings.effort < Effort::Max {
        let next = if findings.effort == Effort::Normal { Effort::High } else { Effort::Max };
        diagnosis.advice += &format!(
            "; or first try {}, as the search was close when it stopped",
            OptionName::Effort.with_word(next)
        );
    }
    Failure::TooFewStrands {
        found: decoded.blocks.iter().map(|block| u64::from(block.found())).sum(),
        needed: decoded.header.geometry.data_strands(),
        shortfall: Shortfall {
            strands: census.blocks.iter().map(|[lacking, _]| *lacking as u64).sum(),
            reads,
        },
        diagnosis,
    }
}

impl Evidence<'_> {
    /// Reads that each hold part of a strand, and leave parts of it unread.
    fn of_partial_reads(&self) -> Option<Diagnosis> {
        let Self { decoded: Decoded { header, leftovers, breakage, .. }, census, .. } = self;
        let (length, mut spans) = (header.layout.shape.length, self.decoded.header_spans.clone());
        spans.sort_unstable();
        let [low, usual, high] =
            [1, 2, 3].map(|quartile| spans.get(spans.len() * quartile / 4).copied().unwrap_or(0));
        // A lack of cycles ends single reads at one place, and joined mates at another. Breaks are anywhere.
        let near_quartiles =
            spans.iter().filter(|span| span.abs_diff(low).min(span.abs_diff(high)) <= 4).count();
        let breaks: u64 = breakage.broken.iter().sum();
        let shows_breaks = breaks >= TELLING_BREAKS && breaks * 3 > breakage.fragments();
        let is_ragged = shows_breaks
            || usual + 12 < length && near_quartiles * 4 < spans.len() * 3
            || spans.len() < 3 && !self.findings.reads.are_uniform;
        // Deep contigs that stop short show gaps which no read of this library covers.
        let has_gaps = leftovers.short_contigs as f64 * 2.0 > census.needed - census.found_strands()
            && leftovers.short_contigs as f64 > census.undecodable();
        let is_cropped = spans.len() >= 3 && (length - 12..length - 2).contains(&high) && high - low <= 2;
        let unread = unread_stretches(&self.decoded.header_cover);
        let ReadTraits { cropped, error_rate, .. } = self.findings.reads;
        let stop_short = !is_ragged
            && (has_gaps && high + 2 < length || is_cropped)
            && census.found_strands() < 0.5 * census.needed;
        // Where deep, accurate reads fail, the bases that their flanks show them all to lack are the cause.
        let lack_ends = cropped > 2 && error_rate < Some(NOTABLE_RATE) && self.are_well_read();
        let (lacking, cover) =
            (unread.iter().map(Range::len).sum::<usize>(), self.decoded.header_cover.iter().max());
        // A strand with many guards decodes across such a gap, and then only its depth may be too low.
        let has_wide_gap = lacking >= WIDE_GAP
            && cover >= Some(&TELLING_COVER)
            && (self.are_well_read() || census.found_strands() < 0.1 * census.needed);
        if stop_short || lack_ends || has_wide_gap {
            let advice = short_reads_advice(&unread, length, are_pairs(self.findings));
            return Some(Diagnosis { cause: Cause::ShortReads, advice });
        }
        let advice = format!(
            "the strands are broken, or their reads were trimmed, and the pieces leave gaps that more reads of this library \
             would not fill; give untrimmed reads, or \
             {NEW_LIBRARY}"
        );
        let is_spent =
            breakage.copies * 3 > breakage.fragments() || census.found_strands() < 0.03 * census.slots;
        (is_ragged && has_gaps && is_spent).then_some(Diagnosis { cause: Cause::BrokenStrands, advice })
    }

    /// Whether strands enough have reads enough, decoded or not.
    fn are_well_read(&self) -> bool {
        let census = self.census;
        census.found_strands() + census.undecodable() >= census.needed && census.depth() >= DEEP
    }

    /// Strands enough were read, and do not decode.
    fn of_noise(&self) -> Option<(Diagnosis, Option<u64>)> {
        let (census, rate) = (self.census, self.findings.reads.error_rate);
        let are_well_read = self.are_well_read();
        // In a deep run, strands with no read at all are absent, and may be far more than those that do not decode.
        let are_most_absent =
            census.depth() >= DEEP && census.slots - census.seen() > 2.0 * census.undecodable();
        if are_well_read && are_most_absent
            || !(are_well_read || census.seen() >= census.needed && rate >= Some(NOISY_RATE))
        {
            return None;
        }
        let (depth, rate) = (census.molecules / census.seen(), rate.filter(|&rate| rate >= NOTABLE_RATE));
        let errors = match rate {
            Some(rate) => format!("with {} of bases wrong", percent(rate)),
            None => "with errors or gaps that their reads share".to_owned(),
        };
        // A contig also fails where its reads were joined wrongly, so ordinary errors are no proof of the cause.
        // Such joins count as errors too, in the strands that were assembled.
        if census.is_mostly_assembled || census.is_of_contigs && rate.is_some_and(|rate| rate < NOISY_RATE) {
            let advice = format!(
                "the cause is unknown: the strands were read in pieces, {depth:.1} times each and {errors}, \
                 but too few can be assembled; sequence a library of whole strands, or more accurately, and {TOGETHER}"
            );
            return Some((Diagnosis { cause: Cause::Unknown, advice }, None));
        }
        let reads = self.forecast.more_reads(self.findings.records).filter(|_| !are_well_read);
        let step = match (reads, are_well_read) {
            (Some(reads), _) => {
                format!("sequence roughly {reads} more reads, or basecall or sequence more accurately")
            }
            (None, false) => {
                "several times the depth may make up for it, or basecall or sequence more accurately".into()
            }
            (None, true) => "more of the same would add little: basecall or sequence more accurately".into(),
        };
        let advice = format!(
            "the strands were read, {depth:.1} times each, but {errors} too few can be decoded; {step}, and {TOGETHER}"
        );
        Some((Diagnosis { cause: Cause::TooNoisy, advice }, reads))
    }

    /// Too few strands have a molecule, or enough of them. That is no proof while other reads could be theirs.
    fn of_unseen_strands(&self) -> (Diagnosis, Option<u64>) {
        let (census, unseen) = (self.census, self.census.slots - self.census.seen());
        let depth = census.molecules / census.seen().max(1.0);
        let reads = self.forecast.more_reads(self.findings.records);
        // Were the unseen strands only rare, many others would have been seen just once.
        let is_saturated = census.depth() >= DEEP && census.found[1] < SATURATED_SINGLES * unseen;
        let is_absence = self.forecast.chance_of_absence >= SURE_ABSENCE || reads.is_none() && is_saturated;
        let could_be_read =
            census.unaccounted > 0.5 * unseen * depth && census.unaccounted > 0.2 * census.molecules;
        let reads = reads.filter(|_| !is_absence);
        let unaccounted = percent(census.unaccounted / (census.unaccounted + census.molecules).max(1.0));
        let short_contigs = self.decoded.leftovers.short_contigs;
        let (cause, advice) = if could_be_read && (is_absence || self.has_deep_headers()) {
            let advice = format!(
                "the cause is unknown: {unaccounted} of the reads gave no strand, and they may be foreign, or of the \
                 lacking strands and too damaged to tell; give the reads as the sequencer wrote them, or sequence the \
                 pool again, and {TOGETHER}"
            );
            return (Diagnosis { cause: Cause::Unknown, advice }, None);
        } else if is_absence && census.is_mostly_assembled && short_contigs as f64 > 0.5 * unseen {
            let advice = format!(
                "the cause is unknown: {} of the strands are in no contig of their length, and they may be absent, or in \
                 the {} shorter ones; {NEW_LIBRARY}",
                percent(unseen / census.slots),
                count(short_contigs)
            );
            return (Diagnosis { cause: Cause::Unknown, advice }, None);
        } else if is_absence {
            let advice = format!(
                "the strands that are there have {depth:.0} reads each, and {} of them have none; more reads of this \
                 sample would add little, so sequence another sample of the pool, and {TOGETHER}",
                percent(unseen / census.slots)
            );
            (Cause::MissingStrands, advice)
        } else {
            let seen = match census.depth() {
                mean if mean < DEEP / 2.0 || unseen < UNEVEN_SHARE * census.slots => {
                    format!("the run is thin, at {mean:.1} reads a strand")
                }
                mean => format!(
                    "the run is uneven: at {mean:.1} reads a strand, {} of the strands have none",
                    percent(unseen / census.slots)
                ),
            };
            let aside = if could_be_read {
                format!(", not counting the {unaccounted} of reads that gave no sure strand")
            } else {
                String::new()
            };
            let step = reads
                .map_or("sequence deeper".to_owned(), |reads| format!("sequence roughly {reads} more reads"));
            (Cause::TooFewReads, format!("{seen}{aside}; {step} and {TOGETHER}"))
        };
        (Diagnosis { cause, advice }, reads)
    }

    /// Header strands are recognised in reads that give no data strand, and so show how deep the run truly is.
    fn has_deep_headers(&self) -> bool {
        let known = self
            .findings
            .archives
            .iter()
            .find(|known| known.decoded.as_ref().is_some_and(|own| std::ptr::eq(own, self.decoded)));
        let mut reads: Vec<u64> = known
            .iter()
            .flat_map(|known| known.header_reads.values())
            .map(|reads| reads.exact + reads.noisy)
            .collect();
        reads.sort_unstable();
        let is_deep =
            reads.get(reads.len() / 2).is_some_and(|&reads| reads as f64 > 2.0 + 3.0 * self.census.depth());
        is_deep
            || self.decoded.leftovers.short_contigs as f64 > 0.5 * self.census.slots
            || self.census.found_strands() == 0.0
    }
}

/// The stretches of a strand that next to no read covers. A read that runs on into an adapter matches a base or two by chance.
fn unread_stretches(cover: &[u32]) -> Vec<Range<usize>> {
    let most = cover.iter().copied().max().unwrap_or(0);
    let unread: Vec<usize> = (0..cover.len()).filter(|&base| cover[base] * 10 < most).collect();
    unread.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect()
}

/// Says which bases of a strand are `unread`, and offers only the steps that could reach them.
fn short_reads_advice(unread: &[Range<usize>], length: usize, are_pairs: bool) -> String {
    const UNTRIMMED: &str = "give reads that were not trimmed";
    let lacking: usize = unread.iter().map(Range::len).sum();
    let name = |gap: &Range<usize>| match (gap.start, gap.end) {
        (0, _) => format!("its first {}", gap.len()),
        (_, end) if end == length => format!("its last {}", gap.len()),
        (start, end) => format!("bases {} to {end}", start + 1),
    };
    let seen = match unread {
        [] => format!("the reads cover only part of a strand's {length} bases"),
        _ => format!(
            "the reads cover only about {} of a strand's {length} bases, and lack {}",
            length - lacking,
            unread.iter().map(name).collect::<Vec<_>>().join(" and ")
        ),
    };
    let lacking_ends = unread.iter().filter(|gap| gap.start == 0 || gap.end == length).count();
    let cycles = match (unread.len(), lacking_ends) {
        (0, _) => Some("more cycles".to_owned()),
        (_, 0) => Some(format!("at least {} more cycles from each end", lacking.div_ceil(2) + SPARE_CYCLES)),
        (1, 1) if !are_pairs => {
            let other_end = if 2 * lacking < length { " or from both ends" } else { "" };
            Some(format!("at least {} more cycles{other_end}", lacking + SPARE_CYCLES))
        }
        // Reads start at the ends that these lack, so no further cycle would reach those.
        _ => None,
    };
    match cycles {
        Some(cycles) => format!("{seen}; {UNTRIMMED}, or sequence with {cycles}, and {TOGETHER}"),
        None => format!("{seen}; {UNTRIMMED}"),
    }
}

/// Whether most reads are known to be mates.
fn are_pairs(findings: &Findings) -> bool {
    let paired = findings.inputs.iter().filter(|input| input.is_paired);
    paired.map(|input| input.records).sum::<u64>() * 2 > findings.records
}

/// For reads in which no archive's header could be solved.
pub(super) fn no_header(findings: &Findings) -> Failure {
    let (reads, length, unsolved) = (findings.records, findings.reads.typical_length, findings.unsolved);
    // Chance gives up to three such signs.
    let signs = if unsolved.signs > 3 && unsolved.strands == 0 { unsolved.signs } else { 0 };
    let found = findings.stray_strands.max(unsolved.strands.max(signs) as u64);
    let diagnosis = |cause, advice: &str| Diagnosis { cause, advice: advice.to_owned() };
    let short = format!(
        "they have only about {} bases, too few to recognise a strand by; sequence with more cycles",
        count(length as u64)
    );
    let is_short = reads > 0 && length < MIN_LENGTH
        || unsolved.exact_strands > SUFFICING_HEADERS && findings.reads.are_uniform;
    // Data strands show their depth only in accurate reads; header strands show it in any. The former count for
    // more, as one common header strand in a skewed pool says nothing of the rest.
    let is_deep = match findings.stray_strands {
        0 => {
            (1..=SUFFICING_HEADERS).contains(&unsolved.deep_strands)
                && unsolved.deep_strands * 2 >= unsolved.strands
        }
        _ => reads.min(STRAY_SAMPLE.into()) as f64 >= DEEP * found as f64,
    };
    let diagnosis = if is_short && found > 0 && !findings.reads.are_uniform {
        diagnosis(Cause::BrokenStrands, &format!("the strands are broken; {NEW_LIBRARY}"))
    } else if findings.are_beheaded && unsolved.exact_strands == 0 {
        let advice = "some look like header strands, but none of those has enough of its first bases; give reads that were \
                      not trimmed, and both mates of a pair, or sequence with more cycles";
        diagnosis(Cause::ShortReads, advice)
    } else if is_short {
        diagnosis(Cause::ShortReads, &short)
    } else if found == 0 {
        diagnosis(
            Cause::NoArchive,
            "check that they come from a strandpack pool; if so, sequence deeper or more accurately",
        )
    } else if is_deep {
        diagnosis(
            Cause::MissingStrands,
            "most strands are absent however often the rest are read; sequence another sample of the pool",
        )
    } else if unsolved.exact_strands == 0 && findings.stray_strands == 0 && reads >= 300 {
        let high = OptionName::Effort.with_word(Effort::High);
        let next = if findings.effort == Effort::Normal { format!("try {high}, or ") } else { String::new() };
        diagnosis(
            Cause::TooNoisy,
            &format!("the reads are too noisy for those; {next}sequence deeper or more accurately"),
        )
    } else {
        diagnosis(Cause::TooFewReads, "sequence the pool much deeper, or add the rest of the reads")
    };
    if found == 0 {
        Failure::NoArchive { reads, diagnosis }
    } else {
        Failure::TooFewHeaders { reads, found, diagnosis }
    }
}
