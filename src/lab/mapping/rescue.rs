//! Finding the design of a read that is too noisy to have a seed.
//!
//! Short words of the read vote for diagonals of all designs laid end to end, and the diagonals with the most votes are
//! aligned. Each rung of the search takes words that are a base shorter, and so costs four times the rung before.

use std::cmp::Reverse;
use std::sync::OnceLock;

use super::designs::Designs;
use super::edits::Piece;
use super::mapper::Placed;
use super::reference::Reference;
use crate::Result;
use crate::dna::align::Alignment;
use crate::dna::words::{Roller, known_words};
use crate::support::scratch::{Budget, ScratchVec};

/// The word lengths that are tried. Each further one would cost four times the last.
const RUNGS: usize = 5;
/// The first rung's words are so long that each has about this many places in the designs.
const PLACES_A_WORD: usize = 4;
/// With shorter words on the first rung, those of the last would be everywhere.
const SHORTEST_FIRST_WORD: usize = 9;
/// Bounds the table of all words, which takes 64 MB at this length.
const LONGEST_FIRST_WORD: usize = 12;
/// In the largest pools, a rung whose words have more places than this each would take over a millisecond a read.
const MOST_PLACES_A_WORD: usize = 1024;
/// A word with so many times the usual number of places is of a primer or a repeat, and has no vote.
const COMMON_FACTOR: usize = 8;
/// Diagonals that share a count of votes. Two such bands hold the drift of a read with a fifth of its bases in indels.
const BAND: usize = 16;
/// A long read is searched in windows of so many bases, as its other parts would only add chance votes.
const WINDOW: usize = 320;
/// Unrelated sequences differ in a greater share of their bases than this, however many are tried.
const UNRELATED_ERRORS: f64 = 0.37;
/// That holds from so many bases on. A shorter stretch can be alike by chance.
const SHORTEST_COMPARED: usize = 40;
/// The search is made where the errors of the placed reads show that seeds miss this share of the reads.
const MISSED_SHARE: f64 = 0.005;
/// With fewer placed reads than this share, nothing is known of the errors, and the search is made too.
const TELLING_SHARE: f64 = 0.1;
/// Searches of a chunk that may fail with nothing found. This bounds what foreign reads cost.
const FREE_FAILURES: f64 = 2.0;
/// So many more searches may fail for each read that is expected or found.
const FAILURES_A_FIND: f64 = 20.0;
/// Where a series' last step has this share of the reads of the step before, further steps would not run dry.
const UNDIMINISHED_SHARE: f64 = 0.9;
/// The width, in errors, of each step of the series that ends at the noisiest reads that are taken.
const MARGIN_STEP: f64 = 2.0;
/// Reads with a lower error rate are left out of that series: they are near the limit only for being short.
const NOISY_RATE: f64 = 0.15;

/// The search, whose index is made when the first read needs it.
pub(super) struct Rescue {
    budget: Budget,
    words: OnceLock<Result<Words>>,
}

/// What tells how many of the reads that were not placed are of a design. They are lost for too few votes or for too many
/// errors, and for each cause the placed reads form a series that thins out towards the limit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rescued {
    /// Reads by the rung that found them.
    by_rung: Series,
    /// Reads by their margin over the noisiest that are taken.
    by_margin: Series,
    /// Reads that were not placed.
    left: u64,
}

/// The reads in the last two steps before a limit.
#[derive(Clone, Copy, Debug, Default)]
struct Series {
    last: u64,
    before_last: u64,
}

/// The places of every word in the designs, by word. A shorter word's places are those of all words that start with it.
struct Words {
    length: usize,
    rungs: usize,
    /// Where each word's places start, and where the last one's end.
    starts: ScratchVec<u32>,
    places: ScratchVec<u32>,
}

impl Series {
    fn count(&mut self, steps_before_last: usize) {
        self.last += u64::from(steps_before_last == 0);
        self.before_last += u64::from(steps_before_last == 1);
    }

    /// The reads beyond the limit, if the series goes on as a geometric one.
    fn rest(self) -> f64 {
        // The few reads at the limit in a run that loses none must not pass for a trend.
        let (last, ratio) = (self.last as f64, self.last as f64 / (self.before_last as f64 + 10.0));
        if ratio < UNDIMINISHED_SHARE { last * ratio / (1.0 - ratio) } else { f64::INFINITY }
    }
}

impl Rescued {
    pub(super) fn add(&mut self, other: Self) {
        for (own, other) in [(&mut self.by_rung, other.by_rung), (&mut self.by_margin, other.by_margin)] {
            own.last += other.last;
            own.before_last += other.before_last;
        }
        self.left += other.left;
    }

    /// An estimate of the reads that are of a design and were not placed.
    pub(crate) fn too_noisy(&self) -> u64 {
        self.left.min((self.by_rung.rest() + self.by_margin.rest()) as u64)
    }
}

impl Rescue {
    pub(super) fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), words: OnceLock::new() }
    }

    /// Fails if there was no room for the index.
    pub(super) fn check(&mut self) -> Result<()> {
        if let Some(words) = self.words.take() {
            self.words = OnceLock::from(Ok(words?));
        }
        Ok(())
    }

    /// Places those reads of a chunk that have no piece, if the others show that noise may be the cause.
    pub(super) fn place_the_rest(&self, reads: &mut [Placed], reference: Reference) -> Rescued {
        let placed = || reads.iter().filter_map(|read| read.pieces.first());
        let (found, mut rescued) = (placed().count() as f64, Rescued::default());
        let missed: f64 = placed().map(|piece| odds_of_no_seed(piece, reference.index.k)).sum();
        if missed < MISSED_SHARE * found && found >= TELLING_SHARE * reads.len() as f64 {
            return rescued;
        }
        let (mut allowance, mut votes) = (FREE_FAILURES + FAILURES_A_FIND * missed, Vec::new());
        for read in reads.iter_mut().filter(|read| read.pieces.is_empty()) {
            let Ok(words) = self.words.get_or_init(|| Words::new(reference.designs, &self.budget)) else {
                break;
            };
            match (allowance >= 1.0).then(|| words.search(&read.sides, reference, &mut votes)).flatten() {
                Some((mut piece, rung)) => {
                    // Among designs that are alike, a read with no seed is of none in particular.
                    piece.rivals.extend((!reference.is_unrivalled(&piece)).then_some(piece.design));
                    read.pieces.push(piece);
                    allowance += FAILURES_A_FIND;
                    rescued.by_rung.count(words.rungs - 1 - rung);
                }
                None => (allowance, rescued.left) = (allowance - 1.0, rescued.left + 1),
            }
        }
        for piece in reads
            .iter()
            .filter_map(|read| read.pieces.first())
            .filter(|piece| piece.error_rate() > NOISY_RATE)
        {
            let margin = reference.margin(piece);
            if margin >= 0.0 {
                rescued.by_margin.count((margin / MARGIN_STEP) as usize);
            }
        }
        rescued
    }
}

/// For each placed read like this one, the reads with as many errors that have no `k` right bases in a row.
fn odds_of_no_seed(piece: &Piece, k: usize) -> f64 {
    let rate = piece.error_rate();
    let seeds = (1.0 + piece.span.len().saturating_sub(k) as f64 * rate) * (1.0 - rate).powi(k as i32);
    // One stretch of a read with few errors is a seed for certain, which a Poisson count does not know.
    if rate * (k as f64) < 1.0 { 0.0 } else { 1.0 / seeds.exp_m1().max(0.1) }
}

impl Words {
    /// A counting sort. Places are numbered in 32 bits, which holds 20 million designs of 200 bases.
    fn new(designs: &Designs, budget: &Budget) -> Result<Self> {
        let symbols = &designs.end_to_end()[..designs.bases().min(u32::MAX as usize)];
        let length = ((symbols.len() / PLACES_A_WORD).max(1).ilog2() as usize / 2 + 1)
            .clamp(SHORTEST_FIRST_WORD, LONGEST_FIRST_WORD);
        let rungs =
            (2..RUNGS).take_while(|rung| symbols.len() >> (2 * (length - rung)) <= MOST_PLACES_A_WORD);
        let mut starts = ScratchVec::<u32>::zeroed((1 << (2 * length)) + 2, budget)?;
        let (counts, mut total) = (&mut starts[1..], 0);
        for (_, word) in known_words(symbols, length) {
            counts[word.forward as usize] += 1;
        }
        counts.iter_mut().for_each(|count| total += std::mem::replace(count, total));
        let mut places = ScratchVec::zeroed(total as usize, budget)?;
        let slots = &mut places[..];
        for (at, word) in known_words(symbols, length) {
            let count = &mut counts[word.forward as usize];
            slots[*count as usize] = at as u32;
            *count += 1;
        }
        Ok(Self { length, rungs: 2 + rungs.count(), starts, places })
    }

    /// The read's piece, and the rung that found it. `votes` is all zeros, before and after.
    fn search(
        &self,
        sides: &[Vec<u8>; 2],
        reference: Reference,
        votes: &mut Vec<u8>,
    ) -> Option<(Piece, usize)> {
        votes.resize((reference.designs.bases() + WINDOW) / BAND + 3, 0);
        let length = sides[0].len();
        let firsts = (0..length.saturating_sub(WINDOW / 2).max(1)).step_by(WINDOW / 2);
        (0..self.rungs).find_map(|rung| {
            let (wanted, mut leaders) = (1 << (2 * rung), Vec::new());
            for (first, is_reversed) in firsts.clone().flat_map(|first| [(first, false), (first, true)]) {
                let window = &sides[usize::from(is_reversed)][first..length.min(first + WINDOW)];
                let voted = self.leaders(window, rung, wanted, votes).into_iter();
                leaders.extend(voted.map(|(votes, place, own)| (votes, is_reversed, place, first + own)));
            }
            leaders.sort_unstable();
            let piece = leaders.into_iter().take(wanted).find_map(|(_, is_reversed, place, own)| {
                confirmed(
                    reference.designs.locate(place),
                    (&sides[usize::from(is_reversed)], is_reversed),
                    own,
                    reference,
                )
            })?;
            Some((piece, rung))
        })
    }

    /// At least the `wanted` diagonals with the most votes: each one's votes, and a place in the designs and in the
    /// window that lie on it.
    fn leaders(
        &self,
        window: &[u8],
        rung: usize,
        wanted: usize,
        votes: &mut [u8],
    ) -> Vec<(Reverse<u16>, usize, usize)> {
        let most = COMMON_FACTOR * (2 + (self.places.len() >> (2 * (self.length - rung))));
        let places_of = |(own, word): (usize, Roller)| {
            let word = word.forward as usize;
            let [start, end] = [word, word + 1].map(|word| self.starts[word << (2 * rung)] as usize);
            (end - start <= most).then(|| (&self.places[start..end], own))
        };
        let lists: Vec<(&[u32], usize)> =
            known_words(window, self.length - rung).filter_map(places_of).collect();
        let band_of = |place: u32, own: usize| (place as usize + WINDOW - own) / BAND + 1;
        for &(places, own) in &lists {
            for &place in places {
                let count = &mut votes[band_of(place, own)];
                *count = count.saturating_add(1);
            }
        }
        // A word from the middle of the window is the likeliest to lie within the read's design.
        let (front, back) = lists.split_at(lists.len() / 2);
        let (mut leaders, mut least) = (Vec::new(), 1);
        for &(places, own) in back.iter().chain(front.iter().rev()) {
            for &place in places {
                let band = band_of(place, own);
                let here = std::mem::take(&mut votes[band]);
                let count = u16::from(here) + u16::from(votes[band - 1].max(votes[band + 1]));
                if count > least && here > 0 {
                    leaders.push((Reverse(count), place as usize, own));
                    if leaders.len() > 2 * wanted {
                        least = leaders.select_nth_unstable(wanted).1.0.0;
                        leaders.truncate(wanted);
                    }
                }
            }
        }
        leaders
    }
}

/// The piece of a read whose base `own` lies near base `at` of a design, if the two are alike beyond chance.
fn confirmed(
    (design, at): (u32, usize),
    (read, is_reversed): (&[u8], bool),
    own: usize,
    reference: Reference,
) -> Option<Piece> {
    let symbols = reference.designs.get(design);
    let core = reference.core(design);
    let start = core.start.max(at.saturating_sub(own));
    let end = core.end.min(at + read.len() - own).min(start + Alignment::LONGEST_SOUGHT);
    let part = symbols.get(start..end).filter(|part| part.len() >= SHORTEST_COMPARED)?;
    let near = &read[(own + start).saturating_sub(at + 2 * BAND)
        ..read.len().min((own + end + 2 * BAND).saturating_sub(at))];
    if Alignment::fewest_errors(part, near) as f64 > UNRELATED_ERRORS * part.len() as f64 {
        return None;
    }
    reference.realigned(&Piece::empty((design, is_reversed), [at, own]), read)
}
