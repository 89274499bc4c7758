//! Strand lengths near the chosen one that lose less to rounding.

use rayon::prelude::*;
use serde::Serialize;

use super::prices::Prices;
use crate::jobs::pack::Measured;
use crate::{PackOptions, Plan};

/// The payload grows in steps of two bytes, about every nine bases; this reaches a step on either side.
const REACH: usize = 10;
/// A smaller saving is not worth a change.
const LEAST_GAIN: f64 = 1.005;

#[derive(Serialize)]
pub(super) struct NearbyLength {
    pub(super) length: usize,
    pub(super) payload_bytes: usize,
    pub(super) guards: usize,
    pub(super) strands: u64,
    pub(super) bases: u64,
    pub(super) safe_loss: f64,
    pub(super) cost: Option<f64>,
}

/// For each payload size within reach, its shortest strand, if that is a better buy than `chosen`.
pub(super) fn nearby(
    inputs: &Measured,
    options: &PackOptions,
    chosen: &Plan,
    prices: Prices,
) -> Vec<NearbyLength> {
    let mut plans: Vec<Plan> = (chosen.length.saturating_sub(REACH)..=chosen.length + REACH)
        .into_par_iter()
        .filter_map(|length| Some(inputs.at_length(options, length).ok()?.1.total))
        .filter(|plan| options.longest_oligo.is_none_or(|longest| plan.oligo_length <= longest))
        .filter(|plan| plan.warnings.len() <= chosen.warnings.len() && is_better(plan, chosen, options))
        .collect();
    plans.sort_by_key(|plan| (plan.payload_bytes, plan.length));
    plans.dedup_by_key(|plan| plan.payload_bytes);
    let nearby = |plan: &Plan| NearbyLength {
        length: plan.length,
        payload_bytes: plan.payload_bytes,
        guards: plan.guards,
        strands: plan.strands,
        bases: plan.bases,
        safe_loss: plan.safe_loss,
        cost: prices.cost(plan),
    };
    plans.iter().map(nearby).collect()
}

fn is_better(plan: &Plan, chosen: &Plan, options: &PackOptions) -> bool {
    let bytes_per_base = |plan: &Plan| plan.payload_bytes as f64 / plan.oligo_length as f64;
    let wastes_less = bytes_per_base(plan) > LEAST_GAIN * bytes_per_base(chosen);
    // A density or a chip fixes the size of the order, so what is saved becomes parity.
    let gains = if options.density.is_some() || options.oligos.is_some() {
        plan.safe_loss > chosen.safe_loss
    } else {
        plan.bases < chosen.bases
    };
    wastes_less && gains
}
