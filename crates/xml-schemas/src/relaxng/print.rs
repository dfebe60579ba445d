//! A grammar as one file in the XML syntax.
//!
//! Each element pattern becomes a definition, and all else is written out where it is used.

use tree_core::{HashMap, IndexSet};

use super::ast::Operator;
use super::grammar::Grammar;
use super::name_class::NameClass;
use super::pattern::{ElementId, Pattern, PatternId};
use super::schema::RelaxNg;
use crate::markup::Markup;
use crate::markup::relax_ng::{datatype, open_grammar};
use crate::names::split;

impl RelaxNg {
    /// The whole schema, with only the root that the user chose.
    pub(crate) fn to_xml(&self) -> String {
        let grammar = &*self.grammar;
        let mut printer =
            Printer { grammar, root: self.root.as_deref(), referred: IndexSet::default() };
        let mut out = open_grammar();
        printer.wrap("start", &[grammar.start], &mut out);
        let mut next = 0;
        printer.root = None;
        while let Some(&element) = printer.referred.get_index(next) {
            out.open("define", &[("name", &definition_name(grammar, element))]);
            printer.element(element, grammar.element_names(element), &mut out);
            out.close();
            next += 1;
        }
        out.finish()
    }

    /// A text that is equal for patterns that differ only inside their elements.
    pub(super) fn signature(&self, id: PatternId) -> String {
        let grammar = &*self.grammar;
        let mut printer = Printer { grammar, root: None, referred: IndexSet::default() };
        let mut out = Markup::default();
        printer.pattern(id, &mut out);
        let mut text = out.finish();
        // The names of definitions have this grammar's ids. So each reference is replaced by its
        // name class, and the patterns for one class are told apart by the order written.
        let mut ranks = HashMap::<String, usize>::default();
        for element in printer.referred {
            let reference = format!("<ref name=\"{}\"/>", definition_name(grammar, element));
            let names = grammar.element_names(element).to_string();
            let rank = ranks.entry(names.clone()).or_default();
            text = text.replace(&reference, &format!("{names}#{rank}"));
            *rank += 1;
        }
        text
    }
}

fn definition_name(grammar: &Grammar, element: ElementId) -> String {
    match grammar.element_names(element) {
        NameClass::Name { local, .. } => format!("{local}.{}", element.index()),
        _ => format!("any.{}", element.index()),
    }
}

struct Printer<'a> {
    grammar: &'a Grammar,
    /// While the start is written, the one name that its elements may have.
    root: Option<&'a str>,
    /// The elements that need a definition.
    referred: IndexSet<ElementId>,
}

impl Printer<'_> {
    fn pattern(&mut self, id: PatternId, out: &mut Markup) {
        let grammar = self.grammar;
        match *grammar.patterns.get(id) {
            Pattern::NotAllowed => out.leaf("notAllowed", &[]),
            Pattern::Empty => out.leaf("empty", &[]),
            Pattern::Text => out.leaf("text", &[]),
            Pattern::List(items) => self.wrap("list", &[items], out),
            Pattern::OneOrMore(inner) => self.wrap("oneOrMore", &[inner], out),
            Pattern::Joined(operator, ref operands) => match operator {
                Operator::Group => self.wrap("group", operands, out),
                Operator::Interleave => self.wrap("interleave", operands, out),
                Operator::Choice => self.choice(operands, out),
            },
            Pattern::Data { data, except } => {
                datatype(&grammar.datatypes[data.index()], out, |out| {
                    if except != PatternId::NOT_ALLOWED {
                        self.wrap("except", &[except], out);
                    }
                });
            }
            Pattern::Attribute(names, value) => {
                open_named("attribute", grammar.names(names), out);
                self.pattern(value, out);
                out.close();
            }
            Pattern::Element(element) => self.reference(element, out),
        }
    }

    /// Writes an element called `name` around the `operands`.
    fn wrap(&mut self, name: &str, operands: &[PatternId], out: &mut Markup) {
        out.open(name, &[]);
        for &operand in operands {
            self.pattern(operand, out);
        }
        out.close();
    }

    /// Gives `optional` and `zeroOrMore` back their short forms.
    fn choice(&mut self, operands: &[PatternId], out: &mut Markup) {
        let [inner, PatternId::EMPTY] = *operands else {
            return self.wrap("choice", operands, out);
        };
        match *self.grammar.patterns.get(inner) {
            Pattern::OneOrMore(item) => self.wrap("zeroOrMore", &[item], out),
            _ => self.wrap("optional", &[inner], out),
        }
    }

    /// Writes a reference to `element`. A chosen root is written in place, with that one name.
    fn reference(&mut self, element: ElementId, out: &mut Markup) {
        let Some(root) = self.root else {
            self.referred.insert(element);
            out.leaf("ref", &[("name", &definition_name(self.grammar, element))]);
            return;
        };
        let (uri, local) = split(root);
        if self.grammar.element_names(element).contains(uri, local) {
            let name = NameClass::Name { namespace: uri.into(), local: local.into() };
            // The elements inside the root keep their names.
            self.root = None;
            self.element(element, &name, out);
            self.root = Some(root);
        } else {
            out.leaf("notAllowed", &[]);
        }
    }

    fn element(&mut self, element: ElementId, names: &NameClass, out: &mut Markup) {
        open_named("element", names, out);
        self.pattern(self.grammar.content(element), out);
        out.close();
    }
}

/// Opens an `element` or an `attribute`. An `ns` on it would pass to what is inside, so a name in a
/// namespace is written as a child.
fn open_named(kind: &str, names: &NameClass, out: &mut Markup) {
    match names {
        NameClass::Name { namespace, local } if namespace.is_empty() => {
            out.open(kind, &[("name", local)]);
        }
        _ => {
            out.open(kind, &[]);
            name_class(names, out);
        }
    }
}

fn name_class(names: &NameClass, out: &mut Markup) {
    match names {
        NameClass::Name { namespace, local } => out.text("name", &[("ns", namespace)], local),
        NameClass::Choice(classes) => wrap_name_classes("choice", classes, out),
        NameClass::Wildcard { namespace, except } => {
            match namespace {
                Some(uri) => out.open("nsName", &[("ns", uri)]),
                None => out.open("anyName", &[]),
            }
            if !except.is_empty() {
                wrap_name_classes("except", except, out);
            }
            out.close();
        }
    }
}

fn wrap_name_classes(name: &str, classes: &[NameClass], out: &mut Markup) {
    out.open(name, &[]);
    for class in classes {
        name_class(class, out);
    }
    out.close();
}
