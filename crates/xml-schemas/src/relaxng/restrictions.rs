//! The restrictions of section 7 of the standard. Generation relies on them: without them, the
//! attributes of one element could clash.

use super::Grammar;
use super::ast::Operator;
use super::pattern::{ElementId, NamesId, Pattern, PatternId};

/// The first broken restriction, with the element that it is in or `None` for the start.
pub(super) fn check(grammar: &Grammar) -> Result<(), (Option<ElementId>, String)> {
    let mut checker =
        Checker { grammar, pending: Vec::new(), seen: vec![false; grammar.elements.len()] };
    checker.walk(grammar.start, Within::Start).map_err(|cause| (None, cause))?;
    while let Some(element) = checker.pending.pop() {
        let content = grammar.elements[element.index()].content;
        checker.walk(content, Within::Element).map_err(|cause| (Some(element), cause))?;
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Start,
    Element,
    Repetition,
    RepeatedGroup,
    Attribute,
    List,
    Except,
}

/// What a pattern can match.
#[derive(Default)]
struct Summary {
    attributes: Vec<NamesId>,
    elements: Vec<NamesId>,
    text: bool,
    data: bool,
}

impl Summary {
    fn has_children(&self) -> bool {
        self.text || self.data || !self.elements.is_empty()
    }
}

struct Checker<'a> {
    grammar: &'a Grammar,
    pending: Vec<ElementId>,
    seen: Vec<bool>,
}

impl Checker<'_> {
    fn walk(&mut self, id: PatternId, within: Within) -> Result<Summary, String> {
        use Within::*;
        let grammar = self.grammar;
        let pattern = grammar.patterns.get(id);
        let (what, forbidden): (_, &[Within]) = match pattern {
            Pattern::NotAllowed | Pattern::Joined(Operator::Choice, _) => ("", &[]),
            Pattern::Empty => ("`empty`", &[Start, Except]),
            Pattern::Text => ("`text`", &[Start, List, Except]),
            Pattern::Data { .. } => ("a datatype or value", &[Start]),
            Pattern::List(_) => ("a list", &[Start, List, Except]),
            Pattern::Attribute(..) => {
                ("an attribute", &[Start, RepeatedGroup, Attribute, List, Except])
            }
            Pattern::Element(_) => ("an element", &[Attribute, List, Except]),
            Pattern::Joined(Operator::Group, _) => ("a group", &[Start, Except]),
            Pattern::Joined(Operator::Interleave, _) => ("an interleave", &[Start, List, Except]),
            Pattern::OneOrMore(_) => ("a repetition", &[Start, Except]),
        };
        if forbidden.contains(&within) {
            let place = match within {
                Start => "the start, outside an element",
                Attribute => "an attribute",
                List => "a list",
                Except => "the exception of a datatype",
                _ => "a repeated group",
            };
            return Err(format!("{what} is not allowed in {place}"));
        }
        let mut summary = Summary::default();
        match *pattern {
            Pattern::NotAllowed | Pattern::Empty => {}
            Pattern::Text => summary.text = true,
            Pattern::Data { except, .. } => {
                summary.data = self.walk(except, Except).map(|_| true)?
            }
            Pattern::List(items) => summary.data = self.walk(items, List).map(|_| true)?,
            Pattern::Attribute(names, value) => {
                if within != Repetition && grammar.names(names).is_infinite() {
                    return Err(format!(
                        "the attribute `{}` must be repeated",
                        grammar.names(names)
                    ));
                }
                self.walk(value, Attribute)?;
                summary.attributes.push(names);
            }
            Pattern::Element(element) => {
                if !std::mem::replace(&mut self.seen[element.index()], true) {
                    self.pending.push(element);
                }
                summary.elements.push(grammar.elements[element.index()].names);
            }
            Pattern::OneOrMore(inner) => {
                summary = self.walk(inner, if within == Element { Repetition } else { within })?;
                if summary.data && within != List {
                    return Err("a datatype or value can be repeated only in a list".into());
                }
            }
            Pattern::Joined(operator, ref operands) => {
                let grouping = operator != Operator::Choice;
                let inner = if grouping && within == Repetition { RepeatedGroup } else { within };
                for &operand in operands.iter() {
                    let next = self.walk(operand, inner)?;
                    if grouping && within != List {
                        self.check_together(operator, &summary, &next)?;
                    }
                    summary.attributes.extend(next.attributes);
                    summary.elements.extend(next.elements);
                    (summary.text, summary.data) =
                        (summary.text | next.text, summary.data | next.data);
                }
            }
        }
        Ok(summary)
    }

    fn check_together(&self, operator: Operator, a: &Summary, b: &Summary) -> Result<(), String> {
        let overlap = |a: &[NamesId], b: &[NamesId]| {
            let names = |&id| self.grammar.names(id);
            b.iter()
                .map(names)
                .find(|y| a.iter().map(names).any(|x| x.overlaps(y)))
                .map(ToString::to_string)
        };
        if (a.data && b.has_children()) || (b.data && a.has_children()) {
            return Err("a datatype or value cannot stand beside other content".into());
        }
        if let Some(name) = overlap(&a.attributes, &b.attributes) {
            return Err(format!("the attribute `{name}` could occur twice"));
        }
        if operator == Operator::Interleave {
            let name =
                overlap(&a.elements, &b.elements).map(|name| format!("the element `{name}`"));
            if let Some(what) = name.or_else(|| (a.text && b.text).then(|| "`text`".into())) {
                return Err(format!("{what} is on both sides of an interleave"));
            }
        }
        Ok(())
    }
}
