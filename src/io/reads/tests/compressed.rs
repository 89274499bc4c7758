use super::*;

#[test]
fn every_format_is_known_by_content_in_one_member_or_many() {
    let strands = strands(2000);
    let text = fastq(&strands);
    let plain = read(text.as_bytes()).unwrap();
    for compression in COMPRESSIONS {
        let whole = compress(compression, text.as_bytes());
        let mut members: Vec<u8> =
            text.as_bytes().chunks(70_001).flat_map(|part| compress(compression, part)).collect();
        members.extend([0; 512]);
        assert_eq!(read(&whole[..]).unwrap(), plain, "{compression}");
        assert_eq!(read(Trickle(&members, 61)).unwrap(), plain, "{compression}");
        assert_eq!(read(&compress(Compression::Gzip, &whole)[..]).unwrap(), plain, "{compression}");
        let empty = read(&compress(compression, b"")[..]).unwrap();
        assert_eq!((empty.reads.len(), empty.warnings.len()), (0, 0), "{compression}");
    }
}

#[test]
fn a_cut_file_gives_what_precedes_the_cut() {
    let strands = strands(4000);
    for compression in COMPRESSIONS {
        let data = compress(compression, fastq(&strands).as_bytes());
        let cut = data.len() * 3 / 4;
        let outcome = read(&data[..cut]).unwrap();
        outcome.assert_warns(&format!("input: byte {cut}: the {compression} data is cut short"));
        assert_eq!(outcome.bases()[..2000], strands[..2000], "{compression}");
        read(&data[..8]).unwrap().assert_warns("cut short");
    }
}

#[test]
fn a_wrong_checksum_loses_no_read() {
    let strands = strands(50);
    for (compression, from_end) in COMPRESSIONS.into_iter().zip([6, 2, 3, 26]) {
        let mut data = compress(compression, fastq(&strands).as_bytes());
        let place = data.len() - from_end;
        data[place] ^= 1;
        let outcome = read(&data[..]).unwrap();
        outcome.assert_warns(&format!("the {compression} data is damaged"));
        assert_eq!(outcome.bases(), strands, "{compression}");
    }
}

#[test]
fn reading_resumes_at_the_member_after_a_cut_one() {
    let strands = strands(300);
    for compression in COMPRESSIONS {
        let mut members: Vec<Vec<u8>> =
            strands.chunks(100).map(|part| compress(compression, fastq(part).as_bytes())).collect();
        members[1].truncate(1000);
        let outcome = read(&members.concat()[..]).unwrap();
        outcome.assert_warns(&format!("the {compression} data is"));
        let bases = outcome.bases();
        assert!(bases.starts_with(&strands[..100]) && bases.ends_with(&strands[200..]), "{compression}");
    }
}

#[test]
fn only_bam_needs_the_bgzf_end_block_and_trailing_junk_is_reported() {
    let strands = strands(10);
    let blocks = bgzf_blocks(fastq(&strands).as_bytes(), 60_000);
    assert_eq!(read(&blocks[0][..]).unwrap(), read(fastq(&strands).as_bytes()).unwrap());
    read(&bgzf_blocks(&raw_bam(&strands), 60_000)[0][..]).unwrap().assert_warns("no BGZF end block");
    let outcome = read(&[&blocks.concat()[..], b"<html>"].concat()[..]).unwrap();
    outcome.assert_warns("not compressed data");
    assert_eq!(outcome.bases(), strands);
}

#[test]
fn bgzf_gives_the_same_reads_and_warnings_on_a_pool_as_in_sequence() {
    let strands = strands(600);
    let folder = tempfile::tempdir().unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let mut random = fastrand::Rng::with_seed(8);
    for content in [fastq(&strands).into_bytes(), raw_bam(&strands)] {
        let sound = bgzf_blocks(&content, 1100).concat();
        for faults in (0..40).map(|round| round % 5) {
            let mut data = sound.clone();
            for _ in 0..faults {
                let place = random.usize(1000..data.len() - 100);
                match random.u8(..4) {
                    0 => drop(data.drain(place..place + 100)),
                    1 => data.truncate(place.max(sound.len() / 2)),
                    _ => data[place] ^= random.u8(1..),
                }
            }
            let path = write(folder.path(), "reads", &data);
            let in_sequence = read_path(&path).unwrap();
            assert!(faults > 0 || in_sequence.bases() == strands);
            assert_eq!(pool.install(|| read_path(&path)).unwrap(), in_sequence);
            assert_eq!(pool.install(|| read(Trickle(&data, 3000))).unwrap(), read(&data[..]).unwrap());
        }
    }
}
