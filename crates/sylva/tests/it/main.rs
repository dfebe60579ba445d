//! The command, driven as a user drives it.

mod automata;
mod checking;
mod comparing;
mod compressing;
mod converting;
mod covering;
mod generating;
mod grammars;
mod graphs;
mod inspecting;
mod keys;
mod laws;
mod layouts;
mod listing;
mod logic;
mod manual;
mod parsers;
mod querying;
mod safety;
mod sampling;
mod sharing;
mod species;
mod validating;
mod values;
mod weighing;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// A scratch directory with a copy of the fixtures.
struct Sandbox(tempfile::TempDir);

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Sandbox {
    fn new() -> Self {
        let directory = tempfile::tempdir().unwrap();
        let copy = directory.path().join("fixtures");
        fs::create_dir(&copy).unwrap();
        for file in fs::read_dir(Path::new(ROOT).join("fixtures")).unwrap().flatten() {
            fs::copy(file.path(), copy.join(file.file_name())).unwrap();
        }
        Self(directory)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sylva"));
        // What is between single quotes is one word.
        let words = line.split('\'').enumerate().flat_map(|(at, part)| {
            if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
        });
        command.args(words).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, line: &str, stdin: &str) -> Run {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(stdin.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
        Run { status: output.status.code().unwrap(), stdout, stderr }
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn json(&self, line: &str) -> serde_json::Value {
        let run = self.run(&format!("{line} --json"), "");
        serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{line}: {}", run.stderr))
    }

    fn ok(&self, line: &str) -> String {
        let run = self.run(line, "");
        assert_eq!(run.status, 0, "{line}: {}{}", run.stdout, run.stderr);
        run.stdout
    }
}
