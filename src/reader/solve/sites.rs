//! Finding the strands in one contig: directly in its draft, or by searching its members at a few sites.

use std::ops::{Range, RangeInclusive};

use super::groups::{Harvest, Round, Task};
use super::searcher::{CONCLUSIVE_NATS, Found, MOST_LENIENCE, Searcher};
use crate::dna::align::{Alignment, cut_sure_repeats};
use crate::dna::bases;
use crate::reader::archive::Archive;
use crate::reader::direct::{Algebra, Voter, Window};
use crate::reader::group::contig::{Contig, Fragments, Member};
use crate::reader::input::{End, Fate};
use crate::reader::learn::Anchor;
use crate::reader::model::{Observation, SURE_JUNK};
use crate::reader::state::{FragmentSpan, State};
use crate::reader::store::Way;
use crate::reader::switch::is_on;

/// The evidence at which a strand explains its members' reads. With less, a later contig of more reads can outvote it.
const SURE_NATS: f64 = 10.0;
/// Strand bases that a contig may lack and still be searched.
const MOST_UNREAD: i32 = 12;
/// Sites are this far apart, as a search finds a start within half that.
const SITE_STEP: i32 = 10;
/// Where a draft has room for more sites than this, only places that pass the first guards are searched.
const MOST_SITES: i32 = 9;
/// The guards that such a place must pass. Chance passes them at one place in 243.
const TELLING_GUARDS: usize = 5;
/// A contig that more archives could own is only decoded exactly, as each repair and search is made for each archive.
const MOST_ARCHIVES: usize = 8;
/// Bases beyond a site that an observation keeps, since the strand may start or end a little further out.
const OVERHANG: i32 = 16;
/// The molecules that a search uses at each position. More only cost time.
const SEARCHED_COVER: usize = 12;
/// Members of one strand that the error models and the flanks learn from.
const LEARNED_MEMBERS: usize = 12;
/// A read with no more than this beyond its strand has nothing more to give.
const SPENT_OVERHANG: usize = 48;

/// Where a strand may lie in a draft.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) archive: usize,
    /// The place in the draft of the strand's leftmost base.
    pub(super) start: i32,
    pub(super) is_reversed: bool,
}

/// One contig, and all that is needed to read it.
pub(super) struct ContigReader<'a> {
    pub(super) state: &'a State,
    pub(super) fragments: &'a Fragments,
    pub(super) contig: &'a Contig,
    /// Whether to compare the members with their strands, for the error models, the flanks and the verdict.
    pub(super) is_learning: bool,
}

impl<'a> ContigReader<'a> {
    /// Decodes the strands that the draft holds exactly, or with duplications, and returns where they lie.
    pub(super) fn decode(
        &self,
        archives: &[&Archive],
        (algebra, searcher): &mut (Algebra, Searcher),
        harvest: &mut Harvest,
    ) -> Vec<Range<i32>> {
        let (draft, repairs, mut spans) = (&self.contig.draft, archives.len() <= MOST_ARCHIVES, Vec::new());
        for &archive in archives {
            let mut voter = Voter { votes: None, reads: 0, way: Way::Assembled, spent_nats: 0.0 };
            for Window { span, hit } in algebra.decode_anywhere(archive, draft, repairs, &mut voter) {
                let bases = if hit.is_reversed {
                    &bases::reverse_complement(&draft[span.clone()])
                } else {
                    &draft[span.clone()]
                };
                let repaired = hit.repair.and_then(|_| algebra.repaired(archive, bases));
                let Some(found) = searcher.read(archive, repaired.as_deref().unwrap_or(bases)) else {
                    continue;
                };
                let nats = if hit.repair.is_some() { archive.repair_nats } else { archive.check_nats }
                    - voter.spent_nats;
                let found = Found { is_reversed: hit.is_reversed, evidence: nats.into(), ..found };
                let reads =
                    if found.is_settled() { self.explain(&found, span.start as i32, harvest) } else { 0 };
                found.vote(self.contig.depth as usize, reads, Way::Assembled, &mut harvest.finds.votes);
                harvest.finds.counts(archive.number).add_repair(hit.repair);
                harvest.gain.strands += u64::from(found.is_settled());
                spans.extend(found.is_settled().then_some(span.start as i32..span.end as i32));
            }
            // Duplications of other lengths, which all the reads of a plasmid share.
            let mut shortened = draft.clone();
            if repairs
                && spans.is_empty()
                && is_on("draft-repeats")
                && cut_sure_repeats(&mut shortened, usize::MAX) > 0
            {
                let votes = Some(&mut harvest.finds.votes);
                let mut voter = Voter { votes, reads: 1, way: Way::Assembled, spent_nats: 0.0 };
                algebra.decode_anywhere(archive, &shortened, true, &mut voter);
            }
            if !spans.is_empty() && draft.len() < 2 * archive.shape().length {
                break;
            }
        }
        spans
    }

    /// The sites worth a search, beside the `spans` that are strands already.
    pub(super) fn sites(&self, archives: &[&Archive], mut spans: Vec<Range<i32>>) -> Vec<Site> {
        spans.sort_by_key(|span| span.start);
        let starts = [0].into_iter().chain(spans.iter().map(|span| span.end));
        let ends = spans.iter().map(|span| span.start).chain([self.contig.draft.len() as i32]);
        let mut sites = Vec::new();
        for (from, to) in starts.zip(ends) {
            for archive in archives.iter().take(MOST_ARCHIVES) {
                if let Some(starts) = self.starts_within(from..to, archive.shape().length as i32) {
                    self.add_sites(archive, starts, &mut sites);
                }
            }
        }
        sites
    }

    /// Where a strand of `length` bases could start in a `free` part of the draft. It lies within the draft's solid
    /// part, or has that within it.
    fn starts_within(&self, free: Range<i32>, length: i32) -> Option<RangeInclusive<i32>> {
        let (Range { start: from, end: to }, solid) = (free, &self.contig.solid);
        let solid = if solid.is_empty() {
            from..to
        } else {
            (solid.start as i32).max(from)..(solid.end as i32).min(to)
        };
        if to - from + MOST_UNREAD < length || solid.is_empty() {
            return None;
        }
        let [low, high] = [i32::min, i32::max].map(|pick| pick(solid.start, solid.end - length));
        let cropped = self.state.flanks.most_cropped();
        Some(low.max(from.min(to - length)) - cropped..=high.min(from.max(to - length)) + cropped)
    }

    /// Spreads sites evenly over few `starts`. Of many, it takes those from which the draft passes the first guards.
    fn add_sites(&self, archive: &Archive, starts: RangeInclusive<i32>, sites: &mut Vec<Site>) {
        let ((low, high), draft) = (starts.into_inner(), &self.contig.draft);
        let site = |start, is_reversed| Site { archive: archive.number, start, is_reversed };
        let steps = ((high - low + 2).max(1) as u32).div_ceil(SITE_STEP as u32) as i32;
        if steps <= if archive.header.layout.guards < TELLING_GUARDS { 2 * MOST_SITES } else { MOST_SITES } {
            let starts = (0..steps).map(|step| low + (high - low) * (2 * step + 1) / (2 * steps));
            return sites.extend(starts.flat_map(|start| [false, true].map(|way| site(start, way))));
        }
        let (turned, length) = (bases::reverse_complement(draft), archive.shape().length as i32);
        for start in low.max(0)..=high.min(draft.len() as i32 - length) {
            let both = [&draft[start as usize..], &turned[draft.len() - (start + length) as usize..]];
            let passes = |way: &bool| archive.tree().guards_passed(both[usize::from(*way)]) >= TELLING_GUARDS;
            sites.extend([false, true].into_iter().filter(passes).map(|way| site(start, way)));
        }
    }

    /// Searches sites that overlap one another for the one strand that they can hold. True if that is settled.
    pub(super) fn search(
        &self,
        round: Round<'a>,
        task: Task,
        sites: &[Site],
        searcher: &mut Searcher,
        harvest: &mut Harvest,
    ) -> bool {
        let (mut best, mut start) = (None::<Found>, 0);
        // Chance has a try at each site.
        let chance_nats = (sites.len() as f64 / 2.0).max(1.0).ln();
        for site in sites {
            let Some(archive) = self.state.active(site.archive) else { continue };
            // Where all the members share an error, the draft has it only once.
            let uses_draft = round.rung.breadth.is_tempered;
            let observations = if uses_draft {
                vec![self.draft_at(*site, archive)]
            } else {
                self.observations(*site, archive)
            };
            let models = self.state.libraries.models(&archive.shape());
            let breadth = round.rung.open_breadth();
            let found =
                searcher.search((archive, site.is_reversed), models, &observations, breadth, best.as_ref());
            (best, start) = found.map_or((best, start), |found| (Some(found), site.start));
            if best.as_ref().is_some_and(|found| found.evidence >= CONCLUSIVE_NATS + chance_nats) {
                break;
            }
        }
        let best = best.map(|found| Found { evidence: found.evidence - chance_nats, ..found });
        let best = best.filter(|found| {
            found.evidence >= -chance_nats.min(1.0) - MOST_LENIENCE * f64::from(sites.len() <= 2)
        });
        let settled = best.as_ref().filter(|found| found.is_settled());
        let reads = settled.map_or(0, |found| self.explain(found, start, harvest));
        harvest.vote(task, best.as_ref(), 1, reads, Way::Assembled);
        settled.is_some()
    }

    fn draft_at(&self, site: Site, archive: &Archive) -> Observation {
        let (Contig { draft, members, .. }, length) = (self.contig, archive.shape().length);
        let [start, end] =
            [-OVERHANG, length as i32 + OVERHANG].map(|at| (site.start + at).clamp(0, draft.len() as i32));
        let library =
            members.first().map_or(0, |member| self.fragments.list[member.fragment as usize].library as u8);
        let mut observation = Observation::near(
            draft[start as usize..end as usize].to_vec(),
            start - site.start,
            length,
            library,
        );
        if site.is_reversed {
            observation.reverse_complement();
        }
        observation
    }

    /// A member cut to a little more than the strand at `site`, and turned the strand's way.
    fn observe(&self, member: &Member, site: Site, length: usize) -> Option<Observation> {
        let (mut kept, end) = (member.trusted(SURE_JUNK), site.start + length as i32);
        kept.start = kept.clone().find(|&at| member.place_of(at) >= site.start - OVERHANG)?;
        kept.end = kept.clone().rfind(|&at| member.place_of(at) < end + OVERHANG)? + 1;
        let ends = [member.place_of(kept.start) - site.start, end - member.place_of(kept.end)].map(End::open);
        let library = self.fragments.list[member.fragment as usize].library as u8;
        let mut observation = Observation::new(member.symbols[kept].to_vec(), ends, library);
        if site.is_reversed {
            observation.reverse_complement();
        }
        Some(observation)
    }

    /// The members that agree with the draft within a strand's `length` from `start`.
    fn members_at(&self, start: i32, length: usize) -> impl Iterator<Item = &'a Member> {
        let overlap = move |member: &Member| {
            (member.span.end as i32).min(start + length as i32) - (member.span.start as i32).max(start)
        };
        self.contig.members.iter().filter(move |member| overlap(member) >= 10)
    }

    /// Distinct molecules at a site, the longest first, until each position has enough.
    fn observations(&self, site: Site, archive: &Archive) -> Vec<Observation> {
        let length = archive.shape().length;
        let mut cover = vec![0; length];
        let is_needed = |member: &&Member| {
            let [start, end] = [member.span.start, member.span.end]
                .map(|at| (at as i32 - site.start).clamp(0, length as i32));
            let covered = &mut cover[start as usize..end as usize];
            let is_needed = covered.iter().any(|&molecules| molecules < SEARCHED_COVER);
            covered.iter_mut().for_each(|molecules| *molecules += usize::from(is_needed));
            is_needed
        };
        let members = self.members_at(site.start, length).filter(is_needed);
        Observation::of_molecules(members.filter_map(|member| self.observe(member, site, length)).collect())
    }

    /// Notes that a strand lies in the draft from `start` on, and returns the input records that read it.
    fn explain(&self, found: &Found, start: i32, harvest: &mut Harvest) -> u32 {
        let (length, backlog, mut reads) = (found.bases.len(), &self.state.backlog, Vec::new());
        let mut extents = Vec::new();
        for member in self.members_at(start, length) {
            let read = member.read;
            // A read that goes on far beyond the strand may hold part of another.
            let is_spent = backlog.status(read).len() <= member.own.len().min(length) + SPENT_OVERHANG;
            let fate = if is_spent && found.evidence >= SURE_NATS { Fate::EXPLAINED } else { Fate::empty() };
            harvest.finds.reads.push((read, found.archive.number, fate | Fate::COUNTED));
            reads.push(read);
            if self.is_learning && extents.len() < LEARNED_MEMBERS {
                let extent = (member.place_of(0), member.symbols.len());
                self.learn(found, member, extents.contains(&extent), harvest);
                extents.push(extent);
            }
        }
        reads.sort_unstable();
        reads.dedup();
        let records = |&read: &u32| match backlog.status(read) {
            status if status.len() >= 2 * length => status.records().into(),
            _ => backlog.uncounted(read),
        };
        reads.iter().map(records).sum()
    }

    fn learn(&self, found: &Found, member: &Member, is_copy: bool, harvest: &mut Harvest) {
        let (archive, strand, fragment) =
            (found.archive, &found.bases, self.fragments.list[member.fragment as usize]);
        let (symbols, is_reversed) =
            (self.fragments.symbols(member.fragment), member.is_reversed != found.is_reversed);
        let read: Vec<u8> = symbols.iter().map(|symbol| symbol & 15).collect();
        let Some((anchor, _)) = Anchor::align(strand, archive.shape().k, &read, is_reversed) else { return };
        let own = &member.symbols[member.own.clone()];
        let own = if found.is_reversed { &bases::reverse_complement(own) } else { own };
        if let Some(Alignment { reference, read, .. }) = Alignment::local(strand, own) {
            harvest.finds.learned(fragment.library as u8).add(
                &strand[reference],
                &own[read],
                archive.shape().k,
            );
        }
        // The molecule broke where its read leaves the strand, unless the sequencer's cycles were used up there.
        let libraries = &self.state.libraries;
        let has_all_cycles = libraries.are_uniform() && read.len() == libraries.typical_length();
        let is_read_end = has_all_cycles && member.own.len() + 4 >= member.symbols.len();
        let unread = if is_reversed { anchor.span.start } else { strand.len() - anchor.span.end };
        let (span, is_broken) = (anchor.span.clone(), unread > 4 && !is_read_end);
        harvest.finds.fragment_spans.push(FragmentSpan { archive: archive.number, span, is_broken, is_copy });
    }
}
