//! Expected values in a branching process, each by one linear solve.
//!
//! Let `M` hold the expected number of times that one class directly uses another. What a class yields on average
//! solves `x = b + M x`. How often a class is used in a whole member solves the transposed system.

use tree_core::graph::Lists;

use crate::Spec;
use crate::series::LinearSystem;

/// The pattern of `M`, split into components that are solved one after another.
pub(super) struct Expectations {
    uses: Lists<u32>,
    /// The strongly connected components, each after those that it uses.
    components: Lists<u32>,
    component_of: Vec<u32>,
    /// By component; `None` for a class on no cycle.
    systems: Vec<Option<LinearSystem>>,
}

impl Expectations {
    pub(super) fn new(spec: &Spec) -> Self {
        let uses = spec.uses();
        let components = uses.components();
        let mut component_of = vec![0; uses.len()];
        let mut systems = Vec::with_capacity(components.len());
        for (number, classes) in components.iter().enumerate() {
            for &class in classes {
                component_of[class as usize] = number as u32;
            }
            systems.push(uses.is_cyclic(classes).then(|| LinearSystem::new(classes, &uses)));
        }
        Self { uses, components, component_of, systems }
    }

    /// Takes `M`, with an entry for each part of each class. Returns the classes of the components in which members
    /// would have no finite mean size. The other methods need that to be none.
    pub(super) fn factor(&mut self, matrix: &Lists<f64>) -> Vec<u32> {
        let mut exploding = Vec::new();
        for (classes, system) in self.components.iter().zip(&mut self.systems) {
            let Some(system) = system else { continue };
            let entries = classes.iter().flat_map(|&class| &matrix[class as usize]);
            if system.factor(entries.copied()).is_none() {
                exploding.extend_from_slice(classes);
            }
        }
        exploding
    }

    /// For each class, the mean total of `own` over the classes that a member of it uses, itself included.
    pub(super) fn inside(&self, matrix: &Lists<f64>, own: Vec<f64>) -> Vec<f64> {
        let mut values = own;
        for (classes, system) in self.components.iter().zip(&self.systems) {
            for &class in classes {
                let class = class as usize;
                for (&part, entry) in self.uses[class].iter().zip(&matrix[class]) {
                    if self.component_of[part as usize] != self.component_of[class] {
                        values[class] += entry * values[part as usize];
                    }
                }
            }
            if let Some(system) = system {
                solve_for(classes, &mut values, |local| system.solve(local));
            }
        }
        values
    }

    /// For each class, how often it is used on average if each class is started `starts` times.
    pub(super) fn outside(&self, matrix: &Lists<f64>, starts: Vec<f64>) -> Vec<f64> {
        let mut values = starts;
        for (classes, system) in self.components.iter().zip(&self.systems).rev() {
            if let Some(system) = system {
                solve_for(classes, &mut values, |local| system.solve_transposed(local));
            }
            for &class in classes {
                let class = class as usize;
                for (&part, entry) in self.uses[class].iter().zip(&matrix[class]) {
                    if self.component_of[part as usize] != self.component_of[class] {
                        values[part as usize] += entry * values[class];
                    }
                }
            }
        }
        values
    }
}

/// Applies `solve` to the entries of `values` at `classes`.
fn solve_for(classes: &[u32], values: &mut [f64], solve: impl FnOnce(&mut [f64])) {
    let mut local: Vec<f64> = classes.iter().map(|&class| values[class as usize]).collect();
    solve(&mut local);
    for (&class, value) in classes.iter().zip(local) {
        values[class as usize] = value;
    }
}
