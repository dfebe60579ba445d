//! From the choices of a search to its member.

use rand::{Rng, RngExt};
use tree_core::{Context, LimitError};

use crate::species::cycle_index::{CycleIndex, Decoration, Node, NodeId};
use crate::species::member::{Assembler, Member, OpenPart, OpenParts};
use crate::{Collection, Tag};

/// What a replay has yet to do.
#[derive(Clone, Copy)]
enum Step {
    Expand(NodeId),
    Marker(Tag),
    EndPart(OpenPart),
    Repeat(OpenParts, u64),
    EndCollection(OpenParts, Collection),
}

/// The member of this `size` that the `choices` make in a decorated `index`, with random labels if it has any.
pub(super) fn replay(
    index: &CycleIndex,
    choices: &[u32],
    size: u64,
    is_labelled: bool,
    rng: &mut dyn Rng,
    context: &Context,
) -> Result<Member, LimitError> {
    // Each labelled member comes from as many derivations and permutations as any other.
    let mut labels = Vec::new();
    if is_labelled {
        labels.extend(1..=size as u32);
        for last in (1..labels.len()).rev() {
            labels.swap(last, rng.random_range(0..=last as u64) as usize);
        }
    }
    let mut choices = choices.iter();
    let mut next_choice = || *choices.next().expect("the search made the same steps") as usize;
    let mut member = Assembler::new(is_labelled, context);
    let mut pending = vec![Step::Expand(index.start)];
    while let Some(step) = pending.pop() {
        let id = match step {
            Step::Expand(id) => id,
            Step::Marker(tag) => {
                member.marker(tag)?;
                continue;
            }
            Step::EndPart(open) => {
                member.end_part(open);
                continue;
            }
            Step::Repeat(open, times) => {
                member.repeat(open, times)?;
                continue;
            }
            Step::EndCollection(open, kind) => {
                member.end_collection(open, kind);
                continue;
            }
        };
        match *index.node(id) {
            Node::One => {}
            Node::Atom(tag) => member.atom(tag, labels.pop().unwrap_or(0))?,
            Node::Same(node, decoration) => {
                match decoration {
                    None => {}
                    Some(Decoration::Before(tag)) => member.marker(tag)?,
                    Some(Decoration::After(tag)) => pending.push(Step::Marker(tag)),
                    Some(Decoration::Part) => pending.push(Step::EndPart(member.begin_part()?)),
                    Some(Decoration::Collection(kind)) => {
                        pending.push(Step::EndCollection(member.begin_parts(), kind));
                    }
                }
                pending.push(Step::Expand(node));
            }
            Node::Sum(ref terms) => pending.push(Step::Expand(terms[next_choice()].1)),
            Node::Product(a, b) => pending.extend([Step::Expand(b), Step::Expand(a)]),
            Node::Exp { argument, .. } | Node::Log { argument, .. } => {
                pending.extend(std::iter::repeat_n(Step::Expand(argument), next_choice()));
            }
            Node::Dilated(node, _) => {
                pending.push(Step::Repeat(member.begin_parts(), next_choice() as u64));
                pending.push(Step::Expand(node));
            }
        }
    }
    Ok(member.finish())
}
