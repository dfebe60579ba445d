//! A law as a mixture of components, and how it becomes a sampler.

use std::ops::{RangeBounds, RangeInclusive};
use std::sync::Arc;

use tree_core::{Context, HashMap, Limit, LimitError, size_range};

use super::{Balance, LawError, like};
use crate::number::check_non_negative;
use crate::sample::{Branching, Steps};
use crate::{Bounded, Condition, SampleMethod, Sampler, Spec, Tag};

/// A probability law on the members of a specification. It starts uniform, and each method gives another law.
///
/// A law has one or more *components* `k`, each with a share `π(k)` and a weight `w(k, t)` for each member `t`. Among
/// the members of one size, with `W(k)` the total of `w(k, t)` over them,
///
/// ```text
/// P(t) = Σ π(k) · w(k, t) / W(k).
/// ```
///
/// `w(k, t)` is the product of the weights of the tags of `t`. After [`Law::balanced`] or [`Law::like`] it is also
/// multiplied by a probability for each choice that `t` makes in a union. Fitting uses trial draws with a fixed seed and
/// no function of the platform, so a law is the same everywhere.
///
/// ```
/// use combspec::{Balance, Grammar, HasTag, Law, Target};
/// use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let words = Grammar::from_regex(&Source::new("in", "[a-c]*!?"), &context)?;
/// let tag = |letter| words.tag_of(letter).unwrap();
/// let balance = Balance::new(["a", "b", "c"].map(|letter| vec![tag(letter)]));
/// let law = Law::uniform(words.spec())
///     .balanced(&balance, 100..=200, &context)?
///     .filtered(&HasTag::new([tag("!")]), &context)?
///     .with_targets(&[Target::new([tag("a")], 0.8)], 100..=200, &context)?;
///
/// let mut tags = Vec::new();
/// let sampler = law.sampler(100..=200, &context)?.expect("there are words");
/// sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1), &mut tags)?;
/// let word = words.word(&tags);
/// assert!(word.ends_with('!') && word.matches('a').count() > word.len() / 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Law {
    pub(super) members: Bounded,
    /// The tags from this one on mark steps. No member shows them.
    pub(super) first_marker: Tag,
    pub(super) components: Vec<Component>,
    /// The tags whose weight is not 1.
    pub(super) weights: HashMap<Tag, f64>,
    method: SampleMethod,
}

/// One weighted specification of the mixture, with its share of the samples.
#[derive(Clone, Debug)]
pub(super) struct Component {
    pub(super) share: u64,
    /// `None` if all steps have the same weight.
    pub(super) steps: Option<Arc<Steps>>,
    /// What is left after filtering, with its steps marked.
    filtered: Option<Arc<Spec>>,
}

impl Law {
    /// The tags of its specification, perhaps with repeats.
    pub fn tags(&self) -> impl Iterator<Item = Tag> {
        self.members.spec().tags()
    }

    /// Members of one size are equally likely. Linear time.
    pub fn uniform(members: impl Into<Bounded>) -> Self {
        let members = members.into();
        let last_tag = members.spec().tags().map(Tag::index).max();
        Self {
            first_marker: Tag::new(last_tag.map_or(0, |last| last + 1)),
            members,
            components: vec![Component { share: 1, steps: None, filtered: None }],
            weights: HashMap::default(),
            method: SampleMethod::Auto,
        }
    }

    /// Sets how [`Law::sampler`] draws. See [`SampleMethod`] for an example.
    #[must_use]
    pub fn with_method(mut self, method: SampleMethod) -> Self {
        self.method = method;
        self
    }

    /// Multiplies the weight of each tag by `weight`, so 0 forbids a tag. Linear time.
    ///
    /// A weight that is negative, infinite or NaN makes [`Law::sampler`] fail.
    #[must_use]
    pub fn with_weights(mut self, weight: impl Fn(Tag) -> f64) -> Self {
        let mut tags: Vec<Tag> = self.members.spec().tags().collect();
        tags.sort_unstable();
        tags.dedup();
        for tag in tags {
            let factor = weight(tag);
            if factor == 1.0 {
                continue;
            }
            // A bad weight stays as it is for `sampler` to report, as a further factor could hide it.
            let product = self.weights.entry(tag).or_insert(1.0);
            if check_non_negative(factor, "a weight").is_err() {
                *product = factor;
            } else if *product >= 0.0 {
                *product *= factor;
            }
        }
        self
    }

    /// Fits the steps so that, among members of `sizes`, the names of `balance` are as equally frequent as the
    /// specification allows. The weights of tags stay, and apply on top. Any earlier fit or filter goes.
    ///
    /// It fits up to five components. Each takes up to 60 sparse linear factorisations, and trial draws of 200,000 nodes.
    ///
    /// # Errors
    ///
    /// At the limits on size, work and memory.
    pub fn balanced(
        mut self,
        balance: &Balance,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let sizes = size_range(sizes);
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        let allowed = self.members.spec().without(|tag| self.weights.get(&tag) == Some(&0.0));
        let spec = Arc::new(allowed.up_to(*sizes.end()).into_owned());
        self.weights.retain(|_, weight| *weight != 0.0);
        self.members = self.members.with_spec(spec.clone());
        self.components = vec![Component { share: 1, steps: None, filtered: None }];
        if spec.indices(&sizes).is_some() {
            let fitted = balance.fit(&spec, &sizes, context)?;
            self.components = fitted.into_iter().map(Component::fitted).collect();
        }
        Ok(self)
    }

    /// Makes each step as probable as it is frequent in `examples`, with a little left for the steps that they do not
    /// take. An example is the tags of a member. Any earlier fit or filter goes.
    ///
    /// The examples are parsed, which takes linear time if their tags tell each choice early.
    ///
    /// # Errors
    ///
    /// [`LawError::NoMember`], and the limits on work and memory.
    pub fn like(mut self, examples: &[Vec<Tag>], context: &Context) -> Result<Self, LawError> {
        let steps = like::count_steps(self.members.spec(), examples, context)?;
        self.components = vec![Component::fitted((1, steps))];
        Ok(self)
    }

    /// Keeps only the members that meet `condition`, in each component. The cost is that of
    /// [`Spec::filtered`].
    ///
    /// # Errors
    ///
    /// Those of [`Spec::filtered`].
    pub fn filtered(
        &self,
        condition: &impl Condition,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let condition = PastMarkers { condition, first_marker: self.first_marker };
        let mut law = self.clone();
        for component in &mut law.components {
            let filtered = self.spec_of(component).filtered(&condition, context)?;
            component.filtered = Some(Arc::new(filtered));
        }
        Ok(law)
    }

    /// A sampler for the members whose size is among `sizes`, or `None` if there are none.
    ///
    /// A fitted component runs as a branching process, with set-up and draws in linear time, if that hits the range
    /// often and does not crowd at its low end. Any other costs what a [`Sampler`] does.
    ///
    /// # Errors
    ///
    /// At the limits on size, work and memory. A weight that is negative, infinite or NaN is an
    /// [invalid argument](tree_core::ErrorKind::InvalidArgument).
    pub fn sampler(
        &self,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<Sampler>, LimitError> {
        let sizes = size_range(sizes);
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        for &weight in self.weights.values() {
            check_non_negative(weight, "a weight")?;
        }
        let has_markers = self.components.iter().any(|component| component.steps.is_some());
        let mut sampler = Sampler::without_parts(has_markers.then_some(self.first_marker));
        for component in &self.components {
            if let Some(branching) = self.branching(component, &sizes, context)? {
                sampler.add_branching(component.share, branching, &sizes);
                continue;
            }
            let probabilities = component.steps.as_ref().map(|steps| steps.probabilities.items());
            let weight = |tag: Tag| match tag.index().checked_sub(self.first_marker.index()) {
                Some(step) => probabilities.unwrap_or_default()[step],
                None => self.weights.get(&tag).copied().unwrap_or(1.0),
            };
            let members = self.members.with_spec(self.spec_of(component));
            let share = component.share;
            sampler.add_weighted(share, &members, sizes.clone(), weight, self.method, context)?;
        }
        Ok(sampler.if_any())
    }

    /// The number of equations that [`Law::sampler`] starts from, over all components. Linear time.
    pub fn rule_count(&self) -> usize {
        self.components.iter().map(|component| self.spec_of(component).rule_count()).sum()
    }

    /// The component as a plain branching process, if it is one, hits `sizes` often and spreads over them.
    fn branching(
        &self,
        component: &Component,
        sizes: &RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Option<Branching>, LimitError> {
        let is_plain =
            component.filtered.is_none() && self.weights.is_empty() && self.members.is_unbounded();
        let Some(steps) = component.steps.as_ref() else { return Ok(None) };
        if !is_plain || !Branching::may_hit(sizes) {
            return Ok(None);
        }
        let Some(branching) = Branching::new(steps, sizes.clone(), context)? else {
            return Ok(None);
        };
        let is_suitable = branching.hits_often()? && branching.spreads_sizes()?;
        Ok(is_suitable.then_some(branching))
    }

    /// The members of a component, with a marker before each step if it is fitted.
    fn spec_of(&self, component: &Component) -> Arc<Spec> {
        match (&component.filtered, &component.steps) {
            (Some(filtered), _) => filtered.clone(),
            (None, Some(steps)) => Arc::new(steps.marked(self.first_marker)),
            (None, None) => self.members.spec().clone(),
        }
    }
}

impl Component {
    pub(super) fn fitted((share, steps): (u64, Steps)) -> Self {
        Self { share, steps: Some(Arc::new(steps)), filtered: None }
    }
}

/// A condition that does not see the markers of steps.
struct PastMarkers<'a, C> {
    condition: &'a C,
    first_marker: Tag,
}

impl<C: Condition> Condition for PastMarkers<'_, C> {
    type Place = C::Place;
    type Summary = C::Summary;

    fn concerns(&self, tag: Tag) -> bool {
        tag < self.first_marker && self.condition.concerns(tag)
    }

    fn top(&self) -> C::Place {
        self.condition.top()
    }

    fn below(&self, place: &C::Place, tag: Tag) -> C::Place {
        if tag < self.first_marker { self.condition.below(place, tag) } else { place.clone() }
    }

    fn node(&self, place: &C::Place, tag: Tag, children: &C::Summary) -> Option<C::Summary> {
        if tag < self.first_marker {
            self.condition.node(place, tag, children)
        } else {
            Some(children.clone())
        }
    }

    fn join(&self, left: &C::Summary, right: &C::Summary) -> Option<C::Summary> {
        self.condition.join(left, right)
    }

    fn accepts(&self, summary: &C::Summary) -> bool {
        self.condition.accepts(summary)
    }
}
