//! From one chunk of records to molecules: what a read, or a pair of mates, shows of one copy of a design.

use std::ops::Range;

use foldhash::HashMap;

use super::edits::{Event, Piece};
use super::ends::{drop_by_products, settle_ends};
use super::likely::draw_likely_edits;
use super::mapper::{Mapper, Placed};
use super::rescue::{Rescue, Rescued};
use crate::channel::Span;
use crate::recover::{Chunk, append_symbols};

/// Reads that are tried backwards, as direct RNA runs may be written, if hardly any is of a design as it stands.
const BACKWARDS_SAMPLE: usize = 32;
/// Neighbours are mates if this share of them read one design from its two ends. Reads that are sorted by design give half.
const MATED_SHARE: f64 = 0.7;
/// A read that leaves no more of its design unread is whole.
const WHOLE_WITHIN: usize = 2;

pub(super) struct Molecule {
    pub(super) design: u32,
    pub(super) is_reversed: bool,
    /// Two for a pair.
    pub(super) records: u8,
    /// Whether it is the first molecule that its records hold.
    pub(super) is_first: bool,
    /// The parts of the design that are read. The second is empty, unless mates leave a gap.
    pub(super) read: [Range<usize>; 2],
    pub(super) span: Span,
    /// Whether it ends before its design does, and not for lack of cycles.
    pub(super) is_broken: bool,
    pub(super) events: Vec<Event>,
}

impl Molecule {
    pub(super) fn hull(&self) -> Range<usize> {
        self.read[0].start..self.read[0].end.max(self.read[1].end)
    }
}

pub(super) fn molecules(chunk: &Chunk, mapper: Mapper, rescue: &Rescue) -> (Vec<Molecule>, Rescued) {
    let records = || chunk.batches.iter().flat_map(|batch| batch.iter());
    let place = |record, is_backwards: bool| {
        let mut read = Vec::new();
        append_symbols(record, &mut read);
        if is_backwards {
            read.reverse();
        }
        mapper.place(read)
    };
    let mut reads: Vec<Placed> = records().map(|record| place(record, false)).collect();
    let is_placed = |read: &Placed| !read.pieces.is_empty();
    if reads.iter().filter(|read| is_placed(read)).count() * BACKWARDS_SAMPLE < reads.len()
        && records().take(BACKWARDS_SAMPLE).filter(|&record| is_placed(&place(record, true))).count() >= 2
    {
        reads = records().map(|record| place(record, true)).collect();
    }
    let rescued = rescue.place_the_rest(&mut reads, mapper);
    settle_ends(&mut reads, mapper.designs);
    drop_by_products(&mut reads, mapper.designs);
    draw_likely_edits(&mut reads, mapper.designs);

    let (mates, cycles) =
        (mates(chunk, &reads), reads.iter().map(|read| read.sides[0].len()).max().unwrap_or(0));
    let mut molecules = Vec::with_capacity(reads.len());
    for (number, read) in reads.iter().enumerate() {
        for (rank, piece) in read.pieces.iter().enumerate() {
            let mate = mates[number].filter(|_| rank == 0);
            if mate.is_none_or(|mate| mate > number) {
                let molecule = molecule((read, piece), mate.map(|mate| &reads[mate]), cycles, mapper);
                molecules.push(Molecule { is_first: rank == 0, ..molecule });
            }
        }
    }
    (molecules, rescued)
}

/// For each read, its mate if both are of one design. Position proposes mates, and failing that their names do.
fn mates(chunk: &Chunk, reads: &[Placed]) -> Vec<Option<usize>> {
    let agreement = |&[first, second]: &[usize; 2]| {
        let (first, second) = (reads[first].pieces.first()?, reads[second].pieces.first()?);
        Some(first.design == second.design && first.is_reversed != second.is_reversed)
    };
    let firsts = chunk.batches[0].len();
    let mut pairs: Vec<[usize; 2]> = match chunk.is_in_step {
        true => (0..firsts).zip(firsts..reads.len()).map(Into::into).collect(),
        false => (1..reads.len()).step_by(2).map(|second| [second - 1, second]).collect(),
    };
    let agreements: Vec<bool> = pairs.iter().filter_map(agreement).collect();
    if (agreements.iter().filter(|&&agrees| agrees).count() as f64)
        < MATED_SHARE * agreements.len().max(8) as f64
    {
        let names = chunk.batches.iter().flat_map(|batch| (0..batch.len()).map(|index| batch.name(index)));
        let mut waiting = HashMap::default();
        let meet = |(read, name): (usize, u64)| {
            let first = waiting.remove(&name);
            first.map(|first| [first, read]).or_else(|| waiting.insert(name, read).and(None))
        };
        pairs = names.enumerate().filter(|&(_, name)| name != 0).filter_map(meet).collect();
    }
    let mut mates = vec![None; reads.len()];
    for [first, second] in pairs.into_iter().filter(|pair| agreement(pair) == Some(true)) {
        (mates[first], mates[second]) = (Some(second), Some(first));
    }
    mates
}

/// Where mates overlap, the first one's errors count.
fn molecule(
    (read, piece): (&Placed, &Piece),
    mate: Option<&Placed>,
    cycles: usize,
    mapper: Mapper,
) -> Molecule {
    let (design, core) = (mapper.designs.get(piece.design), mapper.core(piece));
    let events_of =
        |read: &Placed, piece: &Piece| piece.events(design, &read.sides[usize::from(piece.is_reversed)]);
    let (mut events, mut parts) = (events_of(read, piece), [piece.span.clone(), 0..0]);
    if let Some((mate, other)) = mate.and_then(|mate| Some((mate, mate.pieces.first()?))) {
        let is_new = |event: &Event| !piece.span.contains(&usize::from(event.at).min(design.len() - 1));
        events.extend(events_of(mate, other).into_iter().filter(is_new));
        events.sort_by_key(|event| event.at);
        let [left, right] =
            if piece.span.start <= other.span.start { [piece, other] } else { [other, piece] }
                .map(|own| own.span.clone());
        parts =
            if left.end < right.start { [left, right] } else { [left.start..left.end.max(right.end), 0..0] };
    }
    let hull = parts[0].start..parts[0].end.max(parts[1].end);
    let [before, after] = [hull.start.saturating_sub(core.start), core.end.saturating_sub(hull.end)]
        .map(|unread| if unread <= WHOLE_WITHIN { 0 } else { unread as u16 });
    let (length, ahead) = (read.sides[0].len(), if piece.is_reversed { before } else { after });
    let has_all_cycles = mate.is_none()
        && length == cycles
        && if piece.is_reversed { piece.own.start } else { length - piece.own.end } <= 4;
    Molecule {
        design: piece.design,
        is_reversed: piece.is_reversed,
        records: 1 + u8::from(mate.is_some()),
        is_first: true,
        read: parts,
        span: if before + after == 0 { Span::default() } else { Span(before, hull.len() as u16, after) },
        is_broken: ahead > 0 && !has_all_cycles,
        events,
    }
}
