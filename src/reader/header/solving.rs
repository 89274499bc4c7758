//! From the prefixes of header strands to the record that they share.
//!
//! Any 120 independent equations give the record, whichever strands they are from, and its checksum tells whether
//! they were all right. So the surest are tried first, and then other choices near that one.

use super::hit::HeaderHit;
use crate::format::header::{Header, Reading};
use crate::format::strand::equations::{self, Equation};
use crate::format::strand::header::{RECORD_DIGITS, Record};
use crate::support::random::Rng;

/// Equations that a few prefixes must have between them: a tenth more than a record takes makes them all but
/// surely independent.
const SOLVING_EQUATIONS: usize = 132;
/// Tries at a record from a few sure prefixes, some 50 µs each.
const SOLVING_TRIES: usize = 100;
/// Tries at a record from the surest digits of all prefixes: 0.1 s, where far dearer searches have been made.
const FAINT_TRIES: usize = 2000;
/// Such a try lowers each prefix's certainty by up to so many nats, and so draws other digits each time.
const DOUBT_NATS: usize = 6;
/// It leaves out one prefix in so many, as a prefix that is chance can seem sure throughout.
const LEFT_OUT_ONE_IN: usize = 6;

/// One prefix's equations, each with the nats that speak for it.
type Equations = Vec<(Equation, f32)>;

/// `sure` prefixes are of header strands, though some may be misread, or another archive's with the same tag.
/// `faint` ones may be chance.
pub(super) fn solve(sure: &[HeaderHit], faint: &[HeaderHit], k: usize) -> Option<(Record, Reading)> {
    let all: Vec<Equations> = sure.iter().chain(faint).map(|hit| hit.prefix.equations().collect()).collect();
    if all.iter().map(Vec::len).sum::<usize>() < RECORD_DIGITS {
        return None;
    }
    let mut ranked = Vec::new();
    let mut attempt = |doubted: &mut dyn Iterator<Item = (&Equations, f32)>| {
        ranked.clear();
        for (equations, doubt) in doubted {
            ranked.extend(equations.iter().map(|(equation, nats)| (*equation, nats - doubt)));
        }
        ranked.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        let record = equations::solve(ranked.iter().map(|&(equation, _)| equation))?;
        Some((record, Header::from_record(&record, k)?))
    };
    if let Some(solved) = attempt(&mut all.iter().map(|equations| (equations, 0.0))) {
        return Some(solved);
    }

    let mut rng = Rng::with_seed(all.len() as u64);
    let mut places: Vec<usize> = (0..sure.len()).collect();
    places.sort_by_key(|&place| sure[place].prefix.seed());
    let mut strands: Vec<&[usize]> =
        places.chunk_by(|&a, &b| sure[a].prefix.seed() == sure[b].prefix.seed()).collect();
    for _ in 0..(strands.len() * sure.len()).min(SOLVING_TRIES) {
        rng.shuffle(&mut strands);
        let mut count = 0;
        let shuffled = strands.iter().map(|reads| &all[reads[rng.below(reads.len())]]);
        let few = shuffled.take_while(|equations| {
            count += equations.len();
            count - equations.len() < SOLVING_EQUATIONS
        });
        if let Some(solved) = attempt(&mut few.map(|equations| (equations, 0.0))) {
            return Some(solved);
        }
    }

    // Where digits that are more likely right than wrong are too few, no choice will do.
    let likely = all.iter().flatten().filter(|(_, nats)| *nats >= 1.0).count();
    (0..if faint.is_empty() || likely < RECORD_DIGITS { 0 } else { FAINT_TRIES }).find_map(|_| {
        let doubt = |equations| {
            (rng.below(LEFT_OUT_ONE_IN) > 0).then(|| (equations, rng.below(4 * DOUBT_NATS) as f32 / 4.0))
        };
        attempt(&mut all.iter().filter_map(doubt))
    })
}
