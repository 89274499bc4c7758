//! Whether MinKNOW has finished the runs in view, by the names that it gives its files.
//!
//! A run has the folder `DATE_TIME_DEVICE_FLOWCELL_PROTOCOL/`. It writes `fastq_pass/FLOWCELL_pass_ALIAS_PROTOCOL_RUN_0.fastq.gz`
//! and the like, and `final_summary_FLOWCELL_PROTOCOL_RUN.txt` beside `fastq_pass/` when all its reads are written. Only those
//! places in a name hold ids: a sample, an alias or an experiment is the user's to name. Several runs may share a folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::io::reads::files::list_folder;

/// A run that ended so long before the watch began is not what the user is waiting for.
const EARLIER: Duration = Duration::from_secs(600);
/// The hexadecimal digits of the short ids of a protocol and of a run.
const ID_DIGITS: usize = 8;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Runs {
    /// Some run has no final summary yet, or there are no reads.
    Going,
    /// All had ended well before the watch began.
    Earlier,
    Over,
}

/// A file or folder in view.
pub(super) struct Sign<'a> {
    pub path: &'a Path,
    /// `None` for a folder.
    pub modified: Option<SystemTime>,
    pub has_reads: bool,
}

/// The short ids of the protocol and the run, if the name is one that MinKNOW gives.
fn ids(path: &Path) -> Vec<&str> {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let words: Vec<&str> = name.split(['_', '.']).collect();
    let is_number = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let is_id = |word: &&&str| {
        word.len() >= ID_DIGITS && word.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
    };
    let batch = words.iter().rposition(|word| is_number(word) && word.len() < ID_DIGITS);
    let (up_to_ids, most) = match (&words[..], batch) {
        (["final", "summary", _flow_cell, rest @ .., "txt"], _) => (rest, 2),
        ([date, time, _, .., _], _)
            if !name.contains('.')
                && [(date, 8), (time, 4)]
                    .iter()
                    .all(|(word, digits)| is_number(word) && word.len() == *digits) =>
        {
            (&words[..], 1)
        }
        (_, Some(batch)) if name.contains('.') => (&words[..batch], 2),
        _ => return Vec::new(),
    };
    let ids: Vec<&str> =
        up_to_ids.iter().rev().take(most).take_while(is_id).map(|word| &word[..ID_DIGITS]).collect();
    // Older releases put only the run's id in the name of a read file.
    let is_of_minknow =
        most == ids.len() || is_summary(path) || words.iter().any(|word| ["pass", "fail"].contains(word));
    if is_of_minknow { ids } else { Vec::new() }
}

fn starts_with(path: &Path, starts: &[&str]) -> bool {
    path.file_name().is_some_and(|name| starts.iter().any(|start| name.to_string_lossy().starts_with(start)))
}

fn is_summary(path: &Path) -> bool {
    starts_with(path, &["final_summary"]) && path.extension().is_some_and(|extension| extension == "txt")
}

fn is_read_folder(path: &Path) -> bool {
    starts_with(path, &["fastq_", "bam_"])
}

/// The run's own files, where `named` is its `fastq_pass/` or something in that. Each is given as if it were in `named`.
pub(super) fn beside(named: &Path) -> Vec<(PathBuf, Option<SystemTime>)> {
    let real = fs::canonicalize(named).unwrap_or_default();
    let run = real
        .ancestors()
        .take(3)
        .find(|folder| is_read_folder(folder) && folder.is_dir())
        .and_then(Path::parent);
    let stamped = |path: &PathBuf| {
        let metadata = fs::metadata(path).ok().filter(|metadata| metadata.is_file())?;
        Some((named.join(path.file_name()?), metadata.modified().ok()))
    };
    run.and_then(|run| list_folder(run).ok()).unwrap_or_default().iter().filter_map(stamped).collect()
}

impl Runs {
    pub(super) fn of(signs: &[Sign], start: SystemTime) -> Self {
        let summaries: Vec<&Sign> = signs.iter().filter(|sign| is_summary(sign.path)).collect();
        let ends = |summary: &Sign, sign: &Sign| {
            let (own, other) = (ids(summary.path), ids(sign.path));
            let is_of_run = match own.is_empty() || other.is_empty() {
                true => !sign.has_reads || sign.modified <= summary.modified,
                false => own.iter().any(|id| other.contains(id)),
            };
            is_of_run && summary.path.parent().is_some_and(|folder| sign.path.starts_with(folder))
        };
        let shows_run = |sign: &&Sign| match sign.modified {
            None => is_read_folder(sign.path) || !ids(sign.path).is_empty(),
            Some(_) => sign.has_reads,
        };
        let has_ended = |sign: &Sign| summaries.iter().any(|summary| ends(summary, sign));
        if !signs.iter().any(|sign| sign.has_reads) || !signs.iter().filter(shows_run).all(has_ended) {
            return Self::Going;
        }
        let is_earlier =
            |summary: &&Sign| summary.modified.is_some_and(|modified| modified + EARLIER < start);
        if summaries.iter().all(is_earlier) { Self::Earlier } else { Self::Over }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each file with its age in minutes. One that ends in a slash is a folder.
    fn judged(files: &[(&str, u64)]) -> Runs {
        let now = SystemTime::now();
        let signs = files.iter().map(|&(name, age)| Sign {
            path: Path::new(name),
            modified: (!name.ends_with('/')).then(|| now - Duration::from_secs(60 * age)),
            has_reads: name.ends_with(".fastq"),
        });
        Runs::of(&signs.collect::<Vec<_>>(), now)
    }

    #[test]
    fn a_final_summary_ends_only_its_own_run() {
        let first = [
            ("s/fastq_pass/F1_pass_aaaaaaa1_bbbbbbb1_0.fastq", 9),
            ("s/final_summary_F1_aaaaaaa1_bbbbbbb1.txt", 8),
        ];
        let with = |more: &[(&str, u64)]| judged(&[&first, more].concat());
        let second = ("s/fastq_pass/F1_pass_aaaaaaa2_bbbbbbb2_0.fastq", 9);
        assert_eq!([with(&[]), judged(&first[1..]), with(&[second])], [Runs::Over, Runs::Going, Runs::Going]);
        assert_eq!(with(&[second, ("s/final_summary_F1_aaaaaaa2_bbbbbbb2.txt", 0)]), Runs::Over);
        for sign in ["20260101_0900_X1_F1_aaaaaaa2/", "t/fastq_pass/", "s/F1_pass_bbbbbbb2_0.fastq"] {
            assert_eq!(with(&[(sign, 9)]), Runs::Going, "{sign}");
        }
        for no_sign in [
            "sp_6380a695/",
            "s/fastq_pass/lims_10482231/",
            "s/fastq_pass/F1_pass_lims_10482231_aaaaaaa1_bbbbbbb1_12.fastq",
            "s/extra_10482231_1.fastq",
            "sample_sheet_of_the_user.csv",
            "s/sample_sheet_F1_20260101_0900_aaaaaaa2.csv",
        ] {
            assert_eq!(with(&[(no_sign, 9)]), Runs::Over, "{no_sign}");
        }
    }

    #[test]
    fn with_no_ids_the_times_tell_and_an_old_summary_is_of_an_earlier_run() {
        let with_ages =
            |reads, summary| judged(&[("r/reads_20260101.fastq", reads), ("r/final_summary.txt", summary)]);
        assert_eq!(
            [with_ages(2, 1), with_ages(1, 2), with_ages(90, 60)],
            [Runs::Over, Runs::Going, Runs::Earlier]
        );
    }
}
