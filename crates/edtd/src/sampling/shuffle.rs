//! Large interleaves are drawn with their operands in the written order. This merges those at random
//! afterwards, so that all orders occur, though not uniformly.

use std::convert::Infallible;

use rand::Rng;
use tree_core::automata::{ExprId, Regex};
use tree_core::{Context, Forest, HashMap, NodeId};

use super::random::pick;
use crate::schema::expansion::interleaves;
use crate::schema::matchers::Matchers;
use crate::schema::trees::reorder_children;
use crate::{Content, ContentId, Edtd, TypeId};

/// For each type in an interleave, the number of the operand that it is in.
type OperandTable = HashMap<TypeId, usize>;

#[derive(Clone, Debug)]
pub(super) struct Shuffler {
    /// The schema with its interleaves.
    schema: Edtd,
    /// For each interleave of a content model, innermost first.
    tables: HashMap<ContentId, Vec<OperandTable>>,
}

impl Shuffler {
    /// `contents` are the content models that are drawn in fixed order.
    pub(super) fn new(schema: Edtd, contents: &[ContentId]) -> Self {
        let mut tables = HashMap::default();
        for &id in contents {
            if let Content::Regex(regex) = schema.model(id) {
                let own =
                    interleaves(regex).rev().map(|interleave| operand_table(regex, interleave));
                tables.insert(id, own.collect());
            }
        }
        Self { schema, tables }
    }

    pub(super) fn shuffle<R: Rng + ?Sized>(
        &self,
        tree: &Forest<TypeId>,
        rng: &mut R,
        context: &Context,
    ) -> Forest<TypeId> {
        let mut matchers = Matchers::new(&self.schema, context);
        let Ok(shuffled) = reorder_children::<Infallible>(tree, |parent, children| {
            let content = self.schema.content_id(tree.label(parent));
            let Some(tables) = self.tables.get(&content) else { return Ok(()) };
            let mut order = children.to_vec();
            for table in tables {
                merge_runs(&mut order, |child| table.get(&tree.label(child)).copied(), rng);
            }
            // A type that also occurs outside its operand can be taken for a member by mistake. The
            // written order is valid, so it stays unless the new one is known to be.
            let word: Vec<_> = order.iter().map(|&child| tree.label(child)).collect();
            let is_valid =
                matchers.get(content).and_then(|matcher| matcher.accepts(&word, context));
            if is_valid == Ok(true) {
                children.copy_from_slice(&order);
            }
            Ok(())
        });
        shuffled
    }
}

fn operand_table(regex: &Regex<TypeId>, interleave: ExprId) -> OperandTable {
    let mut table = OperandTable::default();
    for (number, operand) in regex.operands(interleave).enumerate() {
        table.extend(regex.positions(operand).map(|(_, ty)| (ty, number)));
    }
    table
}

/// In each run of children whose operands do not descend, merges the operands uniformly at random.
fn merge_runs<R: Rng + ?Sized>(
    children: &mut [NodeId],
    operand: impl Fn(NodeId) -> Option<usize>,
    rng: &mut R,
) {
    for run in children.chunk_by_mut(|&a, &b| operand(a).is_some() && operand(a) <= operand(b)) {
        let mut places: Vec<_> = (0..run.len()).collect();
        for last in 1..run.len() {
            places.swap(last, pick(rng, last + 1));
        }
        // Each operand gets the next few of the shuffled places, and fills them in its own order.
        let written = run.to_vec();
        let mut first = 0;
        for members in written.chunk_by(|&a, &b| operand(a) == operand(b)) {
            let own = &mut places[first..first + members.len()];
            own.sort_unstable();
            for (&place, &child) in own.iter().zip(members) {
                run[place] = child;
            }
            first += members.len();
        }
    }
}
