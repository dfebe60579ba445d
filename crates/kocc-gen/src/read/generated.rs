//! A member of any kind, read from its text, and its words.

use combspec::Grammar;
use serde::de::{DeserializeOwned, IgnoredAny};
use tree_core::{Context, Error, ErrorKind, HashMap, InputError, Location, Source};

use super::picture::Picture;
use crate::{Dfa, Koa, Letter, Member, Schema};

/// The characters of the letters, in order. The last range is that of the CJK ideographs, which is long
/// and has no gaps.
const CHARACTERS: [std::ops::RangeInclusive<char>; 3] =
    ['a'..='z', 'A'..='Z', '\u{4E00}'..='\u{9FFF}'];

/// An automaton or a schema of any kind. Needs the feature `json`.
///
/// ```
/// use kocc_gen::Generated;
/// use kocc_gen::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let text = r#"{"states":2,"letters":2,"transitions":[[0,1],[0,null]],"finals":[0,1]}"#;
/// let generated = Generated::parse(&Source::new("in", text))?;
/// let words = generated.words(&context)?;
/// assert_eq!(words.spec().count(5, &context)?, 13u32.into());
/// # Ok::<(), kocc_gen::tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Generated {
    /// A deterministic automaton, acyclic or not.
    Dfa(Dfa),
    /// A k-occurrence automaton.
    Koa(Koa),
    /// A schema. [`Schema::to_edtd`] has its trees.
    Schema(Schema),
}

impl Generated {
    /// Reads one member from its JSON, from its [picture](Member::to_dot), or from the numbers of its
    /// [string](Koa::encode). The first character tells which. Linear time.
    ///
    /// # Errors
    ///
    /// If the text is none of those, or has several members. A picture must be just as it was written. One
    /// of a [`Dfa`] needs a final state, as otherwise it does not tell whether the automaton has that notion.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let text = source.text().trim_start();
        if text.starts_with('{') {
            Self::of_json(source)
        } else if text.starts_with("digraph") {
            Self::of_picture(source)
        } else {
            Self::of_string(source)
        }
    }

    /// The words of [`Dfa::to_word_automaton`], to be counted, listed or drawn, at the cost of minimising it.
    ///
    /// A letter is one character: `a` to `z`, then `A` to `Z`, and then those from U+4E00 on.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`] for a schema, and for more letters than those 21,044. At the limits on
    /// states and memory, as several start states take a subset construction.
    pub fn words(&self, context: &Context) -> Result<Grammar, Error> {
        let dfa = match self {
            Self::Dfa(dfa) => dfa,
            Self::Koa(koa) => koa.as_dfa(),
            Self::Schema(_) => {
                return Err(Error::input(ErrorKind::Unsupported, "a schema has trees, not words"));
            }
        };
        let characters: Vec<_> = CHARACTERS.into_iter().flatten().collect();
        if dfa.letter_count() > characters.len() {
            let message = format!("words can be written with at most {} letters", characters.len());
            return Err(Error::input(ErrorKind::Unsupported, message));
        }
        let character = |letter: Letter| characters[letter.index()];
        let automaton = dfa.to_word_automaton_over(character, context)?;
        Ok(Grammar::from_dfa(&automaton))
    }

    fn of_json(source: &Source) -> Result<Self, InputError> {
        let mut objects = serde_json::Deserializer::from_str(source.text())
            .into_iter::<HashMap<String, IgnoredAny>>();
        let first = objects.next().transpose().map_err(|error| json_error(source, &error))?;
        check_nothing_follows(source, objects.byte_offset())?;
        let fields = first.unwrap_or_default();
        if fields.contains_key("models") {
            Ok(Self::Schema(from_json(source)?))
        } else if fields.contains_key("labels") {
            Ok(Self::Koa(from_json(source)?))
        } else {
            Ok(Self::Dfa(from_json(source)?))
        }
    }

    fn of_picture(source: &Source) -> Result<Self, InputError> {
        let text = source.text();
        if let Some(end) = text.find("\n}") {
            check_nothing_follows(source, end + "\n}".len())?;
        }
        let foreign = || source.error(0..0, "this is not the picture of a generated automaton");
        let picture = Picture::parse(text).ok_or_else(foreign)?;
        let generated = if picture.is_schema() {
            picture.schema().map(Self::Schema)
        } else if picture.is_koa() {
            picture.koa().map(Self::Koa)
        } else {
            picture.dfa().map(Self::Dfa)
        };
        let generated = generated.ok_or_else(foreign)?;
        // The reader skips what it does not need, so this is what rules out a misreading.
        let drawn = match &generated {
            Self::Dfa(dfa) => dfa.to_dot(),
            Self::Koa(koa) => koa.to_dot(),
            Self::Schema(schema) => schema.to_dot(),
        };
        if !drawn.split_whitespace().eq(text.split_whitespace()) {
            return Err(foreign());
        }
        if let Self::Dfa(dfa) = &generated
            && !dfa.states().any(|state| dfa.is_final(state))
        {
            let message = "no state is drawn as final, which can mean that none or all are";
            return Err(source.error(0..0, message).with_help("its JSON tells which"));
        }
        Ok(generated)
    }

    fn of_string(source: &Source) -> Result<Self, InputError> {
        let text = source.text();
        let line = text.trim_start().lines().next().unwrap_or_default();
        let start = text.len() - text.trim_start().len();
        let error = |message: String| source.error(start..start + line.len(), message);
        let numbers: Result<Vec<u32>, _> = line.split_whitespace().map(str::parse).collect();
        let numbers = numbers.map_err(|_| {
            error("expected a generated automaton: JSON, a picture or a line of numbers".to_owned())
        })?;
        check_nothing_follows(source, start + line.len())?;
        match Koa::decode(&numbers, encoded_letter_count(&numbers), usize::MAX) {
            Ok(koa) => Ok(Self::Koa(koa)),
            Err(cause) => Err(error(format!("this encodes no k-occurrence automaton: {cause}"))),
        }
    }
}

/// The letters of the k-occurrence automaton that `numbers` encode. With n states and ℓ letters there are
/// (n + 1)·(ℓ + 1) numbers, and n is the largest.
fn encoded_letter_count(numbers: &[u32]) -> usize {
    // A lone number is the flag for the empty word, and no state.
    if numbers.len() <= 1 {
        return 0;
    }
    let state_count = numbers.iter().copied().max().unwrap_or(0) as usize;
    let row_length = numbers.len() / (state_count + 1);
    row_length.saturating_sub(1)
}

fn check_nothing_follows(source: &Source, end: usize) -> Result<(), InputError> {
    let rest = source.text()[end..].trim_start();
    if rest.is_empty() {
        return Ok(());
    }
    let start = source.text().len() - rest.len();
    let error = source.error(start..start, "the text goes on after one automaton");
    Err(error.with_help("give each a file of its own"))
}

fn from_json<T: DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    serde_json::from_str(source.text()).map_err(|error| json_error(source, &error))
}

fn json_error(source: &Source, error: &serde_json::Error) -> InputError {
    let place = format!(" at line {} column {}", error.line(), error.column());
    let message = error.to_string();
    let cause = message.strip_suffix(&place).unwrap_or(&message);
    // An error that is about the whole value has the line 0.
    let [line, column] = [error.line(), error.column()].map(|number| number.max(1) as u64);
    InputError::new(format!("this is no generated automaton: {cause}")).at(Location::new(
        source.name(),
        line,
        column,
    ))
}
