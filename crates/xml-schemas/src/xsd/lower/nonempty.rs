//! The content of an element whose default does not suit the type that `xsi:type` gives it.
//!
//! An element without any content takes its default, which only a simple or a mixed type can hold
//! (part 1, 3.3.4, rule 5.1.1). Under any other type the element must not be empty.

use tree_core::automata::{ExprId, Op, Regex, Symbol};

/// An expression for the words of `regex` but the empty one. It is deterministic if `regex` is so
/// and has no interleave. Its size is at most quadratic.
pub(in crate::xsd) fn without_empty_word<S: Symbol>(regex: &Regex<S>) -> Regex<S> {
    regex.fold(|expr, nonempty_operands: Vec<Regex<S>>| {
        if !regex.is_nullable(expr) {
            return regex.subexpression(expr);
        }
        let operands: Vec<ExprId> = regex.operands(expr).collect();
        let mut alternatives = Vec::new();
        // Each alternative has another operand as the first that is not empty.
        for (index, first) in nonempty_operands.into_iter().enumerate() {
            let mut parts = vec![first];
            alternatives.push(match regex.op(expr) {
                Op::Repeat { max: Some(0), .. } => Regex::empty_set(),
                Op::Repeat { max, .. } => {
                    let once = regex.subexpression(operands[index]);
                    parts.push(once.repeat(0, max.map(|max| max - 1)));
                    Regex::sequence(parts)
                }
                group @ (Op::Sequence | Op::Interleave) => {
                    for &later in &operands[index + 1..] {
                        parts.push(regex.subexpression(later));
                    }
                    Regex::apply(group, parts)
                }
                _ => Regex::choice(parts),
            });
        }
        Regex::choice(alternatives)
    })
}
