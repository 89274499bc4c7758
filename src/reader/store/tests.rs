use super::votes::HeldVote;
use super::*;
use crate::format::parity::ParityEncoder;
use crate::format::{Geometry, sealed_block};
use crate::reader::testing::header;
use crate::support::scratch::Budget;

/// The payloads of every strand of an archive of two blocks.
fn payloads(geometry: &Geometry) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let strands = |block: u32| {
        let (data, mut parity) = (sealed_block(geometry, 7, block, || rng.u8(..)), [Vec::new()]);
        ParityEncoder::new(geometry).encode(&[&data], &mut parity);
        [&data[..], &parity[0]].concat().chunks(geometry.payload).map(<[u8]>::to_vec).collect::<Vec<_>>()
    };
    (0..2).flat_map(strands).collect()
}

fn vote(store: &mut Store, slot: usize, payload: &[u8], weight: u8) {
    let mut votes = Votes::default();
    votes.push(
        0,
        &header(2).geometry,
        slot as u64,
        payload,
        Ballot { weight, reads: 1, way: Way::Exact, salt: slot as u16 },
    );
    store.add(&votes.votes, &votes.payloads).unwrap();
}

#[test]
fn blocks_are_solved_from_any_strands_enough_in_memory_and_from_a_log() {
    for memory in [0, 1 << 24] {
        let (mut store, payloads) =
            (Store::new(header(2), true, &Budget::new(memory)), payloads(&header(2).geometry));
        assert_eq!(store.lacking(), 40);
        (8..30).chain(41..60).for_each(|slot| vote(&mut store, slot, &payloads[slot], 20));
        vote(&mut store, 3, &payloads[4], 5);
        store.solve_due().unwrap();
        assert_eq!((store.is_complete(), store.lacking()), (false, 1));

        vote(&mut store, 30, &payloads[30], 20);
        store.settle(true).unwrap();
        let blocks = store.summaries().unwrap();
        assert!(
            store.is_complete() && [blocks[0].found(), blocks[0].wrong, blocks[1].found()] == [22, 1, 20]
        );
        let (notes, made_again) = store.strands(0).unwrap();
        let told = |index: usize| (notes[index].way(), notes[index].is_wrong(), notes[index].salt);
        assert_eq!([2, 3, 8].map(told), [(None, false, 0), (None, true, 0), (Some(Way::Exact), false, 8)]);
        assert_eq!(made_again, payloads[..30].concat());
    }
}

#[test]
fn the_heavier_side_of_a_vote_wins_in_any_order() {
    let payloads = payloads(&header(2).geometry);
    for order in [[0, 1, 0], [1, 0, 0], [0, 0, 1]] {
        let mut store = Store::new(header(2), false, &Budget::new(1 << 24));
        order.into_iter().for_each(|claimed| vote(&mut store, 0, &payloads[claimed], 10 + 5 * claimed as u8));
        (1..20).for_each(|slot| vote(&mut store, slot, &payloads[slot], 20));
        store.solve_due().unwrap();
        assert!(store.summaries().unwrap()[0].is_solved, "{order:?}");
    }
}

#[test]
fn the_later_vote_wins_a_tie() {
    let payloads = payloads(&header(2).geometry);
    let mut store = Store::new(header(2), false, &Budget::new(1 << 24));
    vote(&mut store, 0, &payloads[1], 5);
    (0..20).for_each(|slot| vote(&mut store, slot, &payloads[slot], 5));
    store.solve_due().unwrap();
    assert!(store.summaries().unwrap()[0].is_solved);
}

#[test]
fn a_candidate_gains_from_a_free_slot_and_loses_in_a_taken_one_wherever_the_votes_are_kept() {
    let (geometry, payloads) = (header(2).geometry, payloads(&header(2).geometry));
    for memory in [0, 1 << 24] {
        let mut store = Store::new(header(2), false, &Budget::new(memory));
        let half = (geometry.data + geometry.parity) as usize / 2;
        (0..half).chain(2..half).for_each(|slot| vote(&mut store, slot, &payloads[slot], 4));
        let nats = |slot: usize, claimed: usize| store.nats_for(slot as u64, &payloads[claimed]);
        let ln_2 = std::f64::consts::LN_2;
        assert!((nats(half, half) - ln_2).abs() < 1e-9 && (nats(0, 1) - (ln_2 - 4.0)).abs() < 1e-9);
        assert_eq!((nats(0, 0), nats(2 * half, 0), store.lacking()), (nats(half, half), 0.0, 25));
    }
}

#[test]
fn of_two_orientations_the_one_that_claims_a_free_slot_is_taken() {
    let (geometry, mut store) = (header(2).geometry, Store::new(header(2), false, &Budget::new(1 << 24)));
    let (payloads, mut votes) = (payloads(&geometry), Votes::default());
    for (slot, claimed) in [(5, 9), (0, 0)] {
        votes.push(
            0,
            &geometry,
            slot,
            &payloads[claimed],
            Ballot { weight: 8, reads: 1, way: Way::Exact, salt: 0 },
        );
    }
    votes.make_ambiguous(&geometry);
    let readings: [HeldVote; 2] = votes.ambiguous.remove(0);
    store.add_ambiguous(readings);
    (1..20).for_each(|slot| vote(&mut store, slot, &payloads[slot], 8));
    store.settle(false).unwrap();
    assert!(votes.votes.is_empty() && store.summaries().unwrap()[0].is_solved);
}
