//! Families: each of the paper's problems, with what is uncertain about it as constants.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use paveall_solver::Problem;
use serde::Deserialize;

macro_rules! texts {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../families/", $name, ".mbx")))),*] };
}

const TEXTS: &[(&str, &str)] =
    texts!["circle", "pathpoint", "parabola", "robot", "satellite", "robust1", "robust4", "robust5", "robust6"];

#[derive(Deserialize)]
struct Families {
    family: Vec<Family>,
}

static FAMILIES: LazyLock<Families> =
    LazyLock::new(|| toml::from_str(include_str!("../data/families.toml")).expect("the embedded families are valid"));

/// Other instances that the paper could have meant by one of its problems.
///
/// ```
/// let family = paveall_problems::Family::of("circle").unwrap();
/// let constants: Vec<_> = family.constants(1).into_iter().map(|(name, _)| name).collect();
/// assert_eq!(constants, ["radius", "reach"]);
/// assert!(paveall_solver::Problem::parse(&family.variant(1)).is_ok());
/// ```
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct Family {
    /// Its name on the command line.
    pub name: String,
    /// The [name](crate::Benchmark::name) of the problem that it varies.
    pub problem: String,
    values: BTreeMap<String, Vec<String>>,
}

impl Family {
    /// One for each of the paper's nine problems, in its order.
    pub fn all() -> &'static [Self] {
        &FAMILIES.family
    }

    /// The family of a built-in problem.
    pub fn of(problem: &str) -> Option<&'static Self> {
        Self::all().iter().find(|family| family.problem == problem)
    }

    /// Its problem file, whose constants as written give the built-in problem.
    pub fn text(&self) -> &'static str {
        TEXTS.iter().find(|(own, _)| *own == self.problem).expect("each family has a file").1
    }

    /// The constants of a variant, with their values. They depend only on its number, which counts from 1.
    /// Each constant goes through all its values, in a seeded order, before it takes one again.
    pub fn constants(&self, variant: u64) -> Vec<(&str, &str)> {
        let mut chosen = Vec::new();
        for (name, values) in &self.values {
            let (count, mut order) = (values.len() as u64, Vec::from_iter(values));
            let (round, turn) = (variant.saturating_sub(1) / count, variant.saturating_sub(1) % count);
            let seed = self
                .problem
                .bytes()
                .chain(name.bytes())
                .fold(round, |seed, byte| seed.wrapping_mul(31).wrapping_add(byte.into()));
            let mut generator = fastrand::Rng::with_seed(seed);
            order.sort_by_cached_key(|_| generator.u64(..));
            chosen.push((name.as_str(), order[turn as usize].as_str()));
        }
        chosen
    }

    /// The text of a variant.
    pub fn variant(&self, variant: u64) -> String {
        let define =
            |text: String, (name, value)| Problem::define(&text, name, value).expect("each family has its constants");
        self.constants(variant).into_iter().fold(self.text().to_owned(), define)
    }
}
