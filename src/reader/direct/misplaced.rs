//! Seeking a read's strand elsewhere than its flanks say: anywhere in the read, or a few bases off at either edge.

use super::algebra::{Hit, LEAST_REPAIR_NATS};
use super::decoder::{Decoder, ReadAtHand};
use crate::reader::archive::Archive;
use crate::reader::learn::{Anchor, Insert};
use crate::reader::switch::is_on;

/// The least checking that vouches for a strand which was sought at every place of a read. With less, contigs seek it.
const LEAST_ANYWHERE_NATS: f32 = 12.0;
/// Such strands that one task hands on, for flanks to be learned from.
const ANCHORS_A_TASK: usize = 8;
/// The further reads on which a task may try a strand's edges in vain, for each read that this has saved.
pub(super) const EDGE_TRIES_PER_SAVED_READ: u32 = 4;

impl<'a> Decoder<'a> {
    /// For a read whose `insert`, if it has one, did not decode.
    pub(super) fn decode_misplaced(&mut self, read: &ReadAtHand, insert: Option<&Insert>) -> Option<Hit> {
        // With many archives, a read of no known flanks tries its luck with one.
        self.turn = (self.turn + 1) % self.active.len().max(1);
        let archive = match read.flanks.filter(|_| read.is_convincing) {
            Some(set) => self.state.candidates(set).next()?,
            None => self.active.get(self.turn)?,
        };
        self.decode_anywhere(read, archive).or_else(|| self.decode_at_edges(read, archive, insert))
    }

    fn decode_anywhere(&mut self, read: &ReadAtHand, archive: &Archive) -> Option<Hit> {
        let has_flanks = self.locator(read).is_some_and(|locator| locator.has_flanks());
        let is_pinned = read.is_convincing && has_flanks && archive.shape().t.is_some();
        if is_pinned || archive.check_nats < LEAST_ANYWHERE_NATS || !is_on("anywhere") {
            return None;
        }
        let windows = self.algebra.decode_anywhere(archive, read.text, false, &mut read.voter(self.output));
        if !read.is_convincing {
            let anchors = &mut self.output.finds.anchors;
            let room = ANCHORS_A_TASK.saturating_sub(anchors.len());
            for window in windows.iter().filter(|window| window.hit.repair.is_none()).take(room) {
                let anchor = Anchor::exact(read.text, window.span.clone(), window.hit.is_reversed);
                anchors.push((archive.number, anchor));
            }
        }
        windows.first().map(|window| window.hit)
    }

    /// For a read that is as long as duplications would make it, of which one may span a primer's edge.
    fn decode_at_edges(
        &mut self,
        read: &ReadAtHand,
        archive: &Archive,
        insert: Option<&Insert>,
    ) -> Option<Hit> {
        let (shape, reach) = (archive.shape(), self.locator(read).map(|locator| locator.reach()));
        let is_likely = match shape.t {
            Some(t) => {
                let excess = read.text.len().abs_diff(shape.length + reach.filter(|&reach| reach > 0)?);
                insert.is_some()
                    && excess <= t * shape.k
                    && excess.is_multiple_of(shape.k)
                    && archive.repair_nats >= LEAST_REPAIR_NATS
            }
            None => archive.check_nats >= LEAST_ANYWHERE_NATS && shape.k > 1 && reach != Some(0),
        };
        if !is_likely || self.tactics.edge_credit == 0 || !is_on("edges") {
            return None;
        }
        self.tactics.edge_credit -= 1;
        let span = insert.map_or(0..read.text.len(), |insert| insert.span.clone());
        let hit = self.algebra.decode_at_edges(archive, read.text, &span, &mut read.voter(self.output))?;
        self.tactics.edge_credit += EDGE_TRIES_PER_SAVED_READ;
        self.output.saved_dearly += 1;
        Some(hit)
    }
}
