//! Which crate may depend on which.

use crate::shell::{Result, metadata};

/// `sylva` may use every library, and so may the unpublished packages outside `crates/`.
pub(crate) const LIBRARIES: [(&str, &[&str]); 8] = [
    ("tree-core", &[]),
    ("combspec", &["tree-core"]),
    ("hashcons", &["tree-core"]),
    ("edtd", &["tree-core", "combspec"]),
    ("fslp", &["tree-core", "hashcons"]),
    ("mso-enum", &["tree-core", "combspec", "hashcons", "fslp"]),
    ("kocc-gen", &["tree-core", "combspec", "edtd"]),
    ("xml-schemas", &["tree-core", "combspec", "edtd"]),
];
const APPLICATIONS: [&str; 3] = ["sylva", "xtask", "sylva-benches"];

pub(crate) fn check() -> Result<()> {
    let metadata = metadata()?;
    let mut faults = Vec::new();
    for package in metadata["packages"].as_array().ok_or("cargo lists no packages")? {
        let name = package["name"].as_str().unwrap_or_default();
        let allowed = match LIBRARIES.iter().find(|row| row.0 == name) {
            Some(row) => row.1,
            None if APPLICATIONS.contains(&name) => &LIBRARIES.map(|row| row.0),
            None => return Err(format!("{name} has no row in xtask/src/layers.rs").into()),
        };
        let dependencies = package["dependencies"].as_array().into_iter().flatten();
        let own = dependencies.filter(|it| it["path"].is_string());
        let names = own.filter_map(|it| it["name"].as_str());
        let forbidden = names.filter(|used| *used != name && !allowed.contains(used));
        faults.extend(forbidden.map(|used| format!("{name} may not depend on {used}")));
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}
