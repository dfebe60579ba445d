//! Whole documents that show a change. Nothing here is trusted: both validators check each document.
//!
//! A *recipe* has a [`Level`] for each element from above the root down to the change. The first attempts make all the
//! rest as small as can be. Later ones add random parts and share values, which is what keys and references ask for.
//! [`expand`] completes each level, [`values`] fills in the values, and a [`Judge`] checks the [`Document`].

mod document;
mod expand;
mod judge;
mod values;

use std::rc::Rc;

pub(super) use document::{Declarations, Document};
pub(super) use judge::{Judge, Witness};
pub(super) use values::Examples;

use super::proof::{Fault, Fill, Item, Level, Need, Proof};
use crate::model::{ElementId, NameId, Typing};
use crate::value_rng::ValueRng;
use document::{Attribute, Node, Part, Text};
use expand::Expander;

/// No witness has more elements than this, which bounds the memory where `maxOccurs` is huge.
pub(super) const MAX_ELEMENTS: usize = 2_000_000;
/// The attempts before this one add nothing at random. There is one for each fixed way in which
/// [`values::choose`] gives values.
const PLAIN_ATTEMPTS: u64 = 3;

/// The levels from the start of `way` down to an element that has `last` as its word.
pub(super) fn levels(way: &[Rc<Need>], last: Level) -> Vec<Level> {
    let mut levels = Vec::new();
    let mut type_name = None;
    for need in way {
        match &**need {
            Need::Form { type_name: name, .. } => type_name = *name,
            Need::Child { word, .. } => {
                levels.push(Level { type_name: type_name.take(), word: word.clone() })
            }
        }
    }
    levels.push(Level { type_name: last.type_name.or(type_name), word: last.word });
    levels
}

/// The recipe that follows `way` and ends at `fault`.
pub(super) fn levels_to_fault(way: &[Rc<Need>], fault: &Fault) -> Vec<Level> {
    levels(way, Level { type_name: fault.type_name, word: fault.word.clone() })
}

/// What is to go into an element.
enum Filling {
    Any,
    /// The level at this position, and those after it.
    Levels(Rc<[Level]>, usize),
}

/// The document of attempt number `attempt`, unless it is too large. Values are taken from `hints` where they fit.
pub(super) fn build(
    proof: &mut Proof<'_>,
    examples: &mut Examples,
    levels: &[Level],
    hints: &[String],
    attempt: u64,
) -> Option<Document> {
    let mut rng = ValueRng::new(attempt);
    // Later attempts may take more optional parts: up to 4 at first, and up to 23 from the 60th on.
    let spare =
        if attempt < PLAIN_ATTEMPTS { 0 } else { rng.below(4 + attempt.min(60) as usize / 3) };
    let mut expander = Expander { rng, spare, is_random: attempt >= PLAIN_ATTEMPTS };
    let top = Node { form: Some(proof.own.start), ..Node::new(NameId::TEXT, None) };
    let mut document = Document { nodes: vec![top] };
    let mut pending = std::collections::VecDeque::from([(0, Filling::Levels(levels.into(), 0))]);
    while let Some((at, filling)) = pending.pop_front() {
        let level = match &filling {
            Filling::Levels(levels, position) => levels[*position].clone(),
            Filling::Any => expander.any_level(proof.model, document.nodes[at].element?)?,
        };
        if let Some(element) = document.nodes[at].element {
            let typing = proof.model.typing(proof.model.element(element).typing);
            document.nodes[at].form =
                typing.forms.get(&level.type_name).copied().or(typing.otherwise);
            document.nodes[at].type_name =
                level.type_name.filter(|&name| !Typing::is_alternative(name, &proof.model.names));
        }
        let room = MAX_ELEMENTS.checked_sub(document.nodes.len())?;
        for item in expander.expand(proof.model, &level.word, room)? {
            let Item::Child { name, element: Some(element), fill } = item else {
                add_value(&mut document.nodes[at], item);
                continue;
            };
            let filling = match (fill, &filling) {
                (Fill::Hole, Filling::Levels(levels, position)) => {
                    Filling::Levels(levels.clone(), position + 1)
                }
                (Fill::Escape(goal) | Fill::Apart(goal), _) => {
                    let (way, fault) = proof.way_to_fault(goal);
                    Filling::Levels(levels_to_fault(&way, &fault).into(), 0)
                }
                _ => Filling::Any,
            };
            pending.push_back((add_child(&mut document, at, name, element), filling));
        }
    }
    values::choose(&mut document, proof, examples, hints, attempt, &mut expander.rng);
    Some(document)
}

fn add_child(document: &mut Document, parent: usize, name: NameId, element: ElementId) -> usize {
    let child = document.nodes.len();
    document.nodes.push(Node::new(name, Some(element)));
    document.nodes[parent].content.push(Part::Element(child));
    child
}

/// Adds an attribute, unless `node` has one of that name, or some text.
fn add_value(node: &mut Node, item: Item) {
    let (name, text) = match item {
        Item::Attribute { name, slot, value } => (Some(name), Text::Value(Some(slot), value)),
        Item::Whole { slot, text } => (None, Text::Value(slot, text)),
        Item::Entity { attribute, name } => (attribute, Text::Entity(name)),
        _ => (None, Text::Value(None, Some("text".to_owned()))),
    };
    match name {
        Some(name) if node.attributes.iter().any(|known| known.name == name) => {}
        Some(name) => node.attributes.push(Attribute { name, value: text }),
        None => node.content.push(Part::Text(text)),
    }
}
