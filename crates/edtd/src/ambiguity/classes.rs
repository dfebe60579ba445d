//! The classes of EDTDs, and why a schema is not in one.

use std::fmt;

use tree_core::{Context, Event, Forest, ForestBuilder, LimitError};

use crate::ambiguity::overlap::{Doubt, Overlaps};
use crate::ambiguity::word_pairs::{Goal, Search, Words};
use crate::analysis::smallest::{Smallest, check_size};
use crate::schema::model::{NO_CONTENT, pairs};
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
    /// # use tree_core::{Context, Source};
    ///
    /// let text = "start r \n r -> x, y \n x : a -> () \n y : a -> ()";
    /// let context = Context::default();
    /// let schema = Edtd::parse(&Source::new("in", text), &context)?;
    /// assert_eq!(schema.check(Class::RestrainedCompetition, &context)?, None);
    /// let reason = schema.check(Class::SingleType, &context)?.unwrap().to_string();
    /// assert_eq!(reason, "`x` and `y` have the label `a`, and both occur in `r`");
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn check(&self, class: Class, context: &Context) -> Verdict {
        let schema = self.trimmed();
        match class {
            Class::SingleType | Class::RestrainedCompetition => schema.competition(class, context),
            Class::BottomUpDeterministic => schema.shared_content(context),
            Class::Unambiguous => schema.ambiguity(context),
        }
    }

    fn counterexample(&self, types: [TypeId; 2], how: impl fmt::Display) -> Counterexample {
        let ([a, b], label) = (types.map(|ty| self.type_name(ty)), self.label_name(types[0]));
        let reason = format!("`{a}` and `{b}` have the label `{label}`, and {how}");
        Counterexample { types, reason, typings: None }
    }

    fn spell(&self, words: &[[TypeId; 2]]) -> String {
        let names: Vec<_> =
            words.iter().take(SPELLED).map(|pair| self.type_name(pair[0])).collect();
        format!("`{}{}`", names.join(", "), if words.len() > SPELLED { ", …" } else { "" })
    }

    fn competition(&self, class: Class, context: &Context) -> Verdict {
        if let Some(rivals) = self.rivals(self.starts()).first() {
            return Ok(Some(self.counterexample([rivals[0], rivals[1]], "both are start types")));
        }
        let (goal, related) = (Goal::Competing, &|_, _| true);
        let search = Search { schema: self, goal, related, thorough: true, context };
        for (content, owners) in self.contents().zip(self.owners().iter()) {
            let Some(rivals) = self.rivals(&content.types()).pop() else { continue };
            let owner = self.type_name(owners[0]);
            if class == Class::SingleType {
                let how = format!("both occur in `{owner}`");
                return Ok(Some(self.counterexample([rivals[0], rivals[1]], how)));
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

    fn shared_content(&self, context: &Context) -> Verdict {
        let useful: Vec<_> = self.types().filter(|&ty| self.content_id(ty) != NO_CONTENT).collect();
        let rivals = self.rivals(&useful);
        let mut open: Vec<_> = Vec::new();
        // One easy "no" settles the question, so the hard pairs wait.
        let attempt = |types: [TypeId; 2], thorough| {
            let (goal, related) = (Goal::Common, &|_, _| false);
            let search = Search { schema: self, goal, related, thorough, context };
            let how = match search.run(types.map(|ty| self.content(ty))) {
                Ok(Some(words)) if words.is_empty() => "both allow no children".to_owned(),
                Ok(Some(words)) => format!("both allow the children {}", self.spell(&words)),
                Err(_) if self.content(types[0]) == self.content(types[1]) => {
                    "the same content model".to_owned()
                }
                other => return other.map(|_| None),
            };
            Ok(Some(self.counterexample(types, how)))
        };
        for types in rivals.iter().flat_map(|rivals| pairs(rivals)) {
            match attempt(types, false) {
                Ok(None) => {}
                Err(_) => open.push(types),
                found => return found,
            }
        }
        open.into_iter().find_map(|types| attempt(types, true).transpose()).transpose()
    }

    fn ambiguity(&self, context: &Context) -> Verdict {
        let mut overlaps = Overlaps::new(self, Doubt::Overlap, context)?;
        if overlaps.is_ambiguous() && overlaps.guessed {
            overlaps = Overlaps::new(self, Doubt::Disjoint, context)?;
            if !overlaps.is_ambiguous() {
                overlaps = Overlaps::new(self, Doubt::Resolve, context)?;
            }
        }
        if !overlaps.is_ambiguous() {
            return Ok(None);
        }
        let tree = self.doubly_typed_tree(&overlaps, context)?;
        let types = *tree.labels().iter().find(|[a, b]| a != b).expect("the typings differ");
        let typings = [0, 1].map(|side| tree.map(|pair| pair[side]));
        let how = match tree.len() {
            ..=SPELLED => {
                let labelled = self.labelled(&typings[0]);
                format!("a node of {} can have either", labelled.display(self.alphabet()))
            }
            size => format!("a node of a valid tree of size {size} can have either"),
        };
        Ok(Some(Counterexample { typings: Some(typings), ..self.counterexample(types, how) }))
    }

    fn doubly_typed_tree(
        &self,
        overlaps: &Overlaps<'_>,
        context: &Context,
    ) -> Result<Forest<[TypeId; 2]>, LimitError> {
        let (smallest, owners) = (Smallest::new(self), self.owners());
        let (mut builder, mut size) = (ForestBuilder::new(), 0u64);
        let mut write = |builder: &mut ForestBuilder<_>, roots: &Words| {
            let mut pending: Vec<_> = roots.iter().rev().copied().map(Some).collect();
            while let Some(step) = pending.pop() {
                let Some(pair) = step else {
                    builder.close();
                    continue;
                };
                builder.open(pair);
                pending.push(None);
                let shared = overlaps.shared_children(pair);
                size += 1;
                let below = if shared.is_none() { smallest.sizes[pair[0].index()] - 1 } else { 0 };
                check_size(size.saturating_add(below), context)?;
                let same = || smallest.word(pair[0]).iter().map(|&ty| [ty; 2]).collect();
                pending.extend(shared.unwrap_or_else(same).into_iter().rev().map(Some));
            }
            Ok::<_, LimitError>(())
        };
        if let Some(pair) = overlaps.ambiguous_start {
            write(&mut builder, &vec![pair])?;
            return Ok(builder.finish());
        }
        let places = overlaps.ambiguous.iter().flat_map(|(content, words)| {
            owners[content.index()].iter().map(move |&owner| (owner, words))
        });
        let nearest = places.min_by_key(|(owner, _)| smallest.hosts[owner.index()]);
        let (owner, words) = nearest.expect("the schema is ambiguous");
        // The first leaf of the owner's type is where the two words go.
        let mut unmarked = true;
        let leave_empty = |ty, _| (ty == owner && std::mem::take(&mut unmarked)).then(Vec::new);
        let host = smallest.host(owner, context, leave_empty)?;
        let mut words = Some(words);
        for event in host.events() {
            match event {
                Event::Open(ty) => {
                    builder.open([ty; 2]);
                    if let Some(words) = words.take_if(|_| ty == owner) {
                        write(&mut builder, words)?;
                    }
                }
                Event::Close => _ = builder.close(),
            }
        }
        Ok(builder.finish())
    }
}
