//! The box-consistency contractor: it shaves slices off both ends of each side in turn.
//!
//! A slice goes when the function's enclosure over it has no value of the wanted sign, or by a
//! Newton step: from an end where the function is `gap` away from that sign, and approaches it no
//! faster than `slope`, no wanted point is nearer than `gap / slope`.

use super::operands::{Keep, Parameters};
use crate::Bounds;
use crate::evaluate::tape::{Evaluator, Range, Wanted};
use crate::evaluate::tuning::*;
use crate::number::interval::Interval;

pub(super) fn contract<'a, I: Interval>(
    evaluator: &mut Evaluator<I>,
    keep: Keep,
    variables: &'a mut [Bounds],
    parameters: Parameters<'a>,
) -> bool {
    let tape = evaluator.tape;
    if evaluator.range().values.intersect(keep.values()).is_empty() {
        return false;
    }
    let last = if matches!(parameters, Parameters::Narrowed(_)) { tape.input_count() } else { 0 };
    let mut slots = tape.used_variables.iter().copied().chain(tape.variable_count..last);
    let mut shaver = Shaver { evaluator, keep, variables, parameters };
    slots.all(|slot| shaver.shave(slot, End::Lower) && shaver.shave(slot, End::Upper))
}

#[derive(Clone, Copy)]
enum End {
    Lower,
    Upper,
}

impl End {
    /// Mirrors a side, or mirrors it back, so that this end is the lower one.
    fn face(self, side: Bounds) -> Bounds {
        match self {
            Self::Lower => side,
            Self::Upper => Bounds::new(0.0 - side.hi, 0.0 - side.lo),
        }
    }
}

struct Shaver<'a, 't, I> {
    evaluator: &'a mut Evaluator<'t, I>,
    keep: Keep,
    variables: &'a mut [Bounds],
    parameters: Parameters<'a>,
}

impl<I: Interval> Shaver<'_, '_, I> {
    fn side(&mut self, slot: usize) -> &mut Bounds {
        match (slot.checked_sub(self.variables.len()), &mut self.parameters) {
            (Some(parameter), Parameters::Narrowed(sides)) => &mut sides[parameter],
            _ => &mut self.variables[slot],
        }
    }

    /// The range with one side replaced by `slice`, signed so that the wanted values are `<= 0`.
    fn excess(&mut self, slot: usize, slice: Bounds) -> Range<I> {
        *self.side(slot) = slice;
        let range = self.evaluator.evaluate(
            self.variables,
            match &self.parameters {
                Parameters::Fixed(sides) => sides,
                Parameters::Narrowed(sides) => sides,
            },
        );
        Range { values: self.signed(range.values), ..range }
    }

    fn signed(&self, value: I) -> I {
        if self.keep == Keep::NonPositive { value } else { -value }
    }

    /// Moves one end of a side inward; `false` if nothing is left of the side.
    fn shave(&mut self, slot: usize, end: End) -> bool {
        let Bounds { mut lo, hi } = end.face(*self.side(slot));
        let mut step = hi - lo;
        let thinnest = step * THINNEST_SLICE;
        for _ in 0..MOST_SLICES {
            if step <= thinnest {
                break;
            }
            let gap = self.excess(slot, end.face(Bounds::point(lo))).values.lo();
            if gap <= 0.0 {
                break;
            }
            let slice = Bounds::new(lo, (lo + step).min(hi));
            let reach = if self.excess(slot, end.face(slice)).values.lo() > 0.0 {
                f64::INFINITY
            } else {
                self.newton_step(slot, end, lo, gap)
            };
            if reach <= slice.hi {
                step *= 0.5;
            } else if slice.hi == hi {
                return false;
            }
            lo = reach.min(slice.hi);
        }
        *self.side(slot) = end.face(Bounds::new(lo, hi));
        true
    }

    /// No wanted point of the slice just evaluated, which starts at `lo`, is below the result.
    fn newton_step(&mut self, slot: usize, end: End, lo: f64, gap: f64) -> f64 {
        let Some(slope) = self.evaluator.gradient(Wanted::All).map(|gradient| gradient[slot]) else { return lo };
        let descent = -end.face(self.signed(slope).bounds()).lo;
        if descent <= 0.0 {
            return f64::INFINITY;
        }
        let distance = I::at_least(gap) / I::new(0.0, descent);
        (I::point(lo) + distance).lo()
    }
}
