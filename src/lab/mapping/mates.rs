//! Which reads of a chunk are the two ends of one molecule.

use foldhash::HashMap;

use super::contest::Contest;
use super::edits::Piece;
use super::fit::{ERROR, Fit};
use super::mapper::Placed;
use super::reference::Reference;
use crate::reader::Chunk;

/// Neighbours are mates if this share of them read one design from its two ends. Reads that are sorted by design give half.
const MATED_SHARE: f64 = 0.7;
/// The pairs of neighbours that decide whether a chunk is of mates.
const SAMPLED_PAIRS: usize = 128;
/// With fewer pairs than this, those that are lacking count as no mates, since a few can agree by chance.
const FEWEST_PAIRS: usize = 8;
/// One design may fit two mates worse than each one's best design does by so many errors, as an error can make a variant.
const JOINT_ERRORS: i32 = 2;

/// What two placed reads say of each other.
enum Agreement {
    None,
    AsPlaced,
    /// They are of one design, which these pieces have.
    Together(Vec<Piece>),
}

/// For each read, its mate if both are of one design. Position proposes mates, and failing that their names do. Mates
/// are given to the design that fits both best: each may have only a part that many designs share.
pub(super) fn pair_mates(chunk: &Chunk, reads: &mut [Placed], reference: Reference) -> Vec<Option<usize>> {
    let firsts = chunk.batches[0].len();
    let mut pairs: Vec<[usize; 2]> = match chunk.is_in_step {
        true => (0..firsts).zip(firsts..reads.len()).map(Into::into).collect(),
        false => (1..reads.len()).step_by(2).map(|second| [second - 1, second]).collect(),
    };
    if !are_mostly_mates(&pairs, reads, reference) {
        let names = chunk.batches.iter().flat_map(|batch| (0..batch.len()).map(|index| batch.name(index)));
        let mut waiting = HashMap::default();
        let meet = |(read, name): (usize, u64)| {
            let first = waiting.remove(&name);
            first.map(|first| [first, read]).or_else(|| waiting.insert(name, read).and(None))
        };
        pairs = names.enumerate().filter(|&(_, name)| name != 0).filter_map(meet).collect();
    }
    let mut mates = vec![None; reads.len()];
    for pair @ [first, second] in pairs {
        match agreement(pair.map(|read| &reads[read]), reference) {
            None | Some(Agreement::None) => continue,
            Some(Agreement::AsPlaced) => {}
            Some(Agreement::Together(pieces)) => {
                pair.iter().zip(pieces).for_each(|(&read, piece)| reads[read].pieces[0] = piece)
            }
        }
        (mates[first], mates[second]) = (Some(second), Some(first));
    }
    mates
}

/// Judges by the first pairs in which both reads have a piece.
fn are_mostly_mates(pairs: &[[usize; 2]], reads: &[Placed], reference: Reference) -> bool {
    let sample = pairs.iter().filter_map(|pair| agreement(pair.map(|read| &reads[read]), reference));
    let (mut mated, mut unmated) = (0, 0);
    for agreement in sample.take(SAMPLED_PAIRS) {
        if matches!(agreement, Agreement::None) {
            unmated += 1
        } else {
            mated += 1
        }
        // A pair may cost a contest, so none is tried once the rest of the sample could not make up the share.
        if ((SAMPLED_PAIRS - unmated) as f64) < MATED_SHARE * SAMPLED_PAIRS as f64 {
            return false;
        }
    }
    mated as f64 >= MATED_SHARE * (mated + unmated).max(FEWEST_PAIRS) as f64
}

/// `None` unless both reads have a piece.
fn agreement(reads: [&Placed; 2], reference: Reference) -> Option<Agreement> {
    let pieces @ [first, second] = [reads[0].pieces.first()?, reads[1].pieces.first()?];
    if first.design == second.design
        && first.is_reversed != second.is_reversed
        && pieces.iter().all(|piece| piece.rivals.is_empty())
    {
        return Some(Agreement::AsPlaced);
    }
    if pieces.iter().all(|piece| piece.rivals.is_empty() && reference.is_unrivalled(piece)) {
        return Some(Agreement::None);
    }
    let alone = reads.iter().zip(pieces).map(|(read, piece)| {
        Fit::new(piece.clone(), reference.designs.get(piece.design), read.side_of(piece)).value
    });
    let least = alone.sum::<i32>() - JOINT_ERRORS * ERROR;
    let stretches = [0, 1].map(|mate| (&reads[mate].sides, reads[mate].place_of(pieces[mate])));
    let known = [first.candidate(), (second.design, !second.is_reversed)];
    let together = Contest::run(reference, &stretches, &known).filter(|&(_, value)| value >= least);
    Some(together.map_or(Agreement::None, |(pieces, _)| Agreement::Together(pieces)))
}
