//! The ways in which a run does not restore the data.

use crate::Error;
use crate::jobs::report::{Cause, Shortfall, Status};

/// What was seen, and the step that would help.
#[derive(Clone, Debug)]
pub(super) struct Diagnosis {
    pub(super) cause: Cause,
    pub(super) advice: String,
}

/// The errors that come with a report. Unlike [`Error`], it can be given out more than once.
#[derive(Clone, Debug)]
pub(super) enum Failure {
    NoArchive {
        reads: u64,
        diagnosis: Diagnosis,
    },
    TooFewHeaders {
        reads: u64,
        found: u64,
        diagnosis: Diagnosis,
    },
    NewerFormat(u8),
    /// With a line about each.
    SeveralArchives {
        ids: Vec<String>,
        listing: Vec<String>,
    },
    ArchiveNotFound {
        id: String,
        found: Vec<String>,
    },
    TooFewStrands {
        found: u64,
        needed: u64,
        shortfall: Shortfall,
        diagnosis: Diagnosis,
    },
    Damaged(String),
    /// Of all archives, these were not restored; the first stands for them in the status.
    NotAll {
        restored: u64,
        listing: Vec<String>,
        first: Box<Failure>,
    },
}

impl Failure {
    pub(super) fn status(failure: Option<&Self>) -> Status {
        match failure {
            None => Status::Restored,
            Some(Self::NoArchive { .. } | Self::ArchiveNotFound { .. }) => Status::NoArchive,
            Some(Self::TooFewHeaders { .. } | Self::TooFewStrands { .. }) => Status::TooFewStrands,
            Some(Self::NewerFormat(_)) => Status::NewerFormat,
            Some(Self::SeveralArchives { .. }) => Status::SeveralArchives,
            Some(Self::Damaged(_)) => Status::Damaged,
            Some(Self::NotAll { first, .. }) => Self::status(Some(first)),
        }
    }

    pub(super) fn cause(&self) -> Cause {
        match self {
            Self::NoArchive { diagnosis, .. }
            | Self::TooFewHeaders { diagnosis, .. }
            | Self::TooFewStrands { diagnosis, .. } => diagnosis.cause,
            Self::ArchiveNotFound { .. } => Cause::NoArchive,
            Self::NewerFormat(_) => Cause::NewerFormat,
            Self::SeveralArchives { .. } => Cause::SeveralArchives,
            Self::Damaged(_) => Cause::Damaged,
            Self::NotAll { first, .. } => first.cause(),
        }
    }

    /// For an input that is no run, where nothing that was said about reads holds.
    pub(super) fn advise_instead(&mut self, advice: &str) {
        match self {
            Self::NoArchive { diagnosis, .. } | Self::TooFewHeaders { diagnosis, .. } => {
                diagnosis.advice = advice.to_owned()
            }
            Self::TooFewStrands { diagnosis, shortfall, .. } => {
                *diagnosis = Diagnosis { cause: Cause::MissingStrands, advice: advice.to_owned() };
                shortfall.reads = None;
            }
            Self::NotAll { first, .. } => first.advise_instead(advice),
            _ => {}
        }
    }

    pub(super) fn to_error(&self) -> Error {
        match self.clone() {
            Self::NoArchive { reads, diagnosis } => Error::NoArchive { reads, advice: diagnosis.advice },
            Self::TooFewHeaders { reads, found, diagnosis } => {
                Error::TooFewHeaders { reads, found, advice: diagnosis.advice }
            }
            Self::NewerFormat(version) => Error::NewerFormat { version },
            Self::SeveralArchives { ids, listing } => Error::SeveralArchives { ids, listing },
            Self::ArchiveNotFound { id, found } => Error::ArchiveNotFound { id, found },
            Self::TooFewStrands { found, needed, shortfall, diagnosis } => Error::TooFewStrands {
                found,
                needed,
                more_strands: shortfall.strands,
                more_reads: shortfall.reads,
                advice: diagnosis.advice,
            },
            Self::Damaged(reason) => Error::Damaged { reason },
            Self::NotAll { restored, listing, .. } => Error::NotAllRestored { restored, listing },
        }
    }
}
