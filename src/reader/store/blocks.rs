//! The blocks of one archive, from their first votes to their solution.
//!
//! A block's votes go straight to its table while the memory budget allows one. Otherwise they are logged to
//! a scratch file, and the table is built only to try a solution. A solved block keeps only its summary.

use std::sync::Mutex;

use rayon::prelude::*;

use super::scoreboard::Scoreboard;
use super::spill::VoteLog;
use super::table::{BlockSummary, BlockTable, StrandNotes};
use super::votes::{HeldVote, Vote};
use crate::Result;
use crate::format::header::Header;
use crate::format::parity::{ParityEncoder, Persistence, Solver};
use crate::format::{Restored, block_is_valid};
use crate::support::scratch::{Budget, Reservation, Spool};
use crate::support::workers::lock;

/// Reads that decode both ways round and wait to be told apart, at some 150 bytes each.
const MOST_AMBIGUOUS: usize = 50_000;

pub struct Store {
    blocks: Vec<Block>,
    /// Whether some block has strands enough for a try.
    has_due: bool,
    ambiguous: Vec<[HeldVote; 2]>,
    solved: u32,
    shared: Shared,
}

/// What the threads that solve blocks have in common.
struct Shared {
    header: Header,
    budget: Budget,
    spool: Spool,
    /// Whether a solved block's strands are kept for [`Store::strands`]. Its wrong parity strands are then found too.
    keeps_strands: bool,
    solvers: Mutex<Vec<Solver>>,
    restored: Restored,
}

struct Block {
    state: BlockState,
    scoreboard: Scoreboard,
    /// The number of found strands at which the block is next tried.
    next_try: u32,
    /// The count of the table's changes at the block's last try with all effort.
    tried_at: u32,
}

enum BlockState {
    Nothing,
    Table(Box<(BlockTable, Reservation)>),
    Log(Box<VoteLog>),
    /// The block's summary, with the place in the spool of its strands' notes and of its bytes, if those are kept.
    Solved(Box<(BlockSummary, u64)>),
}

impl Store {
    pub fn new(header: Header, keeps_strands: bool, budget: &Budget) -> Self {
        let geometry = header.geometry;
        let block = |_| Block {
            state: BlockState::Nothing,
            scoreboard: Scoreboard::default(),
            next_try: geometry.data,
            tried_at: 0,
        };
        let shared = Shared {
            header,
            budget: budget.clone(),
            spool: Spool::new(budget),
            keeps_strands,
            solvers: Mutex::default(),
            restored: Restored::new(geometry, budget),
        };
        let blocks = (0..geometry.blocks).map(block).collect();
        Self { blocks, has_due: false, ambiguous: Vec::new(), solved: 0, shared }
    }

    pub fn is_complete(&self) -> bool {
        self.solved as usize == self.blocks.len()
    }

    /// How many strands the unsolved blocks lack at least.
    pub fn lacking(&self) -> u64 {
        let lack = |block: &Block| match &block.state {
            BlockState::Solved(_) => 0,
            _ => self.shared.header.geometry.data.saturating_sub(block.scoreboard.found).max(1),
        };
        self.blocks.iter().map(|block| u64::from(lack(block))).sum()
    }

    /// Takes votes of this archive, with a payload for each.
    pub fn add(&mut self, votes: &[Vote], payloads: &[u8]) -> Result<()> {
        let Shared { header, budget, spool, .. } = &self.shared;
        let geometry = &header.geometry;
        for (vote, payload) in votes.iter().zip(payloads.chunks_exact(geometry.payload)) {
            let block = &mut self.blocks[vote.block as usize];
            if matches!(block.state, BlockState::Nothing) {
                block.scoreboard = Scoreboard::new(geometry.data + geometry.parity);
                block.state = match budget.try_reserve(BlockTable::bytes(geometry)) {
                    Some(reservation) => {
                        BlockState::Table(Box::new((BlockTable::new(geometry), reservation)))
                    }
                    None => {
                        let share = budget.total() / 8 / u64::from(geometry.blocks);
                        BlockState::Log(Box::new(VoteLog::new(share.clamp(512, 1 << 16) as usize)))
                    }
                };
            }
            match &mut block.state {
                BlockState::Table(table) => table.0.add(vote, payload),
                BlockState::Log(log) => log.write(spool, vote, payload)?,
                _ => continue,
            }
            block.scoreboard.add(vote, payload);
            self.has_due |= block.is_due();
        }
        Ok(())
    }

    /// Keeps the two votes of a read that decodes both ways round. Past a bounded number, such reads are left out.
    pub fn add_ambiguous(&mut self, readings: [HeldVote; 2]) {
        if self.ambiguous.len() < MOST_AMBIGUOUS {
            self.ambiguous.push(readings);
        }
    }

    /// Of a read's two readings, the wrong one is likely to claim a slot that is taken. This votes for the
    /// other until no more can be told apart. If `is_last`, the rest vote both ways, with the least weight.
    fn settle_orientations(&mut self, is_last: bool) -> Result<()> {
        let mut waiting = std::mem::take(&mut self.ambiguous);
        loop {
            let mut right = Vec::new();
            waiting.retain(|pair| {
                let is_taken = pair.each_ref().map(|reading| self.is_taken(reading));
                let free = (0..2).find(|&index| is_taken[1 - index] && !is_taken[index]);
                free.map(|index| right.push(pair[index].clone())).is_none()
            });
            if right.is_empty() {
                break;
            }
            right.iter().try_for_each(|reading| self.add(&[reading.vote], &reading.payload))?;
        }
        if !is_last {
            self.ambiguous = waiting;
            return Ok(());
        }
        let mut both_ways = waiting.iter_mut().flatten();
        both_ways.try_for_each(|reading| {
            reading.vote.weight = 1;
            self.add(&[reading.vote], &reading.payload)
        })
    }

    fn is_taken(&self, reading: &HeldVote) -> bool {
        self.blocks[reading.vote.block as usize].scoreboard.against(reading.vote.index, &reading.payload) > 0
    }

    /// What the other strands say about a candidate. Chance puts a wrong one in any slot, and so mostly in a taken one.
    pub fn nats_for(&self, slot: u64, payload: &[u8]) -> f64 {
        self.scoreboard_of(slot).map_or(0.0, |(scoreboard, index)| scoreboard.nats_for(index, payload))
    }

    /// Whether the slot of an unsolved block has a strand that is beyond doubt.
    pub fn is_sure_of(&self, slot: u64) -> bool {
        self.scoreboard_of(slot).is_some_and(|(scoreboard, index)| scoreboard.is_sure_of(index))
    }

    fn scoreboard_of(&self, slot: u64) -> Option<(&Scoreboard, u16)> {
        let geometry = &self.shared.header.geometry;
        let strands = u64::from(geometry.data + geometry.parity);
        Some((&self.blocks.get((slot / strands) as usize)?.scoreboard, (slot % strands) as u16))
    }

    /// Makes a quick try at the blocks that have gained enough since their last. Returns the work, in bases.
    pub fn solve_due(&mut self) -> Result<u64> {
        if self.has_due { self.solve(Persistence::Quick, Block::is_due) } else { Ok(0) }
    }

    /// Tries every block with all effort. `is_last` says that no more reads will come. Returns the work, in bases.
    pub fn settle(&mut self, is_last: bool) -> Result<u64> {
        self.settle_orientations(is_last)?;
        self.solve(Persistence::Full, |block| block.scoreboard.found > 0)
    }

    fn solve(&mut self, persistence: Persistence, is_chosen: impl Fn(&Block) -> bool) -> Result<u64> {
        self.has_due = false;
        let mut chosen: Vec<_> = (0..).zip(&mut self.blocks).filter(|(_, block)| is_chosen(block)).collect();
        let Header { geometry, layout, .. } = self.shared.header;
        let found = chosen.iter().map(|(_, block)| block.scoreboard.found);
        let strands: u64 = found.filter(|&found| found >= geometry.data).map(u64::from).sum();
        let tries =
            chosen.par_iter_mut().map(|(number, block)| self.shared.try_block(*number, block, persistence));
        self.solved += tries.map(|is_solved| is_solved.map(u32::from)).sum::<Result<u32>>()?;
        if self.is_complete() {
            lock(&self.shared.solvers).clear();
        }
        Ok(strands * layout.shape.length as u64)
    }

    pub fn summaries(&self) -> Result<Vec<BlockSummary>> {
        let geometry = &self.shared.header.geometry;
        let summarise = |(block, number): (&Block, u32)| match &block.state {
            BlockState::Solved(solved) => Ok(solved.0.clone()),
            BlockState::Nothing => {
                Ok(BlockSummary { depths: vec![geometry.data + geometry.parity], ..BlockSummary::default() })
            }
            _ => Ok(BlockSummary::new(&self.strands(number)?.0, false)),
        };
        self.blocks.iter().zip(0..).map(summarise).collect()
    }

    /// The notes on a block's strands, and their payloads: of all if it is solved, and else of those that were found.
    pub fn strands(&self, block: u32) -> Result<(Vec<StrandNotes>, Vec<u8>)> {
        let (spool, geometry) = (&self.shared.spool, &self.shared.header.geometry);
        let of_table = |table: &BlockTable| Ok((table.notes(None), table.payloads.clone()));
        match &self.blocks[block as usize].state {
            BlockState::Nothing => of_table(&BlockTable::new(geometry)),
            BlockState::Table(table) => of_table(&table.0),
            BlockState::Log(log) => of_table(&log.replay(spool, geometry)?),
            BlockState::Solved(solved) => {
                let mut notes = vec![StrandNotes::default(); (geometry.data + geometry.parity) as usize];
                let (mut data, mut parity) = (vec![0; geometry.block_len()], [Vec::new()]);
                spool.read_at(solved.1, bytemuck::cast_slice_mut(&mut notes))?;
                spool.read_at(solved.1 + size_of_val(&notes[..]) as u64, &mut data)?;
                ParityEncoder::new(geometry).encode(&[&data], &mut parity);
                data.append(&mut parity[0]);
                Ok((notes, data))
            }
        }
    }

    pub fn restored(&self) -> &Restored {
        &self.shared.restored
    }
}

impl Block {
    #[inline]
    fn is_due(&self) -> bool {
        self.scoreboard.found >= self.next_try
    }
}

impl Shared {
    /// True if this solves the block.
    fn try_block(&self, number: u32, block: &mut Block, persistence: Persistence) -> Result<bool> {
        let (geometry, found) = (&self.header.geometry, block.scoreboard.found);
        // A failed try is repeated after 1 % more strands, so that the tries of a block stay few.
        block.next_try =
            found.max(geometry.data) + (geometry.data / 128).max(u32::from(found >= geometry.data));
        let table = match &block.state {
            BlockState::Table(table) if found >= geometry.data => &table.0,
            BlockState::Log(log) if found >= geometry.data => &log.replay(&self.spool, geometry)?,
            _ => return Ok(false),
        };
        if block.tried_at == table.changes {
            return Ok(false);
        }
        let mut solver = lock(&self.solvers).pop().unwrap_or_else(|| Solver::new(geometry));
        let is_valid = |bytes: &[u8]| block_is_valid(geometry, self.header.layout.archive_id, number, bytes);
        let solution =
            solver.solve(&table.payloads, &table.weights, persistence, is_valid).map(|mut solution| {
                if self.keeps_strands {
                    solution.wrong = solver.surplus_wrong(&table.payloads, &table.weights, &solution.block);
                }
                solution
            });
        lock(&self.solvers).push(solver);
        let Some(solution) = solution else {
            block.tried_at = if persistence == Persistence::Full { table.changes } else { block.tried_at };
            return Ok(false);
        };
        self.restored.put_block(number, &solution.block)?;
        let notes = table.notes(Some(&solution.wrong));
        let kept = self
            .keeps_strands
            .then(|| self.spool.append(&[bytemuck::cast_slice(&notes), &solution.block[..]].concat()));
        block.scoreboard = Scoreboard::default();
        block.state = BlockState::Solved(Box::new((BlockSummary::new(&notes, true), kept.unwrap_or(Ok(0))?)));
        Ok(true)
    }
}
