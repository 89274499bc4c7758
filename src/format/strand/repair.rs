//! The algebraic decoder for data strands: duplications and removed duplications.

use super::{Codec, Planes, Workspace};
use crate::code::Repair;
use crate::support::simd::Cpu;

impl Codec {
    /// The slot of a read whose only errors are blocks of k bases, and what was undone.
    /// Its payload is left in the workspace.
    #[inline(always)]
    pub(crate) fn repair<C: Cpu>(
        &self,
        cpu: C,
        read: &Planes,
        work: &mut Workspace,
    ) -> Option<(u64, Repair)> {
        let shape = self.layout().shape;
        let excess = read.len() as i64 - shape.length as i64;
        let excess_blocks = excess / shape.k as i64;
        let in_reach = shape.t.map_or(excess > 0, |t| excess_blocks.unsigned_abs() <= t as u64);
        if excess % shape.k as i64 != 0 || !in_reach {
            return None;
        }
        work.received.set_len(read.len());
        work.received.copy_from(read);
        work.received.differentiate(shape.k);
        if work.received.weight() != shape.weight {
            return None;
        }
        let Workspace { received, received_runs: runs, received_symbols, classes, strand, .. } = work;
        let class = &mut classes[0];
        runs.resize(shape.weight + 1, 0);
        write_runs(received, runs);
        let repair = match &self.sidon {
            Some(sidon) => {
                self.read_class(cpu, received, class);
                sidon.repair(runs, shape.k, excess_blocks, 3, class)?
            }
            None => {
                runs.iter_mut().for_each(|run| *run %= shape.k as u32);
                Repair { inserted: excess_blocks as u32, removed: 0 }
            }
        };
        if runs.iter().sum::<u32>() as usize != shape.zeros() {
            return None;
        }
        let mut word = std::mem::take(strand);
        write_support(&runs[..shape.weight], &mut word.low);
        received_symbols.set_len(received.len().max(shape.length));
        received_symbols.low.fill(0);
        received_symbols.high.fill(0);
        received_symbols.gather(cpu, received, |index| received.support(index));
        word.spread(cpu, received_symbols);
        word.accumulate(cpu, shape.k);
        let slot = self.decode(&word, work);
        work.strand = word;
        Some((slot?, repair))
    }
}

/// The zero runs of a word. `runs` has a place for each.
#[inline(always)]
fn write_runs(word: &Planes, runs: &mut [u32]) {
    let (mut written, mut run_start) = (0, 0);
    for index in 0..word.words() {
        let mut rest = word.support(index);
        let count = rest.count_ones() as usize;
        for run in &mut runs[written..written + count] {
            let at = 64 * index as u32 + rest.trailing_zeros();
            (*run, run_start) = (at - run_start, at + 1);
            rest &= rest.wrapping_sub(1);
        }
        written += count;
    }
    runs[written] = word.len() as u32 - run_start;
}

/// A set bit after each run.
#[inline(always)]
fn write_support(runs: &[u32], support: &mut [u64]) {
    support.fill(0);
    let (mut at, mut index, mut bits) = (0, 0, 0);
    for &run in runs {
        at += run as usize;
        // The word stays in a register: reading it back each time would wait for the store.
        bits = std::hint::select_unpredictable(at / 64 == index, bits, 0) | 1 << (at % 64);
        index = at / 64;
        support[index] = bits;
        at += 1;
    }
}

/// Copies `read` to `out` without its first `most` tandem repeats of k bases.
/// Bits above the base stay with it.
pub(crate) fn remove_blocks(read: &[u8], k: usize, mut most: usize, out: &mut Vec<u8>) {
    out.clear();
    let mut zeros = 0;
    for &base in read {
        let repeats = out.len() >= k && (out[out.len() - k] ^ base) & 3 == 0;
        zeros = if repeats { zeros + 1 } else { 0 };
        out.push(base);
        if zeros == k && most > 0 {
            out.truncate(out.len() - k);
            (zeros, most) = (0, most - 1);
        }
    }
}
