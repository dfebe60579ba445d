//! "Particle Valid (Restriction)" of XSD 1.0 (part 1, 3.9.6).
//!
//! Both particles lose their pointless groups, and the head of a substitution group becomes a choice.
//! Then a table says, for the two kinds of term, which rule compares them. The functions here have the
//! names of those rules. The time is at most the product of the two sizes.

use crate::xsd::check::model::{
    Compositor, Element, ElementId, Model, Occurs, Particle, Term, Wildcard,
};
use crate::xsd::components::Methods;

/// Why something is no restriction.
pub(super) struct Fault {
    pub(super) rule: &'static str,
    /// A clause about the derived type.
    pub(super) message: String,
}

impl Fault {
    pub(super) fn new(rule: &'static str, message: impl Into<String>) -> Self {
        Self { rule, message: message.into() }
    }
}

/// Why `derived` does not restrict `base`.
pub(super) fn fault<'s>(
    model: &Model<'s>,
    derived: &Particle<'s>,
    base: &Particle<'s>,
) -> Option<Fault> {
    let rules = Rules { model };
    let checked = match (rules.simplify(derived), rules.simplify(base)) {
        (None, None) => Ok(()),
        (None, Some(base)) if base.is_emptiable() => Ok(()),
        (None, Some(_)) => {
            Err(Fault::new("cos-particle-restrict.2", "it is empty, which the base cannot be"))
        }
        (Some(_), None) => {
            Err(Fault::new("cos-particle-restrict.2", "it has children, which the base has not"))
        }
        (Some(derived), Some(base)) if rules.have_other_names(&derived, &base) => {
            Err(rules.unmatched("rcase-NameAndTypeOK.1", &derived))
        }
        (Some(derived), Some(base)) => rules.restricts(&derived, &base),
    };
    checked.err()
}

/// Why the declaration `derived` allows more than its namesake `base`, counts aside.
pub(super) fn declaration_fault<'s>(
    model: &Model<'s>,
    derived: &Element<'s>,
    base: &Element<'s>,
) -> Option<Fault> {
    let blocks_less = [Methods::EXTENSION, Methods::RESTRICTION, Methods::SUBSTITUTION]
        .into_iter()
        .any(|method| base.block.meets(method) && !derived.block.meets(method));
    // XSD 1.0 has it the wrong way round, and XSD 1.1 corrects that.
    let (fewer, more) = if model.is_1_1 { (base, derived) } else { (derived, base) };
    let (rule, cause) = if derived.is_nillable && !base.is_nillable {
        ("rcase-NameAndTypeOK.2", "has become nillable")
    } else if !model.keeps_fixed_value((derived.preset, derived.ty), (base.preset, base.ty)) {
        ("rcase-NameAndTypeOK.4", "does not keep its fixed value")
    } else if !fewer.constraints.iter().all(|name| more.constraints.contains(name)) {
        ("rcase-NameAndTypeOK.5", "has other identity constraints")
    } else if blocks_less {
        ("rcase-NameAndTypeOK.6", "blocks less")
    } else if !model.is_derived(derived.ty, base.ty, Methods::EXTENSION) {
        ("rcase-NameAndTypeOK.7", "has a type that is no restriction of its former one")
    } else if derived.alternatives != base.alternatives {
        ("cos-content-act-restrict", "has other type alternatives")
    } else {
        return None;
    };
    Some(Fault::new(rule, format!("`{}` {cause}", derived.name)))
}

/// A particle without pointless groups.
struct Part<'m> {
    occurs: Occurs,
    shape: Shape<'m>,
}

enum Shape<'m> {
    Element(ElementId),
    Wildcard(&'m Wildcard),
    Group(Compositor, Vec<Part<'m>>),
    /// A head, as the choice of itself and its substitutes, in no order.
    Substitution(ElementId, Vec<Part<'m>>),
}

impl<'m> Part<'m> {
    fn as_group(&self) -> Option<(Compositor, &[Self])> {
        match &self.shape {
            Shape::Group(compositor, parts) => Some((*compositor, parts)),
            Shape::Substitution(_, parts) => Some((Compositor::Choice, parts)),
            Shape::Element(_) | Shape::Wildcard(_) => None,
        }
    }

    fn is_substitution(&self) -> bool {
        matches!(self.shape, Shape::Substitution(..))
    }

    /// The "effective total range": how many children it matches.
    fn total_range(&self) -> Occurs {
        let Some((compositor, parts)) = self.as_group() else { return self.occurs };
        let once = parts.iter().map(Self::total_range).reduce(|first, second| match compositor {
            Compositor::Choice => {
                Occurs { min: first.min.min(second.min), max: first.max.max(second.max) }
            }
            _ => Occurs {
                min: first.min.saturating_add(second.min),
                max: first.max.saturating_add(second.max),
            },
        });
        self.occurs.times(once.unwrap_or(Occurs { min: 0, max: 0 }))
    }

    fn is_emptiable(&self) -> bool {
        self.occurs.min == 0 || self.total_range().min == 0
    }
}

type Checked = Result<(), Fault>;

struct Rules<'m, 's> {
    model: &'m Model<'s>,
}

impl<'m, 's> Rules<'m, 's> {
    /// `None` if the whole particle is pointless.
    fn simplify(&self, particle: &'m Particle<'s>) -> Option<Part<'m>> {
        let occurs = particle.occurs;
        let group = match &particle.term {
            Term::Unknown => return None,
            Term::Wildcard(wildcard) => {
                return Some(Part { occurs, shape: Shape::Wildcard(wildcard) });
            }
            Term::Element(id) => return Some(Part { occurs, shape: self.element_shape(*id) }),
            Term::Group(group) => group,
        };
        let mut parts = Vec::new();
        for part in group.particles.iter().filter_map(|particle| self.simplify(particle)) {
            match part.shape {
                Shape::Group(compositor, inner)
                    if compositor == group.compositor && part.occurs == Occurs::ONCE =>
                {
                    parts.extend(inner);
                }
                _ => parts.push(part),
            }
        }
        if parts.is_empty() || (parts.len() == 1 && occurs == Occurs::ONCE) {
            return parts.pop();
        }
        Some(Part { occurs, shape: Shape::Group(group.compositor, parts) })
    }

    fn element_shape(&self, id: ElementId) -> Shape<'m> {
        let substitutes = &self.model.element(id).substitutes;
        if substitutes.is_empty() {
            return Shape::Element(id);
        }
        let once = |&id| Part { occurs: Occurs::ONCE, shape: Shape::Element(id) };
        Shape::Substitution(id, std::iter::once(&id).chain(substitutes).map(once).collect())
    }

    fn title(&self, part: &Part<'m>) -> String {
        match part.shape {
            Shape::Element(id) | Shape::Substitution(id, _) => {
                format!("`{}`", self.model.element(id).name)
            }
            Shape::Wildcard(_) => "a wildcard".to_owned(),
            Shape::Group(Compositor::Sequence, _) => "a sequence".to_owned(),
            Shape::Group(Compositor::Choice, _) => "a choice".to_owned(),
            Shape::Group(Compositor::All, _) => "an `all` group".to_owned(),
        }
    }

    fn unmatched(&self, rule: &'static str, derived: &Part<'m>) -> Fault {
        Fault::new(rule, format!("the base has no place for {}", self.title(derived)))
    }

    fn dropped(&self, rule: &'static str, base: &Part<'m>) -> Fault {
        Fault::new(rule, format!("it drops {}, which is required", self.title(base)))
    }

    /// Whether both are elements, of different names. That is the common mismatch, and needs no words.
    fn have_other_names(&self, derived: &Part<'m>, base: &Part<'m>) -> bool {
        match (&derived.shape, &base.shape) {
            (&Shape::Element(derived), &Shape::Element(base)) => {
                self.model.element(derived).name != self.model.element(base).name
            }
            _ => false,
        }
    }

    fn range(
        &self,
        rule: &'static str,
        derived: &Part<'m>,
        occurs: Occurs,
        allowed: Occurs,
    ) -> Checked {
        if occurs.is_within(allowed) {
            return Ok(());
        }
        let title = self.title(derived);
        Err(Fault::new(
            rule,
            format!("{title} has the count {occurs}, where the base has {allowed}"),
        ))
    }

    /// The table of rules. If both are elements, they have the same name.
    fn restricts(&self, derived: &Part<'m>, base: &Part<'m>) -> Checked {
        use Compositor::{All, Choice, Sequence};
        let forbidden = || {
            let message = format!("{} cannot restrict {}", self.title(derived), self.title(base));
            Err(Fault::new("cos-particle-restrict.2", message))
        };
        match (&derived.shape, &base.shape) {
            (Shape::Substitution(own, _), Shape::Substitution(head, _)) if own == head => {
                return self.range("rcase-RecurseLax.1", derived, derived.occurs, base.occurs);
            }
            (&Shape::Element(own), &Shape::Element(inherited)) => {
                self.range("rcase-NameAndTypeOK.3", derived, derived.occurs, base.occurs)?;
                let fault = declaration_fault(
                    self.model,
                    self.model.element(own),
                    self.model.element(inherited),
                );
                return fault.map_or(Ok(()), Err);
            }
            (_, Shape::Wildcard(wildcard)) => {
                return self.within_wildcard(derived, base.occurs, wildcard);
            }
            (Shape::Wildcard(_), _) => return forbidden(),
            _ => {}
        }
        let Some((base_compositor, base_parts)) = base.as_group() else { return forbidden() };
        // "RecurseAsIfGroup": an element is a group of its own, of the base's kind.
        let (compositor, parts, occurs) = match derived.as_group() {
            Some((compositor, parts)) => (compositor, parts, derived.occurs),
            None => (base_compositor, std::slice::from_ref(derived), Occurs::ONCE),
        };
        match (compositor, base_compositor) {
            (All, All) if self.model.is_1_1 => {
                self.range("rcase-Recurse.1", derived, occurs, base.occurs)?;
                self.recurse_unordered(parts, base_parts)
            }
            (Sequence, Sequence) | (All, All) => {
                self.range("rcase-Recurse.1", derived, occurs, base.occurs)?;
                self.recurse(parts, base_parts)
            }
            (Choice, Choice) => {
                self.range("rcase-RecurseLax.1", derived, occurs, base.occurs)?;
                if derived.is_substitution() || base.is_substitution() {
                    return self.map_in_any_order("rcase-RecurseLax.2", parts, base_parts);
                }
                self.recurse_lax(parts, base_parts)
            }
            (Sequence, All) => {
                self.range("rcase-RecurseUnordered.1", derived, occurs, base.occurs)?;
                self.recurse_unordered(parts, base_parts)
            }
            (Sequence, Choice) => {
                let length = parts.len() as u64;
                let summed = occurs.times(Occurs { min: length, max: length });
                self.map_in_any_order("rcase-MapAndSum.1", parts, base_parts)?;
                self.range("rcase-MapAndSum.2", derived, summed, base.occurs)
            }
            _ => forbidden(),
        }
    }

    /// "NSCompat", "NSSubset" and "NSRecurseCheckCardinality".
    fn within_wildcard(&self, derived: &Part<'m>, allowed: Occurs, wildcard: &Wildcard) -> Checked {
        match &derived.shape {
            Shape::Element(id) if !wildcard.admits(&self.model.element(*id).name) => {
                Err(self.unmatched("rcase-NSCompat.1", derived))
            }
            Shape::Element(_) => self.range("rcase-NSCompat.2", derived, derived.occurs, allowed),
            Shape::Wildcard(own) if !own.is_subset_of(wildcard) => {
                Err(Fault::new("rcase-NSSubset.2", "its wildcard admits more"))
            }
            Shape::Wildcard(own) if own.is_weaker_than(wildcard) => {
                Err(Fault::new("rcase-NSSubset.3", "its wildcard validates less"))
            }
            Shape::Wildcard(_) => self.range("rcase-NSSubset.1", derived, derived.occurs, allowed),
            Shape::Group(_, parts) | Shape::Substitution(_, parts) => {
                for part in parts {
                    self.within_wildcard(part, Occurs::ANY, wildcard)?;
                }
                self.range(
                    "rcase-NSRecurseCheckCardinality.2",
                    derived,
                    derived.total_range(),
                    allowed,
                )
            }
        }
    }

    /// Whether `derived` restricts `base`. If a namesake fails, that is likely the real fault, and is
    /// kept in `cause`.
    fn fits(&self, derived: &Part<'m>, base: &Part<'m>, cause: &mut Option<Fault>) -> bool {
        if self.have_other_names(derived, base) {
            return false;
        }
        let Err(fault) = self.restricts(derived, base) else { return true };
        if cause.is_none()
            && std::mem::discriminant(&derived.shape) == std::mem::discriminant(&base.shape)
        {
            *cause = Some(fault);
        }
        false
    }

    /// Maps the `parts` to those of the base in order. What is left out must be emptiable.
    fn recurse(&self, parts: &[Part<'m>], base_parts: &[Part<'m>]) -> Checked {
        const RULE: &str = "rcase-Recurse.2";
        let is_emptiable: Vec<_> = base_parts.iter().map(Part::is_emptiable).collect();
        // For each number of the base's parts, whether the parts so far can have used up that many.
        let mut reached = vec![false; base_parts.len() + 1];
        reached[0] = true;
        for part in parts {
            let mut next = vec![false; reached.len()];
            let mut cause = None;
            for (index, base) in base_parts.iter().enumerate() {
                if reached[index] {
                    next[index + 1] = self.fits(part, base, &mut cause);
                    reached[index + 1] |= is_emptiable[index];
                }
            }
            if !next.contains(&true) {
                return Err(cause.unwrap_or_else(|| self.unmatched(RULE, part)));
            }
            reached = next;
        }
        let used = reached.iter().rposition(|&is_reached| is_reached).unwrap_or(0);
        match base_parts[used..].iter().find(|base| !base.is_emptiable()) {
            Some(required) => Err(self.dropped(RULE, required)),
            None => Ok(()),
        }
    }

    /// Maps the `parts` to those of the base in order.
    fn recurse_lax(&self, parts: &[Part<'m>], base_parts: &[Part<'m>]) -> Checked {
        let mut rest = base_parts;
        for part in parts {
            let mut cause = None;
            let Some(index) = rest.iter().position(|base| self.fits(part, base, &mut cause)) else {
                return Err(cause.unwrap_or_else(|| self.unmatched("rcase-RecurseLax.2", part)));
            };
            // A head stands for several branches, so the next part may be another of them.
            rest = if rest[index].is_substitution() { &rest[index..] } else { &rest[index + 1..] };
        }
        Ok(())
    }

    /// Maps each of the `parts` to another part of the base. What is left out must be emptiable.
    fn recurse_unordered(&self, parts: &[Part<'m>], base_parts: &[Part<'m>]) -> Checked {
        const RULE: &str = "rcase-RecurseUnordered.2";
        let mut unused: Vec<_> = base_parts.iter().collect();
        for part in parts {
            let mut cause = None;
            let Some(index) = unused.iter().position(|base| self.fits(part, base, &mut cause))
            else {
                return Err(cause.unwrap_or_else(|| self.unmatched(RULE, part)));
            };
            unused.remove(index);
        }
        match unused.into_iter().find(|base| !base.is_emptiable()) {
            Some(required) => Err(self.dropped(RULE, required)),
            None => Ok(()),
        }
    }

    fn map_in_any_order(
        &self,
        rule: &'static str,
        parts: &[Part<'m>],
        base_parts: &[Part<'m>],
    ) -> Checked {
        for part in parts {
            let mut cause = None;
            if !base_parts.iter().any(|base| self.fits(part, base, &mut cause)) {
                return Err(cause.unwrap_or_else(|| self.unmatched(rule, part)));
            }
        }
        Ok(())
    }
}
