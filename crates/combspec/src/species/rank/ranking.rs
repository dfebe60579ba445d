//! The public ranking, which takes a member apart class by class.

use num_bigint::BigUint;
use num_traits::Zero;
use tree_core::{Context, HashMap, IndexSet, Limit, LimitError, WorkMeter};

use super::derivation::{ANOTHER_PART, choices};
use super::labelled::LabelledTable;
use super::multisets::MultisetTable;
use super::necklaces::Necklaces;
use super::pairs::{Labels, Pairs, Ranked};
use crate::number::multiplication_cost;
use crate::spec::Collected;
use crate::species::cycle_index::CycleIndex;
use crate::species::definition::{Rule, Species};
use crate::species::expansion::Purpose;
use crate::species::member::{Assembler, Member, OpenPart, OpenParts};
use crate::{Class, Collection, Method, Tag};

/// Elementary steps in taking one class apart, besides those that grow with its size.
const STEPS_A_CLASS: u64 = 100;

/// Numbers the members of each size of a [`Species`] from 0, up to a largest size n.
///
/// Its tables take O(n² log n) operations on counts and O(n²) counts of memory for each unlabelled set or multiset, and
/// O(n²) operations for each labelled collection. Bounds multiply these by the number of parts. A member then takes O(n²)
/// operations at most, or O(n³) with unlabelled cycles.
///
/// ```
/// use combspec::tree_core::{Context, Source};
/// use combspec::{SpeciesFile, SpeciesRanking};
///
/// let context = Context::default();
/// let file = SpeciesFile::parse(&Source::new("f", "N = Cyc(Z[a] + Z[b])"), &context)?;
/// let ranking = SpeciesRanking::new(file.species(), 4, &context)?;
/// let necklace = ranking.nth(4, &3u32.into())?.expect("there are six");
/// let (term, alphabet) = file.term(&necklace);
/// assert_eq!(term.display(&alphabet).to_string(), "N(Cyc(a, b, a, b))");
/// assert_eq!(ranking.rank(&necklace)?, Some((4, 3u32.into())));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SpeciesRanking {
    species: Species,
    max_size: u64,
    /// Counts by size, without zeros at the end. Classes with the same series share one.
    rows: Vec<Vec<BigUint>>,
    row_of: HashMap<Class, usize>,
    /// For each collection but the unlabelled cycles, which need none.
    tables: HashMap<Class, Table>,
    context: Context,
}

#[derive(Clone, Debug)]
enum Table {
    Multisets(MultisetTable),
    Labelled(LabelledTable),
}

/// What [`SpeciesRanking::nth`] has yet to do.
enum Unranking {
    Member(Class, Ranked),
    Part(Class, Ranked),
    EndPart(OpenPart),
    EndCollection(OpenParts, Collection),
}

/// What [`SpeciesRanking::rank`] has yet to do. All but the first find the ranks of their parts on a stack.
enum Ranking {
    Member(Class),
    /// The alternatives before the one that was taken.
    Union(Vec<Class>),
    Product(Class, Class),
    /// So many parts are done.
    Collection(Class, Collected, usize),
}

impl SpeciesRanking {
    /// For the members up to `max_size`.
    ///
    /// # Errors
    ///
    /// At [`Limit::Size`], [`Limit::States`], [`Limit::Work`] or [`Limit::Memory`].
    pub fn new(species: &Species, max_size: u64, context: &Context) -> Result<Self, LimitError> {
        let max_size = max_size.min(species.size_bound());
        context.check(Limit::Size, max_size, "the size asked for")?;
        let mut ranking = Self {
            species: species.clone(),
            max_size,
            rows: Vec::new(),
            row_of: HashMap::default(),
            tables: HashMap::default(),
            context: context.clone(),
        };
        let classes = species.classes(max_size);
        if classes.is_empty() {
            return Ok(ranking);
        }
        let mut collections = Vec::new();
        for &class in &classes {
            if let Rule::Collection(collected) = species.rule(class, max_size) {
                collections.push((class, collected));
            }
        }
        // Counts of one word are a floor on the cost, which refuses a hopeless size before it is counted.
        ranking.check_tables(&collections, &|_| 0)?;
        ranking.count_classes(&classes)?;
        let bits = |class| ranking.counts(class).iter().map(BigUint::bits).max().unwrap_or(0);
        ranking.check_tables(&collections, &bits)?;
        for (class, Collected { kind, item, parts }) in collections {
            let items = ranking.counts(item);
            let max_size = max_size as usize;
            let table = if species.is_labelled() {
                Table::Labelled(LabelledTable::new(items, parts, kind == Collection::Cyc, max_size))
            } else if kind != Collection::Cyc {
                Table::Multisets(MultisetTable::new(
                    items,
                    parts,
                    kind == Collection::PSet,
                    max_size,
                ))
            } else {
                continue;
            };
            ranking.tables.insert(class, table);
        }
        Ok(ranking)
    }

    fn count_classes(&mut self, classes: &[Class]) -> Result<(), LimitError> {
        let index =
            CycleIndex::new(&self.species, self.max_size, Purpose::Counting, &self.context)?;
        let index = index.undecorated();
        let mut nodes = IndexSet::default();
        for &class in classes {
            self.row_of.insert(class, nodes.insert_full(index.of_class(class)).0);
        }
        let nodes = Vec::from_iter(nodes);
        let sizes = 0..=self.max_size;
        self.rows = self.species.rows(&index, &nodes, sizes, Method::Auto, &self.context)?;
        for row in &mut self.rows {
            while row.pop_if(|count| count.is_zero()).is_some() {}
        }
        Ok(())
    }

    /// Refuses tables that would be too dear, if the counts of each collection have so many `bits`.
    fn check_tables(
        &self,
        collections: &[(Class, Collected)],
        bits: &dyn Fn(Class) -> u64,
    ) -> Result<(), LimitError> {
        let length = self.max_size as f64 + 1.0;
        let mut steps = 0.0;
        let mut bytes = 0.0;
        for &(class, Collected { kind, item, parts }) in collections {
            let words = bits(class) as f64 / 64.0;
            let rows = length * parts.states() as f64;
            let part_sizes = match self.row_of.get(&item) {
                Some(&row) => self.rows[row].iter().filter(|count| !count.is_zero()).count() as f64,
                None => 1.0,
            };
            let (entries, products) = match kind {
                _ if self.species.is_labelled() => (rows, rows * length),
                Collection::Cyc => (rows, rows),
                _ => {
                    (rows * (part_sizes / 2.0 + 2.0), rows * length * (part_sizes + 1.0).ln() / 2.0)
                }
            };
            steps += products * multiplication_cost(words / 4.0);
            bytes += entries * (48.0 + 5.0 * words);
        }
        self.context.check(Limit::Work, steps as u64, "the tables of ranks")?;
        self.context.check(Limit::Memory, bytes as u64, "the tables of ranks")
    }

    /// The number of members of `size`, or 0 above the largest size.
    pub fn count(&self, size: u64) -> BigUint {
        let row = self.row_of.get(&self.species.start());
        row.and_then(|&row| self.rows[row].get(size as usize)).cloned().unwrap_or_default()
    }

    /// Member number `index` among those of `size`, or `None` if there are not that many.
    ///
    /// # Errors
    ///
    /// If the member passes [`Limit::Memory`], or finding it [`Limit::Work`].
    pub fn nth(&self, size: u64, index: &BigUint) -> Result<Option<Member>, LimitError> {
        if *index >= self.count(size) {
            return Ok(None);
        }
        let meter = WorkMeter::new("finding the member", &self.context);
        let is_labelled = self.species.is_labelled();
        let labels = if is_labelled { (1..=size as u32).collect() } else { Vec::new() };
        let whole = Ranked { size: size as usize, rank: index.clone(), labels };
        let mut member = Assembler::new(is_labelled, &self.context);
        let mut pending = vec![Unranking::Member(self.species.start(), whole)];
        while let Some(step) = pending.pop() {
            match step {
                Unranking::Member(class, ranked) => {
                    meter.add(STEPS_A_CLASS + ranked.size as u64)?;
                    self.unrank(class, ranked, &mut member, &mut pending, &meter)?;
                }
                Unranking::Part(class, ranked) => {
                    pending.push(Unranking::EndPart(member.begin_part()?));
                    pending.push(Unranking::Member(class, ranked));
                }
                Unranking::EndPart(open) => member.end_part(open),
                Unranking::EndCollection(open, kind) => member.end_collection(open, kind),
            }
        }
        Ok(Some(member.finish()))
    }

    /// Adds a leaf to `member`, or the parts of `ranked` to `pending`.
    fn unrank(
        &self,
        class: Class,
        mut ranked: Ranked,
        member: &mut Assembler<'_>,
        pending: &mut Vec<Unranking>,
        meter: &WorkMeter,
    ) -> Result<(), LimitError> {
        match self.species.rule(class, self.max_size) {
            Rule::Unit => {}
            Rule::Atom(tag) => member.atom(tag, ranked.labels.pop().unwrap_or(0))?,
            Rule::Marker(tag) => member.marker(tag)?,
            Rule::Union(alternatives) => {
                for alternative in alternatives {
                    let Some(count) = self.counts(alternative).get(ranked.size) else { continue };
                    if ranked.rank < *count {
                        pending.push(Unranking::Member(alternative, ranked));
                        break;
                    }
                    ranked.rank -= count;
                }
            }
            Rule::Product(a, b) => {
                let (left, right) = self.pairs(a, b).split(ranked);
                pending.extend([Unranking::Member(b, right), Unranking::Member(a, left)]);
            }
            Rule::Collection(Collected { kind, item, parts }) => {
                let items = self.counts(item);
                let parts = match self.tables.get(&class) {
                    Some(Table::Multisets(table)) => table.split(items, ranked),
                    Some(Table::Labelled(table)) => table.split(items, ranked),
                    None => Necklaces { items, parts, meter }.split(ranked)?,
                };
                pending.push(Unranking::EndCollection(member.begin_parts(), kind));
                pending.extend(parts.into_iter().rev().map(|part| Unranking::Part(item, part)));
            }
        }
        Ok(())
    }

    /// The size of `member` and its index among those of that size, or `None` if it is not among the ranked ones. Of
    /// several members with the same tags and labels, it finds one. Parsing takes cubic time at worst.
    ///
    /// # Errors
    ///
    /// At [`Limit::Work`] or [`Limit::Memory`].
    pub fn rank(&self, member: &Member) -> Result<Option<(u64, BigUint)>, LimitError> {
        self.rank_by(member.tags(), &|tag| vec![tag], &Vec::from_iter(member.labels()))
    }

    /// As [`rank`](Self::rank), for the member whose tags spell `text` and whose atoms have these `labels`. The parts
    /// of its collections may be in any order.
    pub(crate) fn rank_by<T: PartialEq>(
        &self,
        text: &[T],
        spelling: &dyn Fn(Tag) -> Vec<T>,
        labels: &[u32],
    ) -> Result<Option<(u64, BigUint)>, LimitError> {
        match choices(&self.species, self.max_size, text, spelling, &self.context)? {
            Some(choices) => self.rank_derivation(&choices, labels),
            None => Ok(None),
        }
    }

    fn rank_derivation(
        &self,
        choices: &[usize],
        labels: &[u32],
    ) -> Result<Option<(u64, BigUint)>, LimitError> {
        let mut sorted = labels.to_vec();
        sorted.sort_unstable();
        if !sorted.into_iter().eq(1..=labels.len() as u32) {
            return Ok(None);
        }
        let meter = WorkMeter::new("ranking the member", &self.context);
        let mut labels = labels.iter();
        let mut choices = choices.iter();
        let mut next_choice = || *choices.next().expect("the derivation is whole");
        let mut done: Vec<Ranked> = Vec::new();
        let mut pending = vec![Ranking::Member(self.species.start())];
        while let Some(step) = pending.pop() {
            match step {
                Ranking::Member(class) => match self.species.rule(class, self.max_size) {
                    Rule::Unit | Rule::Marker(_) => done.push(Ranked::default()),
                    Rule::Atom(_) => {
                        let label = labels.next().copied();
                        if label.is_some() != self.species.is_labelled() {
                            return Ok(None);
                        }
                        done.push(Ranked {
                            size: 1,
                            rank: BigUint::ZERO,
                            labels: Vec::from_iter(label),
                        });
                    }
                    Rule::Union(mut alternatives) => {
                        let choice = next_choice();
                        let taken = alternatives[choice];
                        alternatives.truncate(choice);
                        pending.extend([Ranking::Union(alternatives), Ranking::Member(taken)]);
                    }
                    Rule::Product(a, b) => {
                        pending.extend([
                            Ranking::Product(a, b),
                            Ranking::Member(b),
                            Ranking::Member(a),
                        ]);
                    }
                    Rule::Collection(collected) => {
                        pending.push(Ranking::Collection(class, collected, 0))
                    }
                },
                Ranking::Union(earlier) => {
                    let ranked = done.last_mut().expect("the alternative is done");
                    for count in earlier.iter().filter_map(|&it| self.counts(it).get(ranked.size)) {
                        ranked.rank += count;
                    }
                }
                Ranking::Product(a, b) => {
                    let right = done.pop().expect("both factors are done");
                    let left = done.pop().expect("both factors are done");
                    done.push(self.pairs(a, b).join(left, right));
                }
                Ranking::Collection(class, collected, count) if next_choice() == ANOTHER_PART => {
                    pending.push(Ranking::Collection(class, collected, count + 1));
                    pending.push(Ranking::Member(collected.item));
                }
                Ranking::Collection(class, Collected { item, parts, .. }, count) => {
                    let items = self.counts(item);
                    let ranks = done.split_off(done.len() - count);
                    let joined = match self.tables.get(&class) {
                        Some(Table::Multisets(table)) => table.join(ranks),
                        Some(Table::Labelled(table)) => Some(table.join(items, ranks)),
                        None => Some(Necklaces { items, parts, meter: &meter }.join(ranks)?),
                    };
                    let Some(joined) = joined else { return Ok(None) };
                    done.push(joined);
                }
            }
        }
        let whole = done.pop().filter(|_| labels.next().is_none());
        Ok(whole.map(|whole| (whole.size as u64, whole.rank)))
    }

    /// The counts of `class` by size.
    fn counts(&self, class: Class) -> &[BigUint] {
        &self.rows[self.row_of[&class]]
    }

    fn pairs(&self, left: Class, right: Class) -> Pairs<'_> {
        let labels = if self.species.is_labelled() { Labels::Any } else { Labels::None };
        Pairs { left: self.counts(left), right: self.counts(right), labels }
    }
}
