//! Where errors lie, by position and by context, in the sampled designs.

use std::collections::BTreeMap;

use super::measurement::ContextErrors;
use crate::dna::bases::LETTERS;
use crate::dna::symbols::is_unknown;
use crate::lab::channel::{Kind, context_of};
use crate::lab::mapping::{Event, Trace, rounded};

/// A design is cut into at most so many stretches, each with its own rates.
const MOST_STRETCHES: usize = 150;
/// Longer homopolymers are rare, and are counted with those of this length.
const LONGEST_HOMOPOLYMER: usize = 6;
/// Each rate counts as if it had also shown so many bursts at the mean rate, so that chance makes no peaks.
const PRIOR_BURSTS: f64 = 3.0;

/// The bases that were read at one kind of place, and by [`Kind`] the errors and the starts of bursts there.
#[derive(Clone, Copy, Default)]
struct Cell {
    bases: u64,
    errors: [u64; 5],
    bursts: [u64; 5],
}

pub(super) struct Places {
    stretches: Vec<Cell>,
    contexts: Vec<Cell>,
    homopolymers: Vec<Cell>,
    pub(super) substitutions: [[u64; 4]; 4],
    /// Bursts by their errors.
    pub(super) bursts: BTreeMap<u32, u64>,
}

/// Whether the second error directly follows the first.
pub(super) fn are_adjacent(first: &Event, second: &Event) -> bool {
    second.at <= first.at + u16::from(!first.kind.is_inserted())
}

/// How many of the traces read each base of their design.
pub(super) fn cover(length: usize, traces: &[Trace]) -> Vec<u8> {
    let mut cover = vec![0; length];
    for part in traces.iter().flat_map(|trace| &trace.read) {
        cover[part.start.into()..part.end.into()].iter_mut().for_each(|reads| *reads += 1);
    }
    cover
}

impl Places {
    /// For designs of about this `length`.
    pub(super) fn new(length: usize) -> Self {
        let [stretches, contexts, homopolymers] =
            [length.min(MOST_STRETCHES), 64, LONGEST_HOMOPOLYMER].map(|cells| vec![Cell::default(); cells]);
        Self { stretches, contexts, homopolymers, substitutions: Default::default(), bursts: BTreeMap::new() }
    }

    pub(super) fn add(&mut self, design: &[u8], traces: &[Trace]) {
        let runs = design
            .chunk_by(|a, b| a == b)
            .flat_map(|run| std::iter::repeat_n(run.len().min(LONGEST_HOMOPOLYMER) - 1, run.len()));
        let stretches = self.stretches.len();
        let place = |(at, run)| {
            [at * stretches / design.len(), context_of(at, design.len(), |at| design[at] & 3), run]
        };
        let places: Vec<[usize; 3]> = runs.enumerate().map(place).collect();
        // A degenerate base has a position, but no context.
        let cells_at = |at: usize| {
            let at = at.min(design.len() - 1);
            let [stretch, context, run] = places[at];
            (stretch, (!is_unknown(design[at])).then_some((context, run)))
        };
        for (at, reads) in cover(design.len(), traces).into_iter().enumerate() {
            self.count(cells_at(at), |cell| cell.bases += u64::from(reads));
        }
        let mut starts = Vec::new();
        for burst in traces.iter().flat_map(|trace| trace.events.chunk_by(are_adjacent)) {
            starts.push(burst[0]);
            let errors = burst.iter().filter(|event| event.kind != Kind::Unknown).count();
            *self.bursts.entry(rounded(errors)).or_default() += 1;
            for &Event { at, kind, base } in burst {
                self.count(cells_at(at.into()), |cell| cell.errors[kind as usize] += 1);
                if kind == Kind::Substitution && !is_unknown(design[usize::from(at)]) {
                    self.substitutions[usize::from(design[usize::from(at)] & 3)][usize::from(base)] += 1;
                }
            }
        }
        self.bursts.remove(&0);
        // The copies of one molecule's error say no more about its place than one does.
        starts.sort_unstable();
        starts.dedup();
        starts.iter().for_each(|start| {
            self.count(cells_at(start.at.into()), |cell| cell.bursts[start.kind as usize] += 1)
        });
    }

    /// Adds to the cells of one base: that of its stretch, and those of its context and homopolymer.
    #[inline]
    fn count(&mut self, (stretch, kinds): (usize, Option<(usize, usize)>), add: impl Fn(&mut Cell)) {
        add(&mut self.stretches[stretch]);
        if let Some((context, run)) = kinds {
            add(&mut self.contexts[context]);
            add(&mut self.homopolymers[run]);
        }
    }

    /// The rates of a channel's `positions` and `contexts`.
    pub(super) fn tables(&self) -> [[Vec<u32>; 5]; 2] {
        let millionths =
            |cells, kind| burst_rates(cells, kind).map(|rate| (1e6 * rate).round() as u32).collect();
        [&self.stretches, &self.contexts].map(|cells| Kind::ALL.map(|kind| millionths(cells, kind)))
    }

    /// The errors that two reads of a design have in common by chance, where errors lie by these rates.
    pub(super) fn coincidences(&self, length: usize) -> f64 {
        let bases = self.contexts.iter().map(|cell| cell.bases).sum::<u64>().max(1) as f64;
        let of_kind = |kind: Kind| {
            let crowding = |cells: &Vec<Cell>| {
                let moment = |power| {
                    burst_rates(cells, kind)
                        .zip(cells)
                        .map(|(rate, cell)| rate.powi(power) * cell.bases as f64)
                        .sum::<f64>()
                        / bases
                };
                moment(2) / moment(1).powi(2).max(f64::MIN_POSITIVE)
            };
            let rate =
                self.contexts.iter().map(|cell| cell.errors[kind as usize]).sum::<u64>() as f64 / bases;
            // Two substitutions or insertions must also have the same base.
            let same_base = if matches!(kind, Kind::Substitution | Kind::Insertion) { 0.4 } else { 1.0 };
            length as f64 * rate * rate * crowding(&self.stretches) * crowding(&self.contexts) * same_base
        };
        Kind::ALL.into_iter().map(of_kind).sum()
    }

    pub(super) fn contexts(&self) -> Vec<ContextErrors> {
        let context = |(number, cell): (usize, &Cell)| ContextErrors {
            bases: [4, 2, 0].into_iter().map(|shift| char::from(LETTERS[number >> shift & 3])).collect(),
            substitution: cell.rate(&[Kind::Substitution]),
            insertion: cell.rate(&[Kind::Insertion, Kind::Repeat]),
            deletion: cell.rate(&[Kind::Deletion]),
        };
        self.contexts.iter().enumerate().filter(|(_, cell)| cell.bases > 0).map(context).collect()
    }

    pub(super) fn homopolymers(&self) -> Vec<f64> {
        let seen = self.homopolymers.iter().take_while(|cell| cell.bases > 0);
        seen.map(|cell| cell.rate(&[Kind::Substitution, Kind::Insertion, Kind::Repeat, Kind::Deletion]))
            .collect()
    }

    /// For each base, the share of it that was read as each base.
    pub(super) fn spectrum(&self) -> [[f64; 4]; 4] {
        std::array::from_fn(|base| {
            let own = self.contexts.iter().enumerate().filter(|(number, _)| number >> 2 & 3 == base);
            let bases = own.map(|(_, cell)| cell.bases).sum::<u64>().max(1) as f64;
            let mut shares = self.substitutions[base].map(|count| count as f64 / bases);
            shares[base] = 1.0 - shares.iter().sum::<f64>();
            shares
        })
    }
}

impl Cell {
    fn rate(&self, kinds: &[Kind]) -> f64 {
        kinds.iter().map(|&kind| self.errors[kind as usize]).sum::<u64>() as f64 / self.bases.max(1) as f64
    }
}

fn burst_rates(cells: &[Cell], kind: Kind) -> impl Iterator<Item = f64> {
    let bursts = move |cell: &Cell| cell.bursts[kind as usize] as f64;
    let mean = cells.iter().map(bursts).sum::<f64>()
        / cells.iter().map(|cell| cell.bases).sum::<u64>().max(1) as f64;
    cells
        .iter()
        .map(move |cell| (bursts(cell) + PRIOR_BURSTS) * mean / (cell.bases as f64 * mean + PRIOR_BURSTS))
}
