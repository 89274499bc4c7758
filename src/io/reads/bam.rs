//! Reads in BAM, after its BGZF layer (SAM specification, section 4.2).
//!
//! Parsed by hand only because limits must precede allocation: BAM libraries size a buffer by the length
//! field that they have just read.

use std::fmt::Display;
use std::sync::Arc;

use bytes::Buf;
use memchr::{memchr, memchr_iter};

use super::batch::{Batch, MAX_QUALITY, Quota};
use super::flags::{Flags, ReferenceBases};
use super::limits::{BAM_HEADER, BAM_RECORD, READ};
use super::name::{Kin, hash_name};
use super::origin::{Layer, Origin, Supply};
use super::window::Window;
use crate::Result;

pub(super) const MAGIC: &[u8] = b"BAM\x01";

/// The fields of a record before its name, the length field included.
const FIXED_LENGTH: usize = 36;
const MAX_NAME_LENGTH: usize = 255;

/// The sixteen base codes, with the ambiguous ones as N. The first means "as in the reference".
const BASES: &[u8; 16] = b"=ACNGNNNTNNNNNNN";
const NO_QUALITY: u8 = 0xFF;

/// As many references as a header within the limit can list. Each has two numbers and a name.
const MAX_REFERENCES: i32 = (BAM_HEADER.max / 9) as i32;

/// Where the parts of a record lie.
struct Layout {
    length: u64,
    flags: Flags,
    /// The higher of the references of the read and its mate; -1 for none.
    reference: i32,
    /// Without the zero that ends it.
    name_length: usize,
    bases_start: usize,
    bases: usize,
}

impl Layout {
    /// `None` unless the fields agree with each other, which chance bytes almost never do.
    fn parse(data: &[u8]) -> Option<Self> {
        let (mut fixed, rest) = data.split_at_checked(FIXED_LENGTH)?;
        let length = 4 + u64::from(fixed.get_u32_le());
        let (reference, position) = (fixed.get_i32_le(), fixed.get_i32_le());
        let (&name_end, name) = rest.get(..usize::from(fixed.get_u8()))?.split_last()?;
        let (_mapping_quality, _bin) = (fixed.get_u8(), fixed.get_u16_le());
        let bases_start = FIXED_LENGTH + name.len() + 1 + 4 * usize::from(fixed.get_u16_le());
        let flags = Flags(fixed.get_u16_le());
        let bases = u64::from(fixed.get_u32_le());
        let (mate_reference, mate_position) = (fixed.get_i32_le(), fixed.get_i32_le());
        let is_sound = name_end == 0
            && name.iter().all(|&byte| byte >= b' ')
            && [reference, position, mate_reference, mate_position].iter().all(|&field| field >= -1)
            && bases_start as u64 + bases.div_ceil(2) + bases <= length;
        is_sound.then_some(Self {
            length,
            flags,
            reference: reference.max(mate_reference),
            name_length: name.len(),
            bases_start,
            bases: bases as usize,
        })
    }

    /// A stricter test for the records of a damaged file, since a false one would hide those that follow.
    fn is_likely(&self, references: i32) -> bool {
        self.name_length > 0
            && self.reference < references
            && self.length <= (65_536 + 32 * self.bases as u64).min(BAM_RECORD.max as u64)
            && self.bases <= READ.max
    }
}

/// Whether `data` has two reads in a row, as a BAM file does whose header is lost.
pub(super) fn holds_records(data: &[u8]) -> bool {
    // Tables of small numbers can pass for the fixed fields, but not for this many qualities too.
    const MIN_BASES: usize = 20;
    let read_at = |start: usize| {
        let record = data.get(start..)?;
        let layout = Layout::parse(record).filter(|layout| layout.is_likely(MAX_REFERENCES))?;
        let (bases, qualities) =
            record.get(layout.bases_start..)?.split_at_checked(layout.bases.div_ceil(2))?;
        let qualities = qualities.get(..layout.bases)?;
        let is_read = layout.bases >= MIN_BASES
            && !bases.contains(&0)
            && qualities.iter().all(|&quality| quality <= MAX_QUALITY || quality == NO_QUALITY);
        is_read.then_some(start + layout.length as usize)
    };
    (0..data.len()).any(|start| read_at(start).and_then(read_at).is_some())
}

/// Dorado writes its short tags before the long tables of moves and modified bases.
const TAG_BYTES_SEARCHED: usize = 4096;

/// Whether the tags have `dx` with the value -1, in any width. A false find only makes the read wait.
fn is_duplex_parent(tags: &[u8]) -> bool {
    let tags = &tags[..tags.len().min(TAG_BYTES_SEARCHED)];
    memchr_iter(b'x', tags)
        .any(|at| matches!(tags[at.saturating_sub(1)..], [b'd', b'x', b'c' | b's' | b'i', 0xFF, ..]))
}

pub(super) struct BamParser<'a> {
    window: Window<'a>,
    origin: Arc<Origin>,
    /// The number of the next record, from 1.
    number: u64,
    /// A fault was reported, and the next record is being searched for.
    lost: bool,
    /// As the header states them, or as many as possible if it is lost.
    references: i32,
    reference_bases: ReferenceBases,
}

impl<'a> BamParser<'a> {
    /// Moves past the header, or prepares to search for records if that is lost.
    pub fn new(window: Window<'a>, origin: &Arc<Origin>) -> Result<Self> {
        let mut parser = Self {
            window,
            origin: Arc::clone(origin),
            number: 1,
            lost: false,
            references: MAX_REFERENCES,
            reference_bases: ReferenceBases::default(),
        };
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
        for _ in 0..references {
            if !self.skip_header_text(4)? {
                return Ok(false);
            }
        }
        if !self.origin.is_damaged() {
            self.references = references as i32;
        }
        Ok(true)
    }

    /// Skips a length, that many bytes, and `extra` more.
    fn skip_header_text(&mut self, extra: u64) -> Result<bool> {
        let Some(length) = self.take_length()? else { return Ok(false) };
        Ok(self.header_has_room(length + extra)? && self.window.skip(length + extra)?)
    }

    fn take_length(&mut self) -> Result<Option<u64>> {
        let Ok(length) = self.window.require(4)?.try_get_u32_le() else { return Ok(None) };
        self.window.consume(4);
        Ok(Some(length.into()))
    }

    /// Too large a header is an error, unless the file is known to be damaged.
    fn header_has_room(&self, to_come: u64) -> Result<bool> {
        let size = self.window.offset() + to_come;
        let has_room = size <= BAM_HEADER.max as u64;
        if !has_room && !self.origin.is_damaged() {
            return Err(self.origin.over_limit(BAM_HEADER, "the size in bytes of the BAM header", size));
        }
        Ok(has_room)
    }

    /// Returns false once the input has ended.
    pub fn fill(&mut self, batch: &mut Batch, quota: Quota) -> Result<bool> {
        while quota.has_room(batch) {
            let Some(layout) = self.next_layout()? else {
                // Only BAM must have the end block. bcl2fastq writes its FASTQ without one.
                if let Some(offset) = self.origin.unmarked_end.get() {
                    let fault =
                        format_args!("byte {offset}: the file is cut short: it has no BGZF end block");
                    self.origin.warn(Layer::Compression, fault);
                }
                return Ok(false);
            };
            if self.origin.supply() == Supply::Growing {
                // A record is taken only once all of it is there.
                self.window.require(layout.length as usize)?;
            }
            if layout.flags.is_primary() {
                self.take_read(&layout, batch)?;
            }
            if !self.window.skip(layout.length)? {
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
                Some(layout) if !self.origin.is_damaged() => {
                    return self.check_limits(&layout).map(|()| Some(layout));
                }
                Some(layout) if layout.is_likely(self.references) => {
                    self.lost = false;
                    return Ok(Some(layout));
                }
                _ if is_cut => self.report("the file is cut short in this record"),
                _ => self.report("the BAM record is damaged; skipped to the next sound one"),
            }
            self.window.consume(1);
        }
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
        self.window.require(end.max((layout.length as usize).min(end + TAG_BYTES_SEARCHED)))?;
        let data = self.window.data();
        let packed = data.get(layout.bases_start..qualities_start.min(data.len())).unwrap_or_default();
        if packed.is_empty() && layout.bases > 0 {
            return Ok(());
        }
        let start = batch.bases.len();
        batch.bases.extend(
            packed.iter().flat_map(|&pair| [pair >> 4, pair & 15].map(|code| BASES[usize::from(code)])),
        );
        batch.bases.truncate(start + layout.bases);
        if memchr(b'=', &batch.bases[start..]).is_some() {
            batch.bases[start..].iter_mut().filter(|base| **base == b'=').for_each(|base| *base = b'N');
            self.reference_bases.note(&self.origin, format_args!("record {}", self.number));
        }
        match data.get(qualities_start..end) {
            None | Some([NO_QUALITY, ..]) => {}
            Some(qualities) => {
                batch.qualities.extend(qualities.iter().map(|&quality| quality.min(MAX_QUALITY)))
            }
        }
        let name = &data[FIXED_LENGTH..][..layout.name_length];
        layout.flags.commit(batch, hash_name(name));
        let tags = data.get(end..data.len().min(layout.length as usize)).unwrap_or_default();
        batch.set_kin(Kin::of(name).or_else(|| is_duplex_parent(tags).then_some(Kin::Parent)));
        Ok(())
    }

    fn report(&mut self, fault: impl Display) {
        if !std::mem::replace(&mut self.lost, true) {
            self.origin.warn(Layer::Records, format_args!("record {}: {fault}", self.number));
        }
    }
}
