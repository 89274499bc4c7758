//! The literal code of Theorem 2, and its union over all weights.

use strandpack::code::{BigUint, Channel, Code, Errors, SidonSet, class_sizes, phi, phi_inverse};

use crate::brute_force::*;

/// One set of each kind: power sums, Bose–Chowla, and a caller's in a group with unequal factors.
fn sets(t: usize) -> [SidonSet; 3] {
    let side = t as u64 + 1;
    let own = SidonSet::new(&[side, 1, side + 1], &[[1, 0, 0], [1, 0, 1]], t).unwrap();
    [SidonSet::power_sums(3, t).unwrap(), SidonSet::bose_chowla(3, t).unwrap(), own]
}

fn index(class: &[u64], moduli: &[u64]) -> usize {
    class.iter().zip(moduli).fold(0, |index, (part, modulus)| index * modulus + part) as usize
}

#[test]
fn class_sizes_equal_brute_force_counts() {
    for (q, k, t) in small_parameters() {
        for set in sets(t) {
            let mut counts = vec![BigUint::ZERO; set.moduli().iter().product::<u64>() as usize];
            for (class, words) in classes(q, 12, k, set.moduli(), set.elements()) {
                counts[index(&class, set.moduli())] = words.len().into();
            }
            assert_eq!(class_sizes(q, 12, k, &set).unwrap(), counts);
        }
    }
}

#[test]
fn class_sizes_sum_to_all_words_and_the_best_has_at_least_the_mean() {
    let large =
        [(2, 200, 100, 1, 1), (4, 90, 30, 2, 2), (256, 40, 12, 3, 3), (3, 9, 9, 2, 1), (3, 9, 0, 2, 2)];
    for (q, n, w, t, k) in small_parameters().map(|(q, k, t)| (q, 14, 6, t, k)).chain(large) {
        for set in [SidonSet::power_sums(w, t).unwrap(), SidonSet::bose_chowla(w, t).unwrap()] {
            let sizes = class_sizes(q, n, k, &set).unwrap();
            let words = binomial(n, w) * BigUint::from(q - 1).pow(w as u32);
            assert_eq!(sizes.iter().sum::<BigUint>(), words);
            let best = Code::literal(q, n, k, &set).unwrap();
            assert_eq!(Some(best.size()), sizes.iter().max());
            assert_eq!(best.size(), &sizes[index(best.class(w).unwrap(), set.moduli())]);
            assert!(best.size() * sizes.len() >= words);
        }
    }
}

#[test]
fn rank_and_unrank_are_inverse_on_exactly_the_words_of_each_class() {
    for (q, k, t) in small_parameters() {
        for set in sets(t) {
            for (class, mut words) in classes(q, 10, k, set.moduli(), set.elements()) {
                let code = Code::literal_with(q, 10, k, &set, &class).unwrap();
                let mut images = Vec::new();
                for (rank, codeword) in codewords(&code).iter().enumerate() {
                    assert_eq!(code.decode(codeword).unwrap(), rank.into());
                    images.push(phi(codeword, q, k).unwrap());
                }
                images.sort();
                words.sort();
                assert_eq!(images, words);
            }
        }
    }
}

#[test]
fn the_best_class_decodes_every_pattern() {
    for (q, k, t) in small_parameters() {
        for set in sets(t) {
            assert_decodes_every_pattern(&Code::literal(q, 4 + k * t, k, &set).unwrap(), t, k);
        }
    }
}

#[test]
fn the_decoder_accepts_exactly_the_words_within_t_blocks() {
    for (k, t) in [(1, 1), (1, 2), (1, 3), (2, 2), (3, 1)] {
        for set in sets(t) {
            let (n, zeros) = (12, Channel::zero_blocks(k).unwrap());
            let code = Code::literal(2, n, k, &set).unwrap();
            let near = |word: &Word| zeros.outputs(&phi(word, 2, k).unwrap(), t, Errors::Both).unwrap();
            let reach: Vec<_> = codewords(&code).iter().map(near).collect();
            for image in
                (0..=n + k * (t + 1)).flat_map(|length| words_of_weight(2, length, set.elements().len()))
            {
                let expected = reach.iter().position(|outputs| outputs.contains(&image)).map(BigUint::from);
                assert_eq!(code.decode(&phi_inverse(&image, 2, k).unwrap()).ok(), expected);
            }
        }
    }
}

#[test]
fn the_union_holds_the_best_class_of_every_weight_and_decodes_every_pattern() {
    for (q, k, t) in small_parameters() {
        let n = [9, 6, 5][q - 2];
        let union = Code::literal_union(q, n, t, k).unwrap();
        let best = |w| {
            let set = SidonSet::bose_chowla(w, t).unwrap();
            classes(q, n, k, set.moduli(), set.elements()).values().map(Vec::len).max().unwrap()
        };
        assert_eq!(union.size(), &(0..=n).map(best).sum::<usize>().into());
        assert_decodes_every_pattern(&union, t, k);
    }
}

#[test]
fn long_words_come_back() {
    for (q, n, w, t, k) in [(2, 160, 80, 1, 1), (2, 72, 30, 2, 1), (4, 60, 40, 2, 2), (256, 30, 8, 4, 1)] {
        for set in [SidonSet::power_sums(w, t).unwrap(), SidonSet::bose_chowla(w, t).unwrap()] {
            assert_decodes_random_patterns(&Code::literal(q, n, k, &set).unwrap(), t, k);
        }
    }
    assert_decodes_random_patterns(&Code::literal_union(2, 40, 2, 1).unwrap(), 2, 1);
}
