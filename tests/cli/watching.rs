//! `unpack --watch`, and what `-v` tells.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::lab::Lab;

#[test]
fn a_growing_run_is_left_as_soon_as_the_data_is_back() {
    let lab = Lab::with_strands();
    lab.run("simulate strands.txt -o all.fq --preset nanopore --depth 20").succeeds();
    let (reads, mut written) = (lab.read("all.fq"), 0);
    lab.write("run/empty.fastq", "");
    let mut child = lab.command("unpack run --watch -o out").stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines();
    let mut last = String::new();
    // The file grows by a third each time, and ends within a record.
    while !last.contains("can be stopped") {
        written = (written * 4 / 3 + 1000).max(reads.len() / 10);
        lab.write("part", &reads[..written]);
        lab.shell("mkdir -p run/pass && cat part | tail -c +$(( $(cat run/pass/a.fastq | wc -c) + 1 )) > more; cat more >> run/pass/a.fastq").succeeds();
        last = said.next().unwrap().unwrap();
    }
    assert!(child.wait().unwrap().success() && written < reads.len() / 2);
    assert_eq!(lab.read("out"), lab.read("data"));
}

#[test]
fn the_verdict_comes_with_the_final_summary_or_after_the_quiet_time() {
    let lab = Lab::with_strands();
    lab.write("run/notes.txt", "");
    lab.run("simulate strands.txt -o run/a.fastq --preset illumina --depth 1").succeeds();
    lab.run("unpack run --watch --quiet-time 0.3s -o out").exits(1).says("to go").says("too few strands");
    lab.write("run/final_summary_FAX1_ab.txt", "protocol=sequencing\n");
    lab.run("unpack run --watch -o out").exits(1).says("more reads");
    assert!(!lab.path("out").exists());
    lab.run("unpack run --watch --quiet-time soon").exits(2).says("20m");
}

#[cfg(unix)]
#[test]
fn an_interrupted_watch_leaves_nothing() {
    let lab = Lab::with_strands();
    lab.write("run/a.txt", lab.lines("strands.txt")[..100].join("\n") + "\n");
    let before = lab.list(".");
    let mut child =
        lab.command("unpack run --watch -o out --report r.html").stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    lab.shell(&format!("kill -TERM {}", child.id())).succeeds();
    assert_eq!((child.wait().unwrap().code(), lab.list(".")), (Some(130), before));
}

#[test]
fn verbose_tells_what_was_decided_about_each_library() {
    let lab = Lab::with_strands();
    lab.run("simulate strands.txt -o a.fq --depth 2 --paired-length 100").succeeds();
    lab.run("simulate strands.txt -o b.fq --depth 2 --before TTGTACTTCGTTCAGTTACG").succeeds();
    let run = lab.run("unpack a.fq b.fq -o out -v --effort high").succeeds();
    run.says("library 2: starts in b.fq")
        .says("mates: by name")
        .says("TTGTACTTCGTTCAGTTACG before the strand");
}
