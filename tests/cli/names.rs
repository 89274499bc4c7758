//! Names, folders, the executable bit and links.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::lab::{Lab, Run, assert_contains};

const HOSTILE: &str = "\x1b]0;title\x07\x1b[2J\nerror: forged\u{9b}\u{202e}<script>";

#[track_caller]
fn assert_harmless(text: &str) {
    assert!(
        !text.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']) && !text.contains("\nerror: forged"),
        "{text:?}"
    );
}

#[test]
fn names_empty_folders_and_the_executable_bit_come_back() {
    let lab = Lab::new();
    let names =
        ["in/run.sh", "in/deep/er/Grüße 日本.txt", "in/-", "in/.hidden", &format!("in/{HOSTILE}"), "beside"];
    names.iter().for_each(|name| lab.write(name, name));
    lab.write("in/nothing", "");
    fs::create_dir(lab.path("in/empty")).unwrap();
    fs::set_permissions(lab.path("in/run.sh"), fs::Permissions::from_mode(0o755)).unwrap();
    lab.run("pack in beside -o strands").succeeds();
    lab.run("unpack strands -o out").succeeds();
    for name in names {
        assert_eq!(lab.text(&format!("out/{name}")), name);
        let mode = fs::metadata(lab.path("out").join(name)).unwrap().permissions().mode();
        assert_eq!(mode & 0o100 != 0, name == "in/run.sh");
    }
    assert_eq!(lab.list("out/in"), lab.list("in"));
    assert!(lab.list("out/in/empty").is_empty());
}

#[test]
fn a_link_in_a_folder_is_left_out_with_a_warning() {
    let lab = Lab::new();
    lab.write("in/file", "text");
    symlink("file", lab.path("in/link")).unwrap();
    lab.run("pack in -o strands --quiet").succeeds().says("warning: in/link is not packed");
    lab.run("unpack strands -o out").succeeds();
    assert_eq!(lab.list("out/in"), ["file"]);
}

#[test]
fn nothing_is_written_through_a_link_in_the_output() {
    let lab = Lab::new();
    lab.write("in/file", "new");
    lab.write("elsewhere/file", "precious");
    lab.run("pack in -o strands").succeeds();
    fs::create_dir_all(lab.path("out/in")).unwrap();
    symlink("../../elsewhere/file", lab.path("out/in/file")).unwrap();
    lab.run("unpack strands -o out --force").succeeds();
    fs::remove_dir_all(lab.path("out/in")).unwrap();
    symlink("../elsewhere", lab.path("out/in")).unwrap();
    lab.run("unpack strands -o out --force").exits(2).says("link");
    assert_eq!(lab.text("elsewhere/file"), "precious");
}

#[test]
fn hostile_names_stay_text_on_the_terminal() {
    let lab = Lab::new();
    lab.write(HOSTILE, "text");
    let reads = format!("{HOSTILE}.fa");
    let run = |arguments: &[&str]| Run::of(lab.command("").args(arguments));
    let runs = [
        run(&["pack", HOSTILE, "-o", &reads]).succeeds(),
        run(&["inspect", &reads]).succeeds(),
        run(&["inspect", &reads, "--json"]).succeeds(),
        run(&["unpack", &reads]).exits(2),
        run(&["unpack", &reads, "--force"]).succeeds(),
        run(&["unpack", HOSTILE]).exits(2),
        run(&["pack", &format!("--{HOSTILE}")]).exits(2),
    ];
    for run in runs {
        let shown = run.text().to_owned() + &run.stderr;
        assert_contains(&shown, &["<script>"]);
        assert_harmless(&shown);
    }
}
