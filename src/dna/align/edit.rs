//! The steps of an alignment of a read with a reference.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Match,
    /// One of the two bases is an N.
    Erasure,
    Substitution,
    /// A base that only the read has.
    Insertion,
    /// A base that only the reference has.
    Deletion,
}

impl Edit {
    #[inline(always)]
    pub fn is_error(self) -> bool {
        !matches!(self, Self::Match | Self::Erasure)
    }
}

/// How many of the edits are of some kind. Counting in bytes lets the compiler use vectors.
#[inline(always)]
pub fn count_edits(edits: &[Edit], is_counted: impl Fn(Edit) -> bool) -> usize {
    let mut count = 0;
    for chunk in edits.chunks(u8::MAX.into()) {
        let mut in_chunk = 0u8;
        for &edit in chunk {
            in_chunk = in_chunk.wrapping_add(is_counted(edit).into());
        }
        count += usize::from(in_chunk);
    }
    count
}

/// The bases of the reference, and of the read, that the edits pass.
#[inline]
pub fn passed(edits: &[Edit]) -> (usize, usize) {
    (count_edits(edits, |edit| edit != Edit::Insertion), count_edits(edits, |edit| edit != Edit::Deletion))
}

/// Each edit with its place in the reference and in the read, if the first is at these places.
#[inline(always)]
pub fn columns(
    edits: &[Edit],
    mut at: usize,
    mut in_read: usize,
) -> impl Iterator<Item = (Edit, usize, usize)> {
    edits.iter().map(move |&edit| {
        let column = (edit, at, in_read);
        at += usize::from(edit != Edit::Insertion);
        in_read += usize::from(edit != Edit::Deletion);
        column
    })
}
