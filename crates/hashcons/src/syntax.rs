//! The syntax that `.rt` and `.sets` files share. Terms of any depth are read and written without recursion.

use std::fmt;

use tree_core::lexer::{Lexer, quote};
use tree_core::{Alphabet, HashMap, IndexMap, InputError, Label, Source, Span};

use crate::{Constraints, Expr, Store, Tree};

/// The lines of a file, as constraints on its variables.
pub(crate) struct Lines {
    pub(crate) constraints: Constraints<Label>,
    pub(crate) alphabet: Alphabet,
    /// In the order of their first lines.
    pub(crate) variables: IndexMap<String, (Expr, Span)>,
}

/// An open bracket, and the expression that is being read in it.
#[derive(Default)]
struct Frame {
    /// The label before the bracket, and the position if it is a projection.
    head: Option<(Label, Option<usize>)>,
    arguments: Vec<Expr>,
    alternatives: Vec<Expr>,
    left_factor: Option<Expr>,
}

impl Lines {
    /// With `has_sets`, lines are `NAME >= EXPR` and may repeat a name; else they are `NAME = TERM`.
    pub(crate) fn parse(source: &Source, has_sets: bool) -> Result<Self, InputError> {
        let mut lexer = Lexer::by_lines(source)?;
        let mut lines = Self {
            constraints: Constraints::new(),
            alphabet: Alphabet::new(),
            variables: IndexMap::default(),
        };
        let mut defined = IndexMap::default();
        while lexer.next_line()? {
            let (var, name, span) = lines.variable(&mut lexer)?;
            if defined.contains_key(&name) && !has_sets {
                return Err(source.error(span, format!("`{name}` has an equation already")));
            }
            defined.entry(name).or_insert((var, span));
            lexer.expect(if has_sets { ">=" } else { "=" })?;
            let expr = lines.expression(&mut lexer, has_sets)?;
            lines.constraints.require(var, expr);
            lexer.end_line()?;
        }
        match lines.variables.iter().find(|(name, _)| !defined.contains_key(*name)) {
            Some((name, (_, span))) => {
                Err(source.error(*span, format!("`{name}` has no line of its own")))
            }
            None => Ok(Self { variables: defined, ..lines }),
        }
    }

    fn variable(&mut self, lexer: &mut Lexer<'_>) -> Result<(Expr, String, Span), InputError> {
        let (name, span) = lexer.name("a variable")?;
        let var = self
            .variables
            .entry(name.to_string())
            .or_insert_with(|| (self.constraints.var(), span))
            .0;
        Ok((var, name.into_owned(), span))
    }

    fn expression(&mut self, lexer: &mut Lexer<'_>, has_sets: bool) -> Result<Expr, InputError> {
        let (mut frame, mut outer) = (Frame::default(), Vec::new());
        'operands: loop {
            let mut value = if lexer.eat("$")? {
                self.variable(lexer)?.0
            } else {
                let mut head = None;
                if !(has_sets && lexer.at("(")) {
                    let label = self.alphabet.intern(&lexer.name("a label or `$`")?.0);
                    head = Some((
                        label,
                        (has_sets && lexer.eat("^")?)
                            .then(|| lexer.number("a position"))
                            .transpose()?,
                    ));
                }
                match head {
                    Some((label, None)) if !lexer.eat("(")? || lexer.eat(")")? => {
                        self.constraints.node(label, [])
                    }
                    None if lexer.eat("(")? && lexer.eat(")")? => self.constraints.union([]),
                    _ => {
                        head.iter()
                            .filter(|(_, position)| position.is_some())
                            .try_for_each(|_| lexer.expect("("))?;
                        outer.push(std::mem::replace(
                            &mut frame,
                            Frame { head, ..Frame::default() },
                        ));
                        continue;
                    }
                }
            };
            loop {
                value = frame
                    .left_factor
                    .take()
                    .map_or(value, |left| self.constraints.intersection(left, value));
                if has_sets && lexer.eat("&")? {
                    frame.left_factor = Some(value);
                    continue 'operands;
                } else if has_sets && lexer.eat("|")? {
                    frame.alternatives.push(value);
                    continue 'operands;
                } else if !frame.alternatives.is_empty() {
                    value = self.constraints.union(frame.alternatives.drain(..).chain([value]));
                }
                if matches!(frame.head, Some((_, None))) && lexer.eat(",")? {
                    frame.arguments.push(value);
                    continue 'operands;
                }
                let Some(enclosing) = outer.pop() else { return Ok(value) };
                lexer.expect(")")?;
                value = match std::mem::replace(&mut frame, enclosing) {
                    Frame { head: Some((label, None)), arguments, .. } => {
                        self.constraints.node(label, arguments.into_iter().chain([value]))
                    }
                    Frame { head: Some((label, Some(position))), .. } => {
                        self.constraints.projection(label, position, value)
                    }
                    Frame { head: None, .. } => value,
                };
            }
        }
    }
}

/// Writes a line for each of `roots`, and for each other subtree that is used twice. A node without a
/// `label` is a choice. `sign` stands between a name and its expression.
pub(crate) fn write_lines<'a, L>(
    f: &mut fmt::Formatter<'_>,
    (store, label): (&Store<L>, impl Fn(&L) -> Option<&'a str>),
    roots: &[(&str, Tree)],
    sign: &str,
) -> fmt::Result {
    let mut names = IndexMap::<Tree, String>::default();
    roots.iter().for_each(|&(name, tree)| {
        _ = names.entry(tree).or_insert_with(|| quote(name).into_owned())
    });
    let (given, mut uses) = (names.len(), HashMap::<Tree, usize>::default());
    let taken: tree_core::HashSet<_> = roots.iter().map(|&(name, _)| name).collect();
    let mut fresh =
        (1..).map(|number| format!("t{number}")).filter(|name| !taken.contains(&**name));
    for &child in store
        .subtrees(roots.iter().map(|root| root.1))
        .iter()
        .flat_map(|&tree| store.children(tree))
    {
        if *uses.entry(child).and_modify(|uses| *uses += 1).or_insert(1) == 2
            && !store.children(child).is_empty()
        {
            names.entry(child).or_insert_with(|| fresh.next().unwrap_or_default());
        }
    }
    let own = roots.iter().map(|&(name, tree)| (quote(name), tree));
    for (name, root) in own.chain(names.iter().skip(given).map(|(&tree, name)| (name.into(), tree)))
    {
        write!(f, "{name} {sign} ")?;
        // Text to write, or a tree and whether to spell it out even if it has a name.
        let mut pending = vec![Ok((root, names[&root] == name))];
        while let Some(step) = pending.pop() {
            let (tree, is_spelled) = match step {
                Ok(tree) => tree,
                Err(text) => {
                    f.write_str(text)?;
                    continue;
                }
            };
            let (children, label) = (store.children(tree), label(store.label(tree)));
            if let Some(name) =
                names.get(&tree).filter(|_| !is_spelled && (tree == root || !children.is_empty()))
            {
                write!(f, "${name}")?;
                continue;
            }
            match (label, children.is_empty()) {
                (Some(label), true) => f.write_str(&quote(label))?,
                (Some(label), false) => {
                    write!(f, "{}(", quote(label)).map(|()| pending.push(Err(")")))?
                }
                (None, is_empty) => f.write_str(if is_empty { "()" } else { "" })?,
            }
            for (position, &child) in children.iter().enumerate().rev() {
                pending.push(Ok((child, false)));
                pending.extend((position > 0).then_some(Err(if label.is_some() {
                    ", "
                } else {
                    " | "
                })));
            }
        }
        writeln!(f)?;
    }
    Ok(())
}
