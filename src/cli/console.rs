//! Messages on standard error, and where a JSON object goes.

use std::fmt::Display;
use std::io::{self, Write};

use clap::Args;
use serde::Serialize;

use crate::jobs::output;
use crate::jobs::report::json::to_json;
use crate::support::printable::printable;
use crate::{Error, Result};

/// What a command says besides its data.
#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Messages")]
pub(super) struct Console {
    /// Print no summary and no progress, only warnings and errors
    #[arg(short, long)]
    pub(super) quiet: bool,
    /// Print the result as one JSON object (on standard error if standard output carries data)
    #[arg(long)]
    pub(super) json: bool,
    #[arg(skip)]
    pub(super) stdout_has_data: bool,
}

impl Console {
    pub(super) fn beside_data(self, stdout_has_data: bool) -> Self {
        Self { stdout_has_data, ..self }
    }

    /// Whether standard error has the JSON object. It then has nothing else, so that it can be parsed.
    fn stderr_has_json(self) -> bool {
        self.json && self.stdout_has_data
    }

    pub(super) fn note(self, text: &str) {
        if !self.quiet && !self.stderr_has_json() {
            line(text);
        }
    }

    pub(super) fn warn(self, warnings: &[String]) {
        if !self.stderr_has_json() {
            warnings.iter().for_each(|warning| labelled("warning", warning));
        }
    }

    /// Prints a command's main result, in words or as JSON.
    pub(super) fn text_or_object(self, value: &(impl Serialize + Display)) -> Result<()> {
        if self.json { self.object(value) } else { output::print(value.to_string()) }
    }

    /// Prints `value` if JSON was asked for.
    pub(super) fn object(self, value: &impl Serialize) -> Result<()> {
        if self.stderr_has_json() {
            to_stderr(&to_json(value));
        } else if self.json {
            output::print(to_json(value))?;
        }
        Ok(())
    }
}

/// An error that lists archives gives each a line. Any other is one line, whatever names are in it.
pub(super) fn error(error: &Error) {
    match error {
        Error::SeveralArchives { .. } | Error::NotAllRestored { .. } => {
            format!("error: {error}").lines().for_each(line)
        }
        _ => labelled("error", &error.to_string()),
    }
}

pub(super) fn labelled(label: &str, text: &str) {
    line(&format!("{label}: {text}"));
}

/// Prints `text` as one line, whatever names are in it.
fn line(text: &str) {
    to_stderr(&(printable(text) + "\n"));
}

fn to_stderr(text: &str) {
    // With standard error closed there is nobody to tell, and the work still counts.
    let _ = io::stderr().write_all(text.as_bytes());
}
