//! Reads from folders that a sequencer is still writing into.
//!
//! Files are known by their paths alone. One that is moved, copied, compressed or rewritten is simply read
//! again, and the reads that were given before are kept back.

mod given;
mod growing;
mod runs;
mod watchlist;

use std::collections::{BTreeMap, VecDeque};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Instant, SystemTime};

use self::given::{Account, Admission, GivenReads};
use self::growing::{GrowingFile, REWRITTEN};
pub(crate) use self::runs::Runs;
use self::runs::Sign;
#[cfg(test)]
pub(super) use self::watchlist::FILES_A_SCAN;
use self::watchlist::{Change, Watchlist};
use super::batch::Batch;
use super::identify::Claim;
use super::left_out::LeftOut;
use super::name::Style;
use super::origin::Supply;
use super::read_file::ReadFile;
use super::read_path::ReadPath;
use super::window::is_starved;
use crate::{Error, Result};

/// Follows files and folders as they grow. It has no thread, and one file open at most.
pub(crate) struct Follower {
    watchlist: Watchlist,
    files: BTreeMap<PathBuf, Followed>,
    /// The files that may have something new. The first is read until it has no more.
    queue: VecDeque<PathBuf>,
    given: GivenReads,
    /// A file's next reads, before those that were given are kept back.
    parsed: Batch,
    is_finished: Arc<AtomicBool>,
    start: SystemTime,
    last_change: Instant,
    pub(crate) unreadable: Arc<LeftOut>,
    warnings: Vec<String>,
}

#[derive(Default)]
struct Followed {
    reader: FileState,
    account: Account,
    is_queued: bool,
    has_reads: bool,
}

#[derive(Default)]
enum FileState {
    /// The file has yet to show its form.
    #[default]
    Unopened,
    Open(Box<ReadFile<'static>>),
    /// It holds no reads, or no more.
    Ended,
}

impl Follower {
    /// Fails unless each path is a file or a folder.
    pub(crate) fn new(paths: &[PathBuf]) -> Result<Self> {
        let mut follower = Self {
            watchlist: Watchlist::new(paths)?,
            files: BTreeMap::new(),
            queue: VecDeque::new(),
            given: GivenReads::default(),
            parsed: Batch::default(),
            is_finished: Arc::default(),
            start: SystemTime::now(),
            last_change: Instant::now(),
            unreadable: Arc::default(),
            warnings: Vec::new(),
        };
        follower.scan();
        Ok(follower)
    }

    /// Appends up to `max_reads` reads of one file, and gives its name and style. `None` if there is nothing new.
    pub(crate) fn poll(&mut self, batch: &mut Batch, max_reads: usize) -> Result<Option<(PathBuf, Style)>> {
        let mut has_scanned = false;
        loop {
            let Some(path) = self.queue.front().cloned() else {
                if std::mem::replace(&mut has_scanned, true) {
                    return Ok(None);
                }
                self.scan();
                continue;
            };
            match self.advance(&path, batch, max_reads) {
                Ok(None) => {}
                Ok(source) => {
                    self.last_change = Instant::now();
                    return Ok(source);
                }
                Err(error) => {
                    // The caller polls no more after the last `None`, so a file that moved is looked for now.
                    has_scanned &=
                        !(self.is_finished.load(Relaxed) && io_kind(&error) == Some(ErrorKind::NotFound));
                    self.recover(&path, error)?;
                }
            }
        }
    }

    /// How the sequencer's runs stand, by what the last poll saw.
    pub(crate) fn runs(&self, is_order: impl Fn(&Path) -> bool) -> Runs {
        let beside: Vec<_> = self.watchlist.named.iter().flat_map(|named| runs::beside(named)).collect();
        let all = self.watchlist.entries().chain(beside.iter().map(|(path, modified)| (&**path, *modified)));
        let has_reads =
            |path: &Path| self.files.get(path).is_some_and(|file| file.has_reads) && !is_order(path);
        let signs: Vec<Sign> =
            all.map(|(path, modified)| Sign { path, modified, has_reads: has_reads(path) }).collect();
        Runs::of(&signs, self.start)
    }

    /// From now on every file counts as complete. Polls give what was held back, and warn of cut files.
    pub(crate) fn finish(&mut self) {
        self.is_finished.store(true, Relaxed);
        self.scan();
        for path in self.files() {
            self.enqueue(path);
        }
    }

    /// When a poll last found a file changed or gave reads; at first, when following began.
    pub(crate) fn last_change(&self) -> Instant {
        self.last_change
    }

    /// The warnings since the last call.
    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// The files in view, whether they hold reads or not.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.files.keys().cloned().collect()
    }

    fn scan(&mut self) {
        for change in self.watchlist.scan(self.is_finished.load(Relaxed)) {
            self.last_change = Instant::now();
            match change {
                Change::Grown(path) => self.enqueue(path),
                Change::Rewritten(path) => {
                    // An open reader checks for itself whether it can go on.
                    if let Some(file) =
                        self.files.get_mut(&path).filter(|file| matches!(file.reader, FileState::Ended))
                    {
                        file.start_over();
                    }
                    self.enqueue(path);
                }
                Change::Gone(path) => drop(self.files.remove(&path)),
                Change::Unlisted(error) => self.warnings.push(error.to_string()),
            }
        }
    }

    fn enqueue(&mut self, path: PathBuf) {
        if !std::mem::replace(&mut self.files.entry(path.clone()).or_default().is_queued, true) {
            self.queue.push_back(path);
        }
    }

    fn dequeue(&mut self) {
        if let Some(file) = self.queue.pop_front().and_then(|path| self.files.get_mut(&path)) {
            file.is_queued = false;
        }
    }

    /// Takes one step with the first file in the queue, and names the source of the reads if it gave any.
    fn advance(
        &mut self,
        path: &Path,
        batch: &mut Batch,
        max_reads: usize,
    ) -> Result<Option<(PathBuf, Style)>> {
        if self.files.get(path).is_some_and(|file| matches!(file.reader, FileState::Unopened)) {
            let reader = self.open(path)?;
            self.files.entry(path.to_owned()).or_default().reader = reader;
        }
        let Some(Followed { reader: FileState::Open(reader), account, has_reads, .. }) =
            self.files.get_mut(path)
        else {
            self.dequeue();
            return Ok(None);
        };
        self.parsed.clear();
        reader.fill(&mut self.parsed, max_reads)?;
        *has_reads |= !self.parsed.is_empty();
        let admission = self.given.admit(account, &self.parsed, batch);
        let (source, warnings, has_ended) =
            ((reader.path().to_owned(), reader.style()), reader.take_warnings(), reader.has_ended());
        // Damage among reads that were given before was reported with them.
        if admission == Admission::Some
            || admission == Admission::None && (has_ended || self.parsed.is_empty())
        {
            self.warnings.extend(warnings);
        }
        if admission == Admission::ReadAgain || has_ended {
            let next = if admission == Admission::ReadAgain { FileState::Unopened } else { FileState::Ended };
            self.files.entry(path.to_owned()).or_default().reader = next;
        } else if self.parsed.is_empty() {
            self.dequeue();
        }
        Ok((admission == Admission::Some).then_some(source))
    }

    fn open(&self, path: &Path) -> Result<FileState> {
        let supply = if self.is_finished.load(Relaxed) { Supply::File } else { Supply::Growing };
        let input = ReadPath::new(path, self.watchlist.is_named(path), None, &self.unreadable);
        match ReadFile::follow(&input, GrowingFile::new(path, &self.is_finished), supply) {
            Ok(file) => Ok(file.map_or(FileState::Ended, |file| FileState::Open(Box::new(file)))),
            Err(error) if is_starved(&error) => Ok(FileState::Unopened),
            Err(error) => Err(error),
        }
    }

    /// Deals with an error of the first file in the queue. A run of days must not end because one file
    /// in its folder cannot be read at the moment: that is tried again when it changes, and at the finish.
    fn recover(&mut self, path: &Path, error: Error) -> Result<()> {
        self.files.entry(path.to_owned()).or_default().start_over();
        if io_kind(&error) == Some(REWRITTEN) {
            return Ok(());
        }
        self.dequeue();
        match (io_kind(&error), Claim::of(path, self.watchlist.is_named(path))) {
            (Some(ErrorKind::NotFound), _) => {
                self.watchlist.forget(path);
                self.files.remove(path);
            }
            (Some(_), Claim::None) => {}
            (Some(_), Claim::Extension) if !self.is_finished.load(Relaxed) => {}
            _ => return Err(error),
        }
        Ok(())
    }
}

impl Followed {
    fn start_over(&mut self) {
        (self.reader, self.account) = Default::default();
    }
}

fn io_kind(error: &Error) -> Option<ErrorKind> {
    if let Error::Io { source, .. } = error { Some(source.kind()) } else { None }
}
