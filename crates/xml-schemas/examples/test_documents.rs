//! Writes valid test documents for a schema under the balanced law, and validates each of them.

#![allow(clippy::print_stdout)]

use std::error::Error;

use xml_schemas::edtd::{SampleOptions, Sampler};
use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
use xml_schemas::tree_core::Context;
use xml_schemas::{Kind, Options, Schema};

const SCHEMA: &str = "
    element order {
        attribute placed { xsd:date },
        element customer { element email { text }, element city { text }? },
        element line { attribute quantity { xsd:positiveInteger } }+
    }";

fn main() -> Result<(), Box<dyn Error>> {
    let context = Context::default();
    let kind = Kind::RelaxNgCompact;
    let schema =
        Schema::parse("order.rnc", SCHEMA.as_bytes(), kind, &Options::default(), &context)?;

    // The sampler draws element structures, and the writer adds attributes and text.
    // The writer's rules keep the structures to those that can meet the schema's keys and IDs.
    let writer = schema.writer(&context)?.with_plausible_values(true);
    let options = SampleOptions::default().with_rules(writer.rules().iter().cloned());
    let law = schema.balanced_law();
    let sampler = Sampler::fitted(writer.edtd(), 4..=8, &law, &options, &context)?;
    let sampler = sampler.ok_or("no document has one of these sizes")?;

    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..3 {
        let mut document = String::new();
        writer.sample(|rng| sampler.sample(rng), &mut rng, &mut document)?;
        println!("{document}");
        assert!(schema.validate("sample.xml", document.as_bytes(), &context)?.is_empty());
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
