use super::*;
use crate::code::Compositions;
use crate::dna::bases;
use crate::support::simd::{Cpu, Plain, with_cpu};

/// The largest payload that fits beside `guards`.
fn codec(length: usize, k: usize, t: Option<usize>, guards: usize) -> Codec {
    let shape = Shape::best(length, k, t, if k == 1 { 2 } else { MAX_CAP });
    let runs = Compositions::new(shape.weight + 1, shape.zeros(), shape.cap).unwrap();
    let layout = |pairs: usize| Layout {
        shape,
        guards,
        payload: 2 * pairs,
        slots: 1000,
        salts: 3,
        archive_id: 0x1234_5678,
    };
    Codec::new((1..250).rev().map(layout).find(|layout| layout.fits(runs.count())).unwrap()).unwrap()
}

fn encode<C: Cpu>(cpu: C, codec: &Codec, tag: (u64, u32), payload: &[u8]) -> Vec<u8> {
    let mut work = codec.workspace();
    codec.encode_on(cpu, &[((0, 0), payload), (tag, payload)], &mut work);
    work.encoded[1].to_symbols()
}

fn decode(codec: &Codec, read: &[u8]) -> Option<(u64, Vec<u8>)> {
    let (mut planes, mut work) = (Planes::default(), codec.workspace());
    planes.read(Plain, read);
    let exact = codec.decode(&planes, &mut work);
    assert!(exact.is_none() || exact == codec.decode_on(Plain, &planes, &mut work));
    let slot = exact.or_else(|| Some(codec.repair(Plain, &planes, &mut work)?.0))?;
    Some((slot, work.payload))
}

const CODES: [(usize, usize, Option<usize>); 9] = [
    (80, 1, Some(1)),
    (128, 1, Some(2)),
    (150, 1, Some(12)),
    (191, 1, None),
    (256, 2, None),
    (600, 2, Some(2)),
    (150, 32, Some(2)),
    (2000, 3, Some(3)),
    (2000, 1, Some(8)),
];

#[test]
fn messages_come_back_and_lie_in_the_tree() {
    let mut rng = fastrand::Rng::with_seed(8);
    for (length, k, t) in CODES {
        let codec = codec(length, k, t, 9);
        let tree = codec.tree();
        for _ in 0..20 {
            let payload: Vec<u8> = (0..codec.layout().payload).map(|_| rng.u8(..)).collect();
            let tag = (rng.u64(..1000), rng.u32(..3));
            let strand = encode(Plain, &codec, tag, &payload);
            assert_eq!(with_cpu!(|cpu| encode(cpu, &codec, tag, &payload)), strand);
            assert_eq!(decode(&codec, &strand), Some((tag.0, payload)));
            let mut node = tree.root();
            for (position, &base) in strand.iter().enumerate() {
                assert!(tree.branches(&node, position).guarded[usize::from(base)] > 0.0);
                node = tree.child(&node, position, base);
            }
        }
    }
}

#[test]
fn every_pair_of_duplications_and_removals_is_undone() {
    let changes = |strand: &[u8]| {
        let duplicated = (0..strand.len()).map(|at| [&strand[..=at], &strand[at..]].concat());
        let repeats = (1..strand.len()).filter(|&at| strand[at] == strand[at - 1]);
        duplicated.chain(repeats.map(|at| [&strand[..at], &strand[at + 1..]].concat())).collect::<Vec<_>>()
    };
    let codec = codec(80, 1, Some(2), 6);
    let payload = vec![7; codec.layout().payload];
    for read in changes(&encode(Plain, &codec, (5, 0), &payload)).iter().flat_map(|once| changes(once)) {
        assert_eq!(decode(&codec, &read), Some((5, payload.clone())));
    }
}

#[test]
fn the_class_alone_catches_substitutions() {
    let codec = codec(150, 1, Some(2), 0);
    let strand = encode(Plain, &codec, (0, 0), &vec![0; codec.layout().payload]);
    let (mut planes, mut work) = (Planes::default(), codec.workspace());
    for (at, change) in (0..150).flat_map(|at| (1..4).map(move |change| (at, change))) {
        let mut read = strand.clone();
        read[at] ^= change;
        planes.read(Plain, &read);
        assert_eq!(codec.decode(&planes, &mut work), None);
    }
}

#[test]
fn repeats_are_cut_out_of_reads() {
    let mut out = Vec::new();
    remove_blocks(&[0, 1, 2, 1, 2, 1, 2, 3, 3], 2, usize::MAX, &mut out);
    assert_eq!(out, [0, 1, 2, 3, 3]);
    remove_blocks(&[0, 1, 2, 1, 2, 1, 2, 3, 3], 2, 1, &mut out);
    assert_eq!(out, [0, 1, 2, 1, 2, 3, 3]);
}

/// The examples of `format-spec/strands.md` and `format-spec/header.md`.
#[test]
fn the_specification_has_the_right_strands() {
    let letters = |strand: &[u8]| String::from_utf8(bases::to_letters(strand)).unwrap();
    let shape = Shape { length: 80, k: 1, t: Some(2), cap: 2, weight: 61 };
    let layout = Layout { shape, guards: 6, payload: 14, slots: 10, salts: 3, archive_id: 0x1234_5678 };
    let strand = letters(&encode(Plain, &Codec::new(layout).unwrap(), (7, 1), b"DNA lasts ages"));
    assert!(include_str!("../../../format-spec/strands.md").contains(&strand), "{strand}");

    let geometry = crate::format::Geometry { blocks: 1, data: 6, parity: 4, payload: 14 };
    let archive = crate::format::header::Header::new(layout, geometry);
    let strand = letters(&header::encode(&header::tree(1), &archive.to_record(), archive.tag(), 100, 80));
    assert!(include_str!("../../../format-spec/header.md").contains(&strand), "{strand}");
}
