//! A table of what became of each strand, under the name that it has in the order.

use std::io::{self, Write};

use super::recount::Recount;
use super::remake::Remade;
use crate::format::numbering::order_numbers;
use crate::reader::{KnownArchive, Way};

pub(super) const TITLES: &str = "Name,Kind,Reads,Recovered\n";

/// The rows of one archive, in the order's sequence.
pub(super) fn write_rows(
    archive: &Remade,
    known: &KnownArchive,
    recount: &Recount,
    output: &mut impl Write,
) -> io::Result<()> {
    let (id, geometry, numbers) =
        (archive.header.name(), archive.header.geometry, order_numbers(&archive.header));
    let mut write = |number: u64, kind: &str, reads: Option<u32>, how: Option<&str>| {
        let how = how.unwrap_or(if reads == Some(0) { "missing" } else { "undecoded" });
        writeln!(
            output,
            "sp_{id}_{number},{kind},{},{how}",
            reads.map(|reads| reads.to_string()).unwrap_or_default()
        )
    };
    let ranked = archive.header_strands(&recount.mapped.counts).into_iter().zip(0..);
    let mut header_rows = ranked.map(|(strand, rank)| (numbers.of_header_strand(rank), strand)).peekable();
    let slots =
        archive.slots.iter().zip(0..).map(|(slot, number)| (numbers.of_slot(number), Some((slot, number))));
    for (number, slot) in slots.chain([(u64::MAX, None)]) {
        while let Some((number, (seed, design))) = header_rows.next_if(|&(before, _)| before < number) {
            let (reads, found) = (recount.records_of(design), known.header_reads.get(&seed));
            let how =
                found.filter(|_| reads > 0).map(|found| if found.exact > 0 { "exact" } else { "searched" });
            write(number, "header", Some(reads), how)?;
        }
        if let Some((slot, index)) = slot {
            let kind = if index % u64::from(geometry.data + geometry.parity) < geometry.data.into() {
                "data"
            } else {
                "parity"
            };
            let how = slot.notes.way().map(name_of).or(slot.notes.is_wrong().then_some("wrong"));
            write(number, kind, recount.reads_of(slot), how)?;
        }
    }
    Ok(())
}

fn name_of(way: Way) -> &'static str {
    match way {
        Way::Exact => "exact",
        Way::Repaired => "repaired",
        Way::Searched => "searched",
        Way::Assembled => "assembled",
    }
}
