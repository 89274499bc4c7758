//! The first pass over the reads: exact and algebraic decoding, with all else put aside for clustering.

mod misplaced;
mod near_repeats;

use super::channel::MAX_BAND_DUPLICATION;
use super::flanks::Flanks;
use super::hunt::Scanner;
use super::locate::{Body, Locator};
use super::pool::{Label, Records};
use super::reads::Reads;
use super::table::Way;
use super::tally::Tally;
use super::votes::Votes;
use crate::code::Repair;
use crate::simd::{Cpu, with_cpu};
use crate::strand::{Codec, Planes, Workspace, bases, remove_blocks};
use near_repeats::{SHORTEST_RARE, remove_near_repeat};

/// A read that passes this much checking is beyond doubt; below it, its cluster is searched all the same.
const SURE_NATS: f32 = 16.0;
/// With this much, a read that decodes need not be tried the other way round.
const ONE_WAY_NATS: f32 = 20.0;
/// Reads of other archives are looked for at every k until so many reads have been found unreadable.
const WIDE_SCAN_READS: u64 = 20_000;
const MOST_NEAR_REPEATS: usize = 4;
const SAMPLED_REPAIRS: f64 = 200.0;

/// Input records by outcome.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) exact: u64,
    pub(crate) repaired: u64,
    pub(crate) header: u64,
    pub(crate) unread: u64,
    pub(crate) inserted_blocks: u64,
    pub(crate) removed_blocks: u64,
    /// The errors in a sample of the repaired reads.
    pub(crate) repairs: Tally,
}

/// One thread's decoder, and its results since they were last taken.
pub(super) struct Intake<'a> {
    codec: &'a Codec,
    locator: Locator,
    pub(super) scanner: Scanner,
    pub(super) votes: Votes,
    pub(super) records: Records,
    pub(super) counts: Counts,
    /// Whether decoded reads are pooled too, so that their strands' other reads need no search.
    pools_known: bool,
    /// Reads on which the dear tries at a strand's edges may still be spent.
    edge_credit: u64,
    samples_repairs: bool,
    check_nats: f32,
    /// What is left of that after the freedom that a repair takes.
    repair_nats: f32,
    work: Workspace,
    /// The read as it is, and reversed.
    planes: [Planes; 2],
    was_reversed: bool,
    /// Whether duplications were cut out of the read at hand.
    was_cut: bool,
    bodies: Vec<Body>,
    shortened: Vec<u8>,
}

/// A strand read without search.
#[derive(Clone, Copy)]
struct Hit {
    slot: u64,
    repair: Option<Repair>,
    is_sure: bool,
}

impl<'a> Intake<'a> {
    pub(super) fn new(
        codec: &'a Codec,
        flanks: &Flanks,
        parts: (Scanner, Votes, Records),
        is_thorough: bool,
    ) -> Self {
        let (layout, (scanner, votes, records)) = (codec.layout(), parts);
        let check_nats = codec.final_check_nats() + layout.guards as f32 * 3f32.ln();
        Self {
            codec,
            locator: Locator::new(flanks, layout.shape.length),
            scanner,
            votes,
            records,
            counts: Counts::default(),
            pools_known: flanks.tally.errors() > 0.0,
            edge_credit: misplaced::FIRST_CREDIT,
            samples_repairs: is_thorough,
            check_nats,
            repair_nats: check_nats - layout.shape.class_symbols() as f32 * 3f32.ln() + 1.0,
            work: codec.workspace(),
            planes: Default::default(),
            was_reversed: false,
            was_cut: false,
            bodies: Vec::new(),
            shortened: Vec::new(),
        }
    }

    pub(super) fn take(&mut self, reads: &Reads) {
        let (unread, mut all) = (self.counts.unread, 0);
        with_cpu!(|cpu| for (read, records) in reads.iter() {
            if !self.take_plain(cpu, read, records) {
                self.take_read(cpu, read, records);
            }
            all += u64::from(records);
        });
        self.pools_known = (self.counts.unread - unread) * 50 > all;
    }

    /// The quick case: a bare, exact strand that runs the way the last one did, with no inexact reads about.
    #[inline(always)]
    fn take_plain<C: Cpu>(&mut self, cpu: C, read: &[u8], records: u32) -> bool {
        if self.pools_known
            || self.check_nats < ONE_WAY_NATS
            || read.len() != self.codec.layout().shape.length
        {
            return false;
        }
        let [forward, reversed] = &mut self.planes;
        forward.read(cpu, read);
        if self.was_reversed {
            reversed.set_to_reverse_complement(forward);
        }
        let Some(slot) = self.codec.decode(&self.planes[usize::from(self.was_reversed)], &mut self.work)
        else {
            return false;
        };
        self.votes.push(slot, &self.work.payload, ONE_WAY_NATS as u16, records, Way::Exact);
        self.counts.exact += u64::from(records);
        true
    }

    #[inline(always)]
    fn take_read<C: Cpu>(&mut self, cpu: C, read: &[u8], mut records: u32) {
        let shape = self.codec.layout().shape;
        let (mut bodies, mut shortened) =
            (std::mem::take(&mut self.bodies), std::mem::take(&mut self.shortened));
        let is_bare = self.locator.reach() == 0;
        let text = if self.cut_duplications(read, &mut shortened) { &shortened } else { read };
        let cut_blocks = ((read.len() - text.len()) / shape.k) as u32;
        self.was_cut = cut_blocks > 0;

        let whole = if is_bare { self.decode(cpu, text, None, records) } else { None };
        bodies.clear();
        match whole {
            Some(_) => bodies.push(Body { span: 0..text.len(), is_reversed: None, open: [false; 2] }),
            None => self.locator.locate(text, &mut bodies),
        }
        let mut is_read = false;
        for body in &bodies {
            let symbols = &text[body.span.clone()];
            let mut hit = if is_bare && symbols.len() == text.len() {
                whole
            } else {
                self.decode(cpu, symbols, body.is_reversed, records)
            };
            if hit.is_none() && bodies.len() == 1 {
                let only_k = (self.counts.unread > WIDE_SCAN_READS).then_some(shape.k);
                if self.scanner.scan(cpu, read, only_k) {
                    self.counts.header += u64::from(std::mem::take(&mut records));
                    break;
                }
                if !is_bare {
                    hit = self.decode_misplaced(cpu, text, body, records);
                }
            }
            if let Some(hit) = hit {
                self.count(hit, cut_blocks, symbols, std::mem::take(&mut records));
                is_read = true;
            }
            let slot = hit.filter(|hit| hit.is_sure).map(|hit| hit.slot);
            if slot.is_none() || self.pools_known {
                self.counts.unread += u64::from(records);
                self.pool(
                    cpu,
                    symbols,
                    body,
                    Label { records: std::mem::take(&mut records), slot, ..Label::default() },
                );
            }
        }
        if bodies.is_empty() && !is_read {
            let is_header =
                self.scanner.scan(cpu, read, (self.counts.unread > WIDE_SCAN_READS).then_some(shape.k));
            *(if is_header { &mut self.counts.header } else { &mut self.counts.unread }) +=
                u64::from(records);
        }
        (self.bodies, self.shortened) = (bodies, shortened);
    }

    /// Duplications that the search could not follow are cut out first, as no strand holds such a repeat.
    /// False if the read is to be taken as it is.
    #[inline(always)]
    fn cut_duplications(&self, read: &[u8], shortened: &mut Vec<u8>) -> bool {
        let (shape, reach) = (self.codec.layout().shape, self.locator.reach());
        let excess = |read: &[u8]| (read.len() + shape.k / 2).saturating_sub(shape.length + reach) / shape.k;
        let is_long = shape.k > MAX_BAND_DUPLICATION;
        if shape.k == 1 || shape.t.is_some() || !is_long && excess(read) == 0 {
            return false;
        }
        remove_blocks(read, shape.k, if is_long { usize::MAX } else { excess(read) }, shortened);
        if is_long && (reach == 0 || shape.k >= SHORTEST_RARE) {
            while (1..=MOST_NEAR_REPEATS).contains(&excess(shortened))
                && remove_near_repeat(shortened, shape.k)
            {}
        }
        true
    }

    #[inline(always)]
    fn pool<C: Cpu>(&mut self, cpu: C, symbols: &[u8], body: &Body, label: Label) {
        let label = Label { is_forward: body.is_reversed.is_some(), open: body.open, ..label };
        if body.is_reversed == Some(true) && label.slot.is_none() {
            let open = [body.open[1], body.open[0]];
            self.records.push(cpu, &bases::reverse_complement(symbols), Label { open, ..label });
        } else {
            self.records.push(cpu, symbols, Label { is_forward: body.is_reversed == Some(false), ..label });
        }
    }

    #[inline(always)]
    fn count(&mut self, hit: Hit, cut_blocks: u32, symbols: &[u8], records: u32) {
        if hit.repair.is_none() && cut_blocks == 0 {
            self.counts.exact += u64::from(records);
            return;
        }
        let repair = hit.repair.unwrap_or(Repair { inserted: 0, removed: 0 });
        self.counts.repaired += u64::from(records);
        self.counts.inserted_blocks += u64::from(repair.inserted + cut_blocks);
        self.counts.removed_blocks += u64::from(repair.removed);
        if self.samples_repairs && self.counts.repairs.reads < SAMPLED_REPAIRS {
            self.sample_repair(symbols);
        }
    }

    #[cold]
    fn sample_repair(&mut self, symbols: &[u8]) {
        for read in [symbols.to_vec(), bases::reverse_complement(symbols)] {
            self.planes[0].read(crate::simd::Plain, &read);
            if self.codec.repair(crate::simd::Plain, &self.planes[0], &mut self.work).is_some() {
                return self.counts.repairs.add(
                    &self.work.strand.to_symbols(),
                    &read,
                    self.codec.layout().shape.k,
                );
            }
        }
    }

    /// Decodes a strand as it is, then with duplications undone, and votes for what it finds.
    #[inline(always)]
    fn decode<C: Cpu>(
        &mut self,
        cpu: C,
        symbols: &[u8],
        is_reversed: Option<bool>,
        records: u32,
    ) -> Option<Hit> {
        let shape = self.codec.layout().shape;
        if symbols.len() + shape.t.unwrap_or(0) * shape.k < shape.length || symbols.len() > 8 * shape.length {
            return None;
        }
        let first = is_reversed.unwrap_or(self.was_reversed);
        let directions = &[first, !first][..2 - usize::from(is_reversed.is_some())];
        self.planes[0].read(cpu, symbols);
        let mut has_reversed = false;
        for (way, nats) in [(Way::Exact, self.check_nats), (Way::Repaired, self.repair_nats)] {
            let mut hit: Option<Hit> = None;
            for &is_reversed in directions {
                let [forward, reversed] = &mut self.planes;
                if is_reversed && !std::mem::replace(&mut has_reversed, true) {
                    reversed.set_to_reverse_complement(forward);
                }
                let planes = &self.planes[usize::from(is_reversed)];
                let decoded = match way {
                    Way::Exact => self.codec.decode(planes, &mut self.work).map(|slot| (slot, None)),
                    _ => self
                        .codec
                        .repair(cpu, planes, &mut self.work)
                        .map(|(slot, repair)| (slot, Some(repair))),
                };
                let Some((slot, repair)) = decoded else { continue };
                self.was_reversed = is_reversed;
                let weight = nats.clamp(2.0, ONE_WAY_NATS) as u16;
                self.vote(slot, weight, records, way);
                if hit.is_some() {
                    self.votes.make_twins();
                }
                hit = Some(Hit { slot, repair, is_sure: nats >= SURE_NATS && hit.is_none() });
                if way == Way::Exact && nats >= ONE_WAY_NATS {
                    break;
                }
            }
            if hit.is_some() {
                return hit;
            }
        }
        None
    }

    #[inline(always)]
    fn vote(&mut self, slot: u64, weight: u16, records: u32, way: Way) {
        let way = if self.was_cut { Way::Repaired } else { way };
        self.votes.push(slot, &self.work.payload, weight, records.max(1), way);
    }
}

impl Counts {
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.exact += other.exact;
        self.repaired += other.repaired;
        self.header += other.header;
        self.unread += other.unread;
        self.inserted_blocks += other.inserted_blocks;
        self.removed_blocks += other.removed_blocks;
        self.repairs.absorb(&other.repairs, 1.0);
    }
}
