//! Pictures in Graphviz's language. All names in them are letters and numbers.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::{Dfa, Koa, Letter, Schema, StateId};

fn picture(body: &str) -> String {
    format!("digraph {{\n  rankdir=LR;\n  node [shape=circle];\n{body}}}\n")
}

fn rings(is_final: bool) -> u32 {
    1 + u32::from(is_final)
}

fn table(dfa: &Dfa, out: &mut String) {
    out.push_str("  start [shape=point];\n");
    // An acyclic automaton starts at each of its sources.
    let is_acyclic = dfa.width().is_some();
    let mut is_start = vec![is_acyclic; dfa.states().len()];
    is_start[0] = true;
    if is_acyclic {
        let targets = dfa.states().flat_map(|state| dfa.transitions(state));
        targets.for_each(|(_, target)| is_start[target.index()] = false);
    }
    for state in dfa.states().filter(|state| is_start[state.index()]) {
        _ = writeln!(out, "  start -> {};", state.index());
    }
    for state in dfa.states() {
        let mut letters = BTreeMap::<_, Vec<_>>::new();
        dfa.transitions(state).for_each(|(letter, target)| {
            letters.entry(target).or_default().push(letter.to_string())
        });
        _ = writeln!(out, "  {} [peripheries={}];", state.index(), rings(dfa.is_final(state)));
        for (target, letters) in letters {
            _ = writeln!(
                out,
                "  {} -> {} [label=\"{}\"];",
                state.index(),
                target.index(),
                letters.join(", ")
            );
        }
    }
}

/// The start is a node of its own, which is final if the empty word is accepted.
fn occurrences(koa: &Koa, prefix: &str, name: impl Fn(Letter) -> Letter, out: &mut String) {
    _ = writeln!(
        out,
        "  {prefix}start [label=\"\", width=0.15, peripheries={}];",
        rings(koa.accepts_empty())
    );
    (0..koa.letter_count())
        .for_each(|initial| _ = writeln!(out, "  {prefix}start -> {prefix}{initial};"));
    for state in koa.states() {
        _ = writeln!(
            out,
            "  {prefix}{} [label=\"{}\", peripheries={}];",
            state.index(),
            name(koa.label(state)),
            rings(koa.is_final(state))
        );
        for target in (0..koa.letter_count()).map(|letter| koa.step(state, Letter::new(letter))) {
            _ = writeln!(out, "  {prefix}{} -> {prefix}{};", state.index(), target.index());
        }
    }
}

pub(crate) fn of_dfa(dfa: &Dfa) -> String {
    let mut body = String::new();
    table(dfa, &mut body);
    picture(&body)
}

pub(crate) fn of_koa(koa: &Koa) -> String {
    let mut body = String::new();
    occurrences(koa, "", |letter| letter, &mut body);
    picture(&body)
}

pub(crate) fn of_schema(schema: &Schema) -> String {
    let mut body = String::new();
    table(schema.dfa(), &mut body);
    for (model, number) in schema.models.iter().zip(1..) {
        let children: Vec<_> =
            schema.dfa().transitions(StateId::new(number)).map(|(letter, _)| letter).collect();
        _ = writeln!(body, "  subgraph cluster{number} {{\n  label=\"children of {number}\";");
        occurrences(model, &format!("m{number}_"), |letter| children[letter.index()], &mut body);
        body.push_str("  }\n");
    }
    picture(&body)
}
