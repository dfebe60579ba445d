//! Arguments, programs and files.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;

use serde_json::Value;

pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The status with which `timeout` says that it stopped a program.
pub(crate) const TIMED_OUT: i32 = 124;

/// The arguments that have not been taken yet.
pub(crate) struct Args(pub(crate) Vec<String>);

impl Args {
    /// Takes the flag `name`, and says whether it was there.
    pub(crate) fn switch(&mut self, name: &str) -> bool {
        self.0.extract_if(.., |word| word == name).count() > 0
    }

    /// Takes the flag `name` and the word after it.
    pub(crate) fn value(&mut self, name: &str) -> Option<String> {
        let at = self.0.windows(2).position(|pair| pair[0] == name)?;
        self.0.drain(at..at + 2).next_back()
    }

    pub(crate) fn path(&mut self, name: &str) -> Option<PathBuf> {
        self.value(name).map(PathBuf::from)
    }

    /// The remaining words, with empty ones for those left out.
    pub(crate) fn positional<const N: usize>(self) -> Result<[String; N]> {
        if self.0.len() > N || self.0.iter().any(|word| word.starts_with('-')) {
            return Err(crate::USAGE.into());
        }
        let mut words = self.0.into_iter();
        Ok(std::array::from_fn(|_| words.next().unwrap_or_default()))
    }

    /// The binary of `--sylva`, or else a fresh release build.
    pub(crate) fn sylva(&mut self) -> Result<PathBuf> {
        if let Some(path) = self.path("--sylva") {
            return Ok(path);
        }
        built("sylva")
    }
}

/// A fresh release build of a binary.
pub(crate) fn built(binary: &str) -> Result<PathBuf> {
    run(&mut cargo(&format!("build --release --workspace --bin {binary}")))?;
    Ok(target_directory()?
        .join("release")
        .join(format!("{binary}{}", std::env::consts::EXE_SUFFIX)))
}

pub(crate) fn target_directory() -> Result<PathBuf> {
    Ok(metadata()?["target_directory"].as_str().ok_or("cargo names no target directory")?.into())
}

/// The triple of this machine.
pub(crate) fn host() -> Result<String> {
    Ok(read(&mut command("rustc", "--print host-tuple"))?.trim().to_owned())
}

/// What `job` makes of each item, on all cores and in any order.
pub(crate) fn in_parallel<T: Send, R: Send>(items: Vec<T>, job: impl Fn(T) -> R + Sync) -> Vec<R> {
    let queue = Mutex::new(items.into_iter());
    // The lock is held only while an item is taken, not while its job runs.
    let next_item = || queue.lock().ok()?.next();
    let work = || {
        let mut results = Vec::new();
        while let Some(item) = next_item() {
            results.push(job(item));
        }
        results
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("no job panics")).collect()
    })
}

/// A path in the repository.
pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

pub(crate) fn command(program: impl AsRef<OsStr>, words: &str) -> Command {
    let mut command = Command::new(program);
    command.args(words.split_whitespace());
    command
}

pub(crate) fn cargo(words: &str) -> Command {
    command(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()), words)
}

pub(crate) fn metadata() -> Result<Value> {
    Ok(serde_json::from_str(&read(&mut cargo("metadata --no-deps --format-version 1"))?)?)
}

pub(crate) fn run(command: &mut Command) -> Result<()> {
    if !command.status()?.success() {
        return Err(format!("{command:?} failed").into());
    }
    Ok(())
}

/// The standard output of a command that has to succeed.
pub(crate) fn read(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output()?;
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    if !output.status.success() {
        let is_cause = |line: &&str| line.starts_with("error") || line.starts_with("missed");
        let cause = err.lines().chain(out.lines()).find(is_cause).or(err.lines().last());
        return Err(format!("{command:?}: {}: {}", output.status, cause.unwrap_or("")).into());
    }
    Ok(out.into_owned())
}

pub(crate) fn has_module(python: &Path, module: &str) -> bool {
    read(command(python, "-c").arg(format!("import {module}"))).is_ok()
}

/// The file of an installed Debian package whose path ends in `name`.
pub(crate) fn package_file(package: &str, name: &str) -> Option<PathBuf> {
    let files = read(command("dpkg", "-L").arg(package)).ok()?;
    files.lines().map(PathBuf::from).find(|path| path.ends_with(name) && path.is_file())
}

pub(crate) fn docbook() -> Option<PathBuf> {
    package_file("docbook-xml", "4.5/docbookx.dtd")
}

/// The first columns of a tab-separated file, without its heading.
pub(crate) fn table<const N: usize>(path: &Path) -> Result<Vec<[String; N]>> {
    let text = std::fs::read_to_string(path).map_err(|e| format!("{}: {e}", path.display()))?;
    let row = |line: &str| {
        let cells: Vec<_> = line.split('\t').take(N).map(str::to_owned).collect();
        cells.try_into().map_err(|_| format!("{}: a row is too short", path.display()).into())
    };
    text.lines().skip(1).map(row).collect()
}

/// The rows of a tab-separated file, each with its cells by their headings.
pub(crate) fn records(path: &Path) -> Result<Vec<BTreeMap<String, String>>> {
    let text = std::fs::read_to_string(path).map_err(|e| format!("{}: {e}", path.display()))?;
    let mut rows = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let headings: Vec<_> = rows.next().into_iter().flatten().collect();
    Ok(rows.map(|cells| headings.iter().cloned().zip(cells).collect()).collect())
}

pub(crate) fn is_installed(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|directory| directory.join(program).is_file())
}
