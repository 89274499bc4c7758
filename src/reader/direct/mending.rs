//! Bringing a read to its strand's length before it is decoded: by the gap between its mates, or by undoing duplications.

use super::algebra::{LEAST_REPAIR_NATS, Voter};
use super::decoder::{Decoder, ReadAtHand, TELLING_EXCESS};
use super::near_repeats::cut_duplications;
use crate::dna::align::{MOST_UNDOINGS, cut_sure_repeats};
use crate::dna::symbols::is_unknown;
use crate::reader::archive::Archive;
use crate::reader::input::{End, Fate, fit_seam};
use crate::reader::learn::Insert;
use crate::reader::store::Way;
use crate::reader::switch::is_on;

/// The further tries at undoing duplications that a task may spend in vain, for each read that they have saved.
const UNDOINGS_PER_SAVED_READ: u32 = 400;

impl Decoder<'_> {
    /// Writes the read to `mended` with its seam fitted, or without the duplications of k bases that no strand holds.
    /// Returns the number of those, or `None` if the read is to be taken as it is.
    pub(super) fn mend(&self, read: &ReadAtHand, mended: &mut Vec<u8>) -> Option<u32> {
        let (locator, shape) = (self.locator(read)?, self.likeliest(read)?.shape());
        if self.fit_seam(read, shape.length, mended) {
            return Some(0);
        }
        cut_duplications(read.text, shape, locator.reach(), mended)
            .then(|| ((read.text.len() - mended.len()) / shape.k) as u32)
    }

    /// Writes joined mates to `fitted` with the gap between them that gives their insert the strand's `length`.
    fn fit_seam(&self, read: &ReadAtHand, length: usize, fitted: &mut Vec<u8>) -> bool {
        let [Insert { span, .. }] = &self.placer.inserts[..] else { return false };
        let is_off = read.fate.contains(Fate::JOINED) || span.len().abs_diff(length) > 2;
        // A fold has no early exit, so it is vectorised.
        if !(is_off && read.text.iter().fold(false, |is_any, &symbol| is_any | is_unknown(symbol))) {
            return false;
        }
        fitted.clear();
        fitted.extend(&read.text[span.clone()]);
        let fits = fit_seam(fitted, length);
        fitted.splice(..0, read.text[..span.start].iter().copied());
        fitted.extend(&read.text[span.end..]);
        fits
    }

    /// Writes a read that is longer than its strand to `undone` without its duplications, and counts them. Where
    /// it has other errors too, only those go that are beyond doubt.
    pub(super) fn undo_duplications(
        &mut self,
        read: &ReadAtHand,
        least_excess: usize,
        undone: &mut Vec<u8>,
    ) -> Option<u32> {
        let archive = self.likeliest(read).filter(|_| is_on("undoing"))?;
        let (text, length, locator) = (read.text, archive.shape().length, self.locator(read)?);
        let (span, is_placed) = match &self.placer.inserts[..] {
            [insert] if read.is_convincing && locator.has_flanks() && insert.ends == [End::EXACT; 2] => {
                (insert.span.clone(), true)
            }
            _ => (locator.usual_span(text.len()), locator.is_bare()),
        };
        let excess =
            span.len().checked_sub(length).filter(|excess| (least_excess..=2 * length).contains(excess))?;
        undone.clear();
        if is_placed && let Some((strand, duplications)) = self.undo_exactly(archive, &text[span.clone()]) {
            undone.extend([&text[..span.start], &strand, &text[span.end..]].into_iter().flatten());
            return Some(duplications);
        }
        undone.extend_from_slice(text);
        Some(cut_sure_repeats(undone, excess + TELLING_EXCESS)).filter(|&cuts| cuts > 0)
    }

    /// The strand that `insert` is but for duplications, and their number.
    fn undo_exactly(&mut self, archive: &Archive, insert: &[u8]) -> Option<(Vec<u8>, u32)> {
        if insert.iter().any(|&symbol| is_unknown(symbol)) {
            return None;
        }
        let (algebra, repairs) = (&mut self.algebra, archive.repair_nats >= LEAST_REPAIR_NATS);
        let is_strand = |bases: &[u8]| {
            let mut voter = Voter { votes: None, reads: 0, way: Way::Repaired, spent_nats: 0.0 };
            algebra.decode(archive, bases, None, repairs, &mut voter).map(|_| bases.to_vec())
        };
        let allowed = self.tactics.undoing_credit.min(MOST_UNDOINGS);
        let mut tries_left = allowed;
        let found = self.undoer.find(insert, archive.shape().length, &mut tries_left, is_strand);
        self.tactics.undoing_credit -= allowed - tries_left;
        if found.is_some() {
            self.tactics.undoing_credit += UNDOINGS_PER_SAVED_READ;
            self.output.saved_dearly += 1;
        }
        found
    }
}
