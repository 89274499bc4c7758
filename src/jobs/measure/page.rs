//! A measurement as one web page.

use maud::html;

use super::measurement::Measurement;
use crate::jobs::report::html::{Page, inputs_card, plots, plotted, warnings_card};
use crate::jobs::report::summary::Category;

impl Measurement {
    /// The figures as one self-contained HTML page with plots. Names in it stay text.
    pub fn to_html(&self) -> String {
        let (coverage, molecules, unit) = (&self.coverage, &self.molecules, self.unit());
        let outcomes = [
            ("assigned", self.reads_assigned - self.reads_ambiguous, "blue"),
            ("of several designs", self.reads_ambiguous, "violet"),
            ("too noisy to assign", self.reads_too_noisy, "amber"),
            ("of no design", self.reads_total - self.reads_assigned - self.reads_too_noisy, "grey"),
        ]
        .map(|(label, count, colour)| Category { label, count, colour });
        let in_percent = |(label, share): (String, f64)| (label, 100.0 * share);
        let lower = coverage.unread_at_depth.iter().map(|(depth, unread)| (depth.to_string(), *unread));
        let unread = lower
            .chain([("this run".into(), self.designs_unread as f64 / self.designs as f64)])
            .map(in_percent);
        let by_gc =
            coverage.by_gc.iter().map(|class| (format!("{}-{}", class.gc[0], class.gc[1]), class.mean));
        let runs = (1..)
            .zip(&self.homopolymers)
            .map(|(bases, rate): (u32, _)| (bases.to_string(), *rate))
            .map(in_percent);
        let contexts = html! {
            (plots::bars(["a base, and what it was read as", "% of the base"], self.miscalls().map(in_percent)))
            (plots::bars(["bases in the homopolymer", "errors, % of bases"], runs))
        };
        let cards = [
            warnings_card(&self.warnings),
            Some(plotted("run", self.run_section(), plots::outcomes(&outcomes, None))),
            Some(plotted(
                "coverage",
                self.coverage_section(),
                plots::histogram([&format!("{unit}s"), "designs"], &coverage.histogram, Some("grey")),
            )),
            Some(plotted(
                "unread",
                self.thinning_section(),
                plots::bars(["mean depth", "% of designs"], unread),
            )),
            Some(plotted("gc", self.gc_section(), plots::bars(["G and C, %", "mean depth"], by_gc))),
            Some(plotted("errors", self.errors_section(), plots::errors(&self.errors.by_position))),
            Some(plotted(
                "quality",
                self.quality_section(),
                plots::histogram(["errors", &format!("{unit}s")], &molecules.by_errors, Some("green")),
            )),
            Some(plotted("contexts", self.context_section(), contexts)),
            Some(plotted(
                "bursts",
                self.together_section(),
                plots::histogram(["errors side by side", "bursts"], &self.bursts, None),
            )),
            Some(plotted(
                "lengths",
                self.reads_section(),
                plots::histogram(["bases", "reads"], &molecules.read_lengths, None),
            )),
            Some(plotted("breakage", self.breakage_section(), plots::cover(&molecules.cover))),
            inputs_card(&self.inputs),
        ];
        let page = Page {
            title: "strandpack measurement",
            is_good: true,
            verdict: "What this run did to its pool",
            explanation: &self.headline(),
        };
        page.with(cards)
    }
}
