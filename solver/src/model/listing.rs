//! A problem as a flat list of operations, for programs that do not read Minibex.

use std::collections::HashMap;

use crate::Problem;
use crate::model::{Comparison, Formula, Mode, Node, NodeId, Relation};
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
    /// `pow` and `powi`, whose second operand is a constant whole number. `step` is 1 above zero and 0 elsewhere.
    ///
    /// In a problem with formulas, the values go on with truth values, and each constraint is `formula N`:
    ///
    /// | line | its value |
    /// |---|---|
    /// | `bound` | a name that a quantifier binds |
    /// | `le N`, `lt N` | whether value N is `<= 0`, or `< 0` |
    /// | `not N`, `and N...`, `or N...` | the connectives |
    /// | `forall NAME LO HI N`, `exists NAME LO HI N` | the quantifiers; an end may be the constant `inf` or `-inf` |
    pub fn listing(&self) -> String {
        let line = |kind: &str, bounds: crate::Bounds| format!("{kind} {:?} {:?}", bounds.lo, bounds.hi);
        let variables = self.variables().iter().map(|variable| line("variable", variable.bounds()));
        let mut lines: Vec<_> =
            variables.chain(self.parameters().iter().map(|parameter| line("parameter", parameter.bounds()))).collect();
        let mut numbers = HashMap::new();
        for id in self.nodes() {
            let mut number = lines.len();
            match (self.graph.constant(id), self.graph.node(id)) {
                (Some(value), _) => lines.push(line("constant", value)),
                (None, Node::Apply(operator, a, _)) if operator.is_unary() => {
                    lines.push(format!("{} {}", word(*operator), numbers[a]))
                }
                (None, Node::Apply(operator, a, b)) => {
                    lines.push(format!("{} {} {}", word(*operator), numbers[a], numbers[b]))
                }
                (None, Node::Parameter(index)) => number = self.variables().len() + index,
                (None, Node::Variable(index)) => number = *index,
                (None, Node::Bound(_)) => lines.push("bound".to_owned()),
                (None, _) => unreachable!("every number is a constant"),
            }
            numbers.insert(id, number);
        }
        if let Some(roots) = self.inequalities() {
            lines.extend(roots.iter().map(|root| format!("constraint {}", numbers[root])));
        } else {
            let formulas: Vec<_> = self.formulas.iter().map(|formula| list(formula, &numbers, &mut lines)).collect();
            lines.extend(formulas.iter().map(|number| format!("formula {number}")));
        }
        lines.join("\n") + "\n"
    }
}

/// Adds a formula's lines, and returns the number of the last.
fn list(formula: &Formula, numbers: &HashMap<NodeId, usize>, lines: &mut Vec<String>) -> usize {
    let line = match formula {
        Formula::Comparison(Comparison { function, relation: Relation::AtMost }) => format!("le {}", numbers[function]),
        Formula::Comparison(Comparison { function, relation: Relation::Below }) => format!("lt {}", numbers[function]),
        Formula::Not(inner) => format!("not {}", list(inner, numbers, lines)),
        Formula::Junction(mode, parts) => {
            let word = if *mode == Mode::All { "and" } else { "or" }.to_owned();
            parts.iter().fold(word, |line, part| format!("{line} {}", list(part, numbers, lines)))
        }
        Formula::Quantified { mode, name, ends: [lower, upper], body } => {
            let name = numbers.get(name).copied().unwrap_or_else(|| {
                lines.push("bound".to_owned());
                lines.len() - 1
            });
            let word = if *mode == Mode::All { "forall" } else { "exists" };
            format!("{word} {name} {} {} {}", numbers[lower], numbers[upper], list(body, numbers, lines))
        }
    };
    lines.push(line);
    lines.len() - 1
}

fn word(operator: Operator) -> String {
    format!("{operator:?}").to_lowercase()
}
