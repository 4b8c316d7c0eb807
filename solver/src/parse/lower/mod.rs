//! A syntax tree to a [`Problem`]: names are resolved, and loops, functions and vectors expanded.

mod declaration;
mod expression;
mod names;

use std::collections::HashMap;

use regex_lite::Regex;

use super::fault::{Fault, Span, line_ends};
use super::limits;
use super::matrix::Matrix;
use super::syntax::{Expression, Form, Item, Statement};
use crate::Problem;
use crate::model::graph::NodeId;
use crate::model::problem::Domain;
use crate::operator::Operator;
use names::{Binding, Meaning};

/// `universal` is the pattern for parameters' names, with its place if the text has it.
pub(super) fn problem(text: &str, items: &[Item], universal: Option<(&str, Option<Span>)>) -> Result<Problem, Fault> {
    let universal = universal.map(|(pattern, span)| (pattern, span.unwrap_or(Span::at(0))));
    let mut lowering =
        Lowering::new(text, universal.map(|(pattern, span)| whole_name_regex(pattern, span)).transpose()?);
    for item in items {
        match item {
            Item::Declaration(role, declared) => lowering.declare(*role, declared)?,
            Item::Function(function) => lowering.bind(function.name, Meaning::Function(function))?,
            Item::Objective(span) => lowering.warn(*span, "`Minimize` is ignored: the whole solution set is paved"),
            Item::Statement(statement) => lowering.statement(statement)?,
            Item::InnerSign(span) => lowering.warn(*span, "this sign covers only the next factor, as in mathematics; Ibex extends it over the `*` or `/` that follows, so add parentheses"),
        }
    }
    if let Some((pattern, span)) = universal.filter(|_| !lowering.universal_matched) {
        return Err(Fault::new(span, format!("the universal pattern `{pattern}` matches no variable"))
            .help("it must match a whole name: `y.*` matches `y1`, and `y` does not"));
    }
    if lowering.problem.variables.is_empty() {
        return Err(Fault::new(Span::at(0), "the problem has no variable")
            .help("declare one that is not universal under `Variables`, as in `x in [0, 1];`"));
    }
    if lowering.problem.constraints.is_empty() {
        return Err(Fault::new(Span::at(text.trim_end().len()), "the problem has no constraint"));
    }
    Ok(lowering.problem)
}

/// A lone number or interval.
pub(super) fn domain(text: &str, expression: &Expression) -> Result<Domain, Fault> {
    let mut lowering = Lowering::new(text, None);
    let value = lowering.scalar(expression)?;
    lowering.domain(value, expression.span)
}

fn whole_name_regex(pattern: &str, span: Span) -> Result<Regex, Fault> {
    Regex::new(pattern)
        .and_then(|_| Regex::new(&format!("^(?:{pattern})$")))
        .map_err(|error| Fault::new(span, format!("the universal pattern is not a regular expression: {error}")))
}

struct Lowering<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
    problem: Problem,
    universal: Option<Regex>,
    universal_matched: bool,
    globals: HashMap<&'a str, Binding<'a>>,
    /// The function being expanded.
    call: Option<names::Call<'a>>,
    /// The two ends of each interval written in the text.
    intervals: HashMap<NodeId, [NodeId; 2]>,
    expansion: usize,
    depth: usize,
}

impl<'a> Lowering<'a> {
    fn new(text: &'a str, universal: Option<Regex>) -> Self {
        Self {
            text,
            line_ends: line_ends(text).collect(),
            problem: Problem::blank(),
            universal,
            universal_matched: false,
            globals: HashMap::new(),
            call: None,
            intervals: HashMap::new(),
            expansion: 0,
            depth: 0,
        }
    }

    fn line(&self, span: Span) -> usize {
        1 + self.line_ends.partition_point(|&end| end < span.start)
    }

    /// Each message is given once, at the first place that earns it.
    fn warn(&mut self, span: Span, message: &str) {
        if self.problem.warnings.iter().all(|warning| warning.message() != message) {
            self.problem.warnings.push(Fault::new(span, message).locate(self.text));
        }
    }

    fn spend(&mut self, operations: usize, span: Span) -> Result<(), Fault> {
        self.expansion = self.expansion.saturating_add(operations);
        if self.expansion <= limits::EXPANSION {
            return Ok(());
        }
        Err(Fault::new(span, format!("the problem expands to more than {} operations", limits::EXPANSION)))
    }

    fn statement(&mut self, statement: &'a Statement) -> Result<(), Fault> {
        match statement {
            Statement::Inequality { smaller, larger, strict, span } => {
                if let Some(sign) = strict {
                    self.warn(*sign, "`<` and `>` are read as `<=` and `>=`");
                }
                let (smaller, larger) = (self.value(smaller)?, self.value(larger)?);
                let difference = self.combine(Operator::Sub, &smaller, &larger, *span)?;
                difference.entries.iter().try_for_each(|&function| self.constrain(function, *span))
            }
            Statement::Membership { member, range } => self.membership(member, range),
            Statement::Equality { left, right, .. } if self.is_new_name(left) => {
                let value = self.value(right)?;
                self.bind(left.span, Meaning::Shorthand(value))
            }
            Statement::Equality { sign, .. } => {
                Err(Fault::new(*sign, "equalities are not supported: their solutions have no volume")
                    .help("write two inequalities with a tolerance, such as `abs(a - b) <= 1e-3`"))
            }
            Statement::Loop { counter, first, last, body } => {
                for value in self.whole_number(first)?..=self.whole_number(last)? {
                    self.spend(limits::LOOP_PASS, *counter)?;
                    self.iteration(*counter, value, body)?;
                }
                Ok(())
            }
        }
    }

    /// One pass of a loop. The counter and the names that the body gives end with it.
    fn iteration(&mut self, counter: Span, value: i64, body: &'a [Statement]) -> Result<(), Fault> {
        let value = self.problem.graph.exact(value as f64);
        self.bind(counter, Meaning::Constant(Matrix::scalar(value)))?;
        for statement in body {
            self.statement(statement)?;
        }
        self.globals.remove(counter.of(self.text));
        for statement in body {
            if let Statement::Equality { left, .. } = statement {
                self.globals.remove(left.span.of(self.text));
            }
        }
        Ok(())
    }

    fn membership(&mut self, member: &'a Expression, range: &'a Expression) -> Result<(), Fault> {
        let Form::Interval(ends) = &range.form else {
            return Err(Fault::new(range.span, "expected an interval, such as `[0, 1]`"));
        };
        let span = member.span.to(range.span);
        let (lower, member, upper) = (self.scalar(&ends[0])?, self.scalar(member)?, self.scalar(&ends[1])?);
        for (smaller, larger) in [(lower, member), (member, upper)] {
            let function = self.problem.graph.binary(Operator::Sub, smaller, larger);
            self.constrain(function, span)?;
        }
        Ok(())
    }

    fn constrain(&mut self, function: NodeId, span: Span) -> Result<(), Fault> {
        if self.problem.constraints.len() == limits::CONSTRAINTS {
            return Err(Fault::new(span, format!("more than {} constraints", limits::CONSTRAINTS)));
        }
        self.spend(self.problem.graph.subexpressions(function).len() + self.problem.variables.len(), span)?;
        self.problem.constraints.push(function);
        self.problem.constraint_lines.push(self.line(span));
        Ok(())
    }
}
