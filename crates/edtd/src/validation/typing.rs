//! Finding the types of a valid tree.

use tree_core::automata::StateId;
use tree_core::{Context, Event, Forest, LimitError};

use crate::schema::matchers::Matchers;
use crate::{Edtd, TypeId, ValidationError, Validator};
use tree_core::automata::Matcher;

impl Edtd {
    /// A typing of a tree over the schema's alphabet: the only one, if the schema is unambiguous.
    /// It costs about as much as validation.
    ///
    /// ```
    /// # use tree_core::{Context, Forest, Source};
    /// let text = "start r \n r -> (x, b) | y \n x : a -> () \n y : a -> () \n b -> ()";
    /// let context = Context::default();
    /// let schema = edtd::Edtd::parse(&Source::new("in", text), &context)?;
    /// let tree = Forest::parse(&Source::new("in", "r(a)"), &mut schema.alphabet().clone())?;
    /// assert_eq!(schema.type_name(schema.assign_types(&tree, &context)?.labels()[1]), "y");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn assign_types(
        &self,
        tree: &Forest,
        context: &Context,
    ) -> Result<Forest<TypeId>, ValidationError> {
        self.choose_types(tree, context, &mut |_| 0)
    }

    /// Whether `tree` is one tree that is valid with just these types, which may be foreign.
    pub(crate) fn is_typing(
        &self,
        tree: &Forest<TypeId>,
        context: &Context,
    ) -> Result<bool, LimitError> {
        let is_rooted = tree.roots().count() == 1 && self.starts().contains(&tree.labels()[0]);
        if !is_rooted || tree.labels().iter().any(|ty| ty.index() >= self.type_count()) {
            return Ok(false);
        }
        let mut matchers = Matchers::new(self, context);
        for node in tree.nodes() {
            let word: Vec<_> = tree.children(node).map(|child| tree.label(child)).collect();
            if !matchers.of(tree.label(node))?.accepts(&word, context)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `pick(n)` chooses one of n ways to go on; the result depends on it and the tree alone.
    pub(crate) fn choose_types(
        &self,
        tree: &Forest,
        context: &Context,
        pick: &mut dyn FnMut(usize) -> usize,
    ) -> Result<Forest<TypeId>, ValidationError> {
        // Upwards: the types that fit each node's subtree.
        let mut validator = Validator::new(self, context);
        let (mut fitting, mut ranges) = (Vec::new(), vec![0..0; tree.len()]);
        let (mut nodes, mut open) = (0.., Vec::new());
        for event in tree.events() {
            if let Event::Open(label) = event {
                validator.open(label)?;
                open.extend(nodes.next());
            } else if let Some(node) = open.pop() {
                let from = fitting.len();
                fitting.extend(validator.close()?);
                ranges[node] = from..fitting.len();
            }
        }
        validator.finish()?;
        // Downwards: a word of the parent's content model among the children's.
        let fits = |node: usize| -> &[TypeId] { &fitting[ranges[node].clone()] };
        let mut types: Vec<_> = (0..tree.len()).map(|node| fits(node)[0]).collect();
        types[0] = fits(0)[pick(fits(0).len())];
        for node in tree.nodes() {
            if tree.children(node).any(|child| fits(child.index()).len() > 1) {
                let choices: Vec<_> = tree.children(node).map(|c| fits(c.index())).collect();
                let matcher = validator.matchers.of(types[node.index()])?;
                let word = choose_word(matcher, &choices, context, pick)?;
                tree.children(node).zip(word).for_each(|(child, ty)| types[child.index()] = ty);
            }
        }
        let mut types = types.into_iter();
        Ok(tree.map(|_| types.next().expect("a type for each node")))
    }
}

/// An accepted word with one type from each of `choices`. The caller knows that there is one.
pub(crate) fn choose_word(
    matcher: &mut Matcher<'_, TypeId>,
    choices: &[&[TypeId]],
    context: &Context,
    pick: &mut dyn FnMut(usize) -> usize,
) -> Result<Vec<TypeId>, LimitError> {
    let mut states = vec![matcher.start()];
    let mut layers: Vec<Vec<(StateId, TypeId, StateId)>> = Vec::with_capacity(choices.len());
    for types in choices {
        let mut layer = Vec::new();
        for from in states.drain(..) {
            matcher.moves(from, |ty| types.contains(&ty), |ty, to| layer.push((from, ty, to)));
        }
        states.extend(layer.iter().map(|&(_, _, to)| to));
        matcher.prune(&mut states, context)?;
        layers.push(layer);
    }
    states.retain(|&state| matcher.is_final(state));
    let mut state = states[pick(states.len())];
    let mut word = Vec::with_capacity(choices.len());
    for mut layer in layers.into_iter().rev() {
        layer.retain(|&(_, _, to)| to == state);
        let (from, ty, _) = layer[pick(layer.len())];
        word.push(ty);
        state = from;
    }
    word.reverse();
    Ok(word)
}
