//! The error model that the search scores reads with, and how it is learned.

use super::profile::{ErrorProfile, QualityCounts};
use crate::dna::symbols::QUALITY_BINS;
use crate::support::simd::BAND;

/// The longest duplication that the search's band can follow. Longer ones are cut out of reads beforehand.
pub const MAX_BAND_DUPLICATION: usize = 6;

/// A pair hidden Markov model with two states: clean, and just after an error. Rates are for the clean one.
#[derive(Clone, Debug)]
pub struct ErrorModel {
    pub substitution: f32,
    pub insertion: f32,
    pub deletion: f32,
    /// Added to the insertion rate for a repeat of the last base.
    pub lengthening: f32,
    /// Added to the deletion rate for a repeat of the last base.
    pub shortening: f32,
    /// The length and rate of longer duplications.
    pub duplication: Option<(usize, f32)>,
    /// How many times likelier an error is just after another.
    pub burst: f32,
    /// For each quality bin, a factor on the rates of substitutions and insertions.
    pub wrong_by_quality: [f32; QUALITY_BINS],
    /// For each quality bin, a factor on the rate of deletions just before such a base.
    pub deletion_by_quality: [f32; QUALITY_BINS],
    /// The chance that a read has extra bases at an end.
    pub overhang: f32,
    /// Errors per base, in both states.
    pub error_rate: f32,
    lengths: Lengths,
}

impl ErrorModel {
    /// Fits a model to the counts. With nothing counted it is a middling channel of 3 % errors; counts soon outweigh
    /// that.
    pub fn learn(profile: &ErrorProfile, length: usize, k: usize) -> Self {
        const PRIOR_BASES: f64 = 300.0;
        let rate =
            |count: f64, of: f64, prior: f64| ((count + prior * PRIOR_BASES) / (of + PRIOR_BASES)).max(2e-4);
        let substitution = rate(profile.substitutions, profile.bases, 0.01);
        // A random base repeats one of its two neighbours 7 times in 16.
        let insertion = rate((profile.insertions - profile.lengthenings) * 16.0 / 9.0, profile.bases, 0.005);
        let lengthening = rate(profile.insertions - insertion * profile.bases, profile.bases, 0.003);
        let deletion = rate(profile.deletions - profile.shortenings, profile.bases - profile.run_bases, 0.01);
        let shortening = rate(profile.shortenings - deletion * profile.run_bases, profile.repeats, 0.005);
        let [gained, lost] = [insertion + lengthening, deletion + shortening / 4.0];
        let error_rate = (substitution + gained + lost).min(0.5);

        let after_error = ((profile.followers + 20.0 * (0.05 + error_rate)) / (profile.errors() + 20.0))
            .clamp(error_rate, 0.6);
        let when_clean = error_rate * (1.0 - after_error) / (1.0 - error_rate);
        let clean = |rate: f64| (rate * when_clean / error_rate) as f32;
        let factor = |count: f64, bases: f64, mean: f64| {
            ((count + 10.0) / (bases * mean + 10.0)).clamp(0.05, 50.0) as f32
        };
        let wrong = |bin: QualityCounts| factor(bin.wrong, bin.bases, substitution + gained);
        let deleted = |bin: QualityCounts| factor(bin.after_deletion, bin.bases, lost);
        let overhang = ((profile.overhangs + 1.0) / (2.0 * profile.reads + 50.0)).clamp(0.002, 0.6) as f32;
        let duplication = rate(profile.duplications, profile.bases, 0.002) as f32;
        let duplication = (2..=MAX_BAND_DUPLICATION).contains(&k).then_some((k, duplication));
        Self {
            substitution: clean(substitution),
            insertion: clean(insertion),
            deletion: clean(deletion),
            lengthening: clean(lengthening),
            shortening: clean(shortening),
            duplication,
            burst: (after_error / when_clean) as f32,
            wrong_by_quality: profile.by_quality.map(wrong),
            deletion_by_quality: profile.by_quality.map(deleted),
            overhang,
            error_rate: error_rate as f32,
            lengths: Lengths::new(
                length,
                [gained, lost].map(|rate| rate as f32),
                after_error as f32,
                duplication,
                overhang,
            ),
        }
    }

    /// The chance of no error in the clean state and after an error.
    pub fn accuracy(&self) -> (f32, f32) {
        let errors =
            self.substitution + self.insertion + self.lengthening + self.deletion + self.shortening / 4.0;
        ((1.0 - errors).max(0.3), (1.0 - self.burst * errors).max(0.2))
    }

    /// The chance that a read has `extra` bases beyond the strand at one end; fewer if negative.
    pub fn end_chance(&self, extra: isize) -> f32 {
        end_chance(self.overhang, extra)
    }

    /// For a read with `read_left` bases to go in lane 0, and one fewer in each further lane: the chance that
    /// `strand_left` bases give a read of that length.
    #[inline(always)]
    pub fn length_chances(&self, strand_left: usize, read_left: isize) -> &[f32; BAND] {
        let Lengths { reach, table } = &self.lengths;
        let width = 2 * reach + BAND;
        let column = (*reach as isize + strand_left as isize - read_left).clamp(0, 2 * *reach as isize);
        table[strand_left * width + column as usize..].first_chunk().unwrap_or(&[1.0; BAND])
    }
}

fn end_chance(overhang: f32, extra: isize) -> f32 {
    let tail = 0.3 * 0.7f32.powi(extra.unsigned_abs() as i32 - 1);
    match extra {
        0 => 1.0 - overhang,
        1.. => overhang * tail,
        _ => 0.003 * tail,
    }
}

/// The chance that so many strand bases give so many read bases. Rows are by strand bases left, and columns by how many
/// bases the read is short of that, from `-reach`.
#[derive(Clone, Debug)]
struct Lengths {
    reach: usize,
    table: Vec<f32>,
}

impl Lengths {
    fn new(
        length: usize,
        [gained, lost]: [f32; 2],
        again: f32,
        duplication: Option<(usize, f32)>,
        overhang: f32,
    ) -> Self {
        const FLOOR: f32 = 1e-9;
        let reach = 24 + length / 5;
        let width = 2 * reach + BAND;
        // Bursts of one, two and three, scaled to the same mean.
        let share = again * 0.5;
        let mean = 1.0 + 2.0 * share + 3.0 * share * share;
        let bursts = (1..=3).map(|size: isize| (size, share.powi(size as i32 - 1) / mean));
        let mut moves: Vec<_> =
            bursts.flat_map(|(size, part)| [(size, gained * part), (-size, lost * part)]).collect();
        moves.extend(duplication.map(|(k, rate)| (k as isize, rate)));
        moves.push((0, (1.0 - moves.iter().map(|(_, chance)| chance).sum::<f32>()).max(0.1)));

        let last = (0..width).map(|column| end_chance(overhang, reach as isize - column as isize).max(FLOOR));
        let mut table: Vec<f32> = last.collect();
        for row in 0..length {
            let mut next = vec![FLOOR / length as f32; width];
            for &(gain, chance) in &moves {
                let previous = &table[row * width..][gain.max(0) as usize..];
                next[(-gain).max(0) as usize..]
                    .iter_mut()
                    .zip(previous)
                    .for_each(|(to, from)| *to += chance * from);
            }
            table.extend(next);
        }
        Self { reach, table }
    }
}
