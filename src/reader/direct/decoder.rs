//! The first look at each read: its strands are located and decoded, or cut out for clustering.

use super::algebra::{Algebra, Hit, LEAST_REPAIR_NATS, Voter};
use super::near_repeats::cut_duplications;
use crate::dna::align::{MOST_UNDOINGS, Undoer, cut_sure_repeats};
use crate::dna::bases;
use crate::dna::symbols::is_unknown;
use crate::reader::archive::Archive;
use crate::reader::group::cluster::{Cuts, InsertSource, Label};
use crate::reader::header::{Provenance, Scanner};
use crate::reader::input::{End, Entry, Fate, fit_seam};
use crate::reader::learn::{Anchor, Insert, Locator, Placer};
use crate::reader::state::{Finds, State};
use crate::reader::store::Way;
use crate::reader::switch::is_on;
use crate::support::simd::Cpu;

/// The least checking that vouches for a strand which was sought at every place of a read.
const LEAST_ANYWHERE_NATS: f32 = 12.0;
/// Such strands that one task hands on, for flanks to be learned from.
const ANCHORS_A_TASK: usize = 8;
/// What a read that is saved by a dear try earns its task: further reads on which the tries at a strand's edges, and
/// further tries at undoing duplications, may be spent in vain.
pub(super) const CREDIT_PER_HIT: [u32; 2] = [4, 400];
/// Ordinary noise seldom makes a read longer by this much. Reads with less are left to the search.
const TELLING_EXCESS: usize = 8;
/// A run of one base that no strand ends in.
const TAIL_BASES: usize = 12;

/// How the reads before these went. All tasks of a wave get the same, so that no thread count changes a result.
#[derive(Clone, Copy, Debug)]
pub struct Tactics {
    /// Whether decoded reads wait for clustering too, so that their strands' other reads need no search.
    pub keeps_known: bool,
    /// Reads of a task on which the dear tries at a strand's edges may be spent in vain.
    pub edge_credit: u32,
    /// Tries at undoing duplications of any length that a task may spend in vain.
    pub undoing_credit: u32,
}

/// What one task made of its reads.
#[derive(Default)]
pub struct TaskOutput {
    pub finds: Finds,
    pub cuts: Cuts,
    pub scanner: Scanner,
    pub header_reads: u64,
    /// Reads that were left to clustering, and those that one of the dear tries saved.
    pub undecoded: u64,
    pub saved_dearly: u64,
}

pub struct Decoder<'a> {
    state: &'a State,
    tactics: Tactics,
    output: &'a mut TaskOutput,
    algebra: Algebra,
    placer: Placer,
    undoer: Undoer,
    /// A read with its seam fitted or without its duplications of k bases, and after each round of undoing others.
    shortened: [Vec<u8>; 3],
    /// The inserts of the read at hand that are to be left to clustering.
    undecoded: Vec<Insert>,
    /// The active archives, and the place in that list of the last one that a read was tried as.
    active: Vec<&'a Archive>,
    turn: usize,
}

/// One read on its way through the decoder.
#[derive(Default)]
struct Work<'a> {
    /// The number that the read has in the backlog, or will have if it is kept.
    number: u32,
    fate: Fate,
    library: u8,
    /// The read's input records that are not counted yet.
    records: u32,
    /// The read's symbols, perhaps with duplications cut out.
    text: &'a [u8],
    cut_blocks: u32,
    flanks: Option<usize>,
    is_convincing: bool,
    /// Whether the read has given a strand, of data or of the header.
    is_decoded: bool,
    /// Whether some strand in the read is beyond doubt, and whether anything in it is not.
    has_sure: bool,
    has_doubt: bool,
}

impl Work<'_> {
    /// A read that has been counted does not vote again, unless it may hold other strands.
    #[inline(always)]
    fn is_new(&self) -> bool {
        !self.fate.contains(Fate::COUNTED) || self.fate.contains(Fate::LONG)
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
    pub fn take<C: Cpu>(&mut self, cpu: C, read: &[u8], entry: &Entry, number: u32) -> Fate {
        let records = if entry.fate.contains(Fate::COUNTED) { 0 } else { entry.records.into() };
        if let ([archive], false) = (&self.active[..], self.tactics.keeps_known) {
            let votes = Some(&mut self.output.finds.votes);
            let mut voter = Voter { votes, reads: records, way: Way::Exact, spent_nats: 0.0 };
            if self.algebra.decode_plain(cpu, archive, read, &mut voter) {
                self.output.finds.counts(archive.number).exact += u64::from(records);
                return Fate::EXPLAINED | Fate::COUNTED;
            }
        }
        let work =
            Work { number, fate: entry.fate, library: entry.library, records, text: read, ..Work::default() };
        let mut shortened = std::mem::take(&mut self.shortened);
        let fate = self.take_slowly(work, &mut shortened);
        self.shortened = shortened;
        fate
    }

    fn take_slowly<'b>(
        &mut self,
        mut work: Work<'b>,
        [shortened, undone @ ..]: &'b mut [Vec<u8>; 3],
    ) -> Fate {
        let (state, read, first_fate) = (self.state, work.text, work.fate);
        // The reads of an archive that is back, or not wanted, need not be cut.
        let recognised = state.flanks.recognise(read, &mut self.placer);
        if recognised.is_some_and(|set| state.candidates(set).next().is_none()) {
            (work.is_convincing, work.fate) = (true, work.fate | Fate::WHOLE);
            self.scan(&mut work);
            return work.fate;
        }
        work.flanks = state.flanks.place_by_shortlist(read, &mut self.placer);
        if let Some((locator, archive)) = self.locator(&work).zip(self.likeliest(&work)) {
            let is_fitted = self.fit_seam(&work, archive.shape().length, shortened);
            if is_fitted || cut_duplications(read, archive.shape(), locator.reach(), shortened) {
                work.cut_blocks =
                    if is_fitted { 0 } else { ((read.len() - shortened.len()) / archive.shape().k) as u32 };
                work.text = shortened;
                work.flanks = state.flanks.place(work.text, &mut self.placer);
            }
        }
        self.take_placed(&mut work);
        // Only now, so that no read within the code's guarantee is ever cut wrongly. Duplications that span a
        // primer's edge go first, and the others once the strand is placed anew.
        for (undone, least_excess) in undone.iter_mut().zip([TELLING_EXCESS, 1]) {
            let undoing = (!work.is_decoded).then(|| self.undo_duplications(&work, least_excess, undone));
            let Some(duplications) = undoing.flatten() else { break };
            self.undecoded.clear();
            (work.text, work.cut_blocks, work.has_doubt) = (undone, work.cut_blocks + duplications, false);
            work.fate -= Fate::LONG - first_fate;
            work.flanks = state.flanks.place(work.text, &mut self.placer);
            self.take_placed(&mut work);
        }
        for index in 0..self.undecoded.len() {
            self.keep(&mut work, &self.undecoded[index].clone(), read);
        }
        self.undecoded.clear();
        let is_explained = work.has_sure && !work.has_doubt;
        work.fate | if is_explained { Fate::EXPLAINED } else { Fate::empty() }
    }

    fn take_placed(&mut self, work: &mut Work) {
        let inserts = std::mem::take(&mut self.placer.inserts);
        self.take_inserts(work, &inserts);
        self.placer.inserts = inserts;
    }

    fn locator(&self, work: &Work) -> Option<&'a Locator> {
        work.flanks.map(|set| &self.state.flanks.sets[set].locator)
    }

    /// Writes joined mates to `fitted` with the gap between them that gives their insert the strand's `length`.
    fn fit_seam(&self, work: &Work, length: usize, fitted: &mut Vec<u8>) -> bool {
        let [Insert { span, .. }] = &self.placer.inserts[..] else { return false };
        let is_off = work.fate.contains(Fate::JOINED) || span.len().abs_diff(length) > 2;
        if !(is_off && work.text.iter().fold(false, |is_any, &symbol| is_any | is_unknown(symbol))) {
            return false;
        }
        fitted.clear();
        fitted.extend(&work.text[span.clone()]);
        let fits = fit_seam(fitted, length);
        fitted.splice(..0, work.text[..span.start].iter().copied());
        fitted.extend(&work.text[span.end..]);
        fits
    }

    fn likeliest(&self, work: &Work) -> Option<&'a Archive> {
        work.flanks.and_then(|set| self.state.candidates(set).next()).or(self.active.first().copied())
    }

    /// Writes a read that is longer than its strand to `undone` without its duplications, and counts them. Where
    /// it has other errors too, only those go that are beyond doubt.
    fn undo_duplications(&mut self, work: &Work, least_excess: usize, undone: &mut Vec<u8>) -> Option<u32> {
        let archive = self.likeliest(work).filter(|_| is_on("undoing"))?;
        let (text, length) = (work.text, archive.shape().length);
        let locator = self.locator(work)?;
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
        let is_read = !text[span.clone()].iter().any(|&symbol| is_unknown(symbol));
        let mut tries = if is_placed && is_read { self.tactics.undoing_credit.min(MOST_UNDOINGS) } else { 0 };
        self.tactics.undoing_credit -= tries;
        let found = self.undoer.find(&text[span.clone()], length, &mut tries, is_strand);
        self.tactics.undoing_credit += tries + if found.is_some() { CREDIT_PER_HIT[1] } else { 0 };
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
        let locator = self.locator(work);
        work.is_convincing =
            locator.zip(inserts.first()).is_some_and(|(locator, best)| locator.is_convincing(best));
        let likeliest = self.likeliest(work);
        let reach = locator.map_or(0, |locator| locator.reach());
        if inserts.len() > 1
            || likeliest.is_some_and(|archive| work.text.len() >= 2 * archive.shape().length + reach)
        {
            work.fate |= Fate::LONG;
        }
        if work.is_convincing && locator.is_some_and(|locator| locator.spans_a_strand(&inserts[0])) {
            work.fate |= Fate::WHOLE;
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
        let is_long = work.fate.contains(Fate::LONG);
        if inserts.is_empty() && (!self.scan(work) || is_long) {
            work.has_doubt |= is_long;
            if let Some(hit) = self.decode_misplaced(work, None) {
                self.count(work, hit);
            }
        }
    }

    /// A read with no flanks and many duplications is one strand, however long it is and whatever it resembles.
    fn take_as_bare(&mut self, work: &mut Work, archive: Option<&Archive>) -> bool {
        let is_possible =
            |archive: &&Archive| archive.repair_nats >= LEAST_REPAIR_NATS || self.state.flanks.has_bare();
        let Some(archive) = archive.filter(is_possible) else { return false };
        let mut voter = Self::voter(self.output, work);
        let Some(hit) = self.algebra.decode(archive, work.text, None, true, &mut voter) else { return false };
        let whole =
            Insert { span: 0..work.text.len(), is_reversed: None, ends: [End::EXACT; 2], score: i32::MAX };
        self.accept(work, &whole, hit);
        true
    }

    /// True if the read holds the exact start of a header strand.
    fn scan(&mut self, work: &mut Work) -> bool {
        let provenance = Provenance {
            library: Some(work.library),
            is_placed: work.is_convincing,
            is_counted: work.records == 0,
        };
        if !work.fate.contains(Fate::HEADER) && !self.output.scanner.scan(work.text, provenance) {
            return false;
        }
        self.output.header_reads += u64::from(std::mem::take(&mut work.records));
        work.fate |= Fate::HEADER | Fate::COUNTED;
        work.is_decoded = true;
        // A contig may still need a read that has only part of its header strand.
        work.has_sure |= work.fate.contains(Fate::WHOLE) && !work.fate.contains(Fate::LONG);
        true
    }

    #[inline(always)]
    fn voter<'b>(output: &'b mut TaskOutput, work: &Work) -> Voter<'b> {
        let votes = work.is_new().then_some(&mut output.finds.votes);
        let way = if work.cut_blocks > 0 { Way::Repaired } else { Way::Exact };
        Voter { votes, reads: work.records.max(1), way, spent_nats: 0.0 }
    }

    fn decode(&mut self, work: &Work, insert: &Insert) -> Option<Hit> {
        let symbols = &work.text[insert.span.clone()];
        for archive in self.state.candidates(work.flanks?).filter(|_| insert.is_whole()) {
            let mut voter = Self::voter(self.output, work);
            if let Some(hit) = self.algebra.decode(archive, symbols, insert.is_reversed, true, &mut voter) {
                return Some(hit);
            }
        }
        None
    }

    /// For a read whose `insert`, if it has one, did not decode.
    fn decode_misplaced(&mut self, work: &mut Work, insert: Option<&Insert>) -> Option<Hit> {
        let locator = self.locator(work);
        // With many archives, a read of no known flanks tries its luck with one.
        self.turn = (self.turn + 1) % self.active.len().max(1);
        let own = work.flanks.filter(|_| work.is_convincing).map(|set| self.state.candidates(set).next());
        let archive = own.unwrap_or(self.active.get(self.turn).copied())?;
        let shape = archive.shape();
        let mut voter = Self::voter(self.output, work);
        let is_credible = archive.check_nats >= LEAST_ANYWHERE_NATS;
        // A weak check cannot vouch for a strand anywhere, which is then left to contigs.
        let may_be_elsewhere = !work.is_convincing || shape.t.is_none() || !locator?.has_flanks();
        if is_credible && may_be_elsewhere && is_on("anywhere") {
            let windows = self.algebra.decode_anywhere(archive, work.text, false, &mut voter);
            let room = ANCHORS_A_TASK.saturating_sub(self.output.finds.anchors.len());
            for window in
                windows.iter().filter(|window| !work.is_convincing && window.hit.repair.is_none()).take(room)
            {
                let anchor = Anchor::exact(work.text, window.span.clone(), window.hit.is_reversed);
                self.output.finds.anchors.push((archive.number, anchor));
            }
            if let Some(window) = windows.first() {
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
        self.tactics.edge_credit =
            self.tactics.edge_credit.checked_sub(1).filter(|_| is_likely && is_on("edges"))?;
        let mut voter = Self::voter(self.output, work);
        let span = insert.map_or(0..work.text.len(), |insert| insert.span.clone());
        let hit = self.algebra.decode_at_edges(archive, work.text, &span, &mut voter)?;
        self.tactics.edge_credit += CREDIT_PER_HIT[0];
        self.output.saved_dearly += 1;
        Some(hit)
    }

    #[inline(always)]
    fn count(&mut self, work: &mut Work, hit: Hit) {
        let records = u64::from(std::mem::take(&mut work.records));
        let is_new = work.is_new();
        work.fate |= Fate::COUNTED;
        work.has_sure |= hit.is_sure;
        work.is_decoded = true;
        let counts = self.output.finds.counts(hit.archive);
        if hit.repair.is_none() && work.cut_blocks == 0 {
            counts.exact += records;
        } else if is_new {
            counts.repaired += records;
            counts.inserted_blocks += u64::from(work.cut_blocks);
            counts.add_repair(hit.repair);
        }
    }

    fn accept(&mut self, work: &mut Work, insert: &Insert, hit: Hit) {
        self.count(work, hit);
        let symbols = &work.text[insert.span.clone()];
        if !hit.is_sure {
            self.undecoded.push(insert.clone());
        } else if self.tactics.keeps_known && work.is_convincing && !self.is_held(hit) {
            self.output.cuts.push_copy(symbols, Label::known(hit.archive, hit.slot, !hit.is_reversed));
        }
    }

    /// One read of a strand is enough to stand for it among the inserts.
    fn is_held(&self, hit: Hit) -> bool {
        self.state.active(hit.archive).is_some_and(|archive| archive.store.is_sure_of(hit.slot))
    }

    /// Leaves an insert to clustering. The `read` is as it came.
    fn keep(&mut self, work: &mut Work, insert: &Insert, read: &[u8]) {
        work.has_doubt = true;
        let Some(flanks) = work.flanks else { return };
        let set = &self.state.flanks.sets[flanks];
        // Only flanks at both ends show that the mates on either side of a seam are of one strand.
        let is_guessed = insert.ends.iter().any(|end| end.is_open) && work.fate.contains(Fate::JOINED);
        let symbols = &work.text[insert.span.clone()];
        if is_guessed
            || has_tail(symbols)
            || self.state.candidates(flanks).next().is_none()
            || !set.locator.is_plausible(insert)
        {
            return;
        }
        self.output.undecoded += 1;
        if let ([archive], true) = (&set.archives[..], work.is_convincing) {
            self.output.finds.counts(*archive).own_flanks += u64::from(work.records);
        }
        let origin = InsertSource::Waiting { read: work.number, flanks };
        let mut label = Label { origin, ends: insert.ends, is_forward: insert.is_reversed.is_some() };
        let (is_turned, cuts) = (insert.is_reversed == Some(true), &mut self.output.cuts);
        if is_turned {
            label.ends.reverse();
        }
        match (std::ptr::eq(work.text, read), is_turned) {
            (true, _) => cuts.push_span(insert.span.clone(), is_turned, label),
            (false, true) => cuts.push_copy(&bases::reverse_complement(symbols), label),
            (false, false) => cuts.push_copy(symbols, label),
        }
    }
}

/// Whether an insert ends in a tail of one base, which would make it resemble the reads of other strands.
fn has_tail(symbols: &[u8]) -> bool {
    let is_run = |end: &[u8; TAIL_BASES]| end.iter().all(|symbol| (symbol ^ end[0]) & 3 == 0);
    [symbols.first_chunk(), symbols.last_chunk()].into_iter().flatten().any(is_run)
}
