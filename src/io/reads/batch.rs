//! Reads in flat, reusable buffers.

use super::bases::append_letters;
use super::name::{Kin, NO_NAME};
use crate::Result;
use crate::support::scratch::Spool;

/// The highest quality that FASTQ can hold.
pub(super) const MAX_QUALITY: u8 = 93;

/// A reader stops adding to a batch that holds this many bases.
const FULL_BASES: usize = 4 << 20;

/// A longer read is a genome. It needs no qualities, and is worked on in pieces.
pub(super) const GIANT_BASES: usize = 2 * FULL_BASES;
/// The bases of each piece of such a read.
const PIECE_BASES: usize = 1 << 20;
/// The name of such a piece.
const PIECE: u64 = u64::MAX;

/// Empty reads take memory too, so one call adds no more reads than this.
const MAX_READS_AT_ONCE: usize = 1 << 20;

/// One read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Record<'a> {
    /// Upper-case `ACGTN`.
    pub bases: &'a [u8],
    /// One Phred value a base, without offset, or none.
    pub qualities: &'a [u8],
}

/// A list of reads.
///
/// Parsers append to `bases` and `qualities` directly, then call `commit` or `discard`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Batch {
    pub(super) bases: Vec<u8>,
    pub(super) qualities: Vec<u8>,
    entries: Vec<Entry>,
    /// The few reads that have any, by their places.
    kin: Vec<(usize, Kin)>,
}

/// A batch that lies in a spool.
pub(super) struct Spooled {
    /// The offset and length of its bases, qualities and entries.
    parts: [(u64, usize); 3],
    kin: Vec<(usize, Kin)>,
}

/// Where a read ends in the buffers of its batch, and its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Entry {
    bases_end: usize,
    qualities_end: usize,
    name: u64,
}

impl Batch {
    /// Empties the batch. It keeps its buffers, except for what a giant read made them grow by.
    pub(crate) fn clear(&mut self) {
        for buffer in [&mut self.bases, &mut self.qualities] {
            buffer.clear();
            buffer.shrink_to(2 * FULL_BASES);
        }
        self.entries.clear();
        self.kin.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The reads but for a piece, which is counted with the rest of its read.
    pub(crate) fn records(&self) -> usize {
        self.len() - usize::from(self.entries.first().is_some_and(|entry| entry.name == PIECE))
    }

    /// Whether the last read is too long to be worked on whole. No other can be, as it fills the batch.
    pub(crate) fn has_giant(&self) -> bool {
        self.last_len() > GIANT_BASES
    }

    /// Moves the end of a giant read to the empty batch `piece`. Both keep the `overlap` between them.
    pub(crate) fn split_off_piece(&mut self, piece: &mut Self, overlap: usize) {
        let Some(last) = self.entries.pop() else { return };
        let start = last.bases_end - PIECE_BASES;
        piece.push_named(&self.bases[start - overlap..], &[], PIECE);
        self.bases.truncate(start);
        self.discard_qualities();
        self.commit(last.name);
        self.bases.shrink_to_fit();
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Panics if `index` is not below `len()`.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> Record<'_> {
        let (before, entry) = (self.before(index), self.entries[index]);
        Record {
            bases: &self.bases[before.bases_end..entry.bases_end],
            qualities: &self.qualities[before.qualities_end..entry.qualities_end],
        }
    }

    /// The [`hash_name`](super::name::hash_name) of a read's name, which mates share; 0 if it has none. Any other name
    /// must be a hash too, as only its high bits may be kept.
    #[inline]
    pub(crate) fn name(&self, index: usize) -> u64 {
        self.entries[index].name
    }

    pub(crate) fn has_kin(&self) -> bool {
        !self.kin.is_empty()
    }

    pub(super) fn kin(&self, index: usize) -> Option<Kin> {
        self.kin.binary_search_by_key(&index, |&(own, _)| own).ok().map(|at| self.kin[at].1)
    }

    /// Says what the last read is kin to.
    #[inline(always)]
    pub(super) fn set_kin(&mut self, kin: Option<Kin>) {
        if let Some(kin) = kin {
            self.kin.push((self.len() - 1, kin));
        }
    }

    /// Appends a read of another batch.
    pub(crate) fn push_from(&mut self, other: &Self, index: usize) {
        let read = other.get(index);
        self.push_named(read.bases, read.qualities, other.name(index));
        self.set_kin(other.kin(index));
    }

    /// Keeps the reads whose places pass `keeps`, and returns whether any went.
    pub(super) fn retain(&mut self, mut keeps: impl FnMut(&Self, usize) -> bool) -> bool {
        let all = std::mem::take(self);
        (0..all.len()).filter(|&index| keeps(&all, index)).for_each(|index| self.push_from(&all, index));
        self.len() < all.len()
    }

    pub(super) fn write_to(&self, spool: &Spool) -> Result<Spooled> {
        let write = |bytes: &[u8]| spool.append(bytes).map(|offset| (offset, bytes.len()));
        let parts =
            [write(&self.bases)?, write(&self.qualities)?, write(bytemuck::cast_slice(&self.entries))?];
        Ok(Spooled { parts, kin: self.kin.clone() })
    }

    /// Replaces its reads.
    pub(super) fn read_from(&mut self, spool: &Spool, Spooled { parts, kin }: Spooled) -> Result<()> {
        self.bases.resize(parts[0].1, 0);
        self.qualities.resize(parts[1].1, 0);
        self.entries.resize(parts[2].1 / size_of::<Entry>(), Entry::default());
        self.kin = kin;
        let buffers = [&mut self.bases[..], &mut self.qualities, bytemuck::cast_slice_mut(&mut self.entries)];
        parts.iter().zip(buffers).try_for_each(|(&(offset, _), buffer)| spool.read_at(offset, buffer))
    }

    /// The bases of all reads.
    pub(crate) fn bases_len(&self) -> usize {
        self.before(self.len()).bases_end
    }

    /// The bases of the last read, if there is one.
    #[inline]
    pub(super) fn last_len(&self) -> usize {
        self.bases_len() - self.before(self.len().saturating_sub(1)).bases_end
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = Record<'_>> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// All reads as one, and where each ends in it; `None` if only some have qualities.
    pub(crate) fn joined(&self) -> Option<(Record<'_>, impl Iterator<Item = usize>)> {
        let Entry { bases_end: bases, qualities_end: qualities, .. } = self.before(self.len());
        let all = Record { bases: &self.bases[..bases], qualities: &self.qualities[..qualities] };
        (qualities == 0 || qualities == bases)
            .then(|| (all, self.entries.iter().map(|entry| entry.bases_end)))
    }

    /// Appends a read that has no name, and already has the form of a [`Record`].
    #[inline]
    pub(crate) fn push(&mut self, bases: &[u8], qualities: &[u8]) {
        self.push_named(bases, qualities, NO_NAME);
    }

    /// Appends a read that already has the form of a [`Record`].
    #[inline]
    pub(crate) fn push_named(&mut self, bases: &[u8], qualities: &[u8], name: u64) {
        assert!(qualities.is_empty() || qualities.len() == bases.len());
        self.bases.extend_from_slice(bases);
        self.qualities.extend_from_slice(qualities);
        self.commit(name);
    }

    /// Appends a read of any letters, a base for each byte. `phred` has no offset, and is dropped unless it
    /// has a value for each letter.
    pub(crate) fn push_raw(&mut self, letters: &[u8], phred: &[u8], name: u64) {
        append_letters(letters, &mut self.bases);
        if phred.len() == letters.len() {
            self.qualities.extend(phred.iter().map(|&quality| quality.min(MAX_QUALITY)));
        }
        self.commit(name);
    }

    /// Makes a read of what was appended since the last one.
    #[inline]
    pub(super) fn commit(&mut self, name: u64) {
        self.entries.push(Entry { bases_end: self.bases.len(), qualities_end: self.qualities.len(), name });
    }

    /// Drops what was appended since the last read.
    pub(super) fn discard(&mut self) {
        self.bases.truncate(self.bases_len());
        self.discard_qualities();
    }

    pub(super) fn discard_qualities(&mut self) {
        self.qualities.truncate(self.before(self.len()).qualities_end);
    }

    /// The bases appended since the last read.
    pub(super) fn pending_bases(&self) -> usize {
        self.bases.len() - self.bases_len()
    }

    /// The bases and the qualities appended since the last read.
    pub(super) fn pending_mut(&mut self) -> (&mut [u8], &mut [u8]) {
        let last = self.before(self.len());
        (&mut self.bases[last.bases_end..], &mut self.qualities[last.qualities_end..])
    }

    #[inline]
    fn before(&self, index: usize) -> Entry {
        index.checked_sub(1).map_or(Entry::default(), |previous| self.entries[previous])
    }
}

/// How far one call may fill a batch.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    reads_before: usize,
    reads_after: usize,
}

impl Quota {
    pub fn new(batch: &Batch, max_reads: usize) -> Self {
        Self { reads_before: batch.len(), reads_after: batch.len() + max_reads.clamp(1, MAX_READS_AT_ONCE) }
    }

    #[inline]
    pub fn has_room(self, batch: &Batch) -> bool {
        batch.len() < self.reads_after && (batch.bases.len() < FULL_BASES || batch.len() == self.reads_before)
    }
}
