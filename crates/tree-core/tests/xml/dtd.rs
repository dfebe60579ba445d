//! DTD files.

use tree_core::xml::{
    AttributeDefault, AttributeType, Content, Declarations, EntityValue, Occurrence, Options,
    Particle, Term,
};
use tree_core::{Context, Error, Limit};

use crate::support::Files;

fn parse(text: &str) -> Result<Declarations, Error> {
    Declarations::parse("f", text.as_bytes(), &Options::default())
}

fn show(particle: &Particle) -> String {
    let group = |parts: &[Particle], sign| {
        format!("({})", parts.iter().map(show).collect::<Vec<_>>().join(sign))
    };
    let term = match &particle.term {
        Term::Element(name) => name.to_string(),
        Term::Sequence(parts) => group(parts, ","),
        Term::Choice(parts) => group(parts, "|"),
    };
    term + match particle.occurrence {
        Occurrence::Once => "",
        Occurrence::Optional => "?",
        Occurrence::ZeroOrMore => "*",
        Occurrence::OneOrMore => "+",
    }
}

fn models(dtd: &Declarations) -> Vec<String> {
    let model = |content: &Content| match content {
        Content::Children(particle) => show(particle),
        other => format!("{other:?}"),
    };
    dtd.elements().iter().map(|it| format!("{} {}", it.name, model(&it.content))).collect()
}

#[test]
fn content_models_with_parameter_entities() {
    let dtd = parse(
        "<!ENTITY % n 'a'> <!ENTITY % none ''> <!ENTITY % or 'b|c %none;'> <!ENTITY % or 'later'>
         <!ELEMENT%n;(x?,(%or;)+ , ( y )*)?> <!ELEMENT b EMPTY><!ELEMENT c ANY >
         <!ELEMENT d ( #PCDATA )><!ELEMENT e (#PCDATA|%or;)*><!ELEMENT b ANY>",
    )
    .unwrap();
    let expected = [
        "a (x?,(b|c)+,(y)*)?",
        "b Empty",
        "c Any",
        "d Mixed([])",
        "e Mixed([\"b\", \"c\"])",
        "b Any",
    ];
    assert_eq!(models(&dtd), expected);
    assert_eq!(dtd.element("b").unwrap().content, Content::Empty);
    assert_eq!(dtd.element("d").unwrap().place.location().to_string(), "f:3:10");
}

#[test]
fn attributes_notations_and_entities() {
    let dtd = parse(
        "<!ENTITY % hex '&#38;#38;#x1D'> <!ENTITY A '%hex;504;'> <!ENTITY % q '\"'> <!ENTITY B \"%q;&A;\">
         <!ENTITY % id 'id ID #REQUIRED'> <!NOTATION n PUBLIC 'p' > <!NOTATION m PUBLIC 'p' 's'>
         <!ENTITY pic SYSTEM 'x.png' NDATA n>
         <!ATTLIST a %id; r IDREFS #IMPLIED e ( 1|b ) ' b' n NOTATION (n) #IMPLIED f CDATA #FIXED '&B;%q;'>",
    )
    .unwrap();
    let found: Vec<_> =
        dtd.attributes("a").map(|it| (it.kind.clone(), it.default.clone())).collect();
    let expected = [
        (AttributeType::Id, AttributeDefault::Required),
        (AttributeType::Idrefs, AttributeDefault::Implied),
        (
            AttributeType::Enumeration(vec!["1".into(), "b".into()]),
            AttributeDefault::Value("b".into()),
        ),
        (AttributeType::Notation(vec!["n".into()]), AttributeDefault::Implied),
        (AttributeType::Cdata, AttributeDefault::Fixed("\"𝔄%q;".into())),
    ];
    assert_eq!(found, expected);
    let systems: Vec<_> = dtd.notations().iter().map(|it| it.system.as_deref()).collect();
    assert_eq!(systems, [None, Some("s")]);
    let picture = &dtd.entity("pic").unwrap().value;
    assert!(matches!(picture, EntityValue::Unparsed { notation, .. } if &**notation == "n"));
}

#[test]
fn conditional_sections_nest() {
    let dtd = parse(
        "<!ENTITY % on 'INCLUDE'><!ENTITY % off 'IGNORE'>
         <![%on;[ <!ELEMENT a ANY> <![ %off; [ %no; ' <![INCLUDE[ <!ELEMENT b ANY> ]]]> ]]>
         <![INCLUDE[<!ELEMENT c ANY>]]>]]> <!ELEMENT d ANY>",
    );
    assert_eq!(models(&dtd.unwrap()), ["a Any", "c Any", "d Any"]);
}

#[test]
fn system_ids_are_relative_to_the_declaring_file() {
    let files = Files(&[
        ("m/one.mod", b"<?xml version='1.0' encoding='ISO-8859-1'?>\n<!ENTITY % two SYSTEM 'two.mod'>\n<!ELEMENT \xE9 ANY>"),
        ("m/two.mod", b"\xFF\xFEx\0|\0y\0"),
    ]);
    let text =
        "<!ENTITY % one SYSTEM 'm/one.mod'>%one;<!ENTITY % v '%two;'><!ELEMENT a (%two;|%v;)>";
    let options = Options::default().with_resolver(&files);
    let dtd = Declarations::parse("f", text.as_bytes(), &options).unwrap();
    assert_eq!(models(&dtd), ["é Any", "a (x|y|x|y)"]);
    assert_eq!(dtd.elements()[0].place.location().to_string(), "m/one.mod:3:1");
}

#[test]
fn bad_syntax_is_located() {
    for (text, expected) in [
        ("<!element a ANY>", "1:3: expected `ELEMENT`"),
        ("<!ELEMENT a(b)>", "1:12: expected white space"),
        ("<!ELEMENT a - O (b)>", "1:13: expected `EMPTY`, `ANY` or `(`"),
        ("<!ELEMENT a ANY -- c -->", "1:17: a comment inside a declaration is SGML"),
        ("<!ELEMENT a ()>", "1:14: expected a name"),
        ("<!ELEMENT a (b,c|d)>", "1:17: one group cannot have both"),
        ("<!ELEMENT a (b) *>", "1:17: expected `>`"),
        ("<!ELEMENT a (b|#PCDATA)*>", "1:16: `#PCDATA` must come first"),
        ("<!ELEMENT a (#PCDATA|b)>", "1:24: expected `*`"),
        ("<!ATTLIST a b TEXT #IMPLIED>", "1:15: expected an attribute type"),
        ("<!ATTLIST a b CDATA>", "1:20: expected white space"),
        ("<!ATTLIST a b CDATA '&e;'><!ENTITY e ''>", "1:22: the entity `&e;` is not declared"),
        ("<!ENTITY e '100%'>", "1:16: `%` must start a reference"),
        ("<!ENTITY e 'a&b'>", "1:14: `&` must start a reference"),
        ("<!ENTITY e PUBLIC 'p'>", "1:22: expected white space and a system id"),
        ("<!ENTITY e PUBLIC '[' 's'>", "1:20: a public id cannot hold '['"),
        ("<!ENTITY % e SYSTEM 's' NDATA n>", "1:25: expected `>`"),
        ("\n%p;", "2:1: the entity `%p;` is not declared"),
        ("<!ENTITY % p '&#37;p;'>\n%p;", "2:1: the entity `%p;` refers to itself"),
        (
            "<!ENTITY % p 'b,,c'>\n<!ELEMENT a (%p;)>",
            "2:14: expected a name, found `,` (in the text of `%p;`)",
        ),
        ("<!ENTITY % p '<!ELEMENT a'>\n%p; ANY>", "2:1: expected white space, found the end"),
        ("\n<![INCLUDE[ <!ELEMENT a ANY>", "2:1: this conditional section is never closed"),
        ("\n<![IGNORE[ <![ ]]>", "2:1: this conditional section is never closed"),
        ("]]>", "1:1: expected a declaration"),
        ("<?xml version='1.0' standalone='no'?>", "1:21: expected"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(&format!("f:{expected}")), "{text}\n{error}");
    }
}

#[test]
fn growth_and_depth_have_limits() {
    let limit = |text: &str| {
        let options = Options::new(&Context::default().with_limit(Limit::EntityBytes, 1 << 20));
        match Declarations::parse("f", text.as_bytes(), &options) {
            Err(Error::Limit(error)) => error.limit(),
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(limit(&format!("<!ELEMENT a {}", "(".repeat(100_000))), Limit::Nesting);
    for sign in ["%", "&#37;"] {
        let level = |n| format!("<!ENTITY % e{} '{}'>", n + 1, format!("{sign}e{n};").repeat(10));
        let bomb = format!("<!ENTITY % e0 ' '>{}%e20;", (0..20).map(level).collect::<String>());
        assert_eq!(limit(&bomb), Limit::EntityBytes);
    }
}

#[test]
fn markup_that_ends_in_another_entity_is_noted() {
    for (entities, markup, count) in [
        ("<!ENTITY % p '(b|c)'>", "<!ELEMENT a (%p;,%p;)>", 0),
        ("<!ENTITY % p 'ANY>'>", "<!ELEMENT a %p;", 1),
        ("<!ENTITY % p '(#PCDATA'>", "<!ELEMENT a %p;)>", 1),
        ("<!ENTITY % p '(b'><!ENTITY % q '|c)'>", "<!ELEMENT a (%p;%q;)>", 1),
        ("<!ENTITY % p 'INCLUDE['>", "<![%p; <!ELEMENT a ANY> ]]>", 1),
    ] {
        let dtd = parse(&format!("{entities}\n{markup}")).unwrap();
        assert_eq!(dtd.misnested().len(), count, "{markup}");
        assert!(dtd.element("a").unwrap().is_external);
    }
}
