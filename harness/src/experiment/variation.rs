//! The guesses behind a reproduction, and how its runs are made again under other ones.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use paveall_problems::Family;
use paveall_solver::Strategy;

use super::plan::Plan;
use super::run::{Run, Subject};
use crate::failure::Result;
use crate::files::instance::{Instance, benchmark_with_hash};

/// Other ways to settle what the paper leaves open: when a parameter is bisected, and which box is taken next.
const READINGS: [(&str, &str); 4] =
    [("param-bisection", "always"), ("param-bisection", "adaptive"), ("order", "breadth"), ("order", "depth")];

const VARIANT: &str = " variant ";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variation {
    /// The built-in instances and presets.
    None,
    /// The variant of this number from each problem's family.
    Variant(u64),
    /// A switch and its value, in every strategy that does not set that switch itself.
    Reading(&'static str, &'static str),
}

impl Variation {
    pub fn readings() -> impl Iterator<Item = Self> {
        READINGS.into_iter().map(|(key, value)| Self::Reading(key, value))
    }

    /// That of a row with these names.
    pub fn of(problem: &str, strategy: &str) -> Self {
        let variant = problem.split_once(VARIANT).filter(|(stem, _)| Family::of(stem).is_some());
        let variant = variant.and_then(|(_, number)| number.parse().ok()).map(Self::Variant);
        let reading = || Self::readings().find(|reading| strategy.split(' ').any(|word| word == reading.to_string()));
        variant.or_else(reading).unwrap_or(Self::None)
    }

    /// The name that a problem has under it.
    pub fn problem(self, name: &str) -> String {
        if let Self::Variant(number) = self { format!("{name}{VARIANT}{number}") } else { name.to_owned() }
    }

    /// The name that a strategy has under it.
    pub fn strategy(self, name: &str) -> String {
        match (self, name.parse::<Strategy>()) {
            (Self::Reading(key, value), Ok(mut strategy)) if !name.contains(&format!(" {key}=")) => {
                strategy.set(key, value).expect("each reading is a value of a switch");
                strategy.to_string()
            }
            _ => name.to_owned(),
        }
    }
}

impl fmt::Display for Variation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::None => formatter.write_str("baseline"),
            Self::Variant(number) => write!(formatter, "variant {number}"),
            Self::Reading(key, value) => write!(formatter, "{key}={value}"),
        }
    }
}

impl Plan {
    /// Adds one repetition of each wanted run under each reading, and on each of so many variants.
    /// A user's own instance is no guess, so it has none.
    pub fn vary(&mut self, variants: u64, is_wanted: impl Fn(&Run) -> bool) -> Result {
        let originals: Vec<_> = self.runs.iter().filter(|run| run.repetition == 1 && is_wanted(run)).cloned().collect();
        for reading in Variation::readings() {
            for run in &originals {
                let name = reading.strategy(&run.subject.name);
                self.runs.extend(
                    (name != run.subject.name).then(|| Run { subject: Subject { name, peer: None }, ..run.clone() }),
                );
            }
        }
        for number in 1..=variants {
            let mut instances = HashMap::new();
            for family in Family::all() {
                let name = Variation::Variant(number).problem(&family.problem);
                instances.insert(&family.problem, Rc::new(Instance::of_text(&name, family.variant(number))?));
            }
            self.runs.extend(originals.iter().filter_map(|run| {
                let instance = instances.get(&benchmark_with_hash(&run.instance.hash)?.name)?;
                Some(Run { instance: Rc::clone(instance), ..run.clone() })
            }));
        }
        Ok(())
    }
}
