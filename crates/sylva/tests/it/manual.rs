//! What the READMEs and the manual say.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use crate::{ROOT, Sandbox};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let readmes = ["README.md", "crates/sylva/README.md"].map(|name| Path::new(ROOT).join(name));
    let pages = docs
        .chain(readmes)
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The lines of the fenced blocks that call the command.
fn commands(page: &str) -> impl Iterator<Item = &str> {
    let lines = page
        .split("```")
        .skip(1)
        .step_by(2)
        .flat_map(str::lines)
        .map(|line| line.trim_start_matches("$ "));
    lines.filter_map(|line| {
        line.strip_prefix("sylva ").or(line.strip_prefix("cargo run --release -- "))
    })
}

/// A command that names no seed gets one. The snapshots show changes; other tests say what is right.
#[test]
fn every_command_that_is_shown_runs() {
    let mut count = 0;
    for (path, page) in pages() {
        let (sandbox, mut transcript) = (Sandbox::new(), String::new());
        for line in commands(&page) {
            let (line, status) = line.split_once("  # status ").unwrap_or((line, "0"));
            let run = sandbox.run(
                &if line.contains("--seed") { line.to_owned() } else { format!("{line} --seed 1") },
                "",
            );
            assert_eq!(run.status.to_string(), status, "{line}: {}", run.stderr);
            let shown = run
                .stderr
                .lines()
                .chain(run.stdout.lines().take(30))
                .map(|line| &line[..line.floor_char_boundary(300)]);
            _ = writeln!(transcript, "$ sylva {line}\n{}", Vec::from_iter(shown).join("\n"));
            count += 1;
        }
        let name = path
            .strip_prefix(ROOT)
            .unwrap()
            .with_extension("")
            .to_string_lossy()
            .replace(['/', '\\'], "-");
        if !transcript.is_empty() {
            insta::assert_snapshot!(name, transcript);
        }
    }
    assert!(count > 50);
}

#[test]
fn the_reference_has_every_command_and_every_flag() {
    let (sandbox, reference) =
        (Sandbox::new(), fs::read_to_string(format!("{ROOT}/docs/commands.md")).unwrap());
    let overview = sandbox.ok("--help");
    let listed =
        overview.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for command in listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|word| !["", "help"].contains(word))
    {
        assert!(reference.contains(&format!("`sylva {command} ")), "{command}");
        let help = sandbox.ok(&format!("{command} --help"));
        for flag in help
            .split(|c: char| !c.is_ascii_lowercase() && c != '-')
            .filter(|word| word.starts_with("--") && word.len() > 2)
        {
            assert!(reference.contains(flag), "{command} {flag}");
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    for (path, page) in pages() {
        for link in
            page.split("](").skip(1).filter_map(|rest| rest.split_once(')')).map(|parts| parts.0)
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let text = fs::read_to_string(if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            });
            let slug = |line: &str| {
                line.trim_start_matches('#')
                    .trim()
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(['`', ',', '.'], "")
            };
            let has_anchor = |text: String| {
                anchor.is_empty()
                    || text.lines().any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(text.is_ok_and(has_anchor), "{}: {link}", path.display());
        }
    }
}
