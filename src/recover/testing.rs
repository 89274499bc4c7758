//! Sequences and archives for the reader's unit tests.

use crate::archive::Geometry;
use crate::archive::header::Header;
use crate::strand::{Codec, Layout, Shape};

pub fn random_bases(rng: &mut fastrand::Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| rng.u8(..4)).collect()
}

/// With equal shares of substitutions, insertions and deletions.
pub fn noisy(rng: &mut fastrand::Rng, bases: &[u8], rate: f64) -> Vec<u8> {
    let mut read = Vec::new();
    for &base in bases {
        match (3.0 * rng.f64() / rate) as usize {
            0 => read.push((base + rng.u8(1..4)) % 4),
            1 => read.extend([base, rng.u8(..4)]),
            2 => {}
            _ => read.push(base),
        }
    }
    read
}

/// Strands of 150 bases with 17 guards, in blocks of 20 data and 10 parity strands.
pub fn header(blocks: u32) -> Header {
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
