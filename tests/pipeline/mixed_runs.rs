//! Runs that were prepared and read in different ways, given together.

use strandpack::report::Report;
use strandpack::{SimulateOptions, UnpackOptions};

use crate::support::*;
use crate::wet_lab::*;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Trimmed,
    Raw,
    Pore,
    TrimmedPore,
    /// Far too noisy to be of use.
    Spoilt,
    Foreign,
}

fn run(lab: &Lab, kind: Kind, depth: f64) -> Vec<String> {
    let read = |molecule: &String| {
        let (molecule, trimmed) =
            (lab.either_way(molecule), lab.either_way(&molecule[20..molecule.len() - 20]));
        match kind {
            Kind::Trimmed => lab.noisy(&trimmed, ILLUMINA),
            Kind::Raw => lab.noisy(&molecule, ILLUMINA),
            Kind::Pore => lab.pore(&molecule),
            Kind::TrimmedPore => lab.noisy(&trimmed, NANOPORE),
            Kind::Spoilt => lab.noisy(&molecule, 0.33),
            Kind::Foreign => lab.junk(molecule.len()),
        }
    };
    lab.molecules(depth).iter().map(read).collect()
}

#[test]
fn runs_that_are_each_too_thin_add_up_in_either_order() {
    let lab = Lab::with_primers(1, 12_000, PRIMERS);
    for (first, second) in
        [((Kind::Trimmed, 1.1), (Kind::Raw, 1.1)), ((Kind::Trimmed, 1.1), (Kind::Pore, 1.8))]
    {
        let runs = [first, second].map(|(kind, depth)| run(&lab, kind, depth));
        for reads in &runs {
            lab.write_reads("alone", reads);
            assert!(lab.recover(|_| ()).verify().is_err());
            lab.clear();
        }
        for names in [["a", "b"], ["b", "a"]] {
            names.iter().zip(&runs).for_each(|(name, reads)| lab.write_reads(name, reads));
            lab.assert_restores();
        }
    }
}

/// However a good run is shuffled, split and joined with others, it still restores.
#[test]
fn more_reads_never_turn_a_success_into_a_failure() {
    let kinds = [Kind::Trimmed, Kind::Raw, Kind::Pore, Kind::TrimmedPore, Kind::Spoilt, Kind::Foreign];
    for seed in 0..12 {
        let lab = Lab::with_primers(seed, 3000, PRIMERS);
        let good = run(&lab, kinds[seed as usize % 4], [3.0, 3.0, 6.0, 6.0][seed as usize % 4]);
        lab.write_reads("good", &good);
        lab.assert_restores();

        let mut runs = vec![good];
        runs.extend(
            (0..=lab.below(3)).map(|_| run(&lab, kinds[lab.below(6)], [0.3, 1.0, 5.0][lab.below(3)])),
        );
        let mut reads = lab.shuffled(runs).concat();
        if seed % 3 == 0 {
            reads = lab.shuffled(reads);
        }
        let files = 1 + lab.below(5);
        for (number, part) in reads.chunks(reads.len().div_ceil(files)).enumerate() {
            lab.write_reads(&format!("folder{}/part{number}", number % 2), part);
        }
        lab.assert_restores();
    }
}

#[test]
fn any_primers_do() {
    let (site, own) = ("GAATTCAGCTGACTGATCGA,GAATTCGAGCAATGGCTACG", &PRIMERS[..20]);
    let palindrome = "GCGGCCGCGAATTCGCGGCCGC";
    for primers in [
        site.to_owned(),
        format!("{own},{own}"),
        format!("{own},{}", flip(own)),
        format!("{palindrome},{palindrome}"),
    ] {
        let lab = Lab::with_primers(2, 3000, &primers);
        lab.write_reads("order", &lab.strands);
        assert!(!lab.assert_restores().inputs[0].paired);
        lab.write_pairs(&lab.pairs(4.0, 150));
        lab.assert_restores();
        lab.write_reads("pore", &lab.pore_reads(8.0));
        lab.assert_restores();
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn the_report_is_the_same_on_any_number_of_threads() {
    let lab = Lab::with_primers(3, 20_000, PRIMERS);
    let fragment = |molecule: &String| lab.noisy(&molecule[lab.below(110)..][..70], ILLUMINA);
    lab.write_reads("a", &run(&lab, Kind::Trimmed, 0.6));
    lab.write_reads("b", &run(&lab, Kind::Pore, 1.5));
    lab.write_reads("c", &lab.molecules(4.0).iter().map(fragment).collect::<Vec<_>>());
    for thorough in [false, true] {
        let report = |threads| -> Report {
            lab.recover(|o| (o.resources.threads, o.thorough) = (threads, thorough)).report().clone()
        };
        let one = report(1);
        assert!(one.strands.searched > 100 && one == report(2) && one == report(5));
    }
}

#[test]
fn a_deep_noisy_run_is_left_once_it_has_given_enough() {
    let data = random(4, 100_000);
    let (strands, mut options) = (pack(&data, |_| ()), SimulateOptions::nanopore());
    options.depth = 25.0;
    let mut restored = Vec::new();
    let report =
        strandpack::unpack(sequence(&strands, &options).as_bytes(), &mut restored, &UnpackOptions::default())
            .unwrap();
    assert!(restored == data && !report.read_to_end && report.reads_total < 15 * strands.len() as u64);
}
