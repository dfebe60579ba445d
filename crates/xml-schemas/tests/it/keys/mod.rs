//! Keys, IDs and references.

mod brute;
mod constraints;
mod ids;
mod structure;

use super::*;

/// An empty element with these attributes.
fn element(name: &str, attributes: &str) -> String {
    format!("<xs:element name='{name}'><xs:complexType>{attributes}</xs:complexType></xs:element>")
}

/// An attribute whose type restricts `base` by `facets`. `usage` has the rest of its start tag.
fn attribute(name: &str, usage: &str, base: &str, facets: &str) -> String {
    format!(
        "<xs:attribute name='{name}' {usage}>
           <xs:simpleType><xs:restriction base='{base}'>{facets}</xs:restriction></xs:simpleType>
         </xs:attribute>"
    )
}

fn required(name: &str, base: &str, facets: &str) -> String {
    attribute(name, "use='required'", base, facets)
}

fn pattern(text: &str) -> String {
    format!("<xs:pattern value='{text}'/>")
}

/// `head` is the category and the attributes, as in `keyref name='R' refer='K'`.
fn constraint(head: &str, selector: &str, fields: &[&str]) -> String {
    let category = head.split(' ').next().unwrap();
    let fields: String =
        fields.iter().map(|field| format!("<xs:field xpath='{field}'/>")).collect();
    format!("<xs:{head}><xs:selector xpath='{selector}'/>{fields}</xs:{category}>")
}

/// A root with any number of the `elements`, in any order.
fn bag(elements: &str, constraints: &str, globals: &str) -> Schema {
    xsd(&format!(
        "<xs:element name='r'><xs:complexType>
           <xs:choice minOccurs='0' maxOccurs='unbounded'>{elements}</xs:choice>
         </xs:complexType>{constraints}</xs:element>{globals}"
    ))
}

/// The valid document on a root with children of these names, or what is in the way.
#[track_caller]
fn write_children(schema: &Schema, children: &[(&str, usize)]) -> Result<String, String> {
    let writer = writer(schema);
    let ty = |name: &str| writer.edtd().type_named(name).unwrap();
    let mut builder = tree_core::ForestBuilder::new();
    builder.open(ty("r"));
    for &(name, count) in children {
        for _ in 0..count {
            builder.leaf(ty(name));
        }
    }
    let tree = builder.finish();
    let mut document = String::new();
    let written = writer.write(&tree, &mut ChaCha8Rng::seed_from_u64(3), &mut document);
    written.map_err(|unmet| unmet.to_string())?;
    assert_eq!(violations(schema, &document), [], "{document}");
    assert!(writer.rules().iter().all(|rule| rule.first_breach(&tree).is_none()));
    Ok(document)
}
