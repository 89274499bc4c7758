//! Help, completions, the manual, `bounds`, and wrong usage.

use crate::lab::{Lab, assert_contains, number};

const COMMANDS: [&str; 8] = ["pack", "unpack", "inspect", "plan", "simulate", "bounds", "completions", "man"];

#[test]
fn every_help_has_examples() {
    let lab = Lab::new();
    assert_contains(lab.run("--help").succeeds().text(), &COMMANDS);
    for command in COMMANDS {
        let help = lab.run(&format!("{command} --help")).succeeds();
        assert_contains(help.text(), &["Examples:", &format!("  strandpack {command} ")]);
    }
    assert_contains(lab.run("--version").succeeds().text(), &[env!("CARGO_PKG_VERSION")]);
}

#[test]
fn completions_and_the_manual_cover_the_commands() {
    let lab = Lab::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert_contains(
            lab.run(&format!("completions {shell}")).succeeds().text(),
            &["unpack", "max-homopolymer"],
        );
    }
    let manual = lab.run("man").succeeds();
    assert_contains(manual.text(), &[".TH strandpack 1", "EXIT STATUS", "\\-\\-salvage", "\\-\\-density"]);
    for command in COMMANDS {
        assert_contains(manual.text(), &[&format!(".SH \"STRANDPACK {}\"", command.to_uppercase())]);
    }
}

#[test]
fn wrong_usage_exits_2_names_the_cause_and_writes_nothing() {
    let lab = Lab::new();
    lab.write("data", "some text");
    for (arguments, cause) in [
        ("", "Usage"),
        ("pack data", "--output"),
        ("pack absent -o out", "absent"),
        ("pack data -o absent/out", "absent/out"),
        ("pack data -o out --parity 0.2 --density 1", "--density"),
        ("pack data -o out --level 3 --no-compress", "--no-compress"),
        ("pack data -o out --length 79", "80 to 2000"),
        ("pack data -o out --parity -1", "--parity"),
        ("pack data -o out --parity NaN", "--parity"),
        ("pack data -o out -k 33", "1 to 32"),
        ("pack data -o out -t many", "or all"),
        ("pack data -o out --gc 60-40", "--gc"),
        ("pack data -o out --primers ACGT", "FWD,REV"),
        ("pack data -o out --avoid GAXTC", "GAXTC"),
        ("pack data -o out --format xlsx", "agilent"),
        ("pack data -o out --memory lots", "512M"),
        ("pack data -o out --memory 1K", "--memory"),
        ("unpack absent -o out", "absent"),
        ("unpack data -o out", "not FASTA"),
        ("unpack data --report out.pdf", ".html"),
        ("plan", "files and folders, or --size"),
        ("plan data --size 5", "--size"),
        ("plan --size 5 --price -1", "--price"),
        ("plan --size 5 --split", "--split"),
        ("plan --size 5 --depth 3", "--for"),
        ("plan --size 5 --for illumina --guards 3", "--guards"),
        ("plan --size 5 --for illumina --paired-length 4", "do not meet"),
        ("pack data -o out --longest-oligo 170 --length 100", "--length"),
        ("pack data -o out --primer-sheet sheet.csv", "--primers"),
        ("pack data -o out --primer-seed 1", "--primers auto"),
        ("unpack data --all --archive data", "--archive"),
        ("unpack data --all --salvage", "--salvage"),
        ("simulate data -o out --read-length 5 --paired-length 5", "--paired-length"),
        ("simulate data -o out --channel data --preset aged", "--preset"),
        ("simulate absent -o out", "absent"),
        ("simulate data -o out", "data: this is not"),
        ("simulate data -o out --loss 2", "loss"),
        ("bounds -q 1 -n 10 -t 1", "invalid q"),
    ] {
        let run = lab.run(arguments).exits(2).says(cause);
        assert!(run.stdout.is_empty(), "{arguments}");
        assert_eq!(lab.list("."), ["data"], "{arguments}");
    }
}

#[test]
fn bounds_come_as_text_and_json() {
    let lab = Lab::new();
    assert_contains(
        lab.run("bounds -q 4 -n 150 -t 2 -k 1").succeeds().text(),
        &["286.37", "287.37", "symptotic"],
    );
    let bounds = lab.run("bounds -q 4 -n 150 -t 2 -k 1 --json").succeeds().json();
    assert!((number(&bounds["lower_log2"]) - 286.37).abs() < 0.005);
    assert!((number(&bounds["upper_log2"]) - number(&bounds["code_log2"])).abs() < 10.0);
}
