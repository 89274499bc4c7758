//! Which records count as molecules of a run. Every command and every container goes through here.
//!
//! Whole files are judged first: an order is no run, and index reads are no molecules. Of the rest, a record that
//! another file has given is dropped, and a duplex read stands for its two parents.

mod duplex;
mod order_signs;
mod queue;
mod repeats;
mod seen;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

use self::duplex::Duplexes;
use self::order_signs::OrderSigns;
pub(crate) use self::order_signs::OrderedSequences;
pub(crate) use self::queue::BatchQueue;
use self::repeats::{Naming, Repeats};
use super::batch::Batch;
use super::left_out::LeftOut;
use super::name::{NO_NAME, Style};
use crate::Result;
use crate::support::scratch::Budget;

/// For the reads that wait and the hashes of those that were given. More goes to scratch files.
const MEMORY: u64 = 32 << 20;
/// A file with fewer records and no qualities may be a vector's map. It is neither an order nor a sign of a run.
const FEWEST_RECORDS: u64 = 4;
/// So many rows of an order show its primers and lengths, even if it has several archives.
const RECORDS_TO_JUDGE_BY: u64 = 64;
/// Reads up to this length are indices or UMIs, as no design or strand is so short.
const LONGEST_INDEX: usize = 23;
/// Reads up to this length are too, if two longer reads have their name.
const LONGEST_UMI: usize = 32;

const ORDER: &str =
    "left out: it has each strand once, as an order has, and an order tells nothing of the DNA";
const INDEX: &str = "left out: these are index or UMI reads";
const REPEATS: &str = "it repeats reads of another file; each counts once";

/// The inputs of one command.
pub(crate) struct Intake {
    budget: Budget,
    /// What `measure` was given as the designs.
    designs: Option<Arc<OrderedSequences>>,
    /// `None` for a lone file, which can repeat no other and be nobody's index.
    repeats: Option<Repeats>,
    duplexes: Duplexes,
    arrivals: u32,
    has_run: bool,
    /// The most records that any run took to show that it is no order.
    slowest_proof: u64,
    /// For the name of each file's first read, the hashes of those first reads that are longer than a UMI.
    long_first_reads: HashMap<u64, HashSet<u64>>,
    notes: Vec<String>,
    left_out: LeftOut,
    /// The files that never arrive, as their form is not read.
    unreadable: Arc<LeftOut>,
}

/// One file or member, as far as it has been seen.
pub(crate) struct Arrival {
    pub path: PathBuf,
    number: u32,
    style: Style,
    records: u64,
    first_name: u64,
    /// Of its first reads.
    shortest: usize,
    longest: usize,
    /// Dropped once it is known to be no order.
    order_signs: Option<OrderSigns>,
    /// Whether it is an order with a run joined to its end, as `cat` makes it.
    starts_with_order: bool,
    naming: Naming,
    is_noted: bool,
    /// Its records that were parsed ahead, as it was not yet known what they are, or to get at a later member.
    pub waiting: BatchQueue,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Reads,
    Order,
    Index,
}

impl Arrival {
    /// Whether further records could change what it is taken for.
    pub fn needs_more(&self) -> bool {
        self.order_signs.as_ref().is_some_and(OrderSigns::needs_more)
            || self.records < FEWEST_RECORDS && self.is_short()
    }

    /// Whether a file that is still being written can be judged for now.
    pub fn has_shown_enough(&self) -> bool {
        !self.needs_more() || self.records >= RECORDS_TO_JUDGE_BY
    }

    /// Whether its reads are so short that they may be UMIs.
    pub fn is_short(&self) -> bool {
        self.longest <= LONGEST_UMI
    }

    /// Whether another file may hold the mates of its reads.
    pub fn may_have_mates(&self) -> bool {
        !matches!(self.style, Style::Nanopore | Style::Alignments)
    }
}

impl Intake {
    pub fn new(has_several_files: bool, unreadable: Arc<LeftOut>) -> Self {
        let budget = Budget::new(MEMORY);
        Self {
            designs: None,
            repeats: has_several_files.then(|| Repeats::new(&budget)),
            duplexes: Duplexes::new(&budget),
            budget,
            arrivals: 0,
            has_run: false,
            slowest_proof: 0,
            long_first_reads: HashMap::default(),
            notes: Vec::new(),
            left_out: LeftOut::default(),
            unreadable,
        }
    }

    /// For an input that has turned out to be an archive of files.
    pub fn expect_several_files(&mut self) {
        self.repeats.get_or_insert_with(|| Repeats::new(&self.budget));
    }

    /// A file of just these sequences is an order too, whatever its codec.
    pub fn set_designs(&mut self, designs: OrderedSequences) {
        self.designs = Some(Arc::new(designs));
    }

    pub fn arrive(&mut self, path: &Path, style: Style) -> Arrival {
        self.arrivals += 1;
        Arrival {
            path: path.to_owned(),
            number: self.arrivals,
            style,
            records: 0,
            first_name: 0,
            shortest: usize::MAX,
            longest: 0,
            order_signs: OrderSigns::new(style, self.designs.clone()),
            starts_with_order: false,
            naming: Naming::default(),
            is_noted: false,
            waiting: self.new_queue(),
        }
    }

    pub fn new_queue(&self) -> BatchQueue {
        BatchQueue::new(&self.budget)
    }

    /// Looks at a file's next records, for as long as it [needs more](Arrival::needs_more).
    pub fn observe(&mut self, arrival: &mut Arrival, batch: &Batch) {
        for (index, record) in batch.iter().enumerate() {
            let (length, has_qualities) = (record.bases.len(), !record.qualities.is_empty());
            if arrival.records == 0 {
                arrival.first_name = batch.name(index);
                if length > LONGEST_UMI {
                    self.long_first_reads
                        .entry(arrival.first_name)
                        .or_default()
                        .insert(xxh3_64(record.bases));
                }
            }
            arrival.records += 1;
            (arrival.shortest, arrival.longest) = (arrival.shortest.min(length), arrival.longest.max(length));
            if let Some(signs) = arrival.order_signs.take_if(|signs| !signs.still_hold_with(record)) {
                arrival.starts_with_order = has_qualities && signs.is_named_sheet();
                self.slowest_proof = self.slowest_proof.max(arrival.records);
            }
            let is_telling = has_qualities || arrival.records >= FEWEST_RECORDS;
            self.has_run |= arrival.order_signs.is_none() && is_telling && length > LONGEST_INDEX;
        }
    }

    pub fn kind_of(&self, arrival: &Arrival) -> Kind {
        let longer = self.long_first_reads.get(&arrival.first_name).filter(|_| arrival.first_name != NO_NAME);
        let (&Arrival { shortest, longest, .. }, longer) = (arrival, longer.map_or(0, HashSet::len));
        // Short reads of several lengths may also start a run that is sorted by length, so their names must tell.
        let is_index = longest <= LONGEST_INDEX && (shortest == longest || longer >= 1)
            || longest <= LONGEST_UMI && longer >= 2;
        // A small file of a run can lack repeats by chance. It is then hardly longer than others took to show one.
        let is_order = |signs: &OrderSigns| {
            signs.hold() && (signs.is_sure() || arrival.records >= FEWEST_RECORDS.max(2 * self.slowest_proof))
        };
        if arrival.order_signs.as_ref().is_some_and(is_order) {
            Kind::Order
        } else if is_index && longest > 0 && self.repeats.is_some() {
            Kind::Index
        } else {
            Kind::Reads
        }
    }

    /// Whether any file so far holds a sequencer's reads.
    pub fn has_run(&self) -> bool {
        self.has_run
    }

    /// Notes that an order or a file of index reads is not used.
    pub fn leave_out(&mut self, arrival: &mut Arrival) {
        self.note(arrival, if self.kind_of(arrival) == Kind::Index { INDEX } else { ORDER });
    }

    /// Keeps those of a file's next records that are molecules of their own.
    pub fn sift(&mut self, arrival: &mut Arrival, batch: &mut Batch) -> Result<()> {
        if arrival.starts_with_order && batch.retain(|batch, index| !batch.get(index).qualities.is_empty()) {
            self.note(arrival, "the order that it starts with is left out");
        }
        if let Some(repeats) = &mut self.repeats
            && repeats.drop_from(batch, arrival.number, &mut arrival.naming)?
        {
            self.note(arrival, REPEATS);
        }
        match arrival.style {
            Style::Order | Style::Illumina => Ok(()),
            Style::Nanopore | Style::Alignments | Style::Other => self.duplexes.sift(batch),
        }
    }

    /// At the end of all input: the next reads that waited for a duplex read which never came. None at the end.
    pub fn release_parents(&mut self, batch: &mut Batch) -> Result<()> {
        self.duplexes.release(batch)
    }

    /// What was left out, and the next step, for an input that has given no read.
    pub fn reason_for_no_reads(&self) -> Option<&'static str> {
        let reasons = [
            (ORDER, "an order is no run; give the sequencer's reads"),
            (INDEX, "these are only index or UMI reads; give the R1 and R2 files"),
        ];
        let own = reasons.into_iter().find_map(|(note, reason)| self.left_out.has(note).then_some(reason));
        self.unreadable.commonest_reason().or(own)
    }

    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }

    /// Each file is named once.
    fn note(&mut self, arrival: &mut Arrival, text: &'static str) {
        if !std::mem::replace(&mut arrival.is_noted, true) {
            self.notes
                .extend(self.left_out.add(text).map(|words| format!("{}: {words}", arrival.path.display())));
        }
    }
}
