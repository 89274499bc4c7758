//! What a new pool must keep clear of, to share a tube with pools that were ordered before.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::table::{MOST_PRIMERS, primers_in, refusal};
use super::words::{TAIL, Words};
use crate::Result;
use crate::dna::bases::{LETTERS, from_letter, reverse_complement_letters};
use crate::format::strand::MIN_LENGTH;
use crate::io::reads::read_rows;
use crate::io::tables::{Cell, OligoColumn};

/// The bases at an oligo's end in which its primer is sought.
const END_BASES: usize = 64;
/// Oligos that agree on so many further bases share a primer: chance gives that to one pair in 16 million.
const STEP_BASES: usize = 12;
/// The fewest oligos that must agree so, which is as many as the smallest archive has.
const FEWEST_OLIGOS: usize = 4;

/// The first bases of an oligo, two bits each, the first at the top.
type Start = u128;

#[derive(Default)]
pub(crate) struct EarlierPools {
    /// The pools' primers, each as it is ordered; sorted.
    pub(super) primers: Vec<Vec<u8>>,
    /// Whatever in the sheets could be an archive's id.
    pub(crate) ids: HashSet<u32>,
    /// A hash of the sequences, whatever their order. A plain list names no ids; new ones are drawn from this to differ.
    pub(crate) fingerprint: u64,
    /// The words in all the sequences; `None` if there is no earlier pool.
    words: Option<Words<TAIL>>,
}

impl EarlierPools {
    /// Each sheet is an order, or a list of primers.
    pub(crate) fn read(sheets: &[PathBuf]) -> Result<Self> {
        let mut pools = Self::default();
        sheets.iter().try_for_each(|sheet| pools.add(sheet))?;
        pools.primers.sort();
        pools.primers.dedup();
        Ok(pools)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.is_none()
    }

    /// What no strand may hold in a tube with these pools and further `primers`: the 3' ends of them all.
    pub(crate) fn tails_with<'a>(&'a self, primers: impl Iterator<Item = &'a [u8]>) -> Arc<Words<TAIL>> {
        let mut tails = Words::default();
        primers.chain(self.primers.iter().map(Vec::as_slice)).for_each(|primer| tails.add_end(primer));
        Arc::new(tails)
    }

    /// Whether `primer` would start a copy on an earlier oligo.
    pub(super) fn holds_tail_of(&self, primer: &[u8]) -> bool {
        self.words.as_ref().is_some_and(|words| words.has_end_of(primer))
    }

    fn add(&mut self, sheet: &Path) -> Result<()> {
        let words = self.words.get_or_insert_default();
        let (mut fronts, mut backs, mut primers) = (Vec::new(), Vec::new(), Vec::new());
        let mut column = OligoColumn::default();
        read_rows(sheet, |row, refusal| {
            let names = row
                .cells
                .iter()
                .flat_map(|cell| cell.text.split(|letter: char| !letter.is_ascii_alphanumeric()));
            self.ids.extend(
                names.filter(|word| word.len() == 8).filter_map(|word| u32::from_str_radix(word, 16).ok()),
            );
            let mut note = |sequence: &[u8]| {
                words.add_all(sequence);
                self.fingerprint = self.fingerprint.wrapping_add(crc32fast::hash(sequence).into());
            };
            let is_long = |cell: &Cell| cell.sequence().is_some_and(|letters| letters.len() >= MIN_LENGTH);
            if !row.cells.iter().any(|cell| is_long(cell) && row.titles.of(cell.column).direction().is_none())
            {
                let listed = primers_in(&row).map_err(refusal)?;
                primers.extend(listed.into_iter().map(|(_, primer)| primer).inspect(|primer| note(primer)));
            } else if let Some(oligo) = column.pick(&row).map_err(|fault| refusal(fault.into_reason()))? {
                if oligo.letters.len() < END_BASES
                    || !oligo.letters.iter().all(|letter| LETTERS.contains(letter))
                {
                    let reason =
                        "its oligo is short or has degenerate bases; give the pool's primers instead";
                    return Err(refusal(format!("{}: {reason}", row.place)));
                }
                note(oligo.letters);
                fronts.push(start_of(oligo.letters));
                backs.push(start_of(&reverse_complement_letters(
                    &oligo.letters[oligo.letters.len() - END_BASES..],
                )));
            }
            match primers.len() > MOST_PRIMERS {
                true => Err(refusal(format!(
                    "it lists over {MOST_PRIMERS} primers; give an order or its primer sheet"
                ))),
                false => Ok(()),
            }
        })?;
        if fronts.is_empty() && primers.is_empty() {
            return Err(refusal(
                sheet,
                "it holds no oligos and no primers; give an earlier order or its primer sheet",
            ));
        }
        for mut starts in [fronts, backs] {
            starts.sort_unstable();
            starts.dedup();
            primers.extend(shared_starts(&starts, 0).unwrap_or_default());
        }
        self.primers.extend(primers);
        Ok(())
    }
}

fn start_of(letters: &[u8]) -> Start {
    letters[..END_BASES].iter().fold(0, |start, &letter| start << 2 | Start::from(from_letter(letter)))
}

/// The primers of sorted oligos that all share their first `known` bases. `None` if most of them differ right
/// after those, as strands do. Primers may themselves start alike, with an adapter.
fn shared_starts(starts: &[Start], known: usize) -> Option<Vec<Vec<u8>>> {
    let common = |a: &Start, b: &Start| (a ^ b).leading_zeros() as usize / 2;
    let groups = starts.chunk_by(|a, b| common(a, b) >= known + STEP_BASES);
    let groups: Vec<&[Start]> = groups.filter(|group| group.len() >= FEWEST_OLIGOS).collect();
    let primers = groups.iter().flat_map(|group| {
        let length = common(&group[0], &group[group.len() - 1]);
        let letter = |place: usize| LETTERS[(group[0] >> (2 * (END_BASES - 1 - place))) as usize & 3];
        shared_starts(group, length).unwrap_or_else(|| vec![(0..length).map(letter).collect()])
    });
    (2 * groups.iter().map(|group| group.len()).sum::<usize>() > starts.len()).then(|| primers.collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::Rng;

    fn primers_of(flanks: &[(&str, &str)]) -> Vec<String> {
        let mut rng = Rng::with_seed(1);
        let mut text = String::new();
        for (front, back) in flanks.iter().cycle().take(30 * flanks.len()) {
            let strand: String = (0..80).map(|_| char::from(LETTERS[rng.below(4)])).collect();
            text += &format!("sp_00c0ffee_1,{front}{strand}{back}\n").repeat(4);
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let pools = EarlierPools::read(&[file.path().to_owned()]).unwrap();
        assert_eq!(pools.ids, HashSet::from([0xc0ffee]));
        pools.primers.into_iter().map(|primer| String::from_utf8(primer).unwrap()).collect()
    }

    #[test]
    fn an_orders_primers_are_found_from_its_oligos() {
        assert!(primers_of(&[("", "")]).is_empty());
        assert_eq!(primers_of(&[("", "AAACCCGGTTACGTAC")]), ["GTACGTAACCGGGTTT"]);
        let behind_one_adapter =
            ["ACACGACGCTCTTCCGATCTCAGGAAACAGCTATGAC", "ACACGACGCTCTTCCGATCTGTAAAACGACGGCCAGT"];
        assert_eq!(primers_of(&behind_one_adapter.map(|front| (front, ""))), behind_one_adapter);
    }
}
