//! `sylva decide` against MONA, on random formulas.
//!
//! For MONA, a word or a tree is the finite set `U` of its positions, with the sets `A` and `B` of
//! those that have these labels. A tree is in its first-child, next-sibling encoding.

use serde_json::Value;

use super::tools::{Outcome, Tools};
use crate::shell::{Result, command, is_installed, read};

/// The formulas of each kind, words and trees.
pub(super) const FORMULAS: u64 = 100;
/// The operators on a path of a formula, below its two outer quantifiers.
const DEPTH: u32 = 3;

#[derive(Clone, Copy, Debug)]
pub(super) enum Inputs {
    Words,
    Trees,
}

impl Inputs {
    /// MONA's header, and the start of a conjunction that says what `U` is.
    fn prelude(self) -> &'static str {
        match self {
            Self::Words => {
                "ws1s; var2 U, A, B; empty(A inter B) & (all1 p: p + 1 in U => p in U) &"
            }
            Self::Trees => {
                "ws2s; var2 U, A, B; empty(A inter B) & root in U & root.1 notin U \
                 & (all1 p: (p.0 in U | p.1 in U) => p in U) &"
            }
        }
    }

    /// Atoms about the nodes `%x` and `%y`, for Sylva and for MONA.
    fn atoms(self) -> &'static [[&'static str; 2]] {
        match self {
            Self::Words => &[["succ(%x, %y)", "%y = %x + 1"], ["%x < %y", "%x < %y"]],
            Self::Trees => &[
                ["first_child(%x, %y)", "%y = %x.0"],
                ["next_sibling(%x, %y)", "%y = %x.1"],
                ["descendant(%x, %y)", "%x.0 <= %y"],
                ["leaf(%x)", "%x.0 notin U"],
                ["root(%x)", "%x = root"],
                ["%x < %y", "%x < %y | ex1 p: p.0 <= %x & p.1 <= %y"],
                ["child(%x, %y)", "%x.0 <= %y & all1 p: (%x.0 <= p & p < %y) => p.1 <= %y"],
            ],
        }
    }
}

const COMMON_ATOMS: [[&str; 2]; 3] =
    [[r#"label(%x, "a")"#, "%x in A"], [r#"label(%x, "b")"#, "%x in B"], ["%x = %y", "%x = %y"]];
const CONNECTIVES: [[&str; 2]; 5] =
    [["and", "&"], ["and not", "& ~"], ["or", "|"], ["->", "=>"], ["<->", "<=>"]];

/// One formula in both languages.
struct Formula {
    ours: String,
    theirs: String,
}

/// Draws formulas. The variables in scope are `x0`, `x1`, … and `X0`, `X1`, …
struct Generator {
    inputs: Inputs,
    state: u64,
    nodes: usize,
    sets: usize,
}

impl Generator {
    /// A number below `bound`, by Knuth's linear congruential generator.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.state >> 33) as usize % bound
    }

    fn formula(&mut self, depth: u32) -> Formula {
        if self.nodes < 2 {
            return self.quantified(false, depth);
        }
        if depth == 0 {
            return self.atom();
        }
        match self.below(CONNECTIVES.len() + 2) {
            0 => self.quantified(false, depth - 1),
            1 => self.quantified(true, depth - 1),
            choice => {
                let [ours, theirs] = CONNECTIVES[choice - 2];
                let left = self.formula(depth - 1);
                let right = self.formula(depth - 1);
                Formula {
                    ours: format!("({}) {ours} ({})", left.ours, right.ours),
                    theirs: format!("({}) {theirs} ({})", left.theirs, right.theirs),
                }
            }
        }
    }

    fn quantified(&mut self, is_set: bool, depth: u32) -> Formula {
        let nodes = self.nodes;
        let sets = self.sets;
        let (name, order, within) = if is_set {
            self.sets += 1;
            (format!("X{sets}"), 2, "sub")
        } else {
            self.nodes += 1;
            (format!("x{nodes}"), 1, "in")
        };
        let Formula { ours, theirs } = self.formula(depth);
        self.nodes = nodes;
        self.sets = sets;
        let [quantifier, their_quantifier, link] =
            if self.below(2) == 0 { ["exists", "ex", "&"] } else { ["forall", "all", "=>"] };
        Formula {
            ours: format!("{quantifier} {name}. {ours}"),
            theirs: format!(
                "{their_quantifier}{order} {name}: {name} {within} U {link} ({theirs})"
            ),
        }
    }

    fn atom(&mut self) -> Formula {
        let x = format!("x{}", self.below(self.nodes));
        let y = format!("x{}", self.below(self.nodes));
        if self.sets > 0 && self.below(2) == 0 {
            let membership = format!("{x} in X{}", self.below(self.sets));
            return Formula { ours: membership.clone(), theirs: membership };
        }
        let atoms = [self.inputs.atoms(), &COMMON_ATOMS].concat();
        let atom = atoms[self.below(atoms.len())];
        let [ours, theirs] = atom.map(|text| text.replace("%x", &x).replace("%y", &y));
        Formula { ours, theirs }
    }
}

impl Tools {
    /// Both must agree on whether the formula of this `seed` is satisfiable, and whether its negation is.
    pub(super) fn same_as_mona(&self, inputs: Inputs, seed: u64) -> Result<Outcome> {
        if !is_installed("mona") {
            return Ok(Outcome::Skipped("mona is not installed".to_owned()));
        }
        // Small seeds would begin alike.
        let state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let formula = Generator { inputs, state, nodes: 0, sets: 0 }.formula(DEPTH);
        let mut call = command(&self.sylva, "decide --json -e");
        call.arg(&formula.ours);
        if let Inputs::Words = inputs {
            call.arg("--words");
        }
        let decision: Value = serde_json::from_slice(&call.output()?.stdout)?;

        let scratch = tempfile::tempdir()?;
        let file = scratch.path().join("in.mona");
        let is_satisfiable = |sign: &str| -> Result<bool> {
            std::fs::write(&file, format!("{} {sign}({});", inputs.prelude(), formula.theirs))?;
            Ok(!read(command("mona", "-q").arg(&file))?.contains("unsatisfiable"))
        };
        let satisfiable = is_satisfiable("")?;
        let valid = !is_satisfiable("~")?;
        if decision["satisfiable"] != satisfiable || decision["valid"] != valid {
            let verdicts = format!("MONA has satisfiable: {satisfiable}, valid: {valid}");
            return Err(format!("{}: {decision}, but {verdicts}", formula.ours).into());
        }
        Ok(Outcome::Passed)
    }
}
