//! A consensus of reads, by their votes on a draft.

use super::edit::Edit;
use super::pairwise::{Alignment, Free};
use crate::dna::symbols::is_unknown;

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
    let mut kept = vec![[0; 4]; draft.len() + 1];
    let mut inserted_before = kept.clone();
    let mut coverage = vec![0; draft.len() + 1];
    for read in reads.iter().map(AsRef::as_ref) {
        let alignment = Alignment::new(draft, read, free);
        coverage[alignment.reference].iter_mut().for_each(|count| *count += 1);
        for (edit, at, in_read) in alignment.edits {
            match edit {
                Edit::Match | Edit::Substitution => kept[at][usize::from(read[in_read] & 3)] += 1,
                Edit::Insertion => inserted_before[at][usize::from(read[in_read] & 3)] += 1,
                Edit::Erasure => coverage[at] -= usize::from(is_unknown(read[in_read])),
                Edit::Deletion => {}
            }
        }
    }
    let mut columns = Vec::new();
    for (at, &current) in draft.iter().enumerate() {
        let winner = |votes: [usize; 4]| {
            let base =
                (0..4).max_by_key(|&base| (votes[usize::from(base)], base == current)).unwrap_or(current);
            Column { base, votes: votes[usize::from(base)], coverage: coverage[at] }
        };
        // Noise scatters the votes for a missing base over its neighbours, so a minority is enough.
        columns.extend(
            Some(winner(inserted_before[at]))
                .filter(|column| column.votes > 1 && column.votes * 20 > coverage[at] * 7),
        );
        columns.extend((kept[at].iter().sum::<usize>() * 2 >= coverage[at]).then(|| winner(kept[at])));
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
