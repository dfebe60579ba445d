//! Reading `.edtd` files.
//!
//! A type may be used before it is defined. So all lines are read first, with a number for each name
//! that they use, and then those names are resolved to types.

use tree_core::automata::{Nfa, Regex, StateId};
use tree_core::lexer::{Lexer, Token, quote};
use tree_core::{
    Context, Error, HashSet, IndexMap, IndexSet, InputError, LimitError, Source, Span,
};

use crate::{Content, Edtd, EdtdBuilder, TypeId};

tree_core::id_type! {
    /// A name that a start line or a content model uses.
    struct NameId;
}

/// The names that are used, by [`NameId`], each with its first place.
type UsedNames = IndexMap<String, Span>;

/// A content model as it is written.
enum Body {
    Regex(Regex<NameId>),
    Automaton { finals: Vec<bool>, edges: Vec<(StateId, NameId, StateId)> },
}

impl Body {
    /// `types` has the type of each [`NameId`].
    fn to_content(&self, types: &[TypeId], context: &Context) -> Result<Content, LimitError> {
        match self {
            Self::Regex(regex) => {
                Ok(regex.substitute(|name| Regex::symbol(types[name.index()])).into())
            }
            Self::Automaton { finals, edges } => {
                let edges = edges.iter().map(|&(from, name, to)| (from, types[name.index()], to));
                let nfa = Nfa::new(finals.clone(), edges).expect("every state was numbered");
                Ok(nfa.to_dfa(context)?.into())
            }
        }
    }
}

/// A line `name : label -> body`.
struct Definition {
    name: String,
    span: Span,
    is_quoted: bool,
    label: Option<String>,
    body: Body,
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    used: UsedNames,
    /// `None` before the first start line.
    starts: Option<Vec<NameId>>,
    definitions: Vec<Definition>,
}

impl Edtd {
    /// Reads a `.edtd` file: `start TYPE, …`, then one `TYPE : LABEL -> CONTENT` a line. CONTENT is
    /// an [expression](Regex::parse), or an automaton such as `[start 0; final 0; 0 a -> 1; 1 b -> 0]`.
    /// Linear time, but for making automata deterministic. [`Display`](std::fmt::Display) writes the file.
    ///
    /// ```
    /// use edtd::tree_core::{Context, Source};
    ///
    /// let source = Source::new("in.edtd", "start list \n list:ul->li+ \n li->list?");
    /// let schema = edtd::Edtd::parse(&source, &Context::default())?;
    /// assert_eq!(schema.to_string(), "start list\nlist : ul -> li+\nli -> list?\n");
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the syntax is wrong, there is no start line, or a type is undefined or defined twice. If an
    /// expression passes the limit on nesting, or an automaton that on states.
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let lexer = Lexer::by_lines(source)?;
        let mut reader =
            Reader { lexer, used: UsedNames::default(), starts: None, definitions: Vec::new() };
        while reader.lexer.next_line()? {
            reader.read_line(context)?;
        }
        let Reader { used, starts, mut definitions, .. } = reader;
        let Some(starts) = starts else {
            let error = source.error(0..0, "there is no `start` line");
            return Err(error.with_help("name the root types: `start TYPE, …`").into());
        };
        split_unspaced_labels(&mut definitions, &used);
        let types = resolve(source, &definitions, &used)?;

        let mut builder = EdtdBuilder::new();
        for Definition { name, span, label, body, .. } in &definitions {
            let ty = builder.add_type(name, label.as_ref().unwrap_or(name));
            let content = body.to_content(&types, context);
            let content = content.map_err(|error| error.at(source.locate(*span)))?;
            builder.define(ty, content);
        }
        for name in starts {
            builder.add_start(types[name.index()]);
        }
        Ok(builder.build())
    }
}

/// The type of each used name. Types are numbered in the order of their definitions.
fn resolve(
    source: &Source,
    definitions: &[Definition],
    used: &UsedNames,
) -> Result<Vec<TypeId>, InputError> {
    let mut defined = IndexSet::default();
    for Definition { name, span, .. } in definitions {
        if !defined.insert(name) {
            let error = source.error(*span, format!("the type `{name}` is defined twice"));
            return Err(error.with_help("join the content models with `|`"));
        }
    }
    let mut types = Vec::new();
    for (name, &span) in used {
        let Some(index) = defined.get_index_of(&name) else {
            let error = source.error(span, format!("the type `{name}` is not defined"));
            return Err(error.with_help(format!("a leaf is `{} -> ()`", quote(name))));
        };
        types.push(TypeId::new(index));
    }
    Ok(types)
}

/// `even:a` is one name to the lexer. It is a type and a label if nothing uses the whole name,
/// and something uses the part before a colon, which no other line defines.
fn split_unspaced_labels(definitions: &mut [Definition], used: &UsedNames) {
    let defined: HashSet<String> = definitions.iter().map(|line| line.name.clone()).collect();
    let is_missing = |name: &str| used.contains_key(name) && !defined.contains(name);
    for line in definitions {
        if line.is_quoted || line.label.is_some() || used.contains_key(&line.name) {
            continue;
        }
        let mut colons = line.name.rmatch_indices(':').map(|(at, _)| at);
        if let Some(colon) = colons.find(|&at| is_missing(&line.name[..at])) {
            line.label = Some(line.name[colon + 1..].to_owned());
            line.name.truncate(colon);
        }
    }
}

fn use_name(used: &mut UsedNames, name: &str, span: Span) -> NameId {
    match used.get_index_of(name) {
        Some(index) => NameId::new(index),
        None => NameId::new(used.insert_full(name.to_owned(), span).0),
    }
}

impl Reader<'_> {
    fn read_line(&mut self, context: &Context) -> Result<(), Error> {
        let is_keyword = self.lexer.at("start");
        let is_quoted = matches!(self.lexer.peek(), Token::Quoted(_));
        let (name, span) = self.lexer.name("a type or `start`")?;
        // A type may be called `start` too.
        if is_keyword && !self.lexer.at(":") && !self.lexer.at("->") {
            self.read_starts()?;
        } else {
            let mut label = None;
            if self.lexer.eat(":")? {
                label = Some(self.lexer.name("a label")?.0.into_owned());
            }
            self.lexer.expect("->")?;
            let body = self.body(context)?;
            self.definitions.push(Definition {
                name: name.into_owned(),
                span,
                is_quoted,
                label,
                body,
            });
        }
        Ok(self.lexer.end_line()?)
    }

    /// Reads the list after `start`, which may be empty.
    fn read_starts(&mut self) -> Result<(), InputError> {
        let mut starts = self.starts.take().unwrap_or_default();
        let mut has_more = self.lexer.end_line().is_err();
        while has_more {
            starts.push(self.type_name()?);
            has_more = self.lexer.eat(",")?;
        }
        self.starts = Some(starts);
        Ok(())
    }

    fn type_name(&mut self) -> Result<NameId, InputError> {
        let (name, span) = self.lexer.name("a type")?;
        Ok(use_name(&mut self.used, &name, span))
    }

    fn body(&mut self, context: &Context) -> Result<Body, Error> {
        if self.lexer.eat("[")? {
            return Ok(self.automaton()?);
        }
        let symbol = |name: &str, span| Ok(use_name(&mut self.used, name, span));
        Ok(Body::Regex(Regex::parse(&mut self.lexer, context, symbol)?))
    }

    /// Reads an automaton after its `[`.
    fn automaton(&mut self) -> Result<Body, InputError> {
        let mut states = IndexSet::default();
        // The start is named first, so it gets the number 0 that an `Nfa` starts in.
        self.lexer.expect("start")?;
        self.state(&mut states)?;
        let mut finals = HashSet::default();
        let mut edges = Vec::new();
        while self.lexer.eat(";")? && !self.lexer.at("]") {
            if self.lexer.eat("final")? {
                finals.insert(self.state(&mut states)?);
                while self.lexer.eat(",")? {
                    finals.insert(self.state(&mut states)?);
                }
            } else {
                let from = self.state(&mut states)?;
                let name = self.type_name()?;
                self.lexer.expect("->")?;
                edges.push((from, name, self.state(&mut states)?));
            }
        }
        if !self.lexer.eat("]")? {
            return Err(self.lexer.expected("`;` or `]`"));
        }
        let finals = (0..states.len()).map(|state| finals.contains(&StateId::new(state))).collect();
        Ok(Body::Automaton { finals, edges })
    }

    /// Reads a state, which is a name or a number, and adds it to `states`.
    fn state(&mut self, states: &mut IndexSet<String>) -> Result<StateId, InputError> {
        let name = match self.lexer.peek() {
            Token::Number(_) => self.lexer.number::<u64>("a state")?.to_string(),
            _ => self.lexer.name("a state")?.0.into_owned(),
        };
        Ok(StateId::new(states.insert_full(name).0))
    }
}
