//! UTF-16 text, as PowerShell and spreadsheets write it.

use encoding_rs::{Decoder, Encoding, UTF_16BE, UTF_16LE};

use super::window::{Source, Window};
use crate::Result;

/// Bytes that [`encoding_of`] looks at.
pub(super) const HEAD_LENGTH: usize = 6;

/// Knows UTF-16 by its byte-order mark, or by the zero halves of ASCII characters.
pub(super) fn encoding_of(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Turns UTF-16 into UTF-8.
pub(super) struct Utf16<'a> {
    input: Window<'a>,
    decoder: Decoder,
}

impl<'a> Utf16<'a> {
    pub fn new(input: Window<'a>, encoding: &'static Encoding) -> Self {
        Self { input, decoder: encoding.new_decoder_with_bom_removal() }
    }
}

impl Source for Utf16<'_> {
    fn read(&mut self, out: &mut [u8]) -> Result<usize> {
        while !self.input.require(1)?.is_empty() {
            let (_, consumed, produced, _) = self.decoder.decode_to_utf8(self.input.data(), out, false);
            self.input.consume(consumed);
            if produced > 0 {
                return Ok(produced);
            }
        }
        Ok(0)
    }
}
