//! The report for a terminal.

use std::fmt;

use super::Report;
use super::figures::{count, counted, percent, share};
use super::section::Section;
use super::summary::Category;
use crate::support::printable::printable;

/// The most blocks that the text lists, so that it stays short.
const MOST_BLOCKS: usize = 10;
/// The most read files that the text names. The rest are counted.
const MOST_INPUTS: usize = 10;
/// The strand is cut into this many parts to show errors by position.
const STRETCHES: usize = 5;

/// The report as text. Names in it cannot steer a terminal. Warnings are left to the caller.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n  {}", self.verdict(), printable(&self.explanation()))?;
        let has_archive = self.archive.is_some();
        let sections = [
            self.shortfall_section(),
            self.pool_section(),
            self.per_archive_section(),
            self.archive_section(),
            self.inputs_section(),
            Some(outcome_section(self.reads_title(), &self.read_outcomes())),
            has_archive.then(|| outcome_section(self.strands_title(), &self.strand_outcomes())),
            has_archive.then(|| self.depth_section()),
            self.errors.as_ref().map(|errors| errors.section().rows(self.errors_by_stretch())),
            self.breakage_section(),
            has_archive.then(|| self.duplications_section()),
            (!self.blocks.is_empty()).then(|| self.blocks_section(MOST_BLOCKS)),
            self.files_section(),
        ];
        sections.iter().flatten().try_for_each(|section| write!(f, "\n{section}"))
    }
}

impl Report {
    fn inputs_section(&self) -> Option<Section> {
        let rows =
            self.inputs.iter().take(MOST_INPUTS).map(|input| (input.description(), input.path.clone()));
        let more = self.inputs.len().saturating_sub(MOST_INPUTS) as u64;
        let section = Section::new("Read files").rows(rows);
        let section =
            section.rows((more > 0).then(|| ("...", format!("and {}", counted(more, "other file")))));
        (!self.inputs.is_empty()).then_some(section)
    }

    fn errors_by_stretch(&self) -> Vec<(String, String)> {
        let positions = self.errors.as_ref().map_or(&[][..], |errors| &errors.by_position);
        let length = positions.len().div_ceil(STRETCHES).max(1);
        let row = |(index, stretch): (usize, &[[f64; 3]])| {
            let rate = stretch.iter().flatten().sum::<f64>() / stretch.len() as f64;
            (format!("bases {} to {}", index * length + 1, index * length + stretch.len()), percent(rate))
        };
        positions.chunks(length).enumerate().map(row).collect()
    }

    fn files_section(&self) -> Option<Section> {
        let rows = self.files.iter().map(|file| (file.description(), file.name()));
        (!self.files.is_empty()).then(|| Section::new(format!("Contents: {}", self.contents())).rows(rows))
    }
}

fn outcome_section(title: String, outcomes: &[Category]) -> Section {
    let total = outcomes.iter().map(|outcome| outcome.count).sum();
    let width = count(total).len();
    let value = |number| format!("{:>width$}  {:>7}", count(number), share(number, total));
    Section::new(title).rows(outcomes.iter().map(|outcome| (outcome.label, value(outcome.count))))
}
