//! From one cluster of reads to its strand.

use super::beam::{Beam, Effort, Problem};
use super::channel::Channel;
use super::distance::{Comparer, Distance, Limits, Sketch};
use super::pool::{Label, Pool, Records};
use super::table::Way;
use super::tally::Tally;
use super::votes::Votes;
use super::witness::Witness;
use crate::simd::with_cpu;
use crate::strand::{Codec, Planes, Tree, Workspace, bases};

/// Evidence at which the other direction need not be tried.
const CONCLUSIVE_NATS: f64 = 7.0;
/// Evidence at which a cluster is searched no more. Less still earns a vote: a wrong strand costs parity little.
const SETTLED_NATS: f64 = 3.0;
const LEAST_NATS: f64 = -0.5;
/// Reads that are looked at to find a cluster's distinct molecules.
const MOST_READS: usize = 128;
/// A cluster that chance has joined from more strands than this keeps the rest to itself.
const MOST_STRANDS: usize = 256;

/// What all threads share during one batch of clusters.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) codec: &'a Codec,
    pub(super) tree: &'a Tree,
    pub(super) pool: &'a Pool,
    pub(super) limits: &'a Limits,
    pub(super) channel: &'a Channel,
    /// Non-zero for each read whose strand is known.
    pub(super) explained: &'a [u8],
    pub(super) effort: Effort,
}

/// What some clusters gave.
pub(super) struct Outcome {
    pub(super) votes: Votes,
    pub(super) explained: Vec<u32>,
    pub(super) explained_records: u64,
    /// Strands to stand in the pool for one of their reads, so that later passes link reads to them.
    pub(super) strands: Vec<(u32, Records)>,
    pub(super) searches: u64,
    pub(super) work: u64,
    /// The errors of witnesses, to learn from, and of reads, to report.
    pub(super) witness_errors: Tally,
    pub(super) read_errors: Tally,
}

/// A read of a cluster, and whether it runs against the cluster's centre.
type Member = (u32, bool);

/// One thread's buffers.
pub(super) struct Resolver {
    beam: Beam,
    work: Workspace,
    planes: Planes,
}

/// A strand that a search found.
struct Strand {
    slot: u64,
    payload: Vec<u8>,
    bases: Vec<u8>,
    evidence: f64,
    is_reversed: bool,
}

impl Resolver {
    pub(super) fn new(codec: &Codec) -> Self {
        Self { beam: Beam::default(), work: codec.workspace(), planes: Planes::default() }
    }

    /// Sets aside the reads of known strands and searches for the others' strands. `sample` says whether to
    /// tally the errors of witnesses, and of reads.
    pub(super) fn resolve(
        &mut self,
        context: &Context,
        reads: &[u32],
        sample: [bool; 2],
        outcome: &mut Outcome,
    ) {
        let (pool, shape) = (context.pool, context.codec.layout().shape);
        let slot_of = |read: u32| pool.get(read).label().slot;
        let is_open = |&read: &u32| context.explained[read as usize] == 0 && slot_of(read).is_none();
        let mut open: Vec<u32> = reads.iter().copied().filter(is_open).collect();
        let mut known: Vec<(u64, u32)> =
            reads.iter().filter_map(|&read| Some((slot_of(read)?, read))).collect();
        // An exact read, where there is one, stands for its strand.
        known.sort_by_key(|&(slot, read)| (slot, pool.get(read).len() != shape.length));
        known.dedup_by_key(|(slot, _)| *slot);
        for &(slot, centre) in known.iter().take(MOST_STRANDS) {
            let members = gather(context, centre, &mut open);
            outcome.votes.push_reads(slot, outcome.explained_by(pool, &members));
            outcome.explain(pool, &members);
            if sample[1] && !members.is_empty() {
                self.tally_known(context, centre, &members, outcome);
            }
        }
        for _ in 0..MOST_STRANDS {
            let Some(&centre) = open.iter().min_by_key(|&&read| centre_cost(pool, read, shape.length)) else {
                break;
            };
            let members = gather(context, centre, &mut open);
            open.retain(|&read| read != centre);
            self.resolve_one(context, centre, &members, sample, outcome);
        }
        outcome.work += std::mem::take(&mut self.beam.work);
    }

    fn resolve_one(
        &mut self,
        context: &Context,
        centre: u32,
        members: &[Member],
        sample: [bool; 2],
        outcome: &mut Outcome,
    ) {
        let (pool, k) = (context.pool, context.codec.layout().shape.k);
        let mut witnesses = Witness::from_reads(&reads_of(pool, &members[..members.len().min(MOST_READS)]));
        witnesses.truncate(most_witnesses(context));
        if witnesses.is_empty() || context.effort.is_tempered && witnesses.len() < 3 {
            return;
        }
        let told =
            |reversed| members.iter().filter(|m| m.1 == reversed && pool.get(m.0).label().is_forward).count();
        let first_direction = told(true) > told(false);
        let directions = if told(first_direction) > 4 * told(!first_direction) { 1 } else { 2 };
        outcome.searches += 1;
        let mut best: Option<Strand> = None;
        let mut is_reversed = false;
        for direction in [first_direction, !first_direction].into_iter().take(directions) {
            if std::mem::replace(&mut is_reversed, direction) != direction {
                witnesses.iter_mut().for_each(Witness::reverse_complement);
            }
            let least = best.as_ref().map_or(LEAST_NATS, |best| best.evidence);
            best = self
                .search(context, &witnesses, least)
                .map(|strand| Strand { is_reversed, ..strand })
                .or(best);
            if best.as_ref().is_some_and(|best| best.evidence >= CONCLUSIVE_NATS) {
                break;
            }
        }
        let Some(strand) = best else { return };
        let is_settled = strand.evidence >= SETTLED_NATS;
        let (weight, reads) = match is_settled {
            true => (
                2.0 * strand.evidence.min(12.0) + witnesses.len().min(8) as f64,
                outcome.explained_by(pool, members),
            ),
            false => (strand.evidence.max(1.0), 0),
        };
        outcome.votes.push(strand.slot, &strand.payload, weight as u16, reads, Way::Searched);
        if !is_settled {
            return;
        }
        outcome.explain(pool, members);
        let mut record = pool.records();
        let label = Label { is_forward: true, slot: Some(strand.slot), ..Label::default() };
        with_cpu!(|cpu| record.push(cpu, &strand.bases, label));
        outcome.strands.push((centre, record));
        if sample[0] {
            if is_reversed != strand.is_reversed {
                witnesses.iter_mut().for_each(Witness::reverse_complement);
            }
            let step = witnesses.len().div_ceil(6);
            witnesses
                .iter()
                .step_by(step)
                .for_each(|witness| outcome.witness_errors.add_witness(&strand.bases, witness, k));
        }
        if sample[1] {
            outcome.tally_reads(context, &strand.bases, members, strand.is_reversed);
        }
    }

    fn search(&mut self, context: &Context, witnesses: &[Witness], least_evidence: f64) -> Option<Strand> {
        let Context { codec, tree, channel, effort, .. } = *context;
        let problem =
            Problem { tree, channel, witnesses, length: codec.layout().shape.length, open_start: 0 };
        if !self.beam.search(problem, effort) {
            return None;
        }
        let Self { beam, work, planes } = self;
        let accept = |bases: &[u8]| Some((decode(codec, bases, planes, work)?, bases.to_vec()));
        let ((slot, bases), evidence) =
            beam.best_word(codec.final_check_nats().into(), least_evidence, accept)?;
        Some(Strand { slot, payload: work.payload.clone(), bases, evidence, is_reversed: false })
    }

    fn tally_known(&mut self, context: &Context, centre: u32, members: &[Member], outcome: &mut Outcome) {
        let read = reads_of(context.pool, &[(centre, false)]).remove(0).symbols;
        for (is_reversed, strand) in [(true, bases::reverse_complement(&read)), (false, read)] {
            if decode(context.codec, &strand, &mut self.planes, &mut self.work).is_some() {
                return outcome.tally_reads(context, &strand, members, is_reversed);
            }
        }
    }
}

impl Outcome {
    pub(super) fn new(votes: Votes) -> Self {
        let (explained, strands, witness_errors, read_errors) = Default::default();
        Self {
            votes,
            explained,
            explained_records: 0,
            strands,
            searches: 0,
            work: 0,
            witness_errors,
            read_errors,
        }
    }

    fn explained_by(&self, pool: &Pool, members: &[Member]) -> u32 {
        members.iter().map(|&(read, _)| pool.get(read).label().records).sum()
    }

    fn explain(&mut self, pool: &Pool, members: &[Member]) {
        self.explained_records += u64::from(self.explained_by(pool, members));
        self.explained.extend(members.iter().map(|&(read, _)| read));
    }

    fn tally_reads(&mut self, context: &Context, strand: &[u8], members: &[Member], is_reversed: bool) {
        let uncounted = members.iter().filter(|&&(read, _)| context.pool.get(read).label().records > 0);
        let turned = uncounted.map(|&(read, against)| (read, against != is_reversed));
        let sampled: Vec<_> = turned.step_by(members.len().div_ceil(16)).collect();
        for read in reads_of(context.pool, &sampled) {
            self.read_errors.add_witness(strand, &read, context.codec.layout().shape.k);
        }
    }
}

impl Tally {
    /// A witness that is open at an end would count the bases that it never reached as errors.
    fn add_witness(&mut self, strand: &[u8], witness: &Witness, k: usize) {
        if witness.open == [false; 2] || witness.symbols.len().abs_diff(strand.len()) <= 4 {
            self.add(strand, &witness.symbols, k);
        }
    }
}

fn decode(codec: &Codec, bases: &[u8], planes: &mut Planes, work: &mut Workspace) -> Option<u64> {
    with_cpu!(|cpu| planes.read(cpu, bases));
    codec.decode(planes, work)
}

fn reads_of(pool: &Pool, members: &[Member]) -> Vec<Witness> {
    let mut reads = Vec::with_capacity(members.len());
    with_cpu!(|cpu| for &(read, is_reversed) in members {
        reads.push(pool.get(read).witness(cpu, is_reversed));
    });
    reads
}

/// More witnesses than the error rate calls for only cost time, unless a cheaper search has failed.
fn most_witnesses(context: &Context) -> usize {
    let called_for = 4 + (150.0 * context.channel.error_rate) as usize;
    (called_for * if context.effort.width > 4 { 3 } else { 1 }).min(36)
}

/// A whole read of nearly the strand's length makes the best centre.
fn centre_cost(pool: &Pool, read: u32, length: usize) -> (bool, usize) {
    (pool.get(read).label().open != [false; 2], pool.get(read).len().abs_diff(length))
}

/// Takes the reads that are near `centre` out of `open`, nearest first.
fn gather(context: &Context, centre: u32, open: &mut Vec<u32>) -> Vec<Member> {
    if open.as_slice() == [centre] {
        return vec![(open.remove(0), false)];
    }
    let mut nearest = vec![None; open.len()];
    with_cpu!(|_cpu| {
        let (sketch, mut comparer) = (Sketch::new(context.pool.get(centre), false), Comparer::new());
        let mut note = |(index, is_reversed): (usize, bool), distance: Distance| {
            let is_nearer = nearest[index].is_none_or(|(total, _)| distance.total() < total);
            if is_nearer && context.limits.belongs(distance) {
                nearest[index] = Some((distance.total(), is_reversed));
            }
        };
        for (index, &read) in open.iter().enumerate() {
            for is_reversed in [false, true] {
                comparer.push(
                    &sketch,
                    &Sketch::new(context.pool.get(read), is_reversed),
                    (index, is_reversed),
                    &mut note,
                );
            }
        }
        comparer.flush(&mut note);
    });
    let mut members: Vec<_> =
        nearest.iter().zip(&*open).filter_map(|(near, &read)| Some(((*near)?, read))).collect();
    members.sort_unstable();
    let mut nearest = nearest.iter();
    open.retain(|_| nearest.next().is_some_and(Option::is_none));
    members.into_iter().map(|((_, is_reversed), read)| (read, is_reversed)).collect()
}
