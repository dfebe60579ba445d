//! `Schema::check`, and the warning that points to it.

mod attribution;
mod dtd;
mod relaxng;
mod xsd;

use tree_core::{Context, Error, Limit};
use xml_schemas::{Kind, Options, Schema, SchemaViolation};

use crate::schema_text;

fn check(kind: Kind, text: &str) -> Result<Vec<SchemaViolation>, Error> {
    Schema::check("schema", text.as_bytes(), kind, &Options::default(), &Context::default())
}

/// The rules that are broken, with a space between each two.
fn rule_names(violations: &[SchemaViolation]) -> String {
    violations.iter().map(SchemaViolation::rule).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_rules(kind: Kind, text: &str, expected: &str) {
    let violations = check(kind, text).unwrap();
    assert_eq!(rule_names(&violations), expected, "{text}\n{violations:#?}");
}

#[test]
fn all_violations_come_in_one_run_in_the_order_of_the_file() {
    let body = "
        <xs:element name='a' type='Missing' default='x'/>
        <xs:element name='b' type='xs:int' default='x' colour='red'/>
        <xs:element name='a'/>";
    let violations = check(Kind::Xsd, &schema_text("", body)).unwrap();
    let found: Vec<_> = violations.iter().map(|it| (it.location().line(), it.rule())).collect();
    let expected = [
        (2, "src-resolve"),
        (3, "cvc-complex-type.3.2.2"),
        (3, "e-props-correct.2"),
        (4, "sch-props-correct.2"),
    ];
    assert_eq!(found, expected);
    assert_eq!(
        violations[0].to_string(),
        "schema:2:9: the type `Missing` is not declared [src-resolve]"
    );
}

#[test]
fn what_is_no_schema_is_an_error() {
    for (kind, text) in [
        (Kind::Xsd, "<schema/>"),
        (Kind::Xsd, "<a"),
        (Kind::RelaxNg, "<element/>"),
        (Kind::RelaxNgCompact, "element a {"),
        (Kind::Dtd, "<!ELEMENT a"),
        (Kind::Doctype, "<a/>"),
    ] {
        assert!(matches!(check(kind, text), Err(Error::Input(_))), "{text}");
    }
}

#[test]
fn groups_that_double_meet_the_limit() {
    let mut body = "<xs:group name='g0'><xs:sequence><xs:any/></xs:sequence></xs:group>".to_owned();
    for level in 0..60 {
        let twice = format!("<xs:group ref='g{level}'/>").repeat(2);
        body += &format!(
            "<xs:group name='g{}'><xs:sequence>{twice}</xs:sequence></xs:group>",
            level + 1
        );
    }
    let Err(Error::Limit(error)) = check(Kind::Xsd, &schema_text("", &body)) else { panic!() };
    assert_eq!(error.limit(), Limit::States);
}

#[test]
fn loading_gives_one_warning_that_points_to_check() {
    let ambiguous = "<xs:complexType name='T'><xs:choice>
        <xs:element name='a'/><xs:element name='a'/></xs:choice></xs:complexType>";
    let bad_ids = "<xs:element name='a' id='1'/><xs:element name='b' id='2'/>";
    for (kind, text, expected) in [
        (Kind::Xsd, schema_text("", "<xs:element name='a'/>"), 0),
        (Kind::Xsd, schema_text("", bad_ids), 1),
        (Kind::Xsd, schema_text("", &format!("{bad_ids}{ambiguous}")), 1),
        (Kind::RelaxNgCompact, "start = element a { empty } unused = missing".into(), 1),
        (Kind::Dtd, "<!ELEMENT a EMPTY><!ATTLIST a b ID #IMPLIED c ID #IMPLIED>".into(), 1),
    ] {
        let options = Options::default().with_conformance_warning(true);
        let schema =
            Schema::parse("in", text.as_bytes(), kind, &options, &Context::default()).unwrap();
        assert_eq!(schema.warnings().len(), expected, "{text}");
        assert!(schema.warnings().iter().all(|it| it.help().unwrap().contains("`sylva check`")));
    }
}
