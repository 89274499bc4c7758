//! Which designs a read may be of, by its words. The common words of a pool say nothing, and the rare ones decide.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashMap;

use super::edits::{Candidate, Piece};
use super::index::Owner;
use super::reference::Reference;
use crate::dna::seeds::{Seed, seeds};
use crate::support::bits;

/// The votes that one read casts at most. Its commonest words go without.
const MOST_VOTES: usize = 20_000;
/// The designs with the most votes that are ranked. Few reads need more than the first.
const MOST_RANKED: usize = 256;
/// The designs that are drawn by lot where no word of the read tells any apart.
const DRAWN: usize = 16;
/// A word with more owners than this does not name each of them as a rival.
const FEW_OWNERS: usize = 32;
/// The most bursts of errors of a piece that are looked up, which bounds the work on a noisy read.
const MOST_BURSTS: usize = 32;

/// A seed of a read, with its places in the designs.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub(super) seed: Seed,
    pub(super) owners: &'a [Owner],
    /// Whether the read is the second of a pair, and so runs against the first.
    pub(super) is_of_mate: bool,
}

impl Word<'_> {
    /// The design of one of its places, with the direction of the first read.
    pub(super) fn candidate(&self, owner: &Owner) -> Candidate {
        (owner.sequence(), self.seed.is_reversed ^ owner.is_reversed() ^ self.is_of_mate)
    }

    pub(super) fn is_in(&self, design: u32) -> bool {
        self.owners.binary_search_by_key(&design, |owner| owner.sequence()).is_ok()
    }

    /// The words of one part of some designs have the same owners, and so the same key.
    fn key(&self) -> (usize, [Candidate; 2]) {
        (self.owners.len(), [0, self.owners.len() - 1].map(|owner| self.candidate(&self.owners[owner])))
    }
}

/// The rarest word of each half seed's length of a read's `stretch`, which keeps a word of every part of a design.
pub(super) fn rarest_words<'a>(
    reference: Reference<'a>,
    read: &[u8],
    stretch: Range<usize>,
    is_of_mate: bool,
) -> Vec<Word<'a>> {
    let (index, step) = (reference.index, reference.index.k / 2);
    let word = |seed: Seed| Word { seed: seed.moved(stretch.start), owners: index.owners(seed), is_of_mate };
    let owned: Vec<Word> =
        seeds(&read[stretch.clone()], index.k).map(word).filter(|word| !word.owners.is_empty()).collect();
    let near = owned.chunk_by(|a, b| a.seed.at / step == b.seed.at / step);
    near.filter_map(|near| near.iter().min_by_key(|word| word.owners.len())).copied().collect()
}

/// Designs with their votes, the most first; a word's vote weighs as many bits as it tells. The rarest of the `words` are
/// first. The `lot` orders designs with equal votes, so that none is favoured where not all can be tried.
pub(super) fn ranked(reference: Reference, words: &[Word], lot: u64) -> Vec<(u32, Candidate)> {
    let (mut votes, mut left, designs) =
        (HashMap::<Candidate, u32>::default(), MOST_VOTES, reference.designs.len() as usize);
    let telling: Vec<&Word> = words.iter().filter(|word| !reference.is_of_primers(word.owners)).collect();
    for alike in telling.chunk_by(|a, b| a.key() == b.key()) {
        let (word, owners) = (alike[0], alike[0].owners.len());
        // Words that most designs have decide nothing where rare ones have voted.
        if owners > left || !votes.is_empty() && 2 * owners > designs + FEW_OWNERS {
            break;
        }
        let weight = (1 + (designs / owners).max(1).ilog2()) * alike.len() as u32;
        for places in word.owners.chunk_by(|a, b| a.sequence() == b.sequence()) {
            *votes.entry(word.candidate(&places[0])).or_default() += weight;
        }
        left -= owners;
    }
    if let Some(word) = words.first().filter(|_| votes.is_empty()) {
        let drawn = (0..DRAWN).map(|turn| &word.owners[bits::random(lot, turn) as usize % word.owners.len()]);
        votes.extend(drawn.map(|owner| (word.candidate(owner), 1)));
    }
    let mut ranked: Vec<(u32, Candidate)> =
        votes.into_iter().map(|(candidate, votes)| (votes, candidate)).collect();
    let order = |&(votes, (design, is_reversed)): &(u32, Candidate)| {
        (Reverse(votes), bits::random(lot, design as usize), is_reversed)
    };
    if ranked.len() > MOST_RANKED {
        ranked.select_nth_unstable_by_key(MOST_RANKED, order);
        ranked.truncate(MOST_RANKED);
    }
    ranked.sort_by_cached_key(order);
    ranked
}

/// The designs that have what a piece's design would be with one burst of the read's errors. That finds a variant even
/// where other errors leave the read no word of it, and the wild type, which has no rare word at all.
pub(super) fn owners_of_errors(reference: Reference, piece: &Piece, read: &[u8]) -> Vec<Candidate> {
    let Reference { designs, index } = reference;
    let (design, mut found) = (designs.get(piece.design), Vec::new());
    for [span, own] in piece.bursts().take(MOST_BURSTS) {
        let changed = [&design[..span.start], &read[own.clone()], &design[span.end..]].concat();
        found.extend(index.exact.find(&changed, designs).map(|design| (design, piece.is_reversed)));
        let near =
            span.start.saturating_sub(index.k - 1)..changed.len().min(span.start + own.len() + index.k - 1);
        for seed in seeds(&changed[near], index.k) {
            // These seeds run the design's way, so a reversed read turns them round as a mate does.
            let word = Word { seed, owners: index.owners(seed), is_of_mate: piece.is_reversed };
            if !word.is_in(piece.design) {
                let named = if word.owners.len() <= FEW_OWNERS { word.owners } else { &word.owners[..1] };
                found.extend(named.iter().map(|owner| word.candidate(owner)));
            }
        }
    }
    found
}
