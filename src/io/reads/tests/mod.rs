//! Tests of whole inputs, and what they share.

mod bam;
mod compressed;
mod containers;
mod corpus;
mod folders;
mod follow;
mod limits;
mod mutations;
#[cfg(unix)]
mod pipes;
mod sam;
mod text;

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::codec::Compression;
use super::name::hash_name;
use super::{Batch, ReadFile, find_read_files};
use crate::Result;

/// Every read of an input, and its warnings.
#[derive(Debug, Default, PartialEq)]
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

fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, content).unwrap();
    path
}

/// Everything under a path that the user names.
fn read_path(path: &Path) -> Result<Outcome> {
    let mut all = Outcome::default();
    for input in find_read_files(&[path.to_owned()])? {
        let Outcome { reads, warnings } = ReadFile::open(&input)?.map_or(Ok(Outcome::default()), drain)?;
        (0..reads.len()).for_each(|at| {
            all.reads.push_named(reads.get(at).bases, reads.get(at).qualities, reads.name(at))
        });
        all.warnings.extend(warnings);
    }
    Ok(all)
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

fn sam(strands: &[String]) -> String {
    let record = |strand: &String| {
        format!("name\t4\t*\t0\t0\t*\t*\t0\t0\t{strand}\t{}\tRG:Z:a\n", "5".repeat(strand.len()))
    };
    strands.iter().map(record).collect()
}

/// A name and a content.
type Entry<'a> = (&'a str, &'a [u8]);

fn tar(entries: &[Entry]) -> Vec<u8> {
    let mut builder = ::tar::Builder::new(Vec::new());
    for (name, content) in entries {
        let mut header = ::tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        if name.ends_with('/') {
            header.set_entry_type(::tar::EntryType::Directory);
        }
        builder.append_data(&mut header, name, *content).unwrap();
    }
    builder.into_inner().unwrap()
}

const ZIP_ENCRYPTED: u16 = 1;
const ZIP_DESCRIPTORS: u16 = 8;

#[derive(Clone, Copy, Debug)]
struct ZipStyle {
    method: u16,
    flags: u16,
    zip64: bool,
}

const PLAIN_ZIP: ZipStyle = ZipStyle { method: 8, flags: 0, zip64: false };

fn zip(entries: &[Entry], style: ZipStyle) -> Vec<u8> {
    use bytes::BufMut;
    let (mut out, mut directory) = (Vec::new(), Vec::new());
    for (name, content) in entries {
        let stored = match style.method {
            8 => compress(Compression::Gzip, content).split_last_chunk::<8>().unwrap().0[10..].to_vec(),
            12 => compress(Compression::Bzip2, content),
            93 => compress(Compression::Zstd, content),
            95 => compress(Compression::Xz, content),
            _ => content.to_vec(),
        };
        let known = [crc32fast::hash(content), stored.len() as u32, content.len() as u32];
        let header = |[checksum, stored, content]: [u32; 3]| {
            let (mut fields, mut extra) = (Vec::new(), Vec::new());
            [45, style.flags, style.method, 0, 0].into_iter().for_each(|field| fields.put_u16_le(field));
            fields.put_u32_le(checksum);
            [stored, content]
                .into_iter()
                .for_each(|size| fields.put_u32_le(if style.zip64 { u32::MAX } else { size }));
            if style.zip64 {
                extra.extend([1, 0, 16, 0]);
                [content, stored].into_iter().for_each(|size| extra.put_u64_le(size.into()));
            }
            [name.len(), extra.len()].into_iter().for_each(|length| fields.put_u16_le(length as u16));
            (fields, [name.as_bytes(), &extra].concat())
        };
        let (fields, rest) = header(known);
        let offset = (out.len() as u32).to_le_bytes();
        directory.extend([b"PK\x01\x02\x2D\x03", &fields[..], &[0; 10], &offset, &rest].concat());
        let has_descriptor = style.flags & ZIP_DESCRIPTORS != 0;
        let (fields, rest) = header(if has_descriptor { [0; 3] } else { known });
        out.extend([b"PK\x03\x04", &fields[..], &rest, &stored].concat());
        if has_descriptor {
            out.extend(b"PK\x07\x08");
            out.put_u32_le(known[0]);
            known[1..].iter().for_each(|&size| out.put_uint_le(size.into(), if style.zip64 { 8 } else { 4 }));
        }
    }
    let count = (entries.len() as u16).to_le_bytes();
    let [size, offset] = [directory.len(), out.len()].map(|field| (field as u32).to_le_bytes());
    [&out[..], &directory, b"PK\x05\x06\0\0\0\0", &count, &count, &size, &offset, &[0; 2]].concat()
}

/// BAM before its BGZF layer.
fn raw_bam(strands: &[String]) -> Vec<u8> {
    let records = strands.iter().flat_map(|strand| bam_record(strand, &vec![20; strand.len()], 4));
    BAM_HEADER.iter().copied().chain(records).collect()
}
