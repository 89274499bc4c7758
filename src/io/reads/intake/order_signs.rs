//! Telling an order from a run by its content, so that neither its form nor its name matters.
//!
//! A run reads strands at random, so it soon reads one twice, and its errors change lengths. An order has each strand
//! once, at one length for each primer.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::io::reads::batch::Record;
use crate::io::reads::name::Style;

/// By the birthday bound, so many reads of a pool of ten million strands have some fifty strands twice.
const ROWS_JUDGED: u64 = 32_768;
/// The places in a row whose words are compared with those of other rows. One at least lies between the primers.
const PLACES: usize = 5;
/// Long enough to be unique among the strands of an order, and short enough to be free of errors in noisy reads.
const WORD_BASES: usize = 20;
/// The shortest primer. Rows that start alike are of one archive.
const START_BASES: usize = 12;
/// A pool whose primers have 12 to 30 bases has no more lengths.
const MOST_LENGTHS: usize = 40;
/// An order may have been cut or edited, so one row in this many may be odd, and one more.
const ROWS_PER_ODD_ROW: u64 = 100;

/// The sequences of a sheet of designs, each with how often it stands there.
#[derive(Default)]
pub(crate) struct OrderedSequences {
    copies: HashMap<u64, u32>,
    rows: u64,
}

impl OrderedSequences {
    pub fn add(&mut self, letters: &[u8]) {
        *self.copies.entry(hash_of_bases(letters)).or_default() += 1;
        self.rows += 1;
    }
}

/// Leaves out all but plain bases, as a read file has N for a degenerate base and for a vendor's marks alike.
fn hash_of_bases(letters: &[u8]) -> u64 {
    xxh3_64(&letters.iter().copied().filter(|letter| b"ACGT".contains(letter)).collect::<Vec<u8>>())
}

/// What speaks for a file being an order, as long as nothing speaks against it.
#[derive(Default)]
pub(super) struct OrderSigns {
    /// Whether its rows have the names that `pack` gives, or stand in a workbook.
    is_named: bool,
    has_qualities: bool,
    /// `None` once a row is not among them, or has come more often than there.
    designs: Option<Arc<OrderedSequences>>,
    rows: u64,
    copies: HashMap<u64, u32>,
    words: HashSet<u64>,
    /// For each place, whether two rows have had the same word there.
    has_shared_word: [bool; PLACES],
    /// The rows of each length.
    lengths: HashMap<usize, u64>,
    length_by_start: HashMap<u64, usize>,
    /// Rows with an N, or with another length than an earlier one that starts alike.
    odd_rows: u64,
}

impl OrderSigns {
    /// `None` for what only a sequencer writes.
    pub fn new(style: Style, designs: Option<Arc<OrderedSequences>>) -> Option<Self> {
        let is_named = style == Style::Order;
        (is_named || style == Style::Other).then(|| Self { is_named, designs, ..Self::default() })
    }

    pub fn needs_more(&self) -> bool {
        self.rows < ROWS_JUDGED
    }

    pub fn is_named_sheet(&self) -> bool {
        self.is_named && !self.has_qualities && self.rows > 0
    }

    /// Whether more than a lack of repeats speaks for an order.
    pub fn is_sure(&self) -> bool {
        self.is_named
            || self.designs.as_ref().is_some_and(|designs| self.rows == designs.rows.min(ROWS_JUDGED))
    }

    /// Takes the next row. False once the file is known to be a run.
    pub fn still_hold_with(&mut self, Record { bases, qualities }: Record) -> bool {
        if !qualities.is_empty() && (!self.is_named || self.is_named_sheet()) {
            return false;
        } else if !self.needs_more() {
            return true;
        }
        (self.rows, self.has_qualities) = (self.rows + 1, !qualities.is_empty());
        let hash = if self.designs.is_some() { hash_of_bases(bases) } else { xxh3_64(bases) };
        let copies = *self.copies.entry(hash).and_modify(|copies| *copies += 1).or_insert(1);
        self.designs.take_if(|designs| designs.copies.get(&hash).is_none_or(|&ordered| ordered < copies));
        // A sheet may have a row several times, to fill a chip.
        if copies == 1 || !self.is_named_sheet() {
            self.compare(bases);
        }
        self.designs.is_some()
            || self.has_shared_word.contains(&false)
                && self.are_few(self.odd_rows)
                && self.lengths.len() <= MOST_LENGTHS
    }

    /// For the file as a whole, once it needs no more rows.
    pub fn hold(&self) -> bool {
        // An archive has four strands at least, so rows that all start differently have no primers, and one length.
        let has_primers = 4 * self.length_by_start.len() as u64 <= self.rows;
        let other_lengths = self.lengths.values().sum::<u64>() - self.lengths.values().max().unwrap_or(&0);
        self.rows > 0 && (self.designs.is_some() || has_primers || self.are_few(other_lengths))
    }

    fn are_few(&self, rows: u64) -> bool {
        rows <= 1 + self.rows / ROWS_PER_ODD_ROW
    }

    fn compare(&mut self, bases: &[u8]) {
        let Some(last_start) = bases.len().checked_sub(2 * WORD_BASES).map(|spare| spare + WORD_BASES) else {
            self.odd_rows += 1;
            return;
        };
        for place in 0..PLACES {
            let word = &bases[last_start * (place + 1) / (PLACES + 1)..][..WORD_BASES];
            self.has_shared_word[place] |= !self.words.insert(xxh3_64_with_seed(word, place as u64));
        }
        *self.lengths.entry(bases.len()).or_default() += 1;
        let usual_length = *self.length_by_start.entry(xxh3_64(&bases[..START_BASES])).or_insert(bases.len());
        self.odd_rows += u64::from(bases.len() != usual_length || bases.contains(&b'N'));
    }
}
