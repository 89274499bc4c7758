//! The bases that a seed carries with it, by which its insert is compared with another. No insert need be looked up for that.

use super::distance::{Comparer, LANES, Limits, Prefix};
use super::record::Record;
use super::seeds::AnchoredSeed;
use crate::dna::align::myers::Deltas;
use crate::support::bits;
use crate::support::simd::by_lane;

/// The most edits between the far ends of two inserts that are linked. Those of strangers are some 18 apart, and come this
/// near once in 30,000 times.
const FAR_END_EDITS: u32 = 10;

/// Two seeds of one bin, by their places there.
pub(super) type Pair = [u32; 2];

/// The bases of its insert that a seed carries.
pub(super) trait Carried: bytemuck::Pod {
    /// The two stretches of an insert that its seeds may carry.
    fn both(insert: Record) -> [Self; 2];
    /// Which of those two a seed carries.
    fn side(seed: &AnchoredSeed) -> bool;
    /// Gives `link` the pairs that are of one strand.
    fn compare<'a>(
        pairs: &[Pair],
        context: impl Fn(u32) -> &'a Self,
        limits: &Limits,
        link: impl FnMut(Pair),
    );
}

/// The whole insert, in the seed's direction.
impl Carried for Prefix {
    #[inline(always)]
    fn both(insert: Record) -> [Self; 2] {
        [Self::new(insert, false), Self::new(insert, true)]
    }

    #[inline(always)]
    fn side(seed: &AnchoredSeed) -> bool {
        seed.is_reversed
    }

    #[inline(always)]
    fn compare<'a>(
        pairs: &[Pair],
        context: impl Fn(u32) -> &'a Self,
        limits: &Limits,
        mut link: impl FnMut(Pair),
    ) {
        let mut comparer = Comparer::new();
        let mut note = |pair, distance| {
            if limits.links(distance) {
                link(pair);
            }
        };
        for &pair in pairs {
            comparer.push(context(pair[0]), context(pair[1]), pair, &mut note);
        }
        comparer.flush(&mut note);
    }
}

/// The 32 bases at the end of the insert that is further from the seed, read inwards, as two planes. The seed and
/// they span more than half the insert, so a chimera links only to the strand that it is mostly of.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct FarEnd([u32; 2]);

impl Carried for FarEnd {
    #[inline(always)]
    fn both(insert: Record) -> [Self; 2] {
        let last = |plane| {
            !(bits::window(insert.plane(plane), insert.len().saturating_sub(32)) as u32).reverse_bits()
        };
        [Self([0, 1].map(|plane| insert.plane(plane)[0] as u32)), Self([last(0), last(1)])]
    }

    #[inline(always)]
    fn side(seed: &AnchoredSeed) -> bool {
        seed.is_in_first_half
    }

    #[inline(always)]
    fn compare<'a>(
        pairs: &[Pair],
        context: impl Fn(u32) -> &'a Self,
        _: &Limits,
        mut link: impl FnMut(Pair),
    ) {
        for some in pairs.chunks(LANES) {
            let mut planes = [[[0; LANES]; 2]; 2];
            for (lane, pair) in some.iter().enumerate() {
                for side in 0..2 {
                    [planes[side][0][lane], planes[side][1][lane]] = context(pair[side]).0;
                }
            }
            let near = some.iter().zip(distances(planes)).filter(|(_, edits)| *edits <= FAR_END_EDITS);
            near.for_each(|(pair, _)| link(*pair));
        }
    }
}

/// Myers's algorithm on words of 32 bases.
#[inline(always)]
fn distances([pattern, text]: [[[u32; LANES]; 2]; 2]) -> [u32; LANES] {
    let (mut up, mut down) = ([u32::MAX; LANES], [0; LANES]);
    for column in 0..32 {
        for lane in 0..LANES {
            let differs = |plane: usize| {
                pattern[plane][lane] ^ ((text[plane][lane] << (31 - column)) as i32 >> 31) as u32
            };
            let step = Deltas { up: up[lane], down: down[lane] }.step(!(differs(0) | differs(1)));
            Deltas { up: up[lane], down: down[lane] } = step.next_column_from_start();
        }
    }
    by_lane(|lane| 32 + up[lane].count_ones() - down[lane].count_ones())
}

/// Whether far ends tell these inserts apart. They do not where all end in one primer that was not cut off, or in Ns.
pub(super) fn are_told_apart(sample: &[[FarEnd; 2]]) -> bool {
    let (ends, half) = (sample.as_flattened(), sample.len() as u32 / 2 * 2);
    let (pairs, mut links): (Vec<Pair>, _) = ((0..half).map(|end| [end, end + half]).collect(), 0);
    FarEnd::compare(&pairs, |end| &ends[end as usize], &Limits::default(), |_| links += 1);
    links * 500 < pairs.len()
}

#[cfg(test)]
mod tests {
    use super::super::Unresolved;
    use super::super::distance::tests::plain_distance;
    use super::*;
    use crate::dna::bases::reverse_complement;
    use crate::dna::testing::{noisy, random_bases};

    fn far_ends(reads: &[Vec<u8>]) -> Vec<[FarEnd; 2]> {
        let (unresolved, backlog) = Unresolved::of(reads, 150);
        unresolved.map(&backlog, FarEnd::both)
    }

    #[test]
    fn the_distance_of_far_ends_is_the_plain_one_whichever_way_the_reads_run() {
        let mut rng = fastrand::Rng::with_seed(1);
        for rate in [0.05, 0.2, 0.9].repeat(30) {
            let strand = random_bases(&mut rng, 150);
            let read = noisy(&mut rng, &strand, rate);
            let ends = far_ends(&[strand.clone(), reverse_complement(&read[..read.len().min(160)])]);
            let found = distances([ends[0][0], ends[1][1]].map(|end| end.0.map(|plane| [plane; LANES])));
            assert_eq!(found[5], plain_distance(&strand[..32], &read[..32]));
        }
    }

    #[test]
    fn far_ends_are_of_no_use_where_inserts_share_a_primer() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut are_of_use = |primer: usize| {
            let primer = random_bases(&mut rng, primer);
            let reads: Vec<_> =
                (0..2000).map(|_| [primer.clone(), random_bases(&mut rng, 120)].concat()).collect();
            are_told_apart(&far_ends(&reads))
        };
        assert_eq!([0, 20].map(&mut are_of_use), [true, false]);
    }
}
