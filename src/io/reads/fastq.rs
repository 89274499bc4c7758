//! FASTQ records.

use std::fmt;

use super::bases::{all_bytes, append_clean, looks_like_dna};
use super::batch::{Batch, GIANT_BASES};
use super::lines::{Lines, split_line};
use super::name::{Kin, hash_name, split_name_line};
use crate::Result;

/// How far to look past a line that could be either qualities or a name.
const LOOK_AHEAD: usize = 4096;

/// The character that stands for quality 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum QualityOffset {
    Phred33 = 33,
    Phred64 = 64,
}

impl QualityOffset {
    /// Judges by the quality lines among the first `lines` of a file. Phred+64 runs from `;` (Solexa's
    /// -5) to about `i`. Phred+33 that stays above `;` either ends by `S` (Q50) or goes far beyond.
    pub fn detect(lines: &[&[u8]]) -> Self {
        let qualities =
            lines.windows(3).filter(|three| three[1].starts_with(b"+") && three[0].len() == three[2].len());
        let (lowest, highest) = qualities
            .flat_map(|three| three[2])
            .fold((u8::MAX, 0), |(lowest, highest), &byte| (lowest.min(byte), highest.max(byte)));
        if lowest >= Self::Phred64.lowest() && (b'T'..=b'j').contains(&highest) {
            Self::Phred64
        } else {
            Self::Phred33
        }
    }

    fn lowest(self) -> u8 {
        match self {
            Self::Phred33 => b'!',
            Self::Phred64 => b';',
        }
    }

    #[inline(always)]
    pub fn covers(self, text: &[u8]) -> bool {
        let lowest = self.lowest();
        all_bytes(text, |byte| byte.wrapping_sub(lowest) <= b'~' - lowest)
    }

    #[inline(always)]
    pub fn append(self, text: &[u8], out: &mut Vec<u8>) {
        out.extend(text.iter().map(|byte| byte.saturating_sub(self as u8)));
    }
}

/// Takes a sound four-line record from the start of `data`, and returns the rest.
#[inline(always)]
pub(super) fn take_plain<'d>(data: &'d [u8], offset: QualityOffset, batch: &mut Batch) -> Option<&'d [u8]> {
    let (name, rest) = split_name_line(data.strip_prefix(b"@")?)?;
    let (bases, rest) = split_line(rest)?;
    let rest = match rest.strip_prefix(b"+")? {
        [b'\n', rest @ ..] => rest,
        rest => split_line(rest).filter(|(again, _)| again.is_empty() || *again == name.text)?.1,
    };
    let (qualities, rest) = rest.split_at_checked(bases.len())?;
    let ([b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..]) = rest else { return None };
    (offset.covers(qualities) && append_clean(bases, &mut batch.bases)).then(|| {
        offset.append(qualities, &mut batch.qualities);
        batch.commit(name.hash);
        batch.set_kin(Kin::of(name.text));
        rest
    })
}

/// Why a record's qualities cannot be used.
enum Fault {
    CutBeforeQualities,
    NoPlusLine,
    CutInQualities { qualities: usize, bases: usize },
    Length { qualities: usize, bases: usize },
    Character(u8),
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CutBeforeQualities => {
                write!(formatter, "the file is cut short before the record's qualities")
            }
            Self::NoPlusLine => write!(formatter, "the record has no '+' line and no qualities"),
            Self::CutInQualities { qualities, bases } => {
                write!(
                    formatter,
                    "the file is cut short: the record has {qualities} qualities for {bases} bases"
                )
            }
            Self::Length { qualities, bases } => {
                write!(formatter, "lengths differ: the record has {qualities} qualities for {bases} bases")
            }
            Self::Character(byte) => {
                write!(formatter, "invalid character 0x{byte:02x} in the record's qualities")
            }
        }
    }
}

/// Takes the record whose name is the current line, wrapped or faulty as it may be. Returns whether it
/// was whole.
pub(super) fn take(lines: &mut Lines<'_>, offset: &mut QualityOffset, batch: &mut Batch) -> Result<bool> {
    let number = lines.number();
    let (name, kin) = (hash_name(&lines.text()[1..]), Kin::of(&lines.text()[1..]));
    // A hash, as the line can be long and leaves the window.
    let name_line = crc32fast::hash(&lines.text()[1..]);
    lines.advance();
    take_bases(lines, batch)?;
    let fault = match lines.peek()? {
        None => Some(Fault::CutBeforeQualities),
        Some([b'+', again @ ..]) => {
            if !again.is_empty() && crc32fast::hash(again) != name_line && !lines.is_unterminated() {
                lines.warn("the name on the '+' line differs from the record's name");
            }
            lines.advance();
            take_qualities(lines, offset, batch)?
        }
        Some(_) => Some(Fault::NoPlusLine),
    };
    match &fault {
        None => {
            batch.commit(name);
            batch.set_kin(kin);
        }
        Some(fault) if batch.pending_bases() == 0 => lines.warn_at(number, fault),
        Some(fault) => {
            lines.warn_at(number, format_args!("{fault}; its bases are used"));
            batch.discard_qualities();
            batch.commit(name);
        }
    }
    Ok(fault.is_none())
}

fn take_bases(lines: &mut Lines<'_>, batch: &mut Batch) -> Result<()> {
    while let Some(line) = lines.peek()? {
        // Where the '+' line is lost, the qualities must not pass for more bases.
        let goes_on = || looks_like_dna(line) || line.len() < 10 && line.iter().all(u8::is_ascii_alphabetic);
        if matches!(line[0], b'+' | b'@') || batch.pending_bases() > 0 && !goes_on() {
            break;
        }
        let length = line.len();
        if lines.append_bases(0..length, batch)?.white_space {
            lines.warn("white space in the sequence was dropped");
        }
        lines.advance();
    }
    Ok(())
}

fn take_qualities(
    lines: &mut Lines<'_>,
    offset: &mut QualityOffset,
    batch: &mut Batch,
) -> Result<Option<Fault>> {
    let bases = batch.pending_bases();
    let (mut qualities, mut invalid) = (0, None);
    while qualities < bases {
        let Some(line) = lines.peek()? else { return Ok(Some(Fault::CutInQualities { qualities, bases })) };
        let missing = bases - qualities;
        let (mut length, could_be_name) = (line.len(), line[0] == b'@');
        // Files were joined, and the first had no last line break.
        let is_joined = line.get(missing) == Some(&b'@') && starts_record(lines)?;
        if is_joined {
            length = missing;
        }
        if could_be_name && length != missing && (qualities > 0 && length > missing || starts_record(lines)?)
        {
            break;
        }
        let text = &lines.text()[..length];
        if !QualityOffset::Phred33.covers(text) {
            invalid = invalid.or(text.iter().copied().find(|byte| !byte.is_ascii_graphic()));
        } else if length <= missing && bases <= GIANT_BASES {
            if !offset.covers(text) {
                *offset = QualityOffset::Phred33;
            }
            offset.append(text, &mut batch.qualities);
        }
        qualities += length;
        if is_joined { lines.advance_within(length) } else { lines.advance() }
    }
    Ok(invalid.map(Fault::Character).or((qualities != bases).then_some(Fault::Length { qualities, bases })))
}

/// Whether bases and a '+' line follow the current line. Wrapped qualities can look like both, but their
/// lines are equally long.
fn starts_record(lines: &mut Lines<'_>) -> Result<bool> {
    let width = lines.text().len();
    let mut bases = 0;
    for line in lines.following(LOOK_AHEAD)? {
        if line.starts_with(b"+") || !looks_like_dna(line) || bases == 0 && line.len() == width {
            return Ok(bases > 0 && line.starts_with(b"+"));
        }
        bases += line.len();
    }
    Ok(bases > LOOK_AHEAD / 2)
}
