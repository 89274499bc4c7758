//! Stored copies, breakage and the ends of reads, one option at a time.

use super::*;

#[test]
fn reads_of_one_copy_share_its_duplications_errors_and_tail() {
    let strands = strands(20, 100);
    let stored = SimulateOptions { copies: Some(3.0), ..forward(60.0) };
    for options in [
        SimulateOptions { duplications: 4, ..stored.clone() },
        SimulateOptions { synthesis: Synthesis::Photolithography, ct_tail: true, ..stored.clone() },
    ] {
        let reads = reads(&strands, &options);
        assert_eq!((reads.len(), copies(&reads).len()), (1200, 60));
    }
    let fresh = reads(&strands, &SimulateOptions { synthesis: Synthesis::Photolithography, ..forward(60.0) });
    assert!(copies(&fresh).len() > 1190);
}

#[test]
fn lost_strands_have_no_copies_and_take_no_reads() {
    let options = SimulateOptions { copies: Some(2.0), loss: 0.25, ..forward(30.0) };
    let summary = reads_of(&strands(100, 30), &options, |_, _| ()).unwrap();
    assert_eq!((summary.reads, summary.strands_unread), (2250, 25));
}

#[test]
fn without_copies_each_fragment_is_read_once_and_a_break_takes_its_base() {
    let strand = strands(1, 2000);
    let reads = reads(&strand, &SimulateOptions { breakage: 0.01, ..forward(200.0) });
    assert_near(total_bases(&reads) / 400_000.0, 0.99, 0.001);
    assert_near(reads.len() as f64 / 200.0, 21.0, 1.5);
    assert!(reads.iter().all(|read| memchr::memmem::find(&strand[0], read.bases).is_some()));
}

#[test]
fn the_share_of_reversed_reads_holds_for_fragments() {
    let strand = strands(1, 300);
    for copies in [None, Some(4000.0)] {
        for reversed in [0.0, 0.2, 0.5, 1.0] {
            let options = SimulateOptions {
                copies,
                reversed,
                breakage: 0.005,
                size_selection: 30..=30,
                ..forward(2000.0)
            };
            let reads = reads(&strand, &options);
            let opposite = reads.iter().filter(|read| memchr::memmem::find(&strand[0], read.bases).is_none());
            assert_near(opposite.count() as f64 / reads.len() as f64, reversed, 0.04);
        }
    }
}

#[test]
fn size_selection_rises_in_a_line_or_cuts_sharply() {
    let strands: Vec<Vec<u8>> = [10, 11, 15, 20].map(|length| vec![b'A'; length]).into();
    let kept = |size_selection| {
        let reads = reads(&strands, &SimulateOptions { size_selection, ..forward(2000.0) });
        let copies = copies(&reads);
        strands
            .iter()
            .map(|strand| copies.get(&strand[..]).map_or(0.0, |&count| count as f64 / 2000.0))
            .collect::<Vec<_>>()
    };
    kept(10..=20)
        .into_iter()
        .zip([0.0, 0.1, 0.5, 1.0])
        .for_each(|(share, due)| assert_near(share, due, 0.03));
    assert_eq!(kept(15..=15), [0.0, 0.0, 1.0, 1.0]);
}

#[test]
fn a_pool_with_nothing_left_gives_no_reads_and_says_so() {
    for copies in [None, Some(5.0)] {
        let options = SimulateOptions { copies, size_selection: 50..=60, ..Default::default() };
        let summary = simulate(&b"ACGT\n"[..], Vec::new(), &options).unwrap();
        assert_eq!((summary.reads, summary.strands_unread), (0, 1));
        assert!(summary.warnings[0].starts_with("no fragment is left"));
    }
    let none_stored = SimulateOptions { copies: Some(1e-9), ..Default::default() };
    assert!(reads(&["ACGT"], &none_stored).is_empty());
}

#[test]
fn the_presets_take_strands_of_any_length() {
    for options in [SimulateOptions::aged(), SimulateOptions::photolithography()] {
        let options = SimulateOptions { size_selection: 0..=0, informative_qualities: true, ..options };
        let reads = reads(&["A", "NNN", "ACGTNACGTN"], &options);
        assert!(
            !reads.is_empty()
                && reads.iter().all(|read| read.bases.len() == 150 && read.qualities.len() == 150)
        );
    }
}

#[test]
fn single_reads_stop_at_their_length_or_run_through_the_adapter() {
    let options = SimulateOptions { read_length: Some(4), ..forward(1.0) };
    assert_eq!(reads(&["AACCGTG"], &options).get(0).bases, b"AACC");
    assert_eq!(reads(&["AAC"], &options).get(0).bases, b"AAC");

    let options = SimulateOptions { paired_length: Some(40), read_through: "gga".into(), ..forward(50.0) };
    let reads = reads(&["AAC"], &options);
    for (index, read) in reads.iter().enumerate() {
        assert!(read.bases.len() == 40 && read.bases.starts_with([b"AACGGA", b"GTTGGA"][index % 2]));
    }
    assert_eq!(copies(&reads).len(), 100);
}
