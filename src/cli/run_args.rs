//! The options for threads and memory.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Args;

use super::values;
use crate::Resources;

#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub(super) struct RunArgs {
    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Data to hold in memory, as in 512M or 2G; the rest goes to scratch files in TMPDIR (on Windows, TMP) [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    memory: Option<u64>,
    #[arg(skip)]
    pub(super) is_interrupted: Arc<AtomicBool>,
}

impl RunArgs {
    pub(super) fn resources(&self) -> Resources {
        let default = Resources::default();
        Resources {
            threads: self.threads.unwrap_or(default.threads),
            memory: self.memory.unwrap_or(default.memory),
            is_interrupted: Arc::clone(&self.is_interrupted),
            ..default
        }
    }
}
