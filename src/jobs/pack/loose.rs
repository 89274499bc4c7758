//! Encoding single strands that belong to no archive.

use super::PackOptions;
use super::design::loose_layout;
use super::sieve::Sieve;
use crate::format::strand::{Codec, Layout};
use crate::support::simd::Plain;
use crate::{Error, OptionName, Result};

/// The most indices: as many as the largest archive has strands.
const MOST_STRANDS: u64 = 1 << 32;

pub(crate) struct LooseEncoder {
    codec: Codec,
    sieve: Sieve,
}

impl LooseEncoder {
    pub(crate) fn new(options: &PackOptions, strands: u64) -> Result<Self> {
        options.validate()?;
        if !(1..=MOST_STRANDS).contains(&strands) {
            return Err(Error::parameter("strands", format!("give 1 to {MOST_STRANDS}")));
        }
        if options.primers.is_some() {
            return Err(Error::option(
                OptionName::Primers,
                "a single strand has none; add and trim them yourself",
            ));
        }
        let (layout, sieve) = loose_layout(options, strands)?;
        Ok(Self { codec: Codec::new(layout)?, sieve })
    }

    pub(crate) fn layout(&self) -> &Layout {
        self.codec.layout()
    }

    /// The letters of the first strand for this message that passes the screen.
    pub(crate) fn encode(&self, index: u64, payload: &[u8]) -> Result<String> {
        let Layout { slots, salts, payload: bytes, .. } = *self.layout();
        if index >= slots {
            return Err(Error::parameter("index", format!("give 0 to {}", slots - 1)));
        }
        if payload.len() != bytes {
            return Err(Error::parameter("payload", format!("it has {} bytes; give {bytes}", payload.len())));
        }
        let (mut work, mut sieve) = (self.codec.workspace(), self.sieve.clone());
        for salt in 0..salts {
            let strand = &self.codec.encode(&[((index, salt), payload)], &mut work)[0];
            if sieve.check(Plain, strand).is_ok() {
                return Ok(String::from_utf8_lossy(sieve.screen.spell(Plain, strand)).into_owned());
            }
        }
        Err(Error::parameter("payload", "no strand for it meets the limits; loosen them"))
    }
}
