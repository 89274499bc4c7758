//! What an order costs.

use crate::Plan;

/// A vendor's prices, in any currency.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prices {
    pub(crate) base: Option<f64>,
    pub(crate) strand: Option<f64>,
}

impl Prices {
    /// The price of a strand over that of a base. Where bases are free, only the strands count.
    pub(crate) fn strand_in_bases(self) -> f64 {
        (self.strand.unwrap_or(0.0) / self.base.unwrap_or(0.0).max(f64::MIN_POSITIVE)).min(1e6)
    }

    /// What the order costs; `None` if no price is known.
    pub(super) fn cost(self, plan: &Plan) -> Option<f64> {
        let parts = [(self.base, plan.bases), (self.strand, plan.strands)];
        parts.into_iter().filter_map(|(price, number)| Some(price? * number as f64)).reduce(|a, b| a + b)
    }
}
