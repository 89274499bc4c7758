//! All that came of a run, for the report and the verdict.

use std::collections::BTreeMap;

use super::archive_finder::ArchiveFinder;
use super::direct::{DirectDecoding, Input};
use super::header::{HeaderReads, Unsolved};
use super::library::Reach;
use super::recovering::{Archive, Breakage, Counts, Leftovers};
use super::settings::Effort;
use super::shares::Share;
use super::state::State;
use super::store::BlockSummary;
use super::strays::stray_strands;
use crate::Result;
use crate::archive::Restored;
use crate::archive::header::{Header, Reading};

pub(crate) struct Findings {
    pub(crate) inputs: Vec<Input>,
    pub(crate) records: u64,
    pub(crate) header_reads: u64,
    pub(crate) archives: Vec<KnownArchive>,
    /// Header strands of archives that could not be solved.
    pub(crate) unsolved: Unsolved,
    /// Distinct data strands of such an archive, if there is no other.
    pub(crate) stray_strands: u64,
    pub(crate) reads: ReadTraits,
    pub(crate) effort: Effort,
}

/// What the reads are like, all libraries together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ReadTraits {
    pub(crate) typical_length: usize,
    /// Whether most have one length, as a fixed number of cycles gives.
    pub(crate) are_uniform: bool,
    /// Errors per base in the reads of header strands.
    pub(crate) error_rate: Option<f64>,
}

/// An archive whose header was solved.
pub(crate) struct KnownArchive {
    pub(crate) reading: Reading,
    /// Reads of each of its header strands, by seed.
    pub(crate) header_reads: BTreeMap<u32, HeaderReads>,
    /// The letters before and after its strands.
    pub(crate) flanks: [String; 2],
    /// `None` if it was not worked on.
    pub(crate) decoded: Option<Decoded>,
}

/// What came of an archive that was worked on.
pub(crate) struct Decoded {
    pub(crate) header: Header,
    pub(crate) share: Share,
    pub(crate) counts: Counts,
    pub(crate) blocks: Vec<BlockSummary>,
    pub(crate) breakage: Breakage,
    pub(crate) leftovers: Leftovers,
    pub(crate) reach: Reach,
    /// `None` while the run goes on.
    pub(crate) restored: Option<Restored>,
}

impl KnownArchive {
    pub(crate) fn header(&self) -> Option<Header> {
        match self.reading {
            Reading::Archive(header) => Some(header),
            _ => None,
        }
    }
}

impl Decoded {
    pub(crate) fn is_complete(&self) -> bool {
        self.blocks.iter().all(|block| block.is_solved)
    }
}

impl Findings {
    pub(super) fn new(
        state: &State,
        direct: &DirectDecoding,
        finder: &ArchiveFinder,
        assembled_flanks: &[Option<[String; 2]>],
    ) -> Result<Self> {
        let mut archives = Vec::new();
        for (number, found) in finder.discovery.found.iter().enumerate() {
            let decoded =
                state.archives.get(number).and_then(Option::as_ref).map(|archive| -> Result<Decoded> {
                    Ok(Decoded {
                        header: archive.header,
                        share: archive.share(),
                        counts: archive.counts.clone(),
                        blocks: archive.store.summaries()?,
                        breakage: archive.breakage.clone(),
                        leftovers: archive.leftovers,
                        reach: finder.learner.reach(number),
                        restored: None,
                    })
                });
            let of_reads = finder.learner.best(number).map(|flanks| flanks.letters());
            let of_contigs = assembled_flanks.get(number).cloned().flatten();
            let flanks = of_contigs
                .into_iter()
                .chain(of_reads)
                .max_by_key(|[before, after]| (before.len() + after.len()) / 16);
            let (reading, header_reads) = (found.reading, found.header_reads.clone());
            archives.push(KnownArchive {
                reading,
                header_reads,
                flanks: flanks.unwrap_or_default(),
                decoded: decoded.transpose()?,
            });
        }
        let mut inputs = direct.inputs.clone();
        inputs
            .iter_mut()
            .enumerate()
            .for_each(|(number, input)| input.is_paired |= state.mates.is_paired(number, input.records));
        let libraries = &state.libraries;
        Ok(Self {
            inputs,
            records: direct.records,
            header_reads: direct.header_reads,
            stray_strands: if archives.is_empty() { stray_strands(&state.backlog) } else { 0 },
            archives,
            unsolved: finder.discovery.unsolved(),
            reads: ReadTraits {
                typical_length: libraries.typical_length(),
                are_uniform: libraries.are_uniform(),
                error_rate: libraries.header_error_rate(),
            },
            effort: state.settings.effort,
        })
    }

    pub(super) fn take_data(&mut self, archives: Vec<Option<Archive>>) {
        for (known, archive) in self.archives.iter_mut().zip(archives) {
            if let Some((decoded, archive)) = known.decoded.as_mut().zip(archive) {
                decoded.restored = Some(archive.store.into_restored());
            }
        }
    }
}
