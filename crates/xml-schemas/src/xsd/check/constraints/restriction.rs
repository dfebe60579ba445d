//! "Derivation Valid (Restriction, Complex)": a restriction allows no more than its base (part 1, 3.4.6).

use std::rc::Rc;

use tree_core::{Context, LimitError};

use super::inclusion;
use super::particle_restriction::{self, Fault};
use crate::xsd::check::model::{
    AttributeSet, AttributeUse, Complex, Content, ElementContent, Kind, Model, TypeId,
};
use crate::xsd::check::report::Report;
use crate::xsd::components::Methods;
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

/// Checks `derived`, which `node` defines as a restriction of `base`.
pub(super) fn check<'s>(
    model: &Model<'s>,
    derived: &Complex<'s>,
    base: TypeId,
    node: Node<'s>,
    context: &Context,
    report: &mut Report,
) -> Result<(), LimitError> {
    if base == TypeId::ANY_TYPE {
        return Ok(());
    }
    let Kind::Complex(complex) = &model.ty(base).kind else { return Ok(()) };
    let mut faults = attribute_faults(model, &derived.attributes, &complex.attributes);
    faults.extend(content_fault(model, &derived.content, &complex.content, context)?);
    for Fault { rule, message } in faults {
        report.add(
            node,
            rule,
            format!("this is no restriction of {}: {message}", model.ty(base).title()),
        );
    }
    Ok(())
}

/// Each way in which the `derived` attributes allow more than those of the `base`.
pub(super) fn attribute_faults<'s>(
    model: &Model<'s>,
    derived: &AttributeSet<'s>,
    base: &AttributeSet<'s>,
) -> Vec<Fault> {
    let mut faults = Vec::new();
    if derived.is_incomplete || base.is_incomplete {
        return faults;
    }
    for (name, attribute) in &derived.uses {
        if let Some(inherited) = base.uses.get(name) {
            faults.extend(use_fault(model, attribute, inherited));
            continue;
        }
        let is_global = model.symbols.global(Space::Attribute, name).is_some();
        let wildcard =
            base.wildcard.as_ref().filter(|wildcard| !(wildcard.excludes_globals && is_global));
        if !wildcard.is_some_and(|wildcard| wildcard.admits(name)) {
            faults.push(Fault::new(
                "derivation-ok-restriction.2.2",
                format!("it adds the attribute `{name}`"),
            ));
        }
    }
    for (name, inherited) in &base.uses {
        if inherited.is_required && !derived.uses.contains_key(name) {
            faults.push(Fault::new(
                "derivation-ok-restriction.3",
                format!("it drops the required attribute `{name}`"),
            ));
        }
    }
    match (&derived.wildcard, &base.wildcard) {
        (Some(_), None) => faults
            .push(Fault::new("derivation-ok-restriction.4.1", "it adds an attribute wildcard")),
        (Some(own), Some(inherited)) if !own.is_subset_of(inherited) => {
            faults.push(Fault::new(
                "derivation-ok-restriction.4.2",
                "its attribute wildcard admits more",
            ));
        }
        (Some(own), Some(inherited)) if own.is_weaker_than(inherited) => {
            faults.push(Fault::new(
                "derivation-ok-restriction.4.3",
                "its attribute wildcard validates less",
            ));
        }
        _ => {}
    }
    faults
}

fn use_fault<'s>(
    model: &Model<'s>,
    derived: &Rc<AttributeUse<'s>>,
    base: &Rc<AttributeUse<'s>>,
) -> Option<Fault> {
    let (rule, cause) = if Rc::ptr_eq(derived, base) {
        return None;
    } else if base.is_required && !derived.is_required {
        ("derivation-ok-restriction.2.1.1", "is no longer required")
    } else if !model.is_derived(derived.ty, base.ty, Methods::NONE) {
        ("derivation-ok-restriction.2.1.2", "has a type that is not derived from its former one")
    } else if !model.keeps_fixed_value((derived.preset(), derived.ty), (base.preset(), base.ty)) {
        ("derivation-ok-restriction.2.1.3", "does not keep its fixed value")
    } else if derived.is_inheritable != base.is_inheritable {
        ("derivation-ok-restriction.3", "differs in `inheritable`")
    } else {
        return None;
    };
    Some(Fault::new(rule, format!("the attribute `{}` {cause}", derived.name)))
}

fn content_fault<'s>(
    model: &Model<'s>,
    derived: &Content<'s>,
    base: &Content<'s>,
    context: &Context,
) -> Result<Option<Fault>, LimitError> {
    let (rule, message) = match (derived, base) {
        (&Content::Simple(derived), &Content::Simple(base))
            if !model.is_derived(derived, base, Methods::NONE) =>
        {
            (
                "derivation-ok-restriction.5.2.2.1",
                "the type of its text is not derived from the former one",
            )
        }
        // Any other base of simple content was checked when the type was built.
        (Content::Simple(_), _) | (Content::Empty, Content::Empty) => return Ok(None),
        (Content::Empty, Content::Elements(base))
            if base.particle.is_emptiable() || base.particle.is_incomplete() =>
        {
            return Ok(None);
        }
        (Content::Empty, _) => {
            ("derivation-ok-restriction.5.3", "it is empty, which the base cannot be")
        }
        (Content::Elements(derived), Content::Elements(base))
            if derived.is_mixed && !base.is_mixed =>
        {
            ("derivation-ok-restriction.5.4.1.2", "it is mixed, which the base is not")
        }
        (Content::Elements(derived), Content::Elements(base)) => {
            return children_fault(model, derived, base, context);
        }
        (Content::Elements(derived), Content::Empty)
            if !derived.is_mixed
                && derived.open.is_none()
                && derived.particle.leaves().is_empty() =>
        {
            return Ok(None);
        }
        (Content::Elements(_), _) => {
            ("derivation-ok-restriction.5.4", "it has element content, which the base has not")
        }
    };
    Ok(Some(Fault::new(rule, message)))
}

/// Why the children of `derived` do not restrict those of `base`.
pub(super) fn children_fault<'s>(
    model: &Model<'s>,
    derived: &ElementContent<'s>,
    base: &ElementContent<'s>,
    context: &Context,
) -> Result<Option<Fault>, LimitError> {
    if derived.particle.is_incomplete() || base.particle.is_incomplete() {
        return Ok(None);
    }
    let fault = particle_restriction::fault(model, &derived.particle, &base.particle);
    // The rules of XSD 1.0 take polynomial time, and mostly prove what XSD 1.1 asks for.
    if !model.is_1_1 || (fault.is_none() && inclusion::follows_from_particles(model, derived, base))
    {
        return Ok(fault);
    }
    inclusion::fault(model, derived, base, context)
}
