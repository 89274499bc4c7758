//! The one place where substitutions, insertions and deletions are made in a sequence.
//!
//! Rates and measured channels differ only in how they choose the edits.

use super::measured::SpectrumTable;
use crate::dna::bases::{LETTERS, from_letter};
use crate::lab::channel::Kind;
use crate::support::random::Rng;

/// One error, at a place of the sequence as it was before any of them.
struct Mutation {
    at: usize,
    kind: Kind,
    /// The base that is substituted or inserted.
    letter: u8,
}

/// The errors that have been chosen for one sequence.
#[derive(Default)]
pub(super) struct Edits {
    pending: Vec<Mutation>,
    edited: Vec<u8>,
    /// The bases of the last edited sequence that are wrong or follow a deletion. One may lie just past its end.
    at_errors: Vec<usize>,
}

impl Edits {
    #[inline]
    pub fn add(&mut self, at: usize, kind: Kind, letter: u8) {
        self.pending.push(Mutation { at, kind, letter });
    }

    /// Puts edits that were added in any order into that of their places.
    pub fn sort(&mut self) {
        self.pending.sort_by_key(|edit| (edit.at, !edit.kind.is_inserted()));
    }

    /// Makes the edits and forgets them. One at a base that an earlier edit has taken or passed is dropped.
    pub fn apply(&mut self, bases: &mut Vec<u8>) {
        self.at_errors.clear();
        if self.pending.is_empty() {
            return;
        }
        self.edited.clear();
        let mut next = 0;
        for Mutation { at, kind, letter } in self.pending.drain(..) {
            if (next..bases.len()).contains(&at) {
                self.edited.extend_from_slice(&bases[next..at]);
                self.at_errors.push(self.edited.len());
                if kind != Kind::Deletion {
                    self.edited.push(letter);
                }
                next = at + usize::from(!kind.is_inserted());
            }
        }
        self.edited.extend_from_slice(&bases[next..]);
        std::mem::swap(bases, &mut self.edited);
    }

    /// Deletes one more base of the sequence that was edited last.
    pub fn delete_one_more(&mut self, bases: &mut Vec<u8>, at: usize) {
        bases.remove(at);
        for place in &mut self.at_errors {
            *place -= usize::from(*place > at);
        }
        self.at_errors.push(at);
    }

    pub fn at_errors(&self) -> &[usize] {
        &self.at_errors
    }
}

/// 0 to 3 for A, C, G and T. N counts as A.
#[inline]
pub(super) fn code(base: u8) -> usize {
    from_letter(base).into()
}

/// The base that takes the place of `base`.
#[inline]
pub(super) fn substitute(base: u8, spectrum: &SpectrumTable, random: &mut Rng) -> u8 {
    let other = random.by_share(&spectrum[code(base)]);
    LETTERS[other + usize::from(other >= code(base))]
}
