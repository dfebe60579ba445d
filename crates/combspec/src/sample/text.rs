//! Samples as text, without a list of their tags in between.

use std::sync::Arc;

use rand::Rng;
use tree_core::{LimitError, Pieces};

use super::part::Drawn;
use super::sampler::Sampler;

/// Draws what a [`Sampler`] draws from the same generator, and writes it as text.
///
/// Where that sampler uses the cycle lemma, this is about twice as fast as writing the tags of its samples,
/// and needs little memory beside the text.
///
/// ```
/// use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// use combspec::tree_core::{Context, Source};
/// use combspec::{Grammar, Sampler, TextSampler};
///
/// let context = Context::default();
/// let grammar = Grammar::parse(&Source::new("f", r#"S -> "(" S ")" | "x""#), &context)?;
/// let sampler = Sampler::new(grammar.spec(), 5..=5, &context)?.expect("there is a word");
/// let pieces = grammar.writer().pieces().expect("it has plain terminals").clone();
/// let mut word = String::new();
/// TextSampler::new(sampler, pieces).sample(&mut Xoshiro256PlusPlus::seed_from_u64(1), &mut word)?;
/// assert_eq!(word, "((x))");
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TextSampler {
    sampler: Arc<Sampler>,
    /// The text of each tag.
    tags: Pieces,
    /// For each part of the sampler, the text of each of its runs of tags.
    runs: Vec<Pieces>,
}

impl TextSampler {
    /// `pieces` has the text of each tag, by its index. The time is linear in the specification.
    ///
    /// # Panics
    ///
    /// This or [`TextSampler::sample`] panics if a tag has no piece.
    pub fn new(sampler: impl Into<Arc<Sampler>>, pieces: Pieces) -> Self {
        let sampler: Arc<Sampler> = sampler.into();
        let runs = sampler.runs().into_iter().map(|runs| pieces.joined(runs)).collect();
        Self { sampler, tags: pieces, runs }
    }

    /// Appends a random member to `out`, and returns its size.
    ///
    /// # Errors
    ///
    /// Those of [`Sampler::sample`]. Nothing is appended then.
    pub fn sample<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        out: &mut String,
    ) -> Result<u64, LimitError> {
        let part = self.sampler.random_part(rng);
        let mut tags = Vec::new();
        let (size, drawn) = self.sampler.draw(part, rng, &mut tags)?;
        let Drawn::Arranged(member) = drawn else {
            self.tags.append(tags.iter().map(|tag| tag.index()), out);
            return Ok(size);
        };
        let start = out.len();
        let mut writer = self.runs[part].writer(out);
        let walked = member.walk(rng, &mut |runs| {
            writer.write(runs.iter().map(|&run| run as usize));
            writer.written()
        });
        writer.finish();
        walked.inspect_err(|_| out.truncate(start))?;
        Ok(size)
    }
}
