use strandpack::{Profile, SimulateOptions};

use crate::support::*;

fn mixed_errors(options: &mut SimulateOptions, rate: f64) {
    (options.substitution, options.deletion, options.insertion) = (0.53 * rate, 0.45 * rate, 0.02 * rate);
}

#[test]
fn a_quarter_of_all_bases_may_be_wrong() {
    let data = random(1, 1500);
    let strands = pack(&data, |o| o.profile = Profile::Robust);
    let reads = reads(&strands, |o| {
        o.depth = 30.0;
        mixed_errors(o, 0.25);
    });
    assert_restores(&reads, &data);
}

#[test]
fn one_noisy_read_a_strand_is_enough_for_the_robust_profile() {
    let data = random(2, 5000);
    let strands = pack(&data, |o| (o.profile, o.parity) = (Profile::Robust, 0.4));
    let reads = reads(&strands, |o| {
        o.depth = 1.0;
        mixed_errors(o, 0.02);
    });
    assert_restores(&reads, &data);
}

#[test]
fn a_read_with_a_duplication_and_a_substitution_is_of_use() {
    for (k, length) in [(1, 150), (2, 600), (3, 150), (11, 150)] {
        let data = random(3, 4000);
        let strands = pack(&data, |o| (o.k, o.length) = (k, length));
        let mut rng = fastrand::Rng::with_seed(3);
        let mut reads = reads(&strands, |o| (o.depth, o.duplications, o.duplication_length) = (1.0, 1, k));
        for read in &mut reads {
            let at = rng.usize(..read.len());
            read.replace_range(at..=at, if &read[at..=at] == "A" { "C" } else { "A" });
        }
        assert_restores(&reads, &data);
    }
}

#[test]
fn unknown_bases_are_filled_in() {
    let data = random(4, 3000);
    let (mut rng, mut reads) = (fastrand::Rng::with_seed(4), pack(&data, |_| ()));
    for read in &mut reads {
        (0..3).map(|_| rng.usize(..150)).for_each(|at| read.replace_range(at..=at, "N"));
    }
    assert_restores(&reads, &data);
}

#[test]
fn many_reads_of_one_faulty_molecule_do_not_settle_its_error() {
    let data = random(5, 3000);
    let mut rng = fastrand::Rng::with_seed(5);
    let mut molecules = pack(&data, |_| ());
    for molecule in &mut molecules {
        molecule.remove(rng.usize(..150));
    }
    for rate in [0.003, 0.05] {
        let reads = reads(&molecules, |o| {
            o.depth = 30.0;
            mixed_errors(o, rate);
        });
        assert_restores(&reads, &data);
    }
}

#[test]
fn informative_qualities_recover_more_strands() {
    let strands = pack(&random(6, 8000), |o| o.parity = 0.5);
    let options = with(|o: &mut SimulateOptions| {
        (o.depth, o.substitution, o.informative_qualities) = (1.0, 0.02, true)
    });
    let fastq = sequence(&strands, &options);
    let bare: Vec<_> = fastq.lines().skip(1).step_by(4).collect();
    let found = |text: &str| recover(text, |o| o.thorough = true).report().blocks[0].found;
    assert!(found(&fastq) > found(&bare.join("\n")) + 20);
}

#[test]
fn the_report_measures_the_channel() {
    let strands = pack(&random(7, 10_000), |_| ());
    let reads = reads(&strands, |o| {
        (o.depth, o.loss, o.substitution, o.insertion, o.deletion) = (8.0, 0.1, 0.01, 0.003, 0.006)
    });
    let recovery = recover(&reads.join("\n"), |o| o.thorough = true);
    let report = recovery.report();
    let errors = report.errors.as_ref().unwrap();
    for (measured, made) in [
        (errors.substitution, 0.01),
        (errors.insertion, 0.003),
        (errors.deletion, 0.006),
        (report.depth.mean, 7.2),
    ] {
        assert!((measured / made - 1.0).abs() < 0.15, "{measured} for {made}");
    }
    let counts = report.reads;
    assert_eq!(
        counts.exact + counts.repaired + counts.clustered + counts.header + counts.unused,
        reads.len() as u64
    );
    assert!(report.strands.missing.abs_diff(report.strands.total / 10) <= 3);
}

#[test]
fn chimeras_do_not_tie_clusters_together() {
    let data = random(8, 10_000);
    let mut reads = reads(&pack(&data, |o| o.parity = 0.05), |o| {
        o.depth = 15.0;
        mixed_errors(o, 0.08);
    });
    let mut rng = fastrand::Rng::with_seed(8);
    for index in 0..reads.len() / 5 {
        let at = rng.usize(20..110);
        reads.push(format!("{}{}", &reads[2 * index][..at], &reads[2 * index + 1][at..]));
    }
    assert_restores(&reads, &data);
}
