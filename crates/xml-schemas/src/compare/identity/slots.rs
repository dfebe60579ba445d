//! Whether the values of paired elements mean the same to references and to keys.
//!
//! The proof shows only that the other version accepts each value. The value may still have another
//! *role* there (ID, reference or entity name), another default, or a type in which other strings
//! are equal. So for each pair of forms that the [`Walk`] visits, the attributes of one name and the
//! texts are compared. A change of role gives a [`Doubt`] at once. A change that only a key could
//! notice gives a [`Suspect`], and [`constraints`](super::constraints) finds out whether one does.
//! Forms and slots are those of the [model](crate::model).

use std::sync::Arc;

use tree_core::{HashSet, IndexSet};

use super::Doubt;
use crate::compare::ChangeRule;
use crate::compare::findings::Words;
use crate::compare::proof::{Goal, Proof};
use crate::compare::walk::{Sites, VisitId, Walk, element_sites};
use crate::model::{
    Absence, ClassId, ElementId, Field, FormId, Half, Model, NameId, NameSet, Pattern, PatternId,
    Site,
};
use crate::names::{XSI, expand};
use crate::values::{Found, Role, Strings};

/// A value that a key would see in another way. It is harmless if no key sees it.
pub(super) struct Suspect {
    pub(super) visit: VisitId,
    /// The attributes, or `None` for the element itself.
    pub(super) attributes: Option<NameSet>,
    /// Whether only the value differs, and not whether there is one.
    pub(super) is_reading: bool,
    /// Completes "the value…".
    pub(super) what: &'static str,
    pub(super) sites: Sites,
    /// Values that may show the difference.
    pub(super) hints: Vec<String>,
}

/// An attribute or the text, in one version.
#[derive(Clone)]
struct Value {
    /// The names of the attribute, or `None` for the text.
    attributes: Option<NameSet>,
    strings: Arc<Strings>,
    absence: Absence,
    site: Option<Site>,
}

impl Value {
    /// The rule of one ID for each element goes by the type, and not by the value. A union with an ID does not count.
    fn is_id_attribute(&self) -> bool {
        self.attributes.is_some()
            && matches!(&*self.strings, Strings::Simple(simple) if simple.role() == Some(Role::Id))
    }
}

/// Collects the doubts and suspects of one walk.
struct Comparer<'c, 'p> {
    proof: &'c mut Proof<'p>,
    walk: &'c Walk,
    words: Words,
    other_has_references: bool,
    other_has_keys: bool,
    /// The pairs of elements for one name that have been looked through for rival roles.
    rivals: HashSet<(ElementId, ElementId)>,
    doubts: Vec<Doubt>,
    suspects: Vec<Suspect>,
}

/// Whether some value of the version `half` may have `role`.
pub(super) fn has_role(model: &Model, half: &Half, role: Role) -> bool {
    model.slots[half.slots.clone()].iter().any(|slot| slot.strings.may_have(role))
}

/// Compares the values of all forms that `walk` pairs.
pub(super) fn compare(
    proof: &mut Proof<'_>,
    walk: &Walk,
    words: Words,
) -> (Vec<Doubt>, Vec<Suspect>) {
    let [has_ids, has_references, has_entities] =
        [Role::Id, Role::IdRef, Role::Entity].map(|role| has_role(proof.model, proof.other, role));
    let other_has_keys = !proof.other.constraints.is_empty();
    let other_slots = &proof.model.slots[proof.other.slots.clone()];
    let has_prefixed = other_slots.iter().any(|slot| matches!(slot.absence, Absence::Prefixed(_)));
    if !(has_prefixed || has_ids || has_references || has_entities || other_has_keys) {
        return Default::default();
    }
    let mut comparer = Comparer {
        proof,
        walk,
        words,
        other_has_references: has_references,
        other_has_keys,
        rivals: HashSet::default(),
        doubts: Vec::new(),
        suspects: Vec::new(),
    };
    for (id, visit) in walk.visits() {
        if let Goal::Forms(own, others) = comparer.proof.goal(visit.goal).clone() {
            for &other in &others {
                comparer.compare_forms(id, own, other);
            }
            comparer.look_for_rivals(id, own, &others);
        }
    }
    (comparer.doubts, comparer.suspects)
}

impl Comparer<'_, '_> {
    /// Its attributes, and then its text.
    fn values(&mut self, pattern: PatternId) -> Vec<Value> {
        let content =
            self.proof
                .model
                .map_leaves(pattern, |facts| facts.has_attribute, &mut |_, _| PatternId::EMPTY);
        let model = &*self.proof.model;
        let value = |attributes, slot| {
            let slot = model.slot(slot);
            Value {
                attributes,
                strings: slot.strings.clone(),
                absence: slot.absence.clone(),
                site: slot.site.clone(),
            }
        };
        let mut values: Vec<_> = model
            .attributes(pattern)
            .into_iter()
            .map(|(_, names, slot)| value(Some(names), slot))
            .collect();
        for slot in model.wholes(pattern) {
            let mut text = value(None, slot);
            if !text.strings.contains("", &()) {
                text.absence = Absence::Never;
            }
            // An element that is nil or must be empty has no value.
            if !matches!(*text.strings, Strings::Empty) {
                values.push(text);
            }
        }
        let has_free_text = model.children(pattern).iter().any(|child| child.element.is_none());
        if has_free_text
            || model.is_nullable(content)
            || values.iter().all(|value| value.attributes.is_some())
        {
            let strings = Arc::new(if has_free_text { Strings::Any } else { Strings::Blank });
            values.push(Value { attributes: None, strings, absence: Absence::Plain, site: None });
        }
        values
    }

    /// The pattern of `form` without the attributes that `partner` never has, and so without the branches that need
    /// them. No element that both forms take is lost.
    fn shared_part(&mut self, form: FormId, partner: FormId) -> PatternId {
        let model = &mut *self.proof.model;
        let whole = model.form(form).pattern;
        let admitted: IndexSet<NameSet> = model
            .attributes(model.form(partner).pattern)
            .iter()
            .map(|&(_, names, _)| names)
            .collect();
        let part = model.map_leaves(whole, |facts| facts.has_attribute, &mut |model, leaf| {
            let Pattern::Attribute(names, slot) = *model.pattern(leaf) else { return leaf };
            let has_default = matches!(model.slot(slot).absence, Absence::Default(_));
            let is_admitted = admitted.contains(&names)
                || admitted.iter().any(|&other| model.names.overlap(names, other));
            if has_default || is_admitted { leaf } else { PatternId::NOTHING }
        });
        // They share no element then. That is reported, but may be allowed, so the rest is still compared.
        if part == PatternId::NOTHING { whole } else { part }
    }

    /// Whether both are the text, or attributes that can have the same name.
    fn are_at_one_place(&mut self, first: &Value, second: &Value) -> bool {
        match (first.attributes, second.attributes) {
            (Some(first), Some(second)) => self.proof.model.names.overlap(first, second),
            (first, second) => first.is_none() && second.is_none(),
        }
    }

    /// Where the two values are declared: an attribute at its own site, and else at its element's.
    fn sites(&self, visit: VisitId, own: Option<&Value>, other: Option<&Value>) -> Sites {
        let elements = element_sites(self.proof.model, &self.walk.way(visit));
        let site =
            |value: Option<&Value>| value.filter(|value| value.attributes.is_some())?.site.clone();
        Sites { own: site(own).or(elements.own), other: site(other).or(elements.other) }
    }

    /// `pair` has the own value and the other version's, as far as they are concerned.
    fn add_doubt(
        &mut self,
        visit: VisitId,
        message: String,
        pair: [Option<&Value>; 2],
        hints: Vec<String>,
    ) {
        let one_name = |value: &Value| match value.attributes? {
            NameSet::One(name) => Some(name),
            NameSet::Open(_) => None,
        };
        let attribute: Option<NameId> = pair.into_iter().flatten().find_map(one_name);
        let sites = self.sites(visit, pair[0], pair[1]);
        let way = self.walk.way(visit);
        self.doubts.push(Doubt {
            rule: ChangeRule::IdChanged,
            message,
            way,
            attribute,
            sites,
            hints,
            descents: Vec::new(),
        });
    }

    /// `pair` is as in [`Self::add_doubt`].
    fn add_suspect(
        &mut self,
        visit: VisitId,
        what: &'static str,
        pair: [Option<&Value>; 2],
        hints: Vec<String>,
    ) {
        // In the order of `NameSet`, a single name comes before a wildcard.
        let narrowest = pair.into_iter().flatten().map(|value| value.attributes).min().flatten();
        let sites = self.sites(visit, pair[0], pair[1]);
        self.suspects.push(Suspect {
            visit,
            attributes: narrowest,
            is_reading: what == READING,
            what,
            sites,
            hints,
        });
    }

    /// Compares the values of two forms that one element can have, place by place.
    fn compare_forms(&mut self, visit: VisitId, own: FormId, other: FormId) {
        let own_part = self.shared_part(own, other);
        let other_part = self.shared_part(other, own);
        let own_values = self.values(own_part);
        let other_values = self.values(other_part);
        let fields = [own, other].map(|form| self.proof.model.form(form).field);
        let are_simple =
            fields.iter().all(|field| matches!(field, Field::Value | Field::NillableValue));
        for theirs in &other_values {
            let mut absences = Vec::new();
            for value in &own_values {
                if self.are_at_one_place(value, theirs) {
                    self.compare_values(
                        visit,
                        value,
                        theirs,
                        are_simple || value.attributes.is_some(),
                    );
                    absences.push(value);
                }
            }
            self.compare_absences(visit, &absences, theirs);
        }
        self.compare_id_counts(visit, &own_values, &other_values);
        if self.other_has_keys {
            self.compare_for_keys(visit, fields, &own_values, &other_values);
        }
    }

    /// Adds a doubt if an element can get two IDs in the other version, and that allows only one.
    fn compare_id_counts(&mut self, visit: VisitId, own_values: &[Value], other_values: &[Value]) {
        let mut may_have_two = !self.proof.own.has_one_id_each;
        for theirs in other_values.iter().filter(|value| value.is_id_attribute()) {
            let mut others = own_values.iter().filter(|value| !value.is_id_attribute());
            may_have_two |= others.any(|value| self.are_at_one_place(value, theirs));
        }
        if self.proof.other.has_one_id_each && may_have_two {
            let ids = other_values.iter().filter(|value| value.strings.may_have(Role::Id));
            if IndexSet::<NameSet>::from_iter(ids.filter_map(|value| value.attributes)).len() > 1 {
                let message =
                    format!("the {} schema allows only one ID on an element", self.words.other);
                self.add_doubt(visit, message, [None, None], Vec::new());
            }
        }
    }

    /// Adds a suspect where a field would find a value in one version only. `fields` says what a field
    /// finds in the own element and in the other.
    fn compare_for_keys(
        &mut self,
        visit: VisitId,
        fields: [Field; 2],
        own_values: &[Value],
        other_values: &[Value],
    ) {
        for value in own_values.iter().filter(|value| matches!(value.absence, Absence::Default(_)))
        {
            if !other_values.iter().any(|theirs| self.are_at_one_place(value, theirs)) {
                self.add_suspect(
                    visit,
                    "has a default in one version only",
                    [Some(value), None],
                    Vec::new(),
                );
            }
        }
        let nil = self.proof.model.names.find(&expand(XSI, "nil")).map(NameSet::One);
        let admits_nil = nil.is_some() && other_values.iter().any(|value| value.attributes == nil);
        if fields == [Field::NillableValue, Field::Value] && admits_nil {
            self.add_suspect(visit, "can be nil in one version only", [None, None], Vec::new());
        }
        // A key of the own version admits no element without a simple type as a field, so what became of one is no matter.
        if matches!(
            fields,
            [Field::Value, Field::NillableValue]
                | [Field::Value | Field::NillableValue, Field::Complex | Field::Unchecked]
        ) {
            self.add_suspect(
                visit,
                "is nillable or has no simple type in one version",
                [None, None],
                Vec::new(),
            );
        }
        if (fields[0] == Field::Unchecked) != (fields[1] == Field::Unchecked) {
            for value in
                own_values.iter().chain(other_values).filter(|value| value.attributes.is_some())
            {
                self.add_suspect(
                    visit,
                    "is skipped by a wildcard in one version",
                    [Some(value), None],
                    Vec::new(),
                );
            }
        }
    }

    /// Compares the roles and the types of two values at one place. `has_value` says whether a field
    /// could read them.
    fn compare_values(&mut self, visit: VisitId, own: &Value, other: &Value, has_value: bool) {
        let Words { own: mine, other: theirs, .. } = self.words;
        let pair = [Some(own), Some(other)];
        for (role, what) in [
            (Role::Id, "an ID"),
            (Role::IdRef, "a reference to an ID"),
            (Role::Entity, "the name of an entity"),
        ] {
            if other.strings.may_have(role)
                && let Some(hints) =
                    hints(self.proof.solver.role_gained(&own.strings, &other.strings, role))
            {
                self.add_doubt(
                    visit,
                    format!(
                        "the value is {what} in the {theirs} schema, and not in the {mine} one"
                    ),
                    pair,
                    hints,
                );
            }
        }
        if self.other_has_references
            && own.strings.may_have(Role::Id)
            && let Some(hints) =
                hints(self.proof.solver.role_gained(&other.strings, &own.strings, Role::Id))
        {
            let message = format!(
                "the value is an ID in the {mine} schema and not in the {theirs} one, so a reference to it dangles"
            );
            self.add_doubt(visit, message, pair, hints);
        }
        if self.other_has_keys
            && has_value
            && let Some(hints) =
                hints(self.proof.solver.read_differently(&own.strings, &other.strings))
        {
            self.add_suspect(visit, READING, pair, hints);
        }
    }

    /// Compares what stands for a value that is left out. `own` are the values at the place of `other`.
    fn compare_absences(&mut self, visit: VisitId, own: &[&Value], other: &Value) {
        if matches!(other.absence, Absence::Prefixed(_))
            && own
                .iter()
                .any(|value| value.absence != Absence::Never && value.absence != other.absence)
        {
            let message = "the default value changed, and the document has to declare its prefixes"
                .to_owned();
            self.add_doubt(visit, message, [None, Some(other)], Vec::new());
        }
        let default = |absence: &Absence| match absence {
            Absence::Default(text) | Absence::Prefixed(text) => Some(text.clone()),
            _ => None,
        };
        let differs = |value: &&&Value| {
            value.absence != Absence::Never && default(&value.absence) != default(&other.absence)
        };
        let changed = own.iter().find(differs).copied();
        // If the other version requires the attribute, leaving it out is a fault already.
        if other.absence == Absence::Never {
            return;
        }
        let is_new_default = own.is_empty() && other.absence != Absence::Plain;
        if changed.is_none() && !is_new_default {
            return;
        }
        let defaults = [changed.and_then(|own| default(&own.absence)), default(&other.absence)];
        let hints: Vec<String> = defaults.iter().flatten().cloned().collect();
        let gains_name = defaults[1].is_some() && other.strings.has_roles();
        let loses_id = defaults[0].is_some()
            && self.other_has_references
            && changed.is_some_and(|own| own.strings.may_have(Role::Id));
        if gains_name || loses_id {
            let message =
                "the default value changed, and it is an ID, a reference or the name of an entity"
                    .to_owned();
            self.add_doubt(visit, message, [changed, Some(other)], hints.clone());
        }
        if self.other_has_keys {
            self.add_suspect(visit, "has another default", [changed, Some(other)], hints);
        }
    }

    /// In RELAX NG a value is an ID only if all patterns that match it say so. So where they disagree, it is not enough to
    /// compare patterns in pairs. *Rivals* are patterns of one version that can match the same element.
    fn look_for_rivals(&mut self, visit: VisitId, own: FormId, others: &[FormId]) {
        // Equal children have equal rivals.
        let has_same_children =
            matches!(others, &[other] if self.content_class(own) == self.content_class(other));
        let halves = [(self.proof.own, &[own][..]), (self.proof.other, others)];
        for (_, forms) in halves.into_iter().filter(|(half, _)| !half.is_ranked) {
            let mut pending: Vec<_> = forms
                .iter()
                .flat_map(|&first| forms.iter().map(move |&second| (first, second)))
                .collect();
            while let Some((first, second)) = pending.pop() {
                if self.disagree(first, second) {
                    let message =
                        "patterns for one name disagree on whether a value is an ID or a reference"
                            .to_owned();
                    return self.add_doubt(visit, message, [None, None], Vec::new());
                }
                if !has_same_children {
                    pending.extend(self.rival_children(first, second));
                }
            }
        }
    }

    /// The class of `form` less the attributes that stand beside all else.
    fn content_class(&mut self, form: FormId) -> ClassId {
        let model = &mut *self.proof.model;
        let mut content = model.form(form).pattern;
        if let Pattern::Interleave(operands) = model.pattern(content) {
            let mut operands = operands.to_vec();
            operands.retain(|&operand| !model.facts(operand).is_attributes());
            content = model.interleave(operands);
        }
        model.class(content)
    }

    /// Whether the two forms give different roles to a value at one place.
    fn disagree(&mut self, first: FormId, second: FormId) -> bool {
        let roles = |value: &Value| {
            [Role::Id, Role::IdRef, Role::Entity].map(|role| value.strings.may_have(role))
        };
        let [first, second] = [first, second].map(|form| self.proof.model.form(form).pattern);
        let seconds = self.values(second);
        for first in self.values(first) {
            for second in seconds.iter().filter(|second| roles(second) != roles(&first)) {
                if self.are_at_one_place(&first, second)
                    && !matches!(
                        (&*first.strings, &*second.strings),
                        (Strings::Blank, _) | (_, Strings::Blank)
                    )
                {
                    return true;
                }
            }
        }
        false
    }

    /// The forms of different children of `first` and `second` that share a name, and that are not yet looked through.
    fn rival_children(&mut self, first: FormId, second: FormId) -> Vec<(FormId, FormId)> {
        let model = &mut *self.proof.model;
        let seconds = model.children(model.form(second).pattern);
        let mut pairs = Vec::new();
        for one in model.children(model.form(first).pattern) {
            for other in &seconds {
                let (Some(first), Some(second)) = (one.element, other.element) else { continue };
                if model.element_class(first) != model.element_class(second)
                    && model.names.overlap(one.names, other.names)
                    && self.rivals.insert((first.min(second), first.max(second)))
                {
                    let form = |element| {
                        model
                            .typing(model.element(element).typing)
                            .forms
                            .first()
                            .map(|(_, &form)| form)
                    };
                    pairs.extend(form(first).zip(form(second)));
                }
            }
        }
        pairs
    }
}

/// The [`Suspect::what`] of a value that is there in both versions, and is read in another way.
const READING: &str = "has a type in which other strings are equal";

/// The string that was found, if any, as hints. `None` if there is surely no such string.
fn hints(found: Found) -> Option<Vec<String>> {
    match found {
        Found::Nothing => None,
        Found::String(text) => Some(vec![text]),
        Found::Unknown(_) => Some(Vec::new()),
    }
}
