//! Counts the unary-binary trees, draws one, and finds its place in their order.

#![allow(clippy::print_stdout)]

use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
use combspec::tree_core::{Context, Error, Source};
use combspec::{Ranking, Sampler, SpecFile};

fn main() -> Result<(), Error> {
    let context = Context::default();
    let source = Source::new("motzkin.spec", "M = Z * (1 + M + M * M)");
    let file = SpecFile::parse(&source, &context)?;
    let count = file.spec().count(10, &context)?;
    assert_eq!(count, 835u32.into());

    // A member is reported as the tags of its derivation.
    let sampler = Sampler::new(file.spec(), 10..=10, &context)?.expect("there are such trees");
    let mut tags = Vec::new();
    sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1), &mut tags)?;
    println!("{}", file.term(&tags).display(file.alphabet()));

    let ranking = Ranking::new(file.spec(), 10, &context)?;
    let (size, index) = ranking.rank(&tags)?.expect("a sample is a member");
    println!("is number {index} of the {count} trees of size {size}");
    assert_eq!(ranking.nth(size, &index)?, Some(tags));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
