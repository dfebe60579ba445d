//! Unranked schemas as ranked automata, to be determinised, minimised and compared by antichains.
//!
//! A node is built step by step, as in the stepwise automata of Carme, Niehren and Tommasi: `a(x, y)` is
//! `close(append(append(a, x), y))`. A tree of n nodes takes 3n − 1, so smallest trees correspond. A
//! finished node reaches a type. An unfinished one reaches a type with a state of its content model.

use tree_core::automata::{Dfa, StateId};
use tree_core::graph::Lists;
use tree_core::{Alphabet, Context, Event, Forest, IndexSet, Label, Limit, LimitError};

use crate::ambiguity::determinize::ending_in;
use crate::ambiguity::merge::merge_alike;
use crate::ranked::determinize::determinize;
use crate::ranked::inclusion::{is_included, tree_outside};
use crate::ranked::minimize::minimize;
use crate::ranked::table::{Rule, RuleBudget, SymbolId, Table};
use crate::schema::slices::sorted_set;
use crate::{Edtd, EdtdBuilder, TypeId, ValidationError};

/// Gives an unfinished node one more child.
const APPEND: SymbolId = SymbolId::new(0);
/// Finishes a node.
const CLOSE: SymbolId = SymbolId::new(1);
/// The constants follow: for each label, the unfinished node without children.
const FIRST_CONSTANT: usize = 2;

/// Bottom-up determinism: no sequence of children fits two types with one label, so a tree has at most one
/// type wherever it stands. [`Edtd::determinized`] asks for less, and is far cheaper.
///
/// Both methods expand counters and interleaves. Types are named by their labels: `a`, `a.2`, …
///
/// ```
/// use edtd::Edtd;
/// use edtd::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let parse = |text| Edtd::parse(&Source::new("in", text), &context);
/// let plain = parse("start a \n a -> a*")?;
/// let ambiguous = parse("start x, y \n x : a -> (x | y)* \n y : a -> y?")?;
/// assert_eq!(ambiguous.bottom_up_determinized(&context)?.type_count(), 2);
/// let minimal = ambiguous.bottom_up_minimized(&context)?;
/// assert_eq!(minimal.to_string(), plain.bottom_up_minimized(&context)?.to_string());
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
impl Edtd {
    /// A bottom-up deterministic schema for the same trees. It has a type for each set of old types that
    /// fit some tree, and so can be exponentially larger.
    ///
    /// # Errors
    ///
    /// At the limits on states, work and memory.
    pub fn bottom_up_determinized(&self, context: &Context) -> Result<Edtd, LimitError> {
        let schema = merge_alike(&self.reduced(), context)?.schema.reduced();
        let labels = sorted_labels(&schema);
        let table = determinize(&encode(&schema, &labels, context)?, context)?;
        decode(&table, &labels, context)
    }

    /// The bottom-up deterministic schema with the fewest types, and minimal automata as content models.
    /// It depends on the trees alone, so two results have the same text exactly when their languages are equal.
    ///
    /// # Errors
    ///
    /// As [`Edtd::bottom_up_determinized`], which is most of its cost.
    pub fn bottom_up_minimized(&self, context: &Context) -> Result<Edtd, LimitError> {
        let schema = merge_alike(&self.reduced(), context)?.schema.reduced();
        let labels = sorted_labels(&schema);
        let table = determinize(&encode(&schema, &labels, context)?, context)?;
        decode(&minimize(&table), &labels, context)
    }
}

/// A smallest tree of `own` that `other` lacks, by antichains.
pub(super) fn tree_outside_by_antichains(
    own: &Edtd,
    other: &Edtd,
    context: &Context,
) -> Result<Option<Forest<TypeId>>, LimitError> {
    let labels = own.alphabet();
    let own_table = encode(&own.reduced(), labels, context)?;
    let other_table = encode(&other.reduced(), labels, context)?;
    // The limit on size is about the tree, and not its encoding.
    let roomy =
        context.clone().with_limit(Limit::Size, context.limit(Limit::Size).saturating_mul(3));
    let Some(encoded) = tree_outside(&own_table, &other_table, &roomy)? else { return Ok(None) };
    let typed = own.choose_types(&decode_tree(&encoded), context, &mut |_| 0);
    Ok(Some(typed.map_err(ValidationError::expect_limit)?))
}

/// Whether there is no such tree.
pub(super) fn is_included_by_antichains(
    own: &Edtd,
    other: &Edtd,
    context: &Context,
) -> Result<bool, LimitError> {
    let labels = own.alphabet();
    let own_table = encode(&own.reduced(), labels, context)?;
    let other_table = encode(&other.reduced(), labels, context)?;
    is_included(&own_table, &other_table, context)
}

fn sorted_labels(schema: &Edtd) -> Alphabet {
    sorted_set(schema.alphabet().iter().map(|(_, name)| name)).into_iter().collect()
}

/// The automaton of the encodings of the valid trees over `labels`. State i is type i.
fn encode(schema: &Edtd, labels: &Alphabet, context: &Context) -> Result<Table, LimitError> {
    const WHAT: &str = "the automaton of the schema";
    let state_of = |ty: TypeId| StateId::new(ty.index());
    let mut table = Table { finals: vec![false; schema.type_count()], rules: Vec::new() };
    for ty in schema.starts() {
        table.finals[ty.index()] = true;
    }
    let mut budget = RuleBudget::new(WHAT, context);
    for (content, owners) in schema.contents().zip(schema.owners().iter()) {
        let Some(&first_owner) = owners.first() else { continue };
        schema.check_expansion(first_owner, context)?;
        let dfa = content.to_dfa(context)?;
        for &ty in owners {
            let Some(label) = labels.get(schema.label_name(ty)) else { continue };
            let offset = table.state_count();
            let unfinished = |state: StateId| StateId::new(offset + state.index());
            table.finals.resize(offset + dfa.state_count(), false);
            context.check(Limit::States, table.state_count() as u64, WHAT)?;
            budget.add(dfa.edges().count() as u64, 2)?;

            let mut add_rule = |symbol, children: &[StateId], target| {
                table.rules.push(Rule { symbol, children: children.into(), target });
            };
            let constant = SymbolId::new(FIRST_CONSTANT + label.index());
            add_rule(constant, &[], unfinished(StateId::START));
            for (from, child, to) in dfa.edges() {
                add_rule(APPEND, &[unfinished(from), state_of(child)], unfinished(to));
            }
            for end in dfa.states().filter(|&state| dfa.is_final(state)) {
                add_rule(CLOSE, &[unfinished(end)], state_of(ty));
            }
        }
    }
    Ok(table)
}

fn label_of(constant: SymbolId) -> Label {
    Label::new(constant.index() - FIRST_CONSTANT)
}

fn decode_tree(encoded: &Forest<SymbolId>) -> Forest {
    let mut events = Vec::new();
    let mut open = Vec::new();
    for event in encoded.events() {
        match event {
            Event::Open(symbol) => {
                open.push(symbol);
                if symbol != APPEND && symbol != CLOSE {
                    events.push(Event::Open(label_of(symbol)));
                }
            }
            Event::Close => {
                if open.pop() == Some(CLOSE) {
                    events.push(Event::Close);
                }
            }
        }
    }
    events.into_iter().collect()
}

/// The rules of a deterministic encoding, by the state of the unfinished node.
struct Steps {
    /// The state of the next child, and the state after it, sorted.
    appends: Lists<(StateId, StateId)>,
    closes: Vec<Option<StateId>>,
}

/// The unfinished nodes with one label.
struct Horizontal {
    label: Label,
    /// Their states, breadth first from that of the node without children.
    states: IndexSet<StateId>,
    /// The states that they reach when they are finished, each of which becomes a type with this label.
    results: Vec<StateId>,
}

impl Steps {
    fn new(table: &Table) -> Self {
        let mut appends = Vec::new();
        let mut closes = vec![None; table.state_count()];
        for rule in &table.rules {
            match *rule.children {
                [node, child] => appends.push((node.index(), (child, rule.target))),
                [node] => closes[node.index()] = Some(rule.target),
                _ => {}
            }
        }
        appends.sort_unstable();
        Self { appends: Lists::from_pairs(table.state_count(), appends), closes }
    }

    fn horizontal(&self, constant: &Rule) -> Horizontal {
        let mut states = IndexSet::from_iter([constant.target]);
        let mut done = 0;
        while let Some(&state) = states.get_index(done) {
            states.extend(self.appends[state.index()].iter().map(|&(_, next)| next));
            done += 1;
        }
        let results = sorted_set(states.iter().filter_map(|state| self.closes[state.index()]));
        Horizontal { label: label_of(constant.symbol), states, results }
    }
}

/// The schema of a deterministic encoding. A type has one label, so a state of finished nodes becomes a
/// type for each label that reaches it. Every order follows that of the labels and the states.
fn decode(table: &Table, labels: &Alphabet, context: &Context) -> Result<Edtd, LimitError> {
    const WHAT: &str = "the deterministic schema";
    let steps = Steps::new(table);
    let mut builder = EdtdBuilder::new();
    let mut types_of_state = vec![Vec::new(); table.state_count()];
    let mut horizontals = Vec::new();
    let mut explored = 0;
    for constant in table.rules.iter().filter(|rule| rule.children.is_empty()) {
        let horizontal = steps.horizontal(constant);
        explored += horizontal.states.len() as u64;
        context.check(Limit::States, explored, WHAT)?;
        let name = labels.name(horizontal.label);
        let mut types = Vec::new();
        for &state in &horizontal.results {
            let ty = builder.add_type(name, name);
            if table.is_final(state) {
                builder.add_start(ty);
            }
            types_of_state[state.index()].push(ty);
            types.push(ty);
        }
        horizontals.push((horizontal, types));
    }

    let mut budget = RuleBudget::new(WHAT, context);
    for (Horizontal { states, results, .. }, types) in horizontals {
        let mut incoming = Vec::new();
        let mut ends = Vec::new();
        for (number, state) in states.iter().enumerate() {
            let from = StateId::new(number);
            for (child, next) in &steps.appends[state.index()] {
                let to = states.get_index_of(next).expect("all successors were explored");
                let children = &types_of_state[child.index()];
                budget.add(children.len() as u64, 0)?;
                incoming.extend(children.iter().map(|&ty| (to, (from, ty))));
            }
            if let Some(result) = steps.closes[state.index()] {
                ends.push((results.partition_point(|&other| other < result), from));
            }
        }
        let incoming = Lists::from_pairs(states.len(), incoming);
        for (ty, ends) in types.into_iter().zip(Lists::from_pairs(results.len(), ends).iter()) {
            let content: Dfa<TypeId> = ending_in(ends, &incoming);
            budget.add(content.edges().count() as u64, 0)?;
            builder.define(ty, content);
        }
    }
    Ok(builder.build())
}
