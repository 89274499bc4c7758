//! Quaternary words as two bit planes, on which φ_k and its inverse take 64 symbols a step.

use std::ops::IndexMut;

use crate::support::bits;
use crate::support::simd::Cpu;

/// Symbol i is bit i of `low` plus twice bit i of `high`. Bits past `len` are zero, and so is a last spare word.
///
/// With arrays for storage every loop has a constant length, which is worth a factor of two.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Planes<S = Vec<u64>> {
    pub(crate) low: S,
    pub(crate) high: S,
    len: usize,
}

pub(crate) trait Storage: AsRef<[u64]> + AsMut<[u64]> + IndexMut<usize, Output = u64> {}
impl<S: AsRef<[u64]> + AsMut<[u64]> + IndexMut<usize, Output = u64>> Storage for S {}

impl<const W: usize> Planes<[u64; W]> {
    /// `W` must be at least [`bits::padded_words`].
    #[inline(always)]
    pub(super) fn fixed(len: usize) -> Self {
        Self { low: [0; W], high: [0; W], len }
    }
}

impl Planes {
    /// Keeps the symbols only if the length stays.
    #[inline(always)]
    pub(crate) fn set_len(&mut self, len: usize) {
        if len != self.len || self.low.is_empty() {
            for plane in [&mut self.low, &mut self.high] {
                plane.clear();
                plane.resize(bits::padded_words(len), 0);
            }
            self.len = len;
        }
    }

    /// The words that [`Self::store`] appends for so many symbols.
    pub(crate) const fn stored_words(len: usize) -> usize {
        bits::padded_words(len) - 1
    }

    /// Appends the low and high bits of each word.
    #[inline(always)]
    pub(crate) fn store(&self, out: &mut Vec<[u64; 2]>) {
        out.extend(self.low[..self.words()].iter().zip(&self.high).map(|(&low, &high)| [low, high]));
    }

    /// Takes what [`Self::store`] kept of a word of the same length.
    #[inline(always)]
    pub(crate) fn load(&mut self, stored: &[[u64; 2]]) {
        for ((low, high), pair) in self.low.iter_mut().zip(&mut self.high).zip(stored) {
            [*low, *high] = *pair;
        }
    }

    /// Takes the low two bits of each byte.
    #[inline(always)]
    pub(crate) fn read<C: Cpu>(&mut self, cpu: C, symbols: &[u8]) {
        self.set_len(symbols.len());
        let words = self.words();
        for (word, (low, high)) in self.low[..words].iter_mut().zip(&mut self.high).enumerate() {
            let [first, second] =
                [planes_at(cpu, symbols, 64 * word), planes_at(cpu, symbols, 64 * word + 32)];
            *low = u64::from(first[0]) | u64::from(second[0]) << 32;
            *high = u64::from(first[1]) | u64::from(second[1]) << 32;
        }
    }

    #[inline(always)]
    pub(crate) fn set_to_reverse_complement(&mut self, strand: &Self) {
        self.set_len(strand.len);
        reverse_inverted(&strand.low, strand.len, &mut self.low[..strand.words()]);
        reverse_inverted(&strand.high, strand.len, &mut self.high[..strand.words()]);
    }
}

impl<S: Storage> Planes<S> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// All but the spare one.
    #[inline(always)]
    pub(crate) fn words(&self) -> usize {
        self.low.as_ref().len().saturating_sub(1)
    }

    /// `other` must have the same length.
    #[inline(always)]
    pub(super) fn copy_from<T: Storage>(&mut self, other: &Planes<T>) {
        for word in 0..self.words().min(other.words()) {
            (self.low[word], self.high[word]) = (other.low[word], other.high[word]);
        }
    }

    #[inline(always)]
    pub(super) fn weight(&self) -> usize {
        (0..self.words()).map(|word| self.support(word).count_ones() as usize).sum()
    }

    /// Writes the letters to `out`, in whole words of 64.
    #[inline(always)]
    pub(crate) fn write_letters<C: Cpu>(&self, cpu: C, out: &mut [u8]) {
        let words = self.low.as_ref().iter().zip(self.high.as_ref());
        for (letters, (&low, &high)) in out.as_chunks_mut::<64>().0.iter_mut().zip(words) {
            letters[..32].copy_from_slice(&cpu.letters_of(low as u32, high as u32));
            letters[32..].copy_from_slice(&cpu.letters_of((low >> 32) as u32, (high >> 32) as u32));
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, at: usize) -> u8 {
        (self.low[at / 64] >> (at % 64) & 1 | (self.high[at / 64] >> (at % 64) & 1) << 1) as u8
    }

    pub(crate) fn to_symbols(&self) -> Vec<u8> {
        (0..self.len).map(|at| self.get(at)).collect()
    }

    /// ORs in up to 64 symbols.
    #[inline(always)]
    pub(super) fn put_many(&mut self, at: usize, low: u64, high: u64) {
        bits::or(self.low.as_mut(), at, low);
        bits::or(self.high.as_mut(), at, high);
    }

    /// The 64 symbols from `at` on, as their low and their high bits.
    #[inline(always)]
    pub(super) fn window(&self, at: usize) -> (u64, u64) {
        (bits::window(self.low.as_ref(), at), bits::window(self.high.as_ref(), at))
    }

    /// ORs in, from the start, the symbols of `from` at the places that `marks` gives for each of its words.
    #[inline(always)]
    pub(super) fn gather<C: Cpu, T: Storage>(
        &mut self,
        cpu: C,
        from: &Planes<T>,
        marks: impl Fn(usize) -> u64,
    ) {
        let mut taken = 0;
        for word in 0..from.words() {
            let marked = marks(word);
            let [low, high] = cpu.extract([from.low[word], from.high[word]], marked);
            self.put_many(taken, low, high);
            taken += marked.count_ones() as usize;
        }
    }

    /// Puts `symbols`, in order, at the places that the low plane marks.
    #[inline(always)]
    pub(super) fn spread<C: Cpu, T: Storage>(&mut self, cpu: C, symbols: &Planes<T>) {
        let mut taken = 0;
        for word in 0..self.words() {
            let marked = self.low[word];
            [self.low[word], self.high[word]] = cpu.deposit(symbols.window(taken).into(), marked);
            taken += marked.count_ones() as usize;
        }
    }

    /// Symbols `32 * index` onwards: 32 low bits, then 32 high bits.
    #[inline(always)]
    pub(crate) fn chunk(&self, index: usize) -> u64 {
        let shift = index % 2 * 32;
        self.low[index / 2] >> shift & 0xffff_ffff | self.high[index / 2] >> shift << 32
    }

    /// The non-zero symbols of one word.
    #[inline(always)]
    pub(crate) fn support(&self, word: usize) -> u64 {
        self.low[word] | self.high[word]
    }

    /// Applies φ_k in place.
    #[inline(always)]
    pub(crate) fn differentiate(&mut self, k: usize) {
        let (mut low_carry, mut high_carry) = (0, 0);
        for word in 0..self.words() {
            let (low, high) = (self.low[word], self.high[word]);
            let (low_before, high_before) = (low << k | low_carry, high << k | high_carry);
            (low_carry, high_carry) = (low >> (64 - k), high >> (64 - k));
            let mask = bits::word_mask(self.len, word);
            self.low[word] = (low ^ low_before) & mask;
            self.high[word] = (high ^ high_before ^ (!low & low_before)) & mask;
        }
    }

    /// Applies the inverse of φ_k in place.
    #[inline(always)]
    pub(crate) fn accumulate<C: Cpu>(&mut self, cpu: C, k: usize) {
        let (mut low_carry, mut high_carry) = (0, 0);
        for word in 0..self.words() {
            let low = strided_parity(cpu, self.low[word] ^ low_carry, k);
            let carries = self.low[word] & (low << k | low_carry);
            let high = strided_parity(cpu, self.high[word] ^ carries ^ high_carry, k);
            (low_carry, high_carry) = (low >> (64 - k), high >> (64 - k));
            let mask = bits::word_mask(self.len, word);
            (self.low[word], self.high[word]) = (low & mask, high & mask);
        }
    }
}

/// Bits 0 to 3 of the 32 bytes from `at` on, as planes; bytes past the end count as zero.
#[inline(always)]
pub(crate) fn planes_at<C: Cpu>(cpu: C, bytes: &[u8], at: usize) -> [u32; 4] {
    if at >= bytes.len() {
        return [0; 4];
    }
    if let Some(whole) = bytes[at..].first_chunk() {
        return cpu.planes_of(whole);
    }
    if let Some(last) = bytes.last_chunk() {
        let overlap = at + 32 - bytes.len();
        let [a, b, c, d] = cpu.planes_of(last);
        return [a >> overlap, b >> overlap, c >> overlap, d >> overlap];
    }
    let mut padded = [0; 32];
    padded[..bytes.len() - at].copy_from_slice(&bytes[at..]);
    cpu.planes_of(&padded)
}

/// Fills `out` with the first `len` bits of `plane`, inverted and last first.
#[inline(always)]
pub(crate) fn reverse_inverted(plane: &[u64], len: usize, out: &mut [u64]) {
    for (word, to) in out.iter_mut().enumerate() {
        let end = len.saturating_sub(64 * word);
        *to = match (end / 64, end % 64) {
            (0, 0) => 0,
            (0, rest) => (!plane[0]).reverse_bits() >> (64 - rest),
            (whole, 0) => (!plane[whole - 1]).reverse_bits(),
            (whole, rest) => (!(plane[whole - 1] >> rest | plane[whole] << (64 - rest))).reverse_bits(),
        };
    }
}

/// Bit i becomes the parity of bits i, i - k, i - 2k and so on.
#[inline(always)]
fn strided_parity<C: Cpu>(cpu: C, mut bits: u64, k: usize) -> u64 {
    if k == 1 {
        return cpu.running_parity(bits);
    }
    let mut stride = k;
    while stride < 64 {
        bits ^= bits << stride;
        stride *= 2;
    }
    bits
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::bases;
    use crate::support::simd::Plain;

    fn planes(symbols: &[u8]) -> Planes {
        let mut planes = Planes::default();
        planes.read(Plain, symbols);
        planes
    }

    #[test]
    fn the_transform_on_planes_equals_the_plain_one() {
        let mut rng = fastrand::Rng::with_seed(2);
        for k in 1..=32 {
            for len in [5, 64, 128, rng.usize(33..300)] {
                let strand: Vec<u8> = (0..len).map(|_| rng.u8(..4)).collect();
                let mut word = planes(&strand);
                word.differentiate(k);
                assert_eq!(word, planes(&crate::code::phi(&strand, 4, k).unwrap()));
                word.accumulate(Plain, k);
                assert_eq!(word.to_symbols(), strand);
                word.set_to_reverse_complement(&planes(&strand));
                assert_eq!(word, planes(&bases::reverse_complement(&strand)));
            }
        }
    }
}
