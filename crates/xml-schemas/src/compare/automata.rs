//! The verdicts on two ranked automata, by antichains.

use edtd::RankedAutomaton;
use tree_core::xml::ElementWriter;
use tree_core::{Alphabet, Context, Forest, Limit, LimitError};

use super::change::Change;
use super::options::Documents;
use super::rule::ChangeRule;
use super::witness::Witness;

/// A longer term stays out of the message.
const LONGEST_TERM: usize = 2000;

/// How often a label's name is written for one node: once in the term, and in two tags.
const COPIES_OF_NAME: u64 = 3;

/// One change for each direction in which a tree is lost.
pub(super) fn changes(
    automata: [&RankedAutomaton; 2],
    context: &Context,
) -> Result<Vec<Change>, LimitError> {
    let mut changes = Vec::new();
    for documents in Documents::BOTH {
        let [own, other] = documents.own_first(automata);
        match lost_tree(own, other, context) {
            Ok(None) => {}
            Ok(Some(tree)) => {
                let alphabet = own.alphabet();
                // As everywhere, a witness counts only once plain runs of both sides have confirmed it.
                let is_confirmed =
                    own.accepts(&tree, alphabet)? && !other.accepts(&tree, alphabet)?;
                changes.push(change(documents, &tree, alphabet, is_confirmed));
            }
            Err(limit) if matches!(limit.limit(), Limit::Size | Limit::Memory) => {
                // If it was the search that passed the limit, and not the tree, then this fails too.
                if !own.is_included_in(other, context)? {
                    changes.push(change_without_witness(documents, &limit));
                }
            }
            Err(limit) => return Err(limit),
        }
    }
    Ok(changes)
}

/// A smallest tree that only `own` has. It is an error if there is no room for its text.
fn lost_tree(
    own: &RankedAutomaton,
    other: &RankedAutomaton,
    context: &Context,
) -> Result<Option<Forest>, LimitError> {
    let Some(tree) = own.tree_outside(other, context)? else { return Ok(None) };
    let names = tree.labels().iter().map(|&label| own.alphabet().name(label));
    let name_bytes: u64 = names.map(|name| name.len() as u64).sum();
    context.check(Limit::Memory, name_bytes.saturating_mul(COPIES_OF_NAME), "the witness")?;
    Ok(Some(tree))
}

fn change_without_witness(documents: Documents, limit: &LimitError) -> Change {
    let [own, other] = documents.own_first(["old", "new"]);
    Change {
        documents,
        rule: ChangeRule::ContentChanged,
        path: "/*".to_owned(),
        symptoms: Vec::new(),
        other_paths: Vec::new(),
        message: format!(
            "the smallest {own} tree that the {other} automaton lacks is too large to write: {limit}"
        ),
        summary: None,
        locations: [None, None],
        witness: None,
        is_witness_too_large: true,
    }
}

fn change(documents: Documents, tree: &Forest, alphabet: &Alphabet, is_confirmed: bool) -> Change {
    let [own, other] = documents.own_first(["old", "new"]);
    let size = tree.len();
    let term = tree.display(alphabet).to_string();
    let mut message =
        format!("the smallest {own} tree that the {other} automaton lacks has size {size}");
    if term.len() <= LONGEST_TERM {
        message += &format!(": {term}");
    }
    let mut witness = None;
    if is_confirmed {
        witness = Some(Witness {
            text: as_xml(tree, alphabet).unwrap_or(term),
            objection: format!("no run of the {other} automaton ends in a final state"),
            is_about_identity: false,
            tree: None,
            rank: (false, size),
        });
    }
    Change {
        documents,
        rule: ChangeRule::ContentChanged,
        path: format!("/{}", alphabet.name(tree.labels()[0])),
        symptoms: Vec::new(),
        other_paths: Vec::new(),
        message,
        summary: None,
        locations: [None, None],
        witness,
        is_witness_too_large: false,
    }
}

/// `None` if a label is no XML name.
fn as_xml(tree: &Forest, alphabet: &Alphabet) -> Option<String> {
    let mut writer = ElementWriter::new(alphabet);
    let mut text = String::new();
    for event in tree.events() {
        writer.write(event, &mut text).ok()?;
    }
    Some(text)
}
