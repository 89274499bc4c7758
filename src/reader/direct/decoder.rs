//! The first look at each read: its strands are located and decoded, or cut out for clustering.

use super::algebra::{Algebra, Hit, LEAST_REPAIR_NATS, Voter};
use crate::dna::align::Undoer;
use crate::dna::bases;
use crate::reader::archive::Archive;
use crate::reader::group::cluster::{Cuts, InsertSource, Label};
use crate::reader::header::{Provenance, Scanner};
use crate::reader::input::{End, Entry, Fate};
use crate::reader::learn::{Insert, Locator, Placer};
use crate::reader::state::{Finds, State};
use crate::reader::store::Way;
use crate::support::simd::Cpu;

/// Ordinary noise seldom makes a read longer by this much. Reads with less are left to the search.
pub(super) const TELLING_EXCESS: usize = 8;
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
    pub(super) state: &'a State,
    pub(super) tactics: Tactics,
    pub(super) output: &'a mut TaskOutput,
    pub(super) algebra: Algebra,
    pub(super) placer: Placer,
    pub(super) undoer: Undoer,
    /// The read at hand once it is mended, and after each of the two rounds of undoing duplications.
    shortened: [Vec<u8>; 3],
    /// The inserts of the read at hand that are to be left to clustering.
    undecoded: Vec<Insert>,
    /// The archives whose reads are worth decoding.
    pub(super) active: Vec<&'a Archive>,
    /// The place in that list of the last archive that a read with no known flanks was tried as.
    pub(super) turn: usize,
}

/// One read on its way through the decoder.
#[derive(Default)]
pub(super) struct ReadAtHand<'a> {
    /// The number that the read has in the backlog, or will have if it is kept.
    number: u32,
    pub(super) fate: Fate,
    library: u8,
    /// The read's input records that are not counted yet.
    records: u32,
    /// The read's symbols, perhaps with duplications cut out.
    pub(super) text: &'a [u8],
    /// The duplications that have been cut out of it.
    cut_blocks: u32,
    /// The set of flanks that suits the read best, and whether they fit too well for chance.
    pub(super) flanks: Option<usize>,
    pub(super) is_convincing: bool,
    /// Whether the read has given a strand, of data or of the header.
    is_decoded: bool,
    /// Whether some strand in the read is beyond doubt, and whether anything in it is not.
    has_sure: bool,
    has_doubt: bool,
}

impl ReadAtHand<'_> {
    /// A read that has been counted does not vote again, unless it may hold other strands.
    #[inline(always)]
    fn is_new(&self) -> bool {
        !self.fate.contains(Fate::COUNTED) || self.fate.contains(Fate::LONG)
    }

    #[inline(always)]
    pub(super) fn voter<'b>(&self, output: &'b mut TaskOutput) -> Voter<'b> {
        let votes = self.is_new().then_some(&mut output.finds.votes);
        let way = if self.cut_blocks > 0 { Way::Repaired } else { Way::Exact };
        Voter { votes, reads: self.records.max(1), way, spent_nats: 0.0 }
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
    pub fn take<C: Cpu>(&mut self, cpu: C, text: &[u8], entry: &Entry, number: u32) -> Fate {
        let records = if entry.fate.contains(Fate::COUNTED) { 0 } else { entry.records.into() };
        if let ([archive], false) = (&self.active[..], self.tactics.keeps_known) {
            let votes = Some(&mut self.output.finds.votes);
            let mut voter = Voter { votes, reads: records, way: Way::Exact, spent_nats: 0.0 };
            if self.algebra.decode_plain(cpu, archive, text, &mut voter) {
                self.output.finds.counts(archive.number).exact += u64::from(records);
                return Fate::EXPLAINED | Fate::COUNTED;
            }
        }
        let read = ReadAtHand {
            number,
            fate: entry.fate,
            library: entry.library,
            records,
            text,
            ..ReadAtHand::default()
        };
        let mut shortened = std::mem::take(&mut self.shortened);
        let fate = self.take_slowly(read, &mut shortened);
        self.shortened = shortened;
        fate
    }

    fn take_slowly<'b>(
        &mut self,
        mut read: ReadAtHand<'b>,
        [mended, undone @ ..]: &'b mut [Vec<u8>; 3],
    ) -> Fate {
        let (flanks, original, first_fate) = (&self.state.flanks, read.text, read.fate);
        // The reads of an archive that is back, or not wanted, need not be cut.
        let recognised = flanks.recognise(original, &mut self.placer);
        if recognised.is_some_and(|set| self.state.candidates(set).next().is_none()) {
            (read.is_convincing, read.fate) = (true, read.fate | Fate::WHOLE);
            self.scan(&mut read);
            return read.fate;
        }
        read.flanks = flanks.place_by_shortlist(original, &mut self.placer);
        if let Some(duplications) = self.mend(&read, mended) {
            self.place_again(&mut read, mended, duplications);
        }
        self.take_placed(&mut read);
        // Only now, so that no read within the code's guarantee is ever cut wrongly. Duplications that span a
        // primer's edge go first, and the others once the strand is placed anew.
        for (undone, least_excess) in undone.iter_mut().zip([TELLING_EXCESS, 1]) {
            let undoing = (!read.is_decoded).then(|| self.undo_duplications(&read, least_excess, undone));
            let Some(duplications) = undoing.flatten() else { break };
            self.undecoded.clear();
            (read.has_doubt, read.fate) = (false, read.fate - (Fate::LONG - first_fate));
            self.place_again(&mut read, undone, duplications);
            self.take_placed(&mut read);
        }
        let mut undecoded = std::mem::take(&mut self.undecoded);
        undecoded.drain(..).for_each(|insert| self.keep(&mut read, &insert, original));
        self.undecoded = undecoded;
        if read.has_sure && !read.has_doubt { read.fate | Fate::EXPLAINED } else { read.fate }
    }

    /// Goes on with `text`, which has so many `duplications` fewer.
    fn place_again<'b>(&mut self, read: &mut ReadAtHand<'b>, text: &'b [u8], duplications: u32) {
        (read.text, read.cut_blocks) = (text, read.cut_blocks + duplications);
        read.flanks = self.state.flanks.place(text, &mut self.placer);
    }

    pub(super) fn locator(&self, read: &ReadAtHand) -> Option<&'a Locator> {
        read.flanks.map(|set| &self.state.flanks.sets[set].locator)
    }

    /// The archive that the read is likeliest to be of.
    pub(super) fn likeliest(&self, read: &ReadAtHand) -> Option<&'a Archive> {
        read.flanks.and_then(|set| self.state.candidates(set).next()).or(self.active.first().copied())
    }

    /// Decodes the inserts that the placer has found in the read.
    fn take_placed(&mut self, read: &mut ReadAtHand) {
        let inserts = std::mem::take(&mut self.placer.inserts);
        self.note_placement(read, &inserts);
        let is_bare = self.locator(read).is_some_and(Locator::is_bare);
        let is_one_bare_insert = is_bare && matches!(&inserts[..], [only] if only.is_whole());
        if is_one_bare_insert || !self.take_as_bare(read) {
            match &inserts[..] {
                [] => self.take_unplaced(read),
                [only] => self.take_only_insert(read, only, is_bare),
                several => self.take_several(read, several),
            }
        }
        self.placer.inserts = inserts;
    }

    /// Notes whether the read seems to hold a whole strand, and whether it may hold more.
    fn note_placement(&self, read: &mut ReadAtHand, inserts: &[Insert]) {
        let locator = self.locator(read);
        let best = locator.zip(inserts.first());
        read.is_convincing = best.is_some_and(|(locator, best)| locator.is_convincing(best));
        if read.is_convincing && best.is_some_and(|(locator, best)| locator.spans_a_strand(best)) {
            read.fate |= Fate::WHOLE;
        }
        let reach = locator.map_or(0, Locator::reach);
        let has_room = |archive: &Archive| read.text.len() >= 2 * archive.shape().length + reach;
        if inserts.len() > 1 || self.likeliest(read).is_some_and(has_room) {
            read.fate |= Fate::LONG;
        }
    }

    fn take_unplaced(&mut self, read: &mut ReadAtHand) {
        let is_long = read.fate.contains(Fate::LONG);
        if !self.scan(read) || is_long {
            read.has_doubt |= is_long;
            if let Some(hit) = self.decode_misplaced(read, None) {
                self.count(read, hit);
            }
        }
    }

    fn take_only_insert(&mut self, read: &mut ReadAtHand, insert: &Insert, is_bare: bool) {
        let mut hit = self.decode(read, insert);
        if hit.is_none() && self.scan(read) {
            return;
        }
        // A bare read of a strand's length has no other place for it.
        if hit.is_none() && !(is_bare && read.is_convincing) {
            hit = self.decode_misplaced(read, Some(insert));
        }
        self.settle(read, insert, hit);
    }

    fn take_several(&mut self, read: &mut ReadAtHand, inserts: &[Insert]) {
        let mut is_scanned = false;
        for insert in inserts {
            let hit = self.decode(read, insert);
            if hit.is_none() && !std::mem::replace(&mut is_scanned, true) {
                self.scan(read);
            }
            self.settle(read, insert, hit);
        }
    }

    /// A read with no flanks and many duplications is one strand, however long it is and whatever it resembles.
    fn take_as_bare(&mut self, read: &mut ReadAtHand) -> bool {
        let is_possible =
            |archive: &&Archive| archive.repair_nats >= LEAST_REPAIR_NATS || self.state.flanks.has_bare();
        let Some(archive) = self.likeliest(read).filter(is_possible) else { return false };
        let mut voter = read.voter(self.output);
        let Some(hit) = self.algebra.decode(archive, read.text, None, true, &mut voter) else { return false };
        let whole =
            Insert { span: 0..read.text.len(), is_reversed: None, ends: [End::EXACT; 2], score: i32::MAX };
        self.settle(read, &whole, Some(hit));
        true
    }

    /// True if the read holds the exact start of a header strand.
    fn scan(&mut self, read: &mut ReadAtHand) -> bool {
        let provenance = Provenance {
            library: Some(read.library),
            is_placed: read.is_convincing,
            is_counted: read.records == 0,
        };
        if !read.fate.contains(Fate::HEADER) && !self.output.scanner.scan(read.text, provenance) {
            return false;
        }
        self.output.header_reads += u64::from(std::mem::take(&mut read.records));
        read.fate |= Fate::HEADER | Fate::COUNTED;
        read.is_decoded = true;
        // A contig may still need a read that has only part of its header strand.
        read.has_sure |= read.fate.contains(Fate::WHOLE) && !read.fate.contains(Fate::LONG);
        true
    }

    fn decode(&mut self, read: &ReadAtHand, insert: &Insert) -> Option<Hit> {
        let symbols = &read.text[insert.span.clone()];
        for archive in self.state.candidates(read.flanks?).filter(|_| insert.is_whole()) {
            let mut voter = read.voter(self.output);
            if let Some(hit) = self.algebra.decode(archive, symbols, insert.is_reversed, true, &mut voter) {
                return Some(hit);
            }
        }
        None
    }

    #[inline(always)]
    fn count(&mut self, read: &mut ReadAtHand, hit: Hit) {
        let records = u64::from(std::mem::take(&mut read.records));
        let is_new = read.is_new();
        read.fate |= Fate::COUNTED;
        read.has_sure |= hit.is_sure;
        read.is_decoded = true;
        let counts = self.output.finds.counts(hit.archive);
        if hit.repair.is_none() && read.cut_blocks == 0 {
            counts.exact += records;
        } else if is_new {
            counts.repaired += records;
            counts.inserted_blocks += u64::from(read.cut_blocks);
            counts.add_repair(hit.repair);
        }
    }

    /// Counts an insert's strand. Unless that is beyond doubt, the insert is left to clustering.
    fn settle(&mut self, read: &mut ReadAtHand, insert: &Insert, hit: Option<Hit>) {
        let Some(hit) = hit else { return self.undecoded.push(insert.clone()) };
        self.count(read, hit);
        let symbols = &read.text[insert.span.clone()];
        if !hit.is_sure {
            self.undecoded.push(insert.clone());
        } else if self.tactics.keeps_known && read.is_convincing && !self.is_held(hit) {
            self.output.cuts.push_copy(symbols, Label::known(hit.archive, hit.slot, !hit.is_reversed));
        }
    }

    /// One read of a strand is enough to stand for it among the inserts.
    fn is_held(&self, hit: Hit) -> bool {
        self.state.active(hit.archive).is_some_and(|archive| archive.store.is_sure_of(hit.slot))
    }

    /// Leaves an insert to clustering. The `original` is the read as it came.
    fn keep(&mut self, read: &mut ReadAtHand, insert: &Insert, original: &[u8]) {
        read.has_doubt = true;
        let Some(flanks) = read.flanks else { return };
        let set = &self.state.flanks.sets[flanks];
        // Only flanks at both ends show that the mates on either side of a seam are of one strand.
        let is_guessed = insert.ends.iter().any(|end| end.is_open) && read.fate.contains(Fate::JOINED);
        let symbols = &read.text[insert.span.clone()];
        if is_guessed
            || has_tail(symbols)
            || self.state.candidates(flanks).next().is_none()
            || !set.locator.is_plausible(insert)
        {
            return;
        }
        self.output.undecoded += 1;
        if let ([archive], true) = (&set.archives[..], read.is_convincing) {
            self.output.finds.counts(*archive).own_flanks += u64::from(read.records);
        }
        let origin = InsertSource::Waiting { read: read.number, flanks };
        let mut label = Label { origin, ends: insert.ends, is_forward: insert.is_reversed.is_some() };
        let (is_turned, cuts) = (insert.is_reversed == Some(true), &mut self.output.cuts);
        if is_turned {
            label.ends.reverse();
        }
        match (std::ptr::eq(read.text, original), is_turned) {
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
