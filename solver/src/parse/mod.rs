//! Problem files: text is split into tokens, parsed to a syntax tree, and lowered to a graph.

mod define;
mod fault;
mod lexer;
mod limits;
mod lower;
mod matrix;
mod parser;
mod syntax;

use crate::model::Domain;
use crate::{Diagnostic, Problem};
use fault::{Fault, Span};

impl Problem {
    /// Reads a problem in Minibex, with parameters in a `Forall` block or named by a
    /// `//!--universal="REGEX"` comment.
    ///
    /// ```
    /// let error = paveall_solver::Problem::parse("Variables x in [0, 1];\nConstraints 2x <= 1; end").unwrap_err();
    /// assert_eq!((error.line(), error.help()), (2, Some("a product is written with `*`, as in `2*x`")));
    /// ```
    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        problem(text, None)
    }

    /// Like [`Problem::parse`], but the variables whose whole name matches the regular expression
    /// `universal` become parameters. It replaces any `//!--universal` comment.
    pub fn parse_with_universal(text: &str, universal: &str) -> Result<Self, Diagnostic> {
        problem(text, Some(universal))
    }
}

/// Reads a problem. `universal` replaces the text's own `//!--universal` comment.
fn problem(text: &str, universal: Option<&str>) -> Result<Problem, Diagnostic> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    read(text, universal).map_err(|fault| fault.locate(text))
}

/// Reads a lone number or interval.
pub(crate) fn domain(text: &str) -> Result<Domain, Diagnostic> {
    let expression = lexer::tokens(text).and_then(|lexed| parser::lone_expression(text, &lexed.tokens));
    expression.and_then(|expression| lower::domain(text, &expression)).map_err(|fault| fault.locate(text))
}

fn check_length(text: &str) -> Result<(), Fault> {
    if text.len() > limits::TEXT_BYTES {
        return Err(Fault::new(Span::at(0), format!("the text is longer than {} MiB", limits::TEXT_BYTES >> 20)));
    }
    Ok(())
}

fn read(text: &str, universal: Option<&str>) -> Result<Problem, Fault> {
    check_length(text)?;
    let lexed = lexer::tokens(text)?;
    let items = parser::items(text, &lexed.tokens)?;
    let universal =
        universal.map(|pattern| (pattern, None)).or(lexed.universal.map(|span| (span.of(text), Some(span))));
    lower::problem(text, &items, universal)
}
