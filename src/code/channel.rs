//! The duplication channel, the 0^k channel, and checking a code against either by exhaustion.

use std::collections::{BTreeSet, HashSet};

use super::limits::{MAX_ERRORS, MAX_LENGTH, check, check_table};
use crate::support::random::Rng;
use crate::{Error, Result};

/// Which errors a channel may make: the three cases of Lemma 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Errors {
    /// Duplications, or inserted blocks of zeros.
    Insertions,
    /// Removed duplications, or deleted blocks of zeros.
    Deletions,
    /// Any mixture of the two.
    Both,
}

/// A channel that inserts and deletes blocks of k symbols, over any alphabet.
///
/// Positions agree across [`phi`](super::phi): a duplication at `at` is a block of zeros at `at`.
///
/// ```
/// use strandpack::code::{Channel, Errors};
///
/// let channel = Channel::duplication(2)?;
/// assert_eq!(channel.insert(&[0, 1, 2, 3], 3)?, [0, 1, 2, 1, 2, 3]);
/// // Both words can become 0 1 0 1 2 1 2.
/// assert!(!channel.corrects(&[[0, 1, 0, 1, 2], [0, 1, 2, 1, 2]], 1, Errors::Insertions)?);
/// # Ok::<(), strandpack::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    k: usize,
    duplicates: bool,
}

impl Channel {
    /// The channel whose blocks are copies of the k symbols before them; k is 1 to [`MAX_LENGTH`].
    pub fn duplication(k: usize) -> Result<Self> {
        check("k", k, 1..=MAX_LENGTH)?;
        Ok(Self { k, duplicates: true })
    }

    /// The channel whose blocks are k zeros; k is 1 to [`MAX_LENGTH`].
    pub fn zero_blocks(k: usize) -> Result<Self> {
        Ok(Self { duplicates: false, ..Self::duplication(k)? })
    }

    /// `word` with a new block that starts at index `at`.
    ///
    /// # Errors
    /// [`Error::Parameter`] if `at` is past the end, or a duplication has fewer than k symbols before it.
    pub fn insert(&self, word: &[u8], at: usize) -> Result<Vec<u8>> {
        if !self.insertion_sites(word).contains(&at) {
            let (first, last) = self.insertion_sites(word).into_inner();
            let reason = format!("no block can start at {at}; use at least {first} and at most {last}");
            return Err(Error::parameter("at", reason));
        }
        let block = if self.duplicates { word[at - self.k..at].to_vec() } else { vec![0; self.k] };
        Ok([&word[..at], &block, &word[at..]].concat())
    }

    /// `word` without the block that starts at index `at`.
    ///
    /// # Errors
    /// [`Error::Parameter`] if no block starts there.
    pub fn delete(&self, word: &[u8], at: usize) -> Result<Vec<u8>> {
        if !self.has_block(word, at) {
            let block = if self.duplicates { "repeated symbols" } else { "zeros" };
            return Err(Error::parameter("at", format!("{at} is not the start of {} {block}", self.k)));
        }
        Ok([&word[..at], &word[at + self.k..]].concat())
    }

    /// `word` after `deletions` and then `insertions`, at places drawn from `seed`.
    ///
    /// # Errors
    /// [`Error::Parameter`] if a count is over [`MAX_ERRORS`], or the word has no place for an error.
    pub fn transmit(&self, word: &[u8], insertions: usize, deletions: usize, seed: u64) -> Result<Vec<u8>> {
        check("insertions", insertions, 0..=MAX_ERRORS)?;
        check("deletions", deletions, 0..=MAX_ERRORS)?;
        let mut rng = Rng::with_seed(seed);
        let mut word = word.to_vec();
        for done in 0..deletions {
            let sites: Vec<usize> = self.deletion_sites(&word).collect();
            let too_few = || Error::parameter("deletions", format!("the word has {done} block(s) to delete"));
            word = self.delete(&word, *sites.get(rng.below(sites.len())).ok_or_else(too_few)?)?;
        }
        for _ in 0..insertions {
            let sites = self.insertion_sites(&word);
            if sites.is_empty() {
                return Err(Error::parameter(
                    "k",
                    format!("the word has only {} symbols to copy", word.len()),
                ));
            }
            word = self.insert(&word, sites.start() + rng.below(sites.end() - sites.start() + 1))?;
        }
        Ok(word)
    }

    /// Every word that up to t `errors` can make of `word`, itself included.
    ///
    /// # Errors
    /// [`Error::Parameter`] if t is over [`MAX_ERRORS`]; [`Error::TableTooLarge`] as soon as the words
    /// pass [`MAX_TABLE_BYTES`](super::MAX_TABLE_BYTES).
    pub fn outputs(&self, word: &[u8], t: usize, errors: Errors) -> Result<BTreeSet<Vec<u8>>> {
        self.outputs_counting(word, t, errors, &mut 0)
    }

    /// Whether no two words of `code` share an output of up to t `errors`. Fails as [`Self::outputs`] does.
    pub fn corrects(&self, code: &[impl AsRef<[u8]>], t: usize, errors: Errors) -> Result<bool> {
        let (mut seen, mut bytes) = (HashSet::new(), 0);
        for word in code {
            let outputs = self.outputs_counting(word.as_ref(), t, errors, &mut bytes)?;
            if !outputs.into_iter().all(|output| seen.insert(output)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn outputs_counting(
        &self,
        word: &[u8],
        t: usize,
        errors: Errors,
        bytes: &mut u128,
    ) -> Result<BTreeSet<Vec<u8>>> {
        check("t", t, 0..=MAX_ERRORS)?;
        let mut outputs = BTreeSet::from([word.to_vec()]);
        let mut newest = vec![word.to_vec()];
        for _ in 0..t {
            for word in std::mem::take(&mut newest) {
                let longer = self.insertion_sites(&word).filter(|_| errors != Errors::Deletions);
                let shorter = self.deletion_sites(&word).filter(|_| errors != Errors::Insertions);
                let longer = longer.map(|at| self.insert(&word, at));
                for output in longer.chain(shorter.map(|at| self.delete(&word, at))) {
                    let output = output?;
                    if !outputs.contains(&output) {
                        // Two copies, each with its vector and its share of the set.
                        *bytes += 2 * (output.len() as u128 + 48);
                        check_table(*bytes)?;
                        outputs.insert(output.clone());
                        newest.push(output);
                    }
                }
            }
        }
        Ok(outputs)
    }

    fn insertion_sites(&self, word: &[u8]) -> std::ops::RangeInclusive<usize> {
        (if self.duplicates { self.k } else { 0 })..=word.len()
    }

    fn deletion_sites(&self, word: &[u8]) -> impl Iterator<Item = usize> {
        (0..word.len()).filter(move |&at| self.has_block(word, at))
    }

    fn has_block(&self, word: &[u8], at: usize) -> bool {
        match word.get(at..at.saturating_add(self.k)) {
            Some(block) if self.duplicates => word[..at].ends_with(block),
            Some(block) => block.iter().all(|&symbol| symbol == 0),
            None => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_gives_the_errors_that_it_always_has() {
        let word = [0, 1, 0, 1, 2, 3, 3, 2, 3, 2, 1, 0, 1, 0];
        let received = Channel::duplication(2).unwrap().transmit(&word, 2, 1, 7).unwrap();
        assert_eq!(received, [0, 1, 0, 1, 0, 1, 2, 3, 3, 2, 3, 2, 3, 2, 1, 0]);
    }
}
