//! The inserts that wait to be clustered. Most are only a stretch of a read in the backlog, so no base is held twice.
//!
//! They are kept in pages, in the order of their reads, and are only ever read in that order.

use std::borrow::Cow;
use std::ops::Range;

use super::record::{Flags, Head, Label, Record};
use crate::Result;
use crate::reader::input::packed::{Group, groups_for, pack};
use crate::reader::input::{Backlog, check_count};
use crate::support::scratch::{Budget, Spool};
use crate::support::simd::with_cpu;

/// Inserts a page, which is one task's work: a tenth of a millisecond or more.
pub(super) const PAGE: usize = 2048;

/// A list of inserts that one task has cut, or one page of them.
#[derive(Clone, Debug, Default)]
pub struct Cuts {
    heads: Vec<Head>,
    /// For each head that is `COPIED`: the number of the insert that it may stand in for, and its groups.
    copies: Vec<u32>,
    /// A longer insert loses its end.
    longest: usize,
}

/// All the inserts that wait to be clustered.
pub struct Unresolved {
    spool: Spool,
    pages: Vec<Page>,
    /// The page that is being filled.
    open: Cuts,
    /// The number of the first insert of that page.
    first_open: u32,
    len: usize,
    budget: Budget,
}

#[derive(Clone, Copy)]
struct Page {
    offset: u64,
    first_insert: u32,
    copy_words: u32,
}

impl Cuts {
    /// An insert that is this `span` of its read, or the reverse complement of that.
    #[inline(always)]
    pub fn push_span(&mut self, span: Range<usize>, is_turned: bool, label: Label) {
        let mut head = self.head(span.len(), label, if is_turned { Flags::TURNED } else { Flags::empty() });
        head.start = if is_turned { span.end - usize::from(head.len) } else { span.start } as u16;
        self.heads.push(head);
    }

    pub fn push_copy(&mut self, symbols: &[u8], label: Label) {
        self.push_symbols(symbols, self.head(symbols.len(), label, Flags::COPIED), 0);
    }

    /// A strand that takes the place of this `insert`, one of its reads, so that later passes link other reads to it.
    pub fn push_stand_in(&mut self, strand: &[u8], label: Label, insert: u32) {
        self.push_symbols(strand, self.head(strand.len(), label, Flags::COPIED | Flags::STAND_IN), insert);
    }

    #[inline(always)]
    fn head(&self, len: usize, mut label: Label, flags: Flags) -> Head {
        label.ends[1].is_open |= len > self.longest;
        Head::new(label, len.min(self.longest), flags)
    }

    fn push_symbols(&mut self, symbols: &[u8], head: Head, insert: u32) {
        self.heads.push(head);
        self.copies.push(insert);
        with_cpu!(|cpu| pack(cpu, &symbols[..head.len.into()], &mut self.copies));
    }

    /// Each head with its part of the copies, which is empty for most.
    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = (&Head, &[u32])> {
        let mut copies = &self.copies[..];
        self.heads.iter().map(move |head| {
            let words =
                if head.flags.contains(Flags::COPIED) { 1 + 4 * groups_for(head.len.into()) } else { 0 };
            (head, copies.split_off(..words).unwrap_or_default())
        })
    }

    /// Each head with its insert's number and its copied groups.
    #[inline(always)]
    fn numbered(&self, mut next: u32) -> impl Iterator<Item = (&Head, u32, &[Group])> {
        self.iter().map(move |(head, copy)| {
            let is_stand_in = head.flags.contains(Flags::STAND_IN);
            next += u32::from(!is_stand_in);
            (
                head,
                if is_stand_in { copy[0] } else { next - 1 },
                copy.get(1..).unwrap_or_default().as_chunks().0,
            )
        })
    }
}

impl Unresolved {
    pub fn new(strand_length: usize, budget: &Budget) -> Self {
        let cuts =
            Cuts { longest: (strand_length + strand_length / 7).next_multiple_of(64), ..Cuts::default() };
        Self {
            spool: Spool::new(budget),
            pages: Vec::new(),
            open: cuts,
            first_open: 0,
            len: 0,
            budget: budget.clone(),
        }
    }

    /// Drops all but the known strands, and makes room for strands of this length.
    pub fn restart(&mut self, strand_length: usize) -> Result<()> {
        let old = std::mem::replace(self, Self::new(strand_length, &self.budget));
        for page in 0..old.pages() {
            for (head, copy) in old.page(page)?.0.iter().filter(|(head, _)| head.flags.contains(Flags::KNOWN))
            {
                let mut head = *head;
                head.flags -= Flags::STAND_IN;
                self.push(head, copy)?;
            }
        }
        Ok(())
    }

    /// An empty list for a task to fill.
    pub fn cuts(&self) -> Cuts {
        Cuts { longest: self.open.longest, ..Cuts::default() }
    }

    /// The number of inserts, without the stand-ins.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn pages(&self) -> usize {
        self.pages.len() + 1
    }

    pub(super) fn longest(&self) -> usize {
        self.open.longest
    }

    /// `first_read` is added to the number of every read, for reads that were numbered before they were in the backlog.
    pub fn add(&mut self, cuts: &Cuts, first_read: u32) -> Result<()> {
        check_count(self.len + cuts.heads.len())?;
        cuts.iter().try_for_each(|(head, copy)| {
            let mut head = *head;
            head.source += if head.flags.contains(Flags::KNOWN) { 0 } else { first_read };
            self.push(head, copy)
        })
    }

    #[inline(always)]
    fn push(&mut self, head: Head, copy: &[u32]) -> Result<()> {
        let Cuts { heads, copies, .. } = &mut self.open;
        heads.push(head);
        copies.extend_from_slice(copy);
        self.len += usize::from(!head.flags.contains(Flags::STAND_IN));
        if heads.len() == PAGE {
            let offset = self.spool.append(bytemuck::cast_slice(heads))?;
            self.spool.append(bytemuck::cast_slice(copies))?;
            let first_insert = std::mem::replace(&mut self.first_open, self.len as u32);
            self.pages.push(Page { offset, first_insert, copy_words: copies.len() as u32 });
            heads.clear();
            copies.clear();
        }
        Ok(())
    }

    fn page(&self, number: usize) -> Result<(Cow<'_, Cuts>, u32)> {
        let Some(page) = self.pages.get(number) else {
            return Ok((Cow::Borrowed(&self.open), self.first_open));
        };
        let mut cuts = self.cuts();
        cuts.heads = vec![bytemuck::Zeroable::zeroed(); PAGE];
        cuts.copies = vec![0; page.copy_words as usize];
        self.spool.read_at(page.offset, bytemuck::cast_slice_mut(&mut cuts.heads))?;
        let copies_offset = page.offset + size_of_val(&cuts.heads[..]) as u64;
        self.spool.read_at(copies_offset, bytemuck::cast_slice_mut(&mut cuts.copies))?;
        Ok((Cow::Owned(cuts), page.first_insert))
    }

    /// The number and the label of each insert of a page.
    pub fn labels(&self, page: usize) -> Result<Vec<(u32, Label)>> {
        let (cuts, first) = self.page(page)?;
        Ok(cuts.numbered(first).map(|(head, insert, _)| (insert, head.label())).collect())
    }

    /// Visits the inserts of a page that `choose` accepts. It is told their numbers and whether each is known, and also gives their roots.
    #[inline(always)]
    pub(super) fn for_each(
        &self,
        page: usize,
        backlog: &Backlog,
        choose: impl Fn(u32, bool) -> (bool, u32),
        mut visit: impl FnMut(Record),
    ) -> Result<()> {
        let (cuts, first) = self.page(page)?;
        // Choosing misses the cache, which costs far less in a loop of its own, with no branch.
        let inserts: Vec<_> = cuts.numbered(first).collect();
        let (mut chosen, mut count) = (vec![(0u32, 0); inserts.len()], 0);
        for (&(head, insert, _), index) in inserts.iter().zip(0..) {
            let (is_chosen, root) = choose(insert, head.flags.contains(Flags::KNOWN));
            chosen[count] = (index, root);
            count += usize::from(is_chosen);
        }
        let chosen = chosen[..count].iter().map(|&(index, root)| (inserts[index as usize], root));
        let last = chosen.clone().rfind(|((head, ..), _)| !head.flags.contains(Flags::COPIED));
        let mut cursor = backlog.cursor(last.map_or(0, |((head, ..), _)| head.source + 1));
        let mut words = vec![0; Record::words_for(self.longest())];
        for ((head, insert, copy), root) in chosen {
            let groups =
                if head.flags.contains(Flags::COPIED) { copy } else { cursor.groups(head.source)? };
            visit(Record::write(head, insert, root, groups, &mut words));
        }
        Ok(())
    }
}

#[cfg(test)]
impl Unresolved {
    /// Each of these reads whole as an insert, and their backlog.
    pub fn of(reads: &[Vec<u8>], strand_length: usize) -> (Self, Backlog) {
        let mut unresolved = Self::new(strand_length, &Budget::new(1 << 24));
        let mut cuts = unresolved.cuts();
        for (symbols, read) in reads.iter().zip(0..) {
            let origin = super::InsertSource::Waiting { read, flanks: 0 };
            cuts.push_span(0..symbols.len(), false, Label { origin, ..Label::known(0, 0, false) });
        }
        unresolved.add(&cuts, 0).unwrap();
        (unresolved, crate::reader::testing::backlog(reads))
    }

    /// What `make` makes of each insert.
    pub(super) fn map<T>(&self, backlog: &Backlog, make: impl Fn(Record) -> T) -> Vec<T> {
        let mut all = Vec::new();
        for page in 0..self.pages() {
            self.for_each(page, backlog, |_, _| (true, 0), |record| all.push(make(record))).unwrap();
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::super::InsertSource;
    use super::*;
    use crate::dna::bases::reverse_complement;
    use crate::reader::input::End;
    use crate::support::simd::Plain;

    #[test]
    fn every_kind_of_insert_comes_back_and_only_known_strands_outlive_a_restart() {
        let mut rng = fastrand::Rng::with_seed(1);
        let reads: Vec<Vec<u8>> = (0..3000).map(|_| (0..400).map(|_| rng.u8(..16)).collect()).collect();
        let (mut unresolved, backlog) =
            (Unresolved::new(150, &Budget::new(0)), Unresolved::of(&reads, 150).1);
        let (mut cuts, mut expected) = (unresolved.cuts(), Vec::new());
        for (symbols, read) in reads.iter().zip(0..) {
            let (start, is_turned) = (rng.usize(..200), rng.bool());
            let (span, origin) =
                (start..start + rng.usize(1..200), InsertSource::Waiting { read, flanks: 300 });
            let mut label = Label { origin, ends: [End::open(9), End::EXACT], is_forward: true };
            cuts.push_span(span.clone(), is_turned, label);
            let mut insert =
                if is_turned { reverse_complement(&symbols[span]) } else { symbols[span].to_vec() };
            label.ends[1].is_open = insert.len() > 192;
            insert.truncate(192);
            expected.push((read, label, insert));
        }
        let known = Label::known(500, 3 << 32 | 5, false);
        cuts.push_stand_in(&reads[0][..150], known, 17);
        cuts.push_copy(&reads[1][..140], known);
        expected.extend([(17, known, reads[0][..150].to_vec()), (3000, known, reads[1][..140].to_vec())]);
        unresolved.add(&cuts, 0).unwrap();
        let all =
            |own: &Unresolved| own.map(&backlog, |each| (each.number(), each.label(), each.symbols(Plain)));
        assert_eq!((unresolved.len(), all(&unresolved)), (3001, expected));
        unresolved.restart(400).unwrap();
        assert_eq!(
            all(&unresolved),
            [(0, known, reads[0][..150].to_vec()), (1, known, reads[1][..140].to_vec())]
        );
    }
}
