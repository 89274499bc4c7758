//! The forward vectors of one witness for every hypothesis in a beam.
//!
//! Lane i holds the chance that the hypothesis so far gave the witness's first `first + i` bases. `first`
//! moves on by one with each strand base, so a match stays in its lane.

use super::channel::Channel;
use super::witness::{Profile, Row, Witness};
use crate::simd::{BAND, Cpu};

/// Keeps every lane alive, so that a witness finds its place again after a burst and floats stay normal.
const FLOOR: f32 = 1e-9;
const MIDDLE: isize = BAND as isize / 2;

/// The two states of the channel, summed in the two ways that the next step needs.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Forward {
    before_error: [f32; BAND],
    before_match: [f32; BAND],
}

/// A hypothesis that goes on: its parent's index and its base.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) parent: u32,
    pub(super) base: u8,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Lattice {
    profile: Profile,
    first: isize,
    forward: Vec<Forward>,
    next: Vec<Forward>,
    /// For each hypothesis and base, how much likelier it makes the witness.
    gains: Vec<[f32; 4]>,
}

impl Lattice {
    /// `start` is the read position near which the strand starts, if the witness is open there.
    #[inline(always)]
    pub(super) fn reset(&mut self, witness: &Witness, channel: &Channel, start: isize) {
        self.profile.set(witness, channel);
        let is_open = witness.open[0];
        self.first = if is_open { start } else { 0 } - MIDDLE;
        let chance = |lane: usize| if is_open { 1.0 } else { channel.end_chance(self.first + lane as isize) };
        let chances = std::array::from_fn(chance);
        self.forward.clear();
        self.forward.push(Forward { before_error: chances, before_match: chances });
    }

    #[inline(always)]
    fn length_chances<C: Cpu>(&self, cpu: C, channel: &Channel, strand_left: usize, first: isize) -> C::Band {
        match self.profile.open[1] {
            true => cpu.splat(1.0),
            false => cpu.load(channel.length_chances(strand_left, self.profile.len as isize - first)),
        }
    }

    /// Multiplies each hypothesis's four `likelihoods` by this witness's say on the next base.
    #[inline(always)]
    pub(super) fn weigh<C: Cpu>(
        &mut self,
        cpu: C,
        channel: &Channel,
        strand_left: usize,
        likelihoods: &mut [[f64; 4]],
    ) {
        let after_step = self.length_chances(cpu, channel, strand_left, self.first + 1);
        let after_deletion = cpu.shift_up(after_step);
        let (mut matches, mut errors) = ([after_step; 4], [after_step; 4]);
        for base in 0..4 {
            let substitution = cpu.load(self.profile.band(Row::Substitution, base, self.first));
            let deletion = cpu.load(self.profile.band(Row::Deletion, base, self.first));
            matches[base] = cpu.mul(cpu.load(self.profile.band(Row::Match, base, self.first)), after_step);
            errors[base] = cpu.add(cpu.mul(substitution, after_step), cpu.mul(deletion, after_deletion));
        }
        self.gains.resize(self.forward.len(), [0.0; 4]);
        for ((forward, gains), likelihoods) in self.forward.iter().zip(&mut self.gains).zip(likelihoods) {
            let (before_error, before_match) =
                (cpu.load(&forward.before_error), cpu.load(&forward.before_match));
            let mut chances = matches;
            for base in 0..4 {
                chances[base] =
                    cpu.add(cpu.mul(before_match, matches[base]), cpu.mul(before_error, errors[base]));
            }
            *gains = cpu.sums(chances);
            for base in 0..4 {
                likelihoods[base] *= f64::from(gains[base]);
            }
        }
    }

    /// Moves to the hypotheses of `steps`, scaled so that their next gains are ratios.
    #[inline(always)]
    pub(super) fn advance<C: Cpu>(&mut self, cpu: C, channel: &Channel, steps: &[Step]) {
        let [clean_accuracy, burst_accuracy] = channel.accuracy();
        let (burst, burst_match) = (cpu.splat(channel.burst), cpu.splat(burst_accuracy / clean_accuracy));
        let insertion = cpu.load(self.profile.band(Row::Insertion, 0, self.first + 1));
        let second_insertion = cpu.mul(insertion, burst);
        let duplication = cpu.load(self.profile.band(Row::Duplication, 0, self.first + 1));
        let mut rows = [[insertion; 3]; 4];
        for (base, rows) in rows.iter_mut().enumerate() {
            for (band, row) in rows.iter_mut().zip([Row::Match, Row::Substitution, Row::Deletion]) {
                *band = cpu.load(self.profile.band(row, base, self.first));
            }
        }
        self.next.resize(steps.len(), Forward::default());
        for (next, step) in self.next.iter_mut().zip(steps) {
            let (parent, base) = (step.parent as usize, usize::from(step.base & 3));
            let [matches, substitution, deletion] = &rows[base];
            let scale = cpu.splat(1.0 / self.gains[parent][base].max(1e-30));
            let before_error = cpu.mul(cpu.load(&self.forward[parent].before_error), scale);
            let before_match = cpu.mul(cpu.load(&self.forward[parent].before_match), scale);
            let mut clean = cpu.add(cpu.mul(before_match, *matches), cpu.splat(FLOOR));
            let erred = cpu
                .add(cpu.mul(before_error, *substitution), cpu.shift_down(cpu.mul(before_error, *deletion)));
            if let Some((k, _)) = channel.duplication {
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
        self.first += 1;
    }

    /// Shifts the band by a lane if hypothesis `best` has drifted from its middle.
    #[inline(always)]
    pub(super) fn recentre<C: Cpu>(&mut self, cpu: C, channel: &Channel, strand_left: usize, best: usize) {
        let lengths = self.length_chances(cpu, channel, strand_left, self.first);
        let chances = cpu.mul(cpu.load(&self.forward[best].before_match), lengths);
        let offsets = cpu.load(&std::array::from_fn(|lane| lane as f32 - 7.5));
        let [total, moment, ..] = cpu.sums([chances, cpu.mul(chances, offsets), chances, chances]);
        if moment.abs() <= 1.25 * total {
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
