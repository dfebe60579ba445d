//! The slips in patterns that the reader of patterns forgives (XSD, part 2, appendix F).
//!
//! That reader finds all other faults. It lets pass a brace or a hyphen that lacks its `\`, an escape of
//! any punctuation, and a `+` in a count. One scan without a stack finds those.

/// The characters that may follow a `\` to stand for themselves.
const ESCAPABLE: &str = r"\|.?*+(){}-[]^";

/// What the scan has just passed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Previous {
    /// Outside a class: something that a quantifier may follow.
    Atom,
    /// Outside a class: anything else.
    Operator,
    /// The `[` or `[^` of a class.
    ClassStart,
    /// In a class: a character that can start a range.
    Character,
    /// In a class: the hyphen of a range.
    RangeHyphen,
    /// In a class: a whole range, or an escape such as `\d`.
    Set,
}

/// The first of those slips in `pattern`.
pub(crate) fn check(pattern: &str, is_1_1: bool) -> Result<(), String> {
    let mut rest = pattern;
    let mut previous = Previous::Operator;
    // More than one class is open only in a subtraction.
    let mut open_classes = 0_usize;
    while let Some(character) = take(&mut rest) {
        let after_single = match previous {
            _ if open_classes == 0 => Previous::Atom,
            Previous::RangeHyphen => Previous::Set,
            _ => Previous::Character,
        };
        previous = match (character, open_classes) {
            ('\\', 0) => escape(&mut rest).map(|_| Previous::Atom)?,
            ('\\', _) if escape(&mut rest)? == Escape::Class => Previous::Set,
            ('[', _) => {
                open_classes += 1;
                rest = rest.strip_prefix('^').unwrap_or(rest);
                Previous::ClassStart
            }
            (']', 1..) => {
                open_classes -= 1;
                Previous::Atom
            }
            ('{', 0) if previous == Previous::Atom => {
                count(&mut rest)?;
                Previous::Operator
            }
            ('{' | '}', 0) => return Err(format!("`{character}` needs a `\\` here")),
            ('(' | '|' | '?' | '*' | '+', 0) => Previous::Operator,
            ('-', 1..) => hyphen(previous, rest, is_1_1)?,
            _ => after_single,
        };
    }
    Ok(())
}

fn take(rest: &mut &str) -> Option<char> {
    let character = rest.chars().next()?;
    *rest = &rest[character.len_utf8()..];
    Some(character)
}

/// What an escape stands for.
#[derive(PartialEq, Eq)]
enum Escape {
    Character,
    Class,
}

/// Passes an escape after its `\`.
fn escape(rest: &mut &str) -> Result<Escape, String> {
    match take(rest) {
        Some('p' | 'P') => {
            *rest = rest.split_once('}').map_or("", |(_, after)| after);
            Ok(Escape::Class)
        }
        Some(sign) if sign.is_ascii_punctuation() && !ESCAPABLE.contains(sign) => {
            Err(format!("`\\{sign}` is no escape: write `{sign}`"))
        }
        Some('n' | 'r' | 't') => Ok(Escape::Character),
        Some(letter) if letter.is_ascii_alphabetic() => Ok(Escape::Class),
        _ => Ok(Escape::Character),
    }
}

/// Passes a quantifier after its `{`.
fn count(rest: &mut &str) -> Result<(), String> {
    let (inside, after) = rest.split_once('}').unwrap_or((rest, ""));
    if inside.contains('+') {
        return Err(format!("`{{{inside}}}` is not a range of counts"));
    }
    *rest = after;
    Ok(())
}

/// What a hyphen in a class is. XSD 1.0 lets it stand for itself only at either end of the class, and
/// XSD 1.1 wherever it makes no range.
fn hyphen(previous: Previous, rest: &str, is_1_1: bool) -> Result<Previous, String> {
    let ends_class = |text: &str| text.starts_with(']') || text.starts_with("-[");
    let starts_range =
        rest.strip_prefix('-').is_some_and(|after| !ends_class(after)) && !ends_class(rest);
    match previous {
        Previous::RangeHyphen => Err("a range cannot end in `-` without a `\\`".into()),
        _ if rest.starts_with('[') || ends_class(rest) => Ok(Previous::Set),
        Previous::Character => Ok(Previous::RangeHyphen),
        _ if starts_range => Err("a range cannot start with `-` without a `\\`".into()),
        Previous::ClassStart => Ok(Previous::Set),
        _ if is_1_1 => Ok(Previous::Set),
        _ => Err("a `-` in the middle of a class needs a `\\`".into()),
    }
}
