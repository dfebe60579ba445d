//! Finds a derivation whose tags spell a text, in Earley's manner.

use tree_core::{Context, HashMap, Limit, LimitError};

use crate::spec::Draft;
use crate::{Class, Spec, Tag};

/// The classes of a derivation in preorder, each union with the position of the alternative taken.
pub(crate) struct Derivation(pub(crate) Vec<(Class, usize)>);

impl Derivation {
/// The number of its atoms.
pub(crate) fn size(&self, spec: &Spec) -> u64 {
let shapes = self.0.iter().map(|&(class, _)| &spec.rule(class).shape);
shapes.filter(|shape| matches!(shape, Draft::Atom(_))).count() as u64
}}

/// A class tried at a place in the text.
type Call = (Class, u32);

/// What is waiting for a call to end.
#[derive(Clone, Copy)]
enum Caller {
    /// A union, at the position of this alternative.
    Union(Call, u32),
    /// A product, of which this is the first factor.
    First(Call),
    /// A product whose second factor starts at this place.
    Second(Call, u32),
}

enum Task {
    Call(Call, Option<Caller>),
    Return(Caller, u32),
}

pub(crate) fn parse<T: PartialEq>(
    spec: &Spec,
    text: &[T],
    spelling: impl Fn(Tag) -> Vec<T>,
    context: &Context,
) -> Result<Option<Derivation>, LimitError> {
    context.check(Limit::Size, text.len() as u64 / 4, "the member to rank")?;
    let (Some(start), Ok(length)) = (spec.start, u32::try_from(text.len())) else {
        return Ok(None);
    };
    let spelled: Vec<_> =
        spec.rules.iter().map(|rule| rule.shape.tag().map_or_else(Vec::new, &spelling)).collect();
    // For each class, a leaf that all its members start with, which saves most calls that would fail.
    let mut first_leaf: Vec<Class> = Vec::new();
    for class in spec.classes() {
        first_leaf.push(if let Draft::Product(a, _, _) = spec.rule(class).shape {
            first_leaf[a.index()]
        } else {
            class
        });
    }

    let mut calls = HashMap::<Call, (Vec<Caller>, Vec<u32>)>::default();
    // For each call and end, the first alternative or middle place found. That one has no cycle.
    let mut found = HashMap::<(Call, u32), u32>::default();
    let mut tasks = vec![Task::Call((start, 0), None)];
    for steps in 0u64.. {
        let Some(task) = tasks.pop() else { break };
        context.check(
            Limit::Memory,
            (160 * calls.len() + 40 * found.len() + 24 * tasks.len()) as u64,
            "parsing",
        )?;
        context.check(Limit::Work, 50 * steps, "parsing")?;
        let (call, end, how) = match task {
            Task::Call(call @ (class, from), caller) => {
                if !text[from as usize..].starts_with(&spelled[first_leaf[class.index()].index()]) {
                    continue;
                }
                let is_new = !calls.contains_key(&call);
                let (callers, ends) = calls.entry(call).or_default();
                callers.extend(caller);
                tasks.extend(
                    caller
                        .iter()
                        .flat_map(|&caller| ends.iter().map(move |&end| Task::Return(caller, end))),
                );
                match spec.rule(class).shape {
                    _ if !is_new => continue,
                    Draft::Union(ref all) => {
                        tasks.extend(
                            all.iter().zip(0..).map(|(&a, at)| {
                                Task::Call((a, from), Some(Caller::Union(call, at)))
                            }),
                        );
                        continue;
                    }
                    Draft::Product(a, _, _) => {
                        tasks.push(Task::Call((a, from), Some(Caller::First(call))));
                        continue;
                    }
                    _ => (call, from + spelled[class.index()].len() as u32, 0),
                }
            }
            Task::Return(Caller::First(call), middle) => {
                let second = spec.rule(call.0).shape.parts().last().expect("a product has factors");
                tasks.push(Task::Call((second, middle), Some(Caller::Second(call, middle))));
                continue;
            }
            Task::Return(Caller::Union(call, how) | Caller::Second(call, how), end) => {
                (call, end, how)
            }
        };
        if let std::collections::hash_map::Entry::Vacant(entry) = found.entry((call, end)) {
            entry.insert(how);
            let (callers, ends) = calls.entry(call).or_default();
            ends.push(end);
            tasks.extend(callers.iter().map(|&caller| Task::Return(caller, end)));
        }
    }

    let (mut steps, mut pending) = (Vec::new(), vec![((start, 0), length)]);
    while let Some(part @ ((class, from), end)) = pending.pop() {
        context.check(Limit::Memory, 16 * steps.len() as u64, "parsing")?;
        let Some(&how) = found.get(&part) else { return Ok(None) };
        steps.push((class, how as usize));
        match spec.rule(class).shape {
            Draft::Union(ref all) => pending.push(((all[how as usize], from), end)),
            Draft::Product(a, b, _) => pending.extend([((b, how), end), ((a, from), how)]),
            _ => {}
        }
    }
    Ok(Some(Derivation(steps)))
}
