//! How the work is shared between bounding and local search.

use super::bounding::Subproblem;
use super::incumbent::Incumbent;
use super::tuning::*;
use crate::Status;
use crate::limits::Budget;

pub(super) struct Pace {
    /// The evaluations of the local search.
    local: u64,
    /// The attempts made when one last gained.
    gained_at: usize,
}

impl Pace {
    /// After a first attempt of so many evaluations.
    pub(super) fn new(local: u64) -> Self {
        Self { local, gained_at: 0 }
    }

    /// Starts local searches from waiting boxes: the most promising, the lowest, and then any.
    pub(super) fn attempts(
        &mut self,
        nodes: &[&Subproblem],
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let least = |key: fn(&Subproblem) -> f64| nodes.iter().copied().min_by(|a, b| key(a).total_cmp(&key(b)));
        let Some((promising, lowest)) = least(|node| node.promise).zip(least(Subproblem::bound)) else { return Ok(()) };
        for turn in 0..nodes.len() {
            // Each attempt in vain makes the next wait longer.
            let in_vain = (incumbent.attempts - self.gained_at) as u64;
            let is_hopeful = !incumbent.has_point() || (turn == 0 && promising.promise < incumbent.cutoff());
            let share = if is_hopeful { in_vain.min(LOCAL_SHARE) } else { LOCAL_SHARE + in_vain / PATIENCE };
            if self.local * share > budget.evaluations - self.local {
                break;
            }
            let any = nodes[((incumbent.attempts as f64 * 0.618_033_988_7).fract() * nodes.len() as f64) as usize];
            let (node, is_exploring) = match (turn, incumbent.attempts % 4) {
                (0, 0 | 1) if promising.promise < incumbent.cutoff() => (promising, false),
                (0, 0 | 2) => (lowest, false),
                _ => (any, true),
            };
            let (before, cutoff) = (budget.evaluations, incumbent.cutoff());
            incumbent.attempt(node, is_exploring, budget)?;
            self.local += budget.evaluations - before + 1;
            budget.evaluations += 1;
            if incumbent.level() < cutoff {
                self.gained_at = incumbent.attempts;
            }
        }
        Ok(())
    }
}
