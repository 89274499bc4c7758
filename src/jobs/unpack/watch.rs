//! Unpacking while the sequencer is still writing.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::options::UnpackOptions;
use super::recovery::Recovery;
use super::unpacker::{Standing, Unpacker};
use crate::Result;
use crate::io::reads::{Arrival, Batch, Follower, Intake, Kind, Runs};

/// The pause between two looks at a folder in which nothing was new.
const PAUSE: Duration = Duration::from_millis(200);
/// The reads that are taken from one file at a time: one chunk.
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
    intake: Intake,
    files: BTreeMap<PathBuf, Watched>,
    batch: Batch,
}

struct Watched {
    arrival: Arrival,
    /// Its number among the reader's inputs, once it is known to hold reads.
    input: Option<usize>,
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
        let (files, batch) = Default::default();
        let intake = Intake::new(true, Arc::clone(&follower.unreadable));
        let mut watcher = Watcher { follower, unpacker, intake, files, batch };
        let (mut is_complete, mut is_over, mut warnings) = (false, false, Vec::new());
        while !is_complete && !is_over {
            let has_news = watcher.take_what_is_there()?;
            let runs = if has_news { Runs::Going } else { watcher.runs() };
            is_over = runs == Runs::Over
                || !has_news && watcher.follower.last_change().elapsed() >= watch.quiet_time;
            if is_over {
                watcher.follower.finish();
                watcher.take_what_is_there()?;
                watcher.take_what_waits()?;
            }
            let waits = runs == Runs::Earlier && !warnings.iter().any(|warning| warning == EARLIER_RUN);
            let news = [watcher.follower.take_warnings(), watcher.intake.take_notes()].concat();
            for warning in news.into_iter().chain(waits.then(|| EARLIER_RUN.into())) {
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
        let Watcher { follower, mut unpacker, intake, .. } = watcher;
        unpacker.notes.reason_for_no_reads = intake.reason_for_no_reads();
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
            let Some((path, style)) = self.follower.poll(&mut self.batch, READS_A_POLL)? else { break };
            let file = self
                .files
                .entry(path)
                .or_insert_with_key(|path| Watched { arrival: self.intake.arrive(path, style), input: None });
            if file.input.is_some() {
                has_news |= file.give(&mut self.batch, &mut self.intake, &mut self.unpacker)?;
                continue;
            }
            if file.arrival.needs_more() {
                self.intake.observe(&mut file.arrival, &self.batch);
                file.arrival.waiting.push(&self.batch)?;
            }
            match self.intake.kind_of(&file.arrival) {
                Kind::Reads if file.arrival.has_shown_enough() => {
                    has_news |= file.give_waiting(&mut self.intake, &mut self.unpacker)?
                }
                // Its records stay in wait, as the next may yet show it to be a run.
                Kind::Order | Kind::Index if file.arrival.has_shown_enough() => {
                    self.intake.leave_out(&mut file.arrival)
                }
                _ => {}
            }
        }
        Ok(has_news)
    }

    /// At the end of the run. An order is left out even if nothing else has come, as the watch is for a run.
    fn take_what_waits(&mut self) -> Result<()> {
        for file in self.files.values_mut().filter(|file| file.input.is_none()) {
            match self.intake.kind_of(&file.arrival) {
                Kind::Reads => drop(file.give_waiting(&mut self.intake, &mut self.unpacker)?),
                Kind::Order | Kind::Index => self.intake.leave_out(&mut file.arrival),
            }
        }
        let Some(input) = self.files.values().find_map(|file| file.input) else { return Ok(()) };
        loop {
            self.batch.clear();
            self.intake.release_parents(&mut self.batch)?;
            if !give(&self.batch, input, &mut self.unpacker)? {
                return Ok(());
            }
        }
    }

    /// An order in the folder is no sign of a run.
    fn runs(&self) -> Runs {
        let is_order = |file: &Watched| self.intake.kind_of(&file.arrival) == Kind::Order;
        self.follower.runs(|path| self.files.get(path).is_some_and(is_order))
    }
}

impl Watched {
    /// True if any of the reads counted.
    fn give(&mut self, batch: &mut Batch, intake: &mut Intake, unpacker: &mut Unpacker) -> Result<bool> {
        let input =
            *self.input.get_or_insert_with(|| unpacker.add_input(&self.arrival.path.display().to_string()));
        intake.sift(&mut self.arrival, batch)?;
        give(batch, input, unpacker)
    }

    fn give_waiting(&mut self, intake: &mut Intake, unpacker: &mut Unpacker) -> Result<bool> {
        let (mut batch, mut has_given) = (Batch::default(), false);
        while self.arrival.waiting.pop(&mut batch)? {
            has_given |= self.give(&mut batch, intake, unpacker)?;
        }
        Ok(has_given)
    }
}

/// False for an empty batch.
fn give(batch: &Batch, input: usize, unpacker: &mut Unpacker) -> Result<bool> {
    if !batch.is_empty() {
        unpacker.take(input, false, |[into, _], _| {
            (0..batch.len()).for_each(|index| into.push_from(batch, index))
        })?;
    }
    Ok(!batch.is_empty())
}
