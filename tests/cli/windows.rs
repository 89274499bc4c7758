//! What is different on Windows.

use crate::lab::{Lab, random_bytes};

#[test]
fn wildcards_are_expanded() {
    let lab = Lab::new();
    ["in/a[1].txt", "in/B[1].TXT", "in/c.bin"]
        .iter()
        .zip(1..)
        .for_each(|(name, seed)| lab.write(name, random_bytes(900, seed)));
    lab.run(r"pack in\?[1].txt -o strands.txt").succeeds();
    lab.run("unpack str*.txt -o out").succeeds();
    assert_eq!(lab.list("out"), ["B[1].TXT", "a[1].txt"]);
    lab.run("unpack *.fastq -o none").exits(2).says("*.fastq");
}

/// The strands were packed on Linux.
#[test]
fn names_that_windows_forbids_get_safe_ones_and_a_warning() {
    let lab = Lab::new();
    lab.write("one.txt", include_str!("windows/one_file.txt"));
    lab.write("tree.txt", include_str!("windows/tree.txt"));
    let run = lab.run("unpack one.txt").succeeds().says("12:30.txt, so 12_30.txt stands for it");
    assert_eq!((run.stdout.len(), lab.text("12_30.txt")), (0, "noon\n".into()));
    lab.run("unpack tree.txt -o out").succeeds().says("what?");
    assert_eq!(lab.list("out/what_"), ["Read.me", "_nul", "a_b", "read~2.me"]);
    assert_eq!(
        ["Read.me", "read~2.me"].map(|name| lab.text(&format!("out/what_/{name}"))),
        ["upper\n", "lower\n"]
    );
}

#[test]
fn an_output_that_another_program_holds_is_kept_and_nothing_is_left() {
    use std::os::windows::fs::OpenOptionsExt;

    let lab = Lab::with_strands();
    lab.write("out", "precious");
    let held = std::fs::File::options().read(true).share_mode(1).open(lab.path("out")).unwrap();
    lab.run("unpack strands.txt -o out -f").exits(2).says("cannot write out");
    drop(held);
    assert_eq!(
        (lab.list("."), lab.text("out")),
        (["data", "out", "strands.txt"].map(String::from).to_vec(), "precious".into())
    );
}
