//! What may and may not happen to files that are already there.

use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use tempfile::{TempDir, tempdir};

use super::*;
use crate::Error;
use crate::io::files::StagedFile;

/// An archive of `d/a`, `d/sub/b` and `d/z`, and a folder to work in.
fn sample() -> (Contents, TempDir) {
    let source = tempdir().unwrap();
    for name in ["d/a", "d/sub/b", "d/z"] {
        write_file(&source.path().join(name), b"new");
    }
    let draft = draft_paths(&[source.path().join("d")], Compression::Off).unwrap();
    (Packed::new(draft, 1, 32).open(), tempdir().unwrap())
}

fn make_fifo(path: &Path) {
    assert!(std::process::Command::new("mkfifo").arg(path).status().unwrap().success());
}

fn stage(path: &Path, force: bool, inputs: &[PathBuf]) -> Result<()> {
    let mut file = StagedFile::create(path, force, inputs)?;
    file.write_all(b"new").unwrap();
    file.commit()
}

#[test]
fn the_executable_bit_comes_back_and_links_are_left_out_with_a_warning() {
    let (source, out) = (tempdir().unwrap(), tempdir().unwrap());
    let root = source.path().join("d");
    fs::set_permissions(write_file(&root.join("run"), b"#!"), PermissionsExt::from_mode(0o4700)).unwrap();
    write_file(&root.join("plain\x1b"), b"text");
    symlink(".", root.join("loop")).unwrap();
    make_fifo(&root.join("pipe"));
    symlink("d/run", source.path().join("named")).unwrap();

    let draft = draft_paths(&[root, source.path().join("named")], Compression::Off).unwrap();
    assert!(matches!(draft.warnings(), [link, pipe] if link.contains("loop") && pipe.contains("d/pipe")));
    let contents = Packed::new(draft, 1, 32).open();
    let paths: Vec<_> = contents.entries().iter().map(|entry| &entry.path).collect();
    assert_eq!(paths, ["d", "d/plain?", "d/run", "named"]);
    extract(&contents, out.path(), false, &[]).unwrap();
    let mode = |name| fs::symlink_metadata(out.path().join(name)).unwrap().permissions().mode() & 0o174_100;
    assert_eq!(["d/plain\x1b", "d/run", "named"].map(mode), [0o100_000, 0o100_100, 0o100_100]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf8_comes_back() {
    let (source, out) = (tempdir().unwrap(), tempdir().unwrap());
    write_file(&source.path().join(crate::io::files::name::to_path(b"d/caf\xe9")), b"1");
    let draft = draft_paths(&[source.path().join("d")], Compression::Off).unwrap();
    extract(&Packed::new(draft, 1, 32).open(), out.path(), false, &[]).unwrap();
    assert_eq!(read_tree(out.path()), read_tree(source.path()));
}

#[test]
fn a_named_pipe_is_packed_to_its_end() {
    let (source, out) = (tempdir().unwrap(), tempdir().unwrap());
    let paths = [source.path().join("pipe"), write_file(&source.path().join("then"), b"after")];
    make_fifo(&paths[0]);
    let draft = std::thread::scope(|scope| {
        scope.spawn(|| fs::write(&paths[0], b"piped").unwrap());
        draft_paths(&paths, Compression::Off).unwrap()
    });
    extract(&Packed::new(draft, 1, 32).open(), out.path(), false, &[]).unwrap();
    assert_eq!(["pipe", "then"].map(|name| fs::read(out.path().join(name)).unwrap()), [b"piped", b"after"]);
}

#[test]
fn one_conflict_stops_every_write_and_force_spares_other_files() {
    let (contents, out) = sample();
    let last = write_file(&out.path().join("d/z"), b"old");
    let other = write_file(&out.path().join("d/other"), b"mine");
    let before = read_tree(out.path());
    assert!(
        matches!(extract(&contents, out.path(), false, &[]), Err(Error::OutputExists { path }) if path == last)
    );
    for input in [last.clone(), out.path().join("d"), out.path().to_owned()] {
        assert!(matches!(extract(&contents, out.path(), true, &[input]), Err(Error::OutputIsInput { .. })));
    }
    assert!(matches!(extract(&contents, &other, true, &[]), Err(Error::Input { .. })));
    assert_eq!(read_tree(out.path()), before);

    extract(&contents, out.path(), true, std::slice::from_ref(&other)).unwrap();
    assert_eq!((fs::read(last).unwrap(), fs::read(other).unwrap()), (b"new".into(), b"mine".into()));
}

#[test]
fn links_on_disk_are_never_followed() {
    let (contents, work) = sample();
    let (out, outside) = (work.path().join("out"), work.path().join("outside"));
    let victim = write_file(&outside.join("b"), b"old");
    let before = read_tree(&outside);
    fs::create_dir_all(out.join("d")).unwrap();
    symlink(&outside, out.join("d/sub")).unwrap();
    assert!(matches!(extract(&contents, &out, true, &[]), Err(Error::Input { .. })));
    assert!(!out.join("d/a").exists());

    fs::remove_file(out.join("d/sub")).unwrap();
    symlink(outside.join("not yet"), out.join("d/a")).unwrap();
    assert!(matches!(extract(&contents, &out, false, &[]), Err(Error::OutputExists { .. })));
    fs::hard_link(&victim, out.join("d/z")).unwrap();
    extract(&contents, &out, true, &[]).unwrap();
    assert_eq!(fs::read(out.join("d/a")).unwrap(), b"new");
    assert_eq!(read_tree(&outside), before);
}

#[test]
fn force_does_not_put_a_file_in_place_of_a_folder() {
    let (contents, out) = sample();
    let kept = write_file(&out.path().join("d/z/kept"), b"mine");
    assert!(matches!(extract(&contents, out.path(), true, &[]), Err(Error::Input { .. })));
    assert!(matches!(stage(&out.path().join("d/z"), true, &[]), Err(Error::Input { .. })));
    assert!(matches!(stage(&out.path().join("absent/"), true, &[]), Err(Error::Input { .. })));
    assert!(kept.exists() && !out.path().join("d/a").exists());
}

#[test]
fn a_staged_file_has_no_name_until_commit_and_clobbers_only_with_force() {
    let work = tempdir().unwrap();
    let path = work.path().join("out");
    let mut file = StagedFile::create(&path, false, &[]).unwrap();
    file.write_all(&[1; 100_000]).unwrap();
    assert!(!path.exists());
    drop(file);
    assert!(read_tree(work.path()).is_empty());

    let late = StagedFile::create(&path, false, &[]).unwrap();
    write_file(&path, b"old");
    assert!(matches!(late.commit(), Err(Error::OutputExists { .. })));
    assert!(matches!(stage(&path, false, &[]), Err(Error::OutputExists { .. })));
    drop(StagedFile::create(&path, true, &[]).unwrap());
    assert_eq!(fs::read(&path).unwrap(), b"old");
    stage(&path, true, &[]).unwrap();
    assert_eq!(read_tree(work.path()), [("out".into(), Some(b"new".into()))].into());
    assert!(matches!(stage(&work.path().join("absent/out"), false, &[]), Err(Error::Io { .. })));
}

#[test]
fn an_input_is_never_the_output_under_any_name() {
    let work = tempdir().unwrap();
    let input = write_file(&work.path().join("in/reads"), b"old");
    let [soft, hard] = ["soft", "hard"].map(|name| work.path().join(name));
    symlink(&input, &soft).unwrap();
    fs::hard_link(&input, &hard).unwrap();
    let folder = work.path().join("in");
    for (out, given) in
        [(&input, &input), (&soft, &input), (&input, &soft), (&hard, &input), (&soft, &folder)]
    {
        assert!(matches!(stage(out, true, std::slice::from_ref(given)), Err(Error::OutputIsInput { .. })));
    }
    stage(&folder.join("fresh"), false, &[folder]).unwrap();
    assert_eq!(fs::read(input).unwrap(), b"old");
}

#[test]
fn pipes_and_open_descriptors_are_written_in_place() {
    let work = tempdir().unwrap();
    let fifo = work.path().join("fifo");
    make_fifo(&fifo);
    let mut received = Vec::new();
    std::thread::scope(|scope| {
        scope.spawn(|| fs::File::open(&fifo).unwrap().read_to_end(&mut received).unwrap());
        stage(&fifo, false, &[]).unwrap();
    });
    assert!(received == b"new" && fs::metadata(&fifo).unwrap().file_type().is_fifo());

    let (log, link) = (write_file(&work.path().join("log"), b"old "), work.path().join("stdout"));
    let redirected = fs::OpenOptions::new().append(true).open(&log).unwrap();
    symlink(format!("/dev/fd/{}", redirected.as_raw_fd()), &link).unwrap();
    stage(&link, true, &[]).unwrap();
    assert!(fs::read(log).unwrap() == b"old new" && link.is_symlink());
}
