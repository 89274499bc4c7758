//! Reads in BAM, after its BGZF layer (SAM specification, section 4.2).
//!
//! Parsed by hand only because limits must precede allocation: BAM libraries size a buffer by the length
//! field that they have just read.

use std::fmt::Display;
use std::sync::Arc;

use byteorder::{ByteOrder, LittleEndian};

use super::bases::reverse_complement;
use super::batch::{Batch, MAX_QUALITY, Quota};
use super::limits::{BAM_HEADER, BAM_RECORD, READ};
use super::name::hash_name;
use super::origin::{Layer, Origin};
use super::window::Window;
use crate::Result;

pub(super) const MAGIC: &[u8] = b"BAM\x01";

/// The fields of a record before its name, the length field included.
const FIXED_LENGTH: usize = 36;
const MAX_NAME_LENGTH: usize = 255;

const REVERSED: u16 = 0x10;
const SECONDARY: u16 = 0x100;
const SUPPLEMENTARY: u16 = 0x800;

/// The sixteen base codes, with the ambiguous ones as N.
const BASES: &[u8; 16] = b"NACNGNNNTNNNNNNN";
const NO_QUALITY: u8 = 0xFF;

/// Where the parts of a record lie.
struct Layout {
    length: u64,
    flags: u16,
    bases_start: usize,
    bases: usize,
}

impl Layout {
    /// `None` unless the fields agree with each other, which chance bytes almost never do.
    fn parse(data: &[u8]) -> Option<Self> {
        let fixed = data.get(..FIXED_LENGTH)?;
        let name = data[FIXED_LENGTH..].get(..usize::from(fixed[12]))?;
        let length = 4 + u64::from(LittleEndian::read_u32(fixed));
        let bases_start = FIXED_LENGTH + name.len() + 4 * usize::from(LittleEndian::read_u16(&fixed[16..]));
        let flags = LittleEndian::read_u16(&fixed[18..]);
        let bases = u64::from(LittleEndian::read_u32(&fixed[20..]));
        let is_sound =
            name.split_last().is_some_and(|(&end, text)| end == 0 && text.iter().all(|&byte| byte >= b' '))
                && [4, 8, 24, 28].iter().all(|&place| LittleEndian::read_i32(&fixed[place..]) >= -1)
                && flags < 0x1000
                && bases_start as u64 + bases.div_ceil(2) + bases <= length;
        is_sound.then_some(Self { length, flags, bases_start, bases: bases as usize })
    }
}

pub(super) struct BamParser<'a> {
    window: Window<'a>,
    origin: Arc<Origin>,
    /// The number of the next record, from 1.
    number: u64,
    /// A fault was reported, and the next record is being searched for.
    lost: bool,
    references: i32,
}

impl<'a> BamParser<'a> {
    /// Moves past the header, or prepares to search for records if that is lost.
    pub fn new(window: Window<'a>, origin: &Arc<Origin>) -> Result<Self> {
        let mut parser = Self { window, origin: Arc::clone(origin), number: 1, lost: false, references: 0 };
        if !parser.window.data().starts_with(MAGIC) || !parser.skip_header()? {
            let offset = parser.window.offset();
            origin
                .warn(Layer::Records, format_args!("byte {offset}: the BAM header is cut short or damaged"));
            parser.lost = true;
        }
        Ok(parser)
    }

    pub fn window(&self) -> &Window<'a> {
        &self.window
    }

    fn skip_header(&mut self) -> Result<bool> {
        self.window.consume(MAGIC.len());
        if !self.skip_header_text(0)? {
            return Ok(false);
        }
        let Some(references) = self.take_length()? else { return Ok(false) };
        // A reference has two numbers and a name.
        if !self.header_has_room(9 * references)? {
            return Ok(false);
        }
        self.references = references as i32;
        for _ in 0..references {
            if !self.skip_header_text(4)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Skips a length, that many bytes, and `extra` more.
    fn skip_header_text(&mut self, extra: u64) -> Result<bool> {
        let Some(length) = self.take_length()? else { return Ok(false) };
        Ok(self.header_has_room(length + extra)? && self.window.skip((length + extra) as usize)?)
    }

    fn take_length(&mut self) -> Result<Option<u64>> {
        let Some(length) = self.window.require(4)?.get(..4).map(LittleEndian::read_u32) else {
            return Ok(None);
        };
        self.window.consume(4);
        Ok(Some(length.into()))
    }

    /// Too large a header is an error, unless the file is known to be damaged.
    fn header_has_room(&self, to_come: u64) -> Result<bool> {
        let size = self.window.offset() + to_come;
        let has_room = size <= BAM_HEADER.max as u64;
        if !has_room && !self.origin.has_warned() {
            return Err(self.origin.over_limit(BAM_HEADER, "the size in bytes of the BAM header", size));
        }
        Ok(has_room)
    }

    /// Returns false once the input has ended.
    pub fn fill(&mut self, batch: &mut Batch, quota: Quota) -> Result<bool> {
        while quota.has_room(batch) {
            let Some(layout) = self.next_layout()? else { return Ok(false) };
            if layout.flags & (SECONDARY | SUPPLEMENTARY) == 0 {
                self.take_read(&layout, batch)?;
            }
            if !self.window.skip(layout.length as usize)? {
                self.report("the file is cut short in this record");
            }
            self.number += 1;
        }
        Ok(true)
    }

    /// Moves to the next record, byte by byte if need be.
    fn next_layout(&mut self) -> Result<Option<Layout>> {
        loop {
            let name_length =
                self.window.require(FIXED_LENGTH)?.get(12).map_or(MAX_NAME_LENGTH, |&length| length.into());
            let data = self.window.require(FIXED_LENGTH + name_length)?;
            if data.is_empty() {
                return Ok(None);
            }
            let is_cut = data.len() < FIXED_LENGTH + name_length;
            // Once the file is known to be damaged, a wild length is more damage and no reason to refuse it.
            match Layout::parse(data) {
                Some(layout) if !self.origin.has_warned() => {
                    return self.check_limits(&layout).map(|()| Some(layout));
                }
                Some(layout) if self.is_likely(&layout) => {
                    self.lost = false;
                    return Ok(Some(layout));
                }
                _ if is_cut => self.report("the file is cut short in this record"),
                _ => self.report("the BAM record is damaged; skipped to the next sound one"),
            }
            self.window.consume(1);
        }
    }

    /// A stricter test for the records of a damaged file, since a false one would hide those that follow.
    fn is_likely(&self, layout: &Layout) -> bool {
        let data = self.window.data();
        let known_reference = |place: usize| LittleEndian::read_i32(&data[place..]) < self.references;
        data[12] > 1
            && known_reference(4)
            && known_reference(24)
            && layout.length <= 65_536 + 32 * layout.bases as u64
            && self.check_limits(layout).is_ok()
    }

    fn check_limits(&self, layout: &Layout) -> Result<()> {
        let sizes =
            [(READ, "length of the read", layout.bases as u64), (BAM_RECORD, "size in bytes", layout.length)];
        match sizes.into_iter().find(|(limit, _, value)| *value > limit.max as u64) {
            Some((limit, what, value)) => {
                Err(self.origin.over_limit(limit, format_args!("record {}: the {what}", self.number), value))
            }
            None => Ok(()),
        }
    }

    /// Takes as much of the read as the file holds, in the direction it was sequenced in.
    fn take_read(&mut self, layout: &Layout, batch: &mut Batch) -> Result<()> {
        let qualities_start = layout.bases_start + layout.bases.div_ceil(2);
        let end = qualities_start + layout.bases;
        self.window.require(end)?;
        let data = self.window.data();
        let packed = data.get(layout.bases_start..qualities_start.min(data.len())).unwrap_or_default();
        if packed.is_empty() && layout.bases > 0 {
            return Ok(());
        }
        let starts = (batch.bases.len(), batch.qualities.len());
        batch.bases.extend(
            packed.iter().flat_map(|&pair| [pair >> 4, pair & 15].map(|code| BASES[usize::from(code)])),
        );
        batch.bases.truncate(starts.0 + layout.bases);
        match data.get(qualities_start..end) {
            None | Some([NO_QUALITY, ..]) => {}
            Some(qualities) => {
                batch.qualities.extend(qualities.iter().map(|&quality| quality.min(MAX_QUALITY)))
            }
        }
        if layout.flags & REVERSED != 0 {
            reverse_complement(&mut batch.bases[starts.0..]);
            batch.qualities[starts.1..].reverse();
        }
        batch.commit(hash_name(&data[FIXED_LENGTH..][..usize::from(data[12]) - 1]));
        Ok(())
    }

    fn report(&mut self, fault: impl Display) {
        if !std::mem::replace(&mut self.lost, true) {
            self.origin.warn(Layer::Records, format_args!("record {}: {fault}", self.number));
        }
    }
}
