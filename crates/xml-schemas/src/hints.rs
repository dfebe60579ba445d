//! The schemas that a document names in `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`.

use std::io::Read;

use tree_core::xml::{self, Event, Reader, StartTag};
use tree_core::{Error, IndexMap, InputError};

use crate::files::join;
use crate::names::{XML, XSI};
use crate::values::tokens;
use crate::xsd::Hint;

/// The distinct hints in order, with those for the root's namespace in front. Any element may
/// have one, so all of the document is read. It streams.
pub(crate) fn read_hints<'r>(
    name: &str,
    input: impl Read + 'r,
    options: &xml::Options<'r>,
) -> Result<Vec<Hint>, Error> {
    let mut reader = Reader::new(name, input, options);
    // A later hint for a namespace counts if the earlier ones lead to no file.
    let mut hints = IndexMap::default();
    // The base URIs that open elements set, each with the depth of its element.
    let mut bases: Vec<(usize, String)> = Vec::new();
    let mut depth = 0;
    let mut root_namespace = String::new();
    while let Some(event) = reader.next_event()? {
        match event {
            Event::Start(tag) => {
                depth += 1;
                if depth == 1 {
                    root_namespace = tag.name().namespace().to_owned();
                }
                if let Some(own) = tag.attribute(XML, "base") {
                    let outer = bases.last().map_or(name, |(_, base)| base);
                    bases.push((depth, join(outer, own)));
                }
                for (namespace, location) in locations_on(tag)? {
                    let base = bases.last().map_or(name, |(_, base)| base);
                    let key = (namespace.to_owned(), location.to_owned(), base.to_owned());
                    hints.entry(key).or_insert_with(|| tag.location());
                }
            }
            Event::End(_) => {
                bases.pop_if(|(own_depth, _)| *own_depth == depth);
                depth -= 1;
            }
            _ => {}
        }
    }
    let mut ordered = Vec::new();
    for ((namespace, location, base), place) in hints {
        ordered.push(Hint { namespace, location, base, place });
    }
    // What the root's schema imports goes before the other hints.
    ordered.sort_by_key(|hint| hint.namespace != root_namespace);
    Ok(ordered)
}

/// Each namespace that `tag` has a hint for, with the location.
fn locations_on(tag: StartTag<'_>) -> Result<Vec<(&str, &str)>, InputError> {
    let mut locations = Vec::new();
    let mut words = tokens(tag.attribute(XSI, "schemaLocation").unwrap_or_default());
    while let Some(namespace) = words.next() {
        let Some(location) = words.next() else {
            let message = format!("`xsi:schemaLocation` has no location for `{namespace}`");
            let help = "it holds pairs of a namespace and a location";
            return Err(InputError::new(message).with_help(help).at(tag.location()));
        };
        locations.push((namespace, location));
    }
    if let Some(location) = tag.attribute(XSI, "noNamespaceSchemaLocation") {
        locations.push(("", location.trim()));
    }
    Ok(locations)
}
