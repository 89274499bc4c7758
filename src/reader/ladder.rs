//! The one ladder of search widths, and the policy of climbing it.
//!
//! Clusters, contigs, header candidates and a caller's lone cluster all go up rung by rung, and pass over a rung that
//! does not suit so few molecules. They stop at the effort's top, when they have what lacks, or when a sample shows
//! that the higher rungs could not bring it.

use super::model::Breadth;
use super::settings::Effort;
use super::switch::is_on;

/// The reach and the sequel are generous bounds on what the recovery benchmark's rows show at their thresholds.
const RUNGS: [Rung; 11] = [
    // number, width, tempered, reach, sequel
    Rung::new(0, 4, false, 1.0, 7.0),
    Rung::new(1, 32, false, 1.0, 7.0),
    Rung::new(2, 32, true, 1.0, 7.0),
    Rung::new(3, 256, false, 1.0, 3.0),
    Rung::new(4, 256, true, 1.0, 3.0),
    Rung::new(5, 2048, false, 0.7, 1.5),
    Rung::new(6, 2048, true, 0.7, 1.5),
    Rung::new(7, 16_384, false, 0.35, 0.0),
    Rung::new(8, 16_384, true, 0.25, 0.5),
    Rung::new(9, 65_536, false, 0.2, 0.0),
    Rung::new(10, 196_608, false, 0.1, 0.0),
];
/// The rungs that are cheap enough to be spent on every group, whatever they yield.
pub const CHEAP_RUNGS: usize = 3;
/// By effort, the number of rungs that are used.
const RUNG_COUNTS: [usize; 3] = [8, 10, 11];
/// By effort, a factor on the reach and the sequel.
const OPTIMISM: [f64; 3] = [1.0, 3.0, 12.0];
/// A tempered search counts all molecules as about two, so it differs from a plain one only from three on.
const FEWEST_TEMPERED_MOLECULES: usize = 3;
/// So few lacking strands are always worth every rung.
const LUCKY_STRANDS: u64 = 3;
/// Strands that are less than one in so many of those that lack change a forecast little.
const FORECAST_PART: u64 = 4;
/// Further hypotheses for a beam that does not know where its strand starts, and so holds each at several shifts.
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

impl std::ops::AddAssign for Yield {
    fn add_assign(&mut self, other: Self) {
        self.searches += other.searches;
        self.strands += other.strands;
    }
}

impl Rung {
    pub const FIRST: Self = RUNGS[0];
    pub const SECOND: Self = RUNGS[1];

    const fn new(number: usize, width: usize, is_tempered: bool, reach: f64, sequel: f64) -> Self {
        Self { number, breadth: Breadth { width, is_tempered }, reach, sequel }
    }

    /// The rungs that an effort uses, from the first on.
    pub fn ladder(effort: Effort) -> impl Iterator<Item = Self> {
        RUNGS.into_iter().take(RUNG_COUNTS[effort as usize])
    }

    pub fn is_first(self) -> bool {
        self.number == 0
    }

    pub fn is_cheap(self) -> bool {
        self.number < CHEAP_RUNGS
    }

    /// Whether this rung could find more than the one below it, in a group of so many molecules.
    pub fn suits(self, molecules: usize) -> bool {
        !self.breadth.is_tempered || molecules >= FEWEST_TEMPERED_MOLECULES && is_on("tempering")
    }

    /// Whether a group that this rung leaves unsolved has its duplications undone. That is done once, and only after
    /// the first rung has had the many groups that need none.
    pub fn undoes_duplications(self) -> bool {
        self.number == Self::SECOND.number && is_on("shared-duplications")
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

    /// Whether to spend this rung on a lone group, which has no others beside it to show what the rung yields. Its
    /// caller pays for every failure, so the rung must be able to solve most such groups.
    pub fn is_worthwhile_alone(self, effort: Effort) -> bool {
        self.reach * OPTIMISM[effort as usize] > 2.0 / 3.0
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
    fn a_lone_group_stops_below_the_widest_rung_unless_the_effort_is_the_highest() {
        let widest = |effort| {
            let rungs = Rung::ladder(effort).filter(|rung| rung.is_worthwhile_alone(effort));
            rungs.last().unwrap().breadth.width
        };
        assert_eq!([Effort::Normal, Effort::High, Effort::Max].map(widest), [2048, 16_384, 196_608]);
    }

    #[test]
    fn a_fruitless_sample_ends_the_climb_unless_few_strands_lack_or_the_effort_is_higher() {
        let (rung, so_far) = (RUNGS[CHEAP_RUNGS], Yield { searches: 50, strands: 0 });
        let is_hopeless = |effort, lacking| rung.is_hopeless(effort, so_far, 400, lacking);
        assert!(
            is_hopeless(Effort::Normal, 200)
                && !is_hopeless(Effort::Normal, 20)
                && !is_hopeless(Effort::High, 200)
        );
        assert!(!rung.could_suffice(Effort::Max, 100, 50));
    }
}
