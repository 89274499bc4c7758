//! Reads in flat, reusable buffers.

/// A reader stops adding to a batch that holds this many bases.
const FULL_BASES: usize = 4 << 20;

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
    /// Where each read ends in `bases` and in `qualities`.
    ends: Vec<(usize, usize)>,
}

impl Batch {
    /// Empties the batch. It keeps its buffers, except for what a giant read made them grow by.
    pub(crate) fn clear(&mut self) {
        for buffer in [&mut self.bases, &mut self.qualities] {
            buffer.clear();
            buffer.shrink_to(2 * FULL_BASES);
        }
        self.ends.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Panics if `index` is not below `len()`.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> Record<'_> {
        let (start, end) = (self.start_of(index), self.ends[index]);
        Record { bases: &self.bases[start.0..end.0], qualities: &self.qualities[start.1..end.1] }
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = Record<'_>> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// All reads as one, and where each ends in it; `None` if only some have qualities.
    pub(crate) fn joined(&self) -> Option<(Record<'_>, impl Iterator<Item = usize>)> {
        let (bases, qualities) = self.start_of(self.len());
        let all = Record { bases: &self.bases[..bases], qualities: &self.qualities[..qualities] };
        (qualities == 0 || qualities == bases).then(|| (all, self.ends.iter().map(|&(end, _)| end)))
    }

    /// Appends a read that already has the form of a [`Record`].
    #[inline]
    pub(crate) fn push(&mut self, bases: &[u8], qualities: &[u8]) {
        debug_assert!(qualities.is_empty() || qualities.len() == bases.len());
        self.bases.extend_from_slice(bases);
        self.qualities.extend_from_slice(qualities);
        self.commit();
    }

    /// Makes a read of what was appended since the last one.
    #[inline]
    pub(super) fn commit(&mut self) {
        self.ends.push((self.bases.len(), self.qualities.len()));
    }

    /// Drops what was appended since the last read.
    pub(super) fn discard(&mut self) {
        self.bases.truncate(self.start_of(self.len()).0);
        self.discard_qualities();
    }

    pub(super) fn discard_qualities(&mut self) {
        self.qualities.truncate(self.start_of(self.len()).1);
    }

    /// The bases appended since the last read.
    pub(super) fn pending_bases(&self) -> usize {
        self.bases.len() - self.start_of(self.len()).0
    }

    #[inline]
    fn start_of(&self, index: usize) -> (usize, usize) {
        index.checked_sub(1).map_or((0, 0), |previous| self.ends[previous])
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
