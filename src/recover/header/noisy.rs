//! The search for a noisy header strand in a candidate read.

use std::ops::Range;

use super::candidates::{Candidate, Depth};
use super::hit::{Hit, best_stretch, tree};
use crate::recover::align::myers::Pattern;
use crate::recover::align::{Free, consensus};
use crate::recover::library::{ErrorModel, ErrorProfile};
use crate::recover::params::header::*;
use crate::recover::search::{Beam, Breadth, Observation, Problem};
use crate::strand::bases;
use crate::strand::header::Prefix;

/// One thread's search.
pub(super) struct NoisySearch {
    beam: Beam,
    /// Nothing is known about the reads yet.
    models: [ErrorModel; 1],
}

/// A prefix, and whether the read that gave it runs against the strand.
struct Reading {
    prefix: Prefix,
    is_reversed: bool,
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
        Self { beam: Beam::default(), models: [ErrorModel::learn(&ErrorProfile::default(), 0, 1)] }
    }

    /// Searches candidate `index` of a list of one k. Also returns the candidates that were used.
    pub(super) fn search(
        &mut self,
        list: &[Candidate],
        index: usize,
        depth: Depth,
    ) -> Option<(Hit, Vec<usize>)> {
        let Candidate { k, stretch, read, .. } = &list[index];
        let mut members = vec![Neighbour { distance: 0, index, is_reversed: false }];
        let mut best = self.read(&read.symbols, &stretch.span, *k, depth);
        // Neighbours add nothing to a read that shows no error, and in a foreign pool with no homopolymers all are such.
        let is_noisy = !stretch.is_flawless(*k) || best.is_some();
        if depth == Depth::Deep
            && is_noisy
            && !best.as_ref().is_some_and(|best| is_whole(&best.prefix, &stretch.span))
        {
            members = neighbours(list, &read.symbols[stretch.span.clone()]);
        }
        if members.len() >= 3 && read.symbols.len() <= 2 * USEFUL_BASES {
            let turned = |member: &Neighbour| match member.is_reversed {
                true => bases::reverse_complement(&list[member.index].read.symbols),
                false => list[member.index].read.symbols.clone(),
            };
            let reads: Vec<_> = members.iter().map(turned).collect();
            let polished: Vec<_> =
                consensus(&read.symbols, &reads, Free::Overhangs).iter().map(|column| column.base).collect();
            let again = self.read(&polished, &best_stretch(&polished, *k).span, *k, depth);
            best = again.into_iter().chain(best).max_by_key(|reading| reading.prefix.bases);
        }
        let Reading { prefix, is_reversed } = best?;
        let reads =
            members.iter().map(|member| (list[member.index].read.clone(), member.is_reversed != is_reversed));
        let hit = Hit { k: *k, prefix, reads: reads.collect(), is_exact: false };
        Some((hit, members.into_iter().map(|member| member.index).collect()))
    }

    /// The strand starts near one end of `span`, or shortly before the read does.
    fn read(&mut self, read: &[u8], span: &Range<usize>, k: usize, depth: Depth) -> Option<Reading> {
        let (offsets, width) = if depth == Depth::Deep {
            (&START_OFFSETS[..], DEEP_WIDTH)
        } else {
            (&START_OFFSETS[..2], QUICK_WIDTH)
        };
        let turned = [read.to_vec(), bases::reverse_complement(read)];
        let (mut best, mut least_evidence, mut tried) = (None, SURE_NATS, Vec::new());
        for offset in offsets {
            for (is_reversed, edge) in [(false, span.start), (true, read.len() - span.end)] {
                let start = (edge as i32 + offset).max(-4);
                if tried
                    .iter()
                    .any(|&(way, other): &(bool, i32)| way == is_reversed && other.abs_diff(start) <= 2)
                {
                    continue;
                }
                tried.push((is_reversed, start));
                let length = (read.len() as i32 - start).clamp(0, USEFUL_BASES as i32) as usize;
                let observations =
                    [Observation::near(turned[usize::from(is_reversed)].clone(), -start, length, 0)];
                let problem =
                    Problem { tree: tree(k), models: &self.models, observations: &observations, length };
                self.beam.search(problem, Breadth::plain(width));
                let (bases, evidence) = self.beam.best_prefix();
                if evidence > least_evidence {
                    let prefix = Prefix::read(tree(k), &bases[..bases.len() - UNSURE_BASES]);
                    (least_evidence, best) = (evidence, prefix.map(|prefix| Reading { prefix, is_reversed }));
                }
                if best.as_ref().is_some_and(|best: &Reading| is_whole(&best.prefix, span)) {
                    return best;
                }
            }
        }
        best
    }
}

fn is_whole(prefix: &Prefix, span: &Range<usize>) -> bool {
    prefix.bases + 24 >= span.len().min(USEFUL_BASES)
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
        if forward.min(reversed) * 100 + 500 <= probe.len() * NEIGHBOUR_PERCENT {
            close.push(Neighbour { distance: forward.min(reversed), index, is_reversed: reversed < forward });
        }
    }
    close.sort_unstable();
    close.truncate(MOST_MEMBERS);
    close
}
