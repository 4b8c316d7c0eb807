//! Places in a problem's text, and what is wrong there.

use crate::model::diagnostic::{Details, Diagnostic};

/// A range of bytes in the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Span {
    pub(super) fn at(offset: usize) -> Self {
        Self { start: offset, end: offset }
    }

    pub(super) fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub(super) fn of(self, text: &str) -> &str {
        &text[self.start..self.end]
    }
}

/// A [`Diagnostic`] before its line is looked up.
#[derive(Debug)]
pub(super) struct Fault {
    span: Span,
    message: String,
    help: Option<String>,
}

pub(super) const DECIMAL_COMMA_HELP: &str = "decimals are written with a point: `0.5`, not `0,5`";

impl Fault {
    pub(super) fn too_large(span: Span, status: crate::Status) -> Self {
        let limit = if status == crate::Status::Memory { "memory" } else { "time" };
        Self::new(span, format!("the problem is too large to read within the {limit} limit"))
    }

    pub(super) fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests a decimal point if `source` has a comma between two digits.
    pub(super) fn suspect_decimal_comma(self, source: &str) -> Self {
        if has_decimal_comma(source) { self.help(DECIMAL_COMMA_HELP) } else { self }
    }

    pub(super) fn locate(self, text: &str) -> Diagnostic {
        let before = &text[..self.span.start];
        let line_start = before.rfind(['\n', '\r']).map_or(0, |newline| newline + 1);
        let source_line = text[line_start..].split(['\n', '\r']).next().unwrap_or_default();
        Diagnostic(Box::new(Details {
            line: 1 + line_ends(before).count(),
            column: before[line_start..].chars().count() + 1,
            length: self.span.of(text).chars().count(),
            source_line: source_line.to_owned(),
            message: self.message,
            help: self.help,
        }))
    }
}

/// The offset of each line's end, be it LF, CRLF or CR.
pub(super) fn line_ends(text: &str) -> impl Iterator<Item = usize> {
    text.match_indices(['\n', '\r']).map(|(offset, _)| offset).filter(|&offset| !text[offset..].starts_with("\r\n"))
}

pub(super) fn has_decimal_comma(source: &str) -> bool {
    source.as_bytes().windows(3).any(|bytes| bytes[0].is_ascii_digit() && bytes[1] == b',' && bytes[2].is_ascii_digit())
}
