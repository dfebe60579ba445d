//! Trial samples of a schema, which show how frequent each name is under a law.

use combspec::{Bounds, SampleMethod};
use edtd::{Frequency, Sampler, TypeId};
use rand_chacha::ChaCha8Rng;
use tree_core::Forest;
use xml_schemas::Writer;

use super::law::Basis;
use super::request::Request;
use super::trees;
use crate::language::Language;
use crate::output::Style;
use crate::runtime::flag_values::Sizes;
use crate::runtime::{Result, Session};

/// Trials end at this many nodes in all, which measures a share to about a third of a percent.
const TRIAL_NODES: usize = 100_000;
/// However large the trees are, a standard error needs this many of them.
const LEAST_TREES: usize = 30;

/// What the trial samples under one law have shown.
#[derive(Debug)]
pub(crate) struct Trials {
    /// How many samples were drawn.
    pub(crate) samples: usize,
    /// One for each of the names that were asked about.
    pub(crate) frequencies: Vec<Frequency>,
    /// Whether an interleave was drawn in its written order, which bends the uniform law.
    pub(crate) has_fixed_order: bool,
}

impl Trials {
    /// Draws as `sample` does, given only a law and sizes. Each of `names` is a list of types.
    pub(crate) fn run(
        language: &Language,
        writer: Option<&Writer>,
        basis: &Basis,
        sizes: Sizes,
        names: &[Vec<TypeId>],
        session: &Session,
    ) -> Result<Self> {
        let request = Request {
            sizes: Some(sizes),
            basis,
            weights: &[],
            targets: &[],
            required: &[],
            method: SampleMethod::Auto,
            has_formula: false,
            filter: None,
            invalid: false,
            bounds: Bounds::default(),
            approx: None,
            style: Style::XML,
        };
        let edtd = match writer {
            Some(writer) => writer.edtd(),
            None => language.edtd("sampling trees")?,
        };
        let sampler = trees::sampler(&request, language, edtd, writer, session)?;

        let mut trees = Vec::new();
        let mut nodes = 0;
        while nodes < TRIAL_NODES || trees.len() < LEAST_TREES {
            let mut rng = session.fixed_seed().stream(trees.len() as u64);
            let tree = draw(&sampler, writer, &mut rng)?;
            nodes += tree.len();
            trees.push(tree);
        }
        Ok(Self {
            samples: trees.len(),
            frequencies: Frequency::of_names(names, &trees),
            has_fixed_order: !sampler.fixed_order_types().is_empty(),
        })
    }
}

/// The structure of one sample.
fn draw(
    sampler: &Sampler,
    writer: Option<&Writer>,
    rng: &mut ChaCha8Rng,
) -> Result<Forest<TypeId>> {
    let Some(writer) = writer.filter(|writer| writer.has_constraints()) else {
        return Ok(sampler.sample(rng)?);
    };
    // The writer draws until a structure meets the keys, so the last one is the document's.
    let mut last = None;
    let draw_structure = |rng: &mut ChaCha8Rng| -> Result<_> {
        let tree = sampler.sample(rng)?;
        last = Some(tree.clone());
        Ok(tree)
    };
    writer.sample(draw_structure, rng, &mut String::new())?;
    Ok(last.expect("a document was written, so a structure was drawn"))
}
