//! Runs whose reads all lack the same ends of their design, because primers or filler were trimmed from them.
//! Those ends are no bases that were read, and no breaks, so the sampled designs are cut down to the rest.

use std::ops::Range;

use super::designs::Designs;
use super::edits::Event;
use super::ends::RAGGED_BASES;
use super::molecules::Molecule;
use super::sample::{Sample, Trace};
use super::tally::Tally;
use crate::lab::channel::{Kind, Span};

/// A design shows where its reads end if it has so many.
const TELLING_READS: usize = 3;
/// In a trimmed run, this share of the reads' ends lie near their design's usual ones.
const NEAR_SHARE: f64 = 0.9;
/// In a trimmed run, this share of the reads' ends lie right on the usual ones.
const EXACT_SHARE: f64 = 0.5;
/// Fewer bases than this, lacking from the average design, change no figure.
const FEWEST_TRIMMED: f64 = 3.0;
/// Reads with an indel that it takes to tell trimming from a fixed number of cycles: only trimmed reads change their length.
const FEWEST_WITH_INDELS: usize = 10;

/// Cuts the designs of a trimmed run down, and returns a tally of what is left. `None` for another run, and for one whose
/// reads may rather end because the sequencer did, which a channel must keep.
pub(crate) fn cut_unread_ends(
    Sample { sampled: sample, .. }: &mut Sample,
    designs: &Designs,
) -> Option<Tally> {
    let telling: Vec<_> = sample
        .iter()
        .filter(|own| own.traces.len() >= TELLING_READS)
        .map(|own| (own, usual_part(&own.traces)))
        .collect();
    let traces =
        || telling.iter().flat_map(|(own, usual)| own.traces.iter().map(move |trace| (trace, usual)));
    let share_within = |bases: usize| {
        let ends = traces().flat_map(|(trace, usual)| {
            [trace.hull().start.abs_diff(usual.start), trace.hull().end.abs_diff(usual.end)]
        });
        ends.filter(|&off| off <= bases).count() as f64 / (2 * traces().count()) as f64
    };
    let mut unread: Vec<[usize; 2]> =
        telling.iter().map(|(own, usual)| [usual.start, own.part.end - usual.end]).collect();
    unread.sort_unstable();
    // In a pool so broken that most designs have no fragment, the others have one, whose copies also end alike.
    let are_no_fragments = 2 * sample.iter().filter(|own| !own.traces.is_empty()).count() > sample.len()
        || unread.chunk_by(|a, b| a == b).any(|same| 2 * same.len() > unread.len().max(TELLING_READS));
    let with_indels = traces().filter(|(trace, _)| changes_length(trace)).count();
    let judged = || traces().filter(|(trace, _)| with_indels < FEWEST_WITH_INDELS || changes_length(trace));
    let is_trimmed = are_no_fragments
        && unread.as_flattened().iter().sum::<usize>() as f64 >= FEWEST_TRIMMED * unread.len() as f64
        && share_within(RAGGED_BASES) >= NEAR_SHARE
        && share_within(0) >= EXACT_SHARE
        && 2 * judged().filter(|(trace, _)| trace.lacks_cycles).count() < judged().count();
    if !is_trimmed {
        return None;
    }
    let mut tally = Tally::default();
    for own in sample.iter_mut().filter(|own| !own.traces.is_empty()) {
        own.part = usual_part(&own.traces);
        for trace in &mut own.traces {
            cut(trace, &own.part);
            let molecule = Molecule {
                records: 1,
                read: trace.read.clone().map(|part| part.start.into()..part.end.into()),
                span: trace.span,
                is_broken: if trace.is_reversed { trace.span.0 } else { trace.span.2 } > 0,
                events: trace.events.to_vec(),
                ..Molecule::default()
            };
            tally.add(&molecule, &designs.get(own.design)[own.part.clone()], designs.are_degenerate());
        }
    }
    Some(tally)
}

/// The median start and end; of two, the outer ones.
fn usual_part(traces: &[Trace]) -> Range<usize> {
    let (mut starts, mut ends): (Vec<usize>, Vec<usize>) =
        traces.iter().map(|trace| (trace.hull().start, trace.hull().end)).unzip();
    *starts.select_nth_unstable((traces.len() - 1) / 2).1..*ends.select_nth_unstable(traces.len() / 2).1
}

/// Whether a read is longer or shorter than what it covers.
fn changes_length(trace: &Trace) -> bool {
    let count = |is_it: fn(Kind) -> bool| trace.events.iter().filter(|event| is_it(event.kind)).count();
    count(Kind::is_inserted) != count(|kind| kind == Kind::Deletion)
}

/// Makes a trace one of `part` alone. The few bases that it lacks at an end of that are deleted, as at a design's end.
fn cut(trace: &mut Trace, part: &Range<usize>) {
    let (hull, length) = (trace.hull(), part.len() as u16);
    let within = |at: usize| (at.clamp(part.start, part.end) - part.start) as u16;
    let lacking = [within(hull.start), length - within(hull.end)];
    let deleted = lacking.map(|bases| if usize::from(bases) <= RAGGED_BASES { bases } else { 0 });
    let kept = trace.events.iter().filter(|event| {
        part.contains(&event.at.into()) || usize::from(event.at) == part.end && event.kind.is_inserted()
    });
    // An alignment that need not reach the end takes a deletion close to it for a substitution.
    let is_misread = |event: &Event| {
        event.kind == Kind::Substitution
            && (deleted[0] > 0 && event.at == deleted[0]
                || deleted[1] > 0 && event.at + 1 + deleted[1] == length)
    };
    let deletion = |at| Event { at, kind: Kind::Deletion, base: 0 };
    let moved =
        kept.map(|&event| Event { at: within(event.at.into()), ..event }).filter(|event| !is_misread(event));
    trace.events = (0..deleted[0])
        .map(deletion)
        .chain(moved)
        .chain((length - deleted[1]..length).map(deletion))
        .collect();
    let [before, after] = [lacking[0] - deleted[0], lacking[1] - deleted[1]];
    trace.read = match &trace.read {
        [first, second] if !second.is_empty() => [
            before..within(first.end.into()).max(before),
            within(second.start.into()).min(length - after)..length - after,
        ],
        _ => [before..length - after, 0..0],
    };
    // A span leaves out primers already.
    let unread = [before.min(trace.span.0), after.min(trace.span.2)];
    trace.span = if unread == [0; 2] {
        Span::default()
    } else {
        Span(unread[0], (length - before - after).max(1), unread[1])
    };
}
