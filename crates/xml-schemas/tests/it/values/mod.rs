//! The values in samples: patterned, plausible, given, and kept from examples.

mod examples;
mod given;
mod patterns;
mod plausible;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use xml_schemas::{Kind, Schema, Writer};

use crate::{parse, try_samples, violations};

fn rnc(text: &str) -> Schema {
    parse(Kind::RelaxNgCompact, text).unwrap()
}

/// 200 samples in one string, each of which the validator accepts.
#[track_caller]
fn corpus(writer: &Writer, sizes: RangeInclusive<u64>) -> String {
    let documents = try_samples(writer, sizes, 200).unwrap();
    for document in &documents {
        assert_eq!(violations(writer.schema(), document), [], "{document}");
    }
    documents.concat()
}

/// The texts of the childless elements called `name`, as they are written.
fn texts<'d>(documents: &'d str, name: &str) -> Vec<&'d str> {
    let end_tag = format!("</{name}>");
    let before_ends = documents.match_indices(&end_tag).map(|(at, _)| &documents[..at]);
    before_ends.map(|before| before.rsplit('>').next().unwrap()).collect()
}

#[track_caller]
fn assert_set(found: Vec<&str>, expected: &[&str]) {
    assert_eq!(BTreeSet::from_iter(found), BTreeSet::from_iter(expected.iter().copied()));
}

#[track_caller]
fn assert_all(found: Vec<&str>, is_right: impl Fn(&str) -> bool) {
    assert!(!found.is_empty());
    for text in found {
        assert!(is_right(text), "{text:?}");
    }
}
