//! Where an alignment ends. The same few odd bases are errors in a run of whole reads, and junk in a run of
//! fragments, so the other reads of the chunk decide.

use super::designs::Designs;
use super::edits::Piece;
use super::mapper::Placed;
use crate::dna::align::Edit;

/// A read that stops within so many bases of its design's end has reached it.
pub(super) const RAGGED_BASES: usize = 8;
/// An error in the last few bases of a read may leave so many unaligned. The tails that kits add are longer.
const FLUSH_WITHIN: usize = 2;
/// Where a smaller share of the reads reaches an end of its design, they are taken for fragments.
const WHOLE_SHARE: f64 = 0.7;
/// Where this share of the reads reaches an end, the pool is not broken at all. A read that lacks up to a quarter of
/// its design there has then lost those bases, as it could anywhere else.
const UNBROKEN_SHARE: f64 = 0.97;
/// If more of the molecules are far off their length, the pool is broken, and they are measured with the rest.
const BY_PRODUCT_SHARE: f64 = 0.01;
/// A chimera has over a quarter of its design wrong, and so many times the errors of the usual read.
const CHIMERA_FACTOR: f64 = 5.0;

/// Lengthens or trims the two ends of every piece. `error_rate` is the chunk's mean.
pub(super) fn settle_ends(reads: &mut [Placed], designs: &Designs, error_rate: f64) {
    let pieces = reads.iter().map(|read| read.pieces.len()).sum::<usize>().max(1) as f64;
    // An error is as unlikely as so many matches in junk: one of some six at this base.
    let matches = (6.0 / error_rate.max(0.002)).log(4.0);
    let cycles = reads.iter().map(|read| read.sides[0].len()).max().unwrap_or(0);
    // Where the cycles are as many as a design's bases, a deletion lets the adapter in, and most reads still seem trimmed.
    let are_raw = reads.iter().filter(|read| read.sides[0].len() == cycles).count() as f64
        >= UNBROKEN_SHARE * reads.len() as f64;
    for end in 0..2 {
        // The bases of its design, and of its read, that lie beyond a piece.
        let left_over = |piece: &Piece, read: &[u8]| match end {
            0 => [piece.span.start, piece.own.start],
            _ => [designs.get(piece.design).len() - piece.span.end, read.len() - piece.own.end],
        };
        let all_left_over = |reads: &[Placed]| -> Vec<[usize; 2]> {
            reads
                .iter()
                .flat_map(|read| read.pieces.iter().map(|piece| left_over(piece, &read.sides[0])))
                .collect()
        };
        let all = all_left_over(reads);
        let is_rare = |count: usize| (count as f64) < WHOLE_SHARE * pieces;
        let are_fragments = is_rare(all.iter().filter(|&&[unread, _]| unread <= RAGGED_BASES).count());
        // Reads that were trimmed end where their alignment does, and have no junk that errors could be taken for.
        let have_junk = is_rare(all.iter().filter(|&&[_, extra]| extra <= FLUSH_WITHIN).count());
        for_each_piece(reads, |piece, read| match are_fragments && have_junk {
            true => piece.trim(end, matches),
            false => piece.finish(end, designs.get(piece.design), read),
        });

        // Extra bases are insertions in trimmed reads, and adapter in raw ones. Lacking ones are deletions,
        // unless most reads lack them or the sequencer's cycles were used up.
        let mut near = all_left_over(reads);
        near.retain(|&[unread, _]| unread <= RAGGED_BASES);
        let [are_whole, are_trimmed] = [0, 1].map(|kind| {
            !are_fragments && 2 * near.iter().filter(|left| left[kind] == 0).count() > near.len()
        });
        let is_unbroken = near.len() as f64 >= UNBROKEN_SHARE * pieces;
        for_each_piece(reads, |piece, read| {
            let most = RAGGED_BASES.max(if is_unbroken { designs.get(piece.design).len() / 4 } else { 0 });
            match left_over(piece, read) {
                [unread, 0]
                    if are_whole && are_trimmed && read.len() < cycles && (1..=most).contains(&unread) =>
                {
                    piece.lengthen(end, vec![Edit::Deletion; unread])
                }
                [0, extra @ 1..=RAGGED_BASES] if are_trimmed && !are_raw => {
                    piece.lengthen(end, vec![Edit::Insertion; extra])
                }
                _ => {}
            }
        });
    }
}

/// Among whole molecules, the odd one that is far shorter or longer than its design, or is a chimera with a long stretch
/// of something else, is a by-product of synthesis or PCR. It could not stand in for the design, and would swamp the
/// error rates of an accurate run: in a real one, twenty chimeras among 47,000 reads had a third of the insertions.
pub(super) fn drop_by_products(reads: &mut [Placed], designs: &Designs, error_rate: f64) {
    let is_by_product = |piece: &Piece| {
        let length = designs.get(piece.design).len();
        let most_errors = f64::max(0.25, CHIMERA_FACTOR * error_rate) * length as f64;
        piece.own.len().abs_diff(length) > length / 4
            || piece.error_rate() * piece.edits.len() as f64 > most_errors
    };
    let pieces = || reads.iter().flat_map(|read| &read.pieces);
    if pieces().filter(|piece| is_by_product(piece)).count() as f64
        <= BY_PRODUCT_SHARE * pieces().count() as f64
    {
        reads.iter_mut().for_each(|read| read.pieces.retain(|piece| !is_by_product(piece)));
    }
}

/// Visits each piece with its read, turned its way.
pub(super) fn for_each_piece(reads: &mut [Placed], mut visit: impl FnMut(&mut Piece, &[u8])) {
    for Placed { sides, pieces } in reads {
        pieces.iter_mut().for_each(|piece| visit(piece, &sides[usize::from(piece.is_reversed)]));
    }
}
