//! `sylva-probe JOB SIZE`: one long job for `cargo xtask bench`. It prints its seconds, then its own figures.

#![allow(clippy::print_stdout)]

mod deriving;
mod listing;
mod querying;
mod sampling;
mod sharing;

use std::time::Instant;

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let words: Vec<_> = std::env::args().skip(1).collect();
    let [job, size] = &words[..] else { return Err("usage: sylva-probe JOB SIZE".into()) };
    let size = size.parse()?;
    let figures = match &**job {
        "dag" => listing::dag(size)?,
        "lister" => listing::lister(size)?,
        "pairs" => querying::pairs(size)?,
        "path" => querying::delay(size, 0.0)?,
        "star" => querying::delay(size, 1.0)?,
        "bush" => querying::delay(size, 0.5)?,
        "relabel-path" => querying::relabel(size, 0.0)?,
        "relabel-star" => querying::relabel(size, 1.0)?,
        "relabel-bush" => querying::relabel(size, 0.5)?,
        "sample" => sampling::parity(size as u64..=size as u64)?,
        "sample-near" => sampling::parity(size as u64 * 9 / 10..=size as u64 * 11 / 10)?,
        "derived" => deriving::expression(size as u64)?,
        "finite" => sharing::finite(size),
        "finite-peer" => sharing::finite_peer(size),
        "random-component" => sharing::random_component(size),
        "fibonacci-cycle" => sharing::fibonacci_cycle(size),
        "cycles" => sharing::cycles(size),
        "cycles-anew" => sharing::cycles_anew(size),
        _ => return Err(format!("no job is called {job}").into()),
    };
    for figure in figures {
        println!("{figure}");
    }
    Ok(())
}
