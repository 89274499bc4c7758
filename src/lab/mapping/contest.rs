//! Choosing among designs that share much: the one that fits a read best, or the several that fit it equally.
//!
//! The designs with the most votes are aligned. Errors can leave the right one without votes. So if the best has a wrong
//! part, those that share its right part are tried; and its errors are looked up, as a design that has one fits as well.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::edits::{Candidate, Piece};
use super::fit::{ERROR, Fit};
use super::reference::Reference;
use super::votes::{Word, owners_of_errors, ranked, rarest_words};
use crate::dna::align::Alignment;
use crate::support::bits;

/// Designs that are aligned with a read before it is taken to be foreign.
const MOST_FOR_FOREIGN: usize = 24;
/// Once so many designs fit equally, the read is ambiguous whatever others do.
const MOST_TIES: usize = 16;
/// The designs that are searched for a wrong part of the best one, at about a microsecond each.
const MOST_SHARERS: usize = 4096;
/// A design that differs from the best only in that one's wrong part fits as well, if it is within so many errors:
/// which wrong part is the least wrong is chance.
const WRONG_PART_ERRORS: i32 = 4;
/// How often the errors of a new best design are looked up.
const ROUNDS: usize = 3;

/// A read in both directions, and the stretch of it, as it was sequenced, whose design is sought.
pub(super) type Stretch<'a> = (&'a [Vec<u8>; 2], Range<usize>);

/// For one read, or for two mates together.
pub(super) struct Contest<'a> {
    reference: Reference<'a>,
    reads: Vec<&'a [Vec<u8>; 2]>,
    /// Those of all the reads, the rarest first.
    words: Vec<Word<'a>>,
    /// Stands in for chance, and follows from the read.
    lot: u64,
    tried: Vec<Candidate>,
    entries: Vec<Contestant<'a>>,
    best: Option<usize>,
}

/// One design's fit with each read.
struct Contestant<'a> {
    design: u32,
    fits: Vec<Fit<'a>>,
    value: i32,
}

impl<'a> Contest<'a> {
    /// A piece for each of the `reads`, all of the best design, with those that fit as well as their rivals; and their fit.
    /// The `known` designs are tried first.
    pub(super) fn run(
        reference: Reference<'a>,
        reads: &[Stretch<'a>],
        known: &[Candidate],
    ) -> Option<(Vec<Piece>, i32)> {
        let words_of = |((sides, stretch), is_mate): (&Stretch, bool)| {
            rarest_words(reference, &sides[0], stretch.clone(), is_mate)
        };
        let mut words: Vec<Word> = reads.iter().zip([false, true]).flat_map(words_of).collect();
        words.sort_by_key(|word| word.owners.len());
        let (lot, reads) = (xxh3_64(&reads[0].0[0]), reads.iter().map(|&(sides, _)| sides).collect());
        let ranked = ranked(reference, &words, lot);
        let mut contest =
            Self { reference, reads, words, lot, tried: Vec::new(), entries: Vec::new(), best: None };
        known.iter().for_each(|&candidate| contest.enter(candidate));
        for (rank, &(votes, candidate)) in ranked.iter().enumerate() {
            let is_decided = match contest.best().filter(|best| contest.is_beyond_chance(best)) {
                Some(best) => votes < ranked[0].0 || contest.equals(best).count() >= MOST_TIES,
                None => rank >= MOST_FOR_FOREIGN,
            };
            if is_decided && rank > 0 {
                break;
            }
            contest.enter(candidate);
        }
        contest.sharers().into_iter().for_each(|sharer| contest.enter(sharer));
        contest.try_errors();
        contest.result()
    }

    fn best(&self) -> Option<&Contestant<'a>> {
        self.entries.get(self.best?)
    }

    fn equals(&self, best: &Contestant) -> impl Iterator<Item = &Contestant<'a>> {
        self.entries.iter().filter(move |entry| entry.value == best.value)
    }

    fn is_beyond_chance(&self, entry: &Contestant) -> bool {
        entry.fits.iter().any(|fit| self.reference.is_beyond_chance(&fit.piece, fit.read))
    }

    /// One of the reads, turned the way of a candidate.
    fn side(&self, read: usize, (_, is_reversed): Candidate) -> &'a [u8] {
        &self.reads[read][usize::from(is_reversed) ^ read]
    }

    fn enter(&mut self, candidate @ (design, _): Candidate) {
        if self.tried.contains(&candidate) {
            return;
        }
        self.tried.push(candidate);
        let pieces: Vec<Vec<Piece>> =
            (0..self.reads.len()).map(|read| self.extend_words(read, candidate)).collect();
        // Joining is dear, and would not help a design that has little but the primers of the read.
        let covered: usize = pieces.iter().flatten().map(|piece| piece.own.len()).sum();
        if 2 * covered < self.best().iter().flat_map(|best| &best.fits).map(|fit| fit.piece.own.len()).sum() {
            return;
        }
        let fits = pieces.into_iter().enumerate().map(|(read, mut pieces)| {
            let (symbols, read) = (self.reference.designs.get(design), self.side(read, candidate));
            pieces.sort_by_key(|piece| piece.own.start);
            pieces.dedup_by(|next, piece| piece.join(next, symbols, read));
            pieces.into_iter().map(|piece| Fit::new(piece, symbols, read)).max_by_key(|fit| fit.value)
        });
        let Some(fits) = fits.collect::<Option<Vec<Fit>>>() else { return };
        let value = fits.iter().map(|fit| fit.value).sum();
        if self.best().is_none_or(|best| value > best.value) {
            self.best = Some(self.entries.len());
        }
        self.entries.push(Contestant { design, fits, value });
    }

    /// The words of one read, each with its bases in that read as a candidate turns it.
    fn words_of(
        &self,
        read: usize,
        (_, is_reversed): Candidate,
    ) -> impl Iterator<Item = (&Word<'a>, Range<usize>)> {
        let (length, k) = (self.reads[read][0].len(), self.reference.index.k);
        self.words.iter().filter(move |word| usize::from(word.is_of_mate) == read).map(move |word| {
            let start = if is_reversed != word.is_of_mate { length - k - word.seed.at } else { word.seed.at };
            (word, start..start + k)
        })
    }

    /// A piece around each of a read's words that the design has.
    fn extend_words(&self, read: usize, candidate @ (design, is_reversed): Candidate) -> Vec<Piece> {
        let (symbols, side) = (self.reference.designs.get(design), self.side(read, candidate));
        let mut pieces: Vec<Piece> = Vec::new();
        // A word that the design has several times, as in a tandem repeat, does not tell its place, and is a last resort.
        for takes_repeated in [false, true] {
            for (word, own) in self.words_of(read, candidate) {
                if pieces.iter().any(|piece| piece.own.start <= own.start && own.end <= piece.own.end) {
                    continue;
                }
                let from_design =
                    &word.owners[word.owners.partition_point(|owner| owner.sequence() < design)..];
                let of_design = from_design.iter().take_while(|owner| owner.sequence() == design);
                let places =
                    of_design.filter(|owner| word.candidate(owner) == candidate).map(|owner| owner.at());
                if takes_repeated || places.clone().take(2).count() == 1 {
                    let nearest = places.min_by_key(|at| at.abs_diff(own.start));
                    let around = |at| {
                        Piece::around((design, is_reversed ^ word.is_of_mate), symbols, side, [at, own.start])
                    };
                    pieces.extend(nearest.map(around));
                }
            }
            if !pieces.is_empty() {
                break;
            }
        }
        pieces
    }

    /// If some of the read is not surely of the best design: designs that have the rarest word of the rest. Where that
    /// one has a wrong part, they are those with the most like the read's part, which may be a guide with no word left.
    fn sharers(&self) -> Vec<Candidate> {
        let Some(best) = self.best() else { return Vec::new() };
        let doubts: Vec<Vec<Range<usize>>> = best.fits.iter().map(Fit::open_parts).collect();
        if doubts.iter().all(Vec::is_empty) {
            return Vec::new();
        }
        let candidate = best.fits[0].piece.candidate();
        let sure_words = doubts.iter().enumerate().filter_map(|(read, doubts)| {
            let is_sure =
                |own: &Range<usize>| doubts.iter().all(|part| own.end <= part.start || part.end <= own.start);
            self.words_of(read, candidate).find(|(word, own)| is_sure(own) && word.is_in(best.design))
        });
        let rarest = sure_words.min_by_key(|(word, _)| word.owners.len());
        let Some((word, _)) = rarest.filter(|(word, _)| self.reference.may_be_sought_by(word.owners)) else {
            return Vec::new();
        };
        let (before, after) = word.owners.split_at(self.lot as usize % word.owners.len());
        let mut sharers: Vec<Candidate> =
            after.iter().chain(before).take(MOST_SHARERS).map(|owner| word.candidate(owner)).collect();
        sharers.dedup();
        if sharers.len() > MOST_TIES
            && self.is_beyond_chance(best)
            && let Some((read, part)) =
                best.fits.iter().enumerate().find_map(|(read, fit)| Some((read, fit.wrong_part()?)))
        {
            sharers.sort_by_cached_key(|&sharer| {
                let side = self.side(read, sharer);
                let start = if sharer.1 == candidate.1 { part.start } else { side.len() - part.end };
                let sought = &side[start..][..part.len().min(Alignment::LONGEST_SOUGHT)];
                Alignment::fewest_errors(sought, self.reference.designs.get(sharer.0))
            });
        }
        sharers.truncate(MOST_TIES);
        sharers
    }

    /// Tries the designs that have one of the best one's errors, and again if one of those is better.
    fn try_errors(&mut self) {
        for _ in 0..ROUNDS {
            let Some(best) = self.best() else { return };
            let rivals = best.fits.iter().zip([false, true]).flat_map(|(fit, is_mate)| {
                let found = owners_of_errors(self.reference, &fit.piece, fit.read);
                found.into_iter().map(move |(design, is_reversed)| (design, is_reversed ^ is_mate))
            });
            let (rivals, best_before): (Vec<Candidate>, _) = (rivals.collect(), self.best);
            rivals.into_iter().for_each(|rival| self.enter(rival));
            if self.best == best_before {
                return;
            }
        }
    }

    fn result(&self) -> Option<(Vec<Piece>, i32)> {
        let best = self.best()?;
        // The errors of an ambiguous read are those against any of the best designs.
        let chosen = self.equals(best).max_by_key(|entry| bits::random(self.lot, entry.design as usize))?;
        let doubts: Vec<Vec<Range<usize>>> = best.fits.iter().map(Fit::doubtful_parts).collect();
        let sure_value = |entry: &Contestant| -> i32 {
            let fits = entry.fits.iter().zip(&best.fits).zip(&doubts);
            fits.map(|((fit, best), doubts)| fit.value_without(doubts, best.piece.is_reversed)).sum()
        };
        let is_tied = |entry: &&Contestant| {
            entry.value == best.value
                || entry.value >= best.value - WRONG_PART_ERRORS * ERROR
                    && sure_value(entry) >= sure_value(best)
        };
        let others = self.entries.iter().filter(|entry| entry.design != chosen.design);
        let rivals: Vec<u32> = others.filter(is_tied).map(|entry| entry.design).take(MOST_TIES).collect();
        Some((
            chosen.fits.iter().map(|fit| Piece { rivals: rivals.clone(), ..fit.piece.clone() }).collect(),
            best.value,
        ))
    }
}
