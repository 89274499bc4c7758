//! What an earlier order of the same name has left, and would pass for part of a new one.
//!
//! A name shows nothing: `order_2.csv` may be a pool, an order of its own, or the user's notes. So a file is stale only
//! if unpacking shows it to be part of the order that is being replaced. Where that stays in doubt, the name is refused.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::names::OrderNames;
use crate::format::strand::MIN_LENGTH;
use crate::io::reads::{Batch, ReadFile};
use crate::jobs::pack::digits_for;
use crate::lab::primers::{ListedPair, read_list};
use crate::support::printable::shown;
use crate::{Error, Recovery, Resources, Result, UnpackOptions};

/// The oligos that are counted at a time, so that a large order takes little memory.
const BATCH_OLIGOS: usize = 1024;

pub(super) struct EarlierOrder<'a> {
    pub(super) names: &'a OrderNames,
    pub(super) resources: &'a Resources,
}

impl EarlierOrder<'_> {
    /// The files that must go when an order of so many `files` comes. `has_sheet` says whether the primer sheet of
    /// this name is the new order's.
    pub(super) fn stale_files(&self, files: u64, has_sheet: bool) -> Result<Vec<PathBuf>> {
        let (path, numbered) = (&self.names.path, self.names.numbered_files());
        let digits = digits_for(files);
        let is_replaced =
            |&(width, number): &(usize, u64)| files > 1 && width == digits && (1..=files).contains(&number);
        let listed = match has_sheet {
            true => Vec::new(),
            false => archives_in_sheet(&self.names.primer_sheet()),
        };
        let (mut stale, mut ids) = (Vec::new(), Vec::new());
        for series in numbered.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            if listed.is_empty() && series.iter().all(|(number, _)| is_replaced(number)) {
                continue;
            }
            let pools = self.pools_in(series);
            let archives = self.whole_archives(&pools);
            for (place, (_, file)) in
                series.iter().enumerate().filter(|(_, (number, _))| !is_replaced(number))
            {
                if place < pools.len() && archives.is_some() {
                    stale.push(file.clone());
                } else if place < pools.len() || files > 1 && oligos_in(file).is_some() {
                    return Err(in_the_way(file, "a pool", path));
                }
            }
            ids.extend(archives.into_iter().flatten());
        }
        stale.extend((files > 1 && oligos_in(path).is_some()).then(|| path.clone()));
        if !listed.is_empty() {
            ids.extend(self.whole_archives(&[path]).into_iter().flatten());
            if !listed.iter().all(|id| id.as_ref().is_some_and(|id| ids.contains(id))) {
                return Err(in_the_way(&self.names.primer_sheet(), "the primer sheet", path));
            }
            stale.push(self.names.primer_sheet());
        }
        Ok(stale)
    }

    /// The first files of a `series`, if they look like the pools of one order: numbered from 1, of equal size but
    /// for one oligo, and no whole orders themselves.
    fn pools_in<'s>(&self, series: &'s [((usize, u64), PathBuf)]) -> Vec<&'s Path> {
        let in_turn: Vec<&Path> = series
            .iter()
            .zip(1..)
            .map_while(|(((_, number), file), turn)| (*number == turn).then_some(&**file))
            .collect();
        let [first, _, ..] = in_turn[..] else { return Vec::new() };
        let Some(size) = oligos_in(first) else { return Vec::new() };
        let is_equal = |file: &&Path| oligos_in(file).is_some_and(|own| own.abs_diff(size) <= 1);
        let mut pools: Vec<&Path> = in_turn.into_iter().take_while(is_equal).collect();
        let is_order = |file: &Path| self.whole_archives(&[file]).is_some();
        if pools.len() > 1 && !is_order(first) {
            while pools.pop_if(|last| is_order(last)).is_some() {}
            return if pools.len() > 1 { pools } else { Vec::new() };
        }
        Vec::new()
    }

    /// The ids of the archives in these files, if those are back and the oligos are as many as they have.
    fn whole_archives(&self, files: &[&Path]) -> Option<Vec<String>> {
        if files.is_empty() || !files.iter().all(|file| file.is_file()) {
            return None;
        }
        let resources = self.resources.clone();
        let options = UnpackOptions { all: true, resources, ..UnpackOptions::default() };
        let recovery = Recovery::from_files(files, &options).ok()?;
        let report = recovery.report();
        let is_complete = (report.reads.exact..=report.reads_total).contains(&report.strands.total);
        (recovery.verify().is_ok() && is_complete).then(|| report.archives.clone())
    }
}

/// How many oligos a file holds; `None` if it is no list of oligos.
fn oligos_in(path: &Path) -> Option<u64> {
    let mut file = ReadFile::from_reader("", File::open(path).ok()?).ok()?;
    let (mut batch, mut oligos) = (Batch::default(), 0);
    while file.fill(&mut batch, BATCH_OLIGOS).is_ok() && !batch.is_empty() {
        oligos += batch.iter().filter(|record| record.bases.len() >= MIN_LENGTH).count() as u64;
        batch.clear();
    }
    (oligos > 0).then_some(oligos)
}

/// For each row of an order's primer sheet, its archive's id if it has one. Any other file has no rows.
fn archives_in_sheet(path: &Path) -> Vec<Option<String>> {
    let pairs = path.is_file().then(|| read_list(path).ok()).flatten().unwrap_or_default();
    pairs.iter().filter(|pair| pair.is_of_order).map(ListedPair::archive_id).collect()
}

fn in_the_way(file: &Path, part: &str, order: &Path) -> Error {
    let reason = format!(
        "it would pass for {part} of {}, and is not known to be of an order that this one replaces; move or remove it, \
         or choose another output",
        shown(order).display()
    );
    Error::Input { path: shown(file), reason }
}
