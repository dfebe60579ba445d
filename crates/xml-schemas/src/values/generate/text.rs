//! Words, names, URIs and binary data of a given length, and the shapes of all types as patterns.
//!
//! The words and names are ASCII wherever a length facet applies, so bytes count as characters.

use std::sync::LazyLock;

use tree_core::{Context, Snippet};

use super::push_integer;
use crate::value_rng::ValueRng;
use crate::values::builtin::Form;
use crate::values::pattern::{Pattern, Strings};
use crate::values::time::Calendar;
use crate::values::value::BASE64;
use crate::values::{Primitive, SimpleType, Variety, WhiteSpace};

/// The longest value that is written at all.
pub(super) const LONGEST: u64 = 1 << 24;
/// The largest maximum length that is written as a boundary value.
const LONGEST_BOUNDARY: usize = 512;

pub(super) const LANGUAGES: &[&str] =
    &["en", "en-GB", "de", "fr-CA", "es-419", "ja", "pt-BR", "sv", "zh-Hant", "nl"];

pub(in crate::values) const WORDS: [&str; 32] = [
    "alder", "ash", "aspen", "bark", "beech", "birch", "bough", "canopy", "cedar", "copse", "elm",
    "fern", "fir", "glade", "grove", "hazel", "holly", "larch", "leaf", "linden", "maple", "moss",
    "oak", "pine", "poplar", "root", "rowan", "sap", "spruce", "twig", "willow", "yew",
];

/// The [`WORDS`], each with a space after it.
static SPACED_WORDS: LazyLock<[Snippet; 32]> =
    LazyLock::new(|| WORDS.map(|word| Snippet::new(&format!("{word} "))));

/// Words that try a reader's handling of escapes and encodings.
const ODD_WORDS: [&str; 8] = ["R&D", "a<b", "\"elm\"", "o'ak", "]]>", "forêt", "δέντρο", "森"];

/// Appends one to four words, with single spaces between them. With `odd`, one of them may need
/// escaping.
#[inline]
pub(crate) fn push_words(rng: &mut ValueRng, odd: bool, out: &mut String) {
    // This is the commonest value, so one draw serves all its choices. From the lowest bit on, it has
    // five bits for each of four words, two for their number, four for whether an odd word follows, and
    // three for which.
    let bits = rng.bits() as u32 as usize;
    let take = |first: usize, count: usize| (bits >> first) & ((1 << count) - 1);
    // All four are written, as a loop of a random length would cost more.
    let words = &*SPACED_WORDS;
    let mut ends = [0; 4];
    for (word, end) in ends.iter_mut().enumerate() {
        words[take(5 * word, 5)].append_to(out);
        *end = out.len() - " ".len();
    }
    out.truncate(ends[take(20, 2)]);
    if odd && take(22, 4) == 0 {
        out.push(' ');
        out.push_str(ODD_WORDS[take(26, 3)]);
    }
}

/// A range of lengths that is not empty.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lengths {
    min: usize,
    max: usize,
}

impl Lengths {
    pub(super) fn new(min: u64, max: Option<u64>) -> Option<Self> {
        let max = max.unwrap_or(LONGEST).min(LONGEST);
        (min <= max).then_some(Self { min: min as usize, max: max as usize })
    }

    pub(super) fn nonempty(self) -> Option<Self> {
        (self.max > 0).then_some(Self { min: self.min.max(1), ..self })
    }

    /// The least length one time in 16, and as often the greatest, unless that is huge.
    fn boundary(self, rng: &mut ValueRng) -> Option<usize> {
        match rng.below(16) {
            0 => Some(self.min),
            1 if self.max <= LONGEST_BOUNDARY => Some(self.max),
            _ => None,
        }
    }

    /// A boundary, or a length among the first `usual` ones from 1 on.
    pub(super) fn pick(self, rng: &mut ValueRng, usual: usize) -> usize {
        self.boundary(rng).unwrap_or_else(|| (self.min.max(1) + rng.below(usual)).min(self.max))
    }

    /// Words that no white-space handling changes.
    pub(super) fn write_words(self, rng: &mut ValueRng, out: &mut String) {
        let (min, max) = self.boundary(rng).map_or((self.min, self.max), |only| (only, only));
        // Odd words are not all ASCII, so they come only where nothing is counted or cut off.
        if min == 0 && max == LONGEST as usize {
            push_words(rng, true, out);
            return;
        }
        let start = out.len();
        push_words(rng, false, out);
        while out.len() - start < min {
            out.push(' ');
            push_words(rng, false, out);
        }
        out.truncate(start + max);
        // A space at the end would be collapsed away.
        if out[start..].ends_with(' ') {
            out.pop();
            out.push('s');
        }
    }

    /// A name of letters and digits that starts with a letter.
    pub(super) fn write_name(self, rng: &mut ValueRng, spread: bool, out: &mut String) {
        /// Random names of this length hardly ever repeat.
        const SPREAD_LENGTH: usize = 10;
        // The digits of base64 begin with the letters and the decimal digits.
        const LETTERS: usize = 52;
        const LETTERS_AND_DIGITS: usize = 62;
        let start = out.len();
        let (min, max) = if spread {
            (SPREAD_LENGTH.clamp(self.min, self.max), self.max)
        } else {
            out.push_str(rng.pick::<&str>(&WORDS));
            let boundary = self.boundary(rng).filter(|&length| length > 1);
            boundary.map_or((self.min, self.max), |only| (only, only))
        };
        while out.len() - start < min {
            let choices = if out.len() == start { LETTERS } else { LETTERS_AND_DIGITS };
            out.push(BASE64[rng.below(choices)].into());
        }
        out.truncate(start + max);
    }
}

pub(super) fn push_uri(rng: &mut ValueRng, spread: bool, out: &mut String) {
    let starts = ["https://example.org/", "http://example.com/a/", "urn:example:", "../", "#"];
    out.push_str(rng.pick::<&str>(&starts));
    out.push_str(rng.pick::<&str>(&WORDS));
    if spread {
        push_integer((rng.bits() >> 32).into(), 1, out);
    }
}

pub(super) fn push_hex(bytes: usize, rng: &mut ValueRng, out: &mut String) {
    out.extend((0..2 * bytes).map(|_| char::from(*rng.pick(b"0123456789ABCDEF"))));
}

pub(super) fn push_base64(bytes: usize, rng: &mut ValueRng, out: &mut String) {
    out.extend((0..bytes * 8 / 6).map(|_| char::from(*rng.pick(BASE64))));
    // The last digit's spare bits are zero.
    let (step, padding) = match bytes % 3 {
        0 => return,
        1 => (16, "=="),
        _ => (4, "="),
    };
    out.push(BASE64[rng.below(64 / step) * step].into());
    out.push_str(padding);
}

/// The strings that match the type's patterns and look like its values. For a string type they
/// are all valid.
pub(super) fn matching(simple: &SimpleType, is_item: bool) -> Option<Strings> {
    let facets = &simple.facets;
    let counts_characters = matches!(
        simple.variety,
        Variety::Atomic(builtin) if matches!(builtin.primitive, Primitive::String | Primitive::AnyUri)
    );
    let (min, max) =
        if counts_characters { (facets.min_length, facets.max_length) } else { (0, None) };
    shapes(simple, is_item).iter().find_map(|shape| {
        let shape = Pattern::new(&[shape], &Context::default()).ok()?;
        let own = facets.patterns.iter().map(|pattern| &**pattern);
        Strings::new(&own.chain([&shape]).collect::<Vec<_>>(), min, max)
    })
}

/// Expressions for what the values of a type look like, the most usual first.
pub(super) fn shapes(simple: &SimpleType, is_item: bool) -> Vec<String> {
    const PLAIN_URI: &str = concat!(
        r"([a-zA-Z][a-zA-Z0-9]*:(//[a-zA-Z0-9][a-zA-Z0-9.\-]*(:[0-9]{1,4})?(/[a-zA-Z0-9._~/\-]*)?",
        r"|[a-zA-Z0-9][a-zA-Z0-9._:/@\-]*)|/?[a-zA-Z0-9._\-][a-zA-Z0-9._/\-]*)",
        r"(\?[a-zA-Z0-9=&]+)?(#[a-zA-Z0-9]+)?|#[a-zA-Z0-9]+",
    );
    const URI_CHARACTERS: &str = r"([a-zA-Z0-9._~/:?#=&@+,;()\-]|%[0-9A-F]{2})*";
    // The strings that its handling of white space leaves as they are.
    let spacing = match simple.white_space {
        _ if is_item => r"\S+",
        WhiteSpace::Preserve => r"[\s\S]*",
        WhiteSpace::Replace => r"[^\t\n\r]*",
        WhiteSpace::Collapse => r"(\S+( \S+)*)?",
    };
    let shapes: &[&str] = match simple.variety {
        Variety::Atomic(builtin) => match (builtin.primitive, builtin.form()) {
            (_, Form::Language) => &["[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"],
            (_, Form::Nmtoken) => &[r"\c+"],
            (_, Form::Name) => &[r"\i\c*"],
            (_, Form::NcName) | (Primitive::QName, _) => &[r"[\i-[:]][\c-[:]]*"],
            (_, Form::Integer(..)) => &["-?[0-9]{1,18}", r"[+\-]?[0-9]+"],
            (Primitive::Decimal, _) => {
                &[r"-?[0-9]{1,12}(\.[0-9]{1,6})?", r"[+\-]?[0-9]*(\.[0-9]*)?"]
            }
            (Primitive::Float | Primitive::Double, _) => {
                &[r"[+\-]?[0-9]*(\.[0-9]+)?([eE][+\-]?[0-9]{1,2})?|-?INF|NaN"]
            }
            (Primitive::AnyUri, _) => &[PLAIN_URI, URI_CHARACTERS, spacing],
            (Primitive::HexBinary, _) => &["([0-9a-fA-F]{2})*"],
            (Primitive::Base64Binary, _) => &["([A-Za-z0-9+/]{4})*([A-Za-z0-9+/][AQgw](A|=)=)?"],
            (Primitive::Duration, _) => &[concat!(
                "-?P([0-9]{1,4}Y)?([0-9]{1,4}M)?([0-9]{1,4}D)?",
                r"(T([0-9]{1,4}H)?([0-9]{1,4}M)?([0-9]{1,4}(\.[0-9]{1,6})?S)?)?",
            )],
            (Primitive::Moment(calendar), _) => return vec![moment_shape(calendar)],
            (Primitive::String | Primitive::Boolean, _) => &[spacing],
        },
        _ => &[spacing],
    };
    shapes.iter().map(|&shape| shape.to_owned()).collect()
}

/// An expression for the dates or times of one type. It allows days that their month lacks.
fn moment_shape(calendar: Calendar) -> String {
    const ZONE: &str = r"(Z|[+\-](0[0-9]|1[01]):[0-5][0-9])?";
    let mut shape = String::new();
    for field in calendar.layout().chars() {
        match field {
            'Y' => shape.push_str("[0-9]{4}"),
            'M' => shape.push_str("(0[1-9]|1[0-2])"),
            'D' => shape.push_str("(0[1-9]|[12][0-9]|3[01])"),
            't' => shape.push_str(r"([01][0-9]|2[0-3])(:[0-5][0-9]){2}(\.[0-9]{1,9})?"),
            literal => shape.push(literal),
        }
    }
    shape + ZONE
}
