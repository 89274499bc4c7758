//! Several pipes at once.
//!
//! One program may feed them all, and it stops for good if the pipe that it opens or writes is not the one
//! being read. So each pipe has a thread that opens it and reads a little ahead, and further ahead only
//! while the reader of another pipe is kept waiting.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, Once, PoisonError};
use std::thread;
use std::time::Duration;

use super::origin::Origin;
use super::window::{Source, Window, read_retrying};
use crate::support::scratch::{Budget, Spool};
use crate::support::workers::lock;
use crate::{Error, Result};

/// How far a pipe is read ahead at first. This much stays in memory.
const FIRST_ALLOWANCE: u64 = 2 << 20;

/// The memory for one pipe's backlog. The rest goes to scratch files.
const BACKLOG_MEMORY: u64 = 16 << 20;

/// After this long without bytes, a pipe's writer may be stuck at another pipe. A writer that is merely
/// slow, like `zcat`, answers sooner, and so costs no scratch space.
const PATIENCE: Duration = Duration::from_millis(50);

/// What a pipe holds on Linux.
const PIPE_CAPACITY: usize = 64 << 10;

/// One of a group of pipes. Their threads start when the first is opened. Once all are dropped, each thread
/// ends as soon as its pipe lets it; nothing waits for that.
#[derive(Clone, Debug)]
pub(super) struct Pipe {
    group: Arc<Group>,
    index: usize,
}

#[derive(Debug)]
struct Group {
    paths: Vec<PathBuf>,
    start: Once,
    exchange: Arc<Exchange>,
}

/// What the threads and the readers share.
#[derive(Debug)]
struct Exchange {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Debug)]
struct State {
    backlogs: Vec<Unread>,
    is_abandoned: bool,
}

impl Pipe {
    /// `-` is standard input.
    pub fn group(paths: Vec<PathBuf>) -> impl Iterator<Item = Self> {
        let state = State { backlogs: paths.iter().map(|_| Unread::new()).collect(), is_abandoned: false };
        let exchange = Arc::new(Exchange { state: Mutex::new(state), changed: Condvar::new() });
        let group = Arc::new(Group { paths, start: Once::new(), exchange });
        (0..group.paths.len()).map(move |index| Self { group: Arc::clone(&group), index })
    }

    pub fn open(&self, origin: &Arc<Origin>) -> Window<'static> {
        self.group.start.call_once(|| self.group.start_threads());
        Window::over_source(PipeSource { pipe: self.clone(), origin: Arc::clone(origin) })
    }
}

impl Group {
    fn start_threads(&self) {
        for (index, path) in self.paths.iter().enumerate() {
            let (exchange, own_path) = (Arc::clone(&self.exchange), path.clone());
            let pump = move || exchange.end(index, exchange.pump(index, &own_path));
            if let Err(error) = thread::Builder::new().spawn(pump) {
                self.exchange.end(index, Err(Error::io("start a thread for", path)(error)));
            }
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        lock(&self.exchange.state).is_abandoned = true;
        self.exchange.changed.notify_all();
    }
}

impl Exchange {
    /// Moves a pipe's bytes to its backlog, until either side has had enough.
    fn pump(&self, index: usize, path: &Path) -> Result<()> {
        let mut pipe: Box<dyn Read> = if path.as_os_str() == "-" {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).map_err(Error::io("read", path))?)
        };
        let mut buffer = vec![0; PIPE_CAPACITY];
        loop {
            let length = read_retrying(&mut pipe, &mut buffer).map_err(Error::io("read", path))?;
            let must_wait = |state: &mut State| state.backlogs[index].is_full() && !state.is_abandoned;
            let mut state =
                self.changed.wait_while(lock(&self.state), must_wait).unwrap_or_else(PoisonError::into_inner);
            if length == 0 || state.is_abandoned {
                return Ok(());
            }
            state.backlogs[index].push(&buffer[..length])?;
            self.changed.notify_all();
        }
    }

    fn end(&self, index: usize, outcome: Result<()>) {
        lock(&self.state).backlogs[index].outcome = Some(outcome);
        self.changed.notify_all();
    }

    fn read(&self, index: usize, out: &mut [u8]) -> Result<usize> {
        let is_dry = |state: &mut State| state.backlogs[index].is_dry();
        let mut state = lock(&self.state);
        loop {
            (state, _) = self
                .changed
                .wait_timeout_while(state, PATIENCE, is_dry)
                .unwrap_or_else(PoisonError::into_inner);
            self.changed.notify_all();
            if !is_dry(&mut state) {
                return state.backlogs[index].pop(out);
            }
            // Doubling keeps the number of these waits logarithmic.
            for backlog in state.backlogs.iter_mut().filter(|backlog| backlog.is_full()) {
                backlog.allowance *= 2;
            }
        }
    }
}

struct PipeSource {
    pipe: Pipe,
    origin: Arc<Origin>,
}

impl Source for PipeSource {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        self.pipe
            .group
            .exchange
            .read(self.pipe.index, out)
            .inspect(|&length| self.origin.add_bytes_read(length))
    }
}

/// The bytes that have left a pipe and are not yet read. They lie in segments, each freed once it is read.
#[derive(Debug)]
struct Unread {
    segments: VecDeque<Segment>,
    length: u64,
    allowance: u64,
    budget: Budget,
    /// How the pipe ended, once it has.
    outcome: Option<Result<()>>,
}

#[derive(Debug)]
struct Segment {
    bytes: Spool,
    capacity: u64,
    taken: u64,
}

impl Unread {
    fn new() -> Self {
        let budget = Budget::new(BACKLOG_MEMORY);
        Self { segments: VecDeque::new(), length: 0, allowance: FIRST_ALLOWANCE, budget, outcome: None }
    }

    fn is_full(&self) -> bool {
        self.length >= self.allowance
    }

    fn is_dry(&self) -> bool {
        self.length == 0 && self.outcome.is_none()
    }

    fn push(&mut self, bytes: &[u8]) -> Result<()> {
        if self.segments.back().is_none_or(Segment::is_full) {
            // Segments grow with the backlog, so that few scratch files are open.
            let capacity = self.length.max(FIRST_ALLOWANCE);
            self.segments.push_back(Segment { bytes: Spool::new(&self.budget), capacity, taken: 0 });
        }
        self.segments.back().expect("there is a segment with room").bytes.append(bytes)?;
        self.length += bytes.len() as u64;
        Ok(())
    }

    /// Gives the pipe's outcome after its last byte.
    fn pop(&mut self, out: &mut [u8]) -> Result<usize> {
        let Some(segment) = self.segments.front_mut().filter(|_| self.length > 0) else {
            return self.outcome.replace(Ok(())).unwrap_or(Ok(())).map(|()| 0);
        };
        let length = (segment.bytes.len() - segment.taken).min(self.length).min(out.len() as u64);
        segment.bytes.read_at(segment.taken, &mut out[..length as usize])?;
        segment.taken += length;
        self.length -= length;
        if segment.is_full() && segment.taken == segment.bytes.len() {
            self.segments.pop_front();
        }
        Ok(length as usize)
    }
}

impl Segment {
    fn is_full(&self) -> bool {
        self.bytes.len() >= self.capacity
    }
}
