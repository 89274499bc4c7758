//! Why a run did not restore the data, and what it would take.

use crate::Error;
use crate::archive::header::Reading;
use crate::recover::{Decoded, Findings, Found};
use crate::report::{Report, Shortfall, Status};

/// An archive with less than this share of another's header reads is taken for contamination.
const CONTAMINATION: u64 = 10;
/// Strands that have this many reads on average, where they have any, are not missing for lack of reads.
const SATURATED_DEPTH: f64 = 12.0;

/// The errors that come with a report. Unlike [`Error`], it can be given out more than once.
#[derive(Clone, Debug)]
pub(super) enum Failure {
    NoArchive { reads: u64 },
    TooFewHeaders { reads: u64, found: u64 },
    NewerFormat(u8),
    SeveralArchives(Vec<String>),
    ArchiveNotFound { id: String, found: Vec<String> },
    TooFewStrands { found: u64, needed: u64, shortfall: Shortfall },
    Damaged(String),
}

impl Failure {
    pub(super) fn status(failure: Option<&Self>) -> Status {
        match failure {
            None => Status::Restored,
            Some(Self::NoArchive { .. } | Self::ArchiveNotFound { .. }) => Status::NoArchive,
            Some(Self::TooFewHeaders { .. } | Self::TooFewStrands { .. }) => Status::TooFewStrands,
            Some(Self::NewerFormat(_)) => Status::NewerFormat,
            Some(Self::SeveralArchives(_)) => Status::SeveralArchives,
            Some(Self::Damaged(_)) => Status::Damaged,
        }
    }

    pub(super) fn to_error(&self) -> Error {
        match self.clone() {
            Self::NoArchive { reads } => Error::NoArchive { reads },
            Self::TooFewHeaders { reads, found } => Error::TooFewHeaders { reads, found },
            Self::NewerFormat(version) => Error::NewerFormat { version },
            Self::SeveralArchives(ids) => Error::SeveralArchives { ids },
            Self::ArchiveNotFound { id, found } => Error::ArchiveNotFound { id, found },
            Self::TooFewStrands { found, needed, shortfall } => Error::TooFewStrands {
                found,
                needed,
                more_strands: shortfall.strands,
                more_reads: shortfall.reads,
            },
            Self::Damaged(reason) => Error::Damaged { reason },
        }
    }
}

/// Adds the shortfall and any warning about other archives to `report`.
pub(super) fn judge(findings: &Findings, wanted: Option<&str>, report: &mut Report) -> Option<Failure> {
    let Some(decoded) = &findings.decoded else { return Some(without_archive(findings, wanted, report)) };
    let is_chosen = |found: &&Found| found.header() == Some(decoded.header);
    let support = findings.archives.iter().find(is_chosen).map_or(0, |found| found.support);
    for other in findings.archives.iter().filter(|found| !is_chosen(found) && wanted.is_none()) {
        match other.reading {
            Reading::Archive(_) if other.support * CONTAMINATION >= support => {
                return Some(Failure::SeveralArchives(report.archives.clone()));
            }
            Reading::Archive(header) => {
                report
                    .warnings
                    .push(format!("a few reads are of archive {}; --archive picks it", header.name()));
            }
            _ => report.warnings.push("some reads are of an archive that this release cannot read".into()),
        }
    }
    if decoded.blocks.iter().all(|block| block.is_solved) {
        return None;
    }
    let shortfall = *report.shortfall.insert(shortfall(decoded, report));
    Some(Failure::TooFewStrands {
        found: report.blocks.iter().map(|b| b.found).sum(),
        needed: report.strands.needed,
        shortfall,
    })
}

fn without_archive(findings: &Findings, wanted: Option<&str>, report: &Report) -> Failure {
    let reads = report.reads_total;
    let unreadable = findings.archives.iter().find_map(|found| match found.reading {
        Reading::Archive(_) => None,
        Reading::Newer { version } => Some(Failure::NewerFormat(version)),
        Reading::Impossible => Some(Failure::Damaged("its header describes no possible archive".into())),
    });
    match (wanted, unreadable) {
        (_, Some(failure)) => failure,
        (Some(id), _) if !report.archives.is_empty() => {
            Failure::ArchiveNotFound { id: id.into(), found: report.archives.clone() }
        }
        _ if findings.stray_strands > 0 => Failure::TooFewHeaders { reads, found: findings.stray_strands },
        _ => Failure::NoArchive { reads },
    }
}

/// Reads are taken to fall on strands at random, so the share of strands missed shrinks exponentially with them.
fn shortfall(decoded: &Decoded, report: &Report) -> Shortfall {
    let unsolved = || report.blocks.iter().filter(|block| !block.solved);
    let strands = unsolved().map(|block| (-block.margin).max(1) as u64).sum();
    let geometry = decoded.header.geometry;
    let slots = f64::from(geometry.data + geometry.parity);
    let found = unsolved().map(|block| block.found).min().unwrap_or(0) as f64;
    let enough = f64::from(geometry.data).max(found + 1.0) + slots.sqrt();
    let missed = |strands: f64| (1.0 - strands.clamp(0.5, slots - 0.25) / slots).ln();
    let more = (missed(enough) / missed(found) - 1.0).max(0.1) * report.reads_total as f64;

    let seen = (report.strands.total - report.depth.histogram.first().unwrap_or(&0)).max(1) as f64;
    let used = report.reads_total - report.reads.unused;
    let is_saturated = report.depth.mean * report.strands.total as f64 / seen >= SATURATED_DEPTH
        && used > report.reads.unused;
    let rounding = 10f64.powf((more.log10().floor() - 1.0).max(0.0));
    Shortfall { strands, reads: (!is_saturated).then_some(((more / rounding).ceil() * rounding) as u64) }
}
