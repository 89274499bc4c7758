//! How many blocks, parity strands and header strands an archive gets.

use super::PackOptions;
use super::options::MAX_PARITY_RATIO;
use crate::archive::Geometry;
use crate::archive::header::{MAX_BLOCKS, too_many_blocks};
use crate::archive::loss::{chance_of_fewer, survivable_loss};
use crate::archive::numbering::OrderNumbers;
use crate::{Error, Result};

/// Keeps a block of long strands, which is encoded in one piece, to a few megabytes.
const MAX_BLOCK_BYTES: usize = 2 << 20;
/// Smaller blocks get extra parity, so that chance hurts them no more than one of this size.
const REFERENCE_DATA: u64 = 512;

/// The bytes to be stored.
#[derive(Clone, Copy, Debug)]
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

/// The blocks, for strands of `payload` bytes of which a share `pass_rate`
/// passes the screen.
pub(super) fn arrange(
    options: &PackOptions,
    sizes: &Sizes,
    payload: usize,
    pass_rate: f64,
) -> Result<Geometry> {
    let all_data = Geometry::data_strands_for(sizes.stream[0], 1, payload);
    let all_strands =
        options.density.map(|density| (8.0 * sizes.stored() as f64 / density / options.length as f64) as u64);
    let ratio =
        all_strands.map_or(options.parity, |strands| (strands as f64 / all_data as f64 - 1.0).max(0.0));
    if ratio > MAX_PARITY_RATIO {
        let reason = format!("it asks for over {MAX_PARITY_RATIO} parity strands per data strand; raise it");
        return Err(Error::parameter("--density", reason));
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
    let headers = |parity| {
        OrderNumbers::new(options.length, &with_parity(parity)).at_pass_rate(pass_rate).header_strands()
    };

    let parity = match all_strands {
        None => parity_for(data, options.parity),
        Some(strands) => {
            let room = |headers| (strands.checked_sub(headers)? / blocks).checked_sub(data);
            let most_headers = headers(room(0).unwrap_or(0));
            room(most_headers).ok_or_else(|| {
                let highest = 8.0 * sizes.stored() as f64 / ((blocks * data + headers(0)) * options.length as u64) as f64;
                let reason = format!(
                    "with no parity at all this input reaches only {:.3} bits per base; lower it, choose a denser \
                     --profile, or use --parity",
                    (highest * 1000.0).floor() / 1000.0
                );
                Error::parameter("--density", reason)
            })?
        }
    };
    Ok(with_parity(parity.min(Geometry::MAX_PARITY.into())))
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
