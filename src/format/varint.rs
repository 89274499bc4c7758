//! Unsigned numbers, seven bits a byte, lowest first.

use bytes::{Buf, BufMut};

/// Nine bytes hold 63 bits, so the sum of two numbers never overflows.
pub(super) const MAX_BYTES: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// The bytes end inside the number.
    Cut,
    /// The number is too long, or not in its shortest form.
    Malformed,
}

pub(super) fn write(mut value: u64, out: &mut impl BufMut) {
    while value >= 0x80 {
        out.put_u8(value as u8 | 0x80);
        value >>= 7;
    }
    out.put_u8(value as u8);
}

/// Reads a number off the front of `bytes`.
pub(super) fn read(bytes: &mut impl Buf) -> Result<u64, Fault> {
    let mut value = 0;
    for place in 0..MAX_BYTES {
        let byte = bytes.try_get_u8().map_err(|_| Fault::Cut)?;
        value |= u64::from(byte & 0x7f) << (7 * place);
        if byte < 0x80 {
            return if byte == 0 && place > 0 { Err(Fault::Malformed) } else { Ok(value) };
        }
    }
    Err(Fault::Malformed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_vectors_of_the_spec() {
        let largest = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f];
        let vectors: [(u64, &[u8]); 5] = [
            (0, &[0]),
            (127, &[0x7f]),
            (128, &[0x80, 1]),
            (19_456, &[0x80, 0x98, 1]),
            (u64::MAX >> 1, &largest),
        ];
        for (value, mut bytes) in vectors {
            let mut written = Vec::new();
            write(value, &mut written);
            assert_eq!(written, bytes);
            assert_eq!(read(&mut bytes), Ok(value));
            assert!(bytes.is_empty());
        }
    }

    #[test]
    fn refuses_cut_padded_and_long_numbers() {
        assert_eq!(read(&mut &[0x80][..]), Err(Fault::Cut));
        assert_eq!(read(&mut &[0x80, 0][..]), Err(Fault::Malformed));
        assert_eq!(read(&mut &[0xff; 12][..]), Err(Fault::Malformed));
    }
}
