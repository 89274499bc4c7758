//! The two primers around an archive's strands.

use std::str::FromStr;

use serde::Serialize;
use serde::ser::{SerializeStruct, Serializer};

use crate::dna::bases::{LETTERS, reverse_complement_letters};
use crate::{Error, OptionName, Result};

/// The most bases in a primer: enough for one with a whole adapter and barcode.
pub(super) const MAX_PRIMER: usize = 200;
/// The inner ends of Illumina's TruSeq adapters, so that one PCR makes a library of the pool.
const TRUSEQ: &str = "ACACGACGCTCTTCCGATCT,AGACGTGTGCTCTTCCGATCT";

/// A pair of PCR primers. Parses from `truseq` or `FWD,REV`, each as it is ordered.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Primers {
    forward: Vec<u8>,
    reverse: Vec<u8>,
    /// The reverse primer's reverse complement, which ends each oligo.
    back: Vec<u8>,
}

impl Primers {
    /// From upper-case letters, each primer as it is ordered.
    pub(crate) fn new(forward: Vec<u8>, reverse: Vec<u8>) -> Self {
        Self { forward, back: reverse_complement_letters(&reverse), reverse }
    }

    /// The forward primer, which starts each oligo.
    pub fn forward(&self) -> &str {
        text(&self.forward)
    }

    /// The reverse primer as it is ordered. Its reverse complement ends each oligo.
    pub fn reverse(&self) -> &str {
        text(&self.reverse)
    }

    /// The forward and the reverse primer as they are ordered, but for one that is left out.
    pub(crate) fn each(&self) -> impl Iterator<Item = &[u8]> {
        [&self.forward[..], &self.reverse].into_iter().filter(|primer| !primer.is_empty())
    }

    pub(crate) fn is_truseq(&self) -> bool {
        TRUSEQ.split_once(',') == Some((self.forward(), self.reverse()))
    }

    /// The letters before and after each strand.
    pub(crate) fn flanks(&self) -> [&[u8]; 2] {
        [&self.forward, &self.back]
    }
}

impl Serialize for Primers {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut pair = serializer.serialize_struct("Primers", 2)?;
        pair.serialize_field("forward", self.forward())?;
        pair.serialize_field("reverse", self.reverse())?;
        pair.end()
    }
}

impl FromStr for Primers {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let pair = if text.eq_ignore_ascii_case("truseq") { TRUSEQ } else { text };
        let (forward, reverse) =
            pair.split_once(',').ok_or(Error::option(OptionName::Primers, "give truseq or FWD,REV"))?;
        let (forward, reverse) =
            (letters(OptionName::Primers, forward)?, letters(OptionName::Primers, reverse)?);
        if forward.len().max(reverse.len()) > MAX_PRIMER {
            return Err(Error::option(
                OptionName::Primers,
                format!("give primers of at most {MAX_PRIMER} bases"),
            ));
        }
        Ok(Self::new(forward, reverse))
    }
}

/// The value of an `option`, as upper-case bases.
pub(crate) fn letters(option: OptionName, text: &str) -> Result<Vec<u8>> {
    let letters = text.trim().to_ascii_uppercase().into_bytes();
    match letters.iter().all(|letter| LETTERS.contains(letter)) {
        true => Ok(letters),
        false => Err(Error::option(option, format!("{text:?} is no DNA; use only A, C, G and T"))),
    }
}

pub(super) fn text(letters: &[u8]) -> &str {
    str::from_utf8(letters).unwrap_or_default()
}

pub(super) fn gc_count(letters: &[u8]) -> usize {
    letters.iter().filter(|letter| matches!(letter, b'G' | b'C')).count()
}
