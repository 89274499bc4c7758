//! Reading until the wanted archive's header is known.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::hunt::Found;
use super::reader::Reader;
use super::reads::Reads;
use super::source::Chunk;
use crate::Result;
use crate::simd::with_cpu;
use crate::strand::MAX_K;
use crate::strand::bases::reverse_complement;
use crate::workers::{lock, run_workers};

const FIRST_READS: u64 = 2048;
/// Exact header strands are so cheap to spot that noisy ones are not searched before this many reads.
const EXACT_ONLY_READS: u64 = 16_384;
/// After this many reads, the flanks are learned from whatever header reads there are.
const PATIENCE_READS: u64 = 500_000;
/// Searches for a noisy header strand, some 25 ms each. The most go to large pools, and to those that show one.
const FEW_SEARCHES: usize = 64;
const MOST_SEARCHES: usize = 800;
/// Lists of about a thousand reads that get the slow scan.
const SLOWLY_SCANNED_LISTS: usize = 256;

impl Reader<'_> {
    /// The archive with id `wanted`, or else the one with most reads. All reads met on the way are backlogged.
    pub(super) fn survey(&mut self, wanted: Option<&str>) -> Result<Option<Found>> {
        let choose = |found: &[Found]| -> Option<usize> {
            let is_wanted = |found: &Found| {
                found.header().is_some_and(|header| wanted.is_none_or(|id| id == header.name()))
            };
            (0..found.len())
                .filter(|&index| is_wanted(&found[index]))
                .max_by_key(|&index| found[index].support)
        };
        let is_found = |found: &[Found]| choose(found).is_some();
        let is_well_seen = |found: &[Found]| choose(found).is_some_and(|index| found[index].is_well_seen());
        let (mut until, slowly_scanned) = (FIRST_READS, AtomicUsize::new(0));
        loop {
            self.backlog_reads(until)?;
            let (records, has_ended) = {
                let source = lock(&self.source);
                (source.records, source.has_ended)
            };
            let searches = has_ended || records >= EXACT_ONLY_READS;
            self.hunt.pursue(if searches { 48 } else { 0 }, true, is_well_seen);
            if searches && !is_found(&self.hunt.found()) {
                self.scan_slowly(&slowly_scanned)?;
                let in_proportion = (FEW_SEARCHES + records as usize / 32).min(MOST_SEARCHES);
                self.hunt.pursue(if has_ended { in_proportion } else { FEW_SEARCHES }, true, is_found);
                if has_ended && self.hunt.unsolved_strands() > 0 {
                    self.hunt.pursue(MOST_SEARCHES, true, is_found);
                }
                if is_found(&self.hunt.found()) {
                    self.hunt.pursue(48, true, is_well_seen);
                }
            }
            let mut found = self.hunt.found();
            if has_ended || is_well_seen(&found) || is_found(&found) && records >= PATIENCE_READS {
                return Ok(choose(&found).map(|index| found.swap_remove(index)));
            }
            until = records * if searches { 4 } else { 2 };
        }
    }

    fn backlog_reads(&self, until: u64) -> Result<()> {
        run_workers(usize::MAX, || {
            let (mut chunk, mut reads, mut scanner) =
                (Chunk::default(), Reads::default(), self.hunt.scanner());
            while self.next_reads(&mut chunk, &mut reads, |records| records < until)? {
                with_cpu!(|cpu| for (read, _) in reads.iter() {
                    scanner.scan(cpu, read, None);
                });
                self.hunt.collect(&mut scanner);
                self.backlog.push(&reads)?;
            }
            Ok(())
        })
        .map(drop)
    }

    fn scan_slowly(&self, next_list: &AtomicUsize) -> Result<()> {
        let lists = self.backlog.len().min(SLOWLY_SCANNED_LISTS);
        run_workers(usize::MAX, || {
            let (mut reads, mut scanner) = (Reads::default(), self.hunt.scanner());
            while let Ok(list) =
                next_list.fetch_update(Relaxed, Relaxed, |list| (list < lists).then_some(list + 1))
            {
                self.backlog.load(list, &mut reads)?;
                reads.iter().for_each(|(read, _)| scanner.scan_for_every_k(read));
                self.hunt.collect(&mut scanner);
            }
            Ok(())
        })
        .map(drop)
    }

    /// How many distinct strands the first reads hold, if they have the mark of data strands: one length and
    /// one weight, which random sequences do not. It tells too few strands from no archive.
    pub(super) fn strands_without_header(&self) -> Result<u64> {
        let (mut reads, mut middles) = (Reads::default(), HashSet::new());
        let mut by_length: HashMap<usize, Vec<Vec<u8>>> = HashMap::new();
        for list in 0..self.backlog.len().min(4) {
            self.backlog.load(list, &mut reads)?;
            for (read, _) in reads.iter().filter(|(read, _)| (80..=2400).contains(&read.len())) {
                let bases: Vec<u8> = read.iter().map(|symbol| symbol & 3).collect();
                let (middle, before) = (bases.len() / 2 - 12, middles.len());
                middles.extend([&bases, &reverse_complement(&bases)].map(|b| b[middle..][..24].to_vec()));
                if middles.len() > before {
                    by_length.entry(bases.len()).or_default().push(bases);
                }
            }
        }
        let strands = by_length.into_values().max_by_key(Vec::len).unwrap_or_default();
        let share_one_weight = |k: usize| {
            let mut zeros: Vec<_> =
                strands.iter().map(|s| s.iter().zip(&s[k..]).filter(|(a, b)| a == b).count()).collect();
            zeros.sort_unstable();
            // Other codes ban repeats altogether. Primers and the first k bases blur the count a little.
            let most = zeros.len() * 4 / 5;
            zeros.windows(most).any(|window| window[0] >= 12 && window[most - 1] - window[0] <= 2 + k / 8)
        };
        // Reads of one amplicon share their weight too.
        let differences = |a: &[u8], b: &[u8]| a.iter().zip(b).filter(|(a, b)| a != b).count();
        let is_unrelated = |pair: &&[Vec<u8>]| {
            differences(&pair[0], &pair[1]).min(differences(&pair[0], &reverse_complement(&pair[1]))) * 3
                > pair[0].len()
        };
        let is_archive = strands.windows(2).filter(is_unrelated).count() >= (strands.len() * 3 / 4).max(9)
            && (1..=MAX_K / 4).any(share_one_weight);
        Ok(if is_archive { strands.len() as u64 } else { 0 })
    }
}
