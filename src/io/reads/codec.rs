//! The four compression formats behind one interface.
//!
//! These are the libraries' buffer-to-buffer decoders: their `Read` adapters would drop the output that
//! precedes a fault, and hide where a member ends.

use std::fmt;
use std::io::ErrorKind;

use lzma_rust2::XzStream;
use zstd::zstd_safe::{self, DCtx, DParameter, InBuffer, OutBuffer};

use super::limits::DECOMPRESSOR_WINDOW;

/// Bytes that [`Compression::of`] looks at.
pub(super) const MAGIC_LENGTH: usize = 6;

/// Bytes that a decoder should have for its first step: enough for a zstd frame header.
pub(super) const MEMBER_HEAD: usize = 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Compression {
    /// The format of the member that `head` starts, if any.
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1F, 0x8B] | [0x1F, 0x8B, 8] | [0x1F, 0x8B, 8, 0..=0x1F, ..] => Some(Self::Gzip),
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => Some(Self::Bzip2),
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            _ => None,
        }
    }
}

impl fmt::Display for Compression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
        })
    }
}

pub(super) enum Status {
    Running,
    Ended,
    Damaged(String),
    /// The member asks for a window of this many bytes.
    TooLarge(u64),
}

pub(super) struct Step {
    pub consumed: usize,
    pub produced: usize,
    pub status: Status,
}

/// The decoder of one member: a gzip member or BGZF block, a zstd frame, a bzip2 or xz stream.
pub(super) enum Codec {
    Gzip(flate2::Decompress),
    Zstd(Zstd),
    Bzip2(bzip2::Decompress),
    Xz(Box<XzStream>),
}

impl Codec {
    pub fn new(compression: Compression) -> Self {
        // The xz decoder counts its own tables with the window.
        const XZ_LIMIT_KIB: u32 = (DECOMPRESSOR_WINDOW.max >> 10) as u32 + 1024;
        match compression {
            Compression::Gzip => Self::Gzip(flate2::Decompress::new_gzip(15)),
            Compression::Zstd => Self::Zstd(Zstd::new()),
            Compression::Bzip2 => Self::Bzip2(bzip2::Decompress::new(false)),
            Compression::Xz => Self::Xz(Box::new(XzStream::new_mem_limit(false, XZ_LIMIT_KIB))),
        }
    }

    /// For gzip's data without its header and checksum, as a zip file holds it.
    pub fn bare_deflate() -> Self {
        Self::Gzip(flate2::Decompress::new(false))
    }

    /// Decodes as much as fits. A running step that does nothing needs more input.
    pub fn step(&mut self, input: &[u8], out: &mut [u8]) -> Step {
        let before = self.totals();
        let status = match self {
            Self::Gzip(gzip) => match gzip.decompress(input, out, flate2::FlushDecompress::None) {
                Ok(flate2::Status::StreamEnd) => Status::Ended,
                Ok(_) => Status::Running,
                Err(error) => Status::Damaged(error.message().unwrap_or("invalid data").to_owned()),
            },
            Self::Zstd(zstd) => zstd.run(input, out),
            Self::Bzip2(bzip2) => match bzip2.decompress(input, out) {
                Ok(bzip2::Status::StreamEnd) => Status::Ended,
                Ok(_) => Status::Running,
                Err(_) => Status::Damaged("invalid data".to_owned()),
            },
            Self::Xz(xz) => match xz.process(input, out, lzma_rust2::Action::Run) {
                Ok(result) if result.status == lzma_rust2::Status::StreamEnd => Status::Ended,
                Ok(_) => Status::Running,
                Err(error) if error.kind() == ErrorKind::OutOfMemory => {
                    Status::TooLarge(u64::from(xz.memory_usage().unwrap_or(u32::MAX)) << 10)
                }
                Err(error) => Status::Damaged(error.to_string()),
            },
        };
        let after = self.totals();
        Step { consumed: (after.0 - before.0) as usize, produced: (after.1 - before.1) as usize, status }
    }

    /// Bytes consumed and produced so far.
    fn totals(&self) -> (u64, u64) {
        match self {
            Self::Gzip(gzip) => (gzip.total_in(), gzip.total_out()),
            Self::Zstd(zstd) => (zstd.total_in, zstd.total_out),
            Self::Bzip2(bzip2) => (bzip2.total_in(), bzip2.total_out()),
            Self::Xz(xz) => (xz.total_in(), xz.total_out()),
        }
    }
}

/// zstd does not report the output of a call that fails. So each call gets one block at most, and only once
/// the block before it has been taken out.
pub(super) struct Zstd {
    context: DCtx<'static>,
    wanted: usize,
    holds_output: bool,
    total_in: u64,
    total_out: u64,
}

impl Zstd {
    fn new() -> Self {
        let mut context = DCtx::create();
        // This is also zstd's default, so a refusal changes nothing.
        let _ = context.set_parameter(DParameter::WindowLogMax(DECOMPRESSOR_WINDOW.max.ilog2()));
        Self { context, wanted: 1, holds_output: false, total_in: 0, total_out: 0 }
    }

    fn run(&mut self, input: &[u8], out: &mut [u8]) -> Status {
        // zstd asks for a block together with the header of the next, which could be the damaged part.
        const BLOCK_HEADER: usize = 3;
        if self.total_in == 0
            && let Some(window) = zstd_window(input).filter(|&window| window > DECOMPRESSOR_WINDOW.max as u64)
        {
            return Status::TooLarge(window);
        }
        let offered = if self.holds_output { 0 } else { self.wanted.saturating_sub(BLOCK_HEADER).max(1) };
        let room = out.len();
        let mut source = InBuffer::around(&input[..offered.min(input.len())]);
        let mut sink = OutBuffer::around(out);
        let result = self.context.decompress_stream(&mut sink, &mut source);
        let produced = sink.pos();
        self.total_in += source.pos() as u64;
        self.total_out += produced as u64;
        self.holds_output = produced == room;
        match result {
            Ok(0) => Status::Ended,
            Ok(wanted) => {
                self.wanted = wanted;
                if offered == 0 && produced == 0 { self.run(input, out) } else { Status::Running }
            }
            Err(code) => Status::Damaged(zstd_safe::get_error_name(code).to_lowercase()),
        }
    }
}

/// The window that a frame header asks for (RFC 8878, section 3.1.1.1.2).
fn zstd_window(frame: &[u8]) -> Option<u64> {
    const SINGLE_SEGMENT: u8 = 0x20;
    match *frame {
        [0x28, _, _, _, flags, descriptor, ..] if flags & SINGLE_SEGMENT == 0 => {
            let base = 1u64 << (10 + (descriptor >> 3));
            Some(base + base / 8 * u64::from(descriptor & 7))
        }
        [0x28, ..] => zstd_safe::get_frame_content_size(frame).ok().flatten(),
        _ => None,
    }
}
