//! From the prefixes of header strands to the record that they share.

use crate::archive::header::{Header, Reading};
use crate::random::Rng;
use crate::recover::params::header::{SOLVING_BASES, SOLVING_TRIES};
use crate::strand::header::{self, Prefix, Record};

/// Tries all the prefixes, then random few: some may be misread, or another archive's with the same tag.
pub(super) fn solve(mut prefixes: Vec<&Prefix>, k: usize) -> Option<(Record, Reading)> {
    // Of several reads of one strand the longest comes first; the others may be right where it is not.
    prefixes.sort_by_key(|prefix| (prefix.seed(), std::cmp::Reverse(prefix.bases)));
    let strands: Vec<&[&Prefix]> = prefixes.chunk_by(|a, b| a.seed() == b.seed()).collect();
    let mut taken: Vec<&Prefix> = strands.iter().map(|reads| reads[0]).collect();
    let mut rng = Rng::with_seed(prefixes.len() as u64);
    for _ in 0..(strands.len() * prefixes.len()).min(SOLVING_TRIES) {
        let solved =
            header::solve(&taken).and_then(|record| Some((record, Header::from_record(&record, k)?)));
        if solved.is_some() {
            return solved;
        }
        taken = strands.iter().map(|reads| reads[rng.below(reads.len())]).collect();
        rng.shuffle(&mut taken);
        // The first 24 bases hold no equation.
        let sums =
            taken.iter().scan(0, |bases, prefix| Some(std::mem::replace(bases, *bases + prefix.bases - 24)));
        taken.truncate(sums.take_while(|&before| before < SOLVING_BASES).count());
    }
    None
}
