//! The answers of queries.

use std::hint::black_box;

use mso_enum::{Automaton, Domain, Query};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Alphabet, Context, Error, ForestBuilder, Source};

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

/// The seconds to index a tree below an `A`, and the worst nanoseconds between its first answers. After a node, each
/// of two others ends with the probability `closing`.
pub(crate) fn delay(size: usize, closing: f64) -> Result<Vec<f64>, Error> {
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
    let automaton = pairs_in(Domain::Forests, "descendant(x, y)")?;
    let forest = forest.finish();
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
