mod changes;
mod filtered;
mod random;

use tree_core::Context;
use xml_schemas::{
    ChangeRule, CompareOptions, Comparison, Documents, Kind, Schema, Verdict, Version,
};

fn parse(kind: Kind, text: &str) -> Schema {
    Schema::parse("s", text.as_bytes(), kind, &Default::default(), &Context::default()).unwrap()
}

fn xsd(namespace: &str, inside: &str) -> Schema {
    let target = if namespace.is_empty() {
        String::new()
    } else {
        format!("targetNamespace='{namespace}' elementFormDefault='qualified'")
    };
    let root =
        format!("<xs:element name='r'><xs:complexType>{inside}</xs:complexType></xs:element>");
    parse(
        Kind::Xsd,
        &format!(
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' {target}>{root}</xs:schema>"
        ),
    )
}

/// A document with an entity that is not declared is an error, and so not accepted.
fn accepts(schema: &Schema, document: &str) -> bool {
    let violations = schema.validate("w", document.as_bytes(), &Context::default());
    violations.is_ok_and(|violations| violations.is_empty())
}

/// Also checks that each witness is valid under its own schema only.
fn compare(old: &Schema, new: &Schema) -> Comparison {
    let context = Context::default();
    let options = CompareOptions::default().with_max_size(6);
    let comparison =
        Comparison::new(Version::Schema(old), Version::Schema(new), &options, &context).unwrap();
    for (documents, own, other) in [(Documents::Old, old, new), (Documents::New, new, old)] {
        let changes = comparison.changes().iter().filter(|change| change.breaks() == documents);
        for witness in changes.filter_map(|change| change.witness()) {
            assert!(accepts(own, witness) && !accepts(other, witness), "{witness}");
        }
        assert_eq!(
            comparison.witness(documents).is_some(),
            comparison.verdict(documents) == Verdict::Incompatible,
            "{comparison}"
        );
    }
    comparison
}

fn changes(comparison: &Comparison) -> Vec<String> {
    let old = comparison.value_changes().iter().filter(|change| change.breaks() == Documents::Old);
    old.map(|change| format!("{}: {}", change.path(), change.description())).collect()
}

#[test]
fn attribute_changes_come_with_their_paths() {
    let dtd =
        |attributes| parse(Kind::Dtd, &format!("<!ELEMENT a EMPTY> <!ATTLIST a {attributes}>"));
    let old = dtd("k (x | y) #IMPLIED gone CDATA #IMPLIED soft CDATA #IMPLIED");
    let comparison =
        compare(&old, &dtd("k (x | z) #IMPLIED soft CDATA #REQUIRED must CDATA #REQUIRED"));
    assert_eq!(
        changes(&comparison),
        [
            "/a/@k: narrowed type: `y` is no longer allowed",
            "/a/@gone: dropped attribute",
            "/a/@soft: the attribute is now required",
            "/a/@must: new required attribute",
        ]
    );
    assert_eq!(comparison.relation(), edtd::Relation::Equal);
}

#[test]
fn simple_types_are_proved_or_refuted() {
    use Verdict::{Compatible, Incompatible};
    let typed = |(base, facets): (&str, &str)| {
        let simple = format!(
            "<xs:simpleType><xs:restriction base='xs:{base}'>{facets}</xs:restriction></xs:simpleType>"
        );
        xsd("", &format!("<xs:sequence><xs:element name='v'>{simple}</xs:element></xs:sequence>"))
    };
    for (old, new, verdicts) in [
        (("unsignedByte", ""), ("short", ""), [Compatible, Incompatible]),
        (
            ("int", "<xs:maxInclusive value='100'/>"),
            ("int", "<xs:maxExclusive value='100'/>"),
            [Incompatible, Compatible],
        ),
        (
            ("string", "<xs:maxLength value='35'/>"),
            ("string", "<xs:maxLength value='140'/>"),
            [Compatible, Incompatible],
        ),
        (
            ("token", "<xs:enumeration value='a'/>"),
            ("string", "<xs:enumeration value='a'/>"),
            [Incompatible, Compatible],
        ),
        (("date", ""), ("string", ""), [Compatible, Incompatible]),
        (
            ("decimal", "<xs:fractionDigits value='2'/>"),
            ("integer", ""),
            [Incompatible, Compatible],
        ),
        (
            ("string", "<xs:pattern value='a+'/>"),
            ("string", "<xs:pattern value='aa*'/>"),
            [Compatible, Compatible],
        ),
        (
            ("string", "<xs:pattern value='[A-Z]{3}'/>"),
            ("string", "<xs:pattern value='[A-Z]{3,4}'/>"),
            [Compatible, Incompatible],
        ),
        (("int", ""), ("double", ""), [Compatible, Incompatible]),
    ] {
        let comparison = compare(&typed(old), &typed(new));
        assert_eq!(
            [Documents::Old, Documents::New].map(|documents| comparison.verdict(documents)),
            verdicts,
            "{old:?}\n{comparison}"
        );
    }
}

#[test]
fn wildcards_are_exact() {
    let named =
        xsd("", "<xs:sequence><xs:element name='x'><xs:complexType/></xs:element></xs:sequence>");
    let open = |namespace| {
        xsd(
            "",
            &format!(
                "<xs:sequence><xs:any namespace='{namespace}' processContents='skip'/></xs:sequence>"
            ),
        )
    };
    assert_eq!(compare(&named, &open("##any")).verdict(Documents::Old), Verdict::Compatible);
    assert_eq!(compare(&open("urn:a"), &open("urn:a urn:b")).relation(), edtd::Relation::Subset);
    let same = parse(
        Kind::RelaxNgCompact,
        "start = element r { any }  any = element * { (attribute * { text } | text | any)* }",
    );
    assert_eq!(compare(&open("##any"), &same).relation(), edtd::Relation::Equal);
}

#[test]
fn a_changed_namespace_is_noticed_and_can_be_mapped() {
    let [old, new] = ["urn:v1", "urn:v2"]
        .map(|uri| xsd(uri, "<xs:sequence><xs:element name='x' type='xs:int'/></xs:sequence>"));
    let plain = compare(&old, &new);
    assert_eq!(
        (plain.relation(), plain.namespace_hint()),
        (edtd::Relation::Disjoint, Some(("urn:v1", "urn:v2")))
    );
    for options in [
        CompareOptions::default().with_namespace("urn:v1", "urn:v2"),
        CompareOptions::default().with_ignore_namespaces(true),
    ] {
        let mapped = Comparison::new(
            Version::Schema(&old),
            Version::Schema(&new),
            &options,
            &Context::default(),
        )
        .unwrap();
        assert_eq!(
            (mapped.verdict(Documents::Old), mapped.namespace_hint()),
            (Verdict::Compatible, None)
        );
    }
}

#[test]
fn formats_are_compared_with_each_other() {
    let dtd = parse(
        Kind::Dtd,
        "<!ELEMENT r (#PCDATA | r)*> <!ATTLIST r xmlns CDATA #FIXED 'urn:n' k (x | y) #IMPLIED>",
    );
    let compact = |values| {
        parse(
            Kind::RelaxNgCompact,
            &format!(
                "default namespace = 'urn:n' start = r r = element r {{ attribute k {{ {values} }}?, (text | r)* }}"
            ),
        )
    };
    // A document of the DTD may leave its namespace undeclared, and nothing else breaks.
    let wider = compare(&dtd, &compact("'x' | 'y' | 'z'"));
    assert_eq!(wider.verdict(Documents::Old), Verdict::Incompatible);
    assert_eq!(wider.verdict_allowing(Documents::Old, &[ChangeRule::Markup]), Verdict::Compatible);
    assert_eq!(
        changes(&compare(&dtd, &compact("'x'"))),
        ["/r/@k: narrowed type: `y` is no longer allowed"]
    );
}

#[test]
fn attributes_that_depend_on_each_other_are_decided() {
    let compact = |operator| {
        parse(
            Kind::RelaxNgCompact,
            &format!("element r {{ (attribute a {{ text }} {operator} attribute b {{ text }})? }}"),
        )
    };
    assert_eq!(compare(&compact("|"), &compact("|")).verdict(Documents::Old), Verdict::Compatible);
    assert_eq!(
        compare(&compact("|"), &compact(",")).verdict(Documents::Old),
        Verdict::Incompatible
    );
}

#[test]
fn the_page_keeps_names_as_text() {
    let comparison =
        compare(&parse(Kind::Dtd, "<!ELEMENT a (a?)>"), &parse(Kind::Dtd, "<!ELEMENT a (a*)>"));
    let page = comparison.html(["<script>", "b"]);
    assert!(!page.contains("<script") && page.contains("&lt;a/&gt;") && page.contains("<polyline"));
}

#[test]
fn nothing_is_called_compatible_that_a_document_refutes() {
    let whole = |inside: &str| {
        format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{inside}</xs:schema>")
    };
    let global = |ty| {
        whole(&format!(
            "<xs:attribute name='k' type='xs:{ty}'/><xs:element name='r'><xs:complexType><xs:anyAttribute/></xs:complexType></xs:element>"
        ))
    };
    let unique = |attribute| {
        whole(&format!(
            "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' maxOccurs='9'><xs:complexType>
             <xs:attribute name='k' {attribute}/></xs:complexType></xs:element></xs:sequence></xs:complexType>
             <xs:unique name='u'><xs:selector xpath='a'/><xs:field xpath='@k'/></xs:unique></xs:element>"
        ))
    };
    let third = |last| {
        format!(
        "start = element r {{ (attribute p {{text}}, A) | (attribute q {{text}}, B) | (attribute s {{text}}, {last}) }}
         A = element a {{ attribute x {{text}} }}  B = element a {{ attribute y {{text}} }}"
    )
    };
    let target = |ty| {
        whole(&format!(
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' type='{ty}'/></xs:sequence>
         <xs:attribute name='to' type='xs:IDREF'/></xs:complexType></xs:element>"
    ))
    };
    let fixed = |nillable| {
        whole(&format!("<xs:element name='r' type='xs:int' fixed='1' nillable='{nillable}'/>"))
    };
    let reference =
        |default| format!("<!ELEMENT r EMPTY><!ATTLIST r i ID #IMPLIED k IDREF {default}>");
    let compact = |content| format!("element r {{ {content} }}");
    let compact = |old, new, document| (Kind::RelaxNgCompact, compact(old), compact(new), document);
    for (kind, old, new, document) in [
        compact(
            "element a {xsd:int}?, element a {text}",
            "element a {xsd:int}, element a {text}?",
            "<r><a>x</a></r>",
        ),
        compact(
            "element a {attribute k {xsd:int}, element b {empty}} | element a {attribute k {text}, element c {empty}}",
            "element a {attribute k {xsd:int}, element c {empty}} | element a {attribute k {text}, element b {empty}}",
            "<r><a k='x'><c/></a></r>",
        ),
        compact("text, element a {empty}", "element a {empty}, text", "<r>x<a/></r>"),
        (Kind::RelaxNgCompact, third("A"), third("B"), "<r s=''><a x=''/></r>"),
        (Kind::Xsd, target("xs:ID"), target("xs:anyType"), "<r to='x'><a>x</a></r>"),
        (
            Kind::Xsd,
            fixed("true"),
            fixed("false"),
            "<r xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:nil='false'/>",
        ),
        (Kind::Xsd, global("string"), global("int"), "<r k='x'/>"),
        (Kind::Xsd, unique(""), unique("default='1'"), "<r><a/><a/></r>"),
        (
            Kind::Xsd,
            unique("type='xs:string'"),
            unique("type='xs:token'"),
            "<r><a k='x'/><a k=' x'/></r>",
        ),
        (Kind::Dtd, reference("#IMPLIED"), reference("'a'"), "<r/>"),
    ] {
        let context = Context::default();
        let [old, new] = [&old, &new].map(|text| parse(kind, text));
        let is_valid = |schema: &Schema| {
            schema.validate("w", document.as_bytes(), &context).unwrap().is_empty()
        };
        assert!(is_valid(&old) && !is_valid(&new), "{document}");
        let verdict = |old, new| {
            let comparison = Comparison::new(
                Version::Schema(old),
                Version::Schema(new),
                &Default::default(),
                &context,
            );
            comparison.unwrap().verdict(Documents::Old)
        };
        assert_ne!(verdict(&old, &new), Verdict::Compatible, "{document}");
        assert_eq!(
            [verdict(&old, &old), verdict(&new, &new)],
            [Verdict::Compatible; 2],
            "{document}"
        );
    }
}

#[test]
fn renaming_namespaces_leaves_attributes_apart() {
    let inside = "<xs:attribute name='k' type='xs:int'/><xs:anyAttribute namespace='##other' processContents='skip'/>";
    let langs = || {
        parse(
            Kind::RelaxNgCompact,
            "element r { attribute lang {xsd:int}?, attribute xml:lang {text}? }",
        )
    };
    let plain = CompareOptions::default();
    let ignoring = CompareOptions::default().with_ignore_namespaces(true);
    for (old, new, options) in [
        (
            xsd("", "<xs:attribute name='k'/>"),
            xsd("urn:b", "<xs:attribute name='k'/>"),
            plain.with_namespace("", "urn:b"),
        ),
        (xsd("urn:a", inside), xsd("urn:b", inside), ignoring.clone()),
        (langs(), langs(), ignoring),
    ] {
        let comparison = Comparison::new(
            Version::Schema(&old),
            Version::Schema(&new),
            &options,
            &Context::default(),
        )
        .unwrap();
        assert_eq!(
            [Documents::Old, Documents::New].map(|side| comparison.verdict(side)),
            [Verdict::Compatible; 2],
            "{comparison}"
        );
    }
}

#[test]
fn an_edit_beside_a_dependent_attribute_is_decided() {
    let with = |rest| {
        parse(
            Kind::RelaxNgCompact,
            &format!("element r {{ (attribute x {{text}} | element x {{text}}){rest} }}"),
        )
    };
    assert_eq!(
        compare(&with(""), &with(", element y {empty}?")).verdict(Documents::Old),
        Verdict::Compatible
    );
}

#[test]
fn a_tab_separates_no_tokens_of_a_dtd() {
    let dtd = |kind| parse(Kind::Dtd, &format!("<!ELEMENT r EMPTY><!ATTLIST r k {kind}>"));
    let tokens = dtd("NMTOKENS #REQUIRED");
    let rules_at_attribute = |old: &Schema| -> Vec<ChangeRule> {
        let comparison = compare(old, &tokens);
        let is_at_attribute = |change: &&xml_schemas::Change| {
            change.breaks() == Documents::Old && change.path() == "/r/@k" && change.is_decided()
        };
        comparison.changes().iter().filter(is_at_attribute).map(|change| change.rule()).collect()
    };
    let typed = |ty| xsd("", &format!("<xs:attribute name='k' type='xs:{ty}' use='required'/>"));
    assert_eq!(rules_at_attribute(&typed("NMTOKENS")), [ChangeRule::Markup]);
    assert_eq!(rules_at_attribute(&typed("token")), [ChangeRule::ValueNarrowed]);
    let fixed = compare(&dtd("CDATA #FIXED 'a&#9;b'"), &dtd("NMTOKENS #IMPLIED"));
    assert_eq!(fixed.verdict(Documents::Old), Verdict::Incompatible);
}
