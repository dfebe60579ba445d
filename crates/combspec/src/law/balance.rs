//! The balanced law: a few fitted processes, each for the names that those before it leave rare.
//!
//! One process is fitted to mean counts over members of all sizes. Among the members of the sizes asked for, a name can
//! still be rare: it may lie in a branch that is mostly too small or too large. Trial draws find such names.

use std::ops::RangeInclusive;
use std::sync::Arc;

use tree_core::{Context, HashMap, HashSet, LimitError};

use super::fit::{Fitter, Kind};
use super::trials::{Tallies, widened};
use crate::sample::Branching;
use crate::sample::Steps;
use crate::spec::Draft;
use crate::{Class, Spec, Tag};

/// Each process costs a fit and trial draws, and later ones gain ever less.
const MAX_PROCESSES: usize = 5;
/// The trial draws of one process have about this many nodes in all.
const TRIAL_NODES: u64 = 200_000;
/// A name is scarce if the trials would have it in fewer members than this.
const SCARCE: f64 = 4.0;
/// Below this size, mean counts over all sizes say little about the members of one size.
const SMALL_SIZE: u64 = 20;
/// At a small size a name is also scarce if it has less than this part of an even share.
const SCARCE_PART: f64 = 0.25;
/// No further process is fitted for less than this share of the names.
const NEGLIGIBLE: f64 = 0.005;
/// The tags of all names together have this share of the importance of the names themselves.
const TAG_IMPORTANCE: f64 = 0.25;
/// The shares of the processes add up to about this.
const TOTAL_SHARE: f64 = 1024.0;

/// What [`Law::balanced`](super::Law::balanced) is to make equally frequent; see the example at [`Law`](super::Law).
#[derive(Clone, Debug, Default)]
pub struct Balance {
    names: Vec<Vec<Tag>>,
    rare: HashSet<Tag>,
}

impl Balance {
    /// Each of `names` is a list of tags that count as one.
    pub fn new(names: impl IntoIterator<Item = Vec<Tag>>) -> Self {
        Self { names: names.into_iter().collect(), rare: HashSet::default() }
    }

    /// Makes `tags` rare, but for where a name cannot be had without them.
    #[must_use]
    pub fn with_rare(mut self, tags: impl IntoIterator<Item = Tag>) -> Self {
        self.rare.extend(tags);
        self
    }

    /// Processes for `spec`, which has members, each with its share of the samples.
    pub(super) fn fit(
        &self,
        spec: &Arc<Spec>,
        sizes: &RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Vec<(u64, Steps)>, LimitError> {
        let leaves = leaves_by_tag(spec, *sizes.start());
        let leaves_of = |tag: &Tag| leaves.get(tag).into_iter().flatten().copied();
        let mut names = self.names.clone();
        names.retain(|tags| tags.iter().any(|tag| leaves.contains_key(tag)));
        let mut rare: Vec<Class> = self.rare.iter().flat_map(leaves_of).collect();
        rare.sort_unstable();

        let size = sizes.start().midpoint(*sizes.end());
        let largest = spec.max_size().unwrap_or(u64::MAX);
        let smallest = spec.min_size().unwrap_or(0);
        let mut fitter = Fitter::new(spec, rare, size.clamp(smallest, largest) as f64, context);
        let mut mixture = Mixture { processes: Vec::new(), presences: Vec::new() };
        let draws = TRIAL_NODES / size.max(SMALL_SIZE);
        let mut least_members = SCARCE;
        if size < SMALL_SIZE {
            let even_presence = (size as f64 / names.len() as f64).min(1.0);
            least_members = least_members.max(SCARCE_PART * even_presence * draws as f64);
        }
        let mut wanted: Vec<usize> = (0..names.len()).collect();
        loop {
            let steps = fitter.fit(&self.kinds(&names, &wanted, &leaves))?;
            // So few members cannot tell which names are scarce, and such large ones have room for all.
            if (draws as f64) < 16.0 * SCARCE {
                return Ok(vec![(1, steps)]);
            }
            let trials = Branching::new(&steps, widened(sizes), context)?;
            let tallies = Tallies::of_branching(trials.as_ref(), &names, draws)?;
            mixture.processes.push(steps);
            mixture.presences.push(tallies.presences());

            let shares = mixture.shares(1.0 / draws as f64);
            let is_scarce =
                |&name: &usize| mixture.presence(&shares, name) * (draws as f64) < least_members;
            let scarce: Vec<usize> = (0..names.len()).filter(is_scarce).collect();
            let negligible = NEGLIGIBLE * names.len() as f64;
            let gain = wanted.len() as f64 - scarce.len() as f64;
            let is_enough = scarce.len() as f64 <= negligible;
            let is_stuck = gain <= negligible && mixture.processes.len() > 1;
            if is_enough || is_stuck || mixture.processes.len() == MAX_PROCESSES {
                return Ok(mixture.finish(&shares));
            }
            wanted = scarce;
        }
    }

    /// A kind for each wanted name, and a minor one for each of its tags, so that all its forms turn up.
    fn kinds(
        &self,
        names: &[Vec<Tag>],
        wanted: &[usize],
        leaves: &HashMap<Tag, Vec<Class>>,
    ) -> Vec<Kind> {
        let mut kinds = Vec::new();
        let mut forms = Vec::new();
        for &name in wanted {
            let mut all = Vec::new();
            for tag in &names[name] {
                let Some(own) = leaves.get(tag) else { continue };
                all.extend_from_slice(own);
                if !self.rare.contains(tag) {
                    forms.push(own.clone());
                }
            }
            kinds.push(Kind { leaves: all, importance: 1.0 });
        }
        let importance = TAG_IMPORTANCE * kinds.len() as f64 / forms.len().max(1) as f64;
        kinds.extend(forms.into_iter().map(|leaves| Kind { leaves, importance }));
        kinds
    }
}

/// The processes that have been fitted so far, and how their trials went.
struct Mixture {
    processes: Vec<Steps>,
    /// For each process and name, the share of its trial members that have the name.
    presences: Vec<Vec<f64>>,
}

impl Mixture {
    fn presence(&self, shares: &[f64], name: usize) -> f64 {
        self.presences.iter().zip(shares).map(|(own, share)| share * own[name]).sum()
    }

    /// The shares that maximise Σ ln(presence + floor) over the names, by expectation maximisation.
    fn shares(&self, floor: f64) -> Vec<f64> {
        const ROUNDS: usize = 50;
        let count = self.processes.len();
        let mut shares = vec![1.0 / count as f64; count];
        for _ in 0..ROUNDS {
            let mut credits = vec![0.0; count];
            for name in 0..self.presences[0].len() {
                let total = self.presence(&shares, name) + floor;
                for process in 0..count {
                    let own = self.presences[process][name] + floor;
                    credits[process] += shares[process] * own / total;
                }
            }
            let total: f64 = credits.iter().sum();
            if total > 0.0 {
                shares = credits.iter().map(|credit| credit / total).collect();
            }
        }
        shares
    }

    /// The first process always stays, as it is the one that is fitted to all names.
    fn finish(self, shares: &[f64]) -> Vec<(u64, Steps)> {
        let mut shares: Vec<u64> =
            shares.iter().map(|share| (share * TOTAL_SHARE) as u64).collect();
        shares[0] = shares[0].max(1);
        shares.into_iter().zip(self.processes).filter(|&(share, _)| share > 0).collect()
    }
}

/// The leaves that have each tag, less those that only members below `min_size` have.
fn leaves_by_tag(spec: &Spec, min_size: u64) -> HashMap<Tag, Vec<Class>> {
    let uses = spec.uses();
    // For each class, a bound on the size of the rest of a member around it.
    let mut around = vec![0u64; spec.rules.len()];
    let mut leaves = HashMap::<Tag, Vec<Class>>::default();
    for component in uses.components().iter().rev() {
        let is_recursive = uses.is_cyclic(component);
        for &class in component {
            let class = Class::new(class as usize);
            let own = if is_recursive { u64::MAX } else { around[class.index()] };
            let mut raise = |part: Class, beside: u64| {
                around[part.index()] = around[part.index()].max(own.saturating_add(beside));
            };
            match spec.rule(class).shape {
                Draft::Unit => {}
                Draft::Product(a, b, _) => {
                    raise(a, spec.largest_size(b));
                    raise(b, spec.largest_size(a));
                }
                Draft::Union(ref all) => {
                    for &part in all {
                        raise(part, 0);
                    }
                }
                Draft::Atom(tag) | Draft::Marker(tag) => {
                    if own.saturating_add(spec.largest_size(class)) >= min_size {
                        leaves.entry(tag).or_default().push(class);
                    }
                }
            }
        }
    }
    leaves
}
