//! All the flanks known so far, and the choice among them for each read.

use super::flanks::{Flank, Flanks};
use super::locator::{Insert, Locator, Matches};
use crate::dna::words::{Roller, words};

/// From this many sets of flanks on, an index of their words is quicker than trying each.
const INDEXED_FROM: usize = 5;
/// The sets that the index proposes for a read. Each costs a search of the read.
const TRIED_SETS: usize = 3;
/// The bases of an indexed word: few enough to survive a noisy primer, and for a table of all words.
const WORD_BASES: usize = 8;
/// A word that more sets have, such as that of a common adapter, tells nothing.
const MOST_SETS_A_WORD: usize = 4;
/// A set with less than this part of the best one's words has them by chance.
const CHANCE_PART: u16 = 3;
/// Words that chance does not give one set in a short read: a stretch of 13 exact bases, or several shorter ones.
const SURE_WORDS: u16 = 6;
/// Up to this many archives are all tried on a read with no flanks.
const FEW_ARCHIVES: usize = 8;

/// One preparation's flanks, ready to be sought in reads.
pub struct FlankSet {
    pub locator: Locator,
    /// The archives whose strands such a read may hold.
    pub archives: Vec<usize>,
    flanks: Flanks,
}

#[derive(Default)]
pub struct FlankSets {
    pub sets: Vec<FlankSet>,
    /// Where there are many sets, the sets that have each word. Unused places count on from the number of sets.
    by_word: Vec<[u16; MOST_SETS_A_WORD]>,
    /// A bit for each word that has a set. It stays in the cache, where `by_word` does not.
    known_words: Vec<u64>,
    /// The sets that have no shared bases, and so no words. They are always tried.
    flankless: Vec<usize>,
}

/// One task's buffers, and the inserts of its last read.
#[derive(Default)]
pub struct Placer {
    pub inserts: Vec<Insert>,
    others: Vec<Insert>,
    matches: Matches,
    last_set: usize,
    tried: Vec<usize>,
    /// The words that the read shares with the first set that is tried.
    most_words: u16,
    /// The read's words that some set has.
    hits: Vec<u16>,
    /// For each set, how many of those words it has.
    shared_words: Vec<u16>,
}

impl FlankSets {
    /// Makes the sets from flanks with the numbers of their archives. `archives` is how many there are, with or without
    /// flanks.
    pub fn of<'a>(learned: impl Iterator<Item = (usize, &'a Flanks)>, archives: usize) -> Self {
        let mut learned: Vec<(usize, &Flanks)> = learned.collect();
        learned.sort_by_key(|(_, flanks)| std::cmp::Reverse(flanks.anchors));
        let mut sets: Vec<FlankSet> = Vec::new();
        for &(_, flanks) in &learned {
            if sets.len() + MOST_SETS_A_WORD < usize::from(u16::MAX)
                && !sets.iter().any(|set| set.flanks.resembles(flanks))
            {
                let is_kin = |other: &Flanks| match flanks.bases() {
                    0 => other.bases() == 0,
                    _ => other.shares_primers_with(flanks),
                };
                let kin = learned.iter().filter(|(_, other)| is_kin(other)).map(|&(archive, _)| archive);
                let any = 0..if flanks.bases() == 0 && archives <= FEW_ARCHIVES { archives } else { 0 };
                let mut archives: Vec<usize> = kin.chain(any).collect();
                archives.sort_unstable();
                archives.dedup();
                sets.push(FlankSet { locator: Locator::new(flanks), archives, flanks: flanks.clone() });
            }
        }
        let flankless = (0..sets.len()).filter(|&set| !sets[set].locator.has_flanks()).collect();
        let mut all = Self { sets, flankless, ..Self::default() };
        if all.sets.len() >= INDEXED_FROM {
            all.index();
        }
        all
    }

    fn index(&mut self) {
        let mut pairs = Vec::new();
        for (set, number) in self.sets.iter().zip(0u16..) {
            set.locator.patterns().for_each(|pattern| {
                pairs.extend(words(pattern.into_iter(), WORD_BASES).map(|word| (word as usize, number)))
            });
        }
        pairs.sort_unstable();
        pairs.dedup();
        self.by_word =
            vec![std::array::from_fn(|place| (self.sets.len() + place) as u16); 1 << (2 * WORD_BASES)];
        self.known_words = vec![0; self.by_word.len() / 64];
        for same in pairs.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() <= MOST_SETS_A_WORD) {
            self.known_words[same[0].0 / 64] |= 1 << (same[0].0 % 64);
            self.by_word[same[0].0].iter_mut().zip(same).for_each(|(place, &(_, set))| *place = set);
        }
    }

    /// The set that suits a read best, if there is any. Its inserts, perhaps none, are left in `placer`.
    pub fn place(&self, read: &[u8], placer: &mut Placer) -> Option<usize> {
        self.shortlist(read, placer);
        self.place_by_shortlist(read, placer)
    }

    /// Whether there are sets enough for reads to be told by their words.
    pub fn recognises(&self) -> bool {
        self.sets.len() >= INDEXED_FROM
    }

    /// Lists the sets worth trying, and returns the one that the read surely has and no other, if its words tell.
    pub fn recognise(&self, read: &[u8], placer: &mut Placer) -> Option<usize> {
        self.shortlist(read, placer);
        let is_sure = placer.most_words >= SURE_WORDS && placer.tried.len() == 1 + self.flankless.len();
        placer.tried.first().copied().filter(|&set| is_sure && self.sets[set].locator.holds_one(read.len()))
    }

    /// As [`Self::place`], for a read that has just been given to [`Self::recognise`].
    pub fn place_by_shortlist(&self, read: &[u8], placer: &mut Placer) -> Option<usize> {
        let Placer { inserts, others, matches, last_set, tried, .. } = placer;
        let score = |inserts: &[Insert]| inserts.first().map_or(i32::MIN, |insert| insert.score);
        let mut best = None;
        inserts.clear();
        for &set in tried.iter() {
            let locator = &self.sets[set].locator;
            locator.locate(read, matches, others);
            if best.is_none() || score(others) > score(inserts) {
                std::mem::swap(inserts, others);
                best = Some(set);
                if inserts.first().is_some_and(|insert| locator.is_conclusive(insert)) {
                    break;
                }
            }
        }
        *last_set = best.unwrap_or(*last_set);
        best
    }

    /// The most bases that the reads of any set lack at one end of their strands.
    pub fn most_cropped(&self) -> i32 {
        self.sets.iter().flat_map(|set| &set.flanks.lanes).filter_map(Flank::missing).max().unwrap_or(0)
    }

    pub fn has_bare(&self) -> bool {
        self.flankless.iter().any(|&set| self.sets[set].locator.is_bare())
    }

    /// Whether some set surely finds a strand in the read.
    pub fn explains(&self, read: &[u8], placer: &mut Placer) -> bool {
        let set = self.place(read, placer);
        set.zip(placer.inserts.first())
            .is_some_and(|(set, insert)| self.sets[set].locator.is_convincing(insert))
    }

    /// Leaves in `placer` the sets that are worth trying on a read, the likeliest first.
    fn shortlist(&self, read: &[u8], placer: &mut Placer) {
        let Placer { tried, most_words, hits, shared_words, last_set, .. } = placer;
        tried.clear();
        *most_words = 0;
        if self.by_word.is_empty() {
            return tried.extend((0..self.sets.len()).map(|step| (*last_set + step) % self.sets.len()));
        }
        hits.resize(hits.len().max(read.len()), 0);
        let (mut roller, mut found) = (Roller::new(WORD_BASES), 0);
        for &symbol in read {
            let word = roller.push(symbol) as u16;
            hits[found] = word;
            found += (self.known_words[usize::from(word / 64)] >> (word % 64) & 1) as usize;
        }
        shared_words.resize(self.sets.len() + MOST_SETS_A_WORD, 0);
        for &set in hits[..found].iter().flat_map(|&word| &self.by_word[usize::from(word)]) {
            let shared = &mut shared_words[usize::from(set)];
            *shared = shared.saturating_add(1);
        }
        shared_words[self.sets.len()..].fill(0);
        // Most sets have a word or two by chance, and are not worth ranking.
        *most_words = shared_words.iter().copied().max().unwrap_or(0);
        let least = (*most_words / CHANCE_PART).max(1);
        for (block, counts) in shared_words.chunks(32).enumerate() {
            if counts.iter().fold(false, |is_any, &shared| is_any | (shared > least)) {
                tried
                    .extend((0..counts.len()).filter(|&set| counts[set] > least).map(|set| 32 * block + set));
            }
        }
        tried.sort_by_key(|&set| std::cmp::Reverse(shared_words[set]));
        tried.truncate(TRIED_SETS);
        shared_words.fill(0);
        tried.extend(&self.flankless);
    }

    pub fn trace(&self, name_of: impl Fn(usize) -> String) {
        for set in &self.sets {
            let names: Vec<String> = set.archives.iter().take(3).map(|&archive| name_of(archive)).collect();
            let more = if set.archives.len() > names.len() { " and others" } else { "" };
            log::info!("flanks of archive {}{more}: {}", names.join(", "), set.flanks);
        }
    }
}
