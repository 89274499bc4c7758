//! Tests of whole inputs, and what they share.

mod bam;
mod compressed;
mod corpus;
mod folders;
mod limits;
mod mutations;
mod text;

use std::io::{self, Read, Write};

use super::codec::Compression;
use super::{Batch, ReadFile};
use crate::Result;

/// Every read of an input, and its warnings.
#[derive(Debug, PartialEq)]
struct Outcome {
    reads: Batch,
    warnings: Vec<String>,
}

impl Outcome {
    fn bases(&self) -> Vec<String> {
        self.reads.iter().map(|read| String::from_utf8(read.bases.to_vec()).unwrap()).collect()
    }

    #[track_caller]
    fn assert_warns(&self, text: &str) {
        assert!(
            self.warnings.iter().any(|warning| warning.contains(text)),
            "no {text:?} in {:?}",
            self.warnings
        );
    }
}

fn drain(mut file: ReadFile<'_>) -> Result<Outcome> {
    let mut reads = Batch::default();
    loop {
        let before = reads.len();
        file.fill(&mut reads, 7)?;
        if reads.len() == before {
            return Ok(Outcome { reads, warnings: file.take_warnings() });
        }
    }
}

fn read(input: impl Read + Send) -> Result<Outcome> {
    drain(ReadFile::from_reader("input", input)?)
}

/// A pipe that gives at most this many bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = out.len().min(self.1);
        self.0.read(&mut out[..length])
    }
}

fn strands(count: usize) -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(5);
    (0..count).map(|_| (0..90).map(|_| char::from(b"ACGT"[random.usize(..4)])).collect()).collect()
}

fn fasta(strands: &[String]) -> String {
    strands.iter().enumerate().map(|(number, strand)| format!(">s{number}\n{strand}\n")).collect()
}

/// Every base gets Q31, which is written `@`.
fn fastq(strands: &[String]) -> String {
    let record = |(number, strand): (usize, &String)| {
        format!("@s{number}\n{strand}\n+\n{}\n", "@".repeat(strand.len()))
    };
    strands.iter().enumerate().map(record).collect()
}

const COMPRESSIONS: [Compression; 4] =
    [Compression::Gzip, Compression::Zstd, Compression::Bzip2, Compression::Xz];

fn compress(compression: Compression, data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    match compression {
        Compression::Gzip => {
            flate2::read::GzEncoder::new(data, flate2::Compression::default()).read_to_end(&mut out).unwrap();
        }
        Compression::Zstd => {
            let mut encoder = zstd::Encoder::new(&mut out, 1).unwrap();
            encoder.include_checksum(true).unwrap();
            encoder.write_all(data).unwrap();
            encoder.finish().unwrap();
        }
        Compression::Bzip2 => {
            bzip2::read::BzEncoder::new(data, bzip2::Compression::fast()).read_to_end(&mut out).unwrap();
        }
        Compression::Xz => {
            let mut encoder =
                lzma_rust2::XzWriter::new(&mut out, lzma_rust2::XzOptions::with_preset(0)).unwrap();
            encoder.write_all(data).unwrap();
            encoder.finish().unwrap();
        }
    }
    out
}

/// BGZF blocks of `size` bytes of `data` each, and the empty one that ends a file.
fn bgzf_blocks(data: &[u8], size: usize) -> Vec<Vec<u8>> {
    let block = |data: &[u8]| {
        let mut block = Vec::new();
        let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        builder.read(data, flate2::Compression::default()).read_to_end(&mut block).unwrap();
        let last = block.len() as u16 - 1;
        block[16..18].copy_from_slice(&last.to_le_bytes());
        block
    };
    data.chunks(size).chain([&[][..]]).map(block).collect()
}

const BAM_HEADER: &[u8] = b"BAM\x01\x04\0\0\0@CO\n\x01\0\0\0\x02\0\0\0c\0\x10\0\0\0";

fn bam_record(bases: &str, qualities: &[u8], flags: u16) -> Vec<u8> {
    let code = |base: &u8| b"=ACMGRSVTWYHKDBN".iter().position(|letter| letter == base).unwrap() as u8;
    let mut record = vec![0xFF; 36];
    record[12..18].copy_from_slice(&[5, 0, 0, 0, 0, 0]);
    record[18..20].copy_from_slice(&flags.to_le_bytes());
    record[20..24].copy_from_slice(&(bases.len() as u32).to_le_bytes());
    record.extend(b"name\0");
    record.extend(bases.as_bytes().chunks(2).map(|pair| code(&pair[0]) << 4 | pair.get(1).map_or(0, code)));
    record.extend(qualities);
    record.extend(b"RGZgroup\0");
    let length = record.len() as u32 - 4;
    record[..4].copy_from_slice(&length.to_le_bytes());
    record
}

/// BAM before its BGZF layer.
fn raw_bam(strands: &[String]) -> Vec<u8> {
    let records = strands.iter().flat_map(|strand| bam_record(strand, &vec![20; strand.len()], 4));
    BAM_HEADER.iter().copied().chain(records).collect()
}
