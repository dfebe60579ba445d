use std::sync::Arc;

use tree_core::{Context, Error, HashSet};

use super::*;
use crate::value_rng::ValueRng;

fn try_restrict(base: &SimpleType, facets: &[(&str, &str)]) -> Result<SimpleType, Error> {
    let step: Vec<_> =
        facets.iter().map(|&(name, value)| Facet { name, value, namespaces: &() }).collect();
    base.restrict(&step, &Context::default())
}

fn restricted(base: &str, facets: &[(&str, &str)]) -> SimpleType {
    try_restrict(&SimpleType::builtin(base).unwrap(), facets).unwrap()
}

fn generator(simple: SimpleType) -> Result<Generator, String> {
    Generator::new(&Arc::new(simple), &Arc::default())
}

fn samples(simple: &SimpleType) -> Vec<String> {
    let generator = generator(simple.clone()).unwrap();
    let mut rng = ValueRng::new(1);
    let mut texts = vec![String::new(); 400];
    texts.iter_mut().for_each(|text| generator.write(&mut rng, text));
    texts
}

#[track_caller]
fn assert_verdicts(simple: &SimpleType, valid: &[&str], invalid: &[&str]) {
    for text in valid {
        assert!(simple.parse(text, &()).is_ok(), "{text:?} is valid");
    }
    for text in invalid {
        assert!(simple.parse(text, &()).is_err(), "{text:?} is invalid");
    }
}

#[test]
fn lexical_spaces() {
    let cases: &[(&str, &[&str], &[&str])] = &[
        ("boolean", &[" true ", "0"], &["True", ""]),
        ("decimal", &["+1.", "-.5", "007.100"], &[".", "1e3", "1 0", "--1"]),
        ("byte", &["-128", "+127"], &["128", "1.0"]),
        ("unsignedLong", &["18446744073709551615", "-0"], &["18446744073709551616"]),
        ("double", &["1e-3", "-INF", "NaN", ".5E+2"], &["inf", "+INF", "1e", "e1"]),
        ("date", &["2000-02-29", "-0044-03-15Z", "12345-01-01"], &["1900-02-29", "0000-01-01"]),
        ("time", &["24:00:00", "01:02:03.5-14:00"], &["24:00:01", "01:02:03.", "01:02:03+14:01"]),
        ("gMonthDay", &["--02-29"], &["--02-30", "02-01"]),
        ("gYear", &["2001-05:00"], &["01", "02001"]),
        ("duration", &["P1Y2M3DT4H5M6.7S", "-PT1M"], &["P", "P1YT", "P1M1Y", "P1.5D", "P1S"]),
        ("hexBinary", &["", "0aFF"], &["a", "0g"]),
        ("base64Binary", &["QQ==", "Q U I ="], &["QR==", "QQ=", "Q==="]),
        ("anyURI", &["", "a b", "http://x/%20#y"], &["%2", ":a", "a#b#c"]),
        ("language", &["de-1996"], &["1de", "abcdefghi", "en-"]),
        ("QName", &["a", "xml:a"], &["p:a", ":a", "1"]),
        ("NMTOKENS", &["1 a:b"], &["", "a !"]),
    ];
    for (name, valid, invalid) in cases {
        assert_verdicts(&SimpleType::builtin(name).unwrap(), valid, invalid);
    }
}

#[test]
fn facets_compare_values_not_spellings() {
    assert_verdicts(&restricted("decimal", &[("enumeration", "1.50")]), &["+01.5"], &["1.51"]);
    let tiny = restricted("decimal", &[("maxExclusive", "-0.1000000000000000000000000001")]);
    assert_verdicts(&tiny, &["-0.1000000000000000000000000002", "-2"], &["-0.1", "-0.09", "0"]);
    let noon = restricted("dateTime", &[("maxInclusive", "2000-01-15T12:00:00Z")]);
    let valid = ["2000-01-15T13:00:00+01:00", "2000-01-14T21:59:59"];
    assert_verdicts(&noon, &valid, &["2000-01-15T12:00:00.001Z", "2000-01-15T00:00:00"]);
    let month = restricted("duration", &[("maxInclusive", "P1M")]);
    assert_verdicts(&month, &["P27D", "P1M", "-P1Y"], &["P28D", "P30D", "P32D"]);
    let digits = restricted("decimal", &[("totalDigits", "3"), ("fractionDigits", "2")]);
    assert_verdicts(&digits, &["001.2300", "999"], &["1000", "0.001", "12.34"]);
}

#[test]
fn patterns() {
    let cases: &[(&str, &[&str], &[&str])] = &[
        ("[a-z-[aeiou]]+", &["xyz"], &["xaz", "-", ""]),
        ("[^a-c-[x]]", &["d"], &["a", "x"]),
        (r"\i\c*", &["_a-1"], &["1a"]),
        (r"\p{IsGreek}\P{Lu}\p{Zl}?", &["λa"], &["la", "λA"]),
        ("^a$|", &["^a$", ""], &["a"]),
        ("(ab){2,3}c{2,}", &["ababcc", "abababccc"], &["abcc", "ababababcc", "ababc"]),
        (r"[+-]?[\d-]\w.", &["-٣a ", "-$é"], &["1_a", "1a\n"]),
        ("(a*)*b", &["aaab"], &[&"a".repeat(5000)]),
    ];
    for (pattern, valid, invalid) in cases {
        assert_verdicts(&restricted("string", &[("pattern", pattern)]), valid, invalid);
    }
    let refusal = |pattern| try_restrict(&SimpleType::string(), &[("pattern", pattern)]).err();
    for bad in ["(", "a)", "[]", "[b-a]", "a**", r"\q", r"\p{IsElvish}", "a{2,1}", "(?:a)"] {
        assert!(matches!(refusal(bad), Some(Error::Input(_))), "{bad}");
    }
    assert!(matches!(refusal("((a{999}){999}){999}"), Some(Error::Limit(_))));
}

#[test]
fn a_restriction_cannot_widen_or_use_a_foreign_facet() {
    let byte = SimpleType::builtin("byte").unwrap();
    for facet in [("maxInclusive", "128"), ("length", "1"), ("whiteSpace", "preserve")] {
        assert!(try_restrict(&byte, &[facet]).is_err(), "{facet:?}");
    }
}

fn hard_types() -> Vec<SimpleType> {
    let five_digits = restricted("token", &[("pattern", "[0-9a-f ]+"), ("length", "5")]);
    let words = Arc::new(restricted("string", &[("pattern", "[a-c ]*")]));
    let byte = Arc::new(restricted("byte", &[]));
    vec![
        restricted("string", &[("pattern", "(ab)*c"), ("minLength", "300")]),
        try_restrict(&five_digits, &[("pattern", ".*a.*f")]).unwrap(),
        restricted("int", &[("pattern", r"\d{5}"), ("minInclusive", "10"), ("maxExclusive", "13")]),
        restricted("decimal", &[("pattern", r"\d+\.\d\d"), ("totalDigits", "3")]),
        restricted("decimal", &[("minExclusive", "0.00001"), ("maxExclusive", "0.00002")]),
        restricted("integer", &[("minInclusive", &"9".repeat(50))]),
        restricted("float", &[("minExclusive", "0"), ("maxExclusive", "1e-20")]),
        restricted("date", &[("pattern", r"19\d\d-02-29")]),
        restricted("gMonth", &[("minExclusive", "--10"), ("maxExclusive", "--12")]),
        restricted("time", &[("minInclusive", "09:00:00Z"), ("maxExclusive", "09:00:02Z")]),
        restricted("duration", &[("minExclusive", "PT1H"), ("maxInclusive", "P1M")]),
        restricted("duration", &[("minExclusive", "P1D"), ("maxExclusive", "P1M")]),
        restricted("duration", &[("minExclusive", "PT0.1S"), ("maxExclusive", "PT0.9S")]),
        restricted("base64Binary", &[("minLength", "4"), ("maxLength", "5")]),
        restricted("anyURI", &[("pattern", "https://.*"), ("maxLength", "14")]),
        restricted("language", &[("length", "11")]),
        restricted("ID", &[("pattern", r"\p{IsThai}\d")]),
        try_restrict(&SimpleType::list(words.clone()), &[("length", "3")]).unwrap(),
        try_restrict(&SimpleType::union(vec![words, byte]), &[("pattern", "..")]).unwrap(),
    ]
}

#[test]
fn generated_values_are_valid() {
    let builtins = Builtin::hierarchy(crate::XsdVersion::V1_0)
        .into_iter()
        .map(|(name, _)| SimpleType::builtin(name).unwrap());
    for simple in builtins.chain(hard_types()) {
        for text in samples(&simple) {
            assert_eq!(simple.parse(&text, &()).err(), None, "{text:?} for {simple:?}");
        }
    }
}

#[test]
fn near_misses_are_invalid() {
    for simple in hard_types() {
        let (text, _) =
            generator(simple.clone()).unwrap().near_miss(&mut ValueRng::new(3)).unwrap();
        assert!(simple.parse(&text, &()).is_err());
    }
    assert_eq!(generator(SimpleType::string()).unwrap().near_miss(&mut ValueRng::new(3)), None);
}

#[test]
fn boundaries_turn_up() {
    let range =
        samples(&restricted("int", &[("minExclusive", "-5000"), ("maxInclusive", "70000")]));
    assert!(range.contains(&"-4999".into()) && range.contains(&"70000".into()));
    let text = samples(&restricted("string", &[("minLength", "2"), ("maxLength", "140")]));
    assert!([2, 140].iter().all(|&length| text.iter().any(|text| text.len() == length)));
}

#[test]
fn facets_that_cannot_be_met_are_named() {
    let even = restricted("string", &[("pattern", "(aa)*"), ("length", "3")]);
    let message = "found no string that meets minLength 3, maxLength 3, pattern `(aa)*`";
    assert_eq!(generator(even).unwrap_err(), message);
    assert!(generator(restricted("int", &[("minExclusive", "1"), ("maxExclusive", "2")])).is_err());
}

#[test]
fn distinct_values_run_out_only_with_the_type() {
    let generator = generator(restricted("string", &[("pattern", "[a-e][01]")])).unwrap();
    let mut seen = HashSet::default();
    let mut rng = ValueRng::new(2);
    while generator.write_distinct(&mut rng, &mut String::new(), |t| seen.insert(t.to_owned())) {}
    assert_eq!(seen.len(), 10);
}
