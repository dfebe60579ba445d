//! The translation to a context-free grammar.
//!
//! The nonterminal `T3` derives the trees of type 3. `R5_2` derives the children that match part 2 of
//! content model 5, where a part is a subexpression or a state, and part 0 is the whole model.

use tree_core::automata::{Dfa, ExprId, Op, Regex};
use tree_core::lexer::quote;
use tree_core::{Context, LimitError};

use crate::schema::expansion::is_plain;
use crate::schema::ids::NO_CONTENT;
use crate::{Content, ContentId, Edtd, TypeId};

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
    /// # use edtd::tree_core::{Context, Source};
    /// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> a*"), &Context::default())?;
    /// let grammar = "S -> T0\nT0 -> \"a\" \"[\" R1_0 \"]\"\nR1_0 -> R1_0 T0 | ()\n";
    /// assert_eq!(schema.to_cfg(&Context::default())?, grammar);
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If making the schema unambiguous, or expanding a counter or an interleave, passes a limit.
    pub fn to_cfg(&self, context: &Context) -> Result<String, LimitError> {
        let unambiguous = self.unambiguous(u64::MAX, &Default::default(), context)?;
        let schema = if unambiguous.is_determinized { &unambiguous.schema } else { self }.trimmed();
        if schema.starts().is_empty() {
            return Ok("S -> S\n".to_owned());
        }
        let starts: Vec<_> = schema.starts().iter().map(|&ty| tree_symbol(ty)).collect();
        let mut text = format!("S -> {}\n", starts.join(" | "));
        for (id, owners) in schema.content_ids().zip(schema.owners().iter()) {
            if id == NO_CONTENT || owners.is_empty() {
                continue;
            }
            for &ty in owners {
                let label = terminal(schema.label_name(ty));
                text +=
                    &format!("{} -> {label} \"[\" {} \"]\"\n", tree_symbol(ty), part_symbol(id, 0));
            }
            text += &content_rules(id, schema.model(id), context)?;
        }
        Ok(text)
    }
}

/// A terminal is always quoted, even where a name would need no quotes.
fn terminal(label: &str) -> String {
    let quoted = quote(label);
    if quoted.starts_with('"') { quoted.to_string() } else { format!("\"{quoted}\"") }
}

fn tree_symbol(ty: TypeId) -> String {
    format!("T{}", ty.index())
}

fn part_symbol(content: ContentId, part: usize) -> String {
    format!("R{}_{part}", content.index())
}

fn content_rules(
    id: ContentId,
    content: &Content,
    context: &Context,
) -> Result<String, LimitError> {
    let plain = match content {
        Content::Regex(regex) if is_plain(regex) => Some(regex),
        _ => None,
    };
    if let Some(regex) = plain
        && regex.is_strongly_deterministic()
    {
        return Ok(rules_by_operators(id, regex));
    }
    match (content.to_dfa(context), plain) {
        (Ok(dfa), _) => Ok(rules_by_states(id, &dfa)),
        (Err(_), Some(regex)) => Ok(rules_by_operators(id, regex)),
        (Err(error), None) => Err(error),
    }
}

/// A rule for each operator of a plain expression, whose only repetitions are `?`, `*` and `+`.
fn rules_by_operators(id: ContentId, regex: &Regex<TypeId>) -> String {
    let symbol = |expr: ExprId| match regex.op(expr) {
        Op::Symbol(ty) => tree_symbol(ty),
        _ => part_symbol(id, expr.index()),
    };
    let mut text = String::new();
    for expr in regex.exprs() {
        let head = part_symbol(id, expr.index());
        let operands: Vec<_> = regex.operands(expr).map(symbol).collect();
        let body = match regex.op(expr) {
            Op::Symbol(_) if expr != ExprId::ROOT => continue,
            Op::Symbol(ty) => tree_symbol(ty),
            Op::Choice => operands.join(" | "),
            Op::Sequence => operands.join(" "),
            Op::Repeat { max: Some(_), .. } => format!("{} | ()", operands[0]),
            Op::Repeat { min: 0, .. } => format!("{head} {} | ()", operands[0]),
            Op::Repeat { .. } => format!("{head} {0} | {0}", operands[0]),
            _ => "()".to_owned(),
        };
        text += &format!("{head} -> {body}\n");
    }
    text
}

/// A right-linear rule for each state.
fn rules_by_states(id: ContentId, dfa: &Dfa<TypeId>) -> String {
    let mut text = String::new();
    for state in dfa.states() {
        let mut alternatives = Vec::new();
        for &(ty, target) in dfa.transitions(state) {
            alternatives.push(format!("{} {}", tree_symbol(ty), part_symbol(id, target.index())));
        }
        if dfa.is_final(state) {
            alternatives.push("()".to_owned());
        }
        text += &format!("{} -> {}\n", part_symbol(id, state.index()), alternatives.join(" | "));
    }
    text
}
