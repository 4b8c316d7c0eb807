//! Formulas. From loosest to tightest: `implies`, `or`, `and`, `not`, relations. A quantifier reaches as far as it can.
//!
//! Each rule passes on a lone expression as it is, so that a parenthesis can hold either.

use super::Parser;
use crate::model::{MOST_NESTED_QUANTIFIERS, Mode};
use crate::parse::fault::Fault;
use crate::parse::lexer::Kind::{Keyword, Name, Symbol};
use crate::parse::syntax::{Atom, Expression, Form};

type Parsed = Result<Expression, Fault>;

impl Parser<'_> {
    pub(super) fn formula(&mut self) -> Parsed {
        let first = self.literal()?;
        if self.is_at_connective() { self.nested(|parser| parser.connected(first)) } else { Ok(first) }
    }

    pub(super) fn is_at_connective(&self) -> bool {
        ["and", "or", "implies"].into_iter().any(|word| self.spells(self.peek(), word))
    }

    /// `a implies b implies c` is `not a or not b or c`.
    fn connected(&mut self, first: Expression) -> Parsed {
        let mut sides = vec![self.disjunction(first)?];
        while self.accept_word("implies") {
            let premise = sides.pop().map(|side| Expression { span: side.span, form: Form::Not(Box::new(side)) });
            let next = self.literal()?;
            sides.extend(premise.into_iter().chain([self.disjunction(next)?]));
        }
        Ok(self.junction(Mode::Any, sides))
    }

    fn disjunction(&mut self, first: Expression) -> Parsed {
        let (mut sides, mut factors) = (Vec::new(), vec![first]);
        loop {
            if !self.accept_word("and") {
                sides.push(self.junction(Mode::All, std::mem::take(&mut factors)));
                if !self.accept_word("or") {
                    return Ok(self.junction(Mode::Any, sides));
                }
            }
            factors.push(self.literal()?);
        }
    }

    fn junction(&self, mode: Mode, mut parts: Vec<Expression>) -> Expression {
        if parts.len() == 1 { parts.remove(0) } else { self.since(parts[0].span, Form::Junction(mode, parts)) }
    }

    fn literal(&mut self) -> Parsed {
        let (token, spelling) = (self.peek(), self.peek().span.of(self.text));
        if self.spells(token, "not") && (token.kind != Name || !self.declared.contains(spelling)) {
            self.next += 1;
            let inner = self.nested(Self::literal)?;
            return Ok(self.since(token.span, Form::Not(Box::new(inner))));
        }
        let is_word =
            self.ahead(1).kind == Name && (!self.declared.contains(spelling) || self.ahead(2).kind == Keyword("in"));
        if token.kind == Keyword("forall") || (self.spells(token, "exists") && (token.kind != Name || is_word)) {
            self.next += 1;
            return self.quantified(if token.kind == Keyword("forall") { Mode::All } else { Mode::Any });
        }
        let left = self.expression()?;
        if matches!(self.peek().kind, Symbol("<=" | "<" | ">=" | ">" | "=" | "==") | Keyword("in")) {
            self.relation(left)
        } else {
            Ok(left)
        }
    }

    /// From the name on. Several names, with commas between, are one quantifier inside another.
    fn quantified(&mut self, mode: Mode) -> Parsed {
        let name = self.expect(Name, "the name that the quantifier binds")?;
        if self.quantifiers == MOST_NESTED_QUANTIFIERS {
            return Err(Fault::new(
                name,
                format!("more than {MOST_NESTED_QUANTIFIERS} quantifiers inside one another"),
            )
            .help("the work grows exponentially with their number"));
        }
        self.expect(Keyword("in"), "`in` and a range, as in `forall t in [0, 1]: ...`")?;
        let range = self.expression()?;
        self.quantifiers += 1;
        let body = if self.accept(Symbol(",")) {
            self.quantified(mode)?
        } else {
            self.expect(Symbol(":"), "`:` after the range")?;
            self.nested(Self::formula)?
        };
        self.quantifiers -= 1;
        Ok(self.since(name, Form::Quantified(mode, name, Box::new([range, body]))))
    }

    fn relation(&mut self, left: Expression) -> Parsed {
        let (kind, sign, start) = (self.peek().kind, self.peek().span, left.span);
        self.next += 1;
        if kind == Symbol("=") && self.peek().kind == Symbol(">") {
            return Err(Fault::new(sign.to(self.peek().span), "`=>` is no operator").help("write `>=`, or `implies`"));
        }
        let right = self.expression()?;
        if matches!(self.peek().kind, Symbol("<=" | "<" | ">=" | ">")) {
            return Err(Fault::new(self.peek().span, "a second comparison in one constraint")
                .help("write each inequality on its own, and end each with `;` or join them with `and`"));
        }
        let span = left.span.to(right.span);
        let strict = matches!(kind, Symbol("<" | ">")).then_some(sign);
        let relation = match kind {
            Symbol("<=" | "<") => Atom::Inequality { smaller: left, larger: right, strict, span },
            Symbol(">=" | ">") => Atom::Inequality { smaller: right, larger: left, strict, span },
            Keyword(_) => Atom::Membership { member: left, range: right },
            _ => Atom::Equality { left, right, sign },
        };
        Ok(self.since(start, Form::Atom(Box::new(relation))))
    }
}
