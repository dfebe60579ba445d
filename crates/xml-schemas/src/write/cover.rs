//! Documents that together use every element, attribute and content-model transition.

use edtd::TypeId;
use rand::Rng;
use tree_core::{Error, Forest, HashSet, IndexSet, LimitError};

use super::draft::Wishes;
use super::nursery::Nursery;
use super::{AttributeId, Slot, State, Unmet, Writer};
use crate::dice::Dice;
use crate::names::element_of;

/// How many ways of adding elements are tried on a tree that cannot be made valid as it is.
const ENRICHMENTS: usize = 6;
/// The least and the most trees that are tried for an attribute that is still unused.
const GRAFTS: (usize, usize) = (256, 512);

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

    /// Transitions, as [`edtd::Edtd::cover`] counts them. If a structure was [missed](Cover::missed),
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
    nursery: Nursery<'a>,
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
        let useful: Vec<_> = edtd.types().filter(|&ty| coverer.nursery.has(ty)).collect();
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
                if let Err(cause) = coverer.add_attribute(ty, attribute, &smallest) {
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
    fn new(writer: &'a Writer, trees: &'a [Forest<TypeId>], mut dice: Dice) -> Self {
        let plans = &writer.prepared.vocabulary.elements;
        let nursery =
            Nursery::new(writer.edtd(), &writer.prepared.context, trees, Dice::new(dice.bits()));
        let unused = plans.iter().map(|plan| plan.attributes.clone()).collect();
        Self {
            writer,
            nursery,
            dice,
            documents: Vec::new(),
            is_used: vec![false; plans.len()],
            unused,
        }
    }

    /// Adds a document that has all of `tree`, and more if it lacks an ID or a key.
    fn add_structure(&mut self, tree: &Forest<TypeId>) -> Result<Result<(), Unmet>, LimitError> {
        let outcome = self.add_with_unused(tree);
        for _ in (0..ENRICHMENTS).filter(|_| outcome.is_err()) {
            let enriched = self.nursery.enrich(tree)?;
            if self.add_with_unused(&enriched).is_ok() {
                return Ok(Ok(()));
            }
        }
        Ok(outcome)
    }

    /// Asks the first element of each type for its unused attributes, as far as that does no harm.
    fn add_with_unused(&mut self, tree: &Forest<TypeId>) -> Result<(), Unmet> {
        let mut seen = HashSet::default();
        let unused = |&ty: &TypeId| {
            if seen.insert(ty) { self.unused[ty.index()].clone() } else { Vec::new() }
        };
        let attributes: Vec<_> = tree.labels().iter().map(unused).collect();
        self.add(tree, Wishes { attributes: &attributes, are_firm: true }, None)
            .or_else(|_| self.add(tree, Wishes { attributes: &attributes, are_firm: false }, None))
            .or_else(|_| self.add(tree, Wishes::default(), None))
    }

    /// Adds a document in which an element of `ty` has `attribute`, unless there is one. Whether it
    /// can may depend on its children, and on what else is in the document.
    fn add_attribute(
        &mut self,
        ty: TypeId,
        attribute: AttributeId,
        smallest: &Forest<TypeId>,
    ) -> Result<(), Unmet> {
        if !self.unused[ty.index()].contains(&attribute) {
            return Ok(());
        }
        let scions = self.nursery.scions(ty);
        let (mut outcome, goal) = (Ok(()), Some((ty, attribute)));
        for attempt in 0..=scions.len().clamp(GRAFTS.0, GRAFTS.1) {
            let tree = match attempt {
                0 => smallest.clone(),
                _ => self.nursery.graft(smallest, ty, scions[attempt % scions.len()]),
            };
            // Enriching is a best effort: past a limit, the tree is tried as it is.
            let tree =
                if attempt % 3 == 0 { tree } else { self.nursery.enrich(&tree).unwrap_or(tree) };
            let ask = |wanted: &[AttributeId], nodes: usize| {
                let mut attributes = vec![Vec::new(); tree.len()];
                let own = tree.nodes().filter(|&node| tree.label(node) == ty);
                own.take(nodes).for_each(|node| attributes[node.index()] = wanted.to_vec());
                attributes
            };
            let asks = [ask(&self.unused[ty.index()], 1), ask(&[attribute], usize::MAX)];
            // The key that it refers to may itself be an optional attribute.
            let plans = &self.writer.prepared.vocabulary.elements;
            let all: Vec<_> =
                tree.labels().iter().map(|ty| plans[ty.index()].attributes.clone()).collect();
            let mut add =
                |attributes, are_firm| self.add(&tree, Wishes { attributes, are_firm }, goal);
            outcome = add(&asks[0], true)
                .or_else(|_| add(&asks[1], true))
                .or_else(|cause| add(&all, false).or(Err(cause)));
            if outcome.is_ok() {
                break;
            }
        }
        outcome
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
