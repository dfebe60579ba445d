//! Finding the types of a valid tree.

use tree_core::automata::StateId;
use tree_core::{Alphabet, Context, Event, Forest, LimitError};

use super::validator::check_alphabet;
use crate::schema::matchers::Matchers;
use crate::{Edtd, TypeId, ValidationError, Validator};
use tree_core::automata::Matcher;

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
        self.choose_types_by(tree, |validator, label| validator.open_own(label), context, pick)
    }

    fn choose_types_by(
        &self,
        tree: &Forest,
        open_node: impl Fn(&mut Validator<'_>, tree_core::Label) -> Result<(), ValidationError>,
        context: &Context,
        pick: &mut dyn FnMut(usize) -> usize,
    ) -> Result<Forest<TypeId>, ValidationError> {
        // Upwards: the types that fit each node's subtree.
        let mut validator = Validator::new(self, context);
        let (mut fitting, mut ranges) = (Vec::new(), vec![0..0; tree.len()]);
        let (mut nodes, mut open) = (0.., Vec::new());
        for event in tree.events() {
            if let Event::Open(label) = event {
                open_node(&mut validator, label)?;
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
