//! From one chunk of records to molecules: what a read, or a pair of mates, shows of one copy of a design.

use std::ops::Range;

use super::edits::{Event, Piece};
use super::ends::{drop_by_products, settle_ends};
use super::likely::draw_likely_edits;
use super::mapper::Placed;
use super::mates::pair_mates;
use super::reference::Reference;
use super::rescue::{Rescue, Rescued};
use crate::io::reads::Record;
use crate::lab::channel::Span;
use crate::reader::{Chunk, append_symbols};

/// Reads that are tried backwards, as direct RNA runs may be written, if hardly any is of a design as it stands.
const BACKWARDS_SAMPLE: usize = 32;
/// A read that leaves no more of its design unread is whole.
const WHOLE_WITHIN: usize = 2;

#[derive(Default)]
pub(super) struct Molecule {
    pub(super) design: u32,
    /// Some of the other designs that fit as well, if any does.
    pub(super) rivals: Vec<u32>,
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
    /// Whether it ends before its design does, for lack of cycles.
    pub(super) lacks_cycles: bool,
    pub(super) events: Vec<Event>,
}

impl Molecule {
    pub(super) fn hull(&self) -> Range<usize> {
        self.read[0].start..self.read[0].end.max(self.read[1].end)
    }
}

pub(super) fn molecules(chunk: &Chunk, reference: Reference, rescue: &Rescue) -> (Vec<Molecule>, Rescued) {
    let records = || chunk.batches.iter().flat_map(|batch| batch.iter());
    let place = |Record { bases, .. }, is_backwards: bool| {
        let mut read = Vec::new();
        append_symbols(Record { bases, qualities: &[] }, &mut read);
        if is_backwards {
            read.reverse();
        }
        Placed::new(read, reference)
    };
    let mut reads: Vec<Placed> = records().map(|record| place(record, false)).collect();
    let is_placed = |read: &Placed| !read.pieces.is_empty();
    if reads.iter().filter(|read| is_placed(read)).count() * BACKWARDS_SAMPLE < reads.len()
        && records().take(BACKWARDS_SAMPLE).filter(|&record| is_placed(&place(record, true))).count() >= 2
    {
        reads = records().map(|record| place(record, true)).collect();
    }
    let rescued = rescue.place_the_rest(&mut reads, reference);
    let mut mates = pair_mates(chunk, &mut reads, reference);
    let pieces = || reads.iter().flat_map(|read| &read.pieces);
    let error_rate = pieces().map(Piece::error_rate).sum::<f64>() / pieces().count().max(1) as f64;
    settle_ends(&mut reads, reference.designs, error_rate);
    drop_by_products(&mut reads, reference.designs, error_rate);
    draw_likely_edits(&mut reads, reference.designs, error_rate);

    // A by-product's mate stands alone.
    let design_of = |read: usize| reads[read].pieces.first().map(|piece| piece.design);
    (0..)
        .zip(&mut mates)
        .for_each(|(read, mate)| *mate = mate.filter(|&mate| design_of(mate) == design_of(read)));
    let cycles = reads.iter().map(|read| read.sides[0].len()).max().unwrap_or(0);
    // A giant read comes in parts, of which only the first counts as a record. Any other leads its batch.
    let [first, second] = &chunk.batches;
    let later_parts = [(first, 0), (second, first.len())]
        .map(|(batch, start)| (batch.records() < batch.len()).then_some(start));
    let mut molecules = Vec::with_capacity(reads.len());
    for (number, read) in reads.iter().enumerate() {
        for (rank, piece) in read.pieces.iter().enumerate() {
            let mate = mates[number].filter(|_| rank == 0);
            if mate.is_none_or(|mate| mate > number) {
                let molecule = molecule((read, piece), mate.map(|mate| &reads[mate]), cycles, reference);
                molecules.push(Molecule {
                    is_first: rank == 0 && !later_parts.contains(&Some(number)),
                    ..molecule
                });
            }
        }
    }
    (molecules, rescued)
}

/// Where mates overlap, the first one's errors count.
fn molecule(
    (read, piece): (&Placed, &Piece),
    mate: Option<&Placed>,
    cycles: usize,
    reference: Reference,
) -> Molecule {
    let (design, core) = (reference.designs.get(piece.design), reference.core(piece.design));
    let events_of = |read: &Placed, piece: &Piece| piece.events(design, read.side_of(piece));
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
        rivals: piece.rivals.clone(),
        is_reversed: piece.is_reversed,
        records: 1 + u8::from(mate.is_some()),
        is_first: true,
        read: parts,
        span: if before + after == 0 { Span::default() } else { Span(before, hull.len() as u16, after) },
        is_broken: ahead > 0 && !has_all_cycles,
        lacks_cycles: ahead > 0 && has_all_cycles,
        events,
    }
}
