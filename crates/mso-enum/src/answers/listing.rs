//! Listing the answers.

use tree_core::LimitError;

use super::circuit::Vertex;
use super::grammar::Frame;
use super::{Answer, Index, Marks};
use crate::Position;

/// The most nodes that are taken out of a sorted answer, or put into it, one by one.
const PATCHED: usize = 16;

/// A vertex to write, and the place in `Answers::tasks` of what comes after it, if anything does.
type Task = (usize, Frame, Option<usize>);

/// The answers in order; from [`Index::answers`].
///
/// The delay depends on the next answer alone: it is linear in that, plus sorting its nodes. As an [`Iterator`] it
/// copies each answer; [`advance`](Self::advance) lends them from one buffer. An error ends the list.
#[derive(Clone, Debug)]
pub struct Answers<'a> {
    index: &'a Index<'a>,
    is_empty_due: bool,
    /// The second branches of unions, each with how many tasks and nodes there were.
    choices: Vec<(Task, usize, usize)>,
    /// The second halves of products, as lists that share their tails.
    tasks: Vec<Task>,
    nodes: Vec<(Position, Marks)>,
    answer: Answer,
}

impl Index<'_> {
    /// All answers, in the order of [`Index::nth`].
    pub fn answers(&self) -> Answers<'_> {
        let root = self.root.map(|root| self.circuit.follow(root, &Frame::WHOLE));
        let choices = Vec::from_iter(root.map(|(vertex, frame)| ((vertex, frame, None), 0, 0)));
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
    pub fn advance(&mut self) -> Result<Option<&Answer>, LimitError> {
        if std::mem::take(&mut self.is_empty_due) {
            return Ok(Some(&self.answer));
        }
        let Some(((mut vertex, mut frame, mut next), tasks, nodes)) = self.choices.pop() else {
            return Ok(None);
        };
        self.tasks.truncate(tasks);
        // Most answers differ from the one before in a few nodes, and are then not sorted anew.
        let is_patched = self.index.last_letter.is_none()
            && nodes > PATCHED
            && self.nodes.len() - nodes <= PATCHED;
        let place = |answer: &Answer, position: &Position| {
            answer.nodes.partition_point(|node| node.0 < *position)
        };
        for (position, _) in self.nodes.drain(nodes..).filter(|_| is_patched) {
            self.answer.nodes.remove(place(&self.answer, &position));
        }
        let circuit = &self.index.circuit;
        loop {
            let first = match circuit.vertices[vertex] {
                Vertex::Node(marks) => {
                    self.nodes.push((frame.start, marks));
                    let Some(at) = next else { break };
                    self.index
                        .check_size(self.nodes.len())
                        .inspect_err(|_| self.choices.clear())?;
                    (vertex, frame, next) = self.tasks[at].clone();
                    continue;
                }
                Vertex::Product([first, second]) => {
                    let (vertex, frame) = circuit.follow(second, &frame);
                    self.tasks.push((vertex, frame, next));
                    next = Some(self.tasks.len() - 1);
                    first
                }
                Vertex::Union([first, second]) => {
                    let (vertex, frame) = circuit.follow(second, &frame);
                    self.choices.push(((vertex, frame, next), self.tasks.len(), self.nodes.len()));
                    first
                }
            };
            (vertex, frame) = circuit.follow(first, &frame);
        }
        if is_patched && self.nodes.len() - nodes <= PATCHED {
            self.nodes[nodes..].iter().for_each(|node| {
                self.answer.nodes.insert(place(&self.answer, &node.0), node.clone())
            });
        } else {
            self.answer.nodes.clone_from(&self.nodes);
            self.answer.arrange(self.index.last_letter);
        }
        Ok(Some(&self.answer))
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().map(|answer| answer.cloned()).transpose()
    }
}
