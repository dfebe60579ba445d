//! The first start tag of a file that the XML reader cannot read that far.

const QUOTES: [char; 2] = ['"', '\''];

pub(super) struct RootTag<'a> {
    /// All that comes before the tag.
    prolog: &'a str,
    prefix: Option<&'a str>,
    pub(super) local: &'a str,
    /// The rest of the tag, which may be broken.
    attributes: &'a str,
}

impl<'a> RootTag<'a> {
    /// `None` if anything but comments, instructions and declarations comes first. Linear time.
    pub(super) fn find(text: &'a str) -> Option<Self> {
        let mut rest = text.trim_start();
        loop {
            if let Some(comment) = rest.strip_prefix("<!--") {
                rest = comment.split_once("-->")?.1;
            } else if let Some(instruction) = rest.strip_prefix("<?") {
                rest = instruction.split_once("?>")?.1;
            } else if let Some(declaration) = rest.strip_prefix("<!") {
                // The declarations of an internal subset are then skipped one by one.
                rest = &declaration[find_unquoted(declaration, &['>', '['])? + 1..];
            } else if let Some(reference) = rest.strip_prefix('%') {
                rest = reference.split_once(';')?.1;
            } else if let Some(end_of_subset) = rest.strip_prefix(']') {
                rest = end_of_subset.trim_start().strip_prefix('>')?;
            } else {
                break;
            }
            rest = rest.trim_start();
        }
        let prolog = &text[..text.len() - rest.len()];
        let tag = rest.strip_prefix('<')?;
        let tag = &tag[..find_unquoted(tag, &['>', '<']).unwrap_or(tag.len())];
        let (name, attributes) = tag.split_once(char::is_whitespace)?;
        let (prefix, local) = match name.split_once(':') {
            Some((prefix, local)) => (Some(prefix), local),
            None => (None, name),
        };
        Some(Self { prolog, prefix, local, attributes })
    }

    /// Whether the tag binds its own prefix to `namespace`.
    pub(super) fn is_in(&self, namespace: &str) -> bool {
        let declaration = match self.prefix {
            Some(prefix) => format!("xmlns:{prefix}"),
            None => "xmlns".to_owned(),
        };
        let Some(value) = self.value_of(&declaration) else { return false };
        // An entity of the internal subset may stand for the namespace.
        let is_entity = value.starts_with('&') && value.ends_with(';');
        value == namespace || is_entity && self.prolog.split(QUOTES).any(|part| part == namespace)
    }

    fn value_of(&self, attribute: &str) -> Option<&'a str> {
        let mut rest = self.attributes;
        loop {
            let start = rest.find(QUOTES)?;
            let quote = &rest[start..=start];
            let (value, after) = rest[start + 1..].split_once(quote)?;
            let before = rest[..start].trim_end().trim_end_matches('=');
            if before.split_whitespace().next_back() == Some(attribute) {
                return Some(value);
            }
            rest = after;
        }
    }
}

/// The place of the first of the `marks` that is not between quotes.
fn find_unquoted(text: &str, marks: &[char]) -> Option<usize> {
    let mut open_quote = None;
    for (at, character) in text.char_indices() {
        match open_quote {
            Some(quote) if quote == character => open_quote = None,
            None if QUOTES.contains(&character) => open_quote = Some(character),
            None if marks.contains(&character) => return Some(at),
            _ => {}
        }
    }
    None
}
