//! Reading [`Values`] from JSON.
//!
//! Every part is first read as raw text. That tells where it stands, and keeps the spelling of a
//! number: `1.50` is not rounded or shortened.

use std::fmt;
use std::sync::Arc;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use tree_core::{InputError, Source, Span};

use super::Values;

const EXAMPLE: &str = r#"write an object of lists, such as {"city": ["Oslo", "Lima"]}"#;

/// The keys and values of an object in order, with repeated keys.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

impl Values {
    /// Reads a JSON object whose members are what [`Values::insert`] takes. A value is a string, a
    /// number or a Boolean, and one value needs no list around it. Later errors about these values
    /// point into `source`. Linear time. Needs the feature `json`.
    ///
    /// ```
    /// let source = xml_schemas::tree_core::Source::new("values.json", r#"{"city": ["Oslo"], "@size": []}"#);
    /// let error = xml_schemas::Values::from_json(source).unwrap_err();
    /// assert_eq!(error.to_string(), "values.json:1:20: the list for `@size` is empty");
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is not such an object, and as for [`Values::insert`].
    pub fn from_json(source: Source) -> Result<Self, InputError> {
        let source = Arc::new(source);
        let mut values = Self { source: Some(source.clone()), ..Self::default() };
        let whole: &RawValue = parse(&source, source.text())?;
        if !whole.get().starts_with('{') {
            let error = source.error(span(&source, whole.get()), "this is not a JSON object");
            return Err(error.with_help(EXAMPLE));
        }
        let Members(members) = parse(&source, whole.get())?;
        for (raw_key, list) in members {
            let key: String = parse(&source, raw_key.get())?;
            let is_list = list.get().starts_with('[');
            let items = if is_list { parse(&source, list.get())? } else { vec![list] };
            let mut texts = Vec::new();
            for item in items {
                texts.push((scalar(&source, item.get(), &key)?, Some(span(&source, item.get()))));
            }
            values.insert_at(&key, Some(span(&source, raw_key.get())), texts)?;
        }
        Ok(values)
    }
}

/// The text that the JSON value `part` stands for.
fn scalar(source: &Source, part: &str, key: &str) -> Result<String, InputError> {
    let found = match part.as_bytes()[0] {
        b'"' => return parse(source, part),
        b'[' => "a list",
        b'{' => "an object",
        b'n' => "null",
        _ => return Ok(without_exponent(part).unwrap_or_else(|| part.to_owned())),
    };
    let message = format!("a value for `{key}` is {found}, not a string, a number or a Boolean");
    Err(source.error(span(source, part), message).with_help(EXAMPLE))
}

/// A number such as `1.5e-3` as `0.0015`, which decimal types accept too. `None` if `part` has no
/// exponent, or one so large that only a float can be meant.
fn without_exponent(part: &str) -> Option<String> {
    const LARGEST_EXPONENT: usize = 30;
    let (mantissa, exponent) = part.split_once(['e', 'E'])?;
    let exponent =
        exponent.parse::<isize>().ok().filter(|e| e.unsigned_abs() <= LARGEST_EXPONENT)?;
    let sign = if mantissa.starts_with('-') { "-" } else { "" };
    let unsigned = &mantissa[sign.len()..];
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    // With enough zeros on both sides, moving the point is splitting the digits at another place.
    let zeros = "0".repeat(LARGEST_EXPONENT);
    let digits = format!("{zeros}{whole}{fraction}{zeros}");
    let (whole, fraction) =
        digits.split_at((zeros.len() + whole.len()).checked_add_signed(exponent)?);
    let whole = whole.trim_start_matches('0');
    let fraction = fraction.trim_end_matches('0');
    let point = if fraction.is_empty() { "" } else { "." };
    Some(format!("{sign}{whole:0>1}{point}{fraction}"))
}

/// Where `part`, a slice of the source's text, stands in it.
fn span(source: &Source, part: &str) -> Span {
    let start = part.as_ptr().addr() - source.text().as_ptr().addr();
    Span { start, end: start + part.len() }
}

/// Reads `part`, a slice of the source's text.
fn parse<'a, T: Deserialize<'a>>(source: &Source, part: &'a str) -> Result<T, InputError> {
    serde_json::from_str(part).map_err(|error| {
        // The error counts lines, and bytes in the line, from 1 and from the start of the part.
        let earlier_lines = part.split_inclusive('\n').take(error.line().saturating_sub(1));
        let line_start: usize = earlier_lines.map(str::len).sum();
        let at = span(source, part).start + line_start + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        source.error(at..at + 1, format!("this is not valid JSON: {cause}"))
    })
}
