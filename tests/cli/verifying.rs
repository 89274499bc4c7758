//! What `pack` checks before it hands over an order: its primers, and its own output.

use crate::lab::{Lab, assert_contains, random_bytes};

#[test]
fn every_kind_of_output_is_verified_and_is_the_same_without() {
    let lab = Lab::with_strands();
    for name in ["out.fasta", "out.csv", "out.txt.gz"] {
        let pack = |options: &str| lab.run(&format!("pack data -o {name} -f --json {options}")).succeeds();
        let unverified = pack("--no-verify");
        assert!(unverified.json()["verified"] == false && !unverified.stderr.contains("Verified"));
        let bytes = lab.read(name);
        for options in ["", "--no-verify --verify --memory 1M"] {
            assert_eq!(pack(options).says("Verified").json()["verified"], true);
            assert_eq!(lab.read(name), bytes);
        }
        assert_eq!(lab.run(&format!("unpack {name} -o -")).succeeds().stdout, lab.read("data"));
    }
    let piped = lab.run("pack data -o - --format txt --verify").succeeds().says("Verified");
    assert_eq!(piped.stdout, lab.read("strands.txt"));
}

#[test]
fn strands_that_also_decode_backwards_pass() {
    let lab = Lab::new();
    lab.write("data", random_bytes(300_000, 1));
    lab.run("pack data -o out --profile dense --length 80").succeeds().says("Verified");
}

#[test]
fn primers_that_break_the_limits_get_a_warning() {
    let lab = Lab::with_strands();
    assert_eq!(lab.run("pack data -o out -q --primers truseq").succeeds().stderr, "");
    let primers = "--primers GTAAAACGACGGCCAGTCAG,TATGAGACCATTATCATAGT";
    for command in ["pack data -o out -f -q", "plan data --no-depth"] {
        let run = lab.run(&format!("{command} {primers} --avoid GGTCTC")).succeeds();
        assert_contains(
            &run.stderr,
            &[
                "warning: primer GTAAAACGACGGCCAGTCAG has the run AAAA, longer than --max-homopolymer 3",
                "warning: primer TATGAGACCATTATCATAGT holds the --avoid motif GGTCTC in reverse",
                "warning: primer TATGAGACCATTATCATAGT has 30.0 % GC, outside --gc 40-60",
            ],
        );
        assert_eq!(
            lab.run(&format!("{command} {primers} --max-homopolymer 4 --gc 30-70")).succeeds().stderr,
            ""
        );
    }
}
