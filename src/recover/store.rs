//! The strand store: votes in, solved blocks out.
//!
//! A block's votes go straight to its table while the memory budget allows one. Otherwise they are logged to
//! a scratch file, and the table is built only to try a solution. A solved block keeps nothing in memory.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::table::{BlockSummary, Table, Vote};
use super::votes::{Twins, Votes};
use crate::Result;
use crate::archive::header::Header;
use crate::archive::parity::{Effort, Solver};
use crate::archive::{Restored, block_is_valid};
use crate::scratch::{Budget, Reservation, Spool};
use crate::workers::lock;

/// Reads that decode both ways round and wait to be told apart. Any more are left to parity.
const MOST_TWINS: usize = 50_000;

pub(crate) struct Store {
    header: Header,
    budget: Budget,
    blocks: Vec<Mutex<Block>>,
    log: Spool,
    log_buffer_bytes: usize,
    /// Blocks that have strands enough for a try, and the tick at which to make it.
    due: Mutex<Vec<(u64, u32)>>,
    ticks: AtomicU64,
    /// Threads that are solving a block, and so hold its lock.
    solving: AtomicU32,
    twins: Mutex<Vec<Twins>>,
    solved: AtomicU32,
    /// Whether to list wrong parity strands too, which costs an encoding.
    is_thorough: bool,
    depths: Mutex<[u64; 256]>,
    solvers: Mutex<Vec<Solver>>,
    restored: Restored,
}

struct Block {
    held: Held,
    /// The number of strands, or of logged votes, at which it is next due.
    next_try: u32,
    /// The table's changes at its last try with all effort.
    tried_at: u32,
    /// Distinct strands at its last try.
    found: u32,
}

enum Held {
    Nothing,
    Table(Box<(Table, Reservation)>),
    Log(Box<Log>),
    Summary(BlockSummary),
}

#[derive(Default)]
struct Log {
    buffer: Vec<u8>,
    written: Vec<(u64, usize)>,
    votes: u32,
}

impl Store {
    pub(crate) fn new(header: Header, is_thorough: bool, budget: &Budget) -> Self {
        let geometry = header.geometry;
        let block =
            |_| Mutex::new(Block { held: Held::Nothing, next_try: geometry.data, tried_at: 0, found: 0 });
        Self {
            header,
            budget: budget.clone(),
            blocks: (0..geometry.blocks).map(block).collect(),
            log: Spool::new(budget),
            log_buffer_bytes: (budget.total() / 8 / u64::from(geometry.blocks)).clamp(512, 1 << 16) as usize,
            due: Mutex::default(),
            ticks: AtomicU64::new(0),
            solving: AtomicU32::new(0),
            twins: Mutex::default(),
            solved: AtomicU32::new(0),
            is_thorough,
            depths: Mutex::new([0; 256]),
            solvers: Mutex::default(),
            restored: Restored::new(geometry, budget),
        }
    }

    pub(super) fn votes(&self) -> Votes {
        Votes::new(self.header.geometry)
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.solved.load(Relaxed) == self.header.geometry.blocks
    }

    /// Takes the votes. A block that they make due waits `patience` ticks: in a list in its written order, the
    /// rest of its strands are about to come, and with them it needs no arithmetic.
    pub(super) fn add(&self, votes: &mut Votes, patience: u64) -> Result<()> {
        let geometry = &self.header.geometry;
        let mut payloads = votes.payloads.chunks_exact(geometry.payload);
        for run in votes.votes.chunk_by(|a, b| a.block == b.block) {
            let mut block = lock(&self.blocks[run[0].block as usize]);
            if matches!(block.held, Held::Nothing) {
                block.held = match self.budget.try_reserve(Table::bytes(geometry)) {
                    Some(reservation) => Held::Table(Box::new((Table::new(geometry), reservation))),
                    None => Held::Log(Box::default()),
                };
            }
            let mut count = 0;
            for (vote, payload) in run.iter().zip(&mut payloads) {
                count = match &mut block.held {
                    Held::Table(table) => {
                        table.0.add(vote, payload);
                        table.0.found
                    }
                    Held::Log(log) => self.write_log(log, vote, payload)?,
                    _ => 0,
                };
            }
            if count >= block.next_try {
                block.next_try = u32::MAX;
                lock(&self.due).push((self.ticks.load(Relaxed) + patience, run[0].block));
            }
        }
        votes.votes.clear();
        votes.payloads.clear();
        if !votes.twins.is_empty() {
            let mut twins = lock(&self.twins);
            let room = MOST_TWINS - twins.len();
            twins.extend(votes.twins.drain(..).take(room));
        }
        Ok(())
    }

    /// Votes for each twin whose other reading claims a slot that is taken, until none is left or no more can be
    /// told apart. The rest vote both ways, with the least weight.
    fn separate_twins(&self) -> Result<()> {
        let (mut twins, mut votes) = (std::mem::take(&mut *lock(&self.twins)), self.votes());
        let is_taken = |(vote, payload): &(Vote, Vec<u8>)| match &lock(&self.blocks[vote.block as usize]).held
        {
            Held::Table(table) => table.0.holds_other(vote.index, payload),
            _ => false,
        };
        loop {
            twins.retain(|pair| {
                let right = (0..2).find(|&index| is_taken(&pair[1 - index]) && !is_taken(&pair[index]));
                right.map(|index| votes.add(pair[index].0, &pair[index].1)).is_none()
            });
            if votes.votes.is_empty() {
                break;
            }
            self.add(&mut votes, 0)?;
        }
        twins.iter().flatten().for_each(|(vote, payload)| votes.add(Vote { weight: 1, ..*vote }, payload));
        self.add(&mut votes, 0)
    }

    fn write_log(&self, log: &mut Log, vote: &Vote, payload: &[u8]) -> Result<u32> {
        if log.buffer.len() + size_of::<Vote>() + payload.len() > log.buffer.capacity() {
            if !log.buffer.is_empty() {
                log.written.push((self.log.append(&log.buffer)?, log.buffer.len()));
            }
            log.buffer.clear();
            log.buffer.reserve_exact(self.log_buffer_bytes.max(size_of::<Vote>() + payload.len()));
        }
        log.buffer.extend_from_slice(bytemuck::bytes_of(vote));
        log.buffer.extend_from_slice(payload);
        log.votes = log.votes.saturating_add(1).min(u32::MAX / 2);
        Ok(log.votes)
    }

    fn replay(&self, log: &Log) -> Result<Table> {
        let mut table = Table::new(&self.header.geometry);
        let mut add_all = |bytes: &[u8]| {
            for record in bytes.chunks_exact(size_of::<Vote>() + self.header.geometry.payload) {
                let (vote, payload) = record.split_at(size_of::<Vote>());
                table.add(&bytemuck::pod_read_unaligned(vote), payload);
            }
        };
        let mut bytes = Vec::new();
        for &(offset, length) in &log.written {
            bytes.resize(length, 0);
            self.log.read_at(offset, &mut bytes)?;
            add_all(&bytes);
        }
        add_all(&log.buffer);
        Ok(table)
    }

    /// Lets time pass, and makes a quick try at the blocks that are due.
    pub(super) fn tick(&self) -> Result<()> {
        let now = self.ticks.fetch_add(1, Relaxed);
        // Shuffled reads have votes for the block that another thread is solving, so waiting would gain nothing.
        let is_ripe = |tick: u64| tick <= now || self.solving.load(Relaxed) > 0;
        let next_due = || {
            let mut due = lock(&self.due);
            due.iter().position(|&(tick, _)| is_ripe(tick)).map(|index| due.remove(index).1)
        };
        std::iter::from_fn(next_due).try_for_each(|block| {
            self.solving.fetch_add(1, Relaxed);
            let result = self.try_block(block, Effort::Quick);
            self.solving.fetch_sub(1, Relaxed);
            result
        })
    }

    /// Tries the blocks that are due, on all threads.
    pub(super) fn solve_due(&self) -> Result<()> {
        let due = std::mem::take(&mut *lock(&self.due));
        due.into_par_iter().try_for_each(|(_, block)| self.try_block(block, Effort::Quick))
    }

    /// Tries every block with all effort, and returns how many strands the unsolved ones lack at least.
    pub(crate) fn settle(&self) -> Result<u64> {
        self.separate_twins()?;
        lock(&self.due).clear();
        (0..self.header.geometry.blocks)
            .into_par_iter()
            .try_for_each(|block| self.try_block(block, Effort::Full))?;
        let lack = |block: &Mutex<Block>| match &*lock(block) {
            Block { held: Held::Summary(_), .. } => 0,
            block => u64::from(self.header.geometry.data.saturating_sub(block.found).max(1)),
        };
        Ok(self.blocks.iter().map(lack).sum())
    }

    fn try_block(&self, number: u32, effort: Effort) -> Result<()> {
        let geometry = &self.header.geometry;
        let block = &mut *lock(&self.blocks[number as usize]);
        let mut replayed = None;
        let (table, count) = match &block.held {
            Held::Table(table) => (&table.0, table.0.found),
            Held::Log(log) => (&*replayed.insert(self.replay(log)?), log.votes),
            _ => return Ok(()),
        };
        block.found = table.found;
        let lacking = geometry.data.saturating_sub(table.found);
        let step = if matches!(block.held, Held::Log(_)) { count / 8 } else { geometry.data / 128 };
        block.next_try = count + (lacking + step).max(1);
        if lacking > 0 || block.tried_at == table.changes {
            return Ok(());
        }
        let mut solver = lock(&self.solvers).pop().unwrap_or_else(|| Solver::new(geometry));
        let is_valid = |bytes: &[u8]| block_is_valid(geometry, self.header.layout.archive_id, number, bytes);
        let solution = solver.solve(&table.payloads, &table.weights, effort, is_valid).map(|mut solution| {
            if self.is_thorough {
                solution.wrong = solver.surplus_wrong(&table.payloads, &table.weights, &solution.block);
            }
            solution
        });
        lock(&self.solvers).push(solver);
        let Some(solution) = solution else {
            block.tried_at = if effort == Effort::Full { table.changes } else { block.tried_at };
            return Ok(());
        };
        self.restored.put_block(number, &solution.block)?;
        self.close(block, replayed, Some(&solution.wrong));
        self.solved.fetch_add(1, Relaxed);
        Ok(())
    }

    fn close(&self, block: &mut Block, replayed: Option<Table>, wrong: Option<&[u32]>) {
        let table = match std::mem::replace(&mut block.held, Held::Nothing) {
            Held::Table(table) => Some(table.0),
            _ => replayed,
        };
        let (geometry, mut depths) = (&self.header.geometry, [0; 256]);
        depths[0] = if table.is_none() { (geometry.data + geometry.parity).into() } else { 0 };
        block.held =
            Held::Summary(table.map(|table| table.summarise(wrong, &mut depths)).unwrap_or_default());
        lock(&self.depths).iter_mut().zip(depths).for_each(|(all, count)| *all += count);
    }

    /// The solved blocks, each block's summary, and strands by depth.
    pub(crate) fn finish(self) -> Result<(Restored, Vec<BlockSummary>, [u64; 256])> {
        let mut summaries = Vec::with_capacity(self.blocks.len());
        for block in &self.blocks {
            let block = &mut *lock(block);
            match &block.held {
                Held::Summary(_) => {}
                Held::Log(log) => {
                    let table = self.replay(log)?;
                    self.close(block, Some(table), None);
                }
                _ => self.close(block, None, None),
            }
            if let Held::Summary(summary) = block.held {
                summaries.push(summary);
            }
        }
        let depths = *lock(&self.depths);
        Ok((self.restored, summaries, depths))
    }
}
