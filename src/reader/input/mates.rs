//! Making one read of two mates: merged where they overlap, and otherwise joined by a run of N.
//!
//! Either way the read keeps every base but those of the adapter that all the pairs of a batch run into.

use std::ops::Range;

use super::reads::{Entry, Fate, Reads};
use crate::dna::bases;
use crate::dna::symbols::{N, UNKNOWN, is_unknown, quality_bin};
use crate::format::strand::planes_at;
use crate::support::bits;
use crate::support::simd::Cpu;

/// Longer reads come from sequencers that make no pairs.
pub const LONGEST_MATE: usize = 700;
/// The pairs of a batch that are tried at every shift, to learn whether the batch is of mates.
pub const SAMPLED_PAIRS: usize = 24;
/// So many of the sampled pairs must overlap to show that: too many for chance, and few enough for a run in which most
/// do not.
pub const CONFIRMING_PAIRS: usize = 3;
/// Chance gives an overlap of so many known bases to one unrelated pair in 20,000.
const SURE_OVERLAP: usize = 14;
/// An overlap may have one mismatch in so many bases. Allowing more would merge noisier mates, and more strangers.
const BASES_PER_MISMATCH: usize = 10;
/// An overlap this long is taken without a look at the other shifts, if it is within a slip of the last pair's.
const UNRIVALLED_OVERLAP: usize = 40;
/// How far a pair's shift may be from the last pair's, by an indel or two; the likeliest first.
const SLIPS: [isize; 5] = [0, -1, 1, -2, 2];
/// Bases of an overhang that are compared with the adapter.
const ADAPTER_BASES: usize = 8;
/// The N between joined mates: so many that no contig leads across them. Their number says nothing about the gap,
/// which the strand's length gives when the read is cut.
pub const SEAM: [u8; 16] = [N; 16];

/// Merges the pairs of one batch. A shift is where the second mate, reversed, starts within the first.
#[derive(Clone, Debug, Default)]
pub struct Merger {
    last_shift: isize,
    /// Shifts at which pairs agree only because their primers do.
    shared_shifts: Vec<isize>,
    /// For each mate, how the reads of the batch go on past their molecule; `None` if each in its own way.
    adapters: [Option<Vec<u8>>; 2],
    /// The second mate, turned round.
    second: Vec<u8>,
    /// For each mate, a bit a base: the base's low bit, its high bit, and whether it is known.
    planes: [[[u64; bits::padded_words(LONGEST_MATE)]; 3]; 2],
    lengths: [usize; 2],
}

/// An overlap seen in a sample of pairs.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SampledOverlap {
    shift: isize,
    /// Bases within the overlap, and in the middle of the first mate.
    inside: u64,
    elsewhere: u64,
}

impl Merger {
    /// Learns the batch's adapters and which overlaps prove nothing. Returns how many of these pairs have one that does.
    #[inline(always)]
    pub fn learn_from<C: Cpu>(&mut self, cpu: C, pairs: &[[&[u8]; 2]]) -> usize {
        let (mut sampled, mut by_pair) = (Vec::new(), Vec::new());
        for &[first, second] in pairs {
            let mut shifts = Vec::new();
            if self.load(cpu, first, second) {
                for shift in self.shifts() {
                    if self.agrees(shift) {
                        // A true overlap may start with a primer too, but its middle is the pair's own.
                        let overlap = self.overlap(shift);
                        let [inside, elsewhere] = [overlap.start + overlap.end - SURE_OVERLAP, first.len()]
                            .map(|twice| bits::get(&self.planes[0][0], twice / 2, SURE_OVERLAP));
                        sampled.push(SampledOverlap { shift, inside, elsewhere });
                        shifts.push((overlap.len(), shift));
                    }
                }
            }
            by_pair.push(shifts);
        }
        sampled.sort_unstable();
        sampled.dedup();
        self.shared_shifts = sampled
            .chunk_by(|a, b| (a.shift, a.inside) == (b.shift, b.inside))
            .filter(|same| same.len() >= CONFIRMING_PAIRS)
            .filter(|same| same.len() * 2 > sampled.iter().filter(|s| s.shift == same[0].shift).count())
            .map(|same| same[0].shift)
            .collect();
        let (mut overhangs, mut confirmed) = ([Vec::new(), Vec::new()], 0);
        for (&[first, second], shifts) in pairs.iter().zip(by_pair) {
            let telling = shifts.into_iter().filter(|(_, shift)| !self.shared_shifts.contains(shift));
            let Some((_, shift)) = telling.max() else { continue };
            let molecule = (second.len() as isize + shift) as usize;
            overhangs[0].extend(first.get(molecule..));
            overhangs[1].extend(second.get(molecule..));
            confirmed += 1;
        }
        self.adapters = overhangs.map(|overhangs| common_start(&overhangs));
        confirmed
    }

    /// Appends the molecule that the mates read, as `entry`; false if they do not overlap.
    #[inline(always)]
    pub fn merge<C: Cpu>(&mut self, cpu: C, mates: [&[u8]; 2], entry: Entry, out: &mut Reads) -> bool {
        if !self.load(cpu, mates[0], mates[1]) {
            return false;
        }
        let entry = Entry { name: 0, ..entry };
        let usual = self.usual_shift(|overlap| overlap);
        if usual.is_none()
            && let Some(shifts) = self.shifts_of_ends()
        {
            self.splice(mates[0], shifts, entry, out);
            return true;
        }
        let Some(shift) = (if usual.is_some() { usual } else { self.best_shift() }) else { return false };
        self.last_shift = shift;
        self.overlay(mates, shift, entry, out);
        true
    }

    #[inline(always)]
    fn load<C: Cpu>(&mut self, cpu: C, first: &[u8], second: &[u8]) -> bool {
        if ![first, second].iter().all(|mate| (2 * SURE_OVERLAP..=LONGEST_MATE).contains(&mate.len())) {
            return false;
        }
        self.second.clear();
        self.second.extend(second.iter().rev().map(|symbol| symbol ^ 3));
        for (planes, mate) in self.planes.iter_mut().zip([first, &self.second]) {
            let [low_bits, high_bits, known] = planes;
            for (word, known) in known.iter_mut().enumerate().take(bits::padded_words(mate.len())) {
                let (low, high) = (planes_at(cpu, mate, 64 * word), planes_at(cpu, mate, 64 * word + 32));
                let plane = |bit: usize| u64::from(low[bit]) | u64::from(high[bit]) << 32;
                (low_bits[word], high_bits[word], *known) = (plane(0), plane(1), !(plane(2) & plane(3)));
            }
        }
        self.lengths = [first.len(), second.len()];
        true
    }

    /// A shift near the last pair's at which the mates agree in this `part` of their overlap.
    #[inline(always)]
    fn usual_shift(&self, part: impl Fn(Range<usize>) -> Range<usize>) -> Option<isize> {
        for slip in SLIPS {
            let (shift, overlap) = (self.last_shift + slip, self.overlap(self.last_shift + slip));
            let is_long = overlap.len() >= UNRIVALLED_OVERLAP && !self.shared_shifts.contains(&shift);
            if is_long && self.agrees_in(shift, part(overlap)) {
                return Some(shift);
            }
        }
        None
    }

    /// The shifts at the start and at the end of an overlap in which one mate has gained or lost a base, if each mate
    /// has an end of the molecule to itself.
    #[inline(always)]
    fn shifts_of_ends(&self) -> Option<[usize; 2]> {
        let start = self.usual_shift(|overlap| overlap.start..overlap.start + SURE_OVERLAP)?;
        let end = self.usual_shift(|overlap| overlap.end - SURE_OVERLAP..overlap.end)?;
        let is_staggered = start > 0 && end > 0 && self.lengths[1] + end as usize > self.lengths[0];
        (is_staggered && start != end).then_some([start as usize, end as usize])
    }

    /// Nothing tells which mate has slipped, so each becomes a read that the other one completes.
    fn splice(&self, first: &[u8], [start, end]: [usize; 2], entry: Entry, out: &mut Reads) {
        out.symbols.extend(first);
        out.push(&self.second[first.len() - end..], Entry { records: entry.records / 2, ..entry });
        out.symbols.extend(&first[..start]);
        out.push(&self.second, Entry { records: entry.records.div_ceil(2), ..entry });
    }

    /// The shift of the longest overlap.
    #[inline(always)]
    fn best_shift(&self) -> Option<isize> {
        // At these shifts one mate lies within the other. Each step away from them shortens the overlap by a base.
        let excess = self.lengths[0] as isize - self.lengths[1] as isize;
        let (lowest, highest) = (excess.min(0), excess.max(0));
        for shift in lowest..=highest {
            if self.is_telling(shift) {
                return Some(shift);
            }
        }
        for step in 1..=lowest - self.shifts().start {
            for shift in [lowest - step, highest + step] {
                if self.is_telling(shift) {
                    return Some(shift);
                }
            }
        }
        None
    }

    /// Whether the mates agree there, and not just in their primers.
    #[inline(always)]
    fn is_telling(&self, shift: isize) -> bool {
        self.agrees(shift) && !self.shared_shifts.contains(&shift)
    }

    #[inline(always)]
    fn shifts(&self) -> Range<isize> {
        let least = SURE_OVERLAP as isize;
        least - self.lengths[1] as isize..self.lengths[0] as isize - least + 1
    }

    /// In the first mate's positions.
    #[inline(always)]
    fn overlap(&self, shift: isize) -> Range<usize> {
        let end = (self.lengths[1] as isize + shift).clamp(0, self.lengths[0] as isize);
        shift.max(0) as usize..end as usize
    }

    #[inline(always)]
    fn agrees(&self, shift: isize) -> bool {
        self.agrees_in(shift, self.overlap(shift))
    }

    /// An N is neither a match nor a mismatch.
    #[inline(always)]
    fn agrees_in(&self, shift: isize, overlap: Range<usize>) -> bool {
        let [first, second] = &self.planes;
        let (mut at, mut known, mut differences) = (overlap.start, 0, 0);
        while at < overlap.end && differences <= overlap.len() / BASES_PER_MISMATCH {
            let other = (at as isize - shift) as usize;
            let both = |plane: usize| (bits::window(&first[plane], at), bits::window(&second[plane], other));
            let (low, high, is_known) = (both(0), both(1), both(2));
            let compared = is_known.0 & is_known.1 & bits::low_mask(overlap.end - at);
            differences += ((low.0 ^ low.1 | high.0 ^ high.1) & compared).count_ones() as usize;
            known += compared.count_ones() as usize;
            at += 64;
        }
        known >= SURE_OVERLAP && differences <= known / BASES_PER_MISMATCH
    }

    /// Mates that both read all of the molecule and contradict each other stay two reads, as either may be exact.
    #[inline(always)]
    fn overlay(&self, mates: [&[u8]; 2], shift: isize, entry: Entry, out: &mut Reads) {
        let (overlap, molecule) = (self.overlap(shift), (self.lengths[1] as isize + shift) as usize);
        let kept = |mate: usize| {
            let overhang = mates[mate].get(molecule..).unwrap_or_default();
            if self.adapters[mate].as_ref().is_some_and(|adapter| starts_like(overhang, adapter)) {
                0
            } else {
                overhang.len()
            }
        };
        let (first, skipped) = (&mates[0][overlap.clone()], (-shift).max(0) as usize);
        let (second, rest) = self.second[skipped..].split_at(overlap.len());
        let before =
            if shift > 0 { &mates[0][..overlap.start] } else { &self.second[skipped - kept(1)..skipped] };
        let after = if rest.is_empty() { &mates[0][overlap.end..][..kept(0)] } else { rest };
        let is_tie = |(&a, &b): (&u8, &u8)| a != b && quality_bin(a) == quality_bin(b) && !is_unknown(a);
        if before.is_empty() && after.is_empty() && first.iter().zip(second).any(is_tie) {
            out.push(first, Entry { records: entry.records / 2, ..entry });
            let records = entry.records.div_ceil(2);
            return out.push(second, Entry { records, ..entry });
        }
        let better = |pair: (&u8, &u8)| {
            if is_tie(pair) { pair.0 & 3 | (UNKNOWN - 1) << 2 } else { *pair.0.min(pair.1) }
        };
        out.symbols.extend(before);
        out.symbols.extend(first.iter().zip(second).map(better));
        out.push(after, entry);
    }
}

/// Appends mates that do not overlap as one read, with the second turned round.
pub fn join([first, second]: [&[u8]; 2], entry: Entry, out: &mut Reads) {
    out.symbols.extend(first.iter().chain(&SEAM));
    out.push(&bases::reverse_complement(second), Entry { name: 0, fate: entry.fate | Fate::JOINED, ..entry });
}

/// Makes the longest run of N in `insert` longer or shorter, so that the insert has `length` bases. Where mates
/// overlap, bases beside the run go too. False if there is no such seam, or the overlap is one that merging would have found.
pub fn fit_seam(insert: &mut Vec<u8>, length: usize) -> bool {
    let (mut at, mut seam) = (0, 0..0);
    for run in insert.chunk_by(|&a, &b| is_unknown(a) && is_unknown(b)) {
        seam = if run.len() > seam.len() { at..at + run.len() } else { seam };
        at += run.len();
    }
    let gap = length as isize - (insert.len() - seam.len()) as isize;
    let end = seam.end + (-gap).max(0) as usize;
    let fits = seam.len() >= SEAM.len() / 2 && -gap <= SEAM.len() as isize && end < insert.len();
    if fits {
        insert.splice(seam.start..end, std::iter::repeat_n(SEAM[0], gap.max(0) as usize));
    }
    fits
}

/// The bases that three in four of these overhangs start with, as far as they are enough to tell. `None` if they
/// differ, as the bases of strands do.
fn common_start(overhangs: &[&[u8]]) -> Option<Vec<u8>> {
    let counts_at = |at: usize| {
        let mut counts = [0; 4];
        let known =
            overhangs.iter().filter_map(|overhang| overhang.get(at)).filter(|&&base| !is_unknown(base));
        known.for_each(|symbol| counts[usize::from(symbol & 3)] += 1);
        Some((counts, counts.iter().sum::<usize>())).filter(|&(_, all)| all >= 2 * CONFIRMING_PAIRS)
    };
    let common_base =
        |(counts, all): ([usize; 4], usize)| (0..4).find(|&base| 4 * counts[usize::from(base)] >= 3 * all);
    (0..ADAPTER_BASES).map_while(counts_at).map(common_base).collect()
}

#[inline(always)]
fn starts_like(overhang: &[u8], adapter: &[u8]) -> bool {
    let differs = |&(&symbol, &base): &(&u8, &u8)| symbol & 3 != base && !is_unknown(symbol);
    overhang.iter().zip(adapter).filter(differs).count() <= overhang.len().min(adapter.len()).div_ceil(4)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::testing::random_bases;
    use crate::support::simd::Plain;

    /// The molecules that come back from pairs of `cycles` bases, and how many the sample confirmed.
    fn merged(molecules: &[Vec<u8>], cycles: usize) -> (Vec<Vec<u8>>, usize) {
        let mut rng = fastrand::Rng::with_seed(1);
        let adapter = random_bases(&mut rng, cycles);
        let mate = |bases: &[u8]| [bases, &adapter].concat()[..cycles].to_vec();
        let mates: Vec<_> =
            molecules.iter().map(|m| [mate(m), mate(&bases::reverse_complement(m))]).collect();
        let pairs: Vec<[&[u8]; 2]> = mates.iter().map(|[first, second]| [&first[..], second]).collect();
        let (mut merger, mut reads) = (Merger::default(), Reads::default());
        let confirmed = merger.learn_from(Plain, &pairs);
        pairs.iter().for_each(|&pair| _ = merger.merge(Plain, pair, Entry::default(), &mut reads));
        (reads.iter().map(|(read, _)| read.to_vec()).collect(), confirmed)
    }

    #[test]
    fn mates_are_merged_at_any_overlap_whatever_their_primers() {
        let mut rng = fastrand::Rng::with_seed(4);
        for primer in [0, 20, 45].map(|length| random_bases(&mut rng, length)) {
            for (length, cycles) in [(150, 150), (120, 150), (200, 150), (185, 100), (130, 300)] {
                let insert = length - 2 * primer.len();
                let molecule = |_| [&primer[..], &random_bases(&mut rng, insert), &primer].concat();
                let molecules: Vec<_> = (0..20).map(molecule).collect();
                assert_eq!(merged(&molecules, cycles), (molecules, 20), "{length} in {cycles} cycles");
            }
        }
    }

    #[test]
    fn the_adapter_goes_also_where_few_pairs_run_into_it() {
        let mut rng = fastrand::Rng::with_seed(9);
        let molecules: Vec<_> = (0..20).map(|index| random_bases(&mut rng, 150 - index / 17 * 2)).collect();
        assert_eq!(merged(&molecules, 150), (molecules, 20));
    }

    #[test]
    fn overhangs_that_are_no_adapter_are_kept_and_an_n_is_filled_from_the_mate() {
        let mut rng = fastrand::Rng::with_seed(7);
        let molecules = [(); 20].map(|()| random_bases(&mut rng, 100));
        let masked = |mut mate: Vec<u8>| {
            mate[20..80].iter_mut().step_by(2).for_each(|symbol| *symbol = N);
            mate[10..].to_vec()
        };
        let mates = molecules.each_ref().map(|m| [m.clone(), bases::reverse_complement(m)].map(masked));
        let pairs = mates.each_ref().map(|[first, second]| [&first[..], second]);
        let (mut merger, mut reads) = (Merger::default(), Reads::default());
        assert_eq!(merger.learn_from(Plain, &pairs), 20);
        assert!(pairs.iter().all(|&pair| merger.merge(Plain, pair, Entry::default(), &mut reads)));
        assert!(reads.iter().map(|(read, _)| read).eq(&molecules));
    }

    #[test]
    fn of_the_overlaps_that_a_repeat_allows_the_longest_is_taken() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..200 {
            let period = rng.usize(20..120);
            let repeat = random_bases(&mut rng, period).repeat(12);
            let [first, second] = [(); 2].map(|()| &repeat[rng.usize(..period)..][..rng.usize(28..100)]);
            let mut merger = Merger::default();
            merger.load(Plain, first, &bases::reverse_complement(second));
            let agreeing = merger.shifts().rev().filter(|&shift| merger.agrees(shift));
            assert_eq!(merger.best_shift(), agreeing.max_by_key(|&shift| merger.overlap(shift).len()));
        }
    }

    #[test]
    fn a_mate_that_slips_in_the_overlap_leaves_the_other_one_a_whole_read() {
        let molecule = random_bases(&mut fastrand::Rng::with_seed(3), 200);
        for (place, slipping) in (70..130).flat_map(|place| [(place, 0), (place, 1)]) {
            let mut sources = [molecule.clone(), bases::reverse_complement(&molecule)];
            sources[slipping].remove(place);
            let (mut merger, mut reads) = (Merger { last_shift: 50, ..Merger::default() }, Reads::default());
            let entry = Entry { records: 2, ..Entry::default() };
            assert!(merger.merge(Plain, sources.each_ref().map(|source| &source[..150]), entry, &mut reads));
            let reads: Vec<_> = reads.iter().map(|(read, entry)| (read, entry.records)).collect();
            assert_eq!((reads[1 - slipping], reads[slipping].0.len()), ((&molecule[..], 1), 199));
        }
    }

    #[test]
    fn a_seam_becomes_the_gap_or_takes_the_overlap_with_it() {
        let strand = random_bases(&mut fastrand::Rng::with_seed(8), 150);
        let fitted = |first_end: usize, second_start: usize| {
            let mut insert = [&strand[..first_end], &SEAM, &strand[second_start..]].concat();
            fit_seam(&mut insert, 150).then_some(insert)
        };
        assert_eq!([fitted(75, 75), fitted(80, 70)], [Some(strand.clone()), Some(strand.clone())]);
        assert_eq!(fitted(70, 73), Some([&strand[..70], &SEAM[..3], &strand[73..]].concat()));
        assert_eq!(fitted(100, 50), None);
    }

    #[test]
    fn an_overlap_that_every_pair_shares_proves_nothing() {
        let mut rng = fastrand::Rng::with_seed(5);
        let primer = random_bases(&mut rng, 20);
        let molecules: Vec<_> =
            (0..20).map(|_| [&primer[..], &random_bases(&mut rng, 300), &primer].concat()).collect();
        assert_eq!(merged(&molecules, 150), (Vec::new(), 0));
    }
}
