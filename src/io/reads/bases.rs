//! From the letters in a file to upper-case `ACGTN`.

/// Stands for a byte that is no letter, digit or gap sign.
const STRAY: u8 = 0;

const CANONICAL: [u8; 256] = {
    let mut table = [STRAY; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = match (byte as u8).to_ascii_uppercase() {
            base @ (b'A' | b'C' | b'G' | b'T') => base,
            b'U' => b'T',
            b'A'..=b'Z' | b'0'..=b'9' | b'.' | b'-' | b'*' | b'?' => b'N',
            _ => STRAY,
        };
        byte += 1;
    }
    table
};

/// Whether `test` holds for every byte. Fixed-size blocks without branches let the compiler use vectors;
/// the last block overlaps the one before it.
#[inline(always)]
pub(super) fn all_bytes(text: &[u8], test: impl Fn(u8) -> bool) -> bool {
    const BLOCK: usize = 32;
    let Some(last) = text.last_chunk::<BLOCK>() else { return text.iter().all(|&byte| test(byte)) };
    let passes = |block: &[u8; BLOCK]| block.iter().fold(true, |all, &byte| all & test(byte));
    text.as_chunks().0.iter().all(passes) && passes(last)
}

#[inline]
pub(super) fn is_all_acgt(text: &[u8]) -> bool {
    // A and C differ in one bit, as do C and G.
    all_bytes(text, |byte| (byte & !2 == b'A') | (byte & !4 == b'C') | (byte == b'T'))
}

/// Appends `text` as bases, unless it holds white space or stray bytes.
#[inline]
pub(super) fn append_clean(text: &[u8], out: &mut Vec<u8>) -> bool {
    if is_all_acgt(text) {
        out.extend_from_slice(text);
        return true;
    }
    let start = out.len();
    out.extend(text.iter().map(|&byte| CANONICAL[usize::from(byte)]));
    let clean = memchr::memchr(STRAY, &out[start..]).is_none();
    if !clean {
        out.truncate(start);
    }
    clean
}

/// Appends a base for each byte of `text`.
pub(super) fn append_letters(text: &[u8], out: &mut Vec<u8>) {
    if !append_clean(text, out) {
        out.extend(text.iter().map(|&byte| match CANONICAL[usize::from(byte)] {
            STRAY => b'N',
            base => base,
        }));
    }
}

/// What [`append`] met besides bases.
#[derive(Default)]
pub(super) struct Flaws {
    pub white_space: bool,
    pub stray: Option<u8>,
}

/// Appends `text` as bases. White space is dropped; a stray byte becomes N, as it most likely replaced a base.
pub(super) fn append(text: &[u8], out: &mut Vec<u8>) -> Flaws {
    let mut flaws = Flaws::default();
    if !append_clean(text, out) {
        for &byte in text {
            match CANONICAL[usize::from(byte)] {
                STRAY if byte.is_ascii_whitespace() => flaws.white_space = true,
                STRAY => {
                    flaws.stray.get_or_insert(byte);
                    out.push(b'N');
                }
                base => out.push(base),
            }
        }
    }
    flaws
}

/// Whether `byte` is one of `ACGTUN`, in either case.
pub(super) fn is_base(byte: u8) -> bool {
    matches!(byte.to_ascii_uppercase(), b'A' | b'C' | b'G' | b'T' | b'U' | b'N')
}

/// Whether `text` is DNA rather than words: mostly bases if the rest are IUPAC codes, else nine in ten.
pub(super) fn looks_like_dna(text: &[u8]) -> bool {
    let (mut bases, mut codes, mut others) = (0usize, 0, 0);
    for &byte in text {
        match byte.to_ascii_uppercase() {
            _ if is_base(byte) => bases += 1,
            b'R' | b'Y' | b'S' | b'W' | b'K' | b'M' | b'B' | b'D' | b'H' | b'V' | b'.' => codes += 1,
            b' ' | b'\t' => {}
            _ => others += 1,
        }
    }
    bases > 0 && if others == 0 { 2 * bases >= codes } else { bases / 9 >= codes + others }
}

/// Turns upper-case bases into those of the opposite strand.
pub(crate) fn reverse_complement(bases: &mut [u8]) {
    bases.reverse();
    for base in bases {
        *base = match *base {
            b'A' => b'T',
            b'C' => b'G',
            b'G' => b'C',
            b'T' => b'A',
            _ => b'N',
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_block_check_sees_every_byte_at_every_place() {
        for length in [1, 31, 32, 33, 64, 95] {
            for place in 0..length {
                for byte in 0..=255 {
                    let mut text = vec![b'G'; length];
                    text[place] = byte;
                    assert_eq!(is_all_acgt(&text), b"ACGT".contains(&byte));
                }
            }
        }
    }

    #[test]
    fn letters_become_acgtn() {
        let mut out = Vec::new();
        let flaws = append(b"acgu RY.n\x01T", &mut out);
        assert_eq!(out, b"ACGTNNNNNT");
        assert_eq!((flaws.white_space, flaws.stray), (true, Some(1)));
    }
}
