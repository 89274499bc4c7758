use super::*;
use crate::io::reads::left_out::NAMED_FILES;

fn zip_styles() -> impl Iterator<Item = ZipStyle> {
    [0, 8, 12, 93, 95].into_iter().flat_map(|method| {
        [(0, false), (0, true), (ZIP_DESCRIPTORS, false), (ZIP_DESCRIPTORS, true)]
            .map(|(flags, zip64)| ZipStyle { method, flags, zip64 })
    })
}

/// Reads an archive as a named file, as a file in a folder and as a pipe.
fn read_every_way(archive: &[u8]) -> [Outcome; 3] {
    let folder = tempfile::tempdir().unwrap();
    let path = write(folder.path(), "input", archive);
    [read_path(&path), read_path(folder.path()), read(Trickle(archive, 61))].map(Result::unwrap)
}

#[test]
fn every_kind_of_archive_gives_the_reads_of_its_members_and_passes_over_the_rest() {
    let strands = strands(900);
    let long_name = format!("run/{}/d.sam", "d".repeat(150));
    let inner = zip(
        &[("e", fasta(&strands[890..]).as_bytes())],
        ZipStyle { method: 0, flags: ZIP_DESCRIPTORS, zip64: false },
    );
    let entries: [Entry; 10] = [
        ("run/", b""),
        ("__MACOSX/run/._a.fastq", b"\0\x05\x16\x07\0\x02\0\0Mac OS X"),
        ("run/._signal.pod5", b"\0\x05\x16\x07\0\x02\0\0Mac OS X"),
        ("run/a.fastq", &fastq(&strands[..800]).into_bytes()),
        ("run/a.md5", b"d41d8cd98f00b204e9800998ecf8427e  a.fastq\n"),
        ("run/b.fastq.gz", &compress(Compression::Gzip, fastq(&strands[800..830]).as_bytes())),
        ("run/b0.fastq", b""),
        ("run/c.bam", &bgzf_blocks(&raw_bam(&strands[830..860]), 4000).concat()),
        (&long_name, &sam(&strands[860..890]).into_bytes()),
        ("run/e.zip", &inner),
    ];
    let tars = COMPRESSIONS.map(|compression| compress(compression, &tar(&entries)));
    let joined = [tar(&entries[..4]), tar(&entries[4..])].concat();
    let zips = zip_styles().map(|style| zip(&entries, style));
    for (number, archive) in tars.into_iter().chain([tar(&entries), joined]).chain(zips).enumerate() {
        for outcome in read_every_way(&archive) {
            assert_eq!(outcome.warnings, [""; 0], "archive {number}");
            assert!(outcome.bases() == strands, "archive {number}");
        }
    }
}

#[test]
fn members_of_an_indexed_archive_are_inputs_of_their_own() {
    let strands = strands(4);
    let mates = [fastq(&strands[..2]), fastq(&strands[2..])];
    let entries: [Entry; 2] = [("./x_R2.fq", mates[1].as_bytes()), ("x_R1.fq", mates[0].as_bytes())];
    let folder = tempfile::tempdir().unwrap();
    for archive in zip_styles().map(|style| zip(&entries, style)).chain([tar(&entries)]) {
        let path = write(folder.path(), "run", archive);
        let inputs = find_read_files(std::slice::from_ref(&path)).unwrap();
        assert_eq!(inputs.len(), 2);
        let mut batch = Batch::default();
        let mut files = [0, 1].map(|mate| ReadFile::open(&inputs[mate]).unwrap().unwrap());
        [0, 1, 0, 1].into_iter().for_each(|mate| files[mate].fill(&mut batch, 1).unwrap());
        assert_eq!(
            Outcome { reads: batch, warnings: Vec::new() }.bases(),
            [0, 2, 1, 3].map(|at| &*strands[at])
        );
        for ((input, file), name) in inputs.iter().zip(&files).zip(["x_R1.fq", "x_R2.fq"]) {
            assert_eq!(
                (&input.path, input.shown(), file.path()),
                (&path, path.join(name), &*path.join(name))
            );
            assert_eq!(Some(file.bytes_consumed()), input.size);
        }
    }
}

#[test]
fn a_fill_stays_within_one_member_and_the_path_names_it() {
    let (first, second) = (fastq(&strands(3)), fasta(&strands(2)));
    let archive =
        zip(&[("/a", first.as_bytes()), ("notes", b"text"), ("run\\b", second.as_bytes())], PLAIN_ZIP);
    let mut file = ReadFile::from_reader("input", &archive[..]).unwrap();
    for (max_reads, reads, name) in [(2, 2, "a"), (9, 1, "a"), (2, 2, "run/b"), (9, 0, "run/b")] {
        let mut batch = Batch::default();
        file.fill(&mut batch, max_reads).unwrap();
        assert_eq!((batch.len(), file.path()), (reads, &*Path::new("input").join(name)));
    }
}

#[test]
fn pax_headers_give_name_and_size() {
    let text = fasta(&strands(2));
    let mut builder = ::tar::Builder::new(Vec::new());
    let size = text.len().to_string();
    builder
        .append_pax_extensions([("path", "r\u{E9}sultats/a.fa".as_bytes()), ("size", size.as_bytes())])
        .unwrap();
    let mut header = ::tar::Header::new_ustar();
    header.set_size(0);
    builder.append_data(&mut header, "short", text.as_bytes()).unwrap();
    let archive = builder.into_inner().unwrap();
    let file = ReadFile::from_reader("input", &archive[..]).unwrap();
    assert_eq!(file.path(), Path::new("input/r\u{E9}sultats/a.fa"));
    assert_eq!(drain(file).unwrap(), read(text.as_bytes()).unwrap());
}

/// A header as GNU tar writes it for `kind`: the size is blank unless `fill` sets it.
fn gnu_header(kind: u8, name: &str, fill: impl Fn(&mut ::tar::Header)) -> Vec<u8> {
    let mut header = ::tar::Header::new_gnu();
    header.set_path(name).unwrap();
    header.set_entry_type(::tar::EntryType::new(kind));
    fill(&mut header);
    header.set_cksum();
    header.as_bytes().to_vec()
}

#[test]
fn a_volume_label_is_no_damage() {
    let strands = strands(3);
    let label = gnu_header(b'V', "run of May", |header| header.as_mut_bytes()[257..265].fill(0));
    for outcome in read_every_way(&[label, tar(&[("a.fq", fastq(&strands).as_bytes())])].concat()) {
        assert_eq!(outcome.warnings, [""; 0]);
        assert_eq!(outcome.bases(), strands);
    }
}

#[test]
fn an_old_sparse_member_is_named_and_the_blocks_of_its_map_are_no_damage() {
    let strands = strands(3);
    let mut archive = gnu_header(b'S', "disk.img", |header| {
        header.set_size(512);
        header.as_gnu_mut().unwrap().set_is_extended(true);
    });
    for goes_on in [true, false] {
        let mut map = ::tar::GnuExtSparseHeader::new();
        map.sparse_mut()[0].set_offset(4096);
        map.set_is_extended(goes_on);
        archive.extend(map.as_bytes());
    }
    archive.extend([b'x'; 512]);
    archive.extend(tar(&[("reads.fq", fastq(&strands).as_bytes())]));
    for outcome in read_every_way(&archive) {
        outcome
            .assert_warns("disk.img: passed over: this member of a tar archive is stored as a sparse file");
        assert_eq!((outcome.warnings.len(), outcome.bases()), (1, strands.clone()));
    }
}

/// Archives of three members with 100 reads each.
fn archives_of_three(strands: &[String]) -> Vec<Vec<u8>> {
    let texts: Vec<String> = strands.chunks(100).map(fastq).collect();
    let entries: Vec<Entry> =
        ["a.fq", "second.fq", "third.fq"].into_iter().zip(texts.iter().map(String::as_bytes)).collect();
    let zips = zip_styles().filter(|style| style.method <= 8).map(|style| zip(&entries, style));
    zips.chain([tar(&entries)]).collect()
}

#[test]
fn a_cut_archive_gives_what_precedes_the_cut() {
    let strands = strands(300);
    for archive in archives_of_three(&strands) {
        let name = memchr::memmem::find(&archive, b"third.fq").unwrap();
        for (cut, whole_reads) in [(archive.len() / 2, 130), (name, 200), (name + 3, 200), (600, 0)] {
            for outcome in read_every_way(&archive[..cut]) {
                outcome.assert_warns("cut short");
                assert!(outcome.bases().starts_with(&strands[..whole_reads]));
            }
        }
    }
    let compressed = compress(Compression::Gzip, &archives_of_three(&strands).pop().unwrap());
    for outcome in read_every_way(&compressed[..compressed.len() / 2]) {
        outcome.assert_warns("the gzip data is cut short");
        outcome.assert_warns("second.fq: byte ");
        assert!(outcome.bases().starts_with(&strands[..130]));
    }
}

#[test]
fn damage_costs_one_member_at_most() {
    let strands = strands(300);
    for archive in archives_of_three(&strands) {
        let name = memchr::memmem::find(&archive, b"second.fq").unwrap();
        for place in [name - 30, archive.len() / 2] {
            let mut damaged = archive.clone();
            damaged[place..place + 40].fill(0x7F);
            for outcome in read_every_way(&damaged) {
                let bases = outcome.bases();
                assert!(bases.starts_with(&strands[..100]) && bases.ends_with(&strands[200..]));
                outcome.assert_warns("input");
            }
        }
    }
}

#[test]
fn an_archive_whose_start_is_lost_is_known_by_its_name() {
    let strands = strands(20);
    let members = [0, 10].map(|at| bgzf_blocks(&raw_bam(&strands[at..at + 10]), 4000).concat());
    let entries: [Entry; 2] = [("a.bam", &members[0]), ("b.bam", &members[1])];
    let folder = tempfile::tempdir().unwrap();
    for (name, mut archive) in [("run.zip", zip(&entries, PLAIN_ZIP)), ("run.tar", tar(&entries))] {
        archive[..300].fill(0x7F);
        let outcome = read_path(&write(folder.path(), name, archive)).unwrap();
        outcome.assert_warns("is damaged; skipped to the next sound");
        assert_eq!(outcome.bases(), strands[10..]);
    }
}

#[test]
fn a_wrong_zip_checksum_is_reported_and_loses_no_read() {
    let strands = strands(5);
    let text = fasta(&strands);
    for flags in [0, ZIP_DESCRIPTORS] {
        let mut archive = zip(&[("a.fa", text.as_bytes())], ZipStyle { method: 0, flags, zip64: false });
        archive[35] = b'x';
        for outcome in read_every_way(&archive) {
            outcome.assert_warns(&format!("input/a.fa: byte {}: the zip data is damaged", text.len()));
            assert_eq!(outcome.bases(), strands);
        }
    }
}

#[test]
fn members_that_cannot_be_read_are_named() {
    let text = fastq(&strands(2));
    let folder = tempfile::tempdir().unwrap();
    for (method, flags, cause) in [
        (8, ZIP_ENCRYPTED, "encrypted"),
        (8, ZIP_ENCRYPTED | ZIP_DESCRIPTORS, "encrypted"),
        (9, 0, "Deflate64"),
    ] {
        let archive = zip(&[("a.fq", text.as_bytes())], ZipStyle { method, flags, zip64: false });
        let error = read_path(&write(folder.path(), "run.zip", archive)).unwrap_err().to_string();
        assert!(error.contains("run.zip/a.fq") && error.contains(cause), "{error}");
        read_path(folder.path()).unwrap().assert_warns(cause);
    }
    let mut entries: Vec<Entry> = vec![("a.pod5", b"\x8BPOD\r\n\x1A\n"); 20];
    entries.extend([("b.fq", text.as_bytes()), ("c.fq", b"<html>")]);
    for outcome in read_every_way(&tar(&entries)) {
        assert_eq!((outcome.reads.len(), outcome.warnings.len() as u64), (2, NAMED_FILES + 1));
        outcome.assert_warns("input/a.pod5: passed over: this is raw signal");
        outcome.assert_warns("input/c.fq: passed over: this is not FASTA");
    }
}

#[test]
fn archives_nested_too_deep_are_refused() {
    let nest = |depth| (0..depth).fold(b">a\nACGT\n".to_vec(), |data, _| zip(&[("a", &data)], PLAIN_ZIP));
    assert_eq!(read(&nest(3)[..]).unwrap().bases(), ["ACGT"]);
    assert!(read(&nest(4)[..]).unwrap_err().to_string().contains("archives in archives is 4"));
}
