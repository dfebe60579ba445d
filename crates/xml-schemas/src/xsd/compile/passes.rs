//! The order in which a schema is compiled.

use tree_core::Error;

use super::compiler::Compiler;
use super::globals::Globals;
use crate::format::Loader;
use crate::version::XsdVersion;
use crate::xsd::components::Components;
use crate::xsd::sources::Sources;
use crate::xsd::symbol_table::Space;

/// The components of the schema in `sources`. Faults that leave its meaning clear become warnings.
pub(in crate::xsd) fn compile(
    sources: &Sources,
    loader: &mut Loader<'_>,
) -> Result<Components, Error> {
    let top_level = sources.top_level(loader.context)?;
    let globals = Globals::new(sources, &top_level, &mut loader.warnings)?;
    let mut compiler = Compiler::new(&globals, loader.context);
    compiler.ignores_assertions = loader.ignores_assertions;
    compiler.out.version = sources.version();
    compiler.add_built_in_types();
    if sources.version() == XsdVersion::V1_1 {
        compiler.list_notations(&top_level.nodes)?;
    }
    add_globals(&mut compiler, sources)?;
    compiler.complete_all_types()?;

    // Each of these looks at other components than its own, so all must be there.
    compiler.read_element_presets()?;
    compiler.link_keyrefs()?;
    compiler.link_constraint_references()?;
    compiler.expand_substitution_groups(&mut loader.warnings)?;
    if sources.version() == XsdVersion::V1_1 {
        compiler.complete_wildcards()?;
    }
    loader.warnings.extend(compiler.warning_of_ignored_assertions());
    Ok(compiler.finish())
}

/// Compiles each global component, also one that nothing uses, so that its errors are found.
fn add_globals<'s>(compiler: &mut Compiler<'s>, sources: &'s Sources) -> Result<(), Error> {
    for schema in sources.included_roots() {
        compiler.default_attribute_group(schema)?;
    }
    let globals = compiler.globals;
    for (space, name, node) in globals.all() {
        match space {
            Space::Type => {
                let definition = compiler.reserve_type(node);
                compiler.out.global_definitions.insert(name.into(), definition);
            }
            Space::Element => {
                let element = compiler.element(node)?;
                compiler.out.global_elements.insert(name.into(), element);
                if sources.is_from_second_import(node) {
                    compiler.out.second_imports.insert(element);
                }
            }
            Space::Attribute => {
                compiler.global_attribute(name, node)?;
            }
            Space::Group => {
                compiler.model_group(node)?;
            }
            Space::AttributeGroup => {
                compiler.attribute_group(node)?;
            }
            Space::Notation | Space::Constraint => {}
        }
    }
    Ok(())
}
