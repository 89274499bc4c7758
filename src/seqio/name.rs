//! Read names, reduced to what two mates share.

use memchr::{memchr, memchr3};
use xxhash_rust::xxh3::xxh3_64;

/// The name of a read that has none.
pub(super) const NO_NAME: u64 = 0;

/// Hashes the stem of `name`: its first word, without a mate suffix. 0 stands for no name.
///
/// Reads that are merely numbered 1 and 2 get one hash too. That is harmless, as the bases confirm each pair.
pub(crate) fn hash_name(name: &[u8]) -> u64 {
    hash_word(&name[..memchr3(b' ', b'\t', b'\n', name).unwrap_or(name.len())])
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
