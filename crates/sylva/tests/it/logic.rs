//! `--where` and `decide`.

use serde_json::json;

use crate::Sandbox;

const NESTED: &str = r#"'exists x, y. label(x, "a") and descendant(x, y) and label(y, "b")'"#;

/// A small generator of formulas about the labels `a` and `b`.
struct Formulas(u64);

impl Formulas {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn next(&mut self, relations: &[&str]) -> String {
        let mut pick = |choices: &[&str]| choices[self.below(choices.len())].to_owned();
        let [outer, inner] = [(); 2].map(|()| pick(&["exists", "forall", "not exists"]));
        let [first, second] = [(); 2].map(|()| pick(&["a", "b"]));
        let [left, right] = [(); 2].map(|()| pick(&["and", "and", "->", "and not"]));
        let relation = pick(relations);
        format!(
            r#"{outer} x. label(x, "{first}") {left} {inner} y. {relation} {right} label(y, "{second}")"#
        )
    }
}

/// `--where` keeps just the members of the full list on which `query` finds the formula true.
#[test]
fn every_kind_of_language_agrees_with_querying_its_list() {
    let sandbox = Sandbox::new();
    let xsd = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
        <element name="r"><complexType><all>
          <element ref="t:a" minOccurs="0"/><element name="b" type="string" minOccurs="0"/><element ref="t:r" minOccurs="0"/>
        </all></complexType></element>
        <element name="a"><complexType><sequence><element name="b" type="int" minOccurs="0"/></sequence></complexType></element>
      </schema>"#;
    let languages = [
        ("l.xsd --root r --size 3", xsd, "xml"),
        (
            "l.dtd --root a --size 3",
            "<!ELEMENT a (a | p:b)*> <!ELEMENT p:b (a?)> <!ATTLIST p:b xmlns:p CDATA #FIXED 'urn:p'>",
            "xml",
        ),
        ("l.rnc --size 3", "start = a  a = element a { a? & b* }  b = element b { a? }", "xml"),
        ("l.edtd --size 3", "start x, y\nx : a -> (x | z)*\ny : a -> y?, z?\nz : b -> x?", "tree"),
        ("l.spec --size 3", "T = Z[a] + Z[b] * Seq(T)", "tree"),
        ("l.cfg --size 4", r#"S -> "a" S "b" S | "b" "a" | """#, "txt"),
    ];
    let mut formulas = Formulas(1);
    for (language, text, extension) in languages {
        sandbox.write(language.split(' ').next().unwrap(), text);
        let all = sandbox.ok(&format!("list {language}"));
        let shape = if extension == "xml" { "--format term" } else { "" };
        let shapes = sandbox.ok(&format!("list {language} {shape}"));
        let relations: &[&str] = match extension {
            "txt" => &["succ(x, y)", "x < y", "y < x"],
            _ => &["child(x, y)", "next_sibling(x, y)", "descendant(y, x)", "x < y"],
        };
        for _ in 0..3 {
            let formula = formulas.next(relations);
            sandbox.write("f.mso", &format!("query() = {formula};"));
            let holds = |member: &str| {
                let line = format!("query f.mso - --from {extension} --count");
                sandbox.run(&line, member).stdout == "1\n"
            };
            let members = all.lines().zip(shapes.lines());
            let mut expected: Vec<_> =
                members.filter(|(member, _)| holds(member)).map(|pair| pair.1).collect();
            expected.sort_unstable();
            let listed =
                sandbox.run(&format!("list {language} {shape} --where '{formula}'"), "").stdout;
            let mut listed: Vec<_> = listed.lines().collect();
            listed.sort_unstable();
            assert_eq!(listed, expected, "{language}: {formula}");
            let count = sandbox.ok(&format!("count {language} --where f.mso"));
            assert_eq!(count.trim(), expected.len().to_string(), "{language}: {formula}");
            let samples =
                sandbox.run(&format!("sample {language} {shape} --where f.mso --samples 9"), "");
            assert_eq!(samples.status, i32::from(expected.is_empty()), "{}", samples.stderr);
            assert!(
                samples.stdout.lines().all(|sample| expected.contains(&sample)),
                "{language}: {formula}"
            );
        }
    }
}

#[test]
fn a_formula_goes_with_laws_bounds_and_keys() {
    let sandbox = Sandbox::new();
    let dtd =
        "<!ELEMENT r (a | b | c)*> <!ELEMENT a (a | b | c)*> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY>
               <!ATTLIST b to IDREF #REQUIRED> <!ATTLIST c id ID #REQUIRED>";
    sandbox.write("l.dtd", dtd);
    sandbox.write("example.xml", "<r><a><c id='x'/></a><b to='x'/><a/><a/></r>");
    sandbox.write("f.mso", &format!("query() = {}", NESTED.trim_matches('\'')));
    for flags in
        ["", "--law balanced", "--like example.xml", "--target a=0.4", "--require c --max-height 2"]
    {
        let line = format!(
            "sample l.dtd --root r --size 5..9 --where {NESTED} --samples 5 --seed 1 {flags}"
        );
        for sample in sandbox.ok(&line).lines() {
            sandbox.write("sample.xml", sample);
            sandbox.ok("validate l.dtd sample.xml");
            assert_eq!(sandbox.ok("query f.mso sample.xml --count"), "1\n", "{flags}");
        }
    }
}

#[test]
fn the_words_of_an_expression_keep_their_order() {
    let formula = r#"'not exists x, y. succ(x, y) and label(x, "a") and label(y, "a")'"#;
    let line = format!("list --regex (a|b)* --size 0..2 --dictionary --where {formula}");
    assert_eq!(Sandbox::new().ok(&line), "\na\nab\nb\nba\nbb\n");
}

#[test]
fn a_formula_that_cannot_filter_is_refused_or_warned_of() {
    let sandbox = Sandbox::new();
    let run = |formula| {
        sandbox.run(&format!("count fixtures/cookbook.dtd --size 9 --where '{formula}'"), "")
    };
    for (formula, status, message) in [
        (r#"exists x. has_attr(x, "id")"#, 2, "tests the attribute `id`"),
        (r#"exists x. text(x, "t")"#, 2, "tests text"),
        ("query(x) = leaf(x)", 2, "free variable `x`"),
        ("missing.mso", 2, "missing.mso"),
        (r#"exists x. label(x, "recipie")"#, 0, "no element `recipie`"),
    ] {
        let run = run(formula);
        assert!(run.status == status && run.stderr.contains(message), "{formula}: {}", run.stderr);
    }
}

#[test]
fn a_comparison_is_about_the_documents_that_satisfy_the_formula() {
    let sandbox = Sandbox::new();
    let rest = "<!ELEMENT b EMPTY> <!ELEMENT c EMPTY>";
    sandbox.write(
        "old.dtd",
        &format!("<!ELEMENT r (a?, c?)> <!ELEMENT a (b?)> <!ATTLIST a k (x | y) #IMPLIED> {rest}"),
    );
    sandbox.write(
        "new.dtd",
        &format!("<!ELEMENT r (a?, c?)> <!ELEMENT a EMPTY> <!ATTLIST a k (x | y) #IMPLIED> {rest}"),
    );
    sandbox.write(
        "values.dtd",
        &format!("<!ELEMENT r (a?, c?)> <!ELEMENT a (b?)> <!ATTLIST a k (x) #IMPLIED> {rest}"),
    );
    let compare = |new, formula| format!("compare old.dtd {new} --root r --where '{formula}'");

    let has_c = r#"exists x. label(x, "c")"#;
    for (new, out) in [("new.dtd", "structure"), ("values.dtd", "value")] {
        let report = sandbox.json(&format!("{} --out {out}", compare(new, has_c)));
        assert_eq!(report["old_under_new"], "incompatible");
        assert!(sandbox.read(&format!("{out}/only-old.xml")).contains("<c"));
        sandbox.ok(&format!("validate old.dtd {out}/only-old.xml"));
        assert_eq!(sandbox.run(&format!("validate {new} {out}/only-old.xml"), "").status, 1);
    }
    // Without a `b`, the structures are r, r(a), r(c) and r(a, c).
    sandbox.write(
        "same.dtd",
        &format!("<!ELEMENT r (a?, c?)> <!ELEMENT a (c?)> <!ATTLIST a k (x | y) #IMPLIED> {rest}"),
    );
    let report = sandbox.json(&compare("same.dtd", r#"not exists x. label(x, "b")"#));
    assert_eq!((&report["old_under_new"], &report["common"]), (&json!("compatible"), &json!("4")));
    let report = sandbox.json(&compare("values.dtd", r#"not exists x. label(x, "a")"#));
    assert_ne!(report["old_under_new"], "incompatible");
}

#[test]
fn decisions_come_with_the_smallest_members() {
    let sandbox = Sandbox::new();
    let decision = |flags: &str| {
        let found = sandbox.json(&format!("decide {flags}"));
        assert_eq!(found["satisfiable"], !found["example"].is_null());
        assert_eq!(found["valid"], found["counterexample"].is_null());
        json!([found["example"], found["counterexample"]])
    };
    assert_eq!(decision(&format!("-e {NESTED}")), json!(["a(b)", "other"]));
    assert_eq!(decision("-e 'forall x. x = x'"), json!(["other", null]));
    assert_eq!(decision("--words -e 'query(x, y) = succ(x, y)'"), json!(["aa", "a"]));
    assert_eq!(sandbox.run("decide -e 'exists x. x < x'", "").status, 1);

    sandbox.write("l.edtd", "start r\nr -> a, a?\na -> c\nc -> b?\nb -> ()");
    assert_eq!(decision(&format!("--schema l.edtd -e {NESTED}")), json!(["r(a(c(b)))", "r(a(c))"]));
    sandbox.write("l.cfg", r#"S -> "a" S "b" | """#);
    assert_eq!(decision("--schema l.cfg -e 'exists x. true'"), json!(["ab", ""]));

    // A wildcard admits the names of the formula, and a reference needs an ID.
    sandbox.write("l.rnc", "element a { element * { empty }? }");
    assert_eq!(decision(&format!("--schema l.rnc -e {NESTED}"))[1], "a");
    assert!(!decision(&format!("--schema l.rnc -e {NESTED}"))[0].is_null());
    sandbox.write(
        "l.dtd",
        "<!ELEMENT a (b?, c?)> <!ELEMENT b EMPTY> <!ATTLIST b to IDREF #REQUIRED>
         <!ELEMENT c EMPTY> <!ATTLIST c id ID #REQUIRED>",
    );
    assert_eq!(decision(&format!("--schema l.dtd --root a -e {NESTED}")), json!(["a(b, c)", "a"]));
}

/// An XSD whose root `r` has `particles` in a sequence.
fn xsd_of(particles: &str) -> String {
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r'><xs:complexType>
         <xs:sequence>{particles}</xs:sequence></xs:complexType></xs:element></xs:schema>"
    )
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, line: &str, message: &str) {
    let run = sandbox.run(line, "");
    assert!(run.status == 2 && run.stderr.contains(message), "{line}: {}", run.stderr);
}

#[test]
fn a_change_in_children_that_is_ruled_out_hides_no_other_fault() {
    const NO_X: &str = r#"--where 'not exists x. label(x, "x")'"#;
    let sandbox = Sandbox::new();
    let verdict =
        |line: &str| sandbox.json(&format!("compare {line} --root r"))["old_under_new"].clone();
    let optional = "<xs:element name='x' type='xs:int' minOccurs='0'/>";
    sandbox.write("old.dtd", "<!ELEMENT r (x?)> <!ELEMENT x EMPTY>");
    sandbox.write("new.dtd", "<!ELEMENT r EMPTY>");
    sandbox.write("old.xsd", &xsd_of(optional));
    sandbox.write("new.xsd", &xsd_of(""));
    // `<r> </r>` breaks.
    for versions in ["old.dtd new.dtd", "old.xsd new.xsd"] {
        for narrowing in [NO_X, "--max-height 0"] {
            assert_eq!(verdict(&format!("{versions} {narrowing}")), "incompatible", "{versions}");
        }
    }

    // The second `a` must now be 1. Only a search finds that, and the missing `x` ends it.
    let any = "<xs:element name='a' type='xs:int'/>";
    let fixed = "<xs:element name='a' type='xs:int' fixed='1'/>";
    sandbox.write("old.xsd", &xsd_of(&format!("{optional}{any}{any}")));
    sandbox.write("new.xsd", &xsd_of(&format!("{any}{fixed}{optional}")));
    assert_ne!(verdict(&format!("old.xsd new.xsd {NO_X}")), "compatible");

    // The lost tree is within the bound, and larger than the size that is searched.
    sandbox.write("old.edtd", "start r\nr -> a*\na -> ()");
    sandbox.write("new.edtd", "start r\nr -> a?, a?, a?\na -> ()");
    assert_ne!(verdict("old.edtd new.edtd --max-height n --size 2"), "compatible");
}

#[test]
fn a_formula_may_not_tell_apart_what_is_compared_as_one() {
    let sandbox = Sandbox::new();
    let both = "element r { (element p:a { empty } | element q:a { empty })? }";
    sandbox.write("both.rnc", &format!("namespace p = 'urn:p' namespace q = 'urn:q' {both}"));
    sandbox.write("none.edtd", "start r\nr -> ()");
    let merged = r#"--ignore-namespaces --where 'not exists x. label(x, "{urn:p}a")'"#;
    assert_refused(&sandbox, &format!("compare both.rnc none.edtd {merged}"), "names only some");

    let namespace = "xmlns='http://www.w3.org/2001/XMLSchema'";
    let imported = "<element name='a' type='int'/>";
    sandbox.write(
        "a.xsd",
        &format!("<schema {namespace} targetNamespace='urn:p'>{imported}</schema>"),
    );
    for (prefix, most) in [("n", 2), ("p", 1)] {
        let schema = format!(
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:{prefix}='urn:p'>
             <xs:import namespace='urn:p' schemaLocation='a.xsd'/>
             <xs:element name='r'><xs:complexType><xs:sequence>
             <xs:element ref='{prefix}:a' minOccurs='0' maxOccurs='{most}'/>
             </xs:sequence></xs:complexType></xs:element></xs:schema>"
        );
        sandbox.write(&format!("{prefix}.xsd"), &schema);
    }
    let prefixed = r#"--where 'not exists x. label(x, "p:a")'"#;
    for versions in ["n.xsd p.xsd --root r", "p.xsd n.xsd --root r"] {
        assert_refused(&sandbox, &format!("compare {versions} {prefixed}"), "names only some");
    }
}

#[test]
fn an_element_has_one_name_in_a_formula() {
    let sandbox = Sandbox::new();
    sandbox.write("l.rnc", "namespace s = 'urn:s' element r { element s:c { empty }* }");
    for name in ["{urn:s}c", "ns1:c"] {
        let formula = format!(r#"'forall x. label(x, "{name}") -> label(x, "c")'"#);
        assert_refused(&sandbox, &format!("decide --schema l.rnc -e {formula}"), "both");
        assert_refused(&sandbox, &format!("count l.rnc --size 2 --where {formula}"), "both");
    }
}

#[test]
fn a_wildcard_admits_the_names_of_a_formula_but_no_unknown_prefix() {
    let sandbox = Sandbox::new();
    sandbox.write("old.xsd", &xsd_of("<xs:any processContents='skip' minOccurs='0'/>"));
    sandbox.write("new.xsd", &xsd_of(""));
    let has = |name: &str| format!(r#"'exists x. label(x, "{name}")'"#);
    for command in ["decide --schema old.xsd -e", "compare old.xsd new.xsd --where"] {
        assert_refused(&sandbox, &format!("{command} {}", has("p:foo")), "its prefix");
    }
    for name in ["foo", "{urn:p}foo"] {
        let line = format!("compare old.xsd new.xsd --where {}", has(name));
        assert_eq!(sandbox.json(&line)["old_under_new"], "incompatible", "{name}");
        assert!(!sandbox.run(&line, "").stderr.contains("neither"), "{name}");
    }
}

#[test]
fn a_wildcard_that_excludes_the_namespace_of_samples_admits_others() {
    let sandbox = Sandbox::new();
    let in_namespace =
        |xsd: String| xsd.replace("<xs:schema", "<xs:schema targetNamespace='urn:example:any'");
    sandbox.write(
        "old.xsd",
        &in_namespace(xsd_of("<xs:any namespace='##other' processContents='skip'/>")),
    );
    sandbox.write("new.xsd", &in_namespace(xsd_of("<xs:element name='z'/>")));
    let has_root = r#"'exists x. label(x, "r")'"#;
    assert_eq!(
        sandbox.json(&format!("decide --schema old.xsd -e {has_root}"))["satisfiable"],
        true
    );
    let line = format!("compare old.xsd new.xsd --verdict --where {has_root}");
    assert_eq!(sandbox.json(&line)["old_under_new"], "incompatible");
}

#[test]
fn decide_ignores_no_flag_and_no_long_letter() {
    let sandbox = Sandbox::new();
    for flag in [
        "--root r",
        "--from dtd",
        "--catalog c.xml",
        "--allow-path .",
        "--schema-path .",
        "--xsd-version 1.1",
        "--ignore-assertions",
    ] {
        assert_refused(&sandbox, &format!("decide -e true {flag}"), "needs --schema");
    }
    let run = sandbox.run(r#"decide --words -e 'exists x. label(x, "ab")'"#, "");
    assert!(run.status == 1 && run.stderr.contains("one character"), "{}", run.stderr);
}

const HAS_Y: &str = r#"'exists x. label(x, "y")'"#;
const NO_Y: &str = r#"'not exists x. label(x, "y")'"#;

/// `xsd` with more top-level `declarations`.
fn with_globals(xsd: &str, declarations: &str) -> String {
    xsd.replace("</xs:schema>", &format!("{declarations}</xs:schema>"))
}

/// A document whose root `r` has this `content`, and the prefixes `xs` and `xsi`.
fn document_of(content: &str) -> String {
    format!(
        "<r xmlns:xs='http://www.w3.org/2001/XMLSchema'
            xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>{content}</r>"
    )
}

#[test]
fn an_element_that_no_value_makes_valid_is_lost() {
    let sandbox = Sandbox::new();
    let verdict = |flags: &str| {
        sandbox.json(&format!("compare old.xsd new.xsd --root r {flags}"))["old_under_new"].clone()
    };
    let optional = |name: &str| {
        xsd_of(&format!(
            "<xs:element name='y' type='{name}' minOccurs='0'/><xs:element name='z' type='xs:int' minOccurs='0'/>"
        ))
    };
    let no_values = "<xs:simpleType name='none'><xs:restriction base='xs:int'>
        <xs:minExclusive value='0'/><xs:maxExclusive value='1'/></xs:restriction></xs:simpleType>";
    sandbox.write("old.xsd", &optional("xs:int"));
    sandbox.write("new.xsd", &with_globals(&optional("none"), no_values));
    for flags in ["--max-height 5", "--verdict --where true", "--max-height 5 --where true"] {
        assert_eq!(verdict(flags), "incompatible", "{flags}");
    }
    // `r(y, z)` breaks, though the smallest witness has no `z`.
    assert_ne!(verdict(r#"--where 'exists x. label(x, "z")'"#), "compatible");
    assert_refused(&sandbox, &format!("decide --schema new.xsd -e {HAS_Y}"), "cannot be decided");
}

#[test]
fn a_strict_wildcard_admits_an_undeclared_element_with_a_type() {
    let sandbox = Sandbox::new();
    sandbox.write("old.xsd", &xsd_of("<xs:any minOccurs='0'/>"));
    sandbox.write("new.xsd", &xsd_of("<xs:element name='r' type='xs:int' minOccurs='0'/>"));
    sandbox.write("required.xsd", &xsd_of("<xs:any/>"));
    sandbox.write("y.xml", &document_of("<y xsi:type='xs:int'>1</y>"));
    sandbox.ok("validate old.xsd y.xml");
    sandbox.ok("validate required.xsd y.xml");

    let report = sandbox.json(&format!("compare old.xsd new.xsd --verdict --where {HAS_Y}"));
    assert!(report["old_under_new"] == "undecided" || report["old_under_new"] == "incompatible");
    assert_refused(&sandbox, &format!("decide --schema old.xsd -e {NO_Y}"), "strict wildcard");
    assert_refused(&sandbox, "decide --schema required.xsd -e true", "strict wildcard");
}

#[test]
fn a_type_in_lax_content_may_have_children_of_its_own() {
    let sandbox = Sandbox::new();
    let global = "<xs:element name='y' type='xs:int'/>";
    let named = "<xs:complexType name='t'><xs:sequence><xs:element name='y'/></xs:sequence></xs:complexType>";
    let plain = with_globals(&xsd_of("<xs:element name='a'/>"), global);
    let qualified = "<xs:schema targetNamespace='urn:t' elementFormDefault='qualified'";
    let plain = plain.replace("<xs:schema", qualified);
    sandbox.write("plain.xsd", &plain);
    sandbox.write("typed.xsd", &with_globals(&plain, named));
    let document = document_of("<a xsi:type='t'><y><b/></y></a>");
    sandbox.write("y.xml", &document.replace("<r ", "<r xmlns='urn:t' "));
    sandbox.ok("validate typed.xsd y.xml");

    let flags = r#"--root r -e 'forall x. label(x, "{urn:t}y") -> leaf(x)'"#;
    assert_eq!(sandbox.json(&format!("decide --schema plain.xsd {flags}"))["valid"], true);
    assert_refused(&sandbox, &format!("decide --schema typed.xsd {flags}"), "lax wildcard");
}

#[test]
fn the_references_of_an_xsd_prove_nothing_of_its_structures() {
    let sandbox = Sandbox::new();
    let by_id = xsd_of(
        "<xs:element name='y' type='xs:IDREF' minOccurs='0'/><xs:element name='z' type='xs:string'/>",
    );
    let keys = "<xs:key name='k'><xs:selector xpath='x'/><xs:field xpath='.'/></xs:key>
        <xs:keyref name='f' refer='k'><xs:selector xpath='y'/><xs:field xpath='.'/></xs:keyref>";
    let by_key = xsd_of(
        "<xs:element name='x' type='xs:int' minOccurs='0'/>
         <xs:element name='y' type='xs:int' minOccurs='0' nillable='true'/>",
    );
    let by_key = by_key.replace("</xs:element>", &format!("{keys}</xs:element>"));
    let formula = r#"'(exists x. label(x, "y")) -> exists x. label(x, "x")'"#;
    for (schema, content) in
        [(by_id, "<y>a</y><z xsi:type='xs:ID'>a</z>"), (by_key, "<y xsi:nil='true'/>")]
    {
        sandbox.write("l.xsd", &schema);
        sandbox.write("y.xml", &document_of(content));
        sandbox.ok("validate l.xsd y.xml");
        let run = sandbox.run(&format!("decide --schema l.xsd -e {formula}"), "");
        let is_refused = run.status == 2 && run.stderr.contains("cannot be decided");
        assert!(is_refused || run.stdout.contains("valid: no"), "{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_schema_that_lacks_an_included_file_proves_nothing() {
    let sandbox = Sandbox::new();
    let schema = "<schema xmlns='http://www.w3.org/2001/XMLSchema'>
        <include schemaLocation='more.xsd'/><element name='r' type='int'/></schema>";
    sandbox.write("l.xsd", schema);
    let line = r#"decide --schema l.xsd -e 'forall x. label(x, "r")'"#;
    let run = sandbox.run(line, "");
    assert!(run.status == 2 && run.stderr.contains("more.xsd"), "{}{}", run.stdout, run.stderr);
    sandbox.write("more.xsd", "<schema xmlns='http://www.w3.org/2001/XMLSchema'/>");
    assert_eq!(sandbox.json(line)["valid"], true);
}

#[test]
fn a_numbered_prefix_keeps_its_meaning() {
    let sandbox = Sandbox::new();
    for (file, content) in [("old.rnc", "text"), ("new.rnc", "empty")] {
        let namespaces = "namespace p = 'urn:p' namespace q = 'urn:q'";
        let children = format!("element * - (p:x | q:*) {{ empty }}, element q:b {{ {content} }}");
        sandbox.write(file, &format!("{namespaces} element r {{ {children} }}"));
    }
    let formula = |name| format!(r#"'exists x, y. x < y and not root(x) and label(y, "{name}")'"#);
    let by_prefix = formula("ns1:b");
    assert_eq!(sandbox.ok(&format!("count new.rnc --size 3 --where {by_prefix}")), "1\n");
    let decision = sandbox.ok(&format!("decide --schema new.rnc -e {by_prefix}"));
    assert!(decision.contains("valid: yes"), "{decision}");
    let compare = "compare old.rnc new.rnc --verdict --where";
    assert_eq!(sandbox.run(&format!("{compare} {by_prefix}"), "").status, 1);
    assert_eq!(sandbox.run(&format!("{compare} {}", formula("{urn:q}b")), "").status, 1);
}

#[test]
fn a_name_with_an_empty_namespace_fits_only_elements_without_one() {
    let sandbox = Sandbox::new();
    let other = "element p:a { empty }?";
    sandbox.write(
        "old.rnc",
        &format!("namespace p = 'urn:p' element r {{ element a {{ empty }}?, {other} }}"),
    );
    sandbox.write("new.rnc", &format!("namespace p = 'urn:p' element r {{ {other} }}"));
    let formula = r#"'exists x. label(x, "{}a")'"#;
    assert_eq!(sandbox.ok(&format!("count old.rnc --size 2 --where {formula}")), "1\n");
    assert_eq!(sandbox.run(&format!("decide --schema old.rnc -e {formula}"), "").status, 0);
    assert_eq!(sandbox.run(&format!("decide --schema new.rnc -e {formula}"), "").status, 1);
    assert_eq!(sandbox.run(&format!("compare old.rnc new.rnc --where {formula}"), "").status, 1);
}
