//! The order in which the components are built.

use tree_core::{Context, Error, HashMap, IndexMap};

use super::builder::{Builder, Patterns, TYPES};
use super::components::{Kind, Model, Type, TypeId};
use super::order::by_dependencies;
use super::properties::methods;
use crate::xsd::check::report::Report;
use crate::xsd::check::symbols::{Symbols, names_in};
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

pub(in crate::xsd::check) fn build<'s>(
    symbols: &'s Symbols<'s>,
    patterns: Patterns,
    context: &Context,
    report: &mut Report,
) -> Result<Model<'s>, Error> {
    let model = Model {
        symbols,
        is_1_1: report.is_1_1(),
        types: vec![Type::restricting(TypeId::UNKNOWN)],
        elements: Vec::new(),
        element_ids: HashMap::default(),
        attributes: IndexMap::default(),
        groups: HashMap::default(),
        attribute_groups: HashMap::default(),
    };
    let mut builder = Builder {
        model,
        patterns,
        context,
        report,
        built_in_types: HashMap::default(),
        type_ids: HashMap::default(),
    };
    builder.add_any_type();
    builder.add_built_in_simple_types();

    // Declarations need only the ids of their types. That is how a type can hold its own elements.
    let type_nodes = builder.nodes_of(&TYPES);
    for &node in &type_nodes {
        reserve_type(&mut builder, node);
    }
    builder.add_elements();
    builder.add_attributes();
    builder.add_attribute_groups();
    builder.add_named_groups()?;
    complete_types(&mut builder, &type_nodes)?;
    builder.add_substitutes()?;
    Ok(builder.model)
}

fn reserve_type<'s>(builder: &mut Builder<'s, '_>, node: Node<'s>) {
    let mut ty = Type::restricting(TypeId::UNKNOWN);
    ty.node = Some(node);
    if node.is_global() {
        ty.name = node.get("name");
        ty.finals = methods(node, "final");
    }
    if node.kind() == "complexType" {
        ty.block = methods(node, "block");
    }
    let id = builder.add_type(ty);
    builder.type_ids.insert(node.key(), id);
}

fn complete_types<'s>(builder: &mut Builder<'s, '_>, nodes: &[Node<'s>]) -> Result<(), Error> {
    let symbols = builder.model.symbols;
    let order = by_dependencies(nodes, |node| ingredients(symbols, node));
    for node in order.circular {
        let rule =
            if node.kind() == "simpleType" { "st-props-correct.2" } else { "ct-props-correct.3" };
        builder.report.add(node, rule, "this type is defined in terms of itself");
    }
    // A type whose base is unknown or not yet built stays unknown, so no chain of bases has a cycle.
    for node in order.sorted {
        let id = builder.type_at(node);
        let mut ty = builder.model.ty(id).clone();
        if node.kind() == "simpleType" {
            builder.complete_simple_type(node, &mut ty)?;
        } else {
            builder.complete_complex_type(node, &mut ty)?;
        }
        if id != TypeId::UNKNOWN && !matches!(ty.kind, Kind::Unknown) {
            builder.model.types[id.index()] = ty;
        }
    }
    Ok(())
}

/// The types that the type at `node` is made of: its base, its item type or its members.
fn ingredients<'s>(symbols: &Symbols<'s>, node: Node<'s>) -> Vec<Node<'s>> {
    let holder = node.child(&["simpleContent", "complexContent"]).unwrap_or(node);
    let Some(step) = holder.child(&["restriction", "extension", "list", "union"]) else {
        return Vec::new();
    };
    let mut types: Vec<_> = step.children().filter(|child| child.kind() == "simpleType").collect();
    for attribute in ["base", "itemType", "memberTypes"] {
        for name in names_in(step, attribute) {
            types.extend(symbols.find(Space::Type, &name, step));
        }
    }
    types
}
