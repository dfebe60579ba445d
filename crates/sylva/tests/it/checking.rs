//! `check`, and the warning of the other commands that points to it.

use super::*;

/// `s.xsd` has two violations, with which it still loads.
fn with_faulty_schema() -> Sandbox {
    let sandbox = Sandbox::new();
    let schema = "<schema xmlns='http://www.w3.org/2001/XMLSchema'>\n\
        <element name='a' type='int' id='1'/>\n<notation name='n'/>\n</schema>";
    sandbox.write("s.xsd", schema);
    sandbox
}

#[test]
fn the_status_tells_violations_from_what_is_no_schema() {
    let sandbox = with_faulty_schema();
    let run = sandbox.run("check s.xsd", "");
    let expected = "s.xsd:2:1: found `1` in `id`, expected a name without a colon [cvc-attribute.3]\n\
        s.xsd:3:1: a notation needs `public` or `system` [n-props-correct]\n";
    assert_eq!((run.status, &*run.stdout), (1, expected));
    assert_eq!(sandbox.json("check s.xsd")["violations"][1]["rule"], "n-props-correct");
    assert_eq!(sandbox.ok("check fixtures/playlist.rnc"), "");
    sandbox.write("other.xsd", "<other/>");
    assert_eq!(sandbox.run("check other.xsd", "").status, 2);
}

#[test]
fn other_commands_warn_once_on_any_number_of_threads() {
    let sandbox = with_faulty_schema();
    for (flags, warnings) in [("--threads 1", 1), ("--threads 2", 1), ("--quiet", 0)] {
        let run = sandbox.run(&format!("count s.xsd --size 1 {flags}"), "");
        assert_eq!(run.status, 0);
        assert_eq!(run.stderr.matches("warning:").count(), warnings, "{}", run.stderr);
        assert_eq!(run.stderr.matches("`sylva check`").count(), warnings);
    }
}
