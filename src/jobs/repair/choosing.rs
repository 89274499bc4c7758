//! Which strands of an archive are ordered again, and with which salt.

use super::health::ArchiveHealth;
use super::options::RepairOptions;
use super::priming::CheckedPrimers;
use crate::jobs::pack::{Remaker, Reorder};
use crate::jobs::report::figures::{count, counted};
use crate::jobs::unpack::{Sighting, Surveyed};
use crate::{OptionName, Result};

/// A strand with under this share of the median reads is thin. Chance alone gives that to about one strand in a
/// thousand at depth 10, so such a strand has few copies left, and the next sample may have none.
const THIN_SHARE: f64 = 0.2;

/// Adds the archive's strands that need it to the `order`.
pub(super) fn choose(
    archive: &Surveyed,
    CheckedPrimers { primers, confirmed, difference }: CheckedPrimers,
    remaker: &mut Remaker,
    order: &mut Reorder,
    options: &RepairOptions,
    warnings: &mut Vec<String>,
) -> Result<ArchiveHealth> {
    let (geometry, id) = (archive.header.geometry, archive.header.name());
    let found = archive.blocks.iter().map(|block| block.found()).min().unwrap_or(0).max(geometry.data);
    let (block_margin, header) = (u64::from(found - geometry.data), archive.header_report());
    let mut health = ArchiveHealth {
        id: id.clone(),
        names: archive.names.clone(),
        primers,
        primer_bases_read: confirmed as u64,
        has_new_primers: difference.is_some(),
        thin_below: options
            .thin
            .unwrap_or_else(|| (THIN_SHARE * f64::from(median_reads(archive))).ceil() as u32),
        margin: block_margin.min(header.margin),
        margin_share: (block_margin as f64 / f64::from(found))
            .min(header.margin as f64 / header.found as f64),
        block_margin,
        header_margin: header.margin,
        ..ArchiveHealth::default()
    };
    let mut header_strands = Vec::new();
    for ((seed, strand), rank) in
        remaker.header_strands(|seed| archive.header_reads(seed) > 0).into_iter().zip(0..)
    {
        let reads = archive.header_reads(seed);
        header_strands.extend(health.count(reads, reads > 0, options).then_some((rank, strand)));
    }
    let (mut read, mut otherwise, mut beyond_limits) = (0, 0, 0);
    order.add(remaker, &header_strands, |remaker, block| {
        let (payloads, mut chosen) = (archive.payloads(block)?, Vec::new());
        let slots = u64::from(block) * u64::from(geometry.data + geometry.parity)..;
        for content @ (slot, _) in slots.zip(payloads.chunks_exact(geometry.payload)) {
            let (Sighting { reads, salt }, first) = (archive.sighting(slot), remaker.salt(content));
            read += u64::from(salt.is_some());
            otherwise += u64::from(salt.is_some() && salt != first);
            if health.count(reads, salt.is_some(), options) {
                let passing = salt.filter(|&salt| remaker.passes(content, salt)).or(first);
                beyond_limits += u64::from(passing.is_none());
                chosen.push((slot, passing.or(salt).unwrap_or(0)));
            }
        }
        options.resources.check_interruption().map(|()| (chosen, payloads))
    })?;
    health.is_original = otherwise + beyond_limits == 0 && difference.is_none();
    warnings.extend(difference.map(|fault| {
        format!(
            "archive {id}: {fault}, so this order is a new pool, which the first one's primers do not amplify"
        )
    }));
    warnings.extend((otherwise > 0 && !health.has_new_primers).then(|| {
        use OptionName::{Avoid, Beside, Gc, MaxHomopolymer, Primers};
        format!(
            "archive {id}: these limits would make {} of the {} that were read with another salt. The strands that are \
             written are sound, but some differ from the original ones in their salt; for those, give the {Gc}, \
             {MaxHomopolymer}, {Avoid} and {Beside} of the first order, and its primer sheet as {Primers}",
            count(otherwise),
            counted(read, "strand"),
        )
    }));
    warnings.extend((beyond_limits > 0).then(|| {
        format!(
            "archive {id}: no salt brings {} within these limits; such a strand is written as it is",
            counted(beyond_limits, "strand")
        )
    }));
    Ok(health)
}

impl ArchiveHealth {
    /// Counts one strand. True if it is to be written.
    fn count(&mut self, reads: u32, is_found: bool, options: &RepairOptions) -> bool {
        let is_thin = is_found && reads < self.thin_below;
        let is_written = options.all_strands || is_thin || !is_found;
        self.strands += 1;
        self.missing += u64::from(reads == 0);
        self.undecoded += u64::from(reads > 0 && !is_found);
        self.thin += u64::from(is_thin);
        self.written += u64::from(is_written);
        is_written
    }
}

/// The median reads of the strands that have any.
fn median_reads(archive: &Surveyed) -> u32 {
    let all = (0..archive.header.layout.slots).map(|slot| archive.sighting(slot).reads);
    let mut reads: Vec<u32> = all.filter(|&reads| reads > 0).collect();
    reads.sort_unstable();
    reads.get(reads.len() / 2).copied().unwrap_or(0)
}
