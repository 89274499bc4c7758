//! Every target on seeded inputs: mutations of sound files where it takes a file, and random fields where it takes those.

use std::io::{Read, Write};

use fastrand::Rng;

use super::*;
use crate::format::Compression;
use crate::format::tests::{Packed, draft_bytes, text};
use crate::io::reads::WorkbookWriter;

const GZIPPED_FASTQ: &[u8] = include_bytes!("../../fixtures/v1/reads/duplications.fastq.gz");
const FASTA: &[u8] = include_bytes!("../../fixtures/v1/empty-80nt.fasta");
const PRIMER_LISTS: [&str; 4] = [
    "Plate 7\nName,Forward,Reverse complement\n#1,GTAAAACGACGGCCAGT,GTCATAGCTGTTTCCTG\n\"a, b\",ACACGACGCTCTTCCGATCT,AGATCGGAAGAGCACACGTCT\n",
    "Name;Sequence;Tm\r\nP1_F;/5Phos/GTA AAA CGA CGG CCA GT;59,3\r\nP1_R;5'-C*A*GGAAACAGCTATGAC-3';58,1\r\n",
    "P1_F GTA AAA CGA CGG CCA GT\nP1_R CAGGAAACAGCTATGAC\n",
    ">P1_F for PCR\nGTAAAACGAC\nGGCCAGT\n>P1_R\nCAGGAAACAGCTATGAC\n",
];
/// What parsers give a meaning.
const TOKENS: [&str; 14] = ["\n", "\r", "\"", ",", "\t", ";", " ", "#", ">", "@", "+", "/", "′", "\0"];

/// With one to four bytes or stretches changed.
fn mutated(rng: &mut Rng, files: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = files[rng.usize(..files.len())].clone();
    for _ in 0..rng.usize(1..=4) {
        let start = rng.usize(..=bytes.len());
        let stretch = start..bytes.len().min(start + (1 << rng.u8(..8)));
        match rng.u8(..6) {
            0 => bytes[stretch].iter_mut().take(1).for_each(|byte| *byte ^= rng.u8(1..)),
            1 => drop(bytes.drain(stretch)),
            2 => drop(bytes.splice(start..start, bytes[stretch].to_vec())),
            3 => bytes.truncate(start),
            _ => drop(bytes.splice(start..start, TOKENS[rng.usize(..TOKENS.len())].bytes())),
        }
    }
    bytes
}

fn as_rows(fasta: &[u8], row: impl Fn(&str, &str) -> String) -> Vec<u8> {
    let lines: Vec<&str> = str::from_utf8(fasta).unwrap().lines().collect();
    lines.as_chunks().0.iter().flat_map(|[name, bases]| row(&name[1..], bases).into_bytes()).collect()
}

fn workbook(csv: &[u8]) -> Vec<u8> {
    let mut writer = WorkbookWriter::new().unwrap();
    writer.write_all(csv).unwrap();
    writer.finish().unwrap()
}

fn order() -> Vec<u8> {
    [&b"Name,Sequence\n"[..], &as_rows(FASTA, |name, bases| format!("{name},{bases}\n"))].concat()
}

fn read_files() -> Vec<Vec<u8>> {
    let mut fastq = Vec::new();
    flate2::read::GzDecoder::new(GZIPPED_FASTQ).read_to_end(&mut fastq).unwrap();
    let mut files = vec![fastq, GZIPPED_FASTQ.to_vec(), FASTA.to_vec(), order(), workbook(&order())];
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in ["s_R1.fq", "s_R2.fq.gz", "order.fasta"].iter().zip(&files) {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, &content[..]).unwrap();
    }
    files.push(archive.into_inner().unwrap());
    files
}

#[test]
fn mutated_read_files_pass() {
    let (mut rng, files) = (Rng::with_seed(1), read_files());
    let records =
        [as_rows(FASTA, |name, bases| format!("{name}\t16\t*\t0\t0\t*\t*\t0\t0\t{bases}\t*\tdx:i:-1\n"))];
    for _ in 0..300 {
        reads(&mutated(&mut rng, &files));
        sam(&mutated(&mut rng, &records));
    }
    for _ in 0..60 {
        let name = mutated(&mut rng, &[b"_pass_0a1b2c3d_4e5f6a7b_0.fastq".to_vec()]);
        watch(&[&name[..], b"\n", &[rng.u8(..)], &mutated(&mut rng, &files)].concat());
    }
}

#[test]
fn mutated_tables_pass() {
    let mut files: Vec<Vec<u8>> = PRIMER_LISTS.iter().map(|&list| list.into()).collect();
    files.extend([order(), workbook(files[0].strip_prefix(b"Plate 7\n").unwrap())]);
    let mut rng = Rng::with_seed(1);
    (0..500).for_each(|_| primers(&mutated(&mut rng, &files)));
}

#[test]
fn a_channel_file_with_other_numbers_passes() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..20 {
        let mut file = include_bytes!("../../fixtures/channel-1.json").to_vec();
        let digits: Vec<usize> = (0..file.len()).filter(|&at| file[at].is_ascii_digit()).collect();
        (0..3).for_each(|_| file[digits[rng.usize(..digits.len())]] = rng.u8(b'1'..=b'9'));
        channel(&file);
    }
}

#[cfg(feature = "cli")]
#[test]
fn mutated_values_of_options_pass() {
    let values =
        ["150", "0.25", "45-55", "512MiB", "20m", "10%", "truseq", "GAATTC,GGATCC", "1e308"].map(Vec::from);
    let mut rng = Rng::with_seed(1);
    (0..1000).for_each(|_| options(&[vec![rng.u8(..)], mutated(&mut rng, &values)].concat()));
}

#[test]
fn a_mutated_stream_of_an_archive_passes() {
    let mut streams = Vec::new();
    for (compression, lost) in [(Compression::Off, 2), (Compression::Level(1), 1), (Compression::Level(1), 3)]
    {
        let Packed { geometry, mut blocks } = Packed::new(draft_bytes(&text(2000, 1), compression), 4, 16);
        blocks.remove(lost.into());
        streams.push([vec![lost << 6 | (geometry.data - 1) as u8], blocks.concat()].concat());
    }
    let mut rng = Rng::with_seed(1);
    (0..500).for_each(|_| manifest(&mutated(&mut rng, &streams)));
}

/// These targets start from a sound header, strand or archive, and take their bytes as changes to it. A zero changes no field of a header.
#[test]
fn random_changes_to_headers_strands_and_archives_pass() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..40 {
        header(&(0..60).map(|_| rng.u8(..) * u8::from(rng.u8(..8) == 0)).collect::<Vec<u8>>());
    }
    let mut edits = |most: usize| (0..2 + 3 * rng.usize(..=most)).map(|_| rng.u8(..)).collect::<Vec<u8>>();
    (0..2000).for_each(|_| strand(&edits(4)));
    (0..6).for_each(|_| unpack(&edits(12)));
}
