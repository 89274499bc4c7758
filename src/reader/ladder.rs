//! The one ladder of search widths, for clusters, contigs and header strands alike, and when climbing on is in vain.

use super::model::Breadth;
use super::settings::Effort;

/// Each rung's width, whether it is tempered, its reach and its sequel. The last two are generous bounds on what the
/// recovery benchmark's rows show at their thresholds.
const RUNGS: [(usize, bool, f64, f64); 11] = [
    (4, false, 1.0, 7.0),
    (32, false, 1.0, 7.0),
    (32, true, 1.0, 7.0),
    (256, false, 1.0, 3.0),
    (256, true, 1.0, 3.0),
    (2048, false, 0.7, 1.5),
    (2048, true, 0.7, 1.5),
    (16_384, false, 0.35, 0.0),
    (16_384, true, 0.25, 0.5),
    (65_536, false, 0.2, 0.0),
    (196_608, false, 0.1, 0.0),
];
/// The first rungs are cheap enough to be spent on everything.
pub const CHEAP_RUNGS: usize = 3;
/// By effort: the rungs that are used, and a factor on the hope that is put in them.
const TOP_RUNGS: [usize; 3] = [8, 10, 11];
const OPTIMISM: [f64; 3] = [1.0, 3.0, 12.0];
/// So few lacking strands are always worth every rung.
const LUCKY_STRANDS: u64 = 3;
/// Strands that are less than one in so many of those that lack change a forecast little.
const FORECAST_PART: u64 = 4;
/// A beam that does not know where its strand starts holds each hypothesis at several shifts.
const OPEN_START_WIDTH: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Rung {
    pub number: usize,
    pub breadth: Breadth,
    /// The share of the unsolved groups that this rung and all higher ones could solve at most.
    reach: f64,
    /// What the higher rungs could add at most, as a multiple of what this rung solves.
    sequel: f64,
}

/// How a rung has done so far, on the likeliest of its groups.
#[derive(Clone, Copy, Debug, Default)]
pub struct Yield {
    pub searches: u64,
    pub strands: u64,
}

impl std::ops::Add for Yield {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { searches: self.searches + other.searches, strands: self.strands + other.strands }
    }
}

impl Rung {
    pub fn new(number: usize) -> Self {
        let (width, is_tempered, reach, sequel) = RUNGS[number];
        Self { number, breadth: Breadth { width, is_tempered }, reach, sequel }
    }

    /// The number of rungs that an effort uses.
    pub fn count(effort: Effort) -> usize {
        TOP_RUNGS[effort as usize]
    }

    pub fn is_cheap(self) -> bool {
        self.number < CHEAP_RUNGS
    }

    /// For a search whose start is known only to a few bases.
    pub fn open_breadth(self) -> Breadth {
        Breadth { width: self.breadth.width + OPEN_START_WIDTH, ..self.breadth }
    }

    /// Whether to spend this rung on so many unsolved `groups`. The first dear one is also spent where it could bring only a
    /// part of what lacks: further reads would bring that part for nothing, and the forecast must not ask reads for it.
    pub fn is_worthwhile(self, effort: Effort, lacking: u64, groups: impl Fn() -> u64) -> bool {
        let part = if self.number == CHEAP_RUNGS { FORECAST_PART } else { 1 };
        self.is_cheap() || self.could_suffice(effort, lacking / part, groups())
    }

    /// Whether this rung and those above it could find the `lacking` strands among so many unsolved `groups`.
    fn could_suffice(self, effort: Effort, lacking: u64, groups: u64) -> bool {
        let reach = (self.reach * OPTIMISM[effort as usize]).min(1.0);
        groups > 0 && lacking as f64 <= LUCKY_STRANDS as f64 + groups as f64 * reach
    }

    /// Whether, after this yield on part of the `groups`, the rest and the higher rungs could not find `lacking` strands.
    pub fn is_hopeless(self, effort: Effort, so_far: Yield, groups: u64, lacking: u64) -> bool {
        // An upper bound on a Poisson mean, at about 95 %.
        let strands = so_far.strands as f64 + 2.0 * (so_far.strands as f64).sqrt() + 3.0;
        let rate = strands / so_far.searches.max(1) as f64;
        let sequel = (self.sequel + 1.0) * OPTIMISM[effort as usize] - 1.0;
        rate * (groups.saturating_sub(so_far.searches) as f64 + sequel * groups as f64) < lacking as f64
    }

    /// Whether a higher effort would go on from here.
    pub fn leaves_hope(self, so_far: Yield, groups: u64, lacking: u64) -> bool {
        (so_far.strands > 0 || lacking <= LUCKY_STRANDS)
            && self.could_suffice(Effort::Max, lacking, groups.saturating_sub(so_far.strands))
            && !self.is_hopeless(Effort::High, so_far, groups, lacking)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fruitless_sample_ends_the_climb_unless_few_strands_lack_or_the_effort_is_higher() {
        let (rung, so_far) = (Rung::new(CHEAP_RUNGS), Yield { searches: 50, strands: 0 });
        let is_hopeless = |effort, lacking| rung.is_hopeless(effort, so_far, 400, lacking);
        assert!(
            is_hopeless(Effort::Normal, 200)
                && !is_hopeless(Effort::Normal, 20)
                && !is_hopeless(Effort::High, 200)
        );
        assert!(!rung.could_suffice(Effort::Max, 100, 50));
    }
}
