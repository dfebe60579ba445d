//! Lists the answers, by backtracking over the unions of the circuit.
//!
//! A walk takes the first branch of each union and notes the second as a choice point. The next
//! answer goes on from the last choice point, and keeps the nodes that were found before it. No
//! vertex is a dead end, so the delay depends on the answer alone.

use tree_core::LimitError;

use super::answer::{Answer, MarkedNode};
use super::circuit::{Occurrence, Vertex};
use super::grammar::Frame;
use super::index::Index;

/// The most nodes that are taken out of a sorted answer, or put into it, one by one. Each takes
/// linear time, so for more it is cheaper to sort.
const MAX_PATCHED: usize = 16;

/// A vertex to walk through, and what comes after it.
#[derive(Clone, Debug)]
struct Task {
    occurrence: Occurrence,
    /// An index into [`Answers::tasks`].
    next: Option<usize>,
}

/// The second branch of a union, with the lengths that the stacks had there.
#[derive(Clone, Debug)]
struct ChoicePoint {
    task: Task,
    task_count: usize,
    node_count: usize,
}

/// The answers in order; from [`Index::answers`].
///
/// The delay depends on the next answer alone: it is linear in that, plus sorting its nodes. As an
/// [`Iterator`] it copies each answer; [`advance`](Self::advance) lends them from one buffer. An
/// error ends the list.
#[derive(Clone, Debug)]
pub struct Answers<'a> {
    index: &'a Index<'a>,
    /// Whether the answer that marks nothing is still to come.
    is_empty_due: bool,
    choices: Vec<ChoicePoint>,
    /// The second factors of products, as linked lists that share their tails.
    tasks: Vec<Task>,
    /// The nodes of the current answer, in the order in which they were found.
    nodes: Vec<MarkedNode>,
    answer: Answer,
}

impl Index<'_> {
    /// All answers, in the order of [`Index::nth`].
    pub fn answers(&self) -> Answers<'_> {
        let mut choices = Vec::new();
        if let Some(root) = self.root {
            let task = Task { occurrence: self.circuit.follow(root, &Frame::WHOLE), next: None };
            choices.push(ChoicePoint { task, task_count: 0, node_count: 0 });
        }
        Answers {
            index: self,
            is_empty_due: self.has_empty,
            choices,
            tasks: Vec::new(),
            nodes: Vec::new(),
            answer: Answer::default(),
        }
    }
}

impl Answers<'_> {
    /// The next answer, which lives until the call after.
    ///
    /// # Errors
    ///
    /// If it passes [`Limit::Size`](tree_core::Limit::Size) or the limit on memory.
    pub fn advance(&mut self) -> Result<Option<&Answer>, LimitError> {
        if self.is_empty_due {
            self.is_empty_due = false;
            return Ok(Some(&self.answer));
        }
        let Some(ChoicePoint { task, task_count, node_count: kept }) = self.choices.pop() else {
            return Ok(None);
        };
        // Most answers differ from the one before in a few nodes, and are then not sorted anew.
        // The positions of a word are mirrored in the answer, so there it is not tried.
        let is_patched = self.index.last_letter.is_none()
            && kept > MAX_PATCHED
            && self.nodes.len() - kept <= MAX_PATCHED;
        if is_patched {
            for node in &self.nodes[kept..] {
                self.answer.nodes.remove(self.answer.place_of(&node.position));
            }
        }
        self.nodes.truncate(kept);
        self.tasks.truncate(task_count);
        if let Err(error) = self.walk(task) {
            self.choices.clear();
            return Err(error);
        }
        if is_patched && self.nodes.len() - kept <= MAX_PATCHED {
            for node in &self.nodes[kept..] {
                self.answer.nodes.insert(self.answer.place_of(&node.position), node.clone());
            }
        } else {
            self.answer.nodes.clone_from(&self.nodes);
            self.answer.arrange(self.index.last_letter);
        }
        Ok(Some(&self.answer))
    }

    /// Adds the nodes of the first marking of `task` and of the tasks after it.
    #[inline(always)]
    fn walk(&mut self, mut task: Task) -> Result<(), LimitError> {
        let circuit = &*self.index.circuit;
        loop {
            let frame = task.occurrence.frame;
            match circuit.vertices[task.occurrence.vertex] {
                Vertex::Node(marks) => {
                    self.nodes.push(MarkedNode { position: frame.start, marks });
                    let Some(next) = task.next else { return Ok(()) };
                    self.index.check_size(self.nodes.len())?;
                    task = self.tasks[next].clone();
                }
                Vertex::Product([first, second]) => {
                    self.tasks
                        .push(Task { occurrence: circuit.follow(second, &frame), next: task.next });
                    task = Task {
                        occurrence: circuit.follow(first, &frame),
                        next: Some(self.tasks.len() - 1),
                    };
                }
                Vertex::Union([first, second]) => {
                    self.choices.push(ChoicePoint {
                        task: Task { occurrence: circuit.follow(second, &frame), next: task.next },
                        task_count: self.tasks.len(),
                        node_count: self.nodes.len(),
                    });
                    task = Task { occurrence: circuit.follow(first, &frame), next: task.next };
                }
            }
        }
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().map(|answer| answer.cloned()).transpose()
    }
}
