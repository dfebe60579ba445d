//! Entities and defaults in documents.

use tree_core::xml::{Declarations, Options, Reader, read_forest};
use tree_core::{Alphabet, Context, Error, Limit};

use crate::support::{Files, trace, trace_with};

fn document(subset: &str, root: &str) -> String {
    format!("<!DOCTYPE a [{subset}]>\n{root}")
}

#[test]
fn entities_expand_in_content_and_attributes() {
    for (subset, root, expected) in [
        (
            "<!ENTITY e 'x<b c=\"&f;\">&f;</b>'><!ENTITY f 'y'>",
            "<a>&e;&e;</a>",
            "(a|x(b c=y|y)x(b c=y|y))",
        ),
        ("<!ENTITY e '1'><!ENTITY e '2'><!ENTITY n ''>", "<a>&n;&e;</a>", "(a|1)"),
        ("<!ENTITY e '&#60;b/>&#38;#60;&lt;'>", "<a>&e;</a>", "(a|(b|)<<)"),
        ("<!ENTITY e '\"&#39;&#13;&#38;#13;'>", "<a b='&e;'>&e;</a>", "(a b=\"' \r|\"'\r\r)"),
        ("<!ENTITY e '<![CDATA[&e;]]>'><!ENTITY u '&u;<'>", "<a>&e;</a>", "(a|&e;)"),
        ("<!ENTITY e ']]'><!-- ]>' --><?p ]>\"?>", "<a>&e;></a>", "(a|]]>)"),
        ("<!ENTITY % p '<!ENTITY e \"1\">'> %p;", "<a>&e;</a>", "(a|1)"),
        ("<!ENTITY e '<p:b/>'>", "<a xmlns:p='u'>&e;</a>", "(a|({u}b|))"),
    ] {
        assert_eq!(trace(document(subset, root)).as_deref(), Ok(expected));
    }
}

#[test]
fn misused_entities_are_reported_at_the_reference() {
    for (subset, root, expected) in [
        ("", "<a>&e;</a>", "2:4: the entity `&e;` is not declared"),
        (
            "<!ENTITY e 'x&f;'><!ENTITY f '&e;'>",
            "<a>&e;</a>",
            "2:4: the entity `&e;` refers to itself",
        ),
        ("<!ENTITY e '&e;'>", "<a b='&e;'/>", "2:7: the entity `&e;` refers to itself"),
        (
            "<!ENTITY e '<b>'>",
            "<a>&e;</b></a>",
            "2:4: the entity ends before `</b>` (in the text of `&e;`)",
        ),
        ("<!ENTITY e '</b><b>'>", "<a><b>&e;</b></a>", "2:7: an entity cannot end an element"),
        ("<!ENTITY e '<b'>", "<a>&e;/></a>", "2:4: expected white space"),
        ("<!ENTITY e '&#38;'>", "<a>&e;lt;</a>", "2:4: `&` must start a reference"),
        ("<!ENTITY e '&#60;'>", "<a b='&e;'/>", "2:7: an attribute value cannot hold `<`"),
        ("<!ENTITY e '<a/>'>", "&e;", "2:1: expected the root element"),
        (
            "<!ENTITY e SYSTEM 'x'>",
            "<a b='&e;'/>",
            "2:7: an attribute value cannot use the external",
        ),
        ("<!ENTITY e SYSTEM 'x'>", "<a>&e;</a>", "2:4: the external entity \"x\" is not read"),
        ("<!ENTITY e SYSTEM 'x' NDATA n>", "<a>&e;</a>", "2:4: `&e;` refers to an unparsed"),
        ("<!ENTITY % p SYSTEM 'x'>\n%p;", "<a/>", "2:1: the external entity \"x\" is not read"),
        ("<!ENTITY % p 'ANY'>\n<!ELEMENT a %p;>", "<a/>", "2:13: in the internal subset"),
        ("<!ENTITY % p ''>\n<!ENTITY e '%p;'>", "<a/>", "2:13: in the internal subset"),
        ("\n<![INCLUDE[]]>", "<a/>", "2:1: the internal subset cannot hold a conditional"),
        ("<!ENTITY % p ']>'>\n%p;", "<a/>", "2:1: expected a declaration"),
    ] {
        let error = trace(document(subset, root)).unwrap_err();
        assert!(error.starts_with(&format!("f:{expected}")), "{subset} {root}\n{error}");
    }
    let error = trace("<!DOCTYPE a SYSTEM 'a.dtd'><a>&e;</a>").unwrap_err();
    assert!(error.ends_with("(the DTD \"a.dtd\" was not read)"), "{error}");
}

#[test]
fn attribute_lists_normalise_and_add_defaults() {
    let subset = "<!ATTLIST a t NMTOKENS ' x  y ' c CDATA ' x  y ' xmlns CDATA #FIXED 'u'>\
                  <!ATTLIST a t CDATA 'later' i ID #IMPLIED>";
    assert_eq!(trace(document(subset, "<a/>")).unwrap(), "({u}a t~x y c~ x  y |)");
    let given = trace(document(subset, "<a c=' 1 ' t=' 1\n &#32;2&#9; '/>"));
    assert_eq!(given.unwrap(), "({u}a c= 1  t=1 2\t|)");
}

#[test]
fn the_document_overrides_the_fallback() {
    let text = "<!ENTITY e 'E'><!ENTITY f 'F'><!ATTLIST a x ID '1' y CDATA '2' z CDATA '3'>";
    let dtd = Declarations::parse("a.dtd", text.as_bytes(), &Options::default()).unwrap();
    let options = Options::default().with_fallback(&dtd);
    assert_eq!(trace_with("<a x=' 0 '>&e;</a>", &options).unwrap(), "(a x=0 y~2 z~3|E)");
    let own = document(
        "<!ENTITY e 'e&f;'><!ATTLIST a x CDATA '4' y CDATA #IMPLIED>",
        "<a x=' 0 '>&e;</a>",
    );
    assert_eq!(trace_with(own, &options).unwrap(), "(a x= 0  z~3|eF)");
}

#[test]
fn external_entities_come_through_the_resolver() {
    let files = Files(&[
        ("d/a.dtd", b"<!ENTITY e 'outer'><!ENTITY c SYSTEM 'c.xml'><!ENTITY bad SYSTEM 'bad.xml'>"),
        ("d/c.xml", b"<?xml encoding='latin1'?><b>\xE9&e;</b>"),
        ("d/bad.xml", b"\n <b></c>"),
    ]);
    let options = Options::default().with_resolver(&files);
    let text =
        |body| format!("<!DOCTYPE a PUBLIC ' p\n q' 'd/a.dtd' [<!ENTITY e 'inner'>]><a>{body}</a>");
    assert_eq!(trace_with(text("&c;&c;"), &options).unwrap(), "(a|(b|éinner)(b|éinner))");
    assert!(trace_with(text("&bad;"), &options).unwrap_err().starts_with("d/bad.xml:2:5: "));
    let standalone = |body| format!("<?xml version='1.0' standalone='yes'?>{}", text(body));
    assert_eq!(trace_with(standalone("&e;"), &options).unwrap(), "(a|inner)");
    assert!(trace_with(standalone("&c;"), &options).unwrap_err().contains("a standalone document"));
    let missing = trace_with("\n<!DOCTYPE a SYSTEM 'no.dtd'><a/>", &options);
    assert_eq!(missing.unwrap_err(), "f:2:1: no file no.dtd");

    let text = text("");
    let mut reader = Reader::new("f", text.as_bytes(), &options.with_external_subset(false));
    reader.next_event().unwrap();
    let id = reader.doctype().unwrap().id.as_ref().unwrap();
    assert_eq!((id.public.as_deref(), &*id.system), (Some("p q"), "d/a.dtd"));
    assert_eq!(reader.declarations().entities().len(), 1);
}

fn limit_reached(text: &str, context: &Context) -> Option<Limit> {
    match read_forest("f", text.as_bytes(), &Options::new(context), &mut Alphabet::new()) {
        Ok(_) => None,
        Err(Error::Limit(error)) => error.location().map(|_| error.limit()),
        Err(other) => panic!("{other}"),
    }
}

/// Entity `e{levels}` has `copies` references to the one before it, and so on down to `leaf`.
fn tower(levels: usize, copies: usize, leaf: &str) -> String {
    let level = |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(copies));
    format!("<!ENTITY e0 '{leaf}'>{}", (0..levels).map(level).collect::<String>())
}

#[test]
fn growth_and_depth_have_limits() {
    let default = Context::default();
    let huge = default.clone().with_limit(Limit::EntityBytes, 1 << 50);
    for root in ["<a>&e30;</a>", "<a b='&e30;'/>"] {
        let bomb = document(&tower(30, 10, "ha"), root);
        assert_eq!(limit_reached(&bomb, &huge), Some(Limit::EntityBytes));
    }
    let defaults = tower(5, 10, "ha") + "<!ATTLIST b c CDATA '&e5;'>";
    let copies = document(&defaults, &format!("<a>{}</a>", "<b/>".repeat(1000)));
    assert_eq!(limit_reached(&copies, &default), Some(Limit::EntityBytes));
    let modest = document("<!ATTLIST b c CDATA 'ha'>", "<a><b/></a>");
    assert_eq!(limit_reached(&modest, &default.clone().with_limit(Limit::EntityBytes, 0)), None);
    let chain = document(&tower(20_000, 1, ""), "<a b='&e20000;'/>");
    assert_eq!(limit_reached(&chain, &default), Some(Limit::Nesting));

    // Twice: 12 bytes of references and 3 × 5 of text.
    let text = document(&tower(1, 3, "12345"), "<a>&e1;&e1;</a>");
    let with = |bytes| default.clone().with_limit(Limit::EntityBytes, bytes);
    assert_eq!(limit_reached(&text, &with(54)), None);
    assert_eq!(limit_reached(&text, &with(53)), Some(Limit::EntityBytes));
    assert_eq!(
        limit_reached("<a><b/></a>", &default.with_limit(Limit::Size, 1)),
        Some(Limit::Size)
    );
}
