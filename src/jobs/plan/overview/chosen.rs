//! The options that `plan --for` chose, as a command.

use std::path::PathBuf;

use serde::Serialize;

use crate::jobs::report::figures::{counted, percent};
use crate::jobs::report::section::Section;
use crate::{OptionName, PackOptions, Recommendation};

/// The `recommendation` in the JSON of `strandpack plan`.
#[derive(Serialize)]
pub(crate) struct Chosen {
    /// The whole `pack` command, quoted for this system's shells.
    command: String,
    /// The command's options alone, for a program to put after its own inputs and output.
    arguments: Vec<String>,
    /// The options that were chosen, by their names in Python.
    options: serde_json::Map<String, serde_json::Value>,
    margin: f64,
    simulated_loss: f64,
    simulated_strands: u64,
    basis: Vec<(String, String)>,
    #[serde(skip)]
    safe_loss: f64,
}

impl Chosen {
    /// `kept` are the user's other options of `pack`. A plan for a size has no `inputs`.
    pub(crate) fn new(recommendation: &Recommendation, inputs: &[PathBuf], kept: Vec<String>) -> Self {
        let Recommendation { margin, simulated_loss, simulated_strands, .. } = *recommendation;
        let PackOptions { length, profile, guards, parity, oligos, format, .. } = recommendation.options;
        let chosen: [(OptionName, serde_json::Value); 4] = [
            (OptionName::Length, length.into()),
            (OptionName::Profile, profile.to_string().into()),
            (OptionName::Guards, guards.into()),
            oligos.map_or((OptionName::Parity, parity.into()), |oligos| (OptionName::Oligos, oligos.into())),
        ];
        let words = chosen.iter().filter(|(_, value)| !value.is_null()).flat_map(|(option, value)| {
            [option.flag().to_owned(), value.as_str().map_or_else(|| value.to_string(), str::to_owned)]
        });
        let arguments: Vec<String> = words.chain(kept).collect();
        let options = chosen.into_iter().map(|(option, value)| (option.keyword(), value)).collect();
        let mut words: Vec<String> = inputs.iter().map(|path| path.to_string_lossy().into_owned()).collect();
        words.extend(inputs.is_empty().then(|| "INPUT".to_owned()));
        words.extend(["-o".to_owned(), format!("order.{}", format.extension())]);
        let command = words
            .iter()
            .chain(&arguments)
            .fold("strandpack pack".to_owned(), |line, word| line + " " + &quoted(word));
        let (safe_loss, basis) = (recommendation.plan.total.safe_loss, recommendation.basis.clone());
        Self { command, arguments, options, margin, simulated_loss, simulated_strands, basis, safe_loss }
    }

    pub(super) fn section(&self) -> Section {
        let margin = match self.margin {
            0.0 => "none: the channel is simulated as it was given".to_owned(),
            margin => {
                format!("{} on the error rates, and again on the strands that are then lost", percent(margin))
            }
        };
        let (lost, sample) = (percent(self.simulated_loss), counted(self.simulated_strands, "strand"));
        Section::new("The cheapest archive found for this channel, by simulation")
            .row("command", &self.command)
            .row("margin", margin)
            .row(
                "strands lost",
                format!("{lost} of {sample}; it survives {}, 999 times in 1000", percent(self.safe_loss)),
            )
            .rows(self.basis.clone())
    }
}

/// A word as this system's shells take it. Of those on Windows, `cmd` knows only double quotes.
fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || r"-_./\:".contains(letter);
    match cfg!(windows) {
        true if word.chars().all(is_plain) => word.to_owned(),
        true => format!("\"{}\"", word.trim_end_matches('\\')),
        false => shlex::try_quote(word).unwrap_or_default().into_owned(),
    }
}
