//! A temporary folder in which to run the command.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_strandpack");
pub const SCRATCH_VARIABLE: &str = if cfg!(windows) { "TMP" } else { "TMPDIR" };

pub struct Lab(TempDir);

impl Lab {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With 10,000 random bytes in `data`, packed into `strands.txt`.
    pub fn with_strands() -> Self {
        let lab = Self::new();
        lab.write("data", random_bytes(10_000, 1));
        lab.run("pack data -o strands.txt").succeeds();
        lab
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn lines(&self, name: &str) -> Vec<String> {
        self.text(name).lines().map(str::to_owned).collect()
    }

    /// The names in a folder, hidden ones too, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    /// `program`, to be run in this folder and to keep its scratch files there.
    pub fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).env(SCRATCH_VARIABLE, self.0.path()).stdin(Stdio::null());
        command
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(PROGRAM);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// With the file `input` as standard input.
    pub fn run_on(&self, input: &str, arguments: &str) -> Run {
        Run::of(self.command(arguments).stdin(fs::File::open(self.path(input)).unwrap()))
    }

    /// Runs a shell script in which `$SP` is the command.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.program("sh").args(["-c", script]).env("SP", PROGRAM))
    }

    /// Runs a command line that the program has printed, in this system's shell.
    pub fn follow(&self, line: &str) -> Run {
        let line = line.replacen("strandpack", PROGRAM, 1);
        #[cfg(windows)]
        return Run::of(std::os::windows::process::CommandExt::raw_arg(self.program("cmd").arg("/c"), line));
        #[cfg(unix)]
        self.shell(&line)
    }
}

pub struct Run {
    /// `None` after a signal.
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap();
        Self { code: status.code(), stdout, stderr: String::from_utf8(stderr).unwrap() }
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }

    /// On standard error.
    #[track_caller]
    pub fn says(self, expected: &str) -> Self {
        assert_contains(&self.stderr, &[expected]);
        self
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}

#[track_caller]
pub fn assert_contains(text: &str, expected: &[&str]) {
    for part in expected {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// Of an object's values.
pub fn sum(object: &Value) -> f64 {
    object.as_object().unwrap().values().map(number).sum()
}

pub fn random_bytes(length: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}
