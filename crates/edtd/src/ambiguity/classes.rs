//! The classes of EDTDs, and why a schema is not in one.

use std::fmt;

use tree_core::{Context, Forest, Limit, LimitError, WorkMeter};

use super::doubly_typed::doubly_typed_tree;
use super::overlap::{Doubt, Overlaps};
use super::word_pairs::{Goal, PairSearch, pair_meter};
use crate::schema::slices::pairs;
use crate::{Edtd, TypeId};

/// Symbols of a word, and nodes of a tree, that a message still spells out.
const SPELLED: usize = 60;

/// A class of EDTDs. Two different types *conflict* if they have the same label. Each of the first
/// three classes is within the last, and the first is within the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Class {
    /// No conflict among the start types or within a content model, as in XML Schema.
    SingleType,
    /// No conflict among the start types, or among those that can follow the same siblings.
    RestrainedCompetition,
    /// Conflicting types have disjoint content models.
    BottomUpDeterministic,
    /// No tree has two typings.
    Unambiguous,
}

/// Why a schema is not in a [`Class`]. [`Display`](fmt::Display) says it in words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Counterexample {
    types: [TypeId; 2],
    reason: String,
    typings: Option<[Forest<TypeId>; 2]>,
}

impl Counterexample {
    /// The two conflicting types.
    pub fn types(&self) -> [TypeId; 2] {
        self.types
    }

    /// For [`Class::Unambiguous`], two typings of one valid tree.
    pub fn typings(&self) -> Option<&[Forest<TypeId>; 2]> {
        self.typings.as_ref()
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)
    }
}

/// `None` if the schema is in the class.
type Verdict = Result<Option<Counterexample>, LimitError>;

impl Edtd {
    /// `None` if the [reduced](Edtd::reduced) schema is in `class`, and else the reason.
    ///
    /// Only content models with conflicting types in or above them are searched, so for a
    /// single-type schema all but [`Class::BottomUpDeterministic`] take nearly linear time. A search
    /// is quadratic in two models, and expands counters and interleaves only as a last resort.
    ///
    /// ```
    /// use edtd::{Class, Edtd};
    /// # use edtd::tree_core::{Context, Source};
    ///
    /// let text = "start r \n r -> x, y \n x : a -> () \n y : a -> ()";
    /// let context = Context::default();
    /// let schema = Edtd::parse(&Source::new("in", text), &context)?;
    /// assert_eq!(schema.check(Class::RestrainedCompetition, &context)?, None);
    /// let reason = schema.check(Class::SingleType, &context)?.unwrap().to_string();
    /// assert_eq!(reason, "`x` and `y` have the label `a`, and both occur in `r`");
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a search passes the limit on states or on memory, or a counterexample that on size.
    pub fn check(&self, class: Class, context: &Context) -> Verdict {
        let schema = self.trimmed();
        match class {
            Class::SingleType | Class::RestrainedCompetition => {
                schema.find_competition(class, context)
            }
            Class::BottomUpDeterministic => schema.find_shared_content(context),
            Class::Unambiguous => schema.find_ambiguity(context),
        }
    }

    /// `how` ends the sentence that says that the two `types` have one label.
    fn counterexample(&self, types: [TypeId; 2], how: impl fmt::Display) -> Counterexample {
        let [a, b] = types.map(|ty| self.type_name(ty));
        let label = self.label_name(types[0]);
        let reason = format!("`{a}` and `{b}` have the label `{label}`, and {how}");
        Counterexample { types, reason, typings: None }
    }

    /// The first of two words, for a message.
    fn spell(&self, words: &[[TypeId; 2]]) -> String {
        let names: Vec<_> = words.iter().take(SPELLED).map(|&[ty, _]| self.type_name(ty)).collect();
        let rest = if words.len() > SPELLED { ", …" } else { "" };
        format!("`{}{rest}`", names.join(", "))
    }

    /// Two conflicting types that compete in a way that `class` forbids.
    fn find_competition(&self, class: Class, context: &Context) -> Verdict {
        if let Some(types) = self.competing(self.starts()).first() {
            return Ok(Some(self.counterexample([types[0], types[1]], "both are start types")));
        }
        let related = &|_, _| true;
        let meter = &pair_meter(context);
        let search = PairSearch {
            schema: self,
            goal: Goal::Competing,
            related,
            is_thorough: true,
            meter,
            context,
        };
        for (content, owners) in self.contents().zip(self.owners().iter()) {
            let Some(types) = self.competing(&content.types()).pop() else { continue };
            let owner = self.type_name(owners[0]);
            if class == Class::SingleType {
                let how = format!("both occur in `{owner}`");
                return Ok(Some(self.counterexample([types[0], types[1]], how)));
            }
            if let Some([before @ .., types]) = search.run([content; 2])?.as_deref() {
                let how = match before {
                    [] => format!("both can come first in `{owner}`"),
                    _ => format!("both can follow {} in `{owner}`", self.spell(before)),
                };
                return Ok(Some(self.counterexample(*types, how)));
            }
        }
        Ok(None)
    }

    /// Two conflicting types whose content models have a common word.
    fn find_shared_content(&self, context: &Context) -> Verdict {
        let conflicting = self.competing(&self.defined_types());
        // One easy counterexample settles the question, so the hard pairs wait.
        let mut hard_pairs = Vec::new();
        let meter = &pair_meter(context);
        for types in conflicting.iter().flat_map(|types| pairs(types)) {
            match self.shared_content(types, false, meter, context) {
                Ok(None) => {}
                Ok(found) => return Ok(found),
                Err(error) if error.limit() == Limit::Work => return Err(error),
                Err(_) => hard_pairs.push(types),
            }
        }
        for types in hard_pairs {
            if let Some(found) = self.shared_content(types, true, meter, context)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn shared_content(
        &self,
        types: [TypeId; 2],
        is_thorough: bool,
        meter: &WorkMeter,
        context: &Context,
    ) -> Verdict {
        let related = &|_, _| false;
        let search =
            PairSearch { schema: self, goal: Goal::Common, related, is_thorough, meter, context };
        let contents = types.map(|ty| self.content(ty));
        let how = match search.run(contents) {
            Ok(None) => return Ok(None),
            Ok(Some(words)) if words.is_empty() => "both allow no children".to_owned(),
            Ok(Some(words)) => format!("both allow the children {}", self.spell(&words)),
            Err(_) if contents[0] == contents[1] => "the same content model".to_owned(),
            Err(error) => return Err(error),
        };
        Ok(Some(self.counterexample(types, how)))
    }

    /// A tree with two typings.
    fn find_ambiguity(&self, context: &Context) -> Verdict {
        // Guessing overlaps can prove only that there is no ambiguity, and guessing none only that there is.
        let mut overlaps = Overlaps::new(self, Doubt::Overlap, context)?;
        if overlaps.is_ambiguous() && overlaps.has_guessed {
            overlaps = Overlaps::new(self, Doubt::Disjoint, context)?;
            if !overlaps.is_ambiguous() {
                overlaps = Overlaps::new(self, Doubt::Resolve, context)?;
            }
        }
        if !overlaps.is_ambiguous() {
            return Ok(None);
        }
        let tree = doubly_typed_tree(self, &overlaps, context)?;
        let types = *tree.labels().iter().find(|[a, b]| a != b).expect("the typings differ");
        let typings = [tree.map(|[first, _]| first), tree.map(|[_, second]| second)];
        let how = if tree.len() <= SPELLED {
            let labelled = self.labelled(&typings[0]);
            format!("a node of {} can have either", labelled.display(self.alphabet()))
        } else {
            format!("a node of a valid tree of size {} can have either", tree.len())
        };
        Ok(Some(Counterexample { typings: Some(typings), ..self.counterexample(types, how) }))
    }
}
