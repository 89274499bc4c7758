//! What one cell of a table holds.

use crate::support::printable::printable;

/// A shorter word of bases could be a name.
const SHORTEST: usize = 12;
/// Fewer bases than this are a plate's row, or a word such as "tag".
const SHORTEST_FRAGMENT: usize = 4;
/// A word of this length is a whole sequence. Shorter ones may be the groups that one is written in.
pub(crate) const LONGER_THAN_A_GROUP: usize = 15;
/// No language has so many of A, C, G and T in a row.
const TELLING_RUN: usize = 9;

/// Modifications of an end that add no base, by how IDT's and Sigma's codes for them start. Others, such as
/// `/5Me-dC/` and `/5BiodT/`, stand for a base.
const END_GROUPS: [&str; 19] = [
    "phos", "bio", "btn", "ammc", "ammo", "amc", "6-fam", "6fam", "fam", "hex", "tet", "cy", "thio", "sp",
    "acryd", "azide", "dbco", "iab", "bhq",
];

pub(crate) struct Cell {
    /// From 0.
    pub column: usize,
    /// As it is written, with one space for any white space.
    pub text: String,
    pub content: Content,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// Upper-case IUPAC letters with T for U, and without a vendor's notation.
    Sequence(Vec<u8>),
    /// So few bases that they are a sequence only where one is expected.
    Short(Vec<u8>),
    /// Surely meant as a sequence, and not one as a whole.
    Flawed,
    /// A spreadsheet's error, such as `#REF!`, or the 0 that some programs store for every formula.
    NoValue,
    Words,
}

impl Cell {
    /// `None` for an empty cell.
    pub(in crate::io) fn new(column: usize, text: &str) -> Option<Self> {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        (!text.is_empty()).then(|| Self { column, content: Content::of(&text), text })
    }

    /// The lines of a FASTA record, which can only be a sequence.
    pub(in crate::io) fn of_record(text: String) -> Self {
        Self { column: 1, content: letters(&text).map_or(Content::Flawed, Content::Sequence), text }
    }

    pub fn sequence(&self) -> Option<&[u8]> {
        match &self.content {
            Content::Sequence(letters) => Some(letters),
            _ => None,
        }
    }

    /// Its start, in quotes, for a message.
    pub fn quoted(&self) -> String {
        let mut characters = self.text.chars();
        let start: String = characters.by_ref().take(60).collect();
        format!("\"{}{}\"", printable(&start), if characters.next().is_some() { "…" } else { "" })
    }
}

impl Content {
    pub(super) fn of(text: &str) -> Self {
        if let Some(letters) = letters(text) {
            let bases = letters.iter().filter(|letter| b"ACGTN".contains(letter)).count();
            if letters.len() >= SHORTEST && 2 * bases >= letters.len() {
                return Self::Sequence(letters);
            } else if (SHORTEST_FRAGMENT..SHORTEST).contains(&bases) && bases == letters.len() {
                return Self::Short(letters);
            }
        }
        let (mut all, mut bases, mut run, mut longest_run) = (0, 0, 0, 0);
        for character in text.chars().filter(|&character| !is_joint(character)) {
            let is_base = matches!(character.to_ascii_uppercase(), 'A' | 'C' | 'G' | 'T' | 'U');
            (all, bases, run) = (all + 1, bases + usize::from(is_base), if is_base { run + 1 } else { 0 });
            longest_run = longest_run.max(run);
        }
        // Two in three, so that a sequence with many mistakes is still refused and not passed over.
        if longest_run >= TELLING_RUN || all >= LONGER_THAN_A_GROUP && 3 * bases >= 2 * all || is_rna(text) {
            Self::Flawed
        } else if text.starts_with('#') && (text.ends_with(['!', '?']) || text == "#N/A") {
            Self::NoValue
        } else {
            Self::Words
        }
    }
}

/// What stands between bases for the eye, or marks a phosphorothioate bond.
fn is_joint(character: char) -> bool {
    character.is_whitespace() || matches!(character, '*' | '-' | '\u{2010}'..='\u{2015}' | '\u{200b}')
}

/// Also what a prime of another code page has become.
fn is_prime(character: char) -> bool {
    matches!(character, '\'' | '′' | '’' | '‘' | '´' | '`' | 'ʹ' | char::REPLACEMENT_CHARACTER)
}

/// In `rArCrG` and `mAmC`, the small letters mark a sugar and are no IUPAC codes.
fn is_rna(text: &str) -> bool {
    let is_marked = |pair: &[u8]| b"rm".contains(&pair[0]) && b"ACGTU".contains(&pair[1]);
    text.len() >= SHORTEST
        && text.bytes().all(|byte| b"rmACGTUN* ".contains(&byte))
        && text.as_bytes().windows(2).any(is_marked)
}

/// The IUPAC letters of `text`, if all else in it is notation that leaves no doubt.
pub(super) fn letters(text: &str) -> Option<Vec<u8>> {
    let is_quote = |character| matches!(character, '"' | '\'' | '“' | '”');
    let mut text = text.trim_start_matches(is_quote).trim_matches(is_joint);
    text = text
        .strip_prefix('5')
        .filter(|rest| rest.starts_with(|next| is_prime(next) || is_joint(next)))
        .map_or(text, |rest| rest.trim_start_matches(is_prime).trim_start_matches(is_joint));
    let unquoted = text.trim_end_matches(is_quote);
    text =
        unquoted.trim_end_matches(is_prime).strip_suffix('3').unwrap_or(unquoted).trim_end_matches(is_joint);
    while let Some((_, rest)) = text
        .strip_prefix(['/', '['])
        .and_then(|rest| rest.split_once(['/', ']']))
        .filter(|(code, _)| is_end_group(code))
    {
        text = rest;
    }
    while let Some((rest, _)) = text
        .strip_suffix(['/', ']'])
        .and_then(|rest| rest.rsplit_once(['/', '[']))
        .filter(|(_, code)| is_end_group(code))
    {
        text = rest;
    }
    let letter = |character: char| match u8::try_from(character).ok()?.to_ascii_uppercase() {
        b'U' => Some(b'T'),
        letter @ (b'A'..=b'D' | b'G' | b'H' | b'K' | b'M' | b'N' | b'R'..=b'T' | b'V' | b'W' | b'Y') => {
            Some(letter)
        }
        _ => None,
    };
    let letters: Option<Vec<u8>> =
        text.chars().filter(|&character| !is_joint(character)).map(letter).collect();
    letters.filter(|_| !is_rna(text))
}

fn is_end_group(code: &str) -> bool {
    let name = code.strip_prefix(['5', '3']).unwrap_or(code).to_ascii_lowercase();
    END_GROUPS.iter().any(|group| name.starts_with(group)) && !name.ends_with("dt")
}
