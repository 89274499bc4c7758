//! Which inserts are in one cluster, and which of them need no search. It takes four bytes and a bit for each insert.

use std::hint::select_unpredictable;

use crate::Result;
use crate::support::scratch::{Budget, ScratchVec};

/// Set in the node of a root, whose other bits count its cluster's inserts. Any other node holds a parent.
const ROOT: u32 = 1 << 31;
/// A cluster grows no further, so that it fits in memory. No strand needs as many reads.
const LARGEST: u32 = u16::MAX as u32;

/// A partition of the unresolved inserts.
pub struct Clusters {
    /// A union-find forest. A parent is never above its child, and between two passes it is a root.
    nodes: ScratchVec<u32>,
    /// A bit for each insert that needs no search any more.
    closed: ScratchVec<u64>,
    /// The number of clusters.
    pub count: usize,
}

impl Clusters {
    pub fn new(budget: &Budget) -> Self {
        Self { nodes: ScratchVec::new(budget), closed: ScratchVec::new(budget), count: 0 }
    }

    /// The number of inserts.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Adds new inserts, each a cluster of its own, until there are this many.
    pub fn grow(&mut self, inserts: usize) -> Result<()> {
        let known = self.nodes.len();
        self.nodes.extend_zeroed(inserts)?;
        self.nodes[known..].fill(ROOT | 1);
        self.count += inserts - known;
        self.closed.extend_zeroed(inserts.div_ceil(64))
    }

    /// The insert that stands for this one's cluster. It holds only between two passes.
    #[inline(always)]
    pub fn root(&self, insert: u32) -> u32 {
        let node = self.nodes[insert as usize];
        select_unpredictable(node < ROOT, node, insert)
    }

    #[inline(always)]
    pub fn size(&self, root: u32) -> u16 {
        self.nodes[root as usize] as u16
    }

    pub fn close(&mut self, insert: u32) {
        self.closed[insert as usize / 64] |= 1 << (insert % 64);
    }

    /// Whether the insert still has something to give. A known strand always has.
    #[inline(always)]
    pub fn is_open(&self, insert: u32, is_known: bool) -> bool {
        is_known | (self.closed[insert as usize / 64] >> (insert % 64) & 1 == 0)
    }

    /// The share of inserts that are in clusters of `size` or more.
    pub fn share_in(&self, size: u16) -> f64 {
        let large = self.nodes.iter().filter(|&&node| node >= ROOT | u32::from(size));
        large.map(|&node| u64::from(node - ROOT)).sum::<u64>() as f64 / self.len() as f64
    }

    /// Joins the clusters of each pair of inserts. [`Self::flatten`] must follow before the pass ends.
    pub(super) fn join_all(&mut self, links: &[[u32; 2]]) {
        let nodes = &mut self.nodes[..];
        for some in links.chunks(64) {
            // Loads that miss the cache cost far less side by side than between other work.
            std::hint::black_box(
                some.as_flattened().iter().fold(0, |any, &insert| any | nodes[insert as usize]),
            );
            for &pair in some {
                let [a, b] = pair.map(|mut insert| {
                    while nodes[insert as usize] < ROOT {
                        insert = nodes[insert as usize];
                    }
                    insert
                });
                let size = nodes[a as usize] - ROOT + (nodes[b as usize] - ROOT);
                if a != b && size <= LARGEST {
                    let root = a.min(b);
                    [a, b, pair[0], pair[1]].into_iter().for_each(|insert| nodes[insert as usize] = root);
                    nodes[root as usize] = ROOT | size;
                    self.count -= 1;
                }
            }
        }
    }

    /// Makes every insert's parent its root.
    pub(super) fn flatten(&mut self) {
        let nodes = &mut self.nodes[..];
        for insert in 0..nodes.len() {
            let node = nodes[insert];
            let above = nodes[select_unpredictable(node < ROOT, node as usize, insert)];
            nodes[insert] = select_unpredictable(above < ROOT, above, node);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_of_links_gives_one_root_until_its_cluster_is_full() {
        let mut clusters = Clusters::new(&Budget::new(0));
        clusters.grow(70_000).unwrap();
        clusters.join_all(&(1..70_000).rev().map(|insert| [insert, insert - 1]).collect::<Vec<_>>());
        clusters.flatten();
        assert_eq!([69_999, 4465, 4464].map(|insert| clusters.root(insert)), [4465, 4465, 0]);
        assert_eq!((clusters.count, clusters.size(4465), clusters.size(0)), (2, u16::MAX, 4465));
    }
}
