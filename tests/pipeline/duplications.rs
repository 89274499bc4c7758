//! Duplications whose lengths are not the archive's k. No guarantee covers them.

use strandpack::{Profile, SimulateOptions};

use crate::support::*;

fn three_of_any_length(options: &mut SimulateOptions) {
    (options.depth, options.duplications, options.longest_duplication) = (1.0, 3, Some(32));
}

#[test]
fn mixed_and_nested_duplications_are_undone_in_any_archive() {
    for (k, profile, primers) in
        [(1, Profile::Balanced, None), (1, Profile::Dense, Some("truseq")), (5, Profile::Balanced, None)]
    {
        let data = random(1, 5000);
        let strands = pack(&data, |o| {
            (o.k, o.profile, o.primers) = (k, profile, primers.map(|name| name.parse().unwrap()))
        });
        let report = assert_restores(&reads(&strands, three_of_any_length), &data);
        assert!(report.strands.searched < 20, "k {k}, {profile}: {:?}", report.strands);
    }
}

#[test]
fn short_duplications_of_another_length_are_undone() {
    let data = random(2, 3000);
    for length in [2, 3] {
        let reads = reads(&pack(&data, |_| ()), |o| {
            (o.depth, o.duplications, o.duplication_length) = (1.0, 2, length)
        });
        assert_restores(&reads, &data);
    }
}

#[test]
fn noisy_reads_may_all_share_their_duplications() {
    let data = random(3, 3000);
    let molecules = reads(&pack(&data, |_| ()), |o| {
        three_of_any_length(o);
        o.duplications = 1;
    });
    assert_text_restores(&sequence(&molecules, &SimulateOptions::nanopore()), &data);
}

#[test]
fn broken_molecules_may_all_share_a_long_duplication() {
    let data = random(4, 2000);
    let molecules =
        reads(&pack(&data, |_| ()), |o| (o.depth, o.duplications, o.duplication_length) = (1.0, 1, 12));
    assert_restores(&reads(&molecules, |o| (o.depth, o.breakage) = (40.0, 0.03)), &data);
}

#[test]
fn header_strands_are_found_through_many_duplications_of_any_length() {
    let data = random(5, 2000);
    let reads = reads(&pack(&data, |_| ()), |o| {
        three_of_any_length(o);
        (o.depth, o.duplications) = (3.0, 6);
    });
    assert_restores(&reads, &data);
}
