//! Listing by size, without counts (Courcelle, Theorem 7, and the open question on endless enumeration).
//!
//! A member is written depth first, and an option is taken only if the support shows that it has members.
//! So no branch is a dead end, and the delay is bounded.

use std::ops::{RangeBounds, RangeInclusive};

use tree_core::{Context, Limit, LimitError, size_range};

use crate::backtrack::Backtracker;
use crate::series::{SeriesId, Support, System, size_search_meter};
use crate::spec::Draft;
use crate::{Bounded, Class, Spec, Tag};

/// Lists the members of a [`Spec`], smaller ones first.
///
/// Within a size, a union lists its alternatives in turn, and a product goes by the size of its first
/// factor, then by that factor, then by the second. A [`Ranking`](crate::Ranking) has the same order.
///
/// It needs to know only which sizes occur, and finds that out as it goes, so the first member comes at
/// once and a range may be endless. For a fixed specification the delay is linear in the next member, and
/// the memory is linear in the largest so far. There is no arithmetic on counts.
///
/// ```
/// use combspec::{Grammar, Lister};
/// use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let dyck = Grammar::parse(&Source::new("f", r#"S -> "(" S ")" S | ()"#), &context)?;
/// let mut words = Vec::new();
/// for tags in Lister::new(dyck.spec(), .., &context).take(4) {
///     words.push(dyck.word(&tags?));
/// }
/// assert_eq!(words, ["", "()", "()()", "(())"]);
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lister {
    members: Bounded,
    /// The sizes after the current run.
    sizes: RangeInclusive<u64>,
    tables: Option<Tables>,
    /// The indices that have not been begun.
    indices: RangeInclusive<u64>,
    size: u64,
    state: Backtracker<Tag, Goal, Choice>,
    context: Context,
}

/// What is known of the specification of one run of sizes.
#[derive(Clone, Debug)]
struct Tables {
    spec: Spec,
    system: System,
    support: Support,
    /// By class.
    steps: Vec<Step>,
}

/// A class's equation, with the series of its parts at hand.
#[derive(Clone, Debug)]
enum Step {
    Skip,
    Emit(Tag),
    Choose(Box<[Alternative]>),
    Split([Class; 2], [SeriesId; 2]),
}

#[derive(Clone, Copy, Debug)]
struct Alternative {
    class: Class,
    series: SeriesId,
    /// By how much the union's index exceeds the alternative's.
    shift: u64,
}

/// A class, and an index at which it has members.
#[derive(Clone, Copy, Debug)]
struct Goal {
    class: Class,
    index: u32,
}

/// A goal that may have further options.
#[derive(Clone, Copy, Debug)]
struct Choice {
    goal: Goal,
    /// The first alternative or split that has not been tried.
    untried: u32,
}

/// A generous estimate of the bytes for each tag or goal that is held, with its share of the choices.
const BYTES_PER_ITEM: u64 = 32;

impl Lister {
    /// Lists the members whose size is among `sizes`. The first step takes O(m log m) time for m equations.
    pub fn new(
        members: impl Into<Bounded>,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Self {
        let sizes = size_range(sizes);
        Self {
            members: members.into(),
            sizes,
            tables: None,
            indices: 0..=0,
            size: 0,
            state: Backtracker::new(),
            context: context.clone(),
        }
    }

    /// The tags of the next member, from left to right, which live until the call after. An error, such
    /// as a member past [`Limit::Size`], ends the listing.
    ///
    /// # Errors
    ///
    /// If the member passes [`Limit::Size`] or [`Limit::Memory`], and those of [`Bounded::first_size_in`].
    #[inline]
    pub fn advance(&mut self) -> Result<Option<&[Tag]>, LimitError> {
        match self.find() {
            Ok(found) => Ok(found.then_some(&self.state.output[..])),
            Err(error) => {
                self.tables = None;
                self.sizes = RangeInclusive::new(1, 0);
                Err(error)
            }
        }
    }

    /// The size of the member last returned.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Moves to the next member, and tells whether there is one.
    fn find(&mut self) -> Result<bool, LimitError> {
        if self.step()? {
            return Ok(true);
        }
        // Under bounds that follow the size, any number of runs of sizes can be without a member.
        let meter = size_search_meter(&self.context);
        while let Some((sizes, spec)) = self.members.next_piece(&mut self.sizes, &self.context)? {
            let piece_work = self.members.piece_work(&sizes, &spec);
            let spec = spec.up_to(*sizes.end()).into_owned();
            self.tables = None;
            if let Some(indices) = spec.indices(&sizes) {
                self.indices = indices;
                self.tables = Some(Tables::new(spec, &self.context)?);
            }
            if self.step()? {
                return Ok(true);
            }
            let search_work = self.tables.as_ref().map_or(0, |tables| tables.support.steps());
            meter.add(piece_work + search_work)?;
        }
        Ok(false)
    }

    /// Moves on within the current run of sizes.
    fn step(&mut self) -> Result<bool, LimitError> {
        let Some(tables) = &mut self.tables else { return Ok(false) };
        let state = &mut self.state;
        let context = &self.context;
        // Take the next option of the last open choice, or else begin the next size.
        let mut next = loop {
            if let Some(Choice { goal, untried }) = state.back() {
                match tables.choose(goal, untried, state) {
                    Some(goal) => break Some(goal),
                    None => continue,
                }
            }
            let found = tables.support.search(&tables.system, &self.indices, context)?;
            let Some(index) = found else { return Ok(false) };
            self.indices = index + 1..=*self.indices.end();
            self.size = tables.spec.size_at(index);
            context.check(Limit::Size, self.size, "the next member")?;
            let class = tables.spec.start.expect("there are members");
            state.restart(Goal { class, index: index.min(u32::MAX.into()) as u32 });
            break state.pop();
        };
        // Complete the member with the first option of every goal.
        let max_load =
            (context.limit(Limit::Memory) / BYTES_PER_ITEM).min(i32::MAX as u64) as usize;
        while let Some(goal) = next {
            next = match tables.steps[goal.class.index()] {
                Step::Skip => state.pop(),
                Step::Emit(tag) => {
                    state.output.push(tag);
                    state.pop()
                }
                _ if state.load() > max_load => {
                    return Err(LimitError::new(
                        Limit::Memory,
                        context.limit(Limit::Memory),
                        "one member",
                    ));
                }
                _ => tables.choose(goal, 0, state),
            };
        }
        Ok(true)
    }
}

/// Copies each member; [`Lister::advance`] lends them from one buffer.
impl Iterator for Lister {
    type Item = Result<Vec<Tag>, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        let member = self.advance().transpose()?;
        Some(member.map(<[Tag]>::to_vec))
    }
}

impl Tables {
    fn new(spec: Spec, context: &Context) -> Result<Self, LimitError> {
        let system = System::new(&spec, |_| 1.0, context)?;
        let series = |class| system.class(class).series;
        let steps = spec.classes().map(|class| match spec.rule(class).shape {
            Draft::Unit => Step::Skip,
            Draft::Atom(tag) | Draft::Marker(tag) => Step::Emit(tag),
            Draft::Union(ref all) => {
                let alternative = |&part: &Class| Alternative {
                    class: part,
                    series: series(part),
                    shift: spec.shift(class, part),
                };
                Step::Choose(all.iter().map(alternative).collect())
            }
            Draft::Product(a, b, _) => Step::Split([a, b], [series(a), series(b)]),
        });
        Ok(Self {
            steps: steps.collect(),
            support: Support::new(&system, 0, context)?,
            system,
            spec,
        })
    }

    /// Takes the first option of `goal` from `from` on, and returns what to write first.
    #[inline]
    fn choose(
        &self,
        goal: Goal,
        from: u32,
        state: &mut Backtracker<Tag, Goal, Choice>,
    ) -> Option<Goal> {
        let index = goal.index;
        match &self.steps[goal.class.index()] {
            Step::Choose(alternatives) => {
                for position in from as usize..alternatives.len() {
                    let Alternative { class, series, shift } = alternatives[position];
                    if shift > index.into()
                        || !self.support.has(series, index as usize - shift as usize)
                    {
                        continue;
                    }
                    if position + 1 < alternatives.len() {
                        state.defer(Choice { goal, untried: position as u32 + 1 });
                    }
                    return Some(Goal { class, index: index - shift as u32 });
                }
                None
            }
            Step::Split([a, b], series) => {
                let split = match *series {
                    // A factor with one size leaves no choice.
                    [SeriesId::ONE, _] => 0,
                    [_, SeriesId::ONE] => index,
                    _ => {
                        let split =
                            self.support.next_split(*series, index as usize, from as usize)? as u32;
                        if split < index {
                            state.defer(Choice { goal, untried: split + 1 });
                        }
                        split
                    }
                };
                state.push(Goal { class: *b, index: index - split });
                Some(Goal { class: *a, index: split })
            }
            Step::Skip | Step::Emit(_) => Some(goal),
        }
    }
}
