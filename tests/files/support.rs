//! A scratch folder, and the program run inside it.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

pub const VERSION_1: &str = include_str!("fixtures/version-1.ron");

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    /// The clean form, so that `.` is a network.
    pub fn clean(towers: &str, links: &str) -> Self {
        Self::with(&[("towers.csv", towers), ("links.csv", links)])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `call` is split at spaces.
    pub fn command(&self, call: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_backhaul"));
        command.args(call.split(' ')).current_dir(self.0.path());
        command
    }

    /// The standard output of a call that must succeed.
    #[track_caller]
    pub fn run(&self, call: &str) -> String {
        let Output { status, stdout, stderr } = self.command(call).output().unwrap();
        assert!(status.success(), "{call}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, call: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{call} --json"))).unwrap()
    }

    /// The call must end with this status, print no result, and say each of `words`.
    #[track_caller]
    pub fn refuses(&self, call: &str, expected_status: i32, words: &[&str]) {
        let Output { status, stdout, stderr } = self.command(call).output().unwrap();
        let message = String::from_utf8_lossy(&stderr);
        assert_eq!((status.code(), stdout.len()), (Some(expected_status), 0), "{call}: {message}");
        assert_says(&message, words);
    }
}

#[track_caller]
pub fn assert_says(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in: {text}");
    }
}
