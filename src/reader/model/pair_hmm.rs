//! A pair hidden Markov model: the forward vectors of one observation, for every hypothesis in a beam.
//!
//! Lane i holds the chance that the hypothesis so far gave the observation's first `first + i` bases. `first`
//! moves on by one with each strand base, so a match stays in its lane. An observation with an open end has one more
//! state, off the strand, in which its bases are junk and favour no hypothesis.

use std::ops::Range;

use super::emissions::{Emission, Emissions};
use super::observation::Observation;
use super::rates::ErrorModel;
use crate::reader::input::End;
use crate::reader::switch::is_on;
use crate::support::simd::{BAND, Cpu, by_lane};

/// Keeps every lane alive, so that an observation finds its place again after a burst and floats stay normal.
const FLOOR: f32 = 1e-9;
/// The lane that the best hypothesis is kept near.
const MIDDLE: isize = BAND as isize / 2;
/// At each base, the chance that an observation leaves the strand. That costs about as much as two errors.
const LEAVING: f32 = 3e-4;
/// At each base, the chance that an observation which is off the strand enters it.
const ENTERING: f32 = 0.01;
/// The chance of each lane where an observation starts or enters, as its place is good to a few bases.
const NEAR_THE_MIDDLE: [f32; BAND] =
    [0.01, 0.015, 0.02, 0.03, 0.045, 0.065, 0.09, 0.13, 0.2, 0.13, 0.09, 0.065, 0.045, 0.03, 0.02, 0.015];
/// Off the strand, what stands in for the chance of the read's length: that of a read with a few indels.
const ANY_LENGTH: f32 = 0.05;

/// The two states of the model, summed in the two ways that the next step needs.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Forward {
    before_error: [f32; BAND],
    before_match: [f32; BAND],
}

/// A hypothesis that goes on: its parent's index and its base.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step(u32);

impl Step {
    #[inline(always)]
    pub(super) fn new(parent: usize, base: usize) -> Self {
        Self((4 * parent + base) as u32)
    }

    #[inline(always)]
    pub(super) fn parent(self) -> usize {
        self.0 as usize / 4
    }

    #[inline(always)]
    pub(super) fn base(self) -> u8 {
        self.0 as u8 % 4
    }
}

/// How well each hypothesis of a beam explains one observation.
#[derive(Clone, Debug, Default)]
pub(super) struct PairHmm {
    emissions: Emissions,
    /// The strand positions on which the observation has a say.
    pub(super) span: Range<usize>,
    /// The observation's length, if it ends with `span`.
    exact_end: Option<usize>,
    /// The observation's bases that lane 0 has used up.
    first: isize,
    forward: Vec<Forward>,
    next: Vec<Forward>,
    /// For each hypothesis, the chance of being off the strand. Empty if flanks fix both ends.
    off: Vec<f32>,
    next_off: Vec<f32>,
    /// For each hypothesis and base, how much likelier it makes the observation.
    gains: Vec<[f32; 4]>,
}

impl PairHmm {
    /// Prepares for a strand of `length` bases. Only with `may_leave` can the observation be off the strand.
    #[inline(always)]
    pub(super) fn reset(
        &mut self,
        observation: &Observation,
        model: &ErrorModel,
        length: usize,
        may_leave: bool,
    ) {
        self.emissions.set(observation, model);
        let [start, end] = observation.ends;
        let slack = |end: End| if end.is_open { MIDDLE } else { 0 };
        let from = (start.missing as isize - slack(start)).clamp(0, length as isize);
        let until = (length as isize - end.missing as isize + slack(end)).clamp(from, length as isize);
        self.span = from as usize..until as usize;
        self.exact_end = (!end.is_open).then_some(observation.symbols.len());
        self.first = from - start.missing as isize - MIDDLE;
        let chance = |lane: usize| {
            if start.is_open { NEAR_THE_MIDDLE[lane] } else { model.end_chance(self.first + lane as isize) }
        };
        let chances = by_lane(chance);
        self.forward.clear();
        self.forward.push(Forward { before_error: chances, before_match: chances });
        self.off.clear();
        if (start.is_open || end.is_open) && may_leave && is_on("clipping") {
            self.off.push(if start.is_open { ENTERING } else { LEAVING });
        }
    }

    /// At the start of its span, every hypothesis explains the observation equally well.
    #[inline(always)]
    pub(super) fn begin(&mut self, hypotheses: usize) {
        self.forward.resize(hypotheses, self.forward[0]);
        if let Some(&off) = self.off.first() {
            self.off.resize(hypotheses, off);
        }
    }

    /// For each lane, the chance that the rest of the span, after `position`, gives the rest of the observation.
    #[inline(always)]
    fn length_chances<C: Cpu>(&self, cpu: C, model: &ErrorModel, position: usize, first: isize) -> C::Band {
        match self.exact_end {
            Some(len) => cpu.load(model.length_chances(self.span.end - position - 1, len as isize - first)),
            None => cpu.splat(1.0),
        }
    }

    /// Multiplies each hypothesis's four `likelihoods` by this observation's say on the next base.
    #[inline(always)]
    pub(super) fn weigh<C: Cpu>(
        &mut self,
        cpu: C,
        model: &ErrorModel,
        position: usize,
        likelihoods: &mut [[f64; 4]],
    ) {
        let after_step = self.length_chances(cpu, model, position, self.first + 1);
        let after_deletion = cpu.shift_up(after_step);
        let (mut matches, mut errors) = ([after_step; 4], [after_step; 4]);
        for base in 0..4 {
            let substitution = cpu.load(self.emissions.band(Emission::Substitution, base, self.first));
            let deletion = cpu.load(self.emissions.band(Emission::Deletion, base, self.first));
            matches[base] =
                cpu.mul(cpu.load(self.emissions.band(Emission::Match, base, self.first)), after_step);
            errors[base] = cpu.add(cpu.mul(substitution, after_step), cpu.mul(deletion, after_deletion));
        }
        self.gains.resize(self.forward.len(), [0.0; 4]);
        let off_weight = if self.exact_end.is_some() { ANY_LENGTH } else { 1.0 };
        let hypotheses = self.forward.iter().zip(&mut self.gains).zip(likelihoods);
        for (index, ((forward, gains), likelihoods)) in hypotheses.enumerate() {
            let (before_error, before_match) =
                (cpu.load(&forward.before_error), cpu.load(&forward.before_match));
            let mut chances = matches;
            for base in 0..4 {
                chances[base] =
                    cpu.add(cpu.mul(before_match, matches[base]), cpu.mul(before_error, errors[base]));
            }
            let off = self.off.get(index).map_or(0.0, |off| off * off_weight);
            let sums = cpu.sums(chances);
            let sums: [f32; 4] = by_lane(|base| sums[base] + off);
            *likelihoods = by_lane(|base| likelihoods[base] * f64::from(sums[base]));
            *gains = sums;
        }
    }

    /// Moves to the hypotheses of `steps`, scaled so that their next gains are ratios.
    #[inline(always)]
    pub(super) fn advance<C: Cpu>(&mut self, cpu: C, model: &ErrorModel, steps: &[Step]) {
        let (clean_accuracy, burst_accuracy) = model.accuracy();
        let (burst, burst_match) = (cpu.splat(model.burst), cpu.splat(burst_accuracy / clean_accuracy));
        let insertion = cpu.load(self.emissions.band(Emission::Insertion, 0, self.first + 1));
        let second_insertion = cpu.mul(insertion, burst);
        let duplication = cpu.load(self.emissions.band(Emission::Duplication, 0, self.first + 1));
        let mut rows = [[insertion; 3]; 4];
        for (base, rows) in rows.iter_mut().enumerate() {
            for (band, row) in
                rows.iter_mut().zip([Emission::Match, Emission::Substitution, Emission::Deletion])
            {
                *band = cpu.load(self.emissions.band(row, base, self.first));
            }
        }
        self.next.resize(steps.len(), Forward::default());
        self.next_off.clear();
        for (next, step) in self.next.iter_mut().zip(steps) {
            let (parent, base) = (step.parent(), usize::from(step.base()));
            let [matches, substitution, deletion] = &rows[base];
            let share = 1.0 / self.gains[parent][base].max(1e-30);
            let scale = cpu.splat(share);
            let before_error = cpu.mul(cpu.load(&self.forward[parent].before_error), scale);
            let before_match = cpu.mul(cpu.load(&self.forward[parent].before_match), scale);
            let mut clean = cpu.add(cpu.mul(before_match, *matches), cpu.splat(FLOOR));
            if let Some(off) = self.off.get(parent) {
                clean =
                    cpu.add(clean, cpu.mul(cpu.load(&NEAR_THE_MIDDLE), cpu.splat(off * share * ENTERING)));
                self.next_off.push(off * share * (1.0 - ENTERING) + LEAVING);
            }
            let erred = cpu
                .add(cpu.mul(before_error, *substitution), cpu.shift_down(cpu.mul(before_error, *deletion)));
            if let Some((k, _)) = model.duplication {
                let mut duplicated = cpu.mul(clean, duplication);
                for _ in 0..k {
                    duplicated = cpu.shift_up(duplicated);
                }
                clean = cpu.add(clean, duplicated);
            }
            let once = cpu.shift_up(cpu.mul(cpu.add(clean, cpu.mul(erred, burst)), insertion));
            let erred = cpu.add(cpu.add(erred, once), cpu.shift_up(cpu.mul(once, second_insertion)));
            next.before_error = cpu.store(cpu.add(clean, cpu.mul(erred, burst)));
            next.before_match = cpu.store(cpu.add(clean, cpu.mul(erred, burst_match)));
        }
        std::mem::swap(&mut self.forward, &mut self.next);
        std::mem::swap(&mut self.off, &mut self.next_off);
        self.first += 1;
    }

    /// Whether the observation has all but surely left the strand under this hypothesis.
    #[inline(always)]
    pub(super) fn is_off(&self, hypothesis: usize) -> bool {
        self.off.get(hypothesis).is_some_and(|&off| off > 0.8)
    }

    /// Shifts the band by a lane if hypothesis `best` has drifted from its middle.
    #[inline(always)]
    pub(super) fn recentre<C: Cpu>(&mut self, cpu: C, model: &ErrorModel, position: usize, best: usize) {
        let lengths = self.length_chances(cpu, model, position, self.first);
        let chances = cpu.mul(cpu.load(&self.forward[best].before_match), lengths);
        let offsets = cpu.load(&by_lane(|lane| lane as f32 - 7.5));
        let [total, moment, ..] = cpu.sums([chances, cpu.mul(chances, offsets), chances, chances]);
        if moment.abs() <= 1.25 * (total + self.off.get(best).unwrap_or(&0.0)) {
            return;
        }
        for band in
            self.forward.iter_mut().flat_map(|forward| [&mut forward.before_error, &mut forward.before_match])
        {
            *band = cpu.store(if moment > 0.0 {
                cpu.shift_down(cpu.load(band))
            } else {
                cpu.shift_up(cpu.load(band))
            });
        }
        self.first += if moment > 0.0 { 1 } else { -1 };
    }
}
