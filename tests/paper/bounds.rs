//! Theorem 4, its remarks, and how near our codes come.

use strandpack::code::{Bounds, Code, SidonSet};

use crate::brute_force::assert_decodes_random_patterns;

/// Past the longest code, so that only the bounds are computed.
const LONG: usize = 10_000;

fn factorial(n: usize) -> f64 {
    (1..=n).map(|factor| factor as f64).product()
}

#[test]
fn the_bounds_for_a_strand_of_150_bases() {
    let bounds = Bounds::new(4, 150, 2, 1).unwrap();
    assert_eq!(format!("{:.2} {:.2} {}", bounds.lower_log2, bounds.upper_log2, bounds.s), "286.37 287.37 0");
    let text = bounds.to_string();
    assert!(["Asymptotic", "286.37", "287.37", "s = 0"].iter().all(|part| text.contains(part)), "{text}");
    let json = serde_json::to_value(&bounds).unwrap();
    assert_eq!(json["lower_log2"], bounds.lower_log2);
    assert_eq!(json["upper_log2"], bounds.upper_log2);
    assert_eq!(json["code_log2"], bounds.code_log2.unwrap());
    assert_eq!(json["asymptotic"], true);
    assert!(json["levenshtein_log2"].is_null());
}

#[test]
fn s_makes_the_upper_bound_least() {
    for (q, k) in [(2, 1), (2, 2), (3, 1), (4, 1), (3, 2), (256, 1)] {
        for t in 1..=100 {
            let bounds = Bounds::new(q, LONG, t, k).unwrap();
            let gap = |s: usize| ((q as f64).powi((k * s) as i32) * factorial(s) * factorial(t - s)).log2();
            let least = (0..=t).map(gap).fold(f64::INFINITY, f64::min);
            assert!((gap(bounds.s) - least).abs() < 1e-9);
            assert!((bounds.upper_log2 - bounds.lower_log2 - least).abs() < 1e-9);
        }
    }
}

#[test]
fn remark_1_the_length_k_hardly_matters() {
    for (t, k) in (1..=12).flat_map(|t| (1..=4).map(move |k| (t, k))) {
        let bounds = Bounds::new(2, LONG, t, k).unwrap();
        assert_eq!(bounds.lower_log2, Bounds::new(2, LONG, t, 1).unwrap().lower_log2);
        assert!(bounds.upper_log2 <= bounds.lower_log2 + factorial(t).log2() + 1e-9);
        assert_eq!(bounds.upper_log2 == bounds.lower_log2, t == 1);
    }
}

#[test]
fn remark_2_improves_on_levenshtein_from_t_3() {
    let gain = |t| {
        let bounds = Bounds::new(2, LONG, t, 1).unwrap();
        assert_eq!(bounds.s, (t + 1) / 3);
        (bounds.levenshtein_log2.unwrap() - bounds.upper_log2).exp2()
    };
    for (t, factor) in [(1, 1.0), (2, 1.0), (3, 6.0 / 4.0), (4, 16.0 / 12.0), (5, 120.0 / 48.0)] {
        assert!((gain(t) - factor).abs() < 1e-9);
    }
    assert!((3..=500).all(|t| gain(t) > 1.3));
}

#[test]
fn for_one_error_the_union_tends_to_the_bound() {
    for q in 2..=4 {
        let ratios = [8, 16, 32, 64, 128].map(|n| {
            let asymptote = (q as f64).powi(n as i32 + 1) / (n * (q - 1)) as f64;
            let ratio = Code::literal_union(q, n, 1, 1).unwrap().size_log2().exp2() / asymptote;
            // The mean classes, C(n, w) (q − 1)^w / (w + 1), add up to this.
            let mean_ratio = n as f64 / (n + 1) as f64 * (1.0 - (q as f64).powi(-(n as i32) - 1));
            assert!(mean_ratio - 1e-9 < ratio, "q = {q}, n = {n}: {ratio}");
            ratio
        });
        assert!(ratios[2..].is_sorted() && (0.99..1.0).contains(&ratios[4]), "{ratios:?}");
    }
}

fn assert_within_9_bits(lengths: impl Iterator<Item = usize>) {
    let mut worst = (f64::MIN, 0, 0, 0);
    for n in lengths {
        for (q, t) in (3..=4).flat_map(|q| (1..=5).map(move |t| (q, t))) {
            let bounds = Bounds::new(q, n, t, 1).unwrap();
            let gap = bounds.lower_log2 - bounds.code_log2.unwrap();
            assert!(gap.abs() < 9.0, "q = {q}, n = {n}, t = {t}: {gap}");
            if gap > worst.0 {
                worst = (gap, q, n, t);
            }
        }
    }
    println!("the largest gap, and its q, n and t: {worst:?}");
}

#[test]
fn our_codes_are_within_9_bits_of_the_lower_bound() {
    assert_within_9_bits([100].into_iter().chain((800..=1000).step_by(50)));
    // Most of the cost of `Bounds` is the literal code, so the code that it can only improve on is tried densely.
    for n in (100..=1000).step_by(9) {
        for (q, t) in (3..=4).flat_map(|q| (1..=5).map(move |t| (q, t))) {
            let lower = n as f64 * (q as f64).log2() - t as f64 * ((n * (q - 1)) as f64 / q as f64).log2();
            assert!(lower - Code::embedded_union(q, n, t, 1).unwrap().size_log2() < 9.0, "{q} {n} {t}");
        }
    }
}

#[test]
#[ignore = "takes minutes"]
fn our_codes_are_within_9_bits_at_every_length() {
    assert_within_9_bits(100..=1000);
}

#[test]
fn every_listed_size_is_that_of_a_code_that_encodes() {
    for (q, n, t, k) in [(2, 24, 2, 1), (3, 30, 2, 2), (4, 40, 1, 3), (2, 170, 1, 1), (4, 300, 4, 1)] {
        let bounds = Bounds::new(q, n, t, k).unwrap();
        let mut largest = 0f64;
        for listed in bounds.codes.iter().filter(|listed| listed.log2.is_some()) {
            let code = match listed.name {
                "embedded" => Code::embedded(q, n, t, k),
                "embedded_union" => Code::embedded_union(q, n, t, k),
                "literal" => {
                    Code::literal(q, n, k, &SidonSet::bose_chowla(listed.weight.unwrap(), t).unwrap())
                }
                "literal_union" => Code::literal_union(q, n, t, k),
                "irreducible" => Code::irreducible(q, n, k),
                other => panic!("unknown code {other}"),
            };
            let code = code.unwrap();
            assert_eq!(Some(code.size_log2()), listed.log2);
            assert_decodes_random_patterns(&code, t, k);
            largest = largest.max(code.size_log2());
        }
        assert_eq!(bounds.code_log2, Some(largest));
    }
}

#[test]
fn past_the_limits_the_bounds_remain_and_each_code_says_why_not() {
    for (q, n, t, k) in
        [(4, 1_000_000_000, 1_000_000, 1), (256, usize::MAX, usize::MAX, usize::MAX), (2, 1000, 3, 1)]
    {
        let bounds = Bounds::new(q, n, t, k).unwrap();
        assert!(bounds.lower_log2.is_finite() && bounds.upper_log2.is_finite());
        assert!(bounds.lower_log2 <= bounds.upper_log2);
        assert!(serde_json::to_value(&bounds).unwrap()["code_log2"].is_null());
        assert!(bounds.codes.iter().all(|code| code.log2.is_some() != code.unavailable.is_some()));
    }
}
