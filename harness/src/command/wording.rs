//! Points, boxes and constraints as the commands name them, in words and in JSON.

use paveall_solver::{Bounds, Declaration};
use serde_json::{Map, Value, json};

pub(super) fn named_sides<'a>(sides: impl Iterator<Item = (&'a Declaration, &'a Bounds)>) -> Map<String, Value> {
    sides.map(|(input, side)| (input.name().to_owned(), json!([side.lo(), side.hi()]))).collect()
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
