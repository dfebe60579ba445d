//! The built-in datatypes of XML Schema.
//!
//! Each atomic one is a row of a table: a [`Primitive`], which gives it its values, and a [`Form`], which
//! narrows their spellings. The bounds of the integer types become ordinary facets.

use std::sync::Arc;

use tree_core::xml::{is_name, is_ncname, is_nmtoken};

use super::decimal::Decimal;
use super::facets::Bound;
use super::since_1_1::NEW_TYPES;
use super::time::{Calendar, Duration, Moment};
use super::value::{self, Value};
use super::{Facets, Namespaces, Refusal, Role, SimpleType, Variety, WhiteSpace};
use crate::version::XsdVersion;

/// A value space. Values of two different ones are never equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Primitive {
    String,
    Boolean,
    Decimal,
    Float,
    Double,
    Duration,
    Moment(Calendar),
    HexBinary,
    Base64Binary,
    AnyUri,
    QName,
}

/// An atomic built-in type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    /// The name of the type that it restricts.
    pub(crate) base: &'static str,
    pub(crate) primitive: Primitive,
    form: Form,
    /// XSD 1.1 also has the year 0 and `+INF`, and takes any string for a URI.
    version: XsdVersion,
}

/// How a built-in type narrows its primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Any,
    Language,
    Nmtoken,
    Name,
    NcName,
    /// No decimal point, and the least and the greatest value if there are such.
    Integer(Option<i128>, Option<i128>),
}

const fn primitive(name: &'static str, primitive: Primitive) -> Builtin {
    Builtin { name, base: "anySimpleType", primitive, form: Form::Any, version: XsdVersion::V1_0 }
}

const fn string(name: &'static str, base: &'static str, form: Form) -> Builtin {
    Builtin { name, base, primitive: Primitive::String, form, version: XsdVersion::V1_0 }
}

const fn integer(
    name: &'static str,
    base: &'static str,
    min: Option<i128>,
    max: Option<i128>,
) -> Builtin {
    let form = Form::Integer(min, max);
    Builtin { name, base, primitive: Primitive::Decimal, form, version: XsdVersion::V1_0 }
}

const fn signed(name: &'static str, base: &'static str, bits: u32) -> Builtin {
    integer(name, base, Some(-(1 << (bits - 1))), Some((1 << (bits - 1)) - 1))
}

const fn unsigned(name: &'static str, base: &'static str, bits: u32) -> Builtin {
    integer(name, base, Some(0), Some((1 << bits) - 1))
}

/// Each type stands after its base.
static ATOMIC: [Builtin; 42] = [
    string("anySimpleType", "anyType", Form::Any),
    primitive("string", Primitive::String),
    primitive("boolean", Primitive::Boolean),
    primitive("decimal", Primitive::Decimal),
    primitive("float", Primitive::Float),
    primitive("double", Primitive::Double),
    primitive("duration", Primitive::Duration),
    primitive("dateTime", Primitive::Moment(Calendar::DateTime)),
    primitive("time", Primitive::Moment(Calendar::Time)),
    primitive("date", Primitive::Moment(Calendar::Date)),
    primitive("gYearMonth", Primitive::Moment(Calendar::YearMonth)),
    primitive("gYear", Primitive::Moment(Calendar::Year)),
    primitive("gMonthDay", Primitive::Moment(Calendar::MonthDay)),
    primitive("gDay", Primitive::Moment(Calendar::Day)),
    primitive("gMonth", Primitive::Moment(Calendar::Month)),
    primitive("hexBinary", Primitive::HexBinary),
    primitive("base64Binary", Primitive::Base64Binary),
    primitive("anyURI", Primitive::AnyUri),
    primitive("QName", Primitive::QName),
    primitive("NOTATION", Primitive::QName),
    string("normalizedString", "string", Form::Any),
    string("token", "normalizedString", Form::Any),
    string("language", "token", Form::Language),
    string("NMTOKEN", "token", Form::Nmtoken),
    string("Name", "token", Form::Name),
    string("NCName", "Name", Form::NcName),
    string("ID", "NCName", Form::NcName),
    string("IDREF", "NCName", Form::NcName),
    string("ENTITY", "NCName", Form::NcName),
    integer("integer", "decimal", None, None),
    integer("nonPositiveInteger", "integer", None, Some(0)),
    integer("negativeInteger", "nonPositiveInteger", None, Some(-1)),
    signed("long", "integer", 64),
    signed("int", "long", 32),
    signed("short", "int", 16),
    signed("byte", "short", 8),
    integer("nonNegativeInteger", "integer", Some(0), None),
    integer("positiveInteger", "nonNegativeInteger", Some(1), None),
    unsigned("unsignedLong", "nonNegativeInteger", 64),
    unsigned("unsignedInt", "unsignedLong", 32),
    unsigned("unsignedShort", "unsignedInt", 16),
    unsigned("unsignedByte", "unsignedShort", 8),
];

/// The same types as XSD 1.1 reads them.
static ATOMIC_1_1: [Builtin; 42] = {
    let mut table = ATOMIC;
    let mut index = 0;
    while index < table.len() {
        table[index].version = XsdVersion::V1_1;
        index += 1;
    }
    table
};

/// A DTD's IDs, references and entity names may hold colons.
static DTD_NAMES: [Builtin; 3] = [
    string("ID", "Name", Form::Name),
    string("IDREF", "Name", Form::Name),
    string("ENTITY", "Name", Form::Name),
];

/// The built-in list types, each with its item type.
const LISTS: [(&str, &str); 3] =
    [("NMTOKENS", "NMTOKEN"), ("IDREFS", "IDREF"), ("ENTITIES", "ENTITY")];

impl Builtin {
    /// The name of every built-in simple type with that of its base, bases first.
    pub(crate) fn hierarchy(version: XsdVersion) -> Vec<(&'static str, &'static str)> {
        let mut types: Vec<_> = ATOMIC.iter().map(|builtin| (builtin.name, builtin.base)).collect();
        if version == XsdVersion::V1_1 {
            // `anyAtomicType` comes between `anySimpleType` and the primitive types.
            for (_, base) in types.iter_mut().filter(|(_, base)| *base == "anySimpleType") {
                *base = "anyAtomicType";
            }
            types.insert(1, NEW_TYPES[0]);
            types.extend(&NEW_TYPES[1..]);
        }
        types.extend(LISTS.iter().map(|&(name, _)| (name, "anySimpleType")));
        types
    }

    pub(super) fn form(&self) -> Form {
        self.form
    }

    pub(super) fn takes_any_uri(&self) -> bool {
        self.primitive == Primitive::AnyUri && self.version == XsdVersion::V1_1
    }

    /// Whether it has strings that the type of its name lacks in XSD 1.0.
    pub(crate) fn is_wider_than_in_1_0(&self) -> bool {
        let differs = match self.primitive {
            Primitive::Moment(calendar) => calendar.layout().starts_with('Y'),
            primitive => {
                matches!(primitive, Primitive::Float | Primitive::Double | Primitive::AnyUri)
            }
        };
        differs && self.version == XsdVersion::V1_1
    }

    pub(super) fn is_free_text(&self) -> bool {
        self.primitive == Primitive::String && self.form == Form::Any
    }

    pub(super) fn role(&self) -> Option<Role> {
        match self.name {
            "ID" => Some(Role::Id),
            "IDREF" => Some(Role::IdRef),
            "ENTITY" => Some(Role::Entity),
            _ => None,
        }
    }

    /// The value of `text`, whose white space has been dealt with.
    pub(super) fn parse(
        &self,
        text: &str,
        namespaces: &dyn Namespaces,
    ) -> Result<Value, Refusal<'_>> {
        let in_form = match self.form {
            Form::Any => true,
            Form::Language => is_language(text),
            Form::Nmtoken => is_nmtoken(text),
            Form::Name => is_name(text),
            Form::NcName => is_ncname(text),
            Form::Integer(..) => !text.contains('.'),
        };
        if !in_form {
            return Err(Refusal::Malformed(self));
        }
        let is_1_1 = self.version == XsdVersion::V1_1;
        let value = match self.primitive {
            Primitive::String => Some(Value::String(text.into())),
            Primitive::Boolean => match text {
                "true" | "1" => Some(Value::Boolean(true)),
                "false" | "0" => Some(Value::Boolean(false)),
                _ => None,
            },
            Primitive::Decimal => Decimal::parse(text).map(Value::Decimal),
            Primitive::Float | Primitive::Double if is_1_1 && text == "+INF" => {
                value::parse_real(self.primitive, "INF")
            }
            Primitive::Float | Primitive::Double => value::parse_real(self.primitive, text),
            Primitive::Duration => Duration::parse(text).map(Value::Duration),
            Primitive::Moment(calendar) => {
                Moment::parse_in(self.version, calendar, text).map(Value::Moment)
            }
            Primitive::HexBinary => value::parse_hex(text),
            Primitive::Base64Binary => value::parse_base64(text),
            Primitive::AnyUri => {
                (self.takes_any_uri() || value::is_uri(text)).then(|| Value::Uri(text.into()))
            }
            Primitive::QName => {
                let (uri, local) = Value::qname(text, namespaces).map_err(Refusal::QName)?;
                Some(Value::QName { uri: uri.into(), local: local.into() })
            }
        };
        value.ok_or(Refusal::Malformed(self))
    }
}

/// Whether `text` is a language tag such as `en-GB`. Its first part has only letters.
fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, part)| {
        let allowed = |byte: u8| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit());
        (1..=8).contains(&part.len()) && part.bytes().all(allowed)
    })
}

impl SimpleType {
    /// The built-in type with this local name, as this `version` of XML Schema has it.
    pub(crate) fn builtin_in(name: &str, version: XsdVersion) -> Option<Self> {
        match version {
            XsdVersion::V1_0 => Self::builtin(name),
            XsdVersion::V1_1 => {
                Self::from_table(name, &ATOMIC_1_1).or_else(|| Self::new_in_1_1(name))
            }
        }
    }

    /// The built-in type of XML Schema 1.0 with this local name.
    pub(crate) fn builtin(name: &str) -> Option<Self> {
        Self::from_table(name, &ATOMIC)
    }

    /// Any string, as it stands.
    pub(crate) fn string() -> Self {
        Self::atomic(&ATOMIC[1])
    }

    /// The tokenized attribute type of a DTD with this keyword.
    pub(crate) fn tokenized(keyword: &str) -> Option<Self> {
        Self::from_table(keyword, &DTD_NAMES).or_else(|| Self::builtin(keyword))
    }

    fn from_table(name: &str, table: &'static [Builtin]) -> Option<Self> {
        if let Some((_, item)) = LISTS.iter().find(|(list, _)| *list == name) {
            let mut list = Self::list(Arc::new(Self::from_table(item, table)?));
            list.facets.min_length = 1;
            return Some(list);
        }
        table.iter().find(|builtin| builtin.name == name).map(Self::atomic)
    }

    fn atomic(builtin: &'static Builtin) -> Self {
        let white_space = match builtin.name {
            "anySimpleType" | "string" => WhiteSpace::Preserve,
            "normalizedString" => WhiteSpace::Replace,
            _ => WhiteSpace::Collapse,
        };
        let mut facets = Facets::default();
        if let Form::Integer(min, max) = builtin.form {
            let bound = |limit: i128| {
                let text = limit.to_string();
                Some(Bound { value: Value::Decimal(Decimal::parse(&text)?), text, inclusive: true })
            };
            facets.lower = min.and_then(bound);
            facets.upper = max.and_then(bound);
            facets.fraction_digits = Some(0);
        }
        Self {
            variety: Variety::Atomic(builtin),
            white_space,
            refuses_breaks: false,
            facets,
            topic: None,
            new_builtin: None,
        }
    }
}
