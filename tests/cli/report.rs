//! After sequencing: `inspect` and `--report`.

use serde_json::Value;

use crate::lab::{Lab, assert_contains, number, sum};

#[test]
fn inspect_measures_what_was_simulated() {
    let lab = Lab::with_strands();
    let channel = "--depth 8 --loss 0.1 --substitution 0.01 --deletion 0.005 --duplication-rate 0.002";
    let simulated = lab.run(&format!("simulate strands.txt -o reads {channel} --json")).succeeds().json();
    let report = lab.run("inspect reads --json").succeeds().json();
    assert_eq!(lab.list("."), ["data", "reads", "strands.txt"]);

    assert_eq!(report["status"], "restored");
    assert_eq!(report["reads_total"], simulated["reads"]);
    assert_eq!(sum(&report["reads"]), number(&simulated["reads"]));
    assert!(report["files"][0]["path"] == "data" && report["files"][0]["bytes"] == 10_000);
    let strands = |field: &str| number(&report["strands"][field]);
    let found = strands("exact") + strands("repaired") + strands("searched");
    assert_eq!(found + strands("wrong") + strands("missing"), strands("total"));
    assert!((0.88..0.92).contains(&(found / strands("total"))));
    assert_eq!(number(&report["blocks"][0]["margin"]), found - strands("needed"));
    assert!((6.0..7.5).contains(&number(&report["depth"]["mean"])));
    assert!((0.008..0.012).contains(&number(&report["errors"]["substitution"])));
    assert!((0.004..0.006).contains(&number(&report["errors"]["deletion"])));
    assert_eq!(report["errors"]["by_position"].as_array().unwrap().len(), 150);
    assert!(number(&report["duplications"]["inserted"]) > 0.0);
}

#[test]
fn the_text_has_every_part() {
    let lab = Lab::with_strands();
    lab.run("simulate strands.txt -o reads --preset illumina").succeeds();
    let run = lab.run("inspect reads").succeeds();
    assert_contains(
        run.text(),
        &["Restored and verified", "strands to spare", "150 nt", "Reads: ", "Strands: "],
    );
    assert_contains(
        run.text(),
        &["Depth", "substitutions", "bases 1 to 30", "Duplications corrected", "margin +"],
    );
    assert_contains(run.text(), &["Contents: 1 file, 10.0 kB", "  data\n"]);
    assert_eq!(run.stderr, "");
}

#[test]
fn unpack_writes_the_report_that_inspect_prints() {
    let lab = Lab::with_strands();
    lab.write("reads.fastq", crate::input::fastq(&lab.lines("strands.txt")));
    lab.run("unpack reads.fastq -o out --report report.json").succeeds().says("strands to spare");
    assert_eq!(lab.read("report.json"), lab.run("inspect reads.fastq --json").stdout);
    let run = lab.run("inspect reads.fastq --report report.txt").succeeds();
    assert_eq!(lab.read("report.txt"), run.stdout);
    assert_eq!(lab.read("out"), lab.read("data"));
}

#[test]
fn the_totals_add_up_to_the_order_with_the_header_strands() {
    let lab = Lab::with_strands();
    lab.run("simulate strands.txt -o reads --depth 20").succeeds();
    let report = lab.run("inspect reads --json --report report.txt").succeeds().json();
    let (total, header) = (number(&report["strands"]["total"]), number(&report["header"]["found"]));
    assert_eq!(
        (total + header, number(&report["margin"])),
        (lab.lines("strands.txt").len() as f64, header - 2.0)
    );
    let parts = [format!("Strands: {total} besides the header's"), format!("{header} found, 2 needed")];
    assert_contains(&lab.text("report.txt"), &[&parts[0], &parts[1]]);
}

#[test]
fn the_page_is_self_contained() {
    let lab = Lab::with_strands();
    lab.run("inspect strands.txt --report report.HTML").succeeds();
    let page = lab.text("report.HTML");
    assert_contains(&page, &["<!DOCTYPE html>", "<svg", "default-src 'none'"]);
    for outside in ["<script", "http:", "https:", "src=", "href=", "url(", "@import"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn a_failed_run_still_writes_its_report() {
    let lab = Lab::with_strands();
    lab.write("half", lab.lines("strands.txt").into_iter().step_by(2).collect::<Vec<_>>().join("\n"));
    lab.run("unpack half -o out --report report.json").exits(1);
    let report: Value = serde_json::from_slice(&lab.read("report.json")).unwrap();
    assert_eq!(report["status"], "too_few_strands");
    assert!(number(&report["blocks"][0]["margin"]) < 0.0);
    assert!(!lab.path("out").exists());
}
