//! For each position of an observation, the chance of each event there, over that of a random read base.

use super::observation::{Observation, SURE_JUNK};
use super::rates::ErrorModel;
use crate::dna::symbols::{is_unknown, quality_bin};
use crate::support::simd::BAND;

/// Positions of no information on either side of a read.
const PADDING: usize = 2 * BAND;

/// The rows of the table. A match, a substitution and a deletion each have four, one for each strand base.
#[derive(Clone, Copy)]
pub(super) enum Emission {
    Match = 0,
    Substitution = 4,
    Deletion = 8,
    Insertion = 12,
    Duplication = 13,
}

const ROWS: usize = 14;

/// One row for each event, and one column for each position of the observation.
#[derive(Clone, Debug, Default)]
pub(super) struct Emissions {
    values: Vec<f32>,
    stride: usize,
}

impl Emissions {
    #[inline(always)]
    pub(super) fn set(&mut self, observation: &Observation, model: &ErrorModel) {
        let symbols = &observation.symbols[..];
        self.stride = symbols.len() + 2 * PADDING;
        self.values.resize(ROWS * self.stride, 0.0);
        let (accuracy, _) = model.accuracy();
        let neutral = [accuracy, model.substitution, model.deletion, model.insertion];
        for (index, row) in self.values.chunks_exact_mut(self.stride).enumerate() {
            row.fill(if index == Emission::Duplication as usize { 0.0 } else { neutral[index / 4] });
        }
        let wrong = model.wrong_by_quality.map(|factor| (model.substitution * factor).min(0.5));
        let right = wrong.map(|wrong| 4.0 * (accuracy + model.substitution - wrong).max(0.2));
        let (stride, values) = (self.stride, &mut self.values[..]);
        let index =
            |row: Emission, base: u8, at: usize| (row as usize + usize::from(base)) * stride + PADDING + at;
        for (at, &symbol) in symbols.iter().enumerate().filter(|(_, symbol)| !is_unknown(**symbol)) {
            let (bin, read_base) = (usize::from(quality_bin(symbol)), symbol & 3);
            if symbol >> 4 > 0 {
                let doubt = f32::from(symbol >> 4) / f32::from(SURE_JUNK);
                (0..4).for_each(|base| values[index(Emission::Match, base, at)] *= doubt);
                values[index(Emission::Match, read_base, at)] += 4.0 * (1.0 - doubt) * accuracy;
                continue;
            }
            let (wrong_factor, deletion_factor) =
                (model.wrong_by_quality[bin], model.deletion_by_quality[bin]);
            for base in 0..4 {
                values[index(Emission::Match, base, at)] = 0.0;
                values[index(Emission::Substitution, base, at)] = wrong[bin] * (4.0 / 3.0);
                values[index(Emission::Deletion, base, at)] = model.deletion * deletion_factor;
            }
            values[index(Emission::Match, read_base, at)] = right[bin];
            values[index(Emission::Substitution, read_base, at)] = 0.0;
            values[index(Emission::Insertion, 0, at)] = model.insertion * wrong_factor;
        }
        for (at, &symbol) in symbols.iter().enumerate().filter(|(_, symbol)| !is_unknown(**symbol)) {
            values[index(Emission::Deletion, symbol & 3, at + 1)] += model.shortening;
            let repeats = at > 0 && (symbols[at - 1] ^ symbol) & 3 == 0;
            values[index(Emission::Insertion, 0, at)] += f32::from(repeats) * 4.0 * model.lengthening;
        }
        for other in &observation.dissent {
            values[index(Emission::Match, other.base, other.at)] = other.weight * right[0];
        }
        if let Some((k, rate)) = model.duplication {
            for (start, window) in symbols.windows(2 * k).enumerate() {
                if window[..k].iter().zip(&window[k..]).all(|(a, b)| (a ^ b) & 3 == 0) {
                    values[index(Emission::Duplication, 0, start + k)] = rate * 4f32.powi(k as i32);
                }
            }
        }
    }

    /// The band of a row whose lane 0 is read position `first`.
    #[inline(always)]
    pub(super) fn band(&self, row: Emission, base: usize, first: isize) -> &[f32; BAND] {
        let column = (first + PADDING as isize).clamp(0, (self.stride - BAND) as isize) as usize;
        self.values[(row as usize + base) * self.stride + column..].first_chunk().unwrap_or(&[0.0; BAND])
    }
}
