//! From observations to a strand of one archive, and to a vote for it.

use crate::dna::align::{MOST_UNDOINGS, MOST_VOTERS, Majority, Undoer};
use crate::dna::bases;
use crate::format::strand::{Planes, Tree, Workspaces};
use crate::reader::archive::Archive;
use crate::reader::input::End;
use crate::reader::ladder::Rung;
use crate::reader::learn::Libraries;
use crate::reader::model::{Beam, Breadth, ErrorModel, Observation, Problem, unread_positions};
use crate::reader::store::{Ballot, FREE_SLOT_NATS, Votes, Way};
use crate::reader::switch::is_on;
use crate::support::simd::with_cpu;

/// Evidence at which no other direction, site or archive need be tried.
pub const CONCLUSIVE_NATS: f64 = 7.0;
/// Evidence at which a group is searched no more: the strand is right 19 times in 20.
const SETTLED_NATS: f64 = 3.0;
/// The least evidence that earns a word with no guards a vote. A wrong vote costs parity little more than none.
const LEAST_NATS: f64 = -0.5;
/// A word earns a vote with this much less for each guard that it has passed. Parity weeds out the wrong ones: about
/// one such vote in ten, on single reads with 15 % errors and 98 guards.
const NATS_A_GUARD: f64 = 0.1;
/// The most that guards lower the evidence for a vote.
pub(super) const MOST_LENIENCE: f64 = 4.5;
/// The evidence that one unread base uses up, since a base of a strand has about 3.3 likely values.
const NATS_A_GUESS: f64 = 1.2;
/// Reads that a plain vote needs, as two cannot outvote each other.
const FEWEST_VOTERS: usize = 3;
/// The checking that vouches for a plain vote, or for its repair: its six tries then pass one wrong vote in 6,000,
/// which parity hardly feels. At 110 nt and 10 MB, where the index takes two guards' place, a repair has 13.
const VOUCHING_NATS: f32 = 10.5;
/// With fewer guards than this, only the whole strand can tell an archive from others.
const FEW_GUARDS: usize = 8;

/// One thread's buffers.
#[derive(Default)]
pub struct Searcher {
    pub beam: Beam,
    workspaces: Workspaces,
    planes: Planes,
    reversed: Planes,
    majority: Majority,
    undoer: Undoer,
    unread: Vec<bool>,
}

/// A strand that a search found.
#[derive(Clone)]
pub struct Found<'a> {
    pub archive: &'a Archive,
    /// Whether the strand runs against the reads as they were given.
    pub is_reversed: bool,
    pub slot: u64,
    pub payload: Vec<u8>,
    pub salt: u16,
    pub bases: Vec<u8>,
    /// The logarithm of the odds that the strand is right.
    pub evidence: f64,
}

impl Found<'_> {
    /// Whether the strand's reads need be searched no more.
    pub fn is_settled(&self) -> bool {
        self.evidence >= SETTLED_NATS
    }

    pub fn is_conclusive(&self) -> bool {
        self.evidence >= CONCLUSIVE_NATS
    }

    /// Even a strand that is not settled gets a vote: a wrong one costs parity little more than a missing one.
    pub fn vote(&self, molecules: usize, reads: u32, way: Way, votes: &mut Votes) {
        let (weight, reads) = match self.is_settled() {
            true => (2.0 * self.evidence.min(12.0) + molecules.min(8) as f64, reads),
            false => (self.evidence.max(1.0), 0),
        };
        let ballot = Ballot { weight: weight as u8, reads, way, salt: self.salt };
        votes.push(self.archive.number, &self.archive.header.geometry, self.slot, &self.payload, ballot);
    }
}

impl Searcher {
    /// Gives one rung to the molecules of a cluster, under each of the `tries`: an archive, and whether against the
    /// molecules' direction. Returns the strand with the most evidence, which may be `best` still.
    pub fn search_cluster<'a>(
        &mut self,
        rung: Rung,
        tries: &[(&'a Archive, bool)],
        models_of: impl Fn(&Archive) -> &'a [ErrorModel],
        molecules: &[Observation],
        mut best: Option<Found<'a>>,
    ) -> Option<Found<'a>> {
        for &site @ (archive, is_reversed) in tries {
            let observations = placed(molecules, archive.shape().length, is_reversed);
            let models = models_of(archive);
            best = self.search(site, models, &observations, rung.breadth, best.as_ref()).or(best);
            if best.as_ref().is_some_and(Found::is_conclusive) {
                return best;
            }
        }
        let likeliest = tries.first().filter(|_| rung.undoes_duplications());
        let undone = likeliest.and_then(|(archive, _)| self.through_duplications(archive, molecules));
        best.into_iter().chain(undone).max_by(|a, b| a.evidence.total_cmp(&b.evidence))
    }

    /// The likeliest strand with more evidence than `rival`, or than is worth a vote.
    /// `is_reversed` says that the observations were turned.
    pub fn search<'a>(
        &mut self,
        (archive, is_reversed): (&'a Archive, bool),
        models: &[ErrorModel],
        observations: &[Observation],
        breadth: Breadth,
        rival: Option<&Found>,
    ) -> Option<Found<'a>> {
        let codec = &archive.codec;
        // Each base that must be guessed uses up some of the checks.
        unread_positions(observations, archive.shape().length, &mut self.unread);
        let guesses = self.unread.iter().filter(|&&is_unread| is_unread).count() as f64;
        if guesses > 0.0 && guesses * NATS_A_GUESS + SETTLED_NATS > f64::from(archive.check_nats) {
            return None;
        }
        if !self.beam.search(
            Problem { tree: archive.tree(), models, observations, length: archive.shape().length },
            breadth,
        ) {
            return None;
        }
        let lenience = (NATS_A_GUARD * archive.header.layout.guards as f64).min(MOST_LENIENCE);
        let (mut best, mut least) = (None, rival.map_or(LEAST_NATS - lenience, |rival| rival.evidence));
        let work = self.workspaces.of(codec);
        for (bases, nats) in self.beam.words(codec.final_check_nats().into(), least - FREE_SLOT_NATS) {
            if nats < least - FREE_SLOT_NATS {
                break;
            }
            with_cpu!(|cpu| self.planes.read(cpu, &bases));
            let Some(slot) = codec.decode(&self.planes, work) else { continue };
            let evidence = nats + archive.store.nats_for(slot, &work.payload);
            if evidence >= least {
                let (payload, salt) = (work.payload.clone(), work.salt);
                best = Some(Found { archive, is_reversed, slot, payload, salt, bases, evidence });
                least = evidence;
            }
        }
        best
    }

    /// The strand that a plain vote among whole reads spells. It costs a twentieth of
    /// the narrowest search, and rests on the strand's checks alone.
    pub fn by_majority<'a>(&mut self, archives: &[&'a Archive], reads: &[Observation]) -> Option<Found<'a>> {
        let voters = voters(reads);
        let checked = || archives.iter().filter(|archive| archive.check_nats >= VOUCHING_NATS);
        if !is_on("vote") || voters.len() < FEWEST_VOTERS || checked().next().is_none() {
            return None;
        }
        let mut majority = std::mem::take(&mut self.majority);
        let found = majority.find(&voters, |bases| checked().find_map(|archive| self.read(archive, bases)));
        self.majority = majority;
        found
    }

    /// A plain vote for a strand with duplications of any lengths: those that all the reads share, or one read's own.
    fn through_duplications<'a>(&mut self, archive: &'a Archive, reads: &[Observation]) -> Option<Found<'a>> {
        let (mut majority, mut undoer) =
            (std::mem::take(&mut self.majority), std::mem::take(&mut self.undoer));
        let (voters, length) = (voters(reads), archive.shape().length);
        let mut undo = |bases: &[u8]| {
            let mut tries = MOST_UNDOINGS;
            let (mut hit, _) = undoer.find(bases, length, &mut tries, |bases| self.read(archive, bases))?;
            hit.evidence -= f64::from(MOST_UNDOINGS - tries).max(1.0).ln();
            Some(hit)
        };
        let found = match voters.len() {
            FEWEST_VOTERS.. => majority.find(&voters, undo),
            _ => voters.into_iter().find_map(&mut undo),
        };
        (self.majority, self.undoer) = (majority, undoer);
        found
    }

    /// The strand that `bases` are in either direction, but for duplications if the checks can vouch for that.
    pub fn read<'a>(&mut self, archive: &'a Archive, bases: &[u8]) -> Option<Found<'a>> {
        let (codec, work) = (&archive.codec, self.workspaces.of(&archive.codec));
        let (shape, [forward, reversed]) = (archive.shape(), [&mut self.planes, &mut self.reversed]);
        let repairs = archive.repair_nats >= VOUCHING_NATS
            && shape.t.is_some_and(|t| bases.len().abs_diff(shape.length) <= t * shape.k);
        with_cpu!(|cpu| forward.read(cpu, bases));
        reversed.set_to_reverse_complement(forward);
        let both = [(&*forward, false), (&*reversed, true)];
        let exact = both.iter().find_map(|&(planes, is_reversed)| {
            Some((codec.decode(planes, work)?, planes.to_symbols(), archive.check_nats, is_reversed))
        });
        let (slot, bases, nats, is_reversed) = exact.or_else(|| {
            let both = repairs.then_some(both)?;
            both.iter().find_map(|&(planes, is_reversed)| {
                let (slot, _) = with_cpu!(|cpu| codec.repair(cpu, planes, work))?;
                Some((slot, work.strand.to_symbols(), archive.repair_nats, is_reversed))
            })
        })?;
        Some(Found {
            archive,
            is_reversed,
            slot,
            payload: work.payload.clone(),
            salt: work.salt,
            bases,
            evidence: nats.into(),
        })
    }

    fn is_strand(&mut self, archive: &Archive, bases: &[u8]) -> bool {
        with_cpu!(|cpu| self.planes.read(cpu, bases));
        archive.codec.decode(&self.planes, self.workspaces.of(&archive.codec)).is_some()
    }

    /// The two of `archives` whose guards the observations' consensus fits best, each with whether reversed.
    pub fn shortlist<'a>(
        &mut self,
        archives: &[&'a Archive],
        libraries: &Libraries,
        observations: &[Observation],
    ) -> Vec<(&'a Archive, bool)> {
        let Some(likeliest) = archives.first() else { return Vec::new() };
        let tree = Tree::of_all(likeliest.shape().length);
        let (models, length) = (libraries.models(&likeliest.shape()), likeliest.shape().length);
        let problem = Problem { tree: &tree, models, observations, length };
        let has_consensus = self.beam.search(problem, Breadth::plain(4));
        let consensus = has_consensus.then(|| self.beam.words(0.0, f64::MIN).next());
        let Some((forward, _)) = consensus.flatten() else { return Vec::new() };
        let both = [bases::reverse_complement(&forward), forward];
        let mut ranked = Vec::new();
        for &archive in archives {
            for (bases, is_reversed) in both.iter().zip([true, false]) {
                let is_bare = archive.header.layout.guards < FEW_GUARDS;
                let fit = if is_bare && self.is_strand(archive, bases) {
                    usize::MAX
                } else {
                    archive.tree().guards_passed(bases)
                };
                ranked.push((fit, archive, is_reversed));
            }
        }
        ranked.sort_by_key(|&(fit, ..)| std::cmp::Reverse(fit));
        ranked.into_iter().take(2).map(|(_, archive, is_reversed)| (archive, is_reversed)).collect()
    }
}

/// The molecules as observations of a strand of `length` bases, which may run against them.
pub(super) fn placed(molecules: &[Observation], length: usize, is_reversed: bool) -> Vec<Observation> {
    let mut observations: Vec<_> = molecules.iter().map(|molecule| molecule.placed(length)).collect();
    if is_reversed {
        observations.iter_mut().for_each(Observation::reverse_complement);
    }
    observations
}

/// The reads that are whole, as far as a plain vote takes them.
fn voters(reads: &[Observation]) -> Vec<&[u8]> {
    let whole = reads.iter().filter(|read| read.ends == [End::EXACT; 2]);
    whole.map(|read| &read.symbols[..]).take(MOST_VOTERS).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::strand::{Layout, Shape};
    use crate::reader::testing::strand;

    #[test]
    fn a_vote_is_repaired_even_where_a_large_index_has_left_few_guards() {
        let mut rng = fastrand::Rng::with_seed(3);
        // The first is what 10 MB get at this length.
        for (payload, guards, is_repaired) in [(20, 11, true), (21, 6, false)] {
            let shape = Shape::best(110, 1, Some(2), 2);
            let layout = Layout { shape, guards, payload, slots: 650_039, salts: 11, archive_id: 7 };
            let archive = Archive::of_loose_strands(layout).unwrap();
            let strand = strand(&mut rng, &archive.codec, 3);
            let lengthened = Observation::new([&strand[..=70], &strand[70..]].concat(), [End::EXACT; 2], 0);
            let found = Searcher::default().by_majority(&[&archive], &vec![lengthened; 3]);
            assert_eq!(found.map(|found| found.bases), is_repaired.then_some(strand), "{guards} guards");
        }
    }
}
