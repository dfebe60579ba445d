//! Merging types that have the same trees.

use tree_core::automata::{Dfa, ExprId, Op, Regex, StateId};
use tree_core::graph::Lists;
use tree_core::{Context, IndexSet, Label, LimitError, Partition};

use crate::schema::expansion::expanded_states;
use crate::{Content, Edtd, EdtdBuilder, TypeId};

/// A content model with more states than this is compared as written.
const MAX_EXPANDED: u64 = 2048;

/// A content model with labels in the place of types.
#[derive(PartialEq, Eq, Hash)]
enum Skeleton {
    Written(Regex<Label>),
    Table(Vec<bool>, Vec<(StateId, Label, StateId)>),
    Minimal(Dfa<Label>),
}

/// Merges types that are written alike, and gives each old type's new one. The schema is trimmed.
pub(crate) fn alike(schema: &Edtd, context: &Context) -> Result<(Edtd, Vec<TypeId>), LimitError> {
    let describe = |content: &Content| match content {
        Content::Regex(regex) => {
            let types = regex.positions(ExprId::ROOT).map(|(_, ty)| ty).collect();
            (Skeleton::Written(regex.substitute(|ty| Regex::symbol(schema.label(ty)))), types)
        }
        Content::Dfa(dfa) => {
            let finals = dfa.states().map(|state| dfa.is_final(state)).collect();
            let edges = dfa.edges().map(|(from, ty, to)| (from, schema.label(ty), to)).collect();
            (Skeleton::Table(finals, edges), dfa.edges().map(|(_, ty, _)| ty).collect())
        }
    };
    merge(schema, schema.contents().map(describe).collect(), context)
}

/// Merges all types of a reduced single-type schema that have the same trees.
pub(crate) fn equivalent(schema: &Edtd, context: &Context) -> Result<Edtd, LimitError> {
    let mut described = Vec::new();
    for content in schema.contents() {
        let mut types = content.types();
        types.sort_unstable_by_key(|&ty| schema.label(ty));
        let skeleton = match content {
            Content::Regex(regex) if expanded_states(regex).0 > MAX_EXPANDED => {
                let labelled = regex.substitute(|ty| Regex::symbol(schema.label(ty)));
                Skeleton::Written(labelled.fold(|expr, mut operands: Vec<Regex<Label>>| {
                    if matches!(labelled.op(expr), Op::Choice | Op::Interleave) {
                        operands.sort_by_key(|operand| {
                            operand.positions(ExprId::ROOT).next().map(|(_, label)| label)
                        });
                    }
                    Regex::apply(labelled.op(expr), operands)
                }))
            }
            _ => Skeleton::Minimal(
                image(&content.to_dfa(context)?, |ty| schema.label(ty), context)?.minimized(),
            ),
        };
        described.push((skeleton, types));
    }
    Ok(merge(schema, described, context)?.0)
}

/// Types are the same when their labels and skeletons are, and so are the types listed with those.
fn merge(
    schema: &Edtd,
    described: Vec<(Skeleton, Vec<TypeId>)>,
    context: &Context,
) -> Result<(Edtd, Vec<TypeId>), LimitError> {
    // The nodes are the types, and then the content models, which many types may share.
    let count = schema.type_count();
    let mut graph: Lists<u32> =
        schema.types().map(|ty| [(count + schema.content_id(ty).index()) as u32]).collect();
    let mut own: Vec<_> = schema.types().map(|ty| [0, schema.label(ty).index() as u32]).collect();
    let mut skeletons = IndexSet::default();
    for (skeleton, types) in described {
        own.push([1, skeletons.insert_full(skeleton).0 as u32]);
        graph.push(types.iter().map(|ty| ty.index() as u32));
    }
    let partition = Partition::coarsest(&graph, |node, blocks, out| {
        out.extend(own[node]);
        out.extend(graph[node].iter().map(|&next| blocks[next as usize]));
    });
    let classes: Vec<_> =
        partition.blocks()[..count].iter().map(|&block| TypeId::new(block as usize)).collect();

    let mut builder = EdtdBuilder::new();
    let mut contents = vec![None; schema.contents().len()];
    for old in partition
        .representatives()
        .iter()
        .map(|&node| node as usize)
        .take_while(|&node| node < count)
        .map(TypeId::new)
    {
        let ty = builder.add_type(schema.type_name(old), schema.label_name(old));
        let known = &mut contents[schema.content_id(old).index()];
        let content = match (*known, schema.content(old)) {
            (Some(content), _) => content,
            (_, Content::Regex(regex)) => {
                builder.add_content(regex.substitute(|ty| Regex::symbol(classes[ty.index()])))
            }
            (_, Content::Dfa(dfa)) => {
                builder.add_content(image(dfa, |ty| classes[ty.index()], context)?)
            }
        };
        builder.set_content(ty, *known.insert(content));
    }
    Ok((builder.build().with_starts(schema.starts().iter().map(|ty| classes[ty.index()])), classes))
}

/// The automaton of the words with each symbol mapped.
fn image<S: tree_core::automata::Symbol>(
    dfa: &Dfa<TypeId>,
    map: impl Fn(TypeId) -> S,
    context: &Context,
) -> Result<Dfa<S>, LimitError> {
    Dfa::from_subsets([StateId::START], context, |states, out| {
        out.extend(
            states.iter().flat_map(|&state| dfa.transitions(state)).map(|&(ty, to)| (map(ty), to)),
        );
        Ok(states.iter().any(|&state| dfa.is_final(state)))
    })
}
