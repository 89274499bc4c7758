//! Messages to data strands, and exact data strands back to messages.

use super::message::{Messages, Parts};
use super::{Layout, Planes, Tree, guards};
use crate::code::{Compositions, PaddedRuns, PowerSums};
use crate::simd::Cpu;
use crate::{Error, Result, bits};

/// The tables for one archive's data strands.
#[derive(Clone, Debug)]
pub(crate) struct Codec {
    layout: Layout,
    messages: Messages,
    runs: Compositions,
    pub(super) sidon: Option<PowerSums>,
    /// A bit for each non-zero symbol.
    pub(super) guard_flags: Vec<u64>,
    guard_key: u64,
    class_key: u64,
}

/// Buffers for one thread's use of a [`Codec`].
#[derive(Clone, Debug)]
pub(crate) struct Workspace {
    /// φ_k of the strand.
    pub(super) word: Planes,
    pub(super) parts: Parts,
    /// The word's non-zero places, and a set bit past its end.
    support: Vec<u64>,
    guard_places: Vec<u64>,
    expected: Planes,
    runs: PaddedRuns,
    blocks: Vec<u8>,
    /// Scratch planes for counting runs.
    run_ends: [Vec<u64>; 2],
    pub(super) class: Vec<u8>,
    pub(super) received_runs: Vec<u32>,
    pub(super) received: Planes,
    /// The payload of the strand last decoded.
    pub(crate) payload: Vec<u8>,
}

impl Codec {
    pub(crate) fn new(layout: Layout) -> Result<Self> {
        let shape = layout.shape;
        let runs = Compositions::new(shape.weight + 1, shape.zeros(), shape.cap)?;
        let fields = layout.fields(runs.count());
        let fields =
            fields.ok_or_else(|| Error::parameter("layout", "the payload does not fit the strand"))?;
        let mut guard_flags = vec![0; bits::padded_words(shape.weight)];
        for (index, flag) in layout.guard_flags().into_iter().enumerate() {
            bits::or(&mut guard_flags, index, flag.into());
        }
        Ok(Self {
            layout,
            messages: Messages::new(&layout, fields),
            runs,
            sidon: shape.t.map(|t| PowerSums::new(shape.weight, t)).transpose()?,
            guard_flags,
            guard_key: bits::random(layout.archive_id.into(), 2),
            class_key: bits::random(layout.archive_id.into(), 3),
        })
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(crate) fn tree(&self) -> Tree {
        Tree::new(self.layout.shape, self.layout.guard_flags(), self.guard_key)
    }

    /// The chance that a word which passes every guard is a strand, as a negative natural logarithm.
    pub(crate) fn final_check_nats(&self) -> f32 {
        let unused_tags =
            self.messages.fields.tags as f64 / (self.layout.slots as f64 * f64::from(self.layout.salts));
        (self.layout.shape.class_symbols() as f64 * 3f64.ln() + unused_tags.ln()) as f32
    }

    pub(crate) fn workspace(&self) -> Workspace {
        let shape = self.layout.shape;
        let words = vec![0; bits::padded_words(shape.length + 1)];
        Workspace {
            word: Planes::zeroed(shape.length),
            parts: self.messages.parts(shape.class_symbols()),
            support: words.clone(),
            guard_places: words.clone(),
            expected: Planes::zeroed(shape.length),
            runs: PaddedRuns::new(shape.weight + 1),
            blocks: vec![0; shape.weight + 1],
            run_ends: [words.clone(), words],
            class: vec![0; shape.class_symbols()],
            received_runs: Vec::new(),
            received: Planes::default(),
            payload: vec![0; self.layout.payload],
        }
    }

    /// The strand for a message, before screening.
    #[inline(always)]
    pub(crate) fn encode<'a, C: Cpu>(
        &self,
        cpu: C,
        (slot, salt): (u64, u32),
        payload: &[u8],
        work: &'a mut Workspace,
    ) -> &'a Planes {
        self.messages.split(slot, salt, payload, &mut work.parts);
        bits::clear(&mut work.support);
        self.runs.write_support(&work.parts.rank, &mut work.support);
        if let Some(sidon) = &self.sidon {
            self.count_runs(cpu, work);
            self.write_class(sidon, work);
            let mut offsets = self.class_offsets(&work.parts.symbols);
            for (index, digit) in work.class.iter().enumerate() {
                let symbol = [1, 2, 3, 1, 2][usize::from(digit + next_digit(&mut offsets))];
                work.parts.symbols.put(self.messages.fields.data_symbols + index, symbol);
            }
        }
        let Workspace { word, parts: Parts { symbols, .. }, support, guard_places, .. } = work;
        let (mut placed, mut taken) = (0, 0);
        for index in 0..word.words() {
            let support = support[index] & bits::word_mask(word.len(), index);
            guard_places[index] = cpu.deposit(bits::window(&self.guard_flags, placed), support);
            let free = support ^ guard_places[index];
            word.low[index] = cpu.deposit(bits::window(&symbols.low, taken), free) | guard_places[index];
            word.high[index] = cpu.deposit(bits::window(&symbols.high, taken), free);
            placed += support.count_ones() as usize;
            taken += free.count_ones() as usize;
        }
        guards::fill(word, guard_places, self.guard_key);
        word.accumulate(self.layout.shape.k);
        word
    }

    /// The slot of an exact strand. Its payload is left in the workspace.
    #[inline(always)]
    pub(crate) fn decode<C: Cpu>(&self, cpu: C, strand: &Planes, work: &mut Workspace) -> Option<u64> {
        if strand.len() != self.layout.shape.length {
            return None;
        }
        work.word.set_to_differences(strand, self.layout.shape.k);
        self.decode_word(cpu, work)
    }

    #[inline(always)]
    pub(super) fn decode_word<C: Cpu>(&self, cpu: C, work: &mut Workspace) -> Option<u64> {
        if weight_of(&work.word) != self.layout.shape.weight {
            return None;
        }
        self.gather_symbols(cpu, &work.word, &mut work.parts.symbols);
        let Workspace { word, support, guard_places, expected, .. } = work;
        bits::clear(support);
        let mut placed = 0;
        for index in 0..word.words() {
            support[index] = word.support(index);
            guard_places[index] = cpu.deposit(bits::window(&self.guard_flags, placed), support[index]);
            expected.low[index] = word.low[index] | guard_places[index];
            expected.high[index] = word.high[index] & !guard_places[index];
            placed += support[index].count_ones() as usize;
        }
        bits::or(support, word.len(), 1);
        guards::fill(expected, guard_places, self.guard_key);
        let differs =
            |index: usize| expected.low[index] ^ word.low[index] | expected.high[index] ^ word.high[index];
        if (0..word.words()).fold(0, |any, index| any | differs(index)) != 0 || !self.count_runs(cpu, work) {
            return None;
        }
        if let Some(sidon) = &self.sidon {
            self.write_class(sidon, work);
            let stated = self.stated_class(&work.parts.symbols);
            if work.class.iter().zip(stated).fold(0, |any, (digit, stated)| any | digit ^ stated) != 0 {
                return None;
            }
        }
        bits::clear(&mut work.parts.rank);
        self.runs.write_rank(&work.runs, &mut work.parts.rank);
        self.messages.join(&mut work.parts, &mut work.payload)
    }

    /// Collects the data and class symbols of a word of the right weight and any length.
    #[inline(always)]
    pub(super) fn gather_symbols<C: Cpu>(&self, cpu: C, word: &Planes, symbols: &mut Planes) {
        symbols.clear();
        let (mut placed, mut taken) = (0, 0);
        for index in 0..word.words() {
            let support = word.support(index);
            let free = cpu.deposit(!bits::window(&self.guard_flags, placed), support);
            bits::or(&mut symbols.low, taken, cpu.extract(word.low[index], free));
            bits::or(&mut symbols.high, taken, cpu.extract(word.high[index], free));
            placed += support.count_ones() as usize;
            taken += free.count_ones() as usize;
        }
    }

    /// The digits of the class that a word says it is in.
    #[inline(always)]
    pub(super) fn stated_class(&self, symbols: &Planes) -> impl Iterator<Item = u8> {
        let mut offsets = self.class_offsets(symbols);
        (self.messages.fields.data_symbols..symbols.len())
            .map(move |at| [0, 1, 2, 0, 1, 2][usize::from(symbols.get(at) + 2 - next_digit(&mut offsets))])
    }

    /// The class is stated with an offset that hashes the data symbols. Duplications cannot change it, and it
    /// makes the class symbols a check on the whole word instead of on its runs alone.
    #[inline(always)]
    fn class_offsets(&self, symbols: &Planes) -> u64 {
        let count = self.messages.fields.data_symbols;
        (0..count.div_ceil(32)).fold(self.class_key, |hash, index| {
            let mask = bits::low_mask((count - 32 * index).min(32));
            bits::mix(hash ^ symbols.chunk(index) & (mask | mask << 32))
        })
    }

    #[inline(always)]
    fn write_class(&self, sidon: &PowerSums, work: &mut Workspace) {
        let Workspace { runs, blocks, class, .. } = work;
        let runs = &runs.0[..blocks.len()];
        if self.layout.shape.k == 1 {
            return sidon.write_class(runs, 3, class);
        }
        blocks.iter_mut().zip(runs).for_each(|(to, run)| *to = run / self.layout.shape.k as u8);
        sidon.write_class(blocks, 3, class);
    }

    /// Works out the zero runs from the support; false if one is over the cap.
    #[inline(always)]
    fn count_runs<C: Cpu>(&self, cpu: C, work: &mut Workspace) -> bool {
        let Workspace { support, runs, run_ends: [after_zeros, longer], .. } = work;
        let words = (self.layout.shape.length + 1).div_ceil(64);
        let chunks = runs.0.as_chunks_mut::<32>().0;
        let mut too_long = 0;
        for level in 0..=self.layout.shape.cap {
            // Bit i of `after_zeros`: more than `level` zeros come just before place i.
            let (mut carry, mut counted) = (0, 0);
            too_long = 0;
            bits::clear(longer);
            for index in 0..words {
                let zeros = if level == 0 { !support[index] } else { !support[index] & after_zeros[index] };
                after_zeros[index] = zeros << 1 | carry;
                carry = zeros >> 63;
                too_long |= after_zeros[index] & support[index];
                bits::or(longer, counted, cpu.extract(after_zeros[index], support[index]));
                counted += support[index].count_ones() as usize;
            }
            for (index, chunk) in chunks.iter_mut().enumerate() {
                if level == 0 {
                    *chunk = [0; 32];
                }
                cpu.add_bits(chunk, (longer[index / 2] >> (index % 2 * 32)) as u32);
            }
        }
        too_long == 0
    }
}

#[inline(always)]
pub(super) fn weight_of(word: &Planes) -> usize {
    (0..word.words()).map(|index| word.support(index).count_ones() as usize).sum()
}

/// The next ternary digit of a hash read as a fraction.
#[inline(always)]
pub(super) fn next_digit(hash: &mut u64) -> u8 {
    let digit = bits::scale(*hash, 3) as u8;
    *hash = hash.wrapping_mul(3);
    digit
}
