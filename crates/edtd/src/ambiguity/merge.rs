//! Merging types that have the same trees, by partition refinement.
//!
//! Each content model is split into a *skeleton*, which has labels in the place of types, and the list
//! of those types. Two types are merged if they have the same label and skeleton, and the types in their
//! lists are merged place by place.

use tree_core::automata::{Dfa, ExprId, Op, Regex, StateId, Symbol};
use tree_core::graph::Lists;
use tree_core::{Context, IndexSet, Label, LimitError, Partition};

use crate::schema::expansion::expanded_states;
use crate::{Content, Edtd, EdtdBuilder, TypeId};

/// A content model with more states than this is compared as written.
const MAX_EXPANDED: u64 = 2048;

/// A content model with labels in the place of types.
#[derive(PartialEq, Eq, Hash)]
enum Skeleton {
    Regex(Regex<Label>),
    /// Over labels, this need not be deterministic.
    Table {
        finals: Vec<bool>,
        edges: Vec<(StateId, Label, StateId)>,
    },
    /// Equal for all ways to write one language.
    Minimal(Dfa<Label>),
}

struct Description {
    skeleton: Skeleton,
    /// In an order that the skeleton decides.
    types: Vec<TypeId>,
}

/// A schema with fewer types for the same trees.
pub(crate) struct Merged {
    pub(crate) schema: Edtd,
    /// For each old type.
    pub(crate) new_types: Vec<TypeId>,
}

/// Merges the types of a trimmed schema that are written alike. Nothing is expanded.
pub(crate) fn merge_alike(schema: &Edtd, context: &Context) -> Result<Merged, LimitError> {
    let describe = |content: &Content| match content {
        Content::Regex(regex) => Description {
            skeleton: Skeleton::Regex(over_labels(schema, regex)),
            types: regex.positions(ExprId::ROOT).map(|(_, ty)| ty).collect(),
        },
        Content::Dfa(dfa) => {
            let finals = dfa.states().map(|state| dfa.is_final(state)).collect();
            let edges = dfa.edges().map(|(from, ty, to)| (from, schema.label(ty), to)).collect();
            let types = dfa.edges().map(|(_, ty, _)| ty).collect();
            Description { skeleton: Skeleton::Table { finals, edges }, types }
        }
    };
    merge(schema, schema.contents().map(describe).collect(), context)
}

/// Merges all types of a reduced single-type schema that have the same trees.
pub(crate) fn merge_equivalent(schema: &Edtd, context: &Context) -> Result<Edtd, LimitError> {
    let mut descriptions = Vec::new();
    for content in schema.contents() {
        // In a single-type schema a label decides the type within one content model.
        let mut types = content.types();
        types.sort_unstable_by_key(|&ty| schema.label(ty));
        let skeleton = match content {
            Content::Regex(regex) if expanded_states(regex).total > MAX_EXPANDED => {
                Skeleton::Regex(with_sorted_operands(&over_labels(schema, regex)))
            }
            _ => {
                let dfa = image(&content.to_dfa(context)?, |ty| schema.label(ty), context)?;
                Skeleton::Minimal(dfa.minimized())
            }
        };
        descriptions.push(Description { skeleton, types });
    }
    Ok(merge(schema, descriptions, context)?.schema)
}

fn over_labels(schema: &Edtd, regex: &Regex<TypeId>) -> Regex<Label> {
    regex.substitute(|ty| Regex::symbol(schema.label(ty)))
}

/// Sorts the operands of the commutative operators by their first labels.
fn with_sorted_operands(regex: &Regex<Label>) -> Regex<Label> {
    regex.fold(|expr, mut operands: Vec<Regex<Label>>| {
        if matches!(regex.op(expr), Op::Choice | Op::Interleave) {
            operands.sort_by_key(|operand| {
                operand.positions(ExprId::ROOT).next().map(|(_, label)| label)
            });
        }
        Regex::apply(regex.op(expr), operands)
    })
}

/// `descriptions` is by content model.
fn merge(
    schema: &Edtd,
    descriptions: Vec<Description>,
    context: &Context,
) -> Result<Merged, LimitError> {
    let partition = refine(schema, descriptions);
    // Blocks are numbered by their first nodes, so those of the types come first.
    let blocks = &partition.blocks()[..schema.type_count()];
    let new_types: Vec<_> = blocks.iter().map(|&block| TypeId::new(block as usize)).collect();
    let rename = |ty: TypeId| new_types[ty.index()];

    let mut builder = EdtdBuilder::new();
    let mut new_contents = vec![None; schema.contents().len()];
    for &node in partition.representatives() {
        if node as usize >= schema.type_count() {
            break;
        }
        let old = TypeId::new(node as usize);
        let ty = builder.add_type_like(schema, old);
        let known = &mut new_contents[schema.content_id(old).index()];
        let content = match (*known, schema.content(old)) {
            (Some(content), _) => content,
            (None, Content::Regex(regex)) => {
                builder.add_content(regex.substitute(|ty| Regex::symbol(rename(ty))))
            }
            (None, Content::Dfa(dfa)) => builder.add_content(image(dfa, rename, context)?),
        };
        *known = Some(content);
        builder.set_content(ty, content);
    }
    let schema = builder.build().with_starts(schema.starts().iter().copied().map(rename));
    Ok(Merged { schema, new_types })
}

/// The coarsest partition of a graph whose nodes are the types, and then the content models. Many types
/// may share a model, which as a node of its own is looked at once.
fn refine(schema: &Edtd, descriptions: Vec<Description>) -> Partition {
    const TYPE: u32 = 0;
    const CONTENT_MODEL: u32 = 1;
    let mut successors = Lists::<u32>::default();
    // What tells nodes apart at the outset: their kind, and their label or skeleton.
    let mut colours = Vec::new();
    for ty in schema.types() {
        colours.push([TYPE, schema.label(ty).index() as u32]);
        successors.push([(schema.type_count() + schema.content_id(ty).index()) as u32]);
    }
    let mut skeletons = IndexSet::default();
    for Description { skeleton, types } in descriptions {
        let (number, _) = skeletons.insert_full(skeleton);
        colours.push([CONTENT_MODEL, number as u32]);
        successors.push(types.iter().map(|ty| ty.index() as u32));
    }
    Partition::coarsest(&successors, |node, blocks, signature| {
        signature.extend(colours[node]);
        signature.extend(successors[node].iter().map(|&next| blocks[next as usize]));
    })
}

/// The automaton of the words with each symbol mapped. Symbols may fall together, so it takes subsets.
fn image<S: Symbol>(
    dfa: &Dfa<TypeId>,
    map: impl Fn(TypeId) -> S,
    context: &Context,
) -> Result<Dfa<S>, LimitError> {
    Dfa::from_subsets([StateId::START], context, |states, transitions| {
        for &state in states {
            transitions.extend(dfa.transitions(state).iter().map(|&(ty, to)| (map(ty), to)));
        }
        Ok(states.iter().any(|&state| dfa.is_final(state)))
    })
}
