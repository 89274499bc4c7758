//! Counting a read once where a run has written it both as FASTQ and as BAM. The two need not be cut into files alike.

use std::path::Path;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::batch::Batch;
use super::name::NO_NAME;
use crate::Result;
use crate::scratch::{Budget, ScratchVec};

/// Enough for two million reads. The table of more is a scratch file.
const MEMORY: u64 = 48 << 20;

/// The reads so far, in a hash table. Each is a hash of its name and bases, whose lowest bit tells its format.
pub(crate) struct Twins {
    slots: ScratchVec<u64>,
    len: usize,
    budget: Budget,
}

fn is_alignment(path: &Path) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    [".bam", ".ubam", ".sam", ".sam.gz"].iter().any(|end| name.ends_with(end))
}

impl Twins {
    pub(crate) fn new() -> Self {
        let budget = Budget::new(MEMORY);
        Self { slots: ScratchVec::new(&budget), len: 0, budget }
    }

    /// `None` unless the files are of both kinds.
    pub(crate) fn among(paths: &[impl AsRef<Path>]) -> Option<Self> {
        let alignments = paths.iter().filter(|path| is_alignment(path.as_ref())).count();
        (0 < alignments && alignments < paths.len()).then(Self::new)
    }

    /// Drops those reads of the file at `path` that a file of the other kind has given.
    pub(crate) fn drop_from(&mut self, batch: &mut Batch, path: &Path) -> Result<()> {
        if 4 * (self.len + batch.len()) >= 3 * self.slots.len() {
            let larger =
                ScratchVec::zeroed((2 * (self.len + batch.len())).next_power_of_two(), &self.budget)?;
            let old = std::mem::replace(&mut self.slots, larger);
            old.iter().filter(|&&read| read != 0).for_each(|&read| *self.slot_of(read) = read);
        }
        let (all, kind) = (std::mem::take(batch), u64::from(is_alignment(path)));
        for (index, record) in all.iter().enumerate() {
            let read = xxh3_64_with_seed(record.bases, all.name(index)).max(2) & !1 | kind;
            let slot = self.slot_of(read);
            let is_new = *slot == 0 && all.name(index) != NO_NAME;
            if *slot == 0 || *slot == read {
                *slot = if is_new { read } else { *slot };
                batch.push_named(record.bases, record.qualities, all.name(index));
            }
            self.len += usize::from(is_new);
        }
        Ok(())
    }

    /// The slot that has this read in either format, or else a free one.
    fn slot_of(&mut self, read: u64) -> &mut u64 {
        let (mask, mut at) = (self.slots.len() - 1, (read >> 1) as usize);
        while self.slots[at & mask] != 0 && self.slots[at & mask] >> 1 != read >> 1 {
            at += 1;
        }
        &mut self.slots[at & mask]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_named_read_is_dropped_only_where_the_other_format_has_given_it() {
        let mut twins = Twins::new();
        let mut kept = |names: std::ops::Range<u64>, path: &str| {
            let mut batch = Batch::default();
            names.for_each(|name| batch.push_named(b"ACGT", &[], name));
            twins.drop_from(&mut batch, Path::new(path)).unwrap();
            batch.len()
        };
        let counts =
            [kept(0..100, "a.fastq"), kept(0..5000, "a.BAM"), kept(0..200, "b.fq.gz"), kept(0..0, "c.bam")];
        assert_eq!(counts, [100, 4901, 100, 0]);
    }
}
