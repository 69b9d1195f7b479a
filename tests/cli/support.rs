//! Running the binary in a scratch folder and reading what it prints.

use std::collections::HashMap;
use std::path::Path;

use assert_cmd::Command;

pub type Row = HashMap<String, String>;

pub fn fixture(name: &str) -> String {
    format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The rows of a tab-separated table, keyed by its header.
pub fn rows(table: &str) -> Vec<Row> {
    let mut lines = table.lines().map(|line| line.split('\t').map(String::from));
    let header: Vec<_> = lines.next().expect("a header").collect();
    lines.map(|cells| header.iter().cloned().zip(cells).collect()).collect()
}

/// A folder that lasts as long as a test, and is the binary's working directory.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path().join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_layout-robust"));
        command.current_dir(self.path()).args(arguments);
        command
    }

    /// The stdout of a run that must succeed.
    #[track_caller]
    pub fn run(&self, arguments: &[&str]) -> String {
        let done = self.command(arguments).assert().success();
        String::from_utf8(done.get_output().stdout.clone()).unwrap()
    }

    /// Asserts that a run ends with `status` and a message that holds all of `words`.
    #[track_caller]
    pub fn refuses(&self, arguments: &[&str], status: i32, words: &[&str]) {
        let done = self.command(arguments).assert().code(status);
        let message = String::from_utf8_lossy(&done.get_output().stderr);
        for word in words {
            assert!(message.contains(word), "{word:?} is not in: {message}");
        }
    }
}
