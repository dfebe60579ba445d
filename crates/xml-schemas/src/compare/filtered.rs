//! A comparison of only the documents that an automaton accepts.
//!
//! The changes are found for all documents, so where there is none, the accepted ones are compatible too. A change is
//! incompatible only with a witness that is accepted. If its own is not, a few others are tried, which
//! must have its [symptoms](super::symptom). Else the change is undecided.

use edtd::{SampleOptions, TypeId, ValidationError, Validator};
use tree_core::automata::ForestDfa;
use tree_core::xml::ElementWriter;
use tree_core::{Context, Error, ErrorKind, Forest, IndexMap};

use super::change::Change;
use super::changes::Difference;
use super::diagnosis::Diagnosis;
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
        // A comparison with a bare structure is about the structures alone.
        let are_schemas = self.sides.iter().all(|side| side.filter.is_some());
        for (may_hide_faults, side) in difference.may_hide_faults.iter_mut().zip(&self.sides) {
            *may_hide_faults |= are_schemas && side.omits_structures();
        }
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
            let mut affecting: Vec<_> =
                changes.iter_mut().filter(|change| change.documents == documents).collect();
            let unconfirmed = self.replace_witnesses(&mut affecting, own, other)?;
            if let Some(tree) = &structures.trees[documents as usize] {
                let mut shown = self.changes_shown_by(
                    tree,
                    &affecting,
                    own,
                    other,
                    difference.is_structure_exact,
                );
                shown.retain(|at| unconfirmed.contains(at));
                for at in shown {
                    affecting[at].witness =
                        self.witness_of_structure(tree, own, other, difference.is_structure_exact);
                }
            }
            for at in unconfirmed {
                if affecting[at].witness.is_none() {
                    affecting[at].message +=
                        "; no document was found that shows it and satisfies the formula";
                }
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
    /// value. Returns the positions of the changes that lost their witness and got none.
    fn replace_witnesses(
        &self,
        changes: &mut [&mut Change],
        own: &FilteredSide<'_>,
        other: &FilteredSide<'_>,
    ) -> Result<Vec<usize>, Error> {
        let without_symptoms = changes.iter().filter(|change| change.symptoms.is_empty()).count();
        let mut unconfirmed = Vec::new();
        for (at, change) in changes.iter_mut().enumerate() {
            let Some(witness) = &change.witness else { continue };
            if own.accepts(witness, self.context)? {
                continue;
            }
            // Without symptoms, two changes cannot be told apart by the documents that they break.
            let is_recognisable = !change.symptoms.is_empty() || without_symptoms == 1;
            change.witness =
                if is_recognisable { self.witness_of_value(change, own, other) } else { None };
            if change.witness.is_none() {
                unconfirmed.push(at);
            }
        }
        Ok(unconfirmed)
    }

    /// An accepted document with the element of `change`, whose attributes or text `other` rejects because of it.
    fn witness_of_value(
        &self,
        change: &Change,
        own: &FilteredSide<'_>,
        other: &FilteredSide<'_>,
    ) -> Option<Witness> {
        if change.rule.is_structural() || self.is_renamed {
            return None;
        }
        let schema = other.side.schema.as_ref()?;
        let element = change.path.rsplit('/').find(|step| !step.starts_with('@'))?;
        let tree = own.smallest_with(Some(element), self.context).ok()??;
        let diagnosis = Diagnosis::new(&tree, [own.side, other.side], self.context);
        own.documents(&tree).find_map(|text| {
            let is_of_change = |violation: &Violation| {
                let mut symptoms = change.symptoms.iter();
                is_of_rule_without_symptoms(violation, change.rule)
                    || symptoms
                        .any(|symptom| diagnosis.is_violation_of(symptom, violation, schema, &text))
            };
            let objection =
                self.violations(schema, &text).into_iter().find(is_of_change)?.message();
            Some(Witness::of_tree(text, objection, tree.clone()))
        })
    }

    /// The positions of those `changes` that are a reason why `other` lacks `tree`.
    fn changes_shown_by(
        &self,
        tree: &Forest<TypeId>,
        changes: &[&mut Change],
        own: &FilteredSide<'_>,
        other: &FilteredSide<'_>,
        is_structure_exact: bool,
    ) -> Vec<usize> {
        let mut shown: Vec<_> =
            (0..changes.len()).filter(|&at| can_lose_structures(changes[at])).collect();
        // Nothing else can be the reason.
        if is_structure_exact && shown.len() == 1 {
            return shown;
        }
        let diagnosis = Diagnosis::new(tree, [own.side, other.side], self.context);
        let all: Vec<_> = changes.iter().flat_map(|change| &change.symptoms).collect();
        shown.retain(|&at| {
            changes[at].symptoms.iter().any(|symptom| diagnosis.shows(symptom, &all))
        });
        shown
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

    /// Whether a valid document may be accepted whose structure is not compared.
    fn omits_structures(&self) -> bool {
        self.filter.as_ref().is_some_and(|filter| filter.omitted_structures().is_some())
    }

    /// Whether it is proved that no valid document is accepted.
    fn accepts_nothing(&self, context: &Context) -> bool {
        !self.omits_structures() && matches!(self.smallest_with(None, context), Ok(None))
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

/// Whether `violation` is of the sort that a change of this `rule` causes, where such a change has no symptoms.
fn is_of_rule_without_symptoms(violation: &Violation, rule: ChangeRule) -> bool {
    match violation.kind() {
        ViolationKind::Identity => rule == ChangeRule::IdentityConstraint,
        ViolationKind::DuplicateId | ViolationKind::DanglingReference => {
            rule == ChangeRule::IdChanged
        }
        ViolationKind::Assertion => rule == ChangeRule::Assertion,
        _ => false,
    }
}

/// Whether `change` can make the other version lack an element structure.
fn can_lose_structures(change: &Change) -> bool {
    change.rule.is_structural()
        || matches!(
            change.rule,
            ChangeRule::XsiType | ChangeRule::XsiTypeRequired | ChangeRule::Assertion
        )
        || change.symptoms.iter().any(|symptom| symptom.sign.is_structural())
}
