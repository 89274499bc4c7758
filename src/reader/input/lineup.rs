//! The order in which the input's files are read. Two that hold each other's mates go together, and an order goes
//! last, if at all.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::Path;
use std::sync::Arc;

use super::opened::Opened;
use super::pairing::are_mates;
use crate::Result;
use crate::io::reads::{Batch, BatchQueue, Intake, Kind, ReadFile, ReadPath};

/// Later files that are opened to look for a file's mates by content.
const LOOKAHEAD: usize = 8;

pub struct Lineup<'a> {
    pub intake: Intake,
    /// By their places in the list that was given, and those places by the files' names.
    unopened: BTreeMap<usize, ReadPath>,
    by_name: HashMap<Vec<u8>, usize>,
    /// Files whose current member is the next to be opened.
    ready: VecDeque<ReadFile<'a>>,
    waiting: VecDeque<Opened<'a>>,
    /// What looks like an order, each with the number of its batches in `rows_of_orders`. Only the end of the input
    /// shows whether there is a run beside it.
    orders: VecDeque<(Opened<'a>, usize)>,
    /// One queue for all, as an order may have more pools than a process may open files.
    rows_of_orders: BatchQueue,
    /// Whether a member of a compressed archive waits in scratch for its mates. Otherwise they meet in the backlog.
    pub seeks_mates_in_archives: bool,
    /// Whether an order has been given out, for lack of a run.
    pub gave_order: bool,
    pub finished_bytes: u64,
    pub warnings: Vec<String>,
}

impl<'a> Lineup<'a> {
    pub fn new(paths: Vec<ReadPath>, file: Option<ReadFile<'a>>) -> Self {
        let unreadable = paths.first().map(|path| Arc::clone(&path.unreadable)).unwrap_or_default();
        let intake = Intake::new(paths.len() > 1, unreadable);
        Self {
            rows_of_orders: intake.new_queue(),
            intake,
            by_name: paths.iter().map(|path| name_of(&path.shown()).to_vec()).zip(0..).collect(),
            unopened: paths.into_iter().enumerate().collect(),
            ready: file.into_iter().collect(),
            waiting: VecDeque::new(),
            orders: VecDeque::new(),
            seeks_mates_in_archives: true,
            gave_order: false,
            finished_bytes: 0,
            warnings: Vec::new(),
        }
    }

    /// The next file, and its mate if it has one. None at the end.
    pub fn next(&mut self) -> Result<Vec<Opened<'a>>> {
        loop {
            while self.waiting.len() <= LOOKAHEAD && self.open_next()? {}
            // A duplex read stands for its parents only if it comes before them.
            let duplex = self.waiting.iter().position(|opened| opened.head.has_kin());
            let Some(first) = self.waiting.remove(duplex.unwrap_or(0)) else { break };
            if self.intake.kind_of(&first.arrival) == Kind::Index {
                self.leave_out(first)?;
                continue;
            }
            let named =
                siblings(&first.arrival.path).find_map(|name| self.unopened.remove(self.by_name.get(&name)?));
            if let Some(path) = named {
                self.open(&path)?;
            }
            let mate = self.mate_of(&first).and_then(|place| self.waiting.remove(place));
            return Ok([first].into_iter().chain(mate).collect());
        }
        while let Some((mut held, batches)) = self.orders.pop_front() {
            let mut batch = Batch::default();
            for _ in 0..batches {
                self.rows_of_orders.pop(&mut batch)?;
                held.arrival.waiting.push(&batch)?;
            }
            let is_order = self.intake.kind_of(&held.arrival) == Kind::Order;
            if !(is_order && self.intake.has_run()) {
                self.gave_order |= is_order;
                return Ok(vec![held]);
            }
            self.leave_out(held)?;
        }
        Ok(Vec::new())
    }

    /// Takes back a file that is no longer read. An archive goes on with its next member.
    pub fn close(&mut self, file: Option<ReadFile<'a>>) -> Result<()> {
        let Some(mut file) = file else { return Ok(()) };
        let goes_on = file.next_member()?;
        self.warnings.extend(file.take_warnings());
        match goes_on {
            true => self.ready.push_back(file),
            false => self.finished_bytes += file.bytes_consumed(),
        }
        Ok(())
    }

    fn leave_out(&mut self, mut opened: Opened<'a>) -> Result<()> {
        self.intake.leave_out(&mut opened.arrival);
        self.close(opened.file)
    }

    /// False if nothing more should be opened for now.
    fn open_next(&mut self) -> Result<bool> {
        if self.waiting.iter().any(|opened| opened.head.has_giant()) {
            return Ok(false);
        } else if let Some(file) = self.ready.pop_front() {
            return self.admit(file).map(|()| true);
        }
        if let Some(blocking) = self.waiting.iter().position(Opened::blocks_archive)
            && let Some(first) = self.waiting.front()
            && self.seeks_mates_in_archives
            && first.arrival.may_have_mates()
            && self
                .mate_of(first)
                .is_none_or(|mate| self.waiting[mate].arrival.is_short() || first.arrival.is_short())
        {
            let file = self.waiting[blocking].read_ahead()?;
            return self.close(file).map(|()| true);
        }
        let Some((_, path)) = self.unopened.pop_first() else { return Ok(false) };
        self.open(&path).map(|()| true)
    }

    fn open(&mut self, path: &ReadPath) -> Result<()> {
        match ReadFile::open(path)? {
            Some(file) => self.admit(file)?,
            None => self.finished_bytes += path.size.unwrap_or(0),
        }
        Ok(())
    }

    fn admit(&mut self, file: ReadFile<'a>) -> Result<()> {
        let mut opened = Opened::new(file, &mut self.intake)?;
        match self.intake.kind_of(&opened.arrival) {
            Kind::Reads => self.waiting.push_back(opened),
            Kind::Index => self.leave_out(opened)?,
            Kind::Order if self.intake.has_run() && !opened.arrival.needs_more() => self.leave_out(opened)?,
            // The last file can wait where it is, so a lone order is never copied.
            Kind::Order if self.unopened.is_empty() && !opened.blocks_archive() => {
                self.orders.push_back((opened, 0))
            }
            Kind::Order => {
                let batches = opened.move_reads_to(&mut self.rows_of_orders)?;
                self.close(opened.file.take())?;
                opened.arrival.waiting = self.intake.new_queue();
                self.orders.push_back((opened, batches));
            }
        }
        Ok(())
    }

    /// The place among the waiting files of the one that holds the mates of `first`.
    fn mate_of(&self, first: &Opened) -> Option<usize> {
        let siblings: Vec<_> = siblings(&first.arrival.path).collect();
        let is_copy = |second: &Opened| {
            let pairs = || first.head.iter().zip(second.head.iter());
            2 * pairs().filter(|(own, other)| own.bases == other.bases).count() > pairs().count()
        };
        let others = || {
            self.waiting.iter().enumerate().filter(|(_, second)| {
                !std::ptr::eq(first, *second)
                    && self.intake.kind_of(&second.arrival) == Kind::Reads
                    && !is_copy(second)
            })
        };
        let by_content = |(_, second): &(usize, &Opened)| are_mates([&first.head, &second.head]);
        let by_name = |(_, second): &(usize, &Opened)| {
            siblings.iter().any(|name| name == name_of(&second.arrival.path))
        };
        let mate = others().filter(by_name).find(by_content).or_else(|| others().find(by_content));
        mate.or_else(|| others().find(by_name)).map(|(place, _)| place)
    }
}

fn name_of(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

/// The paths that a file of this one's mates may have. They differ in `R1` and `R2`, or in a last `_1` and `_2`.
fn siblings(path: &Path) -> impl Iterator<Item = Vec<u8>> {
    let name = name_of(path);
    let marks_mate = |&at: &usize| {
        let is_number = !name.get(at + 1).is_some_and(u8::is_ascii_digit);
        let is_last = name.get(at + 1).is_none_or(|&next| next == b'.');
        let follows = |marks: &[u8]| at > 0 && marks.contains(&name[at - 1]);
        b"12".contains(&name[at]) && is_number && (follows(b"Rr") || is_last && follows(b"_."))
    };
    // A folder's name may have such a mark too, which may be that of a run.
    let marks: Vec<usize> = (0..name.len()).rev().filter(marks_mate).take(4).collect();
    (1..1 << marks.len()).map(move |changed: usize| {
        let mut sibling = name.to_vec();
        let places = marks.iter().enumerate().filter(|(mark, _)| changed >> mark & 1 == 1);
        places.for_each(|(_, &at)| sibling[at] ^= b'1' ^ b'2');
        sibling
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_paths_of_mates_are_told_from_those_of_runs_and_parts() {
        let judged =
            |(first, second): (&str, &str)| siblings(Path::new(first)).any(|name| name == second.as_bytes());
        assert!(
            [("a_R1_001.fq", "a_R2_001.fq"), ("R1/a_R1.fq", "R2/a_R2.fq"), ("SRR5_1.fq", "SRR5_2.fq")]
                .into_iter()
                .all(judged)
        );
        assert!(
            ![("run1.fq", "run2.fq"), ("a_R1_001.fq", "a_R1_002.fq"), ("R11.fq", "R21.fq")]
                .into_iter()
                .any(judged)
        );
    }
}
