//! Finds how a text derives from a species, with the parts of its collections in the order given.
//!
//! The species becomes a plain specification in which a marker shows each choice, and that is parsed.

use tree_core::{Context, HashMap, LimitError};

use crate::list::parse;
use crate::species::definition::{Rule, Species};
use crate::{Class, SpecBuilder, Tag};

/// What a tag of the plain specification stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    Tag(Tag),
    Choice(usize),
}

/// The choice before each part of a collection. After its last part comes the choice 0.
pub(super) const ANOTHER_PART: usize = 1;

/// The choices of a derivation whose tags, each replaced by its `spelling`, give `text`. They are in preorder. A
/// union chooses an alternative of its rule for the members up to `max_size`.
pub(super) fn choices<T: PartialEq>(
    species: &Species,
    max_size: u64,
    text: &[T],
    spelling: &dyn Fn(Tag) -> Vec<T>,
    context: &Context,
) -> Result<Option<Vec<usize>>, LimitError> {
    let mut builder = SpecBuilder::new();
    let mut meanings = tree_core::IndexSet::default();
    let mut tag = |meaning| Tag::new(meanings.insert_full(meaning).0);
    let classes = species.classes(max_size);
    let plain: HashMap<Class, Class> =
        classes.iter().map(|&it| (it, builder.declare(""))).collect();
    for class in &classes {
        let body = match species.rule(*class, max_size) {
            Rule::Unit => builder.unit(),
            Rule::Atom(own) => builder.atom(tag(Meaning::Tag(own))),
            Rule::Marker(own) => builder.marker(tag(Meaning::Tag(own))),
            Rule::Union(alternatives) => {
                let mut marked = Vec::new();
                for (position, alternative) in alternatives.iter().enumerate() {
                    let choice = builder.marker(tag(Meaning::Choice(position)));
                    marked.push(builder.product([choice, plain[alternative]]));
                }
                builder.union(marked)
            }
            Rule::Product(a, b) => builder.product([plain[&a], plain[&b]]),
            Rule::Collection(collected) => {
                let another = builder.marker(tag(Meaning::Choice(ANOTHER_PART)));
                let part = builder.product([another, plain[&collected.item]]);
                let parts = builder.seq_within(part, collected.parts.range());
                let end = builder.marker(tag(Meaning::Choice(0)));
                builder.product([parts, end])
            }
        };
        builder.define(plain[class], body);
    }
    let Some(&start) = plain.get(&species.start()) else { return Ok(None) };
    let spec = builder.build(start).expect("a species is well-founded as sequences too");
    let spelt = |tag: Tag| match meanings[tag.index()] {
        Meaning::Tag(own) => spelling(own),
        Meaning::Choice(_) => Vec::new(),
    };
    let Some(derivation) = parse(&spec, text, spelt, context)? else { return Ok(None) };
    if derivation.size(&spec) > max_size {
        return Ok(None);
    }
    let mut choices = Vec::new();
    for tag in derivation.0.iter().filter_map(|&(class, _)| spec.rule(class).shape.tag()) {
        if let Meaning::Choice(choice) = meanings[tag.index()] {
            choices.push(choice);
        }
    }
    Ok(Some(choices))
}
