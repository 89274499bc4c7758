//! UTF-16 text, as PowerShell and spreadsheets write it.

use encoding_rs::{Decoder, Encoding, UTF_8};

use super::window::{Source, Window};
use crate::Result;

/// Turns UTF-16 into UTF-8.
pub(super) struct Utf16<'a> {
    input: Window<'a>,
    decoder: Decoder,
}

impl<'a> Utf16<'a> {
    /// By the byte-order mark alone. UTF-8 needs no decoding.
    pub fn encoding_of(head: &[u8]) -> Option<&'static Encoding> {
        Encoding::for_bom(head).map(|(encoding, _)| encoding).filter(|&encoding| encoding != UTF_8)
    }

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
