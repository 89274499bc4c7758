use super::*;
use crate::dna::symbols::UNKNOWN;
use crate::dna::testing::{noisy, random_bases};
use crate::reader::ladder::Rung;
use crate::reader::testing::{archive, backlog, either_way};

fn scanned(reads: &[Vec<u8>]) -> Discovery {
    let mut discovery = Discovery::default();
    let mut scanner = discovery.scanner(Scan::Wide);
    reads.iter().for_each(|read| _ = scanner.scan(read, Provenance::default()));
    discovery.collect(&mut scanner);
    discovery.solve();
    discovery
}

fn lengths(discovery: &Discovery) -> Vec<usize> {
    discovery.found.iter().map(|found| found.header().unwrap().layout.shape.length).collect()
}

#[test]
fn two_exact_header_strands_give_the_archive_and_one_is_counted() {
    let (mut rng, [headers, _]) = (fastrand::Rng::with_seed(1), archive(1, 2000));
    let mut in_junk = |strand: &Vec<u8>| {
        let read = [random_bases(&mut rng, 37), strand.clone(), random_bases(&mut rng, 60)].concat();
        either_way(&mut rng, read)
    };
    let reads: Vec<_> = headers[..2].iter().map(&mut in_junk).collect();
    assert_eq!(lengths(&scanned(&reads)), [150]);
    let one = scanned(&reads[..1]);
    assert_eq!((one.found.len(), one.unsolved().exact_strands), (0, 1));
}

#[test]
fn noisy_and_masked_header_strands_are_found_by_search() {
    let (mut rng, [headers, others]) = (fastrand::Rng::with_seed(2), archive(2, 2000));
    for (errors, masked) in [(0.1, 0.0), (0.02, 0.2)] {
        let mut read = |strand: &Vec<u8>| -> Vec<u8> {
            let read = noisy(&mut rng, strand, errors);
            read.into_iter().map(|base| if rng.f64() < masked { UNKNOWN << 2 } else { base }).collect()
        };
        let reads: Vec<_> = headers.iter().cycle().take(60).chain(&others).map(&mut read).collect();
        let mut discovery = scanned(&reads);
        assert!(discovery.found.is_empty());
        discovery.search(32, Rung::SECOND, |_| false);
        assert_eq!(lengths(&discovery), [150], "{errors} errors");
    }
}

#[test]
fn backwards_reads_are_told_from_forward_ones_and_from_junk() {
    let (mut rng, [headers, _]) = (fastrand::Rng::with_seed(3), archive(3, 2000));
    let forward: Vec<_> = headers.iter().map(|strand| noisy(&mut rng, strand, 0.03)).collect();
    let backwards: Vec<Vec<u8>> = forward.iter().map(|read| read.iter().rev().copied().collect()).collect();
    let mut junk = [(); 20].map(|()| random_bases(&mut rng, 200));
    junk.iter_mut().for_each(Vec::dedup);
    assert_eq!(
        [&forward[..], &backwards, &junk].map(|reads| scanned(reads).are_backwards(32)),
        [false, true, false]
    );
}

#[test]
fn header_strands_without_their_starts_stand_out_only_among_data_strands() {
    let [headers, others] = archive(4, 2000);
    let cropped =
        |strands: &[Vec<u8>]| strands.iter().map(|strand| strand[30..].to_vec()).collect::<Vec<_>>();
    let count = |reads: &[Vec<u8>]| header_look_alikes(&backlog(&cropped(reads))).unwrap() as usize;
    let all = [&headers[..], &others].concat();
    assert_eq!([count(&all), count(&headers), count(&others)], [headers.len(), 0, 0]);
}
