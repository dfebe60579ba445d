use combspec::{Grammar, Lister, Ranking, Shape, Spec};
use tree_core::{Context, Error, Source};

fn regex(text: &str) -> Result<Grammar, Error> {
    Grammar::from_regex(&Source::new("f", text), &Context::default())
}

fn cfg(text: &str) -> Result<Grammar, Error> {
    Grammar::parse(&Source::new("f", text), &Context::default())
}

fn words(grammar: &Grammar, spec: &Spec, max_size: u64) -> Vec<String> {
    let mut lister = Lister::new(spec, 0..=max_size, &Context::default());
    std::iter::from_fn(|| lister.advance().unwrap().map(|tags| grammar.word(tags))).collect()
}

#[test]
fn regular_words_come_once_and_in_both_lexicographic_orders() {
    let mut all = vec![String::new()];
    for at in 0..364 {
        all.extend(['a', 'b', 'c'].map(|letter| format!("{}{letter}", all[at])));
    }
    type IsMember = fn(&&String) -> bool;
    let cases: [(&str, IsMember); 3] = [
        ("[a-c]* a b (a|b|c)*", |word| word.contains("ab")),
        ("(c|a)*, (c|a)*, b?", |word| !word.strip_suffix('b').unwrap_or(word).contains('b')),
        ("([abc]{2}){1,2}|()", |word| [0, 2, 4].contains(&word.len())),
    ];
    for (text, is_member) in cases {
        let grammar = regex(text).unwrap();
        let context = Context::default();
        let mut plain: Vec<_> = all.iter().filter(is_member).cloned().collect();
        assert_eq!(words(&grammar, grammar.spec(), 6), plain);
        plain.retain(|word| word.len() >= 2);
        plain.sort();
        let dictionary = grammar.dictionary(2..=6, &context).unwrap().unwrap();
        let trees = dictionary.dag().embeddings(dictionary.root(), &context);
        assert_eq!(Vec::from_iter(trees.map(|tree| dictionary.word(&tree.unwrap()))), plain);
    }
}

#[test]
fn any_character_can_be_a_letter() {
    let grammar = regex(r#"\, "a b" [*-] é"#).unwrap();
    assert_eq!(words(&grammar, grammar.spec(), u64::MAX), [",a b*é", ",a b-é"]);
    assert_eq!(
        regex(r"\d\w.[^a-z]").unwrap().spec().count(4, &Context::default()).unwrap(),
        (10u32 * 63 * 95 * 69).into()
    );
}

#[test]
fn derivation_height_counts_nonterminals() {
    let dyck = cfg("S -> \"(\" S \")\" S\nS -> ()").unwrap();
    let low = |height| {
        let spec = dyck.spec().restricted(
            &Shape::default().with_max_height(height),
            |tag| dyck.role(tag),
            &Context::default(),
        );
        words(&dyck, &spec.unwrap(), u64::MAX)
    };
    assert_eq!(low(3), ["", "()", "()()", "(())", "(())()"]);
    assert_eq!([0, 1, 2, 4, 5].map(|height| low(height).len()), [0, 1, 2, 26, 677]);
    assert_eq!(dyck.ambiguous_word(&Context::default()).unwrap(), None);
}

#[test]
fn words_of_a_left_recursive_grammar_are_ranked() {
    let grammar = cfg("E -> E (\"+\" | \"-\") T | T\nT -> \"one\" | \"(\" E \")\"").unwrap();
    let ranking = Ranking::new(grammar.spec(), 7, &Context::default()).unwrap();
    for index in 0..u32::try_from(ranking.count(7)).unwrap() {
        let word = grammar.word(&ranking.nth(7, &index.into()).unwrap().unwrap());
        assert_eq!(grammar.rank(&ranking, &word).unwrap(), Some((7, index.into())));
    }
    assert_eq!(grammar.rank(&ranking, "one+").unwrap(), None);
}

#[test]
fn mistakes_are_located() {
    for (result, start) in [
        (regex("a(b"), "f:1:4: expected `)`"),
        (regex("a)"), "f:1:2: this bracket closes nothing"),
        (regex("a|*"), "f:1:3: there is nothing to repeat"),
        (regex("a{3,2}"), "f:1:2: expected `{m}`"),
        (regex("[z-a]"), "f:1:5: a range goes"),
        (regex(r"\q"), "f:1:2: unknown escape"),
        (cfg("S -> a"), "f:1:6: `a` has no rule"),
        (cfg("S -> \"a\" |"), "f:1:11: expected a nonterminal, a \"terminal\" or `()`"),
        (cfg("S -> S S | \"a\" | ()"), "f:1:1: `S` is not well-founded"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}
