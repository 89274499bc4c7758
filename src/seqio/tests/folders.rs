use std::fs;
use std::path::{Path, PathBuf};

use super::*;
use crate::Error;
use crate::seqio::{ReadPath, find_read_files};

fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, content).unwrap();
    path
}

fn open(path: PathBuf, named: bool) -> Result<Option<ReadFile<'static>>> {
    ReadFile::open(&ReadPath { path, named, size: None })
}

#[test]
fn folders_are_listed_in_order_and_each_file_once() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["b/x_R2.fq", "a/deep/y.fq", "b/x_R1.fq"].map(|name| write(folder.path(), name, "12345"));
    #[cfg(unix)]
    for (target, link) in [("..", "a/loop"), ("b/x_R1.fq", "z.fq"), ("nowhere", "broken")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    let found = find_read_files(&[folder.path().into(), "-".into(), paths[0].clone(), "-".into()]).unwrap();
    let file = |index: usize, named| ReadPath { path: paths[index].clone(), named, size: Some(5) };
    let stdin = ReadPath { path: "-".into(), named: true, size: None };
    assert_eq!(found, [file(1, false), file(2, false), file(0, true), stdin]);
    assert!(find_read_files(&[folder.path().join("absent")]).unwrap_err().to_string().contains("absent"));
}

#[test]
fn other_files_are_passed_over_in_a_folder_and_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    let noise: Vec<u8> = (0..200_000).map(|_| random.u8(..)).collect();
    let summary = "filename\tread_id\tchannel\n".to_owned() + &"a.pod5\t0a1c-acca\t17\n".repeat(9000);
    let others: [(&[u8], &str); 10] = [
        (b"Name,Sequence\n", "titles but no sequences"),
        (b"<!DOCTYPE html>\n<html>\n<p\n>A report</p>\n", "not FASTA"),
        (b"# Report\n\n> a quote\n\nof some words\n@someone wrote\n", "not FASTA"),
        (b"[Data]\nSample_ID,index,index2\ns1,ACGTACGT,TTGGCCAA\ns2,GGTTAACC,ACACGTGT\n", "not FASTA"),
        (summary.as_bytes(), "not FASTA"),
        (&compress(Compression::Gzip, summary.as_bytes()), "not FASTA"),
        (&noise, "not FASTA"),
        (b"\x8BPOD\r\n\x1A\n", "basecall"),
        (b"@HD\tVN:1.6\n", "samtools fastq"),
        (b"PK\x03\x04\x14\0", "save the sheet as CSV"),
    ];
    for (content, advice) in others {
        let path = write(folder.path(), "other", content);
        assert!(open(path.clone(), false).unwrap().is_none(), "{advice}");
        let error = open(path.clone(), true).err().expect(advice);
        assert!(
            matches!(&error, Error::Input { path: named, reason } if *named == path && reason.contains(advice)),
            "{error}"
        );
    }
}

#[test]
fn a_folder_file_is_read_by_content_and_missed_aloud_if_its_name_promised_reads() {
    let folder = tempfile::tempdir().unwrap();
    let strands = strands(3);
    for content in [fastq(&strands), fasta(&strands), strands.join("\n")] {
        let file = open(write(folder.path(), "no_extension", content), false).unwrap().unwrap();
        assert_eq!(drain(file).unwrap().bases(), strands);
    }
    let file = open(write(folder.path(), "a.fastq.gz", "<html>Not found</html>"), false).unwrap().unwrap();
    drain(file).unwrap().assert_warns("a.fastq.gz: passed over");
    let empty = drain(open(write(folder.path(), "empty.fq", ""), true).unwrap().unwrap()).unwrap();
    assert_eq!((empty.reads.len(), empty.warnings.len()), (0, 0));
}

#[test]
fn a_mapped_file_gives_what_a_stream_gives_and_counts_its_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let text = fastq(&strands(1000)).repeat(30);
    let mut file = open(write(folder.path(), "reads", &text), true).unwrap().unwrap();
    let mut reads = Batch::default();
    file.fill(&mut reads, 1000).unwrap();
    assert_eq!(file.bytes_consumed(), text.len() as u64 / 30);
    file.fill(&mut reads, usize::MAX).unwrap();
    assert_eq!(file.bytes_consumed(), text.len() as u64);
    assert_eq!(reads, read(text.as_bytes()).unwrap().reads);
}

#[cfg(unix)]
#[test]
fn a_pipe_can_be_named() {
    use std::os::fd::AsRawFd;
    let (reader, mut writer) = io::pipe().unwrap();
    let strands = strands(2);
    writer.write_all(fasta(&strands).as_bytes()).unwrap();
    let found = find_read_files(&[format!("/dev/fd/{}", reader.as_raw_fd()).into()]).unwrap();
    assert_eq!(found[0].size, None);
    let file = ReadFile::open(&found[0]).unwrap().unwrap();
    drop(writer);
    assert_eq!(drain(file).unwrap().bases(), strands);
}
