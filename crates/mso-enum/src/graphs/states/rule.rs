//! A property of one element that depends only on it and on what it touches.
//!
//! All that the rule needs of a vertex is its *lane*: a bit for each of its facts, and then some counters of the
//! edges at it.

use crate::answers::Marks;
use crate::graphs::program::{Link, Port};

/// A function of up to so many bits is tabled.
const TABLED_BITS: u32 = 10;
/// In place of a lane: the vertex has the property for certain.
pub(super) const FOUND: u64 = u64::MAX;

/// Something that an element is or is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    Marked(Marks),
    Passes(u8),
}

/// Whose fact it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Vertex,
    Edge,
    Neighbour,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Fact(Role, usize),
    /// The counter with this index has reached the number.
    Reached(usize, u64),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Iff(Box<[Condition; 2]>),
}

/// What a counter counts, where its guard holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    Neighbours,
    Successors,
    Predecessors,
    /// Pairs of an edge and an end of it. A loop has its end twice.
    Incidences,
}

#[derive(Clone, Debug)]
pub(super) struct Counter {
    pub(super) reach: Reach,
    pub(super) guard: Condition,
    /// It stops here.
    pub(super) most: u64,
    pub(super) shift: u32,
    pub(super) mask: u64,
}

/// How an edge lies between a vertex and a neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Both,
    Out,
    In,
    /// It has no neighbour there, or the neighbours are counted apart.
    Incident,
}

impl Way {
    const ALL: [Way; 4] = [Way::Both, Way::Out, Way::In, Way::Incident];

    #[inline]
    pub(super) fn at(port: Port, link: Link) -> Self {
        match link {
            Link::Undirected => Way::Both,
            Link::Directed { tail } if tail == port => Way::Out,
            Link::Directed { .. } => Way::In,
            Link::Loop => Way::Incident,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub(super) is_about_edges: bool,
    pub(super) vertex_facts: Vec<Fact>,
    pub(super) edge_facts: Vec<Fact>,
    pub(super) counters: Vec<Counter>,
    pub(super) condition: Condition,
    pub(super) lane_bits: u32,
    /// Variables of one element. Once that gets no more edges without a witness, there will be none.
    pub(super) singles: Marks,
    tables: Tables,
}

/// Each is empty where it would be too long.
#[derive(Clone, Debug, Default)]
struct Tables {
    tidied: Vec<u64>,
    holds: Vec<u64>,
    touched: Vec<u64>,
    sums: Vec<u64>,
}

impl Condition {
    pub(super) const TRUE: Self = Self::All(Vec::new());

    /// `None` where it depends on counters that may still grow.
    fn truth(
        &self,
        facts: [u64; 3],
        reached: &impl Fn(usize, u64) -> Option<bool>,
    ) -> Option<bool> {
        match self {
            Self::Fact(role, fact) => Some(facts[*role as usize] >> fact & 1 == 1),
            Self::Reached(counter, number) => reached(*counter, *number),
            Self::Not(inner) => inner.truth(facts, reached).map(|holds| !holds),
            Self::All(parts) => {
                let truths = smallvec::SmallVec::<[_; 16]>::from_iter(
                    parts.iter().map(|part| part.truth(facts, reached)),
                );
                if truths.contains(&Some(false)) {
                    Some(false)
                } else {
                    (!truths.contains(&None)).then_some(true)
                }
            }
            Self::Iff(sides) => {
                Some(sides[0].truth(facts, reached)? == sides[1].truth(facts, reached)?)
            }
        }
    }

    fn holds(&self, facts: [u64; 3]) -> bool {
        self.truth(facts, &|_, _| None) == Some(true)
    }
}

#[inline]
fn gather(facts: &[Fact], marks: Marks, tests: u64) -> u64 {
    facts.iter().rfold(0, |bits, fact| {
        bits << 1
            | match *fact {
                Fact::Marked(mark) => u64::from(marks & mark != 0),
                Fact::Passes(test) => tests >> test & 1,
            }
    })
}

#[inline]
fn look_up(table: &[u64], index: u64, compute: impl FnOnce() -> u64) -> u64 {
    table.get(index as usize).copied().unwrap_or_else(compute)
}

impl Rule {
    /// `None` if a lane would not fit in a word.
    pub(super) fn new(
        is_about_edges: bool,
        [vertex_facts, edge_facts]: [Vec<Fact>; 2],
        mut counters: Vec<Counter>,
        condition: Condition,
    ) -> Option<Self> {
        let mut lane_bits = vertex_facts.len() as u32;
        for counter in &mut counters {
            let bits = super::bits::bits_for(counter.most);
            (counter.shift, counter.mask, lane_bits) =
                (lane_bits, (1 << bits) - 1, lane_bits + bits);
        }
        if lane_bits >= 64 || edge_facts.len() >= 64 {
            return None;
        }
        let mut rule = Self {
            is_about_edges,
            vertex_facts,
            edge_facts,
            counters,
            condition,
            lane_bits,
            singles: 0,
            tables: Tables::default(),
        };
        let table = |bits: u32, entry: &dyn Fn(u64) -> u64| {
            Vec::from_iter((0..if bits <= TABLED_BITS { 1 << bits } else { 0 }).map(entry))
        };
        let (lane, facts) = ((1 << lane_bits) - 1, rule.vertex_facts.len() as u32);
        let touched = |index: u64| {
            let around = index >> 2 >> lane_bits;
            rule.touched(
                index >> 2 & lane,
                Way::ALL[index as usize & 3],
                around & ((1 << facts) - 1),
                around >> facts,
            )
        };
        rule.tables = Tables {
            tidied: table(lane_bits, &|lane| rule.tidied(lane)),
            holds: table(lane_bits, &|lane| rule.holds_of_vertex(lane).into()),
            touched: table(2 + lane_bits + facts + rule.edge_facts.len() as u32, &touched),
            sums: table(2 * lane_bits, &|pair| rule.sum(pair & lane, pair >> lane_bits)),
        };
        Some(rule)
    }

    #[inline]
    fn facts_in(&self, lane: u64) -> u64 {
        lane & ((1 << self.vertex_facts.len()) - 1)
    }

    fn count(&self, counter: usize, lane: u64) -> u64 {
        lane >> self.counters[counter].shift & self.counters[counter].mask
    }

    fn with_counts(&self, lane: u64, count: impl Fn(usize, &Counter) -> u64) -> u64 {
        let counts = self
            .counters
            .iter()
            .enumerate()
            .map(|(index, counter)| count(index, counter).min(counter.most) << counter.shift);
        self.facts_in(lane) + counts.sum::<u64>()
    }

    /// [`FOUND`], or the lane. Where the vertex can never have the property, its counters are all full.
    #[inline]
    fn tidied(&self, lane: u64) -> u64 {
        look_up(&self.tables.tidied, lane, || {
            let reached = |counter, number| (self.count(counter, lane) >= number).then_some(true);
            match self.condition.truth([lane, 0, 0], &reached) {
                Some(true) => FOUND,
                Some(false) => self.with_counts(lane, |_, counter| counter.most),
                None => lane,
            }
        })
    }

    /// The lane of a new vertex.
    #[inline]
    pub(super) fn vertex(&self, marks: Marks, tests: u64) -> u64 {
        let facts = gather(&self.vertex_facts, marks, tests);
        if self.is_about_edges { facts } else { self.tidied(facts) }
    }

    /// Whether the vertex of this lane is held by one of the [`Self::singles`].
    #[inline]
    pub(super) fn is_single(&self, lane: u64) -> bool {
        self.singles != 0 && gather(&self.vertex_facts, self.singles, 0) & lane != 0
    }

    /// The facts of an edge.
    #[inline]
    pub(super) fn edge(&self, marks: Marks, tests: u64) -> u64 {
        gather(&self.edge_facts, marks, tests)
    }

    /// The lane after one more edge to a `neighbour`. But for [`Way::Incident`], that is an incidence too.
    #[inline]
    pub(super) fn touched(&self, lane: u64, way: Way, neighbour: u64, edge: u64) -> u64 {
        let compute = || {
            let is_counted = |counter: &Counter| {
                let is_in_reach = match counter.reach {
                    Reach::Incidences => true,
                    Reach::Neighbours => way != Way::Incident,
                    Reach::Successors => matches!(way, Way::Both | Way::Out),
                    Reach::Predecessors => matches!(way, Way::Both | Way::In),
                };
                is_in_reach && counter.guard.holds([lane, edge, neighbour])
            };
            self.tidied(self.with_counts(lane, |index, counter| {
                self.count(index, lane) + u64::from(is_counted(counter))
            }))
        };
        if self.tables.touched.is_empty() {
            return compute();
        }
        let around = edge << self.vertex_facts.len() | self.facts_in(neighbour);
        self.tables.touched[((around << self.lane_bits | lane) << 2 | way as u64) as usize]
    }

    /// The lane after one more hyperedge, whose other ends have these lanes.
    pub(super) fn touched_by_many(
        &self,
        lane: u64,
        neighbours: impl Iterator<Item = u64> + Clone,
        edge: u64,
    ) -> u64 {
        let is_counted = |counter: &Counter| match counter.reach {
            Reach::Incidences => counter.guard.holds([lane, edge, 0]),
            _ => neighbours.clone().any(|neighbour| counter.guard.holds([lane, edge, neighbour])),
        };
        self.tidied(self.with_counts(lane, |index, counter| {
            self.count(index, lane) + u64::from(is_counted(counter))
        }))
    }

    /// The lane of a vertex that has the edges of both its copies.
    #[inline]
    pub(super) fn sum(&self, a: u64, b: u64) -> u64 {
        if self.tables.sums.is_empty() {
            return self.tidied(
                self.with_counts(a, |index, _| self.count(index, a) + self.count(index, b)),
            );
        }
        self.tables.sums[(b << self.lane_bits | a) as usize]
    }

    /// For a vertex that gets no more edges.
    #[inline]
    pub(super) fn holds_of_vertex(&self, lane: u64) -> bool {
        let reached = |counter, number| Some(self.count(counter, lane) >= number);
        look_up(&self.tables.holds, lane, || {
            u64::from(self.condition.truth([lane, 0, 0], &reached) == Some(true))
        }) == 1
    }

    /// For an edge whose ends have these lanes.
    pub(super) fn holds_of_edge(&self, edge: u64, ends: impl Iterator<Item = u64> + Clone) -> bool {
        let reached = |counter: usize, _| {
            Some(ends.clone().any(|end| self.counters[counter].guard.holds([end, edge, 0])))
        };
        self.condition.truth([0, edge, 0], &reached) == Some(true)
    }

    /// About how many lanes a vertex with given facts can have.
    pub(super) fn variety(&self) -> f64 {
        if self.is_about_edges {
            return 1.0;
        }
        if self.tables.tidied.is_empty() {
            return self.counters.iter().map(|counter| 1.0 + counter.most.min(3) as f64).product();
        }
        let is_tidy = |&lane: &u64| {
            self.tidied(lane) == lane
                && self.with_counts(lane, |index, _| self.count(index, lane)) == lane
        };
        ((0..1 << self.lane_bits).filter(is_tidy).count() as f64
            / f64::from(1 << self.vertex_facts.len()))
        .max(1.0)
    }
}
