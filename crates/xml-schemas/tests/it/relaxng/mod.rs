//! RELAX NG in both syntaxes, and schemas written in other languages.

mod export;
mod read;
mod write;
mod xsd_files;

use edtd::Sampler;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Error};
use xml_schemas::{Kind, Options, Schema};

fn parse(kind: Kind, text: &str) -> Result<Schema, Error> {
    Schema::parse("s", text.as_bytes(), kind, &Options::default(), &Context::default())
}

fn compact(text: &str) -> Schema {
    parse(Kind::RelaxNgCompact, text).unwrap()
}

fn violations(schema: &Schema, document: &str) -> Vec<String> {
    let found = schema.validate("d", document.as_bytes(), &Context::default()).unwrap();
    found.iter().map(ToString::to_string).collect()
}

fn counts(edtd: &edtd::Edtd, max_size: u64) -> String {
    let counts = edtd.counts(max_size, &Default::default(), &Context::default()).unwrap();
    Vec::from_iter(counts.iter().map(ToString::to_string)).join(" ")
}

fn samples(schema: &Schema, count: usize) -> Vec<String> {
    let context = Context::default();
    let writer = schema.writer(&context).unwrap();
    let sampler =
        Sampler::new(writer.edtd(), 1..=9, &Default::default(), &context).unwrap().unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let sample = |_| {
        let mut document = String::new();
        writer
            .sample(|rng| sampler.sample(rng).map_err(Error::from), &mut rng, &mut document)
            .unwrap();
        document
    };
    (0..count).map(sample).collect()
}
