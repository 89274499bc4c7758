//! Seeded reads from strands.

mod coverage;
mod damage;
mod edits;
mod fragments;
mod library;
mod measured;
mod mutation;
mod options;
mod qualities;
mod random;
mod route;
mod sequencer;
mod synthesis;
#[cfg(test)]
mod tests;

use std::io::{BufWriter, Read, Write};

use serde::Serialize;

pub use self::options::{SimulateOptions, Spectrum, Synthesis};
use self::sequencer::Sequencer;
use crate::io::reads::{Batch, ReadFile};
use crate::support::random::Rng;
use crate::{Error, Result};

/// What [`simulate`] read and wrote.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SimulateSummary {
    /// Strands in the input.
    pub strands: u64,
    /// Strands that got no read, through loss, thin coverage or breakage.
    pub strands_unread: u64,
    /// Reads written. A pair counts as two.
    pub reads: u64,
    /// Bases in those reads.
    pub bases: u64,
    /// Faults in the input, each with its place, and a note if no fragment is left to read.
    pub warnings: Vec<String>,
}

/// Writes simulated reads of `strands` as FASTQ, in random order and under names that tell nothing.
///
/// The strands may be in any form that is accepted for reads, order sheets included. They are held in
/// memory; the reads are not. Within one release, the same strands and options give the same bytes on any platform.
///
/// # Errors
///
/// If an option is out of range, the input holds no strands, or reading or writing fails.
pub fn simulate(
    strands: impl Read + Send,
    reads: impl Write,
    options: &SimulateOptions,
) -> Result<SimulateSummary> {
    options.validate()?;
    let mut input = ReadFile::from_reader("the strands", strands)?;
    let batches = read_all(&mut input)?;
    let strands: Vec<&[u8]> = batches
        .iter()
        .flat_map(Batch::iter)
        .map(|strand| strand.bases)
        .filter(|bases| !bases.is_empty())
        .collect();
    if strands.is_empty() {
        let reason = "there are none; give the file that `strandpack pack` wrote".to_owned();
        return Err(Error::Input { path: input.path().to_owned(), reason });
    }
    let mut output = BufWriter::with_capacity(1 << 16, reads);
    let (mut record, mut written) = (Vec::new(), 0);
    let mut summary = try_reads_of(&strands, options, |bases, qualities| {
        format_record(written, options.paired_length.is_some(), bases, qualities, &mut record);
        written += 1;
        output.write_all(&record).map_err(Error::io("write", "the reads"))
    })?;
    output.flush().map_err(Error::io("write", "the reads"))?;
    summary.warnings.extend(input.take_warnings());
    Ok(summary)
}

/// Hands `sink` the bases and Phred values of the reads that [`simulate`] would write. Strands are upper case.
#[cfg(test)]
pub(crate) fn reads_of(
    strands: &[impl AsRef<[u8]>],
    options: &SimulateOptions,
    mut sink: impl FnMut(&[u8], &[u8]),
) -> Result<SimulateSummary> {
    options.validate()?;
    try_reads_of(strands, options, |bases, qualities| {
        sink(bases, qualities);
        Ok(())
    })
}

/// Stops at the sink's first error. The options are valid.
fn try_reads_of(
    strands: &[impl AsRef<[u8]>],
    options: &SimulateOptions,
    mut sink: impl FnMut(&[u8], &[u8]) -> Result<()>,
) -> Result<SimulateSummary> {
    let mut summary = SimulateSummary { strands: strands.len() as u64, ..Default::default() };
    let (mut sequencer, mut was_read) = (Sequencer::new(options), vec![false; strands.len()]);
    library::each_molecule(strands, options, &mut Rng::with_seed(options.seed), |molecule, random| {
        was_read[molecule.strand] = true;
        sequencer.sequence(&mut molecule.bases, random, |bases, qualities| {
            summary.reads += 1;
            summary.bases += bases.len() as u64;
            sink(bases, qualities)
        })
    })?;
    summary.strands_unread = was_read.iter().filter(|&&was_read| !was_read).count() as u64;
    if summary.reads == 0 && options.is_fragmented() {
        summary
            .warnings
            .push("no fragment is left to read; lower the breakage or the size selection".to_owned());
    }
    Ok(summary)
}

fn read_all(input: &mut ReadFile<'_>) -> Result<Vec<Batch>> {
    let mut batches = Vec::new();
    let mut batch = Batch::default();
    loop {
        batch.clear();
        input.fill(&mut batch, usize::MAX)?;
        if batch.is_empty() {
            return Ok(batches);
        }
        // A clone has no spare capacity.
        batches.push(batch.clone());
    }
}

fn format_record(index: u64, paired: bool, bases: &[u8], qualities: &[u8], out: &mut Vec<u8>) {
    let (number, mate) = if paired { (index / 2, ["/1", "/2"][(index % 2) as usize]) } else { (index, "") };
    out.clear();
    for part in
        [b"@read", itoa::Buffer::new().format(number + 1).as_bytes(), mate.as_bytes(), b"\n", bases, b"\n+\n"]
    {
        out.extend_from_slice(part);
    }
    out.extend(qualities.iter().map(|quality| quality + b'!'));
    out.push(b'\n');
}
