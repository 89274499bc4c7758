//! The limits on GC content, homopolymers and motifs that every strand must pass.

use std::ops::{Range, RangeInclusive};

use memchr::memmem::Finder;

use super::{Planes, Shape};
use crate::dna::bases;
use crate::support::simd::Cpu;

/// Which limit a strand fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Gc,
    Homopolymer,
    Motif,
}

/// Puts strands between their primers and checks them.
#[derive(Clone, Debug)]
pub(crate) struct Screen {
    gc_bases: RangeInclusive<usize>,
    max_homopolymer: usize,
    /// Whether the code alone keeps homopolymers within the strand short enough.
    inside_is_safe: bool,
    motifs: Vec<Finder<'static>>,
    /// The front primer, room for the strand, and the back primer.
    oligo: Vec<u8>,
    body: Range<usize>,
    letters: Vec<u8>,
}

impl Screen {
    /// `primers` are the letters before and after the strand. Motifs are avoided on both DNA strands.
    pub(crate) fn new(
        shape: &Shape,
        gc_bases: RangeInclusive<usize>,
        max_homopolymer: usize,
        motifs: &[Vec<u8>],
        [front, back]: [&[u8]; 2],
    ) -> Self {
        let mut both: Vec<_> =
            motifs.iter().flat_map(|m| [m.clone(), bases::reverse_complement_letters(m)]).collect();
        both.sort();
        both.dedup();
        Self {
            gc_bases,
            max_homopolymer,
            inside_is_safe: shape.k + shape.cap <= max_homopolymer,
            motifs: both.iter().map(|motif| Finder::new(motif).into_owned()).collect(),
            oligo: [front, &vec![0; shape.length], back].concat(),
            body: front.len()..front.len() + shape.length,
            letters: vec![0; shape.length.next_multiple_of(64)],
        }
    }

    /// The letters to synthesise, primers included.
    #[inline(always)]
    pub(crate) fn spell<C: Cpu>(&mut self, cpu: C, strand: &Planes) -> &[u8] {
        strand.write_letters(cpu, &mut self.letters);
        if self.oligo.len() == strand.len() {
            return &self.letters[..strand.len()];
        }
        self.oligo[self.body.clone()].copy_from_slice(&self.letters[..strand.len()]);
        &self.oligo
    }

    #[inline(always)]
    pub(crate) fn check<C: Cpu>(&mut self, cpu: C, strand: &Planes) -> Result<(), Fault> {
        let gc = (0..strand.words())
            .map(|word| (strand.low[word] ^ strand.high[word]).count_ones() as usize)
            .sum();
        if !self.gc_bases.contains(&gc) {
            return Err(Fault::Gc);
        }
        let is_bare = self.oligo.len() == strand.len();
        if is_bare && self.inside_is_safe && self.motifs.is_empty() {
            return Ok(());
        }
        self.spell(cpu, strand);
        let letters = &self.letters[..strand.len()];
        let oligo = if is_bare {
            letters
        } else {
            let is_too_long = |at| run_through(&self.oligo, at) > self.max_homopolymer;
            if is_too_long(self.body.start) || is_too_long(self.body.end - 1) {
                return Err(Fault::Homopolymer);
            }
            &self.oligo
        };
        if !self.inside_is_safe && letters.chunk_by(|a, b| a == b).any(|run| run.len() > self.max_homopolymer)
        {
            return Err(Fault::Homopolymer);
        }
        // What lies wholly within a primer is the user's choice.
        let touches_body = |motif: &Finder| {
            let reach = motif.needle().len() - 1;
            motif
                .find(&oligo[self.body.start.saturating_sub(reach)..(self.body.end + reach).min(oligo.len())])
        };
        if self.motifs.iter().any(|motif| touches_body(motif).is_some()) { Err(Fault::Motif) } else { Ok(()) }
    }
}

/// The length of the homopolymer that holds place `at`.
fn run_through(letters: &[u8], at: usize) -> usize {
    let same = |letter: &&u8| **letter == letters[at];
    letters[..at].iter().rev().take_while(same).count() + letters[at..].iter().take_while(same).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::simd::Plain;

    fn verdict(strand: &str) -> Result<String, Fault> {
        let shape = Shape { length: 8, k: 2, t: Some(1), cap: 7, weight: 6 };
        let mut screen = Screen::new(&shape, 3..=5, 3, &[b"GAATC".to_vec()], [b"GAATCTT", b"TCGG"]);
        let mut planes = Planes::default();
        planes.read(Plain, &strand.bytes().map(bases::from_letter).collect::<Vec<_>>());
        screen
            .check(Plain, &planes)
            .map(|()| String::from_utf8_lossy(screen.spell(Plain, &planes)).into_owned())
    }

    #[test]
    fn limits_hold_across_the_primer_junctions() {
        assert_eq!(verdict("TACGACGA").as_deref(), Ok("GAATCTTTACGACGATCGG"));
        assert_eq!(verdict("TATAATGA"), Err(Fault::Gc));
        assert_eq!(verdict("TTCGACGA"), Err(Fault::Homopolymer));
        assert_eq!(verdict("ACGACTTT"), Err(Fault::Homopolymer));
        assert_eq!(verdict("ACCCCTCA"), Err(Fault::Homopolymer));
        assert_eq!(verdict("ACGACGAA"), Err(Fault::Motif));
        assert_eq!(verdict("CGATTCAC"), Err(Fault::Motif));
    }
}
