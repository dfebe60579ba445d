//! `convert --to xsd` with several files.

use crate::Sandbox;

const GRAMMAR: &str = "namespace m = 'urn:math' element text { element m:formula { empty } }";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in.rnc", GRAMMAR);
    sandbox
}

#[test]
fn several_namespaces_need_a_name_for_the_main_file() {
    let sandbox = sandbox();
    let refused = sandbox.run("convert in.rnc --to xsd", "");
    assert_eq!((refused.status, &*refused.stdout), (1, ""));
    assert!(refused.stderr.contains("-o OUT.xsd"), "{}", refused.stderr);

    let written = sandbox.ok("convert in.rnc --to xsd -o 'my #1.xsd' --json");
    assert!(written.lines().nth(1).unwrap().contains("my #1-math.xsd"), "{written}");
    sandbox.write("doc.xml", "<text><formula xmlns='urn:math'/></text>");
    sandbox.ok("validate 'my #1.xsd' doc.xml");
}

#[test]
fn no_file_is_written_while_one_name_is_taken() {
    let sandbox = sandbox();
    sandbox.write("out-math.xsd", "mine");
    let refused = sandbox.run("convert in.rnc --to xsd -o out.xsd", "");
    assert_eq!(refused.status, 2);
    assert!(refused.stderr.contains("out-math.xsd exists"), "{}", refused.stderr);
    assert!(!sandbox.0.path().join("out.xsd").exists());
    assert_eq!(sandbox.read("out-math.xsd"), "mine");

    sandbox.ok("convert in.rnc --to xsd -o out.xsd --force");
    assert!(sandbox.read("out-math.xsd").contains("formula"));

    std::fs::create_dir(sandbox.0.path().join("other-math.xsd")).unwrap();
    assert_eq!(sandbox.run("convert in.rnc --to xsd -o other.xsd --force", "").status, 2);
    assert!(!sandbox.0.path().join("other.xsd").exists());
}

#[test]
fn an_imported_file_is_never_replaced() {
    let sandbox = sandbox();
    sandbox.ok("convert in.rnc --to xsd -o first.xsd");
    let main = sandbox.read("first.xsd");
    sandbox.write("entry.xsd", &main.replace("first-math", "out-math"));
    let imported = sandbox.read("first-math.xsd").replace("first.xsd", "entry.xsd");
    sandbox.write("out-math.xsd", &imported);
    for out in ["out.xsd", "out-math.xsd"] {
        let refused = sandbox.run(&format!("convert entry.xsd --to xsd -o {out} --force"), "");
        assert!(refused.stderr.contains("out-math.xsd is an input"), "{}", refused.stderr);
        assert_eq!(sandbox.read("out-math.xsd"), imported);
    }
}

/// Xerces loses what a global component declares, and libxml2 misreads `xmlns=""`.
#[test]
fn a_merged_file_declares_namespaces_where_other_validators_find_them() {
    let sandbox = Sandbox::new();
    let xsd = "http://www.w3.org/2001/XMLSchema";
    // The derived type makes it a schema that is copied.
    let main = format!(
        "<schema xmlns='{xsd}' xmlns:p='urn:other' xmlns:a='urn:a' targetNamespace='urn:a'>
           <include schemaLocation='part.xsd'/><element name='r' type='a:B'/>
           <complexType name='D'><complexContent><extension base='a:B'/></complexContent></complexType>
         </schema>"
    );
    let part = format!(
        "<x:schema xmlns:x='{xsd}' xmlns:p='urn:a' targetNamespace='urn:a'>
           <x:complexType name='B'><x:sequence><x:element name='u' type='p:S'/></x:sequence></x:complexType>
           <x:simpleType name='S'>
             <x:restriction base='x:QName'><x:enumeration value='bare'/></x:restriction>
           </x:simpleType>
         </x:schema>"
    );
    sandbox.write("main.xsd", &main);
    sandbox.write("part.xsd", &part);
    sandbox.ok("convert main.xsd --to xsd -o out.xsd");
    let merged = sandbox.read("out.xsd");
    assert!(merged.contains(r#"name="u" type="p:S" xmlns:p="urn:a""#), "{merged}");
    assert!(!merged.contains(r#"xmlns="""#), "{merged}");
    sandbox.write("doc.xml", "<a:r xmlns:a='urn:a'><u>bare</u></a:r>");
    sandbox.ok("validate out.xsd doc.xml");
}
