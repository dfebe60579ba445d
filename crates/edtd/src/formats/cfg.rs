//! The translation to a context-free grammar.

use tree_core::automata::{Dfa, ExprId, Op, Regex};
use tree_core::lexer::quote;
use tree_core::{Context, LimitError};

use crate::schema::expansion::is_plain;
use crate::schema::model::NO_CONTENT;
use crate::{Content, Edtd, TypeId};

impl Edtd {
    /// The text of a `.cfg` grammar for the valid trees, each written `label [ children ]`. So the
    /// trees of n nodes correspond one to one to the words of 3n terminals.
    ///
    /// Expressions become rules operator by operator, in linear size. Those with counters,
    /// interleaves or several parses go through their automaton, within the limit on states, which
    /// makes the grammar unambiguous. Past that limit, the last kind is still translated by
    /// operators. An ambiguous schema is first made unambiguous.
    ///
    /// ```
    /// # use tree_core::{Context, Source};
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> a*"), &Context::default())?;
    /// let grammar = "S -> T0\nT0 -> \"a\" \"[\" R1_0 \"]\"\nR1_0 -> R1_0 T0 | ()\n";
    /// assert_eq!(schema.to_cfg(&Context::default())?, grammar);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn to_cfg(&self, context: &Context) -> Result<String, LimitError> {
        let (plain, is_determinized) = self.unambiguous(u64::MAX, &Default::default(), context)?;
        let schema = if is_determinized { &plain } else { self }.trimmed();
        if schema.starts().is_empty() {
            return Ok("S -> S\n".to_owned());
        }
        let starts: Vec<_> = schema.starts().iter().map(|&ty| tree(ty)).collect();
        let mut text = format!("S -> {}\n", starts.join(" | "));
        let owners = schema.owners();
        for id in schema.content_ids().filter(|&id| id != NO_CONTENT) {
            let name = |part: usize| format!("R{}_{part}", id.index());
            for &ty in &owners[id.index()] {
                let label = quote(schema.label_name(ty));
                let mark = if label.starts_with('"') { "" } else { "\"" };
                text += &format!("{} -> {mark}{label}{mark} \"[\" {} \"]\"\n", tree(ty), name(0));
            }
            let rules = match schema.model(id) {
                _ if owners[id.index()].is_empty() => continue,
                Content::Regex(regex) if is_plain(regex) && regex.is_strongly_deterministic() => {
                    by_operators(regex, name)
                }
                content => match (content.to_dfa(context), content) {
                    (Ok(dfa), _) => by_states(&dfa, name),
                    (_, Content::Regex(regex)) if is_plain(regex) => by_operators(regex, name),
                    (Err(error), _) => return Err(error),
                },
            };
            text.extend(rules);
        }
        Ok(text)
    }
}

fn tree(ty: TypeId) -> String {
    format!("T{}", ty.index())
}

fn by_operators(regex: &Regex<TypeId>, name: impl Fn(usize) -> String) -> Vec<String> {
    let part = |expr: ExprId| match regex.op(expr) {
        Op::Symbol(ty) => tree(ty),
        _ => name(expr.index()),
    };
    let rule = |expr: ExprId| {
        let (own, parts) = (name(expr.index()), regex.operands(expr).map(part).collect::<Vec<_>>());
        let body = match regex.op(expr) {
            Op::Symbol(_) if expr != ExprId::ROOT => return None,
            Op::Symbol(ty) => tree(ty),
            Op::Choice => parts.join(" | "),
            Op::Sequence => parts.join(" "),
            Op::Repeat { max: Some(_), .. } => format!("{} | ()", parts[0]),
            Op::Repeat { min: 0, .. } => format!("{own} {} | ()", parts[0]),
            Op::Repeat { .. } => format!("{own} {0} | {0}", parts[0]),
            _ => "()".to_owned(),
        };
        Some(format!("{own} -> {body}\n"))
    };
    regex.exprs().filter_map(rule).collect()
}

fn by_states(dfa: &Dfa<TypeId>, name: impl Fn(usize) -> String) -> Vec<String> {
    let rule = |state| {
        let steps = dfa.transitions(state).iter();
        let steps = steps.map(|&(ty, to)| format!("{} {}", tree(ty), name(to.index())));
        let body: Vec<_> = steps.chain(dfa.is_final(state).then(|| "()".to_owned())).collect();
        format!("{} -> {}\n", name(state.index()), body.join(" | "))
    };
    dfa.states().map(rule).collect()
}
