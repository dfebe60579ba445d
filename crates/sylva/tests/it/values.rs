//! `--values`, `--keep-values`, and the plausible values of the fitted laws.

use crate::Sandbox;

const SHOP: &str = "element shop {
    attribute open { xsd:boolean },
    element email { text },
    element price { attribute unit { 'kg' | 'g' }, xsd:decimal }+ }";

fn shop() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shop.rnc", SHOP);
    sandbox
        .write("like.xml", "<shop open='1'><email>secret</email><price unit='g'>7</price></shop>");
    sandbox
}

/// One sample with a single price, which the validator accepts.
#[track_caller]
fn sample(sandbox: &Sandbox, flags: &str) -> String {
    let document = sandbox.ok(&format!("sample shop.rnc --size 3 --seed 1 {flags}"));
    sandbox.write("out.xml", &document);
    sandbox.ok("validate shop.rnc out.xml");
    document.trim_end().to_owned()
}

#[test]
fn scalars_keep_their_spelling_under_every_law() {
    let sandbox = shop();
    let file = r#"{"email": ["a<b\u00e9"], "price": [1.50], "@open": true, "price/@unit": ["kg"]}"#;
    sandbox.write("v.json", &format!("\u{feff}{file}\r\n"));
    for law in ["", "--law balanced", "--like like.xml", "--like like.xml --keep-values"] {
        assert_eq!(
            sample(&sandbox, &format!("--values v.json {law}")),
            r#"<shop open="true"><email>a&lt;bé</email><price unit="kg">1.50</price></shop>"#
        );
    }
}

#[test]
fn an_example_takes_the_values_too() {
    let sandbox = shop();
    sandbox.write("v.json", r#"{"price": [7.25]}"#);
    for flags in ["", "--minimal"] {
        let document = sandbox.ok(&format!("example shop.rnc --values v.json {flags}"));
        assert!(document.contains(">7.25</price>"), "{document}");
    }
    sandbox.write("v.json", r#"{"price": ["cheap"]}"#);
    assert_eq!(sandbox.run("example shop.rnc --values v.json", "").status, 2);
}

#[test]
fn a_number_with_an_exponent_suits_a_decimal() {
    let sandbox = shop();
    for (number, plain) in
        [("1e-05", "0.00001"), ("-1.25E+1", "-12.5"), ("1.5e3", "1500"), ("0e0", "0")]
    {
        sandbox.write("v.json", &format!("{{\"price\": [{number}]}}"));
        assert!(sample(&sandbox, "--values v.json").contains(&format!(">{plain}</price>")));
    }
}

#[test]
fn a_bad_file_of_values_is_refused_with_its_place() {
    let sandbox = shop();
    let cases = [
        (
            "{\"price\":\n [1,\n  \"cheap\"]}",
            "3:3",
            "`cheap` is not a value of `price`: it is not a valid decimal",
        ),
        ("{\n \"emial\": [\"a\"]}", "2:2", "did you mean `email`?"),
        ("{\"email\": []}", "1:2", "the list for `email` is empty"),
        ("{\"email\": [\"\\u0000\"]}", "1:12", "U+0000, which XML cannot hold"),
        ("{\"email\": [\"a\"],\n\"email\": [\"b\"]}", "2:1", "the key `email` is given twice"),
        ("{\"email\": [null]}", "1:12", "a value for `email` is null"),
        ("{\"shop\": {\"email\": []}}", "1:10", "a value for `shop` is an object"),
        ("[\"a\"]", "1:1", "this is not a JSON object"),
        ("{\"émail\": [\"a\"]\n \"price\": [1]}", "2:2", "this is not valid JSON"),
        ("{\"email\": [\"\\ud800\"]}", "1:19", "this is not valid JSON"),
        ("", "1:1", "this is not valid JSON"),
    ];
    for (file, place, cause) in cases {
        sandbox.write("v.json", file);
        let run = sandbox.run("sample shop.rnc --values v.json", "");
        assert_eq!((run.status, &*run.stdout), (2, ""), "{file}");
        assert!(run.stderr.contains(&format!("v.json:{place}\n")), "{}", run.stderr);
        assert!(run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn the_text_of_examples_is_copied_only_on_request() {
    let sandbox = shop();
    assert!(sample(&sandbox, "--like like.xml").contains("@example."));
    assert_eq!(
        sample(&sandbox, "--like like.xml --keep-values"),
        r#"<shop open="1"><email>secret</email><price unit="g">7</price></shop>"#
    );
    assert_eq!(sandbox.run("sample shop.rnc --keep-values", "").status, 2);
}

#[test]
fn values_are_plausible_under_balanced_but_not_under_uniform() {
    let sandbox = shop();
    assert!(sample(&sandbox, "--law balanced").contains("@example."));
    assert!(!sample(&sandbox, "").contains('@'));
}

#[test]
fn a_language_without_values_takes_none() {
    let run = Sandbox::new().run("sample fixtures/parity.edtd --values v.json", "");
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("--values needs XML documents"));
}
