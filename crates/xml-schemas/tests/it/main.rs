//! Tests of the public interface.

mod catalogs;
mod check;
mod compare;
mod counts;
mod covering;
mod documents;
mod dtd;
mod errors;
mod files;
mod keys;
mod layouts;
mod missing_files;
mod prefixes;
mod relaxng;
mod values;
mod verdicts;
mod writing;
mod wsdl;
mod xsd;
mod xsd11;

use std::ops::RangeInclusive;

use edtd::{SampleOptions, Sampler};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Error};
use xml_schemas::{Kind, Options, Schema, ViolationKind, Writer};

/// Declares the prefixes that the tests' documents use.
const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' \
    xmlns:xs='http://www.w3.org/2001/XMLSchema'";

fn schema_text(attributes: &str, body: &str) -> String {
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' {attributes}>{body}</xs:schema>"
    )
}

/// Every schema of the tests has the root `r`.
fn parse(kind: Kind, text: &str) -> Result<Schema, Error> {
    let options = Options::default().with_root("r");
    Schema::parse("schema", text.as_bytes(), kind, &options, &Context::default())
}

fn dtd(text: &str) -> Schema {
    parse(Kind::Dtd, text).unwrap()
}

fn xsd(body: &str) -> Schema {
    parse(Kind::Xsd, &schema_text("", body)).unwrap()
}

/// A schema whose root has the complex type with this `content`.
fn xsd_root(content: &str, globals: &str) -> Schema {
    xsd(&format!(
        "<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>{globals}"
    ))
}

/// `XSI` in the document stands for the declarations of that constant.
fn violations(schema: &Schema, document: &str) -> Vec<ViolationKind> {
    let document = document.replace("XSI", XSI);
    let found = schema.validate("doc", document.as_bytes(), &Context::default()).unwrap();
    found.iter().map(|violation| violation.kind()).collect()
}

#[track_caller]
fn assert_verdicts(schema: &Schema, valid: &[&str], invalid: &[(&str, ViolationKind)]) {
    for document in valid {
        assert_eq!(violations(schema, document), [], "{document}");
    }
    for &(document, kind) in invalid {
        assert_eq!(violations(schema, document), [kind], "{document}");
    }
}

fn writer(schema: &Schema) -> Writer {
    schema.writer(&Context::default()).unwrap()
}

fn sampler(writer: &Writer, sizes: RangeInclusive<u64>) -> Sampler {
    Sampler::new(writer.edtd(), sizes, &SampleOptions::default(), &Context::default())
        .unwrap()
        .unwrap()
}

fn try_samples(
    writer: &Writer,
    sizes: RangeInclusive<u64>,
    count: usize,
) -> Result<Vec<String>, Error> {
    let sampler = sampler(writer, sizes);
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let mut documents = vec![String::new(); count];
    for document in &mut documents {
        writer.sample(|rng| sampler.sample(rng).map_err(Error::from), &mut rng, document)?;
    }
    Ok(documents)
}

/// Samples, each of which the validator accepts.
#[track_caller]
fn samples(schema: &Schema, sizes: RangeInclusive<u64>) -> Vec<String> {
    let documents = try_samples(&writer(schema), sizes, 60).unwrap();
    for document in &documents {
        assert_eq!(violations(schema, document), [], "{document}");
    }
    documents
}

/// The values of the attribute `name`, found without the validator.
fn values<'d>(document: &'d str, name: &str) -> Vec<&'d str> {
    let pieces: Vec<_> = document.split(&format!(" {name}=\"")).skip(1).collect();
    pieces.into_iter().map(|rest| rest.split('"').next().unwrap()).collect()
}

fn are_distinct(mut values: Vec<&str>) -> bool {
    values.sort_unstable();
    values.windows(2).all(|pair| pair[0] != pair[1])
}
