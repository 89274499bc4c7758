//! The page's plots.

use maud::{Markup, html};

use super::chart::{Axis, Chart, WIDTH, path, rectangle, svg, text};
use crate::jobs::report::figures::{count, counted, quantile, signed};
use crate::jobs::report::summary::Category;
use crate::jobs::report::{BlockReport, BreakageReport};

/// Beyond this many, neighbouring blocks or positions are drawn as one.
const MOST_MARKS: usize = 200;
const ERROR_KINDS: [(&str, &str); 3] =
    [("substitutions", "blue"), ("insertions", "amber"), ("deletions", "violet")];

/// One stacked bar, with a mark at the number `needed`.
pub(crate) fn outcomes(outcomes: &[Category], needed: Option<u64>) -> Markup {
    let scale = WIDTH / outcomes.iter().map(|outcome| outcome.count).sum::<u64>().max(1) as f64;
    let mut marks = vec![rectangle((0.0, 18.0), (WIDTH, 26.0), "track", "none")];
    let mut left = 0.0;
    for outcome in outcomes.iter().filter(|outcome| outcome.count > 0) {
        let (width, tip) =
            (outcome.count as f64 * scale, format!("{}: {}", outcome.label, count(outcome.count)));
        marks.push(rectangle((left, 18.0), (width, 26.0), outcome.colour, &tip));
        left += width;
    }
    if let Some(needed) = needed {
        let x = (needed as f64 * scale).clamp(1.0, WIDTH - 1.0);
        marks.push(path("mark", &format!("M{x:.1} 3V48")));
        let (beside, anchor) = if x > WIDTH / 2.0 { (x - 5.0, "end") } else { (x + 5.0, "start") };
        marks.push(text(beside, 12.0, anchor, "needed"));
    }
    svg(50.0, "Shares by outcome", &marks)
}

/// Items by a whole number that each has. Those with 0 may have a colour of their own.
pub(crate) fn histogram(
    [across, up]: [&str; 2],
    counts: &[(u32, u64)],
    colour_of_none: Option<&str>,
) -> Markup {
    // A few very high values would squeeze the rest, so the last bar takes the tail.
    let last = (quantile(counts, 0.995) as usize).max(4);
    // Values from 100 on may be rounded to two digits.
    let is_rounded = last >= 100 && counts.iter().all(|&(value, _)| value < 100 || value % 10 == 0);
    let group = if is_rounded { 10usize.pow(last.ilog10() - 1) } else { last / MOST_MARKS + 1 };
    let mut bars = vec![0; last / group + 1];
    counts.iter().for_each(|&(value, items)| bars[(value as usize).min(last) / group] += items);
    let values = Axis::of_values(up, bars.iter().map(|&items| items as f64), 1.0);
    let mut chart = Chart::new(Axis::of_items(across, 0, bars.len() * group - 1), values);
    for (first, &items) in (0..).step_by(group).zip(&bars).filter(|(_, items)| **items > 0) {
        let upwards = if first + group > last {
            " or more".into()
        } else if group > 1 {
            format!(" to {}", first + group - 1)
        } else {
            String::new()
        };
        let colour = colour_of_none.filter(|_| first + group == 1).unwrap_or("blue");
        chart.bar(
            (first, first + group - 1),
            items as f64,
            colour,
            &format!("{across}: {first}{upwards}; {up}: {}", count(items)),
        );
    }
    chart.finish(&format!("A histogram of {up} by {across}"))
}

/// A bar for each label.
pub(crate) fn bars([across, up]: [&str; 2], values: impl Iterator<Item = (String, f64)>) -> Markup {
    let (labels, values): (Vec<String>, Vec<f64>) = values.unzip();
    let mut chart = Chart::new(
        Axis::of_labels(across, labels.clone()),
        Axis::of_values(up, values.iter().copied(), 0.001),
    );
    for (item, (label, value)) in labels.iter().zip(values).enumerate() {
        chart.bar((item, item), value, "blue", &format!("{label}: {value:.3}"));
    }
    chart.finish(&format!("{up}, by {across}"))
}

pub(crate) fn errors(by_position: &[[f64; 3]]) -> Markup {
    let group = by_position.len().div_ceil(MOST_MARKS).max(1);
    let points = |kind: usize| {
        by_position.chunks(group).enumerate().map(move |(index, rates)| {
            let mean = rates.iter().map(|rates| rates[kind]).sum::<f64>() / rates.len() as f64;
            ((index * group) as f64 + (rates.len() + 1) as f64 / 2.0, 100.0 * mean)
        })
    };
    let up = Axis::of_values("% of bases", (0..3).flat_map(points).map(|(_, rate)| rate), 0.01);
    let mut chart = Chart::new(Axis::of_items("position in the strand", 1, by_position.len()), up);
    for (kind, (_, colour)) in ERROR_KINDS.iter().enumerate() {
        chart.line(points(kind), colour);
    }
    chart.legend(&ERROR_KINDS);
    chart.finish("Error rates by position")
}

/// Fragments by their length, and their cover along the strand.
pub(super) fn breakage(breakage: &BreakageReport) -> Markup {
    let group = breakage.lengths.len().div_ceil(MOST_MARKS / 4).max(1);
    let bars = || breakage.lengths.chunks(group).map(|lengths| lengths.iter().sum::<u64>());
    let up = Axis::of_values("fragments", bars().map(|fragments| fragments as f64), 1.0);
    let mut lengths = Chart::new(Axis::of_items("strand bases covered", 0, bars().count() * group - 1), up);
    for (first, fragments) in (0..).step_by(group).zip(bars()).filter(|&(_, fragments)| fragments > 0) {
        let tip = format!("{first} to {} bases: {}", first + group - 1, counted(fragments, "fragment"));
        lengths.bar((first, first + group - 1), fragments as f64, "blue", &tip);
    }
    html! { (lengths.finish("Fragments by their length")) (cover(&breakage.cover)) }
}

pub(crate) fn cover(cover: &[f64]) -> Markup {
    let up = Axis::of_values("cover, over its mean", cover.iter().copied(), 0.1);
    let mut chart = Chart::new(Axis::of_items("position in the strand", 1, cover.len()), up);
    let points = (1..).map(f64::from).zip(cover.iter().copied());
    chart.line(points.step_by(cover.len().div_ceil(MOST_MARKS).max(1)), "blue");
    chart.finish("Cover along the strand")
}

pub(super) fn margins(blocks: &[BlockReport]) -> Markup {
    let group = blocks.len().div_ceil(MOST_MARKS).max(1);
    let up = Axis::of_values("strands to spare", blocks.iter().map(|block| block.margin as f64), 1.0);
    let title = if group == 1 { "block" } else { "block (each bar is the tightest of its group)" };
    let mut chart = Chart::new(Axis::of_items(title, 1, blocks.len()), up);
    for (first, blocks) in (1..).step_by(group).zip(blocks.chunks(group)) {
        let tightest = (first..).zip(blocks).min_by_key(|(_, block)| (block.solved, block.margin));
        let Some((number, block)) = tightest else { continue };
        let tip = format!("block {number}: {}", signed(block.margin));
        let colour = if block.solved { "green" } else { "red" };
        chart.bar((first, first + blocks.len() - 1), block.margin as f64, colour, &tip);
    }
    chart.finish("Each block's margin")
}
