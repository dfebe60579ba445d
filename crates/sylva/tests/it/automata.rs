//! Tree automata in `convert` and `compare`, and what `generate` writes as a language.

use crate::Sandbox;

/// The even numbers, with a state too many.
const EVEN: &str = "Ops z:0 s:1\nAutomaton A\nStates e o f\nFinal States e f\nTransitions\n\
                    z -> e\ns(e) -> o\ns(o) -> e\ns(o) -> f\n";
const MINIMAL: &str = "Ops s:1 z:0\nAutomaton A\nStates q0:0 q1:0\nFinal States q0\nTransitions\n\
                       z -> q0\ns(q0) -> q1\ns(q1) -> q0\n";

#[test]
fn equal_languages_are_minimised_to_one_text() {
    let sandbox = Sandbox::new();
    sandbox.write("even.timbuk", EVEN);
    sandbox.write("even.edtd", "start z, e\nz -> ()\ne : s -> o\no : s -> z | e\n");
    assert_eq!(sandbox.ok("convert even.timbuk --minimize"), MINIMAL);
    assert_eq!(sandbox.ok("convert even.edtd --to timbuk --minimize"), MINIMAL);
    assert_eq!(
        sandbox.ok("convert even.timbuk --to edtd --minimize"),
        sandbox.ok("convert even.edtd --minimize")
    );
    sandbox.ok("convert even.timbuk --determinize -o deterministic.edtd");
    assert_eq!(sandbox.json("inspect deterministic.edtd")["bottom_up_deterministic"], true);
    assert_eq!(sandbox.run("convert fixtures/parity.edtd --to timbuk", "").status, 1);
    assert_eq!(sandbox.run("convert even.timbuk", "").status, 2);
}

#[test]
fn a_complement_is_told_from_its_automaton_by_smallest_witnesses() {
    let sandbox = Sandbox::new();
    sandbox.write("even.timbuk", EVEN);
    sandbox.ok("convert even.timbuk --complement -o odd.timbuk");
    assert_eq!(sandbox.ok("list odd.timbuk --size 1..4"), "s(z)\ns(s(s(z)))\n");
    assert_eq!(sandbox.run("compare even.timbuk odd.timbuk --verdict --out w", "").status, 1);
    assert_eq!(sandbox.read("w/only-old.xml"), "<z/>\n");
    assert_eq!(sandbox.read("w/only-new.xml"), "<s><z/></s>\n");
    sandbox.write("minimal.timbuk", MINIMAL);
    let report = sandbox.json("compare even.timbuk minimal.timbuk --verdict");
    assert_eq!([&report["old_under_new"], &report["new_under_old"]], ["compatible"; 2]);
}

#[test]
fn a_root_leaves_the_alphabet_of_a_complement_whole() {
    let sandbox = Sandbox::new();
    let text = "Ops a:0 b:0 g:1 Automaton A States Final States q Transitions a -> q g(q) -> q";
    sandbox.write("g.timbuk", text);
    assert!(sandbox.ok("convert g.timbuk --complement --root g").starts_with("Ops a:0 b:0 g:1\n"));
}

#[test]
fn a_verdict_stands_without_a_witness_that_is_too_large() {
    let sandbox = Sandbox::new();
    let mut text = "Ops Automaton A States Final States 0 40 Transitions a -> 0".to_owned();
    sandbox.write("leaf.timbuk", &text);
    for level in 0..40 {
        text += &format!(" f({level},{level}) -> {}", level + 1);
    }
    sandbox.write("huge.timbuk", &text);
    let report = sandbox.json("compare leaf.timbuk huge.timbuk --verdict");
    assert_eq!(report["old_under_new"], "compatible");
    assert_eq!(report["new_under_old"], "incompatible");
    assert_eq!(sandbox.run("compare huge.timbuk leaf.timbuk --verdict", "").status, 1);
}

#[test]
fn loose_declarations_are_a_warning() {
    let run = Sandbox::new().run("count - --from timbuk --size 3", &EVEN.replace("s:1", "s:0"));
    assert_eq!((run.status, &*run.stdout), (0, "1\n"));
    assert!(run.stderr.starts_with("warning: `Ops` does not have `s:1`"), "{}", run.stderr);
}

#[test]
fn what_is_generated_has_one_language_in_all_its_formats() {
    let sandbox = Sandbox::new();
    for (class, formats) in [
        ("dfa --states 4 --letters 2", "json"),
        ("dfa --states 4 --letters 30 --minimal", "json dot"),
        ("acyclic --states 5 --letters 2 --minimal", "json dot"),
        ("acyclic --states 6 --letters 2 --sources 2 --finals", "json dot"),
        ("koa --states 4 --letters 2 --minimal", "json dot string"),
        ("xsd --states 3 --letters 2 -k 1 --minimal", "json dot edtd rng"),
    ] {
        let mut lists = Vec::new();
        for format in formats.split(' ') {
            let file = format!("member.{}", format.replace("string", "txt"));
            sandbox
                .write(&file, &sandbox.ok(&format!("generate {class} --seed 1 --format {format}")));
            let list = sandbox.ok(&format!("list {file} --size 1..3 --format term"));
            let sample = sandbox.ok(&format!("sample {file} --size 1..3 --seed 1 --format term"));
            assert!(list.lines().any(|line| line == sample.trim_end()), "{class} {format}");
            let counts = sandbox.ok(&format!("count {file} --size 1..3"));
            let total: usize = counts.lines().map(|line| line[2..].parse::<usize>().unwrap()).sum();
            assert_eq!(total, list.lines().count());
            lists.push(list.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>());
        }
        assert!(lists.iter().all(|list| *list == lists[0]), "{class}");
    }
}
