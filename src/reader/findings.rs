//! All that came of a run, for the report and the verdict.

use std::collections::BTreeMap;

use super::archive::{Archive, Counts};
use super::breakage::Breakage;
use super::header::{HeaderReads, Unsolved, header_cover, header_look_alikes, stray_strands};
use super::input::{Fate, Input};
use super::settings::Effort;
use super::solve::{Climb, Groups};
use super::state::State;
use super::store::{BlockSummary, Share, Store};
use super::workspace::Reader;
use crate::Result;
use crate::format::header::{Header, Reading};

pub struct Findings {
    pub inputs: Vec<Input>,
    pub records: u64,
    pub header_reads: u64,
    pub archives: Vec<KnownArchive>,
    /// Header strands of archives that could not be solved.
    pub unsolved: Unsolved,
    /// Distinct data strands in the reads, counted only where no header is solved.
    pub stray_strands: u64,
    /// Whether, with no archive known, reads look like header strands that have lost their first bases.
    pub are_beheaded: bool,
    pub reads: ReadTraits,
    pub effort: Effort,
}

/// What the reads are like, all libraries together.
#[derive(Clone, Copy, Debug)]
pub struct ReadTraits {
    pub typical_length: usize,
    /// Whether most have one length, as a fixed number of cycles gives.
    pub are_uniform: bool,
    /// The most bases that the reads of a library all lack at one end of their strands.
    pub cropped: usize,
    /// Errors per base in the reads of header strands.
    pub error_rate: Option<f64>,
}

/// An archive whose header was solved.
pub struct KnownArchive {
    pub reading: Reading,
    /// Reads of each of its header strands, by seed.
    pub header_reads: BTreeMap<u32, HeaderReads>,
    /// The letters before and after its strands.
    pub flanks: [String; 2],
    /// `None` if the archive was not worked on.
    pub decoded: Option<Decoded>,
}

/// What came of an archive that was worked on.
pub struct Decoded {
    pub header: Header,
    pub share: Share,
    pub counts: Counts,
    pub blocks: Vec<BlockSummary>,
    pub breakage: Breakage,
    pub leftovers: Leftovers,
    /// For a sample of the reads of header strands, the bases of its strand that each has.
    pub header_spans: Vec<usize>,
    /// For a sample of the reads of header strands, those that cover each base of the strand. Empty if the archive is complete.
    pub header_cover: Vec<u32>,
    /// The strands and blocks; `None` while the run goes on.
    pub store: Option<Store>,
}

/// The reads that may be of an archive, but gave no strand.
#[derive(Clone, Debug, Default)]
pub struct Leftovers {
    /// The clusters, and the contigs with room for a strand, by their reads; from 0 to 255 or more.
    pub clusters: Vec<u64>,
    pub contigs: Vec<u64>,
    /// Contigs of several reads that are too short for a strand.
    pub short_contigs: u64,
    /// Whether the search stopped where a higher effort would have gone on.
    pub effort_could_pay: bool,
}

impl KnownArchive {
    pub fn header(&self) -> Option<Header> {
        match self.reading {
            Reading::Archive(header) => Some(header),
            _ => None,
        }
    }
}

impl Decoded {
    pub fn is_complete(&self) -> bool {
        self.blocks.iter().all(|block| block.is_solved)
    }
}

impl Findings {
    pub fn new(Reader { state, clusters, contigs, .. }: &mut Reader) -> Result<Self> {
        let mut leftovers = vec![Leftovers::default(); state.archives.len()];
        count_open(clusters, state, &mut leftovers, |leftovers| &mut leftovers.clusters)?;
        if let Some(contigs) = contigs {
            count_open(contigs, state, &mut leftovers, |leftovers| &mut leftovers.contigs)?;
            state
                .unfinished()
                .for_each(|archive| leftovers[archive.number].short_contigs = contigs.groups.short);
        }
        let incomplete = state.opened().filter(|archive| !archive.store.is_complete());
        let incomplete: Vec<_> = incomplete.map(|archive| &state.discovery.found[archive.number]).collect();
        let mut covers = header_cover(&incomplete, &state.backlog)?.into_iter();
        let mut archives = Vec::new();
        for (number, found) in state.discovery.found.iter().enumerate() {
            let decoded =
                state.archives.get(number).and_then(Option::as_ref).map(|archive| -> Result<Decoded> {
                    Ok(Decoded {
                        header: archive.header,
                        share: archive.share(),
                        counts: archive.counts.clone(),
                        blocks: archive.store.summaries()?,
                        breakage: archive.breakage.clone(),
                        leftovers: std::mem::take(&mut leftovers[number]),
                        header_spans: found.spans.clone(),
                        header_cover: (!archive.store.is_complete())
                            .then(|| covers.next())
                            .flatten()
                            .unwrap_or_default(),
                        store: None,
                    })
                });
            let (reading, header_reads, flanks) =
                (found.reading, found.header_reads.clone(), state.learner.letters(number));
            archives.push(KnownArchive { reading, header_reads, flanks, decoded: decoded.transpose()? });
        }
        let libraries = &state.libraries;
        Ok(Self {
            inputs: inputs(state),
            records: state.records,
            header_reads: state.header_reads,
            stray_strands: if archives.is_empty() { stray_strands(&state.backlog)? } else { 0 },
            are_beheaded: archives.is_empty()
                && header_look_alikes(&state.backlog)? > 2 * state.discovery.hits,
            archives,
            unsolved: state.discovery.unsolved(),
            reads: ReadTraits {
                typical_length: libraries.typical_length(),
                are_uniform: libraries.are_uniform(),
                cropped: state.flanks.most_cropped() as usize,
                error_rate: libraries.header_error_rate(),
            },
            effort: state.settings.effort,
        })
    }

    pub fn take_data(&mut self, archives: Vec<Option<Archive>>) {
        for (known, archive) in self.archives.iter_mut().zip(archives) {
            if let Some((decoded, archive)) = known.decoded.as_mut().zip(archive) {
                decoded.store = Some(archive.store);
            }
        }
    }
}

/// Adds the groups that gave no strand to the `histogram` of each incomplete archive that they may be of.
fn count_open(
    climb: &mut Climb<impl Groups>,
    state: &State,
    leftovers: &mut [Leftovers],
    histogram: fn(&mut Leftovers) -> &mut Vec<u64>,
) -> Result<()> {
    if state.opened().all(|archive| archive.store.is_complete()) {
        return Ok(());
    }
    let tasks = climb.groups.tasks(state)?;
    for archive in state.opened().filter(|archive| !archive.store.is_complete()) {
        let own = &mut leftovers[archive.number];
        own.effort_could_pay |= climb.hopeful.contains(&archive.number);
        let groups = histogram(own);
        groups.resize(256, 0);
        tasks
            .iter()
            .filter(|&&task| task.may_be_of(archive, state) && climb.groups.is_bounded(task))
            .for_each(|task| groups[task.depth.min(255) as usize] += 1);
    }
    Ok(())
}

/// Mates that do not overlap are shown to be mates by giving one strand between them.
fn inputs(state: &State) -> Vec<Input> {
    let joined = || {
        (0..state.backlog.len())
            .map(|read| state.backlog.status(read).fate())
            .filter(|fate| fate.contains(Fate::JOINED))
    };
    let are_mates = state.inputs.iter().any(|input| input.joined > 0)
        && joined().filter(|fate| fate.contains(Fate::EXPLAINED)).count() * 4 > joined().count();
    let is_paired = |input: &Input| input.is_paired || are_mates && input.joined * 50 > input.records;
    state.inputs.iter().map(|input| Input { is_paired: is_paired(input), ..input.clone() }).collect()
}
