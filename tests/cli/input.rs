//! Reads as people have them. Each form gives the same bytes as the clean file.

mod molecules;

use std::io::Write;

use crate::lab::{Lab, assert_contains};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn tar(name: &str, content: &[u8]) -> Vec<u8> {
    tar_of(&[(name, content.to_vec())])
}

fn tar_of(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let (mut builder, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_ustar());
    for (name, content) in members {
        header.set_size(content.len() as u64);
        builder.append_data(&mut header, name, &content[..]).unwrap();
    }
    builder.into_inner().unwrap()
}

fn zip(name: &str, content: &[u8]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    let (mut entry, config) = archive.new_file(name).start().unwrap();
    let mut writer = config.wrap(&mut entry);
    writer.write_all(content).unwrap();
    let (_, descriptor) = writer.finish().unwrap();
    entry.finish(descriptor).unwrap();
    archive.finish().unwrap()
}

/// Unaligned records named `r`, for strands of an even length.
fn bam(strands: &[String]) -> Vec<u8> {
    let mut bytes = b"BAM\x01\0\0\0\0\0\0\0\0".to_vec();
    for strand in strands {
        let length = strand.len() as i32;
        let fields = [34 + length / 2 + length, -1, -1, 2 | 4680 << 16, 4 << 16, length, -1, -1, 0];
        bytes.extend(fields.iter().flat_map(|field| field.to_le_bytes()).chain(*b"r\0"));
        let code = |letter| 1u8 << b"ACGT".iter().position(|&known| known == letter).unwrap();
        bytes.extend(strand.as_bytes().chunks(2).map(|pair| code(pair[0]) << 4 | code(pair[1])));
        bytes.extend(vec![30; strand.len()]);
    }
    gzip(&bytes)
}

fn each(strands: &[String], record: impl Fn(&str) -> String) -> Vec<u8> {
    strands.iter().flat_map(|strand| record(strand).into_bytes()).collect()
}

pub fn fastq(strands: &[String]) -> Vec<u8> {
    each(strands, |strand| format!("@read\n{strand}\n+\n{}\n", "I".repeat(strand.len())))
}

#[test]
fn every_form_gives_the_same_bytes_and_count() {
    let lab = Lab::with_strands();
    let strands = lab.lines("strands.txt");
    let plain = fastq(&strands);
    let untidy =
        |strand: &str| format!(";note\r\n>s\r\n{}\r\n{}\r\n\r\n", &strand[..60], strand[60..].to_lowercase());
    let wrapped = |strand: &str| {
        format!("@r\n{}\n{}\n+r\n@{}\n@{}\n", &strand[..80], &strand[80..], "h".repeat(79), "h".repeat(69))
    };
    let table: String = strands.iter().map(|strand| format!("sp_1\t{strand}\r\n")).collect();
    let forms = [
        ("gzip members", plain.chunks(10_000).flat_map(gzip).collect()),
        ("zstd", zstd::encode_all(&plain[..], 1).unwrap()),
        ("bzip2", bzip2(&plain)),
        ("xz", xz(&plain)),
        ("BAM", bam(&strands)),
        ("SAM", each(&strands, |strand| format!("r\t4\t*\t0\t0\t*\t*\t0\t0\t{strand}\t*\n"))),
        ("tar", tar("run/reads.fastq.gz", &gzip(&plain))),
        ("tar.gz", gzip(&tar("run/reads.bam", &bam(&strands)))),
        ("zip", zip("reads.fastq", &plain)),
        ("untidy FASTA", ["\u{feff}".into(), each(&strands, untidy)].concat()),
        ("wrapped Phred+64", each(&strands, wrapped)),
        ("RNA, no last newline", strands.join("\n").replace('T', "U").into_bytes()),
        (
            "UTF-16 sheet",
            format!("\u{feff}Name\tSequence\r\n{table}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "code-page sheet",
            [
                b"Bestellung f\xfcr M\xe4rz;\r\nName;Sequence\r\n".to_vec(),
                each(&strands, |s| format!("\"sp_1\";\"{s}\"\r\n")),
            ]
            .concat(),
        ),
    ];
    for (form, bytes) in forms {
        lab.write("reads", bytes);
        for run in [lab.run("unpack reads -o - -q"), lab.run_on("reads", "unpack - -o - -q")] {
            assert!(run.stderr.lines().all(|line| line.contains("comment lines")), "{form}: {}", run.stderr);
            assert!(run.succeeds().stdout == lab.read("data"), "{form}");
        }
        assert_eq!(lab.run("inspect reads --json").json()["reads_total"], strands.len(), "{form}");
    }
}

#[test]
fn a_sequencers_folder_is_searched_and_its_other_files_are_passed_over() {
    let lab = Lab::with_strands();
    let strands = lab.lines("strands.txt");
    for (index, part) in strands.chunks(100).enumerate() {
        lab.write(format!("run/fastq_pass/barcode0{}/{index}.fastq.gz", index % 2), gzip(&fastq(part)));
    }
    lab.write("run/fastq_pass/empty.fastq", "");
    lab.write("run/final_summary.txt", "instrument=MN1\nposition=1\n");
    lab.write("run/pod5/signal.pod5", b"\x8BPOD\r\n\x1a\n\0\0\0");
    let report = lab.run("unpack run -o run/out --report run/report.html --json").succeeds().json();
    assert_eq!(lab.read("run/out"), lab.read("data"));
    assert_eq!(report["reads_total"], strands.len());
    assert_eq!(report["warnings"].as_array().unwrap().len(), 1);
    assert_contains(report["warnings"][0].as_str().unwrap(), &["signal.pod5: passed over", "basecall"]);
}

#[test]
fn a_cut_file_warns_with_its_name_and_the_hash_decides() {
    let lab = Lab::with_strands();
    let whole = gzip(&fastq(&lab.lines("strands.txt")));
    for (percent, code) in [(93, 0), (50, 1)] {
        lab.write("cut.fq.gz", &whole[..whole.len() * percent / 100]);
        let run = lab.run("unpack cut.fq.gz -o - --quiet").exits(code).says("warning: cut.fq.gz");
        assert!(run.stdout == if code == 0 { lab.read("data") } else { Vec::new() });
    }
}

#[test]
fn a_zipped_order_unpacks_and_is_never_overwritten() {
    let lab = Lab::with_strands();
    lab.run("pack data -o order.csv --format agilent").succeeds();
    let archive = zip("order.csv", &lab.read("order.csv"));
    lab.write("order.zip", &archive);
    assert!(lab.run("unpack order.zip -o -").succeeds().stdout == lab.read("data"));
    lab.run("unpack order.zip -o order.zip --force").says("would overwrite an input");
    assert!(lab.read("order.zip") == archive);
}

#[cfg(unix)]
#[test]
fn two_pipes_from_one_endless_writer_restore_and_the_command_ends() {
    let lab = Lab::with_strands();
    lab.write("reads", fastq(&lab.lines("strands.txt")));
    let writer = "(exec 4>b 3>a; while cat reads >&4 && cat reads >&3; do :; done) >/dev/null 2>&1 &";
    lab.shell(&format!("mkfifo a b; {writer} $SP unpack a b -o out")).succeeds();
    assert!(lab.read("out") == lab.read("data"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_volume_label_and_an_old_sparse_member_are_no_damage() {
    let lab = Lab::with_strands();
    // More pieces than a header and one further block have room for.
    let pieces =
        "for at in $(seq 30); do echo x | dd of=holes bs=64k seek=$at conv=notrunc 2>/dev/null; done";
    lab.shell(&format!("{pieces}; tar -c --format=gnu --sparse --label=run7 -f run.tar holes strands.txt"))
        .succeeds();
    for run in [lab.run("unpack run.tar -o out"), lab.run_on("run.tar", "unpack - -o out -f")] {
        let said = run.succeeds().stderr;
        assert!(!said.contains("damaged") && !said.contains("cut short"), "{said}");
    }
}
