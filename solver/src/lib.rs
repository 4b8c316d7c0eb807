//! A rigorous paver for universally quantified inequalities.
//!
//! Given boxes `X` and `Y` and functions `f`, it splits `X` into inner boxes, where every `f(x, y)`
//! is proved defined and `<= 0` for all `y` in `Y`; excluded space, proved to hold no such `x`; and
//! undecided boundary boxes. It reads and writes no file, and prints nothing.
//!
//! ```
//! use std::sync::atomic::AtomicBool;
//! use paveall_solver::{Location, Problem, Solver};
//!
//! let problem = Problem::parse("Variables x in [0, 15]; Forall y in [0, 1]; Constraints 10*y - x - y^2 <= 0; end")?;
//! let cancel = AtomicBool::new(false); // Any thread may set it.
//! let paving = Solver::new(&problem)
//!     .ratio(0.999)
//!     .cancel_on(&cancel)
//!     .on_progress(|figures| eprintln!("{:.1}% decided", 100.0 * figures.ratio))
//!     .solve()?;
//!
//! // The solutions are [9, 15].
//! assert!(paving.inner_boxes().all(|sides| sides[0].lo() >= 9.0));
//! assert_eq!(paving.locate(&[12.0]), Some(Location::Inner));
//! assert!(paving.largest_inner_box().is_some_and(|sides| sides[0].width() > 4.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`ProblemBuilder`] makes a problem with Rust's operators, [`Strategy`] chooses the algorithm,
//! and [`Checker`] gives a second opinion on any box. [`Optimizer`] finds the best solution, and
//! [`Inscriber`] the widest box of solutions.

// Each layer uses only those before it.
mod number;

mod margins;

mod operator;

mod limits;

mod model;

mod parse;

mod strategy;

mod compile;

mod evaluate;

mod paving;

mod refine;

mod search;

mod check;

mod explain;

mod question;

#[cfg(test)]
mod testing;

pub use check::{Counterexample, Finding, Verdict};
#[doc(hidden)]
pub use evaluate::kernels;
pub use explain::{Cause, Obstacle, UndefinedPoint};
pub use limits::{SettingError, Status};
pub use model::builder::{BuildError, Condition, Expr, Operand, OwnedExpr, ProblemBuilder};
pub use model::diagnostic::Diagnostic;
pub use model::{Declaration, Problem};
pub use number::Bounds;
pub use parse::Reader;
pub use paving::{Location, Paving, Summary};
pub use question::check::Checker;
pub use question::inscribe::{Design, Inscriber};
pub use question::optimize::{Active, OptimizeError, Optimizer, Optimum};
pub use question::pave::Solver;
pub use strategy::{Strategy, StrategyError, Switch};

/// The arithmetics that this build has on this machine: inari where it compiles, and lanes with
/// the instruction set chosen for them.
///
/// ```
/// assert!(paveall_solver::arithmetics().any(|name| name.starts_with("lanes")));
/// ```
pub fn arithmetics() -> impl Iterator<Item = &'static str> {
    cfg!(has_inari).then_some("inari").into_iter().chain([number::lanes::name(pulp::Arch::new())])
}
