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

/// A line of a fenced block that calls the command.
struct Shown<'a> {
    arguments: &'a str,
    /// The lines that follow it in a `console` block, which claim to be its standard output.
    output: String,
}

fn commands(page: &str) -> Vec<Shown<'_>> {
    let mut commands = Vec::new();
    for block in page.split("```").skip(1).step_by(2) {
        let mut takes_output = false;
        for line in block.lines() {
            let call = line.trim_start_matches("$ ");
            let arguments =
                call.strip_prefix("sylva ").or(call.strip_prefix("cargo run --release -- "));
            if let Some(arguments) = arguments {
                commands.push(Shown { arguments, output: String::new() });
                takes_output = block.starts_with("console");
            } else if line.starts_with("$ ") {
                takes_output = false;
            } else if takes_output {
                _ = writeln!(commands.last_mut().unwrap().output, "{line}");
            }
        }
    }
    commands
}

/// A command that names no seed gets one, unless its output is shown.
/// The snapshots show changes; other tests say what is right.
#[test]
fn every_command_that_is_shown_runs() {
    let mut count = 0;
    for (path, page) in pages() {
        let sandbox = Sandbox::new();
        let mut transcript = String::new();
        for Shown { arguments, output } in commands(&page) {
            let (line, status) = arguments.split_once("  # status ").unwrap_or((arguments, "0"));
            let needs_seed = !line.contains("--seed") && output.is_empty();
            let seed = if needs_seed { " --seed 1" } else { "" };
            let run = sandbox.run(&format!("{line}{seed}"), "");
            assert_eq!(run.status.to_string(), status, "{line}: {}", run.stderr);
            if !output.is_empty() {
                assert_eq!(run.stdout, output, "{} shows other output for {line}", path.display());
            }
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
    let sandbox = Sandbox::new();
    let reference = fs::read_to_string(format!("{ROOT}/docs/commands.md")).unwrap();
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

/// The examples are compiled and run as tests of their crates.
#[test]
fn each_program_of_the_tutorial_is_an_example_of_its_crate() {
    let read = |path: &str| fs::read_to_string(Path::new(ROOT).join(path)).unwrap();
    let tutorial = read("docs/tutorial-papers.md");
    let examples = [
        "edtd/examples/parity_trees.rs",
        "mso-enum/examples/leaf_pairs.rs",
        "hashcons/examples/cycle_growth.rs",
        "fslp/examples/equal_modulo.rs",
        "kocc-gen/examples/acyclic_layers.rs",
    ];
    let blocks: Vec<_> = tutorial.split("```rust\n").skip(1).collect();
    assert_eq!(blocks.len(), examples.len());
    for (block, example) in blocks.into_iter().zip(examples) {
        let program = block.split_once("```").unwrap().0;
        assert!(read(&format!("crates/{example}")).contains(program), "{example}");
    }
}

#[test]
fn the_index_has_every_page() {
    let index = fs::read_to_string(format!("{ROOT}/docs/README.md")).unwrap();
    for (path, _) in pages() {
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || index.contains(&format!("]({name})")), "{name}");
    }
}
