//! What conformance checks.

use std::collections::BTreeSet;
use std::path::Path;

use super::judge::{Verdicts, judge, program, second_opinion};
use super::mona::{self, Inputs};
use super::problem;
use super::tools::{Check, Outcome, Run, Tools};
use crate::corpus::version_pairs;
use crate::shell::{Result, command, docbook, is_installed, package_file, project, read, table};

/// The number of trees of size 1001 that the paper prints for its Example 2.2.
const PARITY_1001: &str = "\
    5187950237123931732051175236954451756169819365598840423158521214\
    8190894888949535843265681593434395020810002443582868233520387650\
    9254373728438806292876525845302947032070990934669778240958562432\
    2318852268438965431780372366645013594586870608079034900002010371\
    20152303965795554922650323287553303269884549851688819208474";

/// One run of the command that writes documents: its words, and whether they are to be valid.
type Batch = (&'static str, bool);

/// The greatest width of a graph that a quick run takes.
const QUICK_WIDTH: u32 = 4;
const THOROUGH: [Batch; 3] =
    [("sample --samples 200", true), ("cover", true), ("sample --samples 50 --invalid", false)];

/// With `is_quick`, no conversions, and only the graphs that a build without optimisation answers soon.
pub(super) fn all(directory: &Path, is_quick: bool) -> Result<Vec<Check>> {
    let mut checks = Vec::new();
    let mut add = |group: &str, name: &str, run: Run| {
        checks.push(Check { group: group.to_owned(), name: name.to_owned(), run });
    };
    let present = |path: &str| {
        let path = directory.join(path);
        if !path.is_file() {
            println!("skipped: the checks of {}, which is not there", path.display());
        }
        path.is_file().then_some(path)
    };
    let parity = project("fixtures/parity.edtd");
    add("counts", "parity", Box::new(move |tools| tools.count(&parity, "a", "1001", PARITY_1001)));
    let docbook_job = |tools: &Tools| match docbook() {
        Some(dtd) => {
            tools.documents(&dtd, "article", &[("sample --size 200 --samples 1000", true)])
        }
        None => Ok(Outcome::Skipped("docbook-xml is not installed".to_owned())),
    };
    add("docbook", "article", Box::new(docbook_job));
    for (formula, xpath) in super::xpath::QUERIES {
        add("xpath", xpath, Box::new(move |tools| tools.same_as_xpath(formula, xpath)));
    }
    for inputs in [Inputs::Words, Inputs::Trees] {
        for seed in 0..if is_quick { mona::FORMULAS / 10 } else { mona::FORMULAS } {
            let name = format!("{inputs:?} {seed}").to_lowercase();
            add("mona", &name, Box::new(move |tools| tools.same_as_mona(inputs, seed)));
        }
    }
    if let Some(path) = present("expected/dtd-counts.tsv") {
        for [package, file, root, size, count] in table(&path)? {
            let name = format!("{file} {size}");
            let run = move |tools: &Tools| match package_file(&package, &file) {
                Some(dtd) => tools.count(&dtd, &root, &size, &count),
                None => Ok(Outcome::Skipped(format!("{package} is not installed"))),
            };
            add("counts", &name, Box::new(run));
        }
    }
    if let Some(path) = present("expected/parity-counts.tsv") {
        for [size, height, width, count] in table(&path)? {
            let name = format!("{size} --max-height {height} --max-width {width}");
            let parity = project("fixtures/parity.edtd");
            let words = name.clone();
            add(
                "counts",
                &format!("parity {name}"),
                Box::new(move |tools| tools.count(&parity, "a", &words, &count)),
            );
        }
    }
    if let Some(path) = present("expected/dtd-similarity.tsv") {
        for [package, old, new, root, size, common, union, similarity] in table(&path)? {
            let name = old.clone();
            let run =
                move |tools: &Tools| match [old, new].map(|file| package_file(&package, &file)) {
                    [Some(old), Some(new)] => {
                        let expected =
                            [("common", &*common), ("union", &union), ("similarity", &similarity)];
                        tools.comparison(
                            &[old, new],
                            &format!("--root {root} --size {size}"),
                            &expected,
                        )
                    }
                    _ => Ok(Outcome::Skipped(format!("{package} is not installed"))),
                };
            add("compare", &name, Box::new(run));
        }
    }
    if let Some(path) = present("corpus/schemas/SOURCES.tsv") {
        for pair in version_pairs(&path.with_file_name(""))? {
            let flags = format!("--root {} --size 30", pair.root);
            add(
                "compare",
                &pair.name,
                Box::new(move |tools| tools.comparison(&pair.schemas, &flags, &[])),
            );
        }
        for [name, entry, root] in table(&path)? {
            let schema = path.with_file_name(entry);
            if !is_quick {
                let schema = schema.clone();
                let root = root.clone();
                add("converted", &name, Box::new(move |tools| tools.converted(&schema, &root)));
            }
            add("real", &name, Box::new(move |tools| tools.documents(&schema, &root, &THOROUGH)));
        }
    }
    if let Some(path) = present("corpus/small-schemas/index.tsv") {
        let same =
            ["a", "b"].map(|name| path.with_file_name(format!("12-same-language-{name}.xsd")));
        // Only the first has a named type, which its documents can give as `xsi:type`.
        let expected = [
            ("relation", "equal"),
            ("old_under_new", "incompatible"),
            ("new_under_old", "compatible"),
        ];
        add(
            "compare",
            "same language",
            Box::new(move |tools| tools.comparison(&same, "--root folder", &expected)),
        );
        for [name, root] in table(&path)? {
            let schema = path.with_file_name(&name);
            add("small", &name, Box::new(move |tools| tools.documents(&schema, &root, &THOROUGH)));
        }
    }
    if let Some(path) = present("corpus/graphs/expected.tsv") {
        let sources = table::<7>(&path.with_file_name("SOURCES.tsv"))?;
        let is_wide = |graph: &str| {
            sources.iter().any(|row| {
                row[0] == graph && row[6].parse().is_ok_and(|width: u32| width > QUICK_WIDTH)
            })
        };
        for [graph, name, value] in
            table(&path)?.into_iter().filter(|row| !(is_quick && is_wide(&row[0])))
        {
            let file = path.with_file_name(&graph);
            let words = problem(&name, &directory.join("examples"));
            add(
                "graphs",
                &format!("{graph} {name}"),
                Box::new(move |tools| tools.graph_value(&file, &words, &value)),
            );
        }
    }
    if let Some(path) = present("expected/automata-counts.tsv") {
        for [kind, states, letters, k, count] in table(&path)? {
            let words =
                format!("generate {kind} --count --states {states} --letters {letters} -k {k}")
                    .replace("-k -", "");
            add("automata", &words.clone(), Box::new(move |tools| tools.prints(&words, &count)));
        }
    }
    for words in [
        "--format xsd --samples 10 --states 5 --letters 4 -k 2 --max-children 2",
        "--format xsd --samples 10 --states 4 --letters 3 -k 1 --law two-stage",
        "--format rng --samples 3 --states 4 --letters 3 -k 2 --law two-stage",
    ] {
        add("generated", words, Box::new(move |tools| tools.generated_schemas(words)));
    }
    for suite in ["rng-suite", "xsd-suite"] {
        let Some(path) = present(&format!("corpus/{suite}/cases.tsv")) else { continue };
        let mut satisfiable = BTreeSet::new();
        for [name, instance, expected] in table(&path)? {
            let [schema, document] = [&name, &instance].map(|file| path.with_file_name(file));
            let is_valid = expected == "valid";
            if is_valid && satisfiable.insert(schema.clone()) {
                let schema = schema.clone();
                let run = move |tools: &Tools| {
                    tools.documents(&schema, "", &[("sample --samples 10", true)])
                };
                add(&format!("{suite}-samples"), &name, Box::new(run));
            }
            let run = move |tools: &Tools| tools.verdict(&schema, &document, is_valid);
            add(&format!("{suite}-verdicts"), &instance, Box::new(run));
        }
    }
    Ok(checks)
}

impl Tools {
    fn count(&self, schema: &Path, root: &str, size: &str, expected: &str) -> Result<Outcome> {
        let found =
            read(command(&self.sylva, &format!("count --size {size} --root {root}")).arg(schema))?;
        if found.trim() != expected {
            return Err(format!("counted {}, expected {expected}", found.trim()).into());
        }
        Ok(Outcome::Passed)
    }

    fn verdict(&self, schema: &Path, document: &Path, is_valid: bool) -> Result<Outcome> {
        let mut call = command(&self.sylva, "validate --quiet");
        let output = call.arg(schema).arg(document).output()?;
        if output.status.code() != Some(i32::from(!is_valid)) {
            let said =
                String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
            let said = said.lines().next().unwrap_or("valid");
            return Err(format!("{call:?}: {}: {said}", output.status).into());
        }
        Ok(Outcome::Passed)
    }

    /// Has jing judge samples of a schema by its conversion to RELAX NG, and then has them judged by the schema.
    fn converted(&self, schema: &Path, root: &str) -> Result<Outcome> {
        if !is_installed("jing") {
            return Ok(Outcome::Skipped("jing is not installed".to_owned()));
        }
        let scratch = tempfile::tempdir()?;
        let [converted, samples] =
            ["converted.rng", "samples"].map(|name| scratch.path().join(name));
        for (words, out) in
            [("convert --to rng", &converted), ("sample --samples 50 --seed 1", &samples)]
        {
            read(
                command(&self.sylva, &format!("{words} --quiet --root {root} --out"))
                    .arg(out)
                    .arg(schema),
            )?;
        }
        let files =
            samples.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        let Verdicts { valid, messages } = judge(&converted, &files)?;
        if valid.len() < 50 {
            return Err(messages.into());
        }
        // The seed is the same, so these are the same samples.
        self.documents(schema, root, &[("sample --samples 50", true)])
    }

    /// Writes each batch, and has all of them judged. An empty `root` stands for every root.
    pub(super) fn documents(
        &self,
        schema: &Path,
        root: &str,
        batches: &[Batch],
    ) -> Result<Outcome> {
        let validator = program(schema);
        if !is_installed(validator) {
            return Ok(Outcome::Skipped(format!("{validator} is not installed")));
        }
        let scratch = tempfile::tempdir()?;
        let mut files = Vec::new();
        let mut meant_valid = BTreeSet::new();
        for (index, &(words, is_valid)) in batches.iter().enumerate() {
            let out = scratch.path().join(index.to_string());
            let mut call = command(&self.sylva, &format!("{words} --seed 1 --quiet --out"));
            call.arg(&out).arg(schema);
            if !root.is_empty() {
                call.arg(format!("--root={root}"));
            }
            read(&mut call)?;
            let written = out.read_dir()?.map(|entry| Ok(entry?.path()));
            let written = written.collect::<Result<BTreeSet<_>>>()?;
            if written.is_empty() {
                return Err(format!("{call:?} wrote nothing").into());
            }
            if is_valid {
                meant_valid.extend(written.iter().cloned());
            }
            files.extend(written);
        }
        let Verdicts { valid, messages } = judge(schema, &files)?;
        let mut wrong: Vec<_> = valid.symmetric_difference(&meant_valid).collect();
        let disputed = wrong.len();
        if let Some(python) = self.python.as_deref().filter(|_| disputed > 0)
            && let Some(valid) = second_opinion(python, "1.0", schema, &wrong)
        {
            wrong.retain(|&file| valid.contains(file) != meant_valid.contains(file));
        }
        let Some(first) = wrong.first() else {
            let why = format!("xmllint disagrees on {disputed} documents, and xmlschema agrees");
            return Ok(if disputed == 0 { Outcome::Passed } else { Outcome::Disputed(why) });
        };
        let name = first.to_string_lossy();
        let said = messages.lines().find(|line| line.contains(&*name));
        let said = said.or(messages.lines().next().filter(|_| !valid.contains(*first)));
        let said: String = said.unwrap_or("accepted").chars().take(300).collect();
        // The documents stay for whoever looks into the miss.
        _ = scratch.keep();
        Err(format!("{} of {} are wrong, as {name}: {said}", wrong.len(), files.len()).into())
    }
}
