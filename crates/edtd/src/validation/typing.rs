//! Finding the types of a valid tree, in two passes.
//!
//! Validation finds for each node the types that fit its subtree and all before it. Then, from the
//! root down, the children of each node get a word of its content model from among those.

use std::ops::Range;

use tree_core::automata::{Matcher, StateId};
use tree_core::{Alphabet, Context, Event, Forest, Label, LimitError, NodeId};

use crate::schema::matchers::Matchers;
use crate::schema::trees::{check_alphabet, word_of};
use crate::{Edtd, TypeId, ValidationError, Validator};

impl Edtd {
    /// A typing of a tree whose labels are from `alphabet`: the only one, if the schema is
    /// unambiguous. Labels are matched by name. It costs about as much as validation.
    ///
    /// ```
    /// # use edtd::tree_core::{Alphabet, Context, Forest, Source};
    /// let text = "start r \n x : a -> () \n y : a -> () \n b -> () \n r -> (x, b) | y";
    /// let context = Context::default();
    /// let schema = edtd::Edtd::parse(&Source::new("in", text), &context)?;
    /// let mut alphabet = Alphabet::new();
    /// let tree = Forest::parse(&Source::new("in", "r(a)"), &mut alphabet)?;
    /// let typed = schema.assign_types_by_name(&tree, &alphabet, &context)?;
    /// assert_eq!(schema.type_name(typed.labels()[1]), "y");
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Validator::validate`].
    pub fn assign_types_by_name(
        &self,
        tree: &Forest,
        alphabet: &Alphabet,
        context: &Context,
    ) -> Result<Forest<TypeId>, ValidationError> {
        check_alphabet(tree, alphabet)?;
        let open = |validator: &mut Validator<'_>, label| validator.open_by_name(label, alphabet);
        self.choose_types_by(tree, open, context, &mut |_| 0)
    }

    /// As [`Edtd::assign_types_by_name`], with the names that the tree remembers. If it remembers
    /// none, its labels are taken to be of the schema's alphabet.
    ///
    /// # Errors
    ///
    /// If the tree is not valid, and at the limits of a content model.
    #[deprecated(note = "use `assign_types_by_name`, which takes the tree's alphabet")]
    pub fn assign_types(
        &self,
        tree: &Forest,
        context: &Context,
    ) -> Result<Forest<TypeId>, ValidationError> {
        let (tree, alphabet) = tree.with_alphabet_or(self.alphabet());
        if tree.check_alphabet(&alphabet).is_err() {
            // A label without a name is none of the schema's, which makes the tree invalid.
            return self.choose_types(&tree, context, &mut |_| 0);
        }
        self.assign_types_by_name(&tree, &alphabet, context)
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
        typed.map_err(ValidationError::expect_limit)
    }

    /// Whether `tree` is one tree that is valid with just these types, which may be foreign.
    pub(crate) fn is_typing(
        &self,
        tree: &Forest<TypeId>,
        context: &Context,
    ) -> Result<bool, LimitError> {
        let is_rooted = tree.roots().count() == 1 && self.starts().contains(&tree.labels()[0]);
        if !is_rooted || self.check_types(tree.labels().iter().copied()).is_err() {
            return Ok(false);
        }
        let mut matchers = Matchers::new(self, context);
        for node in tree.nodes() {
            if !matchers.of(tree.label(node))?.accepts(&word_of(tree, node), context)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A typing of a tree over the schema's alphabet. `pick(n)` chooses one of n ways to go on; the
    /// result depends on it and the tree alone.
    pub(crate) fn choose_types(
        &self,
        tree: &Forest,
        context: &Context,
        pick: &mut dyn FnMut(usize) -> usize,
    ) -> Result<Forest<TypeId>, ValidationError> {
        self.choose_types_by(tree, |validator, label| validator.open_own(label), context, pick)
    }

    /// As [`Edtd::choose_types`], where `open_node` says what the labels mean.
    fn choose_types_by(
        &self,
        tree: &Forest,
        open_node: impl Fn(&mut Validator<'_>, Label) -> Result<(), ValidationError>,
        context: &Context,
        pick: &mut dyn FnMut(usize) -> usize,
    ) -> Result<Forest<TypeId>, ValidationError> {
        let mut validator = Validator::new(self, context);
        let fitting = FittingTypes::new(tree, &mut validator, open_node)?;
        let mut types: Vec<_> = tree.nodes().map(|node| fitting.of(node)[0]).collect();
        let root_types = fitting.of(NodeId::new(0));
        types[0] = root_types[pick(root_types.len())];
        for node in tree.nodes() {
            if tree.children(node).all(|child| fitting.of(child).len() == 1) {
                continue;
            }
            let choices: Vec<_> = tree.children(node).map(|child| fitting.of(child)).collect();
            let matcher = validator.matchers().of(types[node.index()])?;
            let word = choose_word(matcher, &choices, context, pick)?;
            for (child, ty) in tree.children(node).zip(word) {
                types[child.index()] = ty;
            }
        }
        let mut types = types.into_iter();
        Ok(tree.map(|_| types.next().expect("a type for each node")))
    }
}

/// For each node of a valid tree, the types with which the validator closed it. There is at least one.
struct FittingTypes {
    types: Vec<TypeId>,
    /// For each node, its part of `types`.
    ranges: Vec<Range<usize>>,
}

impl FittingTypes {
    fn new(
        tree: &Forest,
        validator: &mut Validator<'_>,
        open_node: impl Fn(&mut Validator<'_>, Label) -> Result<(), ValidationError>,
    ) -> Result<Self, ValidationError> {
        let mut types = Vec::new();
        let mut ranges = vec![0..0; tree.len()];
        let mut open = Vec::new();
        let mut next_node = 0;
        for event in tree.events() {
            if let Event::Open(label) = event {
                open_node(validator, label)?;
                open.push(next_node);
                next_node += 1;
            } else if let Some(node) = open.pop() {
                let start = types.len();
                types.extend(validator.close()?);
                ranges[node] = start..types.len();
            }
        }
        validator.finish()?;
        Ok(Self { types, ranges })
    }

    fn of(&self, node: NodeId) -> &[TypeId] {
        &self.types[self.ranges[node.index()].clone()]
    }
}

#[derive(Clone, Copy)]
struct Transition {
    from: StateId,
    ty: TypeId,
    to: StateId,
}

/// An accepted word with one type from each of `choices`. The caller knows that there is one.
pub(crate) fn choose_word(
    matcher: &mut Matcher<'_, TypeId>,
    choices: &[&[TypeId]],
    context: &Context,
    pick: &mut dyn FnMut(usize) -> usize,
) -> Result<Vec<TypeId>, LimitError> {
    // Forwards: for each letter, all transitions that can read it.
    let mut states = vec![matcher.start()];
    let mut layers = Vec::with_capacity(choices.len());
    for types in choices {
        let mut layer = Vec::new();
        for from in states.drain(..) {
            matcher.moves(
                from,
                |ty| types.contains(&ty),
                |ty, to| layer.push(Transition { from, ty, to }),
            );
        }
        states.extend(layer.iter().map(|transition| transition.to));
        matcher.prune(&mut states, context)?;
        layers.push(layer);
    }
    // Backwards from a final state. Every source was reached from the start, so no choice is a dead end.
    states.retain(|&state| matcher.is_final(state));
    let mut state = states[pick(states.len())];
    let mut word = Vec::with_capacity(choices.len());
    for mut layer in layers.into_iter().rev() {
        layer.retain(|transition| transition.to == state);
        let transition = layer[pick(layer.len())];
        word.push(transition.ty);
        state = transition.from;
    }
    word.reverse();
    Ok(word)
}
