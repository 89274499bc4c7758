//! An insert at hand: its label, and its symbols as four bit planes of a fixed number of words.

use crate::reader::input::End;
use crate::reader::input::packed::{Group, unpack, window};
use crate::support::bits;
use crate::support::simd::Cpu;

/// What is known about an insert besides its bases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    pub origin: InsertSource,
    pub ends: [End; 2],
    /// Whether its flanks showed that it runs in the strand's direction.
    pub is_forward: bool,
}

/// Where an insert comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InsertSource {
    /// The insert's strand is beyond doubt. It is here so that the other reads of that strand need no search.
    Known { archive: usize, slot: u64 },
    /// The insert was cut from this read of the backlog, by this set of flanks.
    Waiting { read: u32, flanks: usize },
}

/// A [`Label`], and where the insert's symbols are.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Head {
    /// The read's number, or the low bits of the slot.
    pub(super) source: u32,
    /// The flanks, or the archive.
    owner: u16,
    pub(super) len: u16,
    missing: [u16; 2],
    /// The insert's place in its read, or the high bits of the slot.
    pub(super) start: u16,
    pub(super) flags: Flags,
}

#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Flags(u16);

bitflags::bitflags! {
    impl Flags: u16 {
        const OPEN_START = 1;
        const OPEN_END = 1 << 1;
        const FORWARD = 1 << 2;
        const KNOWN = 1 << 3;
        /// The insert is the reverse complement of its stretch of the read.
        const TURNED = 1 << 4;
        /// The insert's symbols are in no read, and are kept with its head.
        const COPIED = 1 << 5;
        /// The insert is a strand that was found, and has the number of one of its reads' inserts.
        const STAND_IN = 1 << 6;
    }
}

/// The words of a record before its planes: two for the head, and one for the insert's number and its cluster's root.
const HEAD_WORDS: usize = 3;

/// One insert with its symbols, as words that can be written to scratch.
#[derive(Clone, Copy)]
pub struct Record<'a>(pub(super) &'a [u64]);

impl Label {
    pub fn known(archive: usize, slot: u64, is_forward: bool) -> Self {
        Self { origin: InsertSource::Known { archive, slot }, ends: [End::EXACT; 2], is_forward }
    }
}

impl Head {
    pub(super) fn new(label: Label, len: usize, mut flags: Flags) -> Self {
        let (source, owner) = match label.origin {
            InsertSource::Known { archive, slot } => (slot, archive),
            InsertSource::Waiting { read, flanks } => (read.into(), flanks),
        };
        flags.set(Flags::KNOWN, matches!(label.origin, InsertSource::Known { .. }));
        flags.set(Flags::OPEN_START, label.ends[0].is_open);
        flags.set(Flags::OPEN_END, label.ends[1].is_open);
        flags.set(Flags::FORWARD, label.is_forward);
        let (missing, start) = (label.ends.map(|end| end.missing.max(0) as u16), (source >> 32) as u16);
        Self { source: source as u32, owner: owner as u16, len: len as u16, missing, start, flags }
    }

    #[inline(always)]
    pub(super) fn label(&self) -> Label {
        let Self { source, owner, missing, start, flags, .. } = *self;
        let origin = match flags.contains(Flags::KNOWN) {
            true => InsertSource::Known {
                archive: owner.into(),
                slot: u64::from(start) << 32 | u64::from(source),
            },
            false => InsertSource::Waiting { read: source, flanks: owner.into() },
        };
        let end = |end: usize, open| End { missing: missing[end].into(), is_open: flags.contains(open) };
        let ends = [end(0, Flags::OPEN_START), end(1, Flags::OPEN_END)];
        Label { origin, ends, is_forward: flags.contains(Flags::FORWARD) }
    }
}

impl<'a> Record<'a> {
    /// The words of a record with room for this many symbols.
    pub(super) const fn words_for(len: usize) -> usize {
        HEAD_WORDS + 4 * len.div_ceil(64)
    }

    /// Fills `words` with the record of an insert that lies in these `groups`.
    #[inline(always)]
    pub(super) fn write(head: &Head, insert: u32, root: u32, groups: &[Group], words: &'a mut [u64]) -> Self {
        let (front, planes) = words.split_at_mut(HEAD_WORDS);
        front[..2].copy_from_slice(&bytemuck::cast::<_, [u64; 2]>(*head));
        front[2] = u64::from(root) << 32 | u64::from(insert);
        let (len, plane_words) = (usize::from(head.len), planes.len() / 4);
        let start = if head.flags.contains(Flags::COPIED) { 0 } else { usize::from(head.start) };
        let is_plain = start == 0 && !head.flags.contains(Flags::TURNED);
        for word in 0..plane_words {
            let left = len.saturating_sub(64 * word);
            let symbols = if is_plain {
                window(groups, 64 * word)
            } else if head.flags.contains(Flags::TURNED) {
                let [low, high, fair, poor] = window(groups, start + left.saturating_sub(64));
                [!low, !high, fair, poor].map(|plane| plane.reverse_bits() >> (64 - left.clamp(1, 64)))
            } else {
                window(groups, start + 64 * word)
            };
            (0..4)
                .for_each(|plane| planes[plane * plane_words + word] = symbols[plane] & bits::low_mask(left));
        }
        Self(words)
    }

    #[inline(always)]
    fn head(self) -> &'a Head {
        bytemuck::from_bytes(bytemuck::cast_slice(&self.0[..2]))
    }

    #[inline(always)]
    pub fn number(self) -> u32 {
        self.0[2] as u32
    }

    #[inline(always)]
    pub(super) fn root(self) -> u32 {
        (self.0[2] >> 32) as u32
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.head().len.into()
    }

    #[inline(always)]
    pub fn label(self) -> Label {
        self.head().label()
    }

    /// Plane 0 or 1 of the bases, followed by at least one more word of no meaning; or plane 2 or 3, of the quality bins.
    #[inline(always)]
    pub(super) fn plane(self, plane: usize) -> &'a [u64] {
        &self.0[HEAD_WORDS + plane * (self.0.len() / 4)..]
    }

    #[inline(always)]
    pub fn symbols<C: Cpu>(self, cpu: C) -> Vec<u8> {
        let group_at = |group: usize| {
            [0, 1, 2, 3].map(|plane| (self.plane(plane)[group / 2] >> (group % 2 * 32)) as u32)
        };
        let mut symbols = Vec::new();
        unpack(cpu, self.len(), group_at, &mut symbols);
        symbols
    }
}
