//! How many blocks, parity strands and header strands an archive gets.

use super::PackOptions;
use super::options::MAX_PARITY_RATIO;
use crate::archive::Geometry;
use crate::archive::header::{MAX_BLOCKS, too_many_blocks};
use crate::strand::header::{SEEDS, strands_needed};
use crate::{Error, Result};

/// Keeps a block of long strands, which is encoded in one piece, to a few megabytes.
const MAX_BLOCK_BYTES: usize = 2 << 20;
/// Smaller blocks get extra parity, so that chance hurts them no more than one of this size.
const REFERENCE_DATA: u64 = 512;
const MAX_HEADERS: u64 = 1024;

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

/// The blocks, and the number of header strands, for strands of `payload` bytes of which a share `pass_rate`
/// passes the screen.
pub(super) fn arrange(
    options: &PackOptions,
    sizes: &Sizes,
    payload: usize,
    pass_rate: f64,
) -> Result<(Geometry, u64)> {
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
    let spare_headers = MAX_HEADERS.min((f64::from(SEEDS) * pass_rate / 4.0) as u64);
    let headers = |parity| header_count(options.length, (blocks, data, parity), spare_headers);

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
    let parity = parity.min(Geometry::MAX_PARITY.into());
    let geometry = Geometry { blocks: blocks as u32, data: data as u32, parity: parity as u32, payload };
    Ok((geometry, headers(parity)))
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

/// Enough that the header is ten times safer than a block at any loss, and is met early in a large pool.
fn header_count(length: usize, (blocks, data, parity): (u64, u64, u64), most_spare: u64) -> u64 {
    let needed = strands_needed(length) as u64;
    let cases = [1e-3, 1e-2, 0.1, 0.5].map(|risk| (survivable_loss(data, parity, risk), risk / 10.0));
    let is_safe =
        |&count: &u64| cases.iter().all(|&(loss, risk)| chance_of_fewer(count, needed, loss) <= risk);
    let safe = (needed + 3..).find(is_safe).unwrap_or(MAX_HEADERS);
    let strands = blocks * (data + parity);
    safe.max((strands / 128).min(64).max(strands / 512).min(most_spare))
}

/// The rate of independent strand loss at which a block fails with chance `risk`.
pub(super) fn survivable_loss(data: u64, parity: u64, risk: f64) -> f64 {
    let (mut safe, mut unsafe_) = (0.0, 1.0);
    for _ in 0..20 {
        let loss = (safe + unsafe_) / 2.0;
        if chance_of_fewer(data + parity, data, loss) <= risk { safe = loss } else { unsafe_ = loss }
    }
    safe
}

/// The chance that fewer than `needed` of `count` strands survive.
fn chance_of_fewer(count: u64, needed: u64, loss: f64) -> f64 {
    // Binomial terms relative to the largest, outwards until they vanish: no factorial, no underflow.
    let likeliest = (((count + 1) as f64 * (1.0 - loss)) as u64).min(count);
    let odds = |survivors: u64| (count - survivors) as f64 / (survivors + 1) as f64 * (1.0 - loss) / loss;
    let upwards = (likeliest..count).scan(1.0, |term, survivors| {
        *term *= odds(survivors);
        (*term > 1e-18).then_some((survivors + 1, *term))
    });
    let downwards = (0..likeliest).rev().scan(1.0, |term, survivors| {
        *term /= odds(survivors);
        (*term > 1e-18).then_some((survivors, *term))
    });
    let (mut fewer, mut all) = (0.0, 0.0);
    for (survivors, term) in upwards.chain(downwards).chain([(likeliest, 1.0)]) {
        all += term;
        fewer += if survivors < needed { term } else { 0.0 };
    }
    fewer / all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binomial_tails_are_exact() {
        assert!((chance_of_fewer(3, 2, 0.1) - 0.028).abs() < 1e-12);
        assert_eq!(chance_of_fewer(5, 5, 0.0), 0.0);
    }

    #[test]
    fn no_small_block_is_weaker_than_a_large_one() {
        let reference = survivable_loss(REFERENCE_DATA, parity_for(REFERENCE_DATA, 0.3), 1e-3);
        for data in [1, 2, 10, 100, 511] {
            assert!(survivable_loss(data, parity_for(data, 0.3), 1e-3) >= reference - 1e-5);
        }
        assert_eq!([parity_for(1000, 0.3), parity_for(2, 0.0)], [300, 0]);
    }

    #[test]
    fn the_header_outlives_the_data() {
        for (length, data, parity) in [(150, 2, 4), (150, 574, 110), (80, 574, 1470), (110, 16384, 0)] {
            let headers = header_count(length, (1, data, parity), 0);
            for loss in (1..100).map(|percent| f64::from(percent) / 100.0) {
                let header_risk = chance_of_fewer(headers, strands_needed(length) as u64, loss);
                assert!(header_risk <= chance_of_fewer(data + parity, data, loss).max(1e-4));
            }
        }
    }
}
