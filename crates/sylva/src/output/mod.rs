//! Writing results: trees as text, lines in order, and files that appear whole.

mod asymptotic;
mod batch;
mod corpus;
mod files;
mod grammars;
mod lines;
mod pipeline;
mod records;
mod style;
mod typed_trees;

pub(crate) use asymptotic::print_asymptotic;
pub(crate) use batch::{BatchArgs, SampleFacts};
pub(crate) use corpus::{Corpus, FileNames};
pub(crate) use files::{check_free, file_unless_dash, is_same_file, write_named, write_together};
pub(crate) use grammars::encode_grammar;
pub(crate) use lines::Lines;
pub(crate) use pipeline::print_in_order;
pub(crate) use records::Records;
pub(crate) use style::{Format, Style, StyleArgs, xml_name};
pub(crate) use typed_trees::TreeWriter;
