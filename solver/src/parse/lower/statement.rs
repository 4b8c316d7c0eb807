//! Statements to constraints: relations, formulas and loops.

use super::Lowering;
use super::scope::Meaning;
use crate::model::{Comparison, Formula, Mode, NodeId, Relation};
use crate::operator::Operator;
use crate::parse::fault::{Fault, Span};
use crate::parse::limits;
use crate::parse::matrix::Matrix;
use crate::parse::syntax::{Atom, Counted, Expression, Form, Statement};

impl<'a> Lowering<'a> {
    pub(super) fn statement(&mut self, statement: &'a Statement) -> Result<(), Fault> {
        match statement {
            Statement::Atom(relation) => match &**relation {
                Atom::Equality { left, right, .. } if self.is_new_name(left) => {
                    let value = self.value(right)?;
                    self.bind(left.span, Meaning::Shorthand(value))
                }
                relation => {
                    if let Atom::Inequality { strict: Some(sign), .. } = relation {
                        self.warn(*sign, "`<` and `>` are read as `<=` and `>=`");
                    }
                    let (comparisons, span) = self.comparisons(relation, false, false)?;
                    comparisons.into_iter().try_for_each(|comparison| self.constrain(comparison, span))
                }
            },
            Statement::Formula(formula) => {
                let lowered = self.formula(formula, false)?;
                self.constrain(lowered, formula.span)
            }
            // The names that the body gives end with each pass.
            Statement::Loop(counted, body) => self.count(counted, |lowering| {
                body.iter().try_for_each(|statement| lowering.statement(statement))?;
                for statement in body {
                    if let Statement::Atom(relation) = statement
                        && let Atom::Equality { left, .. } = &**relation
                    {
                        lowering.unbind(left.span);
                    }
                }
                Ok(())
            }),
        }
    }

    /// Calls `pass` with the counter at each of its values.
    pub(super) fn count(
        &mut self,
        counted: &'a Counted,
        mut pass: impl FnMut(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        for value in self.whole_number(&counted.first)?..=self.whole_number(&counted.last)? {
            self.spend(limits::LOOP_PASS, counted.counter)?;
            let value = Matrix::scalar(self.draft.graph.exact(value as f64));
            match self.call {
                Some(_) => self.bind_local(counted.counter, value)?,
                None => self.bind(counted.counter, Meaning::Constant(value))?,
            }
            pass(self)?;
            self.unbind(counted.counter);
        }
        Ok(())
    }

    fn formula(&mut self, formula: &'a Expression, is_under_exists: bool) -> Result<Formula, Fault> {
        Ok(match &formula.form {
            Form::Atom(relation) => {
                let (mut parts, _) = self.comparisons(relation, true, is_under_exists)?;
                if parts.len() == 1 { parts.remove(0) } else { Formula::Junction(Mode::All, parts) }
            }
            Form::Not(inner) => self.formula(inner, is_under_exists)?.negated(),
            Form::Junction(mode, parts) => Formula::Junction(
                *mode,
                parts.iter().map(|part| self.formula(part, is_under_exists)).collect::<Result<_, _>>()?,
            ),
            Form::Quantified(mode, name, parts) => {
                self.quantified(*mode, *name, parts, is_under_exists || *mode == Mode::Any)?
            }
            _ => {
                return Err(Fault::new(formula.span, "a number is used as a formula")
                    .help("compare it with something, as in `x <= 0`"));
            }
        })
    }

    fn quantified(
        &mut self,
        mode: Mode,
        name: Span,
        [range, body]: &'a [Expression; 2],
        is_under_exists: bool,
    ) -> Result<Formula, Fault> {
        let ends = self.range(range)?;
        ends.iter()
            .try_for_each(|&end| self.draft.check_uncompared(end))
            .map_err(|cause| Fault::new(range.span, cause))?;
        let bound = self.draft.bind(name.of(self.text)).map_err(|cause| Fault::new(name, cause))?;
        self.bind(name, Meaning::Input(Matrix::scalar(bound)))?;
        let body = Box::new(self.formula(body, is_under_exists)?);
        self.unbind(name);
        Ok(Formula::Quantified { mode, name: bound, ends, body })
    }

    /// The ends of `[lower, upper]`, which may be infinite.
    pub(super) fn range(&mut self, range: &'a Expression) -> Result<[NodeId; 2], Fault> {
        let Form::Interval(ends) = &range.form else {
            let value = self.scalar(range)?;
            let ends = self.intervals.get(&value).copied();
            return ends.ok_or_else(|| Fault::new(range.span, "expected an interval, such as `[0, 1]`"));
        };
        Ok([self.end(&ends[0], f64::NEG_INFINITY)?, self.end(&ends[1], f64::INFINITY)?])
    }

    fn end(&mut self, end: &'a Expression, allowed: f64) -> Result<NodeId, Fault> {
        match self.infinity(end) {
            Some(infinity) if infinity == allowed => Ok(self.draft.graph.exact(infinity)),
            Some(_) => {
                Err(Fault::new(end.span, "this infinity is at the wrong end").help("write `[-oo, 0]` or `[0, oo]`"))
            }
            None => self.scalar(end),
        }
    }

    /// The comparisons that must all hold for a relation to, and its place.
    fn comparisons(
        &mut self,
        relation: &'a Atom,
        may_be_strict: bool,
        is_under_exists: bool,
    ) -> Result<(Vec<Formula>, Span), Fault> {
        let (functions, relation, span) = match relation {
            Atom::Inequality { smaller, larger, strict, span } => {
                let (smaller, larger) = (self.value(smaller)?, self.value(larger)?);
                let difference = self.combine(Operator::Sub, &smaller, &larger, *span)?;
                let relation = if may_be_strict && strict.is_some() { Relation::Below } else { Relation::AtMost };
                (difference.entries.to_vec(), relation, *span)
            }
            Atom::Membership { member, range } => {
                (self.membership(member, range)?, Relation::AtMost, member.span.to(range.span))
            }
            Atom::Equality { sign, .. } if is_under_exists => {
                return Err(Fault::new(
                    *sign,
                    "equalities are not supported, not even under `exists`: no bound can prove one",
                )
                .help("allow a tolerance, such as `abs(a - b) <= 1e-3`"));
            }
            Atom::Equality { sign, .. } => {
                return Err(Fault::new(*sign, "equalities are not supported: their solutions have no volume")
                    .help("write two inequalities with a tolerance, such as `abs(a - b) <= 1e-3`"));
            }
        };
        let mut comparisons = Vec::new();
        for function in functions {
            let comparison =
                self.draft.comparison(Comparison { function, relation }).map_err(|cause| Fault::new(span, cause))?;
            for root in comparison.expressions() {
                self.spend(self.draft.graph.subexpressions(root).len() + self.draft.graph.variables.len(), span)?;
            }
            comparisons.push(comparison);
        }
        Ok((comparisons, span))
    }

    fn membership(&mut self, member: &'a Expression, range: &'a Expression) -> Result<Vec<NodeId>, Fault> {
        let Form::Interval(ends) = &range.form else {
            return Err(Fault::new(range.span, "expected an interval, such as `[0, 1]`"));
        };
        let (lower, member, upper) =
            (self.end(&ends[0], f64::NEG_INFINITY)?, self.scalar(member)?, self.end(&ends[1], f64::INFINITY)?);
        let graph = &mut self.draft.graph;
        let side = |(smaller, larger)| match graph.is_infinite(smaller) || graph.is_infinite(larger) {
            true => graph.minus_one_if_defined(member),
            false => graph.binary(Operator::Sub, smaller, larger),
        };
        Ok([(lower, member), (member, upper)].map(side).into())
    }

    fn constrain(&mut self, formula: Formula, span: Span) -> Result<(), Fault> {
        if self.draft.formulas.len() == limits::CONSTRAINTS {
            return Err(Fault::new(span, format!("more than {} constraints", limits::CONSTRAINTS)));
        }
        self.draft.require(formula).map_err(|cause| Fault::new(span, cause))?;
        self.draft.source.constraint_lines.push(self.line(span));
        Ok(())
    }
}
