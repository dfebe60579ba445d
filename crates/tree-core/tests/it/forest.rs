use proptest::prelude::*;
use tree_core::{Alphabet, Event, Forest, InputError, Source};

use crate::strategies::{NAMES, config, forests};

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

proptest! {
    #![proptest_config(config(256))]

    #[test]
    fn the_height_is_the_most_ancestors_of_a_node(forest in forests()) {
        let mut depths = Vec::new();
        let mut depth = 0;
        for event in forest.events() {
            if event == Event::Close {
                depth -= 1;
            } else {
                depths.push(depth);
                depth += 1;
            }
        }
        prop_assert_eq!(forest.height(), depths.into_iter().max());
    }

    #[test]
    fn terms_read_back(forest in forests()) {
        let mut alphabet = Alphabet::from_iter(NAMES);
        let source = Source::new("f", forest.display(&alphabet).to_string());
        prop_assert_eq!(Forest::parse(&source, &mut alphabet).unwrap(), forest);
    }
}

#[test]
fn every_kind_of_range_has_its_sizes() {
    use std::ops::Bound::{Excluded, Unbounded};
    use tree_core::size_range;

    assert_eq!(size_range(..), 0..=u64::MAX);
    assert_eq!(size_range(..=3), 0..=3);
    assert_eq!(size_range((Excluded(2), Excluded(5))), 3..=4);
    assert!(size_range(3..3).is_empty());
    assert!(size_range(0..0).is_empty());
    assert!(size_range((Excluded(u64::MAX), Unbounded)).is_empty());
}

#[test]
fn sizes_make_a_forest_exactly_if_their_subtrees_nest() {
    let mut forests = 0;
    for code in 0..7u32.pow(5) {
        let sizes: Vec<u32> = (0..5).map(|place| code / 7u32.pow(place) % 7).collect();
        let end = |node: usize| node + sizes[node] as usize;
        let is_whole = |node: usize| {
            node < end(node)
                && end(node) <= 5
                && (node..end(node)).all(|below| end(below) <= end(node))
        };
        let forest = Forest::from_sizes(vec![(); 5], sizes.clone());
        assert_eq!(forest.is_some(), (0..5).all(is_whole), "{sizes:?}");
        forests += usize::from(forest.is_some());
    }
    assert_eq!(forests, 42);
}
