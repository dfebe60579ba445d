//! The best marking of each state.

use super::{Move, Pair, Tally};
use crate::answers::Marks;
use crate::graphs::{Element, Graph, Weights};
use crate::{Answer, Goal};

/// The marking of nothing.
const NOTHING: u32 = u32::MAX;
/// Fewer pieces than this are not worth collecting.
const MIN_COLLECTED: usize = 1 << 16;

/// Two earlier markings together, or one with the marks of one more element.
#[derive(Clone, Copy, Debug)]
struct Piece {
    parts: [u32; 2],
    element: u32,
    marks: Marks,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::graphs) struct Entry {
    /// Negated for [`Goal::Min`].
    score: i128,
    /// Once its column is complete, only the first part counts.
    piece: Piece,
}

/// Markings share their pieces, and those that no live state has are collected.
pub(in crate::graphs) struct Best<'a> {
    graph: &'a Graph,
    weights: &'a Weights,
    set: Marks,
    sign: i128,
    pieces: Vec<Piece>,
    /// How many pieces were left by the last collection.
    kept: usize,
}

impl<'a> Best<'a> {
    pub(in crate::graphs) fn new(
        graph: &'a Graph,
        weights: &'a Weights,
        set: Marks,
        goal: Goal,
    ) -> Self {
        Self {
            graph,
            weights,
            set,
            sign: if goal == Goal::Max { 1 } else { -1 },
            pieces: Vec::new(),
            kept: 0,
        }
    }

    /// The weight of an entry's marking, and that marking.
    pub(in crate::graphs) fn answer(&self, entry: &Entry) -> (i128, Answer) {
        let (mut members, mut waiting) = (Vec::new(), vec![entry.piece.parts[0]]);
        while let Some(number) = waiting.pop() {
            let Some(piece) = self.pieces.get(number as usize) else { continue };
            let variables = crate::graphs::ones(piece.marks);
            members.extend(
                variables.map(|variable| (variable.into(), u64::from(piece.element).into())),
            );
            waiting.extend(piece.parts);
        }
        (self.sign * entry.score, Answer::new(members))
    }

    fn collect(&mut self, live: &mut [Vec<Entry>]) {
        let mut numbers = vec![NOTHING; self.pieces.len()];
        let keep = |numbers: &mut [u32], piece: u32| {
            numbers.get_mut(piece as usize).into_iter().for_each(|number| *number = 0)
        };
        live.iter().flatten().for_each(|entry| keep(&mut numbers, entry.piece.parts[0]));
        for (at, piece) in self.pieces.iter().enumerate().rev() {
            if numbers[at] != NOTHING {
                piece.parts.into_iter().for_each(|part| keep(&mut numbers, part));
            }
        }
        let renumbered =
            |numbers: &[u32], piece: u32| numbers.get(piece as usize).copied().unwrap_or(NOTHING);
        self.kept = 0;
        for at in 0..self.pieces.len() {
            if numbers[at] != NOTHING {
                let parts = self.pieces[at].parts.map(|part| renumbered(&numbers, part));
                (self.pieces[self.kept], numbers[at]) =
                    (Piece { parts, ..self.pieces[at] }, self.kept as u32);
                self.kept += 1;
            }
        }
        self.pieces.truncate(self.kept);
        for entry in live.iter_mut().flatten() {
            entry.piece.parts[0] = renumbered(&numbers, entry.piece.parts[0]);
        }
    }
}

#[inline]
fn offer(column: &mut Vec<Entry>, state: u32, score: i128, piece: Piece) {
    match column.get_mut(state as usize) {
        Some(entry) if score > entry.score => *entry = Entry { score, piece },
        Some(_) => {}
        None => column.push(Entry { score, piece }),
    }
}

impl Tally for Best<'_> {
    type Column = Vec<Entry>;

    fn unit(&mut self) -> Vec<Entry> {
        vec![Entry { score: 0, piece: Piece { parts: [NOTHING; 2], element: 0, marks: 0 } }]
    }

    fn start(&mut self, sources: &[&Vec<Entry>], _: u64) -> Vec<Entry> {
        Vec::with_capacity(sources[0].len())
    }

    fn bytes(_: &Vec<Entry>, states: usize) -> u64 {
        (size_of::<Entry>() * states) as u64
    }

    fn extend(
        &mut self,
        column: &mut Vec<Entry>,
        source: &Vec<Entry>,
        element: Option<Element>,
        moves: &[Move],
    ) {
        let gain = element.map_or(0, |element| self.sign * self.weights.of(element));
        let element = element.map_or(0, |element| self.graph.number(element) as u32);
        for &Move { from, to, marks } in moves {
            let before = &source[from as usize];
            let score = before.score + if marks & self.set == 0 { 0 } else { gain };
            offer(
                column,
                to,
                score,
                Piece { parts: [before.piece.parts[0], NOTHING], element, marks },
            );
        }
    }

    fn combine(&mut self, column: &mut Vec<Entry>, [a, b]: [&Vec<Entry>; 2], pairs: &[Pair]) {
        for pair in pairs {
            let (a, b) = (&a[pair.from[0] as usize], &b[pair.from[1] as usize]);
            let [a_part, b_part] = [a, b].map(|entry| entry.piece.parts[0]);
            offer(
                column,
                pair.to,
                a.score + b.score,
                Piece { parts: [a_part.min(b_part), a_part.max(b_part)], element: 0, marks: 0 },
            );
        }
    }

    fn finish(&mut self, live: &mut [Vec<Entry>]) {
        for Entry { piece, .. } in live.last_mut().into_iter().flatten() {
            if piece.marks != 0 || piece.parts[1] != NOTHING {
                self.pieces.push(*piece);
                piece.parts[0] = self.pieces.len() as u32 - 1;
            }
        }
        if self.pieces.len()
            > MIN_COLLECTED + 2 * self.kept + live.iter().map(Vec::len).sum::<usize>()
        {
            self.collect(live);
        }
    }

    fn shared_bytes(&self) -> u64 {
        if self.pieces.len() < 1 << 31 { size_of_val(&*self.pieces) as u64 } else { u64::MAX }
    }
}
