//! The options of `simulate`.

use std::io::Read;

use crate::lab::{Lab, number};

#[test]
fn reads_follow_the_seed_and_the_name_decides_on_gzip() {
    let lab = Lab::with_strands();
    let reads = |seed| {
        lab.run(&format!("simulate strands.txt -o - --preset nanopore --seed {seed}")).succeeds().stdout
    };
    assert_ne!(reads(1), reads(2));
    lab.run_on("strands.txt", "simulate - -o reads.fq.gz --preset nanopore --seed 1").succeeds();
    let mut inflated = Vec::new();
    flate2::read::GzDecoder::new(&lab.read("reads.fq.gz")[..]).read_to_end(&mut inflated).unwrap();
    assert!(inflated == reads(1));
}

#[test]
fn depth_and_loss_set_the_number_of_reads() {
    let lab = Lab::with_strands();
    let summary = lab.run("simulate strands.txt -o reads --depth 3 --loss 0.25 --json").succeeds().json();
    let strands = lab.lines("strands.txt").len() as f64;
    let lost = (strands / 4.0).round();
    assert_eq!(number(&summary["strands_unread"]), lost);
    assert_eq!(lab.lines("reads").len() as f64, 4.0 * 3.0 * (strands - lost));
}

#[test]
fn every_option_overrides_the_preset() {
    let lab = Lab::with_strands();
    let reads = |option: &str| {
        lab.run(&format!("simulate strands.txt -o - --preset nanopore --depth 1 {option}")).succeeds().stdout
    };
    let options = "|--unevenness 0|--substitution 0.1|--insertion 0.1|--deletion 0.1|--run-length-share 0|--burst 0|\
                   --informative-qualities=false|--duplication-rate 0.01|--duplications 2|--duplications 2 -k 5|\
                   --removals 2|--reversed 0|--before ACGT|--after ACGT|--paired-length 100|--read-length 100|--copies 2";
    let distinct: std::collections::HashSet<Vec<u8>> = options.split('|').map(reads).collect();
    assert_eq!(distinct.len(), options.split('|').count());
}

#[test]
fn every_part_of_an_aged_pool_can_be_changed_or_taken_away() {
    let lab = Lab::with_strands();
    let reads =
        |option: &str| lab.run(&format!("simulate strands.txt -o - --depth 2 {option}")).succeeds().stdout;
    let options = "|--copies 3|--copies inf|--synthesis exact|--synthesis photolithography|--breakage 0.01|\
                   --size-selection 60|--size-selection 10-60|--ct-tail=false|--pcr-cycles 0|--spectrum uniform|\
                   --read-through CTGTCTCTTATACACATCT|--read-length 75|--paired-length 75";
    let distinct: std::collections::HashSet<_> =
        options.split('|').map(|option| reads(&format!("--preset aged {option}"))).collect();
    assert_eq!(distinct.len(), options.split('|').count());

    let undone = "--preset aged --copies inf --unevenness 0 --synthesis exact --breakage 0 --size-selection 0 \
                  --ct-tail=false --pcr-cycles 0 --substitution 0 --read-through= --read-length 1000";
    assert!(reads(undone) == reads(""));
    lab.run("simulate strands.txt -o - --size-selection long").exits(2).says("such as 19-99");
}
