//! Each archive's primers: from the reads where they show them beyond doubt, and otherwise from the user.

use super::options::{RepairOptions, RepairPrimers};
use super::surroundings::{Beyond, surroundings};
use crate::pack::Tails;
use crate::primers::{EarlierPools, ListedPair, TAIL, read_list};
use crate::unpack::{Survey, Surveyed};
use crate::{Error, Primers, Result};

/// Anything longer probably has an adapter or a barcode in it, and the reads cannot tell where the primer starts.
const LONGEST_PRIMER: usize = 32;
/// Two primers that start with so many same bases have the same adapter before them.
const SHARED_START: usize = 8;
/// Reads of these lengths may have run out of cycles within the primer.
const USUAL_CYCLES: [usize; 8] = [100, 101, 150, 151, 250, 251, 300, 301];

pub(super) struct Priming<'a> {
    options: &'a RepairOptions,
    listed: Vec<ListedPair>,
    earlier: EarlierPools,
    /// For each archive of the survey.
    shown: Vec<[Beyond; 2]>,
    /// Of all the primers that are known to be in the tube.
    tails: Tails,
}

impl<'a> Priming<'a> {
    pub(super) fn new(options: &'a RepairOptions) -> Result<Self> {
        let listed =
            if let RepairPrimers::File(path) = &options.primers { read_list(path)? } else { Vec::new() };
        Ok(Self {
            options,
            listed,
            earlier: EarlierPools::read(&options.beside)?,
            shown: Vec::new(),
            tails: None,
        })
    }

    pub(super) fn look_at(&mut self, survey: &Survey) -> Result<()> {
        self.shown = surroundings(survey, &self.options.resources)?;
        let own: Vec<Primers> = survey
            .archives
            .iter()
            .enumerate()
            .filter_map(|(number, archive)| self.primers_of(archive, number).ok()?)
            .collect();
        let ordered = self.listed.iter().filter(|pair| pair.is_of_order).map(|pair| &pair.primers);
        let seen = self.shown.as_flattened().iter().map(Beyond::nearest);
        self.tails =
            Some(self.earlier.tails_with(own.iter().chain(ordered).flat_map(Primers::each).chain(seen)));
        Ok(())
    }

    pub(super) fn is_by_reads(&self) -> bool {
        self.options.primers == RepairPrimers::FromReads
    }

    /// Whether the packer kept the strands clear of the tube's primers, the likelier case first. It did not where all
    /// archives were given one pair, as they mostly are with TruSeq's.
    pub(super) fn likely_tails(&self, primers: Option<&Primers>) -> [Tails; 2] {
        let is_shared =
            primers.is_none_or(|pair| "truseq".parse().is_ok_and(|truseq: Primers| truseq == *pair));
        if is_shared && self.earlier.is_empty() {
            [None, self.tails.clone()]
        } else {
            [self.tails.clone(), None]
        }
    }

    pub(super) fn primers_of(&self, archive: &Surveyed, number: usize) -> Result<Option<Primers>> {
        let shown = &self.shown[number];
        match &self.options.primers {
            RepairPrimers::None => Ok(None),
            RepairPrimers::FromReads => from_reads(archive, shown),
            // A whole pool may be ordered anew with other primers.
            RepairPrimers::Pair(pair) if self.options.all_strands || fits(pair, shown) => {
                Ok(Some(pair.clone()))
            }
            RepairPrimers::Pair(_) => Err(ask(
                archive,
                &format!("this pair is not the one in the reads, which {}", described(shown)),
            )),
            RepairPrimers::File(_) => self.listed_for(archive, shown).map(Some),
        }
    }

    /// Of the pairs that fit the reads: the only one, or the one beside the archive's id, or beside its name.
    fn listed_for(&self, archive: &Surveyed, shown: &[Beyond; 2]) -> Result<Primers> {
        let fitting = || self.listed.iter().filter(|pair| fits(&pair.primers, shown));
        let only = |is_meant: &dyn Fn(&str) -> bool, needs_label: bool| {
            let has_label = |pair: &&ListedPair| {
                !needs_label || pair.labels.iter().any(|label| is_meant(label.trim_start_matches('\'')))
            };
            let mut pairs = fitting().filter(has_label).map(|pair| &pair.primers);
            pairs.next().filter(|first| pairs.all(|other| other == *first)).cloned()
        };
        let id = archive.header.name();
        let found = only(&|label| label == id, true)
            .or_else(|| only(&|label| archive.names.iter().any(|name| name == label), true));
        found.or_else(|| only(&|_| true, false)).ok_or_else(|| {
            ask(
                archive,
                &format!(
                    "no one pair of the list is its own, by its id, its name or the reads, which {}",
                    described(shown)
                ),
            )
        })
    }
}

impl Beyond {
    /// What the reads show next to the strand, if anything.
    fn nearest(&self) -> &[u8] {
        [&self.leading, &self.trailing]
            .into_iter()
            .flatten()
            .find(|letters| !letters.is_empty())
            .map_or(&[], Vec::as_slice)
    }

    /// The whole primer, unless the reads leave a doubt.
    fn primer(&self) -> Option<&[u8]> {
        let primer = self.leading.as_ref().or(self.trailing.as_ref())?;
        let agrees = self
            .trailing
            .as_ref()
            .is_none_or(|trailing| trailing.ends_with(primer) || primer.ends_with(trailing));
        (agrees && (TAIL..=LONGEST_PRIMER).contains(&primer.len())).then_some(primer)
    }
}

fn from_reads(archive: &Surveyed, shown @ [front, back]: &[Beyond; 2]) -> Result<Option<Primers>> {
    if shown.iter().all(|end| end.nearest().is_empty()) {
        return Ok(None);
    }
    let is_sure = |(forward, reverse): &(&[u8], &[u8])| {
        let oligo = forward.len() + archive.header.layout.shape.length + reverse.len();
        forward[..SHARED_START] != reverse[..SHARED_START]
            && (shown.iter().all(|end| end.leading.is_some()) || !USUAL_CYCLES.contains(&oligo))
    };
    match front.primer().zip(back.primer()).filter(is_sure) {
        Some((forward, reverse)) => Ok(Some(Primers::new(forward.to_vec(), reverse.to_vec()))),
        None => Err(ask(
            archive,
            &format!("the reads do not show just its two primers, but {}", described(shown)),
        )),
    }
}

/// Whether each primer ends in the bases that the reads have next to the strand, but for a misread one.
fn fits(pair: &Primers, shown: &[Beyond; 2]) -> bool {
    [pair.forward(), pair.reverse()].iter().zip(shown).all(|(primer, end)| {
        primer.bytes().rev().zip(end.nearest().iter().rev()).filter(|(own, read)| own != *read).count() <= 1
    })
}

fn described(shown: &[Beyond; 2]) -> String {
    let [forward, reverse] = shown.each_ref().map(|end| match end.nearest() {
        [] => "nothing".into(),
        letters => String::from_utf8_lossy(letters),
    });
    format!("have {forward} at the forward end and {reverse} at the reverse end")
}

pub(super) fn ask(archive: &Surveyed, fault: &str) -> Error {
    let reason = format!(
        "archive {}: {fault}; give --primers as it was packed with: truseq, FWD,REV, the order's primer sheet, or none",
        archive.header.name()
    );
    Error::parameter("--primers", reason)
}
