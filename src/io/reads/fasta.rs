//! FASTA records.

use memchr::memchr;

use super::bases::{append_clean, is_all_acgt, looks_like_dna};
use super::batch::Batch;
use super::lines::{Lines, is_comment, split_line};
use super::name::{Kin, hash_name, is_name_in_order, split_name_line};
use crate::Result;

/// Takes a two-line record from the start of `data`, and returns the rest.
#[inline(always)]
pub(super) fn take_plain<'d>(data: &'d [u8], batch: &mut Batch) -> Option<&'d [u8]> {
    let (name, rest) = split_name_line(data.strip_prefix(b">")?)?;
    // Most reads are as long as the one before, which spares the search for their end.
    if let Some((bases, [b'\n', b'>', ..])) = rest.split_at_checked(batch.last_len())
        && is_all_acgt(bases)
    {
        batch.push_named(bases, &[], name.hash);
        batch.set_kin(Kin::of(name.text));
        return Some(&rest[bases.len() + 1..]);
    }
    let (bases, rest) = split_line(rest)?;
    (rest.first() == Some(&b'>') && append_clean(bases, &mut batch.bases)).then(|| {
        batch.commit(name.hash);
        batch.set_kin(Kin::of(name.text));
        rest
    })
}

/// Takes the record whose name is the current line. Where FASTA is not `expected`, the name may be a
/// piece of damage, and counts only if bases follow. Where it `follows_reads` in FASTQ or SAM, a row of an order does not count.
pub(super) fn take(
    lines: &mut Lines<'_>,
    batch: &mut Batch,
    expected: bool,
    follows_reads: bool,
) -> Result<()> {
    let (number, is_cut) = (lines.number(), lines.is_unterminated());
    let (name, kin) = (hash_name(&lines.text()[1..]), Kin::of(&lines.text()[1..]));
    let is_of_joined_order = !expected && is_name_in_order(&lines.text()[1..]) && follows_reads;
    lines.advance();
    while let Some(line) = lines.peek()? {
        if matches!(line[0], b'>' | b'@' | b'+') || !(expected || looks_like_dna(line)) {
            break;
        }
        if is_comment(line) {
            lines.advance();
        } else if let Some(next) = memchr(b'>', line) {
            // Files were joined, and the first had no last line break.
            lines.append_bases(0..next, batch)?;
            lines.advance_within(next);
        } else {
            let length = line.len();
            lines.append_bases(0..length, batch)?;
            lines.advance();
        }
    }
    if expected && is_cut {
        lines.warn_at(number, "the file is cut short in a name line");
    } else if is_of_joined_order {
        batch.discard();
    } else if expected || batch.pending_bases() > 0 {
        batch.commit(name);
        batch.set_kin(kin);
    }
    Ok(())
}
