use std::collections::BTreeSet;

use crate::Sandbox;

#[test]
fn samples_are_lines_of_the_list() {
    let sandbox = Sandbox::new();
    for (class, count) in [
        ("dfa --states 2 --letters 2", 45),
        ("acyclic --states 3 --letters 2 --minimal", 60),
        ("xsd --states 2 --letters 1 -k 1", 6),
    ] {
        let [list, samples] = ["--list", "--samples 900 --seed 1"]
            .map(|mode| sandbox.ok(&format!("generate {class} {mode}")));
        assert_eq!(BTreeSet::from_iter(samples.lines()), BTreeSet::from_iter(list.lines()));
        assert_eq!(
            (list.lines().count(), sandbox.ok(&format!("generate {class} --count"))),
            (count, format!("{count}\n"))
        );
        let last = sandbox.ok(&format!("generate {class} --first 899 --seed 1 --threads 1"));
        assert_eq!(samples.lines().last(), last.lines().next());
    }
}

#[test]
fn a_schema_has_one_language_in_every_format() {
    let sandbox = Sandbox::new();
    let generate = |format| {
        sandbox.ok(&format!("generate xsd --states 5 --letters 3 -k 1 --max-children 2 --minimal --seed 2 --format {format}"))
    };
    for format in ["edtd", "rng", "xsd"] {
        sandbox.write(&format!("s.{format}"), &generate(format));
        assert_eq!(
            sandbox.json(&format!("compare s.edtd s.{format} --size 5"))["relation"],
            "equal"
        );
    }
}

#[test]
fn rejection_reports_its_rate_and_stops() {
    let run = |flags| Sandbox::new().run(&format!("generate {flags} --seed 1"), "");
    assert!(
        run("dfa --states 5 --letters 2 --minimal --samples 10")
            .stderr
            .starts_with("note: accepted 10 of ")
    );
    let stopped = run("acyclic --states 9 --letters 2 --minimal --samples 99 --max-tries 1");
    assert!(stopped.status == 3 && stopped.stderr.contains("--max-tries"));
    assert_eq!(
        [
            run("koa --states 7 --letters 2 -k 3").status,
            run("dfa --states 2 --letters 2 --law uniform").status
        ],
        [1, 2]
    );
}

#[test]
fn a_picture_starts_at_each_source() {
    let line = "generate acyclic --states 5 --letters 2 --sources 2 --format dot --seed";
    for picture in (0..5).map(|seed| Sandbox::new().ok(&format!("{line} {seed}"))) {
        let starts = Vec::from_iter(
            picture.lines().filter_map(|line| line.strip_prefix("  start -> ")?.strip_suffix(';')),
        );
        assert!(
            starts.len() == 2
                && starts.iter().all(|start| !picture.contains(&format!("-> {start} ["))),
            "{picture}"
        );
    }
}
