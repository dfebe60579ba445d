//! Patterns and grammars at the command line. The tests of `combspec` say which words they have.

use crate::Sandbox;

#[test]
fn a_pattern_keeps_its_spaces_and_a_regex_points_to_it() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("list --pattern '^a [bc],$'"), "a b,\na c,\n");
    let run = sandbox.run("list --regex 'a [bc],'", "");
    assert_eq!(run.stdout, "ab\nac\n");
    assert!(run.stderr.contains("warning") && run.stderr.contains("--pattern"), "{}", run.stderr);
    assert_eq!(sandbox.run("list --regex a[b,]{1,2}", "").stderr, "");
}

#[test]
fn words_with_line_breaks_are_one_to_a_line_and_rank_reads_them_back() {
    let sandbox = Sandbox::new();
    let pattern = r#"--pattern 'a\r\nb|"\\n"|"\\t"'"#;
    let listed = sandbox.ok(&format!("list {pattern}"));
    assert_eq!(Vec::from_iter(listed.lines()), [r#""\"\\n\"""#, r#""\t""#, r#""a\r\nb""#]);
    for (index, line) in listed.lines().enumerate() {
        assert_eq!(sandbox.run(&format!("rank {pattern} -"), line).stdout, format!("{index}\n"));
    }
    sandbox.ok(&format!("list {pattern} --size 4 --out words"));
    assert_eq!(sandbox.read("words/00000002.txt"), "a\r\nb\n");
    assert_eq!(sandbox.ok(&format!("rank {pattern} words/00000002.txt")), "2\n");
    assert_eq!(sandbox.ok(r"sample --pattern a\nb --samples 2"), "\"a\\nb\"\n".repeat(2));
}

#[test]
fn rank_takes_a_file_as_it_stands() {
    let sandbox = Sandbox::new();
    sandbox.write("word.txt", "\"1\\n\"\n");
    assert_eq!(sandbox.json("rank fixtures/json.abnf word.txt")["size"], 5);
    let piped = sandbox.run("rank fixtures/json.abnf - --json", &sandbox.read("word.txt"));
    assert!(piped.stdout.contains(r#""size":2"#) && piped.stderr.contains("both"));
    sandbox.write("mark.txt", "\u{FEFF}a\n");
    assert_eq!(sandbox.ok(r"rank --pattern [\x{FEFF}a]{1,2} mark.txt"), "2\n");
    assert_eq!(sandbox.run("rank --pattern a --root a mark.txt", "").status, 2);
}

#[test]
fn a_finite_language_has_a_total() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("count --pattern [0-9]{0,3}"), "1111\n");
    assert_eq!(sandbox.ok("count --pattern [0-9]{2} --require 7"), "19\n");
    assert_eq!(sandbox.ok("count fixtures/brackets.cfg --max-height 4"), "26\n");
    sandbox.write("pair.dtd", "<!ELEMENT a (b?, b?)> <!ELEMENT b EMPTY>");
    assert_eq!(sandbox.ok("count pair.dtd --root a"), "3\n");
    let octets = sandbox.json("count fixtures/uri.abnf --root OCTET-dec");
    assert_eq!(octets, serde_json::json!({ "count": "256", "members": "derivations" }));
    assert_eq!(sandbox.run("count --pattern a*", "").status, 2);
}

#[test]
fn a_lexer_is_found_beside_its_parser() {
    let sandbox = Sandbox::new();
    sandbox.write("fixtures/P.g4", "parser grammar P; options { tokenVocab = L; } s : A B? ;");
    assert!(sandbox.run("list fixtures/P.g4", "").stderr.contains("the grammar `L` is needed"));
    sandbox.write("fixtures/L.g4", "lexer grammar L; A : 'a' ; B : 'b' ; S : ' '+ -> skip ;");
    assert_eq!(sandbox.ok("list fixtures/P.g4"), "a\na b\n");
    assert_eq!(sandbox.json("cover fixtures/P.g4 --out cover")["choices"]["covered"], 2);
    assert_eq!(sandbox.read("cover/cover-00000000.txt"), "a b\n");
}
