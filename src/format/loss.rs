//! The chances of an archive whose strands are lost independently of each other.

/// The rate of independent strand loss that a block survives but for a chance of `risk`. It is never above the share of
/// parity: a block with none survives a low rate only by losing nothing.
pub(crate) fn survivable_loss(data: u64, parity: u64, risk: f64) -> f64 {
    loss_at_risk(data, parity, risk).min(parity as f64 / (data + parity) as f64)
}

/// The rate of independent strand loss at which a block fails with chance `risk`.
pub(super) fn loss_at_risk(data: u64, parity: u64, risk: f64) -> f64 {
    let (mut safe, mut unsafe_) = (0.0, 1.0);
    for _ in 0..20 {
        let loss = (safe + unsafe_) / 2.0;
        if chance_of_fewer(data + parity, data, loss) <= risk { safe = loss } else { unsafe_ = loss }
    }
    safe
}

/// The chance that fewer than `needed` of `count` strands survive.
pub(crate) fn chance_of_fewer(count: u64, needed: u64, loss: f64) -> f64 {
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
    fn the_survivable_loss_is_never_more_than_can_be_lost() {
        for (data, parity) in
            [1, 2, 7, 600].into_iter().flat_map(|data| (0..4).map(move |parity| (data, parity)))
        {
            let safe = survivable_loss(data, parity, 1e-3);
            assert!(safe <= parity as f64 / (data + parity) as f64 && (safe > 0.0) == (parity > 0));
        }
    }
}
