//! Documents that together use every element, attribute and content-model transition.

use edtd::{Content, Edtd, TypeId};
use rand::Rng;
use tree_core::{
    Context, Error, Event, Forest, ForestBuilder, HashSet, IndexSet, LimitError, NodeId,
};

use super::draft::Wishes;
use super::{AttributeId, Slot, State, Unmet, Writer};
use crate::dice::Dice;
use crate::names::element_of;
use crate::validate::Matcher;

/// How many ways of adding elements are tried on a tree that cannot be made valid as it is.
const ENRICHMENTS: usize = 6;
/// How many of the trees are tried for an attribute that is still unused.
const HOSTS: usize = 24;

/// How many things of one sort a [`Cover`] uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Tally {
    /// Those that its documents use.
    pub covered: usize,
    /// Those that are reachable.
    pub total: usize,
}

/// The result of [`Writer::cover`]; see the example there.
#[derive(Clone, Debug)]
pub struct Cover {
    documents: Vec<String>,
    elements: Tally,
    attributes: Tally,
    transitions: Tally,
    unreachable: Vec<String>,
    missed: Vec<String>,
}

impl Cover {
    /// The valid documents.
    pub fn documents(&self) -> &[String] {
        &self.documents
    }

    /// Element types: a name counts once for each declaration and `xsi:type` that it can have.
    pub fn elements(&self) -> Tally {
        self.elements
    }

    /// Pairs of an element type and one of its attributes.
    pub fn attributes(&self) -> Tally {
        self.attributes
    }

    /// Transitions, as [`Edtd::cover`] counts them. If a structure was [missed](Cover::missed),
    /// `covered` is a lower bound.
    pub fn transitions(&self) -> Tally {
        self.transitions
    }

    /// The declared elements that no document has, and the attributes that have no valid value,
    /// written `element/@attribute`.
    pub fn unreachable(&self) -> &[String] {
        &self.unreachable
    }

    /// What is reachable but in none of the documents, each with the constraint that stood in the way.
    pub fn missed(&self) -> &[String] {
        &self.missed
    }
}

struct Coverer<'a> {
    writer: &'a Writer,
    /// The structural cover.
    trees: &'a [Forest<TypeId>],
    /// For each type, its nodes in those trees.
    occurrences: Vec<Vec<(usize, NodeId)>>,
    dice: Dice,
    documents: Vec<String>,
    is_used: Vec<bool>,
    /// For each type, the attributes that no document has yet.
    unused: Vec<Vec<AttributeId>>,
}

impl Writer {
    /// A few small documents that together use every reachable element, attribute and
    /// content-model transition. The time is near the size of the result.
    ///
    /// ```
    /// use rand::SeedableRng;
    /// use xml_schemas::{Kind, Options, Schema};
    ///
    /// let dtd = b"<!ELEMENT a (b | c)> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY> <!ELEMENT d EMPTY>
    ///     <!ATTLIST c to IDREF #IMPLIED> <!ATTLIST a id ID #IMPLIED>";
    /// let (options, context) = (Options::default().with_root("a"), tree_core::Context::default());
    /// let writer = Schema::parse("a.dtd", dtd, Kind::Dtd, &options, &context)?.writer(&context)?;
    /// let cover = writer.cover(&mut rand_chacha::ChaCha8Rng::seed_from_u64(1))?;
    /// assert_eq!((cover.documents().len(), cover.attributes().covered), (2, 2));
    /// assert_eq!(cover.unreachable(), ["d"]);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn cover<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Cover, Error> {
        let (edtd, vocabulary, context) =
            (self.edtd(), &self.prepared.vocabulary, &self.prepared.context);
        let structural = edtd.cover(context)?;
        let mut coverer = Coverer::new(self, &structural.trees, Dice::new(rng.next_u64()));
        let useful: Vec<_> =
            edtd.types().filter(|ty| !coverer.occurrences[ty.index()].is_empty()).collect();
        let (mut missed, mut lost_transitions) = (IndexSet::default(), 0);
        for tree in &structural.trees {
            if let Err(cause) = coverer.add_structure(tree)? {
                lost_transitions += tree.len() - 1;
                missed.insert(format!("some transitions: {cause}"));
            }
        }
        for &ty in &useful {
            if coverer.is_used[ty.index()] && coverer.unused[ty.index()].is_empty() {
                continue;
            }
            let Some(smallest) = edtd.smallest_tree_with(ty, context)? else { continue };
            if !coverer.is_used[ty.index()]
                && let Err(cause) = coverer.add_structure(&smallest)?
            {
                missed.insert(format!("{}: {cause}", edtd.label_name(ty)));
                continue;
            }
            for attribute in coverer.unused[ty.index()].clone() {
                if let Err(cause) = coverer.add_attribute(ty, attribute, &smallest)? {
                    missed.insert(format!(
                        "{}/@{}: {cause}",
                        edtd.label_name(ty),
                        vocabulary.attribute_name(attribute)
                    ));
                }
            }
        }
        let total = useful.iter().map(|ty| vocabulary.elements[ty.index()].attributes.len()).sum();
        let unused: usize = useful.iter().map(|ty| coverer.unused[ty.index()].len()).sum();
        let transitions = structural.transitions;
        Ok(Cover {
            documents: coverer.documents,
            elements: Tally {
                covered: coverer.is_used.iter().filter(|&&is| is).count(),
                total: useful.len(),
            },
            attributes: Tally { covered: total - unused, total },
            transitions: Tally {
                covered: transitions.saturating_sub(lost_transitions),
                total: transitions,
            },
            unreachable: self.unreachable(&useful),
            missed: missed.into_iter().collect(),
        })
    }

    fn unreachable(&self, useful: &[TypeId]) -> Vec<String> {
        let (edtd, vocabulary) = (self.edtd(), &self.prepared.vocabulary);
        let labels = useful.iter().map(|&ty| edtd.label_name(ty));
        let used: HashSet<_> = labels.flat_map(|label| [label, element_of(label)]).collect();
        let declared = edtd
            .types()
            .map(|ty| edtd.label_name(ty))
            .chain(self.schema().format().element_names());
        let mut names: IndexSet<_> =
            declared.filter(|name| !used.contains(name)).map(String::from).collect();
        for &ty in useful {
            let void = vocabulary.elements[ty.index()].void_attributes.iter();
            names.extend(void.map(|&void| {
                format!("{}/@{}", edtd.label_name(ty), vocabulary.attribute_name(void))
            }));
        }
        names.into_iter().collect()
    }
}

impl<'a> Coverer<'a> {
    fn new(writer: &'a Writer, trees: &'a [Forest<TypeId>], dice: Dice) -> Self {
        let plans = &writer.prepared.vocabulary.elements;
        let mut occurrences = vec![Vec::new(); plans.len()];
        for (index, tree) in trees.iter().enumerate() {
            tree.nodes().for_each(|node| occurrences[tree.label(node).index()].push((index, node)));
        }
        let unused = plans.iter().map(|plan| plan.attributes.clone()).collect();
        Self {
            writer,
            trees,
            occurrences,
            dice,
            documents: Vec::new(),
            is_used: vec![false; plans.len()],
            unused,
        }
    }

    /// Adds a document that has all of `tree`. Its first element of each type is asked for the
    /// attributes that are still unused, if that does no harm.
    fn add_structure(&mut self, tree: &Forest<TypeId>) -> Result<Result<(), Unmet>, LimitError> {
        self.with_enrichments(tree, |this, tree| {
            let mut seen = HashSet::default();
            let unused = |&ty: &TypeId| {
                if seen.insert(ty) { this.unused[ty.index()].clone() } else { Vec::new() }
            };
            let attributes: Vec<_> = tree.labels().iter().map(unused).collect();
            this.add(tree, Wishes { attributes: &attributes, are_firm: true }, None)
                .or_else(|_| {
                    this.add(tree, Wishes { attributes: &attributes, are_firm: false }, None)
                })
                .or_else(|_| this.add(tree, Wishes::default(), None))
        })
    }

    /// Adds a document in which an element of `ty` has `attribute`, unless there is one. Whether it
    /// can may depend on its children, and on what else is in the document.
    fn add_attribute(
        &mut self,
        ty: TypeId,
        attribute: AttributeId,
        smallest: &Forest<TypeId>,
    ) -> Result<Result<(), Unmet>, LimitError> {
        if !self.unused[ty.index()].contains(&attribute) {
            return Ok(Ok(()));
        }
        let hosts: IndexSet<_> =
            self.occurrences[ty.index()].iter().map(|&(tree, _)| tree).collect();
        let (trees, mut outcome) = (self.trees, Ok(()));
        for tree in [smallest].into_iter().chain(hosts.iter().take(HOSTS).map(|&host| &trees[host]))
        {
            outcome = self.with_enrichments(tree, |this, tree| {
                let ask = |wanted: &[AttributeId], nodes: usize| {
                    let mut attributes = vec![Vec::new(); tree.len()];
                    let own = tree.nodes().filter(|&node| tree.label(node) == ty);
                    own.take(nodes).for_each(|node| attributes[node.index()] = wanted.to_vec());
                    attributes
                };
                let asks = [
                    ask(&this.unused[ty.index()], 1),
                    ask(&[attribute], 1),
                    ask(&[attribute], usize::MAX),
                ];
                let mut add = |attributes| {
                    this.add(tree, Wishes { attributes, are_firm: true }, Some((ty, attribute)))
                };
                add(&asks[0]).or_else(|_| add(&asks[1])).or_else(|_| add(&asks[2]))
            })?;
            if outcome.is_ok() {
                break;
            }
        }
        Ok(outcome)
    }

    /// Tries `add` on `tree`, and then on larger trees, which may have the ID or key that it lacks.
    fn with_enrichments(
        &mut self,
        tree: &Forest<TypeId>,
        mut add: impl FnMut(&mut Self, &Forest<TypeId>) -> Result<(), Unmet>,
    ) -> Result<Result<(), Unmet>, LimitError> {
        let outcome = add(self, tree);
        for _ in (0..ENRICHMENTS).filter(|_| outcome.is_err()) {
            let enriched = self.enrich(tree)?;
            if add(self, &enriched).is_ok() {
                return Ok(Ok(()));
            }
        }
        Ok(outcome)
    }

    /// `tree` with more children at the end of some elements, taken from others of their type.
    /// What it had keeps its place in each content model, so no transition is lost.
    fn enrich(&mut self, tree: &Forest<TypeId>) -> Result<Forest<TypeId>, LimitError> {
        let (mut builder, mut open, mut nodes) = (ForestBuilder::new(), Vec::new(), tree.nodes());
        let mut seen = HashSet::default();
        for event in tree.events() {
            match event {
                Event::Open(_) => open.extend(nodes.next()),
                Event::Close => {
                    let Some(node) = open.pop() else { continue };
                    let ty = tree.label(node);
                    if seen.insert(ty) {
                        let word = tree.children(node).map(|child| tree.label(child)).collect();
                        builder.extend(self.continuation(ty, word)?);
                    }
                }
            }
            builder.extend([event]);
        }
        Ok(builder.finish())
    }

    /// Subtrees that may follow the children `word` in an element of `ty`; often none.
    fn continuation(
        &mut self,
        ty: TypeId,
        word: Vec<TypeId>,
    ) -> Result<Vec<Event<TypeId>>, LimitError> {
        let (donor, node) = *self.dice.pick(&self.occurrences[ty.index()]);
        let donor = &self.trees[donor];
        let children: Vec<_> = donor.children(node).collect();
        for suffix in (0..children.len()).map(|start| &children[start..]) {
            let longer = word.iter().copied().chain(suffix.iter().map(|&child| donor.label(child)));
            if allows(self.writer.edtd(), ty, longer, &self.writer.prepared.context)? {
                return Ok(suffix.iter().flat_map(|&child| donor.subtree_events(child)).collect());
            }
        }
        Ok(Vec::new())
    }

    /// Adds a document on `tree`, if one can be written that has the `goal`.
    fn add(
        &mut self,
        tree: &Forest<TypeId>,
        wishes: Wishes<'_>,
        goal: Option<(TypeId, AttributeId)>,
    ) -> Result<(), Unmet> {
        let draft = self.writer.draft(tree, wishes, &mut self.dice)?;
        let written = draft.fields.iter().filter_map(|field| match field.slot {
            Slot::Attribute(attribute) if field.state != State::Dropped => {
                Some((tree.label(field.node), attribute))
            }
            _ => None,
        });
        if goal.is_some_and(|goal| written.clone().all(|pair| pair != goal)) {
            return Err(Unmet("it goes with none of the children that were tried".into()));
        }
        written.for_each(|(ty, attribute)| {
            self.unused[ty.index()].retain(|&unused| unused != attribute)
        });
        tree.labels().iter().for_each(|ty| self.is_used[ty.index()] = true);
        let mut document = String::new();
        self.writer.emit(&draft, &mut document);
        self.documents.push(document);
        Ok(())
    }
}

fn allows(
    edtd: &Edtd,
    ty: TypeId,
    word: impl Iterator<Item = TypeId>,
    context: &Context,
) -> Result<bool, LimitError> {
    let regex = match edtd.content(ty) {
        Content::Regex(regex) => regex,
        other => return Ok(other.to_dfa(context)?.accepts(word)),
    };
    let mut matcher = Matcher::new(context);
    matcher.open(0, regex)?;
    for child in word {
        if matcher.step(None, |symbol| symbol == child)?.is_err() {
            return Ok(false);
        }
    }
    Ok(matcher.close().is_ok())
}
