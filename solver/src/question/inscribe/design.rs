//! What inscribing returns.

use crate::{Bounds, Status};

pub(super) type OnProgress<'a> = Box<dyn FnMut(&Design) + 'a>;

/// A design with its tolerances. The box is proved to hold only solutions; that no larger one exists is not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// `Reached` if the search has ended with a box, `Infeasible` if it is proved that there is
    /// none, `Exhausted` if none was found, and else the limit that was hit.
    pub status: Status,
    /// A side for each variable.
    pub sides: Option<Vec<Bounds>>,
    /// Zero without a box. A variable that is fixed to one point counts as width 1.
    pub volume: f64,
    /// The time spent.
    pub seconds: f64,
}
