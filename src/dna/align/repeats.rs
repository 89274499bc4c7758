//! Tandem repeats of any period in a read, and the ways to undo them.

use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::fast::FixedState;

use crate::dna::words::Roller;

/// A duplication with another inside it has copies this far apart.
const LONGEST_PERIOD: usize = 64;
/// Chance gives a repeat of this period to one strand in 300.
pub const SURE_PERIOD: usize = 8;
/// Chance gives two like stretches of so many bases within reach of each other to one strand in 2,000. They mark a
/// duplication even where its copies differ elsewhere.
const SURE_STRETCH: usize = 12;
/// A duplication's place and length take about as much to tell as this many bases, so undoing a shorter one
/// makes a read no likelier. Reaching the strand's length is worth as much again.
const BASES_A_DUPLICATION: isize = 5;
/// The most tries, of about 2 µs each, at undoing the duplications of one read.
pub const MOST_UNDOINGS: u32 = 400;

/// From `start` on, a read goes on as it does `period` bases later.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Repeat {
    period: usize,
    start: usize,
}

/// A read with one more repeat undone than another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Undoing {
    /// In bases: how much likelier it is than the read as it came.
    merit: isize,
    parent: usize,
    repeat: Repeat,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Undoer {
    /// Each with the duplications that were undone to get it.
    tried: Vec<(Vec<u8>, u32)>,
    seen: HashSet<u64>,
    untried: BinaryHeap<Undoing>,
}

impl Undoer {
    /// Undoes duplications in `read`, the likeliest ways first, until `accept` takes the result. It is never made
    /// shorter than `length`. Also returns how many were undone, and leaves the `tries` that it did not use.
    pub fn find<T>(
        &mut self,
        read: &[u8],
        length: usize,
        tries: &mut u32,
        mut accept: impl FnMut(&[u8]) -> Option<T>,
    ) -> Option<(T, u32)> {
        if read.len() <= length || *tries == 0 {
            return None;
        }
        self.tried.clear();
        self.seen.clear();
        self.untried.clear();
        self.branch(read.to_vec(), 0, read.len(), length);
        while *tries > 0
            && let Some(Undoing { parent, repeat, .. }) = self.untried.pop()
        {
            let (text, duplications) = &self.tried[parent];
            let shorter = [&text[..repeat.start], &text[repeat.start + repeat.period..]].concat();
            // Duplications that lie apart can be undone in any order.
            if self.seen.insert(FixedState::default().hash_one(&shorter)) {
                *tries -= 1;
                if let Some(found) = accept(&shorter) {
                    return Some((found, duplications + 1));
                }
                self.branch(shorter, duplications + 1, read.len(), length);
            }
        }
        None
    }

    fn branch(&mut self, text: Vec<u8>, duplications: u32, read_length: usize, length: usize) {
        let (excess, parent) = (text.len() - length, self.tried.len());
        let so_far = (read_length - text.len()) as isize - BASES_A_DUPLICATION * (duplications as isize + 1);
        for period in 1..=excess.min(LONGEST_PERIOD) {
            let merit = so_far + period as isize + if period == excess { BASES_A_DUPLICATION } else { 0 };
            self.untried.extend(repeats(&text, period).map(|repeat| Undoing { merit, parent, repeat }));
        }
        self.tried.push((text, duplications));
    }
}

/// Cuts up to `most` bases out of `read`, in repeats that chance does not give, and returns their number. It needs
/// no check, and so also works on a read with other errors.
pub fn cut_sure_repeats(read: &mut Vec<u8>, mut most: usize) -> u32 {
    if !has_word_twice(read) {
        return 0;
    }
    let (mut cuts, mut period) = (0, SURE_PERIOD);
    while period <= most.min(LONGEST_PERIOD) {
        let first = repeats(read, period).next();
        period += 1;
        if let Some(Repeat { start, period: bases }) = first {
            read.drain(start..start + bases);
            // A repeat that this one lay in is whole again.
            (cuts, most, period) = (cuts + 1, most - bases, SURE_PERIOD);
        }
    }
    cuts
}

/// Whether a word of [`SURE_PERIOD`] bases may come again within reach. Most reads are cleared by this one pass.
fn has_word_twice(read: &[u8]) -> bool {
    let (mut last_seen, mut roller) = ([(0u16, 0u16); 1024], Roller::new(SURE_PERIOD));
    read.iter().zip(1..).any(|(symbol, at): (_, u32)| {
        let word = roller.push(*symbol) as u16;
        let (other, then) =
            std::mem::replace(&mut last_seen[usize::from((word ^ word >> 6) % 1024)], (word, at as u16));
        other == word && usize::from((at as u16).wrapping_sub(then)) <= LONGEST_PERIOD
    })
}

/// One for each stretch that has the period for a whole copy, or for so long that it is no chance.
fn repeats(read: &[u8], period: usize) -> impl Iterator<Item = Repeat> {
    let (least, places) = (period.min(SURE_STRETCH), read.len().saturating_sub(period));
    let is_same = move |at: &usize| (read[*at] ^ read[at + period]) & 3 == 0;
    // Any such stretch holds one of every `least` places.
    let mut probe = least - 1;
    std::iter::from_fn(move || {
        while probe < places {
            let end = probe + (probe..places).take_while(is_same).count();
            let start = probe - if end > probe { (0..probe).rev().take_while(is_same).count() } else { 0 };
            probe = end + least;
            if end - start >= least {
                return Some(Repeat { period, start });
            }
        }
        None
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::testing::random_bases;

    fn duplicated(read: &[u8], start: usize, period: usize) -> Vec<u8> {
        [&read[..start + period], &read[start..]].concat()
    }

    #[test]
    fn mixed_and_nested_duplications_are_undone() {
        let (mut rng, mut undoer, mut found) = (fastrand::Rng::with_seed(1), Undoer::default(), 0);
        for _ in 0..200 {
            let strand = random_bases(&mut rng, 150);
            let mut read = strand.clone();
            for _ in 0..3 {
                let period = rng.usize(1..=32);
                read = duplicated(&read, rng.usize(..=read.len() - period), period);
            }
            found +=
                undoer.find(&read, 150, &mut 400, |bases| (bases == strand).then_some(())).iter().count();
        }
        assert!(found >= 196, "{found}");
    }

    #[test]
    fn a_long_repeat_is_cut_though_its_copies_differ() {
        let strand = random_bases(&mut fastrand::Rng::with_seed(2), 150);
        let mut read = duplicated(&duplicated(&strand, 40, 30), 110, 9);
        read.remove(66);
        assert_eq!((cut_sure_repeats(&mut read.clone(), 7), cut_sure_repeats(&mut read, 50)), (0, 2));
        assert_eq!(read, strand);
    }
}
