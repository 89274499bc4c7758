//! Which inserts are in one cluster.

use crate::Result;
use crate::scratch::{Budget, ScratchVec};

/// A partition of the unresolved inserts.
pub struct Clusters {
    /// A union-find forest. A parent is never above its child.
    parents: ScratchVec<u32>,
    /// Inserts under each root.
    sizes: ScratchVec<u32>,
    pub(super) budget: Budget,
    pub count: usize,
}

/// An insert and its cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Member {
    pub root: u32,
    pub insert: u32,
}

impl Clusters {
    pub fn new(budget: &Budget) -> Self {
        Self {
            parents: ScratchVec::new(budget),
            sizes: ScratchVec::new(budget),
            budget: budget.clone(),
            count: 0,
        }
    }

    /// Adds new inserts, each a cluster of its own, until there are this many.
    pub fn grow(&mut self, inserts: usize) -> Result<()> {
        let known = self.parents.len();
        self.parents.extend_zeroed(inserts)?;
        self.sizes.extend_zeroed(inserts)?;
        self.parents[known..].iter_mut().zip(known as u32..).for_each(|(parent, insert)| *parent = insert);
        self.sizes[known..].fill(1);
        self.count += inserts - known;
        Ok(())
    }

    #[inline(always)]
    pub fn root(&self, mut insert: u32) -> u32 {
        while self.parents[insert as usize] != insert {
            insert = self.parents[insert as usize];
        }
        insert
    }

    /// The root of each. Most are parents, and loads that wait for no branch miss the cache side by side.
    pub(super) fn roots(&self, inserts: impl Iterator<Item = u32>) -> Vec<u32> {
        let parents = &self.parents[..];
        let mut roots: Vec<u32> = inserts.map(|insert| parents[insert as usize]).collect();
        roots.iter_mut().for_each(|root| *root = parents[*root as usize]);
        roots.iter_mut().for_each(|root| *root = self.root(*root));
        roots
    }

    fn join(&mut self, a: u32, b: u32) {
        let roots = [self.root(a), self.root(b)];
        let root = roots[0].min(roots[1]);
        [a, b, roots[0], roots[1]].into_iter().for_each(|insert| self.parents[insert as usize] = root);
        if roots[0] != roots[1] {
            self.sizes[root as usize] += std::mem::take(&mut self.sizes[roots[0].max(roots[1]) as usize]);
            self.count -= 1;
        }
    }

    /// The share of inserts that are in clusters of `size` or more.
    pub fn share_in(&self, size: u32) -> f64 {
        let large = self.sizes.iter().filter(|&&inserts| inserts >= size).map(|&inserts| u64::from(inserts));
        large.sum::<u64>() as f64 / self.sizes.len() as f64
    }

    pub fn size(&self, root: u32) -> u32 {
        self.sizes[root as usize]
    }

    /// Joins the clusters of each pair of inserts.
    pub(super) fn join_all(&mut self, links: &[(u32, u32)]) {
        // Loads that miss the cache cost far less side by side than between other work.
        let (parents, sizes) = (&self.parents[..], &self.sizes[..]);
        let touch = |insert: u32| parents[insert as usize] | sizes[insert as usize];
        std::hint::black_box(links.iter().fold(0, |any, &(a, b)| any | touch(a) | touch(b)));
        links.iter().for_each(|&(a, b)| self.join(a, b));
    }

    /// Makes every insert's parent its root.
    pub(super) fn flatten(&mut self) {
        let parents = &mut self.parents[..];
        for insert in 0..parents.len() {
            parents[insert] = parents[parents[insert] as usize];
        }
    }

    /// Every insert, cluster by cluster.
    pub fn members(&self) -> Result<ScratchVec<Member>> {
        let mut members: ScratchVec<Member> = ScratchVec::zeroed(self.parents.len(), &self.budget)?;
        let mut next: ScratchVec<u32> = ScratchVec::zeroed(self.parents.len(), &self.budget)?;
        let (places, next, mut end) = (&mut members[..], &mut next[..], 0);
        // A root comes before the rest of its cluster.
        for ((&root, &size), insert) in self.parents.iter().zip(self.sizes.iter()).zip(0..) {
            if root == insert {
                (next[root as usize], end) = (end, end + size);
            }
            places[next[root as usize] as usize] = Member { root, insert };
            next[root as usize] += 1;
        }
        Ok(members)
    }
}
