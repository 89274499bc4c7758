//! `unpack --watch`, and what `-v` tells.

use std::fs::File;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStderr, Stdio};
use std::time::{Duration, SystemTime};

use crate::input::fastq;
use crate::lab::Lab;

/// A watch that has said its first line.
struct Watch(Child, Lines<BufReader<ChildStderr>>);

impl Watch {
    fn start(lab: &Lab, arguments: &str) -> Self {
        let mut child =
            lab.command(&format!("unpack --watch {arguments}")).stderr(Stdio::piped()).spawn().unwrap();
        let said = BufReader::new(child.stderr.take().unwrap()).lines();
        let mut watch = Self(child, said);
        assert!(watch.line().starts_with("Watching "));
        watch
    }

    fn line(&mut self) -> String {
        self.1.next().expect("the watch goes on").unwrap()
    }

    /// Its exit status, and all else that it says.
    fn end(mut self) -> (Option<i32>, String) {
        let rest = self.1.map(Result::unwrap).collect::<Vec<_>>().join("\n");
        (self.0.wait().unwrap().code(), rest)
    }
}

/// Writes a file in one step, as a sequencer moves a finished one into place.
fn deliver(lab: &Lab, name: &str, bytes: impl AsRef<[u8]>) {
    lab.write("part", bytes);
    std::fs::create_dir_all(lab.path(name).parent().unwrap()).unwrap();
    std::fs::rename(lab.path("part"), lab.path(name)).unwrap();
}

#[test]
fn a_growing_run_is_left_as_soon_as_the_data_is_back() {
    let lab = Lab::with_strands();
    lab.run("simulate strands.txt -o all.fq --preset nanopore --depth 20").succeeds();
    let (reads, mut written) = (lab.read("all.fq"), 0);
    lab.write("run/empty.fastq", "");
    let mut watch = Watch::start(&lab, "run -o out");
    lab.write("run/pass/a.fastq", "");
    let (mut file, mut last) =
        (File::options().append(true).open(lab.path("run/pass/a.fastq")).unwrap(), String::new());
    // The file grows by a third each time, and ends within a record.
    while !last.contains("can be stopped") {
        let end = (written * 4 / 3 + 1000).max(reads.len() / 10);
        file.write_all(&reads[std::mem::replace(&mut written, end)..end]).unwrap();
        last = watch.line();
    }
    assert!(watch.end().0 == Some(0) && written < reads.len() / 2);
    assert_eq!(lab.read("out"), lab.read("data"));
}

#[test]
fn an_earlier_run_ends_no_watch_and_the_summary_beside_the_watched_folder_does() {
    let lab = Lab::with_strands();
    let strands = lab.lines("strands.txt");
    lab.write("run/fastq_pass/F1_pass_aaaaaaa1_bbbbbbb1_0.fastq", fastq(&strands[..100]));
    lab.write("run/final_summary_F1_aaaaaaa1_bbbbbbb1.txt", "protocol=sequencing\n");
    let summary = File::options().write(true).open(lab.path("run/final_summary_F1_aaaaaaa1_bbbbbbb1.txt"));
    summary.unwrap().set_modified(SystemTime::now() - Duration::from_secs(86_400)).unwrap();
    let mut watch = Watch::start(&lab, "run/fastq_pass -o out");
    assert!(watch.line().starts_with("100 reads so far") && watch.line().contains("ended earlier"));
    deliver(&lab, "run/fastq_pass/F1_pass_aaaaaaa2_bbbbbbb2_0.fastq", fastq(&strands[100..200]));
    assert!(watch.line().starts_with("200 reads so far"));
    deliver(&lab, "run/final_summary_F1_aaaaaaa2_bbbbbbb2.txt", "protocol=sequencing\n");
    let (status, said) = watch.end();
    assert!(
        status == Some(1) && said.contains("too few strands") && !said.contains("ended earlier"),
        "{said}"
    );
}

#[test]
fn a_warning_comes_at_once_and_only_once() {
    let lab = Lab::with_strands();
    lab.write("run/signal.pod5", b"\x8BPOD\r\n\x1A\n".repeat(20_000));
    let mut watch = Watch::start(&lab, "run -o out");
    assert!(watch.line().contains("signal.pod5"));
    deliver(&lab, "run/reads.fastq", fastq(&lab.lines("strands.txt")));
    let (status, said) = watch.end();
    assert!(status == Some(0) && !said.contains("pod5"), "{said}");
}

#[test]
fn reads_that_a_run_writes_in_two_formats_count_once() {
    let lab = Lab::with_strands();
    let strands = &lab.lines("strands.txt")[..200];
    let records = strands
        .iter()
        .zip(0..)
        .map(|(bases, name)| format!("@read{name}\n{bases}\n+\n{}\n", "F".repeat(150)));
    let sam = strands
        .iter()
        .enumerate()
        .rev()
        .map(|(name, bases)| format!("read{name}\t4\t*\t0\t0\t*\t*\t0\t0\t{bases}\t*\n"));
    lab.write("run/fastq_pass/a.fastq", records.skip(20).collect::<String>());
    lab.write("run/bam_pass/a.sam", sam.skip(30).collect::<String>());
    lab.write("run/final_summary.txt", "");
    for arguments in ["unpack run --watch -o out --json", "inspect run --json"] {
        assert_eq!(lab.run(arguments).exits(1).json()["reads_total"], 200, "{arguments}");
    }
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

#[test]
fn the_default_quiet_time_outlasts_the_hour_between_two_files_of_minknow() {
    let lab = Lab::with_strands();
    lab.write("reads.fastq", fastq(&lab.lines("strands.txt")));
    lab.run("unpack reads.fastq --watch -o out").succeeds().says("nothing has changed for 3 hours");
}

#[cfg(unix)]
#[test]
fn an_interrupted_watch_leaves_nothing() {
    let lab = Lab::with_strands();
    lab.write("run/a.fastq", fastq(&lab.lines("strands.txt")[..100]));
    let before = lab.list(".");
    let mut watch = Watch::start(&lab, "run -o out --report r.html");
    watch.line();
    lab.shell(&format!("kill -TERM {}", watch.0.id())).succeeds();
    assert_eq!((watch.end().0, lab.list(".")), (Some(130), before));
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
