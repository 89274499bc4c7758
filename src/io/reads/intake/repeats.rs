//! Dropping the records that another file has given: a copy, a merge of lanes, or the same reads as FASTQ and as BAM.
//!
//! A record is known by its name and bases. Where names tell nothing, the records before it stand in for its name.
//! Two runs have some such pairs in common by chance, so a batch must have far more than chance gives.

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::seen::{Entry, Seen, Table};
use crate::Result;
use crate::io::reads::batch::Batch;
use crate::io::reads::name::NO_NAME;
use crate::support::bits::mix;
use crate::support::scratch::Budget;

/// Up to so many records, every one is looked up. Their table fits a processor's cache.
const ALWAYS_LOOKED_UP: usize = 1 << 16;
/// After that, one record in this many is, until one has come before. A batch has about 16 of them.
const SAMPLED_ONE_IN: u64 = 64;
/// The records before a nameless one that stand in for its name.
const CONTEXT: usize = 3;
/// Where the decoys expect a record or so to be known by chance, this many are not once in 100,000 batches.
const BEYOND_CHANCE: usize = 8;
/// Two mates, and an index read or two.
const MOST_WITH_ONE_NAME: u32 = 4;
/// Records that a file's names are judged by.
const NAMES_JUDGED: usize = 1024;

pub(super) struct Repeats {
    seen: Seen,
    sample: Table,
    records: usize,
    /// Whether any file has repeated another, so that all records are looked up.
    is_wary: bool,
}

/// How the records of one file are known.
#[derive(Default)]
pub(super) struct Naming {
    judged: usize,
    /// Whether its names do not tell its molecules apart.
    is_anonymous: bool,
    /// Of the last few stretches of equal records, each with its length mixed in.
    context: [u64; CONTEXT],
    last_bases: u64,
    /// Whether its last batch had repeats.
    is_repeating: bool,
}

impl Naming {
    fn judge(&mut self, batch: &Batch, bases: &[u64]) {
        if self.judged < NAMES_JUDGED {
            self.judged += batch.len();
            let mut counts = HashMap::<u64, u32>::default();
            let mut count = |key| *counts.entry(key).and_modify(|count| *count += 1).or_insert(1);
            let is_ambiguous = |&index: &usize| {
                let name = batch.name(index);
                name == NO_NAME || count(name) > MOST_WITH_ONE_NAME || count(name ^ mix(bases[index])) > 1
            };
            // A few mates have the same bases, as two empty reads do.
            self.is_anonymous |= (0..batch.len()).filter(is_ambiguous).count() * 32 > batch.len();
        }
    }

    fn next_name(&mut self, name: u64, bases: u64) -> u64 {
        if !self.is_anonymous {
            return name;
        }
        let stand_in = self.context.iter().fold(0, |all, &earlier| mix(all ^ earlier));
        if std::mem::replace(&mut self.last_bases, bases) != bases {
            self.context.rotate_left(1);
            self.context[CONTEXT - 1] = bases;
        }
        self.context[CONTEXT - 1] = mix(self.context[CONTEXT - 1]);
        stand_in
    }
}

impl Repeats {
    pub fn new(budget: &Budget) -> Self {
        Self { seen: Seen::new(budget), sample: Table::new(budget), records: 0, is_wary: false }
    }

    /// Returns whether it dropped any.
    pub fn drop_from(&mut self, batch: &mut Batch, file: u32, naming: &mut Naming) -> Result<bool> {
        let bases: Vec<u64> = batch.iter().map(|record| xxh3_64(record.bases)).collect();
        naming.judge(batch, &bases);
        let names: Vec<u64> =
            (0..batch.len()).map(|at| naming.next_name(batch.name(at), bases[at])).collect();
        let entry = |name: usize, own: usize| Entry::new(mix(mix(names[name]) ^ bases[own]), file);
        let entries: Vec<Entry> = (0..batch.len()).map(|at| entry(at, at)).collect();
        // The table takes its slots from the low bits, so the sample goes by the high ones.
        let sampled: Vec<Entry> = entries
            .iter()
            .copied()
            .filter(|entry| (entry.key() >> 40).is_multiple_of(SAMPLED_ONE_IN))
            .collect();
        let mut is_known = Vec::new();
        if self.is_wary
            || self.records < ALWAYS_LOOKED_UP
            || sampled.iter().any(|&entry| self.sample.has_from_other_file(entry))
        {
            let table = self.seen.table()?;
            is_known.extend(entries.iter().map(|&entry| table.has_from_other_file(entry)));
            let known = is_known.iter().filter(|&&is_known| is_known).count();
            // Each name with the bases of a far record shows how many would be known by chance.
            let decoys = (0..batch.len()).map(|at| entry(at, (at + batch.len() / 2) % batch.len()));
            let by_chance = || decoys.filter(|&decoy| table.has_from_other_file(decoy)).count();
            let is_whole_and_small = known == batch.len() && known < BEYOND_CHANCE;
            naming.is_repeating = known > 0
                && (naming.is_repeating || is_whole_and_small || known >= BEYOND_CHANCE + 4 * by_chance());
        }
        self.records += batch.len();
        self.sample.extend(sampled.into_iter())?;
        self.seen.add(entries.into_iter())?;
        self.is_wary |= naming.is_repeating;
        // A nameless record that is known shows that those before it are, though they may start a file.
        let reach = if naming.is_anonymous { CONTEXT } else { 0 };
        Ok(naming.is_repeating
            && batch.retain(|_, at| !is_known[at..].iter().take(1 + reach).any(|&is_known| is_known)))
    }
}
