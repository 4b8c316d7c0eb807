//! Narrowing a piece to where its worst values can be, from affine forms of the gradient.
//!
//! Splitting finds a worst value at a cost that is exponential in the number of parameters. These
//! rules need no split. Each keeps, for every point of the box, a value at which the function
//! is largest on the piece, so the constraint holds on the narrowed piece exactly if it did before.

use super::tuning::*;
use crate::Bounds;
use crate::evaluate::affine::{Form, Forms, rise};
use crate::margins::{FEW_ROUNDINGS, LEAST_CURVATURE, MOST_CONCAVE, ROOT_OF_UNDERFLOW};
use crate::model::Domain;

#[inline]
pub(super) fn is_free(side: Bounds, domain: Domain) -> bool {
    side.width() > FIXED_SHARE * domain.outer().width()
}

/// For one of `piece_count` pieces of a constraint on a box.
#[inline]
pub(super) fn is_worthwhile(piece: &[Bounds], domains: &[Domain], piece_count: usize) -> bool {
    let free = piece.iter().zip(domains).filter(|(side, domain)| is_free(**side, **domain)).count();
    free >= MANY_PARAMETERS || (free > 1 && piece_count >= MANY_PIECES)
}

/// The slope along each parameter is strictly within its deviation of `centre + Σ curvature (parameter - origin)`.
#[derive(Default)]
pub(crate) struct Narrower {
    piece: Vec<Bounds>,
    origin: Vec<f64>,
    /// The centre and the deviation, which includes the variables' effect.
    slopes: Vec<(f64, f64)>,
    /// A row for each slope.
    curvatures: Vec<f64>,
    free: Vec<usize>,
    /// For the proof of concavity.
    rows: Vec<usize>,
    scales: Vec<f64>,
    factor: Vec<f64>,
    summit: Vec<f64>,
    gains: Vec<(Bounds, f64)>,
}

/// The largest value of `slope d - bend d²` for d from 0 to `room`.
pub(super) fn gain(slope: f64, bend: f64, room: f64) -> f64 {
    let step = (slope / (2.0 * bend)).min(room).max(0.0);
    step * (slope - bend * step)
}

/// How far a slope can be from its plane in the parameters alone.
#[inline]
pub(super) fn deviation(slope: Form, variables: usize) -> f64 {
    (0..variables).fold(slope.error(), |deviation, input| deviation + swing(slope, input))
}

#[inline]
pub(super) fn swing(form: Form, input: usize) -> f64 {
    let (origin, side) = (form.origin(input), form.side(input));
    form.slope(input).abs() * (side.hi - origin).max(origin - side.lo)
}

impl Narrower {
    /// The piece of box `index`, narrowed. The outputs of `forms` are the function and its slopes.
    pub(crate) fn narrow(&mut self, forms: &Forms, index: usize, variables: usize, domains: &[Domain]) -> &[Bounds] {
        let (function, inputs) = (forms.get(index), variables..variables + domains.len());
        self.piece.clear();
        self.piece.extend(inputs.clone().map(|input| function.side(input)));
        // All the outputs have forms or none has, and then the function is differentiable.
        if !function.exists() {
            return &self.piece;
        }
        self.origin.clear();
        self.origin.extend(inputs.clone().map(|input| function.origin(input)));
        self.slopes.clear();
        self.curvatures.clear();
        self.free.clear();
        for (parameter, side) in self.piece.iter_mut().enumerate() {
            let form = forms.get_output(index, 1 + parameter);
            if form.range().lo >= 0.0 {
                side.lo = side.hi;
            } else if form.range().hi <= 0.0 {
                side.hi = side.lo;
            }
            if is_free(*side, domains[parameter]) {
                self.slopes.push((form.centre(), deviation(form, variables)));
                self.curvatures.extend(inputs.clone().map(|input| form.slope(input)));
                self.free.push(parameter);
            }
        }
        self.follow_slopes();
        if self.use_concavity() {
            self.follow_slopes();
        }
        self.piece.iter_mut().zip(domains).for_each(|(side, domain)| *side = domain.with_member(*side).side());
        &self.piece
    }

    /// The slope along the `row`th free parameter, with the parameters that `is_left_out` at their origins.
    fn slope(&self, row: usize, is_left_out: impl Fn(usize) -> bool) -> Bounds {
        let ((centre, deviation), count) = (self.slopes[row], self.piece.len());
        let mut slope = Bounds::new(centre - deviation, centre + deviation);
        for (other, &curvature) in
            self.curvatures[row * count..][..count].iter().enumerate().filter(|(other, _)| !is_left_out(*other))
        {
            slope.lo -= rise(-curvature, self.origin[other], self.piece[other]);
            slope.hi += rise(curvature, self.origin[other], self.piece[other]);
        }
        slope
    }

    fn curvature(&self, row: usize, column: usize) -> f64 {
        self.curvatures[row * self.piece.len() + self.free[column]]
    }

    /// Cuts off each end of each side from which the function is proved to rise inward.
    fn follow_slopes(&mut self) {
        for _ in 0..SLOPE_PASSES {
            let mut any_halved = false;
            for row in 0..self.free.len() {
                let own = self.free[row];
                let (side, origin, curvature) = (self.piece[own], self.origin[own], self.curvature(row, row));
                let rest = self.slope(row, |other| other == own);
                let narrowed = if rest.lo - rise(-curvature, origin, side) >= 0.0 {
                    Bounds::point(side.hi)
                } else if rest.hi + rise(curvature, origin, side) <= 0.0 {
                    Bounds::point(side.lo)
                } else if curvature < 0.0 {
                    let (lo, hi) =
                        ((origin - rest.lo / curvature).next_down(), (origin - rest.hi / curvature).next_up());
                    Bounds::new(lo.clamp(side.lo, side.hi), hi.clamp(side.lo, side.hi))
                } else {
                    side
                };
                any_halved |= narrowed.width() < SLOPE_HEADWAY * side.width();
                self.piece[own] = narrowed;
            }
            if !any_halved {
                break;
            }
        }
    }

    /// Narrows parameters that are too strongly coupled to be taken one at a time. Returns whether it could.
    ///
    /// Let d lead from any point s of the piece to a worst value. The slope there along d is not negative,
    /// so `Σ (slope_i(s) d_i - m c_i d_i²) >= 0`, where c is minus the curvatures' diagonal and m their
    /// modulus. Each term is then at least minus the sum of the others' largest values.
    fn use_concavity(&mut self) -> bool {
        let mut rows = std::mem::take(&mut self.rows);
        rows.clear();
        rows.extend(
            (0..self.free.len())
                .filter(|&row| !self.piece[self.free[row]].is_point() && self.curvature(row, row) < -LEAST_CURVATURE),
        );
        let modulus = (2..=MOST_CONCAVE).contains(&rows.len()).then(|| self.modulus(&rows)).flatten();
        if let Some(modulus) = modulus {
            self.climb(&rows);
            self.gains.clear();
            for &row in &rows {
                let (own, bend) = (self.free[row], -modulus * self.curvature(row, row));
                let at_summit = |column: usize| {
                    self.curvature(row, column) * (self.summit[self.free[column]] - self.origin[self.free[column]])
                };
                let rest = self.slope(row, |other| rows.iter().any(|&row| self.free[row] == other));
                let shift: f64 = rows.iter().map(|&column| at_summit(column)).sum();
                let slope = Bounds::new(rest.lo + shift, rest.hi + shift);
                let (side, summit) = (self.piece[own], self.summit[own]);
                self.gains
                    .push((slope, gain(slope.hi, bend, side.hi - summit).max(gain(-slope.lo, bend, summit - side.lo))));
            }
            let total = self.gains.iter().map(|gain| gain.1).sum::<f64>() * (1.0 + FEW_ROUNDINGS);
            for (&row, &(slope, gain)) in rows.iter().zip(&self.gains) {
                let (own, bend) = (self.free[row], -modulus * self.curvature(row, row));
                let reach = |slope: f64| {
                    let half = slope / (2.0 * bend);
                    half + (half * half + (total - gain) / bend).sqrt() * (1.0 + FEW_ROUNDINGS) + ROOT_OF_UNDERFLOW
                };
                let (side, summit) = (self.piece[own], self.summit[own]);
                self.piece[own] = Bounds::new(
                    side.lo.max((summit - reach(-slope.lo)).next_down()),
                    side.hi.min((summit + reach(slope.hi)).next_up()),
                );
            }
        }
        self.rows = rows;
        modulus.is_some()
    }

    /// An m > 0 for which minus the curvatures, less m times their diagonal, are positive definite.
    /// `None` also where the coupling is so weak that nothing would be gained.
    fn modulus(&mut self, rows: &[usize]) -> Option<f64> {
        let (mut scales, mut factor, count) =
            (std::mem::take(&mut self.scales), std::mem::take(&mut self.factor), rows.len());
        scales.clear();
        scales.extend(rows.iter().map(|&row| 1.0 / (-self.curvature(row, row)).sqrt()));
        factor.resize(count * count, 0.0);
        let coupling = |a: usize, b: usize| {
            -0.5 * (self.curvature(rows[a], rows[b]) + self.curvature(rows[b], rows[a])) * scales[a] * scales[b]
        };
        let is_coupled = (0..count).any(|a| (0..count).map(|b| coupling(a, b).abs()).sum::<f64>() > STRONG_COUPLING);
        // Cholesky's method ends only on a matrix that is within rounding of a positive definite one.
        let mut is_definite = |modulus: f64| {
            (0..count).all(|a| {
                (0..=a).all(|b| {
                    let rest =
                        (0..b).fold(coupling(a, b), |rest, k| rest - factor[a * count + k] * factor[b * count + k]);
                    factor[a * count + b] =
                        if a == b { (rest - modulus - FEW_ROUNDINGS).sqrt() } else { rest / factor[b * count + b] };
                    a != b || factor[a * count + a] > 0.0
                })
            })
        };
        let moduli = std::iter::successors(Some(MODULI[0]), |modulus| Some(modulus * MODULI[1]));
        let modulus = is_coupled.then(|| moduli.take_while(|&modulus| is_definite(modulus)).last()).flatten();
        (self.scales, self.factor) = (scales, factor);
        modulus
    }

    /// Puts in `summit` a point of the piece near which the slopes' planes vanish. Any point is sound.
    fn climb(&mut self, rows: &[usize]) {
        self.summit.clear();
        self.summit.extend(self.piece.iter().map(|side| side.mid()));
        for &row in rows.iter().cycle().take(CLIMBING_PASSES * rows.len()) {
            let (own, count) = (self.free[row], self.piece.len());
            let terms = self.curvatures[row * count..][..count].iter().zip(&self.summit).zip(&self.origin);
            let slope =
                terms.fold(self.slopes[row].0, |slope, ((curvature, at), origin)| slope + curvature * (at - origin));
            self.summit[own] =
                (self.summit[own] - slope / self.curvature(row, row)).max(self.piece[own].lo).min(self.piece[own].hi);
        }
    }
}
