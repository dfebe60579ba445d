//! Which files a schema or a document may read, and what stands in for those that are missing.

use super::files::{catalog, load, tree};
use super::*;

const SECRET: &str = "hunter2";
const RNG: &str = "xmlns='http://relaxng.org/ns/structure/1.0'";

/// All that the command would print of an error.
fn shown(error: &Error) -> String {
    format!("{error} {error:?}")
}

fn including(location: &str) -> String {
    schema_text("", &format!("<xs:include schemaLocation='{location}'/>"))
}

fn importing(namespace: &str, location: &str, body: &str) -> String {
    let import = format!("<xs:import namespace='{namespace}' schemaLocation='{location}'/>");
    schema_text(&format!("xmlns:o='{namespace}'"), &format!("{import}{body}"))
}

fn root_with(content: &str) -> String {
    format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>")
}

/// A schema of each language that refers to `location`.
fn referrers(location: &str) -> [(&'static str, String); 4] {
    [
        ("app/v1/a.xsd", including(location)),
        ("app/v1/a.dtd", format!("<!ENTITY % p SYSTEM '{location}'> %p;")),
        ("app/v1/a.rng", format!("<externalRef {RNG} href='{location}'/>")),
        ("app/v1/a.rnc", format!("include '{location}'")),
    ]
}

#[test]
fn a_rewritten_identifier_stays_below_its_prefix() {
    let entries = [
        "<rewriteSystem systemIdStartString='urn:x/' rewritePrefix='lib/'/>",
        "<rewriteURI uriStartString='urn:x/' rewritePrefix='lib/'/>",
        "<rewriteSystem systemIdStartString='urn:x/' rewritePrefix='lib/sub/..'/>",
        "<group xml:base='lib/'><rewriteURI uriStartString='urn:x/' rewritePrefix=''/></group>",
        "<rewriteSystem systemIdStartString='urn:x' rewritePrefix='lib'/>",
    ];
    let escapes = [
        "urn:x/../lib-private/a.txt",
        "urn:x/%2e%2E/lib-private/a.txt",
        "urn:x/..%2flib-private%2fa.txt",
        "urn:x/%252e%252e/lib-private/a.txt",
        "urn:x/sub/../../lib-private/a.txt",
        "urn:x-private/a.txt",
    ];
    for entry in entries {
        let files =
            [("c.xml", &*catalog(entry)), ("lib/sub/a.txt", "open"), ("lib-private/a.txt", SECRET)];
        let directory = tree(&files);
        let options = Options::default().with_catalog(directory.path().join("c.xml"));
        let name = directory.path().join("doc/d.xml").display().to_string();
        let read = |id: &str| {
            let text = format!("<!DOCTYPE r [<!ENTITY e SYSTEM '{id}'>]><r>&e;</r>");
            let resolver = options.resolver(&name, &Context::default());
            let options = tree_core::xml::Options::default().with_resolver(&resolver);
            let document = tree_core::xml::Document::read(&*name, text.as_bytes(), &options)?;
            Ok::<_, Error>(document.root().text().to_owned())
        };
        assert_eq!(read("urn:x/sub/../sub/a.txt").unwrap(), "open", "{entry}");
        for id in escapes {
            assert!(!shown(&read(id).unwrap_err()).contains(SECRET), "{entry} {id}");
        }
    }
}

#[test]
fn a_schema_reaches_schemas_by_any_relative_path() {
    let parts = [
        ("part.xsd", schema_text("", "<xs:element name='r'><xs:complexType/></xs:element>")),
        ("part.mod", "<?xml encoding='UTF-8'?> <!-- A module. --> <!ELEMENT r EMPTY>".into()),
        ("part.rng", format!("<element {RNG} name='r'><empty/></element>")),
        ("part.rnc", "start = element r { empty }".into()),
    ];
    for (index, (part, text)) in parts.iter().enumerate() {
        let (name, referrer) = &referrers(&format!("../../{part}"))[index];
        let directory = tree(&[(name, referrer), (part, text)]);
        let schema = load(&directory, name, Options::default()).unwrap();
        assert_eq!(samples(&schema, 1..=1)[0], "<r/>");

        let absolute = directory.path().join(part).display().to_string();
        std::fs::write(directory.path().join(name), &referrers(&absolute)[index].1).unwrap();
        let error = load(&directory, name, Options::default()).unwrap_err();
        assert!(shown(&error).contains("--allow-path"), "{error}");
        let options = Options::default().with_allowed_path(directory.path());
        assert!(load(&directory, name, options).is_ok());
    }
}

#[test]
fn a_document_reaches_only_its_own_tree() {
    let document = "<!DOCTYPE r SYSTEM '../../part.mod'><r>&mark;</r>";
    let directory = tree(&[
        ("app/v1/d.xml", document),
        ("app/v1/a.dtd", "<!ENTITY % p SYSTEM '../../part.mod'> %p;"),
        ("part.mod", "<!ELEMENT r ANY> <!ENTITY mark SYSTEM 'secret.txt'>"),
        ("secret.txt", SECRET),
    ]);
    let as_schema = load(&directory, "app/v1/d.xml", Options::default()).unwrap_err();
    let schema = load(&directory, "app/v1/a.dtd", Options::default()).unwrap();
    let name = directory.path().join("app/v1/d.xml").display().to_string();
    let as_document = schema.validate(&name, document.as_bytes(), &Context::default()).unwrap_err();
    for error in [as_schema, as_document] {
        assert!(shown(&error).contains("is outside"), "{error}");
    }
}

#[test]
fn no_message_quotes_a_file_that_is_not_a_schema() {
    let texts = [
        format!("root:{SECRET}:0:0"),
        format!("start = {SECRET}"),
        format!("<config password='{SECRET}'/>"),
        format!("<!-- Settings. --><{SECRET}></other>"),
        format!("<?php $password = '{SECRET}' ?> {SECRET}"),
    ];
    for (path, location) in [("secret", "../../secret"), ("app/v1/secret", "secret")] {
        let mut referrers = Vec::from(referrers(location));
        let smuggler = format!(
            "<!ENTITY % file SYSTEM '{location}'>
             <!ENTITY % wrap \"<!ENTITY &#37; leak SYSTEM 'gone/%file;'>\"> %wrap; %leak;"
        );
        referrers.push(("app/v1/b.dtd", smuggler));
        let doctype = format!("<!DOCTYPE xs:schema [<!ENTITY e SYSTEM '{location}'>]>");
        referrers.push(("app/v1/b.xsd", doctype + &schema_text("", "&e;")));
        for text in &texts {
            for (name, referrer) in &referrers {
                let directory = tree(&[(name, referrer), (path, text)]);
                let said = shown(&load(&directory, name, Options::default()).unwrap_err());
                assert!(!said.contains(SECRET), "{name}: {said}");
                let says_why = said.contains(" is not ") || said.contains("cannot hold text");
                assert!(says_why, "{name}: {said}");
            }
        }
    }
}

#[test]
fn a_fault_in_a_schema_far_away_is_shown() {
    let part = schema_text("", "<xs:element name='r' type='Gone'/>");
    let directory = tree(&[("app/v1/a.xsd", &including("../../b.xsd")), ("b.xsd", &part)]);
    let error = load(&directory, "app/v1/a.xsd", Options::default()).unwrap_err();
    assert!(error.to_string().contains("the type `Gone` is not declared"), "{error}");
}

#[test]
fn a_copy_of_a_built_in_schema_is_used_or_refused() {
    let namespace = "http://www.w3.org/XML/1998/namespace";
    let copy = "<xs:attribute name='lang' type='xs:language' fixed='sv'/>";
    let copy = schema_text(&format!("targetNamespace='{namespace}'"), copy);
    let directory = tree(&[("xml.xsd", &copy), ("app/v1/a.xsd", "")]);
    let load_from = |location: &str| {
        let import = format!("<xs:import namespace='{namespace}' schemaLocation='{location}'/>");
        let root = root_with("<xs:attribute ref='xml:lang' use='required'/>");
        let text = schema_text("", &(import + &root));
        std::fs::write(directory.path().join("app/v1/a.xsd"), text).unwrap();
        load(&directory, "app/v1/a.xsd", Options::default())
    };
    for document in samples(&load_from("../../xml.xsd").unwrap(), 1..=1) {
        assert_eq!(document, r#"<r xml:lang="sv"/>"#);
    }
    let refusal = load_from(&directory.path().join("xml.xsd").display().to_string()).unwrap_err();
    assert!(refusal.to_string().contains("is outside"), "{refusal}");
    assert!(load_from("gone.xsd").unwrap().warnings()[0].to_string().contains("built in"));
    assert_eq!(load_from("http://www.w3.org/2001/xml.xsd").unwrap().warnings(), []);
}

#[test]
fn xlink_is_built_in() {
    let link = |attributes| format!("<r xmlns:x='http://www.w3.org/1999/xlink' {attributes}/>");
    for content in [
        "<xs:attributeGroup ref='o:simpleAttrs'/>",
        "<xs:attributeGroup ref='o:simpleLink'/>",
        "<xs:complexContent mixed='true'><xs:extension base='o:simple'/></xs:complexContent>",
        "<xs:attribute ref='o:type'/><xs:attribute ref='o:href'/><xs:attribute ref='o:show'/>",
    ] {
        let location = "http://example.org/xlink.xsd";
        let text = importing("http://www.w3.org/1999/xlink", location, &root_with(content));
        let schema = parse(Kind::Xsd, &text).unwrap();
        assert_verdicts(
            &schema,
            &[&link("x:type='simple' x:href='a.xml' x:show='new'")],
            &[(&link("x:show='old'"), ViolationKind::Value)],
        );
        assert!(samples(&schema, 1..=1).iter().any(|document| document.contains(":href=")));
    }
}

#[test]
fn the_schema_path_is_searched_by_namespace_and_then_by_name() {
    let of = |namespace: &str, body: &str| {
        schema_text(&format!("targetNamespace='{namespace}' xmlns='{namespace}'"), body)
    };
    let fixed = |value| format!("<xs:attribute name='a' fixed='{value}'/>");
    let root = root_with("<xs:attribute ref='o:a' use='required'/>");
    let directory = tree(&[
        ("app/main/renamed.xsd", &importing("urn:o", "http://example.org/o.xsd", &root)),
        ("app/main/versioned.xsd", &importing("urn:v", "missing/2.0/v.xsd", &root)),
        ("app/main/unlocated.xsd", &importing("urn:o", "", &root).replace("schemaLocation=''", "")),
        ("app/main/a.dtd", "<!ENTITY % p SYSTEM 'http://example.org/r.mod'> %p;"),
        ("lib/o.xsd", &of("urn:other", &fixed("wrong"))),
        ("lib/x/a-part.xsd", &of("urn:o", "<xs:element name='part'/>")),
        (
            "lib/x/whole.xsd",
            &of(
                "urn:o",
                "<xs:include schemaLocation='a-part.xsd'/><xs:include schemaLocation='http://example.org/y.xsd'/>",
            ),
        ),
        ("lib/y.xsd", &schema_text("", &fixed("right"))),
        ("lib/1.0/v.xsd", &of("urn:v", &fixed("wrong"))),
        ("lib/2.0/v.xsd", &of("urn:v", &fixed("right"))),
        ("lib/r.mod", "<!ELEMENT r EMPTY> <!ATTLIST r a CDATA #FIXED 'right'>"),
    ]);
    for name in ["renamed.xsd", "versioned.xsd", "unlocated.xsd", "a.dtd"] {
        let name = format!("app/main/{name}");
        let error = load(&directory, &name, Options::default()).unwrap_err();
        assert!(error.to_string().contains("--schema-path"), "{error}");
        let options = Options::default().with_schema_path(directory.path().join("lib"));
        let schema = load(&directory, &name, options).unwrap();
        assert!(samples(&schema, 1..=1)[0].contains(r#"a="right""#), "{name}");
    }
}

#[test]
fn the_schema_path_gives_the_file_that_overrides_another() {
    let of = |body: &str| schema_text("targetNamespace='urn:o'", body);
    let root = root_with("<xs:attribute ref='o:a' use='required'/>");
    let directory = tree(&[
        ("main.xsd", &importing("urn:o", "http://example.org/o.xsd", &root)),
        ("lib/a.xsd", &of("<xs:attribute name='a' fixed='wrong'/>")),
        (
            "lib/b.xsd",
            &of(
                "<xs:override schemaLocation='a.xsd'><xs:attribute name='a' fixed='right'/></xs:override>",
            ),
        ),
    ]);
    let options = Options::default().with_schema_path(directory.path().join("lib"));
    let schema = load(&directory, "main.xsd", options).unwrap();
    assert!(samples(&schema, 1..=1)[0].contains(r#"a="right""#));
}

#[test]
fn all_missing_files_are_named_at_once() {
    let [one, two] = ["http://example.org/one", "gone/two"];
    let imports = format!(
        "<xs:import namespace='urn:2' schemaLocation='{two}'/>
         <xs:import namespace='urn:1' schemaLocation='{one}'/>
         <xs:element name='r' type='one:T' xmlns:one='urn:1'/>"
    );
    for (kind, text) in [
        (Kind::Xsd, schema_text("", &imports)),
        (Kind::Dtd, format!("<!ENTITY % a SYSTEM '{one}'> %a; <!ENTITY % b SYSTEM '{two}'> %b;")),
        (Kind::RelaxNgCompact, format!("include '{one}' include '{two}'")),
    ] {
        let error = parse(kind, &text).unwrap_err().to_string();
        assert!(error.contains(one) && error.contains(two), "{error}");
    }
}

#[test]
fn the_built_in_types_win_over_their_definitions() {
    let namespace = "http://www.w3.org/2001/XMLSchema";
    let body = "<xs:simpleType name='short'><xs:restriction base='xs:anySimpleType'>
          <xs:totalDigits value='1'/></xs:restriction></xs:simpleType>
        <xs:complexType name='anyType'/> <xs:element name='n' type='xs:short'/>";
    let root = root_with("<xs:sequence><xs:element ref='xs:n'/></xs:sequence>");
    let directory = tree(&[
        ("meta.xsd", &schema_text(&format!("targetNamespace='{namespace}'"), body)),
        ("a.xsd", &importing(namespace, "meta.xsd", &root)),
    ]);
    let schema = load(&directory, "a.xsd", Options::default()).unwrap();
    let invalid = [("<r XSI><xs:n>32768</xs:n></r>", ViolationKind::Value)];
    assert_verdicts(&schema, &["<r XSI><xs:n>32767</xs:n></r>"], &invalid);
    samples(&schema, 2..=2);
}

#[test]
fn a_strict_wildcard_is_not_filled_from_a_second_import() {
    let root = root_with("<xs:sequence><xs:any namespace='urn:o'/></xs:sequence>");
    let second = format!("<xs:import namespace='urn:o' schemaLocation='second.xsd'/>{root}");
    let part = |body| schema_text("targetNamespace='urn:o'", body);
    let directory = tree(&[
        ("a.xsd", &importing("urn:o", "first.xsd", &second)),
        ("first.xsd", &part("<xs:element name='first' type='xs:int'/>")),
        ("second.xsd", &part("<xs:element name='second' type='xs:int'/>")),
    ]);
    let schema = load(&directory, "a.xsd", Options::default()).unwrap();
    assert!(schema.warnings()[0].message().contains("a second file"));
    assert!(samples(&schema, 2..=2).iter().all(|document| document.contains(":first>")));
    assert_eq!(violations(&schema, "<r><second xmlns='urn:o'>1</second></r>"), []);
}

#[test]
fn a_strict_wildcard_that_no_element_fits_gets_a_typed_one_only_if_it_must() {
    let wildcard = |least| {
        let any = format!("<xs:any namespace='urn:o' minOccurs='{least}'/>");
        xsd_root(&format!("<xs:sequence>{any}</xs:sequence>"), "")
    };
    assert!(samples(&wildcard(1), 1..=2)[0].contains(r#":any xsi:type="xs:string""#));
    assert!(samples(&wildcard(0), 1..=2).iter().all(|document| document == "<r/>"));
}
