//! Recognising strands whose archive's header is not known, to tell a poor run of an archive from no archive.

use std::collections::{BTreeMap, HashSet};

use super::hit::best_stretch;
use crate::Result;
use crate::dna::bases::reverse_complement;
use crate::dna::words::word_of;
use crate::format::strand::MAX_K;
use crate::reader::input::{Backlog, Status};

/// Only so many of the first reads are looked at, which bounds the cost of a failure's diagnosis.
pub const STRAY_SAMPLE: u32 = 4096;
/// Chance gives so many bases without a repeat once in 100 million. They tell also where a stretch runs on into an adapter.
const TELLING_RUN: usize = 60;

/// How many of the first reads have a long stretch without homopolymers, if they are as few as header strands are.
/// Pools of other codes have no such read, or nothing else.
pub fn header_look_alikes(backlog: &Backlog) -> Result<u64> {
    let is_look_alike = |read: &[u8]| {
        let stretch = best_stretch(read, 1);
        // A microsatellite has no homopolymer either, but only a few words.
        let words = read[stretch.span.clone()].windows(4).map(word_of);
        let mut runs = read[stretch.span.clone()].chunk_by(|a, b| (a ^ b) & 3 != 0);
        let has_few_repeats = stretch.repeats(1) < 0.03 || runs.any(|run| run.len() >= TELLING_RUN);
        stretch.score >= 1100 && has_few_repeats && words.collect::<HashSet<_>>().len() >= 32
    };
    let (sample, mut count) = (backlog.len().min(STRAY_SAMPLE), 0);
    backlog.for_each(
        0..sample,
        |_| true,
        |_, read, _| {
            count += u32::from(is_look_alike(read));
            Ok(())
        },
    )?;
    Ok(if ((sample / 700).max(3)..=sample * 2 / 5).contains(&count) { count.into() } else { 0 })
}

/// How many distinct strands the first reads hold, if they have the mark of data strands: one length and one
/// weight, which random sequences do not.
pub fn stray_strands(backlog: &Backlog) -> Result<u64> {
    let (mut middles, mut by_length) = (HashSet::new(), BTreeMap::<usize, Vec<Vec<u8>>>::new());
    let is_like_a_strand = |status: Status| (80..=2400).contains(&status.len());
    backlog.for_each(0..STRAY_SAMPLE, is_like_a_strand, |_, read, _| {
        let bases: Vec<u8> = read.iter().map(|symbol| symbol & 3).collect();
        let (middle, before) = (bases.len() / 2 - 12, middles.len());
        middles.extend([&bases, &reverse_complement(&bases)].map(|bases| bases[middle..][..24].to_vec()));
        if middles.len() > before {
            by_length.entry(bases.len()).or_default().push(bases);
        }
        Ok(())
    })?;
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
    Ok(if is_archive { strands.len() as u64 } else { 0 })
}
