//! A grammar as a sequence of symbols, and back.
//!
//! The sequence is the right-hand side of the start, as the [`Layout`] has it. A rule is defined in
//! the place where it is first used, so the labels around that use help to predict it.

use tree_core::{Context, Error, InputError, Limit};

use super::arithmetic::Coder;
use super::container::{self, damaged};
use super::history::{Bracket, RuleId, Symbol};
use super::model::Model;
use crate::formats::layout::{Layout, Token, Tokens};
use crate::{Builder, Fslp, Var};

/// The most that one symbol adds to the decoder's tables. A few bytes can hold very many symbols.
const SYMBOL_BYTES: u64 = 100;

/// ```
/// use fslp::Fslp;
/// use fslp::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let grammar = Fslp::parse(&Source::new("in", "start S \n S = f(a, b)"), &context)?;
/// let bytes = grammar.to_bytes();
/// assert_eq!(Fslp::from_bytes(&bytes, &context)?, grammar);
/// assert!(Fslp::from_bytes(&bytes[..bytes.len() - 1], &context).is_err());
/// # Ok::<(), fslp::tree_core::Error>(())
/// ```
impl Fslp {
    /// The binary form, with the names of the labels. A symbol takes time logarithmic in the grammar.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut model = Model::new(Coder::encoder());
        write_symbols(self, |symbol| model.encode(symbol, &self.alphabet));
        container::wrap(&model.into_coder().finish())
    }

    /// Reads what [`Fslp::to_bytes`] wrote, in the same time: the same rules, up to how rows are
    /// grouped. The labels keep their names, but may get other numbers.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the bytes are no `.fslpb` file, are cut short or damaged, or have a later
    /// version. [`Error::Limit`] if the rules or their sizes would pass [`Limit::Memory`].
    pub fn from_bytes(bytes: &[u8], context: &Context) -> Result<Self, Error> {
        let mut model = Model::new(Coder::decoder(container::unwrap(bytes)?));
        let mut reader = Reader::new();
        let mut symbols = 0;
        let start = loop {
            symbols += 1;
            let needed = symbols * SYMBOL_BYTES + model.name_bytes();
            context.check(Limit::Memory, needed, "this grammar")?;
            let symbol = model.decode().ok_or_else(damaged)?;
            if let Some(start) = reader.read(symbol)? {
                break start;
            }
        };
        let mut builder = reader.builder;
        builder.alphabet = model.into_alphabet();
        let grammar = builder.finish(start).map_err(|_| damaged())?;
        grammar.check_measurable(context)?;
        Ok(grammar)
    }
}

/// A right-hand side that is being written.
struct Definition<'a> {
    tokens: Tokens<'a>,
    /// The use that waits for it. The start has none.
    first_use: Option<Token>,
}

fn write_symbols(grammar: &Fslp, mut write: impl FnMut(Symbol)) {
    let layout = Layout::new(grammar);
    let mut ids: Vec<Option<RuleId>> = vec![None; grammar.rules.len()];
    let mut defined = 0;
    let mut open = vec![Definition { tokens: layout.tokens(grammar.start), first_use: None }];
    while let Some(definition) = open.last_mut() {
        let token = match definition.tokens.next() {
            Some(token) => token,
            None => {
                write(Symbol::Token(Token::Close));
                let Some(first_use @ (Token::Use(var) | Token::Apply(var))) = definition.first_use
                else {
                    return;
                };
                open.pop();
                ids[var.index()] = Some(RuleId::new(defined));
                defined += 1;
                first_use
            }
        };
        let id_of = |var: Var| ids[var.index()].expect("the rule has been defined");
        let symbol = match token {
            Token::Use(var) | Token::Apply(var) if ids[var.index()].is_none() => {
                open.push(Definition { tokens: layout.tokens(var), first_use: Some(token) });
                Symbol::Define
            }
            Token::Use(var) => Symbol::Token(Token::Use(id_of(var))),
            Token::Apply(var) => Symbol::Token(Token::Apply(id_of(var))),
            Token::Open(label) => Symbol::Token(Token::Open(label)),
            Token::Hole => Symbol::Token(Token::Hole),
            Token::Close => Symbol::Token(Token::Close),
        };
        write(symbol);
    }
}

/// Builds the rules that a sequence of symbols spells.
struct Reader {
    builder: Builder,
    /// The variable of each [`RuleId`].
    rules: Vec<Var>,
    /// The finished items of all open rows.
    items: Vec<Var>,
    /// The open rows, each with the position of its first item.
    open: Vec<(Bracket, usize)>,
}

impl Reader {
    fn new() -> Self {
        let open = vec![(Bracket::Start, 0)];
        Self { builder: Builder::new(), rules: Vec::new(), items: Vec::new(), open }
    }

    /// Takes the next symbol. After the last one it returns the start.
    fn read(&mut self, symbol: Symbol) -> Result<Option<Var>, InputError> {
        match symbol {
            Symbol::Define => self.open_row(Bracket::Definition),
            Symbol::Token(Token::Open(label)) => self.open_row(Bracket::Node(label)),
            Symbol::Token(Token::Apply(rule)) => self.open_row(Bracket::Filler(rule)),
            Symbol::Token(Token::Hole) => self.items.push(Var::HOLE),
            Symbol::Token(Token::Use(rule)) => self.items.push(self.rules[rule.index()]),
            Symbol::Token(Token::Close) => return self.close_row(),
        }
        Ok(None)
    }

    fn open_row(&mut self, bracket: Bracket) {
        self.open.push((bracket, self.items.len()));
    }

    fn close_row(&mut self) -> Result<Option<Var>, InputError> {
        let (bracket, first_item) = self.open.pop().ok_or_else(damaged)?;
        let row = self.builder.concat(&self.items[first_item..]).map_err(|_| damaged())?;
        self.items.truncate(first_item);
        match bracket {
            Bracket::Start => return Ok(Some(row)),
            Bracket::Definition => self.rules.push(row),
            Bracket::Node(label) => self.items.push(self.builder.root(label, row)),
            Bracket::Filler(rule) => {
                let context = self.rules[rule.index()];
                let filled = self.builder.fill(context, row).map_err(|_| damaged())?;
                self.items.push(filled);
            }
        }
        Ok(None)
    }
}
