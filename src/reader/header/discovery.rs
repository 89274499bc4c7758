//! Collecting header strands until their records can be solved, and then as anchors.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::candidates::{Candidate, Candidates, DONE, Place};
use super::hit::{HeaderHit, HeaderRead, best_stretch, exact_prefix, tree};
use super::noisy::{NoisySearch, SURE_NATS, SearchResult};
use super::scanner::Scanner;
use super::solving::solve;
use crate::format::header::{Header, Reading};
use crate::format::strand::header::{self, Prefix, Record};
use crate::reader::ladder::Rung;
use crate::reader::learn::{Anchor, FlankLearner, Libraries};

/// Hits of one strand that wait for others of their archive. A few are kept, as any one may be misread.
const HITS_A_STRAND: usize = 4;
/// The most hits of one tag that wait, which bounds the time that solving takes.
const MOST_UNSOLVED: usize = 512;
/// Where strands are found this often, one with a third of their depth is still found nine times in ten.
const DEEP_SIGHTINGS: usize = 8;
/// The most archives of one run.
const MOST_ARCHIVES: usize = 4096;
/// Reads of one library that wait to be made anchors. Four libraries can wait at once.
const FRESH_READS: usize = 96;
/// The strand bases that are aligned for one archive at once. Alignment is quadratic, and long strands have errors
/// enough in fewer reads.
const ANCHOR_BASES: usize = 20_000;
/// Reads that settled flanks explain have only their errors to add, so fewer of them are aligned.
const PLACED_ANCHORS: usize = 16;

/// Header strands that may be of one archive have these in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FamilyKey {
    k: usize,
    tag: u32,
}

/// An archive whose record is solved.
pub struct Discovered {
    pub reading: Reading,
    /// Reads of each of its header strands, by seed.
    pub header_reads: BTreeMap<u32, HeaderReads>,
    /// For a sample of the header strands' reads, the bases of its strand that each has read.
    pub spans: Vec<usize>,
    record: Record,
    /// Reads that have not been made anchors yet.
    fresh: Vec<Fresh>,
}

/// Reads of one header strand.
#[derive(Clone, Copy, Debug, Default)]
pub struct HeaderReads {
    pub exact: u64,
    /// Reads in which a search found the strand.
    pub noisy: u64,
}

struct Fresh {
    seed: u32,
    read: HeaderRead,
    is_reversed: bool,
}

/// The header strands with one k and one tag, and the archives that they have given.
#[derive(Default)]
struct Family {
    archives: Vec<usize>,
    unsolved: Vec<HeaderHit>,
    /// How often each of their strands was found, by seed. Reads that were searched together count once.
    sightings: BTreeMap<u32, usize>,
    /// Prefixes that may be chance, or right only in part.
    faint: Vec<HeaderHit>,
    has_news: bool,
}

/// For which k reads are scanned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scan {
    None,
    /// For k = 1, and the others that header strands have shown.
    Usual,
    /// For every k.
    Wide,
}

#[derive(Default)]
pub struct Discovery {
    pub found: Vec<Discovered>,
    families: BTreeMap<FamilyKey, Family>,
    candidates: Candidates,
    /// How many reads have shown a header strand so far.
    pub hits: u64,
    /// The work of searches and alignments since the ledger last took it.
    pub work: u64,
}

/// What a search for noisy header strands brought.
#[derive(Clone, Copy, Debug, Default)]
pub struct Searched {
    pub candidates: usize,
    pub hits: usize,
    /// Hits of no archive that was known.
    pub new_hits: usize,
}

impl Discovered {
    pub fn header(&self) -> Option<Header> {
        match self.reading {
            Reading::Archive(header) => Some(header),
            _ => None,
        }
    }

    /// The bases of the header strand with this seed.
    pub(super) fn header_strand(&self, seed: u32) -> Option<Vec<u8>> {
        let header = self.header()?;
        let shape = header.layout.shape;
        Some(header::encode(tree(shape.k), &self.record, header.tag(), seed, shape.length))
    }

    fn claim(&mut self, hit: HeaderHit) {
        let seed = hit.prefix.seed();
        let reads = self.header_reads.entry(seed).or_default();
        *(if hit.is_exact { &mut reads.exact } else { &mut reads.noisy }) +=
            hit.reads.iter().filter(|(read, _)| !read.provenance.is_counted).count() as u64;
        for (read, is_reversed) in hit.reads {
            let alike = self.fresh.iter().filter(|fresh| fresh.read.provenance == read.provenance);
            if alike.count() < FRESH_READS
                && self.fresh.len() < 4 * FRESH_READS
                && read.provenance.library.is_some()
            {
                self.fresh.push(Fresh { seed, read, is_reversed });
            }
        }
    }
}

impl Discovery {
    pub fn scanner(&self, scan: Scan) -> Scanner {
        let ks = match scan {
            Scan::None => 0,
            Scan::Usual => self.usual_ks(),
            Scan::Wide => u32::MAX,
        };
        Scanner::new(self.candidates.bars, ks, self.usual_ks())
    }

    fn usual_ks(&self) -> u32 {
        let shown = self
            .families
            .iter()
            .filter(|(_, family)| !(family.archives.is_empty() && family.unsolved.is_empty()));
        if self.found.is_empty() { u32::MAX } else { shown.fold(1, |ks, (key, _)| ks | 1 << (key.k - 1)) }
    }

    pub fn collect(&mut self, scanner: &mut Scanner) {
        scanner.hits.drain(..).for_each(|hit| _ = self.add(hit));
        scanner.candidates.drain(..).for_each(|candidate| self.candidates.add(candidate));
    }

    /// True if the hit is of no known archive.
    fn add(&mut self, hit: HeaderHit) -> bool {
        self.hits += 1;
        let family = self.families.entry(FamilyKey { k: hit.k, tag: hit.prefix.tag() }).or_default();
        if let Some(&archive) =
            family.archives.iter().find(|&&archive| hit.prefix.describes(&self.found[archive].record))
        {
            self.found[archive].claim(hit);
            return false;
        }
        *family.sightings.entry(hit.prefix.seed()).or_default() +=
            usize::from(hit.reads.iter().any(|(read, _)| !read.provenance.is_counted));
        let same_strand = || family.unsolved.iter().filter(|other| other.prefix.seed() == hit.prefix.seed());
        let is_longer = same_strand().all(|other| other.prefix.bases < hit.prefix.bases);
        if (is_longer || same_strand().count() < HITS_A_STRAND) && family.unsolved.len() < MOST_UNSOLVED {
            family.unsolved.push(hit);
            family.has_news = true;
        }
        true
    }

    /// A later search of the same read replaces an earlier one.
    fn add_faint(&mut self, hit: HeaderHit) {
        let family = self.families.entry(FamilyKey { k: hit.k, tag: hit.prefix.tag() }).or_default();
        family
            .faint
            .retain(|other| other.reads[0].0 != hit.reads[0].0 || other.prefix.bases > hit.prefix.bases);
        if family.archives.is_empty() && family.faint.len() < MOST_UNSOLVED {
            family.faint.push(hit);
            family.has_news = true;
        }
    }

    /// The most distinct prefixes, sure or faint, that agree on the tag of an archive that is not solved.
    pub fn signs(&self) -> usize {
        let seeds = |family: &Family| {
            family
                .unsolved
                .iter()
                .chain(&family.faint)
                .map(|hit| hit.prefix.seed())
                .collect::<BTreeSet<_>>()
                .len()
        };
        self.families.values().map(seeds).max().unwrap_or(0)
    }

    /// Solves the records that the hits so far allow.
    pub fn solve(&mut self) {
        loop {
            let families = self.families.par_iter_mut().filter(|(_, family)| family.has_news);
            let solutions: Vec<_> = families
                .filter_map(|(&key, family)| {
                    family.has_news = false;
                    Some((key, solve(&family.unsolved, &family.faint, key.k)?))
                })
                .collect();
            let known = self.found.len();
            for (key, (record, reading)) in solutions.into_iter().take(MOST_ARCHIVES - known) {
                let family = self.families.entry(key).or_default();
                let (mut own, others): (Vec<_>, _) =
                    family.unsolved.drain(..).partition(|hit| hit.prefix.describes(&record));
                family.unsolved = others;
                own.extend(family.faint.drain(..).filter(|hit| hit.prefix.describes(&record)));
                if !own.is_empty() {
                    let mut found = Discovered {
                        reading,
                        header_reads: BTreeMap::new(),
                        spans: Vec::new(),
                        record,
                        fresh: Vec::new(),
                    };
                    own.into_iter().for_each(|hit| found.claim(hit));
                    family.archives.push(self.found.len());
                    family.has_news = !family.unsolved.is_empty();
                    self.found.push(found);
                }
            }
            if self.found.len() == known {
                return;
            }
        }
    }

    /// Searches the `count` best candidates that have not had `rung`, but for the reads that `is_spared` names.
    pub fn search(&mut self, count: usize, rung: Rung, mut is_spared: impl FnMut(&[u8]) -> bool) -> Searched {
        let chosen = match rung.is_cheap() {
            true => self.candidates.best(count, rung.number + 1, |own| !is_spared(&own.read.symbols)),
            false => self.candidates.likeliest(count, rung),
        };
        let search = |search: &mut NoisySearch, place: &Place| {
            search.search(self.candidates.of_k(place.k), place.index, rung)
        };
        let results: Vec<_> = chosen.par_iter().map_init(NoisySearch::new, search).collect();
        chosen.iter().for_each(|&place| self.candidates.get(place).rungs = rung.number + 1);
        let mut searched = Searched { candidates: chosen.len(), ..Searched::default() };
        for (&place, SearchResult { hit, members, leads, work }) in chosen.iter().zip(results) {
            self.work += work;
            let is_sure = leads.first().is_some_and(|lead| lead.evidence > SURE_NATS);
            self.candidates.get(place).leads = leads;
            match hit {
                Some(hit) if is_sure && hit.prefix.bases >= Prefix::MIN_BASES => {
                    members
                        .into_iter()
                        .for_each(|index| self.candidates.get(Place { k: hit.k, index }).rungs = DONE);
                    searched.hits += 1;
                    searched.new_hits += usize::from(self.add(hit));
                }
                Some(hit) if !rung.is_first() => self.add_faint(hit),
                _ => {}
            }
        }
        self.solve();
        searched
    }

    /// More reads have come, so candidates that failed are worth another deep search.
    pub fn reopen(&mut self) {
        self.candidates.reopen();
    }

    /// Puts the candidates last in which flanks now find a strand.
    pub fn set_back(&mut self, is_placed: impl FnMut(&[u8]) -> bool) {
        self.candidates.set_back(is_placed);
    }

    /// Whether several of the `count` best candidates are header strands that were written backwards.
    pub fn are_backwards(&mut self, count: usize) -> bool {
        let judge = |search: &mut NoisySearch, candidate: Candidate| {
            if exact_prefix(&candidate.read.symbols, candidate.k).is_some() {
                return (true, 0);
            }
            let SearchResult { leads, work, .. } = search.search(&[candidate], 0, Rung::SECOND);
            (leads.iter().any(|lead| lead.evidence > SURE_NATS), work)
        };
        let mut reversed = Vec::new();
        for place in self.candidates.best(count, DONE, |_| true) {
            let mut read = self.candidates.get(place).read.clone();
            read.symbols.reverse();
            reversed.push(Candidate::new(place.k, best_stretch(&read.symbols, place.k), read));
        }
        let verdicts: Vec<(bool, u64)> = reversed.into_par_iter().map_init(NoisySearch::new, judge).collect();
        self.work += verdicts.iter().map(|(_, work)| work).sum::<u64>();
        verdicts.iter().filter(|(is_header, _)| *is_header).count() >= 2
    }

    /// Compares the header strands' new reads with their strands, for flanks and errors to be learned.
    pub fn teach(&mut self, learner: &mut FlankLearner, libraries: &mut Libraries) {
        let (mut tasks, placed) = (Vec::new(), PLACED_ANCHORS.div_ceil(self.found.len().max(1)));
        for (archive, found) in self.found.iter_mut().enumerate() {
            let Some(header) = found.header() else { continue };
            learner.open(archive, header.layout.shape.length);
            found.fresh.sort_by_key(|fresh| fresh.read.provenance.is_placed);
            found.fresh.truncate((ANCHOR_BASES / header.layout.shape.length).max(12));
            let unplaced = found.fresh.partition_point(|fresh| !fresh.read.provenance.is_placed);
            found.fresh.truncate(if learner.is_settled(archive) { unplaced + placed } else { usize::MAX });
            tasks.extend(found.fresh.drain(..).map(|fresh| (archive, header.layout.shape.k, fresh)));
        }
        let align = |(archive, k, fresh): &(usize, usize, Fresh)| {
            let strand = self.found[*archive].header_strand(fresh.seed)?;
            Anchor::align(&strand, *k, &fresh.read.symbols, fresh.is_reversed)
        };
        let anchors: Vec<_> = tasks.par_iter().map(align).collect();
        for ((archive, .., fresh), aligned) in tasks.iter().zip(anchors) {
            self.work += fresh.read.symbols.len() as u64;
            let (Some((anchor, errors)), Some(library)) = (aligned, fresh.read.provenance.library) else {
                continue;
            };
            let spans = &mut self.found[*archive].spans;
            spans.extend((spans.len() < 4 * FRESH_READS).then_some(errors.bases as usize));
            learner.add(*archive, anchor);
            libraries.learn_from_header(library, &errors);
        }
        learner.learn();
    }

    /// An error can pass a few guards by chance, and so make a known archive's strand describe no record.
    fn is_misread(&self, hit: &HeaderHit, family: &Family) -> bool {
        self.found.iter().any(|found| found.header_reads.contains_key(&hit.prefix.seed()))
            || family.archives.iter().any(|&archive| hit.prefix.may_misread(&self.found[archive].record))
    }

    /// The distinct header strands of archives that are not solved.
    pub fn unsolved(&self) -> Unsolved {
        let hits = || {
            let all = self
                .families
                .values()
                .flat_map(|family| family.unsolved.iter().map(move |hit| (hit, family)));
            all.filter(|(hit, family)| !self.is_misread(hit, family))
        };
        let strands = |is_counted: fn(&HeaderHit, &Family) -> bool| {
            let counted = hits().filter(|(hit, family)| is_counted(hit, family));
            counted.map(|(hit, _)| (hit.k, hit.prefix.seed())).collect::<BTreeSet<_>>().len()
        };
        Unsolved {
            strands: strands(|_, _| true),
            exact_strands: strands(|hit, _| hit.is_exact),
            deep_strands: strands(|hit, family| {
                family.sightings.get(&hit.prefix.seed()) >= Some(&DEEP_SIGHTINGS)
            }),
            signs: if self.found.is_empty() { self.signs() } else { 0 },
        }
    }
}

/// What was seen of the archives whose records are not solved.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unsolved {
    /// Distinct header strands.
    pub strands: usize,
    /// Header strands that some read had without error.
    pub exact_strands: usize,
    /// Header strands that were found so often that neither depth nor noise would hide others like them.
    pub deep_strands: usize,
    /// The [signs](Discovery::signs) of an archive, where none is known.
    pub signs: usize,
}
