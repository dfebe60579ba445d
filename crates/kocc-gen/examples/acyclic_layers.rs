//! Equation 4 of *Random Generation of Deterministic Acyclic Automata Using the Recursive Method*, and one sample.

#![allow(clippy::print_stdout)]

use kocc_gen::formulas::{alpha, beta};
use kocc_gen::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
use kocc_gen::tree_core::{Context, Error};
use kocc_gen::{AcyclicDfas, BigUint, Class, Sampler};

fn main() -> Result<(), Error> {
    let context = Context::default();
    let letters = 2;
    let states = 30;

    // Without its one source, an automaton has u sources, and u is at most the number of letters.
    let mut by_layers = BigUint::ZERO;
    for u in 1..=letters {
        let first_layer = beta(letters, states, 1, u, &context)?;
        let rest = alpha(letters, states - 1, u, &context)?;
        by_layers += states * first_layer * rest;
    }
    assert_eq!(by_layers, alpha(letters, states, 1, &context)?);

    let sampler = AcyclicDfas::new(200, letters).sampler(&context)?.expect("there are some");
    let automaton = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?;
    let width = automaton.width().expect("it is acyclic");
    println!("a uniform automaton of 200 states has the width {width}");
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
