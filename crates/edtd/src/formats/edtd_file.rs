//! Reading and writing `.edtd` files.

use std::fmt;

use tree_core::automata::{Dfa, Nfa, Regex, StateId};
use tree_core::lexer::{Lexer, Token, quote};
use tree_core::{Context, Error, HashSet, IndexMap, IndexSet, InputError, Source, Span};

use crate::{Content, Edtd, EdtdBuilder, TypeId};

/// A content model over indices into [`Reader::mentioned`].
enum Body {
    Regex(Regex<usize>),
    Automaton(Vec<bool>, Vec<(StateId, usize, StateId)>),
}

struct Rule {
    name: String,
    span: Span,
    label: Option<String>,
    quoted: bool,
    body: Body,
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    /// The type names in starts and content models, each with its first place.
    mentioned: IndexMap<String, Span>,
}

fn mention(mentioned: &mut IndexMap<String, Span>, name: &str, span: Span) -> usize {
    mentioned.get_index_of(name).unwrap_or_else(|| mentioned.insert_full(name.to_owned(), span).0)
}

impl Edtd {
    /// Reads a `.edtd` file: `start TYPE, …`, then one `TYPE : LABEL -> CONTENT` a line. CONTENT is
    /// an [expression](Regex::parse), or an automaton such as `[start 0; final 0; 0 a -> 1; 1 b -> 0]`.
    /// Linear time, but for making automata deterministic. [`Display`](fmt::Display) writes the file.
    ///
    /// ```
    /// use tree_core::{Context, Source};
    ///
    /// let source = Source::new("in.edtd", "start list \n list:ul->li+ \n li->list?");
    /// let schema = edtd::Edtd::parse(&source, &Context::default())?;
    /// assert_eq!(schema.to_string(), "start list\nlist : ul -> li+\nli -> list?\n");
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut reader = Reader { lexer: Lexer::by_lines(source)?, mentioned: IndexMap::default() };
        let (mut starts, mut rules) = (None::<Vec<usize>>, Vec::new());
        while reader.lexer.next_line()? {
            let (is_keyword, quoted) =
                (reader.lexer.at("start"), matches!(reader.lexer.peek(), Token::Quoted(_)));
            let (name, span) = reader.lexer.name("a type or `start`")?;
            if is_keyword && !reader.lexer.at(":") && !reader.lexer.at("->") {
                reader.starts(starts.get_or_insert_default())?;
            } else {
                let (label, body) = reader.definition(context)?;
                rules.push(Rule { name: name.into_owned(), span, label, quoted, body });
            }
            reader.lexer.end_line()?;
        }
        let no_start = || source.error(0..0, "there is no `start` line");
        let starts =
            starts.ok_or_else(|| no_start().with_help("name the root types: `start TYPE, …`"))?;
        split_unspaced_labels(&mut rules, &reader.mentioned);

        let mut builder = EdtdBuilder::new();
        let mut defined = IndexSet::default();
        for Rule { name, span, label, .. } in &rules {
            if !defined.insert(&**name) {
                let error = source.error(*span, format!("the type `{name}` is defined twice"));
                return Err(error.with_help("join the content models with `|`").into());
            }
            builder.add_type(name, label.as_ref().unwrap_or(name));
        }
        let resolve = |(name, &span): (&String, _)| match defined.get_index_of(&**name) {
            Some(index) => Ok(TypeId::new(index)),
            None => Err(source
                .error(span, format!("the type `{name}` is not defined"))
                .with_help(format!("a leaf is `{} -> ()`", quote(name)))),
        };
        let types: Vec<_> = reader.mentioned.iter().map(resolve).collect::<Result<_, _>>()?;
        for (index, rule) in rules.iter().enumerate() {
            let content: Content = match &rule.body {
                Body::Regex(regex) => regex.substitute(|name| Regex::symbol(types[name])).into(),
                Body::Automaton(finals, edges) => {
                    let edges = edges.iter().map(|&(from, name, to)| (from, types[name], to));
                    let nfa = Nfa::new(finals.clone(), edges).expect("every state was numbered");
                    nfa.to_dfa(context).map_err(|error| error.at(source.locate(rule.span)))?.into()
                }
            };
            builder.define(TypeId::new(index), content);
        }
        starts.into_iter().for_each(|name| builder.add_start(types[name]));
        Ok(builder.build())
    }
}

/// `even:a` is one name to the lexer. It is a type and a label if nothing mentions the whole name,
/// and something mentions the part before a colon, which no other rule defines.
fn split_unspaced_labels(rules: &mut [Rule], mentioned: &IndexMap<String, Span>) {
    let defined: HashSet<String> = rules.iter().map(|rule| rule.name.clone()).collect();
    for rule in rules {
        if rule.quoted || rule.label.is_some() || mentioned.contains_key(&rule.name) {
            continue;
        }
        let is_wanted = |name: &str| mentioned.contains_key(name) && !defined.contains(name);
        let mut colons = rule.name.rmatch_indices(':').map(|(at, _)| at);
        if let Some(at) = colons.find(|&at| is_wanted(&rule.name[..at])) {
            rule.label = Some(rule.name.split_off(at + 1));
            rule.name.pop();
        }
    }
}

impl Reader<'_> {
    fn type_name(&mut self) -> Result<usize, InputError> {
        let (name, span) = self.lexer.name("a type")?;
        Ok(mention(&mut self.mentioned, &name, span))
    }

    fn starts(&mut self, starts: &mut Vec<usize>) -> Result<(), InputError> {
        let mut more = self.lexer.end_line().is_err();
        while more {
            starts.push(self.type_name()?);
            more = self.lexer.eat(",")?;
        }
        Ok(())
    }

    fn definition(&mut self, context: &Context) -> Result<(Option<String>, Body), Error> {
        let has_label = self.lexer.eat(":")?;
        let label = if has_label { Some(self.lexer.name("a label")?.0.into_owned()) } else { None };
        self.lexer.expect("->")?;
        if self.lexer.eat("[")? {
            return Ok((label, self.automaton()?));
        }
        let symbol = |name: &str, span| Ok(mention(&mut self.mentioned, name, span));
        Ok((label, Body::Regex(Regex::parse(&mut self.lexer, context, symbol)?)))
    }

    fn automaton(&mut self) -> Result<Body, InputError> {
        let mut states = IndexSet::default();
        let mut state = |lexer: &mut Lexer<'_>| -> Result<_, InputError> {
            let name = match lexer.peek() {
                Token::Number(_) => lexer.number::<u64>("a state")?.to_string(),
                _ => lexer.name("a state")?.0.into_owned(),
            };
            Ok(StateId::new(states.insert_full(name).0))
        };
        self.lexer.expect("start")?;
        state(&mut self.lexer)?;
        let (mut finals, mut edges) = (HashSet::default(), Vec::new());
        while self.lexer.eat(";")? && !self.lexer.at("]") {
            if self.lexer.eat("final")? {
                finals.insert(state(&mut self.lexer)?);
                while self.lexer.eat(",")? {
                    finals.insert(state(&mut self.lexer)?);
                }
            } else {
                let (from, name) = (state(&mut self.lexer)?, self.type_name()?);
                self.lexer.expect("->")?;
                edges.push((from, name, state(&mut self.lexer)?));
            }
        }
        if !self.lexer.eat("]")? {
            return Err(self.lexer.expected("`;` or `]`"));
        }
        let finals = (0..states.len()).map(|state| finals.contains(&StateId::new(state)));
        Ok(Body::Automaton(finals.collect(), edges))
    }
}

impl Edtd {
    /// Shows the content model of `ty` as a `.edtd` file has it, in linear time.
    pub(crate) fn display_content(&self, ty: TypeId) -> impl fmt::Display {
        fmt::from_fn(move |f| match self.content(ty) {
            Content::Regex(regex) => write!(f, "{}", regex.display(|ty| self.type_name(ty))),
            Content::Dfa(dfa) => self.write_automaton(dfa, f),
        })
    }

    fn write_automaton(&self, dfa: &Dfa<TypeId>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[start 0")?;
        for (index, state) in dfa.states().filter(|&state| dfa.is_final(state)).enumerate() {
            write!(f, "{} {}", if index == 0 { "; final" } else { "," }, state.index())?;
        }
        for (from, ty, to) in dfa.edges() {
            write!(f, "; {} {} -> {}", from.index(), quote(self.type_name(ty)), to.index())?;
        }
        f.write_str("]")
    }
}

impl fmt::Display for Edtd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("start")?;
        for (index, &ty) in self.starts().iter().enumerate() {
            write!(f, "{} {}", if index == 0 { "" } else { "," }, quote(self.type_name(ty)))?;
        }
        writeln!(f)?;
        for ty in self.types() {
            let (name, label) = (self.type_name(ty), self.label_name(ty));
            f.write_str(&quote(name))?;
            if name != label {
                write!(f, " : {}", quote(label))?;
            }
            writeln!(f, " -> {}", self.display_content(ty))?;
        }
        Ok(())
    }
}
