//! Reading a pattern with `regex-syntax`, and its errors in the form of this project's.

use regex_syntax::ParserBuilder;
use regex_syntax::ast::{self, ErrorKind};
use regex_syntax::hir::{Class, Hir, HirKind};
use tree_core::{Context, Error, Limit, LimitError, Source, Span};

use super::set::CharSet;

const NOT_REGULAR: &str =
    "the syntax is that of the `regex` crate, which has only regular languages";

/// The pattern that is all of `source`.
pub(crate) fn parse_pattern(source: &Source, context: &Context) -> Result<Hir, Error> {
    parse_part(source, (0..source.text().len()).into(), context)
}

/// The characters of the class such as `[a-z]` that stands at `span`.
pub(crate) fn parse_class(
    source: &Source,
    span: Span,
    context: &Context,
) -> Result<CharSet, Error> {
    Ok(CharSet::union(&leaf_sets(&parse_part(source, span, context)?)))
}

/// What each character of a literal or a class may be. Any other pattern has no characters of its own.
pub(crate) fn leaf_sets(pattern: &Hir) -> Vec<CharSet> {
    match pattern.kind() {
        HirKind::Literal(literal) => {
            let text = String::from_utf8_lossy(&literal.0);
            text.chars().map(|letter| CharSet::of([letter])).collect()
        }
        HirKind::Class(Class::Unicode(class)) => vec![class.into()],
        HirKind::Class(Class::Bytes(class)) => {
            let bytes = class.iter().map(|range| range.start().into()..=range.end().into());
            vec![CharSet::new(bytes).intersection(&CharSet::ascii())]
        }
        _ => Vec::new(),
    }
}

fn parse_part(source: &Source, span: Span, context: &Context) -> Result<Hir, Error> {
    let nesting = context.limit(Limit::Nesting);
    // Without `utf8`, `(?-u).` is a class of bytes and no error. Its ASCII part is taken.
    let mut parser =
        ParserBuilder::new().nest_limit(nesting.try_into().unwrap_or(u32::MAX)).utf8(false).build();
    let text = &source.text()[span.start..span.end];
    let within = |part: &ast::Span| span.start + part.start.offset..span.start + part.end.offset;
    let error = match parser.parse(text) {
        Ok(pattern) if has_stray_byte(&pattern) => {
            source.error(span, "the pattern has a byte that is no character")
        }
        Ok(pattern) => return Ok(pattern),
        Err(regex_syntax::Error::Parse(error)) => {
            if let ErrorKind::NestLimitExceeded(_) = error.kind() {
                return Err(LimitError::new(Limit::Nesting, nesting, "this pattern").into());
            }
            let place = within(error.span());
            match unsupported_feature(&error) {
                Some(feature) => {
                    source.error(place, format!("{feature} not supported")).with_help(NOT_REGULAR)
                }
                None => source.error(place, error.kind().to_string()),
            }
        }
        Err(regex_syntax::Error::Translate(error)) => {
            source.error(within(error.span()), error.kind().to_string())
        }
        Err(other) => source.error(span, other.to_string()),
    };
    Err(error.into())
}

/// The feature of other engines that caused `error`, as the start of a sentence.
fn unsupported_feature(error: &ast::Error) -> Option<&'static str> {
    let (before, rest) = error.pattern().split_at_checked(error.span().start.offset)?;
    let opens_group = before.ends_with("(?");
    match error.kind() {
        ErrorKind::UnsupportedBackreference => Some("back-references are"),
        ErrorKind::UnsupportedLookAround => Some("look-around (look-ahead and look-behind) is"),
        ErrorKind::EscapeUnrecognized if rest.starts_with(r"\k") || rest.starts_with(r"\g") => {
            Some("back-references are")
        }
        ErrorKind::FlagUnrecognized if opens_group && rest.starts_with("P=") => {
            Some("back-references are")
        }
        ErrorKind::FlagUnrecognized if opens_group && rest.starts_with('>') => {
            Some("atomic groups are")
        }
        ErrorKind::FlagUnrecognized if opens_group && rest.starts_with('(') => {
            Some("conditionals are")
        }
        _ => None,
    }
}

/// Whether a literal such as `(?-u)\xFF` is no UTF-8.
fn has_stray_byte(pattern: &Hir) -> bool {
    match pattern.kind() {
        HirKind::Literal(literal) => str::from_utf8(&literal.0).is_err(),
        other => other.subs().iter().any(has_stray_byte),
    }
}
