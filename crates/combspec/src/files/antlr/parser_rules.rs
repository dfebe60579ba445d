//! The parser rules as a grammar whose terminals are the names of tokens.

use std::collections::BTreeSet;

use tree_core::{Context, Error, HashMap, IndexMap, InputError, Source, Span};

use super::files::{self, Imports};
use super::lexicon::Lexicon;
use super::model::{Alternative, DEFAULT_MODE, Definition, Definitions, is_token_name};
use crate::files::chars::CharSet;
use crate::files::rules::{Expr, Kind, Rule, Rules};

/// A warning names up to this many tokens.
const MAX_NAMED: usize = 5;

/// The rules and the lexer of the grammar in `source`. Its warnings are added to `warnings`.
pub(crate) fn parse(
    source: &Source,
    imports: Imports<'_>,
    warnings: &mut Vec<InputError>,
    context: &Context,
) -> Result<(Rules, Lexicon), Error> {
    let mut definitions = files::read(source, imports, context)?;
    if definitions.parser.is_empty() {
        let error = source.error(0..0, "this grammar has no parser rule");
        return Err(error.with_help("name the parser grammar that uses this lexer").into());
    }
    let literals = name_literals(&mut definitions);
    let lexicon = Lexicon::new(&mut definitions, literals.by_text, context)?;

    let parser = std::mem::take(&mut definitions.parser);
    let mut resolver = Resolver {
        definitions: &definitions,
        lexicon: &lexicon,
        literals: &literals.by_spelling,
        needing_eof: lexicon.tokens_only_at_end(),
        file: 0,
        undefined: IndexMap::default(),
        never_made: IndexMap::default(),
        only_at_end: IndexMap::default(),
    };
    let mut rules = Rules::new(source);
    for (name, definition) in parser {
        resolver.file = definition.file;
        let mut rule = Rule::new(&name, definition.file, definition.span);
        for Alternative { mut body, .. } in definition.alternatives {
            resolver.resolve(&mut body)?;
            rule.bodies.push(body);
        }
        rules.rules.insert(name, rule);
    }
    warnings.extend_from_slice(&definitions.warnings);
    warnings.extend(resolver.warnings());
    rules.sources = definitions.sources;
    Ok((rules, lexicon))
}

/// The names of the tokens of literals.
#[derive(Default)]
struct Literals {
    /// ANTLR tells literals apart as they are written, so `'a'` and `'\u0061'` are two tokens.
    by_spelling: HashMap<String, String>,
    /// The first of the tokens that have one text.
    by_text: HashMap<String, String>,
}

impl Literals {
    fn add(&mut self, spelling: &str, text: &str, token: &str) {
        self.by_spelling.entry(spelling.to_owned()).or_insert_with(|| token.to_owned());
        self.by_text.entry(text.to_owned()).or_insert_with(|| token.to_owned());
    }
}

/// How `expr` is written in `source`.
fn spelling<'s>(expr: &Expr, source: &'s Source) -> &'s str {
    &source.text()[expr.span.start..expr.span.end]
}

/// The token of each literal. One that no lexer rule names gets a rule, ahead of all others, as in ANTLR.
fn name_literals(definitions: &mut Definitions) -> Literals {
    let mut literals = Literals::default();
    for rule in definitions.lexer.values().filter(|rule| rule.names_literal) {
        let body = &rule.alternatives[0].body;
        if let Kind::Terminal(text) = &body.kind {
            literals.add(spelling(body, &definitions.sources[rule.file]), text, &rule.name);
        }
    }
    let mut implicit = IndexMap::default();
    for rule in definitions.parser.values() {
        for expr in rule.alternatives.iter().flat_map(|alternative| alternative.body.descendants())
        {
            let Kind::Terminal(text) = &expr.kind else { continue };
            let name = spelling(expr, &definitions.sources[rule.file]);
            if literals.by_spelling.contains_key(name) {
                continue;
            }
            literals.add(name, text, name);
            let definition = Definition {
                name: name.to_owned(),
                span: expr.span,
                file: rule.file,
                alternatives: vec![Alternative { body: expr.clone(), commands: Vec::new() }],
                is_fragment: false,
                names_literal: true,
                mode: DEFAULT_MODE.to_owned(),
                case: rule.case,
            };
            implicit.insert(name.to_owned(), definition);
        }
    }
    implicit.append(&mut definitions.lexer);
    definitions.lexer = implicit;
    literals
}

/// Where a token is first used: the position of the file, and the place in it.
type FirstUses = IndexMap<String, (usize, Span)>;

/// Replaces literals, `.` and `~` by the names of tokens.
struct Resolver<'a> {
    definitions: &'a Definitions,
    lexicon: &'a Lexicon,
    /// The token of each literal, by its spelling.
    literals: &'a HashMap<String, String>,
    /// The tokens that only a lexer rule with `EOF` gives.
    needing_eof: BTreeSet<&'a str>,
    /// The file of the rule at hand.
    file: usize,
    /// The tokens without a lexer rule.
    undefined: FirstUses,
    /// The tokens whose rules are skipped, are fragments, or always lose to others.
    never_made: FirstUses,
    /// The tokens among `needing_eof` that the parser rules use.
    only_at_end: FirstUses,
}

impl Resolver<'_> {
    fn resolve(&mut self, expr: &mut Expr) -> Result<(), InputError> {
        let span = expr.span;
        if let Some(name) = self.token_name(expr) {
            expr.kind = self.token(name, span);
            return Ok(());
        }
        match &expr.kind {
            Kind::Chars(set) if *set == CharSet::all() => *expr = self.any_token_but(&[], span),
            Kind::Chars(_) => return Err(self.error(span, "only a lexer rule can have a range")),
            Kind::Difference(operands) => {
                let mut excluded = Vec::new();
                for part in operands[1].descendants() {
                    match self.token_name(part) {
                        Some(name) => excluded.push(name),
                        None if matches!(part.kind, Kind::Choice(_) | Kind::End) => {}
                        None => return Err(self.error(part.span, "`~` takes only tokens here")),
                    }
                }
                *expr = self.any_token_but(&excluded, span);
            }
            _ => {
                for part in expr.parts_mut() {
                    self.resolve(part)?;
                }
            }
        }
        Ok(())
    }

    /// The token that `expr` is, by its name or as a literal.
    fn token_name(&self, expr: &Expr) -> Option<String> {
        match &expr.kind {
            Kind::Terminal(_) => {
                self.literals.get(spelling(expr, &self.definitions.sources[self.file])).cloned()
            }
            Kind::Name(name) if is_token_name(name) => Some(name.clone()),
            _ => None,
        }
    }

    fn token(&mut self, name: String, span: Span) -> Kind {
        if self.lexicon.tokens.contains_key(&name) {
            return Kind::Terminal(name);
        }
        if self.needing_eof.contains(&*name) {
            self.only_at_end.entry(name).or_insert((self.file, span));
            return Kind::Choice(Vec::new());
        }
        if self.definitions.lexer.contains_key(&name) {
            self.never_made.entry(name).or_insert((self.file, span));
            return Kind::Choice(Vec::new());
        }
        self.undefined.entry(name.clone()).or_insert((self.file, span));
        Kind::Terminal(name)
    }

    fn any_token_but(&mut self, excluded: &[String], span: Span) -> Expr {
        for &name in &self.needing_eof {
            if !excluded.iter().any(|other| other == name) {
                self.only_at_end.entry(name.to_owned()).or_insert((self.file, span));
            }
        }
        let names = self.lexicon.tokens.keys().filter(|name| !excluded.contains(name));
        Expr::choice(
            names.map(|name| Expr::new(Kind::Terminal(name.clone()), span)).collect(),
            span,
        )
    }

    fn error(&self, span: Span, message: &str) -> InputError {
        self.definitions.sources[self.file].error(span, message)
    }

    fn warnings(&self) -> Vec<InputError> {
        let mut warnings = Vec::new();
        for (tokens, problem) in [
            (&self.undefined, "tokens without a lexer rule are written as their names"),
            (&self.never_made, "tokens that the lexer never passes on are in no member"),
            (
                &self.only_at_end,
                "tokens that need `EOF` are not supported, and the members with them are left out",
            ),
        ] {
            let Some((_, &(file, span))) = tokens.first() else { continue };
            let names: Vec<&str> = tokens.keys().take(MAX_NAMED).map(String::as_str).collect();
            let mut message = format!("{problem}: {}", names.join(", "));
            if tokens.len() > MAX_NAMED {
                message += &format!(" and {} more", tokens.len() - MAX_NAMED);
            }
            warnings.push(self.definitions.sources[file].error(span, message));
        }
        warnings
    }
}
