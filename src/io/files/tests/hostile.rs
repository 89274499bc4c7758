//! Extraction of streams that no packer writes.

use super::*;
use crate::format::tests::hostile::{mutate, one_block, sample_frames};

#[test]
fn a_mutated_stream_is_refused_or_writes_what_it_lists_under_the_output() {
    let frames = sample_frames();
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(2), 0);
    for round in 0..6000 {
        let mut packed = one_block(&mutate(&frames, &mut rng));
        let mut lost = Vec::new();
        if round % 2 == 1 {
            let pointed = |piece: &[u8]| [&[rng.u8(..20), 0, 0], piece, &[0; 5]].concat();
            packed.blocks = packed.blocks[0].chunks(32).map(pointed).collect();
            packed.geometry =
                Geometry { blocks: packed.blocks.len() as u32, data: 1, parity: 0, payload: 40 };
            packed.blocks.iter_mut().for_each(|block| block.resize(40, 0));
            lost.push(rng.u32(1..packed.geometry.blocks));
        }
        let Ok(contents) = packed.open_without(&lost) else { continue };
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path().join("deep/out");
        fs::create_dir(folder.path().join("deep")).unwrap();
        // Some file systems refuse some names; nothing may land outside even then.
        let written = extract(&contents, &out, false, &[]).is_ok();
        let tree = read_tree(folder.path());
        assert!(tree.keys().all(|path| path == Path::new("deep") || path.starts_with("deep/out")));
        let listed: u64 = contents.entries().iter().filter(|entry| entry.whole).map(|entry| entry.size).sum();
        assert!(!written || tree.values().flatten().map(|bytes| bytes.len() as u64).sum::<u64>() == listed);
        accepted += 1;
    }
    assert!(accepted > 100);
}
