//! The record that header strands carry: all that a reader needs to know about an archive.

use super::Geometry;
use crate::format::strand::header::{RECORD_DIGITS, Record};
use crate::format::strand::{Layout, MAX_LENGTH, MAX_T, MIN_LENGTH, Shape};
use crate::support::bits;
use crate::{Error, Result};

const VERSION: u8 = 1;

/// Version, id, length, t, cap, weight, guards, payload / 2, salts, blocks, data strands, parity strands.
const FIELD_BITS: [usize; 12] = [8, 32, 11, 4, 3, 11, 11, 8, 13, 26, 15, 16];
const CHECKED_BITS: usize = 158;
const GROUP_BITS: usize = 19;
const GROUP_DIGITS: usize = 12;
/// Some 120 GB at the default options. The field holds more, but a reader keeps a little memory for each block.
pub(crate) const MAX_BLOCKS: u64 = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) version: u8,
    pub(crate) layout: Layout,
    pub(crate) geometry: Geometry,
}

/// What a record with a right checksum says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Archive(Header),
    Newer {
        version: u8,
    },
    /// No packer writes these numbers.
    Impossible,
}

impl Header {
    /// In the format version that this release writes.
    pub(crate) fn new(layout: Layout, geometry: Geometry) -> Self {
        Self { version: VERSION, layout, geometry }
    }

    /// The archive's id as users see it.
    pub(crate) fn name(&self) -> String {
        format!("{:08x}", self.layout.archive_id)
    }

    pub(crate) fn check_limits(&self) -> Result<()> {
        let blocks = self.geometry.blocks.into();
        if blocks > MAX_BLOCKS { Err(too_many_blocks(blocks, "use a later release")) } else { Ok(()) }
    }

    pub(crate) fn tag(&self) -> u32 {
        self.layout.archive_id % 81
    }

    pub(crate) fn to_record(self) -> Record {
        let Self { version, layout, geometry } = self;
        let Shape { length, t, cap, weight, .. } = layout.shape;
        record_of([
            version.into(),
            layout.archive_id.into(),
            length as u64,
            t.unwrap_or(0) as u64,
            cap as u64,
            weight as u64,
            layout.guards as u64,
            layout.payload as u64 / 2,
            layout.salts.into(),
            geometry.blocks.into(),
            geometry.data.into(),
            geometry.parity.into(),
        ])
    }

    /// `None` if the checksum fails. `k` is the one that the header strands were read with.
    pub(crate) fn from_record(record: &Record, k: usize) -> Option<Reading> {
        let mut words = [0; 4];
        for (group, digits) in record.chunks(GROUP_DIGITS).enumerate() {
            let value = digits.iter().rev().fold(0, |value, &digit| value * 3 + u64::from(digit));
            bits::or(&mut words, GROUP_BITS * group, Some(value).filter(|value| value >> GROUP_BITS == 0)?);
        }
        if bits::get(&words, CHECKED_BITS, 32) != checksum(&words) {
            return None;
        }
        let mut end = 0;
        let [version, id, length, t, cap, weight, guards, pairs, salts, blocks, data, parity] = FIELD_BITS
            .map(|count| {
                end += count;
                bits::get(&words, end - count, count) as usize
            });
        if version > VERSION.into() {
            return Some(Reading::Newer { version: version as u8 });
        }
        let is_possible = version == usize::from(VERSION)
            && (MIN_LENGTH..=MAX_LENGTH).contains(&length)
            && (length / 2..=length).contains(&weight)
            && t <= MAX_T
            && (t > 0 || cap < k)
            && salts > 0;
        let shape = Shape { length, k, t: (t > 0).then_some(t), cap, weight };
        let (payload, slots) = (2 * pairs, blocks as u64 * (data + parity) as u64);
        let layout = Layout { shape, guards, payload, slots, salts: salts as u32, archive_id: id as u32 };
        let geometry = Geometry { blocks: blocks as u32, data: data as u32, parity: parity as u32, payload };
        let has_room = || shape.arrangements().is_ok_and(|arrangements| layout.fits(&arrangements));
        Some(if is_possible && geometry.is_valid() && has_room() {
            Reading::Archive(Self { version: version as u8, layout, geometry })
        } else {
            Reading::Impossible
        })
    }
}

pub(crate) fn too_many_blocks(blocks: u64, advice: &'static str) -> Error {
    Error::Limit {
        what: "the number of blocks in the archive".into(),
        value: blocks,
        limit: MAX_BLOCKS,
        advice,
    }
}

pub(crate) fn record_of(fields: [u64; 12]) -> Record {
    let (mut words, mut at) = ([0; 4], 0);
    for (value, count) in fields.into_iter().zip(FIELD_BITS) {
        bits::or(&mut words, at, value & bits::low_mask(count));
        at += count;
    }
    let checksum = checksum(&words);
    bits::or(&mut words, CHECKED_BITS, checksum);
    let digit = |index: usize| {
        let group = bits::get(&words, index / GROUP_DIGITS * GROUP_BITS, GROUP_BITS);
        (group / 3u64.pow((index % GROUP_DIGITS) as u32) % 3) as u8
    };
    std::array::from_fn::<_, RECORD_DIGITS, _>(digit)
}

fn checksum(words: &[u64; 4]) -> u64 {
    let bytes = (0..CHECKED_BITS).step_by(8).map(|at| bits::get(words, at, (CHECKED_BITS - at).min(8)) as u8);
    crc32fast::hash(&bytes.collect::<Vec<_>>()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIELDS: [u64; 12] = [1, 0xdead_beef, 150, 2, 2, 116, 17, 15, 3, 1, 650, 195];

    #[test]
    fn a_record_comes_back_and_any_wrong_digit_is_seen() {
        let record = record_of(FIELDS);
        let Some(Reading::Archive(header)) = Header::from_record(&record, 1) else { panic!() };
        assert_eq!(
            (header.name().as_str(), header.layout.slots, header.to_record()),
            ("deadbeef", 845, record)
        );
        for index in 0..RECORD_DIGITS {
            let mut wrong = record;
            wrong[index] = (wrong[index] + 1) % 3;
            assert_eq!(Header::from_record(&wrong, 1), None);
        }
    }

    #[test]
    fn later_versions_and_impossible_numbers_are_told_apart() {
        let with = |field: usize, value| {
            let mut fields = FIELDS;
            fields[field] = value;
            Header::from_record(&record_of(fields), 1)
        };
        assert_eq!(with(0, 2), Some(Reading::Newer { version: 2 }));
        for (field, value) in [
            (0, 0),
            (2, 79),
            (3, 13),
            (3, 0),
            (5, 151),
            (7, 0),
            (7, 200),
            (8, 0),
            (9, 0),
            (10, 0),
            (11, 40000),
        ] {
            assert_eq!(with(field, value), Some(Reading::Impossible));
        }
    }
}
