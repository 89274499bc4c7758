//! All contigs of the waiting reads, grown in waves in an order that no thread count changes.

use std::ops::Range;

use rayon::prelude::*;

use super::groups::{Groups, Harvest, Round, Task};
use super::joining::Stubs;
use super::searcher::Searcher;
use super::sites::{ContigReader, Site};
use crate::reader::archive::Archive;
use crate::reader::direct::Algebra;
use crate::reader::group::contig::{Clips, Contig, FirstSeed, Fragments, Grower, Taken};
use crate::reader::header::{Provenance, Scan, Scanner, may_be_of_header};
use crate::reader::input::Fate;
use crate::reader::ladder::Yield;
use crate::reader::learn::Placer;
use crate::reader::state::State;
use crate::reader::switch::is_on;
use crate::support::scratch::ScratchVec;
use crate::{Result, Stage};

/// Contigs whose members show how far each library's reads are clipped.
const CLIP_CONTIGS: usize = 48;
/// Contigs that are looked at for a header. They hold ten header strands even of the largest archive.
const HEADER_CONTIGS: u64 = 1000;
/// Before the length of a strand is known: how much of a header strand is of use.
const HEADER_LENGTH: usize = 320;
/// While more reads may come, assembly ends after so many contigs without a strand.
const SAMPLED_CONTIGS: u64 = 1024;
/// The most contigs that are grown between two serial steps.
const LARGEST_WAVE: usize = 2048;
/// The members of a contig whose primers are looked at, to tell whose contig it is among many archives.
const RECOGNISED_MEMBERS: usize = 8;
/// The most archives under which short drafts are joined, as each costs a pass over all drafts.
const JOINED_ARCHIVES: usize = 8;
/// Strands whose members the error models learn from.
const LEARNED_STRANDS: u64 = 40;

pub struct Assembly {
    fragments: Fragments,
    clips: Clips,
    /// The contigs that have sites to search, their drafts end to end, and their sites.
    open: Vec<Open>,
    drafts: ScratchVec<u8>,
    sites: Vec<Option<Site>>,
    stubs: Stubs,
    stub_bases: u64,
    /// Contigs of several reads that are too short for a strand.
    pub short: u64,
    /// Strands that were found so far.
    strands: u64,
}

/// A contig that waits for a search.
struct Open {
    draft: Range<usize>,
    sites: Range<usize>,
    depth: u32,
    repeat: u8,
    is_bounded: bool,
    flanks: Option<usize>,
}

/// A contig after its first reading.
struct Grown {
    origin: FirstSeed,
    contig: Contig,
    flanks: Option<usize>,
    sites: Vec<Site>,
    scanner: Scanner,
    is_header: bool,
    harvest: Harvest,
}

impl Assembly {
    /// Grows a contig from each fragment that no earlier contig has taken, and decodes the drafts. While no archive is
    /// known, it seeks header strands in them, and ends with the first archive.
    pub fn new(state: &mut State) -> Result<Self> {
        let (fragments, drafts) =
            (Fragments::new(&state.backlog, &state.budget, &state.settings)?, ScratchVec::new(&state.budget));
        let (clips, open, sites, stubs, short) = Default::default();
        let mut assembly =
            Self { fragments, clips, open, drafts, sites, stubs, stub_bases: 0, short, strands: 0 };
        let mut taken = Taken::new(&assembly.fragments, &state.budget)?;
        assembly.learn_clips(state, &taken);
        state.work += state.waiting_bases();
        let (count, known) = (assembly.fragments.list.len() as u32, state.discovery.found.len());
        let (mut gain, mut next, mut wave_size) = (Yield::default(), 0, 1);
        while next < count && !is_enough(state, gain, known) {
            let wave: Vec<u32> =
                (next..count).filter(|&fragment| !taken.has_fragment(fragment)).take(wave_size).collect();
            next = wave.last().map_or(count, |last| last + 1);
            let scan = if gain.searches < HEADER_CONTIGS { Scan::Wide } else { Scan::Usual };
            let grown = assembly.grow(state, &wave, &taken, scan)?;
            let all = grown.len() as u64;
            let kept = assembly.keep_new(state, grown, &mut taken)?;
            gain += kept;
            // Fragments of one strand within a wave grow the same contig twice, so waves grow only while that is rare.
            let is_rare = (all - kept.searches) * 8 <= all;
            wave_size = if is_rare { (2 * wave_size).min(LARGEST_WAVE) } else { wave_size.div_ceil(2) };
            state.discovery.solve();
            state.solve_due()?;
            state.settings.resources.report(Stage::Assembling, next.into(), Some(count.into()))?;
        }
        let k = assembly.fragments.k;
        log::info!(
            "contigs: {} from {count} fragments, by seeds of {k} bases; {} strands straight from their drafts",
            gain.searches,
            gain.strands
        );
        state.settle()?;
        Ok(assembly)
    }

    /// Grows a contig from each fragment of the wave, side by side, and reads it.
    fn grow(&self, state: &State, wave: &[u32], taken: &Taken, scan: Scan) -> Result<Vec<Grown>> {
        let grow = |tools: &mut _, &fragment: &u32| {
            let is_of_use =
                state.opened().next().is_some() || may_be_of_header(self.fragments.symbols(fragment));
            let origin = is_of_use.then(|| taken.origin(&self.fragments, fragment))??;
            Some(self.read(state, origin, self.grower(state).grow(origin, taken)?, scan, tools))
        };
        wave.par_iter().map_init(Default::default, grow).flatten().collect()
    }

    /// Keeps the contigs whose origin no earlier one has taken, and counts them.
    fn keep_new(&mut self, state: &mut State, wave: Vec<Grown>, taken: &mut Taken) -> Result<Yield> {
        let mut gain = Yield::default();
        for grown in wave {
            if !taken.has(grown.origin, &self.fragments) {
                self.grower(state).take(grown.origin, &grown.contig, inner(&grown.contig, state), taken);
                gain += Yield { searches: 1, strands: grown.harvest.gain.strands };
                self.keep(state, grown)?;
            }
        }
        Ok(gain)
    }

    /// Joins the drafts that overlap by less than a seed, where a strand's checks accept the result.
    pub fn join_stubs(&mut self, state: &mut State) -> Result<()> {
        let stubs = std::mem::take(&mut self.stubs);
        state.work += std::mem::take(&mut self.stub_bases);
        let finds: Vec<_> =
            state.unfinished().take(JOINED_ARCHIVES).flat_map(|archive| stubs.join(archive)).collect();
        finds.into_iter().try_for_each(|mut finds| state.commit(&mut finds))?;
        state.settle()
    }

    fn grower(&self, state: &State) -> Grower<'_> {
        let length = state.strand_length().unwrap_or(HEADER_LENGTH);
        Grower { fragments: &self.fragments, clips: &self.clips, longest: 4 * length }
    }

    fn learn_clips(&mut self, state: &State, taken: &Taken) {
        if !is_on("clips") {
            return;
        }
        let count = self.fragments.list.len();
        let sample = (0..count as u32).into_par_iter().step_by(count.div_ceil(CLIP_CONTIGS).max(1));
        let (grower, mut clips) = (Grower { longest: HEADER_LENGTH, ..self.grower(state) }, Clips::default());
        let origins = sample.filter_map(|fragment| taken.origin(&self.fragments, fragment));
        let contigs: Vec<Contig> = origins.filter_map(|origin| grower.grow(origin, taken)).collect();
        contigs.iter().for_each(|contig| grower.count_clips(contig, &mut clips));
        clips.settle();
        self.clips = clips;
    }

    fn reader_of<'a>(&'a self, state: &'a State, contig: &'a Contig) -> ContigReader<'a> {
        ContigReader {
            state,
            fragments: &self.fragments,
            contig,
            is_learning: self.strands < LEARNED_STRANDS,
        }
    }

    fn read(
        &self,
        state: &State,
        origin: FirstSeed,
        contig: Contig,
        scan: Scan,
        tools: &mut (Algebra, Searcher),
    ) -> Result<Grown> {
        let mut harvest = Harvest::default();
        let reads = || contig.members.iter().map(|member| member.read);
        // Among many archives, the primers in a member's read tell whose contig it is.
        let (mut placer, sets) = (Placer::default(), &state.flanks);
        let recognise = |read| state.backlog.symbols(read).map(|read| sets.recognise(&read, &mut placer));
        let mut told = reads().take(if sets.recognises() { RECOGNISED_MEMBERS } else { 0 }).map(recognise);
        let flanks = told.find_map(Result::transpose).transpose()?;
        let archives: Vec<&Archive> = match flanks {
            Some(set) => state.candidates(set).filter(|archive| archive.is_unfinished()).collect(),
            None => state.unfinished().collect(),
        };
        let reader = self.reader_of(state, &contig);
        let spans = reader.decode(&archives, tools, &mut harvest);
        let (mut scanner, has_room) =
            (state.discovery.scanner(scan), contig.draft.len() >= 2 * state.strand_length().unwrap_or(0));
        // A contig of one read has been scanned as that read.
        let is_scanned = (spans.is_empty() || has_room) && reads().nth(1).is_some();
        let provenance = Provenance { is_counted: true, ..Provenance::default() };
        let is_header = is_scanned && scanner.scan(&contig.draft, provenance) && !has_room;
        // A lone read that holds a whole strand is searched as a cluster.
        let is_new =
            contig.depth > 1 || reads().any(|read| !state.backlog.status(read).fate().contains(Fate::WHOLE));
        let sites = if is_new && !is_header { reader.sites(&archives, spans) } else { Vec::new() };
        Ok(Grown { origin, contig, flanks, sites, scanner, is_header, harvest })
    }

    fn keep(&mut self, state: &mut State, mut grown: Grown) -> Result<()> {
        let Contig { draft, solid, depth, repeat, .. } = grown.contig;
        let length = state.strand_length().unwrap_or(0);
        if grown.harvest.gain.strands == 0 && !grown.is_header && draft.len() < length + length / 4 {
            self.stubs.add(&draft);
            self.stub_bases += draft.len() as u64;
            self.short += u64::from(depth >= 3 && grown.sites.is_empty() && draft.len() >= 32);
        }
        if !grown.sites.is_empty() {
            let sites = self.sites.len()..self.sites.len() + grown.sites.len();
            let place = self.drafts.len()..self.drafts.len() + draft.len();
            self.open.push(Open {
                draft: place,
                sites,
                depth,
                repeat,
                is_bounded: if solid.is_empty() { draft.len() } else { solid.len() } < 2 * length,
                flanks: grown.flanks,
            });
            self.sites.extend(grown.sites.into_iter().map(Some));
            self.drafts.extend_from_slice(&draft)?;
        }
        self.strands += grown.harvest.gain.strands;
        state.discovery.collect(&mut grown.scanner);
        state.commit(&mut grown.harvest.finds)
    }
}

/// Whether assembly can end after this yield. `known` archives had been discovered before it began.
fn is_enough(state: &State, gain: Yield, known: usize) -> bool {
    if state.opened().next().is_none() {
        let most = HEADER_CONTIGS * state.settings.effort.factor() as u64;
        return state.discovery.found.len() > known || gain.searches >= most;
    }
    let is_fruitless = gain.searches >= SAMPLED_CONTIGS && gain.strands == 0;
    is_fruitless && !state.goal.is_final() || state.unfinished().next().is_none()
}

/// The part of a contig in which no strand is cut off. A draft that is as long as it may get could go on at either end.
fn inner(contig: &Contig, state: &State) -> Range<usize> {
    let (length, len) = (state.strand_length().unwrap_or(HEADER_LENGTH), contig.draft.len());
    let margin = if len >= 4 * length { length / 2 } else { 0 };
    margin..len - margin
}

impl Groups for Assembly {
    const NAME: &str = "contigs";

    fn tasks(&mut self, state: &State) -> Result<ScratchVec<Task>> {
        let mut tasks = ScratchVec::new(&state.budget);
        for (open, group) in self.open.iter().zip(0..) {
            if self.sites[open.sites.clone()].iter().any(Option::is_some) {
                let flanks = open.flanks.map_or(u16::MAX, |set| set as u16);
                tasks.push(Task { group, depth: open.depth as u16, flanks })?;
            }
        }
        Ok(tasks)
    }

    fn solve(&self, round: Round, task: Task, searcher: &mut Searcher, harvest: &mut Harvest) -> Result<()> {
        let open = &self.open[task.group as usize];
        let contig = self.grower(round.state).contig_of(&self.drafts[open.draft.clone()], open.repeat);
        let reader = self.reader_of(round.state, &contig);
        let numbered = self.sites[open.sites.clone()].iter().zip(open.sites.start as u32..);
        let mut left: Vec<(u32, Site)> =
            numbered.filter_map(|(site, number)| Some((number, (*site)?))).collect();
        while let Some(&(_, first)) = left.first() {
            let length =
                round.state.archives[first.archive].as_ref().map_or(0, |archive| archive.shape().length);
            let overlaps =
                |(_, site): &mut (u32, Site)| site.start.abs_diff(first.start) as usize <= length * 2 / 3;
            let (numbers, rivals): (Vec<u32>, Vec<Site>) = left.extract_if(.., overlaps).unzip();
            if reader.search(round, task, &rivals, searcher, harvest) {
                harvest.closed.extend(numbers);
            }
        }
        Ok(())
    }

    fn is_bounded(&self, task: Task) -> bool {
        self.open[task.group as usize].is_bounded
    }

    fn absorb(&mut self, _: &mut State, harvest: &Harvest) -> Result<()> {
        harvest.closed.iter().for_each(|&site| self.sites[site as usize] = None);
        self.strands += harvest.gain.strands;
        Ok(())
    }
}
