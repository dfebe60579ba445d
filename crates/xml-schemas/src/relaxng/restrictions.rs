//! The restrictions of section 7 of the standard. Generation relies on them: without them, the
//! attributes of one element could clash.
//!
//! One walk checks all of them. On the way down it knows what a pattern stands in, which is what
//! 7.1 restricts. On the way up it knows what a pattern can match, which is what 7.2 to 7.4 restrict
//! for the operands of a group or an interleave.

use tree_core::IndexSet;

use super::ast::Operator;
use super::grammar::Grammar;
use super::name_class::NameClass;
use super::pattern::{ElementId, NamesId, Pattern, PatternId};

/// A broken restriction.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Breach {
    /// The element that it is in, or `None` for the start.
    pub(super) element: Option<ElementId>,
    pub(super) rule: &'static str,
    pub(super) cause: String,
}

/// The breaches in the start and in the elements that it reaches.
pub(super) fn check(grammar: &Grammar) -> Vec<Breach> {
    let is_reached = vec![false; grammar.elements.len()];
    let mut checker = Checker {
        grammar,
        pending: Vec::new(),
        is_reached,
        element: None,
        breaches: IndexSet::default(),
    };
    checker.walk(grammar.start, Within::Start);
    while let Some(element) = checker.pending.pop() {
        checker.element = Some(element);
        checker.walk(grammar.content(element), Within::Element);
    }
    checker.breaches.into_iter().collect()
}

/// What a pattern stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Start,
    Element,
    /// A `oneOrMore` in an element.
    Repetition,
    /// A group or an interleave in such a repetition.
    RepeatedGroup,
    Attribute,
    List,
    /// The `except` of a datatype.
    Except,
}

impl Within {
    /// The section that lists what is prohibited here.
    fn rule(self) -> &'static str {
        match self {
            Self::Attribute => "relax-ng-7.1.1",
            Self::Element | Self::Repetition | Self::RepeatedGroup => "relax-ng-7.1.2",
            Self::List => "relax-ng-7.1.3",
            Self::Except => "relax-ng-7.1.4",
            Self::Start => "relax-ng-7.1.5",
        }
    }

    fn describe(self) -> &'static str {
        match self {
            Self::Start => "the start, outside an element",
            Self::Element => "an element",
            Self::Repetition => "a repetition",
            Self::RepeatedGroup => "a repeated group",
            Self::Attribute => "an attribute",
            Self::List => "a list",
            Self::Except => "the exception of a datatype",
        }
    }
}

/// The prohibited paths of section 7.1.
fn check_place(pattern: &Pattern, within: Within) -> Result<(), String> {
    use Within::{Attribute, Except, List, RepeatedGroup, Start};
    let (what, forbidden): (_, &[Within]) = match pattern {
        Pattern::NotAllowed | Pattern::Joined(Operator::Choice, _) => return Ok(()),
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
        return Err(format!("{what} is not allowed in {}", within.describe()));
    }
    Ok(())
}

/// What a pattern can match.
#[derive(Default)]
struct Summary {
    attributes: Vec<NamesId>,
    elements: Vec<NamesId>,
    has_text: bool,
    /// Whether it has a datatype, a value or a list.
    has_data: bool,
}

impl Summary {
    fn has_content(&self) -> bool {
        self.has_text || self.has_data || !self.elements.is_empty()
    }

    fn add(&mut self, other: Self) {
        self.attributes.extend(other.attributes);
        self.elements.extend(other.elements);
        self.has_text |= other.has_text;
        self.has_data |= other.has_data;
    }
}

struct Checker<'a> {
    grammar: &'a Grammar,
    /// The elements whose content is still to be checked.
    pending: Vec<ElementId>,
    is_reached: Vec<bool>,
    /// The one that is being checked, or `None` for the start.
    element: Option<ElementId>,
    breaches: IndexSet<Breach>,
}

impl Checker<'_> {
    fn report(&mut self, rule: &'static str, cause: impl Into<String>) {
        self.breaches.insert(Breach { element: self.element, rule, cause: cause.into() });
    }

    /// Checks the pattern, and tells what it can match.
    fn walk(&mut self, id: PatternId, within: Within) -> Summary {
        let grammar = self.grammar;
        let pattern = grammar.patterns.get(id);
        if let Err(cause) = check_place(pattern, within) {
            self.report(within.rule(), cause);
        }
        let mut summary = Summary::default();
        match *pattern {
            Pattern::NotAllowed | Pattern::Empty => {}
            Pattern::Text => summary.has_text = true,
            Pattern::Data { except, .. } => {
                self.walk(except, Within::Except);
                summary.has_data = true;
            }
            Pattern::List(items) => {
                self.walk(items, Within::List);
                summary.has_data = true;
            }
            Pattern::Attribute(names, value) => {
                let class = grammar.names(names);
                if class.is_infinite() && within != Within::Repetition {
                    self.report(
                        "relax-ng-7.3",
                        format!("the attribute `{class}` must be repeated"),
                    );
                }
                self.walk(value, Within::Attribute);
                summary.attributes.push(names);
            }
            Pattern::Element(element) => {
                if !self.is_reached[element.index()] {
                    self.is_reached[element.index()] = true;
                    self.pending.push(element);
                }
                summary.elements.push(grammar.elements[element.index()].names);
            }
            Pattern::OneOrMore(item) => {
                let inside = if within == Within::Element { Within::Repetition } else { within };
                summary = self.walk(item, inside);
                if summary.has_data && within != Within::List {
                    self.report(
                        "relax-ng-7.2",
                        "a datatype or value can be repeated only in a list",
                    );
                }
            }
            Pattern::Joined(Operator::Choice, ref operands) => {
                for &operand in operands.iter() {
                    summary.add(self.walk(operand, within));
                }
            }
            Pattern::Joined(operator, ref operands) => {
                let inside =
                    if within == Within::Repetition { Within::RepeatedGroup } else { within };
                for &operand in operands.iter() {
                    let next = self.walk(operand, inside);
                    if within != Within::List {
                        self.check_together(operator, &summary, &next);
                    }
                    summary.add(next);
                }
            }
        }
        summary
    }

    /// Checks that two patterns may be operands of one group or interleave.
    fn check_together(&mut self, operator: Operator, left: &Summary, right: &Summary) {
        if (left.has_data && right.has_content()) || (right.has_data && left.has_content()) {
            self.report("relax-ng-7.2", "a datatype or value cannot stand beside other content");
        }
        if let Some(name) = self.shared_names(&left.attributes, &right.attributes) {
            self.report("relax-ng-7.3", format!("the attribute `{name}` could occur twice"));
        }
        if operator == Operator::Interleave {
            if let Some(name) = self.shared_names(&left.elements, &right.elements) {
                self.report(
                    "relax-ng-7.4",
                    format!("the element `{name}` is on both sides of an interleave"),
                );
            }
            if left.has_text && right.has_text {
                self.report("relax-ng-7.4", "`text` is on both sides of an interleave");
            }
        }
    }

    /// The first class on the `right` that has a name in common with one on the `left`.
    fn shared_names(&self, left: &[NamesId], right: &[NamesId]) -> Option<&NameClass> {
        for &names in right {
            let class = self.grammar.names(names);
            if left.iter().any(|&other| self.grammar.names(other).overlaps(class)) {
                return Some(class);
            }
        }
        None
    }
}
