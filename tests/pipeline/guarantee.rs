use strandpack::{Duplications, Profile};

use crate::support::*;

/// No parity, one read a strand, and every read damaged.
fn assert_survives(k: usize, t: Duplications, length: usize, mixes: &[(u32, u32)], primers: Option<&str>) {
    for (seed, &(duplications, removals)) in (0..).zip(mixes) {
        let data = random(seed, 4000);
        let profile = [Profile::Balanced, Profile::Dense][seed as usize % 2];
        let strands = pack(&data, |o| {
            (o.k, o.t, o.length, o.parity, o.profile) = (k, Some(t), length, 0.0, profile);
            o.primers = primers.map(|primers| primers.parse().unwrap());
        });
        let reads = reads(&strands, |o| {
            (o.seed, o.depth, o.duplication_length) = (seed, 1.0, k);
            (o.duplications, o.removals) = (duplications as _, removals as _);
        });
        let report = assert_restores(&reads, &data);
        assert!(primers.is_some() || report.strands.searched == 0, "algebra alone must do: k {k}, {t:?}");
    }
}

fn assert_survives_mixes(k: usize, t: u32, length: usize, primers: Option<&str>) {
    let mut mixes = vec![(t, 0), (t - t / 2, t / 2), (0, t)];
    mixes.dedup();
    assert_survives(k, Duplications::UpTo(t as usize), length, &mixes, primers);
}

#[test]
fn t_duplications_and_removals_in_every_read_are_undone() {
    for (k, t, length) in [
        (1, 1, 150),
        (1, 2, 150),
        (1, 6, 150),
        (1, 8, 100),
        (2, 2, 600),
        (2, 2, 150),
        (3, 3, 150),
        (3, 3, 900),
        (11, 2, 150),
        (32, 8, 80),
    ] {
        assert_survives_mixes(k, t, length, None);
    }
}

#[test]
fn any_number_of_duplications_is_undone_with_t_all() {
    for (k, length) in [(1, 80), (1, 150), (2, 150), (5, 150), (32, 80)] {
        assert_survives(k, Duplications::All, length, &[(25, 0), (25, 0)], None);
    }
}

#[test]
fn duplications_may_fall_in_the_primers_too() {
    for (k, t, length) in [(1, 1, 150), (1, 2, 150), (1, 6, 150), (2, 2, 600), (3, 3, 150), (11, 2, 150)] {
        assert_survives_mixes(k, t, length, Some("truseq"));
    }
    for k in [1, 2, 7] {
        assert_survives(k, Duplications::All, 150, &[(25, 0)], Some("truseq"));
    }
}

#[test]
fn strands_that_read_both_ways_are_told_apart_with_no_guards_and_no_parity() {
    for (seed, t, duplications) in
        [(1, Duplications::All, 0), (2, Duplications::UpTo(1), 1), (3, Duplications::UpTo(2), 2)]
    {
        let data = random(seed, 20_000);
        let strands = pack(&data, |o| (o.t, o.guards, o.parity) = (Some(t), Some(0), 0.0));
        assert_restores(&reads(&strands, |o| (o.depth, o.duplications) = (1.0, duplications)), &data);
    }
}
