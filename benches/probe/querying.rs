//! The answers of queries.

use std::hint::black_box;

use mso_enum::{Automaton, Domain, Query};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Alphabet, Context, Error, Forest, ForestBuilder, Source};

use crate::listing::worst_delay;
use crate::seconds;

fn pairs_in(domain: Domain, relation: &str) -> Result<Automaton, Error> {
    let text = format!(r#"query(x, y) = label(x, "A") and {relation} and label(y, "C")"#);
    let context = Context::default();
    Query::parse(&Source::new("pairs", text), &context)?.compile(domain, &context)
}

/// The seconds to index a million random letters and to read both positions of so many pairs.
pub(crate) fn pairs(answers: usize) -> Result<Vec<f64>, Error> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let word: String =
        (0..1_000_000).map(|_| ['A', 'C', 'G', 'T'][rng.random_range(0..4)]).collect();
    let start = std::time::Instant::now();
    let automaton = pairs_in(Domain::Words, "x < y")?;
    let run = automaton.on_word(&word)?;
    let index = run.index(&Context::default())?;
    let mut listing = index.answers();
    for _ in 0..answers {
        let answer = listing.advance()?.expect("there are enough answers");
        black_box([0, 1].map(|variable| answer.values(variable).next()));
    }
    Ok(vec![start.elapsed().as_secs_f64()])
}

/// A tree of `A` and `C` below an `A`. After a node, each of two others ends with the probability `closing`.
fn random_tree(size: usize, closing: f64) -> (Forest, Alphabet) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut alphabet = Alphabet::new();
    let mut forest = ForestBuilder::new();
    let labels = ["A", "C"].map(|name| alphabet.intern(name));
    forest.open(labels[0]);
    for _ in 1..size {
        forest.open(labels[rng.random_range(0..2)]);
        for _ in 0..2 {
            if forest.depth() > 1 && rng.random_bool(closing) {
                forest.close();
            }
        }
    }
    (forest.finish(), alphabet)
}

/// The mean seconds to change a label of a [`random_tree`] and read the new count, and the seconds to index and count
/// it anew. The changes are enough to include some that drop what the earlier ones left behind.
pub(crate) fn relabel(size: usize, closing: f64) -> Result<Vec<f64>, Error> {
    const CHANGES: usize = 50_000;
    let context = Context::default();
    let automaton = pairs_in(Domain::Forests, "descendant(x, y)")?;
    let (forest, alphabet) = random_tree(size, closing);
    let start = std::time::Instant::now();
    let run = automaton.on_forest(&forest, &alphabet)?;
    black_box(run.index(&context)?.count()?);
    let anew = start.elapsed().as_secs_f64();

    let mut index = run.updatable(&context)?;
    let mut is_a: Vec<_> =
        forest.labels().iter().map(|&label| alphabet.name(label) == "A").collect();
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let start = std::time::Instant::now();
    for _ in 0..CHANGES {
        let node = rng.random_range(0..size);
        is_a[node] = !is_a[node];
        index.relabel(&(node as u64).into(), if is_a[node] { "A" } else { "C" })?;
        black_box(index.count()?);
    }
    Ok(vec![start.elapsed().as_secs_f64() / CHANGES as f64, anew])
}

/// The seconds to index a [`random_tree`], and the worst nanoseconds between its first answers.
pub(crate) fn delay(size: usize, closing: f64) -> Result<Vec<f64>, Error> {
    let (forest, alphabet) = random_tree(size, closing);
    let automaton = pairs_in(Domain::Forests, "descendant(x, y)")?;
    let mut run = None;
    let reading = seconds(|| run = Some(automaton.on_forest(&forest, &alphabet)));
    let run = run.expect("it has run")?;
    let start = std::time::Instant::now();
    let index = run.index(&Context::default())?;
    let time = reading + start.elapsed().as_secs_f64();
    let mut listing = index.answers();
    // The first answers give the buffers their size.
    listing.by_ref().take(100).for_each(drop);
    Ok(vec![
        time,
        worst_delay(4000, &listing, |listing| usize::from(black_box(listing.advance()).is_ok())),
    ])
}
