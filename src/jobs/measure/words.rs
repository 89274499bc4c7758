//! A measurement in words, shared by the text and the web page.

use std::fmt;

use super::measurement::{ContextErrors, Measurement};
use crate::dna::bases::LETTERS;
use crate::jobs::report::figures::{count, counted, percent, quantile, share};
use crate::jobs::report::json::to_json;
use crate::jobs::report::section::Section;

/// The contexts that are named as the worst.
const WORST_CONTEXTS: usize = 3;

impl Measurement {
    /// The figures as one JSON object, with the fields of these types. [`Channel::to_json`](crate::Channel::to_json)
    /// gives the channel file.
    pub fn to_json(&self) -> String {
        to_json(self)
    }

    /// The run in one sentence.
    pub(crate) fn headline(&self) -> String {
        let errors = percent(self.errors.all());
        let (unread, unit) = (share(self.designs_unread, self.designs), self.unit());
        format!(
            "{:.1} {unit}s a design, {unread} of the designs unread, {errors} of the bases wrong",
            self.coverage.mean
        )
    }

    pub(super) fn unit(&self) -> &'static str {
        if self.molecules.paired > 0.5 { "pair" } else { "read" }
    }

    pub(super) fn run_section(&self) -> Section {
        let [shortest, longest] = self.design_lengths;
        let lengths =
            if shortest == longest { longest.to_string() } else { format!("{shortest} to {longest}") };
        let of = |part, whole| format!("{} ({})", count(part), share(part, whole));
        Section::new("Run")
            .row("designs", format!("{} of {lengths} nt", count(self.designs)))
            .row("designs unread", of(self.designs_unread, self.designs))
            .rows(
                (self.designs_ambiguous > 0)
                    .then(|| ("designs not told apart", of(self.designs_ambiguous, self.designs))),
            )
            .row("reads", count(self.reads_total))
            .row("reads assigned", of(self.reads_assigned, self.reads_total))
            .rows(
                (self.reads_ambiguous > 0)
                    .then(|| ("to several designs", of(self.reads_ambiguous, self.reads_total))),
            )
            .rows((self.reads_too_noisy > 0).then(|| {
                ("too noisy to assign", format!("about {}", of(self.reads_too_noisy, self.reads_total)))
            }))
    }

    pub(super) fn coverage_section(&self) -> Section {
        let [low, median, high] = [0.05, 0.5, 0.95].map(|share| quantile(&self.coverage.histogram, share));
        Section::new("Coverage")
            .row("mean", format!("{:.1} {}s a design", self.coverage.mean, self.unit()))
            .row("median", format!("{median}; nine designs in ten have {low} to {high}"))
            .row("spread", format!("{:.2} times the mean", self.coverage.spread))
    }

    pub(super) fn thinning_section(&self) -> Section {
        let lower = self
            .coverage
            .unread_at_depth
            .iter()
            .map(|(depth, unread)| (format!("at depth {depth}"), percent(*unread)));
        Section::new("Designs with no read")
            .rows(lower)
            .row("in this run", share(self.designs_unread, self.designs))
    }

    pub(super) fn gc_section(&self) -> Section {
        Section::new("Coverage by GC content").rows(self.coverage.by_gc.iter().map(|class| {
            let (designs, unread) = (counted(class.designs, "design"), percent(class.unread));
            (
                format!("{} to {} %", class.gc[0], class.gc[1]),
                format!("depth {:.1}, {unread} unread, of {designs}", class.mean),
            )
        }))
    }

    pub(super) fn errors_section(&self) -> Section {
        self.errors.section().rows((self.unknown > 0.0).then(|| ("read as N", percent(self.unknown))))
    }

    /// Each as `C→T`, with its share of the first base.
    pub(super) fn miscalls(&self) -> impl Iterator<Item = (String, f64)> {
        let pairs = (0..4).flat_map(|from| (0..4).map(move |to| (from, to))).filter(|(from, to)| from != to);
        pairs.map(|(from, to)| {
            (
                format!("{}→{}", char::from(LETTERS[from]), char::from(LETTERS[to])),
                self.substitutions[from][to],
            )
        })
    }

    pub(super) fn context_section(&self) -> Section {
        let rate = |context: &ContextErrors| context.substitution + context.insertion + context.deletion;
        let worst = |mut rates: Vec<(String, f64)>| {
            rates.sort_by(|a, b| b.1.total_cmp(&a.1));
            rates
                .iter()
                .take(WORST_CONTEXTS)
                .map(|(name, rate)| format!("{name} {}", percent(*rate)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let runs: Vec<String> = (1..)
            .zip(&self.homopolymers)
            .map(|(bases, rate)| format!("{bases}: {}", percent(*rate)))
            .collect();
        Section::new("Errors by context")
            .row("substitutions", worst(self.miscalls().collect()))
            .row(
                "worst three bases",
                worst(self.contexts.iter().map(|context| (context.bases.clone(), rate(context))).collect()),
            )
            .row("in homopolymers of", runs.join(", "))
    }

    pub(super) fn together_section(&self) -> Section {
        let errors = |least: u32| {
            self.bursts
                .iter()
                .filter(|burst| burst.0 >= least)
                .map(|&(errors, bursts)| u64::from(errors) * bursts)
                .sum()
        };
        Section::new("Errors that come together")
            .row("in bursts", format!("{} of the errors lie beside another", share(errors(2), errors(1))))
            .row(
                "shared",
                format!(
                    "{} of a read's errors are in another of its design too",
                    percent(self.shared.errors)
                ),
            )
            .row(
                "in most reads",
                format!(
                    "{} of the designs have such an error, which no depth removes",
                    percent(self.shared.designs)
                ),
            )
    }

    pub(super) fn quality_section(&self) -> Section {
        let by_errors = &self.molecules.by_errors;
        let exact = by_errors.first().filter(|first| first.0 == 0).map_or(0, |first| first.1);
        let [median, high, highest] = [0.5, 0.9, 0.99].map(|share| quantile(by_errors, share));
        Section::new(format!("Errors in a {}", self.unit()))
            .row("none", share(exact, self.molecules.count))
            .row("median", format!("{median}; one in ten has over {high}, one in a hundred over {highest}"))
    }

    pub(super) fn reads_section(&self) -> Section {
        let molecules = &self.molecules;
        let [low, median, high] = [0.05, 0.5, 0.95].map(|share| quantile(&molecules.read_lengths, share));
        Section::new("Reads")
            .row("length", format!("{median}; nine reads in ten have {low} to {high} bases"))
            .row("paired", percent(molecules.paired))
            .row("of the opposite strand", percent(molecules.reversed))
    }

    pub(super) fn breakage_section(&self) -> Section {
        Section::new("Breakage")
            .row("whole molecules", percent(self.molecules.whole))
            .row("breaks per base", format!("{:.4}", self.molecules.breaks_per_base))
    }
}

/// The figures as text. Warnings are left to the caller.
impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.run_section())?;
        let sections = [
            self.coverage_section(),
            self.thinning_section(),
            self.gc_section(),
            self.errors_section(),
            self.context_section(),
            self.together_section(),
            self.quality_section(),
            self.reads_section(),
            self.breakage_section(),
        ];
        sections.iter().try_for_each(|section| write!(f, "\n{section}"))
    }
}
