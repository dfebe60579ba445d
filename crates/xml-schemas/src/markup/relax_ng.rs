//! The root and the datatypes of a RELAX NG file in the XML syntax.

use super::datatypes::{Listed, base_name, bounds, listed};
use super::writer::Markup;
use crate::names::{RELAX_NG, XSD_DATATYPES};
use crate::values::{SimpleType, Variety};

/// A file with an open `grammar`, whose datatypes are those of XSD.
pub(crate) fn open_grammar() -> Markup {
    let mut out = Markup::default();
    out.open("grammar", &[("xmlns", RELAX_NG), ("datatypeLibrary", XSD_DATATYPES)]);
    out
}

/// Writes an enumerated or atomic type, or a built-in list. `except` may add to a `data` element.
pub(crate) fn datatype(simple: &SimpleType, out: &mut Markup, except: impl FnOnce(&mut Markup)) {
    if let Some(values) = listed(simple) {
        return enumeration(&values, base_name(simple), out);
    }
    let name = match &simple.variety {
        Variety::List(item) => match base_name(item).unwrap_or("NMTOKEN") {
            "ENTITY" => "ENTITIES".to_owned(),
            item => format!("{item}S"),
        },
        _ => base_name(simple).unwrap_or("string").to_owned(),
    };
    out.open("data", &[("type", &name)]);
    for bound in bounds(simple) {
        out.text("param", &[("name", bound.name)], &bound.value);
    }
    for pattern in &simple.facets.patterns {
        out.text("param", &[("name", "pattern")], &with_escaped_hyphens(pattern.source()));
    }
    except(out);
    out.close();
}

/// Writes the choice of `values`, which are of the built-in type `base`.
fn enumeration(values: &[Listed], base: Option<&str>, out: &mut Markup) {
    if values.is_empty() {
        return out.leaf("notAllowed", &[]);
    }
    let is_choice = values.len() > 1;
    if is_choice {
        out.open("choice", &[]);
    }
    for value in values {
        let mut attributes = Vec::new();
        // A `value` without a type is a token.
        if let Some(base) = base
            && base != "token"
        {
            attributes.push(("type", base));
        }
        attributes.extend(value.declaration("ns"));
        out.text("value", &attributes, &value.text);
    }
    if is_choice {
        out.close();
    }
}

/// jing takes no bare `-` at either end of a character class, though XSD does.
fn with_escaped_hyphens(pattern: &str) -> String {
    let mut escaped = String::new();
    let mut characters = pattern.chars().peekable();
    let mut is_class_start = false;
    while let Some(character) = characters.next() {
        if character == '-' && (is_class_start || characters.peek() == Some(&']')) {
            escaped.push('\\');
        }
        escaped.push(character);
        // An escaped character has no meaning here, and a class starts only after its `^`.
        match character {
            '\\' => escaped.extend(characters.next()),
            '[' => escaped.extend(characters.next_if_eq(&'^')),
            _ => {}
        }
        is_class_start = character == '[';
    }
    escaped
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_hyphens_at_the_ends_of_a_class_are_escaped() {
        let escaped = super::with_escaped_hyphens(r"[-+a-z]-[^-a][a-z-[b-]]\[-[a\-]");
        assert_eq!(escaped, r"[\-+a-z]-[^\-a][a-z-[b\-]]\[-[a\-]");
    }
}
