//! Lemma 1: correcting insertions, deletions, and both are the same property.

use std::collections::{BTreeSet, HashMap};

use strandpack::code::{Channel, Errors};

use crate::brute_force::{Word, small_parameters, words_of_weight};

/// The pairs of `words` that share an output.
fn confusable_pairs(words: &[Word], channel: Channel, t: usize, errors: Errors) -> BTreeSet<(usize, usize)> {
    let (mut sources, mut pairs) = (HashMap::<Word, Vec<usize>>::new(), BTreeSet::new());
    for (index, word) in words.iter().enumerate() {
        for output in channel.outputs(word, t, errors).unwrap() {
            let earlier = sources.entry(output).or_default();
            pairs.extend(earlier.iter().map(|&other| (other, index)));
            earlier.push(index);
        }
    }
    pairs
}

/// A code fails exactly when two of its words are confusable, so equal pairs settle every code at once.
#[test]
fn the_same_pairs_are_confusable_under_all_three_kinds_of_error() {
    for (q, k, t) in small_parameters() {
        // Long enough for t + 1 blocks to move, so that some pairs are just out of reach.
        let n = k * (t + 1) + 2;
        let heaviest = if q.pow(n as u32) <= 256 { n } else { 2 };
        let words: Vec<Word> = (0..=heaviest).flat_map(|w| words_of_weight(q, n, w)).collect();
        let channel = Channel::zero_blocks(k).unwrap();
        let pairs = confusable_pairs(&words, channel, t, Errors::Insertions);
        assert_eq!(pairs, confusable_pairs(&words, channel, t, Errors::Deletions), "{q} {k} {t}");
        assert_eq!(pairs, confusable_pairs(&words, channel, t, Errors::Both), "{q} {k} {t}");
        assert!(pairs.len() > confusable_pairs(&words, channel, t - 1, Errors::Deletions).len());
        assert!(pairs.len() < confusable_pairs(&words, channel, t + 1, Errors::Deletions).len());
    }
}
