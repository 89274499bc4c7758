//! The runs of one base in an archive's strands. Their limit holds across the joints, so they tell of the primers.

use crate::format::strand::MAX_CAP;
use crate::jobs::unpack::Surveyed;

/// The strands of an archive that are looked at. They hold a hundred or more that start with a longest run.
pub(super) const SAMPLE: usize = 20_000;

/// The limit on homopolymers, if the header states it. It does where k is 1 and the limit was not lifted.
pub(super) fn stated_limit(archive: &Surveyed) -> Option<usize> {
    let shape = archive.header.layout.shape;
    (shape.k == 1 && shape.cap < MAX_CAP).then_some(shape.cap + 1)
}

/// The base and the length of a strand's first run, and of its last.
pub(super) fn at_ends(strand: &[u8]) -> [(u8, usize); 2] {
    let mut runs = strand.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()));
    [runs.next(), runs.next_back()].map(Option::unwrap_or_default)
}
