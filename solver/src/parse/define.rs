//! Giving a constant another value, in the text itself.

use super::fault::{Fault, Span, line_ends};
use super::lexer::Kind::{Keyword, Symbol};
use super::syntax::{Item, Role};
use super::{lexer, parser};
use crate::{Diagnostic, Problem};

impl Problem {
    /// The text of a problem with `value` in place of the value of its constant `name`. All that follows from
    /// the constant changes with it, sizes too, and each line keeps its number.
    ///
    /// ```
    /// use paveall_solver::Problem;
    ///
    /// let text = "Constants n = 2; Variables x[n] in [0, 1]; Constraints x'*x <= 1; end";
    /// assert_eq!(Problem::parse(&Problem::define(text, "n", "3")?)?.variables().len(), 3);
    /// assert!(Problem::define(text, "x", "3").is_err() && Problem::define(text, "n", "3; m = 1").is_err());
    /// # Ok::<(), paveall_solver::Diagnostic>(())
    /// ```
    pub fn define(text: &str, name: &str, value: &str) -> Result<String, Diagnostic> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let place = place_of_value(text, name).map_err(|fault| fault.locate(text))?;
        let value = lone_value(value).map_err(|cause| {
            Fault::new(place, format!("the new value of `{name}` is not valid: {cause}")).locate(text)
        })?;
        let lines = "\n".repeat(line_ends(place.of(text)).count());
        // The space keeps the value apart from an `in` before it.
        let space = if text[..place.start].ends_with(char::is_alphabetic) { " " } else { "" };
        Ok(format!("{}{space}{value}{lines}{}", &text[..place.start], &text[place.end..]))
    }
}

fn place_of_value(text: &str, name: &str) -> Result<Span, Fault> {
    let tokens = lexer::tokens(text)?.tokens;
    let items = parser::items(text, &tokens)?;
    let constants = items.iter().filter_map(|item| match item {
        Item::Declaration(Role::Constant, declared) => Some(declared.name).filter(|_| declared.value.is_some()),
        _ => None,
    });
    let Some(declared) = constants.clone().find(|own| own.of(text) == name) else {
        let names: Vec<_> = constants.map(|own| own.of(text)).take(20).collect();
        let help = match &names[..] {
            [] => "declare it under `Constants`".to_owned(),
            names => format!("its constants are {}", names.join(", ")),
        };
        return Err(Fault::new(Span::at(0), format!("the problem has no constant `{name}`")).help(help));
    };
    // An expression's own span can leave out a leading `+` or `(`, so the value is found by what encloses it.
    let mut depth = 0;
    let mut signs = (0..tokens.len()).skip_while(|&index| tokens[index].span != declared).filter(|&index| {
        let kind = tokens[index].kind;
        depth += i32::from(matches!(kind, Symbol("(" | "["))) - i32::from(matches!(kind, Symbol(")" | "]")));
        depth == 0 && matches!(kind, Symbol("=" | ";" | ",") | Keyword("in" | "end"))
    });
    let (before, after) = signs.next().zip(signs.next()).expect("the declaration was parsed");
    Ok(tokens[before + 1].span.to(tokens[after - 1].span))
}

/// One expression, without any comment around it that could swallow what follows.
fn lone_value(value: &str) -> Result<&str, String> {
    let cause = |fault: Fault| fault.locate(value).message().to_owned();
    let lexed = lexer::tokens(value).map_err(cause)?;
    parser::lone_expression(value, &lexed.tokens).map_err(cause)?;
    if value.contains(['\n', '\r']) {
        return Err("it must be on one line".to_owned());
    }
    // The last token is the end of the text.
    Ok(lexed.tokens[0].span.to(lexed.tokens[lexed.tokens.len() - 2].span).of(value))
}
