use super::*;
use crate::Error;
use crate::io::reads::limits::{LINE, READ};

#[track_caller]
fn assert_refused(input: impl Read + Send, what: &str) {
    let error = read(input).expect_err("a refusal");
    let message = error.to_string();
    assert!(
        matches!(error, Error::Limit { .. }) && message.starts_with("input: ") && message.contains(what),
        "{message}"
    );
}

#[test]
fn endless_lines_and_reads_are_refused() {
    assert_refused(b">a\n".chain(io::repeat(b'A')), "line 2: the length of the line");
    assert_refused(b"@a\nAC\n+\nII\n@".chain(io::repeat(b'x')), "line 5: the length of the line");
    assert_refused(b">".chain(io::repeat(b'x')), "line 1: the length of the line");
    let wrapped = format!("{}\n", "A".repeat(1_000_000)).repeat(READ.max / 1_000_000 + 1);
    assert_refused(b">a\n".chain(wrapped.as_bytes()), "line 66: the length of the read");
}

#[test]
fn reads_and_names_of_megabytes_are_accepted() {
    let (name, bases, qualities) = ("x".repeat(1 << 20), "ACGT".repeat(1 << 20), "5".repeat(4 << 20));
    let outcome = read(format!("@{name}\n{bases}\n+\n{qualities}\n").as_bytes()).unwrap();
    assert!(outcome.warnings.is_empty() && outcome.bases() == [bases]);
    assert_eq!(outcome.reads.get(0).qualities.len(), qualities.len());
}

#[test]
fn a_long_run_of_zeros_is_damage_and_not_a_long_line() {
    let zeros = io::repeat(0).take(LINE.max as u64 + 1000);
    let outcome = read(b">a\nACGT\n>b\nCC".chain(zeros).chain(&b"\n>c\nGG\n"[..])).unwrap();
    assert_eq!(outcome.bases(), ["ACGT", "CC", "GG"]);
    outcome.assert_warns("zero bytes");
}

#[test]
fn bam_lengths_are_refused_before_their_bytes_come() {
    assert_refused(&b"BAM\x01\xFF\xFF\xFF\x7F"[..], "BAM header");
    assert_refused(&b"BAM\x01\0\0\0\0\xFF\xFF\xFF\x7F"[..], "BAM header");
    let mut record = bam_record("AC", &[1, 1], 4);
    record[..4].copy_from_slice(&2_000_000_000u32.to_le_bytes());
    assert_refused(BAM_HEADER.chain(&record[..]), "record 1: the size in bytes");
    record[20..24].copy_from_slice(&1_000_000_000u32.to_le_bytes());
    assert_refused(BAM_HEADER.chain(&record[..]), "record 1: the length of the read is 1000000000");
}

#[test]
fn large_windows_and_deep_nesting_are_refused() {
    assert_refused(&b"\x28\xB5\x2F\xFD\0\xA0\0\0\0"[..], "zstd window is 1073741824");
    let mut xz = compress(Compression::Xz, b">a\nACGT\n");
    // The block header follows the 12 bytes of the stream's, and ends with its own CRC.
    xz[16] = 36;
    let checksum = crc32fast::hash(&xz[12..20]);
    xz[20..24].copy_from_slice(&checksum.to_le_bytes());
    assert_refused(&xz[..], "xz window");
    let nested = (0..3).fold(b">a\nACGT\n".to_vec(), |data, _| compress(Compression::Gzip, &data));
    assert_refused(&nested[..], "compression layers");
}
