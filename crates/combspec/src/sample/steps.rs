//! A probability for each step of a specification, which makes it a branching process.

use std::sync::Arc;

use tree_core::graph::Lists;

use crate::number::power_of_two;
use crate::spec::{Draft, Link, normalize};
use crate::{Class, Spec, Tag};

/// Probabilities are whole multiples of this. So their sums are exact, and the same on every platform.
const UNIT: f64 = power_of_two(-32);

/// A *step* goes from a union to one of its alternatives. The probabilities of a union's steps are positive and add
/// up to a little under 1. A member's weight is the product of the probabilities of its steps.
#[derive(Clone, Debug)]
pub(crate) struct Steps {
    pub(crate) spec: Arc<Spec>,
    /// By class; empty for all but unions.
    pub(crate) probabilities: Lists<f64>,
}

impl Steps {
    /// `odds` has a number for each part of each class, in proportion to the probability that is wanted.
    pub(crate) fn new(spec: Arc<Spec>, odds: &Lists<f64>) -> Self {
        let mut probabilities = Lists::default();
        for (rule, odds) in spec.rules.iter().zip(odds.iter()) {
            let odds = if matches!(rule.shape, Draft::Union(_)) { odds } else { &[] };
            // Each is rounded up, so two units apiece are held back.
            let units = 1.0 / UNIT - 2.0 * odds.len() as f64;
            let scale = units / odds.iter().sum::<f64>();
            probabilities.push(odds.iter().map(|odds| ((odds * scale).floor() + 1.0) * UNIT));
        }
        Self { spec, probabilities }
    }

    /// The same members, with a marker before each alternative. The marker of step i of all has the tag
    /// `first_marker + i`. So the probabilities become weights of tags, which last through any change of the equations.
    pub(crate) fn marked(&self, first_marker: Tag) -> Spec {
        let Some(start) = self.spec.start else { return Spec::EMPTY };
        let mut drafts: Vec<Draft> =
            self.spec.rules.iter().map(|rule| rule.shape.clone()).collect();
        let mut next_tag = first_marker.index();
        for (class, rule) in self.spec.rules.iter().enumerate() {
            let Draft::Union(alternatives) = &rule.shape else { continue };
            let mut marked = Vec::with_capacity(alternatives.len());
            for &alternative in alternatives {
                let marker = Class::new(drafts.len());
                drafts.push(Draft::Marker(Tag::new(next_tag)));
                marked.push(Class::new(drafts.len()));
                // The marker joins the factors of the alternative, and so hides no parent among them.
                drafts.push(Draft::Product(marker, alternative, Link::Rest));
                next_tag += 1;
            }
            drafts[class] = Draft::Union(marked.into());
        }
        normalize(&drafts, start).expect("markers change no size")
    }
}

/// Odds that know nothing of what is wanted. An alternative that makes a member larger than it need be has `growth`
/// times the odds of one that does not, or less if it adds much. A small enough `growth` keeps members finite.
pub(crate) fn neutral_odds(spec: &Spec, growth: f64) -> Lists<f64> {
    let mut odds = Lists::default();
    for class in spec.classes() {
        let shape = &spec.rule(class).shape;
        if !matches!(shape, Draft::Union(_)) {
            odds.push(shape.parts().map(|_| 1.0));
            continue;
        }
        let growing = shape.parts().filter(|&part| spec.shift(class, part) > 0).count() as f64;
        let own = |part| match spec.shift(class, part) {
            0 => 1.0,
            shift => growth / growing / shift as f64,
        };
        let total: f64 = shape.parts().map(own).sum();
        odds.push(shape.parts().map(|part| own(part) / total));
    }
    odds
}
