//! Most expected values are the examples of "XQuery 1.0 and XPath 2.0 Functions and Operators".

use std::sync::Arc;

use tree_core::{Context, Error, ErrorKind, Limit};

use super::{Annotation, Expression, NodeId, StaticContext, Tree};
use crate::names::XSD;
use crate::values::SimpleType;

fn parse(source: &str) -> Result<Expression, Error> {
    let prefixes = vec![("xs".to_owned(), XSD.to_owned()), ("p".to_owned(), "urn:p".to_owned())];
    let names = StaticContext {
        namespaces: &prefixes,
        default_namespace: "",
        base_uri: "in.xsd",
        has_value: true,
    };
    Expression::parse(source, names, &Context::default())
}

/// `<r n="07" u="07" xmlns:q="urn:p"><a>1</a><b><a>2</a></b><q:c>x y</q:c><a>3</a></r>`, where `n` and `a`
/// are integers and `c` is a list.
fn document() -> (Tree, NodeId) {
    let typed = |name| Annotation::Simple(Arc::new(SimpleType::builtin(name).unwrap()));
    let scope = Arc::new(vec![("q".to_owned(), "urn:p".to_owned())]);
    let leaf = |tree: &mut Tree, name, prefix, text, ty| {
        tree.open_element(name, prefix, scope.clone());
        tree.add_text(text);
        tree.close_element(typed(ty));
    };
    let mut tree = Tree::default();
    let root = tree.open_element("r", "", scope.clone());
    tree.add_attribute("n", "", "07", typed("int"));
    tree.add_attribute("u", "", "07", Annotation::Untyped);
    leaf(&mut tree, "a", "", "1", "int");
    tree.open_element("b", "", scope.clone());
    leaf(&mut tree, "a", "", "2", "int");
    tree.close_element(Annotation::ElementOnly);
    leaf(&mut tree, "{urn:p}c", "q", "x y", "NMTOKENS");
    leaf(&mut tree, "a", "", "3", "int");
    tree.close_element(Annotation::ElementOnly);
    (tree, root)
}

fn holds(source: &str) -> bool {
    let (tree, root) = document();
    let test = parse(source).unwrap_or_else(|error| panic!("{error}"));
    test.holds(&tree, root, &Context::default()).unwrap()
}

/// Each line is an expression, `=>`, and the strings of its items with spaces between them.
fn assert_results(table: &str) {
    for line in table.trim().lines() {
        let (source, expected) = line.split_once("=>").unwrap();
        let joined = format!("string-join(for $item in ({source}) return string($item), ' ')");
        assert!(holds(&format!("{joined} eq '{}'", expected.trim())), "{line}");
    }
}

#[test]
fn paths() {
    assert_results(
        "a => 1 3
        .//a => 1 2 3
        (.//a)[2], .//a[2], a[last()] => 2 3 3
        b/a/preceding::a, b/following::*/name() => 1 q:c a
        a[2]/preceding-sibling::*[1]/local-name(), a[1]/following-sibling::a[1] => c 3
        b/a/ancestor::*/name(), count(..), count(@n/..) => r b 0 1
        (a | b/a), (.//a except a), (.//a intersect a[1]) => 1 2 3 2 1
        count(@*), count(p:*), count(*:c), count(.//text()), count(node()) => 2 1 1 4 4
        a[1] << b, a[1] is (.//a)[1], root(b/a) is . => true true true
        data(@n), data(@u), count(data(p:c)), string(.) => 7 07 2 12x y3
        in-scope-prefixes(.), resolve-QName('q:c', .) eq xs:QName('p:c') => xml q true
        deep-equal(a, (a[1], a[2])), deep-equal(a[1], b/a) => true false",
    );
}

#[test]
fn numbers() {
    assert_results(
        "1 + 2 * 3, -3 - -1, 0.1 + 0.2, 7 div 2, 1e0 div 0 => 7 -2 0.3 3.5 INF
        10 idiv 3, -3.5 idiv 3, 10 mod 3, 4.5 mod 1.2, -7 mod 2 => 3 -1 1 0.9 -1
        round(2.5), round(-2.5), floor(-10.5), ceiling(-10.5), abs(-10.5) => 3 -2 -11 -10 10.5
        round-half-to-even(2.5), round-half-to-even(35612.25, -2), round-half-to-even(3.567812e3, 2) => 2 35600 3567.81
        sum(.//a), sum(()), avg((3, 4, 5)), max((3, 4.5e0)), min(('b', 'a')) => 6 0 4 4.5 a
        1e6, 1.5e-7, xs:float('0.1'), number('x'), xs:integer(-2.9), @u + 1 => 1.0E6 1.5E-7 0.1 NaN -2 8
        99999999999999999999 + 1 => 100000000000000000000",
    );
}

#[test]
fn strings_and_sequences() {
    assert_results(
        r"substring('12345', 1.5, 2.6), substring('12345', 0, 3), translate('--aaa--', 'abc-', 'ABC') => 234 12 AAA
        substring-before('tattoo', 'attoo'), substring-after('tattoo', 'tat'), concat('a', 1, ()) => t too a1
        matches('abracadabra', '^a.*a$'), matches('abracadabra', '^bra'), matches('a$', 'x|\$') => true false true
        tokenize('1, 15,24', ',\s*'), replace('abracadabra', 'a.*a', '*'), count(tokenize('', ',')) => 1 15 24 * 0
        index-of((10, 20, 30, 30, 20), 20), distinct-values((1, 2.0, 3, 2, 1e0)) => 2 5 1 2 3
        remove(1 to 3, 2), insert-before((1, 2), 2, 9), subsequence(reverse(1 to 4), 2, 2) => 1 3 1 9 2 3 2
        for $i in 1 to 2, $j in $i to 2 return $i * 10 + $j (: a (: nested :) comment :) => 11 12 22
        some $a in a satisfies $a gt 2, every $a in a satisfies $a gt 2, if (x) then 1 else 2 => true false 2
        xs:base64Binary(xs:hexBinary('4d61')), string-to-codepoints('é'), encode-for-uri('a b') => TWE= 233 a%20b",
    );
}

#[test]
fn dates_and_durations() {
    assert_results(
        "xs:date('2000-10-30') - xs:date('1999-11-28') => P337D
        xs:dateTime('2000-10-30T11:12:00') + xs:dayTimeDuration('P3DT1H15M') => 2000-11-02T12:27:00
        xs:date('2000-02-29Z') - xs:yearMonthDuration('P1Y') => 1999-02-28Z
        xs:time('23:12:00+03:00') + xs:dayTimeDuration('P1DT3H15M') => 02:27:00+03:00
        xs:yearMonthDuration('P2Y11M') * 2.3, xs:dayTimeDuration('PT2H10M') * 2.1 => P6Y9M PT4H33M
        xs:yearMonthDuration('P3Y4M') div xs:yearMonthDuration('-P1Y4M') => -2.5
        year-from-dateTime(xs:dateTime('1999-12-31T24:00:00')), hours-from-time(xs:time('01:23:00+05:00')) => 2000 1
        timezone-from-date(xs:date('1999-05-31-05:00')), seconds-from-duration(xs:duration('-PT256.5S')) => -PT5H -16.5
        adjust-date-to-timezone(xs:date('2002-03-07-07:00'), xs:dayTimeDuration('-PT10H')) => 2002-03-06-10:00
        xs:dateTime('2002-04-02T12:00:00-01:00') eq xs:dateTime('2002-04-02T17:00:00+04:00') => true
        xs:gYear(xs:date('0000-03-01')), current-date() gt xs:date('2020-01-01') => 0000 true",
    );
}

#[test]
fn types() {
    assert_results(
        "@n = 7, @u = 7, @u = '7', a = (3, 4), a != 1, () = () => true true false true true false
        data(@n) instance of xs:integer, data(a) instance of xs:int+, data(.) instance of xs:untypedAtomic => true true true
        @u instance of attribute(*, xs:untypedAtomic), a[1] instance of element(a, xs:long) => true true
        '300' castable as xs:byte, '3' castable as xs:byte, () castable as xs:byte? => false true true",
    );
}

#[test]
fn a_dynamic_error_is_neither_true_nor_false() {
    for source in
        ["1 idiv 0", "@n eq '7'", "@u eq 7", "a eq 1", "b = 2", "//a", "xs:int('x')", "(1, 2)"]
    {
        assert!(!holds(source) && !holds(&format!("not({source})")), "{source}");
    }
}

#[test]
fn mistakes_are_told_from_what_is_not_supported() {
    for source in
        ["", "1 +", "a = b = c", "$x", "z:a", "nope()", "not()", "'a", "1 cast as p:t", "a[1"]
    {
        assert_ne!(parse(source).unwrap_err().kind(), ErrorKind::Unsupported, "{source}");
    }
    for source in [
        "doc('a')",
        "p:f()",
        "namespace::*",
        "attribute(*, xs:IDREFS)",
        r"matches(., '(a)\1')",
        "matches(., @n)",
    ] {
        assert_eq!(parse(source).unwrap_err().kind(), ErrorKind::Unsupported, "{source}");
    }
}

#[test]
fn nesting_and_work_are_limited() {
    let brackets = |depth| format!("{}1{}", "not((".repeat(depth), "))".repeat(depth));
    assert!(holds(&brackets(30)));
    assert!(holds(&format!("1{}", "+1".repeat(240))));
    assert!(holds(&format!("1{}", " and 1".repeat(5000))));
    for source in [brackets(5000), "1+".repeat(5000) + "1", "a/".repeat(5000) + "a"] {
        assert!(
            matches!(parse(&source), Err(Error::Limit(limit)) if limit.limit() == Limit::Nesting)
        );
    }
    let (tree, root) = document();
    let context = Context::default().with_limit(Limit::Work, 100_000_000);
    let limit_of =
        |source| parse(source).unwrap().holds(&tree, root, &context).unwrap_err().limit();
    assert_eq!(limit_of("every $i in 1 to 999, $j in 1 to 999 satisfies $i + $j"), Limit::Work);
    assert_eq!(limit_of("count(1 to 99999999999999)"), Limit::Memory);
}
