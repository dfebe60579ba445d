//! Operations on tree languages. Labels of two schemas are matched by name.

mod blocks;
pub(crate) mod compare;
mod intersection;
mod witness;

use tree_core::automata::{Dfa, Regex, StateId};
use tree_core::{Context, Forest, LimitError};

use crate::ambiguity::determinize::determinize_where;
use crate::ambiguity::merge;
use crate::ambiguity::overlap::{Doubt, Overlaps};
use crate::{Content, Edtd, EdtdBuilder, TypeId};
pub(crate) use blocks::interleave_at_top;

/// The set operations. For single-type schemas they all take polynomial time.
///
/// ```
/// # use tree_core::{Context, Source};
/// let context = Context::default();
/// let parse = |text| edtd::Edtd::parse(&Source::new("in", text), &context);
/// let (any, binary) = (parse("start a \n a -> a*")?, parse("start a \n a -> (a, a)?")?);
/// assert_eq!(binary.tree_outside(&any, &context)?, None);
/// let witness = any.tree_outside(&binary, &context)?.expect("not every tree is binary");
/// assert_eq!(any.labelled(&witness).display(any.alphabet()).to_string(), "a(a)");
/// assert!(any.difference(&binary, &context)?.union(&binary).is_equivalent(&any, &context)?);
/// # Ok::<(), tree_core::Error>(())
/// ```
impl Edtd {
    /// The trees of both. Only pairs of types that meet are built. Equal counters and interleaves stay as
    /// they are, and two interleaves are intersected operand by operand; the rest goes through automata.
    /// The result is unambiguous if both are, and single-type if both are.
    pub fn intersection(&self, other: &Edtd, context: &Context) -> Result<Edtd, LimitError> {
        intersection::product(&self.trimmed(), &other.trimmed(), context)
    }

    /// The trees of either, in linear time. The types of `self` keep their ids and those of `other` follow.
    /// A tree of both has a typing from each, so for counts |S| + |T| − |S ∩ T| is cheaper.
    #[must_use]
    pub fn union(&self, other: &Edtd) -> Edtd {
        let mut builder = EdtdBuilder::new();
        for schema in [self, other] {
            let ids: Vec<_> = schema
                .types()
                .map(|ty| builder.add_type(schema.type_name(ty), schema.label_name(ty)))
                .collect();
            let contents: Vec<_> = schema
                .contents()
                .map(|c| builder.add_content(renamed(c, |ty| ids[ty.index()])))
                .collect();
            schema.types().for_each(|ty| {
                builder.set_content(ids[ty.index()], contents[schema.content_id(ty).index()])
            });
            schema.starts().iter().for_each(|ty| builder.add_start(ids[ty.index()]));
        }
        builder.build()
    }

    /// The trees that `other` lacks, as an unambiguous schema. This determinises where the two overlap,
    /// which for ambiguous schemas can take exponentially many states.
    pub fn difference(&self, other: &Edtd, context: &Context) -> Result<Edtd, LimitError> {
        let (both, classes) = merge::alike(&self.union(other).trimmed(), context)?;
        let starts = |schema: &Edtd, from| {
            Vec::from_iter(schema.starts().iter().map(|ty| classes[from + ty.index()]))
        };
        let (own, others) = (starts(self, 0), starts(other, self.type_count()));
        if own.iter().all(|ty| others.contains(ty)) {
            return Ok(EdtdBuilder::new().build());
        }
        let is_wanted = |fitting: &[TypeId]| {
            fitting.iter().any(|ty| own.contains(ty))
                && !fitting.iter().any(|ty| others.contains(ty))
        };
        let overlaps = Overlaps::new(&both, Doubt::Overlap, context)?;
        Ok(determinize_where(&both, &overlaps, &is_wanted, context)?.0.reduced())
    }

    /// The other trees over the schema's alphabet, at the cost of a [difference](Edtd::difference).
    pub fn complement(&self, context: &Context) -> Result<Edtd, LimitError> {
        let mut builder = EdtdBuilder::new();
        let types: Vec<_> =
            self.alphabet().iter().map(|(_, name)| builder.add_type(name, name)).collect();
        let anything =
            builder.add_content(Regex::choice(types.iter().copied().map(Regex::symbol)).star());
        types.iter().for_each(|&ty| builder.set_content(ty, anything));
        builder.build().with_starts(types).difference(self, context)
    }

    /// An unambiguous schema for the same trees. It differs only where types overlap, and can be exponential.
    pub fn determinized(&self, context: &Context) -> Result<Edtd, LimitError> {
        self.difference(&EdtdBuilder::new().build(), context)
    }

    /// A smallest tree that `other` lacks, typed by `self`; `None` means inclusion. If `other` is
    /// single-type, content models are compared in pairs and without expanding equal counters or any
    /// all-group. Otherwise this takes a [difference](Edtd::difference).
    pub fn tree_outside(
        &self,
        other: &Edtd,
        context: &Context,
    ) -> Result<Option<Forest<TypeId>>, LimitError> {
        let (merged, _) = merge::alike(&other.trimmed(), context)?;
        if merged.is_single_type() {
            return witness::smallest(&self.trimmed(), &merged, context);
        }
        let rest = self.difference(other, context)?;
        rest.smallest_tree(context)?.map(|tree| self.retyped(&rest, &tree, context)).transpose()
    }

    /// Whether both have the same trees, by two calls of [`Edtd::tree_outside`].
    pub fn is_equivalent(&self, other: &Edtd, context: &Context) -> Result<bool, LimitError> {
        Ok(self.tree_outside(other, context)?.is_none()
            && other.tree_outside(self, context)?.is_none())
    }

    /// The single-type schema with the fewest types for the same trees, or `None` if this one is not
    /// single-type. It takes O(m log m) time in the size of the content models' automata. A content model
    /// whose automaton would have thousands of states is compared as written, up to the order of operands.
    pub fn minimized(&self, context: &Context) -> Result<Option<Edtd>, LimitError> {
        let schema = self.reduced();
        schema.is_single_type().then(|| merge::equivalent(&schema, context)).transpose()
    }

    /// The same types, under the same ids, with each label renamed. Linear in the number of types.
    #[must_use]
    pub fn relabelled(&self, rename: impl Fn(&str) -> String) -> Edtd {
        let mut builder = EdtdBuilder::new();
        let contents: Vec<_> =
            self.contents().map(|content| builder.add_content(content.clone())).collect();
        for ty in self.types() {
            builder.add_type(self.type_name(ty), &rename(self.label_name(ty)));
            builder.set_content(ty, contents[self.content_id(ty).index()]);
        }
        builder.build().with_starts(self.starts().iter().copied())
    }

    /// A tree of `source` that this schema has too, typed by this one.
    pub(crate) fn retyped(
        &self,
        source: &Edtd,
        tree: &Forest<TypeId>,
        context: &Context,
    ) -> Result<Forest<TypeId>, LimitError> {
        let labelled = source.labelled_without_names(tree);
        let typed = self.assign_types_by_name(&labelled, source.alphabet(), context);
        typed.map_err(crate::ValidationError::expect_limit)
    }

    /// For a trimmed schema.
    fn is_single_type(&self) -> bool {
        self.contents().all(|content| self.rivals(&content.types()).is_empty())
            && self.rivals(self.starts()).is_empty()
    }
}

/// `content` under a one-to-one renaming of its types.
fn renamed(content: &Content, rename: impl Fn(TypeId) -> TypeId) -> Content {
    match content {
        Content::Regex(regex) => regex.substitute(|ty| Regex::symbol(rename(ty))).into(),
        Content::Dfa(dfa) => {
            let finals = dfa.states().map(|state: StateId| dfa.is_final(state)).collect();
            let edges = dfa.edges().map(|(from, ty, to)| (from, rename(ty), to));
            Dfa::new(finals, edges).expect("the renaming is one-to-one").into()
        }
    }
}
