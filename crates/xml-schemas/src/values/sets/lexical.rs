//! Patterns and the lexical spaces of the built-in types, as [terms](super::terms) over text whose white
//! space is normalised. The constants and literals here are in the pattern syntax of XSD.
//!
//! Each space is exactly what [`Builtin::parse`] accepts, its limit of 28 digits in the fields of
//! dates and durations included.

use super::terms::{ClassId, Node, Term, Terms};
use crate::values::builtin::Form;
use crate::values::pattern::{Expression, Pattern};
use crate::values::time::Calendar;
use crate::values::{Builtin, Primitive};

/// One token of a list.
pub(super) const TOKEN: &str = r"\S+";
/// The strings that collapsing leaves as they are.
pub(super) const COLLAPSED: &str = r"(\S+( \S+)*)?";
pub(super) const BLANK: &str = r"\s*";
/// What may follow a token.
pub(super) const AFTER_TOKEN: &str = r"(\s[\s\S]*)?";
pub(super) const NCNAME: &str = r"[\i-[:]][\c-[:]]*";
pub(super) const DECIMAL: &str = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";
pub(super) const SPECIAL_REALS: [&str; 3] = ["INF", "-INF", "NaN"];
const ZONE: &str = r"Z|[+\-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00)";

impl Terms {
    /// The term of a pattern that is known to be well formed.
    pub(super) fn pattern(&mut self, source: &str) -> Term {
        if let Some(&known) = self.patterns.get(source) {
            return known;
        }
        let (expression, classes) = Pattern::syntax(source);
        let mut leaves = Vec::new();
        for class in classes {
            let ranges: Vec<_> = class.iter().map(|range| (range.start(), range.end())).collect();
            leaves.push(self.one_of(&ranges));
        }
        let term = self.expression(&expression, &leaves);
        self.patterns.insert(source.to_owned(), term);
        term
    }

    /// As [`Self::pattern`], but `[A-Z]{1,2000}` is `[A-Z]*` with a length, which is cheaper.
    pub(super) fn pattern_facet(&mut self, source: &str) -> Term {
        let term = self.pattern(source);
        match *self.node(term) {
            Node::Repeat { body, min, max } if matches!(self.node(body), Node::Class(_)) => {
                let any_length = self.repeat(body, 0, None);
                let length = self.count_between(ClassId::ANY, min, max);
                self.and([any_length, length])
            }
            _ => term,
        }
    }

    /// The strings with `min` to `max` characters of `class`.
    pub(super) fn count_between(&mut self, class: ClassId, min: u64, max: Option<u64>) -> Term {
        let enough = self.at_least(class, min);
        match max.and_then(|max| max.checked_add(1)) {
            Some(excess) => {
                let too_many = self.at_least(class, excess);
                self.without(enough, too_many)
            }
            None => enough,
        }
    }

    /// The term of a parsed pattern, whose classes have the terms `leaves`.
    fn expression(&mut self, expression: &Expression, leaves: &[Term]) -> Term {
        match expression {
            Expression::Class(class) => leaves[*class as usize],
            Expression::Sequence(parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| self.expression(part, leaves)).collect();
                self.sequence(&parts)
            }
            Expression::Choice(parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| self.expression(part, leaves)).collect();
                self.or(parts)
            }
            Expression::Repeat(body, min, max) => {
                let body = self.expression(body, leaves);
                self.repeat(body, *min, *max)
            }
        }
    }

    /// The lexical space of `builtin`. That of QNames takes every prefix as declared.
    pub(super) fn lexical_space(&mut self, builtin: &Builtin) -> Term {
        match builtin.form() {
            Form::Any if builtin.takes_any_uri() => Term::ANYTHING,
            Form::Any => self.primitive_space(builtin.primitive),
            Form::Language => self.pattern("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
            Form::Nmtoken => self.pattern(r"\c+"),
            Form::Name => self.pattern(r"\i\c*"),
            Form::NcName => self.pattern(NCNAME),
            Form::Integer(..) => self.pattern(r"[+\-]?[0-9]+"),
        }
    }

    /// The lexical space of a primitive type.
    pub(super) fn primitive_space(&mut self, primitive: Primitive) -> Term {
        match primitive {
            Primitive::String => Term::ANYTHING,
            Primitive::Boolean => self.pattern("true|false|1|0"),
            Primitive::Decimal => self.pattern(DECIMAL),
            Primitive::Float | Primitive::Double => {
                let forms = [self.pattern(DECIMAL), self.scientific(), self.words(SPECIAL_REALS)];
                self.or(forms)
            }
            Primitive::Duration => self.duration(),
            Primitive::Moment(calendar) => {
                let forms = [self.moment(calendar, false), self.moment(calendar, true)];
                self.or(forms)
            }
            Primitive::HexBinary => self.pattern("([0-9a-fA-F]{2})*"),
            Primitive::Base64Binary => {
                let digit = "([A-Za-z0-9+/] ?)";
                // Before padding, the bits that the last digit has to spare must be zero.
                let padded = format!("{digit}{{2}}[AEIMQUYcgkosw048] ?=|{digit}[AQgw] ?= ?=");
                self.pattern(&format!("({digit}{{4}})*({padded})?"))
            }
            Primitive::AnyUri => {
                let escapes = self.pattern("([^%]|%[0-9a-fA-F]{2})*");
                let one_fragment = self.pattern("[^#]*(#[^#]*)?");
                let scheme =
                    self.pattern(r"[^:/?#]*([/?#][\s\S]*)?|[a-zA-Z][a-zA-Z0-9+\-.]*:[\s\S]*");
                self.and([escapes, one_fragment, scheme])
            }
            Primitive::QName => self.pattern(&format!("{NCNAME}(:{NCNAME})?")),
        }
    }

    /// The floats that are written with an exponent.
    pub(super) fn scientific(&mut self) -> Term {
        self.pattern(&format!(r"{DECIMAL}[eE][+\-]?[0-9]+"))
    }

    fn duration(&mut self) -> Term {
        let count = "(0+|0*[1-9][0-9]{0,27})";
        let time = format!(r"T({count}H)?({count}M)?({count}(\.[0-9]+)?S)?");
        let fields = self.pattern(&format!("-?P({count}Y)?({count}M)?({count}D)?({time})?"));
        // `P` and `T` each need a field after them.
        let unfinished = self.pattern(r"[\s\S]*[PT]");
        self.without(fields, unfinished)
    }

    /// The dates or times of `calendar` with a time zone, or those without.
    pub(super) fn moment(&mut self, calendar: Calendar, is_zoned: bool) -> Term {
        let year = "-?([1-9][0-9]{3,27}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])";
        let month = "(0[1-9]|1[0-2])";
        // Every day of a year but the 29th of February.
        let common_day = format!(
            "({month}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
        );
        let time = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)";
        let fields = match calendar {
            Calendar::Date | Calendar::DateTime => {
                let common = self.pattern(&format!("{year}-{common_day}"));
                let leap_day = [self.pattern(&format!("{year}-02-29")), self.leap_years()];
                let leap_day = self.and(leap_day);
                let date = self.or([common, leap_day]);
                if calendar == Calendar::Date {
                    date
                } else {
                    let time = self.pattern(&format!("T{time}"));
                    self.concat(date, time)
                }
            }
            Calendar::Time => self.pattern(time),
            Calendar::YearMonth => self.pattern(&format!("{year}-{month}")),
            Calendar::Year => self.pattern(year),
            Calendar::MonthDay => self.pattern(&format!("--({common_day}|02-29)")),
            Calendar::Day => self.pattern("---(0[1-9]|[12][0-9]|3[01])"),
            Calendar::Month => self.pattern(&format!("--{month}")),
        };
        let zone = if is_zoned { self.pattern(ZONE) } else { Term::EMPTY };
        self.concat(fields, zone)
    }

    /// The 29th of February in leap years. There is no year 0, so -0001 is one.
    fn leap_years(&mut self) -> Term {
        // Two digits that are a multiple of 4. A negative year is a leap year if the next one up
        // would be by the usual rule.
        let fourth = "([02468][048]|[13579][26])";
        let positive = format!("[0-9]*(0[48]|[2468][048]|[13579][26]|{fourth}00)");
        let negative = format!("-[0-9]*(0[59]|[2468][159]|[13579][37]|{fourth}01)");
        self.pattern(&format!("({positive}|{negative})-02-29"))
    }

    /// The strings that read naturally and that validators agree on: printable ASCII without spare
    /// white space, and no number in an odd spelling.
    pub(super) fn natural(&mut self) -> Term {
        let printable = self.pattern("[!-~]+( [!-~]+)*");
        let number = self.primitive_space(Primitive::Double);
        let usual = self.pattern(r"0|-?([1-9][0-9]*(\.[0-9]+)?|0\.[0-9]+)([eE]-?[0-9]+)?");
        let odd = self.without(number, usual);
        self.without(printable, odd)
    }
}
