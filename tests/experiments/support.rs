//! A folder to run the program in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use assert_cmd::assert::{Assert, OutputAssertExt};
use dvecheck::internals::bench::record::{self, Record};
use tempfile::TempDir;

/// It counts to 3 and starts again.
pub const COUNTER: &str = "byte n;
process P { state a; init a; trans a -> a { effect n = (n + 1) % 4; }; }
system async; // }";

/// With one formula, this is the whole experiment, without the time that its plots take.
pub const NO_REPORT: &str = "--shard 1/2";

pub fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Lab(TempDir);

impl Lab {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `NAME.dve` and `NAME.ctl`.
    pub fn with_model(name: &str, model: &str, formulas: &[&str]) -> Self {
        let lab = Self::new();
        lab.write(&format!("{name}.dve"), model);
        let lines: Vec<_> = formulas.iter().map(|text| format!("#property {text}\n")).collect();
        lab.write(&format!("{name}.ctl"), lines.concat());
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// The program, with arguments that have no spaces in them.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dvecheck"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        // So that what a killed harness leaves behind goes with this folder.
        command.env("TMPDIR", self.0.path()).env("SCRIPT", self.path("script"));
        command
    }

    pub fn run(&self, arguments: &str) -> Assert {
        self.command(arguments).assert()
    }

    pub fn files(&self) -> Vec<PathBuf> {
        record::files_in(&self.path("results")).unwrap_or_default()
    }

    /// Every row of every file, even one that is there twice.
    pub fn rows(&self) -> Vec<Record> {
        self.files().iter().flat_map(|file| record::read_file(file).unwrap().records).collect()
    }
}

pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}
