//! Extending an alignment from a place where two sequences agree, by Myers's furthest-reaching diagonals. It takes
//! time by the square of the errors, and so next to none where there are few.

use super::edit::Edit;
use crate::dna::symbols::is_unknown;

/// Diagonals to either side of the first, and so the most indels in one direction that an extension follows.
const BAND: usize = 10;
/// Bounds the errors of one extension, and with them its time.
const MOST_ERRORS: usize = 80;
/// A diagonal that is so many bases behind the furthest is dropped. A longer lag finds rarer paths, and costs time.
const LAG: i16 = 12;
/// An extension ends once its score is so far below its best. A greater drop crosses longer bursts, and runs further
/// into junk.
const DROP: i32 = 10;
/// What an error loses, where a match gains 1. Junk then loses a point in every two or three bases, and a read with
/// a fifth of its bases wrong still gains.
const ERROR: i32 = 2;

/// For each diagonal, how far into the reference so many errors lead; negative where they lead nowhere.
type Front = [i16; 2 * BAND + 3];

/// The edits along which `read` goes on agreeing with `reference` from their starts. The first `sure` bases of the
/// reference are passed whatever they cost.
pub fn extend(reference: &[u8], read: &[u8], sure: usize) -> Vec<Edit> {
    let in_read = |at: i16, diagonal: usize| at as isize + diagonal as isize - BAND as isize - 1;
    // The furthest place that one more error leads to, with that error and the diagonal that it comes from.
    let step = |front: &Front, diagonal: usize| {
        let last = (reference.len() as isize).min(read.len() as isize - in_read(0, diagonal)) as i16;
        let mut best = (-1, Edit::Match, diagonal);
        for (from, on, edit) in [
            (diagonal, 1, Edit::Substitution),
            (diagonal + 1, 1, Edit::Deletion),
            (diagonal - 1, 0, Edit::Insertion),
        ] {
            let at = front[from] + on;
            best = if at > best.0 && at <= last { (at, edit, from) } else { best };
        }
        (best.0 >= 0).then_some(best)
    };
    let (mut fronts, mut best) = (Vec::<Front>::with_capacity(16), (i32::MIN, 0, 0));
    let mut live = BAND + 1..BAND + 2;
    for errors in 0..=MOST_ERRORS {
        let (mut front, mut highest, mut has_ended) = ([-2; 2 * BAND + 3], i32::MIN, false);
        for diagonal in live.clone() {
            let Some(mut at) = fronts.last().map_or(Some(0), |last| Some(step(last, diagonal)?.0)) else {
                continue;
            };
            let (ahead, read_ahead) = (&reference[at as usize..], &read[in_read(at, diagonal) as usize..]);
            let agreed = agreement(ahead, read_ahead);
            at += agreed as i16;
            let passed = i32::from(at).min(in_read(at, diagonal) as i32);
            let is_end = agreed == ahead.len().min(read_ahead.len());
            let score =
                if at as usize >= sure || is_end { passed - (ERROR + 1) * errors as i32 } else { i32::MIN };
            (front[diagonal], highest, has_ended) = (at, highest.max(score), has_ended || is_end);
            best = if score > best.0 || score == best.0 && is_end { (score, errors, diagonal) } else { best };
        }
        // A diagonal that lags far behind will not catch up.
        let least = front.iter().max().map_or(0, |furthest| (furthest - LAG).max(0));
        let [first, last] =
            [live.clone().find(|&near| front[near] >= least), live.rfind(|&near| front[near] >= least)];
        live =
            first.map_or(0, |first| (first - 1).max(1))..last.map_or(0, |last| (last + 2).min(2 * BAND + 2));
        fronts.push(front);
        if has_ended || highest < best.0.saturating_sub(DROP) {
            break;
        }
    }

    let (best_score, errors, mut diagonal) = best;
    if best_score == i32::MIN {
        return Vec::new();
    }
    let mut edits = Vec::with_capacity(fronts[errors][diagonal] as usize + errors);
    for errors in (0..=errors).rev() {
        let error = errors.checked_sub(1).and_then(|before| step(&fronts[before], diagonal));
        let (start, end) = (error.map_or(0, |(at, ..)| at), fronts[errors][diagonal]);
        let (bases, symbols) =
            (&reference[start as usize..end as usize], &read[in_read(start, diagonal) as usize..]);
        let agreed_end = edits.len() + bases.len();
        edits.resize(agreed_end, Edit::Match);
        for (step, &base) in bases.iter().enumerate() {
            if is_unknown(base) | is_unknown(symbols[step]) {
                edits[agreed_end - 1 - step] = Edit::Erasure;
            }
        }
        if let Some((_, edit, _)) = error {
            edits.push(edit);
        }
        diagonal = error.map_or(diagonal, |(.., from)| from);
    }
    edits.reverse();
    // The fronts take an N for a match, and so run on through masked junk.
    let (mut at, mut sum, mut best) = (0, 0, (if sure == 0 { 0 } else { i32::MIN }, 0));
    for (edit, len) in edits.iter().zip(1..) {
        (at, sum) = (at + usize::from(*edit != Edit::Insertion), sum + score(&[*edit]));
        best = if at >= sure || len == edits.len() { best.max((sum, len)) } else { best };
    }
    edits.truncate(best.1);
    edits
}

/// How many symbols agree from the start on, eight at a time. An N agrees with any.
#[inline(always)]
fn agreement(a: &[u8], b: &[u8]) -> usize {
    let mut agreed = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let (a, b) = (u64::from_le_bytes(*a), u64::from_le_bytes(*b));
        let unknown = (a & a >> 1 | b & b >> 1) >> 2;
        let differs = (a ^ b | (a ^ b) >> 1) & !unknown & (u64::MAX / 255);
        if differs != 0 {
            return agreed + differs.trailing_zeros() as usize / 8;
        }
        agreed += 8;
    }
    let agrees = |&(&a, &b): &(&u8, &u8)| (a ^ b) & 3 == 0 || is_unknown(a) || is_unknown(b);
    agreed + a[agreed..].iter().zip(&b[agreed..]).take_while(agrees).count()
}

/// A point for each match, less [`ERROR`] for each error.
#[inline(always)]
pub fn score(edits: &[Edit]) -> i32 {
    edits.iter().map(|&edit| i32::from(edit == Edit::Match) - ERROR * i32::from(edit.is_error())).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::align::{Alignment, Free};
    use crate::dna::testing::{noisy, random_bases};

    #[test]
    fn an_extension_has_the_fewest_errors_and_ends_where_junk_begins() {
        let mut rng = fastrand::Rng::with_seed(1);
        let errors = |edits: &mut dyn Iterator<Item = Edit>| edits.filter(|edit| edit.is_error()).count();
        for _ in 0..200 {
            let [start, end, junk, other_junk] =
                [100, 20, 60, 60].map(|length| random_bases(&mut rng, length));
            let (strand, read) = ([&start[..], &end].concat(), [noisy(&mut rng, &start, 0.06), end].concat());
            let plain = Alignment::new(&strand, &read, Free::Nothing).edits;
            let found = errors(&mut extend(&strand, &read, 120).into_iter());
            assert!(found <= errors(&mut plain.into_iter().map(|(edit, ..)| edit)));
            let edits = extend(&[strand, junk].concat(), &[read, other_junk].concat(), 0);
            let passed = edits.iter().filter(|&&edit| edit != Edit::Insertion).count();
            assert!((120..140).contains(&passed), "{passed}");
        }
    }
}
