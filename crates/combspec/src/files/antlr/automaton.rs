//! The deterministic automaton of a lexer mode, which says which rule wins on each text.
//!
//! It follows ANTLR's own simulation of a Thompson automaton. A state is a list of threads in order of priority. The
//! first thread that has matched names the winner. Once a thread of a rule has matched, the later threads of that rule
//! that have been through a lazy repetition are dropped, and that is what ends `'/*' .*? '*/'` at the first `*/`.

use tree_core::automata::{Dfa, StateId};
use tree_core::{Context, Error, HashMap, HashSet, IndexSet, Limit, LimitError, Span, WorkMeter};

use super::case::Case;
use super::model::{Definition, Definitions};
use crate::files::chars::{CharSet, Minterm, Minterms};
use crate::files::rules::{Bounds, Expr, Kind};

/// A recursive lexer rule is written out inside itself until it is open this many times.
const MAX_RECURSION: usize = 2;
/// A lazy or recursive rule, such as that of nested comments, can have exponentially many states, which ANTLR makes only
/// as a text needs them. Here it gets this many of its own, which are those of its shortest texts.
const MAX_OWN_STATES: usize = 150;
/// It gets this many in which other rules are alive too. Those may be keywords, which must not be cut short.
const MAX_SHARED_STATES: usize = 20_000;
/// Elementary steps to move a thread and to hash it.
const WORK_PER_THREAD: u64 = 20;
const WHAT: &str = "the lexer, with its fragments written out,";

tree_core::id_type! {
    /// The alternatives of a lexer rule that have the same commands.
    pub(super) struct LexemeId;
}

tree_core::id_type! {
    struct NodeId;
}

impl NodeId {
    /// It leads nowhere.
    const DEAD: Self = Self::new(0);
}

enum Node {
    Read(Vec<Minterm>, NodeId),
    /// `EOF`: it goes on only where the whole text ends.
    End(NodeId),
    /// The earlier branches have priority.
    Fork {
        branches: Vec<NodeId>,
        is_lazy: bool,
    },
    Match(LexemeId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    node: NodeId,
    /// The position of its lexer rule.
    rule: u32,
    was_lazy: bool,
}

/// The automaton of one mode.
#[derive(Debug)]
pub(super) struct ModeAutomaton {
    pub(super) dfa: Dfa<Minterm>,
    /// By state: what the text so far is, if it ends here.
    pub(super) winners: Vec<Option<LexemeId>>,
    /// By state: what it is instead if the whole text ends here, by a rule with `EOF`.
    pub(super) winners_at_end: HashMap<StateId, LexemeId>,
    /// The states whose transitions were not worked out.
    pub(super) unexplored: HashSet<StateId>,
}

/// An alternative of a lexer rule, as a way for a token to start.
pub(super) struct Entry<'a> {
    pub(super) rule: usize,
    pub(super) body: &'a Expr,
    pub(super) lexeme: LexemeId,
}

/// The automaton for `entries`, which are in order of priority. The rules have only classes as their leaves.
pub(super) fn build(
    entries: &[Entry<'_>],
    definitions: &Definitions,
    minterms: &Minterms,
    context: &Context,
) -> Result<ModeAutomaton, Error> {
    let dead = Node::Fork { branches: Vec::new(), is_lazy: false };
    let mut nfa = Nfa {
        nodes: vec![dead],
        open_rules: Vec::new(),
        rule: 0,
        intricate_rules: HashSet::default(),
        definitions,
        minterms,
        context,
    };
    let mut seeds = Vec::new();
    for entry in entries {
        let end = nfa.add(Node::Match(entry.lexeme))?;
        nfa.open_rules = vec![&definitions.lexer[entry.rule]];
        nfa.rule = entry.rule as u32;
        let node = nfa.compile(entry.body, end, 0)?;
        seeds.push(Thread { node, rule: nfa.rule, was_lazy: false });
    }
    let mut start = nfa.closure(&seeds);
    // A thread that goes nowhere tells the start from every later state, so that only the empty text ends in it.
    start.push(Thread { node: NodeId::DEAD, rule: 0, was_lazy: false });
    Ok(determinize(&nfa, start)?)
}

/// The subset construction on lists of threads, breadth first.
fn determinize(nfa: &Nfa<'_>, start: Vec<Thread>) -> Result<ModeAutomaton, LimitError> {
    const WHAT: &str = "the automaton of the lexer";
    let meter = WorkMeter::new(WHAT, nfa.context);
    // The set is also the queue: `winners` has an entry for each state that is done.
    let mut states = IndexSet::from_iter([start]);
    let mut winners = Vec::new();
    let mut winners_at_end = HashMap::default();
    let mut edges = Vec::new();
    let mut unexplored = HashSet::default();
    let mut states_of_rules = HashMap::<(u32, bool), usize>::default();
    let mut bytes = 0;
    while let Some(threads) = states.get_index(winners.len()) {
        let state = StateId::new(winners.len());
        let is_intricate = |thread: &Thread| nfa.intricate_rules.contains(&thread.rule);
        if let Some(thread) = threads.iter().find(|thread| is_intricate(thread)) {
            let is_own = threads.iter().all(is_intricate);
            let count = states_of_rules.entry((thread.rule, is_own)).or_default();
            *count += 1;
            if *count > if is_own { MAX_OWN_STATES } else { MAX_SHARED_STATES } {
                unexplored.insert(state);
                winners.push(None);
                continue;
            }
        }
        winners.push(nfa.winner(threads));
        if let Some(winner) = nfa.winner(&nfa.closure(&nfa.moved_by_end(threads))) {
            winners_at_end.insert(state, winner);
        }
        let moved = nfa.moved_by_letter(threads);
        // Most letters move the same threads.
        let mut targets = HashMap::default();
        for (letter, seeds) in moved.iter().enumerate().filter(|(_, seeds)| !seeds.is_empty()) {
            meter.add(WORK_PER_THREAD * seeds.len() as u64)?;
            let target = *targets.entry(seeds).or_insert_with(|| {
                let (target, is_new) = states.insert_full(nfa.closure(seeds));
                if is_new {
                    bytes += size_of_val(&states[target][..]);
                }
                StateId::new(target)
            });
            edges.push((state, Minterm::new(letter), target));
        }
        nfa.context.check(Limit::States, states.len() as u64, WHAT)?;
        nfa.context.check(Limit::Memory, (bytes + size_of_val(&edges[..])) as u64, WHAT)?;
    }
    let finals = winners.iter().map(Option::is_some).collect();
    let dfa = Dfa::new(finals, edges).expect("each letter has one target");
    Ok(ModeAutomaton { dfa, winners, winners_at_end, unexplored })
}

/// Thompson's automaton, built from the end of a rule towards its start.
struct Nfa<'a> {
    nodes: Vec<Node>,
    /// The rules that are being written out, the innermost last.
    open_rules: Vec<&'a Definition>,
    /// The position of the outermost of those.
    rule: u32,
    /// The rules that have a lazy or a recursive part.
    intricate_rules: HashSet<u32>,
    definitions: &'a Definitions,
    minterms: &'a Minterms,
    context: &'a Context,
}

impl<'a> Nfa<'a> {
    fn add(&mut self, node: Node) -> Result<NodeId, LimitError> {
        self.context.check(Limit::States, self.nodes.len() as u64, WHAT)?;
        self.nodes.push(node);
        Ok(NodeId::new(self.nodes.len() - 1))
    }

    /// The node from which a word of `expr` leads to `next`.
    fn compile(&mut self, expr: &'a Expr, next: NodeId, depth: u64) -> Result<NodeId, Error> {
        self.context.check(Limit::Nesting, depth, WHAT)?;
        match &expr.kind {
            Kind::Chars(set) => Ok(self.add(Node::Read(self.minterms.inside(set), next))?),
            Kind::EmptyWord => Ok(next),
            Kind::Sequence(parts) => {
                let mut node = next;
                for part in parts.iter().rev() {
                    node = self.compile(part, node, depth + 1)?;
                }
                Ok(node)
            }
            Kind::Choice(parts) => self.choice(&mut parts.iter(), next, depth),
            Kind::Repeat(item, bounds) => self.repeat(item, *bounds, next, depth),
            Kind::Name(name) => {
                let Some(rule) = self.definitions.lexer.get(name) else {
                    let file = self.open_rules.last().map_or(0, |rule| rule.file);
                    let message = format!("`{name}` has no lexer rule");
                    return Err(self.definitions.sources[file].error(expr.span, message).into());
                };
                let times_open = self.open_rules.iter().filter(|open| open.name == *name).count();
                if times_open == MAX_RECURSION {
                    self.intricate_rules.insert(self.rule);
                    return Ok(NodeId::DEAD);
                }
                self.open_rules.push(rule);
                let mut bodies = rule.alternatives.iter().map(|alternative| &alternative.body);
                let node = self.choice(&mut bodies, next, depth);
                self.open_rules.pop();
                node
            }
            Kind::End => Ok(self.add(Node::End(next))?),
            // These are gone by now.
            Kind::Terminal(_) | Kind::Difference(_) | Kind::Prose => Ok(NodeId::DEAD),
        }
    }

    fn choice(
        &mut self,
        parts: &mut dyn Iterator<Item = &'a Expr>,
        next: NodeId,
        depth: u64,
    ) -> Result<NodeId, Error> {
        let mut branches = Vec::new();
        for part in parts {
            branches.push(self.compile(part, next, depth + 1)?);
        }
        Ok(self.add(Node::Fork { branches, is_lazy: false })?)
    }

    /// `?`, `*` or `+`.
    fn repeat(
        &mut self,
        item: &'a Expr,
        Bounds { min, max, is_lazy }: Bounds,
        next: NodeId,
        depth: u64,
    ) -> Result<NodeId, Error> {
        if is_lazy {
            self.intricate_rules.insert(self.rule);
        }
        let fork = self.add(Node::Fork { branches: Vec::new(), is_lazy })?;
        let after_round = if max.is_none() { fork } else { next };
        let round = self.compile(item, after_round, depth + 1)?;
        let branches = if is_lazy { vec![next, round] } else { vec![round, next] };
        self.nodes[fork.index()] = Node::Fork { branches, is_lazy };
        Ok(if min == 0 { fork } else { round })
    }

    /// For each minterm, where it takes those of `threads` that can read it.
    fn moved_by_letter(&self, threads: &[Thread]) -> Vec<Vec<Thread>> {
        let mut moved = vec![Vec::new(); self.minterms.sets().len()];
        for &thread in threads {
            let Node::Read(letters, node) = &self.nodes[thread.node.index()] else { continue };
            for letter in letters {
                moved[letter.index()].push(Thread { node: *node, ..thread });
            }
        }
        moved
    }

    /// Where the end of the text takes those of `threads` that wait for it.
    fn moved_by_end(&self, threads: &[Thread]) -> Vec<Thread> {
        let mut moved = Vec::new();
        for &thread in threads {
            if let Node::End(node) = self.nodes[thread.node.index()] {
                moved.push(Thread { node, ..thread });
            }
        }
        moved
    }

    /// What the first of `threads` that has matched has matched.
    fn winner(&self, threads: &[Thread]) -> Option<LexemeId> {
        threads.iter().find_map(|thread| match self.nodes[thread.node.index()] {
            Node::Match(lexeme) => Some(lexeme),
            _ => None,
        })
    }

    /// The threads that wait to read or have matched, once `seeds` have taken all forks.
    fn closure(&self, seeds: &[Thread]) -> Vec<Thread> {
        let mut threads = Vec::new();
        let mut seen = HashSet::default();
        let mut matched_rule = None;
        let mut pending: Vec<Thread> = seeds.iter().rev().copied().collect();
        while let Some(thread) = pending.pop() {
            let is_dropped = thread.was_lazy && matched_rule == Some(thread.rule);
            if is_dropped || !seen.insert((thread.node, thread.was_lazy)) {
                continue;
            }
            match &self.nodes[thread.node.index()] {
                Node::Fork { branches, is_lazy } => {
                    let was_lazy = thread.was_lazy || *is_lazy;
                    pending.extend(branches.iter().rev().map(|&node| Thread {
                        node,
                        was_lazy,
                        ..thread
                    }));
                    continue;
                }
                Node::Match(_) => matched_rule = Some(thread.rule),
                Node::Read(..) | Node::End(_) => {}
            }
            threads.push(thread);
        }
        threads
    }
}

/// Turns the literals and the `~` of a lexer rule into classes. Returns the place of a `~` that has no set after it.
pub(super) fn reduce_to_classes(expr: &mut Expr, case: Case) -> Result<(), Span> {
    let matched = |letter: char| case.matched(letter.into()..=letter.into());
    match &mut expr.kind {
        Kind::Terminal(text) => *expr = Expr::text(text, expr.span, matched),
        _ => {
            for part in expr.parts_mut() {
                reduce_to_classes(part, case)?;
            }
        }
    }
    if let Kind::Difference(operands) = &expr.kind {
        let mut excluded = Vec::new();
        for part in operands[1].descendants() {
            match &part.kind {
                Kind::Chars(set) => excluded.push(set),
                Kind::Choice(_) => {}
                _ => return Err(part.span),
            }
        }
        expr.kind = Kind::Chars(CharSet::union(excluded).complement());
    }
    Ok(())
}
