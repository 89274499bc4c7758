//! Designs by their molecules and their GC content.

use std::collections::BTreeMap;

use super::measurement::{CoverageReport, GcCoverage};
use crate::dna::symbols::is_unknown;
use crate::lab::channel::{Counts, Coverage, mean};
use crate::lab::mapping::rounded;

/// A class of GC content has so many designs at least. Fewer would not show a thin tail.
const FEWEST_DESIGNS: u64 = 300;
/// Bounds the classes of GC content, each of which has a table in the channel's file.
const MOST_CLASSES: u64 = 8;
/// The depths at which the unread designs are forecast.
const DEPTHS: [f64; 10] = [1.0, 2.0, 3.0, 5.0, 10.0, 15.0, 20.0, 30.0, 50.0, 100.0];

/// The designs of a range of GC contents, in percent, by their molecules.
pub(super) struct Class {
    least_gc: u32,
    most_gc: u32,
    reads: Counts<u32>,
}

/// Sorts the designs, each given by its bases and its molecules, into classes of GC content.
pub(super) fn classes<'a>(designs: impl ExactSizeIterator<Item = (&'a [u8], u32)>) -> Vec<Class> {
    let (all, mut counts) = (designs.len() as u64, BTreeMap::<(u32, u32), u64>::new());
    for (bases, molecules) in designs {
        // A degenerate base counts as half a G or C.
        let halves: usize = bases
            .iter()
            .map(|&base| if is_unknown(base) { 1 } else { 2 * usize::from(matches!(base, 1 | 2)) })
            .sum();
        *counts
            .entry((((100 * halves + bases.len()) / (2 * bases.len())) as u32, rounded(molecules as usize)))
            .or_default() += 1;
    }
    let (least, mut classes, mut left, mut held) =
        (FEWEST_DESIGNS.max(all / MOST_CLASSES), Vec::<Class>::new(), all, 0);
    for ((gc, reads), designs) in counts {
        if classes.last().is_none_or(|last| last.most_gc < gc && held >= least && left >= least) {
            classes.push(Class { least_gc: gc, most_gc: gc, reads: Vec::new() });
            held = 0;
        }
        let last = classes.len() - 1;
        classes[last].most_gc = gc;
        classes[last].reads.push((reads, designs));
        (left, held) = (left - designs, held + designs);
    }
    classes.into_iter().map(|class| Class { reads: merged(class.reads.iter()), ..class }).collect()
}

fn merged<'a>(counts: impl Iterator<Item = &'a (u32, u64)>) -> Counts<u32> {
    let mut all = BTreeMap::new();
    counts.for_each(|&(reads, designs)| *all.entry(reads).or_default() += designs);
    all.into_iter().collect()
}

pub(super) fn tables(classes: &[Class]) -> Vec<Coverage> {
    classes
        .iter()
        .map(|class| Coverage { gc: f64::from(2 * class.most_gc + 1) / 200.0, reads: class.reads.clone() })
        .collect()
}

/// The mean over the designs of `of` their molecules.
fn mean_of(counts: &Counts<u32>, of: impl Fn(f64) -> f64) -> f64 {
    counts.iter().map(|&(reads, designs)| of(reads.into()) * designs as f64).sum::<f64>()
        / designs_in(counts) as f64
}

fn designs_in(counts: &Counts<u32>) -> u64 {
    counts.iter().map(|&(_, designs)| designs).sum()
}

/// The mean `depth` includes molecules that no design's count has.
pub(super) fn report(classes: &[Class], depth: f64) -> CoverageReport {
    let histogram = merged(classes.iter().flat_map(|class| &class.reads));
    let counted = mean(histogram.iter());
    let unread_at = |lower: f64| (lower, mean_of(&histogram, |reads| (1.0 - lower / depth).powf(reads)));
    let by_gc = |Class { least_gc, most_gc, reads }: &Class| GcCoverage {
        gc: [*least_gc, *most_gc],
        designs: designs_in(reads),
        mean: mean(reads.iter()) * depth / counted,
        unread: mean_of(reads, |reads| f64::from(reads == 0.0)),
    };
    CoverageReport {
        mean: depth,
        spread: mean_of(&histogram, |reads| (reads - counted).powi(2)).sqrt() / counted,
        unread_at_depth: DEPTHS.into_iter().filter(|&lower| lower < 0.95 * depth).map(unread_at).collect(),
        by_gc: classes.iter().map(by_gc).collect(),
        histogram,
    }
}
