//! A test bed for schema inference: draw a schema, draw a corpus of it, infer a DTD, and measure how similar the two
//! are. Its argument is the directory for the plot.

mod plot;

use std::collections::{BTreeMap, BTreeSet};

use edtd::{Comparison, Edtd, EdtdBuilder, TypeId};
use kocc_gen::{Class, Law, Member, Sampler, Schemas, StateId};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::automata::Dfa;
use tree_core::{Alphabet, Context, Forest, Label};

const SCHEMAS: usize = 40;
const CORPUS_SIZES: [usize; 12] = [1, 2, 3, 5, 8, 12, 18, 25, 40, 60, 80, 100];
/// Of the documents, and of the trees over which the similarity is taken.
const MAX_SIZE: u64 = 10;

/// The DTD that lets a label follow another, or start or end the children of an element, where the corpus shows that.
fn infer(corpus: &[Forest], alphabet: &Alphabet) -> Edtd {
    // For each parent, its pairs of neighbouring children. `None` is the start or the end.
    let mut pairs = BTreeMap::<Label, BTreeSet<[Option<Label>; 2]>>::new();
    for tree in corpus {
        for node in tree.nodes() {
            let seen = pairs.entry(tree.label(node)).or_default();
            let mut last = None;
            for child in tree.children(node) {
                let next = Some(tree.label(child));
                seen.insert([last, next]);
                last = next;
            }
            seen.insert([last, None]);
        }
    }
    let mut dtd = EdtdBuilder::new();
    for (_, name) in alphabet.iter() {
        dtd.add_type(name, name);
    }
    let type_of = |label: Label| TypeId::new(label.index());
    for tree in corpus {
        dtd.add_start(type_of(tree.labels()[0]));
    }
    // A content model remembers only the last label.
    let state = |last: Option<Label>| StateId::new(last.map_or(0, |label| label.index() + 1));
    for (parent, pairs) in pairs {
        let lasts = [None].into_iter().chain(alphabet.iter().map(|(label, _)| Some(label)));
        let finals = lasts.map(|last| pairs.contains(&[last, None])).collect();
        let edges = pairs
            .iter()
            .filter_map(|&[last, next]| Some((state(last), type_of(next?), state(next))));
        dtd.define(
            type_of(parent),
            Dfa::new(finals, edges).expect("a label leads to its own state"),
        );
    }
    dtd.build()
}

/// The mean similarity at each size of corpus.
fn curve(class: Schemas) -> Result<Vec<[f64; 2]>, Box<dyn std::error::Error>> {
    let context = Context::default();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let schemas = class.sampler(&context)?.ok_or("no such schema")?;
    let mut points = CORPUS_SIZES.map(|size| [size as f64, 0.0]);
    let mut used = 0;
    while used < SCHEMAS {
        let draw = schemas.sample_where(&mut rng, 100_000, Member::is_minimal)?;
        let schema = draw.member.ok_or("none is minimal")?.to_edtd();
        let Some(trees) = edtd::Sampler::new(&schema, 1..=MAX_SIZE, &Default::default(), &context)?
        else {
            continue;
        };
        let mut corpus = Vec::new();
        for (size, point) in CORPUS_SIZES.into_iter().zip(&mut points) {
            while corpus.len() < size {
                corpus.push(schema.labelled(&trees.sample(&mut rng)?));
            }
            let comparison = Comparison::new(
                &schema,
                &infer(&corpus, schema.alphabet()),
                MAX_SIZE,
                &Default::default(),
                &context,
            )?;
            point[1] += 10f64.powf(comparison.similarity(&context)?[MAX_SIZE as usize].log10())
                / SCHEMAS as f64;
        }
        used += 1;
    }
    Ok(points.into())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut curves = Vec::new();
    for (states, k) in [(2, 1), (3, 1), (2, 2)] {
        let class = Schemas::new(states, 4, k).with_max_children(3).with_law(Law::TwoStage);
        curves.push((format!("{states} states, k = {k}"), curve(class)?));
    }
    Ok(plot::save(
        "inference",
        ["Mean similarity of the inferred DTD to the schema", "documents in the corpus"],
        &curves,
    )?)
}
