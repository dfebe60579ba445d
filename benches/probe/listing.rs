//! The delay between answers, for each node of output.

use std::hint::black_box;

use combspec::{Lister, Shape, SpecFile};
use tree_core::{Context, Error, Source};

use crate::seconds;

/// How many answers, at each end, are timed one by one.
const TIMED_SINGLY: usize = 100_000;

fn binary_trees(context: &Context) -> Result<SpecFile, Error> {
    SpecFile::parse(&Source::new("binary", "B = 1 + B * Z * B"), context)
}

/// The embedded trees of the DAG of binary trees up to height 7.
pub(crate) fn dag(answers: usize) -> Result<Vec<f64>, Error> {
    let context = Context::default();
    let file = binary_trees(&context)?;
    let low = file.spec().restricted(
        &Shape::default().with_max_height(7),
        |tag| file.role(tag),
        &context,
    )?;
    let trees = low.to_dag()?.expect("they are finitely many");
    Ok(delays(answers, trees.dag().embeddings(trees.root(), &context), |trees| {
        Some(trees.advance().ok()??.postorder().map(black_box).count())
    }))
}

/// The binary trees of size 50, from the tables.
pub(crate) fn lister(answers: usize) -> Result<Vec<f64>, Error> {
    let context = Context::default();
    Ok(delays(answers, Lister::new(binary_trees(&context)?.spec(), 50..=50, &context), |lister| {
        Some(lister.advance().ok()??.iter().copied().map(black_box).count())
    }))
}

/// All seconds; the mean nanoseconds a node in the first and last tenth; the worst at the start of each.
/// `read` visits every node of the next answer.
fn delays<T: Clone>(
    answers: usize,
    mut listing: T,
    read: impl Fn(&mut T) -> Option<usize>,
) -> Vec<f64> {
    let next = |listing: &mut T| read(listing).expect("there are enough answers");
    // The first step holds the set-up.
    next(&mut listing);
    let mut total = 0.0;
    let mut means = Vec::new();
    let mut worst = Vec::new();
    for tenth in 0..10 {
        let is_end = tenth == 0 || tenth == 9;
        if is_end {
            worst.push(worst_delay(TIMED_SINGLY, &listing, next));
        }
        let mut nodes = 0;
        let time = seconds(|| nodes = (0..answers / 10).map(|_| next(&mut listing)).sum());
        total += time;
        if is_end {
            means.push(1e9 * time / nodes as f64);
        }
    }
    [vec![total], means, worst].concat()
}

/// The most nanoseconds a node among the next `steps`. The least of five runs of a step leaves out the
/// interruptions of the system.
pub(crate) fn worst_delay<T: Clone>(
    steps: usize,
    listing: &T,
    next: impl Fn(&mut T) -> usize,
) -> f64 {
    let mut least = vec![f64::INFINITY; steps];
    for mut copy in std::iter::repeat_n(listing.clone(), 5) {
        for least in &mut least {
            let mut nodes = 0;
            *least = least.min(seconds(|| nodes = next(&mut copy)) / nodes as f64);
        }
    }
    1e9 * least.into_iter().fold(0.0, f64::max)
}
