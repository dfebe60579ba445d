//! What the commands write and say where keys and references are in the way.

use crate::Sandbox;

/// A schema `s.xsd` whose root has this content model and these constraints.
fn schema(content: &str, constraints: &str, globals: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let text = format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
           <xs:element name='r'><xs:complexType>{content}</xs:complexType>{constraints}</xs:element>
           {globals}
         </xs:schema>"
    );
    sandbox.write("s.xsd", &text);
    sandbox
}

/// `head` is the category and the attributes, as in `keyref name='R' refer='K'`.
fn constraint(head: &str, selector: &str, field: &str) -> String {
    let category = head.split(' ').next().unwrap();
    format!(
        "<xs:{head}><xs:selector xpath='{selector}'/><xs:field xpath='{field}'/></xs:{category}>"
    )
}

#[test]
fn a_nillable_reference_without_a_target_is_nil() {
    let narrow = |name: &str, base: &str| {
        format!(
            "<xs:simpleType name='{name}'><xs:restriction base='xs:{base}'>
               <xs:pattern value='{name}[0-9]'/>
             </xs:restriction></xs:simpleType>"
        )
    };
    let types = narrow("x", "ID") + &narrow("y", "IDREF");
    for elements in [
        "<xs:element name='to' type='xs:IDREF' nillable='true'/>",
        "<xs:element name='id' type='x'/><xs:element name='to' type='y' nillable='true'/>",
    ] {
        let sandbox = schema(&format!("<xs:sequence>{elements}</xs:sequence>"), "", &types);
        for command in ["example", "example --minimal", "sample --law balanced --seed 1"] {
            let document = sandbox.ok(&format!("{command} s.xsd"));
            assert!(document.contains("<to xsi:nil=\"true\"/>"), "{document}");
            sandbox.write("d.xml", &document);
            sandbox.ok("validate s.xsd d.xml");
        }
        sandbox.ok("cover s.xsd --level items --out cover");
    }
}

#[test]
fn a_target_that_redraws_move_is_reported() {
    let content = "<xs:choice maxOccurs='unbounded'>
        <xs:element name='key' type='xs:int'/><xs:element name='use' type='xs:int'/>
        <xs:element name='other' type='xs:int'/></xs:choice>";
    let key = constraint("key name='K'", "key", ".");
    let reference = constraint("keyref name='R' refer='K'", "use", ".");
    let distinct = constraint("unique name='U'", "use", ".");
    let command = "sample s.xsd --size 20 --target key=0.2 --seed 1";

    // References that must differ need as many keys.
    let run = schema(content, &format!("{key}{reference}{distinct}"), "").run(command, "");
    assert!(
        run.status == 0 && run.stderr.contains("the target is missed: `key`"),
        "{}",
        run.stderr
    );
    let run = schema(content, &format!("{key}{reference}"), "").run(command, "");
    assert_eq!((run.status, &*run.stderr), (0, ""));
}

#[test]
fn no_document_is_denied_that_a_retyping_or_a_wildcard_allows() {
    let key = constraint("key name='K'", "*", "@n");
    let plain = "<xs:sequence><xs:element name='a' type='xs:string'/></xs:sequence>";
    let extension = "<xs:complexType name='T'><xs:simpleContent><xs:extension base='xs:string'>
        <xs:attribute name='n' type='xs:int'/></xs:extension></xs:simpleContent></xs:complexType>";
    let xsi = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    let wildcard = "<xs:sequence><xs:any processContents='lax'/></xs:sequence>";
    let attribute = "<xs:attribute name='n' type='xs:int'/>";
    for (content, globals, valid, caveat) in [
        (plain, extension, format!("<r {xsi}><a xsi:type='T' n='1'/></r>"), "`T` on `a`"),
        (wildcard, attribute, "<r><x n='1'/></r>".to_owned(), "other elements for a wildcard"),
    ] {
        let sandbox = schema(content, &key, globals);
        sandbox.write("d.xml", &valid);
        sandbox.ok("validate s.xsd d.xml");
        for command in ["example s.xsd", "sample s.xsd --size 2", "cover s.xsd --out cover"] {
            let run = sandbox.run(command, "");
            assert_eq!(run.status, 1, "{command}");
            assert!(
                run.stderr.contains("error: found no") && run.stderr.contains(caveat),
                "{}",
                run.stderr
            );
        }
    }
    let run = schema(plain, &key, "").run("example s.xsd", "");
    assert!(
        run.stderr.contains("found no valid document") && !run.stderr.contains("leaves out"),
        "{}",
        run.stderr
    );
    let endless = "<xs:sequence><xs:element ref='r'/></xs:sequence>";
    let sandbox = Sandbox::new();
    sandbox.write("s.xsd", &format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r'><xs:complexType>{endless}</xs:complexType></xs:element></xs:schema>"));
    let run = sandbox.run("example s.xsd", "");
    assert!(run.stderr.contains("the schema has no valid document"), "{}", run.stderr);
}

#[test]
fn an_example_without_values_for_its_keys_is_a_clean_no() {
    // Two references that must differ have one key.
    let content = "<xs:sequence><xs:element name='key' type='xs:int'/>
        <xs:element name='use' type='xs:int' minOccurs='2' maxOccurs='2'/></xs:sequence>";
    let constraints = constraint("key name='K'", "key", ".")
        + &constraint("keyref name='R' refer='K'", "use", ".")
        + &constraint("unique name='U'", "use", ".");
    let run = schema(content, &constraints, "").run("example s.xsd", "");
    assert!(run.status == 1 && run.stderr.contains("no valid document"), "{}", run.stderr);
}

#[test]
fn ids_with_exceptions_or_in_choices_are_distinct_and_found() {
    let sandbox = Sandbox::new();
    for (id, reference) in
        [("xsd:ID - 'a'", "xsd:IDREF - 'none'"), ("xsd:ID 'p' | xsd:ID 'q'", "xsd:IDREF")]
    {
        let content = format!(
            "element a {{ attribute i {{ {id} }} }}+, element b {{ attribute to {{ {reference} }} }}"
        );
        sandbox.write("s.rnc", &format!("element r {{ {content} }}"));
        for document in sandbox.ok("sample s.rnc --size 3..4 --samples 5 --seed 1").lines() {
            let target = document.split("to=").nth(1).unwrap().split('/').next().unwrap();
            assert_eq!(document.matches(&format!("i={target}")).count(), 1, "{document}");
            sandbox.write("d.xml", document);
            sandbox.ok("validate s.rnc d.xml");
        }
        sandbox.write("d.xml", "<r><a i='p'/><a i='p'/><b to='p'/></r>");
        assert_eq!(sandbox.run("validate s.rnc d.xml", "").status, 1);
    }
}

#[test]
fn a_minimal_example_passes_over_a_structure_without_a_document() {
    let sandbox = Sandbox::new();
    sandbox.write("s.rnc", "element r { attribute to {xsd:IDREF} | element c {empty} }");
    assert!(sandbox.ok("example --minimal s.rnc").contains("<c/>"));
}

#[test]
fn the_example_of_a_dtd_is_namespace_well_formed() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.dtd",
        "<!ELEMENT r EMPTY><!ATTLIST r xmlns:p CDATA #FIXED 'urn:x' xmlns:q CDATA #FIXED 'urn:x'
         xmlns:xml CDATA #IMPLIED p:k CDATA #IMPLIED q:k CDATA #IMPLIED>",
    );
    let document = sandbox.ok("example s.dtd");
    assert_eq!(document.matches(":k=").count(), 1, "{document}");
    assert!(!document.contains("urn:example:xml"), "{document}");
}

#[test]
fn a_cover_goes_on_past_an_element_that_no_document_has() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.xsd",
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r'><xs:complexType><xs:sequence>
         <xs:element name='a' minOccurs='0'><xs:complexType>
           <xs:attribute name='k' type='xs:int' use='required'/><xs:attribute name='f' type='xs:string' use='required'/>
         </xs:complexType><xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='@k'/></xs:key>
         <xs:keyref name='f' refer='k'><xs:selector xpath='.'/><xs:field xpath='@f'/></xs:keyref></xs:element>
         </xs:sequence></xs:complexType></xs:element></xs:schema>",
    );
    let run = sandbox.run("cover s.xsd --out cover", "");
    assert!(run.status <= 1, "{}", run.stderr);
    sandbox.ok("validate s.xsd cover/cover-00000000.xml");
}

#[test]
fn a_search_that_leaves_documents_out_claims_no_proof() {
    let key = |name: &str, field: &str| {
        format!(
            "<xs:key name='{name}'><xs:selector xpath='.'/><xs:field xpath='{field}'/></xs:key>"
        )
    };
    let reference =
        "<xs:keyref name='f' refer='k'><xs:selector xpath='.'/><xs:field xpath='@f'/></xs:keyref>";
    let required = |name: &str, simple: &str| {
        format!(
            "<xs:attribute name='{name}' use='required'><xs:simpleType>{simple}</xs:simpleType></xs:attribute>"
        )
    };
    let int = "<xs:restriction base='xs:int'/>";
    let root_of_1234 = "<xs:restriction base='xs:int'><xs:assertion test='$value * $value = 1522756'/></xs:restriction>";
    let twice = "<xs:sequence><xs:element name='a' type='xs:ID' fixed='x' minOccurs='2' maxOccurs='2'/></xs:sequence>";
    for (content, constraints, valid) in [
        (required("k", root_of_1234), String::new(), "<r k='1234'/>"),
        (twice.to_owned(), String::new(), "<r><a/><a/></r>"),
        (
            required("k", int) + &required("f", "<xs:list itemType='xs:int'/>"),
            key("k", "@k") + reference,
            "<r k='1' f='1'/>",
        ),
        (
            String::new(),
            key("k", "@xsi:nil"),
            "<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:nil='0'/>",
        ),
    ] {
        let sandbox = Sandbox::new();
        let xsd = format!(
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>
             <xs:element name='r' nillable='true'><xs:complexType>{content}</xs:complexType>{constraints}</xs:element></xs:schema>"
        );
        sandbox.write("s.xsd", &xsd);
        sandbox.write("d.xml", valid);
        sandbox.ok("validate s.xsd d.xml --xsd-version 1.1");
        for command in ["example s.xsd", "cover s.xsd --out cover"] {
            let run = sandbox.run(&format!("{command} --xsd-version 1.1"), "");
            assert!(
                run.status <= 1 && !run.stderr.contains("has no valid document"),
                "{valid}: {}",
                run.stderr
            );
        }
    }
}
