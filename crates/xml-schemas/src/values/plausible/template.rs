//! The templates in which the table of topics spells its values.
//!
//! A template is some alternatives with `|` between them. In an alternative, `{1-99}` is a number
//! in that range, `{01-12}` one with leading zeros, and `{hex4}` four hexadecimal digits. `{word}`,
//! `{given}` and `{family}` are a noun, a given name and a family name, which start with a capital
//! if the placeholder does. `{words}` is a few nouns.

use crate::value_rng::ValueRng;
use crate::values::generate::WORDS;
use crate::values::{push_integer, push_words};

const GIVEN_NAMES: [&str; 16] = [
    "ada", "amir", "chen", "elena", "emeka", "hana", "ines", "jonas", "kofi", "lena", "mateo",
    "nora", "omar", "priya", "sam", "yuki",
];

const FAMILY_NAMES: [&str; 16] = [
    "berg", "costa", "dubois", "garcia", "haddad", "ito", "jones", "kim", "meyer", "novak",
    "okafor", "patel", "rossi", "silva", "smith", "wang",
];

/// One of the texts that `template` stands for.
pub(super) fn expand(template: &str, rng: &mut ValueRng) -> String {
    let index = rng.below(template.split('|').count());
    let mut rest = template.split('|').nth(index).unwrap_or_default();
    let mut text = String::new();
    while let Some((literal, after)) = rest.split_once('{')
        && let Some((placeholder, after)) = after.split_once('}')
    {
        text.push_str(literal);
        push_placeholder(placeholder, rng, &mut text);
        rest = after;
    }
    text.push_str(rest);
    text
}

fn push_placeholder(placeholder: &str, rng: &mut ValueRng, out: &mut String) {
    let start = out.len();
    match placeholder {
        "word" | "Word" => out.push_str(rng.pick::<&str>(&WORDS)),
        "words" | "Words" => push_words(rng, false, out),
        "given" | "Given" => out.push_str(rng.pick::<&str>(&GIVEN_NAMES)),
        "family" | "Family" => out.push_str(rng.pick::<&str>(&FAMILY_NAMES)),
        _ => push_digits(placeholder, rng, out).expect("the table has only known placeholders"),
    }
    if placeholder.starts_with(|first: char| first.is_ascii_uppercase()) {
        out[start..=start].make_ascii_uppercase();
    }
}

/// Appends a number for a placeholder such as `hex4` or `1-99`; `None` if it is malformed.
fn push_digits(placeholder: &str, rng: &mut ValueRng, out: &mut String) -> Option<()> {
    if let Some(count) = placeholder.strip_prefix("hex") {
        for _ in 0..count.parse::<usize>().ok()? {
            out.push(char::from(*rng.pick(b"0123456789abcdef")));
        }
        return Some(());
    }
    let (low, high) = placeholder.split_once('-')?;
    let number = rng.between(low.parse().ok()?, high.parse().ok()?);
    push_integer(number, low.len(), out);
    Some(())
}
