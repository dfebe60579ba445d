//! Tests of the public interface.

mod paper;
mod sets;
mod store;

use rand::SeedableRng;

fn rng(seed: u64) -> rand_chacha::ChaCha8Rng {
    rand_chacha::ChaCha8Rng::seed_from_u64(seed)
}

fn trees(text: &str) -> Result<hashcons::TreeFile, tree_core::InputError> {
    hashcons::TreeFile::parse(&tree_core::Source::new("f", text.replace(" / ", "\n")))
}
