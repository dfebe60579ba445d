//! From the syntax tree to a [`Grammar`]: scopes, `combine`, and references.

use std::sync::Arc;

use tree_core::{Context, Error, HashMap, IndexMap, IndexSet, InputError, Limit};

use super::ast::{Definition, Expr, Operator, Place};
use super::name_class::NameClass;
use super::pattern::{DataId, ElementId, NamesId, Pattern, PatternId, Patterns};
use super::restrictions;
use crate::compare::model::Site;
use crate::values::{Namespaces, SimpleType};

/// A schema in the simple syntax of the standard: a start, and the elements that it leads to.
#[derive(Debug)]
pub(super) struct Grammar {
    pub(super) patterns: Patterns,
    pub(super) start: PatternId,
    pub(super) elements: Vec<ElementRule>,
    pub(super) names: IndexSet<NameClass>,
    pub(super) datatypes: Vec<Arc<SimpleType>>,
}

#[derive(Debug)]
pub(super) struct ElementRule {
    pub(super) names: NamesId,
    pub(super) content: PatternId,
    pub(super) site: Site,
}

impl Grammar {
    pub(super) fn new(root: &Expr, context: &Context) -> Result<Self, Error> {
        let mut simplifier = Simplifier {
            context,
            patterns: Patterns::new(),
            names: IndexSet::default(),
            datatypes: IndexMap::default(),
            scopes: Vec::new(),
            elements: Vec::new(),
            depth: 0,
        };
        let start = simplifier.pattern(root, None)?;
        let mut elements = Vec::new();
        while let Some(&Pending { names, content, scope, place }) =
            simplifier.elements.get(elements.len())
        {
            let content = simplifier.pattern(content, scope)?;
            simplifier.check_size(content).map_err(|error| error.at(place.location()))?;
            elements.push(ElementRule { names, content, site: place.site() });
        }
        simplifier.check_size(start)?;
        let Simplifier { patterns, names, datatypes, elements: pending, .. } = simplifier;
        let grammar =
            Self { patterns, start, elements, names, datatypes: datatypes.into_values().collect() };
        restrictions::check(&grammar).map_err(|(element, cause)| match (element, root) {
            (Some(element), _) => pending[element.index()].place.error(cause),
            (None, Expr::Grammar(_, place)) => place.error(cause),
            (None, _) => InputError::new(cause),
        })?;
        Ok(grammar)
    }

    pub(super) fn names(&self, names: NamesId) -> &NameClass {
        &self.names[names.index()]
    }

    /// Whether `text` matches a datatype or a choice of them, which is all that an exception can be.
    pub(super) fn is_value(&self, id: PatternId, text: &str, namespaces: &dyn Namespaces) -> bool {
        match self.patterns.get(id) {
            Pattern::Data { data, except } => {
                self.datatypes[data.index()].parse(text, namespaces).is_ok()
                    && !self.is_value(*except, text, namespaces)
            }
            Pattern::Joined(_, choices) => {
                choices.iter().any(|&id| self.is_value(id, text, namespaces))
            }
            _ => false,
        }
    }

    pub(super) fn element_names(&self, element: ElementId) -> &NameClass {
        self.names(self.elements[element.index()].names)
    }
}

/// An element whose content is simplified later, which is how references may be recursive.
#[derive(Clone, Copy)]
struct Pending<'a> {
    names: NamesId,
    content: &'a Expr,
    scope: Option<usize>,
    place: &'a Place,
}

struct Scope<'a> {
    parent: Option<usize>,
    definitions: HashMap<Option<&'a str>, Binding<'a>>,
}

#[derive(Clone)]
enum Binding<'a> {
    Unread(Vec<&'a Definition>),
    Reading,
    Read(PatternId),
}

struct Simplifier<'a> {
    context: &'a Context,
    patterns: Patterns,
    names: IndexSet<NameClass>,
    datatypes: IndexMap<*const SimpleType, Arc<SimpleType>>,
    scopes: Vec<Scope<'a>>,
    elements: Vec<Pending<'a>>,
    depth: u64,
}

impl<'a> Simplifier<'a> {
    fn pattern(&mut self, expr: &'a Expr, scope: Option<usize>) -> Result<PatternId, Error> {
        // A level of a file is up to four here, with its repetition, its group and a reference.
        self.depth += 1;
        self.context.check(Limit::Nesting, self.depth / 4, "a chain of references")?;
        let id = match expr {
            Expr::Joined(operator, operands) => {
                let operands = operands.iter().map(|operand| self.pattern(operand, scope));
                let operands = operands.collect::<Result<Vec<_>, _>>()?;
                self.patterns.join(*operator, operands)
            }
            Expr::Ref { name, in_parent, place } => {
                let scope =
                    if *in_parent { scope.and_then(|s| self.scopes[s].parent) } else { scope };
                self.reference(Some(name), scope, place)?
            }
            Expr::Grammar(definitions, place) => {
                let scope = self.open_scope(definitions, scope)?;
                self.reference(None, Some(scope), place)?
            }
            _ => {
                let pattern = self.unary(expr, scope)?;
                self.patterns.add(pattern)
            }
        };
        self.depth -= 1;
        Ok(id)
    }

    fn unary(&mut self, expr: &'a Expr, scope: Option<usize>) -> Result<Pattern, Error> {
        let mut intern = |class: &NameClass| NamesId::new(self.names.insert_full(class.clone()).0);
        Ok(match expr {
            Expr::Empty => Pattern::Empty,
            Expr::Text => Pattern::Text,
            Expr::List(inner) => Pattern::List(self.pattern(inner, scope)?),
            Expr::OneOrMore(inner) => Pattern::OneOrMore(self.pattern(inner, scope)?),
            Expr::Attribute(class, value) => {
                Pattern::Attribute(intern(class), self.pattern(value, scope)?)
            }
            Expr::Element(class, content, place) => {
                self.elements.push(Pending { names: intern(class), content, scope, place });
                Pattern::Element(ElementId::new(self.elements.len() - 1))
            }
            Expr::Data { simple, except } => {
                let data =
                    DataId::new(self.datatypes.insert_full(Arc::as_ptr(simple), simple.clone()).0);
                let except =
                    except.as_ref().map(|except| self.pattern(except, scope)).transpose()?;
                Pattern::Data { data, except: except.unwrap_or(PatternId::NOT_ALLOWED) }
            }
            _ => Pattern::NotAllowed,
        })
    }

    fn open_scope(
        &mut self,
        all: &'a [Definition],
        parent: Option<usize>,
    ) -> Result<usize, InputError> {
        let mut by_name = HashMap::<_, Vec<&Definition>>::default();
        for definition in all {
            let earlier = by_name.entry(definition.name.as_deref()).or_default();
            let clash =
                earlier.iter().find_map(|other| match (other.combine, definition.combine) {
                    (None, None) => Some("is defined twice without `combine`"),
                    (Some(a), Some(b)) if a != b => {
                        Some("is combined by both choice and interleave")
                    }
                    _ => None,
                });
            if let Some(clash) = clash {
                return Err(definition.place.error(format!("{} {clash}", definition.title())));
            }
            earlier.push(definition);
        }
        let definitions =
            by_name.into_iter().map(|(name, all)| (name, Binding::Unread(all))).collect();
        self.scopes.push(Scope { parent, definitions });
        Ok(self.scopes.len() - 1)
    }

    fn reference(
        &mut self,
        name: Option<&'a str>,
        scope: Option<usize>,
        place: &Place,
    ) -> Result<PatternId, Error> {
        let title = || name.map_or("the start".to_owned(), |name| format!("`{name}`"));
        let found =
            scope.and_then(|scope| Some((scope, self.scopes[scope].definitions.get_mut(&name)?)));
        let Some((scope, binding)) = found else {
            return Err(place.error(format!("{} is not defined", title())).into());
        };
        let id = match std::mem::replace(binding, Binding::Reading) {
            Binding::Read(id) => id,
            Binding::Reading => {
                let message = format!("{} refers to itself without an element in between", title());
                return Err(place.error(message).into());
            }
            Binding::Unread(definitions) => {
                let operator =
                    definitions.iter().find_map(|d| d.combine).unwrap_or(Operator::Choice);
                let bodies = definitions.iter().map(|d| self.pattern(&d.body, Some(scope)));
                let bodies = bodies.collect::<Result<Vec<_>, _>>()?;
                self.patterns.join(operator, bodies)
            }
        };
        self.scopes[scope].definitions.insert(name, Binding::Read(id));
        Ok(id)
    }

    /// Later walks may then recurse, and write shared parts out.
    fn check_size(&self, pattern: PatternId) -> Result<(), tree_core::LimitError> {
        let what = "this content model, with its references written out,";
        self.context.check(Limit::Nesting, self.patterns.depth(pattern), what)?;
        self.context.check(Limit::States, self.patterns.size(pattern), what)
    }
}
