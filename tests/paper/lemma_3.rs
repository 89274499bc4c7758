//! Lemma 3: almost all words have the typical weight and number of long runs.

use num_traits::ToPrimitive;
use strandpack::code::{BigUint, typical_long_runs, typical_weight, words_by_long_runs};

use crate::brute_force::{all_words, runs};

/// (w, m, the share of all q^n words that have them), from the exact counts.
fn shares(q: usize, n: usize, k: usize) -> Vec<(f64, f64, f64)> {
    let words = BigUint::from(q).pow(n as u32);
    let counts: Vec<_> = (0..=n).map(|w| words_by_long_runs(q, n, k, w).unwrap()).collect();
    assert_eq!(counts.iter().flatten().sum::<BigUint>(), words);
    let mut shares = Vec::new();
    for (w, by_runs) in counts.iter().enumerate() {
        for (m, count) in by_runs.iter().enumerate() {
            shares.push((w as f64, m as f64, count.to_f64().unwrap() / words.to_f64().unwrap()));
        }
    }
    shares
}

fn alphabets_and_lengths() -> impl Iterator<Item = (usize, usize)> {
    (2..=4).flat_map(|q| (1..=3).map(move |k| (q, k)))
}

#[test]
fn exact_counts_equal_brute_force() {
    for (q, k) in alphabets_and_lengths() {
        let n = [13, 9, 7][q - 2];
        let mut counts: Vec<_> = (0..=n).map(|w| vec![BigUint::ZERO; w + 2]).collect();
        for runs in all_words(q, n).map(|word| runs(&word)) {
            counts[runs.len() - 1][runs.iter().filter(|&&run| run >= k).count()] += 1u32;
        }
        for (w, counts) in counts.iter().enumerate() {
            assert_eq!(&words_by_long_runs(q, n, k, w).unwrap(), counts);
        }
    }
}

#[test]
fn the_exact_means_are_the_typical_values() {
    for (q, k) in alphabets_and_lengths() {
        let (n, omega, mu) = (100, typical_weight(q).unwrap(), typical_long_runs(q, k).unwrap());
        let shares = shares(q, n, k);
        let mean_weight: f64 = shares.iter().map(|(w, _, share)| w * share).sum();
        let mean_runs: f64 = shares.iter().map(|(_, m, share)| m * share).sum();
        assert!((mean_weight - omega * n as f64).abs() < 1e-9);
        // A long run can start after any of n − k symbols, or at the very start.
        assert!((mean_runs - mu * (n - k) as f64 - (q as f64).powi(-(k as i32))).abs() < 1e-9);
    }
}

#[test]
fn fewer_than_one_word_in_n_to_the_log_n_is_atypical() {
    for (q, k) in alphabets_and_lengths() {
        let (omega, mu) = (typical_weight(q).unwrap(), typical_long_runs(q, k).unwrap());
        for n in [64, 128, 200] {
            let (shares, n) = (shares(q, n, k), n as f64);
            // Sub-linear, and at these lengths well short of n / 2, so that there are atypical words.
            let f = 0.6 * n.sqrt() * n.log2();
            let is_atypical = |w: f64, m: f64| (w - omega * n).abs() > f || (m - mu * n).abs() > f;
            let share: f64 =
                shares.iter().filter(|&&(w, m, _)| is_atypical(w, m)).map(|(_, _, share)| share).sum();
            assert!(share > 0.0 && share < n.powf(-n.log2()), "{q} {k} {n}: {share}");
        }
    }
}
