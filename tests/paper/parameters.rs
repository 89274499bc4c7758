//! Impossible parameters give an error that names the parameter.

use strandpack::code::*;
use strandpack::{Error, Result};

fn fault<T>(result: Result<T>) -> &'static str {
    match result {
        Err(Error::Parameter { name, .. }) => name,
        Err(Error::TableTooLarge { .. }) => "table",
        Err(other) => panic!("{other}"),
        Ok(_) => "none",
    }
}

#[test]
fn q_n_t_and_k_are_checked_everywhere() {
    let set = SidonSet::power_sums(4, 1).unwrap();
    let bad_q = [0, 1, 257, usize::MAX].map(|q| ("q", q, 12, 1, 1));
    let bad_n = [0, MAX_LENGTH + 1, usize::MAX].map(|n| ("n", 4, n, 1, 1));
    let bad_t = [0, MAX_ERRORS + 1, usize::MAX].map(|t| ("t", 4, 12, t, 1));
    for (name, q, n, t, k) in [&bad_q[..], &bad_n, &bad_t, &[("k", 4, 12, 1, 0)]].concat() {
        for constructor in [Code::embedded, Code::embedded_union, Code::literal_union] {
            assert_eq!(fault(constructor(q, n, t, k)), name);
        }
        if name == "t" {
            assert_eq!(fault(SidonSet::power_sums(4, t)), name);
            assert_eq!(fault(SidonSet::bose_chowla(4, t)), name);
            assert_eq!(fault(SidonSet::new(&[5], &[[1]], t)), name);
        } else {
            assert_eq!(fault(Code::irreducible(q, n, k)), name);
            assert_eq!(fault(Code::literal(q, n, k, &set)), name);
            assert_eq!(fault(class_sizes(q, n, k, &set)), name);
            assert_eq!(fault(words_by_long_runs(q, n, k, 0)), name);
        }
        if name == "q" || name == "k" {
            assert_eq!(fault(phi(&[], q, k)), name);
            assert_eq!(fault(phi_inverse(&[], q, k)), name);
            assert_eq!(fault(typical_long_runs(q, k)), name);
        }
        assert_eq!(
            fault(Bounds::new(q, n, t, k)),
            if name == "q" || n == 0 || t == 0 || k == 0 { name } else { "none" }
        );
    }
}

#[test]
fn codes_that_cannot_exist_name_the_cause() {
    let set = SidonSet::power_sums(4, 2).unwrap();
    assert_eq!(fault(Code::embedded(2, 100, 1, 1)), "q");
    assert_eq!(fault(Code::embedded(4, 10, 5, 1)), "n");
    for (w, longest_run) in [(13, None), (usize::MAX, None), (1, None), (8, Some(0))] {
        assert_eq!(fault(Code::embedded_with(4, 12, 2, 1, Some(w), longest_run)), "w");
    }
    assert_eq!(fault(Code::literal(2, 3, 1, &set)), "w");
    assert_eq!(fault(words_by_long_runs(2, 3, 1, 4)), "w");
    for b in [&[0][..], &[0, 5], &[0, 0, 0], &[1, 0]] {
        assert_eq!(fault(Code::literal_with(2, 5, 1, &set, b)), "b");
    }
    assert_eq!(fault(SidonSet::power_sums(usize::MAX, 1)), "w");
    assert_eq!(fault(SidonSet::bose_chowla(usize::MAX, 1)), "w");
    assert_eq!(fault(SidonSet::bose_chowla(100, 5)), "t");
    assert_eq!(fault(SidonSet::new(&[0], &[[0]], 1)), "moduli");
    assert_eq!(fault(SidonSet::new(&[5], &[[5]], 1)), "elements");
    assert_eq!(fault(SidonSet::new(&[5], &[[1, 1]], 1)), "elements");
}

#[test]
fn a_table_past_the_limit_is_refused_with_its_size() {
    // 113 · 39 · 113³ counts of two limbs.
    let error = Code::literal(4, 150, 1, &SidonSet::power_sums(112, 3).unwrap()).unwrap_err();
    assert!(error.to_string().contains(&(113u64.pow(4) * 39 * 16).to_string()), "{error}");
    let largest = SidonSet::power_sums(MAX_LENGTH, MAX_ERRORS).unwrap();
    assert_eq!(fault(largest.check()), "table");
    assert_eq!(fault(class_sizes(4, MAX_LENGTH, 1, &largest)), "table");
    assert_eq!(fault(Code::literal_union(2, MAX_LENGTH, MAX_ERRORS, 1)), "table");
}

#[test]
fn bad_messages_words_and_positions_are_refused() {
    let code = Code::embedded(4, 20, 1, 1).unwrap();
    assert_eq!(fault(code.encode(code.size())), "message");
    assert_eq!(fault(code.decode(&[4; 20])), "word");
    assert!(matches!(code.decode(&[]), Err(Error::Uncorrectable)));

    assert_eq!(fault(Channel::duplication(0)), "k");
    assert_eq!(fault(Channel::zero_blocks(usize::MAX)), "k");
    let (channel, word) = (Channel::duplication(2).unwrap(), [0, 1, 2, 3]);
    for at in [0, 1, 5, usize::MAX] {
        assert_eq!(fault(channel.insert(&word, at)), "at");
        assert_eq!(fault(channel.delete(&word, at)), "at");
    }
    assert_eq!(fault(channel.transmit(&word, 0, 1, 0)), "deletions");
    assert_eq!(fault(channel.transmit(&word, usize::MAX, 0, 0)), "insertions");
    assert_eq!(fault(channel.transmit(&[0], 1, 0, 0)), "k");
    assert_eq!(fault(channel.outputs(&word, usize::MAX, Errors::Both)), "t");
}

#[test]
fn extreme_but_valid_parameters_work() {
    let mut built = 0;
    for (q, n) in [2, 3, 256].into_iter().flat_map(|q| [1, 2, 5].map(|n| (q, n))) {
        for (t, k) in [1, 3, MAX_ERRORS].into_iter().flat_map(|t| [1, 5, 6, usize::MAX].map(|k| (t, k))) {
            assert!(!Bounds::new(q, n, t, k).unwrap().to_string().contains("NaN"));
            let codes = [
                Code::embedded_union(q, n, t, k),
                Code::literal_union(q, n, t, k),
                Code::irreducible(q, n, k),
            ];
            for code in codes.into_iter().flatten() {
                for message in [BigUint::ZERO, code.size() - 1u32] {
                    assert_eq!(code.decode(&code.encode(&message).unwrap()).unwrap(), message);
                }
                built += 1;
            }
        }
    }
    assert!(built > 200, "{built}");
}
