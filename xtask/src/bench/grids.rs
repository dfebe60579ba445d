//! Counts on grids: paths and cycles against TdZdd's `ddpaths`, and colourings against a dense table.

use std::path::Path;

use super::Bench;
use super::graphs::grid;
use super::measure::{faster, mean, row};
use crate::shell::{Result, command, project, run, target_directory};

/// Below this side, a run is too short for a second thread to show.
const PARALLEL_SIDE: usize = 12;

/// The third colour is that of the vertices in neither set.
const COLOURINGS: &str = "\
    pred independent(X) = forall u, v. u in X and v in X -> not adj(u, v);
    query(R, G) = independent(R) and independent(G) and (forall u. not (u in R and u in G))
        and forall u, v. adj(u, v) -> u in R or u in G or v in R or v in G";

#[derive(Clone, Copy)]
enum Problem {
    HamiltonianCycles,
    CornerPaths,
    Cycles,
}

impl Problem {
    fn name(self) -> &'static str {
        match self {
            Self::HamiltonianCycles => "Hamiltonian cycles",
            Self::CornerPaths => "corner paths",
            Self::Cycles => "cycles",
        }
    }

    fn formula(self, vertices: usize) -> String {
        let degrees = match self {
            Self::HamiltonianCycles => "degree(v, F) = 2".to_owned(),
            Self::Cycles => "degree(v, F) = 0 or degree(v, F) = 2".to_owned(),
            Self::CornerPaths => {
                let is_end = format!(r#"(label(v, "1") or label(v, "{vertices}"))"#);
                format!("degree(v, F) <= 2 and ({is_end} <-> degree(v, F) = 1)")
            }
        };
        format!("query(F: edges) = connected(F) and forall v. {degrees}")
    }

    /// By default `ddpaths` takes the paths from the first vertex to the last.
    fn peer_flags(self) -> &'static str {
        match self {
            Self::HamiltonianCycles => "-t cycle -hamilton -nored -count",
            Self::CornerPaths => "-t path -nored -count",
            Self::Cycles => "-t cycle -nored -count",
        }
    }
}

/// The grid as `ddpaths` reads it: line i has the later neighbours of vertex i.
fn adjacency_lists(side: usize) -> String {
    let mut text = String::new();
    for vertex in 1..=side * side {
        if vertex % side != 0 {
            text += &format!("{} ", vertex + 1);
        }
        if vertex + side <= side * side {
            text += &format!("{}", vertex + side);
        }
        text.push('\n');
    }
    text
}

impl Bench {
    pub(super) fn grids(&self, ddpaths: Option<&Path>) -> Result<()> {
        let scratch = tempfile::tempdir()?;
        let our_file = scratch.path().join("grid.gr");
        let their_file = scratch.path().join("grid.dat");
        for (problem, side) in [
            (Problem::HamiltonianCycles, 12),
            (Problem::HamiltonianCycles, 14),
            (Problem::CornerPaths, 10),
            (Problem::CornerPaths, 12),
            (Problem::Cycles, 10),
        ] {
            let name = format!("tdzdd: {} of the {side}×{side} grid", problem.name());
            if !self.wants(&name) {
                continue;
            }
            let Some(ddpaths) = ddpaths else {
                eprintln!("skipped: the paths and cycles of grids, which need --ddpaths PATH");
                return Ok(());
            };
            std::fs::write(&their_file, adjacency_lists(side))?;
            let ours = |threads: usize, rows: usize| {
                std::fs::write(&our_file, grid(side, rows))?;
                mean(|_| {
                    let words = format!("query --count --threads {threads}");
                    let mut call = self.call(&words, &our_file);
                    call.arg("-e").arg(problem.formula(side * rows));
                    call
                })
            };
            let peer = mean(|_| {
                let mut call = command(ddpaths, problem.peer_flags());
                call.arg(&their_file);
                call
            })?;
            let alone = ours(1, side)?.grown(ours(1, 10 * side)?);
            faster(&format!("{name}, against TdZdd"), alone, peer, 1.0);
            let together = ours(2, side)?.grown(ours(2, 10 * side)?);
            faster(&format!("{name}, on two threads against TdZdd"), together, peer, 1.6);
            if side >= PARALLEL_SIDE {
                faster(&format!("{name}, on two threads against one"), together, alone, 1.6);
            }
        }
        Ok(())
    }

    pub(super) fn colourings(&self) -> Result<()> {
        const SIDE: usize = 12;
        let name = format!("dense: 3-colourings of the {SIDE}×{SIDE} grid, against a dense table");
        if !self.wants(&name) {
            return Ok(());
        }
        let program = target_directory()?.join("dense_colourings");
        let source = project("benches/peers/dense_colourings.c");
        run(command("cc", "-O2 -o").arg(&program).arg(source))?;
        let peer = mean(|_| command(&program, &SIDE.to_string()))?;

        let scratch = tempfile::tempdir()?;
        let file = scratch.path().join("grid.gr");
        let cost = |rows: usize| {
            std::fs::write(&file, grid(SIDE, rows))?;
            mean(|_| {
                let mut call = self.call("query --count --threads 1", &file);
                call.args(["-e", COLOURINGS]);
                call
            })
        };
        let ours = cost(SIDE)?.grown(cost(10 * SIDE)?);
        row(&name, ours, Some(peer), "a third of the speed", ours.seconds <= 3.0 * peer.seconds);
        Ok(())
    }
}
