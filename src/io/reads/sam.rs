//! SAM records (SAM specification, section 1.4).

use memchr::memchr;

use super::bases::{append_letters, looks_like_dna};
use super::batch::Batch;
use super::fastq::QualityOffset;
use super::flags::{Flags, ReferenceBases};
use super::lines::Lines;
use super::name::{Kin, hash_name};

/// Stands for a field that has no value.
const ABSENT: &[u8] = b"*";

pub(super) fn is_header(line: &[u8]) -> bool {
    match line {
        [b'@', b'C', b'O', b'\t', ..] => true,
        [b'@', _, _, b'\t', _, _, b':', ..] => matches!(&line[1..3], b"HD" | b"SQ" | b"RG" | b"PG"),
        _ => false,
    }
}

/// Whether `line` is a whole record with bases, which no other kind of table has by chance.
pub(super) fn is_read(line: &[u8]) -> bool {
    !matches!(line, [b'@' | b'>', ..])
        && Fields::parse(line).is_some_and(|fields| {
            (fields.bases.contains(&b'=') || looks_like_dna(fields.bases))
                && (fields.qualities == ABSENT || fields.qualities.len() == fields.bases.len())
        })
}

struct Fields<'l> {
    name: &'l [u8],
    flags: Flags,
    bases: &'l [u8],
    /// Empty if the line ends before them.
    qualities: &'l [u8],
}

impl<'l> Fields<'l> {
    fn parse(line: &'l [u8]) -> Option<Self> {
        let mut rest = Some(line);
        let mut next = || {
            let text = rest?;
            let end = memchr(b'\t', text);
            rest = end.map(|end| &text[end + 1..]);
            Some(&text[..end.unwrap_or(text.len())])
        };
        let number = |field: &[u8]| str::from_utf8(field).ok()?.parse::<i64>().ok();
        let name = next()?;
        let flags = Flags(number(next()?)?.try_into().ok()?);
        // RNAME, POS, MAPQ, CIGAR, RNEXT, PNEXT and TLEN.
        for is_number in [false, true, true, false, false, true, true] {
            next().filter(|field| !is_number || number(field).is_some())?;
        }
        Some(Self { name, flags, bases: next()?, qualities: next().unwrap_or_default() })
    }
}

/// Moves past the current line if it is a header line or a record, and returns whether it was.
pub(super) fn take(lines: &mut Lines<'_>, reference_bases: &mut ReferenceBases, batch: &mut Batch) -> bool {
    if !is_header(lines.text()) {
        let Some(fields) = Fields::parse(lines.text()) else { return false };
        if fields.flags.is_primary() {
            take_read(&fields, lines, batch);
            if memchr(b'=', fields.bases).is_some() {
                reference_bases.note(lines.origin(), format_args!("line {}", lines.number()));
            }
        }
    }
    lines.advance();
    true
}

fn take_read(fields: &Fields<'_>, lines: &Lines<'_>, batch: &mut Batch) {
    let &Fields { bases, qualities, .. } = fields;
    if bases != ABSENT {
        append_letters(bases, &mut batch.bases);
    }
    if bases != ABSENT && qualities != ABSENT {
        if qualities.len() != bases.len() {
            let fault = if lines.is_unterminated() { "the file is cut short" } else { "lengths differ" };
            lines.warn(format_args!(
                "{fault}: the record has {} qualities for {} bases; its bases are used",
                qualities.len(),
                bases.len()
            ));
        } else if QualityOffset::Phred33.covers(qualities) {
            QualityOffset::Phred33.append(qualities, &mut batch.qualities);
        } else {
            lines.warn("invalid character in the record's qualities; its bases are used");
        }
    }
    fields.flags.commit(batch, hash_name(fields.name));
    batch.set_kin(Kin::of(lines.text()));
}
