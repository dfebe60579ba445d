use tree_core::{Context, Error};
use xml_schemas::{Kind, Options, Schema};

use super::{compact, counts, parse, violations};

const NS: &str = r#"xmlns="http://relaxng.org/ns/structure/1.0""#;

#[track_caller]
fn assert_verdicts(schema: &Schema, valid: &[&str], invalid: &[&str]) {
    valid
        .iter()
        .for_each(|document| assert_eq!(violations(schema, document), [""; 0], "{document}"));
    invalid
        .iter()
        .for_each(|document| assert_eq!(violations(schema, document).len(), 1, "{document}"));
}

#[test]
fn attributes_decide_the_content() {
    let schema = compact(
        "element a { (attribute kind {'n'}, xsd:int { maxInclusive = '5' })
                   | (attribute kind {'b'}, element b { empty }+) }",
    );
    let valid = ["<a kind=' n '> 5 </a>", "<a kind='b'> <b/> <b> </b></a>"];
    assert_verdicts(
        &schema,
        &valid,
        &["<a kind='n'>6</a>", "<a kind='b'>x<b/></a>", "<a kind='b'/>", "<a>1</a>"],
    );
    assert_eq!(counts(schema.edtd(), 4), "0 1 1 1 1");
    assert_eq!(
        violations(&schema, "<a kind='x'><b/></a>"),
        ["d:1:1: found `x` in `kind`, expected a valid value: it is not `n` or `b`"]
    );
}

#[test]
fn interleave_lists_exceptions_and_name_classes() {
    let schema = compact(
        r#"default namespace d = "urn:d"  namespace x = "urn:x"
        [ x:note [ "ignored" ] ] start = element \element { mixed { (one, two) & other? }, sizes? }
        x:remark [ a = "b" [ ] ]
        one = element one { token - ("no" | "n" ~ '''ever''') } >> x:after [ ]
        two = element t\x{77}o { xsd:string { pattern = "a.*" pattern = ".*z" } }
        other = element * - (d:* | x:secret) { attribute x:* { text }* }
        sizes = attribute sizes { list { (xsd:byte, ("px" | "em"))+ } } ## the end"#,
    );
    let document = |attributes, inside| {
        format!("<element xmlns='urn:d' xmlns:x='urn:x' {attributes}>{inside}</element>")
    };
    let valid = [
        document("sizes='1 px 2 em'", "t<one/><x:y x:z=''/>u<two>az</two>"),
        document("", "<one/><two>a-z</two>"),
    ];
    let invalid = [
        document("sizes='1 px 2'", "<one/><two>az</two>"),
        document("", "<one> never </one><two>az</two>"),
        document("", "<one/><two>a</two>"),
        document("", "<one/><x:secret/><two>az</two>"),
        document("", "<one/><x:y z=''/><two>az</two>"),
    ];
    assert_verdicts(&schema, &valid.each_ref().map(|d| &**d), &invalid.each_ref().map(|d| &**d));
    assert_eq!(counts(schema.edtd(), 5), "0 0 0 1 3 0");
    assert_eq!(schema.notes().len(), 1);
}

#[test]
fn files_combine_override_and_nest_across_both_syntaxes() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::create_dir(directory.path().join("parts")).unwrap();
    let main = format!(
        r#"<grammar {NS} ns="urn:a"><div xml:base="parts/">
          <include href="base.RNC"><define name="old"><element name="new"><empty/></element></define></include></div>
          <define name="item" combine="choice"><grammar><start><element name="box"><parentRef name="old"/></element></start></grammar></define>
        </grammar>"#
    );
    for (name, text) in [
        ("main.rng", &*main),
        (
            "parts/base.RNC",
            "start = element list { item* }\nitem = old\nitem |= external 'leaf.rng'\nold = element old { empty }",
        ),
        (
            "parts/leaf.rng",
            &format!(r#"<element {NS} name="leaf"><attribute name="id"/></element>"#),
        ),
        ("loop.rnc", "include 'loop.rnc'"),
    ] {
        std::fs::write(directory.path().join(name), text).unwrap();
    }
    let load =
        |name| Schema::load(directory.path().join(name), &Options::default(), &Context::default());
    let valid = ["<list xmlns='urn:a'><new/><leaf id=''/><box><new/></box></list>"];
    assert_verdicts(
        &load("main.rng").unwrap(),
        &valid,
        &["<list xmlns='urn:a'><old/></list>", "<list/>"],
    );
    assert!(load("loop.rnc").unwrap_err().to_string().contains("includes itself"));
}

#[test]
fn structures_that_differ_only_in_attributes_count_once() {
    let schema =
        compact("start = t  t = element a { attribute x { text }, t* } | element a { t* }");
    assert_eq!(counts(schema.edtd(), 6), "0 1 1 2 5 14 42");
}

#[test]
fn ids_are_distinct_and_references_resolve() {
    let schema = compact(
        "start = a  a = element a { attribute id { xsd:ID }?, attribute to { xsd:IDREFS }?, a* }",
    );
    assert_verdicts(
        &schema,
        &["<a to='x y' id='x'><a id='y'/></a>"],
        &["<a id='x'><a id='x'/></a>", "<a to='x'/>"],
    );
}

#[test]
fn a_deep_document_is_ordinary() {
    let document = format!("{}{}", "<a>".repeat(100_000), "</a>".repeat(100_000));
    assert_verdicts(&compact("start = a  a = element a { a? }"), &[&document], &[]);
}

#[test]
fn faulty_schemas_are_located() {
    for (text, message) in [
        ("start = a", "s:1:9: `a` is not defined"),
        ("a = element a { empty }", "s:1:1: the start is not defined"),
        ("start = a  a = a?", "s:1:16: `a` refers to itself without an element in between"),
        ("start = a  a = empty  a = text", "s:1:23: `a` is defined twice without `combine`"),
        ("element a { text, empty | text }", "s:1:25: `,` and `|` need brackets"),
        ("element a { 'open }", "s:1:13: this literal has no closing quote"),
        ("element p:a { text }", "s:1:9: the prefix `p` is not declared"),
        ("element a { xsd:whole }", "s:1:13: there is no datatype `whole`"),
        ("element a { xsd:int 'x' }", "s:1:13: `x` is no value"),
        (
            "element a { attribute b { text }, attribute b { text }? }",
            "s:1:1: the attribute `b` could occur twice",
        ),
        ("element a { attribute * { text } }", "s:1:1: the attribute `*` must be repeated"),
        (
            "element a { element b { empty } & element * { empty } }",
            "s:1:1: the element `*` is on both sides",
        ),
        (
            "element a { xsd:int, element b { empty } }",
            "s:1:1: a datatype or value cannot stand beside",
        ),
        (
            "element a { attribute b { element c { empty } } }",
            "s:1:1: an element is not allowed in an attribute",
        ),
        ("start = text", "s:1:1: `text` is not allowed in the start"),
    ] {
        let error = parse(Kind::RelaxNgCompact, text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{text}: {error}");
    }
    let error =
        parse(Kind::RelaxNg, &format!("<element {NS} name='a'>\n<txet/></element>")).unwrap_err();
    assert_eq!(error.to_string(), "s:2:1: `txet` is not a pattern");
}

#[test]
fn schemas_that_blow_up_meet_a_limit() {
    let doubling: String = (0..60).map(|n| format!("p{n} = p{0}, p{0}\n", n + 1)).collect();
    let chain: String = (0..5000).map(|n| format!("p{n} = p{}\n", n + 1)).collect();
    for text in [
        format!("start = element a {{ p0 }}\n{doubling}p60 = element b {{ empty }}"),
        format!("start = p0\n{chain}p5000 = element b {{ empty }}"),
        format!("element a {{ {} }}", "(".repeat(100_000)),
    ] {
        let run = move || matches!(parse(Kind::RelaxNgCompact, &text), Err(Error::Limit(_)));
        // Unoptimised frames are large, so this has the stack of a main thread.
        assert!(
            std::thread::Builder::new().stack_size(8 << 20).spawn(run).unwrap().join().unwrap()
        );
    }
}
