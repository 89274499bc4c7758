//! Decoding one cluster that the caller has made, of reads that are trimmed to their strand.

use super::clusters::{MOST_MOLECULES, MOST_READS};
use super::searcher::{Found, Searcher};
use crate::Result;
use crate::dna::align::myers::Pattern;
use crate::dna::bases;
use crate::format::strand::Layout;
use crate::io::reads::Batch;
use crate::reader::archive::Archive;
use crate::reader::input::{End, append_symbols};
use crate::reader::ladder::Rung;
use crate::reader::model::{ErrorModel, ErrorProfile, Observation};
use crate::reader::settings::Effort;

pub struct ClusterDecoder {
    archive: Archive,
    models: [ErrorModel; 1],
}

impl ClusterDecoder {
    /// `rates` are those of substitutions, insertions and deletions.
    pub fn new(layout: Layout, rates: [f64; 3]) -> Result<Self> {
        let model = ErrorModel::learn(&ErrorProfile::of_rates(rates), layout.shape.length, layout.shape.k);
        Ok(Self { archive: Archive::of_loose_strands(layout)?, models: [model] })
    }

    /// The strand with the most evidence, from ever wider searches until one is conclusive.
    pub fn decode(&self, reads: &Batch, effort: Effort) -> Option<Found<'_>> {
        let (archive, mut searcher, reads) = (&self.archive, Searcher::default(), oriented(reads));
        let by_vote = searcher.by_majority(&[archive], &reads);
        let mut best = by_vote.or_else(|| searcher.read(archive, &reads.first()?.symbols));
        let mut molecules = Observation::of_molecules(reads);
        molecules.truncate(MOST_MOLECULES as usize);
        let both_ways = [(archive, false), (archive, true)];
        for rung in Rung::ladder(effort)
            .filter(|rung| rung.suits(molecules.len()) && rung.is_worthwhile_alone(effort))
        {
            if molecules.is_empty() || best.as_ref().is_some_and(Found::is_conclusive) {
                break;
            }
            best = searcher.search_cluster(rung, &both_ways, |_| &self.models, &molecules, best);
        }
        best
    }
}

/// The reads, each turned the way in which it is nearer to the first.
fn oriented(reads: &Batch) -> Vec<Observation> {
    let mut observations: Vec<Observation> = Vec::new();
    for read in
        reads.iter().filter(|read| (1..usize::from(u16::MAX)).contains(&read.bases.len())).take(MOST_READS)
    {
        let mut symbols = Vec::new();
        append_symbols(read, &mut symbols);
        if let Some(first) = observations.first() {
            let (pattern, turned) = (
                Pattern::new(&first.symbols[..first.symbols.len().min(Pattern::LONGEST)]),
                bases::reverse_complement(&symbols),
            );
            if pattern.distance_within(&turned) < pattern.distance_within(&symbols) {
                symbols = turned;
            }
        }
        observations.push(Observation::new(symbols, [End::EXACT; 2], 0));
    }
    observations
}
