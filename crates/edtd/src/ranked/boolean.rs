//! Complement and intersection of tables.

use tree_core::automata::StateId;
use tree_core::graph::Lists;
use tree_core::{Context, HashMap, IndexSet, Limit, LimitError};

use super::table::{Rule, RuleBudget, SymbolId, Table, next_tuple};
use crate::schema::slices::equal_range;

/// The other trees over symbols with these `arities`, for a deterministic `table`. It gets a dead state,
/// to which all missing rules lead, and then the states that were not final are.
pub(super) fn complement(
    table: &Table,
    arities: &[usize],
    context: &Context,
) -> Result<Table, LimitError> {
    let dead = StateId::new(table.state_count());
    let state_count = table.state_count() + 1;
    let mut budget = RuleBudget::new("the complement", context);
    for &arity in arities {
        let exponent = u32::try_from(arity).unwrap_or(u32::MAX);
        budget.add((state_count as u64).saturating_pow(exponent), arity)?;
    }
    let targets: HashMap<_, _> =
        table.rules.iter().map(|rule| ((rule.symbol, &*rule.children), rule.target)).collect();
    let mut rules = Vec::new();
    for (symbol, &arity) in arities.iter().enumerate() {
        let symbol = SymbolId::new(symbol);
        let mut tuple = vec![0; arity];
        loop {
            let children: Box<[_]> = tuple.iter().copied().map(StateId::new).collect();
            let target = targets.get(&(symbol, &*children)).copied().unwrap_or(dead);
            rules.push(Rule { symbol, children, target });
            if !next_tuple(&mut tuple, |_| state_count) {
                break;
            }
        }
    }
    let mut finals: Vec<_> = table.finals.iter().map(|is_final| !is_final).collect();
    finals.push(true);
    Ok(Table { finals, rules })
}

/// The trees of both, which number their symbols alike. Pairs of states are found top-down from the
/// final ones, so some may have no tree.
pub(super) fn intersection(
    own: &Table,
    other: &Table,
    context: &Context,
) -> Result<Table, LimitError> {
    const WHAT: &str = "the product of the automata";
    let own_rules = rules_by_target(own);
    let other_rules = rules_by_target(other);
    let other_finals: Vec<_> = other.states().filter(|&state| other.is_final(state)).collect();
    let mut pairs = IndexSet::default();
    for state in own.states().filter(|&state| own.is_final(state)) {
        pairs.extend(other_finals.iter().map(|&partner| [state, partner]));
        context.check(Limit::States, pairs.len() as u64, WHAT)?;
    }
    let mut budget = RuleBudget::new(WHAT, context);
    let mut product = Table::default();
    while let Some(&[state, partner]) = pairs.get_index(product.state_count()) {
        let target = StateId::new(product.state_count());
        for rule in &own_rules[state.index()] {
            let symbol = rule.symbol;
            for alike in equal_range(&other_rules[partner.index()], symbol, |it| it.symbol) {
                budget.add(1, rule.children.len())?;
                let mut children = Vec::new();
                for (&first, &second) in rule.children.iter().zip(&alike.children) {
                    children.push(StateId::new(pairs.insert_full([first, second]).0));
                }
                product.rules.push(Rule { symbol, children: children.into(), target });
            }
        }
        product.finals.push(own.is_final(state) && other.is_final(partner));
        context.check(Limit::States, pairs.len() as u64, WHAT)?;
    }
    Ok(product)
}

/// The useful rules that lead to each state, sorted by symbol.
fn rules_by_target(table: &Table) -> Lists<&Rule> {
    let mut rules: Vec<_> = table.useful_rules().collect();
    rules.sort_unstable();
    rules.dedup();
    Lists::from_pairs(
        table.state_count(),
        rules.into_iter().map(|rule| (rule.target.index(), rule)),
    )
}
