//! The worked examples, and the equivalence of the two channels.

use strandpack::code::{Channel, Code, Errors, SidonSet, phi, phi_inverse};

use crate::brute_force::{all_words, checksum, runs};

fn symbols(alphabet: &str, text: &str) -> Vec<u8> {
    text.chars().filter(|&letter| letter != ' ').map(|letter| alphabet.find(letter).unwrap() as u8).collect()
}

#[test]
fn example_1_and_its_images() {
    let word = |text| symbols("012", text);
    let (sent, duplication) = (word("0112021002"), Channel::duplication(3).unwrap());
    let first = duplication.insert(&sent, 4).unwrap();
    assert_eq!(first, word("0112 112 021002"));
    let second = duplication.insert(&first, 8).unwrap();
    assert_eq!(second, word("01121120 120 21002"));
    let received = duplication.insert(&second, 15).unwrap();
    assert_eq!(received, word("011211201202100 100 2"));

    let (x, y) = (word("0112212011"), word("0112 000 2 000 1201 000 1"));
    assert_eq!(phi(&sent, 3, 3).unwrap(), x);
    assert_eq!(phi(&received, 3, 3).unwrap(), y);
    assert_eq!(phi_inverse(&x, 3, 3).unwrap(), sent);
    assert_eq!(phi_inverse(&y, 3, 3).unwrap(), received);
    let zeros = Channel::zero_blocks(3).unwrap();
    assert_eq!([4, 8, 15].into_iter().fold(x, |word, at| zeros.insert(&word, at).unwrap()), y);
}

#[test]
fn a_strand_of_twelve_bases() {
    let (strand, read) = (symbols("ACGT", "GGTGGGAGCCGT"), symbols("ACGT", "GGTGGAGGCCGT"));
    let (x, y) = (phi(&strand, 4, 1).unwrap(), phi(&read, 4, 1).unwrap());
    let set = SidonSet::power_sums(8, 2).unwrap();
    assert_eq!(set.moduli(), [11, 11]);
    assert_eq!(runs(&x), [0, 1, 0, 2, 0, 0, 1, 0, 0]);
    assert_eq!(runs(&y), [0, 1, 0, 1, 0, 1, 1, 0, 0]);
    assert_eq!(checksum(&x, 1, set.moduli(), set.elements()), [2, 0]);
    assert_eq!(checksum(&y, 1, set.moduli(), set.elements()), [4, 5]);
    assert_eq!(x.into_iter().filter(|&symbol| symbol != 0).collect::<Vec<_>>(), [2, 1, 3, 2, 2, 3, 1, 1]);

    let code = Code::embedded_with(4, 12, 2, 1, Some(8), None).unwrap();
    let message = code.decode(&read).unwrap();
    assert_eq!(code.encode(&message).unwrap(), strand);
    // The data symbols 2, 1, 3 are the digits 1, 0, 2.
    assert_eq!(message % 27u32, 19u32.into());
}

#[test]
fn phi_turns_each_duplication_into_a_block_of_zeros() {
    for (q, k) in (2..=4).flat_map(|q| (1..=3).map(move |k| (q, k))) {
        let (duplication, zeros) = (Channel::duplication(k).unwrap(), Channel::zero_blocks(k).unwrap());
        for word in all_words(q, 6) {
            let image = phi(&word, q, k).unwrap();
            assert_eq!(phi_inverse(&image, q, k).unwrap(), word);
            let image_of = |word: Vec<u8>| phi(&word, q, k).unwrap();
            for at in k..=7 {
                assert_eq!(duplication.insert(&word, at).ok().map(image_of), zeros.insert(&image, at).ok());
                assert_eq!(duplication.delete(&word, at).ok().map(image_of), zeros.delete(&image, at).ok());
            }
        }
    }
}

#[test]
fn phi_is_a_bijection_for_every_alphabet() {
    for q in 2..=256 {
        let top = (q - 1) as u8;
        assert_eq!(phi(&[top, top, 0, top], q, 1).unwrap(), [top, 0, 1, top]);
        assert_eq!(phi_inverse(&[top, 0, 1, top], q, 1).unwrap(), [top, top, 0, top]);
    }
}

#[test]
fn outputs_are_as_many_as_theorem_4_counts() {
    // Up to s blocks go into w + 1 runs in C(w + 1 + s, s) ways.
    let (word, channel) = ([0, 0, 1, 2, 0, 1, 0, 0, 0], Channel::zero_blocks(2).unwrap());
    assert_eq!(channel.outputs(&word, 3, Errors::Insertions).unwrap().len(), 35);
    assert_eq!(channel.outputs(&word, 3, Errors::Deletions).unwrap().len(), 4);
    assert_eq!(channel.outputs(&word, 1, Errors::Both).unwrap().len(), 1 + 4 + 2);
}
