use super::*;
use crate::Error;
use crate::io::reads::ReadPath;
use crate::io::reads::left_out::NAMED_FILES;

fn open(path: PathBuf, named: bool) -> Result<Option<ReadFile<'static>>> {
    ReadFile::open(&ReadPath::new(&path, named, None, &Default::default()))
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
    let found: Vec<_> = found.into_iter().map(|file| (file.path, file.named, file.size)).collect();
    let file = |index: usize, named| (paths[index].clone(), named, Some(5));
    assert_eq!(found, [file(1, false), file(2, false), file(0, true), ("-".into(), true, None)]);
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
        (&zip(&[("[Content_Types].xml", b"<Types/>")], PLAIN_ZIP), "save the sheet as .xlsx or CSV"),
        (&zip(&[("report.html", b"<html>")], PLAIN_ZIP), "no file in this archive holds reads"),
        (&tar(&[("report.html", b"<html>")]), "no file in this archive holds reads"),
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

#[test]
fn deliveries_that_cannot_be_read_are_named_with_the_next_step() {
    let kinds: [(&str, &[u8], &str); 7] = [
        ("signal", b"\x8BPOD\r\n\x1A\n", "basecall"),
        ("signal.gz", &compress(Compression::Gzip, b"\x89HDF\r\n\x1A\n"), "basecall"),
        ("aligned", b"CRAM\x03\0", "samtools fastq"),
        ("SRR1", b"NCBI.sra\x88\x19", "fasterq-dump"),
        ("L001_1.cbcl", b"\x01\0\x61\x16\0\0", "bcl-convert"),
        ("0001.bcl.bgzf", &compress(Compression::Gzip, b"\x03\0\0\0\x85\x86\x87"), "bcl-convert"),
        ("run", b"7z\xBC\xAF\x27\x1C", "extract it"),
    ];
    for (name, content, advice) in kinds {
        let folder = tempfile::tempdir().unwrap();
        let error = read_path(&write(folder.path(), name, content)).unwrap_err().to_string();
        assert!(error.contains(name) && error.contains(advice), "{error}");
        let warnings = read_path(folder.path()).unwrap().warnings;
        assert!(
            matches!(&warnings[..], [only] if only.contains(name) && only.contains(advice)),
            "{warnings:?}"
        );
    }
}

#[test]
fn many_unreadable_files_give_a_few_warnings_of_each_kind() {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..50 {
        write(folder.path(), &format!("pod5/{number:02}.pod5"), b"\x8BPOD\r\n\x1A\n");
    }
    write(folder.path(), "z.cram", b"CRAM\x03\0");
    let outcome = read_path(folder.path()).unwrap();
    assert_eq!(outcome.warnings.len() as u64, NAMED_FILES + 1);
    outcome.assert_warns("02.pod5: passed over: this is raw signal");
    outcome.assert_warns("basecall it first (further such files are not named)");
    outcome.assert_warns("z.cram: passed over");
}
