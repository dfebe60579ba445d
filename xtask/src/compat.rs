//! The programs that were written against the released libraries, run against this workspace.

use std::fs;
use std::path::{Path, PathBuf};

use crate::shell::{Args, Result, cargo, project, run, target_directory};

/// What stands for the root of this workspace in the programs' manifest.
const PLACEHOLDER: &str = "PROJECT";

pub(crate) fn check(args: Args) -> Result<()> {
    let [directory] = args.positional()?;
    let programs = find_programs(Path::new(&directory))?;
    let target = target_directory()?;
    // The copy stays, so that the next run compiles only what has changed.
    let copy = target.join("compat");
    mirror(&programs, &copy)?;
    let manifest = fs::read_to_string(programs.join("Cargo.toml"))?;
    let root = project("").to_string_lossy().replace('\\', "/");
    let manifest = manifest.replace(PLACEHOLDER, root.trim_end_matches('/'));
    write_if_changed(&copy.join("Cargo.toml"), manifest.as_bytes())?;
    // With the same versions, the dependencies that the workspace has compiled serve here too.
    fs::copy(project("Cargo.lock"), copy.join("Cargo.lock"))?;
    run(cargo("test --target-dir").arg(&target).current_dir(&copy))
}

/// The package of programs: `directory`, or its `released`.
fn find_programs(directory: &Path) -> Result<PathBuf> {
    for candidate in [directory.join("released"), directory.to_owned()] {
        let manifest = fs::read_to_string(candidate.join("Cargo.toml")).unwrap_or_default();
        if manifest.contains(PLACEHOLDER) {
            return Ok(candidate);
        }
    }
    let directory = directory.display();
    Err(format!("`{directory}` and its `released` have no Cargo.toml that names {PLACEHOLDER}")
        .into())
}

/// Makes `to` hold the sources in `from` and no others. The copies can be written to, even if the
/// originals cannot.
fn mirror(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in to.read_dir()? {
        let entry = entry?;
        if from.join(entry.file_name()).exists() {
            continue;
        }
        if entry.path().is_dir() {
            fs::remove_dir_all(entry.path())?;
        } else {
            fs::remove_file(entry.path())?;
        }
    }
    for entry in from.read_dir()? {
        let name = entry?.file_name();
        if name == "Cargo.toml" || name == "target" {
            continue;
        }
        let source = from.join(&name);
        if source.is_dir() {
            mirror(&source, &to.join(name))?;
        } else {
            write_if_changed(&to.join(name), &fs::read(source)?)?;
        }
    }
    Ok(())
}

/// Cargo compiles a file again whenever it was written.
fn write_if_changed(path: &Path, bytes: &[u8]) -> Result<()> {
    if !fs::read(path).is_ok_and(|old| old == bytes) {
        fs::write(path, bytes)?;
    }
    Ok(())
}
