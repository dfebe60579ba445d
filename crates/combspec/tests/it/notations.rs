//! ABNF, EBNF, ANTLR, and what `.cfg` shares with them.

use combspec::rand::SeedableRng;
use combspec::rand::rngs::Xoshiro256PlusPlus;
use combspec::{Grammar, GrammarReader, Law, Lister, Notation, Ranking};
use iri_string::spec::UriSpec;
use serde::de::IgnoredAny;
use tree_core::{Context, Error, InputError, Source};

use crate::patterns::{assert_uniform, words};

fn read(notation: Notation, text: &str) -> Result<Grammar, Error> {
    GrammarReader::new(notation).read(&Source::new("f", text), &Context::default())
}

fn sorted_words(notation: Notation, text: &str, max_size: u64) -> Vec<String> {
    let mut words = words(&read(notation, text).unwrap(), max_size);
    words.sort();
    words
}

fn fixture(notation: Notation, name: &str) -> Grammar {
    let path = format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    read(notation, &std::fs::read_to_string(path).unwrap()).unwrap()
}

/// Uniform samples, and then as many balanced ones.
fn samples(grammar: &Grammar, each: usize) -> Vec<String> {
    let context = Context::default();
    let uniform = Law::uniform(grammar.spec());
    let balanced = uniform.clone().balanced(&grammar.balance(), 20..=60, &context).unwrap();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut samples = Vec::new();
    let mut tags = Vec::new();
    for law in [uniform, balanced] {
        let sampler = law.sampler(20..=60, &context).unwrap().unwrap();
        for _ in 0..each {
            sampler.sample(&mut rng, &mut tags).unwrap();
            let mut sample = String::new();
            assert!(grammar.writer().write(&tags, Some(&mut rng), &mut sample), "{sample}");
            samples.push(sample);
        }
    }
    samples
}

#[test]
fn each_notation_gives_the_words_of_an_equal_pattern() {
    for (notation, text, pattern) in [
        (Notation::Cfg, "S -> \"[\" (D (\",\" D)*)? \"]\"\nD -> [0-1]", r"\[([01](,[01])*)?\]"),
        (
            Notation::Cfg,
            "S -> \"a\" # one\n\n  | [#\"\\]] S |\n \"c\"+ \"d\"",
            r##"[#"\]]*(a|c+d)"##,
        ),
        (Notation::Cfg, "S -> (\"a\"? \"b\"?)? \"c\" ()*", "a?b?c"),
        (
            Notation::Abnf,
            "s = 2*3\"a\" *1%s\"b\" 0<prose> / 2%d48.49\nS =/ %b110000-110001",
            "[aA]{2,3}b?|0101|[01]",
        ),
        (
            Notation::Abnf,
            "s = 1*( [ BIT ] ) crlf ; \"comment\nunused = elsewhere <prose>",
            r"[01]*\r\n",
        ),
        (Notation::Abnf, "s = HEXDIG\nDIGIT =/ \"_\"", "[0-9a-fA-F_]"),
        (Notation::Abnf, "s = 1#2BIT", r"[01]([ \t]*,[ \t]*[01])?"),
        (Notation::Ebnf, "[1] s ::= [01]\n[2a] t ::= 'x'", "[01]"),
        (
            Notation::Ebnf,
            "s ::= t+ [ wfc: A b ] | #x41 /* c */ [\\#x30-#x31-]\nt\n::= \"'\"",
            r"'+|A[\\01-]",
        ),
        (Notation::Ebnf, "s ::= c* - (c* 'ab' c*) c ::= [a-c] - 'c'", "b*a*"),
        (
            Notation::Ebnf,
            "s ::= (([ab]* - 'a') - ('b'+ - 'bb'))? 'c'",
            "(|bb|[ab]*(aa|ab|ba)[ab]*)c",
        ),
    ] {
        let mut expected = words(
            &Grammar::from_pattern(&Source::new("f", pattern), &Context::default()).unwrap(),
            5,
        );
        expected.sort();
        assert_eq!(sorted_words(notation, text, 5), expected, "{text}");
    }
}

#[test]
fn abnf_is_read_as_an_rfc_prints_it() {
    let text = "      pair = first\n             \"-\"   ; a dash\n\n\
        Writer, et al.     Standards Track     [Page 7]\n\u{c}\n\
        RFC 9999        Pairs        January 2005\n\n             First\n   first\n     = %x30";
    assert_eq!(sorted_words(Notation::Abnf, text, 9), ["0-0"]);
}

#[test]
fn a_list_in_abnf_has_the_white_space_of_its_file() {
    assert_eq!(sorted_words(Notation::Abnf, "s = 2#2\"1\"\nOWS = \"\"", 9), ["1,1"]);
    for text in ["s = 2#2\"1\"", "s = 2#2\"1\"\nOWS = <see HTTP>"] {
        assert_eq!(sorted_words(Notation::Abnf, text, 4).len(), 1 + 4, "{text}");
    }
}

#[test]
fn samples_of_json_parse_and_balanced_ones_have_structure() {
    let json = fixture(Notation::Abnf, "json.abnf");
    let samples = samples(&json, 200);
    let cover = json.cover(&Context::default()).unwrap().unwrap();
    for sample in samples.iter().chain(&cover.words) {
        // A `Value` refuses huge exponents and lone surrogates, which the RFC allows.
        assert!(serde_json::from_str::<IgnoredAny>(sample).is_ok(), "{sample:?}");
    }
    let nested = samples[200..].iter().filter(|text| text.trim_start().starts_with(['[', '{']));
    assert!(nested.count() > 100);
    assert_eq!(cover.unreachable, [""; 0]);
    for part in ["null", "true", "false", "\\u", "\\t", ":", ",", "-", "."] {
        assert!(cover.words.iter().any(|word| word.contains(part)), "{part}");
    }
}

#[test]
fn samples_of_uris_parse() {
    let uris = fixture(Notation::Abnf, "uri.abnf");
    let cover = uris.cover(&Context::default()).unwrap().unwrap();
    for sample in samples(&uris, 200).iter().chain(&cover.words) {
        assert!(iri_string::validate::iri::<UriSpec>(sample).is_ok(), "{sample}");
    }
    assert!(cover.words.iter().any(|word| word.contains("::")));
}

#[test]
fn samples_are_uniform() {
    let lists = "list = \"[\" [ item *( \",\" item ) ] \"]\"\nitem = 1*BIT / list";
    // [ddd], [d,d] and [[d]].
    assert_uniform(&read(Notation::Abnf, lists).unwrap(), 5, 8 + 4 + 2);
    assert_uniform(&read(Notation::Ebnf, "s ::= [ab]* - ([ab]* 'aa' [ab]*)").unwrap(), 6, 21);
    let tokens = "grammar G; s : ('a' | 'b' s 'c')* ;";
    assert_uniform(&read(Notation::Antlr, tokens).unwrap(), 5, 21);
}

#[test]
fn an_ambiguity_is_found_behind_a_large_class() {
    let text = "s = %x20-10FFFF %x20-10FFFF ws ws\nws = *\" \"";
    let found = read(Notation::Abnf, text).unwrap().ambiguous_word(&Context::default()).unwrap();
    assert!(found.is_some_and(|word| word.len() == 3 && word.ends_with(' ')));
}

#[test]
fn a_cover_names_what_no_word_uses() {
    let grammar = read(Notation::Cfg, "S -> \"a\" | \"b\" T\nT -> \"t\" T\nU -> \"u\"").unwrap();
    let cover = grammar.cover(&Context::default()).unwrap().unwrap();
    assert_eq!(cover.words, ["a"]);
    assert_eq!(cover.unreachable, ["T", "U", "S: the alternative `\"b\" T`"]);
}

#[test]
fn a_rule_inside_a_difference_is_neither_unreachable_nor_named() {
    let grammar = read(Notation::Ebnf, "s ::= t - 'a'  t ::= [a-c]  u ::= 'u'").unwrap();
    let cover = grammar.cover(&Context::default()).unwrap().unwrap();
    assert_eq!([cover.in_differences, cover.unreachable], [["t"], ["u"]]);
    assert!(grammar.tag_called("t").unwrap_err().message().contains("only inside"));
}

#[test]
fn sizes_count_tokens_and_samples_are_read_back() {
    let context = Context::default();
    let grammar = fixture(Notation::Antlr, "Statements.g4");
    // `while` with a term and `{}`; then `let ID = term ;`.
    assert_eq!(grammar.spec().count(4, &context).unwrap(), 3u32.into());
    assert_eq!(grammar.spec().count(5, &context).unwrap(), 3u32.into());
    let ranking = Ranking::new(grammar.spec(), 60, &context).unwrap();
    let token = r#"(let|while|[=;{}()+-]|[a-z][a-z0-9]*|[0-9]+|"[^"\r\n]*")"#;
    let judge = regex::Regex::new(&format!("^{token}( {token})*$")).unwrap();
    for sample in samples(&grammar, 20) {
        assert!(judge.is_match(&sample), "{sample}");
        assert!(grammar.rank(&ranking, &sample).unwrap().is_some(), "{sample}");
    }
    assert!(grammar.rank(&ranking, "let/* */x=1;/* */").unwrap().is_some());
    assert_eq!(grammar.rank(&ranking, "let let = 1;").unwrap(), None);
}

#[test]
fn antlr_grammars_give_these_words() {
    for (text, expected) in [
        (
            "s : A A ; A : 'a' -> mode(M) ; mode M ; S : ' ' -> skip ; O : -> skip, mode(DEFAULT_MODE) ;",
            &["a a"][..],
        ),
        (r"s : A ; A : '\uD83D\uDE00' ;", &["\u{1F600}"]),
        ("s : 'a' ID ; ID : [ab] ;", &["ab"]),
        ("s : line* ; line : 'x' (';' | EOF) ;", &["", "x", "x;", "x;x"]),
        ("s : ~('a' | B) . ; A : 'a' ; B : 'b' ; C : 'c' ;", &["ca", "cb", "cc"]),
        ("s : A | B | C ; A : [a-z] ; B : 'b' ; C : '0' -> skip ;", &["a"]),
        ("options { caseInsensitive = true; } s : K ; K : [X] '\\u0059' ;", &["xy"]),
        // Neither the Kelvin sign nor a property brings further letters.
        ("options { caseInsensitive = true; } s : K ; W : [\\u0080-\\uFFFF] ; K : 'k' ;", &["k"]),
        ("options { caseInsensitive = true; } s : A ; U : [\\p{Lu}] ; A : 'a' ;", &["a"]),
        ("s : 'x' | 'z' ; B : 'y' ; A : 'x' -> type(B) ;", &["z"]),
        // In each of these `A` does not name the literal, which so gets a token that always wins.
        ("s : 'x' | A A ; A : ('x') ;", &["x"]),
        ("s : 'x' | A A ; A options { caseInsensitive = false; } : 'x' ;", &["x"]),
        ("s : 'x' | A A ; A : {p()}? 'x' ;", &["x"]),
        ("s : 'x' | A A ; A : '\\u0078' ;", &["x"]),
        ("s : 'x' | A A ; A : 'x' {f();} ;", &["x", "xx"]),
        ("s : A | B ; A : 'a' -> channel(HIDDEN), type(B) ; B : 'b' ;", &["b"]),
        ("s : '/' '*' ; C : '/*' -> skip ; N : '\\n' -> skip ;", &["/\n*"]),
        ("s : T ; Q : '<' -> more, pushMode(M) ; mode M ; E : '>' -> type(T), popMode ;", &["<>"]),
        (
            "@parser::members { char c = '}'; } s[int n] returns [int[] v] @init {} : <assoc=right> \
             x+=t[1]?? {$v = \"}\";} # One ; catch [E e] {} t : ( options {} : {p()}? 't' ) ;",
            &["", "t"],
        ),
    ] {
        assert_eq!(
            sorted_words(Notation::Antlr, &format!("grammar G; {text}"), 3),
            expected,
            "{text}"
        );
    }
}

#[test]
fn imports_and_vocabularies_are_read_and_code_is_warned_of() {
    let open = |name: &str| match name {
        "L.g4" => Ok(Source::new(name, "lexer grammar L; import M; A : 'a' ;")),
        "M.g4" => Ok(Source::new(name, "lexer grammar M; A : 'z' ; B : 'b' {f();} ;")),
        _ => Err(InputError::new("there is no such file").into()),
    };
    let read = |text| {
        let reader = GrammarReader::new(Notation::Antlr).with_imports(&open).with_root("t");
        reader.read(&Source::new("f", text), &Context::default())
    };
    let grammar =
        read("parser grammar P; options { tokenVocab = L; } s : X ; t : 'a' B ;").unwrap();
    assert_eq!(words(&grammar, 9), ["ab"]);
    let warnings: Vec<_> = grammar.warnings().iter().map(|warning| warning.message()).collect();
    assert_eq!(warnings[0], "this action or predicate is skipped");
    assert_eq!(warnings[1], "tokens without a lexer rule are written as their names: X");
    let error = read("grammar P; import N; t : ;").unwrap_err().to_string();
    assert_eq!(error, "f:1:19: the grammar `N` is needed: there is no such file");
}

#[test]
fn the_vocabulary_of_an_imported_grammar_is_ignored() {
    let open = |name: &str| {
        let text = match name {
            "Base.g4" => "parser grammar Base; options { tokenVocab = Lower; } word : ID ;",
            "Lower.g4" => "lexer grammar Lower; ID : 'a' ;",
            _ => "lexer grammar Upper; import Lower; ID : 'A' ;",
        };
        Ok(Source::new(name, text))
    };
    let text = "parser grammar P; options { tokenVocab = Upper; } import Base; s : word ;";
    let reader = GrammarReader::new(Notation::Antlr).with_imports(&open);
    let grammar = reader.read(&Source::new("f", text), &Context::default()).unwrap();
    assert_eq!(words(&grammar, 1), ["A"]);
}

#[test]
fn no_token_begins_a_comment_that_the_end_of_the_text_closes() {
    let text = r"grammar G; s : WORD+ ; COMMENT : '#' ~[\n]* ('\n' | EOF) -> skip ; WORD : [a-z#]+ ; S : ' ' -> skip ;";
    let samples = samples(&read(Notation::Antlr, text).unwrap(), 50);
    let words: Vec<_> = samples.iter().flat_map(|sample| sample.split(' ')).collect();
    assert!(words.iter().any(|word| word.contains('#')));
    assert!(!words.iter().any(|word| word.starts_with('#')));
}

#[test]
fn a_text_that_antlr_would_not_read_back_is_told() {
    for (rules, size) in [
        ("s : A* ; A : 'a' ; NL : '\\n' | EOF ;", 0),
        ("s : R ; R : '}' -> popMode ;", 1),
        ("s : A END ; A : 'a' -> pushMode(M) ; mode M ; END : -> popMode ;", 2),
    ] {
        let grammar = read(Notation::Antlr, &format!("grammar G; {rules}")).unwrap();
        let tags =
            Lister::new(grammar.spec(), size..=size, &Context::default()).next().unwrap().unwrap();
        assert!(!grammar.writer().write(&tags, None, &mut String::new()), "{rules}");
    }
    for body in ["T", ".", "~A"] {
        let text = format!("grammar G; s : {body} ; A : 'a' ; T : '.' EOF ;");
        let grammar = read(Notation::Antlr, &text).unwrap();
        assert!(grammar.warnings()[0].message().starts_with("tokens that need `EOF`"), "{body}");
    }
}

#[test]
fn case_is_ignored_only_by_the_option_of_the_grammar_that_builds_the_lexer() {
    let option = "options { caseInsensitive = true; }";
    // Where case is ignored, `A` takes both letters and `B` is never a token.
    let lexer = "A : 'x' ; B : 'X' ;";
    for (main, own_option, count) in [
        ("parser grammar P; options { tokenVocab = L; caseInsensitive = true; }".to_owned(), "", 2),
        ("parser grammar P; options { tokenVocab = L; }".to_owned(), option, 1),
        (format!("grammar P; {option} import L;"), "", 1),
        ("grammar P; import L;".to_owned(), option, 2),
    ] {
        let open =
            |name: &str| Ok(Source::new(name, format!("lexer grammar L; {own_option} {lexer}")));
        let source = Source::new("f", format!("{main} s : A | B ;"));
        let reader = GrammarReader::new(Notation::Antlr).with_imports(&open);
        let grammar = reader.read(&source, &Context::default()).unwrap();
        assert_eq!(words(&grammar, 1).len(), count, "{main}");
    }
}

#[test]
fn a_cover_has_each_length_of_a_list() {
    for (list, lengths) in [("#", &[0, 1, 2][..]), ("1#", &[1, 2]), ("2#3", &[2, 3])] {
        let grammar = read(Notation::Abnf, &format!("s = {list}%x61")).unwrap();
        let cover = grammar.cover(&Context::default()).unwrap().unwrap();
        for &length in lengths {
            assert!(cover.words.iter().any(|word| word.matches('a').count() == length), "{list}");
        }
    }
}

#[test]
fn a_lazy_rule_with_exponentially_many_states_is_read() {
    let text = "grammar G; s : B+ ; B : '{' (B | '/*' .*? '*/' | '<' .*? '>' | .)*? '}' ; S : ' ' -> skip ;";
    let context = Context::default().with_limit(tree_core::Limit::States, 2000);
    let grammar =
        GrammarReader::new(Notation::Antlr).read(&Source::new("f", text), &context).unwrap();
    assert_eq!(words(&grammar, 2), ["{}", "{} {}"]);
}

#[test]
fn an_addition_to_no_rule_is_warned_of() {
    let grammar = read(Notation::Abnf, "s =/ BIT\nt =/ BIT\nt = SP").unwrap();
    let warnings = Vec::from_iter(grammar.warnings().iter().map(|warning| warning.to_string()));
    assert_eq!(warnings, ["f:1:1: `s` has only `=/`, so the alternatives of its `=` are missing"]);
}

#[test]
fn tokens_that_run_together_are_reported() {
    let grammar = read(Notation::Antlr, "grammar G; s : N N ; N : [0-9]+ ;").unwrap();
    let tags = Lister::new(grammar.spec(), .., &Context::default()).next().unwrap().unwrap();
    assert!(!grammar.writer().write(&tags, None, &mut String::new()));
}

#[test]
fn mistakes_are_located() {
    let deep = format!("s ::= 'a'{}", "?".repeat(300));
    for (notation, text, start) in [
        (Notation::Cfg, "S -> [a-z", "f:1:6: this has no closing `]`"),
        (Notation::Cfg, "S -> [z-a]", "f:1:7: invalid character class range"),
        (Notation::Abnf, "s = t", "f:1:5: `t` has no rule"),
        (Notation::Abnf, "s = <words>", "f:1:5: this part is described in prose"),
        (Notation::Abnf, "s = \"a\" | \"b\"", "f:1:9: expected an element"),
        (Notation::Abnf, "s = \"a\"\nS = \"b\"", "f:2:1: `S` has a rule already"),
        (Notation::Abnf, "s = %x39-30", "f:1:5: a range goes"),
        (Notation::Abnf, "s = s / \"a\"", "f:1:1: `s` is not well-founded"),
        (Notation::Abnf, "; nothing", "f:1:1: this file has no rule"),
        (Notation::Ebnf, "s = 'a' ;", "f:1:3: expected `::=`"),
        (Notation::Ebnf, "s ::= t - 'a'\nt ::= 'a' t?", "f:1:7: `t` is recursive"),
        (Notation::Ebnf, &deep, "f:1:267: this expression needs more than 256"),
        (Notation::Antlr, "lexer grammar L; A : 'a' ;", "f:1:1: this grammar has no parser rule"),
        (Notation::Antlr, "grammar G; s : A ; A : B ;", "f:1:24: `B` has no lexer rule"),
        (Notation::Antlr, "grammar G; s : 'a' t : ;", "f:1:22: expected an element"),
    ] {
        let message = read(notation, text).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}
