//! Progress bars, one stage at a time.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressState, ProgressStyle};

use super::console::Console;
use crate::support::workers::lock;
use crate::{Progress, Resources, Stage};

/// The bar that is on the screen, with its stage.
type Shown = Mutex<Option<(Stage, ProgressBar)>>;

/// Takes its bar off the screen when it is dropped.
pub(super) struct ProgressBars(Arc<Shown>);

impl ProgressBars {
    /// Shows the progress of work done with `resources`, if a person is watching.
    pub(super) fn attach(resources: &mut Resources, console: Console) -> Self {
        let shown = Arc::new(Shown::default());
        let data_on_screen = console.stdout_has_data && io::stdout().is_terminal();
        if !console.quiet && io::stderr().is_terminal() && !data_on_screen {
            let shown = Arc::clone(&shown);
            resources.progress = Some(Arc::new(move |progress| advance(&shown, progress)));
        }
        Self(shown)
    }
}

impl Drop for ProgressBars {
    fn drop(&mut self) {
        clear(&mut lock(&self.0));
    }
}

fn clear(shown: &mut Option<(Stage, ProgressBar)>) {
    if let Some((_, bar)) = shown.take() {
        bar.finish_and_clear();
    }
}

fn advance(shown: &Shown, progress: Progress) {
    let Progress { stage, done, total } = progress;
    let mut shown = lock(shown);
    match &*shown {
        // Threads report a little out of order; a long way back is a new round.
        Some((current, bar)) if *current == stage && bar.length() == total && done >= bar.position() / 2 => {
            bar.set_position(done.max(bar.position()));
        }
        _ => {
            clear(&mut shown);
            *shown = Some((stage, new_bar(progress)));
        }
    }
}

fn new_bar(Progress { stage, done, total }: Progress) -> ProgressBar {
    let (name, amount) = match stage {
        Stage::Compressing => ("Compressing", "{decimal_bytes}, {decimal_bytes_per_sec}"),
        Stage::Encoding => ("Encoding", "{human_pos} strands, {rate}"),
        Stage::Reading => ("Reading", "{decimal_bytes}, {decimal_bytes_per_sec}"),
        Stage::Clustering => ("Clustering", "{elapsed} so far"),
        Stage::Assembling => ("Assembling", "{human_pos} reads, {rate}"),
        Stage::Revisiting => ("Revisiting", "{human_pos} reads, {rate}"),
        Stage::Simulating => ("Simulating", "{elapsed} so far"),
        Stage::Measuring => ("Measuring", "{elapsed} so far"),
        Stage::Searching => ("Searching", "{human_pos} clusters, {rate}"),
    };
    let template = match total {
        Some(_) => format!("{name:11} [{{bar:20}}] {{percent:>3}}% {amount}, {{eta}} left"),
        None => format!("{name:11} {{spinner}} {amount}"),
    };
    let rate = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        let _ = write!(out, "{}/s", HumanCount(state.per_sec() as u64));
    };
    let style = ProgressStyle::with_template(&template).expect("the templates above are valid");
    let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
    let bar = bar.with_style(style.with_key("rate", rate).progress_chars("=> ")).with_position(done);
    bar.tick();
    // What was done before the bar existed must not count towards its rate.
    bar.reset_eta();
    bar.enable_steady_tick(Duration::from_millis(150));
    bar
}
