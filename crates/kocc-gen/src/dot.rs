//! Pictures in Graphviz's language. All names in them are letters and numbers, and need no escapes.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use crate::{Dfa, Koa, Letter, Schema};

/// A schema of one state has no content model. Only this comment tells its picture from an automaton's.
pub(crate) const EMPTY_SCHEMA: &str = "// a schema without elements";

pub(crate) fn of_dfa(dfa: &Dfa) -> String {
    picture(|f| write_dfa(f, dfa))
}

pub(crate) fn of_koa(koa: &Koa) -> String {
    picture(|f| write_koa(f, koa, "", |letter| letter))
}

/// The schema's automaton, and each content model in a box of its own.
pub(crate) fn of_schema(schema: &Schema) -> String {
    picture(|f| {
        write_dfa(f, schema.dfa())?;
        if schema.dfa().state_count() == 1 {
            writeln!(f, "  {EMPTY_SCHEMA}")?;
        }
        for state in schema.dfa().states() {
            let Some(model) = schema.model(state) else { continue };
            let number = state.index();
            let children: Vec<_> =
                schema.dfa().transitions(state).map(|(letter, _)| letter).collect();
            writeln!(f, "  subgraph cluster{number} {{\n  label=\"children of {number}\";")?;
            write_koa(f, model, &format!("m{number}_"), |letter| children[letter.index()])?;
            writeln!(f, "  }}")?;
        }
        Ok(())
    })
}

fn picture(write_body: impl Fn(&mut Formatter<'_>) -> fmt::Result) -> String {
    let body = fmt::from_fn(write_body);
    format!("digraph {{\n  rankdir=LR;\n  node [shape=circle];\n{body}}}\n")
}

/// A final state is drawn with a second circle.
fn circles(is_final: bool) -> u32 {
    if is_final { 2 } else { 1 }
}

fn write_dfa(f: &mut Formatter<'_>, dfa: &Dfa) -> fmt::Result {
    writeln!(f, "  start [shape=point];")?;
    for state in dfa.start_states() {
        writeln!(f, "  start -> {};", state.index())?;
    }
    for state in dfa.states() {
        let from = state.index();
        writeln!(f, "  {from} [peripheries={}];", circles(dfa.is_final(state)))?;
        // Parallel transitions share one arrow.
        let mut letters_by_target = BTreeMap::<_, Vec<_>>::new();
        for (letter, target) in dfa.transitions(state) {
            letters_by_target.entry(target.index()).or_default().push(letter.to_string());
        }
        for (to, letters) in letters_by_target {
            writeln!(f, "  {from} -> {to} [label=\"{}\"];", letters.join(", "))?;
        }
    }
    Ok(())
}

/// The start is a node of its own, which is final if the empty word is accepted. The names of nodes
/// begin with `prefix`, and `shown` gives what stands for a letter.
fn write_koa(
    f: &mut Formatter<'_>,
    koa: &Koa,
    prefix: &str,
    shown: impl Fn(Letter) -> Letter,
) -> fmt::Result {
    let start_circles = circles(koa.accepts_empty());
    writeln!(f, "  {prefix}start [label=\"\", width=0.15, peripheries={start_circles}];")?;
    for initial in 0..koa.letter_count() {
        writeln!(f, "  {prefix}start -> {prefix}{initial};")?;
    }
    for state in koa.states() {
        let from = state.index();
        let label = shown(koa.label(state));
        let circles = circles(koa.is_final(state));
        writeln!(f, "  {prefix}{from} [label=\"{label}\", peripheries={circles}];")?;
        for letter in (0..koa.letter_count()).map(Letter::new) {
            let to = koa.step(state, letter).index();
            writeln!(f, "  {prefix}{from} -> {prefix}{to};")?;
        }
    }
    Ok(())
}
