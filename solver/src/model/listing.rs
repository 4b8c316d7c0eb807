//! A problem as a flat list of operations, for programs that do not read Minibex.

use std::collections::HashMap;

use crate::Problem;
use crate::model::graph::Node;
use crate::operator::Operator;

impl Problem {
    /// The problem with all expanded: one line for each value, numbered from 0, and then one for
    /// each constraint `value <= 0`. Bounds are doubles, rounded outward.
    ///
    /// ```
    /// let problem = paveall_solver::Problem::parse("Variables x in [0, 2]; Forall y in [0, 1]; Constraints sin(y) <= 3*x; end")?;
    /// let lines = ["variable 0.0 2.0", "parameter 0.0 1.0", "sin 1", "constant 3.0 3.0", "mul 3 0", "sub 2 4", "constraint 5"];
    /// assert!(problem.listing().lines().eq(lines));
    /// # Ok::<(), paveall_solver::Diagnostic>(())
    /// ```
    ///
    /// The operations are the functions of problem files, and `neg`, `add`, `sub`, `mul`, `div`,
    /// `pow` and `powi`, whose second operand is a constant whole number.
    pub fn listing(&self) -> String {
        let line = |kind: &str, bounds: crate::Bounds| format!("{kind} {:?} {:?}", bounds.lo, bounds.hi);
        let variables = self.variables.iter().map(|variable| line("variable", variable.bounds()));
        let mut lines: Vec<_> =
            variables.chain(self.parameters.iter().map(|parameter| line("parameter", parameter.bounds()))).collect();
        let mut numbers = HashMap::new();
        for id in self.graph.needed_by(&self.constraints) {
            let mut number = lines.len();
            match (self.graph.constant(id), self.graph.node(id)) {
                (Some(value), _) => lines.push(line("constant", value)),
                (None, Node::Apply(operator, a, _)) if operator.is_unary() => {
                    lines.push(format!("{} {}", word(*operator), numbers[a]))
                }
                (None, Node::Apply(operator, a, b)) => {
                    lines.push(format!("{} {} {}", word(*operator), numbers[a], numbers[b]))
                }
                (None, Node::Parameter(index)) => number = self.variables.len() + index,
                (None, Node::Variable(index)) => number = *index,
                (None, _) => unreachable!("every number is a constant"),
            }
            numbers.insert(id, number);
        }
        lines.extend(self.constraints.iter().map(|root| format!("constraint {}", numbers[root])));
        lines.join("\n") + "\n"
    }
}

fn word(operator: Operator) -> String {
    format!("{operator:?}").to_lowercase()
}
