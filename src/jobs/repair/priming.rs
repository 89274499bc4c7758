//! Each archive's primers. The strands do not record them, so they are the user's, once the reads have not contradicted them.

use super::checking::PrimerEvidence;
use super::options::{RepairOptions, RepairPrimers};
use super::surroundings::surroundings;
use crate::jobs::pack::Tails;
use crate::jobs::unpack::{ListedArchive, Survey, Surveyed};
use crate::lab::primers::{EarlierPools, ListedPair, TAIL, read_list};
use crate::{Error, OptionName, Primers, Result};

/// What the options say of primers, with their files read.
pub(super) struct GivenPrimers<'a> {
    pub(super) options: &'a RepairOptions,
    listed: Vec<ListedPair>,
    earlier: EarlierPools,
}

/// The primers that were given, and what the reads show of them.
pub(super) struct Priming<'a> {
    given: &'a GivenPrimers<'a>,
    /// What the reads show, for each archive of the survey.
    evidence: Vec<PrimerEvidence>,
    /// The 3' ends of all the primers that may be in the tube.
    tails: Tails,
}

/// The primers that an archive's strands are written with.
pub(super) struct CheckedPrimers {
    pub(super) primers: Option<Primers>,
    /// How many of their bases the reads show.
    pub(super) confirmed: usize,
    /// Why they are not the pool's own, which is allowed where all of it is ordered anew.
    pub(super) difference: Option<String>,
}

impl<'a> GivenPrimers<'a> {
    pub(super) fn read(options: &'a RepairOptions) -> Result<Self> {
        let listed =
            if let RepairPrimers::File(path) = &options.primers { read_list(path)? } else { Vec::new() };
        Ok(Self { options, listed, earlier: EarlierPools::read(&options.beside)? })
    }

    /// The archives that were ordered, if the primers are an order's primer sheet.
    pub(super) fn archives(&self) -> Vec<ListedArchive> {
        let archive = |pair: &ListedPair| {
            Some(ListedArchive { id: pair.archive_id()?, name: pair.names().next()?.to_owned() })
        };
        self.listed.iter().filter_map(archive).collect()
    }
}

impl<'a> Priming<'a> {
    pub(super) fn new(given: &'a GivenPrimers<'a>, survey: &Survey) -> Result<Self> {
        let ends = surroundings(survey, &given.options.resources)?;
        let evidence: Vec<PrimerEvidence> = survey
            .archives
            .iter()
            .zip(ends)
            .map(|(archive, ends)| PrimerEvidence::new(archive, ends))
            .collect();
        // These only propose salts, which are then held against those that were read.
        let flanks: Vec<Vec<u8>> = evidence.iter().flat_map(PrimerEvidence::flanks).collect();
        let mut priming = Self { given, evidence, tails: None };
        let own = survey.archives.iter().enumerate();
        let own: Vec<Primers> =
            own.filter_map(|(number, archive)| priming.check(archive, number).ok()?.primers).collect();
        let ordered = priming.given.listed.iter().filter(|pair| pair.is_of_order).map(|pair| &pair.primers);
        let primers = own.iter().chain(ordered).flat_map(Primers::each);
        priming.tails =
            Some(priming.given.earlier.tails_with(primers.chain(flanks.iter().map(Vec::as_slice))));
        Ok(priming)
    }

    /// Whether the packer kept the strands clear of the tube's primers, the likelier case first. It did not where all
    /// archives were given one pair, as they mostly are with TruSeq's.
    pub(super) fn likely_tails(&self, primers: Option<&Primers>) -> [Tails; 2] {
        if primers.is_none_or(Primers::is_truseq) && self.given.earlier.is_empty() {
            [None, self.tails.clone()]
        } else {
            [self.tails.clone(), None]
        }
    }

    /// The archive's primers, unless the reads contradict them. `number` is its place in the survey.
    pub(super) fn check(&self, archive: &Surveyed, number: usize) -> Result<CheckedPrimers> {
        let primers = match &self.given.options.primers {
            RepairPrimers::Unknown => {
                return Err(self.refusal(archive, number, "its strands do not record their primers"));
            }
            RepairPrimers::None => None,
            RepairPrimers::Pair(pair) => Some(pair.clone()),
            RepairPrimers::File(_) => Some(self.listed_for(archive, number)?),
        };
        match self.evidence[number].check(primers.as_ref()) {
            Ok(confirmed) => Ok(CheckedPrimers { primers, confirmed, difference: None }),
            Err(fault) => self.despite(&fault, primers, archive, number),
        }
    }

    /// Refuses primers that are not the archive's, unless the whole pool is ordered anew with that pair.
    pub(super) fn despite(
        &self,
        fault: &str,
        primers: Option<Primers>,
        archive: &Surveyed,
        number: usize,
    ) -> Result<CheckedPrimers> {
        match self.given.options {
            RepairOptions { all_strands: true, primers: RepairPrimers::Pair(_), .. } => {
                Ok(CheckedPrimers { primers, confirmed: 0, difference: Some(fault.to_owned()) })
            }
            _ => Err(self.refusal(archive, number, fault)),
        }
    }

    /// The pair beside the archive's id. Failing that, the only one that the reads show, or in a lab's list the only one
    /// beside the archive's name, or the only one at all. Another order's sheet may well have the same name.
    fn listed_for(&self, archive: &Surveyed, number: usize) -> Result<Primers> {
        let only = |is_meant: &dyn Fn(&ListedPair) -> bool| {
            let mut pairs = self.given.listed.iter().filter(|pair| is_meant(pair)).map(|pair| &pair.primers);
            pairs.next().filter(|first| pairs.all(|other| other == *first)).cloned()
        };
        let is_beside = |pair: &ListedPair, name: &String| pair.names().any(|own| own == name);
        let is_shown = |pair: &ListedPair| {
            self.evidence[number].check(Some(&pair.primers)).is_ok_and(|confirmed| confirmed >= TAIL)
        };
        let (id, is_labs) = (archive.header.name(), self.given.listed.iter().all(|pair| !pair.is_of_order));
        only(&|pair| is_beside(pair, &id))
            .or_else(|| only(&is_shown))
            .or_else(|| only(&|pair| is_labs && archive.names.iter().any(|name| is_beside(pair, name))))
            .or_else(|| only(&|_| is_labs))
            .ok_or_else(|| {
                self.refusal(
                    archive,
                    number,
                    "no one pair of the list is its own, by its id, its name or the reads",
                )
            })
    }

    fn refusal(&self, archive: &Surveyed, number: usize, fault: &str) -> Error {
        let flanks = self.evidence[number].flanks();
        let [forward, reverse] = flanks.each_ref().map(|letters| match &letters[..] {
            [] => "nothing".into(),
            letters => String::from_utf8_lossy(letters),
        });
        let hint = match flanks.iter().all(Vec::is_empty) {
            true => "The reads show nothing beside the strands, but may have been trimmed".to_owned(),
            false => format!(
                "The reads have {forward} at the forward end and {reverse} at the reverse end, which may lack some of \
                 a primer or hold some of an adapter"
            ),
        };
        let reason = format!(
            "archive {}: {fault}; give {} as it was packed with: truseq, FWD,REV, the order's primer sheet, or \
             none. {hint}",
            archive.header.name(),
            OptionName::Primers
        );
        Error::option(OptionName::Primers, reason)
    }
}
