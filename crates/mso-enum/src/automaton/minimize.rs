//! Merges the states that no context tells apart, by [`Partition`] refinement.
//!
//! The signature of a state is its verdict and the *image* of each of its transitions: the diagram
//! in which every state is replaced by its block. An image has to be reduced anew, since a fork
//! goes when its branches become equal. That is why the forks are not nodes of the partition too.
//!
//! The partition asks for a signature again only after a successor has changed its block. So a
//! counter of n states on words takes O(n) signatures, where Moore's rounds would take n².

use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError, Partition};

use super::diagram::{Diagram, Diagrams, Fork};
use super::machine::{Machine, Sources, State};

/// What a limit's message blames.
pub(super) const WHAT: &str = "the automaton of this formula";
/// About what a state, a fork or an entry of a cache takes in its hash table.
pub(super) const ITEM_BYTES: u64 = 48;
/// About the nanoseconds of one transition or one fork in a signature.
const STEPS_PER_ITEM: u64 = 10;

/// The minimal automaton. Its states are in the order of the first states that they stand for.
pub(super) fn minimized(machine: Machine, context: &Context) -> Result<Machine, LimitError> {
    let successors = successors(&machine, context)?;
    let mut images = Images::new(&machine);
    // Refinement cannot fail. Past a limit all signatures are empty, which ends it soon.
    let partition = Partition::coarsest(&successors, |state, blocks, signature| {
        if images.check(context).is_ok() {
            images.sign(State(state as u32), &successors[state], blocks, signature);
        }
    });
    images.check(context)?;
    drop(images);

    let representatives = partition.representatives();
    if representatives.len() == machine.state_count() {
        return Ok(machine);
    }
    let representative = |block: State| State(representatives[block.index()]);
    let transitions = Sources::all(machine.domain, representatives.len()).map(|blocks| {
        machine.step(Sources {
            below: representative(blocks.below),
            beside: representative(blocks.beside),
        })
    });
    let (diagrams, table) = machine.diagrams.relabelled(partition.blocks(), transitions);
    let is_final = representatives.iter().map(|&state| machine.accepts(State(state))).collect();
    Ok(Machine { is_final, diagrams, table, ..machine })
}

/// For each state, the states that its transitions can lead to.
fn successors(machine: &Machine, context: &Context) -> Result<Lists<u32>, LimitError> {
    /// An entry is stored in both directions, and as a pair while the lists are reversed.
    const SUCCESSOR_BYTES: u64 = 24;
    let mut lists = Lists::default();
    // By fork and by state: the last state whose search has reached it.
    let mut fork_visitor = vec![None; machine.diagrams.len()];
    let mut state_visitor = vec![None; machine.state_count()];
    let mut waiting = Vec::new();
    let mut found = Vec::new();
    for state in machine.states() {
        waiting.extend(machine.transitions_of(state));
        while let Some(diagram) = waiting.pop() {
            if let Some(target) = diagram.value() {
                if state_visitor[target as usize].replace(state) != Some(state) {
                    found.push(target);
                }
            } else if fork_visitor[diagram.index()].replace(state) != Some(state) {
                waiting.extend(machine.diagrams.root(diagram).branches);
            }
        }
        lists.push(found.drain(..));
        context.check(Limit::Memory, SUCCESSOR_BYTES * lists.items().len() as u64, WHAT)?;
    }
    Ok(lists)
}

/// A value, with the time of [`Images::clock`] at which it was found.
#[derive(Clone, Copy)]
struct Dated<T> {
    value: T,
    time: u64,
}

/// The images of a machine's diagrams. States share forks, so an image is kept for as long as it is
/// known to be right.
struct Images<'a> {
    machine: &'a Machine,
    /// The forks of all images so far, whose leaves are blocks.
    diagrams: Diagrams,
    /// By state: the block in which it was last seen.
    blocks: Vec<Dated<u32>>,
    /// By fork of the machine: its last image.
    of_forks: Vec<Dated<Diagram>>,
    /// Goes on whenever a state is seen in a new block. It starts at 1, after the unknown images.
    clock: u64,
    steps: u64,
}

impl<'a> Images<'a> {
    fn new(machine: &'a Machine) -> Self {
        Self {
            machine,
            diagrams: Diagrams::default(),
            blocks: vec![Dated { value: 0, time: 1 }; machine.state_count()],
            of_forks: vec![Dated { value: Diagram::leaf(0), time: 0 }; machine.diagrams.len()],
            clock: 1,
            steps: 0,
        }
    }

    fn check(&self, context: &Context) -> Result<(), LimitError> {
        context.check(Limit::Work, self.steps, WHAT)?;
        context.check(Limit::Memory, ITEM_BYTES * self.diagrams.len() as u64, WHAT)
    }

    /// Appends the signature of `state`.
    fn sign(&mut self, state: State, successors: &[u32], blocks: &[u32], signature: &mut Vec<u32>) {
        // Every leaf of the state's diagrams is one of its successors. So the images that were
        // found since the last of those moved are still right.
        let mut last_move = 1;
        for &successor in successors {
            let block = blocks[successor as usize];
            let seen = &mut self.blocks[successor as usize];
            if seen.value != block {
                self.clock += 1;
                *seen = Dated { value: block, time: self.clock };
            }
            last_move = last_move.max(seen.time);
        }
        let machine = self.machine;
        signature.push(machine.accepts(state).into());
        for transition in machine.transitions_of(state) {
            self.steps += STEPS_PER_ITEM;
            signature.push(self.image(transition, last_move).code());
        }
    }

    /// The image of `diagram`, none of whose leaves has moved after `last_move`.
    fn image(&mut self, diagram: Diagram, last_move: u64) -> Diagram {
        if let Some(state) = diagram.value() {
            return Diagram::leaf(self.blocks[state as usize].value);
        }
        let known = self.of_forks[diagram.index()];
        if known.time >= last_move {
            return known.value;
        }
        let Fork { bit, branches: [without, with] } = self.machine.diagrams.root(diagram);
        let branches = [self.image(without, last_move), self.image(with, last_move)];
        let image = self.diagrams.fork(bit, branches);
        self.of_forks[diagram.index()] = Dated { value: image, time: self.clock };
        self.steps += STEPS_PER_ITEM;
        image
    }
}
