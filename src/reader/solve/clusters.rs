//! From one cluster of inserts to its strand.

use super::groups::{Harvest, Round, Task};
use super::searcher::{Found, Searcher, placed};
use crate::Result;
use crate::reader::archive::Archive;
use crate::reader::group::cluster::{Comparer, Distance, InsertSource, Label, Limits, Prefix, Record};
use crate::reader::input::{End, Fate};
use crate::reader::learn::Anchor;
use crate::reader::model::Observation;
use crate::reader::state::State;
use crate::reader::store::Way;
use crate::reader::switch::is_on;
use crate::support::simd::with_cpu;

/// Reads that are looked at to find a cluster's distinct molecules. More only cost time.
pub(super) const MOST_READS: usize = 128;
/// Molecules that a first search uses where reads have no errors: enough to outvote one from faulty synthesis.
const FEWEST_MOLECULES: f32 = 3.0;
/// Further molecules for each error a base: three more at 5 %. Each costs a search as much as the first.
const MOLECULES_PER_ERROR_RATE: f32 = 60.0;
/// A search after one that has failed uses this many times the molecules.
const WIDER_MOLECULES: f32 = 5.0;
/// The most molecules of any search.
pub(super) const MOST_MOLECULES: f32 = 36.0;
/// Libraries whose error rates differ by less are taken as equally good.
const ALIKE_ERROR_RATE: f32 = 0.03;
/// The most strands that are sought in a cluster which chance has joined, as each costs a pass over its inserts.
const MOST_STRANDS: usize = 256;
/// A cluster is left after so many searches in a row have failed, as they do in the reads of a genome.
const MOST_FRUITLESS: usize = 12;
/// So few inserts beside a strand that is known are most often its worst reads, and wait for the second rung.
const MOST_STRAYS: usize = 2;
/// A cluster that more archives could own is searched under those whose guards its consensus fits best.
const FEW_ARCHIVES: usize = 2;

/// One cluster in one round.
pub(super) struct Cluster<'a> {
    pub(super) state: &'a State,
    pub(super) round: Round<'a>,
    pub(super) task: Task,
    pub(super) limits: &'a Limits,
    /// The inserts that are not closed. Everything here numbers them by their places in this list.
    pub(super) inserts: &'a [Record<'a>],
}

/// An insert near a cluster's centre.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Neighbour {
    distance: u32,
    /// Whether the insert runs against the centre.
    is_reversed: bool,
    insert: u32,
}

impl<'a> Cluster<'a> {
    /// Sets aside the inserts of known strands. Returns the other inserts, and whether any strand is known.
    fn explain_known(&self, harvest: &mut Harvest) -> (Vec<u32>, bool) {
        let (mut open, mut known) = (Vec::new(), Vec::new());
        for (record, insert) in self.inserts.iter().zip(0..) {
            match record.label().origin {
                // An exact read, where there is one, stands for its strand.
                InsertSource::Known { archive, slot } => {
                    let length =
                        self.state.archives[archive].as_ref().map_or(0, |archive| archive.shape().length);
                    known.push((archive, slot, record.len() != length, insert));
                }
                InsertSource::Waiting { .. } => open.push(insert),
            }
        }
        known.sort_unstable();
        known.dedup_by_key(|&mut (archive, slot, ..)| (archive, slot));
        for &(archive, slot, _, centre) in known.iter().take(MOST_STRANDS) {
            let (members, Some(archive)) = (self.gather(centre, &mut open), &self.state.archives[archive])
            else {
                continue;
            };
            let reads = self.explain(archive, &members, harvest);
            harvest.finds.votes.push_reads(archive.number, &archive.header.geometry, slot, reads);
        }
        (open, !known.is_empty())
    }

    /// Searches for the strands of the inserts that no known strand explains.
    pub(super) fn solve(&self, searcher: &mut Searcher, harvest: &mut Harvest) -> Result<()> {
        let ((mut open, mut has_strand), mut fruitless) = (self.explain_known(harvest), 0);
        for _ in 0..MOST_STRANDS {
            let Some(&centre) = open.iter().min_by_key(|&&insert| self.centre_cost(insert)) else { break };
            let members = self.gather(centre, &mut open);
            open.retain(|&insert| insert != centre);
            if self.round.rung.is_first() && has_strand && members.len() <= MOST_STRAYS {
                continue;
            }
            let before = harvest.gain.strands;
            self.solve_one(searcher, centre, &members, harvest)?;
            fruitless = if harvest.gain.strands > before { 0 } else { fruitless + 1 };
            has_strand |= fruitless == 0;
            if fruitless == MOST_FRUITLESS {
                break;
            }
        }
        Ok(())
    }

    fn solve_one(
        &self,
        searcher: &mut Searcher,
        centre: u32,
        members: &[Neighbour],
        harvest: &mut Harvest,
    ) -> Result<()> {
        let (archives, rung) = (self.archives_of(centre, members), self.round.rung);
        let Some(likeliest) = archives.first() else { return Ok(()) };
        let mut molecules = self.observations(&members[..members.len().min(MOST_READS)]);
        let votes = rung.is_first() && archives.len() <= FEW_ARCHIVES;
        let mut best = votes.then(|| searcher.by_majority(&archives, &molecules)).flatten();
        if best.is_none() {
            molecules = self.molecules(molecules, likeliest);
            if molecules.is_empty() || !rung.suits(molecules.len()) {
                return Ok(());
            }
            let tries = self.tries(searcher, &archives, members, &molecules);
            let models_of = |archive: &Archive| self.state.libraries.models(&archive.shape());
            best = searcher.search_cluster(rung, &tries, models_of, &molecules, None);
        }
        let settled = best.as_ref().filter(|found| found.is_settled());
        let reads = settled.map_or(0, |found| self.explain(found.archive, members, harvest));
        harvest.vote(self.task, best.as_ref(), molecules.len(), reads, Way::Searched);
        let Some(&Found { archive, is_reversed, slot, bases: ref strand, .. }) = settled else {
            return Ok(());
        };
        harvest.stand_ins.push_stand_in(
            strand,
            Label::known(archive.number, slot, true),
            self.record(centre).number(),
        );
        if self.round.is_learning {
            harvest.learn(strand, archive.shape().k, &placed(&molecules, strand.len(), is_reversed));
            harvest
                .finds
                .anchors
                .extend(self.anchor(archive, strand, centre)?.map(|own| (archive.number, own)));
        }
        Ok(())
    }

    /// The centre's read to learn flanks from, while those are rough. With one noisy read a strand, header strands give
    /// only a handful of anchors.
    fn anchor(&self, archive: &Archive, strand: &[u8], centre: u32) -> Result<Option<Anchor>> {
        let is_rough = !self.state.learner.is_settled(archive.number) && is_on("searched-anchors");
        let (Some((read, _)), true) = (self.source(centre), is_rough) else { return Ok(None) };
        let read = &self.state.backlog.symbols(read)?;
        // Alignment is quadratic, and a read of many strands shows no usual flanks.
        if read.len() >= 4 * strand.len() {
            return Ok(None);
        }
        let both_ways = [false, true].map(|way| Anchor::align(strand, archive.shape().k, read, way));
        let anchors = both_ways.into_iter().flatten().map(|(anchor, _)| anchor);
        Ok(anchors.min_by(|a, b| a.error_rate.total_cmp(&b.error_rate)))
    }

    /// The archives that the members' flanks allow, those whose strands are about as long as the centre first.
    fn archives_of(&self, centre: u32, members: &[Neighbour]) -> Vec<&'a Archive> {
        let mut sets: Vec<usize> =
            members.iter().filter_map(|member| Some(self.source(member.insert)?.1)).collect();
        sets.sort_unstable();
        sets.dedup();
        let mut archives: Vec<&Archive> =
            sets.into_iter().flat_map(|set| self.state.candidates(set)).collect();
        let record = self.record(centre);
        let length = record.len() + record.label().ends.iter().map(|end| end.missing as usize).sum::<usize>();
        archives.sort_by_key(|archive| (archive.shape().length.abs_diff(length), archive.number));
        archives.dedup_by_key(|archive| archive.number);
        archives
    }

    /// Each archive to search, and whether against the centre's direction.
    fn tries(
        &self,
        searcher: &mut Searcher,
        archives: &[&'a Archive],
        members: &[Neighbour],
        molecules: &[Observation],
    ) -> Vec<(&'a Archive, bool)> {
        let told = |is_reversed| {
            let is_forward = |member: &&Neighbour| self.record(member.insert).label().is_forward;
            members.iter().filter(|member| member.is_reversed == is_reversed).filter(is_forward).count()
        };
        let first = told(true) > told(false);
        let directions = &[first, !first][..if told(first) > 4 * told(!first) { 1 } else { 2 }];
        let mut tries = match archives.len() > FEW_ARCHIVES {
            true => searcher.shortlist(
                archives,
                &self.state.libraries,
                &placed(molecules, archives[0].shape().length, false),
            ),
            false => archives
                .iter()
                .flat_map(|&archive| directions.iter().map(move |&way| (archive, way)))
                .collect(),
        };
        tries.retain(|(archive, _)| archive.is_unfinished());
        tries
    }

    /// The distinct molecules among the reads, the most telling first. More of them than their error rate calls
    /// for only cost time, unless a cheaper search has failed.
    fn molecules(&self, reads: Vec<Observation>, archive: &Archive) -> Vec<Observation> {
        let models = self.state.libraries.models(&archive.shape());
        let error_rate = |observation: &Observation| models[usize::from(observation.library)].error_rate;
        let mut molecules = Observation::of_molecules(reads);
        let lowest = molecules.iter().map(error_rate).fold(1.0, f32::min);
        molecules.sort_by_key(|molecule| (error_rate(molecule) / (lowest + ALIKE_ERROR_RATE)) as u32);
        let factor = if self.round.rung.is_first() { 1.0 } else { WIDER_MOLECULES };
        let mut enough = 0.0;
        molecules.retain(|molecule| {
            let called_for = (FEWEST_MOLECULES + MOLECULES_PER_ERROR_RATE * error_rate(molecule)).floor();
            enough += 1.0 / (factor * called_for).min(MOST_MOLECULES);
            enough < 1.001
        });
        molecules
    }

    fn record(&self, insert: u32) -> Record<'a> {
        self.inserts[insert as usize]
    }

    /// The read that an insert was cut from, and the set of flanks that cut it.
    fn source(&self, insert: u32) -> Option<(u32, usize)> {
        match self.record(insert).label().origin {
            InsertSource::Waiting { read, flanks } => Some((read, flanks)),
            InsertSource::Known { .. } => None,
        }
    }

    /// The members as observations, each in the centre's direction.
    fn observations(&self, members: &[Neighbour]) -> Vec<Observation> {
        let mut observations = Vec::with_capacity(members.len());
        with_cpu!(|cpu| for member in members {
            let record = self.record(member.insert);
            // Looking up the library misses the cache.
            let source = self.source(member.insert).filter(|_| self.state.libraries.len() > 1);
            let library = source.map_or(0, |(read, _)| self.state.backlog.status(read).library);
            let mut observation = Observation::new(record.symbols(cpu), record.label().ends, library);
            if member.is_reversed {
                observation.reverse_complement();
            }
            observations.push(observation);
        });
        observations
    }

    fn uncounted(&self, member: &Neighbour) -> u32 {
        self.source(member.insert).map_or(0, |(read, _)| self.state.backlog.uncounted(read))
    }

    /// Closes the members of a strand that is settled. Returns the input records that they newly account for.
    fn explain(&self, archive: &Archive, members: &[Neighbour], harvest: &mut Harvest) -> u32 {
        harvest.closed.extend(members.iter().map(|member| self.record(member.insert).number()));
        let sources = members.iter().filter_map(|member| self.source(member.insert));
        self.state.backlog.fetch(sources.clone().map(|(read, _)| read));
        harvest
            .finds
            .reads
            .extend(sources.map(|(read, _)| (read, archive.number, Fate::EXPLAINED | Fate::COUNTED)));
        members.iter().map(|member| self.uncounted(member)).sum()
    }

    /// A whole read of nearly the strand's length makes the best centre.
    fn centre_cost(&self, insert: u32) -> (bool, usize) {
        let record = self.record(insert);
        let archive = self.source(insert).and_then(|(_, set)| self.state.candidates(set).next());
        let length = archive.map_or(0, |archive| archive.shape().length);
        (record.label().ends != [End::EXACT; 2], record.len().abs_diff(length))
    }

    /// Takes the inserts that are near `centre` out of `open`, nearest first.
    fn gather(&self, centre: u32, open: &mut Vec<u32>) -> Vec<Neighbour> {
        if open.as_slice() == [centre] {
            return vec![Neighbour { distance: 0, is_reversed: false, insert: open.remove(0) }];
        }
        let mut nearest: Vec<Option<Neighbour>> = vec![None; open.len()];
        with_cpu!(|_cpu| {
            let (prefix, mut comparer) = (Prefix::new(self.record(centre), false), Comparer::new());
            let mut note = |(index, is_reversed): (usize, bool), distance: Distance| {
                let is_nearer = nearest[index].is_none_or(|member| distance.total() < member.distance);
                if is_nearer && self.limits.belongs(distance) {
                    nearest[index] =
                        Some(Neighbour { distance: distance.total(), is_reversed, insert: open[index] });
                }
            };
            for (index, &insert) in open.iter().enumerate() {
                for is_reversed in [false, true] {
                    let other = Prefix::new(self.record(insert), is_reversed);
                    comparer.push(&prefix, &other, (index, is_reversed), &mut note);
                }
            }
            comparer.flush(&mut note);
        });
        let mut is_near = nearest.iter().map(Option::is_some);
        open.retain(|_| is_near.next() == Some(false));
        let mut members: Vec<Neighbour> = nearest.into_iter().flatten().collect();
        members.sort_unstable();
        members
    }
}
