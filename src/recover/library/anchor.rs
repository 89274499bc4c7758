//! Anchors: reads whose strand is known, and which so show what lies around a strand.

use std::ops::Range;

use super::profile::ErrorProfile;
use crate::recover::align::{Alignment, Edit, Free};
use crate::recover::params::flanks::*;
use crate::recover::reads::Molecule;
use crate::strand::bases;

/// What a read has on one side of its strand.
#[derive(Clone, Debug, Default)]
pub(super) struct Context {
    /// The nearest bases, from the strand outwards and as the strand's direction has them.
    pub(super) bases: Vec<u8>,
    /// How far the read goes on; negative if it ends short of the strand's end.
    pub(super) reach: isize,
}

#[derive(Clone, Debug)]
pub struct Anchor {
    /// Tells its strand from the archive's others.
    pub(super) strand: u64,
    pub(super) is_of_header: bool,
    pub(super) is_reversed: bool,
    /// Before and after the strand.
    pub(super) sides: [Context; 2],
    /// Read bases less strand bases, where they were compared.
    pub(super) gained: isize,
    pub(super) error_rate: f64,
    /// Strand bases that it does not read, at the ends or between mates.
    pub(super) unread: usize,
    /// The reads that it is made of: two for mates that are side by side.
    pub(super) parts: usize,
}

/// The part of a read that follows a strand.
struct Match<'a> {
    read: &'a [u8],
    in_read: Range<usize>,
    in_strand: Range<usize>,
}

impl Context {
    fn new<'a>(outwards: impl ExactSizeIterator<Item = &'a u8>, missing: usize) -> Self {
        match missing {
            0 => Self {
                reach: outwards.len() as isize,
                bases: outwards.take(CONTEXT_BASES).copied().collect(),
            },
            _ => Self { reach: -(missing as isize), bases: Vec::new() },
        }
    }
}

impl Anchor {
    /// `read[span]` is a strand with no error but duplications.
    pub fn exact(read: &[u8], span: Range<usize>, is_reversed: bool) -> Self {
        let mut sides =
            [Context::new(read[..span.start].iter().rev(), 0), Context::new(read[span.end..].iter(), 0)];
        if is_reversed {
            sides.reverse();
            sides.iter_mut().flat_map(|side| &mut side.bases).for_each(|base| *base ^= 3);
        }
        Self {
            strand: identity(&read[span], is_reversed),
            is_of_header: false,
            is_reversed,
            sides,
            gained: 0,
            error_rate: 0.0,
            unread: 0,
            parts: 1,
        }
    }

    /// Looks for `strand` in a molecule that runs against it if `is_reversed`. Also gives the errors in it.
    pub(in crate::recover) fn align(
        strand: &[u8],
        k: usize,
        molecule: Molecule,
        is_reversed: bool,
    ) -> Option<(Self, ErrorProfile)> {
        let turned =
            if is_reversed { bases::reverse_complement(molecule.symbols) } else { molecule.symbols.to_vec() };
        let seam = molecule.seam.map_or(0, |seam| if is_reversed { turned.len() - seam } else { seam });
        let parts: [&[u8]; 2] = turned.split_at(seam).into();
        let matches: Vec<Match> = parts.into_iter().filter_map(|part| Match::new(strand, part)).collect();
        // One mate alone is an anchor already. Counted twice, its errors would pass for part of the flanks.
        if molecule.seam.is_some() && matches.len() < 2 {
            return None;
        }
        let (first, last) = (matches.first()?, matches.iter().max_by_key(|found| found.in_strand.end)?);

        let mut errors = ErrorProfile::default();
        for found in &matches {
            // A base or two that an end lacks are deletions like any other.
            let start = if found.in_strand.start <= 2 { 0 } else { found.in_strand.start };
            let end =
                if found.in_strand.end + 2 >= strand.len() { strand.len() } else { found.in_strand.end };
            errors.add(&strand[start..end], start, &found.read[found.in_read.clone()], k);
        }
        let missing = [first.in_strand.start, strand.len() - last.in_strand.end];
        let gained = |found: &Match| found.in_read.len() as isize - found.in_strand.len() as isize;
        let anchor = Self {
            strand: identity(strand, false),
            is_of_header: true,
            is_reversed,
            sides: [
                Context::new(first.read[..first.in_read.start].iter().rev(), missing[0]),
                Context::new(last.read[last.in_read.end..].iter(), missing[1]),
            ],
            gained: matches.iter().map(gained).sum(),
            error_rate: errors.error_rate(),
            unread: missing[0] + missing[1] + last.in_strand.start.saturating_sub(first.in_strand.end),
            parts: matches.len(),
        };
        Some((anchor, errors))
    }

    /// For a read that the search has decoded, in whichever direction it runs.
    pub(in crate::recover) fn searched(strand: &[u8], k: usize, molecule: Molecule) -> Option<Self> {
        let turns = [false, true].into_iter().filter_map(|way| Self::align(strand, k, molecule, way));
        let whole = turns.map(|(anchor, _)| anchor).filter(Self::is_whole);
        let nearest = whole.min_by(|a, b| a.error_rate.total_cmp(&b.error_rate))?;
        Some(Self { is_of_header: false, ..nearest })
    }

    /// Whether no more of its strand is unread than errors at the ends explain.
    pub(super) fn is_whole(&self) -> bool {
        self.unread <= MOST_MISSING / 2
    }

    /// Whether it reads so nearly to both ends that the search could supply the rest.
    pub(super) fn spans_its_strand(&self) -> bool {
        self.sides.iter().all(|side| side.reach >= -(MOST_MISSING as isize))
    }
}

/// The first bases of a strand, as a number.
fn identity(strand: &[u8], is_reversed: bool) -> u64 {
    let base = |at: usize| if is_reversed { strand[strand.len() - 1 - at] ^ 3 } else { strand[at] };
    (0..strand.len().min(32)).fold(0, |number, at| number << 2 | u64::from(base(at) & 3))
}

impl<'a> Match<'a> {
    /// A fragment is followed by adapter or junk, which an alignment would run on through.
    fn new(strand: &[u8], read: &'a [u8]) -> Option<Self> {
        let Alignment { reference, read: in_read, edits } = Alignment::new(strand, read, Free::Overhangs);
        let is_error = |edit: &(Edit, usize, usize)| f64::from(edit.0 != Edit::Match);
        let start = edits.get(..SHORTEST_MATCH)?;
        let first_rate = edits.iter().take(2 * SHORTEST_MATCH).map(is_error).sum::<f64>()
            / edits.len().min(2 * start.len()) as f64;
        let even_odds = (first_rate + UNRELATED_ERRORS) / 2.0;
        let (mut score, mut best) = (0.0, (0.0, 0));
        for (index, edit) in edits.iter().enumerate() {
            score += even_odds - is_error(edit);
            best = if score > best.0 { (score, index + 1) } else { best };
        }
        let is_partial = reference.end + MOST_MISSING < strand.len();
        let runs_into_junk = best.0 - score >= JUNK_ERRORS + JUNK_ERRORS_PER_RATE * first_rate;
        let kept = if is_partial || runs_into_junk { best.1 } else { edits.len() };
        let (strand_end, read_end) =
            edits.get(kept).map_or((reference.end, in_read.end), |edit| (edit.1, edit.2));
        let errors: f64 = edits[..kept].iter().map(is_error).sum();
        // A short stretch must be nearly exact to be no chance.
        let is_related =
            kept >= SHORTEST_MATCH && errors + 5.0 < NOISIEST_MATCH * (strand_end - reference.start) as f64;
        is_related.then_some(Self {
            read,
            in_read: in_read.start..read_end,
            in_strand: reference.start..strand_end,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recover::testing::random_bases;

    #[test]
    fn junk_after_a_fragment_is_no_error_and_mates_add_up() {
        let mut rng = fastrand::Rng::with_seed(1);
        let [primer, strand, junk] = [20, 150, 80].map(|length| random_bases(&mut rng, length));
        let fragment = [&primer[..], &strand[..70], &junk].concat();
        let (anchor, errors) = Anchor::align(&strand, 1, Molecule::single(&fragment), false).unwrap();
        assert!(anchor.sides[0].reach == 20 && anchor.unread.abs_diff(80) <= 4 && errors.errors() <= 1.0);

        let pair = bases::reverse_complement(&[&primer[..], &strand[..70], &strand[73..], &primer].concat());
        let (anchor, errors) =
            Anchor::align(&strand, 1, Molecule { symbols: &pair, seam: Some(97) }, true).unwrap();
        assert_eq!((&anchor.sides[1].bases, anchor.unread, errors.errors()), (&primer, 3, 0.0));

        let strangers = [&primer[..], &strand, &primer, &junk].concat();
        assert!(
            Anchor::align(&strand, 1, Molecule { symbols: &strangers, seam: Some(190) }, false).is_none()
        );
    }
}
