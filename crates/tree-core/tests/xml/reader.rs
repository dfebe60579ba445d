//! Events, well-formedness and namespaces.

use tree_core::xml::{Event, Options, Reader, TextKind};

use crate::support::{assert_errors, trace, trace_with};

#[test]
fn well_formed_documents_give_their_events() {
    for (text, expected) in [
        ("<a/>", "(a|)"),
        ("<a\n></a\t>\n", "(a|)"),
        ("<?xml version='1.0' standalone = \"no\" ?><a b = '>' c=\"'\"/>", "(a b=> c='|)"),
        (
            "<?xml-stylesheet  x ?><!-- - --><a><?p?></a><!---->",
            "?xml-stylesheet:x ?# - #(a|?p:?)##",
        ),
        ("<a>]] ]>]]&gt;]</a>", "(a|]] ]>]]>])"),
        ("<a><![CDATA[<&]]]]><![CDATA[>]]></a>", "(a|<&]]>)"),
        ("<a>&#65;&#x1D51E;&lt;&amp;&apos;&quot;&#0000065;</a>", "(a|A𝔞<&'\"A)"),
        ("<a b='1\r\n2\t3&#10;4'>1\r\n2\r3\r\r\n&#13;</a>", "(a b=1 2 3\n4|1\n2\n3\n\n\r)"),
        ("<é·-1 𝔞='\u{fffd}'></é·-1>", "(é·-1 𝔞=\u{fffd}|)"),
    ] {
        assert_eq!(trace(text).as_deref(), Ok(expected));
    }
}

#[test]
fn ill_formed_documents_get_a_place_and_a_cause() {
    assert_errors(&[
        ("", "1:1: the document has no root element"),
        ("<!-- c -->\n", "2:1: the document has no root element"),
        ("hello", "1:1: expected the root element, found `hello`"),
        ("<a/><b/>", "1:5: a document can have only one root"),
        ("<a/>\n&#32;", "2:1: text cannot follow the root"),
        ("<a/></a>", "1:5: this end tag has no start tag"),
        ("<a><b/>", "1:8: the document ends before `</a>`"),
        ("<a>\n é<b></bb></a>", "2:6: expected `</b>`, found `</bb>`"),
        ("<a></a b>", "1:8: expected `>`"),
        ("<1/>", "1:2: expected a name, found `1`"),
        ("<a×/>", "1:3: expected white space, `>` or `/>`, found `×`"),
        ("<a b='1'c='2'/>", "1:9: expected white space"),
        ("<a b/>", "1:5: expected `=`"),
        ("<a b=1/>", "1:6: expected a value in quotes"),
        ("<a b='1/>", "1:6: this quote is never closed"),
        ("<a b='<'/>", "1:7: an attribute value cannot hold `<`"),
        ("<a b='1' c='2' b='3'/>", "1:16: the attribute `b` is given twice"),
        ("<a>x]]]></a>", "1:6: text cannot hold `]]>`"),
        ("<a>R & D</a>", "1:6: `&` must start a reference"),
        ("<a>&#1;</a>", "1:4: `&#1;` is not a character"),
        ("<a>&#xD800;</a>", "1:4: `&#xD800;` is not a character"),
        ("<a>&#99999999999;</a>", "1:4: `&#99999999999;` is not a character"),
        ("<a>&#X41;</a>", "1:6: expected the number"),
        ("<a>\n\u{1}</a>", "2:1: XML does not allow the character U+0001"),
        ("<a>\u{ffff}</a>", "1:4: XML does not allow the character U+FFFF"),
        ("<a><!-- a -- b --></a>", "1:11: a comment cannot hold `--`"),
        ("<a><!-- a ---></a>", "1:11: a comment cannot hold `--`"),
        ("<a><!--></a>", "1:4: this comment is never closed"),
        ("<a><![CDATA[]]</a>", "1:4: this CDATA section is never closed"),
        ("<![CDATA[]]><a/>", "1:1: a CDATA section must be inside"),
        ("<a><!x></a>", "1:4: `<!` must start"),
        (" <?xml version='1.0'?><a/>", "1:2: an XML declaration must be at the very start"),
        ("<?XML x?><a/>", "1:1: the target `XML` is reserved"),
        ("<?p'x'?><a/>", "1:4: expected white space or `?>`"),
        ("<?xml encoding='UTF-8'?><a/>", "1:7: expected `version`"),
        ("<?xml version='2.0'?><a/>", "1:15: `version` cannot be `2.0`"),
        ("<?xml version='1.0' standalone='1'?><a/>", "1:32: `standalone` cannot be"),
        ("<?xml version='1.0?><a b=''/>", "1:15: this quote is never closed"),
        ("<a/><!DOCTYPE a>", "1:5: a document can have only one doctype"),
        ("<!DOCTYPE a><!DOCTYPE a><a/>", "1:13: a document can have only one doctype"),
    ]);
}

#[test]
fn namespaces_follow_their_scope() {
    let text = "<a xmlns='d' p:x='1' x='2' xmlns:p='u'><p:b xmlns:p='v' xmlns=''><c/></p:b>\
                <p:b xml:lang='en'/><c/></a>";
    let lang = "{http://www.w3.org/XML/1998/namespace}lang=en";
    let expected = format!("({{d}}a {{u}}x=1 x=2|({{v}}b|(c|))({{u}}b {lang}|)({{d}}c|))");
    assert_eq!(trace(text), Ok(expected));
}

#[test]
fn namespace_constraints_hold_only_with_namespaces_on() {
    let cases = [
        ("<p:a/>", "1:1: the prefix `p` of `p:a` is not declared"),
        ("<a><b xmlns:p='u'/><c p:x=''/></a>", "1:23: the prefix `p` of `p:x`"),
        ("<a:b:c/>", "1:1: `a:b:c` is not a prefix and a local name"),
        ("<:a/>", "1:1: `:a` is not"),
        ("<a xmlns:=''/>", "1:4: `xmlns:` is not"),
        ("<a xmlns:1='u'/>", "1:4: `xmlns:1` is not"),
        ("<a xmlns:p=''/>", "1:4: the prefix `p` cannot have an empty namespace"),
        ("<a xmlns:xml='u'/>", "1:4: the prefix `xml` and"),
        ("<a xmlns='http://www.w3.org/XML/1998/namespace'/>", "1:4: the prefix `xml` and"),
        ("<a xmlns:p='http://www.w3.org/2000/xmlns/'/>", "1:4: the namespace"),
        ("<a xmlns:xmlns='u'/>", "1:4: the prefix `xmlns` cannot"),
        ("<xmlns:a/>", "1:1: an element cannot have the prefix `xmlns`"),
        ("<a xmlns:p='u' xmlns:q='u' p:x='' q:x=''/>", "1:35: `p:x` and `q:x` are the same"),
        ("<?p:q?><a/>", "1:1: the target `p:q` cannot hold a colon"),
        ("<!DOCTYPE a [<!ENTITY p:q ''>]><a/>", "1:23: the name `p:q` cannot hold a colon"),
    ];
    assert_errors(&cases);
    for (text, _) in cases {
        trace_with(text, &Options::default().with_namespaces(false)).unwrap();
    }
}

#[test]
fn text_says_how_it_was_written() {
    let text = "<!DOCTYPE a [<!ENTITY s '&#32;'>]><a> &#32;<![CDATA[]]>&s;&lt;</a>";
    let mut reader = Reader::new("f", text.as_bytes(), &Options::default());
    let mut kinds = Vec::new();
    while let Some(event) = reader.next_event().unwrap() {
        if let Event::Text(text) = event {
            kinds.push((text.kind(), text.is_whitespace()));
        }
    }
    use TextKind::{Cdata, Plain, Reference};
    let expected =
        [(Plain, true), (Reference, true), (Cdata, true), (Plain, true), (Reference, false)];
    assert_eq!(kinds, expected);
}

#[test]
fn places_stay_right_as_the_window_slides() {
    let text = format!("<a>\r\n{}</a>", "é<b/>é<b\r\n/>\r\n".repeat(20_000));
    for every in [1, 7001] {
        let mut reader = Reader::new("f", text.as_bytes(), &Options::default());
        reader.next_event().unwrap();
        let mut seen = 0;
        while let Some(event) = reader.next_event().unwrap() {
            if let Event::Start(tag) = event {
                if seen % every == 0 {
                    let place = tag.location();
                    assert_eq!(
                        (place.line(), place.column()),
                        (2 + seen / 2 * 2, 2 + seen % 2 * 5)
                    );
                }
                seen += 1;
            }
        }
        assert_eq!(seen, 40_000);
    }
}

#[test]
fn long_tokens_cross_many_chunks() {
    let long = "é]>".repeat(30_000);
    let text = format!("<a b='{long}'>{long}<!--{long}--><![CDATA[{long}]]><?p {long}?></a>");
    assert!(trace(text) == Ok(format!("(a b={long}|{long}#{long}#{long}?p:{long}?)")));
    for len in (32 << 10) - 6..(32 << 10) + 3 {
        let error = trace(format!("<a>{}]]></a>", "x".repeat(len))).unwrap_err();
        assert!(error.starts_with(&format!("f:1:{}: text cannot hold", len + 4)), "{error}");
    }
}

#[test]
fn an_error_comes_again() {
    let mut reader = Reader::new("f", &b"<a b/><c/>"[..], &Options::default());
    let first = reader.next_event().unwrap_err();
    assert_eq!(reader.next_event().unwrap_err(), first);
}
