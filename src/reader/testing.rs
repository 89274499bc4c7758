//! Sequences and archives for the reader's unit tests.

use super::goal::Goal;
use super::input::{Backlog, Entry, Kept};
use super::settings::{Effort, Settings, Wanted};
use crate::Resources;
use crate::dna::bases;
use crate::format::Geometry;
use crate::format::header::Header;
use crate::format::strand::{Codec, Layout, Shape};
use crate::support::scratch::Budget;
use crate::support::simd::Plain;

/// Strands of 150 bases with 17 guards, in blocks of 20 data and 10 parity strands.
pub(super) fn header(blocks: u32) -> Header {
    let (shape, geometry) =
        (Shape::best(150, 1, Some(2), 2), Geometry { blocks, data: 20, parity: 10, payload: 30 });
    let layout =
        Layout { shape, guards: 17, payload: 30, slots: u64::from(blocks) * 30, salts: 1, archive_id: 7 };
    Header::new(layout, geometry)
}

/// The bases of a strand with a random payload.
pub fn strand(rng: &mut fastrand::Rng, codec: &Codec, slot: u64) -> Vec<u8> {
    let payload: Vec<u8> = (0..codec.layout().payload).map(|_| rng.u8(..)).collect();
    codec.encode(&[((slot, 0), &payload)], &mut codec.workspace())[0].to_symbols()
}

/// The header strands and the other strands of an archive of random bytes, with the default options.
pub fn archive(seed: u64, bytes: usize) -> [Vec<Vec<u8>>; 2] {
    let (mut data, mut text) = (vec![0; bytes], Vec::new());
    fastrand::Rng::with_seed(seed).fill(&mut data);
    crate::pack(
        &data[..],
        &mut text,
        &crate::PackOptions { format: crate::Format::Txt, ..Default::default() },
    )
    .unwrap();
    let strands = text.trim_ascii().split(|&letter| letter == b'\n');
    let strands = strands.map(|letters| letters.iter().copied().map(bases::from_letter).collect::<Vec<u8>>());
    <[_; 2]>::from(strands.partition(|strand| strand.windows(2).all(|pair| pair[0] != pair[1])))
}

pub fn either_way(rng: &mut fastrand::Rng, read: Vec<u8>) -> Vec<u8> {
    if rng.bool() { bases::reverse_complement(&read) } else { read }
}

pub fn budget() -> Budget {
    Budget::new(1 << 28)
}

pub(super) fn backlog(reads: &[Vec<u8>]) -> Backlog {
    let (mut backlog, mut kept) = (Backlog::new(&budget()), Kept::default());
    reads.iter().for_each(|read| kept.push(Plain, read, &Entry { records: 1, ..Entry::default() }));
    backlog.append(&kept).unwrap();
    backlog
}

pub(super) fn settings() -> Settings {
    let (wanted, effort, resources) = (Wanted::Main, Effort::Normal, Resources::default());
    Settings { wanted, goal: Goal::Data, effort, resources }
}
