//! The shortest linear recurrence that many sequences share.
//!
//! This is Berlekamp–Massey with one earlier state kept for each sequence. A state also keeps its
//! discrepancies in all sequences, so those of a position are summed once and then only updated.

use bytemuck::Pod;
use reed_solomon_simd::engine::{DefaultEngine, Engine};

use super::field::{Field, LANES, Lanes};

/// The sequences that are worked on side by side, in one vector.
const GROUP: usize = 16;
type Group = [u16; GROUP];
/// How much of a polynomial is scaled at a time, so that it stays in the first cache.
const TILE: usize = 64;

/// Sequences of one length, stored sixteen side by side.
pub(super) struct Sequences {
    len: usize,
    groups: Vec<Vec<Group>>,
}

impl Sequences {
    pub(super) fn zeroed(count: usize, len: usize) -> Self {
        Self { len, groups: vec![vec![[0; GROUP]; len]; count.div_ceil(GROUP)] }
    }

    pub(super) fn add(&mut self, sequence: usize, position: usize, value: u16) {
        self.groups[sequence / GROUP][position][sequence % GROUP] ^= value;
    }
}

/// The recurrence as it was when a sequence last made it longer.
struct Earlier {
    polynomial: Vec<Lanes>,
    length: usize,
    position: usize,
    discrepancies: Vec<u16>,
}

/// Coefficients from the constant one up, split into bytes so that any shift is a plain offset.
struct Connection {
    low: Vec<u8>,
    high: Vec<u8>,
    length: usize,
}

/// The monic characteristic polynomial of the recurrence, constant coefficient first.
pub(super) fn shortest(sequences: &Sequences, engine: &DefaultEngine) -> Vec<u16> {
    let field = Field::new();
    let room = sequences.len + 1 + LANES;
    let mut current = Connection { low: vec![0; room], high: vec![0; room], length: 0 };
    current.low[0] = 1;
    let mut states: Vec<Option<Earlier>> = (0..sequences.groups.len() * GROUP).map(|_| None).collect();
    let mut tile = [[0; 64]; TILE];
    for position in 0..sequences.len {
        let mut discrepancies: Vec<u16> =
            sequences.groups.iter().flat_map(|group| current.apply(&group[..=position], field)).collect();
        for (sequence, state) in states.iter_mut().enumerate() {
            if discrepancies[sequence] == 0 {
                continue;
            }
            let needed = state.as_ref().map_or(position + 1, |old| position - old.position + old.length);
            let replacement = (needed > current.length).then(|| Earlier {
                polynomial: current.to_lanes(),
                length: current.length,
                position,
                discrepancies: discrepancies.clone(),
            });
            if let Some(old) = state {
                let factor = field.log_ratio(discrepancies[sequence], old.discrepancies[sequence]);
                current.add_scaled(&old.polynomial, factor, position - old.position, engine, &mut tile);
                for (own, &other) in discrepancies.iter_mut().zip(&old.discrepancies).skip(sequence) {
                    *own ^= field.scale(other, factor);
                }
            }
            if replacement.is_some() {
                (*state, current.length) = (replacement, needed);
            }
            if current.length > position {
                // A recurrence this long says nothing about this position.
                break;
            }
        }
    }
    (0..=current.length).rev().map(|i| u16::from_le_bytes([current.low[i], current.high[i]])).collect()
}

impl Connection {
    /// The sum of coefficient j times the j-th term from the end. Terms are first added up by the
    /// bytes of their coefficients, which leaves 16 products a sequence however long the sum is.
    fn apply(&self, terms: &[Group], field: Field) -> Group {
        let mut buckets = [[[0; GROUP]; 256]; 2];
        for ((&low, &high), term) in self.low[..=self.length].iter().zip(&self.high).zip(terms.iter().rev()) {
            add(&mut buckets[0][usize::from(low)], *term);
            add(&mut buckets[1][usize::from(high)], *term);
        }
        let mut sum = [0; GROUP];
        for (byte, buckets) in buckets.iter_mut().enumerate() {
            for bit in (0..8).rev() {
                let (without, with) = buckets[..2 << bit].split_at_mut(1 << bit);
                let mut plane = [0; GROUP];
                for (without, with) in without.iter_mut().zip(with) {
                    add(&mut plane, *with);
                    add(without, *with);
                }
                let log = field.log(1 << (8 * byte + bit));
                add(&mut sum, plane.map(|value| field.scale(value, log)));
            }
        }
        sum
    }

    /// Adds `other` times z^shift times the element whose logarithm is `factor`.
    fn add_scaled(
        &mut self,
        other: &[Lanes],
        factor: u16,
        shift: usize,
        engine: &DefaultEngine,
        tile: &mut [Lanes],
    ) {
        let low = self.low[shift..].as_chunks_mut::<LANES>().0.chunks_mut(TILE);
        let high = self.high[shift..].as_chunks_mut::<LANES>().0.chunks_mut(TILE);
        for ((part, low), high) in other.chunks(TILE).zip(low).zip(high) {
            let scaled = &mut tile[..part.len()];
            scaled.copy_from_slice(part);
            engine.mul(scaled, factor);
            for ((lanes, low), high) in scaled.iter().zip(low).zip(high) {
                let [low_term, high_term]: [[u8; LANES]; 2] = bytemuck::cast(*lanes);
                add(low, low_term);
                add(high, high_term);
            }
        }
    }

    fn to_lanes(&self) -> Vec<Lanes> {
        let pairs = self.low.as_chunks::<LANES>().0.iter().zip(self.high.as_chunks::<LANES>().0);
        pairs.take(self.length / LANES + 1).map(|(low, high)| bytemuck::cast([*low, *high])).collect()
    }
}

/// Adds 32 bytes as four words, which compiles to vector code.
#[inline(always)]
fn add<T: Pod>(sum: &mut T, term: T) {
    let (a, b): ([u64; 4], [u64; 4]) = (bytemuck::cast(*sum), bytemuck::cast(term));
    *sum = bytemuck::cast([a[0] ^ b[0], a[1] ^ b[1], a[2] ^ b[2], a[3] ^ b[3]]);
}
