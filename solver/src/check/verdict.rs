//! What a check returns.

/// The answer to a question about a box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved.
    Confirmed,
    /// It is proved false.
    Refuted(Counterexample),
    /// The effort ran out, or the answer hangs on less than rounding can tell, or on an interval constant.
    Undecided,
}

/// A point that refutes a claim about a box. Where a value is no double, the nearest is given.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counterexample {
    /// A value for each variable.
    pub variables: Vec<f64>,
    /// What is so at that point.
    pub finding: Finding,
}

/// Why a point refutes a claim.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Finding {
    /// A constraint fails or is undefined there.
    #[non_exhaustive]
    Violation {
        /// Its place among the constraints, counted from 0.
        constraint: usize,
        /// Its line in the problem's text, if the problem was read from one.
        line: Option<usize>,
        /// A value for each parameter. In a formula, it is NaN for one whose failing value was not found.
        parameters: Vec<f64>,
        /// The value of each name that a formula's own quantifiers bind, where one value shows the failure.
        bound: Vec<(String, f64)>,
    },
    /// It is outside the variables' domain.
    OutsideDomain,
    /// It is a solution.
    Solution,
}
