//! The options that `plan --for` chose, as a command.

use serde::Serialize;

use crate::jobs::report::figures::{counted, percent};
use crate::jobs::report::section::Section;
use crate::{PackOptions, Recommendation};

#[derive(Serialize)]
pub(crate) struct Chosen {
    /// A line for a POSIX shell.
    command: String,
    /// Its options alone, for a program to put after its own inputs and output.
    arguments: Vec<String>,
    /// Those of them that were chosen, by name.
    options: serde_json::Value,
    margin: f64,
    simulated_loss: f64,
    simulated_strands: u64,
    basis: Vec<(String, String)>,
    #[serde(skip)]
    safe_loss: f64,
}

impl Chosen {
    /// `kept` are the user's other options of `pack`.
    pub(crate) fn new(recommendation: &Recommendation, inputs: &[String], kept: Vec<String>) -> Self {
        let Recommendation { margin, simulated_loss, simulated_strands, .. } = *recommendation;
        let PackOptions { length, profile, guards, parity, oligos, .. } = recommendation.options;
        let (amount, value) =
            oligos.map_or(("parity", serde_json::json!(parity)), |oligos| ("oligos", oligos.into()));
        let options = serde_json::json!({"length": length, "profile": profile.to_string(), "guards": guards, amount: value});
        let guards = guards.map(|guards| format!(" --guards {guards}")).unwrap_or_default();
        let chosen = format!("--length {length} --profile {profile}{guards} --{amount} {value}");
        let arguments: Vec<String> = chosen.split(' ').map(str::to_owned).chain(kept).collect();
        let output = ["-o", "order.fasta"].map(str::to_owned);
        let words = inputs.iter().chain(&output).chain(&arguments).map(String::as_str);
        let command = format!("strandpack pack {}", words.map(quoted).collect::<Vec<_>>().join(" "));
        let safe_loss = recommendation.plan.total.safe_loss;
        let basis = recommendation.basis.clone();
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
