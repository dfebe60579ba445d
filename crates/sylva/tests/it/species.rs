use crate::Sandbox;

#[test]
fn count_list_rank_and_sample_agree_on_sets_and_cycles() {
    let sandbox = Sandbox::new();
    for (file, size, count) in
        [("unordered", 4, 4), ("partitions", 4, 5), ("necklaces", 3, 4), ("cayley", 2, 2)]
    {
        let language = format!("fixtures/{file}.spec");
        assert_eq!(sandbox.ok(&format!("count {language} --size {size}")), format!("{count}\n"));
        let list = sandbox.ok(&format!("list {language} --size {size}"));
        assert_eq!(list.lines().count(), count);
        let last = list.lines().last().unwrap();
        assert_eq!(
            sandbox.ok(&format!("list {language} --size {size} --nth {}", count - 1)).trim(),
            last
        );
        assert_eq!(
            sandbox.run(&format!("rank {language} -"), last).stdout,
            format!("{}\n", count - 1)
        );
        let samples = sandbox.ok(&format!("sample {language} --size {size} --samples 20 --seed 1"));
        assert!(samples.lines().all(|sample| list.lines().any(|member| member == sample)));
    }
}

#[test]
fn what_would_take_a_set_for_a_sequence_is_refused() {
    let sandbox = Sandbox::new();
    for line in [
        "count --size 5 --max-height 2",
        "count --asymptotic --max-width 2",
        "list --require Z",
        "sample --weight Z=2",
        "sample --target Z=0.5",
        "sample --law balanced",
        "count --size 5 --where 'exists x. leaf(x)'",
    ] {
        let run = sandbox.run(&format!("{line} fixtures/unordered.spec"), "");
        assert_eq!(run.status, 2, "{line}");
        assert!(run.stderr.contains("does not work with sets"), "{line}: {}", run.stderr);
    }
}

#[test]
fn the_asymptotics_of_each_kind_of_language_are_the_known_ones() {
    let sandbox = Sandbox::new();
    sandbox.write("t.dtd", "<!ELEMENT t (t*)>");
    let root_pi = std::f64::consts::PI.sqrt();
    for (language, growth, exponent, constant, period) in [
        ("t.dtd", 4.0, -1.5, 0.25 / root_pi, 1),
        ("t.dtd --max-height 2", 2.0, 0.0, 0.25, 1),
        ("fixtures/brackets.cfg", 2.0, -1.5, 8f64.sqrt() / root_pi, 2),
        ("--regex (a|b)*abb", 2.0, 0.0, 0.125, 1),
        ("fixtures/necklaces.spec", 2.0, -1.0, 1.0, 1),
        ("--regex a|bb", 0.0, 0.0, 0.0, 1),
    ] {
        let law = sandbox.json(&format!("count --asymptotic {language}"));
        for (key, expected) in [("growth", growth), ("exponent", exponent), ("constant", constant)]
        {
            assert!((law[key].as_f64().unwrap() - expected).abs() < 1e-5, "{language}: {law}");
        }
        assert_eq!(law["period"], period, "{language}");
    }
}
