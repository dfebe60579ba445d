//! The right-hand sides of `.fslp` and `.tslp` files.
//!
//! ```text
//! row  = item { "," item }
//! item = "_" | "()" | "$" NAME [ "<" row ">" ] | LABEL [ "(" [ row ] ")" ]
//! ```
//!
//! Terms may be of any depth, so the open brackets are kept on a stack and not in recursive calls.

use tree_core::{InputError, Label, Span};

use super::program::{ExprId, Program};

#[derive(Clone, Copy)]
pub(super) enum Op {
    Empty,
    Hole,
    /// A root over its operands.
    Node(Label),
    /// The first operand, filled with the others.
    Fill,
    /// A whole right-hand side: its operands side by side.
    Row,
}

/// An operation whose closing bracket is still to come.
struct OpenBracket {
    op: Op,
    closer: &'static str,
    span: Span,
    /// Where its operands begin among the finished items.
    first_operand: usize,
}

/// Reads a right-hand side.
pub(super) fn parse_row(program: &mut Program<'_, Op>) -> Result<ExprId, InputError> {
    let row_span = program.lexer.span();
    let mut open = Vec::new();
    let mut items = Vec::new();
    loop {
        if let Some(bracket) = begin_item(program, &mut items)? {
            open.push(bracket);
            continue;
        }
        // An item is finished. Unless another follows, so is the row that it is in.
        while !program.lexer.eat(",")? {
            let Some(bracket) = open.pop() else {
                return Ok(program.add(Op::Row, &items, row_span));
            };
            program.lexer.expect(bracket.closer)?;
            let whole = program.add(bracket.op, &items[bracket.first_operand..], bracket.span);
            items.truncate(bracket.first_operand);
            items.push(whole);
        }
    }
}

/// Reads an item into `items`. If it has a row in brackets, reads only up to that, and returns the
/// bracket.
fn begin_item(
    program: &mut Program<'_, Op>,
    items: &mut Vec<ExprId>,
) -> Result<Option<OpenBracket>, InputError> {
    let span = program.lexer.span();
    let first_operand = items.len();
    if program.lexer.eat("_")? {
        items.push(program.add(Op::Hole, &[], span));
    } else if program.lexer.eat("(")? {
        program.lexer.expect(")")?;
        items.push(program.add(Op::Empty, &[], span));
    } else if program.lexer.eat("$")? {
        items.push(program.variable()?);
        if program.lexer.eat("<")? {
            return Ok(Some(OpenBracket { op: Op::Fill, closer: ">", span, first_operand }));
        }
    } else {
        let (name, _) = program.lexer.name("a label, `$`, `_` or `()`")?;
        let op = Op::Node(program.alphabet.intern(&name));
        let has_children = program.lexer.eat("(")? && !program.lexer.eat(")")?;
        if has_children {
            return Ok(Some(OpenBracket { op, closer: ")", span, first_operand }));
        }
        items.push(program.add(op, &[], span));
    }
    Ok(None)
}
