//! What the targets in `.fuzz/` run. Each function takes any bytes, and panics only on a bug.

use std::sync::LazyLock;

use crate::archive::header::{Header, Reading, record_of};
use crate::archive::{Geometry, Restored};
use crate::files::{Destination, extract};
use crate::primers::EarlierPools;
use crate::scratch::Budget;
use crate::seqio::{Batch, ReadFile};
use crate::simd::Plain;
use crate::strand::{Codec, Layout, Planes, Shape, bases, header as header_strand};
use crate::{Channel, Format, PackOptions, Recovery, Resources, SimulateOptions, UnpackOptions};

/// A read file in any form gives well-formed reads, or an error that names it.
pub fn reads(data: &[u8]) {
    let drain = |mut file: ReadFile| {
        let mut batch = Batch::default();
        loop {
            batch.clear();
            file.fill(&mut batch, 50)?;
            for read in batch.iter() {
                assert!(read.bases.iter().all(|base| b"ACGTN".contains(base)));
                assert!([0, read.bases.len()].contains(&read.qualities.len()));
            }
            if batch.is_empty() {
                return Ok(());
            }
        }
    };
    if let Err(error) = ReadFile::from_reader("input", data).and_then(drain) {
        assert!(error.to_string().contains("input"), "{error}");
    }
}

/// The same for the records of a SAM file, which chance would hardly reach.
pub fn sam(data: &[u8]) {
    reads(&[b"@HD\tVN:1.6\nfirst\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII\n", data].concat());
}

/// A list of primers gives pairs of plain bases, or an error that names it. The same goes for the sheet of an earlier order.
pub fn primers(data: &[u8]) {
    let file = tempfile::Builder::new().prefix("input").tempfile().expect("a scratch file");
    std::fs::write(&file, data).expect("room for it");
    let is_plain = |primer: &str| !primer.is_empty() && primer.bytes().all(|base| b"ACGT".contains(&base));
    let listed = crate::read_primers(&file)
        .map(|pairs| assert!(pairs.iter().all(|pair| is_plain(pair.forward()) && is_plain(pair.reverse()))));
    for error in [listed.err(), EarlierPools::read(&[file.path().to_owned()]).err()].into_iter().flatten() {
        assert!(error.to_string().contains("input"), "{error}");
    }
}

/// A channel file is refused, or is written back as it was read and gives reads.
pub fn channel(data: &[u8]) {
    let Ok(channel) = Channel::from_json(&String::from_utf8_lossy(data)) else { return };
    assert_eq!(Channel::from_json(&channel.to_json()).expect("our own file").to_json(), channel.to_json());
    let options = SimulateOptions { depth: 2.0, ..SimulateOptions::measured(channel) };
    let mut reads = Vec::new();
    if crate::simulate(&b"ACGGTCATTGCAGTCCATAGGCTAACGTTCAG".repeat(3)[..], &mut reads, &options).is_ok() {
        assert_eq!(reads.iter().filter(|&&byte| byte == b'\n').count() % 4, 0);
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeded_inputs_pass_every_target() {
        type Target = fn(&[u8]);
        let targets: [(Target, usize); 7] = [
            (reads, 300),
            (sam, 300),
            (primers, 100),
            (header, 40),
            (manifest, 500),
            (strand, 2000),
            (unpack, 6),
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for (target, runs) in targets {
            for _ in 0..runs {
                let data: Vec<u8> =
                    (0..rng.usize(..60)).map(|_| rng.u8(..) * u8::from(rng.u8(..8) == 0)).collect();
                target(&data);
            }
        }
        for _ in 0..20 {
            let mut file = include_bytes!("../fixtures/channel-1.json").to_vec();
            let digits: Vec<usize> = (0..file.len()).filter(|&at| file[at].is_ascii_digit()).collect();
            (0..3).for_each(|_| file[digits[rng.usize(..digits.len())]] = rng.u8(b'1'..=b'9'));
            channel(&file);
        }
    }
}
