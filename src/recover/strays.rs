//! Recognising data strands whose archive's header is not known, to tell too few strands from no archive.

use std::collections::{BTreeMap, HashSet};

use super::backlog::Backlog;
use crate::strand::MAX_K;
use crate::strand::bases::reverse_complement;

/// The first reads, which are all that is looked at.
pub(crate) const STRAY_SAMPLE: u32 = 4096;

/// How many distinct strands the first reads hold, if they have the mark of data strands: one length and one
/// weight, which random sequences do not.
pub(super) fn stray_strands(backlog: &Backlog) -> u64 {
    let (mut middles, mut by_length) = (HashSet::new(), BTreeMap::<usize, Vec<Vec<u8>>>::new());
    let reads = (0..backlog.len().min(STRAY_SAMPLE)).map(|read| backlog.symbols(read));
    for read in reads.filter(|read| (80..=2400).contains(&read.len())) {
        let bases: Vec<u8> = read.iter().map(|symbol| symbol & 3).collect();
        let (middle, before) = (bases.len() / 2 - 12, middles.len());
        middles.extend([&bases, &reverse_complement(&bases)].map(|bases| bases[middle..][..24].to_vec()));
        if middles.len() > before {
            by_length.entry(bases.len()).or_default().push(bases);
        }
    }
    let strands = by_length.into_values().max_by_key(Vec::len).unwrap_or_default();
    let share_one_weight = |k: usize| {
        let mut zeros: Vec<_> =
            strands.iter().map(|s| s.iter().zip(&s[k..]).filter(|(a, b)| a == b).count()).collect();
        zeros.sort_unstable();
        // Other codes ban repeats altogether. Primers and the first k bases blur the count a little.
        let most = zeros.len() * 4 / 5;
        zeros.windows(most).any(|window| window[0] >= 12 && window[most - 1] - window[0] <= 2 + k / 8)
    };
    // Reads of one amplicon share their weight too.
    let differences = |a: &[u8], b: &[u8]| a.iter().zip(b).filter(|(a, b)| a != b).count();
    let is_unrelated = |pair: &&[Vec<u8>]| {
        differences(&pair[0], &pair[1]).min(differences(&pair[0], &reverse_complement(&pair[1]))) * 3
            > pair[0].len()
    };
    let is_archive = strands.windows(2).filter(is_unrelated).count() >= (strands.len() * 3 / 4).max(9)
        && (1..=MAX_K / 4).any(share_one_weight);
    if is_archive { strands.len() as u64 } else { 0 }
}
