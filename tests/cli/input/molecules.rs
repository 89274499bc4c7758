//! A molecule counts once, and an order never, in a folder as in any archive of it.

use std::ops::Range;

use serde_json::Value;

use super::{gzip, tar_of};
use crate::lab::{Lab, number};

type Files<'a> = [(&'a str, Vec<u8>)];

/// Reads of `strands.txt`, drawn at random.
fn drawn(lab: &Lab, count: usize, seed: u64) -> Vec<String> {
    let (strands, mut rng) = (lab.lines("strands.txt"), fastrand::Rng::with_seed(seed));
    (0..count).map(|_| strands[rng.usize(..strands.len())].clone()).collect()
}

fn fastq(reads: &[String], numbers: Range<usize>, name: impl Fn(usize) -> String) -> Vec<u8> {
    let record = |at: usize| format!("@{}\n{}\n+\n{}\n", name(at), reads[at], "F".repeat(reads[at].len()));
    numbers.map(record).collect::<String>().into()
}

fn illumina(at: usize) -> String {
    format!("M1:7:FC:1:1101:{at}:9 1:N:0:ACGT")
}

fn uuid(at: usize) -> String {
    format!("{at:08x}-0000-4000-8000-00000000abcd")
}

/// The JSON of `command`, for the files as a folder, as a tar file and as a compressed one.
fn in_each_container(lab: &Lab, files: &Files, command: &str) -> [Value; 3] {
    _ = std::fs::remove_dir_all(lab.path("run"));
    files.iter().for_each(|(name, bytes)| lab.write(format!("run/{name}"), bytes));
    lab.write("run.tar", tar_of(files));
    lab.write("run.tgz", gzip(&tar_of(files)));
    ["run", "run.tar", "run.tgz"].map(|run| lab.run(&format!("{command} {run} --json")).json())
}

#[track_caller]
fn assert_reads(lab: &Lab, files: &Files, expected: usize) {
    for report in in_each_container(lab, files, "inspect") {
        assert_eq!(report["reads_total"], expected, "{}", report["warnings"]);
    }
}

#[test]
fn an_order_in_any_form_is_left_out_beside_reads() {
    let lab = Lab::with_strands();
    let kept = &lab.lines("strands.txt")[..150];
    let reads: Vec<String> = kept.iter().cycle().take(600).cloned().collect();
    for form in ["a.csv", "a.fasta", "a.txt", "a.xlsx"] {
        lab.run(&format!("pack data -o {form}")).succeeds();
    }
    let renamed = lab.text("a.fasta").replace(">sp_", ">oligo ").into_bytes();
    let (cut, twice) = (lab.read("a.txt")[..30_000].to_vec(), lab.read("a.fasta").repeat(2));
    let orders = ["a.csv", "a.fasta", "a.txt", "a.xlsx"].map(|form| lab.read(form));
    for order in orders.into_iter().chain([renamed, cut, twice]) {
        let files = [("a", order.clone()), ("reads", fastq(&reads, 0..600, illumina)), ("z", gzip(&order))];
        for report in in_each_container(&lab, &files, "inspect") {
            assert_eq!((&report["reads_total"], &report["status"]), (&600.into(), &"too_few_strands".into()));
            assert!(report["warnings"].to_string().contains("an order"));
        }
    }
    let (order, run) = (lab.read("a.fasta"), fastq(&reads, 0..600, illumina));
    for joined in [[&order[..], &run].concat(), [&run[..], &order].concat()] {
        lab.write("joined", joined);
        assert_eq!(lab.run_on("joined", "inspect - --json").exits(1).json()["reads_total"], 600);
    }
}

#[test]
fn reads_with_neither_qualities_nor_names_are_no_order() {
    let lab = Lab::with_strands();
    let names: Vec<String> = (0..60).map(|part| format!("{part}.txt")).collect();
    let parts = drawn(&lab, 1200, 1);
    let parts = parts.chunks(20).map(|part| part.join("\n").into_bytes());
    assert_reads(&lab, &names.iter().map(String::as_str).zip(parts).collect::<Vec<_>>(), 1200);
}

#[test]
fn a_watch_takes_no_order_for_its_run() {
    let lab = Lab::with_strands();
    lab.write("run/order.txt", lab.read("strands.txt"));
    lab.run("unpack run --watch --quiet-time 0.3s -o out").exits(1).says("an order");
    lab.write("run/a.fastq", fastq(&drawn(&lab, 100, 1), 0..100, uuid));
    lab.write("run/final_summary.txt", "");
    assert_eq!(lab.run("unpack run --watch -o out --json").exits(1).json()["reads_total"], 100);
}

#[test]
fn copies_and_merges_count_once_and_other_runs_in_full() {
    let lab = Lab::with_strands();
    let (reads, others) = (drawn(&lab, 3000, 1), drawn(&lab, 3000, 2));
    let namings: [fn(usize) -> String; 4] =
        [illumina, |at| format!("read{at}"), |_| "read".into(), |_| String::new()];
    for name in namings {
        let part = |numbers| fastq(&reads, numbers, name);
        assert_reads(&lab, &[("s.fq", part(0..3000)), ("s.fq.gz", gzip(&part(0..3000)))], 3000);
        assert_reads(&lab, &[("all", part(0..3000)), ("L1", part(0..1300)), ("L2", part(1300..3000))], 3000);
        assert_reads(
            &lab,
            &[("L1", part(0..1300)), ("L2", part(1300..3000)), ("merged", part(0..3000))],
            3000,
        );
        assert_reads(&lab, &[("one", part(0..3000)), ("other", fastq(&others, 0..3000, name))], 6000);
    }
}

#[test]
fn a_copy_is_noticed_after_many_reads() {
    let lab = Lab::with_strands();
    let reads = drawn(&lab, 90_000, 1);
    lab.write("run/a", fastq(&reads, 0..90_000, illumina));
    lab.write("run/b", fastq(&reads, 80_000..90_000, illumina));
    assert_eq!(lab.run("inspect run --json").json()["reads_total"], 90_000);
}

#[test]
fn a_duplex_read_stands_for_its_parents() {
    let lab = Lab::with_strands();
    let molecules = drawn(&lab, 1500, 1);
    let both: Vec<String> = molecules.iter().flat_map(|read| [read.clone(), read.clone()]).collect();
    let duplex = |numbers| fastq(&molecules, numbers, |at| format!("{};{}", uuid(2 * at), uuid(2 * at + 1)));
    let tagged = fastq(&both, 0..3000, |at| format!("{}\tqs:f:20\tdx:i:-1", uuid(at)));
    assert_reads(&lab, &[("calls", [tagged.clone(), duplex(0..1500)].concat())], 1500);
    assert_reads(&lab, &[("duplex", duplex(0..1500)), ("simplex", fastq(&both, 0..3000, uuid))], 1500);
    // A filter has taken 500 duplex reads, whose parents then count.
    assert_reads(&lab, &[("a", tagged), ("b", duplex(0..1000))], 2000);
}

#[test]
fn index_and_umi_files_leave_the_mates_paired() {
    let lab = Lab::with_strands();
    let (molecules, mut rng) = (drawn(&lab, 1500, 1), fastrand::Rng::with_seed(2));
    let flip =
        |read: &str| read.bytes().rev().map(|base| char::from(b"TGAC"[usize::from(base >> 1 & 3)])).collect();
    let file = |reads: Vec<String>| fastq(&reads, 0..1500, illumina);
    let mut random = |length| {
        file(
            (0..1500)
                .map(|_| {
                    (0..length).map(|_| rng.choice("ACGT".chars().collect::<Vec<_>>()).unwrap()).collect()
                })
                .collect(),
        )
    };
    let first = file(molecules.iter().map(|read| read[..100].into()).collect());
    let second = file(molecules.iter().map(|read| flip(&read[50..])).collect());
    let trimmed = file(molecules.iter().zip(0..).map(|(read, at)| read[..8 + at % 5].into()).collect());
    let layouts = [
        vec![("s_R1.fq", first.clone()), ("s_UMI.fq", trimmed), ("s_R2.fq", second.clone())],
        vec![("s_I1.fq", random(10)), ("s_R1.fq", first.clone()), ("s_R2.fq", second.clone())],
        vec![("s_R1.fq", first.clone()), ("s_R2.fq", random(12)), ("s_R3.fq", second.clone())],
        vec![("a", random(28)), ("b", first.clone()), ("c", random(8)), ("d", gzip(&first)), ("e", second)],
    ];
    let depth = 1500.0 / lab.lines("strands.txt").len() as f64;
    for files in layouts {
        for run in in_each_container(&lab, &files, "measure --designs strands.txt -o lab.json --force") {
            assert_eq!(run["reads_total"], 3000, "{}", run["warnings"]);
            assert!(
                (number(&run["coverage"]["mean"]) / depth - 1.0).abs() < 0.01,
                "{}",
                run["coverage"]["mean"]
            );
        }
    }
}

#[test]
fn an_order_alone_unpacks_and_tells_nothing_of_the_pool() {
    let lab = Lab::with_strands();
    lab.run("pack data -o order.csv --pool-size 200 --primers auto").succeeds();
    lab.run("pack data -o strands.txt --primers order.primers.csv --force").succeeds();
    for order in ["strands.txt", "order.primers.csv order_1.csv order_2.csv order_3.csv"] {
        lab.run(&format!("unpack {order} -o out --force")).succeeds().says("tells nothing of the DNA");
        assert_eq!(lab.read("out"), lab.read("data"));
        assert_eq!(lab.run(&format!("inspect {order} --json")).succeeds().json()["is_order"], true);
        for job in [
            "repair --primers none -o again.csv",
            "measure -o lab.json",
            "measure -o lab.json --designs strands.txt",
        ] {
            lab.run(&format!("{job} {order}")).exits(2).says("give the sequencer's reads");
        }
    }
    lab.run("unpack order_1.csv -o part").exits(1).says("part of an order");
}

#[test]
fn one_noisy_read_of_each_strand_is_no_order() {
    let lab = Lab::with_strands();
    let misread = |strand: &String| {
        format!("{}{}{}\n", &strand[..70], if &strand[70..71] == "A" { "C" } else { "A" }, &strand[71..])
    };
    lab.write("reads.txt", lab.lines("strands.txt").iter().map(misread).collect::<String>());
    assert_eq!(lab.run("inspect reads.txt --json").succeeds().json()["is_order"], false);
}

#[test]
fn a_copy_of_any_codecs_designs_is_left_out() {
    let lab = Lab::with_strands();
    // Designs of many lengths that start alike, as no order of ours has them.
    let designs: Vec<String> = lab
        .lines("strands.txt")
        .iter()
        .zip(0..)
        .map(|(strand, at)| format!("ACGTTGCAAGGCTTAA{}", &strand[at % 50..]))
        .collect();
    lab.write("designs.csv", designs.iter().map(|design| format!("d,{design}\n")).collect::<String>());
    let copy = designs.iter().rev().map(|design| format!(">d\n{design}\n")).collect::<String>();
    let files = [("copy.fa", copy.into()), ("reads", fastq(&designs, 0..300, illumina))];
    for run in in_each_container(&lab, &files, "measure --designs designs.csv -o lab.json --force") {
        assert_eq!(run["designs_unread"], designs.len() - 300);
    }
}

#[test]
fn a_run_of_no_reads_is_told_what_was_passed_over() {
    let lab = Lab::with_strands();
    lab.write("run/a.pod5", b"\x8BPOD\r\n\x1A\n");
    for job in [
        "unpack -o out",
        "unpack --watch --quiet-time 0.1s",
        "measure -o lab.json",
        "measure -o lab.json --designs strands.txt",
    ] {
        let said = lab.run(&format!("{job} run")).stderr;
        assert!(said.lines().last().unwrap().contains("basecall it first"), "{job}: {said}");
    }
}
