//! What a pool of archives will be, and its primer sheet.

use std::collections::HashSet;
use std::io::{self, Write};

use serde::Serialize;

use super::spreadsheet::cell;
use super::vendor_pools::VendorPools;
use super::{PackOptions, Plan};
use crate::lab::primers::{Primers, melting_temperature};

/// The archives of one order, as packed or as they would be.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PoolPlan {
    /// The whole order. Of several archives it has no id, the sums of their counts, the longest oligo, the
    /// least loss that any survives, and the strand layout of the one with the fewest guards.
    #[serde(flatten)]
    pub total: Plan,
    /// Each archive, in the order of the inputs.
    pub archives: Vec<ArchivePlan>,
    /// The vendor's pools, where the order is cut into pools of a given size.
    pub pools: Option<VendorPools>,
}

/// One archive of a pool.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ArchivePlan {
    /// The name of the archive's input, without the folders above it.
    pub name: String,
    /// The pair that copies the archive.
    pub primers: Option<Primers>,
    /// For a pair from a list: its names and lines there.
    pub listed_as: Option<String>,
    /// The archive's size and strength.
    #[serde(flatten)]
    pub plan: Plan,
}

impl PoolPlan {
    /// There must be an archive.
    pub(super) fn new(archives: Vec<ArchivePlan>) -> Self {
        let plans = || archives.iter().map(|archive| &archive.plan);
        if let [only] = &archives[..] {
            return Self { total: only.plan.clone(), archives, pools: None };
        }
        let sum = |count: fn(&Plan) -> u64| plans().map(count).sum();
        let most = |length: fn(&Plan) -> usize| plans().map(length).max().unwrap_or(0);
        let least = |share: fn(&Plan) -> f64| plans().map(share).fold(1.0, f64::min);
        let weakest = plans().min_by_key(|plan| plan.guards).expect("a pool has an archive");
        let (stored_bytes, strands) = (sum(|plan| plan.stored_bytes), sum(|plan| plan.strands));
        let mut said = HashSet::new();
        let total = Plan {
            archive_id: None,
            files: sum(|plan| plan.files),
            input_bytes: sum(|plan| plan.input_bytes),
            stored_bytes,
            strands,
            data_strands: sum(|plan| plan.data_strands),
            parity_strands: sum(|plan| plan.parity_strands),
            header_strands: sum(|plan| plan.header_strands),
            blocks: sum(|plan| plan.blocks),
            oligo_length: most(|plan| plan.oligo_length),
            bases: sum(|plan| plan.bases),
            density: 8.0 * stored_bytes as f64 / (strands as f64 * weakest.length as f64),
            max_homopolymer: most(|plan| plan.max_homopolymer),
            max_loss: least(|plan| plan.max_loss),
            safe_loss: least(|plan| plan.safe_loss),
            verified: plans().all(|plan| plan.verified),
            warnings: plans()
                .flat_map(|plan| &plan.warnings)
                .filter(|&warning| said.insert(warning))
                .cloned()
                .collect(),
            ..weakest.clone()
        };
        Self { total, archives, pools: None }
    }

    /// The `options` with the first archive's primers, for a sample that stands for the whole order.
    pub(crate) fn sample_options(&self, options: &PackOptions) -> PackOptions {
        PackOptions {
            primers: self.archives.first().and_then(|archive| archive.primers.clone()),
            ..options.unbounded()
        }
    }

    /// Writes a CSV table for the bench: each archive's name, id, primers as they are ordered, strands, bytes,
    /// and the primers' melting temperatures in °C. Unpacking never needs it.
    pub fn write_primer_sheet(&self, mut sheet: impl Write) -> io::Result<()> {
        writeln!(sheet, "Name,Archive,Forward,Reverse,Strands,Bytes,Forward Tm,Reverse Tm")?;
        for ArchivePlan { name, primers, plan, .. } in &self.archives {
            let (name, id) = (cell(name), plan.archive_id.as_deref().map(cell).unwrap_or_default());
            let [forward, reverse] =
                primers.as_ref().map_or([""; 2], |pair| [pair.forward(), pair.reverse()]);
            let [forward_tm, reverse_tm] = [forward, reverse].map(|primer| {
                melting_temperature(primer.as_bytes()).map(|tm| format!("{tm:.1}")).unwrap_or_default()
            });
            let (strands, bytes) = (plan.strands, plan.input_bytes);
            writeln!(sheet, "{name},{id},{forward},{reverse},{strands},{bytes},{forward_tm},{reverse_tm}")?;
        }
        sheet.flush()
    }
}
