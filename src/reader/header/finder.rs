//! Taking the reads that look like noisy header strands up the ladder: how many of them get each rung.

use rayon::prelude::*;

use super::discovery::{Discovery, Scan, Searched};
use super::hit::Provenance;
use crate::Result;
use crate::reader::goal::Goal;
use crate::reader::input::{Backlog, Entry, Fate, Status};
use crate::reader::ladder::Rung;
use crate::reader::learn::{FlankLearner, FlankSets, Libraries, Placer};
use crate::reader::settings::{Effort, Settings, Wanted};

/// Quick searches, some 0.3 ms each, between two looks at what they have brought.
const QUICK_BATCH: usize = 32;
/// Quick searches that are allowed however few reads wait. Half of them are, while no header strand has been seen.
const FEWEST_QUICK: usize = 256;
/// One more quick search is allowed for each so many waiting reads, which keeps them a small part of the run's cost.
const READS_PER_QUICK: usize = 40;
/// One of n archives that share their flanks is missed by 8 n searches less than once in a hundred times.
const QUICK_PER_SHARING_ARCHIVE: usize = 8;
/// Deep or wide searches, from 10 ms each, between two looks at what they have brought.
const DEEP_BATCH: usize = 16;
/// Deep searches that are allowed with no sign of an archive. This bounds the time that foreign reads take to fail.
const MOST_BLIND_DEEP: usize = 64;
/// Deep searches that are allowed as a last resort, once a header strand has been hard to find: some 8 s.
const MOST_DEEP: usize = 800;
/// Batches of deep searches that may follow an archive's header, only to learn its flanks from more reads.
const BATCHES_FOR_FLANKS: usize = 3;
/// For the plain dear rungs, in their order.
const WIDE_SEARCHES: [WideSearch; 3] = [
    WideSearch { candidates: [128, 512, 2048], signs: [3, 0, 0] },
    WideSearch { candidates: [64, 256, 1024], signs: [4, 0, 0] },
    WideSearch { candidates: [32, 256, 1024], signs: [4, 3, 0] },
];
/// Reads that get the slow scan. They hold 30 header strands even of the largest archive.
const SLOWLY_SCANNED_READS: usize = 1 << 14;
/// Reads that one task scans slowly.
const SCANNED_A_TASK: u32 = 256;

/// Both figures are by effort.
struct WideSearch {
    /// How many candidates get the rung.
    candidates: [usize; 3],
    /// The prefixes of one tag that must have shown before. Chance gives two such signs to most runs of foreign reads,
    /// and three to one in 50.
    signs: [usize; 3],
}

/// Header discovery, with what it teaches.
pub struct Finder<'a> {
    pub discovery: &'a mut Discovery,
    pub learner: &'a mut FlankLearner,
    pub libraries: &'a mut Libraries,
    pub settings: &'a Settings,
    pub backlog: &'a Backlog,
    pub goal: Goal,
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

    fn first_wanted(&self) -> Option<usize> {
        self.discovery.wanted(&self.settings.wanted).next()
    }

    /// Gives `rung` to the best candidates that have not had it, but for the reads that `is_spared` names.
    fn search(&mut self, count: usize, rung: Rung, is_spared: impl FnMut(&[u8]) -> bool) -> Searched {
        let searched = self.discovery.search(count, rung, is_spared);
        self.take_stock();
        searched
    }

    /// The first rung: for the reads that no flanks explain, and then for any, in case archives share their flanks.
    pub fn search_quickly(&mut self) {
        self.search_while_it_pays(true);
        self.search_while_it_pays(false);
    }

    /// A batch pays if it brings strands of unknown archives, or better flanks.
    fn search_while_it_pays(&mut self, spares_explained: bool) {
        let most = FEWEST_QUICK + self.backlog.len() as usize / READS_PER_QUICK;
        let (mut done, mut fruitless, mut placer) = (0, 0, Placer::default());
        while done < if self.discovery.hits == 0 { FEWEST_QUICK / 2 } else { most } {
            let (archives, anchors) = (self.discovery.found.len(), self.learner.anchors);
            let sets = FlankSets::of(self.learner.flanks().filter(|(_, own)| own.is_well_seen()), archives);
            let is_spared = |read: &[u8]| spares_explained && sets.explains(read, &mut placer);
            // With many archives a batch is larger, as all their flanks are learned anew between batches.
            let searched = self.search(QUICK_BATCH.max(3 * archives), Rung::FIRST, is_spared);
            let has_paid = searched.new_hits > 0 || self.learner.anchors - anchors > searched.hits as u64 / 2;
            done += searched.candidates;
            fruitless = if has_paid { 0 } else { fruitless + searched.candidates };
            let sharers = sets.sets.iter().map(|set| set.archives.len().saturating_sub(1)).max().unwrap_or(0);
            let patience =
                QUICK_BATCH + if spares_explained { 0 } else { QUICK_PER_SHARING_ARCHIVE * sharers };
            if searched.candidates == 0 || fruitless >= patience && self.first_wanted().is_some() {
                break;
            }
        }
    }

    /// The second rung, also for the candidates that it has failed on before, as they may have company now.
    pub fn search_deeply(&mut self) {
        self.discovery.reopen();
        self.search_until_known(|_| MOST_BLIND_DEEP);
    }

    /// Searches deeply until a wanted archive is known, and then for its flanks. Once the reads have ended,
    /// `most_at_end` gives the number of searches, by whether they are promising.
    fn search_until_known(&mut self, most_at_end: fn(bool) -> usize) {
        let mut done = 0;
        while self.first_wanted().is_none() {
            // Only a strand that was hard to find suggests that others are there to be found.
            let unsolved = self.discovery.unsolved();
            let is_promising = unsolved.strands > unsolved.deep_strands;
            let most_before_end = if is_promising { MOST_BLIND_DEEP } else { DEEP_BATCH };
            let most = if self.goal.is_final() { most_at_end(is_promising) } else { most_before_end };
            if done >= most * self.settings.effort.factor() {
                return;
            }
            match self.search(DEEP_BATCH, Rung::SECOND, |_| false).candidates {
                0 => return,
                candidates => done += candidates,
            }
        }
        for _ in 0..BATCHES_FOR_FLANKS {
            let is_settled = self.first_wanted().is_some_and(|archive| self.learner.is_settled(archive));
            if is_settled || self.search(DEEP_BATCH, Rung::SECOND, |_| false).hits == 0 {
                break;
            }
        }
    }

    /// The dear rungs, for the likeliest candidates, while those show more than chance gives. No one of them need be
    /// read far, as the record is solved from the surest digits of all.
    pub fn search_widely(&mut self) {
        self.search_until_known(|is_promising| if is_promising { MOST_DEEP } else { 0 });
        let (effort, is_last_resort) = (self.settings.effort, matches!(self.goal, Goal::Data | Goal::Count));
        let rungs = Rung::ladder(Effort::Normal).filter(|rung| !rung.is_cheap() && rung.suits(1));
        // As a last resort, one batch is a sample that needs no sign.
        let mut is_sample = is_last_resort;
        for (rung, wide) in rungs.zip(WIDE_SEARCHES).take(if is_last_resort { usize::MAX } else { 1 }) {
            for _ in 0..wide.candidates[effort as usize] / DEEP_BATCH {
                let goes_on = (std::mem::take(&mut is_sample)
                    || self.discovery.signs() >= wide.signs[effort as usize])
                    && self.first_wanted().is_none()
                    && self.settings.resources.check_interruption().is_ok();
                if !goes_on || self.search(DEEP_BATCH, rung, |_| false).candidates == 0 {
                    break;
                }
            }
        }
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
            self.backlog.for_each(first..count.min(first + SCANNED_A_TASK), is_new, scan).map(|()| scanner)
        };
        let firsts = (0..count).into_par_iter().step_by(SCANNED_A_TASK as usize);
        for mut scanner in firsts.map(scan).collect::<Result<Vec<_>>>()? {
            self.discovery.collect(&mut scanner);
        }
        self.discovery.work += self.backlog.bases_of(0..count);
        self.take_stock();
        Ok(())
    }
}
