//! A grammar with those that it names by `import` and `tokenVocab`.

use tree_core::{Context, Error, HashSet, InputError, Source, Span};

use super::case::Case;
use super::model::{Definitions, File, is_token_name};
use super::syntax::{self, is_name_character};

/// Gives the file with a name such as `Lexer.g4`.
pub(crate) type Imports<'a> = &'a dyn Fn(&str) -> Result<Source, Error>;

/// A grammar that another names.
struct Reference {
    name: String,
    /// The position of the file that names it, and the place there.
    file: usize,
    span: Span,
    /// An import has this option `caseInsensitive` in place of its own. A vocabulary is a lexer that is
    /// built apart, and keeps its own.
    case: Option<Case>,
}

/// Reads all files, depth first. Of two rules with one name, the one that is met first holds.
pub(super) fn read(
    source: &Source,
    imports: Imports<'_>,
    context: &Context,
) -> Result<Definitions, Error> {
    let mut all = Definitions::default();
    let mut pending = add(source.clone(), None, &mut all, context)?;
    let mut seen = HashSet::default();
    while let Some(Reference { name, file, span, case }) = pending.pop() {
        if !seen.insert(name.clone()) {
            continue;
        }
        let error = |message| all.sources[file].error(span, message);
        // A path could lead out of the grammar's folder.
        if !name.chars().all(is_name_character) {
            return Err(error(format!("`{name}` is not the name of a grammar")).into());
        }
        let source = imports(&format!("{name}.g4")).map_err(|cause| match cause {
            Error::Limit(_) => cause,
            _ if cause.location().is_some() => cause,
            _ => error(format!("the grammar `{name}` is needed: {}", cause.message())).into(),
        })?;
        pending.extend(add(source, case, &mut all, context)?);
    }
    Ok(all)
}

/// Adds the rules of one file, and gives the grammars that it names, the first last.
fn add(
    source: Source,
    inherited_case: Option<Case>,
    all: &mut Definitions,
    context: &Context,
) -> Result<Vec<Reference>, Error> {
    let file = all.sources.len();
    let File { rules, imports, vocabulary, case, actions } =
        syntax::parse(&source, file, inherited_case, context)?;
    all.warnings.extend(warning_of_actions(&source, &actions));
    for rule in rules {
        let own_kind = if is_token_name(&rule.name) { &mut all.lexer } else { &mut all.parser };
        if own_kind.get(&rule.name).is_some_and(|earlier| earlier.file == file) {
            let message = format!("`{}` has a rule already", rule.name);
            return Err(source.error(rule.span, message).into());
        }
        own_kind.entry(rule.name.clone()).or_insert(rule);
    }
    all.sources.push(source);
    let mut references = Vec::new();
    if let Some((name, span)) = vocabulary {
        references.push(Reference { name, file, span, case: None });
    }
    for (name, span) in imports.into_iter().rev() {
        references.push(Reference { name, file, span, case: Some(case) });
    }
    Ok(references)
}

fn warning_of_actions(source: &Source, actions: &[Span]) -> Option<InputError> {
    let message = match actions.len() {
        1 => "this action or predicate is skipped".to_owned(),
        count => format!("{count} actions and predicates are skipped, of which this is the first"),
    };
    let warning = source.error(*actions.first()?, message);
    Some(warning.with_help("the generated parser may refuse some members"))
}
