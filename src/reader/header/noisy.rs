//! The search for a noisy header strand in a candidate read.

use std::ops::Range;

use super::candidates::{Candidate, Lead};
use super::hit::{HeaderHit, best_stretch, tree};
use crate::dna::align::myers::Pattern;
use crate::dna::align::{Alignment, Free, consensus};
use crate::dna::bases;
use crate::dna::symbols::is_unknown;
use crate::format::strand::header::Prefix;
use crate::reader::ladder::Rung;
use crate::reader::model::{Beam, Breadth, ErrorModel, ErrorProfile, Observation, Problem};

/// Nats of evidence that chance does not give.
pub(super) const SURE_NATS: f64 = 16.0;
/// Nats from which a search's digits join the solving, though they may be chance.
const FAINT_NATS: f64 = 5.0;
/// The last bases before the evidence's peak are the least certain.
const UNSURE_BASES: usize = 3;
/// Only so much of a long strand is needed: it holds the whole record.
const USEFUL_BASES: usize = 320;
/// Starts to try, from the edge of a stretch; each covers 16 places. A quick search tries the first two.
const START_OFFSETS: [i32; 6] = [6, -6, 18, -18, 30, -30];
/// The errors that a search expects of each kind: where a stretch has fewer repeats than [`NOISY_REPEATS`], and
/// where it has more. About half of all errors make a repeat.
const EXPECTED_ERRORS: [f64; 2] = [0.01, 0.05];
/// The share of a stretch's bases that repeat at some 6 % errors.
const NOISY_REPEATS: f64 = 0.03;
/// Like candidates that a wide search reads together. They share its width, so more would leave each too little.
const MOST_JOINED: usize = 6;
/// Like candidates that a consensus is made of.
const MOST_MEMBERS: usize = 40;
/// A search that is wider than this gets only the best start so far, and a narrower dear one the best three.
const WIDEST_OF_SEVERAL_STARTS: usize = 2048;
/// The edit distance, in percent, within which candidates are alike; unrelated ones are near 47.
const NEIGHBOUR_PERCENT: usize = 43;

/// One thread's search.
pub(super) struct NoisySearch {
    beam: Beam,
    /// Nothing is known about the reads yet: these are for fair ones, and for very noisy ones.
    models: [ErrorModel; 2],
}

/// What the search of one candidate brought.
#[derive(Default)]
pub(super) struct SearchResult {
    /// The header strand at the first of the leads, if that has some evidence.
    pub(super) hit: Option<HeaderHit>,
    /// The candidates that were used.
    pub(super) members: Vec<usize>,
    pub(super) leads: Vec<Lead>,
    pub(super) work: u64,
}

/// The searches of one candidate so far.
#[derive(Default)]
struct Searches {
    /// The starts that were searched from, the likeliest first.
    leads: Vec<Lead>,
    prefix: Option<Prefix>,
}

/// What all searches of one candidate have in common.
#[derive(Clone, Copy)]
struct Setup {
    k: usize,
    width: usize,
    model: u8,
}

/// A candidate that is like another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Neighbour {
    distance: usize,
    index: usize,
    is_reversed: bool,
}

impl NoisySearch {
    pub(super) fn new() -> Self {
        Self {
            beam: Beam::default(),
            models: EXPECTED_ERRORS.map(|rate| ErrorModel::learn(&ErrorProfile::of_rates([rate; 3]), 0, 1)),
        }
    }

    /// Searches candidate `index` of a list of one k.
    pub(super) fn search(&mut self, list: &[Candidate], index: usize, rung: Rung) -> SearchResult {
        let Candidate { k, stretch, read, .. } = &list[index];
        let (starts, width) = (starts_on(rung, &list[index]), rung.open_breadth().width);
        let setup =
            Setup { k: *k, width, model: u8::from(!rung.is_first() && stretch.repeats(*k) >= NOISY_REPEATS) };
        let (mut searches, alone) = (Searches::default(), [read.symbols.clone()]);
        self.read(&alone, &starts, &stretch.span, setup, &mut searches);

        let mut members = vec![Neighbour { distance: 0, index, is_reversed: false }];
        // Neighbours add nothing to a read that shows no error, and in a foreign pool with no homopolymers all are such.
        let is_noisy = !stretch.is_flawless(*k) || searches.evidence() > SURE_NATS;
        if !rung.is_first()
            && is_noisy
            && !searches.is_whole(&stretch.span)
            && read.symbols.len() <= 2 * USEFUL_BASES
        {
            let others = neighbours(list, &read.symbols[stretch.span.clone()]);
            members.extend(others.into_iter().filter(|other| other.index != index));
        }
        let turned = |member: &Neighbour| match member.is_reversed {
            true => bases::reverse_complement(&list[member.index].read.symbols),
            false => list[member.index].read.symbols.clone(),
        };
        let reads: Vec<_> = members.iter().map(turned).collect();
        if !rung.is_cheap() && reads.len() > 1 {
            let setup = Setup { width: width / reads.len().min(MOST_JOINED), ..setup };
            self.read(&reads[..reads.len().min(MOST_JOINED)], &starts, &stretch.span, setup, &mut searches);
        } else if reads.len() >= 3 {
            let polished = [consensus(&read.symbols, &reads, Free::Overhangs)
                .iter()
                .map(|column| column.base)
                .collect::<Vec<_>>()];
            let stretch = best_stretch(&polished[0], *k);
            let setup = Setup { model: u8::from(stretch.repeats(*k) >= NOISY_REPEATS), ..setup };
            let starts = self::starts(polished[0].len(), &stretch.span, &START_OFFSETS);
            self.read(&polished, &starts, &stretch.span, setup, &mut searches);
        }

        let Searches { leads, prefix } = searches;
        let hit = prefix.map(|prefix| {
            let of = |member: &Neighbour| {
                (list[member.index].read.clone(), member.is_reversed != leads[0].is_reversed)
            };
            HeaderHit { k: *k, prefix, reads: members.iter().map(of).collect(), is_exact: false }
        });
        let members = members.into_iter().map(|member| member.index).collect();
        SearchResult { hit, members, leads, work: std::mem::take(&mut self.beam.work) }
    }

    /// Searches like `reads` together, from each of the `starts` in the first, until one gives all of `span`.
    fn read(
        &mut self,
        reads: &[Vec<u8>],
        starts: &[(bool, i32)],
        span: &Range<usize>,
        setup: Setup,
        searches: &mut Searches,
    ) {
        let Setup { k, width, model } = setup;
        for &(is_reversed, start) in starts {
            let turned =
                |read: &Vec<u8>| if is_reversed { bases::reverse_complement(read) } else { read.clone() };
            let first = turned(&reads[0]);
            let length = (first.len() as i32 - start).clamp(0, USEFUL_BASES as i32) as usize;
            let others = reads[1..].iter().map(turned).map(|other| (start_in(&first, start, &other), other));
            let observations: Vec<Observation> = [(start, first.clone())]
                .into_iter()
                .chain(others)
                .map(|(start, read)| Observation::near(read, -start, length, model))
                .collect();
            let problem =
                Problem { tree: tree(k), models: &self.models, observations: &observations, length };
            self.beam.search(problem, Breadth::plain(width));
            let (bases, evidence) = self.beam.best_prefix();
            if evidence > searches.evidence().max(FAINT_NATS) {
                let sure = &bases[..bases.len().saturating_sub(UNSURE_BASES)];
                searches.prefix = Prefix::with_certainties(tree(k), sure, self.beam.certainties());
            }
            let rank = searches.leads.partition_point(|lead| lead.evidence >= evidence);
            searches.leads.insert(rank, Lead { is_reversed, start, evidence });
            // So much evidence is no wrong start's, and only a wider search would get further.
            if searches.is_whole(span) || searches.evidence() > 2.0 * SURE_NATS {
                break;
            }
        }
    }
}

impl Searches {
    fn evidence(&self) -> f64 {
        self.leads.first().map_or(0.0, |lead| lead.evidence)
    }

    fn is_whole(&self, span: &Range<usize>) -> bool {
        self.evidence() > SURE_NATS
            && self.prefix.as_ref().is_some_and(|prefix| prefix.bases + 24 >= span.len().min(USEFUL_BASES))
    }
}

/// Where `rung` searches a candidate from, each with whether reversed.
fn starts_on(rung: Rung, Candidate { stretch, read, leads, .. }: &Candidate) -> Vec<(bool, i32)> {
    if rung.is_cheap() {
        let offsets = if rung.is_first() { &START_OFFSETS[..2] } else { &START_OFFSETS };
        return starts(read.symbols.len(), &stretch.span, offsets);
    }
    let best = leads.iter().take(if rung.breadth.width <= WIDEST_OF_SEVERAL_STARTS { 3 } else { 1 });
    best.map(|lead| (lead.is_reversed, lead.start)).collect()
}

/// The strand starts near one end of `span`, or shortly before the read does. Each start comes with whether reversed.
fn starts(read_length: usize, span: &Range<usize>, offsets: &[i32]) -> Vec<(bool, i32)> {
    // Among many errors a stretch's edge says little, and the read may well start with its strand.
    let is_bare = offsets.len() > 2 && read_length < 2 * span.len();
    let mut starts: Vec<(bool, i32)> = if is_bare { vec![(false, 0), (true, 0)] } else { Vec::new() };
    for offset in offsets {
        for (is_reversed, edge) in [(false, span.start), (true, read_length - span.end)] {
            let start = (edge as i32 + offset).max(-4);
            if !starts.iter().any(|&(way, other)| way == is_reversed && other.abs_diff(start) <= 4) {
                starts.push((is_reversed, start));
            }
        }
    }
    starts
}

/// Where `other` has what `read` has at `start`. An alignment is surer a little way in than at its end.
fn start_in(read: &[u8], start: i32, other: &[u8]) -> i32 {
    let edits = Alignment::new(read, other, Free::Overhangs).edits;
    let inside = edits.iter().find(|&&(_, at, _)| at as i32 >= start + 12);
    inside.map_or(start, |&(_, at, in_other)| start + in_other as i32 - at as i32)
}

fn known_share(symbols: &[u8]) -> f64 {
    symbols.iter().filter(|&&symbol| !is_unknown(symbol)).count() as f64 / symbols.len().max(1) as f64
}

/// The candidates that hold something like `stretch`, closest first.
fn neighbours(list: &[Candidate], stretch: &[u8]) -> Vec<Neighbour> {
    let probe =
        &stretch[stretch.len().saturating_sub(Pattern::LONGEST) / 2..][..stretch.len().min(Pattern::LONGEST)];
    let patterns = [Pattern::new(probe), Pattern::new(&bases::reverse_complement(probe))];
    let mut close = Vec::new();
    for (index, Candidate { stretch, read, .. }) in list.iter().enumerate() {
        let text = &read.symbols
            [stretch.span.start.saturating_sub(64)..(stretch.span.end + 64).min(read.symbols.len())];
        let [forward, reversed] = patterns.each_ref().map(|pattern| pattern.distance_within(text));
        // Unrelated reads come nearer with about the square of the share of places that both know.
        let allowed =
            (probe.len() * NEIGHBOUR_PERCENT) as f64 * (known_share(probe) * known_share(text)).powi(2);
        if (forward.min(reversed) * 100 + 500) as f64 <= allowed {
            close.push(Neighbour { distance: forward.min(reversed), index, is_reversed: reversed < forward });
        }
    }
    close.sort_unstable();
    close.truncate(MOST_MEMBERS);
    close
}
