//! Whatever is done to an input, the reader ends, without a panic, and its reads are well formed.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn samples() -> &'static [Vec<u8>] {
    static SAMPLES: std::sync::LazyLock<Vec<Vec<u8>>> = std::sync::LazyLock::new(|| {
        let strands = strands(6);
        let text = fastq(&strands);
        let mut samples = vec![
            fasta(&strands).into_bytes(),
            format!("Name;Sequence\r\nx;{}\r\n", strands.join("\r\ny;")).into_bytes(),
            b"@a\nAC\nGT\n+a\n@+\n+@\n@b\n\n+\n\n@c\nA\n+\n@\n".to_vec(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            sam(&strands).into_bytes(),
            tar(&[
                (&"long".repeat(30), text.as_bytes()),
                ("b.gz", &compress(Compression::Gzip, text.as_bytes())),
            ]),
            zip(&[("a.fq", text.as_bytes()), ("b.bam", &raw_bam(&strands))], PLAIN_ZIP),
            zip(
                &[("a", text.as_bytes()), ("b", b"")],
                ZipStyle { method: 0, flags: ZIP_DESCRIPTORS, zip64: true },
            ),
            raw_bam(&strands),
            bgzf_blocks(&raw_bam(&strands), 300).concat(),
        ];
        samples.extend(COMPRESSIONS.map(|compression| compress(compression, text.as_bytes()).repeat(2)));
        samples.push(text.into_bytes());
        samples
    });
    &SAMPLES
}

fn mutate(data: &mut Vec<u8>, (kind, place, byte): (u8, Index, u8)) {
    let place = place.index(data.len() + 1);
    let end = data.len().min(place + usize::from(byte));
    match kind {
        0 => data.truncate(place),
        1 => drop(data.drain(place..end)),
        2 => data[place..end].fill(0),
        3 => data.extend_from_within(place..end),
        4..=6 => data.insert(place, b"\n\r@+>#; \0\xFF"[usize::from(byte) % 10]),
        _ if place < data.len() => data[place] = byte,
        _ => data.push(byte),
    }
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn mutated_input_gives_sound_reads_or_a_named_error(
        sample: Index,
        mutations in prop::collection::vec((0..10u8, any::<Index>(), any::<u8>()), 1..6),
        step in prop_oneof![1..100usize, Just(usize::MAX)],
    ) {
        let mut data = sample.get(samples()).clone();
        mutations.into_iter().for_each(|mutation| mutate(&mut data, mutation));
        match read(Trickle(&data, step)) {
            Ok(outcome) => for read in outcome.reads.iter() {
                prop_assert!(read.bases.iter().all(|base| b"ACGTN".contains(base)));
                prop_assert!([0, read.bases.len()].contains(&read.qualities.len()));
                prop_assert!(read.qualities.iter().all(|&quality| quality <= 93));
            },
            Err(error) => prop_assert!(error.to_string().starts_with("input"), "{error}"),
        }
    }

    #[test]
    fn fastq_cut_anywhere_gives_every_whole_record_before_the_cut(cut: Index) {
        let strands = strands(3);
        let text = fastq(&strands);
        let text = &text[..cut.index(text.len())];
        let outcome = read(text.as_bytes()).unwrap();
        let whole = text.matches(&"@".repeat(90)).count();
        prop_assert!(outcome.bases().starts_with(&strands[..whole]));
        prop_assert_eq!(outcome.warnings.is_empty(), text.is_empty() || text.trim_end().ends_with(&"@".repeat(90)));
    }
}
