//! Patterns, judged by the `regex` crate.

use combspec::rand::SeedableRng;
use combspec::rand::rngs::Xoshiro256PlusPlus;
use combspec::{BigUint, Bounded, Grammar, Lister, Ranking, Sampler};
use tree_core::automata::Regex;
use tree_core::{Context, Error, HashMap, Source};

fn pattern(text: &str) -> Result<Grammar, Error> {
    Grammar::from_pattern(&Source::new("f", text), &Context::default())
}

fn judge(text: &str) -> regex::Regex {
    regex::Regex::new(&format!(r"\A(?:{text})\z")).unwrap()
}

pub(crate) fn words(grammar: &Grammar, max_size: u64) -> Vec<String> {
    let members = Lister::new(grammar.spec(), 0..=max_size, &Context::default());
    members.map(|tags| grammar.word(&tags.unwrap())).collect()
}

/// Fails unless the samples of `size` are even over its `words`.
pub(crate) fn assert_uniform(grammar: &Grammar, size: u64, words: usize) {
    let sampler = Sampler::new(grammar.spec(), size..=size, &Context::default()).unwrap().unwrap();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut tags = Vec::new();
    assert_even(words, || {
        sampler.sample(&mut rng, &mut tags).unwrap();
        grammar.word(&tags)
    });
}

/// Fails unless `draw` gives just so many `words`, as evenly as all but one run in a million would.
pub(crate) fn assert_even(words: usize, mut draw: impl FnMut() -> String) {
    let mut tallies = HashMap::<String, f64>::default();
    for _ in 0..30 * words {
        *tallies.entry(draw()).or_default() += 1.0;
    }
    assert_eq!(tallies.len(), words);
    let statistic: f64 = tallies.values().map(|seen| (seen - 30.0).powi(2) / 30.0).sum();
    let freedom = words as f64 - 1.0;
    let spread = 2.0 / (9.0 * freedom);
    assert!(statistic < freedom * (1.0 - spread + 4.75 * spread.sqrt()).powi(3), "{statistic}");
}

#[test]
fn the_words_are_the_strings_that_match_each_once_and_in_order() {
    let letters = ['\n', '\r', ' ', 'a', 'b', 'é'];
    let mut all = vec![String::new()];
    for at in 0..259 {
        all.extend(letters.map(|letter| format!("{}{letter}", all[at])));
    }
    for text in [
        r"(a|ab)*(b|)?? é{1,2}?",
        r"^(?:a|b$|^é)+$",
        r"(?m)([ab\n]|^é| $)*",
        r"(?mR)([a\r\n]|^é|b$)*",
        r"([ab é]\b)*[a ]\B[bé ]?",
        r"(\<[aé ]|[b ]\>|\b{start-half}\n|\r\b{end-half})*",
        r"([aé ](?-u:\b)|b(?-u:\B)|(?-u:\<)a|a(?-u:\>))*",
        r"(?x) a \x20 (?P<n> [a-c&&[^c]] ) # comment
        ",
        r"a^b|[^\s\S]",
        "",
    ] {
        let judge = judge(text);
        let matching: Vec<_> = all.iter().filter(|word| judge.is_match(word)).cloned().collect();
        assert_eq!(words(&pattern(text).unwrap(), 4), matching, "{text}");
    }
}

#[test]
fn large_classes_are_counted_listed_and_ranked_in_few_equations() {
    let context = Context::default();
    let text = r"[\p{Greek}\d\u{D700}-\u{E100}\u{10FFFE}]|λ|[\u{7F}-\u{801}]";
    let judge = judge(text);
    let candidates = ('\0'..='\u{1FFFF}').chain('\u{10FF00}'..=char::MAX).map(String::from);
    let matching: Vec<_> = candidates.filter(|word| judge.is_match(word)).collect();
    let grammar = pattern(text).unwrap();
    assert_eq!(words(&grammar, 1), matching);
    let ranking = Ranking::new(grammar.spec(), 1, &context).unwrap();
    for (index, word) in matching.iter().enumerate().step_by(97) {
        assert_eq!(grammar.rank(&ranking, word).unwrap(), Some((1, index.into())));
    }

    let line = pattern(".{1,50}").unwrap();
    assert_eq!(
        line.spec().count(50, &context).unwrap(),
        BigUint::from(0x11_0000u32 - 2049).pow(50)
    );
    assert!(line.spec().rule_count() < 600);
    assert_eq!(pattern("(?-u).").unwrap().spec().count(1, &context).unwrap(), 127u32.into());
}

#[test]
fn samples_match() {
    let context = Context::default();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for text in [
        r"\d{3} \d{4}",
        r"\d{1,3}(,\d{3})*",
        r"^[4-7]{4}$",
        r"mode=(?:on|off)",
        r"a\sb\n\x41\p{Lu}\S",
        r"(?i)[\w.]+@straße\.[[:alpha:]]{2,3}",
        r#"\b\w+\b.*"[^"]*""#,
    ] {
        let grammar = pattern(text).unwrap();
        let sampler = Sampler::new(grammar.spec(), 0..=30, &context).unwrap().unwrap();
        let judge = judge(text);
        let mut tags = Vec::new();
        for _ in 0..50 {
            let size = sampler.sample(&mut rng, &mut tags).unwrap();
            let word = grammar.word(&tags);
            assert!(judge.is_match(&word), "{text}: {word:?}");
            assert_eq!(word.chars().count() as u64, size);
        }
    }
}

#[test]
fn samples_are_uniform_over_strings_and_not_over_matches() {
    assert_uniform(&pattern("(a|ab|b|ba)*").unwrap(), 5, 32);
    // The class has characters of two and of three bytes.
    assert_uniform(&pattern(r"[x\u{700}-\u{810}]y|xy|[a-c]z").unwrap(), 2, 1 + 0x111 + 3);
}

#[test]
fn an_automaton_selects_among_the_characters_of_a_large_class() {
    let context = Context::default();
    let grammar = pattern(r"[\u{100}-\u{900}]{2}").unwrap();
    let any = Regex::choice(grammar.letters().map(Regex::symbol));
    let second = Regex::sequence([any, Regex::symbol('\u{801}')]).to_dfa(&context).unwrap();
    let filtered = grammar.filtered(&second, &context).unwrap();
    let total = Bounded::from(filtered.spec()).total_count(&context).unwrap();
    assert_eq!(total, Some(0x801u32.into()));
    assert_eq!(words(&filtered, 2)[1], "\u{101}\u{801}");
}

#[test]
fn what_is_not_regular_is_refused_by_name() {
    for (text, start) in [
        (r"(a)\1", "f:1:4: back-references"),
        (r"(?<n>a)\k<n>", "f:1:8: back-references"),
        (r"(?P<n>a)(?P=n)", "f:1:11: back-references"),
        (r"a(?=b)", "f:1:2: look-around"),
        (r"(?<!a)b", "f:1:1: look-around"),
        (r"(?>a)", "f:1:3: atomic groups"),
        (r"a(b", "f:1:2: unclosed group"),
        (r"\p{Nope}", "f:1:1: Unicode property not found"),
        (r"(?-u)\xFF", "f:1:1: the pattern has a byte"),
    ] {
        let message = pattern(text).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}
