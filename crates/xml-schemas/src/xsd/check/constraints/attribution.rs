//! "Unique Particle Attribution": the next child alone tells which particle matches it (part 1, 3.8.6).
//!
//! One walk gives each particle two sets of leaves: those that can match its first child, and those that
//! can match a further child when it could already end. The model is ambiguous if two leaves compete in
//! one such set, or across two sets that can both come next.
//!
//! Counts are never written out. A particle with equal bounds, such as `a{2,2}`, normally leaves no choice
//! between repeating and ending. It does if its term is so flexible that one run of children can be
//! read as two different numbers of repetitions.

use smallvec::SmallVec;
use tree_core::{HashSet, IndexMap};

use crate::xsd::check::model::{Compositor, Group, Model, Occurs, Particle, Term, Wildcard};
use crate::xsd::check::report::Report;
use crate::xsd::sources::Node;

/// Checks the content model of the type at `owner`, up to its first ambiguity.
pub(super) fn check<'s>(
    model: &Model<'s>,
    particle: &Particle<'s>,
    owner: Node<'s>,
    report: &mut Report,
) {
    if has_distinct_leaves(model, particle) {
        return;
    }
    let mut walk = Walk { model, leaves: Vec::new() };
    let Err(Conflict { what, first, second }) = walk.particle(particle, 1.0) else { return };
    let place = |leaf: LeafId| walk.leaves[leaf.index()].unwrap_or(owner);
    let earlier = place(first.min(second));
    let later = place(first.max(second));
    let message = if earlier.key() == later.key() {
        format!("{what} can match this particle through two references to its group")
    } else {
        format!("{what} can match both this particle and the one at {}", earlier.element.location())
    };
    report.add(later, "cos-nonambig", message);
}

/// Whether no two leaves could compete wherever they stood, which holds in most models.
fn has_distinct_leaves<'s>(model: &Model<'s>, particle: &Particle<'s>) -> bool {
    let mut names = HashSet::default();
    for leaf in particle.leaves() {
        let Term::Element(head) = &leaf.term else { return false };
        for &id in std::iter::once(head).chain(&model.element(*head).substitutes) {
            if !names.insert(&model.element(id).name) {
                return false;
            }
        }
    }
    true
}

tree_core::id_type! {
    /// An element or a wildcard in the model, with named groups written out.
    struct LeafId;
}

/// Two leaves that can match the same child.
struct Conflict {
    /// That child, in words.
    what: String,
    first: LeafId,
    second: LeafId,
}

/// A set of leaves, by what they match.
#[derive(Clone, Default)]
struct Leaves<'m> {
    /// At most two for a name, which is enough to have one that differs from any given leaf.
    by_name: IndexMap<&'m str, SmallVec<[LeafId; 2]>>,
    wildcards: IndexMap<LeafId, &'m Wildcard>,
}

impl<'m> Leaves<'m> {
    fn add(&mut self, other: &Self) {
        for (&name, leaves) in &other.by_name {
            let own = self.by_name.entry(name).or_default();
            for &leaf in leaves {
                if own.len() < 2 && !own.contains(&leaf) {
                    own.push(leaf);
                }
            }
        }
        self.wildcards.extend(&other.wildcards);
    }
}

/// What the walk knows of a particle or a term.
struct Summary<'m> {
    first: Leaves<'m>,
    /// The leaves of its own that can follow a complete match.
    follow_last: Leaves<'m>,
    is_nullable: bool,
    /// The greatest ratio of two numbers of its repetitions that one run of children can be read as.
    flexibility: f64,
}

impl Summary<'_> {
    fn without_leaves(is_nullable: bool) -> Self {
        Self {
            first: Leaves::default(),
            follow_last: Leaves::default(),
            is_nullable,
            flexibility: 1.0,
        }
    }
}

struct Walk<'m, 's> {
    model: &'m Model<'s>,
    /// Where each leaf is written.
    leaves: Vec<Option<Node<'s>>>,
}

impl<'m, 's> Walk<'m, 's> {
    /// `outer_repetitions` is how often the particle can come in a row with nothing else between.
    fn particle(
        &mut self,
        particle: &'m Particle<'s>,
        outer_repetitions: f64,
    ) -> Result<Summary<'m>, Conflict> {
        let Occurs { min, max } = particle.occurs;
        let most = if max == Occurs::UNBOUNDED { f64::INFINITY } else { max as f64 };
        let repetitions = outer_repetitions * most;
        let mut summary = match &particle.term {
            Term::Group(group) => self.group(group, repetitions)?,
            _ => self.leaf(particle),
        };
        if max > 1 {
            self.compete(&summary.follow_last, &summary.first)?;
            // Some run must be both `repetitions` and one fewer. The margin is for rounding.
            let is_flexible = summary.flexibility > 1.0
                && summary.flexibility * (1.0 + 1e-12) >= 1.0 + 1.0 / (repetitions - 1.0);
            if min < max || summary.is_nullable || is_flexible {
                summary.follow_last.add(&summary.first);
            }
        }
        summary.is_nullable |= min == 0;
        summary.flexibility *= most / min as f64;
        Ok(summary)
    }

    fn leaf(&mut self, particle: &'m Particle<'s>) -> Summary<'m> {
        let leaf = LeafId::new(self.leaves.len());
        self.leaves.push(particle.node);
        let mut summary = Summary::without_leaves(false);
        match &particle.term {
            Term::Element(id) => {
                let element = self.model.element(*id);
                let substitutes = element.substitutes.iter().map(|&id| self.model.element(id));
                let is_member = |is_abstract: bool| self.model.is_1_1 || !is_abstract;
                for element in
                    substitutes.filter(|member| is_member(member.is_abstract)).chain([element])
                {
                    summary.first.by_name.insert(&element.name, SmallVec::from_slice(&[leaf]));
                }
            }
            Term::Wildcard(wildcard) => {
                summary.first.wildcards.insert(leaf, wildcard);
            }
            Term::Group(_) | Term::Unknown => {}
        }
        summary
    }

    fn group(&mut self, group: &'m Group<'s>, repetitions: f64) -> Result<Summary<'m>, Conflict> {
        let is_choice = group.compositor == Compositor::Choice;
        let required = group.particles.iter().filter(|particle| !particle.is_emptiable()).count();
        let mut whole = Summary::without_leaves(!is_choice);
        for particle in &group.particles {
            // Whether it can be all that the group matches.
            let can_be_alone = is_choice || required == usize::from(!particle.is_emptiable());
            let part = self.particle(particle, if can_be_alone { repetitions } else { 1.0 })?;
            if can_be_alone {
                whole.flexibility = whole.flexibility.max(part.flexibility);
            }
            if group.compositor != Compositor::Sequence || whole.is_nullable {
                self.compete(&whole.first, &part.first)?;
                whole.first.add(&part.first);
            }
            if group.compositor == Compositor::Sequence {
                self.compete(&whole.follow_last, &part.first)?;
                if part.is_nullable {
                    whole.follow_last.add(&part.first);
                } else {
                    whole.follow_last = Leaves::default();
                }
            }
            whole.follow_last.add(&part.follow_last);
            if is_choice {
                whole.is_nullable |= part.is_nullable;
            } else {
                whole.is_nullable &= part.is_nullable;
            }
        }
        Ok(whole)
    }

    /// Fails if a leaf of `old` and another of `new` can match the same child.
    fn compete(&self, old: &Leaves<'m>, new: &Leaves<'m>) -> Result<(), Conflict> {
        for (name, seconds) in &new.by_name {
            for &first in old.by_name.get(name).into_iter().flatten() {
                if let Some(&second) = seconds.iter().find(|&&second| second != first) {
                    return Err(Conflict { what: format!("`{name}`"), first, second });
                }
            }
        }
        for (&second, wildcard) in &new.wildcards {
            for (&first, other) in &old.wildcards {
                if first != second && wildcard.overlaps(other) {
                    return Err(Conflict { what: "an element".to_owned(), first, second });
                }
            }
        }
        // In XSD 1.1 an element wins over a wildcard.
        if self.model.is_1_1 {
            return Ok(());
        }
        for (wildcards, by_name) in [(&old.wildcards, &new.by_name), (&new.wildcards, &old.by_name)]
        {
            for (&first, wildcard) in wildcards {
                if let Some((name, leaves)) = by_name.iter().find(|(name, _)| wildcard.admits(name))
                {
                    return Err(Conflict { what: format!("`{name}`"), first, second: leaves[0] });
                }
            }
        }
        Ok(())
    }
}
