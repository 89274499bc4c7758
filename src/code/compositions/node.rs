//! The sizes that halving reaches, and how many compositions each has.

use std::sync::OnceLock;

use num_bigint::BigUint;

use super::split::Split;

/// The compositions into one number of parts. Its halves are indices into the list of all nodes.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) parts: usize,
    pub(super) left: usize,
    pub(super) right: usize,
    /// By sum.
    pub(super) counts: Vec<BigUint>,
    /// By sum, built on first use: few sums are ever met.
    pub(super) splits: Vec<OnceLock<Split>>,
    /// Whether it has a schedule, so that its ranks are machine words.
    pub(super) in_words: bool,
}

#[inline(always)]
pub(super) fn split(nodes: &[Node], index: usize, sum: usize) -> &Split {
    let node = &nodes[index];
    let halves = || [node.left, node.right].map(|half| &nodes[half].counts[..]);
    node.splits[sum].get_or_init(|| Split::new(halves(), sum, node.in_words))
}
