use super::*;
use crate::dna::bases::{reverse_complement, to_letters};
use crate::dna::testing::{noisy, random_bases};
use crate::lab::channel::Kind;
use crate::reader::testing::{budget, either_way};
use crate::reader::{Chunk, Sink};

fn designs_of(sequences: &[Vec<u8>]) -> Designs {
    let mut designs = Designs::new(&budget());
    sequences.iter().for_each(|sequence| designs.push(sequence).unwrap());
    designs
}

fn chunk_of(batches: [&[Vec<u8>]; 2]) -> Chunk {
    let mut chunk = Chunk { is_in_step: !batches[1].is_empty(), ..Chunk::default() };
    for (batch, reads) in chunk.batches.iter_mut().zip(batches) {
        reads.iter().for_each(|read| batch.push(&to_letters(read), &[]));
    }
    chunk
}

fn mapped(sequences: &[Vec<u8>], batches: [&[Vec<u8>]; 2]) -> Mapped {
    let designs = designs_of(sequences);
    let mut pass = Pass::new(&designs, std::iter::once(0..designs.len()).collect(), true, &budget()).unwrap();
    pass.decode(&[chunk_of(batches)]);
    pass.absorb(false).unwrap();
    pass.finish()
}

/// 100 designs of 110 bases between common primers.
fn pool(rng: &mut fastrand::Rng) -> Vec<Vec<u8>> {
    let primers = random_bases(rng, 40);
    (0..100).map(|_| [&primers[..20], &random_bases(rng, 110), &primers[20..]].concat()).collect()
}

fn error_rate(mapped: &Mapped) -> f64 {
    let errors = mapped.tallies[0].error_rates().unwrap();
    errors.substitution + errors.insertion + errors.deletion
}

#[test]
fn reads_find_their_designs_and_their_errors_up_to_a_quarter_of_the_bases() {
    let mut rng = fastrand::Rng::with_seed(1);
    let designs = pool(&mut rng);
    for (rate, least_found, least_share) in
        [(0.0, 500, 1.0), (0.01, 500, 0.93), (0.08, 500, 0.93), (0.25, 490, 0.93)]
    {
        let mut read = |number: usize| {
            let read = [
                random_bases(&mut rng, 30),
                noisy(&mut rng, &designs[number % 100], rate),
                random_bases(&mut rng, 25),
            ]
            .concat();
            either_way(&mut rng, read)
        };
        let found = mapped(&designs, [&(0..500).map(&mut read).collect::<Vec<_>>(), &[]]);
        assert!(
            found.tallies[0].records >= least_found
                && found.counts.iter().all(|&[molecules, _]| molecules <= 5),
            "{rate}"
        );
        assert!(
            (least_share * rate..=1.1 * rate).contains(&error_rate(&found)),
            "{rate}: {}",
            error_rate(&found)
        );
    }
}

#[test]
fn foreign_reads_and_primer_dimers_are_of_no_design() {
    let mut rng = fastrand::Rng::with_seed(2);
    let designs = pool(&mut rng);
    let read = |number: usize| {
        [&designs[0][..20], &random_bases(&mut rng, number % 200), &designs[0][130..]].concat()
    };
    assert_eq!(mapped(&designs, [&(0..1000).map(read).collect::<Vec<_>>(), &[]]).tallies[0].molecules, 0);
}

#[test]
fn the_junk_beyond_a_fragment_is_no_error() {
    let mut rng = fastrand::Rng::with_seed(3);
    let designs = pool(&mut rng);
    let fragment = |number: usize| {
        [&designs[number % 100][rng.usize(..60)..rng.usize(110..=150)], &random_bases(&mut rng, 40)].concat()
    };
    let found = mapped(&designs, [&(0..1000).map(fragment).collect::<Vec<_>>(), &[]]);
    assert!(found.tallies[0].records == 1000 && error_rate(&found) < 0.0002, "{}", error_rate(&found));
}

#[test]
fn a_read_may_hold_several_designs_or_be_written_backwards_and_a_pair_is_one_molecule() {
    let designs = pool(&mut fastrand::Rng::with_seed(4));
    let joined = [designs[3].clone(), reverse_complement(&designs[7]), designs[3].clone()].concat();
    let found = mapped(&designs, [&[joined], &[]]);
    assert_eq!((found.tallies[0].records, found.counts[3][0], found.counts[7][0]), (1, 2, 1));

    let backwards: Vec<Vec<u8>> =
        designs.iter().map(|design| design.iter().rev().copied().collect()).collect();
    assert_eq!(mapped(&designs, [&backwards, &[]]).tallies[0].whole, 100);

    let firsts: Vec<_> = designs.iter().map(|design| design[..90].to_vec()).collect();
    let seconds: Vec<_> = designs.iter().map(|design| reverse_complement(&design[60..])).collect();
    let tally = &mapped(&designs, [&firsts, &seconds]).tallies[0];
    assert_eq!(
        [tally.records, tally.molecules, tally.paired, tally.whole, tally.bases()],
        [200, 100, 100, 100, 15_000]
    );
}

#[test]
fn one_error_is_one_event_in_either_direction_and_a_long_deletion_is_bridged() {
    let mut designs = pool(&mut fastrand::Rng::with_seed(5));
    designs[0][59..66].copy_from_slice(&[1, 0, 0, 0, 0, 0, 2]);
    let without =
        |span: std::ops::Range<usize>| [&designs[0][..span.start], &designs[0][span.end..]].concat();
    let longer = [&designs[0][..63], &designs[0][62..]].concat();
    let reads = [
        without(62..63),
        reverse_complement(&without(64..65)),
        reverse_complement(&longer),
        without(70..105),
    ];
    let found = mapped(&designs, [&reads, &[]]);
    let traces = &found.sample.as_ref().unwrap().sampled[0].traces;
    let events =
        |read: usize| traces[read].events.iter().map(|event| (event.at, event.kind)).collect::<Vec<_>>();
    assert_eq!([0, 1, 2].map(events), [[(60, Kind::Deletion)], [(60, Kind::Deletion)], [(60, Kind::Repeat)]]);
    assert!(
        events(3).len() == 35 && events(3).iter().all(|&(_, kind)| kind == Kind::Deletion),
        "{:?}",
        events(3)
    );
}

#[test]
fn half_a_design_is_a_by_product_among_whole_reads_and_a_fragment_among_its_like() {
    let designs = pool(&mut fastrand::Rng::with_seed(7));
    for (halves, assigned) in [(1, 200), (20, 220)] {
        let halves: Vec<Vec<u8>> = designs[..halves].iter().map(|design| design[..75].to_vec()).collect();
        assert_eq!(
            mapped(&designs, [&[&designs[..], &designs, &halves].concat(), &[]]).tallies[0].records,
            assigned
        );
    }
}

#[test]
fn near_identical_designs_are_noticed_and_told_apart_by_exact_reads() {
    let mut designs = pool(&mut fastrand::Rng::with_seed(6));
    let twins = |sequences: &[Vec<u8>]| {
        Pass::new(&designs_of(sequences), Vec::new(), false, &budget()).unwrap().twins()
    };
    assert_eq!(twins(&designs), 0.0);
    designs[1] = designs[0].clone();
    designs[1][100] ^= 1;
    let found = mapped(&designs, [&designs, &[]]);
    assert!(
        twins(&designs) == 0.02
            && error_rate(&found) == 0.0
            && found.counts.iter().all(|&counts| counts == [1, 1])
    );
}

#[test]
fn a_tape_gives_back_the_reads_with_their_names_and_their_n() {
    struct Keeper(Vec<(Vec<u8>, u64)>);
    impl Sink for Keeper {
        fn add_inputs(&mut self, _: &[impl AsRef<str>]) -> usize {
            0
        }
        fn decode(&mut self, chunks: &[Chunk]) {
            for batch in chunks.iter().flat_map(|chunk| &chunk.batches) {
                self.0.extend(
                    (0..batch.len()).map(|index| (batch.get(index).bases.to_vec(), batch.name(index))),
                );
            }
        }
        fn absorb(&mut self, _: bool) -> crate::Result<()> {
            Ok(())
        }
        fn is_done(&self) -> bool {
            false
        }
    }
    let (mut chunk, mut again) = (Chunk::default(), Keeper(Vec::new()));
    for (read, name) in ["ACGTN", "", "NT", "G"].into_iter().zip(0..) {
        chunk.batches[name as usize / 3].push_named(read.as_bytes(), &[], name);
    }
    let mut taping =
        Taping::new(Keeper(Vec::new()), Some(Tape::new(&crate::support::scratch::Budget::new(0))));
    taping.decode(&[chunk]);
    taping.tape.unwrap().play(&mut again, &crate::Resources::default()).unwrap();
    assert!(again.0.len() == 4 && again.0 == taping.sink.0);
}

#[test]
fn a_long_read_of_designs_that_share_their_parts_gives_each_of_them() {
    let mut rng = fastrand::Rng::with_seed(9);
    let [fronts, backs] = [(); 2].map(|()| [(); 10].map(|()| random_bases(&mut rng, 70)));
    let designs: Vec<_> =
        (0..100).map(|design| [&fronts[design / 10][..], &backs[design % 10]].concat()).collect();
    let spaced = |design: &Vec<u8>| [design.clone(), random_bases(&mut rng, 200)].concat();
    let read: Vec<u8> = designs.iter().cycle().take(400).flat_map(spaced).collect();
    let found = mapped(&designs, [&[read], &[]]);
    assert_eq!((found.tallies[0].records, found.tallies[0].molecules), (1, 400));
}
