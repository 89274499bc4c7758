//! What the parts of a code share: q, n, k, and the tables that rank runs.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigUint;

use super::compositions::Compositions;
use super::limits::{MAX_LENGTH, check, check_positive, check_q};
use crate::Result;

/// Parts, sum and cap.
type Shape = (usize, usize, usize);

#[derive(Debug)]
pub(super) struct Space {
    pub q: usize,
    pub n: usize,
    pub k: usize,
    /// Oldest first. A long code has too many weights to keep a table for each.
    rankings: Mutex<VecDeque<(Shape, Arc<Compositions>)>>,
}

impl Space {
    pub fn new(q: usize, n: usize, k: usize) -> Result<Self> {
        check_q(q)?;
        check("n", n, 1..=MAX_LENGTH)?;
        check_positive("k", k)?;
        // Runs are held in 32 bits, and no word that can be decoded tells a larger k from this one.
        Ok(Self { q, n, k: k.min(u32::MAX as usize), rankings: Mutex::default() })
    }

    /// q − 1, the number of non-zero symbols.
    pub fn base(&self) -> u32 {
        self.q as u32 - 1
    }

    /// The ways to choose `count` non-zero symbols.
    pub fn symbol_choices(&self, count: usize) -> BigUint {
        BigUint::from(self.base()).pow(count as u32)
    }

    pub fn ranking(&self, parts: usize, sum: usize, cap: usize) -> Result<Arc<Compositions>> {
        let shape = (parts, sum, cap);
        let mut rankings = self.rankings.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, ranking)) = rankings.iter().find(|(known, _)| *known == shape) {
            return Ok(Arc::clone(ranking));
        }
        // A table grows as n²; four are kept at the greatest length.
        if rankings.len() >= (2 * MAX_LENGTH / self.n).pow(2) {
            rankings.pop_front();
        }
        let ranking = Arc::new(Compositions::new(parts, sum, cap)?);
        rankings.push_back((shape, Arc::clone(&ranking)));
        Ok(ranking)
    }
}
