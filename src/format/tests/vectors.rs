//! The worked examples of `format-spec/stream.md` and `format-spec/blocks.md`.

use super::*;

#[test]
fn standard_input_in_one_block() {
    let packed = Packed::new(draft_bytes(b"DNA", Compression::Auto), 1, 12);
    assert_eq!(
        packed.blocks,
        [hex(
            "24 00 01 00 00 03 1a 00 44 4e 41 01 eb f5 cb 00 24 07 47 85 89 11 57 73 37 e8 d3 29 00 00 00 00 8f 26 32 56"
        )]
    );
}

#[test]
fn a_compressed_frame() {
    let block = hex(
        "24 00 01 00 00 64 33 00 64 00 00 23 03 00 41 01 dd 1a 25 6e 02 90 00 c0 35 06 3c df 29 5c 0c d6 5c 46 4b 24",
    );
    let geometry = Geometry { blocks: 1, data: 1, parity: 0, payload: block.len() };
    assert!(block_is_valid(&geometry, ARCHIVE_ID, 0, &block));
    let mut out = Vec::new();
    Packed { geometry, blocks: vec![block] }.open().write_to(&mut out, &Resources::default()).unwrap();
    assert_eq!(out, [b'A'; 100]);
}
