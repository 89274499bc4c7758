//! What a run may use, and how it says where it is.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::scratch::{Budget, Room};
use crate::{Error, OptionName, Result};

const MIN_MEMORY: u64 = 1 << 20;
const MAX_THREADS: usize = 1024;

/// Threads, memory and a progress callback. None of them changes a result.
#[derive(Clone)]
#[non_exhaustive]
pub struct Resources {
    /// Worker threads; 0, the default, is one for each core.
    pub threads: usize,
    /// Bytes of reads and strands to hold in memory, 256 MiB by default. The rest goes to scratch files.
    pub memory: u64,
    /// Called from any thread as work advances.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    /// Once this is set, the work fails at its next report of progress.
    pub(crate) is_interrupted: Arc<AtomicBool>,
    pub(crate) room: Arc<Room>,
}

/// How far one stage of a run has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub stage: Stage,
    /// In the stage's unit.
    pub done: u64,
    /// `None` for a pipe.
    pub total: Option<u64>,
}

/// The stages of packing and unpacking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading and compressing the inputs, in bytes.
    Compressing,
    /// Writing strands, in strands.
    Encoding,
    /// Reading the reads, in bytes as stored.
    Reading,
    /// Grouping reads by strand, in passes.
    Clustering,
    /// Searching clusters for their strands, in clusters.
    Searching,
    /// Joining reads that hold only parts of strands, in reads.
    Assembling,
    /// Trying archives on a simulated channel, in archives.
    Simulating,
    /// Comparing the reads with the strands that are back, in chunks of reads.
    Measuring,
    /// Going through the reads that wait once more, to decode them by new flanks or to index them, in reads.
    Revisiting,
}

impl Default for Resources {
    fn default() -> Self {
        Self {
            threads: 0,
            memory: 256 << 20,
            progress: None,
            is_interrupted: Arc::default(),
            room: Arc::default(),
        }
    }
}

impl fmt::Debug for Resources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Resources");
        fields.field("threads", &self.threads).field("memory", &self.memory).finish_non_exhaustive()
    }
}

impl Resources {
    /// Runs `work` on a pool of the right size, with the memory budget.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce(&Budget) -> Result<T> + Send) -> Result<T> {
        let budget = self.budget()?;
        self.thread_pool()?.install(|| work(&budget))
    }

    pub(crate) fn budget(&self) -> Result<Budget> {
        if self.memory < MIN_MEMORY {
            return Err(Error::option(OptionName::Memory, "give 1M or more"));
        }
        Ok(Budget::with_room(self.memory, Arc::clone(&self.room)))
    }

    pub(crate) fn thread_pool(&self) -> Result<rayon::ThreadPool> {
        if self.threads > MAX_THREADS {
            return Err(Error::option(OptionName::Threads, format!("give at most {MAX_THREADS}")));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        pool.map_err(|error| Error::option(OptionName::Threads, format!("{error}; ask for fewer")))
    }

    pub(crate) fn report(&self, stage: Stage, done: u64, total: Option<u64>) -> Result<()> {
        if stage == Stage::Reading {
            self.room.note_input(done, total);
        }
        if let Some(progress) = &self.progress {
            progress(Progress { stage, done, total });
        }
        self.check_interruption()
    }

    pub(crate) fn check_interruption(&self) -> Result<()> {
        match self.is_interrupted.load(Ordering::Relaxed) {
            true => Err(Error::io("finish", "the work")(std::io::ErrorKind::Interrupted.into())),
            false => Ok(()),
        }
    }
}
