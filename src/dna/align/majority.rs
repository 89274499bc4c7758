//! A consensus in one pass: the reads vote on each base, and one that is outvoted finds its place again by the
//! bases that follow. It is Batu et al.'s bitwise majority alignment, with a look ahead.

use crate::dna::symbols::quality_bin;
use crate::support::simd::with_cpu;

/// Bases that an outvoted read finds its place by. They fill one machine word.
const LOOK_AHEAD: usize = 8;
/// What each of those bases counts for. The further ones count less, as they may be shifted too.
const NEARNESS: [u8; LOOK_AHEAD] = [5, 5, 4, 4, 3, 3, 2, 2];
/// With no more reads than this, the weighed agreement of one with all others fits a byte.
pub const MOST_VOTERS: usize = 10;
/// How far an outvoted read may move on, and at what cost: after a deletion, a substitution, and insertions.
const MOVES: [(usize, i32); 4] = [(0, 0), (1, 0), (2, 0), (3, 4)];
/// What a move over insertions costs more if the base after them is not the winner's, which takes another error.
const FURTHER_ERROR: i32 = 5;
/// A vote's weight by the bases that its read has had right since it was outvoted: soon after, it may be out of step.
const STREAK_WEIGHTS: [u32; 8] = [6, 9, 12, 14, 16, 17, 18, 19];
/// A factor on a vote's weight by its base's quality bin.
const QUALITY_WEIGHTS: [u8; 4] = [8, 6, 3, 0];
/// Two passes are joined at a word of so many bases, which is unique in a strand.
const JOINING_BASES: usize = 8;

/// What stands past a read's end, and votes as a fifth base. A base is held as one of four bits.
const END: u8 = 0;
/// The ends after each read: enough to look ahead from any move.
const PADDING: usize = LOOK_AHEAD + MOVES.len();
/// The lowest bit of each byte.
const ONES: u64 = u64::MAX / 255;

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
            with_cpu!(|_cpu| self.pass(reads, is_backward));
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

    #[inline(always)]
    fn load(&mut self, reads: &[&[u8]], is_backward: bool) {
        let Self { bases, weights: symbols, voters, .. } = self;
        symbols.clear();
        voters.clear();
        for read in reads.iter().take(MOST_VOTERS) {
            let (at, end) = (symbols.len(), symbols.len() + read.len());
            symbols.extend_from_slice(read);
            if is_backward {
                symbols[at..].reverse();
            }
            symbols.resize(end + PADDING, 0);
            voters.push(Voter { at, end, streak: STREAK_WEIGHTS.len() });
        }
        // All reads are converted in one go, as one read alone is too short for the vector loop.
        bases.clear();
        bases.extend(symbols.iter().map(|symbol| chosen([1, 2, 4, 8], symbol & 3)));
        voters.iter().for_each(|voter| bases[voter.end..][..PADDING].fill(END));
        symbols.iter_mut().for_each(|symbol| *symbol = chosen(QUALITY_WEIGHTS, quality_bin(*symbol)));
    }

    #[inline(always)]
    fn pass(&mut self, reads: &[&[u8]], is_backward: bool) {
        self.load(reads, is_backward);
        let Self { bases, weights, voters, passes } = self;
        let consensus = &mut passes[usize::from(is_backward)];
        consensus.clear();
        let longest = reads.iter().map(|read| read.len()).max().unwrap_or(0);
        while consensus.len() < longest {
            // The bases up to the first disagreement need no vote.
            let shared = voters.iter().fold(u64::MAX, |shared, voter| shared & ahead(bases, voter.at));
            let agreed = (!(shared + 15 * ONES) & (16 * ONES)).trailing_zeros() as usize / 8;
            let len = consensus.len();
            consensus.extend_from_slice(&shared.to_le_bytes());
            consensus.truncate(len + agreed);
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
        consensus.iter_mut().for_each(|base| *base = (*base >> 1) - (*base >> 3));
        if is_backward {
            consensus.reverse();
        }
    }
}

/// One of four values, by masks: the compiler turns comparisons into a table, which it reads one byte at a time.
#[inline(always)]
fn chosen([a, b, c, d]: [u8; 4], index: u8) -> u8 {
    let [low, high] = [index & 1, index >> 1].map(u8::wrapping_neg);
    a ^ (a ^ b) & low ^ (a ^ c) & high ^ (a ^ b ^ c ^ d) & low & high
}

#[inline(always)]
fn ahead(bases: &[u8], at: usize) -> u64 {
    bases[at..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word))
}

/// For each base, a one in the bytes of a word that have it.
#[inline(always)]
fn by_base(word: u64) -> [u64; 4] {
    [word & ONES, word >> 1 & ONES, word >> 2 & ONES, word >> 3 & ONES]
}

/// Returns the next base, and moves every voter past it.
#[inline(always)]
fn vote(bases: &[u8], weights: &[u8], voters: &mut [Voter]) -> u8 {
    // Twelve bits for each of the five choices, the end first.
    let tally = |votes: u64, voter: &Voter| {
        let weight =
            STREAK_WEIGHTS[voter.streak.min(STREAK_WEIGHTS.len() - 1)] * u32::from(weights[voter.at]);
        votes + (u64::from(weight) << (12 * (8 - bases[voter.at].leading_zeros())))
    };
    let votes = voters.iter().fold(0, tally);
    // Where all the reads have an N, any base keeps the length right.
    let ranked =
        |choice: u64| (votes >> (12 * choice) & 0xfff) << 8 | ((5 - choice) % 5) << 4 | 1 << choice >> 1;
    let winner = (0..5).map(ranked).fold(0, u64::max) as u8 & 15;
    // For each base, and in its bytes each place after this one, the winners that have it there.
    let (mut expected, mut losers) = ([0; 4], 0u32);
    for (number, voter) in voters.iter_mut().enumerate() {
        let wins = bases[voter.at] == winner;
        let own = by_base(ahead(bases, voter.at + 1) & u64::from(wins).wrapping_neg());
        (0..4).for_each(|base| expected[base] += own[base]);
        losers |= u32::from(!wins) << number;
        (voter.at, voter.streak) = (voter.at + usize::from(wins), voter.streak + 1);
    }
    let winners = voters.len() as i32 - losers.count_ones() as i32;
    while losers != 0 {
        let voter = &mut voters[losers.trailing_zeros() as usize];
        losers &= losers - 1;
        let mut best = i32::MIN;
        for (step, cost) in MOVES {
            let own = by_base(ahead(bases, voter.at + step));
            let counts = (0..4).fold(0, |counts, base| counts | expected[base] & (own[base] * 255));
            let agreement = counts.wrapping_mul(u64::from_be_bytes(NEARNESS)) >> 56;
            let is_further = step > 1 && bases[voter.at + step - 1] != winner;
            let score = agreement as i32 - (cost + FURTHER_ERROR * i32::from(is_further)) * winners;
            best = best.max(score << 2 | step as i32);
        }
        (voter.at, voter.streak) = ((voter.at + (best & 3) as usize).min(voter.end), 0);
    }
    winner
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::Rng;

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
