//! What a name can stand for.

use std::collections::HashMap;

use crate::operator::Operator;
use crate::parse::fault::Span;
use crate::parse::matrix::Matrix;
use crate::parse::syntax::Function;

#[derive(Clone)]
pub(super) enum Meaning<'a> {
    Constant(Matrix),
    /// A variable or a parameter.
    Input(Matrix),
    /// A function's argument, or a name given to an expression.
    Shorthand(Matrix),
    Function(&'a Function),
    Operator(Operator),
    /// `chi`
    Choice,
}

pub(super) struct Binding<'a> {
    pub(super) meaning: Meaning<'a>,
    pub(super) declared: Span,
}

/// The scope inside a function: its own names, and the constants and functions declared before it.
pub(super) struct Call<'a> {
    pub(super) function: Span,
    pub(super) locals: HashMap<&'a str, Matrix>,
}
