//! One value of a derived type, with its set-up.

use std::time::Instant;

use combspec::{Enumerable, Enumeration};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Error};

#[derive(Enumerable)]
enum Expr {
    Zero,
    One,
    Negation(Box<Expr>),
    Sum(Box<Expr>, Box<Expr>),
    Product(Box<Expr>, Box<Expr>),
}

/// The seconds to describe the type, set a sampler up and build an expression, and the number of its nodes.
pub(crate) fn expression(size: u64) -> Result<Vec<f64>, Error> {
    let start = Instant::now();
    let sampler = Enumeration::<Expr>::new(&Context::default())?.sampler(size..=size)?;
    let expr =
        sampler.expect("every size has expressions").sample(&mut ChaCha8Rng::seed_from_u64(1))?;
    let seconds = start.elapsed().as_secs_f64();

    let mut nodes = 0.0;
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        nodes += 1.0;
        match expr {
            Expr::Zero | Expr::One => {}
            Expr::Negation(inner) => pending.push(*inner),
            Expr::Sum(left, right) | Expr::Product(left, right) => pending.extend([*left, *right]),
        }
    }
    Ok(vec![seconds, nodes])
}
