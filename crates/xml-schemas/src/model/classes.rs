//! Which parts of the two versions are the same, by partition refinement. Equal parts need no comparing.
//!
//! Patterns, forms, typings and elements are the nodes of one graph, which has cycles. Two nodes are in
//! one class if they are bisimilar: their signatures are equal, where a signature is what a node says
//! itself, followed by the classes of its successors. Each kind of node starts its signature with a
//! number of its own.

use tree_core::graph::Lists;
use tree_core::{HashMap, IndexSet, Partition};

use super::{Category, ClassId, ElementId, FormId, Model, NameSet, Pattern, PatternId, TypingId};

/// What the signatures of forms, typings and elements start with. Those of patterns start lower.
const FORM_TAG: u32 = 20;
const TYPING_TAG: u32 = 21;
const ELEMENT_TAG: u32 = 22;

/// A [`Category`] that can be compared across versions, in which a key is known by its label.
#[derive(PartialEq, Eq, Hash)]
enum LabelledCategory<L> {
    Unique,
    Key,
    Reference(L),
}

/// The nodes of the graph that is refined are the patterns, then the forms, the typings and the elements.
#[derive(Clone, Copy, Debug)]
struct Layout {
    first_form: usize,
    first_typing: usize,
    first_element: usize,
}

/// The class of each node. A pattern that is made later finds its class by its signature.
#[derive(Debug)]
pub(super) struct Classes {
    layout: Layout,
    /// By node.
    blocks: Vec<u32>,
    /// By pattern, those made later too.
    patterns: Vec<u32>,
    by_signature: HashMap<Vec<u32>, u32>,
    count: u32,
}

impl Model {
    /// Finds the classes, once both versions are read.
    pub(crate) fn classify(&mut self) {
        let first_form = self.pattern_count();
        let first_typing = first_form + self.forms.len();
        let layout =
            Layout { first_form, first_typing, first_element: first_typing + self.typings.len() };
        let constraints = self.constraint_classes();
        let conditions = self.condition_classes();
        let partition = Partition::coarsest(&self.graph(layout), |node, blocks, out| {
            // A block is a class so far. `u32::MAX` stands for a name or form that is absent.
            let form_block = |form: &FormId| blocks[layout.first_form + form.index()];
            if node < layout.first_form {
                self.pattern_signature(
                    PatternId::new(node),
                    blocks,
                    &blocks[layout.first_element..],
                    out,
                );
            } else if node < layout.first_typing {
                let form = &self.forms[node - layout.first_form];
                out.extend([FORM_TAG, blocks[form.pattern.index()], form.field as u32]);
                out.extend(&conditions[node - layout.first_form]);
            } else if node < layout.first_element {
                let typing = &self.typings[node - layout.first_typing];
                let mut forms: Vec<[u32; 2]> = (typing.forms.iter())
                    .map(|(name, form)| {
                        [name.map_or(u32::MAX, |name| name.index() as u32), form_block(form)]
                    })
                    .collect();
                forms.sort_unstable();
                out.extend([TYPING_TAG, typing.otherwise.as_ref().map_or(u32::MAX, form_block)]);
                out.extend(forms.as_flattened());
            } else {
                let element = &self.elements[node - layout.first_element];
                let mut own: Vec<u32> =
                    element.constraints.iter().map(|id| constraints[id.index()]).collect();
                own.sort_unstable();
                out.extend([ELEMENT_TAG, blocks[layout.first_typing + element.typing.index()]]);
                out.extend(own);
            }
        });
        let blocks = partition.blocks().to_vec();
        // One signature for each class of patterns, by which later patterns find theirs.
        let mut by_signature = HashMap::default();
        for &node in
            partition.representatives().iter().filter(|&&node| (node as usize) < first_form)
        {
            let mut signature = Vec::new();
            let elements = &blocks[layout.first_element..];
            self.pattern_signature(
                PatternId::new(node as usize),
                &blocks,
                elements,
                &mut signature,
            );
            by_signature.insert(signature, blocks[node as usize]);
        }
        let patterns = blocks[..first_form].to_vec();
        let count = partition.representatives().len() as u32;
        self.classes = Some(Classes { layout, blocks, patterns, by_signature, count });
    }

    /// The successors of each node.
    fn graph(&self, layout: Layout) -> Lists<u32> {
        let mut graph = Lists::default();
        for id in (0..layout.first_form).map(PatternId::new) {
            let element = self.as_child(id).and_then(|child| child.element);
            let element = element.map(|element| layout.first_element + element.index());
            let operands = self.pattern(id).operands().iter().map(|operand| operand.index());
            graph.push(operands.chain(element).map(|node| node as u32));
        }
        for form in &self.forms {
            graph.push([form.pattern.index() as u32]);
        }
        for typing in &self.typings {
            let forms = typing.forms.values().chain(&typing.otherwise);
            graph.push(forms.map(|form| (layout.first_form + form.index()) as u32));
        }
        for element in &self.elements {
            graph.push([(layout.first_typing + element.typing.index()) as u32]);
        }
        graph
    }

    /// For each form, a sorted number for each of its conditions, equal for those that say the same.
    fn condition_classes(&self) -> Vec<Vec<u32>> {
        let mut meanings = IndexSet::default();
        let mut by_form = Vec::with_capacity(self.forms.len());
        for form in &self.forms {
            let numbers =
                form.conditions.iter().map(|own| meanings.insert_full(&own.meaning).0 as u32);
            let mut numbers: Vec<u32> = numbers.collect();
            numbers.sort_unstable();
            by_form.push(numbers);
        }
        by_form
    }

    /// For each constraint, a number that is equal for those that say the same.
    fn constraint_classes(&self) -> Vec<u32> {
        let mut meanings = IndexSet::default();
        let mut classes = Vec::with_capacity(self.constraints.len());
        for constraint in &self.constraints {
            let category = match constraint.category {
                Category::Unique => LabelledCategory::Unique,
                Category::Key => LabelledCategory::Key,
                Category::Reference(key) => {
                    LabelledCategory::Reference(&self.constraint(key).label)
                }
            };
            let meaning = (category, &constraint.selector, &constraint.fields, &constraint.label);
            classes.push(meanings.insert_full(meaning).0 as u32);
        }
        classes
    }

    /// Adds the signature of a pattern to `out`, given the classes of the `patterns` and the `elements`.
    /// Operands whose order does not matter are sorted. The first number only tells the operators apart.
    fn pattern_signature(
        &self,
        id: PatternId,
        patterns: &[u32],
        elements: &[u32],
        out: &mut Vec<u32>,
    ) {
        let names = |names: NameSet| match names {
            NameSet::One(name) => [0, name.index() as u32],
            NameSet::Open(open) => [1, open.index() as u32],
        };
        let pattern = self.pattern(id);
        let mut operands: Vec<u32> =
            pattern.operands().iter().map(|operand| patterns[operand.index()]).collect();
        match *pattern {
            Pattern::Nothing => out.push(0),
            Pattern::Empty => out.push(1),
            Pattern::Attribute(set, slot) => {
                out.extend([2, self.slot(slot).class]);
                out.extend(names(set));
            }
            Pattern::Child(child) => {
                out.push(3);
                out.extend(names(child.names));
                if let Some(element) = child.element.filter(|_| !child.is_letter) {
                    out.extend([elements[element.index()], child.precedence]);
                }
            }
            Pattern::Whole(slot) => out.extend([4, self.slot(slot).class]),
            Pattern::Filler(_) => out.push(5),
            Pattern::Choice(_) => {
                operands.sort_unstable();
                operands.dedup();
                out.push(6);
            }
            Pattern::Sequence(_) => out.push(7),
            Pattern::Interleave(_) => {
                operands.sort_unstable();
                out.push(8);
            }
            Pattern::Repeat { min, max, .. } => {
                out.extend([9, min, max.is_some().into(), max.unwrap_or(0)])
            }
        }
        out.extend(operands);
    }

    /// Gives the newest pattern its class, if there are classes yet.
    pub(super) fn classify_new(&mut self, id: PatternId) {
        let Some(mut classes) = self.classes.take() else { return };
        let mut signature = Vec::new();
        let elements = &classes.blocks[classes.layout.first_element..];
        self.pattern_signature(id, &classes.patterns, elements, &mut signature);
        // A new signature starts a new class.
        let class = *classes.by_signature.entry(signature).or_insert(classes.count);
        classes.count = classes.count.max(class + 1);
        classes.patterns.push(class);
        self.classes = Some(classes);
    }

    fn classes(&self) -> &Classes {
        self.classes.as_ref().expect("the model is classified")
    }

    pub(crate) fn class(&self, id: PatternId) -> ClassId {
        ClassId::new(self.classes().patterns[id.index()] as usize)
    }

    pub(crate) fn form_class(&self, form: FormId) -> ClassId {
        let classes = self.classes();
        ClassId::new(classes.blocks[classes.layout.first_form + form.index()] as usize)
    }

    pub(crate) fn typing_class(&self, typing: TypingId) -> ClassId {
        let classes = self.classes();
        ClassId::new(classes.blocks[classes.layout.first_typing + typing.index()] as usize)
    }

    pub(crate) fn element_class(&self, element: ElementId) -> ClassId {
        let classes = self.classes();
        ClassId::new(classes.blocks[classes.layout.first_element + element.index()] as usize)
    }
}
