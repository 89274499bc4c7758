//! Strand lengths near the chosen one that lose less to rounding.

use serde::Serialize;

use super::prices::Prices;
use crate::Plan;

/// What the overview shows of the plan at such a length.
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

impl NearbyLength {
    pub(super) fn new(plan: &Plan, prices: Prices) -> Self {
        let Plan { length, payload_bytes, guards, strands, bases, safe_loss, .. } = *plan;
        Self { length, payload_bytes, guards, strands, bases, safe_loss, cost: prices.cost(plan) }
    }
}
