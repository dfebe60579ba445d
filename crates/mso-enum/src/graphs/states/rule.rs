//! A property of one element that depends only on it and on what it touches.
//!
//! All that the rule needs of a vertex is its *lane*: a bit for each of its facts, and then some
//! saturating counters of the edges at it. For "`v` is in `X` or has a neighbour in `X`", that is
//! the fact "in `X`" and a counter up to 1 of the neighbours with that fact.
//!
//! The functions on lanes run for every state at every step. Lanes are mostly short, so they are
//! tabulated when the rule is made.

use super::bits::bits_for;
use crate::answers::Marks;
use crate::graphs::program::{Link, Port};

/// A function of up to so many bits is tabulated. Its table then stays in the first-level cache.
const TABLED_BITS: u32 = 10;
/// In place of a lane: the vertex has the property for certain.
pub(super) const FOUND: u64 = u64::MAX;

/// Something that an element is or is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    /// This variable holds it.
    Marked(Marks),
    /// It passes the test with this bit.
    Passes(u8),
}

/// Whose fact it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Vertex,
    Edge,
    Neighbour,
}

/// A Boolean combination of facts and of what the counters have reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    /// The fact with this index, among those of vertices or those of edges.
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
    /// The incidences at which the edge leaves the vertex, and those at which it arrives.
    Tails,
    Heads,
}

impl Reach {
    /// Whether it has what an edge leads to, that lies so at a vertex.
    fn includes(self, way: Way) -> bool {
        match self {
            Reach::Incidences => true,
            Reach::Tails => way != Way::In,
            Reach::Heads => way != Way::Out,
            Reach::Neighbours => way != Way::Incident,
            Reach::Successors => matches!(way, Way::Both | Way::Out),
            Reach::Predecessors => matches!(way, Way::Both | Way::In),
        }
    }
}

/// Counts the things in `reach` of which `guard` holds.
#[derive(Clone, Debug)]
pub(super) struct Counter {
    pub(super) reach: Reach,
    pub(super) guard: Condition,
    /// It stops here.
    pub(super) most: u64,
    /// Where it lies in a lane. [`Rule::new`] decides that.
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
    const BITS: u32 = 2;
    const ALL: [Way; 4] = [Way::Both, Way::Out, Way::In, Way::Incident];

    /// How an edge lies, seen from its end at `port`.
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
    /// Whether its centre is an edge. The lanes of the ends then hold just their facts.
    pub(super) is_about_edges: bool,
    pub(super) vertex_facts: Vec<Fact>,
    pub(super) edge_facts: Vec<Fact>,
    pub(super) counters: Vec<Counter>,
    pub(super) condition: Condition,
    pub(super) lane_bits: u32,
    /// Variables of one element. Once that gets no more edges without a witness, there will be
    /// none.
    pub(super) singles: Marks,
    tables: Tables,
}

/// The values of the functions of [`Rule`] with these names. Each is empty where it would be too
/// long.
#[derive(Clone, Debug, Default)]
struct Tables {
    canonical: Vec<u64>,
    holds_of_vertex: Vec<u64>,
    /// From the lowest bit, an index has the way, the lane, the neighbour's facts and the edge's.
    touched: Vec<u64>,
    /// An index has the two lanes side by side.
    sum: Vec<u64>,
}

/// The facts of the element in each [`Role`], a bit each.
#[derive(Clone, Copy, Default)]
struct Facts {
    vertex: u64,
    edge: u64,
    neighbour: u64,
}

impl Facts {
    fn of_vertex(vertex: u64) -> Self {
        Self { vertex, ..Self::default() }
    }

    fn of(self, role: Role) -> u64 {
        match role {
            Role::Vertex => self.vertex,
            Role::Edge => self.edge,
            Role::Neighbour => self.neighbour,
        }
    }
}

impl Condition {
    pub(super) const TRUE: Self = Self::All(Vec::new());

    /// Its truth in Kleene's logic: `None` where it depends on counters that may still grow.
    fn truth(&self, facts: Facts, reached: &impl Fn(usize, u64) -> Option<bool>) -> Option<bool> {
        match self {
            Self::Fact(role, fact) => Some(facts.of(*role) >> fact & 1 == 1),
            Self::Reached(counter, number) => reached(*counter, *number),
            Self::Not(inner) => inner.truth(facts, reached).map(|holds| !holds),
            Self::All(parts) => {
                let mut whole = Some(true);
                for part in parts {
                    match part.truth(facts, reached) {
                        Some(false) => return Some(false),
                        Some(true) => {}
                        None => whole = None,
                    }
                }
                whole
            }
            Self::Iff(sides) => {
                Some(sides[0].truth(facts, reached)? == sides[1].truth(facts, reached)?)
            }
        }
    }

    /// The truth of a guard, which has no counters.
    fn holds(&self, facts: Facts) -> bool {
        self.truth(facts, &|_, _| None) == Some(true)
    }
}

/// The bits of `facts`, for an element with these marks that passes these tests.
#[inline]
fn gather(facts: &[Fact], marks: Marks, tests: u64) -> u64 {
    let mut bits = 0;
    for (index, fact) in facts.iter().enumerate() {
        let holds = match *fact {
            Fact::Marked(mark) => marks & mark != 0,
            Fact::Passes(test) => tests >> test & 1 == 1,
        };
        bits |= u64::from(holds) << index;
    }
    bits
}

/// The values of a function of so many bits, or none if they are too many.
fn tabulate(bits: u32, function: impl Fn(u64) -> u64) -> Vec<u64> {
    if bits > TABLED_BITS { Vec::new() } else { (0..1 << bits).map(function).collect() }
}

#[inline]
fn low_bits(word: u64, count: u32) -> u64 {
    word & ((1 << count) - 1)
}

#[inline]
fn look_up(table: &[u64], index: u64, compute: impl FnOnce() -> u64) -> u64 {
    table.get(index as usize).copied().unwrap_or_else(compute)
}

impl Rule {
    /// `None` if a lane would not fit in a word.
    pub(super) fn new(
        is_about_edges: bool,
        vertex_facts: Vec<Fact>,
        edge_facts: Vec<Fact>,
        mut counters: Vec<Counter>,
        condition: Condition,
    ) -> Option<Self> {
        let mut lane_bits = vertex_facts.len() as u32;
        for counter in &mut counters {
            let bits = bits_for(counter.most);
            counter.shift = lane_bits;
            counter.mask = (1 << bits) - 1;
            lane_bits += bits;
        }
        // A lane of 64 bits could be taken for `FOUND`.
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
        rule.tables = rule.tabulated();
        Some(rule)
    }

    /// While the rule has no tables, each of its functions computes its value.
    fn tabulated(&self) -> Tables {
        let lane_bits = self.lane_bits;
        let fact_bits = self.vertex_facts.len() as u32;
        let touched = |index: u64| {
            let way = Way::ALL[low_bits(index, Way::BITS) as usize];
            let lane = low_bits(index >> Way::BITS, lane_bits);
            let around = index >> Way::BITS >> lane_bits;
            self.touched(lane, way, low_bits(around, fact_bits), around >> fact_bits)
        };
        let touched_bits = Way::BITS + lane_bits + fact_bits + self.edge_facts.len() as u32;
        Tables {
            canonical: tabulate(lane_bits, |lane| self.canonical(lane)),
            holds_of_vertex: tabulate(lane_bits, |lane| self.holds_of_vertex(lane).into()),
            touched: tabulate(touched_bits, touched),
            sum: tabulate(2 * lane_bits, |pair| {
                self.sum(low_bits(pair, lane_bits), pair >> lane_bits)
            }),
        }
    }

    #[inline]
    fn facts_in(&self, lane: u64) -> u64 {
        low_bits(lane, self.vertex_facts.len() as u32)
    }

    fn count(&self, counter: usize, lane: u64) -> u64 {
        lane >> self.counters[counter].shift & self.counters[counter].mask
    }

    /// The lane with the facts of `lane`, in which each counter has its `count` or else its most.
    fn with_counts(&self, lane: u64, count: impl Fn(usize, &Counter) -> u64) -> u64 {
        let mut whole = self.facts_in(lane);
        for (index, counter) in self.counters.iter().enumerate() {
            whole |= count(index, counter).min(counter.most) << counter.shift;
        }
        whole
    }

    /// [`FOUND`], or the lane. Where the vertex can never have the property, its counters are all
    /// set to their most, so that such lanes make one state and not many.
    #[inline]
    fn canonical(&self, lane: u64) -> u64 {
        look_up(&self.tables.canonical, lane, || {
            let reached = |counter, number| (self.count(counter, lane) >= number).then_some(true);
            match self.condition.truth(Facts::of_vertex(lane), &reached) {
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
        if self.is_about_edges { facts } else { self.canonical(facts) }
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

    /// The lane after one more edge to a `neighbour`. But for [`Way::Incident`], that is an
    /// incidence too.
    #[inline]
    pub(super) fn touched(&self, lane: u64, way: Way, neighbour: u64, edge: u64) -> u64 {
        let compute = || {
            let is_counted = |counter: &Counter| {
                counter.reach.includes(way)
                    && counter.guard.holds(Facts { vertex: lane, edge, neighbour })
            };
            self.canonical(self.with_counts(lane, |index, counter| {
                self.count(index, lane) + u64::from(is_counted(counter))
            }))
        };
        if self.tables.touched.is_empty() {
            return compute();
        }
        let around = edge << self.vertex_facts.len() | self.facts_in(neighbour);
        let index = ((around << self.lane_bits | lane) << Way::BITS) | way as u64;
        self.tables.touched[index as usize]
    }

    /// The lane after one more hyperedge, whose other ends have these lanes.
    pub(super) fn touched_by_many(
        &self,
        lane: u64,
        neighbours: impl Iterator<Item = u64> + Clone,
        edge: u64,
    ) -> u64 {
        let is_counted = |counter: &Counter| match counter.reach {
            Reach::Incidences | Reach::Tails | Reach::Heads => {
                counter.guard.holds(Facts { vertex: lane, edge, neighbour: 0 })
            }
            _ => neighbours
                .clone()
                .any(|neighbour| counter.guard.holds(Facts { vertex: lane, edge, neighbour })),
        };
        self.canonical(self.with_counts(lane, |index, counter| {
            self.count(index, lane) + u64::from(is_counted(counter))
        }))
    }

    /// The lane of a vertex that has the edges of both its copies.
    #[inline]
    pub(super) fn sum(&self, a: u64, b: u64) -> u64 {
        if self.tables.sum.is_empty() {
            return self.canonical(
                self.with_counts(a, |index, _| self.count(index, a) + self.count(index, b)),
            );
        }
        self.tables.sum[(b << self.lane_bits | a) as usize]
    }

    /// For a vertex that gets no more edges.
    #[inline]
    pub(super) fn holds_of_vertex(&self, lane: u64) -> bool {
        let reached = |counter, number| Some(self.count(counter, lane) >= number);
        look_up(&self.tables.holds_of_vertex, lane, || {
            u64::from(self.condition.truth(Facts::of_vertex(lane), &reached) == Some(true))
        }) == 1
    }

    /// For an edge that lies in these ways at ends with these lanes.
    pub(super) fn holds_of_edge(
        &self,
        edge: u64,
        ends: impl Iterator<Item = (Way, u64)> + Clone,
    ) -> bool {
        let reached = |counter: usize, _| {
            let Counter { reach, guard, .. } = &self.counters[counter];
            Some(ends.clone().any(|(way, end)| {
                reach.includes(way) && guard.holds(Facts { vertex: end, edge, neighbour: 0 })
            }))
        };
        self.condition.truth(Facts { edge, ..Facts::default() }, &reached) == Some(true)
    }

    /// About how many lanes a vertex with given facts can have.
    pub(super) fn variety(&self) -> f64 {
        if self.is_about_edges {
            return 1.0;
        }
        if self.tables.canonical.is_empty() {
            // Few vertices of a sparse graph get far in a large counter.
            const TYPICAL_COUNT: u64 = 3;
            let values = |counter: &Counter| 1.0 + counter.most.min(TYPICAL_COUNT) as f64;
            return self.counters.iter().map(values).product();
        }
        let can_occur = |&lane: &u64| {
            let is_in_range = self.with_counts(lane, |index, _| self.count(index, lane)) == lane;
            is_in_range && self.canonical(lane) == lane
        };
        let lanes = (0..1 << self.lane_bits).filter(can_occur).count() as f64;
        (lanes / f64::from(1 << self.vertex_facts.len())).max(1.0)
    }
}
