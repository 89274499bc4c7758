//! Signals and failed writes leave nothing behind.

use std::io::Write;
use std::process::Stdio;

use crate::lab::{Lab, PROGRAM, random_bytes};

#[test]
fn a_signal_leaves_no_output_and_no_scratch_file() {
    let lab = Lab::new();
    lab.write("data", random_bytes(3 << 20, 1));
    let strands = lab.run("pack data -o - --format txt").succeeds().stdout;
    let commands = [
        ("pack - -o out --memory 1M", &lab.read("data")[..]),
        ("unpack - -o out --report report.html --memory 1M", &strands[..strands.len() / 2]),
    ];
    for (arguments, input) in commands {
        for (signal, code) in [("INT", Some(130)), ("TERM", Some(130)), ("KILL", None)] {
            // Tests that run in the background inherit an ignored SIGINT.
            let mut command = lab.program("env");
            command.args(["--default-signal", PROGRAM]).args(arguments.split(' '));
            let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
            // Once this much has gone through the pipe the work is under way, and it waits for more.
            let mut pipe = child.stdin.take().unwrap();
            pipe.write_all(input).unwrap();
            lab.shell(&format!("kill -{signal} {}", child.id())).succeeds();
            assert_eq!(child.wait().unwrap().code(), code);
            assert_eq!(lab.list("."), ["data"], "{arguments} {signal}");
        }
    }
}

#[test]
fn an_ignored_signal_stays_ignored_and_the_others_still_clean_up() {
    let lab = Lab::new();
    let input = random_bytes(1 << 19, 1);
    // `nohup` ignores the first, and a script's `&` the second.
    for ignored in ["HUP", "INT"] {
        let mut command = lab.program("env");
        command.args([
            "--default-signal",
            &format!("--ignore-signal={ignored}"),
            PROGRAM,
            "pack",
            "-",
            "-o",
            "out",
        ]);
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        pipe.write_all(&input).unwrap();
        lab.shell(&format!("kill -{ignored} {}", child.id())).succeeds();
        // Only a command that is still running empties the pipe.
        pipe.write_all(&input).unwrap();
        lab.shell(&format!("kill -TERM {}", child.id())).succeeds();
        // The handler exits with this status, after the clean-up. A command that SIGTERM killed has none.
        assert_eq!(child.wait().unwrap().code(), Some(130), "{ignored}");
        assert!(lab.list(".").is_empty());
    }
}

#[test]
fn a_file_size_limit_leaves_no_partial_file() {
    let lab = Lab::with_strands();
    lab.write("old", "precious");
    for (arguments, name) in [
        ("pack data -o out", "out"),
        ("pack data -o old --force", "old"),
        ("unpack strands.txt -o out", "out"),
        ("unpack strands.txt -o old --force", "old"),
        ("simulate strands.txt -o out.gz", "out.gz"),
        ("inspect strands.txt --report out.html", "out.html"),
    ] {
        let limited = format!("ulimit -c 0; ulimit -f 4; exec \"$SP\" {arguments}");
        lab.shell(&format!("trap '' XFSZ; {limited}")).exits(2).says(&format!("cannot write {name}: "));
        assert_ne!(lab.shell(&limited).code, Some(0));
        assert_eq!(lab.list("."), ["data", "old", "strands.txt"], "{arguments}");
        assert_eq!(lab.text("old"), "precious");
    }
}

#[test]
fn a_full_disk_is_an_error_that_names_the_output() {
    let lab = Lab::with_strands();
    for arguments in
        ["pack data -o -", "unpack strands.txt -o -", "simulate strands.txt -o -", "inspect strands.txt"]
    {
        let run = lab.shell(&format!("\"$SP\" {arguments} > /dev/full"));
        run.exits(2).says("cannot write standard output").says("free some space");
    }
}
