//! A consensus of reads, by their votes on a draft.

use super::pairwise::{Alignment, Free};
use super::votes::ColumnVotes;
use crate::dna::symbols::is_unknown;

/// The share of the reads that must have a base for it to be inserted. Noise scatters the votes for a missing base over
/// its neighbours, so a minority is enough.
const INSERTING_PERCENT: usize = 35;

/// One base of a consensus.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub base: u8,
    pub votes: usize,
    /// Reads that have a known base here, or a deletion.
    pub coverage: usize,
}

/// Improves `draft` by the votes of `reads` until it settles.
pub fn consensus(draft: &[u8], reads: &[impl AsRef<[u8]>], free: Free) -> Vec<Column> {
    let mut draft: Vec<u8> = draft.iter().map(|symbol| symbol & 3).collect();
    let mut columns = Vec::new();
    for _ in 0..6 {
        columns = vote(&draft, reads, free);
        if columns.iter().map(|column| &column.base).eq(&draft) {
            break;
        }
        draft = columns.iter().map(|column| column.base).collect();
    }
    columns
}

fn vote(draft: &[u8], reads: &[impl AsRef<[u8]>], free: Free) -> Vec<Column> {
    let mut places = vec![ColumnVotes::default(); draft.len() + 1];
    for read in reads.iter().map(AsRef::as_ref) {
        for (edit, at, in_read) in Alignment::new(draft, read, free).edits {
            let symbol = read.get(in_read).copied().unwrap_or(0);
            places[at].add(edit, symbol, 1.0, (!is_unknown(symbol)).into());
        }
    }
    let mut columns = Vec::new();
    for (place, &current) in places.iter().zip(draft) {
        let kept: f32 = place.bases.iter().sum();
        let coverage = (kept + place.deleted) as usize;
        let [inserted, column] = [&place.inserted, &place.bases].map(|votes| {
            let base = ColumnVotes::winner(votes, current);
            Column { base, votes: votes[usize::from(base)] as usize, coverage }
        });
        let is_inserted = inserted.votes > 1 && inserted.votes * 100 > coverage * INSERTING_PERCENT;
        columns.extend(is_inserted.then_some(inserted));
        columns.extend((kept >= place.deleted).then_some(column));
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::bases;

    fn of(letters: &str) -> Vec<u8> {
        letters.bytes().map(bases::from_letter).collect()
    }

    #[test]
    fn votes_mend_every_kind_of_error() {
        let reads = ["ACGTGCATCAGTCGAT", "ACGTGCATCAGTCGAT", "ACGTGCATGAGTCGAT"].map(of);
        let columns = consensus(&of("ACTGCATGAGTCAGAT"), &reads, Free::Overhangs);
        assert_eq!(columns.iter().map(|column| column.base).collect::<Vec<_>>(), reads[0]);
    }
}
