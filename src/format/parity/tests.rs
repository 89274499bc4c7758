use fastrand::Rng;

use super::solver::Solution;
use super::{ParityEncoder, Persistence, Solver};
use crate::format::Geometry;

/// The field of the spec, with no table of the library.
mod plain {
    const BASIS: [u16; 16] = [
        0x0001, 0xacca, 0x3c0e, 0x163e, 0xc582, 0xed2e, 0x914c, 0x4012, 0x6c98, 0x10d8, 0x6a72, 0xb900,
        0xfdb8, 0xfb34, 0xff38, 0x991e,
    ];

    pub(super) fn element(number: usize) -> u16 {
        (0..16).filter(|bit| number >> bit & 1 == 1).fold(0, |sum, bit| sum ^ BASIS[bit])
    }

    pub(super) fn mul(a: u16, b: u16) -> u16 {
        let double = |x: u16| x << 1 ^ if x >> 15 == 1 { 0x2d } else { 0 };
        (0..16).rev().fold(0, |sum, bit| double(sum) ^ if b >> bit & 1 == 1 { a } else { 0 })
    }

    pub(super) fn inverse(a: u16) -> u16 {
        (0..15).fold((1, a), |(product, power), _| (mul(product, mul(power, power)), mul(power, power))).0
    }

    pub(super) fn symbol(payload: &[u8], column: usize) -> u16 {
        let group = payload.chunks(64).nth(column / 32).unwrap();
        element(usize::from(group[column % 32]) + 256 * usize::from(group[group.len() / 2 + column % 32]))
    }
}

/// A block and its strands as a reader has them.
struct Pool {
    geometry: Geometry,
    block: Vec<u8>,
    payloads: Vec<u8>,
    weights: Vec<u16>,
    /// The slots not yet lost or spoiled, shuffled.
    intact: Vec<u32>,
    wrong: Vec<u32>,
    rng: Rng,
}

impl Pool {
    fn new(data: u32, parity: u32, payload: usize, seed: u64) -> Self {
        let geometry = Geometry { blocks: 1, data, parity, payload };
        let mut rng = Rng::with_seed(seed);
        let (mut block, mut parity_bytes) = (vec![0; geometry.block_len()], Vec::new());
        rng.fill(&mut block);
        ParityEncoder::new(&geometry).encode(&[&block], std::slice::from_mut(&mut parity_bytes));
        let mut intact: Vec<u32> = (0..data + parity).collect();
        rng.shuffle(&mut intact);
        let (payloads, weights) = ([&block[..], &parity_bytes].concat(), vec![100; intact.len()]);
        Self { geometry, block, payloads, weights, intact, wrong: Vec::new(), rng }
    }

    fn strand(&mut self, slot: u32) -> &mut [u8] {
        &mut self.payloads[slot as usize * self.geometry.payload..][..self.geometry.payload]
    }

    fn lose(mut self, count: u32) -> Self {
        for _ in 0..count {
            let slot = self.intact.pop().unwrap();
            self.weights[slot as usize] = 0;
            self.strand(slot).fill(0xee);
        }
        self
    }

    fn spoil(mut self, count: u32, weight: u16, change: impl Fn(&mut [u8], &mut Rng)) -> Self {
        let mut rng = self.rng.fork();
        for _ in 0..count {
            let slot = self.intact.pop().unwrap();
            self.weights[slot as usize] = weight;
            change(self.strand(slot), &mut rng);
            self.wrong.push(slot);
        }
        self.wrong.sort_unstable();
        self
    }

    fn solve(&self, persistence: Persistence) -> Option<Solution> {
        Solver::new(&self.geometry)
            .solve(&self.payloads, &self.weights, persistence, |block| block == self.block)
    }

    #[track_caller]
    fn assert_solved(&self, persistence: Persistence) {
        let solution = self.solve(persistence).unwrap_or_else(|| panic!("{:?} is not solved", self.geometry));
        assert!(solution.block == self.block);
        assert!(solution.wrong.iter().all(|slot| self.wrong.binary_search(slot).is_ok()));
        let mut wrong_data = self.wrong.iter().filter(|&&slot| slot < self.geometry.data);
        assert!(wrong_data.all(|slot| solution.wrong.binary_search(slot).is_ok()));
        let all_wrong = Solver::new(&self.geometry).surplus_wrong(&self.payloads, &self.weights, &self.block);
        assert_eq!(all_wrong, self.wrong);
    }

    /// The field point and the symbol of each slot in one column.
    fn column(&self, column: usize) -> Vec<(u16, u16)> {
        let Geometry { data, parity, payload, .. } = self.geometry;
        let points = (0..data).map(|i| parity.next_power_of_two() + i).chain(0..parity);
        let pair = |(point, strand)| (plain::element(point as usize), plain::symbol(strand, column));
        points.zip(self.payloads.chunks(payload)).map(pair).collect()
    }
}

fn at_random(strand: &mut [u8], rng: &mut Rng) {
    let first = strand[0];
    rng.fill(strand);
    strand[0] = first ^ rng.u8(1..);
}

/// The worst case for decoding columns together: only one of them shows the error.
fn in_last_bit(strand: &mut [u8], _: &mut Rng) {
    *strand.last_mut().unwrap() ^= 1;
}

#[test]
fn strands_meet_the_parity_checks_of_the_spec() {
    for (data, parity, payload) in
        [(1, 1, 2), (5, 2, 4), (6, 4, 34), (6, 4, 62), (3, 16, 64), (37, 8, 70), (9, 4, 510)]
    {
        let pool = Pool::new(data, parity, payload, 1);
        for column in 0..payload / 2 {
            let mut terms = pool.column(column);
            for _ in 0..parity {
                assert_eq!(terms.iter().fold(0, |sum, (_, term)| sum ^ term), 0);
                terms.iter_mut().for_each(|(point, term)| *term = plain::mul(*term, *point));
            }
        }
    }
}

#[test]
fn the_erasure_formula_of_the_spec_restores_any_strand() {
    let (data, parity) = (11, 5);
    let pool = Pool::new(data, parity, 6, 2);
    let mut known = pool.column(1);
    Rng::with_seed(3).shuffle(&mut known);
    let lost = known.split_off(data as usize);
    let unknown: Vec<u16> = lost.iter().map(|&(point, _)| point).chain((5..8).map(plain::element)).collect();
    for (u, symbol) in lost {
        let product = |x: u16| unknown.iter().filter(|&&v| v != u).fold(1, |all, v| plain::mul(all, x ^ v));
        let sum = known.iter().fold(0, |sum, &(x, c)| sum ^ plain::mul(c, product(x)));
        assert_eq!(plain::mul(sum, plain::inverse(product(u))), symbol);
    }
}

#[test]
fn matches_the_vector_of_the_spec() {
    let mut parity = Vec::new();
    let geometry = Geometry { blocks: 1, data: 3, parity: 3, payload: 4 };
    ParityEncoder::new(&geometry).encode(&[b"strand pack!"], std::slice::from_mut(&mut parity));
    assert_eq!(parity, crate::format::tests::hex("bf 5d de ce b7 ed 95 ca e9 ce 11 5e"));
    assert_eq!((plain::element(6), plain::mul(0xacca, 0x3c0e)), (0x90c4, 0xbaf5));
}

#[test]
fn any_data_many_strands_suffice_and_fewer_do_not() {
    for (data, parity, payload) in [(1, 0, 2), (7, 0, 30), (1, 1, 2), (9, 1, 30), (1, 40, 66), (300, 90, 32)]
    {
        Pool::new(data, parity, payload, 4).lose(parity).assert_solved(Persistence::Quick);
        assert_eq!(Pool::new(data, parity, payload, 4).lose(parity + 1).solve(Persistence::Full), None);
    }
}

#[test]
fn lost_strands_come_back_however_much_of_a_vector_they_fill() {
    for payload in (2..=130).step_by(2) {
        Pool::new(7, 4, payload, 4).lose(4).assert_solved(Persistence::Quick);
    }
}

#[test]
fn random_wrong_strands_cost_little_more_than_missing_ones() {
    for (seed, (data, parity, payload)) in
        (0..).zip([(1, 9, 8), (20, 7, 4), (650, 195, 30), (200, 300, 26), (64, 64, 2), (90, 130, 200)])
    {
        for lost in [0, parity / 3] {
            let columns = payload as u32 / 2;
            let wrong = (parity - lost - 1) * columns / (columns + 1);
            let pool = Pool::new(data, parity, payload, seed).lose(lost).spoil(wrong, 200, at_random);
            pool.assert_solved(Persistence::Full);
        }
    }
}

#[test]
fn half_the_surplus_is_corrected_whatever_the_values() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let (data, parity, payload) = (rng.u32(1..80), rng.u32(2..80), 2 * rng.usize(1..60));
        let lost = rng.u32(..parity);
        let pool =
            Pool::new(data, parity, payload, seed).lose(lost).spoil((parity - lost) / 2, 200, in_last_bit);
        pool.assert_solved(Persistence::Quick);
        pool.assert_solved(Persistence::Full);
    }
}

#[test]
fn the_strand_at_point_zero_can_be_the_wrong_one() {
    let mut pool = Pool::new(6, 3, 8, 5);
    pool.intact = vec![6, 2];
    let pool = pool.lose(1).spoil(1, 200, at_random);
    assert_eq!(pool.solve(Persistence::Quick).unwrap().wrong, [6]);
}

#[test]
fn distrusted_wrong_strands_cost_no_more_than_missing_ones() {
    Pool::new(9, 1, 30, 6).spoil(1, 1, at_random).assert_solved(Persistence::Quick);
    Pool::new(100, 30, 30, 6).spoil(30, 1, in_last_bit).assert_solved(Persistence::Quick);
    let pool = Pool::new(2000, 3000, 30, 6).spoil(1500, 1, at_random).spoil(300, 200, at_random);
    pool.assert_solved(Persistence::Quick);
}

#[test]
fn too_many_wrong_strands_give_no_block() {
    assert_eq!(Pool::new(5, 0, 8, 7).spoil(1, 200, at_random).solve(Persistence::Full), None);
    assert_eq!(Pool::new(100, 30, 30, 7).spoil(31, 200, at_random).solve(Persistence::Full), None);
    assert_eq!(Pool::new(100, 30, 30, 7).spoil(130, 200, at_random).solve(Persistence::Full), None);
}

#[test]
fn full_effort_goes_past_the_reach_of_quick() {
    let pool = Pool::new(1000, 1500, 30, 8).spoil(1400, 200, at_random);
    assert_eq!(pool.solve(Persistence::Quick), None);
    pool.assert_solved(Persistence::Full);
}

#[test]
fn the_extreme_geometries_are_solved() {
    let (data, parity) = (Geometry::MAX_DATA, Geometry::MAX_PARITY);
    Pool::new(data, parity, 2, 9)
        .lose(parity - 100)
        .spoil(50, 200, in_last_bit)
        .assert_solved(Persistence::Full);
    Pool::new(1, parity, 4, 9).lose(parity - 30).spoil(15, 200, in_last_bit).assert_solved(Persistence::Full);
    Pool::new(data, 2, 510, 9).spoil(1, 200, in_last_bit).assert_solved(Persistence::Quick);
}

#[test]
fn a_solver_and_an_encoder_serve_block_after_block() {
    let geometry = Pool::new(50, 20, 30, 0).geometry;
    let (mut solver, mut encoder, mut parity) =
        (Solver::new(&geometry), ParityEncoder::new(&geometry), vec![1]);
    for seed in 0..4 {
        let pool = Pool::new(50, 20, 30, seed);
        encoder.encode(&[&pool.block], std::slice::from_mut(&mut parity));
        assert_eq!(parity, pool.payloads[geometry.block_len()..]);
        let pool = pool.lose(5).spoil(if seed % 2 == 0 { 16 } else { 12 }, 200, at_random);
        let solution =
            solver.solve(&pool.payloads, &pool.weights, Persistence::Full, |block| block == pool.block);
        assert_eq!(solution.map(|solution| solution.wrong), (seed % 2 == 1).then_some(pool.wrong));
    }
}

#[test]
fn two_blocks_at_once_get_the_parity_of_each_alone() {
    let mut rng = fastrand::Rng::with_seed(9);
    for payload in [2, 18, 30, 32] {
        let geometry = Geometry { blocks: 2, data: 37, parity: 11, payload };
        let blocks = [(); 2].map(|()| (0..geometry.block_len()).map(|_| rng.u8(..)).collect::<Vec<u8>>());
        let (mut encoder, mut together) = (ParityEncoder::new(&geometry), [Vec::new(), Vec::new()]);
        encoder.encode(&blocks, &mut together);
        for (block, together) in blocks.iter().zip(together) {
            let mut alone = [Vec::new()];
            encoder.encode(&[block], &mut alone);
            assert_eq!(alone, [together]);
        }
    }
}
