use crate::Sandbox;

#[test]
fn the_list_agrees_with_count_nth_and_rank() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.timbuk",
        "Ops f:2 a:0\nAutomaton t\nStates q\nFinal States q\nTransitions\na -> q\nf(q,q) -> q\n",
    );
    // Catalan numbers, and words of length 4 with a b.
    for (language, size, count) in [
        ("fixtures/plane.spec", 4, 5),
        ("fixtures/brackets.cfg", 6, 5),
        ("t.timbuk", 7, 5),
        ("--regex (a|b)*b(a|b)*", 4, 15),
    ] {
        let list = sandbox.ok(&format!("list {language} --size {size}"));
        assert_eq!(list.lines().count(), count, "{language}");
        assert_eq!(sandbox.ok(&format!("count {language} --size {size}")), format!("{count}\n"));
        for (index, member) in list.lines().enumerate() {
            assert_eq!(
                sandbox.ok(&format!("list {language} --size {size} --nth {index}")).trim(),
                member
            );
            assert_eq!(
                sandbox.run(&format!("rank {language} -"), member).stdout,
                format!("{index}\n")
            );
        }
        assert_eq!(
            sandbox.run(&format!("list {language} --size {size} --nth {count}"), "").status,
            1
        );
    }
}

#[test]
fn a_huge_index_round_trips() {
    let sandbox = Sandbox::new();
    let index = format!("1{}", "0".repeat(300));
    let tree = sandbox.ok(&format!("list fixtures/parity.edtd --size 1001 --nth {index}"));
    assert_eq!(tree.matches('a').count(), 1001);
    assert_eq!(sandbox.run("rank fixtures/parity.edtd -", &tree).stdout.trim(), index);
}

#[test]
fn a_list_without_a_bound_ends_only_with_its_language() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("list --regex b|a(a|b)?"), "a\nb\naa\nab\n");
    assert_eq!(sandbox.ok("list --regex b|a(a|b)? --size 0..2 --dictionary"), "a\naa\nab\nb\n");
    assert_eq!(sandbox.ok("list fixtures/parity.edtd --limit 2"), "a\na(a(a), a(a))\n");
    assert_eq!(
        sandbox.ok("list fixtures/parity.edtd --max-height 2 --max-width 2"),
        "a\na(a(a), a(a))\n"
    );
}

#[test]
fn listed_documents_are_valid() {
    let sandbox = Sandbox::new();
    let list = sandbox.ok("list fixtures/orders.xsd --limit 12");
    assert_eq!(list.lines().count(), 12);
    list.lines().for_each(|document| {
        assert_eq!(sandbox.run("validate fixtures/orders.xsd -", document).status, 0)
    });
}

#[test]
fn an_ambiguous_grammar_gets_a_warning_with_a_word() {
    let run = Sandbox::new().run("count - --from cfg --size 3", "S -> S S | \"a\"");
    assert!(run.stdout == "2\n" && run.stderr.contains("\"aaa\" has two derivations"));
}

#[test]
fn a_grammar_has_one_derivation_for_each_tree() {
    let sandbox = Sandbox::new();
    sandbox.write("twice.edtd", "start r \n r -> (x | y)* \n x : a -> () \n y : a -> y?");
    sandbox.ok("convert twice.edtd --to cfg -o twice.cfg");
    assert_eq!(sandbox.ok("count twice.cfg --size 12"), "4\n");
}

#[test]
fn the_syntax_of_other_regexes_is_refused() {
    for regex in ["[[:digit:]]", "a+?", "a*+", "[]a]"] {
        assert_eq!(
            Sandbox::new().run(&format!("list --regex {regex} --size 1"), "").status,
            2,
            "{regex}"
        );
    }
}

#[test]
fn an_unambiguous_expression_needs_no_deterministic_automaton() {
    let sandbox = Sandbox::new();
    let language = "--regex (a|b)*a(a|b){20} --max-states 1000";
    assert_eq!(sandbox.ok(&format!("count {language} --size 30")), format!("{}\n", 1 << 29));
    let sample = sandbox.ok(&format!("sample {language} --size 30 --seed 1"));
    assert_eq!((sample.trim().len(), &sample[9..10]), (30, "a"));

    // The letters but for the tenth spell the index in binary.
    let index = (1 << 20) + 2;
    let word = format!("{}ba{}ba\n", "a".repeat(8), "a".repeat(18));
    assert_eq!(sandbox.ok(&format!("list {language} --size 30 --nth {index}")), word);
    assert_eq!(sandbox.run(&format!("rank {language} -"), &word).stdout, format!("{index}\n"));
    let first = sandbox.ok(&format!("list {language} --limit 2"));
    assert_eq!(first, format!("{0}a\n{0}b\n", "a".repeat(20)));
    assert_eq!(sandbox.run(&format!("list {language} --require b"), "").status, 3);
}

#[test]
fn a_generous_bound_on_the_height_takes_little_work() {
    let sandbox = Sandbox::new();
    sandbox.write("binary.spec", "B = Z + Z * B * B");
    for language in ["binary.spec --size 101", "fixtures/brackets.cfg --size 100"] {
        sandbox.ok(&format!("sample {language} --max-height 40 --max-work 100M --seed 1"));
    }
}
