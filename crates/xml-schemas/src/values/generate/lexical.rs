//! The spellings of a type's values as regular expressions, for patterns that the usual sources miss.
//!
//! A pattern on a list speaks of all items at once, one on a QName of the prefix, and one on a
//! number of its zeros and exponent. Intersecting it with the spellings leaves mostly valid strings.

use std::sync::Arc;

use tree_core::Context;

use super::Generator;
use super::text::shapes;
use crate::value_rng::ValueRng;
use crate::values::builtin::Form;
use crate::values::pattern::{Pattern, Strings};
use crate::values::{Primitive, SimpleType, Value, Variety, tokens};

const NCNAME: &str = r"[\i-[:]][\c-[:]]*";
const DECIMAL: &str = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";
const EXPONENT: &str = r"([eE][+\-]?[0-9]+)?";

/// How many values of a range, or of an enumeration, have their spellings listed.
const LISTED_VALUES: usize = 64;
/// How many languages of one type are tried.
const MAX_LANGUAGES: usize = 16;
/// The largest count that is written out in an expression. Beyond it the type's check decides.
const MAX_COUNT: u64 = 256;

/// The strings that match all these expressions.
type Language = Vec<String>;

/// Which prefixes the QNames in a spelling may have.
#[derive(Clone, Copy)]
pub(super) enum Prefixes<'a> {
    /// Those in these pairs of prefix and namespace.
    Declared(&'a [(String, String)]),
    Any,
}

/// Sets of strings that match the patterns of `simple` and are likely to be valid.
pub(super) fn candidates(simple: &SimpleType, prefixes: Prefixes<'_>) -> Vec<Strings> {
    let mut prefix = match prefixes {
        Prefixes::Any => NCNAME.to_owned(),
        Prefixes::Declared(pairs) => {
            let named = pairs.iter().filter(|(prefix, _)| !prefix.is_empty());
            any_of(named.map(|(prefix, _)| literal(prefix)))
        }
    };
    // `xml` needs no declaration, but is no prefix to choose unless a pattern asks for it.
    if simple.has_pattern(&|source| source.contains("xml:")) {
        prefix.push_str("|xml");
    }
    let languages = languages(simple, &prefix, false);
    languages.iter().filter_map(|language| strings(language)).collect()
}

fn strings(language: &[String]) -> Option<Strings> {
    let context = Context::default();
    let patterns = language.iter().map(|source| Pattern::new(&[source], &context).ok());
    let patterns = patterns.collect::<Option<Vec<_>>>()?;
    Strings::new(&patterns.iter().collect::<Vec<_>>(), 0, None)
}

/// `prefix` is an expression for the prefixes of QNames.
fn languages(simple: &SimpleType, prefix: &str, is_item: bool) -> Vec<Language> {
    let mut languages = match (&simple.facets.enumeration, &simple.variety) {
        (Some(listed), _) => {
            let listed = listed.iter().take(LISTED_VALUES);
            vec![vec![any_of(listed.map(|(value, text)| spellings(value, text, prefix)))]]
        }
        (None, Variety::Atomic(_)) => atomic_languages(simple, prefix, is_item),
        (None, Variety::List(item)) => {
            let items = languages(item, prefix, true);
            let repeat = |item: &Language| item.iter().map(|item| list_of(item, simple)).collect();
            items.iter().map(repeat).collect()
        }
        (None, Variety::Union(members)) => {
            let mut all = Vec::new();
            // A member with a role would write names that the document knows nothing of.
            for member in members.iter().filter(|member| member.role() == simple.role()) {
                all.extend(languages(member, prefix, is_item));
            }
            // The items of one list may be of different members.
            if is_item {
                let shapes = any_of(all.iter().filter_map(|language| language.first().cloned()));
                let patterns = any_of(all.iter().filter_map(|language| language.last().cloned()));
                all.insert(0, vec![shapes, patterns]);
            }
            all
        }
    };
    languages.truncate(MAX_LANGUAGES);
    for language in &mut languages {
        language.extend(simple.facets.patterns.iter().map(|pattern| pattern.source().to_owned()));
    }
    languages
}

fn atomic_languages(simple: &SimpleType, prefix: &str, is_item: bool) -> Vec<Language> {
    let Variety::Atomic(builtin) = simple.variety else { return Vec::new() };
    let number = match (builtin.primitive, builtin.form()) {
        (Primitive::QName, _) => return vec![vec![format!("(({prefix}):)?{NCNAME}")]],
        (Primitive::Boolean, _) => return vec![vec!["true|false|1|0".into()]],
        (_, Form::Integer(..)) => r"-?[0-9]+|\+[0-9]+".to_owned(),
        (Primitive::Decimal, _) => DECIMAL.to_owned(),
        (Primitive::Float | Primitive::Double, _) => format!("{DECIMAL}{EXPONENT}|-?INF|NaN"),
        (primitive, _) => {
            let is_text = matches!(primitive, Primitive::String | Primitive::AnyUri);
            let facets = &simple.facets;
            let lengths = format!(r"[\s\S]{}", counts(facets.min_length, facets.max_length));
            let lengths = if is_item { lengths.replace(r"[\s\S]", r"\S") } else { lengths };
            let with_lengths =
                |shape| if is_text { vec![shape, lengths.clone()] } else { vec![shape] };
            return shapes(simple, is_item).into_iter().map(with_lengths).collect();
        }
    };
    let mut languages = vec![vec![number.clone()]];
    if simple.facets.has_range() {
        languages.push(vec![number, numbers_in_range(simple)]);
    }
    languages
}

/// All spellings of some numbers that meet the facets of `simple` other than its patterns.
fn numbers_in_range(simple: &SimpleType) -> String {
    let mut unpatterned = simple.clone();
    unpatterned.facets.patterns.clear();
    let Ok(generator) = Generator::new(&Arc::new(unpatterned), &Arc::default()) else {
        return any_of([]);
    };
    let mut rng = ValueRng::new(0);
    any_of((0..LISTED_VALUES).map(|_| {
        let mut text = String::new();
        generator.write(&mut rng, &mut text);
        number_spellings(&text)
    }))
}

/// The spellings of `value`, of which `text` is one.
fn spellings(value: &Value, text: &str, prefix: &str) -> String {
    match value {
        Value::Boolean(true) => "true|1".into(),
        Value::Boolean(false) => "false|0".into(),
        Value::Decimal(_) | Value::Real(..) => number_spellings(text),
        Value::QName { local, .. } => format!("(({prefix}):)?{}", literal(local)),
        Value::List(items) => {
            let items = items.iter().zip(tokens(text));
            let items = items.map(|(item, text)| format!("({})", spellings(item, text, prefix)));
            items.collect::<Vec<_>>().join(" ")
        }
        _ => literal(text),
    }
}

/// The spellings of a number with any padding, and with its point moved by an exponent.
fn number_spellings(text: &str) -> String {
    let unsigned = text.trim_start_matches(['+', '-']);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let padded = format!("{whole}{fraction}");
    // `INF` and `NaN` have one spelling each.
    if padded.contains('N') {
        return literal(text);
    }
    let Ok(exponent) = exponent.parse::<i16>() else { return literal(text) };
    let digits = padded.trim_matches('0');
    if digits.is_empty() {
        return format!(r"[+\-]?(0+(\.0*)?|\.0+){EXPONENT}");
    }
    // The number is 0.digits × 10^magnitude.
    let leading_zeros = padded.len() - padded.trim_start_matches('0').len();
    let magnitude = whole.len() as i64 - leading_zeros as i64 + i64::from(exponent);
    let length = digits.len() as i64;
    let points = (-1..=length.min(8) + 2).chain([magnitude]);
    let forms = points.map(|point| {
        let mantissa = match point {
            ..=0 => format!(r"0*\.0{{{}}}{digits}0*", -point),
            _ if point >= length => format!(r"0*{digits}0{{{}}}(\.0*)?", point - length),
            _ => format!(r"0*{}\.{}0*", &digits[..point as usize], &digits[point as usize..]),
        };
        match magnitude - point {
            0 => format!(r"{mantissa}([eE][+\-]?0+)?"),
            exponent @ 1.. => format!(r"{mantissa}[eE]\+?0*{exponent}"),
            exponent => format!("{mantissa}[eE]-0*{}", -exponent),
        }
    });
    let sign = if text.starts_with('-') { "-" } else { r"\+?" };
    format!("{sign}({})", any_of(forms))
}

/// As many matches of `item`, with spaces between them, as `list` may have.
fn list_of(item: &str, list: &SimpleType) -> String {
    let facets = &list.facets;
    let most = facets.max_length.map(|max| max.saturating_sub(1));
    let more = counts(facets.min_length.saturating_sub(1), most);
    let optional = if facets.min_length == 0 { "?" } else { "" };
    format!("(({item})( ({item})){more}){optional}")
}

/// A quantifier that allows these counts, and more if they are large.
fn counts(min: u64, max: Option<u64>) -> String {
    let min = min.min(MAX_COUNT);
    match max {
        Some(max) if (min..=MAX_COUNT).contains(&max) => format!("{{{min},{max}}}"),
        _ => format!("{{{min},}}"),
    }
}

fn any_of(expressions: impl IntoIterator<Item = String>) -> String {
    const NOTHING: &str = "[a-[a]]";
    let expressions = Vec::from_iter(expressions);
    if expressions.is_empty() { NOTHING.into() } else { expressions.join("|") }
}

fn literal(text: &str) -> String {
    let mut expression = String::new();
    for character in text.chars() {
        if r"\|.-^?*+{}()[]".contains(character) {
            expression.push('\\');
        }
        expression.push(character);
    }
    expression
}

/// Appends one of the `lists`. A long list seldom has only valid items, so an invalid one is
/// replaced by the item at the same place of other draws, which the pattern usually allows there.
pub(super) fn write_list(
    lists: &Strings,
    is_valid_item: impl Fn(&str) -> bool,
    rng: &mut ValueRng,
    spread: bool,
    out: &mut String,
) {
    const DRAWS: usize = 32;
    let mut text = String::new();
    lists.write(rng, spread, &mut text);
    let mut items: Vec<String> = tokens(&text).map(str::to_owned).collect();
    let mut invalid: Vec<usize> = (0..items.len()).collect();
    invalid.retain(|&place| !is_valid_item(&items[place]));
    for _ in 0..DRAWS {
        if invalid.is_empty() {
            break;
        }
        text.clear();
        lists.write(rng, spread, &mut text);
        let others: Vec<&str> = tokens(&text).collect();
        invalid.retain(|&place| {
            let Some(other) = others.get(place).filter(|other| is_valid_item(other)) else {
                return true;
            };
            items[place] = (*other).to_owned();
            false
        });
    }
    out.push_str(&items.join(" "));
}
