//! Expressions to matrices of graph nodes.

use std::collections::HashMap;

use super::Lowering;
use super::scope::{Call, Meaning};
use crate::model::NodeId;
use crate::operator::Operator;
use crate::parse::fault::{Fault, Span, has_decimal_comma};
use crate::parse::limits;
use crate::parse::matrix::{Matrix, Shape};
use crate::parse::syntax::{Counted, Expression, Form, Function};

impl<'a> Lowering<'a> {
    pub(super) fn value(&mut self, expression: &'a Expression) -> Result<Matrix, Fault> {
        // Each level of brackets in the text is up to five forms deep.
        if self.depth == 5 * limits::NESTING {
            return Err(Fault::new(expression.span, "function calls are nested too deeply"));
        }
        self.depth += 1;
        let value = self.form(&expression.form, expression.span)?;
        self.depth -= 1;
        self.spend(value.entries.len(), expression.span)?;
        Ok(value)
    }

    pub(super) fn scalar(&mut self, expression: &'a Expression) -> Result<NodeId, Fault> {
        let value = self.value(expression)?;
        value
            .as_scalar()
            .ok_or_else(|| self.misshapen(expression.span, format!("expected a single number, found {}", value.shape)))
    }

    pub(super) fn whole_number(&mut self, expression: &'a Expression) -> Result<i64, Fault> {
        let value = self.scalar(expression)?;
        let value = self.constant(value, expression.span)?;
        if value.is_point() && value.lo.fract() == 0.0 && value.lo.abs() < 1e15 {
            Ok(value.lo as i64)
        } else {
            Err(Fault::new(expression.span, "expected a whole number of at most 15 digits"))
        }
    }

    fn misshapen(&self, span: Span, message: String) -> Fault {
        Fault::new(span, message).suspect_decimal_comma(span.of(self.text))
    }

    fn form(&mut self, form: &'a Form, span: Span) -> Result<Matrix, Fault> {
        match form {
            Form::Number(decimal) => Ok(Matrix::scalar(self.draft.graph.decimal(decimal))),
            Form::Name => self.named_value(span),
            Form::Call(name, arguments) => self.call(*name, arguments, span),
            Form::Negation(operand) => {
                let operand = self.value(operand)?;
                Ok(Matrix::from_fn(operand.shape, |index| {
                    self.draft.graph.unary(Operator::Neg, operand.entries[index])
                }))
            }
            Form::Transpose(operand) => Ok(self.value(operand)?.transposed()),
            Form::Power(operands) => self.power(&operands[0], &operands[1]).map(Matrix::scalar),
            Form::Chain(first, rest) => rest.iter().try_fold(self.value(first)?, |left, (operator, right)| {
                let span = span.to(right.span);
                let right = self.value(right)?;
                self.combine(*operator, &left, &right, span)
            }),
            Form::Interval(ends) => {
                let (lower, upper) = (self.scalar(&ends[0])?, self.scalar(&ends[1])?);
                self.interval(lower, upper, span).map(Matrix::scalar)
            }
            Form::Row(parts) => Ok(self.stack(parts, Matrix::transposed, span)?.transposed()),
            Form::Column(parts) => self.stack(parts, Matrix::clone, span),
            Form::Sum(counted, term) => self.sum(counted, term),
            Form::Atom(_) | Form::Not(_) | Form::Junction(..) | Form::Quantified(..) => {
                Err(Fault::new(span, "a formula is used as a number")
                    .help("to choose between two values, write `chi(a, b, c)`: it is b where a <= 0, and c elsewhere"))
            }
        }
    }

    fn sum(&mut self, counted: &'a Counted, term: &'a Expression) -> Result<Matrix, Fault> {
        let mut total = None;
        self.count(counted, |lowering| {
            let value = lowering.value(term)?;
            total = Some(match &total {
                Some(total) => lowering.combine(Operator::Add, total, &value, term.span)?,
                None => value,
            });
            Ok(())
        })?;
        Ok(total.unwrap_or_else(|| Matrix::scalar(self.draft.graph.exact(0.0))))
    }

    fn choice(&mut self, arguments: &'a [Expression], span: Span) -> Result<NodeId, Fault> {
        let [condition, first, second] = arguments else {
            return Err(self.wrong_count("chi", 3, arguments.len(), span));
        };
        let (condition, branches) = (self.scalar(condition)?, [self.scalar(first)?, self.scalar(second)?]);
        for branch in branches {
            if !self.draft.graph.is_total(branch) {
                self.spend(self.draft.graph.subexpressions(branch).len(), span)?;
            }
        }
        Ok(self.draft.choose(condition, branches))
    }

    fn named_value(&mut self, name: Span) -> Result<Matrix, Fault> {
        match self.meaning(name)? {
            Meaning::Constant(value) | Meaning::Input(value) | Meaning::Shorthand(value) => Ok(value),
            Meaning::Function(_) | Meaning::Operator(_) | Meaning::Choice => {
                Err(Fault::new(name, format!("`{}` is a function", name.of(self.text)))
                    .help("give its arguments in parentheses"))
            }
        }
    }

    fn stack(&mut self, parts: &'a [Expression], orient: fn(&Matrix) -> Matrix, span: Span) -> Result<Matrix, Fault> {
        let parts = parts.iter().map(|part| Ok(orient(&self.value(part)?))).collect::<Result<Vec<_>, Fault>>()?;
        Matrix::stacked(&parts).ok_or_else(|| Fault::new(span, "the parts of this matrix differ in size"))
    }

    fn power(&mut self, base: &'a Expression, exponent: &'a Expression) -> Result<NodeId, Fault> {
        let operands = (self.scalar(base)?, self.scalar(exponent)?);
        self.draft.graph.power(operands.0, operands.1).map_err(|error| {
            Fault::new(exponent.span, error.to_string())
                .help("write a whole one as digits, such as `x^2`, and any other as `exp(p*ln(x))`")
        })
    }

    /// `+ - * /` on numbers, vectors and matrices.
    pub(super) fn combine(
        &mut self,
        operator: Operator,
        left: &Matrix,
        right: &Matrix,
        span: Span,
    ) -> Result<Matrix, Fault> {
        let shape = match operator {
            Operator::Add | Operator::Sub if left.shape == right.shape => left.shape,
            Operator::Mul | Operator::Div if right.shape == Shape::SCALAR => left.shape,
            Operator::Mul if left.shape == Shape::SCALAR => right.shape,
            Operator::Mul if left.shape.columns == right.shape.rows => return self.product(left, right, span),
            Operator::Mul if left.shape == right.shape && left.shape.columns == 1 => {
                return self.product(&left.transposed(), right, span);
            }
            _ => return Err(self.misshapen(span, format!("cannot combine {} with {}", left.shape, right.shape))),
        };
        self.spend(shape.size(), span)?;
        let entry = |matrix: &Matrix, index: usize| matrix.as_scalar().unwrap_or_else(|| matrix.entries[index]);
        Ok(Matrix::from_fn(shape, |index| self.draft.graph.binary(operator, entry(left, index), entry(right, index))))
    }

    fn product(&mut self, left: &Matrix, right: &Matrix, span: Span) -> Result<Matrix, Fault> {
        let shape = Shape { rows: left.shape.rows, columns: right.shape.columns };
        self.spend(shape.size().saturating_mul(2 * right.shape.rows), span)?;
        let graph = &mut self.draft.graph;
        Ok(Matrix::from_fn(shape, |index| {
            let (row, column) = (index / shape.columns, index % shape.columns);
            let first = graph.binary(Operator::Mul, left.at(row, 0), right.at(0, column));
            (1..right.shape.rows).fold(first, |sum, inner| {
                let term = graph.binary(Operator::Mul, left.at(row, inner), right.at(inner, column));
                graph.binary(Operator::Add, sum, term)
            })
        }))
    }

    fn call(&mut self, name: Span, arguments: &'a [Expression], span: Span) -> Result<Matrix, Fault> {
        match self.meaning(name)? {
            Meaning::Constant(value) | Meaning::Input(value) | Meaning::Shorthand(value) => {
                self.index(&value, arguments, span)
            }
            Meaning::Function(function) => self.expand(function, arguments, span),
            Meaning::Operator(operator) => self.built_in(operator, arguments, span).map(Matrix::scalar),
            Meaning::Choice => self.choice(arguments, span).map(Matrix::scalar),
        }
    }

    fn wrong_count(&self, name: &str, expected: usize, found: usize, span: Span) -> Fault {
        let plural = if expected == 1 { "" } else { "s" };
        self.misshapen(span, format!("`{name}` takes {expected} argument{plural}, not {found}"))
    }

    fn built_in(&mut self, operator: Operator, arguments: &'a [Expression], span: Span) -> Result<NodeId, Fault> {
        let expected = if operator.is_unary() { 1 } else { 2 };
        if matches!(operator, Operator::Min | Operator::Max) && arguments.len() > expected {
            if has_decimal_comma(span.of(self.text)) {
                self.warn(span, "a comma between digits separates arguments here; a decimal needs a point");
            }
        } else if arguments.len() != expected {
            return Err(self.wrong_count(operator.name(), expected, arguments.len(), span));
        }
        let first = self.scalar(&arguments[0])?;
        if operator.is_unary() {
            return Ok(self.draft.graph.unary(operator, first));
        }
        arguments[1..].iter().try_fold(first, |left, right| {
            let right = self.scalar(right)?;
            Ok(self.draft.graph.binary(operator, left, right))
        })
    }

    fn expand(&mut self, function: &'a Function, arguments: &'a [Expression], span: Span) -> Result<Matrix, Fault> {
        if arguments.len() != function.arguments.len() {
            return Err(self.wrong_count(function.name.of(self.text), function.arguments.len(), arguments.len(), span));
        }
        let values = arguments.iter().map(|argument| self.value(argument)).collect::<Result<Vec<_>, _>>()?;
        let caller = self.call.replace(Call { function: function.name, locals: HashMap::new() });
        for ((declared, argument), value) in function.arguments.iter().zip(arguments).zip(values) {
            let shape = self.shape(declared)?;
            let value = self.fit(value, shape, argument.span)?;
            self.bind_local(declared.name, value)?;
        }
        for (name, expression) in &function.locals {
            let value = self.value(expression)?;
            self.bind_local(*name, value)?;
        }
        let result = self.value(&function.result)?;
        self.call = caller;
        Ok(result)
    }

    pub(super) fn bind_local(&mut self, name: Span, value: Matrix) -> Result<(), Fault> {
        let spelling = name.of(self.text);
        match self.call.as_mut().and_then(|call| call.locals.insert(spelling, value)) {
            Some(_) => Err(Fault::new(name, format!("`{spelling}` is declared twice")).help("rename one of them")),
            None => Ok(()),
        }
    }

    fn index(&mut self, value: &Matrix, indices: &'a [Expression], span: Span) -> Result<Matrix, Fault> {
        match indices {
            [_] if value.shape == Shape::SCALAR && !matches!(self.position(&indices[0], 1), Ok(0)) => {
                Err(Fault::new(span, "this is a single number, not a vector or a function")
                    .help("a product is written with `*`, as in `x*(y + 1)`"))
            }
            [index] if value.shape.is_vector() => {
                Ok(Matrix::scalar(value.entries[self.position(index, value.shape.size())?]))
            }
            [row] => Ok(value.row(self.position(row, value.shape.rows)?)),
            [row, column] => {
                let (row, column) =
                    (self.position(row, value.shape.rows)?, self.position(column, value.shape.columns)?);
                Ok(Matrix::scalar(value.at(row, column)))
            }
            _ => Err(Fault::new(span, "at most two indices are allowed")),
        }
    }

    /// An index as written, counted from 1, to one counted from 0.
    fn position(&mut self, index: &'a Expression, size: usize) -> Result<usize, Fault> {
        let written = self.whole_number(index)?;
        usize::try_from(written - 1).ok().filter(|&position| position < size).ok_or_else(|| {
            Fault::new(index.span, format!("index {written} is out of range"))
                .help(format!("indices run from 1 to {size}"))
        })
    }
}
