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
