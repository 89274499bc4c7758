//! The report as one web page, with no script and nothing to fetch.

mod chart;
pub(crate) mod plots;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::figures::{count, counted, share};
use super::section::Section;
use super::summary::Category;
use super::{FileReport, InputReport, Report};
use crate::support::printable::printable;

const STYLE: &str = include_str!("style.css");
/// The most blocks that the page lists beside their plot.
const MOST_BLOCKS: usize = 4;
/// A browser is no use with a table of a million files.
const MOST_ROWS: usize = 1000;

/// The head of a page.
pub(crate) struct Page<'a> {
    pub(crate) title: &'a str,
    pub(crate) is_good: bool,
    pub(crate) verdict: &'static str,
    pub(crate) explanation: &'a str,
}

impl Page<'_> {
    pub(crate) fn with(self, cards: impl IntoIterator<Item = Option<Markup>>) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (printable(self.title)) }
                    style { (PreEscaped(STYLE)) }
                }
                body {
                    header class=(if self.is_good { "restored" } else { "failed" }) {
                        p { (printable(self.title)) }
                        h1 { (self.verdict) }
                        p.why { (printable(self.explanation)) }
                    }
                    main { @for card in cards.into_iter().flatten() { (card) "\n" } }
                    footer { "Written by strandpack " (env!("CARGO_PKG_VERSION")) }
                }
            }
        };
        page.into_string() + "\n"
    }
}

impl Report {
    /// The report as one self-contained HTML page with plots. Names in it stay text.
    pub fn to_html(&self) -> String {
        let title = match (&self.archive, self.per_archive.len()) {
            (_, archives @ 2..) => format!("strandpack report: {}", counted(archives as u64, "archive")),
            (Some(archive), _) => format!("strandpack report: archive {}", archive.id),
            (None, _) => "strandpack report".to_owned(),
        };
        let is_good = self.is_sound();
        Page { title: &title, is_good, verdict: self.verdict(), explanation: &self.explanation() }
            .with(self.cards())
    }

    fn cards(&self) -> [Option<Markup>; 13] {
        let has_archive = self.archive.is_some();
        let plain = |id, section: Section| plotted(id, section, html! {});
        let long = |id, section: Section| card(id, &section.title, html! { div.long { (facts(&section)) } });
        let needed = Some(self.strands.needed);
        [
            warnings_card(&self.warnings),
            self.shortfall_section().map(|section| plain("shortfall", section)),
            self.pool_section().map(|section| long("archives", section)),
            self.per_archive_section().map(|section| long("each", section)),
            Some(outcome_card("reads", &self.reads_title(), &self.read_outcomes(), None)),
            has_archive
                .then(|| outcome_card("strands", &self.strands_title(), &self.strand_outcomes(), needed)),
            has_archive.then(|| {
                plotted(
                    "depth",
                    self.depth_section(),
                    plots::histogram(["reads", "strands"], &self.depths(), Some("grey")),
                )
            }),
            self.errors
                .as_ref()
                .map(|errors| plotted("errors", errors.section(), plots::errors(&errors.by_position))),
            (self.breakage_section().zip(self.breakage.as_ref()))
                .map(|(section, breakage)| plotted("breakage", section, plots::breakage(breakage))),
            (!self.blocks.is_empty())
                .then(|| plotted("blocks", self.blocks_section(MOST_BLOCKS), plots::margins(&self.blocks))),
            self.archive_section().map(|section| {
                let duplications = self.duplications_section();
                let both = html! { (facts(&section)) h2 { (duplications.title) } (facts(&duplications)) };
                card("archive", &section.title, both)
            }),
            self.files_card(),
            inputs_card(&self.inputs),
        ]
    }

    fn files_card(&self) -> Option<Markup> {
        let mut files: Vec<&FileReport> = self.files.iter().collect();
        files.sort_by_key(|file| file.whole);
        let rows = files.iter().map(|file| (file.name(), file.description(), file.whole));
        (!files.is_empty()).then(|| card("files", &format!("Contents: {}", self.contents()), names(rows)))
    }
}

pub(crate) fn warnings_card(warnings: &[String]) -> Option<Markup> {
    (!warnings.is_empty()).then(|| card("warnings", "Warnings", list(warnings)))
}

pub(crate) fn inputs_card(inputs: &[InputReport]) -> Option<Markup> {
    let rows = inputs.iter().map(|input| (input.path.clone(), input.description(), true));
    (!inputs.is_empty()).then(|| card("inputs", "Read files", names(rows)))
}

pub(crate) fn plotted(id: &str, section: Section, plot: Markup) -> Markup {
    card(id, &section.title, html! { (plot) (facts(&section)) })
}

fn card(id: &str, title: &str, content: Markup) -> Markup {
    html! { section id=(id) { h2 { (printable(title)) } (content) } }
}

fn facts(section: &Section) -> Markup {
    html! {
        table { @for (label, value) in &section.rows { tr { th { (printable(label)) } td { (printable(value)) } } } }
    }
}

fn list(items: &[String]) -> Markup {
    html! {
        ul.long { @for item in items.iter().take(MOST_ROWS) { li { (printable(item)) } } }
        (left_out(items.len()))
    }
}

/// A table of names, each with a description and whether all is well with it.
fn names(rows: impl ExactSizeIterator<Item = (String, String, bool)>) -> Markup {
    let note = left_out(rows.len());
    html! {
        div.long { table {
            @for (name, description, is_well) in rows.take(MOST_ROWS) {
                tr class=[(!is_well).then_some("lost")] { td.name { (printable(&name)) } td.number { (description) } }
            }
        } }
        (note)
    }
}

fn left_out(rows: usize) -> Markup {
    html! { @if rows > MOST_ROWS { p { "The JSON report has " (counted((rows - MOST_ROWS) as u64, "more row")) "." } } }
}

fn outcome_card(id: &str, title: &str, outcomes: &[Category], needed: Option<u64>) -> Markup {
    let total = outcomes.iter().map(|outcome| outcome.count).sum();
    let content = html! {
        (plots::outcomes(outcomes, needed))
        table { @for outcome in outcomes { tr {
            th { i class=(outcome.colour) {} (outcome.label) }
            td.number { (count(outcome.count)) }
            td.number { (share(outcome.count, total)) }
        } } }
    };
    card(id, title, content)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobs::report::{ArchiveReport, BlockReport, ErrorRates, InputReport};

    #[test]
    fn every_string_from_outside_stays_text() {
        let hostile = || "<x a=\"'&\x1b>".to_owned();
        let archive =
            ArchiveReport { id: hostile(), before: hostile(), after: hostile(), ..Default::default() };
        for archive in [None, Some(archive)] {
            let report = Report {
                error: Some(hostile()),
                inputs: vec![InputReport { path: hostile(), ..Default::default() }],
                archives: vec![hostile() + "2"],
                archive,
                files: vec![FileReport { path: hostile(), ..Default::default() }],
                warnings: vec![hostile()],
                ..Default::default()
            };
            let page = report.to_html();
            assert!(page.contains("&lt;x a=&quot;'&amp;?&gt;") && !page.contains("<x"));
            assert!(!report.to_string().contains('\x1b'));
        }
    }

    #[test]
    fn a_large_archive_makes_a_small_page_that_shows_its_worst_block() {
        let mut blocks =
            vec![BlockReport { found: 900, needed: 800, margin: 100, wrong: 0, solved: true }; 4000];
        blocks[2717] = BlockReport { found: 793, margin: -7, solved: false, ..blocks[0] };
        let mut files = vec![FileReport { path: "a".into(), whole: true, ..Default::default() }; 50_000];
        files[49_999] = FileReport { path: "the lost one".into(), ..Default::default() };
        let page = Report { blocks, files, ..Default::default() }.to_html();
        assert!(page.len() < 150_000, "{}", page.len());
        assert_eq!(page.matches("<rect class=\"red\"").count(), 1);
        for expected in ["block 2718", "margin -7", "the lost one", "49,000 more rows"] {
            assert!(page.contains(expected), "{expected}");
        }
    }

    #[test]
    fn empty_data_gives_finite_coordinates() {
        for by_position in [vec![], vec![[0.0; 3]]] {
            let report = Report {
                archive: Some(ArchiveReport::default()),
                errors: Some(ErrorRates { by_position, ..Default::default() }),
                blocks: vec![BlockReport::default()],
                ..Default::default()
            };
            let page = report.to_html() + &report.to_string();
            assert!(!page.contains("NaN") && !page.contains("inf"), "{page}");
        }
    }
}
