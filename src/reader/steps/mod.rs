//! All that the reader can do to get the data back, one file a step.
//!
//! A step says from the [`Situation`] alone whether it is due. The [ledger](super::ledger) then keeps it from running
//! again until it has something new to work on.

mod all_passes;
mod backwards;
mod clusters;
mod contigs;
mod cut;
mod deep_headers;
mod joined_halves;
mod learn;
mod mates;
mod names;
mod parity;
mod pasted_mates;
mod quick_headers;
mod rule;
mod set_aside;
mod short_overlaps;
mod slow_scan;
#[cfg(test)]
mod tests;
mod wide_headers;
mod wider_clusters;
mod wider_contigs;

pub use self::rule::Rule;
use super::situation::Step;

pub fn rule_of(step: Step) -> Rule {
    match step {
        Step::Learn => learn::RULE,
        Step::QuickHeaders => quick_headers::RULE,
        Step::Backwards => backwards::RULE,
        Step::SlowScan => slow_scan::RULE,
        Step::DeepHeaders => deep_headers::RULE,
        Step::PastedMates => pasted_mates::RULE,
        Step::Cut => cut::RULE,
        Step::Mates => mates::RULE,
        Step::Parity => parity::RULE,
        Step::Clusters => clusters::RULE,
        Step::AllPasses => all_passes::RULE,
        Step::Contigs => contigs::RULE,
        Step::ShortOverlaps => short_overlaps::RULE,
        Step::WideHeaders => wide_headers::RULE,
        Step::Names => names::RULE,
        Step::JoinedHalves => joined_halves::RULE,
        Step::SetAside => set_aside::RULE,
        Step::WiderClusters => wider_clusters::RULE,
        Step::WiderContigs => wider_contigs::RULE,
    }
}
