//! Why reads do not restore an archive: what was seen, and the step that would help.

use super::failure::{Diagnosis, Failure};
use super::shortfall::{Census, Met, more_reads};
use crate::recover::{Decoded, Effort, Findings, STRAY_SAMPLE};
use crate::report::figures::{count, percent};
use crate::report::{Cause, Shortfall};
use crate::strand::MIN_LENGTH;

/// From this error rate on, it is the errors that keep strands from decoding, at any ordinary depth.
const NOISY_RATE: f64 = 0.09;
/// Below this one, reads that do not decode are foreign, as ours would.
const EXACT_RATE: f64 = 0.004;
/// Reads a strand at which depth is no longer what lacks.
const DEEP: f64 = 8.0;
/// Below this depth among the found strands, nothing can be told about those not met.
const TELLING_DEPTH: f64 = 1.8;
/// On uneven pools, the strands not met yet are up to this many times Chao's bound.
const CHAO_SLACK: f64 = 2.0;
/// Fragments that cover a pool so often would have given most strands, were it only for their number.
const AMPLE_COVER: f64 = 6.0;

/// A few fragments that end early may be of a library that has little part in the run.
const TELLING_BREAKS: u64 = 100;

/// So many header strands that are read to their end always give the header.
const SUFFICING_HEADERS: usize = 5;

const TOGETHER: &str = "unpack both runs together";
const NEW_LIBRARY: &str =
    "make a library from more of the sample, keep its short fragments, and unpack both runs together";

/// For an archive whose header is known and some of whose blocks are not solved.
pub(super) fn too_few_strands(decoded: &Decoded, findings: &Findings) -> Failure {
    let (census, needed) = (Census::new(decoded), u64::from(decoded.header.geometry.data));
    let unsolved = decoded.blocks.iter().filter(|block| !block.is_solved);
    let strands = unsolved.map(|block| needed.saturating_sub(block.found().into()).max(1)).sum();
    let (mut diagnosis, reads) = of_partial_reads(decoded, findings, &census)
        .or_else(|| of_noise(findings, &census))
        .or_else(|| of_missing_strands(findings, &census))
        .map_or_else(|| of_thin_run(decoded, findings, &census), |diagnosis| (diagnosis, None));
    if decoded.leftovers.effort_could_pay && findings.effort < Effort::Max {
        let next = if findings.effort == Effort::Normal { Effort::High } else { Effort::Max };
        diagnosis.advice +=
            &format!("; or first try --effort {next}, as the search was close when it stopped");
    }
    Failure::TooFewStrands {
        found: decoded.blocks.iter().map(|block| u64::from(block.found())).sum(),
        needed: decoded.header.geometry.data_strands(),
        shortfall: Shortfall { strands, reads },
        diagnosis,
    }
}

/// Whether reads seldom hold a whole strand.
fn are_partial(decoded: &Decoded) -> bool {
    decoded.reach.short_reads * 10 >= decoded.reach.reads * 7 || shows_breaks(decoded)
}

/// Whether the fragments of assembled strands often end in a break. The header strands may be too few to tell.
fn shows_breaks(decoded: &Decoded) -> bool {
    let breaks: u64 = decoded.breakage.broken.iter().sum();
    breaks >= TELLING_BREAKS && breaks * 3 > decoded.breakage.fragments()
}

fn are_broken(decoded: &Decoded, findings: &Findings) -> bool {
    shows_breaks(decoded)
        || are_partial(decoded)
            && (decoded.reach.is_ragged() || decoded.reach.reads < 3 && !findings.reads.are_uniform)
}

fn of_partial_reads(decoded: &Decoded, findings: &Findings, census: &Census) -> Option<Diagnosis> {
    let (length, reach) = (decoded.header.layout.shape.length, decoded.reach);
    let covered =
        reach.short_bases.checked_div(reach.short_reads).unwrap_or(findings.reads.typical_length as u64);
    let cover = (findings.records * covered) as f64 / (decoded.header.layout.slots * length as u64) as f64;
    let has_none = census.found < 0.03 * census.slots;
    let is_spent = decoded.breakage.copies * 3 > decoded.breakage.fragments();
    if !are_partial(decoded) {
        None
    } else if has_none
        && !are_broken(decoded, findings)
        && decoded.leftovers.long_contigs <= decoded.leftovers.short_contigs
    {
        let advice = format!(
            "the reads cover only about {covered} of a strand's {length} bases, and no others cover the rest; \
             sequence with more cycles or from both ends, and {TOGETHER}"
        );
        Some(Diagnosis { cause: Cause::ShortReads, advice })
    } else if are_broken(decoded, findings) && (is_spent || has_none && cover >= AMPLE_COVER) {
        let advice = format!(
            "the strands are broken, and their fragments leave gaps that more reads of this library would not fill; \
             {NEW_LIBRARY}"
        );
        Some(Diagnosis { cause: Cause::BrokenStrands, advice })
    } else {
        None
    }
}

fn of_noise(findings: &Findings, census: &Census) -> Option<Diagnosis> {
    let rate = findings.reads.error_rate.filter(|&rate| rate >= EXACT_RATE)?;
    let would_do = census.found + census.undecoded >= census.needed;
    let is_deep = census.undecoded_reads >= DEEP * census.undecoded.max(1.0);
    let step = match census.depth() < 2.0 * DEEP && !is_deep {
        true => "several times the depth may make up for it, or basecall or sequence more accurately",
        false => "more of the same would add little: basecall or sequence more accurately",
    };
    let advice = format!(
        "the strands were read, {:.1} times each, but with {} of bases wrong too few can be decoded; {step}, and {TOGETHER}",
        census.depth(),
        percent(rate)
    );
    (would_do && (rate >= NOISY_RATE || is_deep)).then_some(Diagnosis { cause: Cause::TooNoisy, advice })
}

fn met(findings: &Findings, census: &Census) -> Met {
    census.met(findings.reads.error_rate.is_some_and(|rate| rate >= EXACT_RATE))
}

fn of_missing_strands(findings: &Findings, census: &Census) -> Option<Diagnosis> {
    let Met { strands, depth, unseen } = met(findings, census);
    // Stray reads that did not decode must not hide that all others are deep.
    let is_saturated = census.met(false).depth >= 2.0 * DEEP
        || depth >= TELLING_DEPTH && strands + CHAO_SLACK * unseen < census.needed;
    let depth = census.met(false).depth;
    let advice = format!(
        "the strands that are there have {depth:.0} reads each, and {} of them have none; more reads of this sample would \
         add little, so sequence another sample of the pool, and {TOGETHER}",
        percent(1.0 - census.found / census.slots)
    );
    is_saturated.then_some(Diagnosis { cause: Cause::MissingStrands, advice })
}

fn of_thin_run(decoded: &Decoded, findings: &Findings, census: &Census) -> (Diagnosis, Option<u64>) {
    let Met { strands, depth, unseen } = met(findings, census);
    let is_in_reach = depth < TELLING_DEPTH || strands + 1.2 * unseen >= census.needed;
    // How many molecules a broken sample has, the reads do not tell in time.
    let is_estimable = is_in_reach && !are_broken(decoded, findings);
    let reads = more_reads(decoded, findings.records).filter(|_| is_estimable);
    let step =
        reads.map_or("sequence deeper".to_owned(), |reads| format!("sequence roughly {reads} more reads"));
    let advice = format!("the run is thin, at {:.1} reads a strand; {step} and {TOGETHER}", census.depth());
    (Diagnosis { cause: Cause::TooFewReads, advice }, reads)
}

/// For reads in which no archive's header could be solved.
pub(super) fn no_header(findings: &Findings) -> Failure {
    let (reads, length, unsolved) = (findings.records, findings.reads.typical_length, findings.unsolved);
    // Chance gives up to three such signs.
    let signs = if unsolved.signs > 3 && unsolved.strands == 0 { unsolved.signs } else { 0 };
    let found = findings.stray_strands.max(unsolved.strands.max(signs) as u64);
    let diagnosis = |cause, advice: &str| Diagnosis { cause, advice: advice.to_owned() };
    let short = format!(
        "they have only about {} bases, too few to recognise a strand by; sequence with more cycles or from both ends",
        count(length as u64)
    );
    let is_short = reads > 0 && length < MIN_LENGTH
        || unsolved.exact_strands > SUFFICING_HEADERS && findings.reads.are_uniform;
    // Data strands show their depth only in accurate reads; header strands show it in any.
    let is_deep = findings.stray_strands > 0 && reads.min(STRAY_SAMPLE.into()) as f64 >= DEEP * found as f64
        || (1..=SUFFICING_HEADERS).contains(&unsolved.deep_strands)
            && unsolved.deep_strands * 2 >= unsolved.strands;
    let diagnosis = if is_short && found > 0 && !findings.reads.are_uniform {
        diagnosis(Cause::BrokenStrands, &format!("the strands are broken; {NEW_LIBRARY}"))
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
        let next = if findings.effort == Effort::Normal { "try --effort high, or " } else { "" };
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
