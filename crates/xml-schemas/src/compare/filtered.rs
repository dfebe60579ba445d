//! A comparison of only the documents that an automaton accepts.
//!
//! The changes are found for all documents, so where there is none, the accepted ones are compatible too. A change is
//! incompatible only with a witness that is accepted. If its own is not, a few others are tried, and else the change
//! is undecided.

use edtd::{SampleOptions, TypeId, ValidationError, Validator};
use tree_core::automata::ForestDfa;
use tree_core::xml::ElementWriter;
use tree_core::{Context, Error, ErrorKind, Forest, IndexMap};

use super::change::Change;
use super::changes::Difference;
use super::options::{CompareOptions, Documents, Scope};
use super::rule::ChangeRule;
use super::side::Side;
use super::structures::{Structures, keeps_bounds};
use super::witness::Witness;
use crate::filter::Filter;
use crate::names::{element_of, unprefixed};
use crate::schema::Schema;
use crate::validate::{Violation, ViolationKind};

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
    pub(super) fn narrow(&self, difference: &mut Difference) -> Result<Structures, Error> {
        let mut options = self.options.clone();
        options.counting = options.counting.with_filter(self.compared_automaton()?);
        // The verdicts need the relation, and not the similarity.
        if options.scope == Scope::Verdicts {
            options.max_size = 0;
        }
        let structures = Structures::new(self.unfiltered, &options, self.context);
        structures.drop_unshown(difference, &options, |documents, witness| {
            let own = &self.sides[documents as usize];
            // A witness that cannot be checked shows nothing.
            own.accepts(witness, self.context).unwrap_or(false)
                && keeps_bounds(witness, own.side.schema.as_ref(), &options, self.context)
        });
        for documents in Documents::BOTH {
            let [own, other] = documents.own_first(self.sides.each_ref());
            let changes = &mut difference.changes;
            let has_changes = changes.iter().any(|change| change.documents == documents);
            if has_changes && own.accepts_nothing(self.context) {
                changes.retain(|change| change.documents != documents);
            }
            let affecting = changes.iter_mut().filter(|change| change.documents == documents);
            let mut unconfirmed = self.replace_witnesses(affecting, own, other)?;
            if let Some(tree) = &structures.trees[documents as usize]
                && let Some(change) = own.likeliest_shown(tree, &mut unconfirmed)
            {
                change.witness =
                    self.witness_of_structure(tree, own, other, difference.is_structure_exact);
            }
            for change in unconfirmed.into_iter().filter(|change| change.witness.is_none()) {
                change.message += "; no document was found that shows it and satisfies the formula";
            }
        }
        Ok(structures)
    }

    /// The automaton over the labels that are compared.
    ///
    /// One such label can stand for several elements: those of both versions, and those whose namespaces are merged.
    /// If the automaton tells them apart, there is no automaton over the compared labels, and that is an error.
    fn compared_automaton(&self) -> Result<ForestDfa, Error> {
        // For each compared label, what the automaton calls it, if anything.
        let mut names = IndexMap::<&str, Option<&str>>::default();
        for version in &self.sides {
            for ty in version.side.edtd.types() {
                let label = version.side.edtd.label_name(ty);
                let name = version.name_of(ty);
                let earlier = *names.entry(label).or_insert(name);
                if name != earlier
                    && let Some(name) = name.or(earlier)
                {
                    return Err(told_apart(name, label));
                }
            }
        }
        let pairs = names.into_iter().filter_map(|(label, name)| Some((label, name?)));
        Ok(self.original.renamed(pairs))
    }

    /// Takes each witness that is not accepted from its change, and looks for another one with the same fault in a
    /// value. Returns the changes that lost their witness and got none.
    fn replace_witnesses<'c>(
        &self,
        changes: impl Iterator<Item = &'c mut Change>,
        own: &FilteredSide<'_>,
        other: &FilteredSide<'_>,
    ) -> Result<Vec<&'c mut Change>, Error> {
        let mut unconfirmed = Vec::new();
        for change in changes {
            let Some(witness) = &change.witness else { continue };
            if own.accepts(witness, self.context)? {
                continue;
            }
            change.witness = self.witness_of_value(change, witness, own, other);
            if change.witness.is_none() {
                unconfirmed.push(change);
            }
        }
        Ok(unconfirmed)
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
        let model = self.violations(other, &unaccepted.text).into_iter().next()?;
        let element = change.path.rsplit('/').find(|step| !step.starts_with('@'))?;
        let tree = own.smallest_with(Some(element), self.context).ok()??;
        own.documents(&tree).find_map(|text| {
            let violations = self.violations(other, &text);
            let same = violations.iter().find(|violation| breaks_same_rule(violation, &model))?;
            Some(Witness::of_tree(text, same.message(), tree.clone()))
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
                Some(Witness::of_tree(text, objection, tree.clone()))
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
        Some(Witness::of_tree(text, violation.to_string(), tree.clone()))
    }

    /// A document that cannot be checked shows nothing.
    fn violations(&self, schema: &Schema, text: &str) -> Vec<Violation> {
        schema.validate("witness", text.as_bytes(), self.context).unwrap_or_default()
    }
}

impl FilteredSide<'_> {
    /// The name that the automaton has for the elements of `ty`, if it has one.
    fn name_of(&self, ty: TypeId) -> Option<&str> {
        let label = self.side.own_edtd.label_name(ty);
        match &self.filter {
            Some(filter) => filter.name_of(label),
            None => self.automaton.has_name(label).then_some(label),
        }
    }

    /// Whether it is proved that no valid document is accepted.
    fn accepts_nothing(&self, context: &Context) -> bool {
        let omitted = self.side.schema.as_ref().and_then(Schema::omitted_structures);
        omitted.is_none() && matches!(self.smallest_with(None, context), Ok(None))
    }

    /// The one of `changes` that is most likely the reason why the other version lacks `tree`.
    fn likeliest_shown<'c>(
        &self,
        tree: &Forest<TypeId>,
        changes: &'c mut [&mut Change],
    ) -> Option<&'c mut Change> {
        let steps = self.steps(tree);
        let candidates = changes.iter_mut().filter(|change| can_lose_structures(change));
        let likeliest = candidates.max_by_key(|change| nearness(change, &steps))?;
        Some(likeliest)
    }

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
        self.filter.iter().flat_map(move |filter| filter.documents(tree))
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

/// The error for a formula whose `name` fits only some of the elements that are compared as `label`.
fn told_apart(name: &str, label: &str) -> Error {
    let local = local_name(label);
    let message = format!(
        "the formula's `{name}` names only some of the elements that are compared as `{label}`; \
         use one name that fits them in both versions, such as `{local}`"
    );
    Error::input(ErrorKind::InvalidArgument, message)
}

/// Whether two violations are of one rule of a schema, though perhaps by different values.
fn breaks_same_rule(first: &Violation, second: &Violation) -> bool {
    if first.kind() != second.kind() {
        return false;
    }
    match first.kind() {
        // All the undeclared attributes of an element have the same expectation.
        ViolationKind::UndeclaredAttribute => first.found() == second.found(),
        _ => first.expected() == second.expected(),
    }
}

/// Whether `change` is about children, be they declared or admitted by a wildcard.
fn can_lose_structures(change: &Change) -> bool {
    let is_wildcard =
        matches!(change.rule, ChangeRule::WildcardNarrowed | ChangeRule::WildcardDeclared);
    let is_at_attribute = change.path.contains("/@");
    change.rule.is_structural() || (is_wildcard && !is_at_attribute)
}

/// How near a tree comes to the place of a change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Nearness {
    Elsewhere,
    /// It has the element whose children changed.
    HasParent,
    /// It has that element with the child that changed.
    HasChild,
}

/// How near a tree with these `steps` comes to any path of `change`.
fn nearness(change: &Change, steps: &[[&str; 2]]) -> Nearness {
    let mut nearest = Nearness::Elsewhere;
    for path in std::iter::once(&change.path).chain(&change.other_paths) {
        let mut names = path.rsplit('/').map(unprefixed);
        let child = names.next().unwrap_or_default();
        let parent = names.next().unwrap_or_default();
        if steps.contains(&[parent, child]) {
            return Nearness::HasChild;
        }
        if steps.iter().any(|&[_, name]| name == parent) {
            nearest = Nearness::HasParent;
        }
    }
    nearest
}
