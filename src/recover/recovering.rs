//! One archive that is being recovered: its code, its strands so far, and what its reads have shown.

use std::ops::Range;
use std::sync::OnceLock;

use super::backlog::Ticket;
use super::library::ErrorProfile;
use super::settings::Settings;
use super::shares::Share;
use super::store::Store;
use crate::Result;
use crate::archive::Geometry;
use crate::archive::header::Header;
use crate::scratch::Budget;
use crate::strand::{Codec, Layout, Shape, Tree};

pub(super) struct Archive {
    pub(super) number: usize,
    pub(super) header: Header,
    pub(super) codec: Codec,
    tree: OnceLock<Tree>,
    /// How rarely a random word passes as a strand: e to the minus this.
    pub(super) check_nats: f32,
    /// What is left of that after the freedom that a repair takes.
    pub(super) repair_nats: f32,
    /// Whether its reads are still worth decoding.
    pub(super) is_active: bool,
    pub(super) store: Store,
    pub(super) counts: Counts,
    pub(super) breakage: Breakage,
    pub(super) leftovers: Leftovers,
    /// A few that rough flanks had cut, to learn better ones from.
    pub(super) solved_reads: Vec<SolvedRead>,
}

/// A read of the backlog, and the strand that the search found in it.
pub(super) struct SolvedRead {
    pub(super) ticket: Ticket,
    pub(super) strand: Vec<u8>,
}

/// Input records by outcome.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) exact: u64,
    pub(crate) repaired: u64,
    /// Explained by a strand that search or assembly found, or that another read gave.
    pub(crate) clustered: u64,
    /// Left to those stages, with flanks that no other archive has.
    pub(crate) own_flanks: u64,
    pub(crate) inserted_blocks: u64,
    pub(crate) removed_blocks: u64,
    /// The errors in a sample of the repaired reads, and in one of the clustered ones.
    pub(crate) repair_errors: ErrorProfile,
    pub(crate) cluster_errors: ErrorProfile,
}

/// The fragments of the strands that were assembled.
#[derive(Clone, Debug, Default)]
pub(crate) struct Breakage {
    /// Fragments by their length.
    pub(crate) lengths: Vec<u64>,
    /// Those of each length whose far end is a break, not the end of the strand or of the read.
    pub(crate) broken: Vec<u64>,
    /// Fragments that cover each position.
    pub(crate) cover: Vec<u64>,
    /// Fragments that are copies of another.
    pub(crate) copies: u64,
}

/// What could not be decoded, at the last try.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Leftovers {
    /// Clusters that were searched in vain, and the reads in them.
    pub(crate) clusters: u64,
    pub(crate) reads: u64,
    /// Contigs of several reads that are too short for a strand, and those that are not.
    pub(crate) short_contigs: u64,
    pub(crate) long_contigs: u64,
    /// Whether the search stopped where a higher effort would have gone on.
    pub(crate) effort_could_pay: bool,
}

impl Archive {
    pub(super) fn open(number: usize, header: Header, settings: &Settings, budget: &Budget) -> Result<Self> {
        header.check_limits()?;
        Self::new(number, header, Store::new(header, settings.is_thorough, settings.lists_strands, budget))
    }

    /// For searching strands that belong to no archive. Its store stays empty.
    pub(super) fn of_loose_strands(layout: Layout) -> Result<Self> {
        let header = Header::new(layout, Geometry { blocks: 1, data: 1, parity: 0, payload: layout.payload });
        Self::new(0, header, Store::new(header, false, false, &Budget::new(0)))
    }

    fn new(number: usize, header: Header, store: Store) -> Result<Self> {
        let (codec, layout) = (Codec::new(header.layout)?, header.layout);
        let check_nats = codec.final_check_nats() + layout.guards as f32 * 3f32.ln();
        Ok(Self {
            number,
            header,
            codec,
            tree: OnceLock::new(),
            check_nats,
            repair_nats: check_nats - layout.shape.class_symbols() as f32 * 3f32.ln() + 1.0,
            is_active: true,
            store,
            counts: Counts::default(),
            breakage: Breakage::default(),
            leftovers: Leftovers::default(),
            solved_reads: Vec::new(),
        })
    }

    #[inline(always)]
    pub(super) fn shape(&self) -> Shape {
        self.header.layout.shape
    }

    pub(super) fn share(&self) -> Share {
        Share { reads: self.counts.reads(), strands: self.header.layout.slots }
    }

    pub(super) fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| self.codec.tree())
    }
}

impl Counts {
    /// The best guess at how many of the reads are this archive's.
    pub(crate) fn reads(&self) -> u64 {
        self.exact + self.repaired + self.clustered.max(self.own_flanks)
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        self.exact += other.exact;
        self.repaired += other.repaired;
        self.clustered += other.clustered;
        self.own_flanks += other.own_flanks;
        self.inserted_blocks += other.inserted_blocks;
        self.removed_blocks += other.removed_blocks;
        self.repair_errors.absorb(&other.repair_errors, 1.0);
        self.cluster_errors.absorb(&other.cluster_errors, 1.0);
    }
}

impl Breakage {
    /// Counts a fragment that covers `span` of a strand of `length` bases.
    pub(super) fn add(&mut self, span: Range<usize>, is_broken: bool, length: usize) {
        for counts in [&mut self.lengths, &mut self.broken] {
            counts.resize(length + 1, 0);
        }
        self.cover.resize(length, 0);
        self.lengths[span.len()] += 1;
        self.broken[span.len()] += u64::from(is_broken);
        self.cover[span].iter_mut().for_each(|fragments| *fragments += 1);
    }

    pub(crate) fn fragments(&self) -> u64 {
        self.lengths.iter().sum()
    }
}
