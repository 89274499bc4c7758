//! One very noisy read of each strand, where the header strands are the weakest.

use strandpack::{PackOptions, SimulateOptions};

use crate::support::*;

fn guarded(options: &mut PackOptions) {
    (options.guards, options.parity) = (Some(100), 2.0);
}

fn one_read_with(options: &mut SimulateOptions, rate: f64) {
    (options.depth, options.substitution, options.insertion, options.deletion) =
        (1.0, rate / 3.0, rate / 3.0, rate / 3.0);
}

fn is_header(strand: &&String) -> bool {
    longest_homopolymer(strand) == 1
}

#[test]
fn the_header_outlives_strands_of_many_guards() {
    let data = random(1, 600);
    assert_restores(&reads(&pack(&data, guarded), |o| one_read_with(o, 0.17)), &data);
}

#[test]
fn a_pool_without_the_trailing_header_strands_gains_from_the_search() {
    let data = random(2, 600);
    let mut strands = pack(&data, guarded);
    strands.truncate(strands.iter().rposition(|strand| !is_header(&strand)).unwrap() + 1);
    assert!(strands.iter().filter(is_header).count() < 30);
    assert_restores(&reads(&strands, |o| one_read_with(o, 0.14)), &data);
}

#[test]
fn searched_strands_correct_flanks_that_a_few_header_reads_got_wrong() {
    let data = random(4, 1000);
    let strands = pack(&data, |o| (o.guards, o.parity, o.primers) = (Some(100), 1.0, "truseq".parse().ok()));
    let noisy = reads(&strands, |o| {
        (o.seed, o.depth, o.substitution, o.insertion, o.deletion) = (4, 1.0, 0.05, 0.05, 0.05)
    });
    let archive = &assert_restores(&noisy, &data).pool[0];
    assert_eq!(archive.before, "ACACGACGCTCTTCCGATCT");
    assert_eq!(archive.after, "AGATCGGAAGAGCACACGTCT");
}

#[test]
fn only_strands_that_outlive_the_header_get_more_of_it() {
    let header_strands = |guards| {
        strandpack::plan(19_456, &with(|o: &mut PackOptions| o.guards = Some(guards))).unwrap().header_strands
    };
    assert_eq!([0, 12, 30, 60].map(header_strands), [8, 8, 8, 9]);
    assert!(header_strands(100) > 20);
}

#[test]
fn every_header_strand_has_its_name_and_its_one_read_in_the_table() {
    let (strands, plan) = try_pack(&random(3, 600), guarded).unwrap();
    let mut table = Vec::new();
    recover(&strands.join("\n"), |o| o.list_strands = true).write_strands(&mut table).unwrap();
    let table = String::from_utf8(table).unwrap();
    assert_eq!(table.lines().count() as u64, 1 + plan.strands);
    for ((row, strand), number) in table.lines().skip(1).zip(&strands).zip(1..) {
        assert_eq!(row.contains(&format!("_{number},header,1,exact")), is_header(&strand), "{row}");
    }
}

#[test]
fn parity_chooses_among_the_guesses_that_a_weak_check_lets_pass() {
    let (data, mut rng) = (random(3, 2000), fastrand::Rng::with_seed(3));
    let strands = pack(&data, |o| o.profile = strandpack::Profile::Dense);
    // Half of the strands lose a base, where parity alone makes up for a third.
    let damage = |(strand, number): (&String, usize)| {
        let mut read = strand.clone();
        if number % 2 == 1 {
            read.remove(rng.usize(..read.len()));
        }
        read
    };
    assert_restores(&strands.iter().zip(0..).map(damage).collect::<Vec<_>>(), &data);
}
