use tree_core::automata::Regex;
use tree_core::{HashSet, Limit};

use super::*;
use crate::values::Role;

fn union(members: &[&str], facets: Step<'_>) -> Arc<Strings> {
    let members = members.iter().map(|name| Arc::new(simple(name, &[]))).collect();
    set(try_restrict(&SimpleType::union(members), facets).unwrap())
}

fn list(item: SimpleType, facets: Step<'_>) -> Arc<Strings> {
    set(try_restrict(&SimpleType::list(Arc::new(item)), facets).unwrap())
}

fn pattern(base: &str, source: &str) -> Arc<Strings> {
    of(base, &[("pattern", source)])
}

#[track_caller]
fn assert_within(narrow: &Arc<Strings>, wide: &Arc<Strings>) {
    assert_eq!(solver().find(narrow, std::slice::from_ref(wide)), Found::Nothing);
}

#[track_caller]
fn witness(within: &Arc<Strings>, avoid: &Arc<Strings>) -> String {
    let found = solver().find(within, std::slice::from_ref(avoid));
    let Found::String(text) = found else { panic!("{found:?}") };
    assert!(within.contains(&text, &prefixes()) && !avoid.contains(&text, &prefixes()));
    text
}

/// Proves the inclusion, and returns the witness against its converse.
#[track_caller]
fn widened(narrow: &Arc<Strings>, wide: &Arc<Strings>) -> String {
    assert_within(narrow, wide);
    witness(wide, narrow)
}

#[test]
fn patterns() {
    assert_eq!(widened(&pattern("string", "[a-c]+"), &pattern("string", "[a-z]+")), "d");
    assert_eq!(widened(&pattern("string", "[A-Z]{3}"), &pattern("string", "[A-Z]{3,4}")), "AAAA");
    assert_eq!(widened(&pattern("string", "[0-9]"), &pattern("string", r"\d")), "\u{660}");
    assert_eq!(widened(&pattern("string", "a"), &pattern("token", "a")), "a ");
    assert_eq!(widened(&of("NCName", &[]), &of("Name", &[])), ":");
    assert_within(&pattern("string", "(ab)*a"), &pattern("string", "a(ba)*"));
}

#[test]
fn emptiness() {
    let find = |set| solver().find(&set, &[]);
    assert_eq!(find(of("string", &[("maxLength", "2"), ("pattern", "a{3}")])), Found::Nothing);
    assert_eq!(find(of("int", &[("minExclusive", "1"), ("maxExclusive", "2")])), Found::Nothing);
    assert_eq!(
        find(of("gYear", &[("minExclusive", "2000Z"), ("maxExclusive", "2000-00:01")])),
        Found::Nothing
    );
    assert_eq!(find(Arc::new(Strings::Union(Vec::new()))), Found::Nothing);
    assert_eq!(find(pattern("string", "a{0}")), Found::String(String::new()));
    assert_eq!(find(pattern("string", "λ*")), Found::String("λ".into()));
    assert_within(&pattern("string", "a{0}"), &Arc::new(Strings::Empty));
    assert_eq!(witness(&pattern("token", "a{0}"), &Arc::new(Strings::Empty)), " ");
}

#[test]
fn large_lengths_are_compared_as_numbers() {
    let up_to = |base, max| of(base, &[("maxLength", max)]);
    assert_eq!(widened(&up_to("string", "1048576"), &up_to("string", "2000000")).len(), 1_048_577);
    assert_eq!(widened(&up_to("string", "5000"), &up_to("token", "5000")).len(), 5001);
    assert_eq!(widened(&up_to("hexBinary", "50000"), &up_to("hexBinary", "60000")).len(), 100_002);
    assert_eq!(
        widened(&up_to("base64Binary", "30000"), &up_to("base64Binary", "40000")).len(),
        40_004
    );
    assert_eq!(widened(&pattern("string", "[A-Z]{1,2000}"), &up_to("string", "2000")), "a");
    assert_eq!(witness(&pattern("string", "[A-Z]{1,2000}"), &up_to("string", "1999")).len(), 2000);
    assert_within(&pattern("string", "x[A-Z]{1,2000}"), &up_to("string", "2001"));
    assert_within(&of("language", &[("pattern", "[a-z]{2}-[A-Z]{2}")]), &up_to("token", "1048576"));
    let ints = |max| list(simple("int", &[]), &[("maxLength", max)]);
    assert_eq!(widened(&ints("1000"), &ints("2000")).split(' ').count(), 1001);
}

#[test]
fn numbers() {
    assert_eq!(widened(&of("int", &[]), &of("double", &[])), "1.5");
    assert_eq!(widened(&of("int", &[]), &of("long", &[])), "2147483648");
    assert_eq!(widened(&pattern("integer", "[0-9]+"), &of("nonNegativeInteger", &[])), "-0");
    let digits = |count| of("decimal", &[("totalDigits", "18"), ("fractionDigits", count)]);
    assert_eq!(widened(&digits("1"), &digits("5")), "0.01");
    assert_within(&of("byte", &[]), &of("decimal", &[("totalDigits", "3")]));
    assert_within(
        &of("int", &[("minInclusive", "1"), ("maxExclusive", "3")]),
        &of("int", &[("enumeration", "2"), ("enumeration", "+01")]),
    );
    assert_eq!(
        witness(&of("int", &[("enumeration", "1")]), &of("token", &[("enumeration", "1")])),
        "01"
    );
}

#[test]
fn floats_round() {
    let up_to = |base| of(base, &[("maxInclusive", "3")]);
    assert_within(&up_to("decimal"), &up_to("double"));
    let rounded: f64 = widened(&up_to("double"), &up_to("float")).parse().unwrap();
    assert!(rounded > 3.0 && rounded as f32 == 3.0);
    // A tiny positive decimal rounds to zero.
    let positive = |base| of(base, &[("minExclusive", "0")]);
    assert_eq!(witness(&positive("decimal"), &positive("float")).parse::<f32>(), Ok(0.0));
    assert_within(&of("positiveInteger", &[]), &positive("float"));
    assert_eq!(widened(&of("double", &[("minInclusive", "-INF")]), &of("float", &[])), "NaN");
}

#[test]
fn dates_and_durations() {
    let from = |base, min| of(base, &[("minInclusive", min)]);
    assert_eq!(widened(&from("date", "2020-01-01"), &from("date", "2010-01-01")), "2010-01-01");
    assert_within(
        &from("dateTime", "2020-01-02T00:00:00Z"),
        &from("dateTime", "2020-01-01T00:00:00"),
    );
    witness(&from("dateTime", "2020-01-01T01:00:00Z"), &from("dateTime", "2020-01-01T00:00:00"));
    // Only a date with a zone lies between two neighbouring days.
    let after = of("date", &[("minExclusive", "2020-01-01")]);
    assert!(widened(&from("date", "2020-01-02"), &after).len() > "2020-01-02".len());
    let plain_after =
        of("date", &[("minExclusive", "2020-01-01"), ("pattern", r"\d{4}-\d\d-\d\d")]);
    assert_within(&plain_after, &from("date", "2020-01-02"));
    assert_within(&pattern("token", "20[0-9][048]-02-28"), &of("date", &[]));
    assert_eq!(witness(&pattern("token", "2[0-3]00-02-29"), &of("date", &[])), "2100-02-29");
    widened(&from("duration", "P32D"), &from("duration", "P1M"));
    witness(&from("duration", "P31D"), &from("duration", "P1M"));
    assert_within(&pattern("duration", r"P\d+D"), &from("duration", "PT0S"));
}

#[test]
fn qnames_are_proved_under_any_declarations() {
    assert_eq!(widened(&of("NCName", &[]), &of("QName", &[])), "p:a");
    let one = of("QName", &[("enumeration", "p:a")]);
    assert_eq!(
        widened(&one, &of("QName", &[("enumeration", "p:a"), ("enumeration", "p:b")])),
        "p:b"
    );
    let either = Arc::new(Strings::Union(vec![
        of("QName", &[]),
        of("duration", &[("minInclusive", "-P1D")]),
    ]));
    assert_within(&of("duration", &[("minInclusive", "-PT1H")]), &either);
    // Both are true where `p` alone is declared, and false under other declarations.
    let spelled = of("token", &[("enumeration", "p:a")]);
    assert!(matches!(solver().find(&one, std::slice::from_ref(&spelled)), Found::Unknown(_)));
    assert!(matches!(solver().find(&spelled, &[one]), Found::Unknown(_)));
}

#[test]
fn the_first_member_of_a_union_decides() {
    let listed = [("enumeration", "a")];
    assert_eq!(
        widened(&union(&["string", "int"], &listed), &union(&["token", "int"], &listed)),
        "a "
    );
    let listed = [("enumeration", "1")];
    assert_eq!(
        widened(&union(&["token", "int"], &listed), &union(&["int", "token"], &listed)),
        "01"
    );
    let halves = [of("int", &[("maxInclusive", "0")]), of("positiveInteger", &[])];
    assert_eq!(solver().find(&of("int", &[]), &halves), Found::Nothing);
}

#[test]
fn lists() {
    let items = vec![of("int", &[]), of("boolean", &[])];
    let order = Regex::sequence([Regex::symbol(0).plus(), Regex::symbol(1)]);
    let ordered = Arc::new(Strings::List { items, order });
    let members = vec![Arc::new(simple("boolean", &[])), Arc::new(simple("double", &[]))];
    assert_eq!(widened(&ordered, &list(SimpleType::union(members), &[("minLength", "2")])), "0 2");
    assert_eq!(ordered.objection("7", &()), "it has too few items");
    assert_eq!(ordered.objection("x", &()), "of its item `x`, it is not a valid int");
    assert_eq!(ordered.objection("7 true 7", &()), "its item `7` is one too many");
    let dates = |min| list(simple("date", &[("minInclusive", min)]), &[("length", "2")]);
    widened(&dates("2020-01-01"), &dates("2000-01-01"));
}

#[test]
fn long_code_lists() {
    let codes: Vec<_> = (0..5000).map(|code| format!("C{}", code * 7919)).collect();
    let facets: Vec<_> = codes.iter().map(|code| ("enumeration", code.as_str())).collect();
    assert_eq!(widened(&of("token", &facets[..4999]), &of("token", &facets)), codes[4999]);
    let choice = Arc::new(Strings::Union(facets.chunks(1).map(|one| of("token", one)).collect()));
    assert_within(&choice, &of("NMTOKEN", &facets));
    assert_eq!(solver().read_differently(&choice, &of("NMTOKEN", &facets)), Found::Nothing);
}

#[test]
fn roles_and_values() {
    let with_id = union(&["int", "ID"], &[]);
    let plain = union(&["int", "NCName"], &[]);
    assert_eq!(solver().role_gained(&plain, &with_id, Role::Id), Found::String("a".into()));
    assert_eq!(solver().role_gained(&with_id, &of("ID", &[]), Role::Id), Found::Nothing);
    assert_eq!(
        solver().role_gained(&plain, &union(&["Name", "ID"], &[]), Role::Id),
        Found::Nothing
    );
    let shadowed = union(&["boolean", "IDREF"], &[]);
    assert_eq!(
        solver().role_gained(&shadowed, &of("IDREFS", &[]), Role::IdRef),
        Found::String("true".into())
    );
    assert_eq!(solver().read_differently(&of("int", &[]), &of("decimal", &[])), Found::Nothing);
    assert_eq!(
        solver().read_differently(&of("int", &[]), &of("double", &[])),
        Found::String("1".into())
    );
    assert_eq!(
        solver().read_differently(&pattern("string", "a b"), &of("token", &[])),
        Found::Nothing
    );
    assert_eq!(
        solver().read_differently(&Arc::new(Strings::Any), &of("NCName", &[])),
        Found::String("a ".into())
    );
}

#[test]
fn examples_have_different_values() {
    assert_eq!(solver().examples(&of("boolean", &[]), 5), ["true", "false"]);
    let small = of("int", &[("minInclusive", "8"), ("maxInclusive", "10")]);
    assert_eq!(solver().examples(&small, 5), ["8", "9", "10"]);
    assert_eq!(solver().examples(&of("byte", &[]), 300).len(), 256);
    for base in ["ID", "int", "date", "double", "duration", "QName", "base64Binary", "NMTOKENS"] {
        let simple = simple(base, &[]);
        let examples = solver().examples(&set(simple.clone()), 2000);
        let values = examples.iter().map(|text| simple.parse(text, &prefixes()).unwrap());
        assert_eq!(values.collect::<HashSet<_>>().len(), 2000, "{base}");
    }
}

#[test]
fn keys_and_objections() {
    let listed = |a, b| of("token", &[("enumeration", a), ("enumeration", b)]);
    assert_eq!(listed("a", "b").key(), listed("b", "a").key());
    assert_ne!(listed("a", "b").key(), listed("a", "c").key());
    assert_ne!(union(&["int", "token"], &[]).key(), union(&["token", "int"], &[]).key());
    assert_ne!(of("ID", &[]).key(), set(SimpleType::tokenized("ID").unwrap()).key());
    let choice = Strings::Union(["a", "b"].map(|one| of("token", &[("enumeration", one)])).into());
    assert_eq!(choice.objection("c", &()), "it is not `a` or `b`");
}

#[test]
fn a_hard_question_ends_undecided() {
    let context = Context::default().with_limit(Limit::States, 10_000);
    let mut solver = Solver::new(Arc::default(), &context);
    let found =
        solver.find(&pattern("string", "[ab]*a[ab]{40}"), &[pattern("string", "[a-c]*a[a-c]{40}")]);
    assert!(matches!(found, Found::Unknown(reason) if reason.contains("too large")));
}
