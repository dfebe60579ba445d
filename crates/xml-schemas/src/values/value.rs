//! Values, their equality and order, and the smaller lexical forms.

use std::cmp::Ordering;

use tree_core::xml::is_ncname;

use super::decimal::{Decimal, all_digits};
use super::time::{Duration, Moment};
use super::{Namespaces, Primitive};
use crate::names::XML;

/// What a valid string means. Equality is that of XML Schema: `1.0` equals `01`, and NaN itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    String(Box<str>),
    Uri(Box<str>),
    Boolean(bool),
    Decimal(Decimal),
    /// A float or a double, as the bits of an `f64`, with one zero and one NaN.
    Real(Primitive, u64),
    Duration(Duration),
    Moment(Moment),
    Binary(Primitive, Vec<u8>),
    QName {
        uri: Box<str>,
        local: Box<str>,
    },
    List(Vec<Value>),
}

impl Value {
    /// The namespace and local part of a QName.
    pub(crate) fn qname<'a>(
        text: &'a str,
        namespaces: &'a dyn Namespaces,
    ) -> Result<(&'a str, &'a str), String> {
        let (prefix, local) = text.split_once(':').unwrap_or(("", text));
        if !is_ncname(local) || text.starts_with(':') {
            return Err("it is not a valid QName".into());
        }
        let uri = match prefix {
            "" => namespaces.uri("").unwrap_or_default(),
            "xml" => XML,
            _ => namespaces
                .uri(prefix)
                .ok_or_else(|| format!("its prefix `{prefix}` is not declared"))?,
        };
        Ok((uri, local))
    }

    /// The order that the range facets use. It is partial: NaN, times with and without a zone, and
    /// durations in months and days may have none.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            _ if self == other => Some(Ordering::Equal),
            (Self::Decimal(a), Self::Decimal(b)) => Some(a.cmp(b)),
            (&Self::Real(_, a), &Self::Real(_, b)) => {
                f64::from_bits(a).partial_cmp(&f64::from_bits(b))
            }
            (Self::Duration(a), Self::Duration(b)) => a.compare(b),
            (Self::Moment(a), Self::Moment(b)) => a.compare(b),
            _ => None,
        }
    }

    /// What the length facets measure, with its unit. They do not bind QNames.
    pub(super) fn length(&self) -> Option<(u64, &'static str)> {
        match self {
            Self::String(text) | Self::Uri(text) => {
                Some((text.chars().count() as u64, "characters"))
            }
            Self::Binary(_, bytes) => Some((bytes.len() as u64, "bytes")),
            Self::List(items) => Some((items.len() as u64, "items")),
            _ => None,
        }
    }

    /// Adds the namespace of each QName in this value.
    pub(crate) fn collect_namespaces(&self, uris: &mut Vec<String>) {
        match self {
            Self::QName { uri, .. } => uris.push(uri.to_string()),
            Self::List(items) => {
                for item in items {
                    item.collect_namespaces(uris);
                }
            }
            _ => {}
        }
    }

    /// `text`, which spelled this value in a schema, for a document with other `prefixes`.
    pub(crate) fn respell(&self, text: &str, prefixes: &[(String, String)]) -> String {
        match self {
            Self::QName { uri, local } => match prefixes.iter().find(|(_, u)| **u == **uri) {
                Some((prefix, _)) if !prefix.is_empty() => format!("{prefix}:{local}"),
                None if &**uri == XML => format!("xml:{local}"),
                _ => local.to_string(),
            },
            Self::List(items) => {
                let spelled = items.iter().zip(super::tokens(text));
                spelled
                    .map(|(item, text)| item.respell(text, prefixes))
                    .collect::<Vec<_>>()
                    .join(" ")
            }
            _ => text.to_owned(),
        }
    }
}

/// Reads a `float` or a `double`.
pub(super) fn parse_real(primitive: Primitive, text: &str) -> Option<Value> {
    // Rust reads more spellings than XML Schema has, such as `infinity`.
    if !matches!(text, "INF" | "-INF" | "NaN") {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        Decimal::parse(mantissa)?;
        if !all_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
            return None;
        }
    }
    let real: f64 = match primitive {
        Primitive::Float => text.parse::<f32>().ok()?.into(),
        _ => text.parse().ok()?,
    };
    // Adding zero turns -0 into 0.
    let canonical = if real.is_nan() { f64::NAN } else { real + 0.0 };
    Some(Value::Real(primitive, canonical.to_bits()))
}

pub(super) fn parse_hex(text: &str) -> Option<Value> {
    let (pairs, []) = text.as_bytes().as_chunks() else { return None };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let bytes = pairs.iter().map(|&[high, low]| Some((digit(high)? * 16 + digit(low)?) as u8));
    Some(Value::Binary(Primitive::HexBinary, bytes.collect::<Option<_>>()?))
}

/// The digits of base64: 52 letters, 10 decimal digits and two signs.
pub(crate) const BASE64: &[u8; 64] =
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub(super) fn parse_base64(text: &str) -> Option<Value> {
    let text = text.replace(' ', "");
    let digits = text.trim_end_matches('=');
    if !text.len().is_multiple_of(4) || text.len() - digits.len() > 2 {
        return None;
    }
    let mut bytes = Vec::new();
    // The bits that do not fill a byte yet, and how many they are.
    let mut pending = 0;
    let mut bits = 0;
    for digit in digits.bytes() {
        let sextet = BASE64.iter().position(|&known| known == digit)?;
        pending = (pending << 6) | sextet;
        bits += 6;
        if bits >= 8 {
            bits -= 8;
            bytes.push((pending >> bits) as u8);
            pending &= (1 << bits) - 1;
        }
    }
    // The spare bits of the last digit must be zero.
    (pending == 0).then_some(Value::Binary(Primitive::Base64Binary, bytes))
}

/// Whether `text` is a URI reference once the characters that URIs lack are escaped.
pub(super) fn is_uri(text: &str) -> bool {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|first: char| first.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    };
    let first_segment = text.split(['/', '?', '#']).next().unwrap_or_default();
    text.split('%').skip(1).all(is_escape)
        && text.matches('#').count() <= 1
        && first_segment.split_once(':').is_none_or(|(scheme, _)| is_scheme(scheme))
}
