//! From the syntax tree to a [`Grammar`] (sections 4.17 to 4.21 of the standard).
//!
//! Definitions of one name are combined, and each reference is replaced by the pattern that it
//! names. The content of an element is put off until later, so a reference may lead back to itself
//! through an element, and in no other way. Definitions that nothing reaches are never looked at.

use std::sync::Arc;

use tree_core::{Context, Error, HashMap, IndexMap, IndexSet, InputError, Limit, LimitError};

use super::ast::{Definition, Expr, Operator, Place, title};
use super::grammar::{ElementRule, Grammar};
use super::name_class::NameClass;
use super::pattern::{DataId, ElementId, NamesId, Pattern, PatternId, Patterns};
use super::references;
use super::restrictions::{self, Breach};
use crate::schema_violation::Violations;
use crate::values::SimpleType;

/// One level of a file is up to this many here, with its repetition, its group and a reference.
const LEVELS_PER_NESTING: u64 = 4;

/// The grammar of the pattern `root`, checked against the restrictions of the standard.
pub(super) fn simplify(
    root: &Expr,
    context: &Context,
    violations: &mut Violations,
) -> Result<Grammar, Error> {
    let mut simplifier = Simplifier {
        context,
        violations,
        patterns: Patterns::new(),
        names: IndexSet::default(),
        datatypes: IndexMap::default(),
        scopes: Vec::new(),
        elements: Vec::new(),
        depth: 0,
    };
    let start = simplifier.pattern(root, None)?;
    let mut rules = Vec::new();
    while let Some(&element) = simplifier.elements.get(rules.len()) {
        let content = simplifier.pattern(element.content, element.scope)?;
        simplifier.check_size(content).map_err(|error| error.at(element.place.location()))?;
        rules.push(ElementRule { names: element.names, content, site: element.place.site() });
    }
    simplifier.check_size(start)?;

    let grammar = Grammar {
        patterns: simplifier.patterns,
        start,
        elements: rules,
        names: simplifier.names,
        datatypes: simplifier.datatypes.into_values().collect(),
    };
    for Breach { element, rule, cause } in restrictions::check(&grammar) {
        let error = match (element, root) {
            (Some(element), _) => simplifier.elements[element.index()].place.error(cause),
            (None, Expr::Grammar(_, place)) => place.error(cause),
            (None, _) => InputError::new(cause),
        };
        simplifier.violations.refuse(rule, error)?;
    }
    Ok(grammar)
}

tree_core::id_type! {
    /// A `grammar` pattern, whose definitions are the scope of the references in it.
    struct ScopeId;
}

/// An element as it is written.
#[derive(Clone, Copy)]
struct WrittenElement<'a> {
    names: NamesId,
    content: &'a Expr,
    scope: Option<ScopeId>,
    place: &'a Place,
}

struct Scope<'a> {
    /// The grammar around it, which `parentRef` refers to.
    parent: Option<ScopeId>,
    /// By name; `None` is the start.
    definitions: HashMap<Option<&'a str>, Binding<'a>>,
}

/// How far the definitions of one name have got.
enum Binding<'a> {
    Unread(Vec<&'a Definition>),
    Reading,
    Read(PatternId),
}

struct Simplifier<'a> {
    context: &'a Context,
    violations: &'a mut Violations,
    patterns: Patterns,
    names: IndexSet<NameClass>,
    /// By address, since the readers share equal types.
    datatypes: IndexMap<*const SimpleType, Arc<SimpleType>>,
    scopes: Vec<Scope<'a>>,
    /// By [`ElementId`].
    elements: Vec<WrittenElement<'a>>,
    /// The calls of [`Self::pattern`] that are under way.
    depth: u64,
}

impl<'a> Simplifier<'a> {
    fn pattern(&mut self, expr: &'a Expr, scope: Option<ScopeId>) -> Result<PatternId, Error> {
        self.depth += 1;
        let nesting = self.depth / LEVELS_PER_NESTING;
        self.context.check(Limit::Nesting, nesting, "a chain of references")?;
        let id = match expr {
            Expr::Joined(operator, operands) => self.join(*operator, operands.iter(), scope),
            Expr::Ref { name, in_parent: false, place } => self.reference(Some(name), scope, place),
            Expr::Ref { name, in_parent: true, place } => {
                let parent = scope.and_then(|scope| self.scopes[scope.index()].parent);
                self.reference(Some(name), parent, place)
            }
            Expr::Grammar(definitions, place) => {
                let inner = self.open_scope(definitions, scope)?;
                self.reference(None, Some(inner), place)
            }
            _ => self.single(expr, scope),
        }?;
        self.depth -= 1;
        Ok(id)
    }

    fn join(
        &mut self,
        operator: Operator,
        operands: impl Iterator<Item = &'a Expr>,
        scope: Option<ScopeId>,
    ) -> Result<PatternId, Error> {
        let mut ids = Vec::new();
        for operand in operands {
            ids.push(self.pattern(operand, scope)?);
        }
        Ok(self.patterns.join(operator, ids))
    }

    /// The pattern for an expression that has one operand at most, and needs no scope itself.
    fn single(&mut self, expr: &'a Expr, scope: Option<ScopeId>) -> Result<PatternId, Error> {
        let pattern = match expr {
            Expr::NotAllowed => Pattern::NotAllowed,
            Expr::Empty => Pattern::Empty,
            Expr::Text => Pattern::Text,
            Expr::List(inner) => Pattern::List(self.pattern(inner, scope)?),
            Expr::OneOrMore(inner) => Pattern::OneOrMore(self.pattern(inner, scope)?),
            Expr::Attribute(class, value) => {
                Pattern::Attribute(self.names_id(class), self.pattern(value, scope)?)
            }
            Expr::Element(class, content, place) => {
                let id = ElementId::new(self.elements.len());
                let names = self.names_id(class);
                self.elements.push(WrittenElement { names, content, scope, place });
                Pattern::Element(id)
            }
            Expr::Data { simple, except } => {
                let (index, _) = self.datatypes.insert_full(Arc::as_ptr(simple), simple.clone());
                let except = match except {
                    Some(except) => self.pattern(except, scope)?,
                    None => PatternId::NOT_ALLOWED,
                };
                Pattern::Data { data: DataId::new(index), except }
            }
            Expr::Joined(..) | Expr::Ref { .. } | Expr::Grammar(..) => {
                unreachable!("`pattern` takes these")
            }
        };
        Ok(self.patterns.add(pattern))
    }

    fn names_id(&mut self, class: &NameClass) -> NamesId {
        let (index, _) = self.names.insert_full(class.clone());
        NamesId::new(index)
    }

    /// Groups the `definitions` of a grammar by name, and checks that they can be combined.
    fn open_scope(
        &mut self,
        definitions: &'a [Definition],
        parent: Option<ScopeId>,
    ) -> Result<ScopeId, InputError> {
        let (by_name, clashes) = references::by_name(definitions);
        for clash in clashes {
            self.violations.refuse(references::COMBINATION, clash)?;
        }
        let bindings = by_name.into_iter().map(|(name, all)| (name, Binding::Unread(all)));
        self.scopes.push(Scope { parent, definitions: bindings.collect() });
        Ok(ScopeId::new(self.scopes.len() - 1))
    }

    /// The pattern that `name` has in `scope`. It is made the first time that it is needed.
    fn reference(
        &mut self,
        name: Option<&'a str>,
        scope: Option<ScopeId>,
        place: &Place,
    ) -> Result<PatternId, Error> {
        let binding = scope.and_then(|scope| self.scopes[scope.index()].definitions.get_mut(&name));
        let (Some(scope), Some(binding)) = (scope, binding) else {
            self.violations.refuse(references::DEFINEDNESS, references::undefined(name, place))?;
            return Ok(PatternId::NOT_ALLOWED);
        };
        let id = match std::mem::replace(binding, Binding::Reading) {
            Binding::Read(id) => id,
            Binding::Reading => {
                let message =
                    format!("{} refers to itself without an element in between", title(name));
                self.violations.refuse("relax-ng-4.19", place.error(message))?;
                return Ok(PatternId::NOT_ALLOWED);
            }
            Binding::Unread(definitions) => {
                // Without any `combine` there is one definition, and the operator does not matter.
                let combine = definitions.iter().find_map(|definition| definition.combine);
                let bodies = definitions.iter().map(|&definition| &definition.body);
                self.join(combine.unwrap_or(Operator::Choice), bodies, Some(scope))?
            }
        };
        self.scopes[scope.index()].definitions.insert(name, Binding::Read(id));
        Ok(id)
    }

    /// Bounds a pattern's depth and size. Later walks may then recurse, and write shared parts out.
    fn check_size(&self, pattern: PatternId) -> Result<(), LimitError> {
        let what = "this content model, with its references written out,";
        self.context.check(Limit::Nesting, self.patterns.depth(pattern), what)?;
        self.context.check(Limit::States, self.patterns.size(pattern), what)
    }
}
