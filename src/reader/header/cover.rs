//! Which bases of a strand the reads cover. Header strands show it even where nothing decodes, as their bases are known.

use foldhash::HashMap;

use super::discovery::Discovered;
use crate::Result;
use crate::dna::bases::reverse_complement;
use crate::dna::words::known_words;
use crate::reader::input::Backlog;

/// A read covers the bases of each word of this length that it shares with a header strand. Shorter ones meet by chance.
const WORD: usize = 20;
/// Bounds the index where very many archives are incomplete.
const MOST_WORDS: usize = 1 << 20;
/// The reads are sampled in so many stretches, spread over the run, as one file may hold each mate.
const STRETCHES: u32 = 16;
/// The reads of each stretch. More would show a rarer gap in the cover, and take longer.
const READS_A_STRETCH: u32 = 4096;

/// For each of the `archives`, how many of a sample of its header strands' reads cover each base.
pub fn header_cover(archives: &[&Discovered], backlog: &Backlog) -> Result<Vec<Vec<u32>>> {
    let (mut places, mut covers) = (HashMap::default(), Vec::new());
    for (number, archive) in archives.iter().enumerate() {
        covers.push(vec![0; archive.header().map_or(0, |header| header.layout.shape.length)]);
        for strand in archive.header_reads.keys().filter_map(|&seed| archive.header_strand(seed)) {
            if places.len() < MOST_WORDS {
                places.extend(known_words(&strand, WORD).map(|(at, word)| (word.forward, (number, at))));
                let last = strand.len() - WORD;
                places.extend(
                    known_words(&reverse_complement(&strand), WORD)
                        .map(|(at, word)| (word.forward, (number, last - at))),
                );
            }
        }
    }
    if places.is_empty() {
        return Ok(covers);
    }
    let (stride, mut covered) = (backlog.len().div_ceil(STRETCHES).max(READS_A_STRETCH), Vec::new());
    for first in (0..backlog.len()).step_by(stride as usize) {
        let count = |_, read: &[u8], _: &_| {
            let shared = known_words(read, WORD).filter_map(|(_, word)| places.get(&word.forward));
            covered.extend(shared.flat_map(|&(number, at)| (at..at + WORD).map(move |base| (number, base))));
            covered.sort_unstable();
            covered.dedup();
            covered.drain(..).for_each(|(number, base)| covers[number][base] += 1);
            Ok(())
        };
        backlog.for_each(first..first.saturating_add(READS_A_STRETCH).min(backlog.len()), |_| true, count)?;
    }
    Ok(covers)
}
