//! The first look at each read: its strands are located and decoded, or cut out for clustering.

use super::algebra::{Algebra, Hit, Voter};
use super::near_repeats::cut_duplications;
use crate::code::Repair;
use crate::recover::align::{Undoer, cut_sure_repeats};
use crate::recover::backlog::Ticket;
use crate::recover::cluster::{Label, Origin, Records};
use crate::recover::header::{Provenance, Scanner};
use crate::recover::library::{Anchor, Insert, Placer};
use crate::recover::params::direct::*;
use crate::recover::reads::{End, Fate, Molecule};
use crate::recover::recovering::Archive;
use crate::recover::state::{Finds, State};
use crate::recover::store::Way;
use crate::simd::Cpu;
use crate::strand::bases;

/// How the reads before these went. All tasks of a wave get the same, so that no thread count changes a result.
#[derive(Clone, Copy, Debug)]
pub struct Tactics {
    /// Whether decoded reads wait for clustering too, so that their strands' other reads need no search.
    pub keeps_known: bool,
    /// Reads of a task on which the dear tries at a strand's edges may be spent in vain.
    pub edge_credit: u32,
    /// The same for tries at undoing duplications of any length.
    pub undoing_credit: u32,
    /// Whether reads are only scanned for header strands, since they will all be decoded afresh.
    pub only_scans: bool,
}

/// A read to decode.
#[derive(Clone, Copy)]
pub(super) struct PendingRead<'a> {
    pub molecule: Molecule<'a>,
    /// What it has in the backlog, or will have if it is kept.
    pub ticket: Ticket,
    pub fate: Fate,
    /// Its input records that are not counted yet.
    pub records: u32,
    pub library: u8,
}

/// What one task made of its reads.
#[derive(Default)]
pub(in crate::recover) struct TaskOutput {
    pub finds: Finds,
    pub records: Records,
    pub scanner: Scanner,
    /// Strands found where the flanks did not put them, each with its archive.
    pub anchors: Vec<(usize, Anchor)>,
    pub header_reads: u64,
    /// Reads that were left to clustering, and those that one of the dear tries saved.
    pub undecoded: u64,
    pub saved_dearly: u64,
}

pub(in crate::recover) struct Decoder<'a> {
    state: &'a State,
    tactics: Tactics,
    output: &'a mut TaskOutput,
    algebra: Algebra,
    placer: Placer,
    undoer: Undoer,
    /// A read without its duplications of k bases, and after each round of undoing others.
    shortened: [Vec<u8>; 3],
    /// The inserts of the read at hand that are to be left to clustering.
    undecoded: Vec<Insert>,
    /// The active archives, and the place in that list of the last one that a read was tried as.
    active: Vec<&'a Archive>,
    turn: usize,
}

/// One read on its way through the decoder.
struct Work<'a> {
    pending: PendingRead<'a>,
    /// Its symbols, perhaps with long duplications cut out.
    text: &'a [u8],
    cut_blocks: u32,
    flanks: Option<usize>,
    is_convincing: bool,
    /// Whether it has given a strand, of data or of the header.
    is_decoded: bool,
    /// Whether some strand in it is beyond doubt, and whether anything in it is not.
    has_sure: bool,
    has_doubt: bool,
}

impl Work<'_> {
    /// A read that has been counted does not vote again, unless it may hold other strands.
    #[inline(always)]
    fn is_new(&self) -> bool {
        !self.pending.fate.contains(Fate::COUNTED) || self.pending.fate.contains(Fate::LONG)
    }
}

impl<'a> Decoder<'a> {
    pub fn new(state: &'a State, tactics: Tactics, output: &'a mut TaskOutput) -> Self {
        let active = state.opened().filter(|archive| archive.is_active).collect();
        let (algebra, placer, undoer, shortened) = Default::default();
        Self {
            state,
            tactics,
            output,
            algebra,
            placer,
            undoer,
            shortened,
            undecoded: Vec::new(),
            active,
            turn: 0,
        }
    }

    /// Returns the read's new fate.
    #[inline(always)]
    pub fn take<C: Cpu>(&mut self, cpu: C, pending: PendingRead) -> Fate {
        if let ([archive], false, None) = (&self.active[..], self.tactics.keeps_known, pending.molecule.seam)
        {
            let votes = Some(&mut self.output.finds.votes);
            let mut voter = Voter { votes, reads: pending.records, way: Way::Exact, spent_nats: 0.0 };
            if self.algebra.decode_plain(cpu, archive, pending.molecule.symbols, &mut voter) {
                self.output.finds.counts(archive.number).exact += u64::from(pending.records);
                return Fate::EXPLAINED | Fate::COUNTED;
            }
        }
        let mut shortened = std::mem::take(&mut self.shortened);
        let fate = self.take_slowly(pending, &mut shortened);
        self.shortened = shortened;
        fate
    }

    fn take_slowly(&mut self, pending: PendingRead, [shortened, undone @ ..]: &mut [Vec<u8>; 3]) -> Fate {
        let (state, read) = (self.state, pending.molecule.symbols);
        // The reads of an archive that is back, or not wanted, need not be cut.
        let is_spare = self.tactics.only_scans
            || state
                .flanks
                .recognise(read, &mut self.placer)
                .is_some_and(|set| state.candidates(set).next().is_none());
        let flanks = (!is_spare)
            .then(|| state.flanks.place_by_shortlist(pending.molecule, &mut self.placer))
            .flatten();
        let mut work = Work {
            pending,
            text: read,
            cut_blocks: 0,
            flanks,
            is_convincing: false,
            is_decoded: false,
            has_sure: false,
            has_doubt: false,
        };
        if is_spare {
            work.is_convincing = !self.tactics.only_scans && pending.molecule.seam.is_none();
            work.pending.fate.set(Fate::WHOLE, work.is_convincing);
            self.scan(&mut work);
            return work.pending.fate;
        }
        if let Some((set, archive)) = flanks.and_then(|set| Some((set, state.candidates(set).next()?)))
            && pending.molecule.seam.is_none()
            && cut_duplications(read, archive.shape(), state.flanks.sets[set].locator.reach(), shortened)
        {
            work.cut_blocks = ((read.len() - shortened.len()) / archive.shape().k) as u32;
            work.text = shortened;
            work.flanks = state.flanks.place(Molecule::single(work.text), &mut self.placer);
        }
        self.take_placed(&mut work);
        // Only now, so that no read within the code's guarantee is ever cut wrongly. Duplications that span a
        // primer's edge go first, and the others once the strand is placed anew.
        for (undone, least_excess) in undone.iter_mut().zip([TELLING_EXCESS, 1]) {
            let undoing = (!work.is_decoded).then(|| self.undo_duplications(&work, least_excess, undone));
            let Some(duplications) = undoing.flatten() else { break };
            self.undecoded.clear();
            (work.text, work.cut_blocks, work.has_doubt) = (undone, work.cut_blocks + duplications, false);
            work.pending.fate -= Fate::LONG - pending.fate;
            work.flanks = state.flanks.place(Molecule::single(work.text), &mut self.placer);
            self.take_placed(&mut work);
        }
        for index in 0..self.undecoded.len() {
            self.keep(&mut work, &self.undecoded[index].clone());
        }
        self.undecoded.clear();
        let is_explained = work.has_sure && !work.has_doubt;
        work.pending.fate | if is_explained { Fate::EXPLAINED } else { Fate::empty() }
    }

    fn take_placed(&mut self, work: &mut Work) {
        let inserts = std::mem::take(&mut self.placer.inserts);
        self.take_inserts(work, &inserts);
        self.placer.inserts = inserts;
    }

    fn likeliest(&self, work: &Work) -> Option<&'a Archive> {
        work.flanks.and_then(|set| self.state.candidates(set).next()).or(self.active.first().copied())
    }

    /// Writes a read that is longer than its strand to `undone` without its duplications, and counts them. Where
    /// it has other errors too, only those go that are beyond doubt.
    fn undo_duplications(&mut self, work: &Work, least_excess: usize, undone: &mut Vec<u8>) -> Option<u32> {
        let archive = self.likeliest(work).filter(|_| work.pending.molecule.seam.is_none())?;
        let (text, length) = (work.text, archive.shape().length);
        let locator = &self.state.flanks.sets[work.flanks?].locator;
        let (span, is_placed) = match &self.placer.inserts[..] {
            [insert] if work.is_convincing && locator.has_flanks() && insert.ends == [End::EXACT; 2] => {
                (insert.span.clone(), true)
            }
            _ => (locator.usual_span(text.len()), locator.is_bare()),
        };
        let excess =
            span.len().checked_sub(length).filter(|excess| (least_excess..=2 * length).contains(excess))?;
        let (algebra, repairs) = (&mut self.algebra, archive.repair_nats >= LEAST_REPAIR_NATS);
        let is_strand = |bases: &[u8]| {
            let mut voter = Voter { votes: None, reads: 0, way: Way::Repaired, spent_nats: 0.0 };
            algebra.decode(archive, bases, None, repairs, &mut voter).map(|_| bases.to_vec())
        };
        let mut tries = if is_placed { self.tactics.undoing_credit.min(MOST_UNDOINGS) } else { 0 };
        self.tactics.undoing_credit -= tries;
        let found = self.undoer.find(&text[span.clone()], length, &mut tries, is_strand);
        self.tactics.undoing_credit += tries + if found.is_some() { UNDOINGS_PER_HIT } else { 0 };
        undone.clear();
        let Some((strand, duplications)) = found else {
            undone.extend_from_slice(text);
            return Some(cut_sure_repeats(undone, excess + TELLING_EXCESS)).filter(|&cuts| cuts > 0);
        };
        self.output.saved_dearly += 1;
        undone.extend([&text[..span.start], &strand, &text[span.end..]].into_iter().flatten());
        Some(duplications)
    }

    fn take_inserts(&mut self, work: &mut Work, inserts: &[Insert]) {
        let locator = work.flanks.map(|set| &self.state.flanks.sets[set].locator);
        work.is_convincing =
            locator.zip(inserts.first()).is_some_and(|(locator, best)| locator.is_convincing(best));
        let likeliest = self.likeliest(work);
        let reach = locator.map_or(0, |locator| locator.reach());
        if inserts.len() > 1
            || likeliest.is_some_and(|archive| work.text.len() >= 2 * archive.shape().length + reach)
        {
            work.pending.fate |= Fate::LONG;
        }
        if work.is_convincing && inserts[0].is_whole() && work.pending.molecule.seam.is_none() {
            work.pending.fate |= Fate::WHOLE;
        }
        let is_bare = locator.is_some_and(|locator| locator.is_bare());
        if !(is_bare && inserts.len() == 1 && inserts[0].is_whole()) && self.take_as_bare(work, likeliest) {
            return;
        }
        let mut is_scanned = false;
        for insert in inserts {
            let mut hit = self.decode(work, insert);
            if hit.is_none() {
                let is_header = !std::mem::replace(&mut is_scanned, true) && self.scan(work);
                if inserts.len() == 1 && !(is_bare && work.is_convincing) && !is_header {
                    hit = self.decode_misplaced(work, Some(insert));
                }
                if is_header && inserts.len() == 1 {
                    return;
                }
            }
            match hit {
                Some(hit) => self.accept(work, insert, hit),
                None => self.undecoded.push(insert.clone()),
            }
        }
        let is_long = work.pending.fate.contains(Fate::LONG);
        if inserts.is_empty() && (!self.scan(work) || is_long) {
            work.has_doubt |= is_long;
            if let Some(hit) = self.decode_misplaced(work, None) {
                self.count(work, hit);
            }
        }
    }

    /// A read with no flanks and many duplications is one strand, however long it is and whatever it resembles.
    fn take_as_bare(&mut self, work: &mut Work, archive: Option<&Archive>) -> bool {
        let is_possible = |archive: &&Archive| {
            work.pending.molecule.seam.is_none()
                && (archive.repair_nats >= LEAST_REPAIR_NATS || self.state.flanks.has_bare())
        };
        let Some(archive) = archive.filter(is_possible) else { return false };
        let mut voter = Self::voter(self.output, work);
        let Some(hit) = self.algebra.decode(archive, work.text, None, true, &mut voter) else { return false };
        let whole =
            Insert { span: 0..work.text.len(), is_reversed: None, ends: [End::EXACT; 2], score: i32::MAX };
        self.accept(work, &whole, hit);
        true
    }

    fn scan(&mut self, work: &mut Work) -> bool {
        let pending = &mut work.pending;
        // Placed reads tell nothing new, and are mostly passed over, unless each header strand is to be listed.
        let is_placed = work.is_convincing && !self.state.settings.lists_strands;
        let (is_pair, was_header) = (pending.molecule.seam.is_some(), pending.fate.contains(Fate::HEADER));
        let provenance = Provenance { library: pending.library, is_placed, is_counted: was_header };
        if (is_pair || !was_header) && !self.output.scanner.scan(pending.molecule, provenance) {
            return false;
        }
        // Two reads may be a pair only for being neighbours, and then one says nothing about the other.
        if is_pair && !work.is_convincing {
            return true;
        }
        self.output.header_reads += u64::from(std::mem::take(&mut pending.records));
        pending.fate |= Fate::HEADER | Fate::COUNTED;
        work.is_decoded = true;
        // Only part of a header strand is of use to assembly.
        work.has_sure |=
            work.is_convincing && pending.fate.contains(Fate::WHOLE) && !pending.fate.contains(Fate::LONG);
        true
    }

    #[inline(always)]
    fn voter<'b>(output: &'b mut TaskOutput, work: &Work) -> Voter<'b> {
        let votes = work.is_new().then_some(&mut output.finds.votes);
        let way = if work.cut_blocks > 0 { Way::Repaired } else { Way::Exact };
        Voter { votes, reads: work.pending.records.max(1), way, spent_nats: 0.0 }
    }

    fn decode(&mut self, work: &Work, insert: &Insert) -> Option<Hit> {
        let symbols = &work.text[insert.span.clone()];
        for archive in self.state.candidates(work.flanks?).filter(|_| insert.is_whole()) {
            let mut voter = Self::voter(self.output, work);
            let overlap = symbols.len().checked_sub(archive.shape().length);
            let joined;
            let symbols = match (
                work.pending.molecule.seam.and_then(|seam| seam.checked_sub(insert.span.start)),
                overlap,
            ) {
                (None, _) => symbols,
                (Some(seam), Some(overlap)) if seam + overlap <= symbols.len() => {
                    joined = [&symbols[..seam], &symbols[seam + overlap..]].concat();
                    &joined
                }
                _ => continue,
            };
            if let Some(hit) = self.algebra.decode(archive, symbols, insert.is_reversed, true, &mut voter) {
                return Some(hit);
            }
        }
        None
    }

    /// For a read whose `insert`, if it has one, did not decode.
    fn decode_misplaced(&mut self, work: &mut Work, insert: Option<&Insert>) -> Option<Hit> {
        let locator = work.flanks.map(|set| &self.state.flanks.sets[set].locator);
        // With many archives, a read of no known flanks tries its luck with one.
        self.turn = (self.turn + 1) % self.active.len().max(1);
        let own = work.flanks.filter(|_| work.is_convincing).map(|set| self.state.candidates(set).next());
        let archive = own
            .unwrap_or(self.active.get(self.turn).copied())
            .filter(|_| work.pending.molecule.seam.is_none())?;
        let shape = archive.shape();
        let mut voter = Self::voter(self.output, work);
        let is_credible = archive.check_nats >= LEAST_ANYWHERE_NATS;
        if !work.is_convincing || is_credible && (shape.t.is_none() || !locator?.has_flanks()) {
            // A weak check cannot vouch for a strand anywhere, but many such strands show where to look.
            voter.votes = voter.votes.filter(|_| is_credible);
            let windows = self.algebra.decode_anywhere(archive, work.text, false, &mut voter);
            let room = ANCHORS_A_TASK.saturating_sub(self.output.anchors.len());
            for window in
                windows.iter().filter(|window| !work.is_convincing && window.hit.repair.is_none()).take(room)
            {
                let anchor = Anchor::exact(work.text, window.span.clone(), window.hit.is_reversed);
                self.output.anchors.push((archive.number, anchor));
            }
            if let Some(window) = windows.first().filter(|_| is_credible) {
                return Some(window.hit);
            }
        }
        let reach = locator.map(|locator| locator.reach());
        let is_likely = match shape.t {
            Some(t) => {
                let excess = work.text.len().abs_diff(shape.length + reach.filter(|&reach| reach > 0)?);
                insert.is_some()
                    && excess <= t * shape.k
                    && excess.is_multiple_of(shape.k)
                    && archive.repair_nats >= LEAST_REPAIR_NATS
            }
            None => is_credible && shape.k > 1 && reach != Some(0),
        };
        self.tactics.edge_credit = self.tactics.edge_credit.checked_sub(1).filter(|_| is_likely)?;
        let mut voter = Self::voter(self.output, work);
        let span = insert.map_or(0..work.text.len(), |insert| insert.span.clone());
        let hit = self.algebra.decode_at_edges(archive, work.text, &span, &mut voter)?;
        self.tactics.edge_credit += CREDIT_PER_HIT;
        self.output.saved_dearly += 1;
        Some(hit)
    }

    #[inline(always)]
    fn count(&mut self, work: &mut Work, hit: Hit) {
        let records = u64::from(std::mem::take(&mut work.pending.records));
        let is_new = work.is_new();
        work.pending.fate |= Fate::COUNTED;
        work.has_sure |= hit.is_sure;
        work.is_decoded = true;
        let counts = self.output.finds.counts(hit.archive);
        if hit.repair.is_none() && work.cut_blocks == 0 {
            counts.exact += records;
        } else if is_new {
            let repair = hit.repair.unwrap_or(Repair { inserted: 0, removed: 0 });
            counts.repaired += records;
            counts.inserted_blocks += u64::from(repair.inserted + work.cut_blocks);
            counts.removed_blocks += u64::from(repair.removed);
        }
    }

    fn accept(&mut self, work: &mut Work, insert: &Insert, hit: Hit) {
        self.count(work, hit);
        let symbols = &work.text[insert.span.clone()];
        if self.state.settings.is_thorough && hit.repair.is_some() {
            self.sample_repair(symbols, hit);
        }
        if !hit.is_sure {
            self.undecoded.push(insert.clone());
        } else if self.tactics.keeps_known && work.is_convincing {
            self.output.records.push(symbols, Label::known(hit.archive, hit.slot, !hit.is_reversed));
        }
    }

    /// Leaves an insert to clustering.
    fn keep(&mut self, work: &mut Work, insert: &Insert) {
        work.has_doubt = true;
        let Some(flanks) = work.flanks else { return };
        let set = &self.state.flanks.sets[flanks];
        if self.state.candidates(flanks).next().is_none() || !set.locator.is_plausible(insert) {
            return;
        }
        self.output.undecoded += 1;
        if let ([archive], true) = (&set.archives[..], work.is_convincing) {
            self.output.finds.counts(*archive).own_flanks += u64::from(work.pending.records);
        }
        let seam = work.pending.molecule.seam.map(|seam| seam - insert.span.start);
        work.pending.fate |= if seam.is_some() { Fate::JOINED } else { Fate::empty() };
        let origin = Origin::Waiting { ticket: work.pending.ticket, flanks };
        let label = Label { origin, ends: insert.ends, seam, is_forward: insert.is_reversed.is_some() };
        let symbols = &work.text[insert.span.clone()];
        match insert.is_reversed {
            Some(true) => {
                self.output.records.push(&bases::reverse_complement(symbols), label.reversed(symbols.len()))
            }
            _ => self.output.records.push(symbols, label),
        }
    }

    #[cold]
    fn sample_repair(&mut self, symbols: &[u8], hit: Hit) {
        let Some(archive) = self.state.active(hit.archive) else { return };
        let errors = &mut self.output.finds.counts(hit.archive).repair_errors;
        if archive.counts.repair_errors.reads + errors.reads < SAMPLED_REPAIRS {
            let read = if hit.is_reversed { bases::reverse_complement(symbols) } else { symbols.to_vec() };
            self.algebra
                .repaired(archive, &read)
                .inspect(|strand| errors.add(strand, 0, &read, archive.shape().k));
        }
    }
}
