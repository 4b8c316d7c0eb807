//! Text to tokens. Typographic signs become their ASCII twins here.

use unicode_ident::{is_xid_continue, is_xid_start};

use super::fault::{Fault, Span};
use super::limits;
use crate::Status;
use crate::limits::{Budget, Limits};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Name,
    Number,
    Keyword(&'static str),
    Symbol(&'static str),
    EndOfText,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

pub(super) struct Lexed {
    /// Ends with [`Kind::EndOfText`].
    pub(super) tokens: Vec<Token>,
    /// The pattern of the `//!--universal` comment.
    pub(super) universal: Option<Span>,
}

/// Keywords, matched in any case. Words such as `or` are names, which the parser tells by their place.
const KEYWORDS: &[&str] =
    &["constants", "variables", "forall", "function", "return", "minimize", "constraints", "for", "end", "in"];

/// A symbol comes before those that it starts with.
const SYMBOLS: &[&str] =
    &["<=", ">=", "==", "<", ">", "=", "+", "-", "*", "/", "^", "(", ")", "[", "]", ",", ";", ":", "'"];

const TYPOGRAPHIC: &[(&str, Kind)] = &[
    ("≤⩽≦", Kind::Symbol("<=")),
    ("≥⩾≧", Kind::Symbol(">=")),
    ("−–‐‑", Kind::Symbol("-")),
    ("×·⋅∗", Kind::Symbol("*")),
    ("÷∕", Kind::Symbol("/")),
    ("’′", Kind::Symbol("'")),
    ("∈", Kind::Keyword("in")),
    ("∞", Kind::Name),
    ("¬", Kind::Keyword("not")),
    ("∧", Kind::Keyword("and")),
    ("∨", Kind::Keyword("or")),
    ("⇒⟹→", Kind::Keyword("implies")),
    ("∀", Kind::Keyword("forall")),
    ("∃", Kind::Keyword("exists")),
];

pub(super) fn tokens(text: &str) -> Result<Lexed, Fault> {
    tokens_within(text, &Budget::start(Limits { bytes: usize::MAX, ..Limits::default() }))
}

/// Stops once there are more than the budget could parse.
pub(super) fn tokens_within(text: &str, budget: &Budget) -> Result<Lexed, Fault> {
    if text.len() > limits::TEXT_BYTES {
        return Err(Fault::new(Span::at(0), format!("the text is longer than {} MiB", limits::TEXT_BYTES >> 20)));
    }
    let mut lexed = Lexed { tokens: Vec::new(), universal: None };
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        start += if first.is_whitespace() || matches!(first, '\u{200b}' | '\u{feff}') {
            first.len_utf8()
        } else if rest.starts_with("//") {
            let comment = Span { start, end: start + rest.find(['\n', '\r']).unwrap_or(rest.len()) };
            if let Some(pattern) = universal_pattern(text, comment)?
                && lexed.universal.replace(pattern).is_some()
            {
                return Err(Fault::new(comment, "a second `//!--universal` comment").help("join the patterns with `|`"));
            }
            comment.end - start
        } else if let Some(body) = rest.strip_prefix("/*") {
            let unclosed = || Fault::new(Span { start, end: start + 2 }, "this comment is never closed with `*/`");
            body.find("*/").ok_or_else(unclosed)? + 4
        } else {
            let (kind, length) = token(rest, first).ok_or_else(|| stray(first, start))?;
            lexed.tokens.push(Token { kind, span: Span { start, end: start + length } });
            let in_time = budget.leaves(limits::TOKEN_TIME, lexed.tokens.len()).then_some(()).ok_or(Status::Timeout);
            in_time
                .and(budget.afford(lexed.tokens.len() * limits::TOKEN_BYTES))
                .map_err(|status| Fault::too_large(Span::at(start), status))?;
            length
        };
    }
    let end = lexed.tokens.last().map_or(0, |last| last.span.end);
    lexed.tokens.push(Token { kind: Kind::EndOfText, span: Span::at(end) });
    Ok(lexed)
}

/// The kind and length of the token that starts `rest`.
fn token(rest: &str, first: char) -> Option<(Kind, usize)> {
    if rest.strip_prefix('.').unwrap_or(rest).starts_with(|next: char| next.is_ascii_digit()) {
        return Some((Kind::Number, number_length(rest.as_bytes())));
    }
    if is_xid_start(first) || first == '_' {
        // The middle dot may continue an identifier in Unicode, but here it multiplies.
        let length = rest.find(|next| !is_xid_continue(next) || next == '·').unwrap_or(rest.len());
        let keyword = KEYWORDS.iter().find(|keyword| keyword.eq_ignore_ascii_case(&rest[..length]));
        return Some((keyword.map_or(Kind::Name, |keyword| Kind::Keyword(keyword)), length));
    }
    if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
        return Some((Kind::Symbol(symbol), symbol.len()));
    }
    TYPOGRAPHIC.iter().find(|(signs, _)| signs.contains(first)).map(|&(_, kind)| (kind, first.len_utf8()))
}

fn number_length(bytes: &[u8]) -> usize {
    let after_digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = after_digits(0);
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let digits = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if after_digits(digits) > digits {
            end = after_digits(digits);
        }
    }
    end
}

fn stray(character: char, start: usize) -> Fault {
    let span = Span { start, end: start + character.len_utf8() };
    let fault = Fault::new(span, format!("unexpected character `{}`", character.escape_debug()));
    match character {
        '\u{fffd}' => Fault::new(span, "a character that is not valid UTF-8").help("save the file as UTF-8"),
        '²' | '³' => fault.help("write a power with `^`, as in `x^2`"),
        '#' | '%' => fault.help("a comment starts with `//`"),
        '|' => fault.help("write an absolute value as `abs(x)`, and a disjunction with `or`"),
        '&' => fault.help("write a conjunction with `and`"),
        '!' => fault.help("write a negation with `not`"),
        _ => fault,
    }
}

/// The pattern in a comment of the form `//!--universal="PATTERN"`.
fn universal_pattern(text: &str, comment: Span) -> Result<Option<Span>, Fault> {
    const QUOTES: [char; 4] = ['"', '\'', '“', '”'];
    let Some(option) = comment.of(text)[2..].trim_start().strip_prefix('!') else { return Ok(None) };
    let Some((_, value)) = option.split_once("--universal") else { return Ok(None) };
    let value = value.trim_start().trim_start_matches('=').trim_start();
    let (rest, length) = match value.strip_prefix(QUOTES) {
        Some(quoted) => (quoted, quoted.find(QUOTES)),
        None => (value, value.split_whitespace().next().map(str::len)),
    };
    let malformed = || Fault::new(comment, "this comment has no pattern").help("write it as `//!--universal=\"y.*\"`");
    let start = comment.end - rest.len();
    Ok(Some(Span { start, end: start + length.ok_or_else(malformed)? }))
}
