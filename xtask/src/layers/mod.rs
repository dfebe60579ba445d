//! Which crate may depend on which, and that the modules of a crate form no circle.

mod circles;
mod modules;

use std::path::Path;

use serde_json::Value;

use crate::shell::{Args, Result, metadata};
use modules::Modules;

/// `sylva` may use every library, and so may the unpublished packages outside `crates/`.
pub(crate) const LIBRARIES: [(&str, &[&str]); 8] = [
    ("tree-core", &[]),
    ("combspec", &["tree-core", MACROS]),
    ("hashcons", &["tree-core"]),
    ("edtd", &["tree-core", "combspec"]),
    ("fslp", &["tree-core", "hashcons"]),
    ("mso-enum", &["tree-core", "combspec", "hashcons", "fslp"]),
    ("kocc-gen", &["tree-core", "combspec", "edtd"]),
    ("xml-schemas", &["tree-core", "combspec", "edtd"]),
];
/// It uses no other crate, and is reached only through the feature `derive` of `combspec`.
pub(crate) const MACROS: &str = "combspec-derive";
const APPLICATIONS: [&str; 3] = ["sylva", "xtask", "sylva-benches"];

pub(crate) fn check(mut args: Args) -> Result<()> {
    let with_circles = args.switch("--circles");
    let [] = args.positional()?;
    let metadata = metadata()?;
    let mut faults = Vec::new();
    for package in metadata["packages"].as_array().ok_or("cargo lists no packages")? {
        faults.extend(forbidden_dependencies(package)?);
        if with_circles {
            faults.extend(import_circles(package)?);
        }
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

/// A message for each crate of the workspace that `package` uses and may not.
fn forbidden_dependencies(package: &Value) -> Result<Vec<String>> {
    let name = package["name"].as_str().unwrap_or_default();
    let allowed = match LIBRARIES.iter().find(|(library, _)| *library == name) {
        Some((_, allowed)) => *allowed,
        None if name == MACROS => &[],
        None if APPLICATIONS.contains(&name) => &LIBRARIES.map(|(library, _)| library),
        None => return Err(format!("{name} has no row in xtask/src/layers/mod.rs").into()),
    };
    let mut faults = Vec::new();
    for dependency in package["dependencies"].as_array().ok_or("cargo lists no dependencies")? {
        let used = dependency["name"].as_str().unwrap_or_default();
        let is_in_workspace = dependency["path"].is_string();
        if is_in_workspace && used != name && !allowed.contains(&used) {
            faults.push(format!("{name} may not depend on {used}"));
        }
        // The command would have to compile the macros if any published crate asked for them.
        let mut features = dependency["features"].as_array().into_iter().flatten();
        let needs_macros = features.any(|feature| feature == "derive" || feature == "proptest");
        if used == "combspec" && needs_macros && package["publish"].is_null() {
            faults.push(format!("{name} may not depend on {MACROS}"));
        }
    }
    Ok(faults)
}

/// A message for each circle of imports in the library and the binaries of `package`.
fn import_circles(package: &Value) -> Result<Vec<String>> {
    let name = package["name"].as_str().unwrap_or_default();
    let mut faults = Vec::new();
    for target in package["targets"].as_array().ok_or("cargo lists no targets")? {
        if !matches!(target["kind"][0].as_str(), Some("lib" | "bin")) {
            continue;
        }
        let root = target["src_path"].as_str().ok_or("cargo names no source file")?;
        for circle in circles::circles(&Modules::read(Path::new(root))?) {
            faults.push(format!("{name} has a circle of imports: {circle}"));
        }
    }
    Ok(faults)
}
