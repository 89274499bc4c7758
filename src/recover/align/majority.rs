//! A consensus in one pass: the reads vote on each base, and one that is outvoted finds its place again by the
//! bases that follow. It is Batu et al.'s bitwise majority alignment, with a look ahead.

use crate::recover::input::quality_bin;

/// Bases that an outvoted read finds its place by, and what each counts: the further ones may be shifted too.
const LOOK_AHEAD: usize = 8;
const NEARNESS: [i32; LOOK_AHEAD] = [5, 5, 4, 4, 3, 3, 2, 2];
/// How far an outvoted read may move on, and at what cost: after a deletion, a substitution, and insertions.
const MOVES: [(usize, i32); 4] = [(0, 0), (1, 0), (2, 0), (3, 4)];
const FURTHER_ERROR: i32 = 5;
/// A vote's weight by the bases that its read has had right since it was outvoted, and by its quality bin.
const STREAK_WEIGHTS: [u32; 8] = [6, 9, 12, 14, 16, 17, 18, 19];
const QUALITY_WEIGHTS: [u8; 4] = [8, 6, 3, 0];
/// Two passes are joined at a word of so many bases, which is unique in a strand.
const JOINING_BASES: usize = 8;

/// Stands past a read's end, and votes as a fifth base.
const END: u8 = 4;

/// One thread's buffers.
#[derive(Default)]
pub struct Majority {
    /// The reads one after another, each followed by enough of [`END`] to look ahead into.
    bases: Vec<u8>,
    weights: Vec<u8>,
    voters: Vec<Voter>,
    /// From the reads' starts, and from their ends.
    passes: [Vec<u8>; 2],
}

#[derive(Clone, Copy)]
struct Voter {
    at: usize,
    end: usize,
    /// Bases that it has had right since it was last outvoted.
    streak: usize,
}

impl Majority {
    /// The first consensus that `accept` takes. A pass errs most towards its end, so if neither the forward nor the
    /// backward one will do, their better halves are joined.
    pub fn find<T>(&mut self, reads: &[&[u8]], mut accept: impl FnMut(&[u8]) -> Option<T>) -> Option<T> {
        for is_backward in [false, true] {
            self.pass(reads, is_backward);
            let is_new = !is_backward || self.passes[0] != self.passes[1];
            if let Some(found) = is_new.then(|| accept(&self.passes[usize::from(is_backward)]))? {
                return Some(found);
            }
        }
        let [forward, backward] = &self.passes;
        let middle = forward.len() / 2;
        let word = forward.get(middle..middle + JOINING_BASES)?;
        let at = backward.windows(JOINING_BASES).position(|other| other == word)?;
        let joins = [[&forward[..middle], &backward[at..]], [&backward[..at], &forward[middle..]]];
        let joins = joins.into_iter().map(|halves| halves.concat());
        joins.filter(|joined| !self.passes.contains(joined)).find_map(|joined| accept(&joined))
    }

    fn load(&mut self, reads: &[&[u8]], is_backward: bool) {
        self.bases.clear();
        self.weights.clear();
        self.voters.clear();
        for read in reads {
            let span = self.bases.len()..self.bases.len() + read.len();
            self.bases.extend(read.iter().map(|symbol| symbol & 3));
            self.weights.extend(read.iter().map(|&symbol| QUALITY_WEIGHTS[usize::from(quality_bin(symbol))]));
            if is_backward {
                self.bases[span.clone()].reverse();
                self.weights[span.clone()].reverse();
            }
            self.bases.resize(span.end + LOOK_AHEAD + MOVES.len(), END);
            self.weights.resize(self.bases.len(), QUALITY_WEIGHTS[0]);
            self.voters.push(Voter { at: span.start, end: span.end, streak: STREAK_WEIGHTS.len() });
        }
    }

    fn pass(&mut self, reads: &[&[u8]], is_backward: bool) {
        self.load(reads, is_backward);
        let Self { bases, weights, voters, passes } = self;
        let consensus = &mut passes[usize::from(is_backward)];
        consensus.clear();
        let longest = reads.iter().map(|read| read.len()).max().unwrap_or(0);
        while consensus.len() < longest {
            // The bases up to the first disagreement need no vote.
            let word = |voter: &Voter| u64::from_le_bytes(*ahead(bases, voter.at));
            let first = word(&voters[0]);
            let ends = first & u64::from_le_bytes([END; 8]);
            let differences =
                voters.iter().fold(ends, |differences, voter| differences | word(voter) ^ first);
            let agreed = differences.trailing_zeros() as usize / 8;
            consensus.extend_from_slice(&first.to_le_bytes()[..agreed]);
            voters
                .iter_mut()
                .for_each(|voter| (voter.at, voter.streak) = (voter.at + agreed, voter.streak + agreed));
            if agreed == LOOK_AHEAD {
                continue;
            }
            match vote(bases, weights, voters) {
                END => break,
                base => consensus.push(base),
            }
        }
        if is_backward {
            consensus.reverse();
        }
    }
}

#[inline(always)]
fn ahead(bases: &[u8], at: usize) -> &[u8; LOOK_AHEAD] {
    bases[at..].first_chunk().unwrap_or(&[END; LOOK_AHEAD])
}

/// Returns the next base, and moves every voter past it.
#[inline(always)]
fn vote(bases: &[u8], weights: &[u8], voters: &mut [Voter]) -> u8 {
    let mut votes = [0u32; 8];
    for voter in voters.iter() {
        let streak_weight = STREAK_WEIGHTS[voter.streak.min(STREAK_WEIGHTS.len() - 1)];
        votes[usize::from(bases[voter.at] & 7)] += streak_weight * u32::from(weights[voter.at]);
    }
    // Where all the reads have an N, any base keeps the length right.
    let winner = (0..=END).rev().max_by_key(|&base| votes[usize::from(base)]).unwrap_or(END);
    // For each place after this base, and each base, the winners that have it there.
    let mut expected = [[0u8; 8]; LOOK_AHEAD];
    let mut winners = 0;
    for voter in voters.iter().filter(|voter| bases[voter.at] == winner) {
        winners += 1;
        expected
            .iter_mut()
            .zip(ahead(bases, voter.at + 1))
            .for_each(|(counts, base)| counts[usize::from(base & 7)] += 1);
    }
    for voter in voters {
        if bases[voter.at] == winner {
            (voter.at, voter.streak) = ((voter.at + 1).min(voter.end), voter.streak + 1);
            continue;
        }
        let score = |&(step, cost): &(usize, i32)| {
            let counts = expected
                .iter()
                .zip(ahead(bases, voter.at + step))
                .map(|(counts, base)| counts[usize::from(base & 7)]);
            let shows_winner = step > 1 && bases[voter.at + step - 1] == winner;
            let cost = cost + if step > 1 && !shows_winner { FURTHER_ERROR } else { 0 };
            counts.zip(NEARNESS).map(|(count, nearness)| i32::from(count) * nearness).sum::<i32>()
                - cost * winners
        };
        let (step, _) = MOVES.into_iter().max_by_key(score).unwrap_or(MOVES[0]);
        (voter.at, voter.streak) = ((voter.at + step).min(voter.end), 0);
    }
    winner
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    #[test]
    fn a_few_noisy_reads_give_their_strand() {
        let (mut rng, mut majority) = (Rng::with_seed(1), Majority::default());
        let mut found = 0;
        for _ in 0..100 {
            let strand: Vec<u8> = (0..110).map(|_| rng.below(4) as u8).collect();
            let mut read = || -> Vec<u8> {
                let copy = |&base: &u8| match rng.below(60) {
                    0 => vec![],
                    1 => vec![base ^ 1],
                    2 => vec![rng.below(4) as u8, base],
                    _ => vec![base],
                };
                strand.iter().flat_map(copy).collect()
            };
            let reads = [(); 7].map(|()| read());
            let reads = reads.each_ref().map(Vec::as_slice);
            found += majority.find(&reads, |bases| (bases == strand).then_some(1)).unwrap_or(0);
        }
        assert!(found >= 90, "{found}");
        assert_eq!(majority.find(&[&[], &[], &[2]], |bases| Some(bases.to_vec())), Some(vec![]));
    }
}
