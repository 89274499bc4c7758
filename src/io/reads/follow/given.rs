//! Where to go on in a file that is read again, in a few hundred bytes for each file.
//!
//! A file that starts with the same reads as an earlier one is that file under a new name, or a copy. Its
//! reads are kept back until it gets past the earlier one. Should the two turn out to differ, it is read again
//! and the reads are given after all. Records that files share in any other way are for the intake to judge.

use std::collections::HashMap;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::io::reads::batch::Batch;

/// A running hash over the first reads of a file.
#[derive(Clone, Default)]
struct Trail {
    reads: u64,
    hash: u64,
    /// The hash after 1, 2, 4, … reads.
    milestones: Vec<u64>,
}

impl Trail {
    fn push(&mut self, bases: &[u8], name: u64) {
        self.reads += 1;
        self.hash = xxh3_64_with_seed(bases, self.hash.rotate_left(1) ^ name);
        if self.reads.is_power_of_two() {
            self.milestones.push(self.hash);
        }
    }

    /// Whether `start` may be a start of this trail.
    fn may_start_with(&self, start: &Self) -> bool {
        self.milestones.starts_with(&start.milestones)
            && (self.reads > start.reads || self.reads == start.reads && self.hash == start.hash)
    }

    /// Given that `start` may be a start of this trail, whether it is known to be.
    fn confirms(&self, start: &Self) -> bool {
        self.reads == start.reads || start.reads.is_power_of_two()
    }
}

/// Where one file stands.
#[derive(Default)]
pub(super) struct Account {
    /// The reads since the file was opened.
    seen: Trail,
    /// This many of its first reads were given, from it or from another file.
    settled: u64,
    /// Up to this read, what is not settled is known to be new.
    new_until: u64,
    /// Its place among the trails, once it has given reads.
    trail: Option<usize>,
}

/// What became of a file's reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Admission {
    Some,
    None,
    /// Reads that were kept back are new after all, so the file must be read from its start.
    ReadAgain,
}

#[derive(Default)]
pub(super) struct GivenReads {
    /// What each file has given, also if it is gone.
    trails: Vec<Trail>,
    by_first_read: HashMap<u64, Vec<usize>>,
}

impl GivenReads {
    /// Appends to `out` those of a file's next `reads` that were not given before.
    pub fn admit(&mut self, account: &mut Account, reads: &Batch, out: &mut Batch) -> Admission {
        let reads_before = out.len();
        let mut rivals = None;
        for (index, read) in reads.iter().enumerate() {
            account.seen.push(read.bases, reads.name(index));
            let seen = &account.seen;
            if seen.reads <= account.settled {
                continue;
            }
            if seen.reads > account.new_until {
                let rivals = rivals.get_or_insert_with(|| self.starting_like(seen));
                rivals.retain(|rival| rival.may_start_with(seen));
                if rivals.iter().any(|rival| rival.confirms(seen)) {
                    account.settled = seen.reads;
                }
                if !rivals.is_empty() {
                    continue;
                }
                if seen.reads > account.settled + 1 {
                    account.new_until = std::mem::take(&mut account.seen).reads;
                    return Admission::ReadAgain;
                }
            }
            account.settled = seen.reads;
            out.push_from(reads, index);
        }
        if out.len() == reads_before {
            return Admission::None;
        }
        self.record(account);
        Admission::Some
    }

    fn starting_like(&self, trail: &Trail) -> Vec<&Trail> {
        let places = self.by_first_read.get(&trail.milestones[0]);
        places.into_iter().flatten().map(|&place| &self.trails[place]).collect()
    }

    fn record(&mut self, account: &mut Account) {
        let place = *account.trail.get_or_insert_with(|| {
            self.by_first_read.entry(account.seen.milestones[0]).or_default().push(self.trails.len());
            self.trails.push(Trail::default());
            self.trails.len() - 1
        });
        self.trails[place].clone_from(&account.seen);
    }
}
