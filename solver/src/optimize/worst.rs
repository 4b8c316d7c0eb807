//! The numerical search for the parameter values at which a constraint is highest. Any answer is sound.

use smallvec::SmallVec;

use super::epigraph::Epigraph;
use crate::Bounds;
use crate::evaluate::affine::{Forms, Sweeper};
use crate::evaluate::tape::{Evaluator, Wanted};
use crate::number::interval::Interval;
use crate::number::lanes::Lane;

/// The grid has this many values a side, by the number of parameters. Beyond that, it has corners and scattered points.
const GRID_SIDES: [usize; 4] = [1, 32, 7, 4];
const MOST_CORNERS: usize = 64;
const SCATTERED: usize = 32;
const MOST_CLIMBING_STEPS: usize = 30;

pub(super) type Values = SmallVec<[Bounds; 4]>;

/// A leaf of the universal constraints, with a thin interval that holds a member for each of its parameters.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Witness {
    pub(super) leaf: usize,
    pub(super) values: Values,
}

pub(super) struct Climber<'a> {
    model: &'a Epigraph,
    pub(super) evaluators: Vec<Evaluator<'a, Lane>>,
    forms: Vec<Forms>,
    sweeper: Sweeper,
    /// The samples of each leaf that has been surveyed, as shares of the domains.
    grids: Vec<Vec<f64>>,
    /// The point of the variables in hand.
    point: Vec<Bounds>,
    swept: u64,
}

fn grid(count: usize) -> Vec<f64> {
    if let Some(&side) = GRID_SIDES.get(count) {
        let share = |sample: usize, axis: u32| (sample / side.pow(axis) % side) as f64 / (side - 1) as f64;
        return (0..side.pow(count as u32))
            .flat_map(|sample| (0..count as u32).map(move |axis| share(sample, axis)))
            .collect();
    }
    // Multiples of square roots spread evenly.
    let scattered = |sample: usize, axis: usize| ((sample + 1) as f64 * (2.0 + 1.37 * axis as f64).sqrt()).fract();
    let corner = move |sample: usize, axis: usize| {
        if axis < 6 { (sample >> axis & 1) as f64 } else { scattered(sample, axis).round() }
    };
    let corners =
        (0..MOST_CORNERS.min(1 << count.min(6))).flat_map(|sample| (0..count).map(move |axis| corner(sample, axis)));
    corners.chain((0..SCATTERED).flat_map(|sample| (0..count).map(move |axis| scattered(sample, axis)))).collect()
}

fn finite_middle(interval: Lane) -> f64 {
    Some(0.5 * (interval.lo() + interval.hi())).filter(|middle| middle.is_finite()).unwrap_or(0.0)
}

impl<'a> Climber<'a> {
    pub(super) fn new(model: &'a Epigraph) -> Self {
        let leaves = &model.universal.leaves;
        Self {
            model,
            evaluators: leaves.iter().map(|leaf| Evaluator::new(&leaf.tape)).collect(),
            forms: leaves.iter().map(|leaf| Forms::new(&leaf.program)).collect(),
            sweeper: Sweeper::new(model.universal.instruction_set),
            grids: vec![Vec::new(); leaves.len()],
            point: Vec::new(),
            swept: 0,
        }
    }

    pub(super) fn take_evaluations(&mut self) -> u64 {
        std::mem::take(&mut self.swept)
            + self.evaluators.iter_mut().map(|evaluator| std::mem::take(&mut evaluator.evaluations)).sum::<u64>()
    }

    pub(super) fn stand_at(&mut self, point: &[f64]) {
        self.point.clear();
        self.point.extend(point.iter().copied().map(Bounds::point));
    }

    pub(super) fn witness(&self, leaf: usize, values: impl IntoIterator<Item = f64>) -> Witness {
        let domains = &self.model.universal.leaves[leaf].tape.parameters;
        Witness { leaf, values: domains.iter().zip(values).map(|(domain, value)| domain.member_near(value)).collect() }
    }

    fn at_shares(&self, leaf: usize, shares: &[f64]) -> Witness {
        let domains = self.model.universal.leaves[leaf].tape.parameters.iter().map(|domain| domain.outer());
        self.witness(
            leaf,
            domains
                .zip(shares)
                .map(|(side, &share)| if share == 1.0 { side.hi } else { side.lo + share * side.width() }),
        )
    }

    /// The constraint's value, which is infinite where it is undefined.
    pub(super) fn height(&mut self, witness: &Witness) -> f64 {
        self.evaluators[witness.leaf].evaluate(&self.point, &witness.values).values.lo().max(f64::MIN)
    }

    /// Its slopes along the variables and then the parameters, where [`Climber::height`] last took it.
    pub(super) fn slopes(&mut self, leaf: usize, wanted: Wanted) -> impl Iterator<Item = f64> {
        let (evaluator, count) = (&mut self.evaluators[leaf], self.model.universal.leaves[leaf].tape.input_count());
        let gradient = evaluator.gradient(wanted);
        (0..count).map(move |input| gradient.map_or(0.0, |gradient| finite_middle(gradient[input])))
    }

    /// Goes uphill until a step would gain less than `precision`, with the step lengths of Barzilai and Borwein.
    pub(super) fn climb(&mut self, mut here: Witness, precision: f64) -> (f64, Witness) {
        let (leaf, count) = (here.leaf, self.point.len());
        let domains = &self.model.universal.leaves[leaf].tape.parameters;
        let (mut height, widths) = (self.height(&here), || domains.iter().map(|domain| domain.outer().width()));
        if domains.is_empty() || height == f64::INFINITY {
            return (height, here);
        }
        let uphill = |climber: &mut Self| -> SmallVec<[f64; 4]> {
            climber
                .slopes(leaf, Wanted::Parameters)
                .skip(count)
                .zip(widths())
                .map(|(slope, width)| slope * width)
                .collect()
        };
        let (mut slopes, mut rate) = (uphill(self), f64::NAN);
        for _ in 0..MOST_CLIMBING_STEPS {
            let is_free = |index: &usize| {
                if slopes[*index] > 0.0 {
                    here.values[*index] != domains[*index].upper
                } else {
                    here.values[*index] != domains[*index].lower
                }
            };
            let steepest = (0..domains.len()).filter(is_free).map(|index| slopes[index].abs()).fold(0.0, f64::max);
            if !steepest.is_normal() {
                break;
            }
            rate = if rate.is_nan() { 0.01 * domains.len() as f64 / steepest } else { rate.min(0.5 / steepest) };
            let there = self.witness(
                leaf,
                here.values
                    .iter()
                    .zip(&slopes)
                    .zip(widths())
                    .map(|((value, slope), width)| value.mid() + rate * slope * width),
            );
            let step: SmallVec<[f64; 4]> = there
                .values
                .iter()
                .zip(&here.values)
                .zip(widths())
                .map(|((to, from), width)| (to.mid() - from.mid()) / width)
                .collect();
            let promise: f64 = step.iter().zip(&slopes).map(|(step, slope)| step * slope).sum();
            if promise <= precision + 1e-15 * height.abs() {
                break;
            }
            let found = self.height(&there);
            if found == f64::INFINITY {
                return (found, there);
            } else if found <= height {
                rate *= (0.5 * promise / (promise + height - found)).max(0.1);
                continue;
            }
            let next = uphill(self);
            let bend: f64 =
                step.iter().zip(slopes.iter().zip(&next)).map(|(step, (before, after))| step * (before - after)).sum();
            rate = if bend > 0.0 { step.iter().map(|step| step * step).sum::<f64>() / bend } else { 4.0 * rate };
            (here, height, slopes) = (there, found, next);
        }
        (height, here)
    }

    /// Up to `most` samples of a leaf that are higher than their neighbours, the highest first.
    pub(super) fn survey(&mut self, leaf: usize, most: usize) -> SmallVec<[(f64, Witness); 2]> {
        let compiled = &self.model.universal.leaves[leaf];
        let count = compiled.tape.parameters.len();
        if count == 0 {
            return SmallVec::new();
        }
        let samples = Some(std::mem::take(&mut self.grids[leaf]))
            .filter(|known| !known.is_empty())
            .unwrap_or_else(|| grid(count));
        self.forms[leaf].clear();
        for shares in samples.chunks_exact(count) {
            let values = self.at_shares(leaf, shares).values;
            self.forms[leaf].push(&self.point, &values);
        }
        let blocks = 0..self.forms[leaf].blocks();
        self.sweeper.sweep(&compiled.program, &mut self.forms[leaf], blocks);
        self.swept += self.forms[leaf].len() as u64;
        let mut ranked: Vec<_> = samples
            .chunks_exact(count)
            .enumerate()
            .map(|(index, shares)| {
                let form = self.forms[leaf].get(index);
                (if form.exists() { form.centre() } else { self.height(&self.at_shares(leaf, shares)) }, shares)
            })
            .collect();
        let by_height = |a: &(f64, &[f64]), b: &(f64, &[f64])| b.0.total_cmp(&a.0);
        if most == 1 {
            _ = ranked.select_nth_unstable_by(0, by_height)
        } else {
            ranked.sort_unstable_by(by_height)
        }
        let reach = GRID_SIDES.get(count).map_or(0.6, |&side| 1.1 / (side - 1) as f64);
        let is_near = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= reach);
        let tops =
            (0..ranked.len()).filter(|&rank| !ranked[..rank].iter().any(|higher| is_near(higher.1, ranked[rank].1)));
        let tops = tops.take(most).map(|rank| (ranked[rank].0, self.at_shares(leaf, ranked[rank].1))).collect();
        self.grids[leaf] = samples;
        tops
    }

    /// Whether two witnesses are within a share of each domain of one another.
    pub(super) fn are_near(&self, a: &Witness, b: &Witness, share: f64) -> bool {
        let domains = &self.model.universal.leaves[a.leaf].tape.parameters;
        a.leaf == b.leaf
            && a.values
                .iter()
                .zip(&b.values)
                .zip(domains)
                .all(|((a, b), domain)| (a.mid() - b.mid()).abs() <= share * domain.outer().width())
    }
}
