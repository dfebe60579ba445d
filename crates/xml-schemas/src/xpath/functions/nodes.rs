//! Functions on nodes and QNames (Functions and Operators, 2, 11 and 14).

use tree_core::IndexSet;
use tree_core::xml::is_ncname;

use super::call::{Call, Function, Special};
use crate::names::{XML, expand, split};
use crate::values::Namespaces;
use crate::xpath::atomic::{Atomic, Datum, Type};
use crate::xpath::cast;
use crate::xpath::item::{Failure, Item, Outcome, boolean, defined, sequence_of, single};
use crate::xpath::tree::{Annotation, Axis, Kind, Node, NodeId};

pub(super) const TABLE: &[Function] = &[
    Function::new("node-name", 1, |call| sequence_of(node_name(call)?)),
    Function::new("name", 0, |call| {
        single(Atomic::string(node_name(call)?.map(|name| name.to_string()).unwrap_or_default()))
    })
    .last(Special::ContextItem),
    Function::new("local-name", 0, |call| single(Atomic::string(split(&expanded_name(call)?).1)))
        .last(Special::ContextItem),
    Function::new("namespace-uri", 0, |call| single(uri(split(&expanded_name(call)?).0)))
        .last(Special::ContextItem),
    Function::new("root", 0, |call| {
        Ok(Vec::from_iter(call.node(0)?.map(|_| Item::Node(call.environment.view.root))))
    })
    .last(Special::ContextItem),
    Function::new("base-uri", 0, |call| {
        sequence_of(call.node(0)?.map(|_| uri(&call.environment.view.tree.base_uri)))
    })
    .last(Special::ContextItem),
    // A test sees no document.
    Function::new("document-uri", 1, |_| Ok(Vec::new())),
    Function::new("collection", 0, |call| defined((!call.has(0)).then(Vec::new))).optional(1),
    Function::new("doc-available", 1, |_| boolean(false)),
    Function::new("nilled", 1, nilled),
    Function::new("lang", 1, lang).last(Special::ContextItem),
    Function::new("in-scope-prefixes", 1, in_scope_prefixes),
    Function::new("namespace-uri-for-prefix", 2, |call| {
        sequence_of(namespace_of(&call.string(0)?, element(call, 1)?).map(uri))
    }),
    Function::new("resolve-QName", 2, resolve_qname),
    Function::new("QName", 2, qname),
    Function::new("namespace-uri-from-QName", 1, |call| part(call, |[own, ..]| Some(uri(own)))),
    Function::new("prefix-from-QName", 1, |call| {
        part(call, |[_, prefix, _]| (!prefix.is_empty()).then(|| Atomic::string(prefix)))
    }),
    Function::new("local-name-from-QName", 1, |call| {
        part(call, |[.., local]| Some(Atomic::string(local)))
    }),
];

fn uri(text: &str) -> Atomic {
    Atomic::text(Type::URI, text)
}

/// Empty if the first argument is empty or a text.
fn expanded_name(call: &Call<'_>) -> Outcome<String> {
    Ok(call.node(0)?.map(|id| call.environment.view.node(id).name.clone()).unwrap_or_default())
}

fn node_name(call: &Call<'_>) -> Outcome<Option<Atomic>> {
    let node = call.node(0)?.map(|id| call.environment.view.node(id));
    Ok(node.filter(|node| node.kind != Kind::Text).map(|node| {
        let (uri, local) = split(&node.name);
        Atomic::qname(uri, &node.prefix, local)
    }))
}

fn element<'c>(call: &Call<'c>, index: usize) -> Outcome<&'c Node> {
    let node = call.environment.view.node(defined(call.node(index)?)?);
    defined((node.kind == Kind::Element).then_some(node))
}

fn nilled(call: &Call<'_>) -> Outcome {
    let view = call.environment.view;
    let element = call.node(0)?.filter(|&node| view.node(node).kind == Kind::Element);
    sequence_of(
        element.map(|node| Atomic::boolean(matches!(view.annotation(node), Annotation::Nil(_)))),
    )
}

fn lang(call: &Call<'_>) -> Outcome {
    let view = call.environment.view;
    let name = expand(XML, "lang");
    let language_of = |node: NodeId| {
        view.along(Axis::Attribute, node).find(|&attribute| view.node(attribute).name == name)
    };
    let asked = call.string(0)?.to_lowercase();
    let mut lineage = view.along(Axis::AncestorOrSelf, defined(call.node(1)?)?);
    let Some(attribute) = lineage.find_map(language_of) else { return boolean(false) };
    let language = view.string_value(attribute).to_lowercase();
    boolean(
        language.strip_prefix(&asked).is_some_and(|rest| rest.is_empty() || rest.starts_with('-')),
    )
}

fn namespace_of<'n>(prefix: &str, element: &'n Node) -> Option<&'n str> {
    if prefix == "xml" {
        Some(XML)
    } else {
        element.scope.uri(prefix).filter(|uri| !uri.is_empty())
    }
}

fn in_scope_prefixes(call: &Call<'_>) -> Outcome {
    let element = element(call, 0)?;
    let mut prefixes = IndexSet::from_iter(["xml"]);
    prefixes.extend(element.scope.iter().map(|(prefix, _)| prefix.as_str()));
    prefixes.retain(|prefix| namespace_of(prefix, element).is_some());
    sequence_of(prefixes.into_iter().map(Atomic::string))
}

fn resolve_qname(call: &Call<'_>) -> Outcome {
    let Some(text) = call.optional_string(0)? else { return Ok(Vec::new()) };
    single(defined(cast::parse(Type::QNAME, &text, &*element(call, 1)?.scope))?)
}

fn qname(call: &Call<'_>) -> Outcome {
    let uri = call.string(0)?;
    let text = call.string(1)?;
    match text.split_once(':') {
        None if is_ncname(&text) => single(Atomic::qname(&uri, "", &text)),
        Some((prefix, local)) if is_ncname(prefix) && is_ncname(local) && !uri.is_empty() => {
            single(Atomic::qname(&uri, prefix, local))
        }
        _ => Err(Failure::Dynamic),
    }
}

/// What `select` makes of the namespace, the prefix and the local part of a QName.
fn part(call: &Call<'_>, select: fn([&str; 3]) -> Option<Atomic>) -> Outcome {
    match call.value(0, Type::QNAME)?.map(|value| value.datum) {
        None => Ok(Vec::new()),
        Some(Datum::QName { uri, prefix, local }) => sequence_of(select([&uri, &prefix, &local])),
        Some(_) => Err(Failure::Dynamic),
    }
}
