//! From forms in variables and parameters to planes in the variables alone, a block at a time.

use std::array::from_fn;

use super::tuning::*;
use crate::Bounds;
use crate::evaluate::affine::{Forms, Row, WIDTH, rise};
use crate::model::Domain;
use crate::strategy::Pruning;

/// The constraint's largest value on one piece, as a function of the variables, is strictly
/// between `lower` and `upper` plus the form's plane over the variables.
#[derive(Clone, Copy)]
pub(super) struct Bracket {
    /// Minus infinity where no value of the piece is known to be in the true domain, and infinity
    /// where the constraint fails throughout.
    pub(super) lower: f64,
    /// Infinity where the piece has no form, and minus infinity where the constraint holds throughout.
    pub(super) upper: f64,
    /// The most that the plane rises over the evaluated box.
    pub(super) swing: f64,
    /// Whether the largest value may be zero throughout the box, as for `x*y` at `y = 0`. No plane
    /// with an error can prove that.
    pub(super) may_touch_zero: bool,
}

/// For each block, the fields of [`Bracket`] in order.
#[derive(Default)]
pub(super) struct Brackets(Vec<[Row; 4]>);

/// The plane's rise over a side at the value that pruning takes, which must be in the true domain.
#[inline(always)]
pub(crate) fn witness_rise(pruning: Pruning, slope: f64, origin: f64, side: Bounds, domain: Domain) -> f64 {
    let inside = domain.inner();
    let side = Bounds::new(
        if side.lo > inside.lo { side.lo } else { inside.lo },
        if side.hi < inside.hi { side.hi } else { inside.hi },
    );
    let rise = match pruning {
        Pruning::Worst => rise(slope, origin, side),
        Pruning::Midpoint => slope * (side.mid() - origin),
        Pruning::Interval => -rise(-slope, origin, side),
    };
    if side.lo > side.hi { f64::NEG_INFINITY } else { rise }
}

impl Brackets {
    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> Bracket {
        let [lower, upper, swing, touches] = &self.0[index / WIDTH];
        let lane = index % WIDTH;
        Bracket {
            lower: lower.0[lane],
            upper: upper.0[lane],
            swing: swing.0[lane],
            may_touch_zero: touches.0[lane] > 0.0,
        }
    }

    #[inline(always)]
    pub(super) fn fill(&mut self, forms: &Forms, domains: &[Domain], pruning: Pruning, is_uncertain: bool) {
        self.0.clear();
        for block in (0..forms.blocks()).map(|block| forms.block(block, 0)) {
            let ([lo, hi, centre, error], count) = (block.header.map(|row| row.0), block.slopes.len() - domains.len());
            let [mut swing, mut lower, mut upper, mut tilt, mut blame] = [[0.0; WIDTH]; 5];
            for (input, (([lows, highs], slopes), own)) in
                block.sides.iter().zip(block.slopes).zip(block.blame).enumerate()
            {
                let side = |lane: usize| Bounds::new(lows.0[lane], highs.0[lane]);
                let origin = |lane: usize| (lows.0[lane] + highs.0[lane]) * 0.5;
                let rises: [f64; WIDTH] = from_fn(|lane| rise(slopes.0[lane], origin(lane), side(lane)));
                blame = from_fn(|lane| blame[lane] + own.0[lane]);
                let Some(&domain) = input.checked_sub(count).map(|parameter| &domains[parameter]) else {
                    swing = from_fn(|lane| swing[lane] + rises[lane]);
                    continue;
                };
                upper = from_fn(|lane| upper[lane] + rises[lane]);
                tilt = from_fn(|lane| tilt[lane] + slopes.0[lane].abs() * side(lane).width());
                let at = |pruning, lane: usize| {
                    lower[lane] + witness_rise(pruning, slopes.0[lane], origin(lane), side(lane), domain)
                };
                lower = if pruning == Pruning::Worst {
                    from_fn(|lane| at(Pruning::Worst, lane))
                } else {
                    from_fn(|lane| at(pruning, lane))
                };
            }
            let mut rows = [Row::default(); 4];
            for lane in 0..WIDTH {
                let (centre, error, blame) = (centre[lane], error[lane], blame[lane]);
                // Where rounding outweighs the form's tilt and its distance from zero, exact arithmetic does better.
                let size = blame + tilt[lane] + 2.0 * swing[lane] + centre.abs();
                let exists = error < f64::INFINITY;
                let is_telling = exists & (is_uncertain | (ROUNDING_ODDS * (error - blame) < size));
                let fails = exists & (lo[lane] > 0.0) & (lower[lane] > f64::NEG_INFINITY);
                let holds = exists & (hi[lane] <= 0.0);
                let lower = if is_telling { centre - error + lower[lane] } else { f64::NEG_INFINITY };
                let upper = if is_telling { centre + error + upper[lane] } else { f64::INFINITY };
                rows[0].0[lane] = if fails { f64::INFINITY } else { lower };
                rows[1].0[lane] = if holds { f64::NEG_INFINITY } else { upper };
                rows[2].0[lane] = if exists { swing[lane] } else { 0.0 };
                // It shows as a range that ends at zero, or as a plane that the parameters tilt far more than the variables do.
                let touches =
                    (hi[lane] <= -TOUCHING_RANGE * lo[lane]) | (tilt[lane] > TOUCHING_TILT * (swing[lane] + error));
                rows[3].0[lane] = if touches { 1.0 } else { 0.0 };
            }
            self.0.push(rows);
        }
    }
}
