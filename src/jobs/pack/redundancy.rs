//! How many blocks, parity strands and header strands an archive gets.

use super::PackOptions;
use super::options::MAX_PARITY_RATIO;
use crate::format::Geometry;
use crate::format::header::{MAX_BLOCKS, too_many_blocks};
use crate::format::loss::{chance_of_fewer, survivable_loss};
use crate::format::numbering::OrderNumbers;
use crate::format::strand::Layout;
use crate::format::strand::header::SEEDS;
use crate::{Error, OptionName, Result};

/// Keeps a block of long strands, which is encoded in one piece, to a few megabytes.
const MAX_BLOCK_BYTES: usize = 2 << 20;
/// Smaller blocks get extra parity, so that chance hurts them no more than one of this size.
pub(crate) const REFERENCE_DATA: u64 = 512;

/// The most header strands that noise calls for: enough for the 23 % errors that strands of guards alone survive.
const MOST_FOR_NOISE: f64 = 256.0;

/// The bytes to be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sizes {
    pub(super) files: u64,
    pub(super) content: u64,
    /// The stream's length in one block, and in several.
    pub(super) stream: [u64; 2],
}

impl Sizes {
    /// What density counts: the content, compressed.
    pub(super) fn stored(&self) -> u64 {
        self.content.min(self.stream[0])
    }
}

/// The blocks and the header strands, for strands like `layout`'s of which a share `pass_rate` passes the screen.
pub(super) fn arrange(
    options: &PackOptions,
    sizes: &Sizes,
    layout: &Layout,
    pass_rate: f64,
) -> Result<(Geometry, OrderNumbers)> {
    let payload = layout.payload;
    let all_data = Geometry::data_strands_for(sizes.stream[0], 1, payload);
    let all_strands =
        options.density.map(|density| (8.0 * sizes.stored() as f64 / density / options.length as f64) as u64);
    let ratio =
        all_strands.map_or(options.parity, |strands| (strands as f64 / all_data as f64 - 1.0).max(0.0));
    if ratio > MAX_PARITY_RATIO {
        let reason = format!("it asks for over {MAX_PARITY_RATIO} parity strands per data strand; raise it");
        return Err(Error::option(OptionName::Density, reason));
    }
    let most_data = u64::from(options.block_strands)
        .min((MAX_BLOCK_BYTES / payload) as u64)
        .min((f64::from(Geometry::MAX_PARITY - 1) / ratio) as u64);
    let data_in = |blocks: u64| {
        Geometry::data_strands_for(sizes.stream[usize::from(blocks > 1)], blocks as u32, payload)
    };
    let fewest_blocks = all_data.div_ceil(most_data);
    let blocks = (fewest_blocks..=MAX_BLOCKS).find(|&blocks| data_in(blocks) <= most_data);
    let blocks = blocks.ok_or_else(|| {
        too_many_blocks(fewest_blocks.max(MAX_BLOCKS + 1), "split the input into several archives")
    })?;
    let data = data_in(blocks);
    let with_parity =
        |parity: u64| Geometry { blocks: blocks as u32, data: data as u32, parity: parity as u32, payload };
    let numbers = |parity| OrderNumbers::new(options.length, &with_parity(parity)).at_pass_rate(pass_rate);
    let headers = |parity| numbers(parity).header_strands();

    let parity = match all_strands {
        None => parity_for(data, options.parity),
        Some(strands) => {
            let room = |headers| (strands.checked_sub(headers)? / blocks).checked_sub(data);
            let most_headers = headers(room(0).unwrap_or(0));
            room(most_headers).ok_or_else(|| {
                let highest = 8.0 * sizes.stored() as f64 / ((blocks * data + headers(0)) * options.length as u64) as f64;
                let reason = format!(
                    "with no parity at all this input reaches only {:.3} bits per base; lower it, choose a denser \
                     {}, or use {}",
                    (highest * 1000.0).floor() / 1000.0,
                    OptionName::Profile,
                    OptionName::Parity
                );
                Error::option(OptionName::Density, reason)
            })?
        }
    };
    let mut parity = parity.min(Geometry::MAX_PARITY.into());
    let mut for_noise =
        header_strands_for_noise(layout, data, parity).min((f64::from(SEEDS) * pass_rate / 4.0) as u64);
    // At a given density they take the place of parity strands, but never of most.
    if all_strands.is_some() && for_noise > headers(parity) {
        let taken = (for_noise - headers(parity)).div_ceil(blocks).min(parity / 4);
        (for_noise, parity) = (for_noise.min(headers(parity) + taken * blocks), parity - taken);
    }
    Ok((with_parity(parity), numbers(parity).with_header_strands(for_noise)))
}

/// The header strands that give the record from one read each, at the highest error rate that the data survives so.
///
/// A header strand has two guards in five bases. Strands with more outlive it, and then it takes many to hold enough
/// stretches that noise has spared. Both curves are fitted to simulated reads with equal shares of the three errors.
pub(super) fn header_strands_for_noise(layout: &Layout, data: u64, parity: u64) -> u64 {
    let length = layout.shape.length as f64;
    // The share of a strand that checks it. All but 2 % of its bits are message or checks, an index takes about 11,
    // and only the first few class symbols help a search.
    let check_symbols = (1.96 * length - 8.0 * layout.payload as f64 - 11.0) / 3f64.log2();
    let checks = (check_symbols - layout.shape.class_symbols().saturating_sub(9) as f64).max(0.0) / length;
    let half_decode = 0.02 * checks + 0.277 * checks * checks;
    // The errors of a read vary by this much, and 1.7 turns log-odds into standard deviations.
    let deviation = (half_decode / length).sqrt();
    let survived = half_decode + deviation * (parity.max(1) as f64 / data as f64).ln() / 1.7;
    (12.0 * (29.0 * (survived - 0.12)).exp()).min(MOST_FOR_NOISE) as u64
}

fn parity_for(data: u64, ratio: f64) -> u64 {
    let plain = |data: u64| (data as f64 * ratio - 1e-9).ceil().max(0.0) as u64;
    if data >= REFERENCE_DATA || ratio == 0.0 {
        return plain(data);
    }
    let loss = survivable_loss(REFERENCE_DATA, plain(REFERENCE_DATA), 1e-3);
    let is_enough = |&parity: &u64| chance_of_fewer(data + parity, data, loss) <= 1e-3;
    (plain(data).max(1)..plain(REFERENCE_DATA)).find(is_enough).unwrap_or(plain(REFERENCE_DATA))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_small_block_is_weaker_than_a_large_one() {
        let reference = survivable_loss(REFERENCE_DATA, parity_for(REFERENCE_DATA, 0.3), 1e-3);
        for data in [1, 2, 10, 100, 511] {
            assert!(survivable_loss(data, parity_for(data, 0.3), 1e-3) >= reference - 1e-5);
        }
        assert_eq!([parity_for(1000, 0.3), parity_for(2, 0.0)], [300, 0]);
    }
}
