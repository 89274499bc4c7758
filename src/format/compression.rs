//! zstd bodies, and how much effort goes into them.

use std::sync::{Mutex, PoisonError};

use zstd::bulk::{Compressor, Decompressor};
use zstd::zstd_safe::{self, CParameter};

use super::damaged;
use crate::{Error, Result};

/// Every zstd frame starts with these bytes, so they are not stored.
const MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];
/// Inputs up to this size get the high level: seconds of CPU are nothing beside the price of a base.
pub(super) const SMALL_INPUT_BYTES: u64 = 8 << 20;
const SMALL_INPUT_LEVEL: i32 = 19;
const LARGE_INPUT_LEVEL: i32 = 9;
/// Up to this size the full level is quick enough to try without a probe.
const UNPROBED_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    /// A level chosen by the size of the input.
    Auto,
    Off,
    Level(i32),
}

impl Compression {
    pub(super) fn validate(self) -> Result<()> {
        match self {
            Self::Level(level) if !(1..=22).contains(&level) => {
                Err(Error::parameter("level", format!("{level} is no zstd level; choose one from 1 to 22")))
            }
            _ => Ok(()),
        }
    }
}

/// Compresses chunks for many threads.
pub(super) struct Shrinker {
    level: Option<i32>,
    probe_level: i32,
    /// Contexts and their output buffers take megabytes, so there are only as many as run at once.
    idle: Mutex<Vec<(Compressor<'static>, Vec<u8>)>>,
}

impl Shrinker {
    pub(super) fn new(compression: Compression, small_input: bool) -> Self {
        let level = match compression {
            Compression::Off => None,
            Compression::Auto => Some(if small_input { SMALL_INPUT_LEVEL } else { LARGE_INPUT_LEVEL }),
            Compression::Level(level) => Some(level),
        };
        let thorough = small_input || level > Some(LARGE_INPUT_LEVEL);
        Self { level, probe_level: if thorough { 3 } else { 1 }, idle: Mutex::default() }
    }

    /// The body of a compressed frame for `bytes`, copied to `body`; `None` if it would be no shorter.
    pub(super) fn shrink<'a>(&self, bytes: &[u8], body: &'a mut Vec<u8>) -> Result<Option<&'a [u8]>> {
        let Some(level) = self.level else { return Ok(None) };
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut compressor, mut buffer) = idle().pop().unwrap_or_default();
        let mut shrinks = |level| {
            buffer.clear();
            buffer.reserve(zstd_safe::compress_bound(bytes.len()));
            compressor.set_parameter(CParameter::CompressionLevel(level))?;
            compressor.set_parameter(CParameter::ContentSizeFlag(false))?;
            compressor.set_parameter(CParameter::WindowLog(20))?;
            compressor.compress_to_buffer(bytes, &mut buffer).map(|len| len - MAGIC.len() < bytes.len())
        };
        let probed = bytes.len() > UNPROBED_BYTES && level > self.probe_level;
        let promising = if probed { shrinks(self.probe_level) } else { Ok(true) };
        let shrunk = promising.and_then(|promising| Ok(promising && shrinks(level)?));
        let shrunk = shrunk.map_err(Error::io("compress", "the input"))?;
        if shrunk {
            buffer[MAGIC.len()..].clone_into(body);
        }
        idle().push((compressor, buffer));
        Ok(shrunk.then_some(body))
    }
}

/// Expands a body of `stored` bytes, which `fill` supplies, to exactly `size` bytes.
pub(super) fn expand(
    stored: usize,
    size: usize,
    fill: impl FnOnce(&mut [u8]) -> Result<()>,
) -> Result<Vec<u8>> {
    let mut frame = vec![0; MAGIC.len() + stored];
    frame[..MAGIC.len()].copy_from_slice(&MAGIC);
    fill(&mut frame[MAGIC.len()..])?;
    let mut out = Vec::with_capacity(size);
    let is_one_frame = zstd_safe::find_frame_compressed_size(&frame) == Ok(frame.len());
    if is_one_frame
        && Decompressor::default().decompress_to_buffer(&frame, &mut out).is_ok_and(|len| len == size)
    {
        Ok(out)
    } else {
        Err(damaged("a compressed frame does not expand to its stated size"))
    }
}
