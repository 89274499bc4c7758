//! The one public type for all our codes: a union of one or more codes of constant weight.

use std::fmt;

use num_bigint::BigUint;

use super::counting::log2;
use super::embedded::Embedded;
use super::limits::check;
use super::literal::Literal;
use super::part::Part;
use super::runs::RunForm;
use super::sidon::SidonSet;
use super::space::Space;
use super::transform::{phi, phi_inverse};
use crate::{Error, Result};

/// A code of length n over the symbols 0..q that corrects duplications of length k, and their removal.
///
/// Messages are the numbers below [`size`](Self::size). The [`phi`] images of the codewords are the
/// paper's code for the 0^k channel, and "weight" and "run" always speak of those images.
///
/// Every constructor takes q from 2 to 256, n from 1 to [`MAX_LENGTH`](super::MAX_LENGTH), t from 1 to
/// [`MAX_ERRORS`](super::MAX_ERRORS) and k from 1 up, and returns an [`Error::Parameter`] that names
/// the one at fault. Tables for encoding and decoding are built on first use.
pub struct Code {
    space: Space,
    /// By weight, each with its first message.
    parts: Vec<(BigUint, Box<dyn Part>)>,
    size: BigUint,
}

impl Code {
    /// The embedded-class code at the weight that makes it largest. Its last non-zero symbols state the
    /// checksum of its runs under [`SidonSet::power_sums`], so it needs q ≥ 3 and no large table.
    pub fn embedded(q: usize, n: usize, t: usize, k: usize) -> Result<Self> {
        Self::embedded_with(q, n, t, k, None, None)
    }

    /// [`Self::embedded`] at weight `w`, if given, and with no run of zeros over `longest_run`, if given.
    /// For k = 1, no symbol of a codeword then occurs more than `longest_run` + 1 times in a row.
    pub fn embedded_with(
        q: usize,
        n: usize,
        t: usize,
        k: usize,
        w: Option<usize>,
        longest_run: Option<usize>,
    ) -> Result<Self> {
        let space = Space::new(q, n, k)?;
        w.map_or(Ok(()), |w| check("w", w, 0..=n))?;
        let parts = Embedded::all(&space, t, longest_run.unwrap_or(n))?;
        let allowed = parts.into_iter().filter(|part| w.is_none_or(|w| part.weight() == w));
        let too_light =
            || Error::parameter("w", "too few non-zero symbols for the class or the runs; raise w");
        let best = allowed.max_by(|a, b| a.size().cmp(b.size())).ok_or_else(too_light)?;
        Ok(Self::union(space, [best]))
    }

    /// The union of the embedded-class codes of all weights, as in the proof of Theorem 4. Needs q ≥ 3.
    pub fn embedded_union(q: usize, n: usize, t: usize, k: usize) -> Result<Self> {
        let space = Space::new(q, n, k)?;
        let parts = Embedded::all(&space, t, n)?;
        Ok(Self::union(space, parts))
    }

    /// The code of Theorem 2 for the b that makes it largest (the first, on a tie). The weight is the size
    /// of `set`, and t its order.
    ///
    /// # Errors
    /// [`Error::TableTooLarge`] if its (w + 1) · (⌊(n − w) / k⌋ + 1) · |G| counts would pass
    /// [`MAX_TABLE_BYTES`](super::MAX_TABLE_BYTES).
    pub fn literal(q: usize, n: usize, k: usize, set: &SidonSet) -> Result<Self> {
        let space = Space::new(q, n, k)?;
        let part = Literal::new(&space, set.clone(), None)?;
        Ok(Self::union(space, [part]))
    }

    /// [`Self::literal`] for the class `b`, which some word must have.
    pub fn literal_with(q: usize, n: usize, k: usize, set: &SidonSet, b: &[u64]) -> Result<Self> {
        let space = Space::new(q, n, k)?;
        let part = Literal::new(&space, set.clone(), Some(b))?;
        Ok(Self::union(space, [part]))
    }

    /// The code in the proof of Theorem 4: at every weight, the best class of [`SidonSet::bose_chowla`].
    ///
    /// # Errors
    /// [`Error::TableTooLarge`] if the tables of all weights together would pass
    /// [`MAX_TABLE_BYTES`](super::MAX_TABLE_BYTES).
    pub fn literal_union(q: usize, n: usize, t: usize, k: usize) -> Result<Self> {
        let space = Space::new(q, n, k)?;
        let parts = Literal::all(&space, t)?;
        Ok(Self::union(space, parts))
    }

    /// The words with no run of k zeros. They correct any number of duplications (Jain et al.).
    pub fn irreducible(q: usize, n: usize, k: usize) -> Result<Self> {
        let space = Space::new(q, n, k)?;
        let parts = Embedded::irreducible(&space);
        Ok(Self::union(space, parts))
    }

    fn union(space: Space, parts: impl IntoIterator<Item = impl Part + 'static>) -> Self {
        let mut code = Self { space, parts: Vec::new(), size: BigUint::ZERO };
        for part in parts {
            let first_message = code.size.clone();
            code.size += part.size();
            code.parts.push((first_message, Box::new(part)));
        }
        code
    }

    /// The number of codewords; never zero.
    pub fn size(&self) -> &BigUint {
        &self.size
    }

    /// The bits that a codeword carries.
    pub fn size_log2(&self) -> f64 {
        log2(&self.size)
    }

    /// Each weight that occurs, in increasing order, with its number of codewords.
    pub fn weights(&self) -> impl Iterator<Item = (usize, &BigUint)> {
        self.parts.iter().map(|(_, part)| (part.weight(), part.size()))
    }

    /// The b of a literal code's words of weight `w`; `None` for other codes and weights.
    pub fn class(&self, w: usize) -> Option<&[u64]> {
        self.part(w)?.1.class()
    }

    /// The codeword of rank `message`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `message` is below [`Self::size`].
    pub fn encode(&self, message: &BigUint) -> Result<Vec<u8>> {
        if *message >= self.size {
            let reason = format!("it must be below the code's size, about 2^{:.2}", self.size_log2());
            return Err(Error::parameter("message", reason));
        }
        let (first, part) = &self.parts[self.parts.partition_point(|(first, _)| first <= message) - 1];
        phi_inverse(&part.encode(&self.space, &(message - first))?.join(), self.space.q, self.space.k)
    }

    /// The rank of the one codeword within t duplications and removed duplications of `word`.
    /// A word with more errors may lie that near another codeword, and then gives that one's rank.
    ///
    /// # Errors
    /// [`Error::Uncorrectable`] if no codeword is that near; [`Error::Parameter`] for a symbol of q or more.
    pub fn decode(&self, word: &[u8]) -> Result<BigUint> {
        let Space { q, n, k, .. } = self.space;
        let image = phi(word, q, k)?;
        let extra = i64::from(u32::try_from(image.len()).map_err(|_| Error::Uncorrectable)?) - n as i64;
        let word = RunForm::split(&image);
        match self.part(word.digits.len()) {
            Some((first, part)) if extra % k as i64 == 0 => {
                Ok(part.decode(&self.space, word, extra / k as i64)? + first)
            }
            _ => Err(Error::Uncorrectable),
        }
    }

    fn part(&self, w: usize) -> Option<&(BigUint, Box<dyn Part>)> {
        self.parts.binary_search_by_key(&w, |(_, part)| part.weight()).ok().map(|index| &self.parts[index])
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Space { q, n, k, .. } = &self.space;
        let mut code = f.debug_struct("Code");
        code.field("q", q).field("n", n).field("k", k).field("size", &self.size).finish_non_exhaustive()
    }
}
