//! The targets of queries.

use std::path::Path;

use super::Bench;
use super::libraries::probe;
use super::measure::{Cost, faster, measure, measure_and_read, row};
use crate::shell::{Result, command, is_installed};

const PAIRS: &str = r#"query(x, y) = label(x, "A") and x < y and label(y, "C")"#;

/// One formula for Sylva and for MONA.
pub(super) fn family(is_tree: bool, is_chain: bool, k: usize) -> [String; 2] {
    let header = if is_tree { "m2l-tree;" } else { "m2l-str;" };
    if is_chain {
        let variables = Vec::from_iter((1..=k).map(|i| format!("x{i}"))).join(", ");
        let links = |link: fn(usize) -> String, and| Vec::from_iter((1..k).map(link)).join(and);
        let before: fn(usize) -> String = |i| format!("x{i} < x{}", i + 1);
        let ours = if is_tree {
            links(|i| format!("descendant(x{i}, x{})", i + 1), " and ")
        } else {
            links(before, " and ")
        };
        return [
            format!("query({variables}) = {ours}"),
            format!("{header} var1 {variables}; {};", links(before, " & ")),
        ];
    }
    let [ours, theirs] =
        (1..=k).rfold([(); 2].map(|()| format!("x{k} in B")), |[ours, theirs], i| {
            let x = format!("x{}", i - 1);
            let y = format!("x{i}");
            let (step, their_step) = if is_tree {
                ("child", format!("({y} = {x}.0 | {y} = {x}.1)"))
            } else {
                ("succ", format!("{y} = {x} + 1"))
            };
            [
                format!("exists {y}. {step}({x}, {y}) and ({ours})"),
                format!("ex1 {y}: {their_step} & ({theirs})"),
            ]
        });
    [
        format!("query(A, B) = forall x0. x0 in A -> ({ours})"),
        format!("{header} var2 A, B; all1 x0: x0 in A => ({theirs});"),
    ]
}

impl Bench {
    pub(super) fn queries(&self, python: &Path) -> Result<()> {
        if !self.wants("query") {
            return Ok(());
        }
        let scratch = tempfile::tempdir()?;
        let file = |name: &str, text: &str| {
            std::fs::write(scratch.path().join(name), text).map(|()| scratch.path().join(name))
        };
        let query = |text: &str, flags, input: &Path| {
            measure(self.call(&format!("query {flags}"), input).args(["-e", text]), None)
        };
        let thousand = file("thousand.txt", &"a".repeat(1000))?;
        let ten_thousand = file("ten-thousand.txt", &"a".repeat(10_000))?;
        let letter = file("letter.txt", "a")?;
        let leaf = file("leaf.tree", "a")?;
        for (name, is_tree, is_chain, k, input, target) in [
            ("chain of 14 on 1000 letters", false, true, 14, &thousand, 10.0),
            ("distance 15 on words", false, false, 15, &letter, 1.0),
            ("chain of 10 on trees", true, true, 10, &leaf, 1.0),
            ("distance 9 on trees", true, false, 9, &leaf, 1.0),
        ] {
            if !is_installed("mona") {
                eprintln!("skipped: {name}, since mona is not installed");
                continue;
            }
            let [ours, theirs] = family(is_tree, is_chain, k);
            let mut cost = query(&ours, "--count", input)?;
            if *input == thousand {
                cost = cost.grown(query(&ours, "--count", &ten_thousand)?);
            }
            let peer = measure(command("mona", "-q").arg(file("in.mona", &theirs)?), None)?;
            faster(&format!("query: {name}, against MONA compiling"), cost, peer, target);
        }
        let [chain, _] = family(false, true, 30);
        let ours =
            query(&chain, "--count", &thousand)?.grown(query(&chain, "--count", &ten_thousand)?);
        row("query: chain of 30 on 1000 letters", ours, None, "finishes", true);

        let genome = file(
            "genome.txt",
            &String::from_iter(
                super::random_words()
                    .take(1_000_000)
                    .map(|state| ['A', 'C', 'G', 'T'][(state >> 62) as usize]),
            ),
        )?;
        if let Some(mut call) = super::commands::peer(python, "pyrematch", "rematch_pairs.py", "") {
            let (cost, rate) = measure_and_read(call.arg(&genome))?;
            let peer = Cost { seconds: 1e8 / rate[0], ..cost };
            let library = probe("pairs", 100_000_000)?.0.grown_from(probe("pairs", 10_000_000)?.0);
            let fewer = query(PAIRS, "--limit 10M", &genome)?;
            let whole = query(PAIRS, "--limit 100M", &genome)?.grown_from(fewer);
            for (how, ours, target) in [("library", library, 20.0), ("command", whole, 10.0)] {
                let name = format!(
                    "query: 10^8 pairs in 10^6 letters through the {how}, against REmatch (extrapolated)"
                );
                faster(&name, ours, peer, target);
            }
        }
        if let Some(cldr) = self.all_cldr(scratch.path(), 1)?
            && let Some(tenfold) = self.all_cldr(scratch.path(), 10)?
        {
            let months =
                r#"query(x, y) = label(x, "calendar") and descendant(x, y) and label(y, "month")"#;
            let ours =
                query(months, "--limit 1", &cldr)?.grown(query(months, "--limit 1", &tenfold)?);
            let peer = measure(command("xmllint", "--noout --huge").arg(&cldr), None)?;
            let is_met = ours.seconds <= 3.0 * peer.seconds && ours.mebibytes < 200.0;
            row(
                "query: first pair in all CLDR, against xmllint parsing",
                ours,
                Some(peer),
                "a third as fast, 200 B a node",
                is_met,
            );
        }
        for shape in ["path", "star", "bush"] {
            let (small, few) = probe(shape, 10_000)?;
            let (_, many) = probe(shape, 10_000_000)?;
            let name = format!(
                "query: indexing a {shape} of 10^4 nodes; worst delay {:.0} ns, and {:.0} at 10^7",
                few[0], many[0]
            );
            row(
                &name,
                small.grown(probe(shape, 100_000)?.0),
                None,
                "flat delay",
                many[0] < 2.0 * few[0],
            );
        }
        Ok(())
    }
}
