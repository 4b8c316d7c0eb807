//! A rigorous paver for universally quantified inequalities.
//!
//! Given boxes `X` and `Y` and functions `f`, it splits `X` into inner boxes, where every `f(x, y)`
//! is proved defined and `<= 0` for all `y` in `Y`; excluded space, proved to hold no such `x`; and
//! undecided boundary boxes. It reads and writes no file, and prints nothing.
//!
//! ```
//! use paveall_solver::{Problem, Solver};
//!
//! let problem = Problem::parse(
//!     "Variables x in [0, 15]; Forall y in [0, 1]; Constraints 10*y - x - y^2 <= 0; end",
//! )?;
//! let paving = Solver::new(&problem).ratio(0.999).solve()?;
//! assert!((paving.summary().inner_volume - 6.0).abs() < 0.015); // The solutions are [9, 15].
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod affine;
mod bounds;
mod contractor;
mod graph;
mod interval;
#[doc(hidden)]
pub mod kernels;
mod lanes;
mod operator;
mod parse;
mod paving;
mod problem;
mod rewrite;
mod search;
mod solver;
mod step;
mod strategy;
mod tape;

#[cfg(test)]
mod oracle;

pub use bounds::Bounds;
pub use parse::Diagnostic;
pub use paving::{Paving, Status, Summary};
pub use problem::{Declaration, Problem};
pub use solver::{SettingError, Solver};
pub use strategy::{Strategy, StrategyError, Switch};
