//! Reads that do not restore the data.

use crate::lab::{Lab, assert_contains, number, random_bytes};

#[test]
fn foreign_reads_hold_no_archive() {
    let lab = Lab::new();
    let letters: Vec<u8> =
        random_bytes(150 * 300, 1).iter().map(|byte| b"ACGT"[usize::from(byte & 3)]).collect();
    lab.write("reads", letters.chunks(150).collect::<Vec<_>>().join(&b'\n'));
    lab.run("unpack reads -o out --salvage").exits(1).says("no archive found in 300 reads");
    assert_contains(lab.run("inspect reads").exits(1).text(), &["no archive", "Reads: 300"]);
    let report = lab.run("inspect reads --json").exits(1).json();
    assert!(report["reads_total"] == 300 && report["status"] == "no_archive" && report["archive"].is_null());
    assert_eq!(lab.list("."), ["reads"]);
}

#[test]
fn a_newer_format_asks_for_an_upgrade() {
    let lab = Lab::new();
    // An empty file, packed with the header's version field set to 255.
    lab.write("reads", include_str!("version-255.txt"));
    let report = lab.run("unpack reads -o out --json").exits(1).says("version 255").says("upgrade").json();
    assert_eq!(report["status"], "newer_format");
    assert_eq!(lab.list("."), ["reads"]);
}

#[test]
fn too_few_strands_say_how_many_more_strands_and_reads() {
    let lab = Lab::with_strands();
    lab.run("simulate strands.txt -o first --preset illumina --depth 1").succeeds();
    let run = lab.run("unpack first -o out --json").exits(1).says("too few strands: found");
    let shortfall = &run.json()["shortfall"];
    assert_contains(
        &run.stderr,
        &[&format!("{} more", shortfall["strands"]), &format!("{} more reads", shortfall["reads"])],
    );
    assert!(!lab.path("out").exists());

    let depth = 2.0 * number(&shortfall["reads"]) / lab.lines("strands.txt").len() as f64;
    lab.run(&format!("simulate strands.txt -o second --preset illumina --depth {depth} --seed 1")).succeeds();
    assert_eq!(lab.run("unpack first second -o -").succeeds().stdout, lab.read("data"));
}

#[test]
fn a_fiftieth_of_the_strands_is_too_few_rather_than_no_archive() {
    let lab = Lab::new();
    lab.write("data", random_bytes(200_000, 1));
    lab.run("pack data -o strands.txt").succeeds();
    lab.run("simulate strands.txt -o reads --depth 1 --loss 0.98").succeeds();
    assert!(lab.run("unpack reads -o -").exits(1).says("too few strands").stdout.is_empty());
}

#[test]
fn two_archives_are_both_named_and_one_is_picked() {
    let lab = Lab::new();
    let ids = [1, 2].map(|seed| {
        lab.write("data", random_bytes(3000, seed));
        let plan = lab.run(&format!("pack data -o {seed}.fa --json")).succeeds().json();
        plan["archive_id"].as_str().unwrap().to_owned()
    });
    lab.run("unpack 1.fa 2.fa -o out").exits(2).says(&ids[0]).says(&ids[1]).says("--archive");
    for (id, seed) in ids.iter().zip(1..) {
        let run = lab.run(&format!("unpack 1.fa 2.fa -o - --archive {id}")).succeeds();
        assert_eq!(run.stdout, random_bytes(3000, seed));
    }
    lab.run(&format!("unpack 1.fa -o out --archive {}", ids[1])).exits(1).says(&ids[0]);
    assert!(!lab.path("out").exists());
}

#[test]
fn salvage_writes_the_whole_files_and_lists_the_rest() {
    let lab = Lab::new();
    let names: Vec<String> = (0..8).map(|index| format!("in/{index}.bin")).collect();
    for (name, seed) in names.iter().zip(0..) {
        lab.write(name, random_bytes(400_000, seed));
    }
    let plan = lab.run("pack in -o strands.txt --parity 0 --json").succeeds().json();
    assert!(number(&plan["blocks"]) >= 3.0);
    let mut strands = lab.lines("strands.txt");
    let middle = strands.len() / 2 + 100;
    strands.drain(middle..middle + 5);
    lab.write("holed", strands.join("\n"));

    lab.run("unpack holed -o out").exits(1).says("--salvage");
    assert!(!lab.path("out").exists());
    let run = lab.run("unpack holed -o out --salvage --quiet").exits(1).says("too few strands");
    let (whole, lost): (Vec<_>, Vec<_>) = names.iter().partition(|name| lab.path("out").join(name).exists());
    assert!(whole.len() >= 2 && !lost.is_empty());
    for name in whole {
        assert!(lab.read(format!("out/{name}")) == lab.read(name) && !run.stderr.contains(name));
    }
    for name in lost {
        assert_contains(&run.stderr, &[&format!("not restored: {name}")]);
    }
}

#[test]
fn salvage_with_enough_reads_is_a_plain_success() {
    let lab = Lab::with_strands();
    lab.run("unpack strands.txt -o out --salvage").succeeds();
    assert_eq!(lab.read("out"), lab.read("data"));
}

#[test]
fn one_common_header_strand_in_a_thin_run_is_no_sign_of_absent_strands() {
    let lab = Lab::with_strands();
    let (header, data): (Vec<String>, Vec<String>) = lab
        .lines("strands.txt")
        .into_iter()
        .partition(|strand| strand.as_bytes().windows(2).all(|pair| pair[0] != pair[1]));
    lab.write("reads.fastq", crate::input::fastq(&[&data[..250], &vec![header[0].clone(); 40]].concat()));
    assert_eq!(lab.run("unpack reads.fastq -o out --json").exits(1).json()["cause"], "too_few_reads");
}
