//! The thresholds as an SVG bar chart beside the peers' figures.

use std::fmt::Write;

use crate::rows::{Channel, ROWS, Row};

const BAR_START: f64 = 210.0;
const BAR_LENGTH: f64 = 400.0;

fn heading(row: &Row) -> &'static str {
    match row.channel {
        Channel::Errors { depth: 1.0 } | Channel::SingleReads => {
            "Highest error rate at one read a strand, % (more is better)"
        }
        Channel::Errors { .. } => "Highest error rate at 30 reads a strand, % (more is better)",
        Channel::Duplications => "Most duplications of 1 to 32 bases in a single read (more is better)",
        Channel::Loss => {
            "Most strands lost, at 0.5 % errors, % (more is better); the peer's D and E are ceilings"
        }
        Channel::Copies { .. } => "Fewest stored copies a strand (less is better)",
        Channel::WorstDepth | Channel::Traces { .. } => "Fewest reads a strand (less is better)",
        Channel::Breakage => "Most breaks per 100 bases (more is better)",
        Channel::Challenge { .. } => {
            "Most bits per base through the decay and photolithography challenges (more is better)"
        }
    }
}

/// `results` holds each row's name and threshold.
pub fn svg(results: &[(String, f64)]) -> Result<String, std::fmt::Error> {
    let mut bars: Vec<_> = ROWS
        .iter()
        .filter_map(|row| Some((row, results.iter().rfind(|(name, _)| name == row.name)?.1)))
        .collect();
    bars.sort_by_key(|(row, _)| ROWS.iter().position(|first| heading(first) == heading(row)));
    let (mut body, mut y) = (String::new(), 30.0);
    for panel in bars.chunk_by(|a, b| heading(a.0) == heading(b.0)) {
        let largest = panel.iter().map(|(row, level)| level.max(row.peer.unwrap_or(0.0))).fold(0.0, f64::max);
        writeln!(body, r#"<text x="10" y="{}" font-weight="bold">{}</text>"#, y + 18.0, heading(panel[0].0))?;
        y += 28.0;
        for (row, level) in panel {
            let density =
                row.density.map_or(format!("{} nt", row.length), |density| format!("{density} bit/nt"));
            let is_share =
                row.step > 0.0 && !matches!(row.channel, Channel::Challenge { .. } | Channel::Duplications);
            writeln!(
                body,
                r#"<text x="10" y="{}">{}: {}, {density}, {} kB</text>"#,
                y + 11.0,
                row.name,
                row.profile,
                (row.bytes + 500) / 1000
            )?;
            for (value, colour) in [(Some(*level), "#1f6feb"), (row.peer, "#9aa4af")] {
                let Some(value) = value else { continue };
                let (width, shown) =
                    (BAR_LENGTH * value / largest, if is_share { 100.0 * value } else { value });
                writeln!(
                    body,
                    r#"<rect x="{BAR_START}" y="{y}" width="{width:.1}" height="12" fill="{colour}"/>"#
                )?;
                writeln!(
                    body,
                    r#"<text x="{:.1}" y="{}">{}</text>"#,
                    BAR_START + width + 5.0,
                    y + 11.0,
                    (shown * 100.0).round() / 100.0
                )?;
                y += 14.0;
            }
            y += 7.0;
        }
    }
    let note =
        "Each row is an archive of its own, packed for that test. docs/recovery.md has all conditions.";
    writeln!(body, r#"<text x="10" y="{}">{note}</text>"#, y + 16.0)?;
    y += 26.0;
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="670" height="{y}" font-family="sans-serif" font-size="12">
<rect width="670" height="{y}" fill="white"/>
<rect x="210" y="10" width="12" height="12" fill="#1f6feb"/><text x="227" y="21">strandpack, simulated or replayed</text>
<rect x="450" y="10" width="12" height="12" fill="#9aa4af"/><text x="467" y="21">best peer, from the literature</text>
{body}</svg>
"##
    ))
}
