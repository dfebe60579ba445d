//! The targets of queries on graphs.

use std::path::Path;

use super::Bench;
use super::commands::peer;
use super::measure::{Cost, faster, mean, measure, measure_and_read, row};
use crate::conformance::problem;
use crate::shell::{Result, command};

/// Graphillion's default order runs out of memory on these grids, and its depth-first one is slower.
const ORDERS: [&str; 2] = ["bfs", "as-is"];

fn pace(vertices: usize, edges: &[[usize; 2]]) -> String {
    let lines = edges.iter().map(|[a, b]| format!("{} {}\n", a + 1, b + 1));
    format!("p tw {vertices} {}\n{}", edges.len(), String::from_iter(lines))
}

/// A grid of `rows` with `side` vertices each. Growth is measured with more rows, since the cost is exponential in
/// the shorter side.
pub(super) fn grid(side: usize, rows: usize) -> String {
    let vertices = side * rows;
    let mut edges = Vec::new();
    for vertex in 0..vertices {
        if (vertex + 1) % side != 0 {
            edges.push([vertex, vertex + 1]);
        }
        if vertex + side < vertices {
            edges.push([vertex, vertex + side]);
        }
    }
    pace(vertices, &edges)
}

/// Each vertex is joined to a triangle before it, so the tree-width is 3.
fn three_tree(vertices: usize) -> String {
    let mut triangles = vec![[0, 1, 2]];
    let mut edges = vec![[0, 1], [0, 2], [1, 2]];
    for (vertex, random) in (3..vertices).zip(super::random_words()) {
        let [a, b, c] = triangles[(random >> 32) as usize % triangles.len()];
        edges.extend([a, b, c].map(|end| [end, vertex]));
        triangles.extend([[a, b, vertex], [a, c, vertex], [b, c, vertex]]);
    }
    pace(vertices, &edges)
}

/// Unions and joins of neighbouring parts by turns, with a join on top.
fn cograph(vertices: usize) -> String {
    fn write(range: std::ops::Range<usize>, is_join: bool, text: &mut String) {
        if range.len() == 1 {
            text.push_str(&format!("vertex {} 1\n", range.start));
            return;
        }
        let middle = range.start + range.len().div_ceil(3);
        write(range.start..middle, !is_join, text);
        write(middle..range.end, !is_join, text);
        text.push_str(if is_join {
            "rename 1 2\nunion\nedges 1 2\nrename 2 1\n"
        } else {
            "union\n"
        });
    }
    let mut text = String::new();
    write(0..vertices, true, &mut text);
    text
}

impl Bench {
    pub(super) fn graphs(&self, examples: &Path, python: &Path) -> Result<()> {
        if !self.wants("graph") {
            return Ok(());
        }
        let scratch = tempfile::tempdir()?;
        let file = |name: &str, text: String| {
            std::fs::write(scratch.path().join(name), text).map(|()| scratch.path().join(name))
        };
        let query = |name: &str, mode: Option<&str>, graph: &Path| {
            let mut call = command(&self.sylva, "query");
            let words = problem(name, examples);
            call.args(&words[..words.len() - usize::from(mode.is_some())])
                .args(mode.unwrap_or("").split_whitespace())
                .arg(graph);
            call
        };
        let theirs = |name: &str, graph: &Path, rates: &str| -> Result<Vec<(Cost, Vec<f64>)>> {
            let calls = ORDERS.into_iter().filter_map(|order| {
                let mut call = peer(python, "graphillion", "graphillion_family.py", "")?;
                call.arg(graph).args([name, order, rates]);
                Some(call)
            });
            calls.map(|call| measure_and_read(&call)).collect()
        };
        for (name, side, target) in [
            ("dominating_sets", 10, 3.0),
            ("spanning_trees", 8, 3.0),
            ("independent_sets", 10, 1.0),
            ("hamiltonian_cycles", 10, 1.0),
        ] {
            let graph = file("grid.gr", grid(side, side))?;
            let costs = theirs(name, &graph, "")?
                .into_iter()
                .map(|(cost, printed)| Cost { seconds: printed[0], ..cost });
            let Some(peer) = costs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)) else { continue };
            let longer = file("longer.gr", grid(side, 10 * side))?;
            let ours =
                mean(|_| query(name, None, &graph))?.grown(mean(|_| query(name, None, &longer))?);
            let name = format!(
                "graph: {} of the {side}×{side} grid, against Graphillion",
                name.replace('_', " ")
            );
            faster(&name, ours, peer, target);
        }
        let graph = file("grid.gr", grid(8, 8))?;
        let longer = file("longer.gr", grid(8, 80))?;
        for name in ["spanning_trees", "independent_sets"] {
            let runs = theirs(name, &graph, "rates")?;
            for (column, job, flag, answers) in
                [(1, "listing", "--limit", 1e6), (2, "sampling", "--seed 1 --samples", 1e5)]
            {
                let Some(rate) = runs.iter().map(|run| run.1[column]).max_by(f64::total_cmp) else {
                    continue;
                };
                let mode = format!("--threads 1 {flag} {answers}");
                let cost = |graph| measure(&query(name, Some(&mode), graph), None);
                let ours = cost(&graph)?.grown(cost(&longer)?);
                let peer = Cost { seconds: answers / rate, ..runs[0].0 };
                let name = format!(
                    "graph: {job} {answers:e} {} of the 8×8 grid, against Graphillion (extrapolated)",
                    name.replace('_', " ")
                );
                faster(&name, ours, peer, 10.0);
            }
        }
        let small = file("small.gr", three_tree(10_000))?;
        let large = file("large.gr", three_tree(100_000))?;
        let colourable = "query() = exists A, B. forall u, v. adj(u, v) -> not ((u in A <-> v in A) and (u in B <-> v in B))";
        let decide = |graph: &Path| {
            let mut call = self.call("query --count", graph);
            call.args(["-e", colourable]);
            call
        };
        let optimise = |graph: &Path| query("min_dominating_set", None, graph);
        for (job, call) in [
            ("a least dominating set", &optimise as &dyn Fn(&Path) -> _),
            ("deciding 4-colourability", &decide),
        ] {
            let ours = mean(|_| call(&small))?.grown(mean(|_| call(&large))?);
            row(
                &format!("graph: {job} at width 3 on 10^4 vertices"),
                ours,
                None,
                "linear growth",
                ours.is_linear(),
            );
        }
        let dense = file("small.cw", cograph(10_000))?;
        let denser = file("large.cw", cograph(100_000))?;
        let [ours, larger] =
            [&dense, &denser].map(|graph| mean(|_| query("min_dominating_set", None, graph)));
        let ours = ours?.grown(larger?);
        row(
            "graph: a least dominating set of a dense cograph on 10^4 vertices",
            ours,
            None,
            "1 s",
            ours.seconds < 1.0,
        );
        Ok(())
    }
}
