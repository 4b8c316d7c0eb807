//! Tokens to a syntax tree, by recursive descent. This file reads blocks and statements.

mod expression;
mod formula;

use std::collections::HashSet;

use super::fault::{Fault, Span};
use super::lexer::Kind::{self, EndOfText, Keyword, Name, Symbol};
use super::lexer::Token;
use super::limits;
use super::syntax::{Counted, Declared, Expression, Form, Function, Item, Role, Statement};

pub(super) fn items(text: &str, tokens: &[Token]) -> Result<Vec<Item>, Fault> {
    let mut parser = Parser::new(text, tokens);
    parser.items().map_err(|fault| parser.integers().unwrap_or(fault))
}

pub(super) fn lone_expression(text: &str, tokens: &[Token]) -> Result<Expression, Fault> {
    let mut parser = Parser::new(text, tokens);
    let expression = parser.expression()?;
    parser.expect(EndOfText, "nothing more").map(|_| expression)
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    next: usize,
    depth: usize,
    /// How many are open.
    quantifiers: usize,
    /// The first one in the text.
    inner_sign: Option<Span>,
    /// The names that the text has given a meaning so far.
    declared: HashSet<&'a str>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, tokens: &'a [Token]) -> Self {
        Self { text, tokens, next: 0, depth: 0, quantifiers: 0, inner_sign: None, declared: HashSet::new() }
    }

    fn items(&mut self) -> Result<Vec<Item>, Fault> {
        let (mut items, mut has_objective) = (Vec::new(), false);
        loop {
            let token = self.peek();
            if self.accept(Keyword("constants")) {
                self.declarations(Role::Constant, &mut items)?;
            } else if self.accept(Keyword("variables")) {
                self.declarations(Role::Variable, &mut items)?;
            } else if self.accept(Keyword("forall")) {
                self.declarations(Role::Parameter, &mut items)?;
            } else if self.accept(Keyword("function")) {
                items.push(Item::Function(self.function()?));
            } else if self.accept(Keyword("minimize")) || self.accept_word("maximize") {
                self.accept(Symbol(":"));
                let expression = self.expression()?;
                self.accept(Symbol(";"));
                items.push(Item::Objective { keyword: token.span, is_maximised: token.kind == Name, expression });
                has_objective = true;
            } else if self.accept(Keyword("constraints")) || (has_objective && token.kind == Keyword("end")) {
                items.extend(self.statements()?.into_iter().map(Item::Statement));
                self.expect(EndOfText, "nothing after the last `end`")?;
                break;
            } else if has_objective && token.kind == EndOfText {
                break;
            } else {
                return Err(self.unexpected("`Constants`, `Variables`, `Forall`, `function` or `Constraints`"));
            }
        }
        items.extend(self.inner_sign.map(Item::InnerSign));
        Ok(items)
    }

    /// The refusal, if it has stopped at a declaration of integers.
    fn integers(&self) -> Option<Fault> {
        self.integers_among(&self.tokens[self.next.saturating_sub(1)..(self.next + 2).min(self.tokens.len())])
    }

    fn integers_among(&self, nearby: &[Token]) -> Option<Fault> {
        let word =
            nearby.iter().find(|token| ["integer", "integers", "int"].iter().any(|word| self.spells(**token, word)))?;
        (!self.declared.contains(word.span.of(self.text))).then(|| {
            Fault::new(word.span, "integer variables are not supported: their values have no volume")
                .help("declare it as a real, and use `floor` of it in the constraints")
        })
    }

    fn peek(&self) -> Token {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    /// Whether a token is a word that is not reserved, or the sign for it.
    fn spells(&self, token: Token, word: &'static str) -> bool {
        token.kind == Keyword(word) || (token.kind == Name && token.span.of(self.text).eq_ignore_ascii_case(word))
    }

    fn accept_word(&mut self, word: &'static str) -> bool {
        let found = self.spells(self.peek(), word);
        self.next += usize::from(found);
        found
    }

    fn new_name(&mut self, expected: &str) -> Result<Span, Fault> {
        let name = self.expect(Name, expected)?;
        self.declared.insert(name.of(self.text));
        Ok(name)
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
            let is_declared = matches!(self.ahead(1).kind, Keyword("in") | Symbol("=" | "[" | "," | ";"));
            if !is_declared && self.spells(self.peek(), "maximize") {
                break;
            }
            let mut declared = self.shaped_name()?;
            if self.accept(Keyword("in")) || (role == Role::Constant && self.accept(Symbol("="))) {
                declared.value = Some(self.expression()?);
            } else if !matches!(self.peek().kind, Symbol(";" | ",")) {
                let expected = if role == Role::Constant { "`=` and a value" } else { "`in` and a domain" };
                return Err(self.unexpected(expected));
            }
            self.declared.insert(declared.name.of(self.text));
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
        let name = self.new_name("the function's name")?;
        self.expect(Symbol("("), "`(`")?;
        let mut arguments = vec![self.shaped_name()?];
        while self.accept(Symbol(",")) {
            arguments.push(self.shaped_name()?);
        }
        self.expect(Symbol(")"), "`,` or `)`")?;
        let mut locals = Vec::new();
        self.declared.extend(arguments.iter().map(|argument| argument.name.of(self.text)));
        while !self.accept(Keyword("return")) {
            let local = self.new_name("an assignment or `return`")?;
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
                statements.push(self.statement()?);
                self.semicolon()?;
            }
        }
        self.accept(Symbol(";"));
        Ok(statements)
    }

    fn for_loop(&mut self) -> Result<Statement, Fault> {
        let counted = self.counted()?;
        self.semicolon()?;
        Ok(Statement::Loop(counted, self.statements()?))
    }

    fn counted(&mut self) -> Result<Box<Counted>, Fault> {
        let counter = self.new_name("the loop's counter")?;
        self.expect(Symbol("="), "`=`")?;
        let first = self.expression()?;
        self.expect(Symbol(":"), "`:`")?;
        Ok(Box::new(Counted { counter, first, last: self.expression()? }))
    }

    fn statement(&mut self) -> Result<Statement, Fault> {
        if let Some(refusal) = self.integers_among(&[self.peek()]).filter(|_| self.ahead(1).kind == Symbol("(")) {
            return Err(refusal);
        }
        if matches!(self.ahead(1).kind, Symbol("=" | "==")) {
            self.declared.insert(self.peek().span.of(self.text));
        }
        let formula = self.formula()?;
        match formula.form {
            Form::Atom(relation) => Ok(Statement::Atom(relation)),
            _ if formula.form.is_formula() => Ok(Statement::Formula(formula)),
            _ => Err(self.unexpected("`<=` or `>=`")),
        }
    }
}
