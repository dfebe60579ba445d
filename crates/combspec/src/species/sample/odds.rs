//! The exact choice at each node and level of a cycle index: an option has its value's share of the node's value.

use std::sync::OnceLock;

use num_bigint::BigUint;
use rand::Rng;

use super::lottery::{Lottery, Ratio};
use crate::count::Dilation;
use crate::number::{Dyadic, Wide, power_of_two};
use crate::series::solver::exponential_term;
use crate::species::cycle_index::{CycleIndex, Node, NodeId};
use crate::species::levels::{Levels, Repetitions, weight};

/// The options of a series that together are less likely than this need no slots of their own.
const RARE: f64 = power_of_two(-60);

#[derive(Clone, Debug)]
pub(super) struct Odds {
    /// Undecorated.
    pub(super) index: CycleIndex,
    /// Upper bounds, for the members up to `max_size`.
    pub(super) levels: Levels,
    max_size: u64,
    /// For each level and node, its choice, once that has been needed.
    lotteries: Vec<OnceLock<Box<Lottery>>>,
    /// Whether every draw is left to the exact fractions.
    #[cfg(test)]
    pub(super) is_distrustful: bool,
}

impl Odds {
    pub(super) fn new(index: CycleIndex, levels: Levels, max_size: u64) -> Self {
        Self {
            lotteries: vec![OnceLock::new(); levels.top as usize * index.nodes.len()],
            index,
            levels,
            max_size,
            #[cfg(test)]
            is_distrustful: false,
        }
    }

    /// Succeeds with probability `t`, which must be below 1.
    pub(super) fn flip(&self, rng: &mut dyn Rng) -> Option<()> {
        let mut coin = Lottery::starting_at(0);
        coin.add(self.levels.t);
        let exact =
            |_| Ratio { numerator: Wide::from(self.levels.t).into(), denominator: Dyadic::one() };
        coin.draw(&exact, rng).map(drop)
    }

    /// An option of `node`, or `None` with the probability that its upper bound leaves over.
    #[inline]
    pub(super) fn draw(&self, node: NodeId, level: u32, rng: &mut dyn Rng) -> Option<u64> {
        let place = (level as usize - 1) * self.index.nodes.len() + node.index();
        let lottery =
            self.lotteries[place].get_or_init(|| Box::new(self.lottery(node, level.into())));
        lottery.draw(&|option| self.probability(node, level.into(), option), rng)
    }

    /// The options of a node: the terms of a sum, the numbers of factors or of repetitions, or else just one.
    #[cold]
    fn lottery(&self, id: NodeId, level: u64) -> Lottery {
        let value = |node| self.levels.stored(node, level);
        let share = |part: Wide| (part / value(id)).to_f64();
        let mut lottery = Lottery::starting_at(0);
        match *self.index.node(id) {
            Node::One | Node::Same(..) => {}
            Node::Atom(_) => lottery.add(share(self.levels.power(level))),
            Node::Product(a, b) => lottery.add(share(value(a) * value(b))),
            Node::Sum(ref terms) => {
                for &(factor, node) in terms {
                    lottery.add(
                        share(value(node)) * factor.numerator as f64 / factor.denominator as f64,
                    );
                }
            }
            Node::Exp { argument, from } => {
                let x = value(argument);
                let first = exponential_term(x, from) / value(id);
                lottery = self.series_lottery(from, first, &|count| x / Wide::from(count as f64));
            }
            Node::Log { argument, from } => {
                let x = value(argument);
                let first = x.pow(from) / Wide::from(from as f64) / value(id);
                let step = |count: u64| x * Wide::from((count - 1) as f64 / count as f64);
                lottery = self.series_lottery(from, first, &step);
            }
            Node::Dilated(node, dilation) => {
                lottery = self.dilation_lottery(id, node, dilation, level)
            }
        }
        #[cfg(test)]
        if self.is_distrustful {
            lottery.distrust();
        }
        lottery
    }

    /// The terms of a power series, which fall for good once they do. `step` gives the ratio of each to the one before.
    fn series_lottery(&self, from: u64, first: Wide, step: &dyn Fn(u64) -> Wide) -> Lottery {
        let mut lottery = Lottery::starting_at(from);
        let mut term = first;
        lottery.add(term.to_f64());
        // Each factor has an atom, so more than this many are no use.
        let most = self.max_size;
        for count in from + 1..=most {
            let ratio = step(count);
            term = term * ratio;
            let rest = most - count + 1;
            if ratio < Wide::ONE && term.to_f64() * (rest as f64) < RARE {
                lottery.add_rare(rest, term.to_f64());
                break;
            }
            lottery.add(term.to_f64());
        }
        lottery
    }

    fn dilation_lottery(
        &self,
        id: NodeId,
        node: NodeId,
        dilation: Dilation,
        level: u64,
    ) -> Lottery {
        let share = |times: u64| {
            let value = self.levels.value(&self.index, node, level * times);
            (value / self.levels.stored(id, level)).to_f64()
        };
        let Repetitions { common, rare } = self.levels.repetitions(dilation, level);
        let mut lottery = Lottery::starting_at(*common.start());
        for times in common.clone() {
            let [numerator, denominator] = weight(dilation, times);
            lottery.add(share(times) * numerator as f64 / denominator as f64);
        }
        if rare > 0 {
            lottery.add_rare(rare, share(common.end() + 1));
        }
        lottery
    }

    /// The exact probability of an option of [`lottery`](Self::lottery).
    #[cold]
    fn probability(&self, id: NodeId, level: u64, option: u64) -> Ratio {
        let value = |node| Dyadic::from(self.levels.stored(node, level));
        let t = Dyadic::from(Wide::from(self.levels.t));
        let (numerator, divisor): (Dyadic, BigUint) = match *self.index.node(id) {
            Node::One | Node::Same(..) => (Dyadic::one(), 1u32.into()),
            Node::Atom(_) => (t.pow(level), 1u32.into()),
            Node::Product(a, b) => (&value(a) * &value(b), 1u32.into()),
            Node::Sum(ref terms) => {
                let (factor, node) = terms[option as usize];
                (&value(node) * &factor.numerator.into(), factor.denominator.into())
            }
            Node::Exp { argument, .. } => (value(argument).pow(option), (1..=option).product()),
            Node::Log { argument, .. } => (value(argument).pow(option), option.into()),
            Node::Dilated(node, dilation) => {
                let [numerator, denominator] = weight(dilation, option);
                let stored = Dyadic::from(self.levels.stored(node, level * option));
                let discount = t.pow(self.levels.discount(&self.index, node, level * option));
                (&(&stored * &discount) * &numerator.into(), denominator.into())
            }
        };
        Ratio { numerator, denominator: &value(id) * &divisor.into() }
    }
}
