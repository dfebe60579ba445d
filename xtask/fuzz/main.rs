//! The target that `SYLVA_FUZZ` names, under libFuzzer. With `SYLVA_FUZZ_CORPUS` it writes the seeds there and ends.

#![no_main]

mod targets;

use std::path::Path;
use std::sync::LazyLock;

use targets::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = std::env::var("SYLVA_FUZZ").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).expect("SYLVA_FUZZ names a target")
});

/// A directory for each target.
fn write_seeds(corpus: &Path) -> std::io::Result<()> {
    for target in &TARGETS {
        std::fs::create_dir_all(corpus.join(target.name))?;
        for (number, seed) in
            target.seeds(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")).iter().enumerate()
        {
            std::fs::write(corpus.join(target.name).join(format!("seed-{number}")), seed)?;
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(
    init: {
        if let Some(corpus) = std::env::var_os("SYLVA_FUZZ_CORPUS") {
            write_seeds(corpus.as_ref()).expect("the corpus can be written");
            std::process::exit(0);
        }
    },
    |bytes: &[u8]| {
        _ = (TARGET.run)(bytes);
    }
);
