//! The targets for what strands hold: headers, manifests, single strands and whole archives.

use std::sync::LazyLock;

use crate::dna::bases;
use crate::format::header::{Header, Reading, record_of};
use crate::format::strand::{Codec, Layout, Planes, Shape, header as header_strand};
use crate::format::{Geometry, Restored};
use crate::io::files::{Destination, extract};
use crate::support::scratch::Budget;
use crate::support::simd::Plain;
use crate::{Format, PackOptions, Recovery, Resources, UnpackOptions};

/// A header with a right checksum and any fields is refused, or describes a code that works.
pub fn header(data: &[u8]) {
    let mut bytes = data.iter().copied().chain(std::iter::repeat(0));
    let mut number =
        |count: usize| bytes.by_ref().take(count).fold(0, |sum, byte| sum << 8 | u64::from(byte));
    // Zeros stand for an ordinary header, so that short inputs get far.
    let usual = [1, 7, 150, 2, 2, 116, 12, 10, 3, 1, 2, 1];
    let k = 1 + number(1) as usize % 32;
    let record = record_of(std::array::from_fn(|field| {
        usual[field] ^ number([1, 1, 2, 1, 1, 2, 2, 1, 2, 4, 2, 2][field])
    }));
    let Some(Reading::Archive(header)) = Header::from_record(&record, k) else { return };
    assert_eq!(header.to_record(), record);
    let (codec, layout) = (Codec::new(header.layout).expect("a possible header has a code"), header.layout);
    let payload: Vec<u8> = (0..layout.payload).map(|_| number(1) as u8).collect();
    let (mut work, slot) = (codec.workspace(), layout.slots - 1);
    let strand = codec.encode(&[((slot, layout.salts - 1), &payload)], &mut work)[0].clone();
    assert_eq!((codec.decode(&strand, &mut work), work.payload), (Some(slot), payload));

    let tree = header_strand::tree(k);
    let strands =
        (0..8).map(|seed| header_strand::encode(&tree, &record, header.tag(), seed, layout.shape.length));
    let strands: Vec<_> =
        strands.chain([strand.to_symbols()]).map(|strand| bases::to_letters(&strand)).collect();
    if let Ok(recovery) = Recovery::from_reader(&strands.join(&b'\n')[..], &UnpackOptions::default()) {
        assert!(recovery.verify().is_err());
    }
}

/// Any stream of frames and manifest is refused, or unpacks inside its folder. One block is always missing, as
/// the hash would otherwise stop every input.
pub fn manifest(data: &[u8]) {
    let Some((&shape, data)) = data.split_first() else { return };
    let (blocks, lost) = (4, u32::from(shape >> 6));
    let geometry = Geometry { blocks, data: u32::from(shape & 63) + 1, parity: 0, payload: 16 };
    let restored = Restored::new(geometry, &Budget::new(1 << 24));
    let mut bytes = data.iter().copied().chain(std::iter::repeat(0));
    for block in (0..blocks).filter(|&block| block != lost) {
        let bytes: Vec<u8> = bytes.by_ref().take(geometry.block_len()).collect();
        restored.put_block(block, &bytes).expect("the block has the right size");
    }
    let Ok(contents) = restored.open() else { return };
    assert!(!contents.is_verified());
    if contents.entries().iter().any(|entry| entry.whole) {
        let outer = tempfile::tempdir().expect("a scratch folder");
        let destination = Destination { out: &outer.path().join("out"), force: false, inputs: &[] };
        let _ = extract(&contents, destination, &Resources::default());
        assert!(
            outer.path().read_dir().expect("it exists").flatten().all(|entry| entry.file_name() == "out")
        );
    }
}

/// Up to t duplications are undone, and no other read upsets the decoder.
pub fn strand(data: &[u8]) {
    static CODECS: LazyLock<[Codec; 6]> = LazyLock::new(|| {
        [
            (80, 1, Some(1)),
            (150, 1, Some(2)),
            (128, 1, Some(8)),
            (191, 2, None),
            (600, 2, Some(3)),
            (100, 32, None),
        ]
        .map(|(length, k, t)| {
            let shape = Shape::best(length, k, t, 2);
            let layout = Layout { shape, guards: 4, payload: 0, slots: 9, salts: 1, archive_id: 1 };
            let mut codecs = (1..80).rev().map(|pairs| Codec::new(Layout { payload: 2 * pairs, ..layout }));
            codecs.find_map(Result::ok).expect("some payload fits")
        })
    });
    let [choice, seed, edits @ ..] = data else { return };
    let codec = &CODECS[usize::from(*choice) % CODECS.len()];
    let (shape, mut work) = (codec.layout().shape, codec.workspace());
    let payload = vec![*seed; codec.layout().payload];
    let mut read = codec.encode(&[((5, 0), &payload)], &mut work)[0].to_symbols();
    let edits = edits.as_chunks().0;
    let only_duplications =
        edits.iter().filter(|&&edit| apply(edit, &mut read, shape.k, [0, 1, 2, 3])).count() == edits.len();
    let mut planes = Planes::default();
    planes.read(Plain, &read);
    let slot = codec.decode(&planes, &mut work).or_else(|| Some(codec.repair(Plain, &planes, &mut work)?.0));
    if only_duplications && shape.t.is_none_or(|t| edits.len() <= t) {
        assert_eq!((slot, work.payload), (Some(5), payload));
    }
}

/// However the reads of an archive are edited, the answer is the right bytes or an error.
pub fn unpack(data: &[u8]) {
    const BYTES: &[u8] = b"Strands outlive the programs that wrote them.";
    static LISTS: LazyLock<[(usize, Vec<u8>); 3]> = LazyLock::new(|| {
        [(1, None), (1, "truseq".parse().ok()), (9, "truseq".parse().ok())].map(|(k, primers)| {
            let (options, mut list) =
                (PackOptions { k, primers, format: Format::Txt, ..Default::default() }, Vec::new());
            crate::pack(BYTES, &mut list, &options).expect("the options are valid");
            (k, list)
        })
    });
    let Some((&choice, edits)) = data.split_first() else { return };
    let (k, mut text) = LISTS[usize::from(choice) % LISTS.len()].clone();
    for &edit in edits.as_chunks().0 {
        apply(edit, &mut text, k, *b"AGN\n");
    }
    let mut restored = Vec::new();
    let is_restored = crate::unpack(&text[..], &mut restored, &UnpackOptions::default()).is_ok();
    assert_eq!(restored, if is_restored { BYTES } else { b"" });
}

/// Makes one edit of a kind and at a place that the bytes choose. True if it was a duplication of length k.
fn apply([kind, high, low]: [u8; 3], text: &mut Vec<u8>, k: usize, symbols: [u8; 4]) -> bool {
    if text.len() < k {
        return false;
    }
    let at = usize::from(u16::from_be_bytes([high, low])) % (text.len() + 1 - k);
    let (symbol, size) = (symbols[usize::from(kind / 8 % 4)], usize::from(kind / 8) * usize::from(kind / 8));
    match kind % 8 {
        0..=2 => drop(text.splice(at..at, text[at..at + k].to_vec())),
        3 => drop(text.drain(at..at + k)),
        4 => text[at] = symbol,
        5 => text.insert(at, symbol),
        6 => drop(text.drain(at..(at + size).min(text.len()))),
        _ => text.extend_from_within(at..(at + size).min(text.len())),
    }
    kind % 8 <= 2
}
