//! Finding the strand that best explains some observations, and choosing which clusters are worth how much.

mod beam;
mod emissions;
mod ladder;
mod observation;
mod pair_hmm;
mod resolve;
mod schedule;
mod searcher;
#[cfg(test)]
mod tests;

pub(super) use beam::{Beam, Breadth, Problem};
pub(super) use ladder::{Ladder, Rung, Yield};
pub(super) use observation::Observation;
pub(super) use schedule::Search;
pub(super) use searcher::{Found, Searcher};
