//! The archive of a release.

use std::fs;
use std::path::{Path, PathBuf};

use crate::shell::{
    Args, Result, cargo, command, host, is_installed, project, read, run, target_directory,
};

const COMPLETIONS: [(&str, &str); 5] = [
    ("bash", "sylva.bash"),
    ("zsh", "_sylva"),
    ("fish", "sylva.fish"),
    ("elvish", "sylva.elv"),
    ("powershell", "_sylva.ps1"),
];

/// `sha256sum`, under the name that it has here.
pub(crate) fn checksums(words: &str, directory: &Path) -> std::process::Command {
    let mut call = if is_installed("sha256sum") {
        command("sha256sum", words)
    } else {
        command("shasum", &format!("-a 256 {words}"))
    };
    call.current_dir(directory);
    call
}

/// The files below `directory`, relative to it and sorted.
fn files(directory: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    let mut waiting = vec![PathBuf::new()];
    while let Some(inner) = waiting.pop() {
        for entry in directory.join(&inner).read_dir()? {
            let path = inner.join(entry?.file_name());
            if directory.join(&path).is_dir() { &mut waiting } else { &mut found }.push(path);
        }
    }
    found.sort();
    Ok(found)
}

fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    Ok(fs::write(path, bytes)?)
}

/// The licences of the crates that are linked into the binary, which ask to be passed on with it.
fn copy_licences(into: &Path) -> Result<()> {
    let linked = read(&mut cargo(
        "tree --package sylva --edges normal,no-proc-macro --prefix none --format {p}",
    ))?;
    let metadata =
        read(&mut cargo(&format!("metadata --format-version 1 --filter-platform {}", host()?)))?;
    let metadata: serde_json::Value = serde_json::from_str(&metadata)?;
    let mut index = String::new();
    for package in metadata["packages"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|package| package["source"].is_string())
    {
        let [name, version, licence, manifest] = ["name", "version", "license", "manifest_path"]
            .map(|key| package[key].as_str().unwrap_or_default());
        if !linked.lines().any(|line| line.split(' ').take(2).eq([name, &format!("v{version}")])) {
            continue;
        }
        index += &format!("{name}\t{version}\t{licence}\n");
        for entry in Path::new(manifest).with_file_name("").read_dir()? {
            let path = entry?.path();
            let is_licence = |file: &str| {
                ["LICEN", "COPY", "UNLICEN", "NOTICE"].iter().any(|start| file.starts_with(start))
            };
            if let Some(file) = path
                .file_name()
                .filter(|file| path.is_file() && is_licence(&file.to_string_lossy().to_uppercase()))
            {
                write(&into.join(format!("{name}-{version}")).join(file), fs::read(&path)?)?;
            }
        }
    }
    write(&into.join("INDEX.tsv"), index)
}

/// Builds the archive, and gives its path. Its checksum is beside it, in `SHA256SUMS`.
pub(crate) fn archive(sylva: &Path) -> Result<PathBuf> {
    let name =
        format!("{}-{}", read(&mut command(sylva, "--version"))?.trim().replace(' ', "-"), host()?);
    let scratch = tempfile::tempdir()?;
    let out = target_directory()?.join("dist");
    let top = scratch.path().join(&name);
    fs::create_dir_all(&top)?;
    fs::copy(sylva, top.join(format!("sylva{}", std::env::consts::EXE_SUFFIX)))?;
    for (shell, file) in COMPLETIONS {
        write(
            &top.join("completions").join(file),
            read(command(sylva, "completions").arg(shell))?,
        )?;
    }
    run(command(sylva, "man --out").arg(top.join("man")))?;
    let mut copied = Vec::from(
        ["README.md", "CHANGELOG.md", "LICENSE-APACHE", "LICENSE-MIT"].map(PathBuf::from),
    );
    for directory in ["docs", "fixtures"] {
        copied.extend(
            files(&project(directory))?.into_iter().map(|file| Path::new(directory).join(file)),
        );
    }
    copied.iter().try_for_each(|file| write(&top.join(file), fs::read(project("").join(file))?))?;
    copy_licences(&top.join("third-party-licences"))?;
    write(&top.join("SHA256SUMS"), read(checksums("", &top).args(files(&top)?))?)?;
    let packed = format!("{name}.tar.gz");
    run(command("tar", "-czf").args([&packed, &name]).current_dir(&scratch))?;
    write(&out.join(&packed), fs::read(scratch.path().join(&packed))?)?;
    write(&out.join("SHA256SUMS"), read(checksums("", &out).arg(&packed))?)?;
    Ok(out.join(packed))
}

pub(crate) fn dist(mut args: Args) -> Result<()> {
    let sylva = args.sylva()?;
    let [] = args.positional()?;
    println!("{}", archive(&sylva)?.display());
    Ok(())
}
