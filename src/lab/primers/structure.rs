//! Hairpins and dimers, ruled out by counting hydrogen bonds.
//!
//! The rules are far stricter than a limit on melting temperatures, and so need no tables of loops and
//! mismatches. `tests/primers/` holds them against Primer3.

use crate::dna::bases::from_letter;

/// The most hydrogen bonds in a hairpin's stem: two base pairs, not both G·C. A stem of only three can melt above 70 °C.
const MOST_HAIRPIN_BONDS: u8 = 5;
/// The most hydrogen bonds in a dimer: about five base pairs. Primers are so dilute that a dimer needs far more than a
/// hairpin does.
const MOST_DIMER_BONDS: u8 = 14;
/// The bonds that a mismatch takes off a hairpin's stem, which is hardly weakened by one.
const HAIRPIN_MISMATCH: u8 = 1;
/// The bonds that a mismatch takes off a dimer: those of one A·T pair.
const DIMER_MISMATCH: u8 = 2;
/// The fewest bases around which DNA can fold back on itself.
const SHORTEST_LOOP: usize = 3;
/// Loops up to this size can be so stable that two base pairs close them, or one G·C around G…A.
const TIGHT_LOOP: usize = 4;
/// Paired reads count as overlapping from this many bases on.
const SHORTEST_OVERLAP: usize = 5;

fn bonds(a: u8, b: u8) -> Option<u8> {
    (from_letter(a) ^ from_letter(b) == 3).then_some(if matches!(a, b'G' | b'C') { 3 } else { 2 })
}

fn extended(stem: u8, a: u8, b: u8, mismatch: u8) -> u8 {
    bonds(a, b).map_or(stem.saturating_sub(mismatch), |bonds| stem + bonds)
}

/// Whether the last base of `primer` closes a hairpin. A primer has none if no prefix of it does.
pub(super) fn ends_in_hairpin(primer: &[u8]) -> bool {
    let Some((&last, before)) = primer.split_last() else { return false };
    (0..before.len().saturating_sub(SHORTEST_LOOP)).any(|start| {
        let Some(outer) = bonds(primer[start], last) else { return false };
        let mut inside = &before[start + 1..];
        let is_tight = match *inside {
            [b'G', .., b'A'] if outer == 3 && inside.len() <= TIGHT_LOOP => true,
            [a, ref turn @ .., b] => {
                (SHORTEST_LOOP..=TIGHT_LOOP).contains(&turn.len()) && bonds(a, b).is_some()
            }
            _ => false,
        };
        let mut stem = outer;
        while let [a, turn @ .., b] = inside
            && turn.len() >= SHORTEST_LOOP
            && (1..=MOST_HAIRPIN_BONDS).contains(&stem)
        {
            (stem, inside) = (extended(stem, *a, *b, HAIRPIN_MISMATCH), turn);
        }
        is_tight || stem > MOST_HAIRPIN_BONDS
    })
}

/// Whether two primers, or two copies of one, could anneal to each other.
pub(super) fn form_dimer(a: &[u8], b: &[u8]) -> bool {
    let anneals = |a: &[u8], b: &[u8]| {
        let mut stem = 0;
        a.iter().zip(b.iter().rev()).any(|(&a, &b)| {
            stem = extended(stem, a, b, DIMER_MISMATCH);
            stem > MOST_DIMER_BONDS
        })
    };
    (0..a.len()).any(|start| anneals(&a[start..], b)) || (1..b.len()).any(|end| anneals(a, &b[..end]))
}

/// Whether the 5' ends are complementary, as those of two primers that start with a restriction site are.
/// The ends of any two oligos then overlap, and their reads look like the mates of one longer molecule.
pub(super) fn starts_pair_up(a: &[u8], b: &[u8]) -> bool {
    let pair_up =
        |length: usize| a.iter().zip(b[..length].iter().rev()).all(|(&a, &b)| bonds(a, b).is_some());
    (SHORTEST_OVERLAP..=a.len().min(b.len())).any(pair_up)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hairpins_that_primer3_puts_above_47_degrees_are_seen() {
        let has_hairpin =
            |primer: &str| (1..=primer.len()).any(|end| ends_in_hairpin(&primer.as_bytes()[..end]));
        // A stem with a mismatch; two pairs and one pair around a tight loop; weak pairs in a long stem.
        for primer in
            ["GATAATACGGCGAAGGCGAC", "TTACGGCAACGAACACAGGC", "TCACTATTCACCTACGCAAG", "TGTTGTGTTGATTACGCGAC"]
        {
            assert!(has_hairpin(primer), "{primer}");
        }
        assert!(!has_hairpin("TCATCTCCCATTCAACTCGC"));
    }

    #[test]
    fn complementary_starts_are_seen() {
        assert!(starts_pair_up(b"CATATGGGAG", b"CATATGGGAG") && starts_pair_up(b"AACCATTTTT", b"TGGTTCCCCC"));
        assert!(!starts_pair_up(b"ACATATGGGA", b"ACATATGGGA") && !starts_pair_up(b"CATATGGGAG", b""));
    }

    #[test]
    fn dimers_are_seen_at_any_offset() {
        let (a, b) = (b"AAAAAAAAAAAAAAGGCAGC", b"AAAAAAAAAAAAAAGCTGCC");
        assert!(form_dimer(a, b) && form_dimer(b, a) && !form_dimer(a, a));
        assert!(form_dimer(b"GGCAGCAAAAAAAAAAAAAA", b"GCTGCCAAAAAAAAAAAAAA"));
    }
}
