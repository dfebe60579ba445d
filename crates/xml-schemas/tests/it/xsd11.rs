//! XSD 1.1: validation, samples, counts, comparison and export.

use ViolationKind::*;
use tree_core::{ErrorKind, Limit};
use xml_schemas::{
    ChangeRule, Comparison, Documents, Export, Target, Verdict, Version, XsdVersion,
};

use super::files::{load, tree};
use super::*;

const VC: &str = "xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning'";
const RANGE: &str = "<xs:attribute name='lo' type='xs:int' use='required'/>
    <xs:attribute name='hi' type='xs:int' use='required'/>";
const KINDS: &str = "<xs:complexType name='Any'><xs:simpleContent><xs:extension base='xs:anySimpleType'>
      <xs:attribute name='kind'/></xs:extension></xs:simpleContent></xs:complexType>
    <xs:complexType name='Date'><xs:simpleContent><xs:restriction base='Any'>
      <xs:simpleType><xs:restriction base='xs:date'/></xs:simpleType></xs:restriction></xs:simpleContent></xs:complexType>
    <xs:complexType name='Byte'><xs:simpleContent><xs:restriction base='Any'>
      <xs:simpleType><xs:restriction base='xs:byte'/></xs:simpleType></xs:restriction></xs:simpleContent></xs:complexType>";
const TABLE: &str = r#"<xs:alternative test="@kind = 'date'" type='Date'/>
    <xs:alternative test="starts-with(@kind, 'b')" type='Byte'/><xs:alternative type='xs:error'/>"#;

fn with_options(attributes: &str, body: &str, options: Options) -> Result<Schema, Error> {
    let text = schema_text(attributes, body);
    Schema::parse(
        "schema",
        text.as_bytes(),
        Kind::Xsd,
        &options.with_root("r"),
        &Context::default(),
    )
}

fn xsd_1_1(body: &str) -> Schema {
    with_options("", body, Options::default().with_xsd_version(XsdVersion::V1_1)).unwrap()
}

fn root(content: &str) -> String {
    format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>")
}

/// A root with any number of `e`, whose type has this `content`.
fn list_of(content: &str) -> Schema {
    xsd(&root(&format!(
        "<xs:sequence><xs:element name='e' maxOccurs='unbounded'><xs:complexType>{content}\
         </xs:complexType></xs:element></xs:sequence>"
    )))
}

fn restricted(base: &str, facets: &str) -> Schema {
    xsd(&format!(
        "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:{base}'>{facets}\
         </xs:restriction></xs:simpleType></xs:element>"
    ))
}

fn numbers(document: &str, name: &str) -> Vec<i64> {
    values(document, name).into_iter().map(|text| text.parse().unwrap()).collect()
}

fn compare(old: &Schema, new: &Schema) -> Comparison {
    Comparison::new(
        Version::Schema(old),
        Version::Schema(new),
        &Default::default(),
        &Context::default(),
    )
    .unwrap()
}

fn verdicts(old: &Schema, new: &Schema) -> [Verdict; 2] {
    let comparison = compare(old, new);
    [comparison.verdict(Documents::Old), comparison.verdict(Documents::New)]
}

#[test]
fn the_version_follows_the_schema_unless_it_is_chosen() {
    let load = |attributes: &str, body: &str, options| with_options(attributes, body, options);
    let version = |attributes: &str, body: &str| {
        load(attributes, body, Options::default()).unwrap().xsd_version()
    };
    let asserted = root("<xs:assert test='false()'/>");
    let guarded = root("<xs:assert vc:minVersion='1.1' test='false()'/>");
    assert_eq!(version("", &root("")), Some(XsdVersion::V1_0));
    assert_eq!(version("", &asserted), Some(XsdVersion::V1_1));
    assert_eq!(version(VC, &guarded), Some(XsdVersion::V1_0));
    assert_eq!(version(&format!("{VC} vc:minVersion='1.1'"), &root("")), Some(XsdVersion::V1_1));

    let as_version = |version| Options::default().with_xsd_version(version);
    assert_eq!(
        load("", &asserted, as_version(XsdVersion::V1_0)).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    assert_verdicts(&load(VC, &guarded, as_version(XsdVersion::V1_0)).unwrap(), &["<r/>"], &[]);
    assert_verdicts(
        &load(VC, &guarded, as_version(XsdVersion::V1_1)).unwrap(),
        &[],
        &[("<r/>", Assertion)],
    );
}

#[test]
fn assertions_out_of_reach_are_named_or_ignored() {
    let body = root("<xs:assert test='doc(\"a.xml\")'/>");
    let error = with_options("", &body, Options::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert!(error.to_string().contains("the function `doc`"), "{error}");
    let schema = with_options("", &body, Options::default().with_ignored_assertions(true)).unwrap();
    assert_eq!(schema.warnings().len(), 1);
    assert_verdicts(&schema, &["<r/>"], &[]);
}

#[test]
fn open_content_takes_what_the_model_does_not() {
    let open = |mode: &str| {
        xsd(&root(&format!(
            "<xs:openContent mode='{mode}'><xs:any processContents='skip'/></xs:openContent>
             <xs:sequence><xs:element name='a' type='xs:byte'/><xs:element name='b' type='xs:string'/></xs:sequence>"
        )))
    };
    let valid = ["<r><x/><a>1</a><a>no byte</a><b/></r>", "<r><b/><a>1</a><b/></r>"];
    assert_verdicts(&open("interleave"), &valid, &[("<r><a>x</a><a>1</a><b/></r>", Value)]);
    assert_verdicts(
        &open("suffix"),
        &["<r><a>1</a><b/><a/></r>"],
        &[("<r><a>1</a><x/><b/></r>", Structure)],
    );
    // The one more child stands in one of three places, or only in the last.
    for (mode, count) in [("interleave", 3u32), ("suffix", 1)] {
        let found = open(mode).edtd().count(4, &Default::default(), &Context::default()).unwrap();
        assert_eq!(found, count.into());
        samples(&open(mode), 3..=8);
    }
}

#[test]
fn default_attributes_and_default_open_content() {
    let body = "<xs:defaultOpenContent appliesToEmpty='true'><xs:any processContents='lax'/></xs:defaultOpenContent>
        <xs:attributeGroup name='G'><xs:attribute name='g'/><xs:attributeGroup ref='G'/></xs:attributeGroup>
        <xs:element name='r'><xs:complexType/></xs:element>
        <xs:element name='s'><xs:complexType defaultAttributesApply='false'>
          <xs:openContent mode='none'/></xs:complexType></xs:element>";
    let schema = with_options("defaultAttributes='G'", body, Options::default()).unwrap();
    let invalid = [("<r><s g=''/></r>", UndeclaredAttribute), ("<r><s><x/></s></r>", Structure)];
    assert_verdicts(&schema, &["<r g=''> <x/><s/></r>"], &invalid);
}

#[test]
fn all_groups_repeat_and_extend() {
    let schema = xsd(
        "<xs:complexType name='B'><xs:all><xs:element name='a' maxOccurs='2'/></xs:all></xs:complexType>
         <xs:element name='r'><xs:complexType><xs:complexContent><xs:extension base='B'>
           <xs:all><xs:element name='b'/></xs:all></xs:extension></xs:complexContent></xs:complexType></xs:element>",
    );
    assert_verdicts(&schema, &["<r><a/><b/><a/></r>"], &[("<r><a/><b/><a/><a/></r>", Structure)]);
}

#[test]
fn wildcards_exclude_names_and_yield_to_declarations() {
    let schema = xsd(&(root(
        "<xs:sequence><xs:element name='a' minOccurs='0'/>
           <xs:any notQName='x ##defined' notNamespace='urn:n' processContents='skip'/></xs:sequence>
         <xs:anyAttribute notQName='y' processContents='skip'/>",
    ) + "<xs:element name='g'/>"));
    let invalid = [
        ("<r><a/></r>", Structure),
        ("<r><x/></r>", Structure),
        ("<r><g/></r>", Structure),
        ("<r><z xmlns='urn:n'/></r>", Structure),
        ("<r y=''><z/></r>", UndeclaredAttribute),
    ];
    assert_verdicts(&schema, &["<r x=''><a/><a/></r>", "<r><z/></r>"], &invalid);
    samples(&schema, 2..=3);
}

#[test]
fn a_wildcard_cannot_give_a_declared_name_another_type() {
    let content = "<xs:sequence><xs:element name='a' type='xs:int'/><xs:any processContents='lax'/></xs:sequence>";
    let schema =
        |ty: &str| xsd_1_1(&format!("{}<xs:element name='a' type='xs:{ty}'/>", root(content)));
    let document = "<r><a>1</a><a>1</a></r>";
    assert_verdicts(&schema("byte"), &[document], &[]);
    assert_verdicts(&schema("string"), &[], &[(document, Structure)]);
}

#[test]
fn overrides_reach_through_includes() {
    let main = "<xs:override schemaLocation='b.xsd'><xs:element name='a' type='xs:byte'/>
        <xs:element name='unused'/></xs:override>";
    let middle = format!(
        "<xs:include schemaLocation='c.xsd'/>{}",
        root("<xs:sequence><xs:any/></xs:sequence>")
    );
    let directory = tree(&[
        ("a.xsd", &schema_text("", main)),
        ("b.xsd", &schema_text("", &middle)),
        ("c.xsd", &schema_text("", "<xs:element name='a' type='xs:date'/>")),
    ]);
    let schema = load(&directory, "a.xsd", Options::default()).unwrap();
    let invalid = [("<r><a>2000-01-01</a></r>", Value), ("<r><unused/></r>", Structure)];
    assert_verdicts(&schema, &["<r><a>1</a></r>"], &invalid);
}

/// The schema whose main file overrides `b.xsd` with these `components`. `c.xsd` has the integer type `T`.
fn overriding(components: &str, overridden: &str) -> Result<Schema, Error> {
    let main = format!("<xs:override schemaLocation='b.xsd'>{components}</xs:override>");
    let directory = tree(&[
        ("a.xsd", &schema_text("", &main)),
        ("b.xsd", &schema_text("", &format!("{overridden}<xs:element name='r' type='T'/>"))),
        ("c.xsd", &schema_text("", &type_up_to("xs:int", 100))),
    ]);
    load(&directory, "a.xsd", Options::default())
}

fn type_up_to(base: &str, most: u32) -> String {
    format!(
        "<xs:simpleType name='T'><xs:restriction base='{base}'><xs:maxInclusive value='{most}'/>\
         </xs:restriction></xs:simpleType>"
    )
}

#[test]
fn an_override_replaces_a_redefinition() {
    let redefine =
        format!("<xs:redefine schemaLocation='c.xsd'>{}</xs:redefine>", type_up_to("T", 9));
    let schema = overriding(&type_up_to("T", 20), &redefine).unwrap();
    assert_verdicts(&schema, &["<r>20</r>"], &[("<r>21</r>", Value), ("<r>x</r>", Value)]);
}

#[test]
fn a_complex_type_does_not_override_a_simple_one() {
    let schema = overriding("<xs:complexType name='T'/>", &type_up_to("xs:int", 9)).unwrap();
    assert_verdicts(&schema, &["<r>7</r>"], &[("<r/>", Value)]);
}

#[test]
fn an_override_needs_a_missing_file_that_it_may_reach() {
    let overridden = format!("<xs:include schemaLocation='gone.xsd'/>{}", type_up_to("xs:int", 9));
    let error = overriding("<xs:element name='q'/>", &overridden).unwrap_err();
    assert!(error.to_string().contains("gone.xsd"), "{error}");
    let schema = overriding(&type_up_to("xs:int", 20), &overridden).unwrap();
    assert_verdicts(&schema, &["<r>20</r>"], &[]);
}

#[test]
fn several_heads_and_constraints_by_reference() {
    let schema = xsd(&(root("<xs:sequence><xs:element ref='h'/><xs:element ref='i'/></xs:sequence>")
        + "<xs:element name='h'><xs:unique name='u'><xs:selector xpath='*'/><xs:field xpath='@k'/></xs:unique></xs:element>
           <xs:element name='i'/> <xs:element name='m' substitutionGroup='h i'><xs:unique ref='u'/></xs:element>"));
    let invalid = [("<r><h/><m><x k='1'/><x k='1'/></m></r>", Identity)];
    assert_verdicts(&schema, &["<r><m/><m><x k='1'/></m></r>"], &invalid);
}

#[test]
fn one_element_may_have_an_id_several_times() {
    let content = "<xs:sequence><xs:element name='n' type='xs:ID' minOccurs='0'/><xs:element ref='r' minOccurs='0'/>
        </xs:sequence><xs:attribute name='a' type='xs:ID'/><xs:attribute name='b' type='xs:ID'/>";
    let valid = ["<r a='x' b='y'/>", "<r a='x' b='x'><n>x</n></r>"];
    assert_verdicts(&xsd_1_1(&root(content)), &valid, &[("<r a='x'><r b='x'/></r>", DuplicateId)]);
}

#[test]
fn new_datatypes() {
    let zone = |value: &str| format!("<xs:explicitTimezone value='{value}'/>");
    for (schema, valid, invalid) in [
        (restricted("dateTimeStamp", ""), "0000-01-01T00:00:00Z", "2000-01-01T00:00:00"),
        (restricted("dayTimeDuration", ""), "P1DT2M", "P2M"),
        (restricted("yearMonthDuration", "<xs:maxInclusive value='P1Y'/>"), "P12M", "P1D"),
        (restricted("date", &zone("prohibited")), "2000-01-01", "2000-01-01-05:00"),
        (restricted("time", &zone("required")), "12:00:00-05:00", "12:00:00"),
    ] {
        assert_verdicts(
            &schema,
            &[&format!("<r>{valid}</r>")],
            &[(&format!("<r>{invalid}</r>"), Value)],
        );
        samples(&schema, 1..=1);
    }
}

#[test]
fn assertions_see_types_and_defaults_and_are_inherited() {
    let schema = xsd(
        "<xs:complexType name='B'><xs:sequence><xs:element name='n' type='xs:int' default='5' maxOccurs='9'/></xs:sequence>
           <xs:attribute name='max' type='xs:int' default='10'/><xs:assert test='sum(n) le @max'/></xs:complexType>
         <xs:element name='r'><xs:complexType><xs:complexContent><xs:extension base='B'>
           <xs:assert test='n[1] ge 2 and empty(text()) and empty(..)'/></xs:extension></xs:complexContent></xs:complexType></xs:element>",
    );
    let invalid = [
        ("<r><n/><n>6</n></r>", Assertion),
        ("<r><n>1</n></r>", Assertion),
        ("<r><n>x</n></r>", Value),
    ];
    assert_verdicts(
        &schema,
        &["<r> <n/><n>5</n></r>", "<r max='100'><n>9</n><n>20</n></r>"],
        &invalid,
    );
    samples(&schema, 2..=10);
}

#[test]
fn an_endless_assertion_is_a_limit_and_no_verdict() {
    let schema =
        xsd(&root("<xs:assert test='every $i in 1 to 9999, $j in 1 to 9999 satisfies $i'/>"));
    let context = Context::default().with_limit(Limit::Work, 1_000_000_000);
    assert!(matches!(schema.validate("doc", &b"<r/>"[..], &context), Err(Error::Limit(_))));
}

#[test]
fn comparisons_are_met_by_construction() {
    let schema = list_of(&format!(
        "<xs:sequence><xs:element name='i' minOccurs='0' maxOccurs='9'/></xs:sequence>{RANGE}
         <xs:attribute name='n' type='xs:int'/>
         <xs:assert test='@lo + 12345 eq @hi and @lo gt 0'/><xs:assert test='@n eq count(i)'/>"
    ));
    for document in try_samples(&writer(&schema), 200..=200, 3).unwrap() {
        let expected: Vec<_> = numbers(&document, "lo").iter().map(|lo| lo + 12345).collect();
        assert_eq!(numbers(&document, "hi"), expected);
        let children = document.matches("<i").count() as i64;
        assert_eq!(numbers(&document, "n").iter().sum::<i64>(), children);
    }
}

#[test]
fn counts_of_children_are_part_of_the_structure() {
    let schema = xsd(&root(
        "<xs:choice minOccurs='0' maxOccurs='unbounded'><xs:element name='a'><xs:complexType/></xs:element>
           <xs:element name='b'><xs:complexType/></xs:element></xs:choice><xs:assert test='count(a) eq 2 or not(b)'/>",
    ));
    // Of the words of five letters, ten have two `a`, and one has no `b`.
    assert_eq!(
        schema.edtd().count(6, &Default::default(), &Context::default()).unwrap(),
        11u32.into()
    );
    assert!(schema.notes().iter().any(|note| note.contains("upper bound")));
}

#[test]
fn an_assertion_that_cannot_be_met_gives_no_document() {
    let schema = xsd(&root(&format!("{RANGE}<xs:assert test='@lo lt @hi and @hi lt @lo'/>")));
    assert_eq!(try_samples(&writer(&schema), 1..=1, 1).unwrap_err().kind(), ErrorKind::NoMember);
}

#[test]
fn assertions_of_simple_types() {
    let even = restricted("int", "<xs:assertion test='$value mod 2 eq 0'/>");
    assert_verdicts(&even, &["<r>4</r>"], &[("<r>3</r>", Value)]);
    for document in samples(&even, 1..=1) {
        assert!(
            document.trim_end_matches("</r>").ends_with(['0', '2', '4', '6', '8']),
            "{document}"
        );
    }
    let suffixed = restricted("string", "<xs:assertion test='ends-with($value, \"xyz\")'/>");
    assert!(samples(&suffixed, 1..=1).iter().all(|document| document.ends_with("xyz</r>")));
}

#[test]
fn type_alternatives() {
    let schema = xsd(&format!("{KINDS}<xs:element name='r' type='Any'>{TABLE}</xs:element>"));
    let valid = ["<r kind='date'>2000-01-01</r>", "<r kind='byte'>1</r>"];
    assert_verdicts(&schema, &valid, &[("<r kind='date'>1</r>", Value), ("<r>1</r>", Value)]);
    let documents = samples(&schema, 1..=1);
    for start in ["kind=\"date", "kind=\"b"] {
        assert!(documents.iter().any(|document| document.contains(start)), "{documents:?}");
    }
}

#[test]
fn alternatives_see_inherited_attributes() {
    let schema = xsd(&(root(&format!(
        "<xs:sequence><xs:element name='e' type='Any'>{TABLE}</xs:element></xs:sequence>
         <xs:attribute name='kind' inheritable='true'/>"
    )) + KINDS));
    let valid = ["<r kind='date'><e>2000-01-01</e></r>", "<r kind='date'><e kind='b'>1</e></r>"];
    assert_verdicts(&schema, &valid, &[("<r kind='date'><e>1</e></r>", Value)]);
    samples(&schema, 2..=2);
}

#[test]
fn a_comparison_proves_only_assertions_that_both_have() {
    use Verdict::{Compatible, Incompatible, Undecided};
    let range = |more: &str, test: &str| {
        xsd_1_1(&root(&format!("{RANGE}{more}<xs:assert test='{test}'/>")))
    };
    let ordered = range("", "@lo le @hi");
    let plain = xsd(&root(RANGE));
    assert_eq!(verdicts(&plain, &ordered), [Incompatible, Compatible]);
    assert_eq!(compare(&plain, &ordered).changes()[0].rule(), ChangeRule::Assertion);
    assert_eq!(verdicts(&ordered, &range("", "(@lo  le @hi)")), [Compatible; 2]);
    assert_eq!(
        verdicts(&ordered, &range("<xs:attribute name='x'/>", "@lo le @hi")),
        [Compatible, Incompatible]
    );
    assert_eq!(verdicts(&ordered, &range("", "@hi ge @lo")), [Undecided; 2]);
    // As strings, 10 comes before 9.
    let strings =
        xsd(&root(&format!("{}<xs:assert test='@lo le @hi'/>", RANGE.replace("int", "string"))));
    assert_ne!(verdicts(&ordered, &strings)[0], Compatible);

    let even = restricted("int", "<xs:assertion test='$value mod 2 eq 0'/>");
    assert_eq!(verdicts(&restricted("int", ""), &even), [Incompatible, Compatible]);
}

#[test]
fn a_comparison_follows_type_alternatives() {
    let schema = |kinds: &str, table: &str| {
        xsd(&format!("{kinds}<xs:element name='r' type='Any'>{table}</xs:element>"))
    };
    let old = schema(KINDS, TABLE);
    assert_eq!(verdicts(&old, &old), [Verdict::Compatible; 2]);
    let wider = verdicts(&old, &schema(&KINDS.replace("xs:byte", "xs:int"), TABLE));
    assert_eq!(wider[0], Verdict::Compatible);
    assert_ne!(wider[1], Verdict::Compatible);
    assert_eq!(
        verdicts(&old, &schema(KINDS, &TABLE.replace("'date'", "'day'"))),
        [Verdict::Incompatible; 2]
    );
}

#[test]
fn an_export_refuses_what_it_would_lose() {
    let export = |schema: &Schema, target| Export::of_schema(schema, target, &Context::default());
    for target in [Target::Xsd, Target::RelaxNg] {
        let error = export(&xsd(&root(&format!("{RANGE}<xs:assert test='@lo le @hi'/>"))), target)
            .unwrap_err();
        assert!(error.to_string().contains("@lo le @hi"), "{error}");
    }
    let stamp = export(&restricted("dateTimeStamp", ""), Target::Xsd).unwrap();
    let as_1_0 = parse(Kind::Xsd, stamp.text()).unwrap();
    assert_eq!(as_1_0.xsd_version(), Some(XsdVersion::V1_0));
    assert_verdicts(
        &as_1_0,
        &["<r>2000-01-01T00:00:00Z</r>"],
        &[("<r>2000-01-01T00:00:00</r>", Value)],
    );
}

#[test]
fn a_comparison_reads_both_versions_as_1_1_unless_told_otherwise() {
    let dated = "<xs:attribute name='d' type='xs:date'/>";
    let asserted = xsd(&root(&format!("{dated}<xs:assert test='@d'/>")));
    assert_eq!(
        verdicts(&xsd(&root(dated)), &asserted),
        [Verdict::Incompatible, Verdict::Compatible]
    );
    let as_1_0 =
        with_options("", &root(dated), Options::default().with_xsd_version(XsdVersion::V1_0))
            .unwrap();
    assert!(compare(&as_1_0, &asserted).witness(Documents::New).unwrap().contains("0000-01-01"));
}

#[test]
fn keys_do_not_see_what_is_skipped_and_take_a_list_of_one_for_its_item() {
    let schema = xsd_1_1(
        "<xs:element name='r'><xs:complexType><xs:sequence>
           <xs:element name='e'><xs:complexType><xs:attribute name='k' type='xs:NMTOKEN'/>
             <xs:attribute name='to' type='xs:NMTOKENS'/></xs:complexType></xs:element>
           <xs:any processContents='skip' minOccurs='0'/></xs:sequence></xs:complexType>
           <xs:key name='key'><xs:selector xpath='e'/><xs:field xpath='@k'/></xs:key>
           <xs:keyref name='ref' refer='key'><xs:selector xpath='e'/><xs:field xpath='@to'/></xs:keyref></xs:element>",
    );
    assert_verdicts(
        &schema,
        &["<r><e k='a' to='a'/><e/></r>"],
        &[("<r><e k='a' to='a a'/></r>", Identity)],
    );
}

#[test]
fn an_id_in_the_text_of_the_root_identifies_nothing() {
    let schema = xsd_1_1(&root(
        "<xs:simpleContent><xs:extension base='xs:ID'><xs:attribute name='id' type='xs:ID'/>
         </xs:extension></xs:simpleContent>",
    ));
    let invalid = [("<r>a</r>", Value), ("<r id='b'>a</r>", Value)];
    assert_verdicts(&schema, &["<r id='a'>a</r>"], &invalid);
}

/// A root with an `a` of xs:int, and then a child that a wildcard takes.
fn declared_and_any(process: &str, test: &str) -> String {
    root(&format!(
        "<xs:sequence><xs:element name='a' type='xs:int'/><xs:any processContents='{process}'/></xs:sequence>
         <xs:assert test='{test}'/>"
    ))
}

#[test]
fn a_child_of_a_wildcard_has_the_type_that_its_parent_declares() {
    for process in ["lax", "strict"] {
        let schema = xsd_1_1(&declared_and_any(process, "count(a) = 2"));
        assert_verdicts(&schema, &["<r><a>1</a><a>2</a></r>"], &[]);
        assert!(!violations(&schema, "<r><a>1</a><a>x</a></r>").is_empty());
        assert_eq!(count(&schema, 3), "1");
        samples(&schema, 3..=3);
    }
    assert_verdicts(
        &xsd_1_1(&declared_and_any("skip", "true()")),
        &["<r><a>1</a><a>x</a></r>"],
        &[],
    );

    // Open content does not look for the global declaration.
    let open = root(
        "<xs:openContent><xs:any processContents='lax'/></xs:openContent>
         <xs:sequence><xs:element name='a' type='xs:int'/></xs:sequence>",
    ) + "<xs:element name='a' type='xs:date'/>";
    let invalid = [("<r><a>1</a><a>2000-01-01</a></r>", Value)];
    assert_verdicts(&xsd_1_1(&open), &["<r><a>1</a><a>2</a></r>"], &invalid);
}

#[test]
fn a_comparison_sees_the_type_that_a_base_declares_for_a_wildcard() {
    let with_base = |declaration: &str| {
        let any = "<xs:any namespace='##local' notQName='r'/>";
        let base = format!(
            "<xs:complexType name='B'><xs:sequence>{declaration}{any}</xs:sequence></xs:complexType>"
        );
        let restriction = format!(
            "<xs:complexContent><xs:restriction base='B'><xs:sequence>{any}</xs:sequence></xs:restriction></xs:complexContent>"
        );
        xsd_1_1(&(base + &root(&restriction)))
    };
    let declaring = with_base("<xs:element name='a' type='xs:int' minOccurs='0'/>");
    let [old, new] = verdicts(&declaring, &with_base(""));
    assert_eq!(old, Verdict::Incompatible);
    assert_ne!(new, Verdict::Compatible);
}

#[test]
fn a_global_declaration_must_suit_the_local_one() {
    let with_block = |block: &str| {
        let content = "<xs:sequence><xs:element name='a' type='B'/><xs:any processContents='lax'/></xs:sequence>";
        xsd_1_1(&format!(
            "{}<xs:complexType name='B' block='{block}'/><xs:element name='a' type='D'/>
             <xs:complexType name='D'><xs:complexContent><xs:extension base='B'/></xs:complexContent></xs:complexType>",
            root(content)
        ))
    };
    assert_verdicts(&with_block("restriction"), &["<r><a/><a/></r>"], &[]);
    assert_verdicts(&with_block("extension"), &[], &[("<r><a/><a/></r>", Structure)]);

    let with_global = |type_name: &str| {
        let any = "<xs:anyAttribute processContents='lax'/>";
        let restriction = format!(
            "<xs:complexContent><xs:restriction base='B'><xs:attribute name='a' use='prohibited'/>{any}
             </xs:restriction></xs:complexContent>"
        );
        xsd_1_1(&format!(
            "{}<xs:complexType name='B'><xs:attribute name='a' type='xs:int'/>{any}</xs:complexType>
             <xs:attribute name='a' type='{type_name}'/>",
            root(&restriction)
        ))
    };
    assert_verdicts(&with_global("xs:byte"), &["<r a='1'/>"], &[]);
    assert_verdicts(&with_global("xs:long"), &["<r/>"], &[("<r a='1'/>", UndeclaredAttribute)]);
}

#[test]
fn a_nil_element_keeps_its_type() {
    let nil = "<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'><a xsi:nil='true'/></r>";
    for (type_name, is_valid) in
        [("xs:int?", true), ("xs:long?", true), ("xs:int", false), ("xs:date?", false)]
    {
        let schema = xsd_1_1(&root(&format!(
            "<xs:sequence><xs:element name='a' type='xs:int' nillable='true'/></xs:sequence>
             <xs:assert test='a instance of element(*, {type_name})'/>"
        )));
        assert_eq!(violations(&schema, nil).is_empty(), is_valid, "{type_name}");
    }
}

#[test]
fn a_type_may_require_xsi_type() {
    let schema = xsd_1_1(&format!(
        "<xs:complexType name='T' {XSI}><xs:attribute ref='xsi:type' use='required'/></xs:complexType>
         <xs:element name='r' type='T'/>"
    ));
    assert_verdicts(&schema, &["<r XSI xsi:type='T'/>"], &[("<r/>", MissingAttribute)]);
    samples(&schema, 1..=1);
}

#[test]
fn a_notation_must_be_declared() {
    let schema =
        xsd_1_1("<xs:notation name='png' public='p'/><xs:element name='r' type='xs:NOTATION'/>");
    assert_verdicts(&schema, &["<r>png</r>"], &[("<r>gif</r>", Value)]);
}

#[test]
fn examples_and_covers_meet_assertions() {
    let schema = list_of(&format!(
        "{RANGE}<xs:attribute name='x'/><xs:attribute name='y'/>
        <xs:assert test='@lo + 7 eq @hi and not(@x and @y)'/>"
    ));
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let cover = writer(&schema).cover(&mut rng).unwrap();
    assert_eq!(cover.missed(), [""; 0]);
    let mut documents = cover.into_documents();
    documents.extend(schema.example(&mut rng, &Context::default()).unwrap());
    for document in documents {
        let expected: Vec<_> = numbers(&document, "lo").iter().map(|lo| lo + 7).collect();
        assert_eq!(numbers(&document, "hi"), expected);
    }
}

fn count(schema: &Schema, size: u64) -> String {
    schema.edtd().count(size, &Default::default(), &Context::default()).unwrap().to_string()
}

fn broken_rules(body: &str, context: &Context) -> Result<Vec<String>, Error> {
    let options = Options::default().with_xsd_version(XsdVersion::V1_1);
    let text = schema_text("", body);
    let found = Schema::check("schema", text.as_bytes(), Kind::Xsd, &options, context)?;
    Ok(found.iter().map(|violation| violation.rule().to_owned()).collect())
}

#[test]
fn a_wildcard_loses_a_name_only_where_a_declaration_competes() {
    let schema = |content: &str| xsd_1_1(&(root(content) + "<xs:element name='a' type='xs:int'/>"));
    let before_wildcard =
        |first: &str| schema(&format!("<xs:sequence>{first}<xs:any/></xs:sequence>"));
    let required = before_wildcard("<xs:element ref='a'/>");
    assert_eq!(count(&required, 3), "1");
    samples(&required, 3..=3);
    // A first `a` goes to the declaration, and leaves the wildcard without a child.
    let optional = before_wildcard("<xs:element ref='a' minOccurs='0'/>");
    assert_eq!([count(&optional, 2), count(&optional, 3)], ["0", "1"]);
    // The global `a` is no date.
    let date = "<xs:element name='a' type='xs:date'/>";
    let may_end = schema(&format!("<xs:sequence>{date}<xs:any minOccurs='0'/></xs:sequence>"));
    assert_eq!(count(&may_end, 3), "0");
    // Where that leaves no document, an undeclared element with `xsi:type` stands in.
    assert_eq!(count(&before_wildcard(date), 3), "1");
    samples(&before_wildcard(date), 3..=3);

    // The children are `a a b` or `a b a`.
    let open = schema(
        "<xs:openContent><xs:any/></xs:openContent>
         <xs:sequence><xs:element ref='a'/><xs:element name='b' type='xs:int'/></xs:sequence>",
    );
    assert_eq!(count(&open, 4), "2");
    samples(&open, 4..=8);
}

#[test]
fn a_wildcard_stands_for_the_names_that_are_counted() {
    for process in ["skip", "lax"] {
        for global in ["", "<xs:element name='a' type='xs:int'/>"] {
            let content = format!(
                "<xs:sequence><xs:any namespace='##local' processContents='{process}' maxOccurs='3'/>
                 </xs:sequence><xs:assert test='count(a) = 2'/>"
            );
            let schema = xsd(&(root(&content) + global));
            assert_eq!([count(&schema, 2), count(&schema, 3), count(&schema, 4)], ["0", "1", "3"]);
            samples(&schema, 3..=4);
        }
    }
}

#[test]
fn an_assertion_never_rules_out_all_that_a_wildcard_stands_for() {
    for (wildcard, test) in [
        ("processContents='strict'", "a"),
        ("processContents='strict'", "true()"),
        ("processContents='strict'", "not(r)"),
        ("processContents='skip' namespace='##local'", "not(any)"),
    ] {
        let content =
            format!("<xs:sequence><xs:any {wildcard}/></xs:sequence><xs:assert test='{test}'/>");
        let schema = xsd_1_1(&root(&content));
        assert_ne!(count(&schema, 2), "0", "{wildcard} {test}");
    }
}

#[test]
fn no_document_is_ruled_out_that_a_wildcard_may_admit() {
    let no_value = "<xs:element name='o' type='xs:IDREF'/>";
    let twice = "<xs:sequence><xs:element name='a' type='xs:int'/><xs:any processContents='lax'/></xs:sequence>
                 <xs:assert test='count(a) = 2'/>";
    let reference = "<xs:attribute name='f' type='xs:IDREF' use='required'/><xs:anyAttribute/>";
    for body in [
        root("<xs:sequence><xs:any/></xs:sequence>") + no_value,
        root(twice) + "<xs:element name='a' type='xs:integer'/>",
        root(reference) + "<xs:attribute name='i' type='xs:ID'/>",
    ] {
        let writer = xsd_1_1(&body).writer(&Context::default()).unwrap();
        assert!(writer.rule_caveat().is_some_and(|caveat| caveat.contains("wildcard")), "{body}");
    }
}

#[test]
fn only_a_nil_element_has_the_type_error() {
    for (nillable, expected) in [("true", "1"), ("false", "0")] {
        let child = format!("<xs:element name='c' type='xs:error' nillable='{nillable}'/>");
        let schema = xsd_1_1(&root(&format!("<xs:sequence>{child}</xs:sequence>")));
        assert_eq!(count(&schema, 2), expected);
        if nillable == "true" {
            samples(&schema, 2..=2);
        }
    }
}

#[test]
fn a_check_holds_values_to_assertion_facets() {
    let one = "<xs:simpleType name='One'><xs:restriction base='xs:int'>
        <xs:assertion test='$value = 1'/></xs:restriction></xs:simpleType>";
    let rules = |body: &str| broken_rules(&format!("{one}{body}"), &Context::default()).unwrap();
    assert_eq!(rules("<xs:element name='r' type='One' default='1'/>"), [""; 0]);
    assert_eq!(rules("<xs:element name='r' type='One' default='3'/>"), ["e-props-correct.2"]);
    let enumerated = "<xs:simpleType name='Two'><xs:restriction base='One'>
        <xs:enumeration value='2'/></xs:restriction></xs:simpleType>";
    assert_eq!(rules(enumerated), ["enumeration-valid-restriction"]);
}

#[test]
fn a_large_all_is_restricted_by_counting() {
    let members = |numbers: &[u32], occurs: &str| -> String {
        numbers.iter().map(|n| format!("<xs:element name='a{n}' {occurs}/>")).collect()
    };
    let context = Context::default().with_limit(Limit::Work, 10_000_000);
    let rules = |base: &str, derived: &str| {
        let body = format!(
            "<xs:complexType name='B'><xs:all>{base}</xs:all></xs:complexType>
             <xs:complexType name='D'><xs:complexContent><xs:restriction base='B'>
               <xs:all>{derived}</xs:all></xs:restriction></xs:complexContent></xs:complexType>"
        );
        broken_rules(&body, &context)
    };
    let numbers: Vec<_> = (0..30).collect();
    let reversed: Vec<_> = (0..30).rev().collect();
    let base = members(&numbers, "");
    assert_eq!(rules(&base, &members(&reversed, "")).unwrap(), [""; 0]);
    for derived in [
        members(&numbers[1..], ""),
        members(&numbers, "maxOccurs='2'"),
        members(&numbers, "minOccurs='0'"),
        base.clone() + &members(&[30], ""),
    ] {
        assert_eq!(rules(&base, &derived).unwrap(), ["cos-content-act-restrict"]);
    }
    // A wildcard that competes with the elements needs the search.
    let competing = base.clone() + "<xs:any minOccurs='0'/>";
    let Err(Error::Limit(error)) = rules(&competing, &base) else { panic!() };
    assert_eq!(error.limit(), Limit::Work);
}

#[test]
fn a_copy_that_only_1_1_allows_has_a_note() {
    let needs_1_1 = |occurs: &str| {
        let schema = xsd_1_1(&root(&format!(
            "<xs:sequence><xs:element name='a' type='xs:int' {occurs}/>
               <xs:any processContents='skip'/></xs:sequence>"
        )));
        let export = Export::of_schema(&schema, Target::Xsd, &Context::default()).unwrap();
        export.notes().iter().any(|note| note.contains("XSD 1.1 processor"))
    };
    assert!(needs_1_1("minOccurs='0'"));
    assert!(!needs_1_1(""));
}

#[test]
fn an_export_refuses_literals_that_1_0_lacks() {
    let facet = |base: &str, name: &str| {
        format!(
            "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:{base}'>
               <xs:{name} value='VALUE'/></xs:restriction></xs:simpleType></xs:element>"
        )
    };
    for (body, old, new) in [
        (facet("double", "enumeration"), "INF", "+INF"),
        (facet("gYear", "minInclusive"), "0001", "0000"),
        ("<xs:element name='r' type='xs:float' default='VALUE'/>".into(), "INF", "+INF"),
        (root("<xs:attribute name='y' type='xs:gYear' default='VALUE'/>"), "0001", "0000"),
    ] {
        for target in [Target::Xsd, Target::RelaxNg] {
            let export = |value| {
                let schema = xsd_1_1(&body.replace("VALUE", value));
                Export::of_schema(&schema, target, &Context::default())
            };
            export(old).unwrap();
            assert!(export(new).unwrap_err().to_string().contains(new));
        }
    }
}

#[test]
fn rounding_keeps_the_sign_of_zero() {
    for (call, text) in [
        ("round(-0.2e0)", "-0"),
        ("ceiling(-0.2e0)", "-0"),
        ("floor(-0e0)", "-0"),
        ("round-half-to-even(-0.5e0)", "-0"),
        ("round(0.2e0)", "0"),
        ("round(-0.2)", "0"),
        ("abs(-0e0)", "0"),
        ("floor(-0.2e0)", "-1"),
    ] {
        let schema = xsd(&root(&format!("<xs:assert test='string({call}) eq \"{text}\"'/>")));
        assert_eq!(violations(&schema, "<r/>"), [], "{call}");
    }
}

#[test]
fn the_attributes_of_an_excluded_file_do_not_count() {
    let text = schema_text(&format!("{VC} vc:minVersion='5' defaultAttributes='g' new='1'"), "");
    let options = Options::default().with_xsd_version(XsdVersion::V1_1);
    let context = Context::default();
    assert_eq!(Schema::check("in", text.as_bytes(), Kind::Xsd, &options, &context).unwrap(), []);
    let schema = Schema::parse("in", text.as_bytes(), Kind::Xsd, &options, &context).unwrap();
    assert!(schema.edtd().is_empty());
}

#[test]
fn an_abstract_declaration_keeps_a_child_from_a_wildcard() {
    let globals =
        "<xs:element name='h' abstract='true'/><xs:element name='m' substitutionGroup='h'/>
        <xs:element name='n' substitutionGroup='h' abstract='true'/>";
    let head = "<xs:element ref='h' minOccurs='0'/>";
    let any = "<xs:any processContents='skip'/>";
    for content in [
        format!("<xs:choice>{head}{any}</xs:choice>"),
        format!("<xs:openContent>{any}</xs:openContent><xs:sequence>{head}</xs:sequence>"),
        format!(
            "<xs:sequence><xs:any processContents='skip' notQName='##definedSibling' minOccurs='0'/>{head}</xs:sequence>"
        ),
    ] {
        let schema = xsd_1_1(&(root(&content) + globals));
        let invalid = [("<r><h/></r>", Structure), ("<r><n/></r>", Structure)];
        assert_verdicts(&schema, &["<r><m/></r>", "<r><z/></r>"], &invalid);
        samples(&schema, 1..=3);
    }
}

#[test]
fn an_assertion_sees_the_types_of_defaults_and_of_xsi_attributes() {
    let body = root(
        r#"<xs:sequence xmlns:p='urn:p'><xs:element name='a' type='xs:QName' default='p:x'/>
             <xs:element name='z' nillable='true'/></xs:sequence>
           <xs:attribute xmlns:p='urn:p' name='k' type='xs:QName' default='p:x'/>
           <xs:assert test="a eq QName('urn:p', 'x') and @k eq a and z/@*:nil eq true()"/>"#,
    );
    let valid =
        ["<r XSI><a/><z xsi:nil='1'/></r>", "<r XSI xmlns:p='urn:q'><a/><z xsi:nil='true'/></r>"];
    let invalid = [("<r XSI xmlns:p='urn:q'><a>p:x</a><z xsi:nil='1'/></r>", Assertion)];
    assert_verdicts(&xsd(&body), &valid, &invalid);
}

#[test]
fn a_comparison_notices_the_default_of_mixed_content() {
    let with = |default: &str, assertion: &str| {
        let child = format!("<xs:sequence><xs:element name='c' type='M' {default}/></xs:sequence>");
        xsd_1_1(&(root(&(child + assertion)) + "<xs:complexType name='M' mixed='true'/>"))
    };
    let verdict = |assertion| {
        compare(&with("default='abc'", assertion), &with("", assertion)).verdict(Documents::Old)
    };
    assert_ne!(verdict(r#"<xs:assert test="c = 'abc'"/>"#), Verdict::Compatible);
    assert_eq!(verdict(""), Verdict::Compatible);
}

#[test]
fn samples_have_the_attribute_of_an_alternative_that_only_a_wildcard_admits() {
    let schema =
        xsd(r#"<xs:complexType name='B'><xs:anyAttribute processContents='skip'/></xs:complexType>
        <xs:element name='r' type='B'><xs:alternative test="@k = 'x'" type='B'/>
        <xs:alternative type='xs:error'/></xs:element>"#);
    assert!(samples(&schema, 1..=1).iter().all(|document| values(document, "k") == ["x"]));
}

#[test]
fn an_export_notes_that_it_refuses_a_repeated_id() {
    let schema = xsd_1_1(&root(
        "<xs:sequence><xs:element name='i' type='xs:ID' maxOccurs='2'/></xs:sequence>",
    ));
    for target in [Target::Xsd, Target::RelaxNg] {
        let export = Export::of_schema(&schema, target, &Context::default()).unwrap();
        assert!(export.notes().iter().any(|note| note.contains("several times")));
    }
}

#[test]
fn a_comparison_notices_the_namespace_of_a_default() {
    let with = |uri| {
        xsd(&root(&format!(
            r#"<xs:attribute xmlns:q='{uri}' name='a' type='xs:QName' default='q:x'/>
               <xs:assert test="namespace-uri-from-QName(@a) = 'u'"/>"#
        )))
    };
    assert_ne!(compare(&with("u"), &with("v")).verdict(Documents::Old), Verdict::Compatible);
}
