//! The properties that one element of a schema file states by its attributes alone.

use tree_core::InputError;

use crate::shape::Preset;
use crate::values::{SimpleType, tokens};
use crate::xsd::components::Methods;
use crate::xsd::sources::Node;

/// How often a particle may occur.
#[derive(Clone, Copy)]
pub(super) struct Occurrences {
    pub(super) min: u32,
    /// `None` for no bound.
    pub(super) max: Option<u32>,
}

impl Occurrences {
    /// Reads `minOccurs` and `maxOccurs`.
    pub(super) fn of(node: Node<'_>) -> Result<Self, InputError> {
        let min = count(node, "minOccurs")?.unwrap_or(u32::MAX);
        // No document reaches an upper bound beyond 32 bits, so that is as good as none.
        let max = match node.get("maxOccurs") {
            Some("unbounded") => None,
            _ => count(node, "maxOccurs")?,
        };
        match max {
            // Schemas write `maxOccurs="0"` and leave `minOccurs` at its default of 1.
            Some(0) => Ok(Self { min: 0, max }),
            Some(max) if max < min => Err(node.error("`minOccurs` is greater than `maxOccurs`")),
            _ => Ok(Self { min, max }),
        }
    }

    pub(super) fn is_never(self) -> bool {
        self.max == Some(0)
    }
}

/// The number in `attribute`, which is 1 by default. `None` if it has more than 32 bits.
fn count(node: Node<'_>, attribute: &str) -> Result<Option<u32>, InputError> {
    let text = node.get(attribute).unwrap_or("1");
    // Zero alone may have a minus sign.
    let is_zero = |digits: &&str| digits.bytes().all(|byte| byte == b'0');
    let digits = text.strip_prefix('+').or(text.strip_prefix('-').filter(is_zero)).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(node.error(format!("found `{text}` in `{attribute}`, expected a count")));
    }
    Ok(digits.parse().ok())
}

/// The set in `block` or `final`, or else in the file's `blockDefault` or `finalDefault`.
pub(super) fn methods(node: Node<'_>, attribute: &str) -> Result<Methods, InputError> {
    let text = node.get(attribute).or_else(|| node.schema().get(&format!("{attribute}Default")));
    let mut methods = Methods::NONE;
    for keyword in tokens(text.unwrap_or_default()) {
        let Some(named) = Methods::named(keyword) else {
            return Err(node.error(format!("`{keyword}` has no meaning in `{attribute}`")));
        };
        methods = methods.with(named);
    }
    Ok(methods)
}

/// The `default` or `fixed` value of a declaration, which must be one of `simple`.
pub(super) fn preset(node: Node<'_>, simple: &SimpleType) -> Result<Option<Preset>, InputError> {
    // Not `Node::get`, since it is for the type to say whether white space counts.
    let default = node.element.attribute("default");
    let fixed = node.element.attribute("fixed");
    if default.is_some() && fixed.is_some() {
        return Err(node.error("this has both `default` and `fixed`"));
    }
    let Some(text) = default.or(fixed) else { return Ok(None) };
    let value = simple
        .parse(text, &node)
        .map_err(|cause| node.error(format!("bad preset value `{text}`: {cause}")))?;
    let text = simple.white_space.apply(text).into();
    Ok(Some(Preset { text, value, is_fixed: fixed.is_some() }))
}
