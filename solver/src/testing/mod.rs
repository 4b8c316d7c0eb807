//! The oracle, random problems, and the property suites that hold each layer to the oracle.

pub(crate) mod formula;
pub(crate) mod oracle;
pub(crate) mod random;

mod arithmetics;
mod contractors;
mod forms;
mod gradients;
mod logic;
mod operators;
mod optima;
mod paper_examples;
mod planes;
mod printed;
mod remedies;
mod solves;
mod staircases;
mod stalls;
