//! The paper's definitions written out with no cleverness, to compare the library against.

use std::collections::BTreeMap;

use strandpack::Error;
use strandpack::code::{BigUint, Channel, Code, Errors};

pub type Word = Vec<u8>;

/// q = 2, 3, 4 with k = 1, 2, 3 and t = 1, 2, 3.
pub fn small_parameters() -> impl Iterator<Item = (usize, usize, usize)> {
    (2..=4).flat_map(|q| (1..=3).flat_map(move |k| (1..=3).map(move |t| (q, k, t))))
}

pub fn all_words(q: usize, n: usize) -> impl Iterator<Item = Word> {
    (0..q.pow(n as u32)).map(move |number| (0..n).map(|at| (number / q.pow(at as u32) % q) as u8).collect())
}

pub fn words_of_weight(q: usize, n: usize, w: usize) -> Vec<Word> {
    if w > n {
        return Vec::new();
    }
    if w == 0 {
        return vec![vec![0; n]];
    }
    let ending_in = |last: usize| {
        let starts = words_of_weight(q, n - 1, w - usize::from(last > 0));
        starts.into_iter().map(move |start| [start, vec![last as u8]].concat())
    };
    (0..q).flat_map(ending_in).collect()
}

pub fn runs(word: &[u8]) -> Vec<usize> {
    word.split(|&symbol| symbol != 0).map(<[u8]>::len).collect()
}

/// Σ ⌊r_i / k⌋ b_i.
pub fn checksum(word: &[u8], k: usize, moduli: &[u64], elements: &[Vec<u64>]) -> Vec<u64> {
    let runs = runs(word);
    let component =
        |j: usize| runs[1..].iter().zip(elements).map(|(run, b)| (run / k) as u64 * b[j]).sum::<u64>();
    (0..moduli.len()).map(|j| component(j) % moduli[j]).collect()
}

/// Theorem 2's code for every b that has a word.
pub fn classes(
    q: usize,
    n: usize,
    k: usize,
    moduli: &[u64],
    elements: &[Vec<u64>],
) -> BTreeMap<Vec<u64>, Vec<Word>> {
    let mut classes = BTreeMap::<_, Vec<_>>::new();
    for word in words_of_weight(q, n, elements.len()) {
        classes.entry(checksum(&word, k, moduli, elements)).or_default().push(word);
    }
    classes
}

pub fn binomial(n: usize, chosen: usize) -> BigUint {
    (0..chosen).fold(1u32.into(), |product: BigUint, taken| product * (n - taken) / (taken + 1))
}

pub fn codewords(code: &Code) -> Vec<Word> {
    let size = usize::try_from(code.size()).unwrap();
    (0..size).map(|message| code.encode(&message.into()).unwrap()).collect()
}

/// Every codeword decodes after every pattern of up to t errors.
pub fn assert_decodes_every_pattern(code: &Code, t: usize, k: usize) {
    let channel = Channel::duplication(k).unwrap();
    for (message, codeword) in codewords(code).iter().enumerate() {
        for received in channel.outputs(codeword, t, Errors::Both).unwrap() {
            assert_eq!(code.decode(&received).ok(), Some(message.into()), "{code:?}, t = {t}: {received:?}");
        }
    }
}

/// The first, the last and some random messages come back through t random errors.
pub fn assert_decodes_random_patterns(code: &Code, t: usize, k: usize) {
    let (mut rng, channel) = (fastrand::Rng::with_seed(5), Channel::duplication(k).unwrap());
    let limbs = code.size().bits() / 32 + 2;
    let mut messages = vec![BigUint::ZERO, code.size() - 1u32];
    messages.extend((0..4).map(|_| BigUint::new((0..limbs).map(|_| rng.u32(..)).collect()) % code.size()));
    for message in messages {
        let codeword = code.encode(&message).unwrap();
        for removals in 0..=t.min(4) {
            match channel.transmit(&codeword, t - removals, removals, rng.u64(..)) {
                Ok(received) => assert_eq!(code.decode(&received).unwrap(), message, "{removals} of {t}"),
                Err(error) => assert!(matches!(error, Error::Parameter { name: "deletions", .. })),
            }
        }
    }
}
