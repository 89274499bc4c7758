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
use crate::seqio::{Batch, Follower, Runs, Twins};

/// Between two looks at a folder in which nothing was new.
const PAUSE: Duration = Duration::from_millis(200);
const READS_A_POLL: usize = 1024;
/// MinKNOW writes a file an hour by default, so an hour without one means nothing.
const QUIET_TIME: Duration = Duration::from_secs(3 * 3600);
const EARLIER_RUN: &str = "the run in this folder ended earlier, so the watch waits for a new one; for a verdict on these reads, leave out --watch";

type WarningListener = Arc<dyn Fn(&str) + Send + Sync>;

/// Options for [`Recovery::watch`].
#[derive(Clone)]
#[non_exhaustive]
pub struct WatchOptions {
    /// The run is taken to be over once nothing has changed for so long: three hours by default.
    pub quiet_time: Duration,
    /// Called whenever reads have come and been decoded.
    pub on_standing: Option<Arc<dyn Fn(Standing) + Send + Sync>>,
    /// Called with each warning as it arises. The report has them too.
    pub on_warning: Option<WarningListener>,
}

impl Default for WatchOptions {
    fn default() -> Self {
        Self { quiet_time: QUIET_TIME, on_standing: None, on_warning: None }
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
    twins: Twins,
}

impl Recovery {
    /// Follows folders and files while a sequencer writes into them, and returns as soon as the data is back.
    /// Otherwise it gives its verdict once MinKNOW has written the `final_summary*.txt` of each run, or after the quiet time.
    ///
    /// It never reads on for a report's sake, whatever [`UnpackOptions::thorough`] says.
    pub fn watch(paths: &[impl AsRef<Path>], watch: &WatchOptions, options: &UnpackOptions) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
        let options = UnpackOptions { thorough: false, list_strands: false, ..options.clone() };
        let (follower, unpacker) = (Follower::new(&paths)?, Unpacker::new(&options)?);
        let (inputs, batch) = Default::default();
        let mut watcher = Watcher { follower, unpacker, inputs, batch, twins: Twins::new() };
        let (mut is_complete, mut is_over, mut warnings) = (false, false, Vec::new());
        while !is_complete && !is_over {
            let has_news = watcher.take_what_is_there()?;
            let runs = if has_news { Runs::Going } else { watcher.follower.runs() };
            is_over = runs == Runs::Over
                || !has_news && watcher.follower.last_change().elapsed() >= watch.quiet_time;
            if is_over {
                watcher.follower.finish();
                watcher.take_what_is_there()?;
            }
            let waits = runs == Runs::Earlier && !warnings.iter().any(|warning| warning == EARLIER_RUN);
            for warning in
                watcher.follower.take_warnings().into_iter().chain(waits.then(|| EARLIER_RUN.into()))
            {
                watch.on_warning.iter().for_each(|warn| warn(&warning));
                warnings.push(warning);
            }
            if has_news {
                let standing = watcher.unpacker.standing()?;
                watch.on_standing.iter().for_each(|tell| tell(standing));
                is_complete = standing.is_complete;
            } else if !is_over {
                std::thread::sleep(PAUSE);
            }
        }
        let Watcher { follower, mut unpacker, .. } = watcher;
        unpacker.notes.warnings = warnings;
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
            self.twins.drop_from(&mut self.batch, &path)?;
            if self.batch.is_empty() {
                continue;
            }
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
