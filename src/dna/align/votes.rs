//! The votes of aligned reads at one place of a draft. A consensus and a contig's next draft are both called from these.

use super::edit::Edit;

/// What the draft's own base is given on top of its votes, so that it wins a tie and the draft settles.
const TIE_BREAK: f32 = 0.01;

#[derive(Clone, Copy, Default)]
pub struct ColumnVotes {
    /// The votes for each base.
    pub bases: [f32; 4],
    /// The votes of the reads that lack this column.
    pub deleted: f32,
    /// The votes for each base between the last column and this one.
    pub inserted: [f32; 4],
}

impl ColumnVotes {
    /// Counts one edit of a read with this `weight`. Its `symbol` votes for a base with the `trust` that it deserves.
    #[inline(always)]
    pub fn add(&mut self, edit: Edit, symbol: u8, weight: f32, trust: f32) {
        match edit {
            Edit::Insertion => self.inserted[usize::from(symbol & 3)] += weight,
            Edit::Deletion => self.deleted += weight,
            _ => self.bases[usize::from(symbol & 3)] += weight * trust,
        }
    }

    /// The base with the most `votes`, where the draft has `current`.
    #[inline(always)]
    pub fn winner(votes: &[f32; 4], current: u8) -> u8 {
        let merit = |base: u8| votes[usize::from(base)] + TIE_BREAK * f32::from(base == current);
        (0..4).max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(current)
    }
}
