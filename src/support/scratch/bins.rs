//! Records sorted into bins on their way to scratch, so that each bin can be worked on in memory by itself.

use std::ops::Range;

use rayon::prelude::*;

use super::{Budget, Spool};
use crate::Result;

pub(crate) struct Bins {
    spool: Spool,
    /// For each bin, the offset and the words of each run that was written.
    runs: Vec<Vec<(u64, usize)>>,
}

/// One task's records, bin by bin.
pub(crate) struct Binned {
    words: Vec<u64>,
    starts: Vec<u32>,
}

impl Binned {
    /// `words` are records of one size, and `bins` has a number below `count` for each.
    #[inline(always)]
    pub(crate) fn new(words: &[u64], bins: &[u16], count: usize) -> Self {
        let (stride, mut starts) = (words.len() / bins.len().max(1), vec![0; count + 2]);
        bins.iter().for_each(|&bin| starts[usize::from(bin) + 2] += stride as u32);
        (2..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
        let mut sorted = vec![0; words.len()];
        for (record, &bin) in words.chunks_exact(stride.max(1)).zip(bins) {
            let next = &mut starts[usize::from(bin) + 1];
            sorted[*next as usize..].iter_mut().zip(record).for_each(|(to, from)| *to = *from);
            *next += stride as u32;
        }
        Self { words: sorted, starts }
    }

    fn span(&self, bin: usize) -> Range<usize> {
        self.starts[bin] as usize..self.starts[bin + 1] as usize
    }
}

impl Bins {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { spool: Spool::new(budget), runs: Vec::new() }
    }

    /// Leaves so many empty bins. Their room is used again.
    pub(crate) fn reset(&mut self, count: usize) {
        self.spool.clear();
        self.runs = vec![Vec::new(); count];
    }

    /// The words of all bins.
    pub(crate) fn words(&self) -> usize {
        self.spool.len() as usize / 8
    }

    /// Writes one run to each bin. Records keep their order.
    pub(crate) fn add(&mut self, tasks: &[Binned]) -> Result<()> {
        self.runs.par_iter_mut().enumerate().try_for_each_init(Vec::new, |run, (bin, runs)| {
            run.clear();
            tasks.iter().for_each(|task| run.extend_from_slice(&task.words[task.span(bin)]));
            runs.push((self.spool.append(bytemuck::cast_slice(run))?, run.len()));
            Ok(())
        })
    }

    /// Gives `visit` the words of a bin: all at once, or in parts of about `most_words` if there are more.
    pub(crate) fn read(&self, bin: usize, most_words: usize, mut visit: impl FnMut(Vec<u64>)) -> Result<()> {
        let mut runs = &self.runs[bin][..];
        while !runs.is_empty() {
            let mut len = 0;
            let fits = |run: &&(u64, usize)| (len < most_words).then(|| len += run.1).is_some();
            let (part, rest) = runs.split_at(runs.iter().take_while(fits).count());
            let (mut words, mut at) = (vec![0; len], 0);
            for &(offset, len) in part {
                self.spool.read_at(offset, bytemuck::cast_slice_mut(&mut words[at..at + len]))?;
                at += len;
            }
            visit(words);
            runs = rest;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bin_gives_its_records_in_order_from_memory_and_from_a_file() {
        for memory in [0, 1 << 24] {
            let mut bins = Bins::new(&Budget::new(memory));
            for count in [7, 3] {
                bins.reset(count);
                let task = |first: u64| {
                    let numbers = first..first + 50;
                    let words: Vec<u64> = numbers.clone().flat_map(|number| [number, !number]).collect();
                    Binned::new(&words, &numbers.map(|number| number as u16 % 3).collect::<Vec<_>>(), count)
                };
                [0, 100, 200].into_iter().for_each(|first| bins.add(&[first, first + 50].map(task)).unwrap());
                let parts = |bin, most_words| {
                    let mut parts = Vec::new();
                    bins.read(bin, most_words, |words| parts.push(words)).unwrap();
                    parts
                };
                let expected: Vec<u64> = (1..300).step_by(3).flat_map(|number| [number, !number]).collect();
                assert_eq!(parts(1, usize::MAX), [&expected[..]]);
                assert_eq!((parts(1, 100).len(), parts(1, 100).concat()), (2, expected));
            }
        }
    }
}
