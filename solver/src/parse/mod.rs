//! Problem files: text is split into tokens, parsed to a syntax tree, and lowered to a graph.

mod define;
mod fault;
mod lexer;
mod limits;
mod lower;
mod matrix;
mod parser;
mod reader;
mod syntax;

pub use reader::Reader;

use crate::model::{Declaration, Graph};
use crate::{Bounds, Diagnostic, Problem};

impl Problem {
    /// Reads a problem in Minibex, with parameters in a `Forall` block or named by a
    /// `//!--universal="REGEX"` comment.
    ///
    /// ```
    /// let error = paveall_solver::Problem::parse("Variables x in [0, 1];\nConstraints 2x <= 1; end").unwrap_err();
    /// assert_eq!((error.line(), error.help()), (2, Some("a product is written with `*`, as in `2*x`")));
    /// ```
    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        Reader::new().read(text, None)
    }

    /// Like [`Problem::parse`], but the variables whose whole name matches the regular expression
    /// `universal` become parameters. It replaces any `//!--universal` comment.
    pub fn parse_with_universal(text: &str, universal: &str) -> Result<Self, Diagnostic> {
        Reader::new().read(text, Some(universal))
    }
}

/// Reads a lone number or interval into a graph, and returns it with its exact ends.
pub(crate) fn range(graph: &mut Graph, text: &str) -> Result<Declaration, Diagnostic> {
    let expression = lexer::tokens(text).and_then(|lexed| parser::lone_expression(text, &lexed.tokens));
    expression.and_then(|expression| lower::range(graph, text, &expression)).map_err(|fault| fault.locate(text))
}

/// Encloses a number or an interval that is written as in a problem file, such as `0.1`, `pi/2` or `[1, 2]`.
///
/// ```
/// let tenth: paveall_solver::Bounds = "0.1".parse()?;
/// assert_eq!((tenth.lo(), tenth.hi()), (0.09999999999999999, 0.1));
/// # Ok::<(), paveall_solver::Diagnostic>(())
/// ```
impl std::str::FromStr for Bounds {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        range(&mut Graph::default(), text).map(|range| range.bounds())
    }
}
