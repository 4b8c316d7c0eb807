//! A syntax tree to a [`Problem`]: names are resolved, and loops, functions and vectors expanded.

mod declaration;
mod expression;
mod names;
mod scope;
mod statement;

use std::collections::HashMap;

use regex_lite::Regex;

use super::fault::{Fault, Span, line_ends};
use super::limits;
use super::syntax::{Expression, Item};
use crate::Problem;
use crate::limits::{Budget, Limits};
use crate::model::diagnostic::IGNORED_OBJECTIVE;
use crate::model::{Declaration, Draft, Graph, NodeId, Objective};
use scope::{Binding, Meaning};

/// `universal` is the pattern for parameters' names, with its place if the text has it.
pub(super) fn problem(
    text: &str,
    items: &[Item],
    universal: Option<(&str, Option<Span>)>,
    budget: Budget<'static>,
) -> Result<Problem, Fault> {
    let universal = universal.map(|(pattern, span)| (pattern, span.unwrap_or(Span::at(0))));
    let mut lowering =
        Lowering::new(text, universal.map(|(pattern, span)| whole_name_regex(pattern, span)).transpose()?, budget);
    let mut objectives = Vec::new();
    for item in items {
        match item {
            Item::Declaration(role, declared) => lowering.declare(*role, declared)?,
            Item::Function(function) => lowering.bind(function.name, Meaning::Function(function))?,
            Item::Objective { keyword, is_maximised, expression } => {
                let word = if *is_maximised { "Maximize" } else { "Minimize" };
                lowering.warn(*keyword, &format!("`{word}` {IGNORED_OBJECTIVE}"));
                objectives.push((*keyword, *is_maximised, expression));
            }
            Item::Statement(statement) => lowering.statement(statement)?,
            Item::InnerSign(span) => lowering.warn(*span, "this sign covers only the next factor, as in mathematics; Ibex extends it over the `*` or `/` that follows, so add parentheses"),
        }
    }
    if let Some((pattern, span)) = universal.filter(|_| !lowering.universal_matched) {
        return Err(Fault::new(span, format!("the universal pattern `{pattern}` matches no variable"))
            .help("it must match a whole name: `y.*` matches `y1`, and `y` does not"));
    }
    if lowering.draft.graph.variables.is_empty() {
        return Err(Fault::new(Span::at(0), "the problem has no variable")
            .help("declare one that is not universal under `Variables`, as in `x in [0, 1];`"));
    }
    if lowering.draft.formulas.is_empty() && objectives.is_empty() {
        return Err(Fault::new(Span::at(text.trim_end().len()), "the problem has no constraint"));
    }
    // It comes last, so that the constraints have the same nodes with it as without.
    let objective = match objectives[..] {
        [] => None,
        [(_, is_maximised, expression)] => Some(lowering.scalar(expression).and_then(|function| {
            lowering.draft.check_objective(function).map_err(|cause| Fault::new(expression.span, cause))?;
            Ok(Objective { function, is_maximised })
        })),
        [_, (second, ..), ..] => {
            Some(Err(Fault::new(second, "a second objective").help("keep one, or weigh them in a sum")))
        }
    };
    lowering.draft.objective = objective.map(|objective| objective.map_err(|fault| fault.locate(text)));
    lowering.draft.finish().map_err(|cause| Fault::new(Span::at(text.trim_end().len()), cause))
}

/// A lone number or interval.
pub(super) fn range(graph: &mut Graph, text: &str, expression: &Expression) -> Result<Declaration, Fault> {
    let mut lowering = Lowering::new(text, None, Budget::start(Limits::default()));
    std::mem::swap(graph, &mut lowering.draft.graph);
    let range =
        lowering.scalar(expression).and_then(|value| lowering.declaration(String::new(), value, expression.span));
    *graph = lowering.draft.graph;
    range
}

fn whole_name_regex(pattern: &str, span: Span) -> Result<Regex, Fault> {
    Regex::new(pattern)
        .and_then(|_| Regex::new(&format!("^(?:{pattern})$")))
        .map_err(|error| Fault::new(span, format!("the universal pattern is not a regular expression: {error}")))
}

struct Lowering<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
    draft: Draft,
    universal: Option<Regex>,
    universal_matched: bool,
    globals: HashMap<&'a str, Binding<'a>>,
    /// The function being expanded.
    call: Option<scope::Call<'a>>,
    /// The two ends of each interval written in the text.
    intervals: HashMap<NodeId, [NodeId; 2]>,
    expansion: usize,
    budget: Budget<'static>,
    depth: usize,
}

impl<'a> Lowering<'a> {
    fn new(text: &'a str, universal: Option<Regex>, budget: Budget<'static>) -> Self {
        Self {
            text,
            line_ends: line_ends(text).collect(),
            draft: Draft::default(),
            universal,
            universal_matched: false,
            globals: HashMap::new(),
            call: None,
            intervals: HashMap::new(),
            expansion: 0,
            budget,
            depth: 0,
        }
    }

    fn line(&self, span: Span) -> usize {
        1 + self.line_ends.partition_point(|&end| end < span.start)
    }

    /// Each message is given once, at the first place that earns it.
    fn warn(&mut self, span: Span, message: &str) {
        if self.draft.source.warnings.iter().all(|warning| warning.message() != message) {
            self.draft.source.warnings.push(Fault::new(span, message).locate(self.text));
        }
    }

    fn spend(&mut self, operations: usize, span: Span) -> Result<(), Fault> {
        self.expansion = self.expansion.saturating_add(operations);
        if self.expansion <= limits::EXPANSION {
            let fits = self
                .budget
                .afford(self.draft.graph.bytes())
                .and(self.budget.spend(operations * limits::OPERATION_WORK));
            return fits.map_err(|status| Fault::too_large(span, status));
        }
        Err(Fault::new(span, format!("the problem expands to more than {} operations", limits::EXPANSION)))
    }
}
