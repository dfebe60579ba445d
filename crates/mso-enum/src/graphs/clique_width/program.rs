//! The program of an expression. Each class is a port.
//!
//! An expression never forgets a class, but states are fewer if the program does. So it is made
//! backwards, as in a liveness analysis: a class is *live* while some later edge can reach it.

use tree_core::IndexSet;

use super::expression::{Expression, Operation};
use crate::Test;
use crate::graphs::graph::{Element, Graph};
use crate::graphs::ones::ones;
use crate::graphs::program::{Growth, Instruction, Link, Op, Port, Ports, Program, vertex_tests};

impl Expression {
    /// The classes have to fit the ports, and `graph` has the vertices and any loops.
    pub(in crate::graphs) fn program(&self, graph: &Graph, tests: &IndexSet<Test>) -> Program {
        let classes = self.classes();
        let passed = vertex_tests(graph, tests);
        let port =
            |class: u32| classes.get_index_of(&class).expect("all classes were gathered") as Port;
        let apply = |op| Instruction::Apply { op, owned: None };
        let mut code = Vec::new();
        let mut live: Ports = 0;
        // For each union whose first operand is still to come, the classes that are live after it.
        let mut waiting = Vec::new();
        for &operation in self.operations.iter().rev() {
            // Those of an operation's classes that are dead after it are forgotten there.
            let mut forget =
                |ports: Ports| code.extend(ones(ports & !live).map(|port| apply(Op::Forget(port))));
            match operation {
                Operation::Vertex(vertex, class) => {
                    forget(1 << port(class));
                    let element = Element::Vertex(vertex);
                    let op = Op::Vertex {
                        port: port(class),
                        tests: passed[vertex.index()],
                        is_shared: false,
                    };
                    code.push(Instruction::Apply { op, owned: Some(element) });
                    // A lone vertex goes straight into the graph that it is to be joined with.
                    if let [.., Instruction::Join { .. }, _] = code[..] {
                        code.remove(code.len() - 2);
                    } else {
                        code.push(Instruction::Empty);
                    }
                    live = waiting.pop().unwrap_or(0);
                }
                Operation::Union => {
                    code.push(Instruction::Join { common: 0 });
                    waiting.push(live);
                }
                Operation::Edges(a, b) | Operation::Arcs(a, b) => {
                    let ends = 1 << port(a) | 1 << port(b);
                    forget(ends);
                    let is_arc = matches!(operation, Operation::Arcs(..));
                    let link =
                        if is_arc { Link::Directed { tail: port(a) } } else { Link::Undirected };
                    code.push(apply(Op::Edge { ends, link, tests: 0 }));
                    live |= ends;
                }
                Operation::Rename(from, to) if from == to => {}
                Operation::Rename(from, to) if live >> port(to) & 1 == 1 => {
                    code.push(apply(Op::Rename { from: port(from), to: port(to) }));
                    live |= 1 << port(from);
                }

                Operation::Rename(from, _) => live &= !(1 << port(from)),
            }
        }
        if code.is_empty() {
            code.push(Instruction::Empty);
        }
        code.reverse();
        Program { instructions: code, ports: classes.len(), has_classes: true }
    }

    /// About how many steps a query takes. A class has a set of the states that one vertex can
    /// have.
    pub(in crate::graphs) fn cost(&self, growth: &Growth) -> f64 {
        let table = (2.0 * growth.vertex_marks * growth.states).powi(self.width() as i32);
        (table * self.operations.len() as f64 * Growth::STEPS_A_STATE).min(f64::MAX)
    }
}
