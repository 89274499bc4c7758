//! Collecting header strands until their records can be solved, and then as anchors.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::candidates::{Candidate, Candidates, Depth, Place};
use super::hit::{HeaderRead, Hit, tree};
use super::noisy::{NoisySearch, Outcome};
use super::scanner::Scanner;
use super::solving::solve;
use crate::archive::header::{Header, Reading};
use crate::recover::library::{Anchor, FlankLearner, Libraries};
use crate::recover::params::header::*;
use crate::recover::reads::Molecule;
use crate::strand::header::{self, Prefix, Record};

/// Header strands that may be of one archive have these in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    k: usize,
    tag: u32,
}

/// An archive whose record is solved.
pub struct Discovered {
    pub(crate) reading: Reading,
    /// Reads of each of its header strands, by seed.
    pub header_reads: BTreeMap<u32, HeaderReads>,
    record: Record,
    /// Reads that have not been made anchors yet.
    fresh: Vec<Fresh>,
}

/// Reads of one header strand.
#[derive(Clone, Copy, Debug, Default)]
pub struct HeaderReads {
    pub exact: u64,
    /// Those that a search found, since the reads were last scanned.
    pub noisy: u64,
}

struct Fresh {
    seed: u32,
    read: HeaderRead,
    is_reversed: bool,
}

#[derive(Default)]
struct Group {
    archives: Vec<usize>,
    unsolved: Vec<Hit>,
    /// How often each of their strands was found, by seed. Reads that were searched together count once.
    sightings: BTreeMap<u32, usize>,
    /// Prefixes that may be chance, or right only in part.
    faint: Vec<Hit>,
    has_news: bool,
}

/// For which k reads are scanned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scan {
    None,
    /// For 1, and those that header strands have shown.
    Usual,
    Wide,
}

/// How much a search for noisy header strands is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Quick searches of this many candidates that no settled flanks explain.
    Unexplained(usize),
    /// Quick searches of this many, explained or not, for an archive that shares its flanks.
    Any(usize),
    /// Deep searches of this many; with `true`, only of unexplained ones.
    Deep(usize, bool),
    /// Searches of this many that have had a deep one, at this one of the wide widths.
    Wide(usize, usize),
}

#[derive(Default)]
pub struct Discovery {
    pub found: Vec<Discovered>,
    groups: BTreeMap<Kind, Group>,
    candidates: Candidates,
}

/// What a search for noisy header strands brought.
#[derive(Clone, Copy, Debug, Default)]
pub struct Searched {
    pub candidates: usize,
    pub hits: usize,
    /// Those of no archive that was known.
    pub new_hits: usize,
}

impl Discovered {
    pub(crate) fn header(&self) -> Option<Header> {
        match self.reading {
            Reading::Archive(header) => Some(header),
            _ => None,
        }
    }

    fn claim(&mut self, hit: Hit) {
        let seed = hit.prefix.seed();
        let reads = self.header_reads.entry(seed).or_default();
        *(if hit.is_exact { &mut reads.exact } else { &mut reads.noisy }) +=
            hit.reads.iter().filter(|(read, _)| !read.is_counted).count() as u64;
        for (read, is_reversed) in hit.reads {
            let alike = self.fresh.iter().filter(|fresh| fresh.read.kind() == read.kind());
            let is_repeat =
                !hit.is_exact && self.fresh.iter().any(|fresh| fresh.read.symbols == read.symbols);
            if alike.count() < FRESH_READS && self.fresh.len() < 4 * FRESH_READS && !is_repeat {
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
        Scanner::new(self.candidates.bars, ks)
    }

    /// Whether scanning the same reads again would bring no further candidates.
    pub fn has_all_candidates(&self) -> bool {
        self.candidates.are_all_kept()
    }

    fn usual_ks(&self) -> u32 {
        let shown =
            self.groups.iter().filter(|(_, group)| !(group.archives.is_empty() && group.unsolved.is_empty()));
        if self.found.is_empty() { u32::MAX } else { shown.fold(1, |ks, (kind, _)| ks | 1 << (kind.k - 1)) }
    }

    pub fn collect(&mut self, scanner: &mut Scanner) {
        scanner.hits.drain(..).for_each(|hit| _ = self.add(hit));
        scanner.candidates.drain(..).for_each(|candidate| self.candidates.add(candidate));
    }

    /// True if it is of no known archive.
    fn add(&mut self, hit: Hit) -> bool {
        let group = self.groups.entry(Kind { k: hit.k, tag: hit.prefix.tag() }).or_default();
        if let Some(&archive) =
            group.archives.iter().find(|&&archive| hit.prefix.describes(&self.found[archive].record))
        {
            self.found[archive].claim(hit);
            return false;
        }
        *group.sightings.entry(hit.prefix.seed()).or_default() +=
            usize::from(hit.reads.iter().any(|(read, _)| !read.is_counted));
        let same_strand = || group.unsolved.iter().filter(|other| other.prefix.seed() == hit.prefix.seed());
        let is_longer = same_strand().all(|other| other.prefix.bases < hit.prefix.bases);
        if (is_longer || same_strand().count() < HITS_A_STRAND) && group.unsolved.len() < MOST_UNSOLVED {
            group.unsolved.push(hit);
            group.has_news = true;
        }
        true
    }

    /// A later search of the same read replaces an earlier one.
    fn add_faint(&mut self, hit: Hit) {
        let group = self.groups.entry(Kind { k: hit.k, tag: hit.prefix.tag() }).or_default();
        group
            .faint
            .retain(|other| other.reads[0].0 != hit.reads[0].0 || other.prefix.bases > hit.prefix.bases);
        if group.archives.is_empty() && group.faint.len() < MOST_UNSOLVED {
            group.faint.push(hit);
            group.has_news = true;
        }
    }

    /// The most distinct prefixes, sure or faint, that agree on the tag of an archive that is not solved.
    pub fn signs(&self) -> usize {
        let seeds = |group: &Group| {
            group
                .unsolved
                .iter()
                .chain(&group.faint)
                .map(|hit| hit.prefix.seed())
                .collect::<BTreeSet<_>>()
                .len()
        };
        self.groups.values().map(seeds).max().unwrap_or(0)
    }

    /// Solves the records that the hits so far allow.
    pub fn solve(&mut self) {
        loop {
            let groups = self.groups.par_iter_mut().filter(|(_, group)| group.has_news);
            let solutions: Vec<_> = groups
                .filter_map(|(&kind, group)| {
                    group.has_news = false;
                    Some((kind, solve(&group.unsolved, &group.faint, kind.k)?))
                })
                .collect();
            let known = self.found.len();
            for (kind, (record, reading)) in solutions.into_iter().take(MOST_ARCHIVES - known) {
                let group = self.groups.entry(kind).or_default();
                let (mut own, others): (Vec<_>, _) =
                    group.unsolved.drain(..).partition(|hit| hit.prefix.describes(&record));
                group.unsolved = others;
                own.extend(group.faint.drain(..).filter(|hit| hit.prefix.describes(&record)));
                if !own.is_empty() {
                    let mut found =
                        Discovered { reading, header_reads: BTreeMap::new(), record, fresh: Vec::new() };
                    own.into_iter().for_each(|hit| found.claim(hit));
                    group.archives.push(self.found.len());
                    group.has_news = !group.unsolved.is_empty();
                    self.found.push(found);
                }
            }
            if self.found.len() == known {
                return;
            }
        }
    }

    /// Searches the best candidates for noisy header strands. `is_explained` tells whether settled flanks find a
    /// strand in a read.
    pub(in crate::recover) fn search(
        &mut self,
        need: Need,
        mut is_explained: impl FnMut(Molecule) -> bool,
    ) -> Searched {
        let (count, depth, only_unexplained) = match need {
            Need::Unexplained(count) => (count, Depth::Quick, true),
            Need::Any(count) => (count, Depth::Quick, false),
            Need::Deep(count, only_unexplained) => (count, Depth::Deep, only_unexplained),
            Need::Wide(count, level) => (count, Depth::Wide(level), false),
        };
        let is_wanted = |candidate: &mut Candidate| {
            candidate.is_explained =
                candidate.is_explained || only_unexplained && is_explained(candidate.read.molecule());
            !(only_unexplained && candidate.is_explained)
        };
        let chosen = match depth {
            Depth::Wide(_) => self.candidates.likeliest(count, depth),
            _ => self.candidates.best(count, depth, is_wanted),
        };
        let search = |search: &mut NoisySearch, place: &Place| {
            search.search(self.candidates.of_k(place.k), place.index, depth)
        };
        let quick_width = QUICK_WIDTHS[usize::from(self.found.len() >= MANY_ARCHIVES)];
        let outcomes: Vec<_> = chosen.par_iter().map_init(|| NoisySearch::new(quick_width), search).collect();
        chosen.iter().for_each(|&place| self.candidates.get(place).tried = depth);
        let mut searched = Searched { candidates: chosen.len(), ..Searched::default() };
        for (&place, Outcome { hit, members, leads }) in chosen.iter().zip(outcomes) {
            let is_sure = leads.first().is_some_and(|lead| lead.evidence > SURE_NATS);
            self.candidates.get(place).leads = leads;
            match hit {
                Some(hit) if is_sure && hit.prefix.bases >= Prefix::MIN_BASES => {
                    members
                        .into_iter()
                        .for_each(|index| self.candidates.get(Place { k: hit.k, index }).tried = Depth::Done);
                    searched.hits += 1;
                    searched.new_hits += usize::from(self.add(hit));
                }
                Some(hit) if depth >= Depth::Deep => self.add_faint(hit),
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

    /// Before all reads are scanned again, though not widely.
    pub fn forget_candidates(&mut self) {
        self.candidates.forget(self.usual_ks());
        self.found
            .iter_mut()
            .flat_map(|found| found.header_reads.values_mut())
            .for_each(|reads| reads.noisy = 0);
    }

    /// Compares the header strands' new reads with their strands. `libraries` learns their errors, if given.
    pub fn teach(&mut self, learner: &mut FlankLearner, mut libraries: Option<&mut Libraries>) {
        let (mut tasks, placed) = (Vec::new(), PLACED_ANCHORS.div_ceil(self.found.len().max(1)));
        for (archive, found) in self.found.iter_mut().enumerate() {
            let Some(header) = found.header() else { continue };
            // Alignment is quadratic, and long strands have errors enough in fewer reads.
            found.fresh.sort_by_key(|fresh| (fresh.read.is_placed, fresh.read.seam.is_none()));
            found.fresh.truncate((ANCHOR_BASES / header.layout.shape.length).max(12));
            // Reads that settled flanks explain have only their errors to add.
            let unplaced = found.fresh.partition_point(|fresh| !fresh.read.is_placed);
            found.fresh.truncate(if learner.is_settled(archive) { unplaced + placed } else { usize::MAX });
            tasks.extend(found.fresh.drain(..).map(|fresh| (archive, header, found.record, fresh)));
        }
        let align = |(_, header, record, fresh): &(usize, Header, Record, Fresh)| {
            let shape = header.layout.shape;
            let strand = header::encode(tree(shape.k), record, header.tag(), fresh.seed, shape.length);
            Anchor::align(&strand, shape.k, fresh.read.molecule(), fresh.is_reversed)
        };
        let anchors: Vec<_> = tasks.par_iter().map(align).collect();
        for ((archive, header, _, fresh), aligned) in tasks.iter().zip(anchors) {
            let Some((anchor, errors)) = aligned else { continue };
            learner.add(*archive, header.layout.shape.length, anchor);
            libraries
                .iter_mut()
                .for_each(|libraries| libraries.learn_from_header(fresh.read.library, &errors));
        }
    }

    /// An error can pass a few guards by chance, and so make a known archive's strand describe no record.
    fn is_misread(&self, hit: &Hit, group: &Group) -> bool {
        self.found.iter().any(|found| found.header_reads.contains_key(&hit.prefix.seed()))
            || group.archives.iter().any(|&archive| hit.prefix.may_misread(&self.found[archive].record))
    }

    /// The distinct header strands of archives that are not solved.
    pub fn unsolved(&self) -> Unsolved {
        let hits = || {
            let all =
                self.groups.values().flat_map(|group| group.unsolved.iter().map(move |hit| (hit, group)));
            all.filter(|(hit, group)| !self.is_misread(hit, group))
        };
        let strands = |is_counted: fn(&Hit, &Group) -> bool| {
            let counted = hits().filter(|(hit, group)| is_counted(hit, group));
            counted.map(|(hit, _)| (hit.k, hit.prefix.seed())).collect::<BTreeSet<_>>().len()
        };
        Unsolved {
            strands: strands(|_, _| true),
            exact_strands: strands(|hit, _| hit.is_exact),
            deep_strands: strands(|hit, group| {
                group.sightings.get(&hit.prefix.seed()) >= Some(&DEEP_SIGHTINGS)
            }),
            signs: if self.found.is_empty() { self.signs() } else { 0 },
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Unsolved {
    pub strands: usize,
    /// Those that some read had without error.
    pub exact_strands: usize,
    /// Those that were found so often that neither depth nor noise would hide others like them.
    pub deep_strands: usize,
    /// Where no archive is known: [`Discovery::signs`].
    pub signs: usize,
}
