//! From the stored bytes of one member to its content.

use std::fmt::Display;
use std::sync::Arc;

use bytes::Buf;
use memchr::memmem;

use super::member::{Checksum, Member, Packing};
use crate::Result;
use crate::io::reads::codec::{Codec, MEMBER_HEAD, Status};
use crate::io::reads::limits::DECOMPRESSOR_WINDOW;
use crate::io::reads::origin::{Layer, Origin};
use crate::io::reads::window::Window;

/// A zip data descriptor: this optional signature, the CRC-32, and two sizes of 4 or 8 bytes.
const DESCRIPTOR: &[u8] = b"PK\x07\x08";
/// Its bytes up to the low half of the stored size.
const DESCRIPTOR_HEAD: usize = 12;
const MAX_DESCRIPTOR: usize = 24;

const CUT: &str = "the archive is cut short in this file";

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Reading,
    Ended,
    /// A fault was reported, and the input is not where the member ends.
    Lost,
}

pub(super) struct Body {
    origin: Arc<Origin>,
    /// `None` for stored bytes.
    codec: Option<Codec>,
    size: Option<u64>,
    consumed: u64,
    checksum: Checksum,
    /// `None` if the content is not checked.
    hasher: Option<crc32fast::Hasher>,
    state: State,
}

impl Body {
    pub fn new(member: &Member, origin: &Arc<Origin>) -> Self {
        let is_checked = member.checksum != Checksum::None && member.unreadable().is_none();
        Self {
            origin: Arc::clone(origin),
            codec: match member.packing {
                Packing::Stored | Packing::Unreadable(_) => None,
                Packing::Deflated => Some(Codec::bare_deflate()),
                Packing::Compressed(compression) => Some(Codec::new(compression)),
            },
            size: member.size,
            consumed: 0,
            checksum: member.checksum,
            hasher: is_checked.then(crc32fast::Hasher::new),
            state: if member.size == Some(0) { State::Ended } else { State::Reading },
        }
    }

    /// Returns 0 only at the end.
    pub fn read(&mut self, input: &mut Window<'_>, out: &mut [u8]) -> Result<usize> {
        while self.state == State::Reading {
            let produced =
                if self.codec.is_some() { self.decode(input, out)? } else { self.copy(input, out)? };
            if let Some(hasher) = &mut self.hasher {
                hasher.update(&out[..produced]);
            }
            if self.state == State::Ended {
                self.verify(input)?;
            }
            if produced > 0 {
                return Ok(produced);
            }
        }
        Ok(0)
    }

    /// Moves to the end of the member, and returns whether that could be found.
    pub fn skip_rest(mut self, input: &mut Window<'_>) -> Result<bool> {
        match self.size {
            Some(size) if self.checksum != Checksum::InDescriptor => {
                let is_whole = input.skip(size - self.consumed)?;
                if !is_whole && self.state != State::Lost {
                    self.report(CUT);
                }
                Ok(is_whole)
            }
            _ => {
                let mut content = vec![0; 64 << 10];
                while self.read(input, &mut content)? > 0 {}
                Ok(self.state == State::Ended)
            }
        }
    }

    /// How many of `available` bytes may belong to the member.
    fn own_share(&self, available: usize) -> usize {
        self.size.map_or(available, |size| (size - self.consumed).min(available as u64) as usize)
    }

    fn consume(&mut self, input: &mut Window<'_>, length: usize) {
        input.consume(length);
        self.consumed += length as u64;
    }

    fn copy(&mut self, input: &mut Window<'_>, out: &mut [u8]) -> Result<usize> {
        let data = input.require(if self.size.is_some() { 1 } else { DESCRIPTOR_HEAD })?;
        let data = &data[..data.len().min(out.len() + DESCRIPTOR_HEAD - 1)];
        let (length, is_last) = match self.size {
            Some(size) => {
                let length = self.own_share(data.len().min(out.len()));
                (length, self.consumed + length as u64 == size)
            }
            None if data.len() < DESCRIPTOR_HEAD => (data.len(), false),
            // The last bytes in view could start the descriptor.
            None => {
                self.find_descriptor(data).map_or((data.len() + 1 - DESCRIPTOR_HEAD, false), |at| (at, true))
            }
        };
        out[..length].copy_from_slice(&data[..length]);
        self.consume(input, length);
        if is_last {
            self.state = State::Ended;
        } else if length == 0 {
            self.report(CUT);
        }
        Ok(length)
    }

    /// Content can hold the signature too, but not followed by its own place.
    fn find_descriptor(&self, data: &[u8]) -> Option<usize> {
        memmem::find_iter(data, DESCRIPTOR).find(|&at| {
            let stated_size = data.get(at + 8..at + DESCRIPTOR_HEAD).map(|mut size| size.get_u32_le());
            stated_size == Some((self.consumed + at as u64) as u32)
        })
    }

    fn decode(&mut self, input: &mut Window<'_>, out: &mut [u8]) -> Result<usize> {
        if self.consumed == 0 {
            input.require(self.own_share(MEMBER_HEAD))?;
        }
        let stored = &input.data()[..self.own_share(input.data().len())];
        let step = self.codec.as_mut().expect("the member is compressed").step(stored, out);
        self.consume(input, step.consumed);
        match step.status {
            Status::Running if step.consumed + step.produced > 0 => {}
            Status::Running if self.own_share(usize::MAX) <= input.data().len() => {
                self.report("the zip data is damaged (it ends early)");
            }
            Status::Running if input.extend()? => {}
            Status::Running => self.report(CUT),
            Status::Ended => self.state = State::Ended,
            Status::Damaged(cause) => self.report(format_args!("the zip data is damaged ({cause})")),
            Status::TooLarge(bytes) => {
                return Err(self.origin.over_limit(
                    DECOMPRESSOR_WINDOW,
                    "the size in bytes of the window",
                    bytes,
                ));
            }
        }
        Ok(step.produced)
    }

    fn verify(&mut self, input: &mut Window<'_>) -> Result<()> {
        let expected = match self.checksum {
            Checksum::None => None,
            Checksum::Known(checksum) => Some(checksum),
            Checksum::InDescriptor => take_descriptor(input)?,
        };
        if let (Some(expected), Some(hasher)) = (expected, self.hasher.take())
            && hasher.finalize() != expected
        {
            self.report("the zip data is damaged (incorrect data check)");
        }
        Ok(())
    }

    fn report(&mut self, fault: impl Display) {
        self.origin.warn(Layer::Compression, format_args!("byte {}: {fault}", self.consumed));
        self.state = State::Lost;
    }
}

/// Moves past a data descriptor, and returns its checksum unless the archive ends first.
fn take_descriptor(input: &mut Window<'_>) -> Result<Option<u32>> {
    let data = input.require(MAX_DESCRIPTOR)?;
    let mut fields = data.strip_prefix(DESCRIPTOR).unwrap_or(data);
    let checksum = fields.try_get_u32_le().ok();
    // Writers disagree on when the sizes are wide, so the header that follows them decides.
    let is_narrow = matches!(fields.get(8..12), Some(b"PK\x03\x04" | b"PK\x01\x02"));
    let length = data.len() - fields.len() + fields.len().min(if is_narrow { 8 } else { 16 });
    input.consume(length);
    Ok(checksum)
}
