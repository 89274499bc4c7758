//! Bursts: errors that lie side by side in a read.

use serde::{Deserialize, Serialize};

/// The most errors in a burst: a whole design.
const MOST_ERRORS: usize = 30_000;

/// What happens at one base of a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Substitution,
    /// A base is inserted before it.
    Insertion,
    Deletion,
    /// It is read as N.
    Unknown,
    /// It is read twice: an insertion that lengthens a homopolymer.
    Repeat,
}

impl Kind {
    pub(crate) const ALL: [Self; 5] =
        [Self::Substitution, Self::Insertion, Self::Deletion, Self::Unknown, Self::Repeat];
    const LETTERS: [char; 5] = ['s', 'i', 'd', 'n', 'r'];

    #[inline]
    pub(crate) fn is_inserted(self) -> bool {
        matches!(self, Self::Insertion | Self::Repeat)
    }
}

/// One error or more. A file has a letter for each kind, followed by a count where that is above 1, as in `d12s`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Burst(pub(crate) Vec<Kind>);

impl From<Burst> for String {
    fn from(burst: Burst) -> Self {
        let spell = |run: &[Kind]| match (Kind::LETTERS[run[0] as usize], run.len()) {
            (letter, 1) => letter.to_string(),
            (letter, count) => format!("{letter}{count}"),
        };
        burst.0.chunk_by(|a, b| a == b).map(spell).collect()
    }
}

impl TryFrom<String> for Burst {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (mut kinds, counts) = (Vec::new(), text.split(|letter: char| !letter.is_ascii_digit()).skip(1));
        for (letter, count) in text.chars().filter(|letter| !letter.is_ascii_digit()).zip(counts) {
            let kind = Kind::LETTERS
                .iter()
                .position(|&known| known == letter)
                .ok_or("a burst has an unknown letter")?;
            let count = if count.is_empty() { 1 } else { count.parse().unwrap_or(usize::MAX) };
            if count > MOST_ERRORS - kinds.len() {
                return Err("a burst is too long");
            }
            kinds.extend(std::iter::repeat_n(Kind::ALL[kind], count));
        }
        if kinds.is_empty() { Err("a burst is empty") } else { Ok(Self(kinds)) }
    }
}
