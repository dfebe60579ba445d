//! `cargo xtask`: the project's chores.

#![allow(clippy::print_stdout, clippy::print_stderr)]

mod bench;
mod compat;
mod conformance;
mod corpus;
mod dist;
mod fuzz;
mod layers;
mod shell;
mod smoke;

use std::process::ExitCode;

use shell::{Args, Result, cargo, run};

const USAGE: &str = "\
usage: cargo xtask test [ARGS…]
       cargo xtask layers [--circles]
       cargo xtask compat DIR
       cargo xtask conformance DIR [FILTER,…] [--python PATH] [--sylva PATH] [--quick]
       cargo xtask bench [FILTER] [--corpus DIR] [--python PATH] [--usain-python PATH]
                         [--sylva PATH] [--released PATH] [--vata PATH] [--ddpaths PATH]
                         [--full] [--no-criterion]
       cargo xtask fuzz [TARGET,…] [--seconds N]
       cargo xtask dist [--sylva PATH]
       cargo xtask smoke [STEP,…] [--sylva PATH]";

fn main() -> ExitCode {
    let mut words = std::env::args().skip(1);
    let outcome: Result<()> = match words.next().as_deref() {
        Some("test") => run(cargo("test --workspace --all-features").args(words)),
        Some("layers") => layers::check(Args(words.collect())),
        Some("compat") => compat::check(Args(words.collect())),
        Some("conformance") => conformance::check(Args(words.collect())),
        Some("bench") => bench::compare(Args(words.collect())),
        Some("fuzz") => fuzz::fuzz(Args(words.collect())),
        Some("dist") => dist::dist(Args(words.collect())),
        Some("smoke") => smoke::smoke(Args(words.collect())),
        _ => Err(USAGE.into()),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
