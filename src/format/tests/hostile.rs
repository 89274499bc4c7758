//! Streams that no packer writes, with correct CRCs and hashes so that the rules behind them are reached.

use super::*;
use crate::Error;
use crate::format::frame::{Head, Part};
use crate::format::limits::Side;
use crate::format::manifest::{Kind, Manifest};
use crate::format::varint;

/// Depth, kind, name and size.
type Row<'a> = (u64, Kind, &'a [u8], u64);

fn manifest(rows: &[Row<'_>]) -> Vec<u8> {
    let mut out = Vec::new();
    varint::write(rows.len() as u64, &mut out);
    for &(depth, kind, name, size) in rows {
        varint::write(depth << 2 | kind as u64, &mut out);
        out.push(name.len() as u8);
        out.extend_from_slice(name);
        if kind != Kind::Folder {
            varint::write(size, &mut out);
        }
    }
    out
}

fn raw(part: Part, offset: u64, bytes: &[u8]) -> Vec<u8> {
    [&Head::raw(part, offset, bytes.len() as u64).to_bytes(), bytes].concat()
}

fn compressed(offset: u64, size: u64, zstd_frames: &[u8]) -> Vec<u8> {
    let stored = zstd_frames.len() as u64 - 4;
    [&Head { part: Part::Content, compressed: true, offset, size, stored }.to_bytes(), &zstd_frames[4..]]
        .concat()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::bulk::compress(bytes, 1).unwrap()
}

fn listing(rows: &[Row<'_>]) -> Vec<u8> {
    raw(Part::Manifest, 0, &manifest(rows))
}

pub(crate) fn one_block(frames: &[u8]) -> Packed {
    let mut block = [frames, &[1], &blake3::hash(frames).as_bytes()[..16]].concat();
    block.resize((block.len() + 6).next_multiple_of(32), 0);
    Packed {
        geometry: Geometry { blocks: 1, data: block.len() as u32 / 32, parity: 0, payload: 32 },
        blocks: vec![block],
    }
}

#[track_caller]
fn assert_refused(packed: &Packed, reason: &str) {
    let error = packed.open_without(&[]).err().expect("it was accepted");
    assert!(matches!(error, Error::Damaged { .. } | Error::Limit { .. }), "{error}");
    assert!(error.to_string().contains(reason), "{error}");
}

#[test]
fn names_that_leave_their_folder_or_repeat_are_refused() {
    let file = |depth, name| (depth, Kind::File, name, 0);
    for name in [&b".."[..], b".", b"", b"/abs", b"a/../../b", b"a\0"] {
        assert_refused(&one_block(&listing(&[(0, Kind::Folder, b"d", 0), file(1, name)])), "not a plain");
        assert_refused(&one_block(&listing(&[(0, Kind::Folder, name, 0)])), "not a plain");
    }
    assert_refused(&one_block(&listing(&[file(0, b"a"), file(0, b"a")])), "repeated");
    assert_refused(&one_block(&listing(&[file(0, b"b"), file(0, b"a")])), "out of order");
    assert_refused(&one_block(&listing(&[file(0, b"a"), file(1, b"b")])), "in no folder");
    assert_refused(&one_block(&listing(&[file(1 << 30, b"a")])), "in no folder");
    assert_refused(&one_block(&listing(&[])), "malformed");
}

#[test]
fn claims_over_a_limit_are_refused_before_anything_is_allocated() {
    assert_refused(&one_block(&raw(Part::Manifest, 0, &hex("c1 84 3d"))), "files and folders is 1000001");
    assert_refused(&one_block(&listing(&[(0, Kind::File, b"", 1 << 62)])), "size of all files");
    assert_refused(&one_block(&listing(&[(0, Kind::File, b"a", 1 << 62)])), "size of all files");
    assert_refused(&one_block(&compressed(0, 1 << 40, &zstd(b"a"))), "size of a frame");
    assert_refused(&one_block(&raw(Part::Manifest, 80 << 20, b"a")), "size of the file list");
    let deep: Vec<Row<'_>> = (0..17).map(|depth| (depth, Kind::Folder, &[b'n'; 255][..], 0)).collect();
    assert_refused(&one_block(&listing(&deep)), "length of a path");

    let huge = Geometry { blocks: u32::MAX, data: 16_384, parity: 0, payload: 510 };
    let restored = Restored::new(huge, &budget());
    restored.put_block(u32::MAX - 1, &vec![0xff; huge.block_len()]).unwrap();
    assert!(restored.open().unwrap().entries().is_empty());
    let no_room = Restored::new(Geometry { blocks: 2, data: 1, parity: 0, payload: 6 }, &budget());
    assert!(no_room.put_block(0, &[0; 6]).is_err() && no_room.open().is_err());
}

#[test]
fn the_packer_meets_the_same_limits() {
    let mut manifest = Manifest::default();
    assert!(matches!(manifest.push(0, &[b'n'; 256], Kind::File, 0, Side::Pack), Err(Error::Limit { .. })));
    (0..15).for_each(|depth| manifest.push(depth, &[b'n'; 255], Kind::Folder, 0, Side::Pack).unwrap());
    let add = |i| manifest.push(15, format!("{i:05}").as_bytes(), Kind::File, 0, Side::Pack);
    assert!((0..20_000).try_for_each(add).unwrap_err().to_string().contains("length of all paths"));
}

#[test]
fn frames_must_give_exactly_the_listed_bytes() {
    let list = listing(&[(0, Kind::File, b"a", 4)]);
    let stream = |frames: &[&[u8]]| one_block(&[&list[..], &frames.concat()].concat());
    let content = |offset, bytes| raw(Part::Content, offset, bytes);
    assert!(stream(&[&content(0, b"ab"), &compressed(2, 2, &zstd(b"cd")), &list]).open().is_verified());
    assert_refused(&stream(&[&content(0, b"abc")]), "should have 4 bytes");
    assert_refused(&stream(&[&content(0, b"abcde")]), "should have 4 bytes");
    assert_refused(&stream(&[&content(1, b"bcd")]), "out of order");
    assert_refused(&stream(&[&content(0, b"ab"), &list, &content(2, b"cd")]), "out of order");
    assert_refused(&stream(&[&content(0, b"abc"), &content(2, b"cd")]), "overlap");
    assert_refused(&stream(&[&content(0, b"abcd"), &listing(&[(0, Kind::File, b"b", 4)])]), "differ");
    for frames in [zstd(b"abc"), zstd(&[0; 1 << 20]), [zstd(b"ab"), zstd(b"cd")].concat()] {
        assert_refused(&stream(&[&compressed(0, 4, &frames)]), "does not expand");
    }
    assert_refused(&one_block(&content(0, b"abcd")), "cut short");
}

#[test]
fn no_changed_bit_of_a_complete_archive_goes_unnoticed() {
    let packed = Packed::new(draft_bytes(&text(300, 1), Compression::Auto), 3, 16);
    for (block, bit) in (0..3).flat_map(|b| (0..8 * packed.geometry.piece().end).map(move |bit| (b, bit))) {
        let mut changed = packed.clone();
        changed.blocks[block][bit / 8] ^= 1 << (bit % 8);
        assert_refused(&changed, "");
    }
}

pub(crate) fn mutate(bytes: &[u8], rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..bytes.len());
        match rng.u8(..5) {
            0 => bytes[at] ^= 1 << rng.u8(..8),
            1 => bytes[at] = rng.choice(*b"\0\x01\x7f\x80\xff./").unwrap(),
            2 => bytes.insert(at, rng.u8(..)),
            3 => drop(bytes.splice(at..at, vec![0xff; rng.usize(1..10)])),
            _ => drop(bytes.remove(at)),
        }
    }
    bytes
}

const SAMPLE: [Row<'static>; 5] = [
    (0, Kind::Folder, b"d.", 0),
    (1, Kind::Folder, b"...", 0),
    (2, Kind::Executable, b".a", 150),
    (1, Kind::File, b"b", 0),
    (0, Kind::File, b"e", 53),
];

#[test]
fn a_mutated_manifest_is_refused_or_canonical() {
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..50_000 {
        let bytes = mutate(&manifest(&SAMPLE), &mut rng);
        if let Ok(Some(parsed)) = Manifest::parse(&bytes[..]) {
            assert_eq!(parsed.to_bytes(), bytes);
            assert!(
                parsed.entries.iter().flat_map(|e| e.path.split('/')).all(|n| !matches!(n, "" | "." | ".."))
            );
            accepted += 1;
        }
    }
    assert!(accepted > 1000);
}

/// The frames of a small tree, raw and compressed.
pub(crate) fn sample_frames() -> Vec<u8> {
    [listing(&SAMPLE), compressed(0, 200, &zstd(&[5; 200])), raw(Part::Content, 200, b"end")].concat()
}
