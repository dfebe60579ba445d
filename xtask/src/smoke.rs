//! What a new user does, outside the checkout: unpack or install the command, or depend on one library.

use std::fs;
use std::path::{Path, PathBuf};

use crate::dist::{archive, checksums};
use crate::layers::{LIBRARIES, MACROS};
use crate::shell::{Args, Result, cargo, command, is_installed, metadata, project, read, run};

const MAIN_JOB: &str = "sample fixtures/orders.xsd --law balanced --size 8 --seed 2 --pretty";
/// Between them these use every part that computes with floats or chooses code by the processor.
const SEEDED: [&str; 9] = [
    "count fixtures/parity.edtd --size 601 --method modular",
    "sample fixtures/parity.edtd --size 1001 --samples 5",
    "sample fixtures/parity.edtd --size 90000..110000",
    "sample fixtures/cookbook.dtd --root cookbook --size 300 --samples 5 --weight note=2.5",
    "sample fixtures/orders.xsd --size 20000",
    "count fixtures/far-apart.edtd --size 100 --approx 0.2",
    "query fixtures/spanning.mso fixtures/petersen.gr --samples 5",
    "generate acyclic --states 300 --letters 2 --minimal",
    "generate xsd --states 9 --letters 4 -k 3",
];
/// What a library must not pull in, unless it is the one named beside it.
const HEAVY: [(&str, &[&str]); 6] = [
    (MACROS, &[]),
    ("clap", &[]),
    ("serde", &[]),
    ("petgraph", &[]),
    ("encoding_rs", &["xml-schemas"]),
    ("pulp", &["combspec", "edtd", "kocc-gen", "xml-schemas"]),
];

pub(crate) fn smoke(mut args: Args) -> Result<()> {
    let given = args.path("--sylva");
    let [filter] = args.positional()?;
    let scratch = tempfile::tempdir()?;
    let sylva = || given.clone().map_or_else(|| crate::shell::built("sylva"), Ok);
    let steps: [(&str, &dyn Fn() -> Result<()>); 6] = [
        ("archive", &|| unpacked(&sylva()?, scratch.path())),
        ("old-processor", &|| on_an_old_processor(&sylva()?)),
        ("libraries", &|| {
            for (name, layer) in LIBRARIES {
                alone(name, layer, scratch.path())?;
            }
            run_example(MACROS, "combspec", &["derive"], scratch.path()).map(drop)
        }),
        ("features", &|| each_feature(scratch.path())),
        ("package", &|| packaged(scratch.path())),
        ("install", &|| installed(scratch.path())),
    ];
    let mut outcome = Err(format!("no step is called `{filter}`").into());
    for (name, step) in steps
        .into_iter()
        .filter(|step| filter.is_empty() || filter.split(',').any(|wanted| wanted == step.0))
    {
        outcome = Ok(step().map_err(|error| format!("{name}: {error}"))?);
        println!("done: {name}");
    }
    outcome
}

/// Runs the README's job in `directory`, which has the fixtures, and has the result validated.
fn main_job(sylva: &Path, directory: &Path) -> Result<()> {
    let document = read(command(sylva, MAIN_JOB).current_dir(directory))?;
    let elements = document.split('<').filter(|tag| tag.starts_with(char::is_alphabetic)).count();
    if elements != 8 {
        return Err(format!("the document has {elements} elements: {document}").into());
    }
    fs::write(directory.join("sample.xml"), document)?;
    run(command(sylva, "validate fixtures/orders.xsd sample.xml").current_dir(directory))
}

fn unpacked(sylva: &Path, scratch: &Path) -> Result<()> {
    let archive = archive(sylva)?;
    let top = scratch.join("an archive");
    read(&mut checksums("-c SHA256SUMS", &archive.with_file_name("")))?;
    fs::create_dir(&top)?;
    run(command("tar", "--strip-components 1 -xzf").arg(&archive).current_dir(&top))?;
    read(&mut checksums("-c SHA256SUMS", &top))?;
    for (file, part) in [
        ("man/sylva-sample.1", "sylva sample"),
        ("completions/sylva.bash", "--max-height"),
        ("third-party-licences/INDEX.tsv", "num-bigint"),
    ] {
        if !fs::read_to_string(top.join(file))?.contains(part) {
            return Err(format!("{file} lacks `{part}`").into());
        }
    }
    main_job(&top.join("sylva"), &top)
}

/// QEMU's model `qemu64` has neither AVX nor FMA.
fn on_an_old_processor(sylva: &Path) -> Result<()> {
    if !cfg!(target_arch = "x86_64") || !is_installed("qemu-x86_64") {
        println!(
            "skipped: the old processor, which needs an x86-64 build and the package qemu-user"
        );
        return Ok(());
    }
    let sylva = std::path::absolute(sylva)?;
    for job in SEEDED {
        let mut native = command(&sylva, "--seed 7");
        let mut emulated = command("qemu-x86_64", "-cpu qemu64");
        emulated.arg(&sylva).args(["--seed", "7"]);
        let [native, emulated] = [&mut native, &mut emulated]
            .map(|call| read(call.args(job.split(' ')).current_dir(project(""))));
        if native? != emulated? {
            return Err(format!("`{job}` prints something else without AVX2").into());
        }
    }
    Ok(())
}

/// Runs the example of the front page of `name` in a fresh project, whose one dependency is `library` with these
/// `features`. Returns the project's folder.
fn run_example(name: &str, library: &str, features: &[&str], scratch: &Path) -> Result<PathBuf> {
    let path = project("crates").join(library);
    let user = scratch.join(format!("uses-{name}"));
    let front_page = fs::read_to_string(project("crates").join(name).join("README.md"))?;
    let example = front_page
        .split_once("```rust\n")
        .and_then(|parts| parts.1.split_once("```"))
        .ok_or(format!("{name} has no example"))?;
    fs::create_dir_all(user.join("src"))?;
    fs::write(user.join("src/main.rs"), example.0)?;
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n\n[dependencies]\n{library} = {{ path = {path:?}, features = {features:?} }}\n\n[profile.dev]\ndebug = false\n"
    );
    fs::write(user.join("Cargo.toml"), manifest)?;
    run(cargo("run --quiet --target-dir").arg(scratch.join("target")).current_dir(&user))?;
    Ok(user)
}

/// The example of a library runs with that library as its one dependency, which pulls in nothing that it should not.
fn alone(name: &str, layer: &[&str], scratch: &Path) -> Result<()> {
    let user = run_example(name, name, &[], scratch)?;
    let tree = read(cargo("tree --edges normal --prefix none").current_dir(&user))?;
    let is_foreign = |used: &&str| {
        let is_above = *used != name
            && !layer.contains(used)
            && LIBRARIES.iter().any(|library| library.0 == *used);
        is_above || HEAVY.iter().any(|(heavy, users)| heavy == used && !users.contains(&name))
    };
    tree.lines()
        .filter_map(|line| line.split(' ').next())
        .find(is_foreign)
        .map_or(Ok(()), |used| Err(format!("{name} pulls in {used}").into()))
}

fn each_feature(scratch: &Path) -> Result<()> {
    for package in metadata()?["packages"].as_array().into_iter().flatten() {
        let name = package["name"].as_str().unwrap_or_default();
        let features =
            package["features"].as_object().into_iter().flatten().map(|feature| &**feature.0);
        for feature in
            features.chain([""]).filter(|_| LIBRARIES.iter().any(|library| library.0 == name))
        {
            let mut call = cargo(&format!(
                "clippy --quiet --package {name} --no-default-features --features={feature} --target-dir"
            ));
            run(call
                .arg(scratch.join("target"))
                .args(["--", "-D", "warnings"])
                .current_dir(project("")))?;
        }
    }
    Ok(())
}

fn packaged(scratch: &Path) -> Result<()> {
    run(cargo("package --quiet --workspace --allow-dirty --target-dir")
        .arg(scratch.join("target"))
        .current_dir(project("")))
}

/// From the last commit.
fn installed(scratch: &Path) -> Result<()> {
    let url = format!("file://{}", project("").display().to_string().replace(' ', "%20"));
    let root = scratch.join("installed");
    run(cargo("install --quiet --locked sylva --git")
        .arg(url)
        .arg("--root")
        .arg(&root)
        .current_dir(scratch))?;
    fs::create_dir(root.join("fixtures"))?;
    fs::copy(project("fixtures/orders.xsd"), root.join("fixtures/orders.xsd"))?;
    main_job(&root.join("bin/sylva"), &root)
}
