//! Decides what XSD makes of each element type: its content model, and the file that defines it.

use edtd::{Content, TypeId};
use tree_core::automata::Regex;
use tree_core::{ErrorKind, HashMap, IndexMap, IndexSet, Limit, LimitError};

use super::all_groups::{all_group_of, has_only_all_groups};
use super::wildcards::has_interleave;
use crate::export::error::ExportError;
use crate::export::model::Model;
use crate::names::{XSD, XSI, split};
use crate::values::Role;

/// An all-group of several namespaces is spelt out as its orders up to this many members. That is
/// exact, but grows with the factorial.
const MAX_SPELT_OUT_MEMBERS: usize = 4;

/// How many files an XSD may have.
#[derive(Clone, Copy, Debug)]
pub(in crate::export) enum Layout<'a> {
    /// One, which allows attributes of other namespaces without a check.
    OneFile,
    /// One for each namespace. `main` is the name of the first.
    Files { main: &'a str },
}

impl<'a> Layout<'a> {
    pub(in crate::export) fn main_name(self) -> &'a str {
        match self {
            // No file that imports it is handed out.
            Self::OneFile => "main.xsd",
            Self::Files { main } => main,
        }
    }
}

/// The complex type of one element type.
pub(super) struct ComplexType<'a> {
    /// The namespace of its file.
    pub(super) namespace: &'a str,
    pub(super) children: Regex<TypeId>,
}

/// All that is decided before the first file is written.
pub(super) struct Plan<'a> {
    /// Those that get a file, the main file's first.
    pub(super) namespaces: IndexSet<&'a str>,
    /// The global elements by name: the roots, and then members of all-groups.
    pub(super) globals: IndexMap<&'a str, TypeId>,
    pub(super) types: IndexMap<TypeId, ComplexType<'a>>,
}

/// The namespaces that get a file, the main file's first. An element that is neither in a namespace
/// nor a root can be declared in any file.
pub(in crate::export) fn namespaces<'a>(
    model: &'a Model<'_>,
    layout: Layout<'_>,
) -> IndexSet<&'a str> {
    let mut namespaces = IndexSet::from_iter([model.main_namespace()]);
    for root in &model.roots {
        namespaces.insert(split(&model.types[root].name).0);
    }
    for (_, element) in model.elements() {
        let mut used = vec![split(&element.name).0];
        if matches!(layout, Layout::Files { .. }) {
            let attributes = element.shape.attributes.iter();
            used.extend(attributes.map(|own| split(&own.name).0).filter(|&uri| uri != XSI));
        }
        namespaces.extend(used.into_iter().filter(|uri| !uri.is_empty()));
    }
    namespaces
}

impl<'a> Plan<'a> {
    pub(super) fn new(model: &'a Model<'_>, layout: Layout<'_>) -> Result<Self, ExportError> {
        let namespaces = namespaces(model, layout);
        if let Some(uri) = namespaces.iter().skip(1).find(|uri| [XSD, XSI].contains(uri)) {
            return Err(ExportError::Inexpressible(format!(
                "the schema declares names in `{uri}`, which validators keep for themselves"
            )));
        }
        check_single_type(model, &model.roots, "the root")?;
        let globals = model.roots.iter().map(|&root| (model.types[&root].name.as_str(), root));
        let mut plan = Self { namespaces, globals: globals.collect(), types: IndexMap::default() };
        for (ty, _) in model.elements() {
            let complex_type = plan.complex_type(model, ty)?;
            plan.types.insert(ty, complex_type);
        }
        Ok(plan)
    }

    fn complex_type(
        &mut self,
        model: &'a Model<'_>,
        ty: TypeId,
    ) -> Result<ComplexType<'a>, ExportError> {
        let element = &model.types[&ty];
        let name = &element.name;
        let attributes = element.shape.attributes.iter();
        if attributes.filter(|own| own.simple.role() == Some(Role::Id)).count() > 1 {
            return Err(ExportError::Inexpressible(format!("`{name}` has two ID attributes")));
        }
        let mut child_types = element.content.types();
        let has_wildcard = child_types.iter().any(|child| model.wildcards.contains(child));
        child_types.retain(|child| !model.wildcards.contains(child));
        check_single_type(model, &child_types, &format!("a child of `{name}`"))?;

        let mut namespace = model.home_namespace(ty);
        let children = match direct_expression(model, ty)? {
            Some(regex) if !has_interleave(&regex) => regex,
            Some(all_group) if !has_wildcard => {
                match self.place_all_group(model, &child_types, namespace) {
                    Some(home) => {
                        namespace = home;
                        all_group
                    }
                    None => from_minimal_automaton(model, ty)?,
                }
            }
            _ => from_minimal_automaton(model, ty)?,
        };
        model.context.check(
            Limit::Nesting,
            children.depth() as u64,
            format_args!("writing the content of `{name}`"),
        )?;
        Ok(ComplexType { namespace, children })
    }

    /// The namespace whose file can hold an all-group of these members, or `None` if the group must be
    /// spelt out. An all-group cannot refer to a named group, so a member from another file must be global.
    fn place_all_group(
        &mut self,
        model: &'a Model<'_>,
        members: &[TypeId],
        preferred: &'a str,
    ) -> Option<&'a str> {
        let name_of = |ty: &TypeId| model.types[ty].name.as_str();
        let namespaces = members.iter().map(|ty| split(name_of(ty)).0);
        let namespaces: IndexSet<_> = namespaces.filter(|uri| !uri.is_empty()).collect();
        if namespaces.len() <= 1 {
            return Some(namespaces.first().copied().unwrap_or(preferred));
        }
        let home = if namespaces.contains(preferred) { preferred } else { namespaces[0] };
        let mut new_globals = Vec::new();
        for ty in members.iter().filter(|ty| !["", home].contains(&split(name_of(ty)).0)) {
            match self.globals.get(name_of(ty)) {
                None => new_globals.push((name_of(ty), *ty)),
                Some(global) if global == ty => {}
                Some(_) => return None,
            }
        }
        if !new_globals.is_empty() && members.len() <= MAX_SPELT_OUT_MEMBERS {
            return None;
        }
        self.globals.extend(new_globals);
        Some(home)
    }
}

/// Checks that no two of the `types`, which can stand in one `place`, have the same name.
fn check_single_type(model: &Model<'_>, types: &[TypeId], place: &str) -> Result<(), ExportError> {
    let mut seen = HashMap::default();
    for element in types.iter().map(|ty| &model.types[ty]) {
        if let Some(other) = seen.insert(&element.name, &element.id) {
            return Err(ExportError::Inexpressible(format!(
                "the schema is not single-type: as {place}, `{}` has the types `{other}` and `{}`",
                element.name, element.id
            )));
        }
    }
    Ok(())
}

/// The content of `ty` as it is written if XSD allows that, or else as the all-group that it is.
fn direct_expression(model: &Model<'_>, ty: TypeId) -> Result<Option<Regex<TypeId>>, ExportError> {
    let content = &model.types[&ty].content;
    let Content::Regex(regex) = content else { return Ok(None) };
    if regex.conflict().is_none() && has_only_all_groups(regex, model.xsd_version) {
        return Ok(Some(regex.clone()));
    }
    if !has_interleave(regex) {
        return Ok(None);
    }
    let automaton = content.to_dfa(model.context).map_err(|error| explained(&error, model, ty))?;
    Ok(all_group_of(&automaton.minimized()))
}

/// A deterministic expression without interleave for the content of `ty`.
fn from_minimal_automaton(model: &Model<'_>, ty: TypeId) -> Result<Regex<TypeId>, ExportError> {
    let element = &model.types[&ty];
    let context = model.context;
    let automaton = element.content.to_dfa(context);
    let rebuilt = automaton.and_then(|automaton| automaton.to_deterministic_regex(context));
    let rebuilt = rebuilt.map_err(|error| explained(&error, model, ty))?;
    rebuilt.ok_or_else(|| {
        ExportError::Inexpressible(format!(
            "the content of `{}` (type `{}`) has no deterministic expression",
            element.name, element.id
        ))
    })
}

/// A limit that the content of `ty` has met, with what made it grow.
fn explained(error: &LimitError, model: &Model<'_>, ty: TypeId) -> LimitError {
    let element = &model.types[&ty];
    let kind = match &element.content {
        Content::Regex(regex) if has_interleave(regex) => ErrorKind::Interleave,
        Content::Regex(_) => ErrorKind::Ambiguity,
        _ => ErrorKind::Limit,
    };
    let part = if kind == ErrorKind::Interleave {
        "the orders of the interleave in"
    } else {
        "a deterministic expression for the content of"
    };
    let what = format!("spelling out {part} `{}`", element.name);
    LimitError::new(error.limit(), model.context.limit(error.limit()), what).with_kind(kind)
}
