//! Functions on strings (Functions and Operators, 7).

use super::call::{Call, Function, Special};
use crate::values::WhiteSpace;
use crate::xpath::atomic::{Atomic, Datum, Type};
use crate::xpath::cast::typed_as;
use crate::xpath::item::{Failure, Outcome, at_most_one, boolean, defined, sequence_of, single};
use crate::xpath::regex::Use;

pub(in crate::xpath) const CODEPOINT_COLLATION: &str =
    "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/// The transitions of a pattern's automaton that one step stands for.
const TRANSITIONS_PER_STEP: usize = 16;

pub(super) const TABLE: &[Function] = &[
    Function::new("string", 0, string_value).last(Special::ContextItem),
    Function::new("string-length", 0, |call| {
        single(Atomic::integer(call.string(0)?.chars().count() as i128))
    })
    .last(Special::ContextString),
    Function::new("normalize-space", 0, |call| {
        string(WhiteSpace::Collapse.apply(&call.string(0)?))
    })
    .last(Special::ContextString),
    Function::new("upper-case", 1, |call| string(call.string(0)?.to_uppercase())),
    Function::new("lower-case", 1, |call| string(call.string(0)?.to_lowercase())),
    Function::new("concat", 2, concat).optional(usize::MAX),
    Function::new("string-join", 2, string_join),
    Function::new("substring", 2, |call| {
        string(String::from_iter(call.slice(call.string(0)?.chars())?))
    })
    .optional(1),
    Function::new("translate", 3, translate),
    Function::new("contains", 2, |call| boolean(call.string(0)?.contains(&call.string(1)?)))
        .last(Special::Collation),
    Function::new("starts-with", 2, |call| boolean(call.string(0)?.starts_with(&call.string(1)?)))
        .last(Special::Collation),
    Function::new("ends-with", 2, |call| boolean(call.string(0)?.ends_with(&call.string(1)?)))
        .last(Special::Collation),
    Function::new("substring-before", 2, |call| {
        string(call.string(0)?.split_once(&call.string(1)?).unwrap_or_default().0)
    })
    .last(Special::Collation),
    Function::new("substring-after", 2, |call| {
        string(call.string(0)?.split_once(&call.string(1)?).unwrap_or_default().1)
    })
    .last(Special::Collation),
    Function::new("compare", 2, |call| {
        let pair = call.optional_string(0)?.zip(call.optional_string(1)?);
        sequence_of(pair.map(|(left, right)| Atomic::integer(left.cmp(&right) as i128)))
    })
    .last(Special::Collation),
    Function::new("codepoint-equal", 2, |call| {
        let pair = call.optional_string(0)?.zip(call.optional_string(1)?);
        sequence_of(pair.map(|(left, right)| Atomic::boolean(left == right)))
    }),
    Function::new("default-collation", 0, |_| string(CODEPOINT_COLLATION)),
    Function::new("string-to-codepoints", 1, string_to_codepoints),
    Function::new("codepoints-to-string", 1, codepoints_to_string),
    Function::new("encode-for-uri", 1, encode_for_uri),
    Function::new("matches", 2, matches).last(Special::Regex(Use::Test)),
    Function::new("tokenize", 2, tokenize).last(Special::Regex(Use::Split)),
    Function::new("replace", 3, |call| join(call, &split(call)?, &call.string(2)?))
        .last(Special::Regex(Use::Split)),
];

fn string(text: impl Into<String>) -> Outcome {
    single(Atomic::string(text))
}

fn string_value(call: &Call<'_>) -> Outcome {
    match at_most_one(call.items(0).iter().collect())? {
        Some(item) => string(call.environment.string_value(item)?),
        None => string(""),
    }
}

fn concat(call: &Call<'_>) -> Outcome {
    let mut parts = Vec::new();
    for index in 0..call.arguments.len() {
        parts.extend(at_most_one(call.values(index)?)?.map(|value| value.to_string()));
    }
    join(call, &parts, "")
}

fn string_join(call: &Call<'_>) -> Outcome {
    let mut parts = Vec::new();
    for value in call.values(0)? {
        let Datum::Text(text) = value.datum else { return Err(Failure::Dynamic) };
        parts.push(text);
    }
    join(call, &parts, &call.string(1)?)
}

fn join(call: &Call<'_>, parts: &[String], separator: &str) -> Outcome {
    let length = parts.iter().map(|part| part.len() + separator.len()).sum();
    call.environment.charge_text(length)?;
    string(parts.join(separator))
}

fn translate(call: &Call<'_>) -> Outcome {
    let text = call.string(0)?;
    let from = call.string(1)?;
    let to = call.string(2)?;
    call.environment.charge(text.len().saturating_mul(from.len()) / TRANSITIONS_PER_STEP)?;
    let translated = |character| match from.chars().position(|own| own == character) {
        Some(index) => to.chars().nth(index),
        None => Some(character),
    };
    string(text.chars().filter_map(translated).collect::<String>())
}

fn string_to_codepoints(call: &Call<'_>) -> Outcome {
    let text = call.string(0)?;
    call.environment.make_room(text.len())?;
    sequence_of(text.chars().map(|character| Atomic::integer(u32::from(character).into())))
}

fn codepoints_to_string(call: &Call<'_>) -> Outcome {
    let character = |value: &Atomic| {
        let number = typed_as(value, Type::INTEGER)?.to_integer()?;
        let is_in_xml = matches!(number, 0x9 | 0xA | 0xD | 0x20..=0xFFFD | 0x1_0000..);
        char::from_u32(number.try_into().ok()?).filter(|_| is_in_xml)
    };
    string(defined(call.values(0)?.iter().map(character).collect::<Option<String>>())?)
}

fn encode_for_uri(call: &Call<'_>) -> Outcome {
    let mut encoded = String::new();
    for byte in call.string(0)?.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
            encoded.push(byte.into());
        } else {
            encoded.push_str(&format!("%{byte:02X}"));
        }
    }
    string(encoded)
}

fn matches(call: &Call<'_>) -> Outcome {
    let regex = defined(call.regex)?;
    let text = call.string(0)?;
    call.environment.charge(text.len().saturating_mul(regex.size()) / TRANSITIONS_PER_STEP)?;
    boolean(regex.matches(&text))
}

fn tokenize(call: &Call<'_>) -> Outcome {
    let mut parts = split(call)?;
    if parts == [""] {
        parts.clear();
    }
    sequence_of(parts.into_iter().map(Atomic::string))
}

/// The parts of the first argument between the matches of the regular expression.
fn split(call: &Call<'_>) -> Outcome<Vec<String>> {
    let regex = defined(call.regex)?;
    if regex.matches("") {
        return Err(Failure::Dynamic);
    }
    let text = call.string(0)?;
    let mut parts = Vec::new();
    let mut part_start = 0;
    let mut offset = 0;
    while offset < text.len() {
        let (length, read) = regex.longest_prefix(&text[offset..]);
        call.environment.charge(1 + read * regex.size() / TRANSITIONS_PER_STEP)?;
        match length {
            Some(length) => {
                parts.push(text[part_start..offset].to_owned());
                offset += length;
                part_start = offset;
            }
            None => offset = text.ceil_char_boundary(offset + 1),
        }
    }
    parts.push(text[part_start..].to_owned());
    Ok(parts)
}
