//! A specification laid out for the recursive method: its choices, with all between them spelled out.

use std::ops::Range;

use super::options::{Group, groups};
use super::problem::Problem;
use super::segment::{NOTHING, Segment, spell};
use super::table::Table;
use crate::Class;
use crate::number::power_of_two;
use crate::series::{Powers, SeriesId};
use crate::spec::Draft;

/// What follows the tags of a segment.
#[derive(Clone, Copy, Debug)]
pub(super) enum Then {
    Nothing,
    /// A product that was too large to spell out in place. It has one size only, or takes the index.
    Spell {
        first: u32,
        takes_index: bool,
    },
    /// The position of a [`Union`].
    Choose(u32),
    /// The position of a [`Split`].
    Split(u32),
}

/// The choice of an alternative.
#[derive(Clone, Debug)]
pub(super) struct Union {
    pub(super) class: Class,
    /// Otherwise it has one size only.
    pub(super) takes_index: bool,
    pub(super) row: Range<usize>,
    pub(super) margin: f64,
    /// What a choice reads of each of the `groups`, which have the exact numbers.
    pub(super) options: Box<[UnionOption]>,
    pub(super) groups: Box<[Group]>,
    pub(super) at_zero: Shortcut,
}

/// The choice of a union at the index 0, for the first alternative that has members there. A small sample makes most of
/// its choices there, as its leaves end.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shortcut {
    /// A uniform number that starts with fewer than these 64 bits surely chooses that alternative. 0 if there is none.
    pub(super) below: u64,
    pub(super) first_segment: u32,
}

/// A group of equally likely alternatives.
#[derive(Clone, Debug)]
pub(super) struct UnionOption {
    pub(super) row: Range<usize>,
    pub(super) shift: usize,
    pub(super) multiplier: f64,
    pub(super) first_segments: Box<[u32]>,
}

/// The choice of how a product divides its index between two factors of several sizes.
#[derive(Clone, Debug)]
pub(super) struct Split {
    pub(super) first_segments: [u32; 2],
    pub(super) factors: [SeriesId; 2],
    pub(super) product: SeriesId,
    /// Turns the product's entry into the total of its factors' entries multiplied.
    pub(super) to_total: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    /// The first segment of the start.
    pub(super) start: u32,
    pub(super) segments: Vec<Segment<Then>>,
    pub(super) unions: Vec<Union>,
    pub(super) splits: Vec<Split>,
}

impl Program {
    /// Linear in the specification.
    pub(super) fn new(problem: &Problem, table: &Table) -> Self {
        let class_count = problem.spec.rules.len();
        let mut layout = Layout {
            problem,
            table,
            program: Self::default(),
            thens: vec![None; class_count],
            firsts: vec![None; class_count],
        };
        let classes = || problem.spec.classes();
        let is_union = |&class: &Class| matches!(problem.spec.rule(class).shape, Draft::Union(_));
        let split_factors = |class: Class| match problem.spec.rule(class).shape {
            Draft::Product(left, right, _) if is_split(problem, left, right) => Some([left, right]),
            _ => None,
        };
        // Choices refer to each other in circles, so all get their positions first.
        for (class, position) in classes().filter(is_union).zip(0..) {
            layout.thens[class.index()] = Some(Then::Choose(position));
        }
        for (class, position) in classes().filter(|&c| split_factors(c).is_some()).zip(0..) {
            layout.thens[class.index()] = Some(Then::Split(position));
        }
        let mut powers = Powers::of(table.t);
        for class in classes() {
            if is_union(&class) {
                layout.add_union(class, &mut powers);
            } else if let Some(factors) = split_factors(class) {
                layout.add_split(class, factors);
            }
        }
        layout.program.start = problem.spec.start.map_or(NOTHING, |start| layout.first(start));
        layout.program
    }
}

fn is_split(problem: &Problem, left: Class, right: Class) -> bool {
    [left, right].iter().all(|&factor| problem.system.class(factor).series != SeriesId::ONE)
}

struct Layout<'a> {
    problem: &'a Problem,
    table: &'a Table,
    program: Program,
    /// By class: how a segment goes on with it, if it is a choice.
    thens: Vec<Option<Then>>,
    /// By class: its first segment, if it has been spelled out.
    firsts: Vec<Option<u32>>,
}

impl Layout<'_> {
    fn series(&self, class: Class) -> SeriesId {
        self.problem.system.class(class).series
    }

    fn add_union(&mut self, class: Class, powers: &mut Powers) {
        let groups = groups(self.problem, class, self.table, powers);
        let mut options = Vec::with_capacity(groups.len());
        for group in &groups {
            options.push(UnionOption {
                row: self.table.place(group.term.series),
                shift: group.term.shift as usize,
                multiplier: group.multiplier,
                first_segments: group.alternatives.iter().map(|&one| self.first(one)).collect(),
            });
        }
        let row = self.table.place(self.series(class));
        let margin = self.table.margin(self.problem.precision, groups.len());
        self.program.unions.push(Union {
            at_zero: self.shortcut(&options, &row, margin).unwrap_or_default(),
            class,
            takes_index: self.series(class) != SeriesId::ONE,
            row,
            margin,
            options: options.into(),
            groups: groups.into(),
        });
    }

    /// For a union with these `options` and this `row` of the table.
    fn shortcut(
        &self,
        options: &[UnionOption],
        row: &Range<usize>,
        margin: f64,
    ) -> Option<Shortcut> {
        let entry = |option: &UnionOption| self.table.entry(&option.row, 0).unwrap_or(0.0);
        let first = options.iter().find(|option| option.shift == 0 && entry(option) > 0.0)?;
        let [first_segment] = first.first_segments[..] else { return None };
        let share = first.multiplier * entry(first) / self.table.entry(row, 0)?;
        // The conversion saturates, and gives 0 if the margin is infinite.
        let below = ((share - margin) * power_of_two(64)) as u64;
        Some(Shortcut { below, first_segment })
    }

    fn add_split(&mut self, class: Class, classes: [Class; 2]) {
        let product = self.series(class);
        let factors = classes.map(|factor| self.series(factor));
        let to_total = 1.0 / self.table.product_multiplier(product, factors);
        let first_segments = classes.map(|factor| self.first(factor));
        self.program.splits.push(Split { first_segments, factors, product, to_total });
    }

    /// The first segment of `class`. This spells it out, after the products that it leaves whole.
    fn first(&mut self, class: Class) -> u32 {
        let problem = self.problem;
        let mut pending = vec![class];
        while let Some(&next) = pending.last() {
            if self.firsts[next.index()].is_some() {
                pending.pop();
                continue;
            }
            let segments = spell(&problem.spec, next, |left, right| is_split(problem, left, right));
            let is_open = |inner: &Class| {
                self.thens[inner.index()].is_none() && self.firsts[inner.index()].is_none()
            };
            let waiting = pending.len();
            pending.extend(segments.iter().filter_map(|segment| segment.then).filter(is_open));
            if pending.len() > waiting {
                continue;
            }
            let first =
                if segments.is_empty() { NOTHING } else { self.program.segments.len() as u32 };
            for segment in segments {
                let then = segment.then.map_or(Then::Nothing, |inner| self.then(inner));
                self.program.segments.push(segment.with(then));
            }
            self.firsts[next.index()] = Some(first);
        }
        self.firsts[class.index()].expect("it has just been spelled out")
    }

    /// `class` is a choice, or has been spelled out.
    fn then(&self, class: Class) -> Then {
        self.thens[class.index()].unwrap_or_else(|| Then::Spell {
            first: self.firsts[class.index()].expect("a product comes after its factors"),
            takes_index: self.series(class) != SeriesId::ONE,
        })
    }
}
