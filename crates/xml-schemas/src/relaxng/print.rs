//! A grammar as one file in the XML syntax.

use tree_core::{HashMap, IndexSet};

use super::RelaxNg;
use super::ast::Operator;
use super::name_class::NameClass;
use super::pattern::{ElementId, Pattern, PatternId};
use crate::export::markup::Markup;
use crate::export::{open_grammar, relax_ng_datatype};
use crate::names::split;

impl RelaxNg {
    /// With a definition for each element pattern.
    pub(crate) fn to_xml(&self) -> String {
        let (mut out, mut reached) = (open_grammar(), IndexSet::default());
        out.wrap("start", &[], |out| {
            self.print(self.grammar.start, self.root.as_deref(), &mut reached, out)
        });
        for next in 0.. {
            let Some(&element) = reached.get_index(next) else { break };
            out.wrap("define", &[("name", &self.definition_name(element))], |out| {
                self.print_element(element, self.grammar.element_names(element), &mut reached, out);
            });
        }
        out.finish()
    }

    /// A text that is equal for patterns that differ only inside their elements.
    pub(super) fn signature(&self, id: PatternId) -> String {
        let (mut out, mut reached) = (Markup::default(), IndexSet::default());
        self.print(id, None, &mut reached, &mut out);
        let mut ranks = HashMap::default();
        reached.into_iter().fold(out.finish(), |text, element| {
            let reference = format!("<ref name=\"{}\"/>", self.definition_name(element));
            // Patterns for one name are paired in the order written.
            let names = self.grammar.element_names(element).to_string();
            let rank = *ranks.entry(names.clone()).and_modify(|rank| *rank += 1).or_insert(0);
            text.replace(&reference, &format!("{names}#{rank}"))
        })
    }

    fn definition_name(&self, element: ElementId) -> String {
        match self.grammar.element_names(element) {
            NameClass::Name { local, .. } => format!("{local}.{}", element.index()),
            _ => format!("any.{}", element.index()),
        }
    }

    fn print_element(
        &self,
        element: ElementId,
        names: &NameClass,
        reached: &mut IndexSet<ElementId>,
        out: &mut Markup,
    ) {
        open_named("element", names, out);
        self.print(self.grammar.elements[element.index()].content, None, reached, out);
        out.close();
    }

    /// `only` narrows the elements to one name.
    fn print(
        &self,
        id: PatternId,
        only: Option<&str>,
        reached: &mut IndexSet<ElementId>,
        out: &mut Markup,
    ) {
        let grammar = &*self.grammar;
        let mut wrap = |name, operands: &[PatternId], out: &mut Markup| {
            out.wrap(name, &[], |out| {
                operands.iter().for_each(|&operand| self.print(operand, only, reached, out))
            });
        };
        match *grammar.patterns.get(id) {
            Pattern::NotAllowed => out.leaf("notAllowed", &[]),
            Pattern::Empty => out.leaf("empty", &[]),
            Pattern::Text => out.leaf("text", &[]),
            Pattern::List(items) => wrap("list", &[items], out),
            Pattern::OneOrMore(inner) => wrap("oneOrMore", &[inner], out),
            Pattern::Joined(Operator::Group, ref operands) => wrap("group", operands, out),
            Pattern::Joined(Operator::Interleave, ref operands) => {
                wrap("interleave", operands, out)
            }
            Pattern::Joined(Operator::Choice, ref operands) => match operands[..] {
                [inner, PatternId::EMPTY] => match *grammar.patterns.get(inner) {
                    Pattern::OneOrMore(item) => wrap("zeroOrMore", &[item], out),
                    _ => wrap("optional", &[inner], out),
                },
                _ => wrap("choice", operands, out),
            },
            Pattern::Data { data, except } => {
                relax_ng_datatype(&grammar.datatypes[data.index()], out, |out| {
                    if except != PatternId::NOT_ALLOWED {
                        wrap("except", &[except], out);
                    }
                })
            }
            Pattern::Attribute(names, value) => {
                open_named("attribute", grammar.names(names), out);
                self.print(value, None, reached, out);
                out.close();
            }
            Pattern::Element(element) => match only.map(split) {
                Some((uri, local)) if grammar.element_names(element).contains(uri, local) => {
                    let name = NameClass::Name { namespace: uri.into(), local: local.into() };
                    self.print_element(element, &name, reached, out);
                }
                Some(_) => out.leaf("notAllowed", &[]),
                None => {
                    reached.insert(element);
                    out.leaf("ref", &[("name", &self.definition_name(element))]);
                }
            },
        }
    }
}

/// An `ns` on an element would pass to what is inside it, so names are children.
fn open_named(kind: &'static str, names: &NameClass, out: &mut Markup) {
    match names {
        NameClass::Name { namespace, local } if namespace.is_empty() => {
            out.open(kind, &[("name", local)])
        }
        _ => {
            out.open(kind, &[]);
            print_names(names, out);
        }
    }
}

fn print_names(names: &NameClass, out: &mut Markup) {
    let each = |classes: &[NameClass], out: &mut Markup| {
        classes.iter().for_each(|class| print_names(class, out))
    };
    match names {
        NameClass::Name { namespace, local } => out.text("name", &[("ns", namespace)], local),
        NameClass::Choice(classes) => out.wrap("choice", &[], |out| each(classes, out)),
        NameClass::Wildcard { namespace, except } => {
            match namespace {
                Some(uri) => out.open("nsName", &[("ns", uri)]),
                None => out.open("anyName", &[]),
            }
            if !except.is_empty() {
                out.wrap("except", &[], |out| each(except, out));
            }
            out.close();
        }
    }
}
