//! Reading the designs of any codec's order.

use std::path::Path;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::strands::Strands;
use crate::io::reads::{OrderedSequences, read_oligos};
use crate::jobs::report::figures::{count, counted};
use crate::lab::mapping::{Designs, complement, symbol_of};
use crate::support::scratch::Budget;
use crate::{Error, Result};

/// A design with fewer bases, N aside, cannot be told from chance in a read.
const SHORTEST: usize = 24;

/// The distinct designs, the sheet's rows with the number of each one's design, and warnings. Every row is
/// also added to `sequences`.
pub(super) fn read(
    path: &Path,
    sequences: &mut OrderedSequences,
    budget: &Budget,
) -> Result<(Designs, Strands, Vec<String>)> {
    let refusal = |reason: String| Error::Input { path: path.to_owned(), reason };
    let (mut designs, mut rows, mut seen) = (Designs::new(budget), Strands::default(), HashMap::default());
    let [mut short, mut duplicates] = [0; 2];
    read_oligos(path, |oligo| {
        if oligo.letters.len() > Designs::LONGEST {
            let [own, most] = [oligo.letters.len(), Designs::LONGEST].map(|bases| count(bases as u64));
            return Err(refusal(format!(
                "{}: a sequence has {own} bases, and a design at most {most}; give the oligos that were ordered",
                oligo.place
            )));
        }
        sequences.add(oligo.letters);
        let mut design = None;
        if oligo.letters.iter().filter(|&&letter| letter != b'N').count() < SHORTEST {
            short += 1;
        } else {
            let symbols: Vec<u8> = oligo.letters.iter().copied().map(symbol_of).collect();
            let turned: Vec<u8> = symbols.iter().rev().copied().map(complement).collect();
            let number =
                *design.insert(*seen.entry(xxh3_64(&symbols).min(xxh3_64(&turned))).or_insert(designs.len()));
            if number == designs.len() { designs.push(&symbols)? } else { duplicates += 1 }
        }
        if oligo.name.is_empty() {
            rows.push(oligo.place, design)
        } else {
            rows.push(oligo.name, design)
        }
        Ok(())
    })?;
    if designs.len() == 0 {
        return Err(refusal(format!(
            "it has no sequence of {SHORTEST} bases or more; give the pool's order sheet or FASTA file"
        )));
    }
    let name = path.display();
    let warnings = [
        (short > 0).then(|| format!("{name}: {} of under {SHORTEST} bases left out", counted(short, "sequence"))),
        (duplicates > 0).then(|| {
            format!(
                "{name}: {}, in either direction, counted once; if those were made twice, coverage seems less even than it is",
                counted(duplicates, "duplicate design")
            )
        }),
    ];
    Ok((designs, rows, warnings.into_iter().flatten().collect()))
}
