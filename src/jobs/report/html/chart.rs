//! An SVG chart with two linear axes.

use maud::{Markup, html};

use crate::jobs::report::figures::count;

pub(super) const WIDTH: f64 = 520.0;
const HEIGHT: f64 = 190.0;
const LEFT: f64 = 50.0;
const RIGHT: f64 = WIDTH - 14.0;
const TOP: f64 = 24.0;
const BOTTOM: f64 = HEIGHT - 36.0;
const WIDEST_BAR: f64 = 90.0;

pub(super) struct Axis {
    title: String,
    /// If there are any, they stand at the items in place of numbers.
    labels: Vec<String>,
    low: f64,
    high: f64,
    /// Between ticks.
    step: f64,
}

impl Axis {
    /// For the whole numbers `first..=last`, with room for a bar on each.
    pub(super) fn of_items(title: &str, first: usize, last: usize) -> Self {
        let (low, high) = (first as f64 - 0.5, last.max(first) as f64 + 0.5);
        Self {
            title: title.into(),
            labels: Vec::new(),
            low,
            high,
            step: round_step((high - low) / 8.0).max(1.0),
        }
    }

    /// For items from 0, each with a label.
    pub(super) fn of_labels(title: &str, labels: Vec<String>) -> Self {
        let axis = Self::of_items(title, 0, labels.len().saturating_sub(1));
        Self { labels, step: 1.0, ..axis }
    }

    /// From tick to tick, around zero and all `values`. Ticks are at least `finest` apart.
    pub(super) fn of_values(title: &str, values: impl Iterator<Item = f64>, finest: f64) -> Self {
        let (low, high) =
            values.fold((0.0f64, finest), |(low, high), value| (low.min(value), high.max(value)));
        let step = round_step((high - low) / 4.0).max(finest);
        Self {
            title: title.into(),
            labels: Vec::new(),
            low: (low / step).floor() * step,
            high: (high / step).ceil() * step,
            step,
        }
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let (first, last) = ((self.low / self.step - 1e-6).ceil(), (self.high / self.step + 1e-6).floor());
        let decimals = (-self.step.log10() - 1e-6).ceil().max(0.0) as usize;
        (first as i64..=last as i64).map(move |index| {
            let value = index as f64 * self.step;
            let label = match value.abs() {
                1e6.. => format!("{}M", value / 1e6),
                1e3.. if value > 0.0 => count(value as u64),
                _ => format!("{value:.decimals$}"),
            };
            (value, self.labels.get(index as usize).cloned().unwrap_or(label))
        })
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

/// The smallest of 1, 2 and 5 times a power of ten that is not below `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|factor| factor * power)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

pub(super) struct Chart {
    across: Axis,
    up: Axis,
    marks: Vec<Markup>,
}

impl Chart {
    pub(super) fn new(across: Axis, up: Axis) -> Self {
        let mut chart = Self { across, up, marks: Vec::new() };
        let mut marks = vec![text(0.0, 11.0, "start", &chart.up.title)];
        marks.push(text((LEFT + RIGHT) / 2.0, HEIGHT - 4.0, "middle", &chart.across.title));
        for (value, label) in chart.up.ticks() {
            let (y, class) = (chart.y(value), if value == 0.0 { "axis" } else { "grid" });
            marks.push(path(class, &format!("M{LEFT} {y:.1}H{RIGHT}")));
            marks.push(text(LEFT - 6.0, y + 4.0, "end", &label));
        }
        for (value, label) in chart.across.ticks() {
            marks.push(text(chart.x(value), BOTTOM + 15.0, "middle", &label));
        }
        chart.marks = marks;
        chart
    }

    fn x(&self, value: f64) -> f64 {
        LEFT + self.across.share(value) * (RIGHT - LEFT)
    }

    fn y(&self, value: f64) -> f64 {
        BOTTOM - self.up.share(value) * (BOTTOM - TOP)
    }

    /// One bar from zero, over the items `first..=last`. A value of zero still shows.
    pub(super) fn bar(&mut self, (first, last): (usize, usize), value: f64, colour: &str, tip: &str) {
        let (left, right) = (self.x(first as f64 - 0.5), self.x(last as f64 + 0.5));
        let width = ((right - left) * 0.85).clamp(1.0, WIDEST_BAR);
        let height = (self.y(value) - self.y(0.0)).abs().max(1.5);
        let top = if value < 0.0 { self.y(0.0) } else { self.y(0.0) - height };
        self.marks.push(rectangle(((left + right - width) / 2.0, top), (width, height), colour, tip));
    }

    pub(super) fn line(&mut self, points: impl Iterator<Item = (f64, f64)>, colour: &str) {
        let points: String = points.map(|(x, y)| format!("{:.1},{:.1} ", self.x(x), self.y(y))).collect();
        self.marks.push(html! { polyline class=(colour) points=(points) {} });
    }

    /// Names and colours, in the top right corner.
    pub(super) fn legend(&mut self, entries: &[(&str, &str)]) {
        let mut x = RIGHT;
        for (name, colour) in entries.iter().rev() {
            x -= 26.0 + 6.2 * name.len() as f64;
            self.marks.push(rectangle((x, 5.0), (12.0, 4.0), colour, name));
            self.marks.push(text(x + 16.0, 11.0, "start", name));
        }
    }

    pub(super) fn finish(self, description: &str) -> Markup {
        svg(HEIGHT, description, &self.marks)
    }
}

pub(super) fn svg(height: f64, description: &str, marks: &[Markup]) -> Markup {
    html! {
        svg viewBox={ "0 0 " (WIDTH) " " (height) } role="img" aria-label=(description) { @for mark in marks { (mark) } }
    }
}

pub(super) fn rectangle((x, y): (f64, f64), (width, height): (f64, f64), colour: &str, tip: &str) -> Markup {
    let [x, y, width, height] = [x, y, width, height].map(rounded);
    html! { rect class=(colour) x=(x) y=(y) width=(width) height=(height) { title { (tip) } } }
}

pub(super) fn path(class: &str, moves: &str) -> Markup {
    html! { path class=(class) d=(moves) {} }
}

pub(super) fn text(x: f64, y: f64, anchor: &str, label: &str) -> Markup {
    html! { text x=(rounded(x)) y=(rounded(y)) text-anchor=(anchor) { (label) } }
}

fn rounded(length: f64) -> String {
    format!("{length:.1}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> Vec<String> {
        axis.ticks().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(
            labels(Axis::of_values("", [-7.0, 130.0].into_iter(), 1.0)),
            ["-50", "0", "50", "100", "150"]
        );
        assert_eq!(labels(Axis::of_values("", [0.27].into_iter(), 0.01)), ["0.0", "0.1", "0.2", "0.3"]);
        assert_eq!(labels(Axis::of_values("", [0.0].into_iter(), 1.0)), ["0", "1"]);
        assert_eq!(labels(Axis::of_values("", [1.4e6].into_iter(), 1.0)), ["0", "500,000", "1M", "1.5M"]);
        assert_eq!(labels(Axis::of_items("", 1, 1)), ["1"]);
    }
}
