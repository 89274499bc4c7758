//! Reading the designs of any codec's order.

use std::path::Path;

use foldhash::HashSet;
use xxhash_rust::xxh3::xxh3_64;

use crate::mapping::Designs;
use crate::recover::{append_symbols, is_unknown};
use crate::report::figures::{count, counted};
use crate::scratch::Budget;
use crate::seqio::{Batch, ReadFile, Record, find_read_files};
use crate::strand::bases::reverse_complement;
use crate::{Error, Result};

/// A design with fewer known bases cannot be told from chance in a read.
const SHORTEST: usize = 24;

/// The distinct designs, and warnings.
pub(super) fn read(path: &Path, budget: &Budget) -> Result<(Designs, Vec<String>)> {
    let refusal = |reason: String| Error::Input { path: path.to_owned(), reason };
    let (mut designs, mut warnings, mut seen) = (Designs::new(budget), Vec::new(), HashSet::default());
    let (mut batch, mut symbols, [mut short, mut duplicates]) = (Batch::default(), Vec::new(), [0; 2]);
    for file in find_read_files(&[path.to_owned()])? {
        let Some(mut file) = ReadFile::open(&file)? else { continue };
        while file.fill(&mut batch, 4096).map(|()| !batch.is_empty())? {
            for Record { bases, .. } in batch.iter() {
                symbols.clear();
                append_symbols(Record { bases, qualities: &[] }, &mut symbols);
                if symbols.len() > Designs::LONGEST {
                    let [own, most] = [symbols.len(), Designs::LONGEST].map(|bases| count(bases as u64));
                    return Err(refusal(format!(
                        "a sequence has {own} bases, and a design at most {most}; give the oligos that were ordered"
                    )));
                } else if symbols.iter().filter(|&&symbol| !is_unknown(symbol)).count() < SHORTEST {
                    short += 1;
                } else if !seen.insert(xxh3_64(&symbols).min(xxh3_64(&reverse_complement(&symbols)))) {
                    duplicates += 1;
                } else {
                    designs.push(&symbols)?;
                }
            }
            batch.clear();
        }
        warnings.extend(file.take_warnings());
    }
    if designs.len() == 0 {
        return Err(refusal(format!(
            "it has no sequence of {SHORTEST} bases or more; give the pool's order sheet or FASTA file"
        )));
    }
    let name = path.display();
    warnings.extend(
        (short > 0)
            .then(|| format!("{name}: {} of under {SHORTEST} bases left out", counted(short, "sequence"))),
    );
    warnings.extend((duplicates > 0).then(|| {
        format!(
            "{name}: {}, in either direction, counted once; if those were made twice, coverage seems less even than it is",
            counted(duplicates, "duplicate design")
        )
    }));
    Ok((designs, warnings))
}
