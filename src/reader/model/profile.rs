//! Counts of the errors in reads whose strands are known.

use crate::dna::align::{Alignment, Edit, Free};
use crate::dna::symbols::{QUALITY_BINS, is_unknown, quality_bin};

/// The errors that an [`ErrorModel`](super::ErrorModel) is learned from. Counts are floats, as a read may count in
/// part.
#[derive(Clone, Debug, Default)]
pub struct ErrorProfile {
    pub reads: f64,
    /// Strand bases that were compared. Those that were read as N are left out.
    pub bases: f64,
    pub substitutions: f64,
    pub insertions: f64,
    pub deletions: f64,
    /// Insertions that repeat a neighbour.
    pub lengthenings: f64,
    /// Deletions within a homopolymer.
    pub shortenings: f64,
    /// Strand bases within a homopolymer.
    pub run_bases: f64,
    /// Strand bases that repeat the one before.
    pub repeats: f64,
    /// Inserted copies of k bases, for k above 1. They count as no insertion.
    pub duplications: f64,
    /// Errors that directly follow another.
    pub followers: f64,
    /// Read ends with extra bases.
    pub overhangs: f64,
    pub by_quality: [QualityCounts; QUALITY_BINS],
}

/// The read bases of one quality bin.
#[derive(Clone, Copy, Debug, Default)]
pub struct QualityCounts {
    pub bases: f64,
    /// Those that are substituted or inserted.
    pub wrong: f64,
    /// Those that follow a deletion.
    pub after_deletion: f64,
}

impl ErrorProfile {
    /// The profile of many reads with these rates of substitutions, insertions and deletions, all independent.
    pub fn of_rates(rates: [f64; 3]) -> Self {
        let (bases, all) = (1e4, rates.iter().sum::<f64>());
        let [substitutions, insertions, deletions] = rates.map(|rate| rate * bases);
        let (lengthenings, followers) = (insertions * 7.0 / 16.0, all * all * bases);
        Self { bases, substitutions, insertions, deletions, lengthenings, followers, ..Self::default() }
    }

    pub fn errors(&self) -> f64 {
        self.substitutions + self.insertions + self.deletions
    }

    pub fn error_rate(&self) -> f64 {
        self.errors() / self.bases.max(1.0)
    }

    /// Compares `read` with the stretch of a `strand` that it reads.
    pub fn add(&mut self, strand: &[u8], read: &[u8], k: usize) {
        if strand.is_empty() {
            return;
        }
        let edits = Alignment::new(strand, read, Free::Nothing).edits;
        let same = |symbols: &[u8], a: usize, b: usize| {
            symbols.get(b).is_some_and(|other| (symbols[a] ^ other) & 3 == 0)
        };
        let in_run =
            |symbols: &[u8], at: usize| same(symbols, at, at + 1) || same(symbols, at, at.wrapping_sub(1));
        self.reads += 1.0;
        self.bases +=
            strand.len().saturating_sub(read.iter().filter(|&&base| is_unknown(base)).count()) as f64;
        self.run_bases += (0..strand.len()).filter(|&at| in_run(strand, at)).count() as f64;
        self.repeats += (1..strand.len()).filter(|&at| same(strand, at - 1, at)).count() as f64;
        read.iter().for_each(|&symbol| self.by_quality[usize::from(quality_bin(symbol))].bases += 1.0);

        let mut follows_error = false;
        for group in edits.chunk_by(|a, b| a.0 == Edit::Insertion && b.0 == Edit::Insertion) {
            let (edit, at, in_read) = group[0];
            let symbol = read.get(in_read).copied().unwrap_or(0);
            let count = group.len() as f64;
            let of_bin = &mut self.by_quality[usize::from(quality_bin(symbol))];
            let is_copy =
                |from: usize| (0..k).all(|step| same(read, in_read + step, from.wrapping_add(step)));
            match edit {
                Edit::Match | Edit::Erasure => {
                    follows_error = false;
                    continue;
                }
                Edit::Insertion if at == 0 || at == strand.len() => {
                    self.overhangs += 1.0;
                    continue;
                }
                Edit::Insertion
                    if k > 1
                        && group.len() == k
                        && (is_copy(in_read + k) || is_copy(in_read.wrapping_sub(k))) =>
                {
                    self.duplications += 1.0;
                    continue;
                }
                Edit::Substitution => {
                    self.substitutions += 1.0;
                    of_bin.wrong += 1.0;
                }
                Edit::Insertion => {
                    self.insertions += count;
                    self.lengthenings += group.iter().filter(|edit| in_run(read, edit.2)).count() as f64;
                    of_bin.wrong += count;
                }
                Edit::Deletion => {
                    self.deletions += 1.0;
                    self.shortenings += f64::from(in_run(strand, at));
                    of_bin.after_deletion += 1.0;
                }
            }
            self.followers += count - 1.0 + f64::from(follows_error);
            follows_error = true;
        }
    }

    /// Counts the errors in the stretch of `read` that a local alignment with `strand` has found.
    pub fn add_local(&mut self, strand: &[u8], read: &[u8], found: &Alignment, k: usize) {
        // A base or two that an end lacks are deletions like any other.
        let start = if found.reference.start <= 2 { 0 } else { found.reference.start };
        let end = if found.reference.end + 2 >= strand.len() { strand.len() } else { found.reference.end };
        self.add(&strand[start..end], &read[found.read.clone()], k);
    }

    /// Adds `other`, as if it had no more than `most_bases`.
    pub fn absorb_up_to(&mut self, other: &Self, most_bases: f64) {
        self.absorb(other, (most_bases / other.bases.max(1.0)).min(1.0));
    }

    /// Adds `other`, each of its reads counting `weight` times.
    pub fn absorb(&mut self, other: &Self, weight: f64) {
        self.reads += weight * other.reads;
        self.bases += weight * other.bases;
        self.substitutions += weight * other.substitutions;
        self.insertions += weight * other.insertions;
        self.deletions += weight * other.deletions;
        self.lengthenings += weight * other.lengthenings;
        self.shortenings += weight * other.shortenings;
        self.run_bases += weight * other.run_bases;
        self.repeats += weight * other.repeats;
        self.duplications += weight * other.duplications;
        self.followers += weight * other.followers;
        self.overhangs += weight * other.overhangs;
        for (own, other) in self.by_quality.iter_mut().zip(&other.by_quality) {
            own.bases += weight * other.bases;
            own.wrong += weight * other.wrong;
            own.after_deletion += weight * other.after_deletion;
        }
    }
}
