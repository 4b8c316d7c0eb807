//! Points, boxes and constraints as the commands name them, in words and in JSON.

use paveall_solver::{Bounds, Declaration, Problem};
use serde_json::{Map, Value, json};

pub(super) fn named_sides<'a>(sides: impl Iterator<Item = (&'a Declaration, &'a Bounds)>) -> Map<String, Value> {
    sides.map(|(input, side)| (input.name().to_owned(), json!([side.lo(), side.hi()]))).collect()
}

/// A proved box as it is printed: read back as decimals, it holds only solutions. A note says where that cannot be so.
pub(super) fn printable(problem: &Problem, sides: &[Bounds]) -> (Vec<Bounds>, Option<String>) {
    let shown: Vec<_> = sides
        .iter()
        .zip(problem.variables())
        .map(|(side, variable)| side.printable().filter(|_| !is_rounded(variable)))
        .collect();
    let note = rounding_note(
        shown.iter().zip(problem.variables()).filter(|(shown, _)| shown.is_none()).map(|(_, variable)| variable),
    );
    (shown.iter().zip(sides).map(|(shown, &side)| shown.unwrap_or(side)).collect(), note)
}

/// Whether a variable is fixed to a value that no printed double is sure to be.
pub(super) fn is_rounded(variable: &Declaration) -> bool {
    variable.is_fixed()
        && variable.bounds().printable().is_none_or(|side| side != variable.bounds() || side.width() > 0.0)
}

/// For variables whose proved range is too thin to be sure of holding a decimal, as that of a fixed one can be.
pub(super) fn rounding_note<'a>(variables: impl Iterator<Item = &'a Declaration>) -> Option<String> {
    let names: Vec<_> = variables.map(Declaration::name).collect();
    (!names.is_empty()).then(|| {
        format!("What is shown for `{}` is rounded, and is not proved as that decimal.", names.join("` and `"))
    })
}

pub(super) fn named_values(values: &[(String, f64)]) -> Map<String, Value> {
    values.iter().map(|(name, value)| (name.clone(), json!(value))).collect()
}

pub(super) fn with_names(inputs: &[Declaration], values: &[f64]) -> Vec<(String, f64)> {
    inputs.iter().zip(values).map(|(input, &value)| (input.name().to_owned(), value)).collect()
}

pub(super) fn equations(values: &[(String, f64)]) -> String {
    values.iter().map(|(name, value)| format!("{name} = {value:?}")).collect::<Vec<_>>().join(", ")
}

/// "at x = 1", or "everywhere" if nothing needs a value.
pub(super) fn at(values: &[(String, f64)]) -> String {
    let values: Vec<_> = values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    if values.is_empty() { "everywhere".to_owned() } else { format!("at {}", values.join(", ")) }
}

pub(super) fn place(constraint: usize, line: Option<usize>) -> String {
    format!("constraint {}{}", constraint + 1, line.map(|line| format!(" on line {line}")).unwrap_or_default())
}
