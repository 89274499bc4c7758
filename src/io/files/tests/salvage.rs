use super::*;

/// Salvages without the `lost` blocks, checks every byte written, and returns the bytes of the files left out.
fn lost_bytes(packed: &Packed, lost: &[u32], original: &Tree) -> Option<u64> {
    let (contents, out) = (packed.open_without(lost).unwrap(), tempfile::tempdir().unwrap());
    assert!(!contents.is_verified() && contents.write_to(Vec::new(), &Resources::default()).is_err());
    extract(&contents, out.path(), false, &[]).unwrap();
    let whole = contents.entries().iter().filter(|entry| entry.whole);
    let expected: Tree =
        whole.map(|entry| (entry.path.clone().into(), original[Path::new(&entry.path)].clone())).collect();
    assert!(read_tree(out.path()) == expected);
    let sizes = contents.entries().iter().filter(|entry| !entry.whole).map(|entry| entry.size);
    (!contents.entries().is_empty()).then(|| sizes.sum())
}

fn pack_files(files: impl Iterator<Item = Vec<u8>>, compression: Compression, blocks: u32) -> (Packed, Tree) {
    let source = tempfile::tempdir().unwrap();
    for (index, bytes) in files.enumerate() {
        write_file(&source.path().join(format!("set/{index:03}")), &bytes);
    }
    let draft = draft_paths(&[source.path().join("set")], compression).unwrap();
    (Packed::new(draft, blocks, 32), read_tree(source.path()))
}

#[test]
fn a_lost_block_of_raw_frames_costs_little_more_than_its_own_bytes() {
    let (packed, original) =
        pack_files((0..100).map(|seed| random_bytes(8000, seed)), Compression::Level(1), 8);
    let own = packed.geometry.block_len() as u64;
    for block in 0..8 {
        let lost = lost_bytes(&packed, &[block], &original).unwrap();
        assert!((own - 8000..own + 48_000).contains(&lost), "block {block}: {lost} bytes");
    }
    assert_eq!(lost_bytes(&packed, &[0, 7], &original), None);
    assert_eq!(lost_bytes(&packed, &[0, 1, 2, 3, 4, 5, 6, 7], &original), None);
}

#[test]
fn a_large_raw_file_does_not_hang_on_the_block_before_it() {
    let files = [1000, 95_000, 10_000, 300_000].into_iter().map(|len| random_bytes(len, len as u64));
    let (packed, original) = pack_files(files, Compression::Off, 4);
    assert_eq!(lost_bytes(&packed, &[0], &original), Some(106_000));
    assert_eq!(lost_bytes(&packed, &[2], &original), Some(300_000));
}

#[test]
fn a_lost_block_of_compressed_frames_costs_those_frames() {
    let (packed, original) = pack_files((0..16).map(|seed| text(1 << 18, seed)), Compression::Level(1), 9);
    for (block, frames) in [(0, 1), (2, 2), (3, 1), (8, 1)] {
        assert_eq!(lost_bytes(&packed, &[block], &original), Some(frames << 20), "block {block}");
    }
}

#[test]
fn every_pattern_of_lost_tiny_blocks_gives_only_right_files() {
    let (packed, original) =
        pack_files((0..6).map(|seed| random_bytes(9 * seed, seed as u64)), Compression::Off, 6);
    let patterns = (1..64u32).map(|bits| (0..6).filter(|block| bits >> block & 1 == 1).collect::<Vec<_>>());
    assert!(patterns.filter_map(|lost| lost_bytes(&packed, &lost, &original)).count() >= 15);
}

#[test]
fn a_single_file_with_a_hole_is_listed_and_not_written() {
    let out = tempfile::tempdir().unwrap();
    let packed = Packed::new(draft_bytes(&random_bytes(3000, 1), Compression::Off), 3, 32);
    let contents = packed.open_without(&[1]).unwrap();
    assert!(matches!(contents.entries(), [only] if !only.whole && only.size == 3000));
    extract(&contents, &out.path().join("file"), false, &[]).unwrap();
    assert!(read_tree(out.path()).is_empty());
}

#[test]
fn two_damaged_copies_of_a_long_manifest_make_one() {
    let source = tempfile::tempdir().unwrap();
    for index in 0..5000 {
        write_file(&source.path().join(format!("{index:0250}")), &[index as u8; 200]);
    }
    let packed = Packed::new(draft_paths(&[source.path().to_owned()], Compression::Off).unwrap(), 35, 32);
    assert_eq!(packed.open().entries().len(), 5001);
    // Block 1 lies in the first frame of the first copy, block 33 in the second frame of the second.
    let contents = packed.open_without(&[1, 33]).unwrap();
    assert!(contents.entries() == packed.open().entries());
    assert!(packed.open_without(&[11, 33]).unwrap().entries().is_empty());
}

#[test]
fn a_large_raw_file_that_starts_late_in_a_chunk_has_its_own_frame() {
    let files = [1_017_000, 30_000, 990_000].into_iter().map(|len| random_bytes(len, len as u64));
    let (packed, original) = pack_files(files, Compression::Off, 4);
    assert_eq!(lost_bytes(&packed, &[1], &original), Some(1_047_000));
}
