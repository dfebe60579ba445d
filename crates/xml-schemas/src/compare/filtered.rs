//! A comparison of only the documents that an automaton accepts.
//!
//! The changes are found for all documents, so where there is none, the accepted ones are compatible too. A change is
//! incompatible only with a witness that is accepted. If its own is not, a few others are tried, and else the change
//! is undecided.

use edtd::{SampleOptions, TypeId, ValidationError, Validator};
use tree_core::automata::ForestDfa;
use tree_core::xml::ElementWriter;
use tree_core::{Context, Error, Forest};

use super::change::Change;
use super::options::{CompareOptions, Documents, Scope};
use super::side::Side;
use super::structures::Structures;
use super::witness::Witness;
use crate::filter::Filter;
use crate::names::{element_of, unprefixed};
use crate::schema::Schema;
use crate::validate::Violation;

/// How often a structure is given attributes and text, in search of a witness.
const WRITINGS: u64 = 32;

/// One version, with the automaton over its own labels.
struct FilteredSide<'a> {
    side: &'a Side,
    /// `None` for a bare structure, whose labels match as they are.
    filter: Option<Filter>,
    automaton: ForestDfa,
}

/// Both versions under the automaton.
pub(super) struct Filtered<'a> {
    /// By [`Documents`].
    sides: [FilteredSide<'a>; 2],
    unfiltered: &'a [Side; 2],
    original: &'a ForestDfa,
    options: &'a CompareOptions,
    /// Whether a document of one version has to be renamed for the other.
    is_renamed: bool,
    context: &'a Context,
}

impl<'a> Filtered<'a> {
    pub(super) fn new(
        unfiltered: &'a [Side; 2],
        original: &'a ForestDfa,
        options: &'a CompareOptions,
        context: &'a Context,
    ) -> Result<Self, Error> {
        let filtered = |side: &'a Side| -> Result<_, Error> {
            let filter = side.schema.as_ref().map(|schema| Filter::new(schema, original, context));
            let filter = filter.transpose()?;
            let automaton = filter.as_ref().map_or_else(|| original.clone(), Filter::automaton);
            Ok(FilteredSide { side, filter, automaton })
        };
        let is_renamed = options.ignore_namespaces || !options.namespaces.is_empty();
        let sides = [filtered(&unfiltered[0])?, filtered(&unfiltered[1])?];
        Ok(Self { sides, unfiltered, original, options, is_renamed, context })
    }

    /// Narrows `changes` to the accepted documents, and compares their structures.
    pub(super) fn narrow(
        &self,
        changes: &mut Vec<Change>,
        is_structure_exact: bool,
    ) -> Result<Structures, Error> {
        let mut options = self.options.clone();
        options.counting = options.counting.with_filter(self.compared_automaton());
        // The verdicts need the relation, and not the similarity.
        if options.scope == Scope::Verdicts {
            options.max_size = 0;
        }
        let structures = Structures::new(self.unfiltered, &options, self.context);
        if is_structure_exact {
            structures.drop_unshown(changes);
        }
        for (documents, outside) in Documents::BOTH.into_iter().zip(&structures.trees) {
            self.confirm(changes, documents, outside.as_ref(), is_structure_exact)?;
        }
        Ok(structures)
    }

    /// The automaton over the labels that are compared. Where the versions write one with different prefixes, the
    /// old one decides.
    fn compared_automaton(&self) -> ForestDfa {
        let mut pairs = Vec::new();
        for FilteredSide { side, filter, .. } in self.sides.iter().rev() {
            for ty in side.edtd.types() {
                let own = side.own_edtd.label_name(ty);
                let name = filter.as_ref().map_or(Some(own), |filter| filter.name_of(own));
                if let Some(name) = name {
                    pairs.push((side.edtd.label_name(ty), name));
                }
            }
        }
        self.original.renamed(pairs)
    }

    /// Leaves each change of these `documents` with a witness that is accepted, or with none. `outside` is an accepted
    /// structure that only their version has.
    fn confirm(
        &self,
        changes: &mut Vec<Change>,
        documents: Documents,
        outside: Option<&Forest<TypeId>>,
        is_structure_exact: bool,
    ) -> Result<(), Error> {
        let [own, other] = documents.own_first(self.sides.each_ref());
        if changes.iter().any(|change| change.documents == documents)
            && matches!(own.smallest_with(None, self.context), Ok(None))
        {
            changes.retain(|change| change.documents != documents);
        }
        let mut unconfirmed = Vec::new();
        for change in changes.iter_mut().filter(|change| change.documents == documents) {
            match change.witness.take() {
                Some(witness) if own.accepts(&witness, self.context)? => {
                    change.witness = Some(witness)
                }
                Some(witness) => {
                    change.witness = self.witness_of_value(change, &witness, own, other);
                    unconfirmed.push(change);
                }
                None => {}
            }
        }
        if let Some(tree) = outside {
            // The structure shows one of the changes that lie on its paths.
            let steps = own.steps(tree);
            let structural = unconfirmed.iter_mut().filter(|change| change.rule.is_structural());
            if let Some(change) = structural.max_by_key(|change| shared_depth(change, &steps)) {
                change.witness = self.witness_of_structure(tree, own, other, is_structure_exact);
            }
        }
        for change in unconfirmed.into_iter().filter(|change| change.witness.is_none()) {
            change.message += "; no document was found that shows it and satisfies the formula";
        }
        Ok(())
    }

    /// An accepted document with the element of `change`, to which `other` objects as it does to `unaccepted`.
    fn witness_of_value(
        &self,
        change: &Change,
        unaccepted: &Witness,
        own: &FilteredSide<'_>,
        other: &FilteredSide<'_>,
    ) -> Option<Witness> {
        if change.rule.is_structural() || self.is_renamed {
            return None;
        }
        let other = other.side.schema.as_ref()?;
        let kind = self.violations(other, &unaccepted.text).first()?.kind();
        let element = change.path.rsplit('/').find(|step| !step.starts_with('@'))?;
        let place = change.path.rsplit(['/', '@']).next()?;
        let tree = own.smallest_with(Some(element), self.context).ok()??;
        own.documents(&tree).find_map(|text| {
            let mut violations = self.violations(other, &text).into_iter();
            let same =
                violations.find(|found| found.kind() == kind && found.message().contains(place))?;
            Some(witness(text, same.message(), &tree))
        })
    }

    /// A document of `tree` that `other` rejects.
    fn witness_of_structure(
        &self,
        tree: &Forest<TypeId>,
        own: &FilteredSide<'_>,
        other: &FilteredSide<'_>,
        is_structure_exact: bool,
    ) -> Option<Witness> {
        if let (Some(_), Some(other)) = (&own.side.schema, &other.side.schema)
            && !self.is_renamed
        {
            return own.documents(tree).find_map(|text| {
                let objection = self.violations(other, &text).first()?.message();
                Some(witness(text, objection, tree))
            });
        }
        if !is_structure_exact {
            return None;
        }
        let edtd = &own.side.edtd;
        let mut validator = Validator::new(&other.side.edtd, self.context);
        let Err(ValidationError::Invalid(violation)) =
            validator.validate(&edtd.labelled(tree), edtd.alphabet())
        else {
            return None;
        };
        let text =
            if own.filter.is_some() { own.documents(tree).next()? } else { own.bare_text(tree) };
        Some(witness(text, violation.to_string(), tree))
    }

    /// A document that cannot be checked shows nothing.
    fn violations(&self, schema: &Schema, text: &str) -> Vec<Violation> {
        schema.validate("witness", text.as_bytes(), self.context).unwrap_or_default()
    }
}

impl FilteredSide<'_> {
    fn accepts(&self, witness: &Witness, context: &Context) -> Result<bool, Error> {
        let edtd = &self.side.own_edtd;
        let structure = match (&witness.tree, &self.side.schema) {
            (Some(tree), _) => Some(edtd.labelled(tree)),
            (None, Some(schema)) => {
                schema.structure("witness", witness.text.as_bytes(), context).ok().flatten()
            }
            (None, None) => None,
        };
        match structure {
            Some(structure) => Ok(self.automaton.accepts(&structure, edtd.alphabet())?),
            None => Ok(false),
        }
    }

    /// A smallest accepted structure, which has an `element` with this local name if one is given.
    fn smallest_with(
        &self,
        element: Option<&str>,
        context: &Context,
    ) -> Result<Option<Forest<TypeId>>, Error> {
        let edtd = &self.side.own_edtd;
        let mut options = SampleOptions::default().with_filter(self.automaton.clone());
        if let Some(element) = element {
            let labels = edtd.alphabet().iter().map(|(_, label)| label);
            options = options
                .with_required(labels.filter(|label| local_name(label) == unprefixed(element)));
        }
        Ok(options.smallest_tree(edtd, context)?)
    }

    /// Some valid documents with the structure `tree`.
    fn documents(&self, tree: &Forest<TypeId>) -> impl Iterator<Item = String> {
        let writer = self.filter.as_ref().map(|filter| filter.writer().clone().with_pretty(true));
        (0..WRITINGS).filter_map(move |seed| writer.as_ref()?.write_seeded(tree, seed))
    }

    /// `tree` as XML, or as a term if its labels are no XML names.
    fn bare_text(&self, tree: &Forest<TypeId>) -> String {
        let edtd = &self.side.own_edtd;
        let labelled = edtd.labelled(tree);
        let mut writer = ElementWriter::new(edtd.alphabet()).with_indentation(true);
        let mut text = String::new();
        if labelled.events().all(|event| writer.write(event, &mut text).is_ok()) {
            return text;
        }
        labelled.display(edtd.alphabet()).to_string()
    }

    /// For each node of `tree`, the local name of its parent and its own.
    fn steps(&self, tree: &Forest<TypeId>) -> Vec<[&str; 2]> {
        let name = |node| local_name(self.side.own_edtd.label_name(tree.label(node)));
        let mut steps: Vec<_> = tree.roots().map(|root| ["", name(root)]).collect();
        for parent in tree.nodes() {
            steps.extend(tree.children(parent).map(|child| [name(parent), name(child)]));
        }
        steps
    }
}

fn local_name(label: &str) -> &str {
    unprefixed(element_of(label))
}

/// How much of the end of a path of `change` a tree with these `steps` has: 2 for its last step, and 1 for the
/// element that this starts from.
fn shared_depth(change: &Change, steps: &[[&str; 2]]) -> usize {
    let mut best = 0;
    for path in std::iter::once(&change.path).chain(&change.other_paths) {
        let mut names = path.rsplit('/').map(unprefixed);
        let child = names.next().unwrap_or_default();
        let parent = names.next().unwrap_or_default();
        if steps.contains(&[parent, child]) {
            return 2;
        }
        if steps.iter().any(|&[_, name]| name == parent) {
            best = 1;
        }
    }
    best
}

fn witness(text: String, objection: String, tree: &Forest<TypeId>) -> Witness {
    let rank = (false, tree.len());
    Witness { text, objection, is_about_identity: false, tree: Some(tree.clone()), rank }
}
