//! A table of what became of each strand, under the name that it has in the order.

use std::io::{self, Write};

use crate::archive::header::Header;
use crate::archive::numbering::{header_seeds, order_numbers};
use crate::recover::{Decoded, KnownArchive, StrandFate, Way};
use crate::strand::header;

pub(super) const TITLES: &str = "Name,Kind,Reads,Recovered\n";

/// Header strands are checked against the default GC limits, to tell one that was never ordered from a lost one.
const USUAL_GC: [f64; 2] = [0.4, 0.6];

/// The rows of one archive, in the order's sequence.
pub(super) fn write_rows(known: &KnownArchive, decoded: &Decoded, output: &mut impl Write) -> io::Result<()> {
    let (header, numbers) = (&decoded.header, order_numbers(&decoded.header));
    let (id, geometry) = (header.name(), header.geometry);
    let header_rows = ordered_seeds(header, known).into_iter().zip(0..);
    let mut header_rows = header_rows
        .map(|(seed, rank)| (numbers.of_header_strand(rank), known.header_reads.get(&seed)))
        .peekable();
    let mut write_header_rows = |output: &mut dyn Write, before: u64| -> io::Result<()> {
        while let Some((number, reads)) = header_rows.next_if(|&(number, _)| number < before) {
            let (reads, how) = reads.map_or((0, "missing"), |reads| {
                (reads.exact + reads.noisy, if reads.exact > 0 { "exact" } else { "searched" })
            });
            writeln!(output, "sp_{id}_{number},header,{reads},{how}")?;
        }
        Ok(())
    };
    let strands = (geometry.data + geometry.parity) as usize;
    let fates =
        decoded.blocks.iter().flat_map(|block| (0..strands).map(|index| (index, block.strands.get(index))));
    for ((index, fate), slot) in fates.zip(0..) {
        let number = numbers.of_slot(slot);
        write_header_rows(output, number)?;
        let kind = if index < geometry.data as usize { "data" } else { "parity" };
        let (reads, how) = match fate {
            Some(StrandFate::Found { way, reads }) => (*reads, name_of(*way)),
            Some(StrandFate::Wrong) => (0, "wrong"),
            Some(StrandFate::Missing) | None => (0, "missing"),
        };
        writeln!(output, "sp_{id}_{number},{kind},{reads},{how}")?;
    }
    write_header_rows(output, u64::MAX)
}

fn name_of(way: Way) -> &'static str {
    match way {
        Way::Exact => "exact",
        Way::Repaired => "repaired",
        Way::Searched => "searched",
        Way::Assembled => "assembled",
    }
}

/// The seeds of the header strands that were ordered. The packer skips those that break its limits, which the
/// header does not state: so those that were read count, and of the others the first that have a usual GC content.
fn ordered_seeds(archive: &Header, known: &KnownArchive) -> Vec<u32> {
    let (shape, record, count) =
        (archive.layout.shape, archive.to_record(), order_numbers(archive).header_strands() as usize);
    let tree = header::tree(shape.k);
    let is_usual = |seed: u32| {
        let bases = header::encode(&tree, &record, archive.tag(), seed, shape.length);
        let gc = bases.iter().filter(|base| matches!(base, 1 | 2)).count() as f64 / shape.length as f64;
        (USUAL_GC[0]..=USUAL_GC[1]).contains(&gc)
    };
    let was_read = |seed: &u32| known.header_reads.contains_key(seed);
    // Strands with many guards get further header strands, which are listed up to the last that was read.
    let has_trailing = 3 * archive.layout.guards > shape.length;
    let steps = header_seeds(archive).enumerate().filter(|(_, seed)| has_trailing && was_read(seed));
    let until_last_read = header_seeds(archive).take(steps.last().map_or(0, |(step, _)| step + 1));
    let count = count.max(until_last_read.filter(|seed| was_read(seed) || is_usual(*seed)).count());
    let mut unread = count.saturating_sub(known.header_reads.len());
    let is_ordered = |seed: &u32| {
        let is_guessed = !was_read(seed) && unread > 0 && is_usual(*seed);
        unread -= usize::from(is_guessed);
        is_guessed || was_read(seed)
    };
    header_seeds(archive).filter(is_ordered).take(count).collect()
}
