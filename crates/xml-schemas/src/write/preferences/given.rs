//! The user's values, tied to the types of one schema.
//!
//! [`bind`](super::bind) turns each key of the user's into [`Binding`]s, which say where its [`List`]
//! of texts applies. One list may serve places of different simple types. So values are drawn from a
//! [`Pool`]: the texts of the list that one simple type accepts, as that type spells them.

use std::sync::{Arc, PoisonError, RwLock};

use edtd::TypeId;
use tree_core::{HashMap, InputError};

use crate::given::{List, Occurrences};
use crate::value_rng::ValueRng;
use crate::values::Generator;
use crate::write::{AttributeId, ValueId};

tree_core::id_type! {
    /// A list in [`Given::lists`].
    pub(super) struct ListId;
}

/// Says that a list applies to an attribute or the text of some type.
#[derive(Debug)]
pub(super) struct Binding {
    pub(super) attribute: Option<AttributeId>,
    /// The types that the parent, its parent and so on must be among, each sorted.
    pub(super) ancestors: Arc<[Arc<[TypeId]>]>,
    pub(super) list: ListId,
}

/// The user's lists, and where each applies.
#[derive(Debug, Default)]
pub(super) struct Given {
    /// By type, the most specific first.
    pub(super) bindings: Vec<Vec<Binding>>,
    pub(super) lists: Vec<List>,
    /// For each list, all its texts, for the places that have no one simple type.
    pub(super) whole_pools: Vec<Pool>,
    pub(super) warnings: Vec<InputError>,
    /// Filled as they are needed: most pairs of list and simple type never meet.
    pub(super) pools: RwLock<HashMap<(ListId, ValueId), Arc<Pool>>>,
}

impl Given {
    /// The lists for an attribute or the text of an element of type `ty`, the most specific first.
    /// `ancestors` gives the types above it, from its parent upwards.
    pub(super) fn lists_for(
        &self,
        ty: TypeId,
        attribute: Option<AttributeId>,
        ancestors: impl Iterator<Item = TypeId> + Clone,
    ) -> impl Iterator<Item = ListId> {
        let applies = move |binding: &&Binding| {
            let mut above = ancestors.clone();
            let is_next = |types: &Arc<[TypeId]>| {
                above.next().is_some_and(|ty| types.binary_search(&ty).is_ok())
            };
            binding.attribute == attribute && binding.ancestors.iter().all(is_next)
        };
        self.bindings[ty.index()].iter().filter(applies).map(|binding| binding.list)
    }

    /// The texts of `list` that suit the type `value`, whose generator this is.
    pub(super) fn pool(&self, list: ListId, value: ValueId, generator: &Generator) -> Arc<Pool> {
        let known = self.pools.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(pool) = known.get(&(list, value)) {
            return pool.clone();
        }
        drop(known);
        let spell = |text: &str, occurrences: &Occurrences| respell(text, occurrences, generator);
        let pool = Arc::new(Pool::new(&self.lists[list.index()], spell));
        let mut known = self.pools.write().unwrap_or_else(PoisonError::into_inner);
        known.insert((list, value), pool.clone());
        pool
    }
}

/// Texts to draw from, each as often as it was given.
#[derive(Debug, Default)]
pub(super) struct Pool {
    pub(super) texts: Vec<String>,
    /// For each text, how often it and those before it were given.
    running_counts: Vec<usize>,
}

impl Pool {
    /// The texts of `list` as `spell` gives them, without those that it refuses.
    pub(super) fn new(list: &List, spell: impl Fn(&str, &Occurrences) -> Option<String>) -> Self {
        let mut pool = Self::default();
        let mut total = 0;
        for (text, occurrences) in &list.texts {
            if let Some(text) = spell(text, occurrences) {
                total += occurrences.count;
                pool.texts.push(text);
                pool.running_counts.push(total);
            }
        }
        pool
    }

    /// All the texts, from one that is drawn at random onwards.
    pub(super) fn starting_anywhere(
        &self,
        rng: &mut ValueRng,
    ) -> impl Iterator<Item = &str> + use<'_> {
        let drawn = rng.below(self.running_counts.last().copied().unwrap_or(0));
        let first = self.running_counts.partition_point(|&count| count <= drawn);
        let (before, after) = self.texts.split_at(first);
        after.iter().chain(before).map(String::as_str)
    }
}

/// A text with the value of `text` in the generator's documents, if its type has that value.
fn respell(text: &str, occurrences: &Occurrences, generator: &Generator) -> Option<String> {
    let simple = generator.simple_type();
    let prefixes = generator.prefixes();
    // A tab is written as a reference, which a DTD's tokenized attributes would not collapse.
    let text = &*simple.white_space.apply(text);
    let value = simple.value_of(text, &**occurrences.scope.as_ref().unwrap_or(prefixes))?;
    // Some validators compare a fixed value as text, so it keeps the schema's spelling.
    let fixed = simple.facets.enumeration.as_ref().filter(|listed| listed.len() == 1);
    let text = fixed.and_then(|fixed| fixed.get(&value)).map_or(text, String::as_str);
    let spellings = [text.to_string(), value.respell(text, prefixes)];
    spellings.into_iter().find(|spelling| {
        simple.value_of(spelling, &**prefixes).is_some_and(|own| own == value)
            && generator.accepts_plainly(spelling)
    })
}
