//! The embedded-class code, its union over all weights, and the code for any number of errors.

use std::collections::HashSet;

use num_traits::ToPrimitive;
use strandpack::code::{BigUint, Channel, Code, Errors, SidonSet, phi};

use crate::brute_force::*;

#[test]
fn every_codeword_decodes_after_every_pattern() {
    // Small weights that hold the class, with room for t blocks.
    for (q, w, t) in [(3, 2, 1), (4, 2, 1), (4, 3, 1), (3, 6, 2), (4, 3, 2), (6, 3, 3)] {
        for k in 1..=3 {
            let code = Code::embedded_with(q, w + k * t, t, k, Some(w), None).unwrap();
            assert_decodes_every_pattern(&code, t, k);
        }
    }
    assert_decodes_every_pattern(&Code::embedded_with(6, 8, 4, 1, Some(4), None).unwrap(), 4, 1);
    assert_decodes_every_pattern(&Code::embedded_with(4, 9, 3, 1, Some(6), None).unwrap(), 3, 1);
    assert_decodes_every_pattern(&Code::embedded_with(3, 13, 3, 1, Some(12), None).unwrap(), 3, 1);
}

#[test]
fn the_union_decodes_every_pattern_and_refuses_all_other_words() {
    for (q, n, t, k) in [(3, 7, 1, 1), (3, 7, 2, 1), (4, 5, 2, 1), (3, 6, 1, 2), (3, 6, 1, 3)] {
        let (code, zeros) = (Code::embedded_union(q, n, t, k).unwrap(), Channel::zero_blocks(k).unwrap());
        assert_decodes_every_pattern(&code, t, k);
        let near = |word: &Word| zeros.outputs(&phi(word, q, k).unwrap(), t, Errors::Both).unwrap();
        let reach: HashSet<Word> = codewords(&code).iter().flat_map(near).collect();
        for word in (0..=n + k * t + 1).flat_map(|length| all_words(q, length)) {
            assert_eq!(code.decode(&word).is_ok(), reach.contains(&phi(&word, q, k).unwrap()), "{word:?}");
        }
    }
}

#[test]
fn the_last_symbols_state_the_checksum() {
    let (set, code) =
        (SidonSet::power_sums(6, 2).unwrap(), Code::embedded_with(4, 11, 2, 2, Some(6), None).unwrap());
    // 7² classes take 4 of the 6 symbols.
    assert_eq!(code.size(), &(binomial(11, 6) * 9u32));
    for codeword in codewords(&code) {
        let image = phi(&codeword, 4, 2).unwrap();
        let class = checksum(&image, 2, set.moduli(), set.elements());
        let digits = image.iter().rev().filter_map(|symbol| symbol.checked_sub(1)).take(4);
        assert_eq!(digits.fold(0, |number, digit| number * 3 + u64::from(digit)), class[0] * 7 + class[1]);
    }
}

#[test]
fn a_longest_run_limits_repeated_symbols() {
    let code = Code::embedded_with(4, 9, 1, 1, Some(4), Some(2)).unwrap();
    let layouts =
        words_of_weight(2, 9, 4).iter().filter(|word| runs(word).iter().all(|&run| run <= 2)).count();
    assert_eq!(code.size(), &BigUint::from(layouts * 9));
    for codeword in codewords(&code) {
        assert!(codeword.chunk_by(|a, b| a == b).all(|repeat| repeat.len() <= 3));
    }
    assert_decodes_every_pattern(&code, 1, 1);
}

#[test]
fn irreducible_words_decode_after_every_pattern_and_after_very_many_errors() {
    for (q, k) in (2..=4).flat_map(|q| (1..=3).map(move |k| (q, k))) {
        let n = [8, 6, 5][q - 2];
        let code = Code::irreducible(q, n, k).unwrap();
        let count = all_words(q, n).filter(|word| runs(word).iter().all(|&run| run < k)).count();
        assert_eq!(code.size(), &count.into());
        assert_decodes_every_pattern(&code, 3, k);
        assert_decodes_random_patterns(&Code::irreducible(q, 150, k).unwrap(), 200, k);
    }
}

#[test]
fn long_words_come_back() {
    for (q, n, t, k) in [(4, 150, 2, 1), (3, 600, 8, 2), (4, 1000, 20, 1), (256, 64, 5, 3), (17, 300, 3, 11)]
    {
        assert_decodes_random_patterns(&Code::embedded(q, n, t, k).unwrap(), t, k);
        assert_decodes_random_patterns(&Code::embedded_union(q, n, t, k).unwrap(), t, k);
    }
}

#[test]
fn correcting_any_number_of_errors_gets_cheaper_with_k() {
    for (k, redundancy) in [(1, "62.3"), (2, "14.8"), (3, "6.2")] {
        let code = Code::irreducible(4, 150, k).unwrap();
        let best_weight = code.weights().map(|(_, size)| size.to_f64().unwrap()).fold(0.0, f64::max);
        assert_eq!(format!("{:.1}", 300.0 - best_weight.log2()), redundancy);
    }
}
