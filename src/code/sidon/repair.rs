//! Undoing a known error pattern.

/// How many blocks of k zeros the channel had inserted and removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Repair {
    pub inserted: u32,
    pub removed: u32,
}

impl Repair {
    /// Takes a block from every run in `gained` and gives one to every run in `lost`; the two share no run.
    /// If a run would go negative or overflow, nothing changes.
    pub(super) fn apply(runs: &mut [u32], k: usize, gained: &[u32], lost: &[u32]) -> Option<Self> {
        let k = u32::try_from(k).ok()?;
        let zeros =
            |list: &[u32], run| k.checked_mul(list.iter().filter(|&&other| other == run).count() as u32);
        for &run in gained {
            runs[run as usize].checked_sub(zeros(gained, run)?)?;
        }
        for &run in lost {
            runs[run as usize].checked_add(zeros(lost, run)?)?;
        }
        gained.iter().for_each(|&run| runs[run as usize] -= k);
        lost.iter().for_each(|&run| runs[run as usize] += k);
        Some(Self { inserted: gained.len() as u32, removed: lost.len() as u32 })
    }
}
