use edtd::{Edtd, EdtdBuilder};
use tree_core::automata::Regex;
use tree_core::{Context, Source};

use crate::brute::{random_schema, schema};

#[test]
fn written_files_read_back() {
    let mut odd = EdtdBuilder::new();
    for (name, label) in
        [("start", "start"), ("a b", "\"\n"), ("x", "x"), ("x:y", "x:y"), ("x", "#")]
    {
        let ty = odd.add_type(name, label);
        odd.define(ty, Regex::symbol(edtd::TypeId::new(2)).star());
    }
    for schema in (0..300).map(random_schema).chain([odd.build()]) {
        let again =
            Edtd::parse(&Source::new("in", schema.to_string()), &Context::default()).unwrap();
        let row = |s: &Edtd, ty| {
            (s.type_name(ty).to_owned(), s.label_name(ty).to_owned(), s.content(ty).clone())
        };
        assert_eq!((again.starts(), again.type_count()), (schema.starts(), schema.type_count()));
        assert!(schema.types().all(|ty| row(&again, ty) == row(&schema, ty)), "{schema}");
    }
}

#[test]
fn an_unspaced_label_is_told_from_a_name_with_a_colon() {
    let read = schema("start even / even:h:p->xs:b* / xs:b->odd / odd:a->() / un:used->()");
    assert_eq!(
        read.to_string(),
        "start even\neven : h:p -> xs:b*\nxs:b -> odd\nodd : a -> ()\nun:used -> ()\n"
    );
}

#[test]
fn an_automaton_may_be_nondeterministic_and_span_lines() {
    let read = schema("start a / a -> [start p; p a -> p; / p a -> 7; final 7;]");
    assert_eq!(read.to_string(), "start a\na -> [start 0; final 1; 0 a -> 1; 1 a -> 1]\n");
}

#[test]
fn errors_point_at_their_cause() {
    for (text, message) in [
        ("a -> ()", "in:1:1: there is no `start` line"),
        ("start a\na -> b", "in:2:6: the type `b` is not defined"),
        ("start a\na -> ()\na -> a", "in:3:1: the type `a` is defined twice"),
        ("start a\na -> a a", "in:2:8: expected the end of the line, found `a`"),
        ("start a,\na -> ()", "in:1:9: expected a type"),
        ("start a\na -> [start 0 final 0]", "in:2:15: expected `;` or `]`"),
        ("start a\na -> a{99999999999}", "in:2:8: this is too large"),
    ] {
        let error = Edtd::parse(&Source::new("in", text), &Context::default()).unwrap_err();
        assert!(error.to_string().starts_with(message), "{error}");
    }
}

#[test]
fn a_root_restricts_the_start_types() {
    let all = schema("start x, y, b / x : a -> b / y : a -> () / b -> () / c -> ()");
    assert_eq!(all.with_root("a").unwrap().starts(), &all.starts()[..2]);
    assert!(all.with_root("c").is_none());
}

#[test]
fn names_stay_text_in_dot() {
    let dot = schema(r#"start a / a : "\"];\\" -> a*"#).to_dot();
    assert!(dot.contains(r#"t0 [label="a : \"];\\\na*", peripheries=2];"#), "{dot}");
}
