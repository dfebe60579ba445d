//! The product of two schemas. Its types are the pairs of types with one label that the pairs of start
//! types lead to, and its content models are the products of theirs.

use tree_core::automata::{Dfa, Regex, StateId};
use tree_core::{Context, HashMap, IndexSet, Limit, LimitError, WorkMeter};

use super::blocks::{SchemaPair, Side, Split};
use crate::schema::slices::equal_range;
use crate::{Content, Edtd, EdtdBuilder, TypeId};

const WHAT: &str = "intersecting the schemas";
/// About what a transition takes, with its copies while an automaton is minimised.
const TRANSITION_BYTES: u64 = 32;
/// The least that it takes to list a transition of the product.
const WORK_PER_MOVE: u64 = 3;

/// Both are trimmed.
pub(super) fn product(first: &Edtd, second: &Edtd, context: &Context) -> Result<Edtd, LimitError> {
    let schemas = SchemaPair::new(first, second);
    let second_starts = schemas.second_by_label(second.starts());
    let meter = WorkMeter::new(WHAT, context);
    let mut product = Product { schemas, types: IndexSet::default(), context, bytes: 0, meter };
    let mut builder = EdtdBuilder::new();
    for &a in first.starts() {
        let Some(partners) = second_starts.get(&first.label(a)) else { continue };
        for &b in partners {
            builder.add_start(product.pair_type(a, b));
        }
    }
    let mut known_contents = HashMap::default();
    // Each content model adds the pairs that it mentions to the end of the list.
    let mut next = 0;
    while let Some(&[a, b]) = product.types.get_index(next) {
        context.check(Limit::States, product.types.len() as u64, WHAT)?;
        let key = [first.content_id(a), second.content_id(b)];
        let content = match known_contents.get(&key) {
            Some(&content) => content,
            None => builder.add_content(product.content([first.content(a), second.content(b)])?),
        };
        known_contents.insert(key, content);
        let ty = builder.add_type_like(first, a);
        builder.set_content(ty, content);
        next += 1;
    }
    Ok(builder.build().reduced())
}

struct Product<'a> {
    schemas: SchemaPair<'a>,
    /// For each new type, one of each schema.
    types: IndexSet<[TypeId; 2]>,
    context: &'a Context,
    /// About what the automata so far take.
    bytes: u64,
    /// Counts all automata together.
    meter: WorkMeter,
}

impl Product<'_> {
    fn pair_type(&mut self, a: TypeId, b: TypeId) -> TypeId {
        TypeId::new(self.types.insert_full([a, b]).0)
    }

    /// The product of a content model of each schema.
    fn content(&mut self, contents: [&Content; 2]) -> Result<Content, LimitError> {
        match (self.schemas.split(contents), contents[0]) {
            (Split::Alike, Content::Regex(regex)) => {
                let partners = self.schemas.second_by_label(&contents[1].types());
                let paired = regex.substitute(|a| {
                    let b = partners[&self.schemas.label(Side::First, a)][0];
                    Regex::symbol(self.pair_type(a, b))
                });
                Ok(paired.into())
            }
            (Split::Blocks(blocks), _) => {
                let mut operands = Vec::new();
                for [a, b] in &blocks {
                    operands.push(match self.content([a, b])? {
                        Content::Regex(regex) => regex,
                        Content::Dfa(dfa) => dfa.minimized().to_regex(self.context)?,
                    });
                }
                let mut regex = Regex::interleave(operands);
                // The blocks leave out an option around the whole interleave.
                if contents.iter().all(|content| content.is_nullable()) {
                    regex = regex.optional();
                }
                Ok(regex.into())
            }
            _ => Ok(self.automaton(contents)?.into()),
        }
    }

    /// The product automaton, made deterministic.
    fn automaton(&mut self, contents: [&Content; 2]) -> Result<Dfa<TypeId>, LimitError> {
        let mut first = contents[0].matcher(self.context)?;
        let mut second = contents[1].matcher(self.context)?;
        let start = [first.start(), second.start()];
        let mut second_moves = Vec::new();
        let dfa =
            Dfa::from_subsets([start], self.context, |pairs: &[[StateId; 2]], transitions| {
                for &[first_state, second_state] in pairs {
                    second_moves.clear();
                    let list = |b, target| {
                        second_moves.push((self.schemas.label(Side::Second, b), b, target))
                    };
                    second.moves(second_state, |_| true, list);
                    second_moves.sort_unstable();
                    let combine = |a, first_target| {
                        let label = self.schemas.label(Side::First, a);
                        for &(_, b, second_target) in
                            equal_range(&second_moves, label, |&(label, ..)| label)
                        {
                            transitions.push((self.pair_type(a, b), [first_target, second_target]));
                        }
                    };
                    first.moves(first_state, |_| true, combine);
                }
                self.meter.add(WORK_PER_MOVE * transitions.len() as u64)?;
                Ok(pairs.iter().any(|&[a, b]| first.is_final(a) && second.is_final(b)))
            })?;
        self.bytes += TRANSITION_BYTES * dfa.edges().count() as u64;
        self.context.check(Limit::Memory, self.bytes, WHAT)?;
        Ok(dfa)
    }
}
