//! Reading a text within limits.

use super::fault::{Fault, Span};
use super::{lexer, limits, lower, parser};
use crate::limits::{Budget, Limits, setters};
use crate::{Diagnostic, Problem};

/// Reads problems as [`Problem::parse`] does, but refuses one that takes too much time or memory to read.
///
/// ```
/// let text = "Variables x in [0, 1]; Constraints sum(i = 1:100000, sin(i*x)) <= 1; end";
/// let error = paveall_solver::Reader::new().memory_limit(1 << 20).read(text, None).unwrap_err();
/// assert_eq!(error.message(), "the problem is too large to read within the memory limit");
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Reader {
    limits: Limits<'static>,
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// One with no limits but those on a problem's size.
    pub fn new() -> Self {
        Self { limits: Limits { bytes: usize::MAX, ..Limits::default() } }
    }

    setters!(time_limit);

    /// Stops when the text's syntax tree and its operations would take more than this many bytes.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.limits.bytes = bytes;
        self
    }

    /// `universal` is as for [`Problem::parse_with_universal`].
    pub fn read(&self, text: &str, universal: Option<&str>) -> Result<Problem, Diagnostic> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        self.problem(text, universal).map_err(|fault| fault.locate(text))
    }

    fn problem(&self, text: &str, universal: Option<&str>) -> Result<Problem, Fault> {
        let mut budget = Budget::start(self.limits);
        let lexed = lexer::tokens_within(text, &budget)?;
        let items = parser::items(text, &lexed.tokens)?;
        budget.keep(lexed.tokens.len() * limits::TOKEN_BYTES);
        let universal: Option<(_, Option<Span>)> =
            universal.map(|pattern| (pattern, None)).or(lexed.universal.map(|span| (span.of(text), Some(span))));
        lower::problem(text, &items, universal, budget)
    }
}
