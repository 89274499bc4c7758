//! Primers, held against the limits that strands must meet.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::pair::{Primers, gc_count, text};
use crate::OptionName;
use crate::dna::bases::reverse_complement_letters;

#[derive(Clone, Debug)]
pub(crate) struct StrandLimits {
    pub(crate) max_homopolymer: usize,
    /// The GC content, in percent.
    pub(crate) gc: RangeInclusive<f64>,
    /// Motifs to be avoided in either orientation.
    pub(crate) motifs: Vec<Vec<u8>>,
}

impl StrandLimits {
    /// One warning for each limit that some primer breaks, however many do.
    pub(crate) fn warnings(&self, pairs: &[Primers]) -> Vec<String> {
        let mut seen = HashSet::new();
        let primers: Vec<&[u8]> =
            pairs.iter().flat_map(Primers::each).filter(|&primer| seen.insert(primer)).collect();
        let warning = |fault: fn(&Self, &[u8]) -> Option<String>| {
            let mut faults = primers.iter().filter_map(|primer| Some((text(primer), fault(self, primer)?)));
            let (primer, first) = faults.next()?;
            let others = match faults.count() {
                0 => String::new(),
                1 => ", and one more primer breaks that limit".to_owned(),
                count => format!(", and {count} more primers break that limit"),
            };
            Some(format!(
                "primer {primer} {first}{others}; primers go into the oligos as they are, so choose others if that matters"
            ))
        };
        [Self::homopolymer_fault, Self::motif_fault, Self::gc_fault].into_iter().filter_map(warning).collect()
    }

    pub(super) fn homopolymer_fault(&self, primer: &[u8]) -> Option<String> {
        let run = primer.chunk_by(|a, b| a == b).find(|run| run.len() > self.max_homopolymer)?;
        Some(format!(
            "has the run {}, longer than {}",
            text(run),
            OptionName::MaxHomopolymer.with(self.max_homopolymer)
        ))
    }

    pub(super) fn motif_fault(&self, primer: &[u8]) -> Option<String> {
        let holds = |motif: &[u8]| primer.windows(motif.len()).any(|window| window == motif);
        let motif =
            self.motifs.iter().find(|motif| holds(motif) || holds(&reverse_complement_letters(motif)))?;
        let way = if holds(motif) { "" } else { " in reverse" };
        Some(format!("holds the {} motif {}{way}", OptionName::Avoid, text(motif)))
    }

    fn gc_fault(&self, primer: &[u8]) -> Option<String> {
        let percent = 100.0 * gc_count(primer) as f64 / primer.len() as f64;
        let (low, high) = (self.gc.start(), self.gc.end());
        (!self.gc.contains(&percent))
            .then(|| format!("has {percent:.1} % GC, outside {} {low}-{high}", OptionName::Gc))
    }
}
