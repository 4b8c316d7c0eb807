//! Expressions. From loosest to tightest: `+ -`, `* /`, signs, `^`, transposition.

use super::Parser;
use crate::model::Mode;
use crate::number::interval::decimal::Decimal;
use crate::operator::Operator;
use crate::parse::fault::{DECIMAL_COMMA_HELP, Fault, Span};
use crate::parse::lexer::Kind::{Keyword, Name, Number, Symbol};
use crate::parse::syntax::{Expression, Form};

type Parsed = Result<Expression, Fault>;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed {
        self.nested(|parser| parser.chain([Operator::Add, Operator::Sub], Self::product))
    }

    fn product(&mut self) -> Parsed {
        let product = self.chain([Operator::Mul, Operator::Div], |parser| parser.signed(Self::power))?;
        if matches!(self.peek().kind, Name | Number | Symbol("(")) && !self.starts_line() && !self.is_at_connective() {
            return Err(Fault::new(self.previous().to(self.peek().span), "missing operator between two terms")
                .help("a product is written with `*`, as in `2*x`"));
        }
        Ok(product)
    }

    fn chain(&mut self, operators: [Operator; 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(&operator) = operators.iter().find(|operator| self.accept(Symbol(operator.name()))) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { self.since(first.span, Form::Chain(Box::new(first), rest)) })
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Parsed) -> Parsed {
        let start = self.peek().span;
        let is_inner = self.next > 0
            && matches!(self.tokens[self.next - 1].kind, Symbol("/" | "^"))
            && matches!(self.peek().kind, Symbol("+" | "-"));
        let mut negative = false;
        while matches!(self.peek().kind, Symbol("+" | "-")) {
            negative ^= self.peek().kind == Symbol("-");
            self.next += 1;
        }
        let operand = operand(self)?;
        if is_inner && matches!(self.peek().kind, Symbol("*" | "/")) {
            self.inner_sign.get_or_insert(start);
        }
        Ok(if negative { self.since(start, Form::Negation(Box::new(operand))) } else { operand })
    }

    fn power(&mut self) -> Parsed {
        let base = self.transposed()?;
        if !self.accept(Symbol("^")) {
            return Ok(base);
        }
        let exponent = self.signed(Self::transposed)?;
        if self.peek().kind == Symbol("^") {
            return Err(
                Fault::new(self.peek().span, "`a^b^c` is ambiguous").help("add parentheses: `(a^b)^c` or `a^(b^c)`")
            );
        }
        Ok(self.since(base.span, Form::Power(Box::new([base, exponent]))))
    }

    fn transposed(&mut self) -> Parsed {
        let operand = self.primary()?;
        Ok(if self.accept(Symbol("'")) {
            self.since(operand.span, Form::Transpose(Box::new(operand)))
        } else {
            operand
        })
    }

    fn primary(&mut self) -> Parsed {
        let start = self.peek().span;
        let form = if self.accept(Number) {
            let decimal = Decimal::parse(start.of(self.text));
            Form::Number(decimal.ok_or_else(|| Fault::new(start, "this number's exponent is too large"))?)
        } else if self.accept(Name) {
            self.name(start)?
        } else if self.accept(Symbol("(")) {
            let first = self.formula()?;
            match self.peek().kind {
                Symbol(";") if first.form.is_formula() => return Err(self.unclosed()),
                Symbol(";") => Form::Column(self.list(first, ";")?),
                Symbol(",") => Form::Row(self.list(first, ",")?),
                _ => return self.expect(Symbol(")"), "`)`").map(|_| self.parenthesised(start, first)),
            }
        } else if self.accept(Symbol("[")) {
            self.interval()?
        } else if self.peek().kind == Symbol("*") && self.previous().of(self.text) == "*" {
            return Err(self.unexpected("an expression").help("write a power with `^`, as in `x^2`"));
        } else {
            return Err(self.unexpected("an expression"));
        };
        Ok(self.since(start, form))
    }

    /// Widens the span over the parentheses, except for a name, whose span is its spelling.
    fn parenthesised(&self, start: Span, inner: Expression) -> Expression {
        match inner.form {
            Form::Name => inner,
            // In parentheses, a relation no longer stands alone.
            Form::Atom(_) => self.since(start, Form::Junction(Mode::All, vec![inner])),
            form => self.since(start, form),
        }
    }

    fn unclosed(&self) -> Fault {
        Fault::new(self.peek().span, "expected `)`").help("a parenthesis before this is never closed")
    }

    fn name(&mut self, name: Span) -> Result<Form, Fault> {
        if self.peek().kind == Symbol("[") {
            return Err(self.unexpected("an operator").help("index with parentheses, counting from 1: `x(1)`"));
        }
        if !self.accept(Symbol("(")) {
            return Ok(Form::Name);
        }
        if name.of(self.text) == "sum" && self.ahead(1).kind == Symbol("=") {
            return self.sum();
        }
        let first = self.formula()?;
        Ok(Form::Call(name, self.list(first, ",")?))
    }

    fn sum(&mut self) -> Result<Form, Fault> {
        let counted = self.counted()?;
        self.expect(Symbol(","), "`,` and the term, as in `sum(i = 1:3, x^i)`")?;
        let term = self.expression()?;
        self.expect(Symbol(")"), "`)`")?;
        Ok(Form::Sum(counted, Box::new(term)))
    }

    /// The rest of a list in parentheses.
    fn list(&mut self, first: Expression, separator: &'static str) -> Result<Vec<Expression>, Fault> {
        let unclosed = self.unclosed();
        let mut items = vec![first];
        while self.accept(Symbol(separator)) {
            // A semicolon that ends a statement with an open parenthesis reads as the start of a column.
            match self.expression() {
                Ok(item) => items.push(item),
                Err(_) if separator == ";" && matches!(self.peek().kind, Keyword(_)) => return Err(unclosed),
                Err(fault) => return Err(fault),
            }
        }
        self.expect(Symbol(")"), "`)`")?;
        Ok(items)
    }

    fn interval(&mut self) -> Result<Form, Fault> {
        let lower = self.expression()?;
        self.expect(Symbol(","), "`,` between the bounds")?;
        let upper = self.expression()?;
        if matches!(self.peek().kind, Symbol("," | ";")) && lower.span.end + 1 == upper.span.start
            || self.peek().kind == Symbol(",")
        {
            return Err(self.unexpected("`]` after two bounds").help(DECIMAL_COMMA_HELP));
        }
        self.expect(Symbol("]"), "`]`")?;
        Ok(Form::Interval(Box::new([lower, upper])))
    }

    pub(super) fn since(&self, start: Span, form: Form) -> Expression {
        Expression { form, span: start.to(self.previous()) }
    }
}
