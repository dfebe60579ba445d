//! Coverage-guided fuzzing of the parsers, with libFuzzer on the stable compiler. It needs a C++ compiler.

use std::process::Command;

use crate::shell::{Args, Result, cargo, host, in_parallel, project, run, target_directory};

/// The flags with which rustc adds the counters that libFuzzer steers by.
const COVERAGE: &str = "--cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";

pub(crate) fn fuzz(mut args: Args) -> Result<()> {
    let seconds = args.value("--seconds").unwrap_or_else(|| "60".to_owned());
    let [filter] = args.positional()?;
    let host = host()?;
    let out = target_directory()?.join("fuzz");
    // Naming the target keeps the flags from build scripts.
    let mut build = cargo(&format!("build --release --target {host} --manifest-path"));
    run(build
        .arg(project("xtask/fuzz/Cargo.toml"))
        .arg("--target-dir")
        .arg(&out)
        .env("RUSTFLAGS", COVERAGE))?;
    let fuzzer = out.join(host).join("release/sylva-fuzz");
    let corpus = out.join("corpus");
    run(Command::new(&fuzzer).env("SYLVA_FUZZ_CORPUS", &corpus))?;
    let mut targets = corpus
        .read_dir()?
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect::<Result<Vec<_>>>()?;
    targets.retain(|target| filter.is_empty() || filter.split(',').any(|wanted| wanted == target));
    targets.sort();
    let outcomes = in_parallel(targets, |target| -> Result<bool> {
        let find = out.join(format!("find.{target}"));
        let log = out.join(format!("{target}.log"));
        let mut call = Command::new(&fuzzer);
        call.args([
            format!("-max_total_time={seconds}"),
            format!("-exact_artifact_path={}", find.display()),
        ]);
        call.args(["-timeout=10", "-max_len=6000"])
            .arg(corpus.join(&target))
            .env("SYLVA_FUZZ", &target);
        let is_clean = call.stderr(std::fs::File::create(&log)?).status()?.success();
        let text = String::from_utf8_lossy(&std::fs::read(&log)?).into_owned();
        if is_clean {
            println!("{target}: {}", text.lines().last().unwrap_or_default());
        } else {
            println!("{target}: FOUND {}, see {}", find.display(), log.display());
        }
        Ok(is_clean)
    });
    let are_clean = outcomes.into_iter().collect::<Result<Vec<_>>>()?;
    if are_clean.is_empty() {
        return Err(format!("no target is called `{filter}`").into());
    }
    if are_clean.contains(&false) {
        return Err("fix each find, and keep it in xtask/fuzz/finds".into());
    }
    Ok(())
}
