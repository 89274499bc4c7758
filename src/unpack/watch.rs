//! Unpacking while the sequencer is still writing.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::options::UnpackOptions;
use super::recovery::Recovery;
use super::unpacker::{Standing, Unpacker};
use crate::Result;
use crate::seqio::{Batch, Follower};

/// Between two looks at a folder in which nothing was new.
const PAUSE: Duration = Duration::from_millis(200);
const READS_A_POLL: usize = 1024;

/// Options for [`Recovery::watch`].
#[derive(Clone)]
#[non_exhaustive]
pub struct WatchOptions {
    /// The run is taken to be over once nothing has changed for so long: an hour by default.
    pub quiet_time: Duration,
    /// Called whenever reads have come and been decoded.
    pub on_standing: Option<Arc<dyn Fn(Standing) + Send + Sync>>,
}

impl Default for WatchOptions {
    fn default() -> Self {
        Self { quiet_time: Duration::from_secs(3600), on_standing: None }
    }
}

impl fmt::Debug for WatchOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WatchOptions").field("quiet_time", &self.quiet_time).finish_non_exhaustive()
    }
}

struct Watcher {
    follower: Follower,
    unpacker: Unpacker,
    inputs: HashMap<PathBuf, usize>,
    batch: Batch,
}

impl Recovery {
    /// Follows folders and files while a sequencer writes into them, and returns as soon as the data is back.
    /// Otherwise it gives its verdict when MinKNOW's `final_summary*.txt` appears, or after the quiet time.
    ///
    /// It never reads on for a report's sake, whatever [`UnpackOptions::thorough`] says.
    pub fn watch(paths: &[impl AsRef<Path>], watch: &WatchOptions, options: &UnpackOptions) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
        let options = UnpackOptions { thorough: false, list_strands: false, ..options.clone() };
        let (follower, unpacker) = (Follower::new(&paths)?, Unpacker::new(&options)?);
        let mut watcher = Watcher { follower, unpacker, inputs: HashMap::new(), batch: Batch::default() };
        let mut is_complete = false;
        while !is_complete {
            let has_news = watcher.take_what_is_there()?;
            if has_news {
                let standing = watcher.unpacker.standing()?;
                watch.on_standing.iter().for_each(|tell| tell(standing));
                is_complete = standing.is_complete;
            } else if watcher.follower.has_final_summary()
                || watcher.follower.last_change().elapsed() >= watch.quiet_time
            {
                watcher.follower.finish();
                watcher.take_what_is_there()?;
                break;
            } else {
                std::thread::sleep(PAUSE);
            }
        }
        let Watcher { mut follower, mut unpacker, .. } = watcher;
        unpacker.notes.warnings = follower.take_warnings();
        unpacker.notes.has_ended &= !is_complete;
        let mut recovery = unpacker.finish()?;
        recovery.inputs = follower.files();
        Ok(recovery)
    }
}

impl Watcher {
    /// True if there were any new reads. It stops early once they are enough.
    fn take_what_is_there(&mut self) -> Result<bool> {
        let mut has_news = false;
        while !self.unpacker.has_enough() {
            self.batch.clear();
            let Some(path) = self.follower.poll(&mut self.batch, READS_A_POLL)? else { break };
            let input = *self
                .inputs
                .entry(path)
                .or_insert_with_key(|path| self.unpacker.add_input(&path.display().to_string()));
            let batch = &self.batch;
            self.unpacker.take(input, false, |[into, _], _| {
                batch
                    .iter()
                    .enumerate()
                    .for_each(|(index, read)| into.push_named(read.bases, read.qualities, batch.name(index)));
            })?;
            has_news = true;
        }
        Ok(has_news)
    }
}
