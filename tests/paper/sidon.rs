//! The Sidon sets that the library builds.

use strandpack::code::SidonSet;

#[test]
fn both_families_have_the_b_t_property() {
    for (t, largest_w) in [(1, 70), (2, 70), (3, 27), (4, 16), (5, 9), (8, 4)] {
        for w in 0..=largest_w {
            for set in [SidonSet::power_sums(w, t).unwrap(), SidonSet::bose_chowla(w, t).unwrap()] {
                assert_eq!((set.elements().len(), set.order()), (w, t));
                SidonSet::new(set.moduli(), set.elements(), t).unwrap();
            }
        }
    }
}

#[test]
fn bose_chowla_uses_the_smallest_prime_power() {
    for (w, t, modulus) in [(9, 1, 10), (1, 2, 3), (7, 2, 63), (8, 3, 728), (24, 2, 624), (112, 3, 1_442_896)]
    {
        let set = SidonSet::bose_chowla(w, t).unwrap();
        assert_eq!(set.moduli(), [modulus]);
        set.check().unwrap();
    }
}

#[test]
fn a_failed_check_names_two_equal_sums() {
    let reason = |moduli: &[u64], elements: &[[u64; 1]], t| {
        SidonSet::new(moduli, elements, t).unwrap_err().to_string()
    };
    assert!(reason(&[50], &[[1], [2]], 2).contains("b_2 = b_1 + b_1"));
    assert!(reason(&[50], &[[1], [0]], 1).contains("0 = b_2"));
    assert!(reason(&[u64::MAX], &[[u64::MAX - 1], [1]], 2).contains("0 = b_1 + b_2"));
}
