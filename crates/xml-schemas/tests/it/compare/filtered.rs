//! Under a filter, a change is decided only by a document that breaks by it.

use tree_core::Alphabet;
use tree_core::automata::{ForestDfa, StateId};

use super::*;

/// The forests that have `name`, or with `is_wanted` false those that lack it.
fn having(name: &str, is_wanted: bool) -> ForestDfa {
    let step = |label: Option<_>, below: StateId, beside: StateId| {
        StateId::new(label.is_some().into()).max(below).max(beside)
    };
    let finals = vec![!is_wanted, is_wanted];
    ForestDfa::new(&Alphabet::from_iter([name]), finals, step, &Context::default()).unwrap()
}

/// The paths of the decided changes that break old documents.
fn decided(old: &str, new: &str, filter: ForestDfa) -> Vec<String> {
    let leaves = "<!ELEMENT x EMPTY><!ELEMENT y EMPTY><!ELEMENT z EMPTY>";
    let [old, new] = [old, new].map(|declarations| crate::dtd(&format!("{declarations}{leaves}")));
    let options = CompareOptions::default().with_max_size(4).with_filter(filter);
    let comparison = Comparison::new(
        Version::Schema(&old),
        Version::Schema(&new),
        &options,
        &Context::default(),
    )
    .unwrap();
    let changes = comparison.changes().iter();
    let decided = changes.filter(|change| change.breaks() == Documents::Old && change.is_decided());
    decided.map(|change| change.path().to_owned()).collect()
}

#[test]
fn a_tree_is_no_witness_of_a_change_in_another_element() {
    let old = "<!ELEMENT r (a?, b?, z?)><!ELEMENT a (x?)><!ELEMENT b (y*)>";
    let new = "<!ELEMENT r (a?, b?, z?)><!ELEMENT a (x)><!ELEMENT b (y?)>";
    assert_eq!(decided(old, new, having("b", false)), ["/r/a/x"]);
    assert_eq!(decided(old, new, having("z", true)), ["/r/a/x"]);
}

#[test]
fn a_tree_is_no_witness_of_another_change_in_its_element() {
    let old = "<!ELEMENT r (x?, y*, z?)>";
    let new = "<!ELEMENT r (x, y?, z?)>";
    assert_eq!(decided(old, new, having("y", false)), ["/r/x"]);
    assert_eq!(decided(old, new, having("z", true)), ["/r/x"]);
}

#[test]
fn a_document_is_no_witness_of_a_change_in_another_attribute() {
    let elements = "<!ELEMENT r (a?, z?)><!ELEMENT a EMPTY>";
    let old = format!("{elements}<!ATTLIST r p CDATA #IMPLIED><!ATTLIST z q CDATA #IMPLIED>");
    let new = format!("{elements}<!ATTLIST r p CDATA #REQUIRED><!ATTLIST z q CDATA #REQUIRED>");
    assert_eq!(decided(&old, &new, having("a", true)), ["/r/@p", "/r/z/@q"]);
    assert_eq!(decided(&old, &new, having("z", false)), ["/r/@p"]);
}

#[test]
fn a_name_with_a_type_has_every_spelling_and_an_unlisted_one_proves_nothing() {
    let body = "<xs:element name='r' type='t:B'/><xs:complexType name='B'/>
        <xs:complexType name='D'><xs:complexContent><xs:extension base='t:B'/></xs:complexContent></xs:complexType>";
    let schema = parse(Kind::Xsd, &crate::schema_text("targetNamespace='u:t' xmlns:t='u:t'", body));
    let context = Context::default();
    let smallest = |name| {
        let filter = xml_schemas::Filter::new(&schema, &having(name, true), &context).unwrap();
        filter.smallest_structure(&context)
    };
    assert!(smallest("r@D").unwrap().is_some());
    assert!(smallest("{u:t}r@D").unwrap().is_some());
    assert!(smallest("r@B").is_err());
}

#[test]
fn no_namespace_cannot_be_asked_of_an_element_that_may_inherit_one() {
    let schema = crate::dtd(
        "<!ELEMENT r (b | c)><!ELEMENT c (b)><!ATTLIST c xmlns CDATA #FIXED 'u'><!ELEMENT b EMPTY>",
    );
    let filter = |name| xml_schemas::Filter::new(&schema, &having(name, true), &Context::default());
    assert!(filter("{}b").is_err());
    assert!(filter("{}r").unwrap().has_element("{}r"));
}
