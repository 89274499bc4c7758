//! Messages to data strands, and exact data strands back to messages.

use super::guards::Guards;
use super::message::{Messages, Symbols};
use super::planes::Storage;
use super::{Layout, MAX_K, MAX_LENGTH, MAX_T, Planes, Tree};
use crate::code::{Compositions, PaddedRuns, PowerSums, Registers};
use crate::support::bits;
use crate::support::bits::next_digit;
use crate::support::simd::{Cpu, with_cpu};
use crate::{Error, Result};

/// Strands that are encoded together, stage by stage.
pub(crate) const BATCH: usize = 8;
const MOST_WORDS: usize = bits::padded_words(MAX_LENGTH);
/// The longest read whose class is asked for has t duplications.
const MOST_RECEIVED_WORDS: usize = bits::padded_words(MAX_LENGTH + MAX_T * MAX_K);

/// Calls a method whose planes are the smallest arrays that hold a strand.
macro_rules! sized {
    ($codec:ident.$method:ident($($argument:expr),*)) => {
        match bits::padded_words($codec.layout.shape.length) {
            ..=3 => $codec.$method::<_, 3>($($argument),*),
            4 => $codec.$method::<_, 4>($($argument),*),
            5..=6 => $codec.$method::<_, 6>($($argument),*),
            7..=14 => $codec.$method::<_, 14>($($argument),*),
            _ => $codec.$method::<_, MOST_WORDS>($($argument),*),
        }
    };
}

/// A slot and a salt, and a payload.
pub(crate) type Message<'a> = ((u64, u32), &'a [u8]);

/// The tables for one archive's data strands.
#[derive(Clone, Debug)]
pub(crate) struct Codec {
    layout: Layout,
    messages: Messages,
    runs: Compositions,
    pub(super) sidon: Option<PowerSums>,
    class_symbols: usize,
    /// A bit for each non-zero symbol.
    guard_flags: [u64; MOST_WORDS],
    /// A bit for each position.
    positions: [u64; MOST_WORDS],
    /// The data symbols within each chunk of the symbols that are no guards.
    data_masks: Vec<u64>,
    guards: Guards,
    class_key: u64,
}

/// Buffers for one thread's use of a [`Codec`].
#[derive(Clone, Debug)]
pub(crate) struct Workspace {
    /// The strand last repaired.
    pub(crate) strand: Planes,
    pub(super) encoded: Vec<Planes>,
    /// The payload and the salt of the strand last decoded.
    pub(crate) payload: Vec<u8>,
    pub(crate) salt: u16,
    registers: Vec<Registers>,
    runs: Vec<PaddedRuns>,
    blocks: Vec<u8>,
    pub(super) classes: Vec<Vec<u8>>,
    pub(super) received_runs: Vec<u32>,
    pub(super) received: Planes,
    pub(super) received_symbols: Planes,
}

impl Codec {
    pub(crate) fn new(layout: Layout) -> Result<Self> {
        let shape = layout.shape;
        let runs = Compositions::new(shape.weight + 1, shape.zeros(), shape.cap)?;
        let fields = layout.fields(runs.count());
        let fields =
            fields.ok_or_else(|| Error::parameter("layout", "the payload does not fit the strand"))?;
        let mut guard_flags = [0; MOST_WORDS];
        for (index, flag) in layout.guard_flags().into_iter().enumerate() {
            bits::or(&mut guard_flags, index, flag.into());
        }
        Ok(Self {
            layout,
            messages: Messages::new(&layout, fields),
            runs,
            sidon: shape.t.map(|t| PowerSums::new(shape.weight, t)).transpose()?,
            class_symbols: shape.class_symbols(),
            guard_flags,
            positions: std::array::from_fn(|word| bits::word_mask(shape.length, word)),
            data_masks: (1..=fields.data_symbols)
                .rev()
                .step_by(32)
                .map(|left| bits::low_mask(left.min(32)) * (1 << 32 | 1))
                .collect(),
            guards: Guards::new(bits::random(layout.archive_id.into(), 2), layout.guards, shape.length),
            class_key: bits::random(layout.archive_id.into(), 3),
        })
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(crate) fn tree(&self) -> Tree {
        Tree::new(self.layout.shape, self.layout.guard_flags(), self.guards.key)
    }

    /// The chance that a word which passes every guard is a strand, as a negative natural logarithm.
    pub(crate) fn final_check_nats(&self) -> f32 {
        let used_tags = self.layout.slots as f64 * f64::from(self.layout.salts);
        (self.class_symbols as f64 * 3f64.ln() + (self.messages.fields.tags as f64 / used_tags).ln()) as f32
    }

    /// All that a workspace depends on, in one word.
    #[inline(always)]
    pub(super) fn buffer_sizes(&self) -> u64 {
        let sizes =
            [self.layout.shape.length, self.layout.shape.weight, self.layout.payload, self.class_symbols];
        sizes.into_iter().fold(0, |word, size| word << 16 | size as u64)
    }

    pub(crate) fn workspace(&self) -> Workspace {
        self.workspace_for(BATCH)
    }

    /// Buffers for encoding so many strands at a time. Decoding needs those of one.
    pub(super) fn workspace_for(&self, strands: usize) -> Workspace {
        let runs = PaddedRuns::new(self.layout.shape.weight + 1);
        let mut strand = Planes::default();
        strand.set_len(self.layout.shape.length);
        Workspace {
            encoded: vec![strand.clone(); strands],
            strand,
            payload: vec![0; self.layout.payload],
            salt: 0,
            registers: vec![Registers::default(); strands],
            blocks: runs.0.clone(),
            runs: vec![runs; strands],
            classes: vec![vec![0; self.class_symbols]; strands],
            received_runs: Vec::new(),
            received: Planes::default(),
            received_symbols: Planes::default(),
        }
    }

    /// The strands for up to [`BATCH`] messages, before screening.
    pub(crate) fn encode<'a>(&self, messages: &[Message], work: &'a mut Workspace) -> &'a [Planes] {
        with_cpu!(|cpu| self.encode_on(cpu, messages, work));
        &work.encoded[..messages.len()]
    }

    /// The slot of an exact strand. Its payload is left in the workspace.
    pub(crate) fn decode(&self, strand: &Planes, work: &mut Workspace) -> Option<u64> {
        if strand.len() != self.layout.shape.length {
            return None;
        }
        with_cpu!(|cpu| self.decode_on(cpu, strand, work))
    }

    #[inline(always)]
    pub(super) fn encode_on<C: Cpu>(&self, cpu: C, messages: &[Message], work: &mut Workspace) {
        sized!(self.encode_sized(cpu, messages, work));
    }

    #[inline(always)]
    pub(super) fn decode_on<C: Cpu>(&self, cpu: C, strand: &Planes, work: &mut Workspace) -> Option<u64> {
        sized!(self.decode_sized(cpu, strand, work))
    }

    #[inline(always)]
    fn encode_sized<C: Cpu, const W: usize>(&self, cpu: C, messages: &[Message], work: &mut Workspace) {
        let (shape, data_symbols) = (self.layout.shape, self.messages.fields.data_symbols);
        let (mut ranks, mut supports) = ([[0; W]; BATCH], [[0; W]; BATCH]);
        let mut symbols = [(); BATCH].map(|()| Symbols::<W>::fixed(shape.length));
        let mut masked = [(0, [[0; W]; 2]); BATCH];
        for (&(tag, payload), (masked_tag, whitened)) in messages.iter().zip(&mut masked) {
            *masked_tag = self.messages.whiten(tag, payload, whitened);
        }
        for (((tag, whitened), rank), symbols) in
            masked[..messages.len()].iter().zip(&mut ranks).zip(&mut symbols)
        {
            self.messages.split(*tag, whitened, rank, symbols);
        }
        self.runs.write_supports(&ranks[..messages.len()], &mut supports, &mut work.registers);
        let supports = &supports[..messages.len()];
        if let Some(sidon) = &self.sidon {
            let Workspace { runs, blocks, classes, .. } = work;
            for (support, runs) in supports.iter().zip(&mut *runs) {
                self.count_runs(cpu, support, shape.cap, runs);
            }
            for (runs, class) in runs[..messages.len()].iter().zip(&mut *classes) {
                self.write_class(cpu, sidon, runs, blocks, class);
            }
            for (class, symbols) in classes[..messages.len()].iter().zip(&mut symbols) {
                let mut offsets = self.class_offsets(symbols);
                for (index, digits) in class.chunks(32).enumerate() {
                    let class = class_symbols(digits, &mut offsets);
                    symbols.put_many(data_symbols + 32 * index, class & 0xffff_ffff, class >> 32);
                }
            }
        }
        let mut guard_places = [[0; W]; BATCH];
        for (support, places) in supports.iter().zip(&mut guard_places) {
            *places = self.guard_places(cpu, W - 1, |index| support[index] & self.positions[index]);
        }
        // From here on, `symbols` holds whole words.
        for ((support, places), symbols) in supports.iter().zip(&guard_places).zip(&mut symbols) {
            *symbols = self.assemble(cpu, support, places, symbols);
        }
        for (word, places) in symbols[..messages.len()].iter_mut().zip(&guard_places) {
            self.guards.fill(word, places);
        }
        for (word, strand) in symbols[..messages.len()].iter_mut().zip(&mut work.encoded) {
            word.accumulate(cpu, shape.k);
            strand.copy_from(word);
        }
    }

    /// The word with these non-zero places: a 1 for each guard, and `symbols` between them.
    #[inline(always)]
    fn assemble<C: Cpu, const W: usize>(
        &self,
        cpu: C,
        support: &[u64; W],
        guard_places: &[u64; W],
        symbols: &Symbols<W>,
    ) -> Planes<[u64; W]> {
        let mut word = Planes::<[u64; W]>::fixed(self.layout.shape.length);
        for index in 0..W - 1 {
            word.low[index] = support[index] & self.positions[index] ^ guard_places[index];
        }
        word.spread(cpu, symbols);
        (0..W - 1).for_each(|index| word.low[index] |= guard_places[index]);
        word
    }

    #[inline(always)]
    fn decode_sized<C: Cpu, const W: usize>(
        &self,
        cpu: C,
        strand: &Planes,
        work: &mut Workspace,
    ) -> Option<u64> {
        let (shape, data_symbols) = (self.layout.shape, self.messages.fields.data_symbols);
        let mut word = Planes::<[u64; W]>::fixed(shape.length);
        word.copy_from(strand);
        word.differentiate(shape.k);
        if word.weight() != shape.weight {
            return None;
        }
        let guard_places: [u64; W] = self.guard_places(cpu, W - 1, |index| word.support(index));
        let (mut expected, mut support) = (Planes::<[u64; W]>::fixed(shape.length), [0; W]);
        for index in 0..W - 1 {
            support[index] = word.support(index);
            expected.low[index] = word.low[index] | guard_places[index];
            expected.high[index] = word.high[index] & !guard_places[index];
        }
        self.guards.fill(&mut expected, &guard_places);
        let differs =
            |index: usize| expected.low[index] ^ word.low[index] | expected.high[index] ^ word.high[index];
        bits::or(&mut support, shape.length, 1);
        if (0..W - 1).fold(0, |any, index| any | differs(index)) != 0
            || self.count_runs(cpu, &support, shape.cap, &mut work.runs[0])
        {
            return None;
        }
        let (mut rank, symbols) = ([0; W], self.free_symbols::<C, _, W>(cpu, &word, &guard_places));
        if let Some(sidon) = &self.sidon {
            self.write_class(cpu, sidon, &work.runs[0], &mut work.blocks, &mut work.classes[0]);
            let mut offsets = self.class_offsets(&symbols);
            for (index, digits) in work.classes[0].chunks(32).enumerate() {
                let (low, high) = symbols.window(data_symbols + 32 * index);
                if class_symbols(digits, &mut offsets) != low & 0xffff_ffff | high << 32 {
                    return None;
                }
            }
        }
        self.runs.write_rank(&work.runs[0], &mut rank, &mut work.registers[0]);
        self.messages.join(&rank, &symbols, &mut work.payload, &mut work.salt)
    }

    /// Which non-zero places hold guards. `support` gives those places for each of the first `words` words.
    #[inline(always)]
    fn guard_places<C: Cpu, const W: usize>(
        &self,
        cpu: C,
        words: usize,
        support: impl Fn(usize) -> u64,
    ) -> [u64; W] {
        let (mut places, mut placed) = ([0; W], 0);
        for (index, guards) in places[..words].iter_mut().enumerate() {
            let support = support(index);
            *guards = cpu.deposit([bits::window(&self.guard_flags, placed), 0], support)[0];
            placed += support.count_ones() as usize;
        }
        places
    }

    /// The data and class symbols of a word of the right weight and any length.
    #[inline(always)]
    fn free_symbols<C: Cpu, S: Storage, const W: usize>(
        &self,
        cpu: C,
        word: &Planes<S>,
        guard_places: &[u64],
    ) -> Symbols<W> {
        let mut symbols = Planes::fixed(self.layout.shape.length);
        symbols.gather(cpu, word, |index| word.support(index) ^ guard_places[index]);
        symbols
    }

    /// The digits of the class that a word of the right weight, within t blocks of a strand's length, says
    /// it is in.
    #[inline(always)]
    pub(super) fn read_class<C: Cpu>(&self, cpu: C, word: &Planes, digits: &mut [u8]) {
        let guard_places: [u64; MOST_RECEIVED_WORDS] =
            self.guard_places(cpu, word.words(), |index| word.support(index));
        let symbols = self.free_symbols::<C, _, MOST_WORDS>(cpu, word, &guard_places);
        let mut offsets = self.class_offsets(&symbols);
        for (at, digit) in (self.messages.fields.data_symbols..).zip(digits) {
            *digit = (symbols.get(at) + 2 - next_digit(&mut offsets)) % 3;
        }
    }

    /// The class is stated with an offset that hashes the data symbols. Duplications cannot change it, and it
    /// makes the class symbols a check on the whole word instead of on its runs alone.
    #[inline(always)]
    fn class_offsets<const W: usize>(&self, symbols: &Planes<[u64; W]>) -> u64 {
        let mut hash = self.class_key;
        for (index, mask) in self.data_masks.iter().enumerate().take(2 * W) {
            hash = bits::mix(hash ^ symbols.chunk(index) & mask);
        }
        hash
    }

    #[inline(always)]
    fn write_class<C: Cpu>(
        &self,
        cpu: C,
        sidon: &PowerSums,
        runs: &PaddedRuns,
        blocks: &mut [u8],
        class: &mut [u8],
    ) {
        let k = self.layout.shape.k;
        if k > 1 {
            let reciprocal = 256u16.div_ceil(k as u16);
            blocks
                .iter_mut()
                .zip(&runs.0)
                .for_each(|(to, &run)| *to = ((u16::from(run) * reciprocal) >> 8) as u8);
        }
        sidon.write_class_of_bytes(cpu, if k > 1 { blocks } else { &runs.0 }, 3, class);
    }

    /// Works out the zero runs from a support that has a set bit past its end. True if one is over `cap`.
    #[inline(always)]
    fn count_runs<C: Cpu, const W: usize>(
        &self,
        cpu: C,
        support: &[u64; W],
        cap: usize,
        runs: &mut PaddedRuns,
    ) -> bool {
        let chunks = runs.0.as_chunks_mut::<32>().0;
        // Bit i: the last few places before i, one more at each level, are zeros.
        let mut after_zeros = [u64::MAX; W];
        let mut lengthen = || {
            let mut carry = 0;
            for index in 0..W - 1 {
                let zeros = !support[index] & after_zeros[index];
                (after_zeros[index], carry) = (zeros << 1 | carry, zeros >> 63);
            }
            after_zeros
        };
        for level in (0..cap).step_by(2) {
            let (first, second) = (lengthen(), if level + 1 < cap { lengthen() } else { [0; W] });
            let (mut longer, mut counted) = ([[0; W]; 2], 0);
            for index in 0..W - 1 {
                let gathered = cpu.extract([first[index], second[index]], support[index]);
                bits::or(&mut longer[0], counted, gathered[0]);
                bits::or(&mut longer[1], counted, gathered[1]);
                counted += support[index].count_ones() as usize;
            }
            for (index, chunk) in chunks.iter_mut().enumerate().take(2 * W) {
                let mut bytes = if level == 0 { [0; 32] } else { *chunk };
                for longer in &longer {
                    cpu.add_bits(&mut bytes, (longer[index / 2] >> (index % 2 * 32)) as u32);
                }
                *chunk = bytes;
            }
        }
        lengthen().iter().zip(support).take(W - 1).any(|(after_zeros, support)| after_zeros & support != 0)
    }
}

/// Up to 32 class digits with their offsets, as a chunk.
#[inline(always)]
fn class_symbols(digits: &[u8], offsets: &mut u64) -> u64 {
    const CHUNKS: [u64; 8] = [1, 1 << 32, 1 << 32 | 1, 1, 1 << 32, 0, 0, 0];
    let symbol = |(at, digit): (usize, &u8)| CHUNKS[usize::from(digit + next_digit(offsets)) % 8] << at;
    digits.iter().enumerate().map(symbol).fold(0, |chunk, symbol| chunk | symbol)
}
