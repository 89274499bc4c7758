//! Joining drafts whose overlap is too short for a seed. The strand's own checks tell true joins from chance.

use rayon::prelude::*;

use crate::dna::bases;
use crate::dna::words::word_of;
use crate::reader::archive::Archive;
use crate::reader::direct::{Algebra, Voter};
use crate::reader::input::{Entry, Reads};
use crate::reader::state::Finds;
use crate::reader::store::Way;

/// Drafts are joined by a word of at least so many bases. A shorter one lies near the ends of most pairs.
const SHORTEST_JOIN: usize = 6;
/// The word lies within so many bases of both drafts' ends: a seed's length, and some junk.
const JOINING_REACH: usize = 24;
/// The word is so long that chance gives a draft at most so many joins, each of which costs a decoding.
const JOINS_A_DRAFT: f64 = 8.0;
/// Bounds the memory of the drafts that are kept for joining.
const JOINED_BASES: usize = 16 << 20;
/// Drafts that one thread tries at a time.
const TASK: usize = 256;

/// Drafts that are too short for a strand, each in both directions.
#[derive(Default)]
pub(super) struct Stubs(Reads);

/// A word near the start of a stub.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Opening {
    word: u64,
    stub: u32,
    at: u32,
}

impl Stubs {
    /// Keeps a draft, unless it is too short to join or the memory is used up.
    pub(super) fn add(&mut self, draft: &[u8]) {
        if self.0.symbols.len() < JOINED_BASES && draft.len() > JOINING_REACH {
            self.0.push(draft, Entry::default());
            self.0.push(&bases::reverse_complement(draft), Entry::default());
        }
    }

    /// Votes for the strands that two stubs make.
    pub(super) fn join(&self, archive: &Archive) -> Vec<Finds> {
        let stubs: Vec<&[u8]> = self.0.iter().map(|(symbols, _)| symbols).collect();
        let places = (JOINING_REACH - SHORTEST_JOIN) as f64;
        let chance_joins = |word: &usize| stubs.len() as f64 * places * places / 4f64.powi(*word as i32);
        let Some(word) = (SHORTEST_JOIN..JOINING_REACH).find(|word| chance_joins(word) <= JOINS_A_DRAFT)
        else {
            return Vec::new();
        };
        let word_at = |stub: &[u8], at: usize| word_of(&stub[at..at + word]);
        let openings_of = |(stub, number): (&&[u8], u32)| {
            (0..=JOINING_REACH - word)
                .map(|at| Opening { word: word_at(stub, at), stub: number, at: at as u32 })
                .collect::<Vec<_>>()
        };
        let mut openings: Vec<Opening> = stubs.iter().zip(0..).flat_map(openings_of).collect();
        openings.par_sort_unstable();
        let join_each = |(task, firsts): (usize, &[&[u8]])| {
            let (mut finds, mut algebra, mut tried) = (Finds::default(), Algebra::default(), Vec::new());
            for (first, number) in firsts.iter().zip((task * TASK) as u32..) {
                tried.clear();
                for end in first.len() - JOINING_REACH..=first.len() - word {
                    let wanted = word_at(first, end);
                    let same = &openings[openings.partition_point(|opening| opening.word < wanted)..];
                    let same = &same[..same.partition_point(|opening| opening.word == wanted)];
                    // Primers and tails are at the ends of many stubs. Each join also comes up from its other side.
                    for opening in
                        same.iter().filter(|opening| same.len() <= 8 && opening.stub / 2 > number / 2)
                    {
                        let (second, shift) = (
                            &stubs[opening.stub as usize][opening.at as usize..],
                            end as i64 - i64::from(opening.at),
                        );
                        if end + second.len() >= archive.shape().length
                            && !tried.contains(&(opening.stub, shift))
                        {
                            tried.push((opening.stub, shift));
                            let mut voter = Voter {
                                votes: Some(&mut finds.votes),
                                reads: 1,
                                way: Way::Assembled,
                                spent_nats: 1.0,
                            };
                            algebra.decode_anywhere(
                                archive,
                                &[&first[..end], second].concat(),
                                false,
                                &mut voter,
                            );
                        }
                    }
                }
            }
            finds
        };
        stubs.par_chunks(TASK).enumerate().map(join_each).collect()
    }
}
