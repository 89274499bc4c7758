//! A channel as JSON. Later releases may add fields, and raise the version only where an earlier one would be misled.

use serde::{Deserialize, Serialize};

use super::MOST_UNCOUNTED;
use super::tables::{Counts, Group, Sharing, Span, Tables, mean};

const FORMAT: &str = "strandpack-channel";
const VERSION: u64 = 1;
/// Far more than any channel takes.
pub(super) const MOST_BYTES: usize = 4 << 20;
pub(super) const NO_CHANNEL: &str =
    "this is no channel file; give the file that `strandpack measure -o` wrote";
/// The greatest count that a file may state, so that sums of counts cannot overflow.
const MOST_COUNT: u64 = 1 << 44;
/// The longest design that a file may state, so that a damaged one cannot make a simulation run for ever.
const MOST_BASES: usize = 30_000;

#[derive(Serialize, Deserialize)]
struct Label {
    format: String,
    version: u64,
}

/// One field a line.
pub(super) fn write(tables: &Tables) -> String {
    let label = Label { format: FORMAT.into(), version: VERSION };
    let fields = [serde_json::to_value(label), serde_json::to_value(tables)].into_iter().flatten();
    let lines = fields.filter_map(|fields| fields.as_object().cloned()).flatten();
    format!(
        "{{\n{}\n}}\n",
        lines.map(|(name, value)| format!("\"{name}\": {value}")).collect::<Vec<_>>().join(",\n")
    )
}

/// The error ends with the next step.
pub(super) fn parse(text: &[u8]) -> Result<Tables, String> {
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    let damaged = |why: String| {
        format!("the channel file is damaged ({why}); get a whole copy, or measure the run again")
    };
    let label = match serde_json::from_slice::<Label>(text) {
        Ok(label) if label.format == FORMAT => label,
        Err(error) if memchr::memmem::find(text, FORMAT.as_bytes()).is_some() => {
            return Err(damaged(error.to_string()));
        }
        _ => return Err(NO_CHANNEL.into()),
    };
    if label.version > VERSION {
        return Err(format!(
            "the channel file has version {}, newer than this program reads; upgrade strandpack",
            label.version
        ));
    }
    let tables: Tables = serde_json::from_slice(text).map_err(|error| damaged(error.to_string()))?;
    match impossible_field(&tables) {
        Some(name) => Err(damaged(format!("its field `{name}` is impossible"))),
        None => Ok(tables),
    }
}

fn impossible_field(tables: &Tables) -> Option<&'static str> {
    let Tables { length, covered, cycles, reversed, distinct, coverage, own, positions, contexts, .. } =
        tables;
    let is_span = |&Span(before, bases, after): &Span| (bases == 0) == (before == 0 && after == 0);
    let is_sharing = |Sharing(reads, sharers, apart, across): &Sharing| {
        let groups = || apart.iter().chain(across);
        let bursts: usize =
            groups().map(|&Group(_, bursts, times)| usize::from(bursts.max(1)) * usize::from(times)).sum();
        *reads > 0
            && sharers <= reads
            && groups().all(|group| (1..=*sharers).contains(&group.0))
            && bursts <= 16 * MOST_BASES
    };
    let depth = mean(coverage.iter().flat_map(|class| &class.reads));
    [
        ("length", (1..=MOST_BASES).contains(length)),
        ("covered", (1..=MOST_BASES).contains(covered) && covered * 1000 >= *length),
        (
            "cycles",
            cycles.is_none_or(|cycles| (1..=1_000_000).contains(&cycles))
                && (cycles.is_some() || !tables.paired),
        ),
        ("reversed", (0.0..=1.0).contains(reversed)),
        ("distinct", (0.0..=1.0).contains(distinct)),
        ("too_noisy", (0.0..=MOST_UNCOUNTED).contains(&tables.too_noisy)),
        ("ambiguous", (0.0..=MOST_UNCOUNTED).contains(&tables.ambiguous)),
        (
            "coverage",
            depth > 0.0
                && coverage.is_sorted_by(|a, b| a.gc < b.gc)
                && coverage.iter().all(|class| are_counts(&class.reads, |_| true) && class.reads.is_sorted()),
        ),
        ("spans", are_counts(&tables.spans, is_span)),
        ("sharing", are_counts(&tables.sharing, is_sharing)),
        (
            "own",
            !own.is_empty()
                && own.iter().all(|row| are_counts(row, |&bursts| bursts as usize <= 2 * MOST_BASES)),
        ),
        ("shared_bursts", tables.shared_bursts.is_empty() || are_counts(&tables.shared_bursts, |_| true)),
        ("own_bursts", tables.own_bursts.is_empty() || are_counts(&tables.own_bursts, |_| true)),
        ("positions", positions.iter().all(|rates| !rates.is_empty())),
        ("contexts", contexts.iter().all(|rates| rates.len() == 64)),
        ("substitutions", tables.substitutions.as_flattened().iter().all(|&count| count <= MOST_COUNT)),
    ]
    .into_iter()
    .find_map(|(name, is_possible)| (!is_possible).then_some(name))
}

fn are_counts<T>(counts: &Counts<T>, is_possible: impl Fn(&T) -> bool) -> bool {
    !counts.is_empty()
        && counts.iter().all(|(value, count)| (1..=MOST_COUNT).contains(count) && is_possible(value))
}
