//! A few words that together use every rule of a grammar and every choice within the rules.

use tree_core::{Context, HashSet, LimitError};

use super::grammar::Grammar;
use super::rules::{Purpose, Rules};
use super::symbols::{ChoiceKind, Symbol};

/// Small words that together use all that a grammar can use.
///
/// The *choices* of a rule are its alternatives, at any depth, and for each repetition or option both its fewest
/// rounds and more than that.
///
/// ```
/// use combspec::Grammar;
/// use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let grammar = Grammar::parse(&Source::new("f", r#"S -> "a" "b"? | "c""#), &context)?;
/// let cover = grammar.cover(&context)?.expect("it has rules");
/// assert_eq!(cover.words, ["ab", "a", "c"]);
/// assert_eq!((cover.rules, cover.choices), (1, 4));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GrammarCover {
    /// Each is a smallest word that uses something which those before it do not.
    pub words: Vec<String>,
    /// How many of the words a lexer would not read as the tokens that they were made from.
    pub misread: usize,
    /// The number of rules that the words use.
    pub rules: usize,
    /// The number of choices that the words make.
    pub choices: usize,
    /// The rules that no derivation from the start uses, and the choices of the other rules that none makes.
    pub unreachable: Vec<String>,
    /// The rules that are used only inside a difference `A - B`. Its words show no rules, so these are not covered.
    pub in_differences: Vec<String>,
}

impl Grammar {
    /// A cover, in time linear in its words and about linear in the grammar. `None` for a regular expression, an
    /// automaton or a [filtered](Grammar::filtered) grammar, which have no rules.
    ///
    /// # Errors
    ///
    /// If the words pass [`Limit::Size`](tree_core::Limit::Size) or [`Limit::Memory`](tree_core::Limit::Memory).
    pub fn cover(&self, context: &Context) -> Result<Option<GrammarCover>, LimitError> {
        let (Some(rules), Some(marked)) = (&self.rules, self.lowered_for(Purpose::Cover, context)?)
        else {
            return Ok(None);
        };
        let symbols = &marked.symbols;
        let is_item =
            |tag| matches!(symbols.get(tag), Some(Symbol::Rule(_) | Symbol::Choice { .. }));
        let members = marked.spec.members_covering(&is_item, context)?;
        let used: HashSet<_> =
            members.iter().flatten().filter_map(|&tag| symbols.get(tag)).collect();

        let mut cover = GrammarCover {
            words: Vec::new(),
            misread: 0,
            rules: used.iter().filter(|symbol| matches!(symbol, Symbol::Rule(_))).count(),
            choices: used.iter().filter(|symbol| matches!(symbol, Symbol::Choice { .. })).count(),
            unreachable: Vec::new(),
            in_differences: Vec::new(),
        };
        let writer = marked.writer();
        let mut seen = HashSet::default();
        for tags in &members {
            let mut word = String::new();
            let is_faithful = writer.write(tags, None, &mut word);
            // An ambiguous word can come twice.
            if seen.insert(word.clone()) {
                cover.misread += usize::from(!is_faithful);
                cover.words.push(word);
            }
        }
        let is_used = |rule: usize| used.contains(&Symbol::Rule(rules.rules[rule].name.clone()));
        let is_in_difference = rules.only_in_differences();
        for (position, rule) in rules.rules.values().enumerate() {
            // A library of rules, such as ABNF's core, is not meant to be used up.
            if rule.file != 0 || is_used(position) {
                continue;
            }
            if is_in_difference[position] {
                cover.in_differences.push(rule.name.clone());
            } else {
                cover.unreachable.push(rule.name.clone());
            }
        }
        for (_, symbol) in symbols.iter() {
            if let Symbol::Choice { rule, span, kind } = *symbol
                && is_used(rule)
                && !used.contains(symbol)
            {
                cover.unreachable.push(describe(rules, rule, rules.text(rule, span), kind));
            }
        }
        Ok(Some(cover))
    }
}

fn describe(rules: &Rules, rule: usize, text: &str, kind: ChoiceKind) -> String {
    let what = match kind {
        ChoiceKind::Alternative => "the alternative",
        ChoiceKind::Fewest => "the fewest rounds of",
        ChoiceKind::More => "a further round of",
    };
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    format!("{}: {what} `{text}`", rules.rules[rule].name)
}
