//! XSD output that keeps named types, or has several files.

use std::fs;

use edtd::Edtd;
use tree_core::{Context, Source};
use xml_schemas::{Export, ExportError, Kind, Options, Schema, Target};

use super::{compact, parse, samples, violations};

/// Declares the prefixes of the tests' schemas and documents.
const NS: &str = "xmlns:a='urn:a' xmlns:b='urn:b' xmlns:c='urn:c' \
    xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
const RNC: &str = "namespace a = 'urn:a' namespace b = 'urn:b' namespace c = 'urn:c' \
    namespace local = '' namespace xsi = 'http://www.w3.org/2001/XMLSchema-instance'\n";

fn schema_text(attributes: &str, body: &str) -> String {
    format!("<xs:schema {NS} {attributes}>{body}</xs:schema>")
}

/// Loads the first of these files.
fn load(files: &[(&str, &str)], options: &Options) -> Schema {
    let directory = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(directory.path().join(name), text).unwrap();
    }
    Schema::load(directory.path().join(files[0].0), options, &Context::default()).unwrap()
}

fn load_export(export: &Export) -> Schema {
    let mut files = vec![("out.xsd", export.text())];
    files.extend(export.imported_files().iter().map(|file| (file.name(), file.text())));
    let result = load(&files, &Options::default());
    assert!(result.warnings().is_empty(), "{:?}", result.warnings());
    result
}

fn convert(source: &Schema) -> Result<Export, ExportError> {
    Export::xsd_files(source, "out.xsd", &Context::default())
}

fn names(export: &Export) -> Vec<&str> {
    export.imported_files().iter().map(|file| file.name()).collect()
}

/// `NS` in a document stands for the declarations of that constant.
#[track_caller]
fn assert_verdicts(schema: &Schema, valid: &[&str], invalid: &[&str]) {
    for document in valid {
        assert_eq!(violations(schema, &document.replace("NS", NS)), [""; 0], "{document}");
    }
    for document in invalid {
        assert_ne!(violations(schema, &document.replace("NS", NS)), [""; 0], "{document}");
    }
}

/// Checks these documents against the source and the result, and the source's samples against the result.
#[track_caller]
fn assert_converts(source: &Schema, valid: &[&str], invalid: &[&str]) -> Export {
    let export = convert(source).unwrap();
    let result = load_export(&export);
    assert_verdicts(source, valid, invalid);
    assert_verdicts(&result, valid, invalid);
    for document in samples(source, 20) {
        assert_eq!(violations(&result, &document), [""; 0], "{document}");
    }
    export
}

fn xsd(body: &str) -> Schema {
    parse(Kind::Xsd, &schema_text("", body)).unwrap()
}

fn extension(name: &str, base: &str, body: &str) -> String {
    format!(
        "<xs:complexType name='{name}'><xs:complexContent><xs:extension base='{base}'>{body}\
         </xs:extension></xs:complexContent></xs:complexType>"
    )
}

#[test]
fn an_abstract_type_keeps_the_type_that_replaces_it() {
    let source = xsd(&format!(
        "<xs:element name='r' type='Shape'/><xs:complexType name='Shape' abstract='true'/>{}",
        extension("Dot", "Shape", "")
    ));
    let valid = ["<r NS xsi:type='Dot'/>"];
    let invalid = ["<r/>", "<r NS xsi:type='Shape'/>"];
    assert!(assert_converts(&source, &valid, &invalid).notes().is_empty());
    for (target, kind) in [(Target::Xsd, Kind::Xsd), (Target::RelaxNg, Kind::RelaxNg)] {
        let export = Export::of_schema(&source, target, &Context::default()).unwrap();
        assert_verdicts(&parse(kind, export.text()).unwrap(), &valid, &invalid);
    }
}

#[test]
fn content_and_keys_that_depend_on_a_type_stay() {
    let source = xsd(&format!(
        "<xs:element name='r'><xs:complexType><xs:sequence>
           <xs:element name='e' type='Plain' maxOccurs='2'/></xs:sequence></xs:complexType>
           <xs:unique name='u'><xs:selector xpath='e'/><xs:field xpath='@n'/></xs:unique></xs:element>
         <xs:complexType name='Plain'/>{}",
        extension("Numbered", "Plain", "<xs:attribute name='n' type='xs:int'/>")
    ));
    assert_converts(
        &source,
        &["<r NS><e/><e xsi:type='Numbered' n='1'/></r>"],
        &[
            "<r><e n='1'/></r>",
            "<r NS><e xsi:type='Numbered' n='01'/><e xsi:type='Numbered' n='1'/></r>",
        ],
    );
}

#[test]
fn a_simple_type_keeps_the_extension_that_adds_an_attribute() {
    let source = xsd("<xs:element name='r' type='xs:int'/><xs:complexType name='Length'>
        <xs:simpleContent><xs:extension base='xs:int'><xs:attribute name='unit'/></xs:extension>
        </xs:simpleContent></xs:complexType>");
    assert_converts(&source, &["<r NS xsi:type='Length' unit='m'>1</r>"], &["<r unit='m'>1</r>"]);
    let export = Export::of_schema(&source, Target::RelaxNg, &Context::default()).unwrap();
    assert!(export.notes()[0].contains("`r` cannot have the type `Length`"));
}

#[test]
fn a_needed_type_that_cannot_be_kept_is_refused() {
    let ambiguous = "<xs:sequence><xs:element name='x' minOccurs='0' type='xs:int'/>
        <xs:element name='x' type='xs:int'/></xs:sequence>";
    let source = xsd(&format!(
        "<xs:element name='r' type='T'/><xs:complexType name='T' abstract='true'/>{}",
        extension("U", "T", ambiguous)
    ));
    assert!(convert(&source).unwrap_err().to_string().contains("`x` can match in two places"));
    let required = compact(&format!("{RNC} element r {{ attribute xsi:type {{ 'U' }} }}"));
    assert!(convert(&required).unwrap_err().to_string().contains("`r` needs `xsi:type`"));
    let optional = compact(&format!("{RNC} element r {{ attribute xsi:type {{ 'U' }}? }}"));
    assert!(convert(&optional).unwrap().notes()[0].contains("`xsi:type` is left out"));
}

#[test]
fn a_name_for_a_simple_type_adds_no_definition() {
    let source = xsd("<xs:element name='r'><xs:complexType><xs:attribute name='x' type='Short'/>
        <xs:attribute name='y' type='CountryCode'/></xs:complexType></xs:element>
        <xs:simpleType name='CountryCode'><xs:restriction base='Short'/></xs:simpleType>
        <xs:simpleType name='Short'><xs:restriction base='xs:string'><xs:maxLength value='2'/>
        </xs:restriction></xs:simpleType>");
    assert_eq!(convert(&source).unwrap().text().matches("<xs:simpleType").count(), 1);
}

#[test]
fn included_files_keep_their_own_defaults_and_prefixes() {
    let main = schema_text(
        "targetNamespace='urn:a' xmlns='urn:a' elementFormDefault='qualified'",
        "<xs:include schemaLocation='chameleon.xsd'/><xs:import namespace='urn:b' schemaLocation='b.xsd'/>
         <xs:element name='r'><xs:complexType><xs:choice><xs:element name='e' type='Base'/>
           <xs:element ref='b:head'/></xs:choice></xs:complexType></xs:element>",
    );
    let chameleon = "<s:schema xmlns:s='http://www.w3.org/2001/XMLSchema' xmlns:b='urn:c' blockDefault='extension'>
        <s:complexType name='Base'><s:sequence><s:element name='name' type='Name'/></s:sequence></s:complexType>
        <s:complexType name='More'><s:complexContent><s:extension base='Base'/></s:complexContent></s:complexType>
        <s:simpleType name='Name'><s:restriction base='s:QName'>
          <s:enumeration value='b:x'/><s:enumeration value='y'/></s:restriction></s:simpleType></s:schema>";
    let b = schema_text(
        "targetNamespace='urn:b'",
        "<xs:element name='head' abstract='true' type='xs:int'/><xs:element name='member' substitutionGroup='b:head'/>",
    );
    let files = [("a.xsd", &*main), ("chameleon.xsd", chameleon), ("b.xsd", &*b)];
    let source = load(&files, &Options::default());
    let export = assert_converts(
        &source,
        &[
            "<a:r NS><a:e><name>c:x</name></a:e></a:r>",
            "<a:r NS><a:e><name>y</name></a:e></a:r>",
            "<a:r NS><b:member>1</b:member></a:r>",
        ],
        &[
            "<a:r NS><a:e><name>b:x</name></a:e></a:r>",
            "<a:r NS><a:e><name>a:y</name></a:e></a:r>",
            "<a:r NS><a:e><a:name>y</a:name></a:e></a:r>",
            "<a:r NS><a:e xsi:type='a:More'><name>y</name></a:e></a:r>",
            "<a:r NS><b:head>1</b:head></a:r>",
        ],
    );
    assert_eq!(names(&export), ["out-b.xsd"]);
    assert!(export.notes().is_empty());
    let rooted = convert(&load(&files, &Options::default().with_root("r"))).unwrap();
    assert!(rooted.notes()[0].ends_with("also allows `{urn:b}member`"));
    let one_file = Export::of_schema(&source, Target::Xsd, &Context::default());
    assert_eq!(one_file, Err(ExportError::SecondNamespace("urn:b".into())));
}

#[test]
fn a_redefinition_builds_on_its_original() {
    let old = schema_text(
        "",
        "<xs:element name='r' type='T'/><xs:complexType name='T'><xs:group ref='g'/></xs:complexType>
         <xs:group name='g'><xs:sequence><xs:element name='x'/></xs:sequence></xs:group>",
    );
    let redefine = format!(
        "<xs:redefine schemaLocation='old.xsd'>{}<xs:group name='g'><xs:sequence><xs:group ref='g'/>
         <xs:element name='y'/></xs:sequence></xs:group></xs:redefine>",
        extension("T", "T", "<xs:attribute name='n' use='required'/>")
    );
    let new = schema_text("", &redefine);
    let source = load(&[("new.xsd", &new), ("old.xsd", &old)], &Options::default());
    assert_converts(&source, &["<r n=''><x/><y/></r>"], &["<r n=''><x/></r>", "<r><x/><y/></r>"]);
}

#[test]
fn a_foreign_name_may_have_several_types_and_is_no_root() {
    let source = compact(&format!(
        "{RNC} element a:r {{ attribute b:k {{ xsd:int }}, attribute xml:lang {{ 'en' }}?,
           element b:x {{ xsd:int }}?,
           element a:s {{ attribute b:k {{ 'no' }}?, element b:x {{ element a:t {{ empty }}, element u {{ empty }} }} }}? }}"
    ));
    let export = assert_converts(
        &source,
        &[
            "<a:r NS b:k='1' xml:lang='en'><b:x>1</b:x><a:s b:k='no'><b:x><a:t/><u/></b:x></a:s></a:r>",
        ],
        &[
            "<a:r NS/>",
            "<a:r NS b:k='no'/>",
            "<a:r NS b:k='1' xml:lang='fr'/>",
            "<a:r NS b:k='1'><a:s b:k='1'><b:x><a:t/><u/></b:x></a:s></a:r>",
            "<a:r NS b:k='1'><a:s><b:x>1</b:x></a:s></a:r>",
            "<b:x NS>1</b:x>",
        ],
    );
    assert_eq!(names(&export), ["out-b.xsd", "out-xml.xsd"]);
    assert!(export.notes().is_empty());
}

#[test]
fn an_interleave_of_several_namespaces_adds_roots_only_if_it_is_large() {
    let interleave = |members: &[&str]| {
        let members: Vec<_> =
            members.iter().map(|name| format!("element {name} {{ empty }}?")).collect();
        compact(&format!("{RNC} element a:r {{ {} }}", members.join(" & ")))
    };
    let valid = ["<a:r NS><b:y/><b:x/></a:r>"];
    let invalid = ["<a:r NS><b:x/><b:x/></a:r>"];
    for members in [&["b:x", "b:y", "b:z", "b:v", "w"][..], &["b:x", "b:y", "a:z"]] {
        let export = assert_converts(&interleave(members), &valid, &[invalid[0], "<b:x NS/>"]);
        assert!(export.notes().is_empty());
    }
    let large = interleave(&["b:x", "b:y", "a:z", "a:v", "a:w"]);
    let export = assert_converts(&large, &valid, &invalid);
    assert!(export.notes()[0].ends_with("also allows `{urn:b}x` and 1 more"));
}

#[test]
fn a_wildcard_stays_where_xsd_has_it() {
    let with = |content: &str| {
        compact(&format!(
            "{RNC} start = element a:r {{ {content} }}
             any = (attribute * {{ text }} | text | element * {{ any }})*"
        ))
    };
    let export = assert_converts(
        &with("(element a:x { empty } | element * - a:* { any })*"),
        &["<a:r NS><a:x/><b:y k='1'>text<a:z/></b:y><y/></a:r>"],
        &["<a:r NS><a:y/></a:r>"],
    );
    assert!(export.notes().is_empty() && export.imported_files().is_empty());
    let after = with("element a:x { empty }, element * { any }");
    assert_converts(&after, &["<a:r NS><a:x/><a:x>1</a:x></a:r>"], &["<a:r NS><a:x/></a:r>"]);
    for content in [
        "element * - b:* { any }",
        "element * { empty }",
        "element a:x { empty }?, element * { any }",
    ] {
        let export = assert_converts(&with(content), &[], &[]);
        assert!(export.notes()[0].contains("wildcards are narrowed"), "{content}");
    }
}

#[test]
fn a_dtd_keeps_its_prefixes() {
    let dtd = "<!ELEMENT r (m:x*)> <!ELEMENT m:x (r?)> <!ATTLIST m:x l:to NMTOKEN #REQUIRED>
        <!ATTLIST r xmlns:m CDATA #FIXED 'urn:b' xmlns:l CDATA #IMPLIED>";
    let source = load(&[("in.dtd", dtd)], &Options::default().with_root("r"));
    let export = assert_converts(
        &source,
        &["<r xmlns:m='urn:b' xmlns:l='urn:example:l'><m:x l:to='a'><r/></m:x></r>"],
        &["<r xmlns:m='urn:b'><m:x/></r>"],
    );
    assert!(export.text().contains("xmlns:m=\"urn:b\""));
    assert!(export.notes()[0].contains("the prefix `l` has no namespace"));
}

#[test]
fn roots_may_be_in_any_namespace_and_files_get_distinct_names() {
    let text = "start r, p\nr : \"{urn:a}r\" -> x, y\np -> r\n\
        x : \"{urn:one:Doc}x\" -> ()\ny : \"{urn:two:doc}y\" -> p?";
    let edtd = Edtd::parse(&Source::new("f", text), &Context::default()).unwrap();
    let export = Export::xsd_files_of_edtd(&edtd, "out.xsd", &Context::default()).unwrap();
    assert_eq!(names(&export), ["out-local.xsd", "out-doc.xsd", "out-doc-2.xsd"]);
    assert_verdicts(
        &load_export(&export),
        &["<p NS><a:r><x xmlns='urn:one:Doc'/><y xmlns='urn:two:doc'/></a:r></p>"],
        &["<p/>", "<x xmlns='urn:one:Doc'/>"],
    );
}
