//! Nothing is replaced without `--force`, and an input never.

use crate::lab::Lab;

#[test]
fn an_existing_output_needs_force() {
    let lab = Lab::with_strands();
    for arguments in [
        "pack data -o old.json",
        "unpack strands.txt -o old.json",
        "simulate strands.txt -o old.json",
        "inspect strands.txt --report old.json",
        "unpack strands.txt -o - --report old.json",
    ] {
        lab.write("old.json", "precious");
        lab.run(arguments).exits(2).says("old.json already exists").says("--force");
        assert_eq!(lab.text("old.json"), "precious");
        lab.run(&format!("{arguments} --force")).succeeds();
        assert_ne!(lab.read("old.json"), b"precious");
    }
    lab.write("data", "edited since");
    lab.run("unpack strands.txt").exits(2).says("data already exists");
    assert_eq!(lab.text("data"), "edited since");
}

#[test]
fn the_refusal_comes_before_the_input_is_read() {
    let lab = Lab::new();
    lab.write("old", "precious");
    lab.write("junk", "no reads in here");
    for arguments in ["pack absent -o old", "unpack junk -o old", "simulate junk -o old"] {
        lab.run(arguments).exits(2).says("old already exists");
    }
}

#[test]
fn a_failed_run_with_force_keeps_the_old_file() {
    let lab = Lab::with_strands();
    lab.write("old", "precious");
    lab.write("few", lab.lines("strands.txt")[..50].join("\n"));
    lab.run("unpack few -o old --force").exits(1);
    lab.run("pack data -o old --force --density 1.99").exits(2);
    assert_eq!(lab.text("old"), "precious");
}

#[test]
fn one_file_in_the_way_stops_a_folder_before_anything_is_written() {
    let lab = Lab::new();
    for name in ["in/a", "in/z", "out/in/z", "out/in/other"] {
        lab.write(name, name);
    }
    lab.run("pack in -o strands").succeeds();
    lab.run("unpack strands -o out").exits(2).says("already exists");
    assert_eq!(lab.list("out/in"), ["other", "z"]);
    lab.run("unpack strands -o out --force").succeeds();
    assert_eq!(
        ["a", "z", "other"].map(|name| lab.text(&format!("out/in/{name}"))),
        ["in/a", "in/z", "out/in/other"]
    );
}

#[test]
fn an_input_is_never_replaced() {
    let lab = Lab::with_strands();
    lab.write("folder/reads.txt", lab.read("strands.txt"));
    std::fs::hard_link(lab.path("data"), lab.path("alias")).unwrap();
    let inputs = || ["data", "strands.txt", "folder/reads.txt"].map(|name| lab.read(name));
    let before = inputs();
    for arguments in [
        "pack data -o ./data",
        "pack folder -o folder/reads.txt",
        "unpack strands.txt -o strands.txt",
        "unpack folder -o folder/reads.txt",
        "inspect strands.txt --report strands.txt",
        "simulate strands.txt -o folder/../strands.txt",
    ] {
        lab.run(&format!("{arguments} --force")).exits(2).says("would overwrite an input");
    }
    // Windows does not tell that a hard link is the input. It then gives that name to a new file, which harms nothing.
    lab.run("pack data -o alias --force").exits(if cfg!(unix) { 2 } else { 0 });
    #[cfg(unix)]
    lab.run_on("data", "pack - -o data --force").exits(2).says("would overwrite an input");
    assert!(inputs() == before);
}

#[test]
fn the_report_and_the_data_cannot_share_a_name() {
    let lab = Lab::with_strands();
    lab.run("unpack strands.txt -o out.json --report ./out.json --force").exits(2).says("--report");
    assert!(!lab.path("out.json").exists());
}

#[test]
fn an_output_inside_the_input_folder_is_not_packed() {
    let lab = Lab::new();
    lab.write("in/a", "text");
    assert_eq!(lab.run("pack in -o in/strands.fa --json").succeeds().json()["files"], 1);
    lab.run("unpack in/strands.fa -o out").succeeds();
    assert_eq!(lab.list("out/in"), ["a"]);
}
