//! What goes to standard output, what to standard error, and what only to a terminal.

use serde_json::Value;

use crate::lab::{Lab, Run};

#[test]
fn packed_standard_input_comes_back_on_standard_output() {
    let lab = Lab::with_strands();
    lab.write("piped", lab.run_on("data", "pack - -o -").succeeds().says("standard output").stdout);
    assert!(lab.text("piped").starts_with(">sp_"));
    assert_eq!(lab.run_on("piped", "unpack -").succeeds().stdout, lab.read("data"));
    assert_eq!(lab.list("."), ["data", "piped", "strands.txt"]);
}

#[test]
fn without_an_output_the_packed_name_is_used() {
    let lab = Lab::with_strands();
    let data = lab.read("data");
    std::fs::remove_file(lab.path("data")).unwrap();
    assert!(lab.run("unpack strands.txt").succeeds().says("into data").stdout.is_empty());
    assert_eq!(lab.read("data"), data);
}

#[test]
fn a_folder_cannot_go_to_standard_output() {
    let lab = Lab::with_strands();
    lab.run("pack data strands.txt -o both.txt.gz").succeeds();
    assert!(lab.run("unpack both.txt.gz -o -").exits(2).says("name a folder").stdout.is_empty());
}

#[test]
fn json_makes_way_for_data() {
    let lab = Lab::with_strands();
    let on_stderr = |run: &Run| serde_json::from_str::<Value>(&run.stderr).unwrap();
    let packed = lab.run("pack data -o - --format txt --json").succeeds();
    assert_eq!(packed.stdout, lab.read("strands.txt"));
    assert_eq!(on_stderr(&packed)["input_bytes"], 10_000);
    let unpacked = lab.run("unpack strands.txt -o - --json").succeeds();
    assert_eq!(unpacked.stdout, lab.read("data"));
    assert_eq!(on_stderr(&unpacked)["status"], "restored");
    assert_eq!(lab.run("unpack strands.txt -o out --json").succeeds().json()["status"], "restored");
}

#[cfg(unix)]
fn closed_pipe() -> std::io::PipeWriter {
    use std::io::Write;
    let (_, mut writer) = std::io::pipe().unwrap();
    // A child that another test is just starting holds the reading end for a moment.
    while writer.write(b" ").is_ok() {}
    writer
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_quietly() {
    let lab = Lab::with_strands();
    for arguments in [
        "pack data -o -",
        "unpack strands.txt -o -",
        "inspect strands.txt",
        "inspect strands.txt --json",
        "simulate strands.txt -o -",
        "plan data --no-depth",
        "bounds -n 20 -t 1",
        "completions bash",
        "man",
    ] {
        assert_eq!(
            Run::of(lab.command(arguments).stdout(closed_pipe())).exits(141).stderr,
            "",
            "{arguments}"
        );
    }
    assert_eq!(Run::of(lab.command("--help").stdout(closed_pipe())).succeeds().stderr, "");
}

#[cfg(unix)]
#[test]
fn a_closed_standard_error_changes_no_result() {
    let lab = Lab::with_strands();
    for (arguments, code) in [("unpack strands.txt -o out", 0), ("unpack absent", 2), ("unpack --wrong", 2)] {
        Run::of(lab.command(arguments).stderr(closed_pipe())).exits(code);
    }
    assert_eq!(lab.read("out"), lab.read("data"));
}

#[cfg(target_os = "linux")]
#[test]
fn progress_shows_on_a_terminal_only() {
    let lab = Lab::with_strands();
    for (arguments, stage) in
        [("pack data -o out -f", "Encoding"), ("unpack strands.txt -o out -f", "Reading")]
    {
        let on_terminal =
            |more| lab.shell(&format!("TERM=xterm script -qec '\"$SP\" {arguments} {more}' /dev/null"));
        crate::lab::assert_contains(on_terminal("").succeeds().text(), &[stage, "/s, ", " left"]);
        assert_eq!(on_terminal("--quiet").succeeds().text(), "");
        let piped = lab.run(arguments).succeeds().stderr;
        assert!(!piped.contains(stage) && !piped.contains(['\r', '\x1b']), "{piped}");
    }
}
