//! What names mean, and what to say when one means nothing.

use std::collections::HashMap;

use super::Lowering;
use crate::operator::Operator;
use crate::parse::fault::{Fault, Span};
use crate::parse::matrix::Matrix;
use crate::parse::syntax::{Expression, Form, Function};

#[derive(Clone)]
pub(super) enum Meaning<'a> {
    Constant(Matrix),
    /// A variable or a parameter.
    Input(Matrix),
    /// A function's argument, or a name given to an expression.
    Shorthand(Matrix),
    Function(&'a Function),
    Operator(Operator),
}

pub(super) struct Binding<'a> {
    meaning: Meaning<'a>,
    declared: Span,
}

/// The scope inside a function: its own names, and the constants and functions declared before it.
pub(super) struct Call<'a> {
    pub(super) function: Span,
    pub(super) locals: HashMap<&'a str, Matrix>,
}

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
    ("asinh", "write `ln(x + sqrt(x^2 + 1))`"),
    ("acosh", "write `ln(x + sqrt(x^2 - 1))`"),
    ("atanh", "write `ln((1 + x)/(1 - x))/2`"),
    ("sign", "away from zero it is `x/abs(x)`"),
];

fn functions() -> impl Iterator<Item = Operator> {
    Operator::ALL.iter().copied().filter(|operator| operator.name().starts_with(char::is_alphabetic))
}

impl<'a> Lowering<'a> {
    pub(super) fn bind(&mut self, name: Span, meaning: Meaning<'a>) -> Result<(), Fault> {
        let spelling = name.of(self.text);
        if functions().any(|operator| operator.name() == spelling) {
            return Err(Fault::new(name, format!("`{spelling}` is a built-in function")).help("choose another name"));
        }
        let Some(earlier) = self.globals.insert(spelling, Binding { meaning, declared: name }) else { return Ok(()) };
        let line = self.line(earlier.declared);
        Err(Fault::new(name, format!("`{spelling}` is declared twice"))
            .help(format!("it is first declared on line {line}; rename or remove one of them")))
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
            "pi" | "Pi" | "PI" | "π" => Ok(Meaning::Constant(Matrix::scalar(self.problem.graph.pi()))),
            "oo" | "∞" | "inf" | "Inf" => {
                Err(Fault::new(name, "unbounded domains are not supported: they have no volume to pave")
                    .help("give finite bounds, such as `[-1e3, 1e3]`"))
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
            .chain(["pi"]);
        let lowercase = spelling.to_lowercase();
        let nearest = known
            .filter(|known| known.len().max(spelling.len()) <= 60)
            .map(|known| (strsim::osa_distance(&known.to_lowercase(), &lowercase), known))
            .min();
        match nearest {
            Some((distance, known)) if distance <= 1 + spelling.len() / 4 => {
                fault.help(format!("did you mean `{known}`?"))
            }
            _ => fault.help("declare it under `Constants`, `Variables` or `Forall` before it is used"),
        }
    }
}
