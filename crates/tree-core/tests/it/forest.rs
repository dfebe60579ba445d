use tree_core::{Alphabet, Forest, InputError, Source};

fn parse(text: &str) -> Result<(Forest, Alphabet), InputError> {
    let mut alphabet = Alphabet::new();
    Ok((Forest::parse(&Source::new("f", text), &mut alphabet)?, alphabet))
}

#[test]
fn terms_print_in_one_spelling() {
    for (text, printed) in [
        ("a ( b,c( d ) , b ) # note", "a(b, c(d), b)"),
        ("a(),\n\"b\"(\"c d\")", "a, b(\"c d\")"),
        ("", "()"),
        ("()", "()"),
    ] {
        let (forest, alphabet) = parse(text).unwrap();
        assert_eq!(forest.display(&alphabet).to_string(), printed);
    }
}

#[test]
fn broken_terms_are_located() {
    for (text, message) in [
        ("a(b\n", "f:1:4: expected `,` or `)`, found the end of the input"),
        ("a)", "f:1:2: expected `,` or the end of the input, found `)`"),
        ("a(b,)", "f:1:5: expected a label, found `)`"),
        ("a\nb", "f:2:1: expected `,` or the end of the input, found `b`"),
    ] {
        assert_eq!(parse(text).unwrap_err().to_string(), message);
    }
}

#[test]
fn measures_follow_the_definitions() {
    let (forest, _) = parse("a(b, c(d), b), e").unwrap();
    assert_eq!((forest.len(), forest.height(), forest.width()), (6, Some(2), 3));
    assert_eq!(forest.roots().map(|root| forest.size(root)).collect::<Vec<_>>(), [5, 1]);
    assert_eq!(forest.events().collect::<Forest>(), forest);
}

#[test]
fn a_path_of_a_million_nodes_is_ordinary() {
    let text = format!("{}a{}", "a(".repeat(999_999), ")".repeat(999_999));
    let (path, alphabet) = parse(&text).unwrap();
    assert_eq!(path.height(), Some(999_999));
    assert_eq!(path.display(&alphabet).to_string(), text);
}

#[cfg(feature = "serde")]
#[test]
fn serde_keeps_forests_and_rejects_sizes_that_do_not_nest() {
    let (forest, alphabet) = parse("a(b), a").unwrap();
    let json = serde_json::to_string(&(&forest, &alphabet)).unwrap();
    assert_eq!(json, r#"[[[0,2],[1,1],[0,1]],["a","b"]]"#);
    assert_eq!(serde_json::from_str::<(Forest, Alphabet)>(&json).unwrap().0, forest);
    assert!(serde_json::from_str::<Forest>("[[0,2],[0,2],[0,1]]").is_err());
}
