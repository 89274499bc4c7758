//! The algebraic decoder for data strands: duplications and removed duplications.

use super::{Codec, Planes, Workspace};
use crate::code::Repair;
use crate::simd::Cpu;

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
        let Workspace { received, received_runs: runs, classes, strand, .. } = work;
        let class = &mut classes[0];
        runs.clear();
        let mut run_start = 0;
        for at in nonzero_places(received).chain([received.len()]) {
            runs.push((at - run_start) as u32);
            run_start = at + 1;
        }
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
        word.low.fill(0);
        word.high.fill(0);
        let mut to = 0;
        for (from, &run) in nonzero_places(received).zip(runs.iter()) {
            word.put(to + run as usize, received.get(from));
            to += run as usize + 1;
        }
        word.accumulate(cpu, shape.k);
        let slot = self.decode(&word, work);
        work.strand = word;
        Some((slot?, repair))
    }
}

#[inline(always)]
fn nonzero_places(word: &Planes) -> impl Iterator<Item = usize> {
    (0..word.words()).flat_map(|index| {
        let mut rest = word.support(index);
        std::iter::from_fn(move || {
            let place = (rest != 0).then(|| 64 * index + rest.trailing_zeros() as usize);
            rest &= rest.wrapping_sub(1);
            place
        })
    })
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
