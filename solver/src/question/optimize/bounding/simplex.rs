//! A small dense linear program, by the dual simplex method.
//!
//! It only proposes a point and the weights of the rows, so nothing here needs rigour. At seven columns
//! and twenty rows it is 30 times as fast as the microlp crate, which also gives no weights.

use crate::limits::Budget;
use crate::margins::LARGEST_WEIGHT;
use crate::question::optimize::tuning::*;
use crate::{Bounds, Status};

/// A constraint that holds with equality at the current point.
#[derive(Clone, Copy)]
enum Binding {
    Side,
    Row(usize),
}

#[derive(Default)]
pub(super) struct Simplex {
    pub(super) sides: Vec<Bounds>,
    /// Each row is a constant and then its slopes, and asks that their sum be at most zero.
    rows: Vec<f64>,
    pub(super) point: Vec<f64>,
    /// With its weight.
    basis: Vec<(Binding, f64)>,
    /// For each of those, the direction that raises it by 1 and leaves the others as they are.
    directions: Vec<f64>,
    /// The entering constraint in terms of the basis.
    shares: Vec<f64>,
    /// The row that could not be met, if there was one.
    unmet: Option<Binding>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Simplex {
    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.point.clear();
    }

    /// After this, [`Simplex::solve`] goes on from where it was.
    pub(super) fn add_row(&mut self, constant: f64, slopes: impl Iterator<Item = f64>) {
        self.rows.extend(std::iter::once(constant).chain(slopes));
    }

    /// Starts afresh, to minimise `sign` times one coordinate.
    pub(super) fn aim(&mut self, axis: usize, sign: f64) {
        let count = self.sides.len();
        self.directions.clear();
        self.directions.resize(count * count, 0.0);
        self.point.resize(count, 0.0);
        self.basis.clear();
        for (index, side) in self.sides.iter().enumerate() {
            let is_low = if index == axis { sign > 0.0 } else { self.point[index] <= side.mid() };
            (self.point[index], self.directions[index * count + index]) =
                if is_low { (side.lo, -1.0) } else { (side.hi, 1.0) };
            self.basis.push((
                Binding::Side,
                if index == axis { 1.0 } else { NUDGE * (1.0 + (0.618 * index as f64).fract()) },
            ));
        }
    }

    /// Returns `false` if the rows seem to leave no point.
    pub(super) fn solve(&mut self, budget: &mut Budget) -> Result<bool, Status> {
        let count = self.sides.len();
        self.unmet = None;
        for _ in 0..20 + 8 * count {
            budget.spend((self.rows.len() + self.directions.len()) / 4)?;
            let (mut excess, mut entering) = (VIOLATION, None);
            for (index, (side, &at)) in self.sides.iter().zip(&self.point).enumerate() {
                if (at - side.hi).max(side.lo - at) > excess {
                    (excess, entering) = ((at - side.hi).max(side.lo - at), Some((Binding::Side, index)));
                }
            }
            for (index, row) in self.rows.chunks_exact(1 + count).enumerate() {
                let value = row[0] + dot(&row[1..], &self.point);
                if value > excess {
                    (excess, entering) = (value, Some((Binding::Row(index), index)));
                }
            }
            let Some((entering, index)) = entering else { break };
            self.shares.clear();
            self.shares.extend(self.directions.chunks_exact(count).map(|direction| match entering {
                Binding::Row(_) => dot(&self.rows[index * (1 + count) + 1..], direction),
                Binding::Side if self.point[index] > self.sides[index].hi => direction[index],
                Binding::Side => -direction[index],
            }));
            let (mut step, mut leaving) = (f64::INFINITY, None);
            for (place, (&share, &(_, weight))) in self.shares.iter().zip(&self.basis).enumerate() {
                if share > LEAST_PIVOT && weight + 1e-14 < step * share {
                    (step, leaving) = ((weight + 1e-14) / share, Some(place));
                }
            }
            let Some(leaving) = leaving else {
                self.unmet = Some(entering);
                return Ok(false);
            };
            self.pivot(entering, leaving, excess);
        }
        Ok(true)
    }

    fn pivot(&mut self, entering: Binding, leaving: usize, excess: f64) {
        let (count, per_share) = (self.sides.len(), 1.0 / self.shares[leaving]);
        let step = self.basis[leaving].1 * per_share;
        let (before, rest) = self.directions.split_at_mut(leaving * count);
        let (own, after) = rest.split_at_mut(count);
        own.iter_mut().for_each(|entry| *entry *= per_share);
        self.point.iter_mut().zip(&*own).for_each(|(at, along)| *at -= excess * along);
        let others = before.chunks_exact_mut(count).zip(0..).chain(after.chunks_exact_mut(count).zip(leaving + 1..));
        for (direction, place) in others {
            let share = self.shares[place];
            direction.iter_mut().zip(&*own).for_each(|(entry, along)| *entry -= share * along);
            self.basis[place].1 = (self.basis[place].1 - step * share).max(0.0);
        }
        self.basis[leaving] = (entering, step);
    }

    /// The rows whose weighted sum bounds the coordinate, or shows that there is no point.
    pub(super) fn weights(&self) -> impl Iterator<Item = (usize, f64)> {
        let weight = |(place, &(active, weight)): (usize, &(Binding, f64))| {
            (active, if self.unmet.is_some() { -self.shares[place] } else { weight })
        };
        let all = self.basis.iter().enumerate().map(weight).chain(self.unmet.map(|active| (active, 1.0)));
        all.filter_map(|(active, weight)| match active {
            Binding::Row(row) if weight > 0.0 && weight < LARGEST_WEIGHT => Some((row, weight)),
            _ => None,
        })
    }
}
