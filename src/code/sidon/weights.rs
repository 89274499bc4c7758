//! The group elements that weigh the runs in a checksum.

use super::group::Group;

/// Elements meant for sums of up to `t` terms, whether or not those sums differ.
#[derive(Clone, Debug)]
pub(super) struct Weights {
    pub group: Group,
    pub elements: Vec<Vec<u64>>,
    pub t: usize,
}

impl Weights {
    /// `sum += times · b_run`; run 0 has no element.
    pub fn add(&self, sum: &mut [u64], run: u32, times: i64) {
        if run > 0 && times != 0 {
            self.group.add(sum, &self.elements[run as usize - 1], times);
        }
    }
}
