//! One archive that is being recovered: its code, its strands so far, and what its reads have shown.

use std::sync::OnceLock;

use super::breakage::Breakage;
use super::settings::Settings;
use super::store::{Share, Store};
use crate::Result;
use crate::code::Repair;
use crate::format::Geometry;
use crate::format::header::Header;
use crate::format::strand::{Codec, Layout, Shape, Tree};
use crate::support::scratch::Budget;

pub struct Archive {
    pub number: usize,
    pub header: Header,
    pub codec: Codec,
    tree: OnceLock<Tree>,
    /// How rarely a random word passes as a strand: e to the minus this.
    pub check_nats: f32,
    /// What is left of `check_nats` after the freedom that a repair takes.
    pub repair_nats: f32,
    /// Whether its reads are still worth decoding.
    pub is_active: bool,
    pub store: Store,
    pub counts: Counts,
    pub breakage: Breakage,
}

/// Input records by outcome.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    pub exact: u64,
    pub repaired: u64,
    /// Records that are explained by a strand that search or assembly found, or that another read gave.
    pub clustered: u64,
    /// Records that were left to clustering, with flanks that no other archive has.
    pub own_flanks: u64,
    /// The duplications that repairs have undone, and the removals.
    pub inserted_blocks: u64,
    pub removed_blocks: u64,
}

impl Archive {
    pub fn open(number: usize, header: Header, settings: &Settings, budget: &Budget) -> Result<Self> {
        header.check_limits()?;
        Self::new(number, header, Store::new(header, !settings.goal.wants_data(), budget))
    }

    /// For searching strands that belong to no archive. Its store stays empty.
    pub fn of_loose_strands(layout: Layout) -> Result<Self> {
        let header = Header::new(layout, Geometry { blocks: 1, data: 1, parity: 0, payload: layout.payload });
        Self::new(0, header, Store::new(header, false, &Budget::new(0)))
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
        })
    }

    #[inline(always)]
    pub fn shape(&self) -> Shape {
        self.header.layout.shape
    }

    pub fn is_unfinished(&self) -> bool {
        self.is_active && !self.store.is_complete()
    }

    pub fn share(&self) -> Share {
        Share { reads: self.counts.reads(), strands: self.header.layout.slots }
    }

    pub fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| self.codec.tree())
    }
}

impl Counts {
    /// The best guess at how many of the reads are this archive's.
    pub fn reads(&self) -> u64 {
        self.exact + self.repaired + self.clustered.max(self.own_flanks)
    }

    pub fn add_repair(&mut self, repair: Option<Repair>) {
        self.inserted_blocks += repair.map_or(0, |repair| repair.inserted.into());
        self.removed_blocks += repair.map_or(0, |repair| repair.removed.into());
    }

    pub fn absorb(&mut self, other: &Self) {
        self.exact += other.exact;
        self.repaired += other.repaired;
        self.clustered += other.clustered;
        self.own_flanks += other.own_flanks;
        self.inserted_blocks += other.inserted_blocks;
        self.removed_blocks += other.removed_blocks;
    }
}
