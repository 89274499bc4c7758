//! What a read's name says: which reads are mates or kin, and what kind of program wrote the file.

use memchr::{memchr, memchr3, memmem};
use xxhash_rust::xxh3::xxh3_64;

/// The name of a read that has none.
pub(super) const NO_NAME: u64 = 0;

/// Hashes the stem of `name`: its first word, without a mate suffix. 0 stands for no name.
///
/// Reads that are merely numbered 1 and 2 get one hash too. That is harmless, as the bases confirm each pair.
pub(crate) fn hash_name(name: &[u8]) -> u64 {
    hash_word(&name[..memchr3(b' ', b'\t', b'\n', name).unwrap_or(name.len())])
}

/// What wrote a file, as far as its form and its first names tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// Rows that are named as `pack` names them, or a workbook.
    Order,
    Illumina,
    Nanopore,
    /// SAM or BAM.
    Alignments,
    Other,
}

impl Style {
    /// By the first `lines` of a text file.
    pub(super) fn of(lines: &[&[u8]]) -> Self {
        let first_record = lines.iter().find_map(|line| line.strip_prefix(b"@").or(line.strip_prefix(b">")));
        let word = first_record.and_then(|name| name.split(u8::is_ascii_whitespace).next());
        let is_row_of_order =
            |line: &&[u8]| memmem::find(line, b"sp_").is_some_and(|at| is_name_in_order(&line[at..]));
        match word {
            _ if lines.iter().take_while(|line| !matches!(line[0], b'@' | b'>')).any(is_row_of_order) => {
                Self::Order
            }
            Some(word) if is_name_in_order(word) => Self::Order,
            Some(word) if word.len() >= 36 && [8, 13, 18, 23].iter().all(|&at| word[at] == b'-') => {
                Self::Nanopore
            }
            Some(word) if word.iter().filter(|&&byte| byte == b':').count() >= 4 => Self::Illumina,
            _ => Self::Other,
        }
    }
}

/// Whether `text` starts with `sp_` and an archive's id.
pub(super) fn is_name_in_order(text: &[u8]) -> bool {
    text.strip_prefix(b"sp_")
        .and_then(|rest| rest.get(..8))
        .is_some_and(|id| id.iter().all(u8::is_ascii_hexdigit))
}

/// A nanopore read's part in a duplex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kin {
    /// It was called from the reads of these names together.
    Duplex([u64; 2]),
    /// A duplex read was called from it.
    Parent,
}

impl Kin {
    /// From a name and the tags after it.
    #[inline(always)]
    pub(super) fn of(line: &[u8]) -> Option<Self> {
        // One quick search rules out nearly every other name.
        memchr::memchr2(b';', b'x', line).and_then(|_| Self::of_likely(line))
    }

    fn of_likely(line: &[u8]) -> Option<Self> {
        let (word, tags) = line.split_at(memchr::memchr2(b' ', b'\t', line).unwrap_or(line.len()));
        match word.split(|&byte| byte == b';').collect::<Vec<_>>()[..] {
            [first, second] if !second.is_empty() && !word.contains(&b'=') => {
                Some(Self::Duplex([first, second].map(hash_word)))
            }
            _ => memmem::find(tags, b"dx:i:-1").map(|_| Self::Parent),
        }
    }
}

/// A name line after its `>` or `@`.
pub(super) struct NameLine<'d> {
    pub text: &'d [u8],
    pub hash: u64,
}

/// Splits off a whole name line, for the fast paths. One search finds the end of a line that is one word.
#[inline(always)]
pub(super) fn split_name_line(data: &[u8]) -> Option<(NameLine<'_>, &[u8])> {
    let word = memchr3(b' ', b'\t', b'\n', data)?;
    let end = if data[word] == b'\n' { word } else { word + memchr(b'\n', &data[word..])? };
    let text = data[..end].strip_suffix(b"\r").unwrap_or(&data[..end]);
    Some((NameLine { text, hash: hash_word(&data[..word]) }, &data[end + 1..]))
}

#[inline(always)]
fn hash_word(word: &[u8]) -> u64 {
    let word = word.trim_ascii_end();
    let stem = match word {
        [] | [b'*'] => return NO_NAME,
        // Old Illumina runs number an index read 2, and the mate 3.
        [stem @ .., b'/' | b'.' | b'_' | b':' | b'-', b'1' | b'2'] | [stem @ .., b'/', b'3'] => stem,
        [stem @ .., b'/' | b'.' | b'_' | b':' | b'-', b'R', b'1' | b'2'] => stem,
        _ => word,
    };
    xxh3_64(stem).max(NO_NAME + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mates_share_a_hash_and_other_reads_do_not() {
        let pairs = [
            ["M1:7:FC:1:1101:15589:1332 1:N:0:ACGT", "M1:7:FC:1:1101:15589:1332 2:N:0:ACGT"],
            ["M1:7:FC:1:1101:15589:1333\tRG:Z:a", "M1:7:FC:1:1101:15589:1333"],
            ["HWI:6:73:941:1973#0/1", "HWI:6:73:941:1973#0/3"],
            ["SRR1.5.1 5 length=150", "SRR1.5.2 5 length=150"],
            ["SRR1.11", "SRR1.11\r"],
            ["SRR1.12/1", "SRR1.12/2"],
            ["read7_1", "read7_2"],
            ["read8:1", "read8:2"],
            ["read9_R1", "read9_R2"],
        ];
        let mut hashes = std::collections::HashSet::from([NO_NAME]);
        for [first, second] in pairs {
            assert_eq!(hash_name(first.as_bytes()), hash_name(second.as_bytes()), "{first}");
            assert!(hashes.insert(hash_name(first.as_bytes())), "{first}");
        }
        for nameless in ["", "*", " a description", "\r"] {
            assert_eq!(hash_name(nameless.as_bytes()), NO_NAME);
        }
    }
}
