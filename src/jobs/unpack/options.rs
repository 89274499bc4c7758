//! What can be chosen when unpacking.

use crate::lab::mapping::{Tape, Taping};
use crate::reader::{Driver, Effort, Goal, Settings, Wanted};
use crate::support::scratch::Budget;
use crate::{Error, OptionName, Resources, Result};

/// Options for unpacking. None describes the archive: the reads do that.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UnpackOptions {
    /// The archive to restore, where the reads hold several: its id, or the name of a file or folder in it.
    pub archive: Option<String>,
    /// Restore every archive in the reads. [`Recovery::extract_all`](super::Recovery::extract_all) writes them.
    pub all: bool,
    /// Read on after the data is whole, and count every read against the archive's strands, so that the report has
    /// true margins, depths and error rates. The reads are kept meanwhile, at half a byte a base.
    pub thorough: bool,
    /// Keep what became of each strand, for [`Recovery::write_strands`](super::Recovery::write_strands).
    /// It reads on as `thorough` does.
    pub list_strands: bool,
    /// How long to search where the data does not come back easily.
    pub effort: Effort,
    /// Threads, memory and progress.
    pub resources: Resources,
    /// For a repair: it keeps the reads and all strands, and works on every archive.
    pub(crate) is_survey: bool,
}

/// Which archive the user means.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Selection {
    Main,
    /// Or a name, if no archive has this id.
    Id(String),
    Name(String),
    All,
    /// Every archive of a stored pool. Only `Recovery::hold_against` sets any aside.
    Pool,
}

impl UnpackOptions {
    pub(super) fn selection(&self) -> Result<Selection> {
        let Some(text) = self.archive.as_deref().map(str::trim) else {
            return Ok(if self.all {
                Selection::All
            } else if self.is_survey {
                Selection::Pool
            } else {
                Selection::Main
            });
        };
        let name = text.strip_prefix("./").unwrap_or(text).trim_end_matches('/');
        if self.all {
            Err(Error::option(
                OptionName::Archive,
                format!(
                    "it picks one archive, and {} takes every one; give only one of them",
                    OptionName::All.on()
                ),
            ))
        } else if name.is_empty() {
            Err(Error::option(
                OptionName::Archive,
                "give an id that pack or inspect prints, or a name in the archive",
            ))
        } else if text.len() == 8 && text.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            Ok(Selection::Id(text.to_owned()))
        } else {
            Ok(Selection::Name(name.to_owned()))
        }
    }

    pub(super) fn is_thorough(&self) -> bool {
        self.thorough || self.list_strands || self.is_survey
    }

    /// A thorough run keeps its reads, to count them once its strands are known.
    pub(super) fn reader(&self, budget: &Budget) -> Result<Taping<Driver>> {
        Ok(Taping::new(Driver::new(self.settings()?, budget), self.is_thorough().then(|| Tape::new(budget))))
    }

    pub(super) fn settings(&self) -> Result<Settings> {
        let wanted = match self.selection()? {
            Selection::Main => Wanted::Main,
            Selection::Id(id) if !self.is_survey => Wanted::Id(id.to_ascii_lowercase()),
            // An archive's names are in its data.
            _ => Wanted::All,
        };
        Ok(Settings {
            wanted,
            goal: if self.is_thorough() { Goal::Count } else { Goal::Data },
            effort: self.effort,
            resources: self.resources.clone(),
        })
    }
}
