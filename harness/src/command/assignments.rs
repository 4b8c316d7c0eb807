//! The values of flags that are written as `NAME=VALUE,...`.

use std::collections::BTreeMap;

use paveall_solver::{Declaration, Problem};

use crate::failure::{Failure, Result};

/// The text that a flag gives for each variable, if it gives one.
pub fn by_variable<'a>(flag: &str, texts: &'a [String], problem: &Problem) -> Result<Vec<Option<&'a str>>> {
    let names: Vec<_> = problem.variables().iter().map(Declaration::name).collect();
    let mut values = vec![None; names.len()];
    for (name, value) in assignments(flag, texts)? {
        let unknown = || Failure::input(format!("{flag}: `{name}` is not a variable; they are {}", names.join(", ")));
        if values[names.iter().position(|known| *known == name).ok_or_else(unknown)?].replace(value).is_some() {
            return Err(Failure::input(format!("{flag}: `{name}` is given twice")));
        }
    }
    Ok(values)
}

/// Splits `a=1,b(1,2)=[3,4]` into names and values.
pub fn assignments<'a>(flag: &str, texts: &'a [String]) -> Result<Vec<(&'a str, &'a str)>> {
    let malformed =
        |part: &str| Failure::input(format!("{flag}: expected NAME=VALUE, found `{part}`; a decimal needs a point"));
    texts
        .iter()
        .flat_map(|text| outside_brackets(text))
        .map(|part| assignment(part).ok_or_else(|| malformed(part)))
        .collect()
}

/// Splits `a=1,2,b=3` into each name's values. One without a name belongs to the name before it.
pub fn value_lists<'a>(flag: &str, texts: &'a [String]) -> Result<BTreeMap<&'a str, Vec<&'a str>>> {
    let mut lists: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for text in texts {
        let mut last_name = None;
        for part in outside_brackets(text) {
            let named = assignment(part).or(last_name.map(|name| (name, part)));
            let (name, value) =
                named.ok_or_else(|| Failure::input(format!("{flag}: expected NAME=VALUE, found `{part}`")))?;
            lists.entry(name).or_default().push(value);
            last_name = Some(name);
        }
    }
    Ok(lists)
}

fn assignment(text: &str) -> Option<(&str, &str)> {
    text.split_once('=').map(|(name, value)| (name.trim(), value.trim()))
}

/// The parts between the commas that are outside brackets.
fn outside_brackets(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |character| {
        depth += i32::from(matches!(character, '(' | '[')) - i32::from(matches!(character, ')' | ']'));
        character == ',' && depth == 0
    })
}
