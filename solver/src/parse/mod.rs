//! Problem files: text is split into tokens, parsed to a syntax tree, and lowered to a graph.

mod diagnostic;
mod lexer;
mod limits;
mod lower;
mod matrix;
mod parser;
mod syntax;

pub use diagnostic::Diagnostic;

use crate::Problem;
use crate::problem::Domain;
use diagnostic::{Fault, Span};

/// Reads a problem. `universal` replaces the text's own `//!--universal` comment.
pub(crate) fn problem(text: &str, universal: Option<&str>) -> Result<Problem, Diagnostic> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    read(text, universal).map_err(|fault| fault.locate(text))
}

/// Reads a lone number or interval.
pub(crate) fn domain(text: &str) -> Result<Domain, Diagnostic> {
    let expression = lexer::tokens(text).and_then(|lexed| parser::lone_expression(text, &lexed.tokens));
    expression.and_then(|expression| lower::domain(text, &expression)).map_err(|fault| fault.locate(text))
}

fn read(text: &str, universal: Option<&str>) -> Result<Problem, Fault> {
    if text.len() > limits::TEXT_BYTES {
        return Err(Fault::new(Span::at(0), format!("the text is longer than {} MiB", limits::TEXT_BYTES >> 20)));
    }
    let lexed = lexer::tokens(text)?;
    let items = parser::items(text, &lexed.tokens)?;
    let universal =
        universal.map(|pattern| (pattern, None)).or(lexed.universal.map(|span| (span.of(text), Some(span))));
    lower::problem(text, &items, universal)
}
