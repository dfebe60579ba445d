//! Samples as terms, without a tree in between where none is needed.

use combspec::TextSampler;
use rand::Rng;
use tree_core::{Event, LimitError, Pieces, TermStep, TermWriter};

use crate::translation::token::Token;
use crate::{Sampler, TypeId};

/// Draws what a [`Sampler`] draws from the same generator, and writes the labels of each tree as a term.
/// For large trees this is several times as fast as writing the trees of that sampler.
///
/// ```
/// use edtd::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// use edtd::tree_core::{Context, Source};
/// use edtd::{Edtd, Sampler, TermSampler};
///
/// let context = Context::default();
/// let schema = Edtd::parse(&Source::new("in", "start a \n a -> b* \n b -> ()"), &context)?;
/// let sampler = Sampler::new(&schema, 3..=3, &Default::default(), &context)?.expect("there is a tree");
/// let mut term = String::new();
/// TermSampler::new(sampler).sample(&mut Xoshiro256PlusPlus::seed_from_u64(1), &mut term)?;
/// assert_eq!(term, "a(b, b)");
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TermSampler {
    route: Route,
}

#[derive(Clone, Debug)]
enum Route {
    /// The tags of every derivation are the events of a sample.
    Direct(TextSampler),
    /// With the text of each tag.
    ByTrees(Box<Sampler>, Pieces),
}

impl TermSampler {
    /// Linear in the schema.
    pub fn new(sampler: Sampler) -> Self {
        let schema = sampler.given();
        let tag_count = Token::Open(TypeId::new(schema.type_count())).tag().index();
        let steps = (0..tag_count).map(|index| match Token::of(combspec::Tag::new(index)) {
            Token::Open(ty) => TermStep::Open(schema.label_name(ty)),
            // No swap is ever written.
            Token::Close | Token::Swap(_) => TermStep::Close,
        });
        let pieces = TermWriter::new(steps).into();
        let route = match sampler.plain_derivations() {
            Some(derivations) => Route::Direct(TextSampler::new(derivations, pieces)),
            None => Route::ByTrees(Box::new(sampler), pieces),
        };
        Self { route }
    }

    /// Appends a random term to `out`, and returns the number of its nodes.
    ///
    /// # Errors
    ///
    /// Those of [`Sampler::sample`]. Nothing is appended then.
    pub fn sample<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        out: &mut String,
    ) -> Result<u64, LimitError> {
        let (sampler, pieces) = match &self.route {
            Route::Direct(derivations) => return derivations.sample(rng, out),
            Route::ByTrees(sampler, pieces) => (sampler, pieces),
        };
        let tree = sampler.sample(rng)?;
        let tokens = tree.events().map(|event| match event {
            Event::Open(ty) => Token::Open(ty),
            Event::Close => Token::Close,
        });
        pieces.append(tokens.map(|token| token.tag().index()), out);
        Ok(tree.len() as u64)
    }
}
