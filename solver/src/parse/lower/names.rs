//! What names mean, and what to say when one means nothing.

use super::Lowering;
use super::scope::{Binding, Meaning};
use crate::operator::Operator;
use crate::parse::fault::{Fault, Span};
use crate::parse::matrix::Matrix;
use crate::parse::syntax::{Expression, Form};

/// Names from other languages, with how to write them here.
const FOREIGN: &[(&str, &str)] = &[
    ("log", "the natural logarithm is `ln`"),
    ("log10", "write `ln(x)/ln(10)`"),
    ("log2", "write `ln(x)/ln(2)`"),
    ("pow", "write a power with `^`, as in `x^2`"),
    ("e", "write `exp(1)`"),
    ("arcsin", "did you mean `asin`?"),
    ("arccos", "did you mean `acos`?"),
    ("arctan", "did you mean `atan`?"),
    ("arcsinh", "did you mean `asinh`?"),
    ("sgn", "did you mean `sign`?"),
    ("sum", "write a sum as `sum(i = 1:3, x^i)`"),
];

/// The built-in functions whose names a text may give a meaning of its own.
const UNRESERVED: &[&str] = &["asinh", "acosh", "atanh", "sign", "floor", "ceil"];
const INFINITIES: &[&str] = &["oo", "∞", "inf", "Inf"];

fn functions() -> impl Iterator<Item = Operator> {
    Operator::ALL.iter().copied().filter(|operator| operator.name().starts_with(char::is_alphabetic))
}

impl<'a> Lowering<'a> {
    pub(super) fn bind(&mut self, name: Span, meaning: Meaning<'a>) -> Result<(), Fault> {
        let spelling = name.of(self.text);
        if functions().any(|operator| operator.name() == spelling) && !UNRESERVED.contains(&spelling) {
            return Err(Fault::new(name, format!("`{spelling}` is a built-in function")).help("choose another name"));
        }
        let Some(earlier) = self.globals.insert(spelling, Binding { meaning, declared: name }) else { return Ok(()) };
        let line = self.line(earlier.declared);
        Err(Fault::new(name, format!("`{spelling}` is declared twice"))
            .help(format!("it is first declared on line {line}; rename or remove one of them")))
    }

    /// Ends the scope of a counter or of a name that a statement gave.
    pub(super) fn unbind(&mut self, name: Span) {
        match &mut self.call {
            Some(call) => _ = call.locals.remove(name.of(self.text)),
            None => _ = self.globals.remove(name.of(self.text)),
        }
    }

    /// Its value, if it is `oo` or `-oo`.
    pub(super) fn infinity(&self, end: &Expression) -> Option<f64> {
        match &end.form {
            Form::Name => {
                (INFINITIES.contains(&end.span.of(self.text)) && self.is_new_name(end)).then_some(f64::INFINITY)
            }
            Form::Negation(inner) => self.infinity(inner).map(|infinity| -infinity),
            _ => None,
        }
    }

    pub(super) fn is_new_name(&self, expression: &Expression) -> bool {
        matches!(expression.form, Form::Name) && !self.globals.contains_key(expression.span.of(self.text))
    }

    pub(super) fn meaning(&mut self, name: Span) -> Result<Meaning<'a>, Fault> {
        let spelling = name.of(self.text);
        if let Some(local) = self.call.as_ref().and_then(|call| call.locals.get(spelling)) {
            return Ok(Meaning::Shorthand(local.clone()));
        }
        if let Some(Binding { meaning, declared }) = self.globals.get(spelling) {
            return match (&self.call, meaning) {
                (Some(_), Meaning::Input(_) | Meaning::Shorthand(_)) => {
                    Err(Fault::new(name, format!("`{spelling}` is not visible inside a function"))
                        .help("pass it as an argument"))
                }
                (Some(call), _) if declared.start >= call.function.start => {
                    Err(Fault::new(name, format!("`{spelling}` must be declared before the function that uses it")))
                }
                _ => Ok(meaning.clone()),
            };
        }
        match spelling {
            "pi" | "Pi" | "PI" | "π" => Ok(Meaning::Constant(Matrix::scalar(self.draft.graph.pi()))),
            "chi" => Ok(Meaning::Choice),
            _ if INFINITIES.contains(&spelling) => {
                Err(Fault::new(name, "infinity is no number; it can only be an end of a parameter's range")
                    .help("give a finite value, such as `1e3`"))
            }
            _ => functions()
                .find(|operator| operator.name() == spelling)
                .map(Meaning::Operator)
                .ok_or_else(|| self.unknown(name)),
        }
    }

    fn unknown(&self, name: Span) -> Fault {
        let spelling = name.of(self.text);
        let fault = Fault::new(name, format!("unknown name `{}`", spelling.chars().take(60).collect::<String>()));
        if let Some((_, help)) = FOREIGN.iter().find(|(foreign, _)| *foreign == spelling) {
            return fault.help(*help);
        }
        let locals = self.call.iter().flat_map(|call| call.locals.keys());
        let known = self
            .globals
            .keys()
            .chain(locals)
            .copied()
            .chain(functions().map(|operator| -> &str { operator.name() }))
            .chain(["pi", "chi"]);
        let lowercase = spelling.to_lowercase();
        let nearest = known
            .filter(|known| known.len().max(spelling.len()) <= 60)
            .map(|known| (strsim::osa_distance(&known.to_lowercase(), &lowercase), known))
            .min();
        match nearest {
            Some((distance, known)) if distance <= 1 + spelling.len() / 4 => {
                fault.help(format!("did you mean `{known}`?"))
            }
            _ => fault.help(
                "declare it under `Constants`, `Variables` or `Forall` before it is used, or bind it with a quantifier",
            ),
        }
    }
}
