//! Plots the redundancy of our codes against n, beside both bounds of Theorem 4.
//!
//! `cargo run --example plot_redundancy > docs/redundancy.svg`

use strandpack::code::Bounds;

const Q: usize = 4;
const SHORTEST: f64 = 32.0;
const OCTAVES: f64 = 6.0;
const POINTS_PER_OCTAVE: f64 = 12.0;

/// t, the bits at the foot of its axis, and the bits in each of its rows.
const PANELS: [(usize, f64, f64); 3] = [(1, 2.0, 2.0), (2, 6.0, 3.0), (4, 10.0, 5.0)];
const ROWS: u32 = 8;
const PANEL_WIDTH: f64 = 250.0;
const PANEL_HEIGHT: f64 = 300.0;
const PANEL_TOP: f64 = 64.0;

struct Curve {
    label: &'static str,
    style: &'static str,
    size_log2: fn(&Bounds) -> Option<f64>,
}

const CURVES: [Curve; 5] = [
    Curve {
        label: "embedded, one weight",
        style: r##"stroke="#d55e00""##,
        size_log2: |bounds| listed(bounds, "embedded"),
    },
    Curve {
        label: "embedded union",
        style: r##"stroke="#0072b2""##,
        size_log2: |bounds| listed(bounds, "embedded_union"),
    },
    Curve {
        label: "literal union",
        style: r##"stroke="#009e73" stroke-width="3""##,
        size_log2: |bounds| listed(bounds, "literal_union"),
    },
    Curve {
        label: "lower bound on size",
        style: r##"stroke="#222" stroke-dasharray="6 4""##,
        size_log2: |bounds| Some(bounds.lower_log2),
    },
    Curve {
        label: "upper bound on size",
        style: r##"stroke="#222" stroke-dasharray="1.5 3""##,
        size_log2: |bounds| Some(bounds.upper_log2),
    },
];

fn listed(bounds: &Bounds, name: &str) -> Option<f64> {
    bounds.codes.iter().find(|code| code.name == name)?.log2
}

fn text(x: f64, y: f64, anchor: &str, content: impl std::fmt::Display) {
    println!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{content}</text>"#);
}

fn line(points: impl IntoIterator<Item = (f64, f64)>, style: &str) {
    let points: Vec<String> = points.into_iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    if points.len() > 1 {
        println!(r#"<polyline fill="none" {style} points="{}"/>"#, points.join(" "));
    }
}

fn panel(left: f64, t: usize, lowest_bits: f64, row_bits: f64) -> strandpack::Result<()> {
    const GRID: &str = r##"stroke="#ddd" stroke-width="1""##;
    let bottom = PANEL_TOP + PANEL_HEIGHT;
    let x = |n: f64| left + (n / SHORTEST).log2() / OCTAVES * PANEL_WIDTH;
    let y = |bits: f64| bottom - (bits - lowest_bits) / (row_bits * f64::from(ROWS)) * PANEL_HEIGHT;
    text(left + PANEL_WIDTH / 2.0, PANEL_TOP - 10.0, "middle", format!("t = {t}"));
    text(left + PANEL_WIDTH / 2.0, bottom + 36.0, "middle", "length n");
    for n in (0..=OCTAVES as i32).map(|octave| SHORTEST * 2f64.powi(octave)) {
        line([(x(n), PANEL_TOP), (x(n), bottom)], GRID);
        text(x(n), bottom + 17.0, "middle", n);
    }
    for bits in (0..=ROWS).map(|row| lowest_bits + row_bits * f64::from(row)) {
        line([(left, y(bits)), (left + PANEL_WIDTH, y(bits))], GRID);
        text(left - 7.0, y(bits) + 4.0, "end", bits);
    }

    let steps = 0..=(OCTAVES * POINTS_PER_OCTAVE) as u32;
    let lengths =
        steps.map(|step| (SHORTEST * (f64::from(step) / POINTS_PER_OCTAVE).exp2()).round() as usize);
    let all_bounds = lengths.map(|n| Bounds::new(Q, n, t, 1)).collect::<Result<Vec<_>, _>>()?;
    for curve in &CURVES {
        let point = |bounds: &Bounds| {
            let n = bounds.n as f64;
            Some((x(n), y(n * (Q as f64).log2() - (curve.size_log2)(bounds)?)))
        };
        line(all_bounds.iter().filter_map(point), curve.style);
    }
    Ok(())
}

fn main() -> strandpack::Result<()> {
    println!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 920 450" font-family="sans-serif" font-size="13" stroke-width="1.6">"#
    );
    println!(r#"<rect width="920" height="450" fill="white"/>"#);
    text(460.0, 24.0, "middle", format!("Redundancy in bits for q = {Q}, k = 1 (lower is better)"));
    for (index, (t, lowest_bits, row_bits)) in PANELS.into_iter().enumerate() {
        panel(44.0 + 300.0 * index as f64, t, lowest_bits, row_bits)?;
    }
    let mut left = 34.0;
    for curve in &CURVES {
        line([(left, 428.0), (left + 26.0, 428.0)], curve.style);
        text(left + 32.0, 432.0, "start", curve.label);
        left += 54.0 + 7.0 * curve.label.len() as f64;
    }
    println!("</svg>");
    Ok(())
}
