use std::collections::BTreeMap;
use std::fs;
use std::io::Read;

use crate::Sandbox;

#[test]
fn plane_trees_are_counted_by_the_catalan_numbers() {
    let sandbox = Sandbox::new();
    for method in ["auto", "quadratic", "modular", "montgomery"] {
        let all =
            sandbox.ok(&format!("count fixtures/plane.spec --size 5 --all --method {method}"));
        assert_eq!(all, "0\t0\n1\t1\n2\t1\n3\t2\n4\t5\n5\t14\n");
    }
    let json = sandbox.ok("count fixtures/plane.spec --size 11 --json");
    assert_eq!(json, "{\"size\":11,\"count\":\"16796\"}\n");
    assert_eq!(sandbox.ok("count fixtures/parity.edtd --size 4"), "0\n");
}

#[test]
fn recurrences_print_what_the_modular_method_prints() {
    let sandbox = Sandbox::new();
    let calls = [
        "count fixtures/parity.edtd --size 7900..8001",
        "count fixtures/plane.spec --size 5000",
        "count fixtures/brackets.cfg --size 8000",
        "count --regex (a|b|c)*abc(a|b|c)* --size 10000",
    ];
    for call in calls {
        assert_eq!(sandbox.ok(call), sandbox.ok(&format!("{call} --method modular")), "{call}");
    }
}

#[test]
fn samples_pass_a_chi_square_test() {
    let samples = Sandbox::new().ok("sample fixtures/plane.spec --size 5 --samples 7000 --seed 1");
    let mut seen = BTreeMap::<_, f64>::new();
    samples.lines().for_each(|line| *seen.entry(line).or_default() += 1.0);
    let chi_square: f64 = seen.values().map(|count| (count - 500.0).powi(2) / 500.0).sum();
    // The 99.9% quantile for 13 degrees of freedom.
    assert!(seen.len() == 14 && chi_square < 34.53, "{seen:?}");
}

#[test]
fn a_sample_depends_on_the_seed_and_its_number_alone() {
    let sandbox = Sandbox::new();
    for schema in ["parity.edtd", "cookbook.dtd", "orders.xsd", "playlist.rnc"] {
        let sample = |flags| sandbox.ok(&format!("sample fixtures/{schema} {flags}"));
        let whole = sample("--seed 5 --samples 60 --threads 1");
        assert_eq!(whole.lines().count(), 60);
        let first = sample("--seed 5 --samples 23 --threads 4");
        assert_eq!(whole, first + &sample("--seed 5 --first 23 --samples 37 --threads 3"));
        assert_ne!(whole, sample("--seed 6 --samples 60"));
    }
}

#[test]
fn samples_are_valid_and_near_misses_are_not() {
    let sandbox = Sandbox::new();
    for (schema, format) in
        [("parity.edtd", "term"), ("expression.edtd", "xml"), ("orders.xsd", "xml")]
    {
        for (flag, status) in [("", 0), ("--invalid", 1)] {
            let text =
                sandbox.ok(&format!("sample fixtures/{schema} --seed 2 --format {format} {flag}"));
            assert_eq!(sandbox.run(&format!("validate fixtures/{schema} -"), &text).status, status);
        }
    }
}

#[test]
fn a_file_is_replaced_only_by_force() {
    let sandbox = Sandbox::new();
    sandbox.ok("sample fixtures/parity.edtd --size 1 --first 2 --out out");
    let out = sandbox.0.path().join("out");
    let again = "sample fixtures/parity.edtd --size 5 --samples 3 --out out";
    assert_eq!(sandbox.run(again, "").status, 2);
    assert_eq!(fs::read_to_string(out.join("00000002.tree")).unwrap(), "a\n");
    assert_eq!(fs::read_dir(&out).unwrap().count(), 1);
    sandbox.ok(&format!("{again} --force"));
    assert_eq!(fs::read_to_string(out.join("00000002.tree")).unwrap(), "a(a(a), a(a))\n");
}

#[test]
fn each_failure_has_its_status_and_message() {
    let sandbox = Sandbox::new();
    let no = sandbox.run("sample fixtures/parity.edtd --size 10", "");
    let bad = sandbox.run("count - --from SPEC --size 3", "A = Z * Missing\n");
    let limit = sandbox.run("count fixtures/plane.spec --size 2K --max-size 1K", "");
    assert_eq!([no.status, bad.status, limit.status], [1, 2, 3]);
    insta::assert_snapshot!(no.stderr + &bad.stderr + &limit.stderr, @r"
    error: no member has size 10
    help: the nearest sizes with members are 9 and 11
    error: `Missing` has no equation
     --> <stdin>:1:9
    1 | A = Z * Missing
      |         ^^^^^^^
    error: the size asked for needs more than 1000 nodes
    help: raise the limit with --max-size
    ");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.command("sample fixtures/plane.spec --samples 1T").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_cover_of_relax_ng_has_attributes_of_every_kind_of_value() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "host.rnc",
        "element host { (attribute ip { text } | attribute dns { 'a' | 'b' }),
           (attribute ports { list { xsd:int+ } }, attribute id { xsd:ID })?,
           attribute none { xsd:int { minInclusive = '1' pattern = '0' } }? }",
    );
    let cover = sandbox.json("cover host.rnc --out cover");
    assert_eq!(cover["attributes"], serde_json::json!({ "covered": 4, "total": 4 }));
    assert_eq!(cover["unreachable"], serde_json::json!(["host/@none"]));
    let numbers = 0..cover["documents"].as_u64().unwrap();
    let all = String::from_iter(
        numbers.map(|number| sandbox.read(&format!("cover/cover-{number:08}.xml"))),
    );
    assert!([" ip=", " dns=", " ports=", " id="].iter().all(|name| all.contains(name)), "{all}");
}
