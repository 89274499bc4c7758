//! Whether MinKNOW has finished the runs in view, by the names that it gives its files.
//!
//! A run writes `fastq_pass/FLOWCELL_pass_PROTOCOL_RUN_0.fastq.gz` and the like, a sample sheet when it starts, and
//! `final_summary_FLOWCELL_PROTOCOL_RUN.txt` beside `fastq_pass/` when all else is written. Several runs may share a folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::seqio::files::list_folder;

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

/// The ids in a name. A date looks like one too.
fn ids(path: &Path) -> Vec<&str> {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let is_hex = |word: &&str| word.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
    let is_date = |word: &str| word.starts_with("20") && word.bytes().all(|byte| byte.is_ascii_digit());
    name.split(['_', '.'])
        .filter(is_hex)
        .filter(|word| !is_date(word))
        .filter_map(|word| word.get(..ID_DIGITS))
        .collect()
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
            Some(_) => sign.has_reads || starts_with(sign.path, &["sample_sheet"]),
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
        for sign in
            ["s/sample_sheet_F1_20260101_0900_aaaaaaa2.csv", "20260101_0900_X1_F1_aaaaaaa2/", "t/fastq_pass/"]
        {
            assert_eq!(with(&[(sign, 1)]), Runs::Going, "{sign}");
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
