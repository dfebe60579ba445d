//! Counts against brute force: every word of children is judged by a rule written out here.

use super::*;

/// Elements `a` to `d` are empty; `b` and `c` can stand for the abstract `h`, and `d` for `c`.
const GLOBALS: &str = "<xs:complexType name='E'/> <xs:element name='a' type='E'/>
    <xs:element name='h' type='E' abstract='true'/> <xs:element name='b' substitutionGroup='h'/>
    <xs:element name='c' substitutionGroup='h'/> <xs:element name='d' substitutionGroup='c'/>";

#[track_caller]
fn assert_counts(content: &str, is_allowed: impl Fn(&str) -> bool) {
    let schema = xsd_root(content, GLOBALS);
    let mut words = vec![String::new()];
    for size in 1..=6 {
        for word in &words {
            let children: String = word.chars().map(|name| format!("<{name}/>")).collect();
            assert_eq!(
                violations(&schema, &format!("<r>{children}</r>")).is_empty(),
                is_allowed(word),
                "{word}"
            );
        }
        let count = schema.edtd().count(size, &Default::default(), &Context::default()).unwrap();
        assert_eq!(
            count,
            words.iter().filter(|word| is_allowed(word)).count().into(),
            "size {size}"
        );
        words = words
            .iter()
            .flat_map(|word| "abcd".chars().map(move |name| format!("{word}{name}")))
            .collect();
    }
}

#[test]
fn all_groups() {
    let content = "<xs:all minOccurs='0'><xs:element ref='a'/><xs:element ref='b' minOccurs='0'/>
        <xs:element ref='c' minOccurs='0'/></xs:all>";
    assert_counts(content, |word| {
        let count = |names: &[char]| word.matches(names).count();
        word.is_empty() || count(&['a']) == 1 && count(&['b']) <= 1 && count(&['c', 'd']) <= 1
    });
}

#[test]
fn nested_counters_count_each_word_once() {
    let content = "<xs:sequence maxOccurs='2'><xs:element ref='a' minOccurs='2' maxOccurs='3'/>
        <xs:element ref='b' minOccurs='0'/></xs:sequence>";
    let rounds = ["aa", "aaa", "aab", "aaab"];
    assert_counts(content, |word| {
        let rests = rounds.iter().filter_map(|round| word.strip_prefix(round));
        rests.into_iter().any(|rest| rest.is_empty() || rounds.contains(&rest))
    });
}

#[test]
fn substitution_groups_under_counters() {
    let content = "<xs:sequence><xs:element ref='h' minOccurs='2' maxOccurs='4'/>
        <xs:element ref='a' minOccurs='0' maxOccurs='99999'/></xs:sequence>";
    assert_counts(content, |word| {
        let members = word.trim_end_matches('a');
        (2..=4).contains(&members.len()) && !members.contains('a')
    });
}
