use super::decoder::{Decoder, Tactics, TaskOutput};
use crate::dna::testing::random_bases;
use crate::reader::archive::Archive;
use crate::reader::input::{Entry, Fate, SEAM};
use crate::reader::learn::{Anchor, FlankSets};
use crate::reader::state::State;
use crate::reader::testing::{budget, either_way, header, settings, strand};
use crate::support::simd::Plain;

/// An archive that is open, with a primer at each end of its strands, and eight of those strands.
fn prepared(rng: &mut fastrand::Rng) -> (State, [Vec<u8>; 2], Vec<Vec<u8>>) {
    let (mut state, primers) = (State::new(settings(), &budget()), [(); 2].map(|()| random_bases(rng, 20)));
    let archive = Archive::open(0, header(1), &settings(), &budget()).unwrap();
    let strands: Vec<_> = (0..8).map(|slot| strand(rng, &archive.codec, slot)).collect();
    state.learner.open(0, 150);
    for strand in &strands {
        state.learner.add(0, Anchor::exact(&[&primers[0][..], strand, &primers[1]].concat(), 20..170, false));
    }
    state.learner.learn();
    (state.archives, state.flanks) = (vec![Some(archive)], FlankSets::of(state.learner.flanks(), 1));
    state.unresolved.restart(150).unwrap();
    (state, primers, strands)
}

/// The slots that a read votes for, its fate, and the inserts that it leaves to clustering.
fn decoded(state: &State, read: &[u8], fate: Fate) -> (Vec<u16>, Fate, u64) {
    let mut output = TaskOutput { cuts: state.unresolved.cuts(), ..TaskOutput::default() };
    let tactics = Tactics { keeps_known: false, edge_credit: 64, undoing_credit: 8000 };
    let fate = Decoder::new(state, tactics, &mut output).take(
        Plain,
        read,
        &Entry { records: 1, fate, ..Entry::default() },
        0,
    );
    let mut slots: Vec<u16> = output.finds.votes.votes.iter().map(|vote| vote.index).collect();
    slots.sort_unstable();
    (slots, fate, output.undecoded)
}

#[test]
fn an_exact_strand_is_decoded_however_it_lies_in_its_read() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (state, [front, back], strands) = prepared(&mut rng);
    let (junk, strand) = (random_bases(&mut rng, 33), &strands[3][..]);
    let lengthened = [&strand[..=70], &strand[70..]].concat();
    let duplicated = [&strand[..90], &strand[71..]].concat();
    for read in [
        strand.to_vec(),
        [&front, strand, &back].concat(),
        [&junk[..], &front, strand, &back, &junk[..7]].concat(),
        [&junk, strand, &junk].concat(),
        [front.clone(), lengthened, back.clone()].concat(),
        [front.clone(), duplicated, back.clone()].concat(),
    ] {
        let (slots, fate, undecoded) = decoded(&state, &either_way(&mut rng, read), Fate::empty());
        assert!(slots == [3] && fate.contains(Fate::COUNTED) && undecoded == 0, "{slots:?}, {fate:?}");
    }
}

#[test]
fn a_read_may_hold_several_strands_or_two_mates() {
    let mut rng = fastrand::Rng::with_seed(2);
    let (state, [front, back], strands) = prepared(&mut rng);
    let molecule = |slot: usize| [&front[..], &strands[slot], &back].concat();
    let joined: Vec<u8> =
        [1, 2, 5].into_iter().flat_map(|slot| either_way(&mut rng, molecule(slot))).collect();
    assert_eq!(decoded(&state, &joined, Fate::empty()).0, [1, 2, 5]);
    let mates = [&molecule(4)[..99], &SEAM, &molecule(4)[91..]].concat();
    assert_eq!(decoded(&state, &mates, Fate::JOINED).0, [4]);
}

#[test]
fn a_noisy_strand_is_left_to_clustering_and_a_fragment_or_junk_to_contigs() {
    let mut rng = fastrand::Rng::with_seed(3);
    let (state, [front, back], strands) = prepared(&mut rng);
    let mut noisy = [&front[..], &strands[0], &back].concat();
    [50, 90, 130].into_iter().for_each(|at| noisy[at] ^= 2);
    assert_eq!(decoded(&state, &noisy, Fate::empty()), (vec![], Fate::WHOLE, 1));
    for read in [noisy[..100].to_vec(), random_bases(&mut rng, 190)] {
        assert_eq!(decoded(&state, &read, Fate::empty()), (vec![], Fate::empty(), 0));
    }
}
