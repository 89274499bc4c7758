//! Which primers each archive of a pool gets.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::designer::{Designer, FEWEST_EDITS};
use super::distance::{BothWays, PrimerPattern};
use super::earlier::EarlierPools;
use super::limits::StrandLimits;
use super::list::{ListedPair, read_list};
use super::naming::by_names;
use super::pair::{Primers, text};
use super::table::refusal;
use super::words::{TAIL, Words};
use crate::{Error, OptionName, Result};

/// Where the primers of a pool's archives come from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PrimerChoice {
    /// All have those of `PackOptions::primers`, or none.
    #[default]
    Shared,
    /// A pair is designed for each. The same seed, limits and earlier pools give the same pairs.
    Auto {
        /// Any number.
        seed: u64,
    },
    /// Each takes the next of these pairs that no earlier pool has.
    List(Vec<Primers>),
    /// As `List`, from a file that [`read_primers`](crate::read_primers) takes. Where it names the inputs, each takes
    /// the pair beside its name.
    File(PathBuf),
}

pub(crate) struct Assignment {
    /// One pair for each archive, one for all, or none.
    pub(crate) pairs: Vec<Primers>,
    /// For pairs from a file: the names and lines of each.
    pub(crate) listed_as: Vec<String>,
    /// What no strand may hold: the 3' ends of all primers in the tube. `None` where one PCR copies everything.
    pub(crate) tails: Option<Arc<Words<TAIL>>>,
    pub(crate) warnings: Vec<String>,
}

impl Assignment {
    pub(crate) fn new(
        choice: &PrimerChoice,
        shared: Option<&Primers>,
        names: &[&str],
        limits: &StrandLimits,
        earlier: &EarlierPools,
    ) -> Result<Self> {
        let (archives, mut listed_as) = (names.len(), Vec::new());
        let pairs = match choice {
            PrimerChoice::Shared => shared.into_iter().cloned().collect(),
            _ if shared.is_some() => {
                return Err(Error::option(
                    OptionName::Primers,
                    "give one pair for all archives or one for each, not both",
                ));
            }
            PrimerChoice::Auto { seed } => design(*seed, archives, limits, earlier)?,
            PrimerChoice::List(list) => take_unused(list, |pair| pair, archives, earlier)?,
            PrimerChoice::File(path) => {
                let taken = take_listed(path, names, earlier)?;
                listed_as = taken.iter().map(|pair| pair.place.clone()).collect();
                taken.into_iter().map(|pair| pair.primers).collect()
            }
        };
        if *choice == PrimerChoice::Shared && earlier.is_empty() {
            return Ok(Self { pairs, listed_as, tails: None, warnings: Vec::new() });
        }
        let tails = Some(earlier.tails_with(pairs.iter().flat_map(Primers::each)));
        let warnings = match choice {
            PrimerChoice::Auto { .. } => Vec::new(),
            _ => closeness(&pairs, earlier).or_else(|| mispriming(&pairs, earlier)).into_iter().collect(),
        };
        Ok(Self { pairs, listed_as, tails, warnings })
    }

    pub(crate) fn of_archive(&self, index: usize) -> Option<&Primers> {
        self.pairs.get(index).or(self.pairs.first())
    }
}

fn design(seed: u64, archives: usize, limits: &StrandLimits, earlier: &EarlierPools) -> Result<Vec<Primers>> {
    let pairs: Vec<Primers> = Designer::new(seed, limits, earlier).take(archives).collect();
    if pairs.len() == archives {
        return Ok(pairs);
    }
    let beside = match earlier.is_empty() {
        true => String::new(),
        false => {
            format!(
                "; a large earlier order holds nearly every 3' end, so give {} its primer sheet instead",
                OptionName::Beside
            )
        }
    };
    let reason = format!(
        "only {} of {archives} pairs can be designed; loosen {} or {}, or pack fewer archives{beside}",
        pairs.len(),
        OptionName::Avoid,
        OptionName::MaxHomopolymer
    );
    Err(Error::option(OptionName::Primers, reason))
}

fn take_listed(path: &Path, names: &[&str], earlier: &EarlierPools) -> Result<Vec<ListedPair>> {
    let list = read_list(path)?;
    let is_free = |pair: &&ListedPair| pair.file.is_some() || !is_used(&pair.primers, earlier);
    match by_names(&list.iter().filter(is_free).cloned().collect::<Vec<_>>(), names)
        .map_err(|reason| refusal(path, reason))?
    {
        Some(named) => Ok(named.into_iter().cloned().collect()),
        None => take_unused(&list, |pair| &pair.primers, names.len(), earlier),
    }
}

/// A primer that was found from its oligos may have a base too many.
fn is_used(pair: &Primers, earlier: &EarlierPools) -> bool {
    pair.each().all(|primer| earlier.primers.iter().any(|used| used.starts_with(primer)))
}

fn take_unused<T: Clone>(
    list: &[T],
    primers: fn(&T) -> &Primers,
    archives: usize,
    earlier: &EarlierPools,
) -> Result<Vec<T>> {
    let mut seen = HashSet::new();
    let unused = list.iter().filter(|&pair| !is_used(primers(pair), earlier) && seen.insert(primers(pair)));
    let pairs: Vec<T> = unused.take(archives).cloned().collect();
    if pairs.len() == archives {
        return Ok(pairs);
    }
    let which = if pairs.len() < list.len() { ", besides repeats and those of earlier pools" } else { "" };
    let reason = format!(
        "each archive needs a pair of its own, {archives} in all, and the list has {}{which}; add pairs, or use {}",
        pairs.len(),
        OptionName::Primers.with_word("auto")
    );
    Err(Error::option(OptionName::Primers, reason))
}

/// A warning of the first primer that is too like one of another pair.
fn closeness(pairs: &[Primers], earlier: &EarlierPools) -> Option<String> {
    let mut others: Vec<_> =
        earlier.primers.iter().map(|primer| (&primer[..], BothWays::new(primer))).collect();
    for pair in pairs {
        for primer in pair.each() {
            let pattern = PrimerPattern::new(primer);
            let nearest = others.iter().map(|(other, ways)| (pattern.distance(ways), *other)).min();
            if let Some((edits, other)) = nearest.filter(|&(edits, _)| edits < FEWEST_EDITS) {
                let fault = match edits {
                    0 => "belongs to two archives".to_owned(),
                    _ => {
                        format!("is fewer than {FEWEST_EDITS} edits from {}, of another archive", text(other))
                    }
                };
                return Some(format!(
                    "primer {} {fault}; a PCR may copy both, so choose another if that matters",
                    text(primer)
                ));
            }
        }
        others.extend(pair.each().map(|primer| (primer, BothWays::new(primer))));
    }
    None
}

/// A warning of the first primer whose tail lies where no choice of strands can remove it.
fn mispriming(pairs: &[Primers], earlier: &EarlierPools) -> Option<String> {
    let (mut words, mut tails) = (Words::<TAIL>::default(), Words::<TAIL>::default());
    earlier.primers.iter().for_each(|primer| tails.add_end(primer));
    for pair in pairs {
        let clashes = |primer: &&[u8]| {
            earlier.holds_tail_of(primer) || words.has_end_of(primer) || tails.occur_in(primer)
        };
        if let Some(primer) = pair.each().find(clashes) {
            return Some(format!(
                "primer {} shares {TAIL} bases with another archive's oligos, at a primer's 3' end; a PCR may \
                 copy both, so choose another if that matters",
                text(primer)
            ));
        }
        for primer in pair.each() {
            words.add_all(primer);
            tails.add_end(primer);
        }
    }
    None
}
