//! What `unpack --watch` tells while it waits.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::HumanDuration;

use super::console::Console;
use crate::jobs::report::figures::{count, counted, share};
use crate::support::workers::lock;
use crate::{Standing, WatchOptions};

/// A line that says only that more reads have come waits for so long after the last.
const LEAST_INTERVAL: Duration = Duration::from_secs(30);

/// The warnings that a watch has given as they arose. Its report has them again.
#[derive(Clone, Default)]
pub(super) struct Warned(Arc<Mutex<Vec<String>>>);

impl Warned {
    pub(super) fn without(&self, warnings: &[String]) -> Vec<String> {
        warnings.iter().filter(|&warning| !lock(&self.0).contains(warning)).cloned().collect()
    }
}

pub(super) fn options(quiet_time: Option<Duration>, console: Console, warned: Warned) -> WatchOptions {
    let warn = move |warning: &str| {
        console.warn(&[warning.to_owned()]);
        lock(&warned.0).push(warning.to_owned());
    };
    let last: Mutex<Option<(u64, Instant)>> = Mutex::default();
    let tell = move |standing: Standing| {
        let mut last = lock(&last);
        if last.is_none_or(|(strands, when)| {
            strands != standing.strands_found || when.elapsed() >= LEAST_INTERVAL
        }) {
            console.note(&line(standing));
            *last = Some((standing.strands_found, Instant::now()));
        }
    };
    WatchOptions {
        quiet_time: quiet_time.unwrap_or(WatchOptions::default().quiet_time),
        on_standing: Some(Arc::new(tell)),
        on_warning: Some(Arc::new(warn)),
    }
}

/// The value of `--quiet-time`: seconds, or a number with the unit `s`, `m` or `h`.
pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let units = [("", 1.0), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)];
    let seconds = number.trim().parse::<f64>().ok().zip(units.into_iter().find(|(name, _)| *name == unit));
    seconds
        .and_then(|(number, (_, factor))| Duration::try_from_secs_f64(number * factor).ok())
        .ok_or("give a time such as 90s, 20m or 2h")
}

/// What is said before any read has come.
pub(super) fn greeting(paths: &[PathBuf], quiet_time: Duration) -> String {
    let more = if paths.len() > 1 { " and the others" } else { "" };
    let (first, quiet) = (paths[0].display(), HumanDuration(quiet_time));
    format!(
        "Watching {first}{more} until the data is back, the run has ended, or nothing has changed for {quiet}."
    )
}

fn line(standing: Standing) -> String {
    let Standing { strands_found: found, strands_needed: needed, .. } = standing;
    let strands = format!("{} of {} strands ({})", count(found), count(needed), share(found, needed));
    let state = match standing.reads_to_go {
        _ if standing.is_complete => "that is enough, and the run can be stopped".to_owned(),
        _ if needed == 0 => "no archive yet".to_owned(),
        Some(reads) => format!("{strands}, about {} to go", counted(reads, "read")),
        None => strands,
    };
    format!("{} so far: {state}.", counted(standing.reads, "read"))
}
