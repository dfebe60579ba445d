//! Atomic values, their types, and their canonical strings.

use std::fmt;
use std::sync::LazyLock;

use tree_core::HashMap;

use super::number::Number;
use super::time::{DateTime, Span};
use crate::values::{BASE64, Builtin, Calendar, SimpleType};
use crate::version::XsdVersion;

/// A built-in type, by its local name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Type(&'static str);

/// A built-in type of XSD 1.1.
struct Known {
    base: Type,
    simple: SimpleType,
}

static KNOWN: LazyLock<HashMap<&'static str, Known>> = LazyLock::new(|| {
    let mut known = HashMap::default();
    for (name, base) in Builtin::hierarchy(XsdVersion::V1_1) {
        let simple = SimpleType::builtin_in(name, XsdVersion::V1_1).expect("it is built in");
        known.insert(name, Known { base: Type(base), simple });
    }
    known.insert(
        Type::UNTYPED_ATOMIC.0,
        Known { base: Type::ANY_ATOMIC, simple: SimpleType::string() },
    );
    known
});

impl Type {
    pub(super) const ANY: Self = Self("anyType");
    pub(super) const UNTYPED: Self = Self("untyped");
    pub(super) const ANY_SIMPLE: Self = Self("anySimpleType");
    pub(super) const ANY_ATOMIC: Self = Self("anyAtomicType");
    pub(super) const UNTYPED_ATOMIC: Self = Self("untypedAtomic");
    pub(super) const STRING: Self = Self("string");
    pub(super) const URI: Self = Self("anyURI");
    pub(super) const QNAME: Self = Self("QName");
    pub(super) const NOTATION: Self = Self("NOTATION");
    pub(super) const BOOLEAN: Self = Self("boolean");
    pub(super) const DECIMAL: Self = Self("decimal");
    pub(super) const INTEGER: Self = Self("integer");
    pub(super) const FLOAT: Self = Self("float");
    pub(super) const DOUBLE: Self = Self("double");
    pub(super) const DURATION: Self = Self("duration");
    pub(super) const DAY_TIME: Self = Self("dayTimeDuration");
    pub(super) const YEAR_MONTH: Self = Self("yearMonthDuration");
    pub(super) const HEX: Self = Self("hexBinary");

    pub(super) fn named(local: &str) -> Option<Self> {
        let complex = [Self::ANY, Self::UNTYPED].into_iter().find(|own| own.0 == local);
        complex.or_else(|| KNOWN.get_key_value(local).map(|(name, _)| Self(name)))
    }

    /// The nearest built-in type of an atomic `simple` type.
    pub(super) fn of_simple(simple: &SimpleType) -> Self {
        simple.builtin_name().map_or(Self::ANY_SIMPLE, Self)
    }

    pub(super) fn of_calendar(calendar: Calendar) -> Self {
        Self(match calendar {
            Calendar::DateTime => "dateTime",
            Calendar::Time => "time",
            Calendar::Date => "date",
            Calendar::YearMonth => "gYearMonth",
            Calendar::Year => "gYear",
            Calendar::MonthDay => "gMonthDay",
            Calendar::Day => "gDay",
            Calendar::Month => "gMonth",
        })
    }

    /// Its strings and values, unless it is complex.
    pub(super) fn simple(self) -> Option<&'static SimpleType> {
        KNOWN.get(self.0).map(|known| &known.simple)
    }

    /// Whether it is `ancestor` or derives from it.
    pub(super) fn is_a(self, ancestor: Self) -> bool {
        let mut lineage = std::iter::successors(Some(self), |own| Some(KNOWN.get(own.0)?.base));
        ancestor == Self::ANY || lineage.any(|own| own == ancestor)
    }
}

/// What an atomic value is, apart from its type.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Datum {
    /// A string, a URI, or text without a type.
    Text(String),
    Boolean(bool),
    Decimal(Number),
    /// A float or a double.
    Real(f64),
    DateTime(DateTime),
    Span(Span),
    Binary(Vec<u8>),
    QName {
        uri: String,
        prefix: String,
        local: String,
    },
}

/// An atomic value.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Atomic {
    pub(super) ty: Type,
    pub(super) datum: Datum,
}

impl Atomic {
    pub(super) fn text(ty: Type, text: impl Into<String>) -> Self {
        Self { ty, datum: Datum::Text(text.into()) }
    }

    pub(super) fn string(text: impl Into<String>) -> Self {
        Self::text(Type::STRING, text)
    }

    pub(super) fn boolean(value: bool) -> Self {
        Self { ty: Type::BOOLEAN, datum: Datum::Boolean(value) }
    }

    pub(super) fn integer(value: i128) -> Self {
        Self { ty: Type::INTEGER, datum: Datum::Decimal(value.into()) }
    }

    pub(super) fn decimal(value: Number) -> Self {
        Self { ty: Type::DECIMAL, datum: Datum::Decimal(value) }
    }

    /// A double, or with the type float, `value` rounded to that.
    pub(super) fn real(ty: Type, value: f64) -> Self {
        let value = if ty == Type::FLOAT { f64::from(value as f32) } else { value };
        Self { ty, datum: Datum::Real(value) }
    }

    pub(super) fn date_time(value: DateTime) -> Self {
        Self { ty: Type::of_calendar(value.calendar), datum: Datum::DateTime(value) }
    }

    pub(super) fn span(ty: Type, value: Span) -> Self {
        Self { ty, datum: Datum::Span(value) }
    }

    pub(super) fn qname(uri: &str, prefix: &str, local: &str) -> Self {
        let datum = Datum::QName { uri: uri.into(), prefix: prefix.into(), local: local.into() };
        Self { ty: Type::QNAME, datum }
    }

    pub(super) fn is_untyped(&self) -> bool {
        self.ty == Type::UNTYPED_ATOMIC
    }

    pub(super) fn is_numeric(&self) -> bool {
        matches!(self.datum, Datum::Decimal(_) | Datum::Real(_))
    }

    pub(super) fn is_nan(&self) -> bool {
        matches!(self.datum, Datum::Real(real) if real.is_nan())
    }

    /// Its value as a double, if it is a number.
    pub(super) fn to_real(&self) -> Option<f64> {
        match &self.datum {
            Datum::Decimal(number) => Some(number.to_real()),
            Datum::Real(real) => Some(*real),
            _ => None,
        }
    }

    /// Its value, if it has an integer type and is not huge.
    pub(super) fn to_integer(&self) -> Option<i128> {
        match &self.datum {
            Datum::Decimal(number) if self.ty.is_a(Type::INTEGER) => number.to_integer(),
            _ => None,
        }
    }
}

/// The string that it is cast to.
impl fmt::Display for Atomic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.datum {
            Datum::Text(text) => f.write_str(text),
            Datum::Boolean(value) => write!(f, "{value}"),
            Datum::Decimal(number) => write!(f, "{number}"),
            Datum::Real(real) => f.write_str(&spell_real(*real, self.ty)),
            Datum::DateTime(value) => write!(f, "{value}"),
            Datum::Span(span) if self.ty == Type::YEAR_MONTH && span.months == 0 => {
                f.write_str("P0M")
            }
            Datum::Span(span) => write!(f, "{span}"),
            Datum::Binary(bytes) if self.ty == Type::HEX => {
                bytes.iter().try_for_each(|byte| write!(f, "{byte:02X}"))
            }
            Datum::Binary(bytes) => f.write_str(&spell_base64(bytes)),
            Datum::QName { prefix, local, .. } if prefix.is_empty() => f.write_str(local),
            Datum::QName { prefix, local, .. } => write!(f, "{prefix}:{local}"),
        }
    }
}

/// A number between a millionth and a million is written without an exponent.
fn spell_real(real: f64, ty: Type) -> String {
    if real.is_infinite() {
        return if real > 0.0 { "INF" } else { "-INF" }.into();
    }
    let is_float = ty == Type::FLOAT;
    if real.is_nan() || real == 0.0 || (1e-6..1e6).contains(&real.abs()) {
        return if is_float { (real as f32).to_string() } else { real.to_string() };
    }
    let text = if is_float { format!("{:E}", real as f32) } else { format!("{real:E}") };
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}

fn spell_base64(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.chunks(3) {
        let byte = |index| chunk.get(index).map_or(0, |&byte| usize::from(byte));
        let bits = byte(0) << 16 | byte(1) << 8 | byte(2);
        for place in 0..4 {
            let digit = BASE64[bits >> (18 - 6 * place) & 63];
            text.push(if place <= chunk.len() { digit.into() } else { '=' });
        }
    }
    text
}
