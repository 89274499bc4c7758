use strandpack::report::Cause;
use strandpack::{Error, RawRead, UnpackOptions, Unpacker};

use crate::wet_lab::*;

fn restored(unpacker: Unpacker) -> Vec<u8> {
    let mut restored = Vec::new();
    unpacker.finish().unwrap().write_to(&mut restored).unwrap();
    restored
}

#[test]
fn the_standing_rises_until_the_data_is_back_and_foretells_when() {
    let lab = Lab::with_primers(1, 10_000, PRIMERS);
    let (mut unpacker, mut standings) = (Unpacker::new(&UnpackOptions::default()).unwrap(), Vec::new());
    for read in lab.pore_reads(12.0) {
        unpacker
            .push(RawRead::new(read.to_lowercase().as_bytes()).with_qualities(&vec![14; read.len()]))
            .unwrap();
        standings.push(unpacker.standing().unwrap());
        if standings.last().unwrap().is_complete {
            break;
        }
    }
    let (last, earlier) = (standings[standings.len() - 1], standings[standings.len() * 3 / 4]);
    assert!(
        last.is_complete && last.reads == standings.len() as u64 && last.reads < 8 * lab.strands.len() as u64
    );
    assert!(standings[0].archives == 0 && (1..earlier.strands_needed).contains(&earlier.strands_found));
    assert!(earlier.reads + earlier.reads_to_go.unwrap() < 3 * last.reads, "{earlier:?} {last:?}");
    assert!(restored(unpacker) == lab.data);
}

#[test]
fn the_data_is_back_once_the_reads_to_go_have_come() {
    let lab = Lab::with_primers(1, 30_000, PRIMERS);
    let reads = lab.pore_reads(12.0);
    let (mut unpacker, mut reads) = (Unpacker::new(&UnpackOptions::default()).unwrap(), reads.iter());
    let mut standing_after = |count: usize| {
        reads.by_ref().take(count).for_each(|read| unpacker.push(RawRead::new(read.as_bytes())).unwrap());
        unpacker.standing().unwrap()
    };
    let early = standing_after(lab.strands.len() * 34 / 10);
    let to_go = early.reads_to_go.unwrap();
    assert!((1..early.reads / 4).contains(&to_go), "a try would be due anyway: {early:?}");
    assert!(standing_after(to_go as usize).is_complete);
}

#[test]
fn pairs_and_single_reads_may_come_in_any_order() {
    let lab = Lab::with_primers(2, 5000, PRIMERS);
    let mut unpacker = Unpacker::new(&UnpackOptions::default()).unwrap();
    for ([first, second], single) in lab.pairs(1.3, 96).iter().zip(lab.molecules(1.3)) {
        unpacker.push(RawRead::new(first.as_bytes()).with_mate(RawRead::new(second.as_bytes()))).unwrap();
        unpacker.push(RawRead::new(single.as_bytes())).unwrap();
    }
    assert!(restored(unpacker) == lab.data);
}

#[test]
fn wrong_qualities_are_refused_and_no_reads_are_no_archive() {
    let mut unpacker = Unpacker::new(&UnpackOptions::default()).unwrap();
    assert!(matches!(
        unpacker.push(RawRead::new(b"ACGT").with_qualities(&[30; 3])),
        Err(Error::Parameter { .. })
    ));
    assert_eq!(unpacker.standing().unwrap().reads, 0);
    assert_eq!(unpacker.finish().unwrap().report().cause, Some(Cause::NoArchive));
}
