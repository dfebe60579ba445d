//! Comments, and how they are told from the symbol `#`.

/// How each kind of comment starts and ends.
const COMMENTS: [(&str, &str); 2] = [("#", "\n"), ("(* ", "*)")];

/// Where in a file `#` can be a symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum HashSymbol {
    Nowhere,
    /// Within `Ops`.
    InDeclaration,
    /// Within the rules, if `Ops` has it.
    InDeclaredRule,
    /// Within the rules, if `Ops` is empty and so allows any symbol.
    InUndeclaredRule,
}

/// The length of the comment that `text` starts with, if it does.
pub(super) fn comment_length(text: &str, hash: HashSymbol) -> Option<usize> {
    let (_, end) = COMMENTS.iter().find(|(start, _)| text.starts_with(start))?;
    let length = text.find(end).map_or(text.len(), |at| at + end.len());
    if starts_with_symbol(&text[..length], hash) {
        return None;
    }
    Some(length)
}

/// The name in the first word of `line`, if that word has the form `name:arity`.
pub(super) fn declared_name(line: &str) -> Option<&str> {
    let (name, arity) = line.split_whitespace().next()?.rsplit_once(':')?;
    let is_number = !arity.is_empty() && arity.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then_some(name)
}

fn starts_with_symbol(line: &str, hash: HashSymbol) -> bool {
    match hash {
        HashSymbol::Nowhere => false,
        HashSymbol::InDeclaration => declared_name(line) == Some("#"),
        HashSymbol::InDeclaredRule => after_arrow(line).is_some(),
        HashSymbol::InUndeclaredRule => after_arrow(line).is_some_and(is_end_of_rule),
    }
}

/// The rest of a line that starts with `# ->` or `#(…) ->`.
fn after_arrow(line: &str) -> Option<&str> {
    let mut rest = line.strip_prefix('#')?.trim_start();
    if rest.starts_with('(') {
        let arrow = rest.find("->")?;
        if !rest[..arrow].trim_end().ends_with(')') {
            return None;
        }
        rest = &rest[arrow..];
    }
    rest.strip_prefix("->")
}

/// Whether `text` is one state before any comment, or goes on with a further rule. Prose is neither.
fn is_end_of_rule(text: &str) -> bool {
    let words = text.split_whitespace().take_while(|word| !word.starts_with('#') && *word != "(*");
    words.count() == 1 || text.contains("->")
}
