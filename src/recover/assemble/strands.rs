//! Finding the strands in a contig: directly in its draft, or by search over its fragments.

use std::ops::Range;

use super::contig::{Contig, Member};
use super::fragments::Fragments;
use super::measure::measure;
use crate::recover::align::cut_sure_repeats;
use crate::recover::backlog::Ticket;
use crate::recover::direct::{Algebra, Voter};
use crate::recover::library::{ErrorProfile, FlankSets, Placer};
use crate::recover::params::assembly::*;
use crate::recover::params::search::CONCLUSIVE_NATS;
use crate::recover::reads::Molecule;
use crate::recover::recovering::Archive;
use crate::recover::search::{Breadth, Found, Observation, Searcher, Yield};
use crate::recover::state::{Finds, State};
use crate::recover::store::Way;

use crate::strand::bases;

/// Where a strand may lie in a contig.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    archive: usize,
    /// The place in the draft of its leftmost base.
    start: i32,
    is_reversed: bool,
}

/// One fragment of a strand, for the report.
pub(super) struct Piece {
    pub(super) archive: usize,
    pub(super) span: Range<usize>,
    pub(super) is_broken: bool,
    pub(super) is_copy: bool,
}

/// What one contig gave.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) finds: Finds,
    pub(super) pieces: Vec<Piece>,
    /// The parts of the draft that are strands.
    pub(super) spans: Vec<Range<i32>>,
    /// Whether the contig is a header strand, and no more.
    pub(super) is_header: bool,
    pub(super) gain: Yield,
    pub(super) work: u64,
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Tools {
    algebra: Algebra,
    placer: Placer,
    searcher: Searcher,
}

/// One contig, and all that is needed to read it.
pub(super) struct Reading<'a> {
    pub(super) state: &'a State,
    pub(super) fragments: &'a Fragments,
    /// Those that contigs have.
    pub(super) flanks: &'a FlankSets,
    pub(super) contig: &'a Contig,
    /// Whether to compare its fragments with their strands.
    pub(super) is_measured: bool,
}

impl Reading<'_> {
    /// The archives that its flanks point to, and the sites if they show them; else all archives.
    fn by_flanks(&self, placer: &mut Placer) -> (Vec<&Archive>, Vec<Site>) {
        // Until contigs have shown their own flanks, those of whole reads tell the archives apart.
        let flanks = if self.flanks.sets.is_empty() { &self.state.flanks } else { self.flanks };
        let set = flanks.place(Molecule::single(&self.contig.draft), placer).map(|set| &flanks.sets[set]);
        let Some(set) = set.filter(|set| {
            set.locator.has_flanks() && placer.inserts.iter().any(|insert| set.locator.is_convincing(insert))
        }) else {
            return (self.state.opened().filter(|archive| self.state.wants(archive)).collect(), Vec::new());
        };
        let archives: Vec<&Archive> =
            set.archives.iter().filter_map(|&archive| self.state.active(archive)).collect();
        let mut sites = Vec::new();
        for insert in placer
            .inserts
            .iter()
            .filter(|insert| insert.ends.iter().all(|end| end.missing as usize <= MOST_UNREAD))
        {
            for archive in &archives {
                let from_end =
                    insert.span.end as i32 + insert.ends[1].missing - archive.shape().length as i32;
                for is_reversed in
                    [false, true].into_iter().filter(|&way| insert.is_reversed.is_none_or(|told| told == way))
                {
                    let start = if is_reversed {
                        from_end
                    } else {
                        insert.span.start as i32 - insert.ends[0].missing
                    };
                    sites.push(Site { archive: archive.number, start, is_reversed });
                }
            }
        }
        (archives, sites)
    }

    /// Decodes the strands that the draft holds exactly, or with duplications.
    pub(super) fn decode(&self, tools: &mut Tools, outcome: &mut Outcome) {
        let (draft, archives) = (&self.contig.draft, self.by_flanks(&mut tools.placer).0);
        // A repair costs some fifty exact tries, and the search can make it later.
        let repairs = archives.len() <= MOST_SCANNED_ARCHIVES;
        let has_room = |outcome: &Outcome, archive: &Archive| {
            draft.len() > (outcome.spans.len() + 1) * archive.shape().length
        };
        for archive in archives {
            let mut voter = Voter {
                votes: Some(&mut outcome.finds.votes),
                reads: 0,
                way: Way::Assembled,
                spent_nats: 0.0,
            };
            let windows = tools.algebra.decode_anywhere(archive, draft, repairs, &mut voter);
            let is_credible = archive.check_nats - voter.spent_nats >= CREDIBLE_NATS;
            for window in windows.into_iter().filter(|_| is_credible) {
                let mut strand = draft[window.span.clone()].to_vec();
                if window.hit.is_reversed {
                    strand = bases::reverse_complement(&strand);
                }
                if let Some(repair) = window.hit.repair {
                    let counts = outcome.finds.counts(archive.number);
                    counts.inserted_blocks += u64::from(repair.inserted);
                    counts.removed_blocks += u64::from(repair.removed);
                    strand = tools.algebra.repaired(archive, &strand).unwrap_or(strand);
                }
                let span = window.span.start as i32..window.span.end as i32;
                let reads = self.explain(archive, &strand, span, window.hit.is_reversed, outcome);
                outcome.finds.votes.push_reads(
                    archive.number,
                    &archive.header.geometry,
                    window.hit.slot,
                    reads,
                );
            }
            // Duplications of other lengths, which all the reads of a plasmid share. Their strands' places are not known.
            if repairs && has_room(outcome, archive) {
                let mut shortened = draft.clone();
                if cut_sure_repeats(&mut shortened, usize::MAX) > 0 {
                    let votes = Some(&mut outcome.finds.votes);
                    let mut voter = Voter { votes, reads: 1, way: Way::Assembled, spent_nats: 0.0 };
                    tools.algebra.decode_anywhere(archive, &shortened, true, &mut voter);
                }
            }
            if !outcome.spans.is_empty() && draft.len() < 2 * archive.shape().length {
                break;
            }
        }
    }

    /// The sites worth a search, apart from the spans that are strands already. In a long contig without flanks, they
    /// are those whose first guards fit; with `scans`, also those where a narrow search finds evidence.
    pub(super) fn sites(&self, tools: &mut Tools, spans: &[Range<i32>], scans: bool) -> Vec<Site> {
        let (archives, mut sites) = self.by_flanks(&mut tools.placer);
        let is_free = |site: &Site, archive: &Archive| {
            let middle = site.start + archive.shape().length as i32 / 2;
            !spans.iter().any(|span| span.contains(&middle))
        };
        if !sites.is_empty() {
            sites
                .retain(|site| self.state.active(site.archive).is_some_and(|archive| is_free(site, archive)));
            return sites;
        }
        for archive in archives.into_iter().take(MOST_SCANNED_ARCHIVES) {
            let slack = self.contig.draft.len() as i32 - archive.shape().length as i32;
            // The search finds a start that is a few bases off by itself, and one site in the middle is best.
            let steps = (slack.abs() / 2 + SITE_STEP / 4) / SITE_STEP;
            let starts = (0..=2 * steps)
                .map(|step| slack / 2 + SITE_STEP * if step % 2 == 0 { step / 2 } else { -step / 2 - 1 });
            let spaced = starts.flat_map(|start| {
                [false, true].map(|is_reversed| Site { archive: archive.number, start, is_reversed })
            });
            let mut tried: Vec<Site> = spaced.filter(|_| slack >= -(MOST_UNREAD as i32)).collect();
            let is_few = tried.len() <= FEW_SITES;
            if !is_few && !scans {
                tried = self.guarded_sites(archive);
            }
            let mut is_promising = |site: &Site| {
                let (observations, breadth) = ([self.draft_at(*site, archive)], Breadth::plain(SCAN_WIDTH));
                archive.header.layout.guards as f64 >= PROMISING_NATS
                    && tools.searcher.evidence(archive, &self.state.libraries, &observations, breadth)
                        >= PROMISING_NATS
            };
            sites.extend(
                tried.into_iter().filter(|site| is_free(site, archive) && (is_few || is_promising(site))),
            );
        }
        sites
    }

    /// The places from which the draft passes more guards than chance does.
    fn guarded_sites(&self, archive: &Archive) -> Vec<Site> {
        let (draft, length) = (&self.contig.draft, archive.shape().length as i32);
        let mut sites = Vec::new();
        for (bases, is_reversed) in [(draft.clone(), false), (bases::reverse_complement(draft), true)] {
            for from in 0..=draft.len() as i32 - length {
                if archive.tree().guards_passed(&bases[from as usize..]) >= TELLING_GUARDS {
                    let start = if is_reversed { draft.len() as i32 - from - length } else { from };
                    sites.push(Site { archive: archive.number, start, is_reversed });
                }
            }
        }
        sites
    }

    /// Searches the sites, and keeps those that are still open.
    pub(super) fn search(
        &self,
        tools: &mut Tools,
        sites: &mut Vec<Site>,
        breadth: Breadth,
        outcome: &mut Outcome,
    ) {
        let breadth = Breadth { width: breadth.width + OPEN_START_WIDTH, ..breadth };
        let mut left = std::mem::take(sites);
        while let Some(first) = left.first().copied() {
            let Some(length) =
                self.state.archives[first.archive].as_ref().map(|archive| archive.shape().length)
            else {
                break;
            };
            let rivals: Vec<Site> = left
                .extract_if(.., |site| (site.start.abs_diff(first.start) as usize) < length / 2)
                .collect();
            outcome.gain.searches += 1;
            match self.search_rivals(&mut tools.searcher, &rivals, breadth) {
                Some((found, archive, site)) => {
                    let span = site.start..site.start + found.bases.len() as i32;
                    let reads = if found.is_settled() {
                        self.explain(archive, &found.bases, span, site.is_reversed, outcome)
                    } else {
                        0
                    };
                    found.vote(archive, 1, reads, Way::Assembled, &mut outcome.finds.votes);
                    sites.extend(rivals.into_iter().filter(|_| !found.is_settled()));
                }
                None => sites.extend(rivals),
            }
        }
        outcome.work += std::mem::take(&mut tools.searcher.beam.work);
    }

    /// The fragments settle what the draft has wrong. The draft alone is better where they all share an error.
    fn search_rivals(
        &self,
        searcher: &mut Searcher,
        sites: &[Site],
        breadth: Breadth,
    ) -> Option<(Found, &Archive, Site)> {
        let mut best: Option<(Found, &Archive, Site)> = None;
        for uses_draft in [false, true].into_iter().take(2 - usize::from(breadth.is_tempered)) {
            for (&site, archive) in
                sites.iter().filter_map(|site| Some((site, self.state.active(site.archive)?)))
            {
                let observations = if uses_draft {
                    vec![self.draft_at(site, archive)]
                } else {
                    self.fragments_at(site, archive)
                };
                if unsure_bases(&observations, archive.shape().length)
                    > MOST_UNSURE + breadth.width.ilog2() as usize
                {
                    continue;
                }
                let rival = best.as_ref().map(|(found, ..)| found);
                let found = searcher.search(
                    archive,
                    self.state.libraries.models(&archive.shape()),
                    &observations,
                    breadth,
                    rival,
                    None,
                );
                best = found.map(|found| (found, archive, site)).or(best);
                if best.as_ref().is_some_and(|(found, ..)| found.evidence >= CONCLUSIVE_NATS) {
                    return best;
                }
            }
        }
        best
    }

    /// Symbols that start at place `start` of the draft, cut to a little more than the strand at `site`.
    fn observe(
        &self,
        symbols: &[u8],
        start: i32,
        doubtful: [usize; 2],
        library: u8,
        site: Site,
        length: usize,
    ) -> Observation {
        let within = |place: i32| (place - start).clamp(0, symbols.len() as i32) as usize;
        let kept = within(site.start - OVERHANG)..within(site.start + length as i32 + OVERHANG);
        let mut observation = Observation::near(
            symbols[kept.clone()].to_vec(),
            start + kept.start as i32 - site.start,
            length,
            library,
        );
        observation.doubtful =
            [doubtful[0].saturating_sub(kept.start), doubtful[1].saturating_sub(symbols.len() - kept.end)];
        if site.is_reversed {
            observation.reverse_complement();
        }
        observation
    }

    fn library(&self, member: &Member) -> u8 {
        self.fragments.list[member.fragment as usize].library
    }

    fn draft_at(&self, site: Site, archive: &Archive) -> Observation {
        let Contig { draft, members, .. } = self.contig;
        let sure = members
            .iter()
            .map(Member::span)
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
            .unwrap_or(0..0);
        let doubtful = [sure.start, draft.len() as i32 - sure.end].map(|bases| bases.max(0) as usize);
        self.observe(
            draft,
            0,
            doubtful,
            members.first().map_or(0, |member| self.library(member)),
            site,
            archive.shape().length,
        )
    }

    /// Distinct molecules first, the longest of those first, until each position has enough.
    fn fragments_at(&self, site: Site, archive: &Archive) -> Vec<Observation> {
        let length = archive.shape().length;
        let mut members: Vec<&Member> = self.contig.members.iter().collect();
        members.sort_by_key(|member| (member.is_copy, usize::MAX - member.span().len()));
        let (mut cover, mut observations) = (vec![0; length], Vec::new());
        for member in members {
            let within = |place: i32| (place - site.start).clamp(0, length as i32) as usize;
            let covered = &mut cover[within(member.span().start)..within(member.span().end)];
            let enough = if member.is_copy { 2 } else { SEARCHED_COVER };
            if covered.len() >= WORD && covered.iter().any(|&molecules| molecules < enough) {
                covered.iter_mut().for_each(|molecules| *molecules += 1);
                observations.push(self.observe(
                    &member.symbols,
                    member.start,
                    member.doubtful,
                    self.library(member),
                    site,
                    length,
                ));
            }
        }
        observations
    }

    /// Notes that `strand` lies at `span` of the draft, and returns the input records that this newly accounts for.
    fn explain(
        &self,
        archive: &Archive,
        strand: &[u8],
        span: Range<i32>,
        is_reversed: bool,
        outcome: &mut Outcome,
    ) -> u32 {
        let mut reads = 0;
        for member in &self.contig.members {
            let (own, fragment) = (member.span(), self.fragments.list[member.fragment as usize]);
            let shared = own.end.min(span.end) - own.start.max(span.start);
            if shared < WORD as i32 {
                continue;
            }
            // A read that goes on far beyond the strand may hold part of another.
            let ticket = Ticket::Read(fragment.read);
            if own.len() <= shared as usize + SPENT_OVERHANG && !fragment.is_piece() {
                outcome.finds.explained.push((ticket, archive.number));
            } else {
                outcome.finds.touched.push((ticket, archive.number));
            }
            reads += self.state.backlog.uncounted(ticket);
            if self.is_measured {
                let start = if is_reversed {
                    span.end - member.start - member.symbols.len() as i32
                } else {
                    member.start - span.start
                };
                self.measure(archive, strand, member, start, is_reversed, outcome);
            }
        }
        outcome.gain.strands += 1;
        outcome.spans.push(span);
        reads
    }

    fn measure(
        &self,
        archive: &Archive,
        strand: &[u8],
        member: &Member,
        start: i32,
        is_reversed: bool,
        outcome: &mut Outcome,
    ) {
        let read =
            if is_reversed { bases::reverse_complement(&member.symbols) } else { member.symbols.clone() };
        let mut errors = ErrorProfile::default();
        let Some(measured) = measure(strand, archive.shape().k, &read, start, &mut errors)
            .filter(|_| strand.len() == archive.shape().length)
        else {
            return;
        };
        outcome.finds.learned(self.library(member)).absorb(&errors, 1.0);
        outcome.finds.counts(archive.number).cluster_errors.absorb(&errors, 1.0);
        let (fragment, libraries) = (self.fragments.list[member.fragment as usize], &self.state.libraries);
        let has_all_cycles = libraries.are_uniform()
            && self.fragments.symbols(member.fragment).len() == libraries.typical_length();
        let is_read_end = (has_all_cycles || fragment.is_piece()) && measured.overhangs[1] <= UNCOUNTED_EDGE;
        let is_broken = measured.span.end + UNCOUNTED_EDGE < strand.len() && !is_read_end;
        outcome.pieces.push(Piece {
            archive: archive.number,
            span: measured.span,
            is_broken,
            is_copy: member.is_copy,
        });
    }
}

/// Twice the bases at a strand's ends that no observation reads, and once those that only a doubtful end does.
fn unsure_bases(observations: &[Observation], length: usize) -> usize {
    let least = |of: &dyn Fn(&Observation) -> i32| {
        observations.iter().map(of).min().map_or(length, |least| least.max(0) as usize)
    };
    let at_end = |end: usize| {
        least(&|each| each.ends[end].missing)
            + least(&|each| each.ends[end].missing + each.doubtful[end] as i32)
    };
    at_end(0) + at_end(1)
}
