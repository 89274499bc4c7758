//! How many candidates get each kind of search for noisy header strands.

use rayon::prelude::*;

use super::candidates::Depth;
use super::discovery::{Discovery, Scan};
use super::hit::Provenance;
use crate::Result;
use crate::reader::input::{Backlog, Entry, Fate, Status};
use crate::reader::learn::{FlankLearner, FlankSets, Libraries, Placer};
use crate::reader::settings::{Occasion, Settings, Wanted};

/// Quick searches, some 0.3 ms each: a batch, and the most for a few reads and for each further so many.
const QUICK_BATCH: usize = 32;
const FEWEST_QUICK: usize = 256;
const READS_PER_QUICK: usize = 40;
/// One of n archives that share their flanks is missed by 8 n searches less than once in a hundred times.
const QUICK_PER_SHARING_ARCHIVE: usize = 8;
/// Deep searches, some 10 ms each: a batch, the most while none has found anything, and the most. The second bounds
/// the time that foreign reads take to fail.
const DEEP_BATCH: usize = 16;
const MOST_BLIND_DEEP: usize = 64;
const MOST_DEEP: usize = 800;
/// The wide searches: each one's rung, the candidates that get it by effort, and by effort the prefixes of one tag
/// that must have shown before. Chance gives two such signs to most runs of foreign reads, and three to one in 50.
const WIDE_SEARCHES: [(usize, [usize; 3], [usize; 3]); 3] =
    [(3, [128, 512, 2048], [3, 0, 0]), (5, [64, 256, 1024], [4, 0, 0]), (7, [32, 256, 1024], [4, 3, 0])];
/// Reads that get the slow scan. They hold 30 header strands even of the largest archive.
const SLOWLY_SCANNED_READS: usize = 1 << 14;

/// Header discovery, with what it teaches.
pub struct Finder<'a> {
    pub discovery: &'a mut Discovery,
    pub learner: &'a mut FlankLearner,
    pub libraries: &'a mut Libraries,
    pub settings: &'a Settings,
    pub backlog: &'a Backlog,
    pub occasion: Occasion,
}

impl Discovery {
    /// The numbers of the readable archives that are wanted.
    pub fn wanted(&self, wanted: &Wanted) -> impl Iterator<Item = usize> {
        let is_wanted = move |name: String| !matches!(wanted, Wanted::Id(id) if *id != name);
        (0..self.found.len())
            .filter(move |&number| self.found[number].header().is_some_and(|own| is_wanted(own.name())))
    }
}

impl Finder<'_> {
    /// Solves the records that the hits so far allow, and learns from their reads.
    pub fn take_stock(&mut self) {
        self.discovery.solve();
        self.discovery.teach(self.learner, self.libraries);
    }

    fn has_wanted(&self) -> bool {
        self.discovery.wanted(&self.settings.wanted).next().is_some()
    }

    /// Searches for as long as that brings archives or better flanks: first the reads that no flanks explain, and then
    /// any, in case archives share their flanks.
    pub fn search_quickly(&mut self) {
        let (most, mut placer) =
            (FEWEST_QUICK + self.backlog.len() as usize / READS_PER_QUICK, Placer::default());
        for spares_explained in [true, false] {
            let (mut done, mut fruitless) = (0, 0);
            while done < if self.discovery.hits == 0 { FEWEST_QUICK / 2 } else { most } {
                // With many archives a batch is larger, as flanks are learned between batches.
                let (archives, anchors) = (self.discovery.found.len(), self.learner.anchors);
                let settled = self.learner.flanks().filter(|(_, flanks)| flanks.is_well_seen());
                let sets = FlankSets::of(settled, archives);
                let is_spared = |read: &[u8]| spares_explained && sets.explains(read, &mut placer);
                let searched = self.discovery.search(QUICK_BATCH.max(3 * archives), Depth::Quick, is_spared);
                self.take_stock();
                let has_paid =
                    searched.new_hits > 0 || self.learner.anchors - anchors > searched.hits as u64 / 2;
                (done, fruitless) =
                    (done + searched.candidates, if has_paid { 0 } else { fruitless + searched.candidates });
                let sharers =
                    sets.sets.iter().map(|set| set.archives.len().saturating_sub(1)).max().unwrap_or(0);
                let patience =
                    QUICK_BATCH + if spares_explained { 0 } else { QUICK_PER_SHARING_ARCHIVE * sharers };
                if searched.candidates == 0 || fruitless >= patience && self.has_wanted() {
                    break;
                }
            }
        }
    }

    /// Searches until a wanted archive is known, and on for a few batches while its flanks are from too few reads.
    pub fn search_deeply(&mut self, is_last_resort: bool) {
        if !is_last_resort {
            self.discovery.reopen();
        }
        let (mut done, mut for_flanks) = (0, 0);
        while for_flanks < 3 {
            // Only a strand that was hard to find suggests that others are there to be found.
            let unsolved = self.discovery.unsolved();
            let is_promising = unsolved.strands > unsolved.deep_strands;
            let most = match (self.occasion, is_last_resort) {
                (Occasion::Last, true) => MOST_DEEP * usize::from(is_promising),
                (Occasion::Last, false) => MOST_BLIND_DEEP,
                _ => DEEP_BATCH * if is_promising { 4 } else { 1 },
            };
            let wanted = self.discovery.wanted(&self.settings.wanted).next();
            if wanted.map_or(done >= most * self.settings.effort.factor(), |archive| {
                self.learner.is_settled(archive)
            }) {
                break;
            }
            let searched = self.discovery.search(DEEP_BATCH, Depth::Deep, |_| false);
            self.take_stock();
            if searched.candidates == 0 || wanted.is_some() && searched.hits == 0 {
                break;
            }
            (done, for_flanks) = (done + searched.candidates, for_flanks + usize::from(wanted.is_some()));
        }
    }

    /// Widens the search of the likeliest candidates, if some have shown more than chance gives. No one of them
    /// need be read far, as the record is solved from the surest digits of all. The first batch is a sample.
    pub fn search_widely(&mut self) {
        self.search_deeply(true);
        let is_brief = self.occasion < Occasion::Last || self.settings.probe.is_some();
        for (level, (rung, counts, signs)) in
            WIDE_SEARCHES.into_iter().enumerate().take(if is_brief { 1 } else { 3 })
        {
            let effort = self.settings.effort as usize;
            for batch in 0..counts[effort] / DEEP_BATCH {
                let is_promising = self.discovery.signs() >= signs[effort] || level + batch == 0 && !is_brief;
                let goes_on = is_promising
                    && !self.has_wanted()
                    && self.settings.resources.check_interruption().is_ok();
                if !goes_on || self.discovery.search(DEEP_BATCH, Depth::Wide(rung), |_| false).candidates == 0
                {
                    break;
                }
            }
        }
        self.take_stock();
    }

    /// Finds header strands with so many duplications that they do not stand out.
    pub fn scan_slowly(&mut self) -> Result<()> {
        let count =
            (self.backlog.len() as usize).min(SLOWLY_SCANNED_READS * self.settings.effort.factor()) as u32;
        let scan = |first: u32| {
            let mut scanner = self.discovery.scanner(Scan::Wide);
            let scan = |_, symbols: &[u8], entry: &Entry| {
                let provenance = Provenance { library: Some(entry.library), ..Provenance::default() };
                scanner.scan_through_duplications(symbols, provenance);
                Ok(())
            };
            let is_new = |status: Status| !status.fate().contains(Fate::HEADER);
            self.backlog.for_each(first..count.min(first + 256), is_new, scan).map(|()| scanner)
        };
        let scanners: Vec<_> = (0..count).into_par_iter().step_by(256).map(scan).collect::<Result<_>>()?;
        scanners.into_iter().for_each(|mut scanner| self.discovery.collect(&mut scanner));
        self.take_stock();
        Ok(())
    }
}
