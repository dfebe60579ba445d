//! The deterministic automaton of a lexer mode, which says which rule wins on each text.
//!
//! It follows ANTLR's own simulation of a Thompson automaton. A state is a list of threads in order of priority. The
//! first thread that has matched names the winner. Once a thread of a rule has matched, the later threads of that rule
//! that have been through a lazy repetition are dropped, and that is what ends `'/*' .*? '*/'` at the first `*/`.

use tree_core::automata::{Dfa, StateId};
use tree_core::{Context, Error, HashMap, HashSet, Limit, LimitError};

use super::model::{Definition, Definitions};
use crate::files::chars::{CharSet, Minterm, Minterms};
use crate::files::rules::{Bounds, Expr, Kind};

/// A recursive lexer rule is written out inside itself until it is open this many times.
const MAX_RECURSION: usize = 2;
/// A lazy rule such as that of nested comments can have exponentially many states, which ANTLR makes only as a text
/// needs them. Here each rule gets this many, which are those of its shortest texts.
const MAX_LAZY_STATES: usize = 150;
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
    /// The earlier branches have priority.
    Fork {
        branches: Vec<NodeId>,
        is_lazy: bool,
    },
    Match(LexemeId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Thread {
    /// Its place in the list. It comes first, so that sorting keeps the order.
    priority: u32,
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
    let mut nfa = Nfa { nodes: vec![dead], open_rules: Vec::new(), definitions, minterms, context };
    // A thread that goes nowhere tells the start from every later state, so that only the empty text ends in it.
    let mut starts = vec![Thread { priority: 0, node: NodeId::DEAD, rule: 0, was_lazy: false }];
    let mut seeds = Vec::new();
    for entry in entries {
        let end = nfa.add(Node::Match(entry.lexeme))?;
        nfa.open_rules = vec![&definitions.lexer[entry.rule]];
        let node = nfa.compile(entry.body, end, 0)?;
        seeds.push(Thread { priority: 0, node, rule: entry.rule as u32, was_lazy: false });
    }
    starts.extend(nfa.closure(&seeds));

    let mut winners = Vec::new();
    let mut unexplored = HashSet::default();
    let mut lazy_states = HashMap::<u32, usize>::default();
    let dfa = Dfa::from_subsets(starts, context, |threads, moves| {
        if let Some(lazy) = threads.iter().find(|thread| thread.was_lazy) {
            let count = lazy_states.entry(lazy.rule).or_default();
            *count += 1;
            if *count > MAX_LAZY_STATES {
                unexplored.insert(StateId::new(winners.len()));
                winners.push(None);
                return Ok(false);
            }
        }
        let mut winner = None;
        let mut moved = Vec::new();
        for thread in threads {
            match &nfa.nodes[thread.node.index()] {
                Node::Read(letters, node) => {
                    let next = Thread { node: *node, priority: 0, ..*thread };
                    moved.extend(letters.iter().map(|&letter| (letter, next)));
                }
                Node::Match(lexeme) => winner = winner.or(Some(*lexeme)),
                Node::Fork { .. } => {}
            }
        }
        moved.sort_by_key(|&(letter, _)| letter);
        // Most letters move the same threads.
        let mut closures = HashMap::<Vec<Thread>, Vec<Thread>>::default();
        for group in moved.chunk_by(|(a, _), (b, _)| a == b) {
            let (letter, _) = group[0];
            let seeds = group.iter().map(|&(_, thread)| thread).collect();
            let closure = closures.entry(seeds).or_insert_with_key(|seeds| nfa.closure(seeds));
            moves.extend(closure.iter().map(|&thread| (letter, thread)));
        }
        winners.push(winner);
        Ok(winner.is_some())
    })?;
    Ok(ModeAutomaton { dfa, winners, unexplored })
}

/// Thompson's automaton, built from the end of a rule towards its start.
struct Nfa<'a> {
    nodes: Vec<Node>,
    /// The rules that are being written out, the innermost last.
    open_rules: Vec<&'a Definition>,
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
                    return Ok(NodeId::DEAD);
                }
                self.open_rules.push(rule);
                let mut bodies = rule.alternatives.iter().map(|alternative| &alternative.body);
                let node = self.choice(&mut bodies, next, depth);
                self.open_rules.pop();
                node
            }
            // A token that needs `EOF` could only be the last, and is not written. The others are gone by now.
            Kind::End | Kind::Terminal(_) | Kind::Difference(_) | Kind::Prose => Ok(NodeId::DEAD),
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
        let fork = self.add(Node::Fork { branches: Vec::new(), is_lazy })?;
        let after_round = if max.is_none() { fork } else { next };
        let round = self.compile(item, after_round, depth + 1)?;
        let branches = if is_lazy { vec![next, round] } else { vec![round, next] };
        self.nodes[fork.index()] = Node::Fork { branches, is_lazy };
        Ok(if min == 0 { fork } else { round })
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
                Node::Read(..) => {}
            }
            threads.push(Thread { priority: threads.len() as u32, ..thread });
        }
        threads
    }
}

/// Turns the literals and the `~` of a lexer rule into classes. Returns the place of a `~` that has no set after it.
pub(super) fn reduce_to_classes(
    expr: &mut Expr,
    ignores_case: bool,
) -> Result<(), tree_core::Span> {
    let fold = |set: CharSet| if ignores_case { set.in_any_case() } else { set };
    match &mut expr.kind {
        Kind::Terminal(text) => *expr = Expr::text(text, expr.span, |c| fold(CharSet::of([c]))),
        // `.` has every case already, and folding it is slow.
        Kind::Chars(set) if *set != CharSet::all() => *set = fold(set.clone()),
        _ => {
            for part in expr.parts_mut() {
                reduce_to_classes(part, ignores_case)?;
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
