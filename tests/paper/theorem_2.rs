//! Theorem 2: every class of a Sidon set corrects t errors.

use strandpack::code::{Channel, Errors, SidonSet};

use crate::brute_force::{classes, small_parameters};

fn every_class_corrects(
    q: usize,
    k: usize,
    t: usize,
    moduli: &[u64],
    elements: &[Vec<u64>],
    errors: Errors,
) -> bool {
    // Room for t blocks to move, and for one zero more.
    let n = elements.len() + k * t + 1;
    let channel = Channel::zero_blocks(k).unwrap();
    classes(q, n, k, moduli, elements).values().all(|code| channel.corrects(code, t, errors).unwrap())
}

#[test]
fn every_class_of_a_sidon_set_corrects_t_errors() {
    for (q, k, t) in small_parameters() {
        for w in 1..=if q == 2 { 3 } else { 2 } {
            for set in [SidonSet::power_sums(w, t).unwrap(), SidonSet::bose_chowla(w, t).unwrap()] {
                for errors in [Errors::Insertions, Errors::Deletions, Errors::Both] {
                    assert!(
                        every_class_corrects(q, k, t, set.moduli(), set.elements(), errors),
                        "{q} {k} {set:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_same_check_rejects_a_set_that_is_not_sidon() {
    for (q, k, t) in small_parameters() {
        // t · b_1 = b_2, and no shorter sums agree.
        let elements = [vec![1], vec![t as u64]];
        assert!(SidonSet::new(&[101], &elements, t).is_err());
        assert!(!every_class_corrects(q, k, t, &[101], &elements, Errors::Insertions));
        assert!(every_class_corrects(q, k, t - 1, &[101], &elements, Errors::Insertions));
    }
}

#[test]
fn the_b_t_check_accepts_exactly_the_sets_whose_classes_correct() {
    let mut accepted = 0;
    for number in 0..13 * 13 * 13 {
        let elements = [vec![number % 13], vec![number / 13 % 13], vec![number / 169]];
        let is_sidon = SidonSet::new(&[13], &elements, 2).is_ok();
        assert_eq!(is_sidon, every_class_corrects(2, 1, 2, &[13], &elements, Errors::Insertions));
        accepted += usize::from(is_sidon);
    }
    // The 4 planar difference sets mod 13, each with one of its 4 elements moved to zero, in 3! orders.
    assert_eq!(accepted, 4 * 4 * 6);
}
