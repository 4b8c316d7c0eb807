//! Tokens to a syntax tree, by recursive descent. This file reads blocks and statements.

mod expression;

use super::fault::{Fault, Span};
use super::lexer::Kind::{self, EndOfText, Keyword, Name, Symbol};
use super::lexer::Token;
use super::limits;
use super::syntax::{Declared, Expression, Function, Item, Role, Statement};

pub(super) fn items(text: &str, tokens: &[Token]) -> Result<Vec<Item>, Fault> {
    let mut parser = Parser { text, tokens, next: 0, depth: 0, inner_sign: None };
    let mut items = Vec::new();
    loop {
        let token = parser.peek();
        if parser.accept(Keyword("constants")) {
            parser.declarations(Role::Constant, &mut items)?;
        } else if parser.accept(Keyword("variables")) {
            parser.declarations(Role::Variable, &mut items)?;
        } else if parser.accept(Keyword("forall")) {
            parser.declarations(Role::Parameter, &mut items)?;
        } else if parser.accept(Keyword("function")) {
            items.push(Item::Function(parser.function()?));
        } else if parser.accept(Keyword("minimize")) {
            parser.expression()?;
            parser.accept(Symbol(";"));
            items.push(Item::Objective(token.span));
        } else if parser.accept(Keyword("constraints")) {
            items.extend(parser.statements()?.into_iter().map(Item::Statement));
            parser.expect(EndOfText, "nothing after the last `end`")?;
            items.extend(parser.inner_sign.map(Item::InnerSign));
            return Ok(items);
        } else {
            return Err(parser.unexpected("`Constants`, `Variables`, `Forall`, `function` or `Constraints`"));
        }
    }
}

pub(super) fn lone_expression(text: &str, tokens: &[Token]) -> Result<Expression, Fault> {
    let mut parser = Parser { text, tokens, next: 0, depth: 0, inner_sign: None };
    let expression = parser.expression()?;
    parser.expect(EndOfText, "nothing more").map(|_| expression)
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    next: usize,
    depth: usize,
    /// The first one in the text.
    inner_sign: Option<Span>,
}

impl Parser<'_> {
    fn peek(&self) -> Token {
        self.tokens[self.next.min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> Span {
        self.tokens[self.next.saturating_sub(1)].span
    }

    fn accept(&mut self, kind: Kind) -> bool {
        let found = self.peek().kind == kind;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, kind: Kind, expected: &str) -> Result<Span, Fault> {
        if self.accept(kind) { Ok(self.previous()) } else { Err(self.unexpected(expected)) }
    }

    fn unexpected(&self, expected: &str) -> Fault {
        let Token { kind, span } = self.peek();
        if kind == EndOfText {
            return Fault::new(span, format!("expected {expected}, but the text ends"));
        }
        let found: String = span.of(self.text).chars().take(40).collect();
        // A decimal comma shows either at the comma or at the digits after it.
        let comma = if kind == Symbol(",") { self.next } else { self.next.saturating_sub(1) };
        let around =
            self.tokens[comma.saturating_sub(1)].span.to(self.tokens[(comma + 1).min(self.tokens.len() - 1)].span);
        Fault::new(span, format!("expected {expected}, found `{found}`")).suspect_decimal_comma(around.of(self.text))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        if self.depth == limits::NESTING {
            return Err(Fault::new(self.peek().span, format!("nested more than {} levels deep", limits::NESTING)));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// The semicolon after a statement, which may be left out before `end`.
    fn semicolon(&mut self) -> Result<(), Fault> {
        if self.accept(Symbol(";")) || self.peek().kind == Keyword("end") {
            while self.accept(Symbol(";")) {}
            Ok(())
        } else if self.starts_line() || self.peek().kind == EndOfText {
            Err(Fault::new(Span::at(self.previous().end), "missing semicolon").help("end the statement with `;`"))
        } else {
            Err(self.unexpected("`;`"))
        }
    }

    fn starts_line(&self) -> bool {
        self.text[self.previous().end..self.peek().span.start].contains(['\n', '\r'])
    }

    fn declarations(&mut self, role: Role, items: &mut Vec<Item>) -> Result<(), Fault> {
        self.accept(Symbol(":"));
        while self.peek().kind == Name {
            let mut declared = self.shaped_name()?;
            if self.accept(Keyword("in")) || (role == Role::Constant && self.accept(Symbol("="))) {
                declared.value = Some(self.expression()?);
            } else if !matches!(self.peek().kind, Symbol(";" | ",")) {
                let expected = if role == Role::Constant { "`=` and a value" } else { "`in` and a domain" };
                return Err(self.unexpected(expected));
            }
            items.push(Item::Declaration(role, declared));
            if !self.accept(Symbol(",")) {
                self.semicolon()?;
            }
        }
        Ok(())
    }

    fn shaped_name(&mut self) -> Result<Declared, Fault> {
        let name = self.expect(Name, "a name")?;
        let mut dimensions = Vec::new();
        while self.accept(Symbol("[")) {
            dimensions.push(self.expression()?);
            self.expect(Symbol("]"), "`]` after the size")?;
        }
        Ok(Declared { name, dimensions, value: None })
    }

    fn function(&mut self) -> Result<Function, Fault> {
        let name = self.expect(Name, "the function's name")?;
        self.expect(Symbol("("), "`(`")?;
        let mut arguments = vec![self.shaped_name()?];
        while self.accept(Symbol(",")) {
            arguments.push(self.shaped_name()?);
        }
        self.expect(Symbol(")"), "`,` or `)`")?;
        let mut locals = Vec::new();
        while !self.accept(Keyword("return")) {
            let local = self.expect(Name, "an assignment or `return`")?;
            self.expect(Symbol("="), "`=`")?;
            locals.push((local, self.expression()?));
            self.semicolon()?;
        }
        let result = self.expression()?;
        self.semicolon()?;
        self.expect(Keyword("end"), "`end`")?;
        self.accept(Symbol(";"));
        Ok(Function { name, arguments, locals, result })
    }

    /// Statements up to and including their `end`.
    fn statements(&mut self) -> Result<Vec<Statement>, Fault> {
        self.accept(Symbol(":"));
        let mut statements = Vec::new();
        while !self.accept(Keyword("end")) {
            if self.peek().kind == EndOfText {
                return Err(self.unexpected("`end`"));
            } else if self.accept(Keyword("for")) {
                statements.push(self.nested(Self::for_loop)?);
            } else {
                statements.push(self.relation()?);
                self.semicolon()?;
            }
        }
        self.accept(Symbol(";"));
        Ok(statements)
    }

    fn for_loop(&mut self) -> Result<Statement, Fault> {
        let counter = self.expect(Name, "the loop's counter")?;
        self.expect(Symbol("="), "`=`")?;
        let first = self.expression()?;
        self.expect(Symbol(":"), "`:`")?;
        let last = self.expression()?;
        self.semicolon()?;
        Ok(Statement::Loop { counter, first, last, body: self.statements()? })
    }

    fn relation(&mut self) -> Result<Statement, Fault> {
        let left = self.expression()?;
        let Token { kind, span: sign } = self.peek();
        if !matches!(kind, Symbol("<=" | "<" | ">=" | ">" | "=" | "==") | Keyword("in")) {
            return Err(self.unexpected("`<=` or `>=`"));
        }
        self.next += 1;
        let right = self.expression()?;
        if matches!(self.peek().kind, Symbol("<=" | "<" | ">=" | ">")) {
            return Err(Fault::new(self.peek().span, "a second comparison in one constraint")
                .help("write each inequality on its own, and end each with `;`"));
        }
        let span = left.span.to(right.span);
        let strict = matches!(kind, Symbol("<" | ">")).then_some(sign);
        Ok(match kind {
            Symbol("<=" | "<") => Statement::Inequality { smaller: left, larger: right, strict, span },
            Symbol(">=" | ">") => Statement::Inequality { smaller: right, larger: left, strict, span },
            Keyword(_) => Statement::Membership { member: left, range: right },
            _ => Statement::Equality { left, right, sign },
        })
    }
}
