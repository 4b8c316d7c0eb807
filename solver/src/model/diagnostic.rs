//! Errors and warnings that point into a problem's text.

use std::fmt;

/// An error or warning about a place in a problem's text. It prints as `LINE:COLUMN: MESSAGE`.
///
/// ```
/// let error = paveall_solver::Problem::parse("Variables x in [1, 2];\nConstraints log(x) <= 0; end").unwrap_err();
/// assert_eq!((error.line(), error.column(), error.message()), (2, 13, "unknown name `log`"));
/// assert_eq!(error.help(), Some("the natural logarithm is `ln`"));
/// assert!(error.excerpt().ends_with('^'));
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostic(pub(crate) Box<Details>);

#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub(crate) line: usize,
    pub(crate) column: usize,
    pub(crate) length: usize,
    pub(crate) source_line: String,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
}

/// How the warning ends that only concerns paving.
pub(crate) const IGNORED_OBJECTIVE: &str = "is ignored: the whole solution set is paved";

/// How much of a long line an excerpt shows on each side of the place.
const EXCERPT_REACH: usize = 80;

impl Diagnostic {
    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.0.column
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to mend it, where that is known.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Two lines: the source line, and carets under the place.
    pub fn excerpt(&self) -> String {
        let skipped = (self.0.column - 1).saturating_sub(EXCERPT_REACH);
        let indent = self.0.column - 1 - skipped;
        let printable = |character: char| if character.is_control() { ' ' } else { character };
        let shown: String =
            self.0.source_line.chars().skip(skipped).take(indent + EXCERPT_REACH).map(printable).collect();
        let carets = self.0.length.min(shown.chars().count().saturating_sub(indent)).max(1);
        format!("{shown}\n{}{}", " ".repeat(indent), "^".repeat(carets))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.line(), self.column(), self.message())
    }
}

impl std::error::Error for Diagnostic {}
