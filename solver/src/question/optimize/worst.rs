//! The numerical search for the parameter values at which a constraint is highest. Any answer is sound.

use smallvec::SmallVec;

use super::epigraph::Epigraph;
use super::ruler::Ruler;
use super::tuning::*;
use crate::evaluate::affine::{Forms, Sweeper};
use crate::evaluate::tape::{Evaluator, Tape, Wanted};
use crate::limits::Budget;
use crate::model::Members;
use crate::number::interval::Interval;
use crate::number::lanes::Lane;
use crate::{Bounds, Status};

/// Parameter values on their rulers.
type Shares = SmallVec<[f64; 4]>;
type Tops = SmallVec<[Scenario; 2]>;

/// A leaf of the universal constraints, with a value for each of its parameters.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::question) struct Scenario {
    pub(super) leaf: usize,
    pub(super) values: Members,
}

pub(super) struct Climber<'a> {
    model: &'a Epigraph,
    pub(super) evaluators: Vec<Evaluator<'a, Lane>>,
    /// Those of the last few leaves that were surveyed.
    forms: [Option<(usize, Forms)>; KEPT_SURVEYS],
    sweeper: Sweeper,
    /// For each parameter of each leaf.
    rulers: Vec<Vec<Ruler>>,
    /// Those of each leaf that has been surveyed.
    samples: Vec<Vec<(Shares, Members)>>,
    /// The point of the variables in hand.
    point: Vec<Bounds>,
    swept: u64,
}

/// A share for each axis of each sample. Multiples of square roots spread evenly.
pub(super) fn scattered(sample: usize, axis: usize) -> f64 {
    ((sample + 1) as f64 * (2.0 + 1.37 * axis as f64).sqrt()).fract()
}

fn grid(count: usize) -> Vec<f64> {
    if let Some(&side) = GRID_SIDES.get(count) {
        let share = |sample: usize, axis: u32| (sample / side.pow(axis) % side) as f64 / (side - 1) as f64;
        return (0..side.pow(count as u32))
            .flat_map(|sample| (0..count as u32).map(move |axis| share(sample, axis)))
            .collect();
    }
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
            forms: Default::default(),
            sweeper: Sweeper::new(model.universal.assembler.instruction_set),
            rulers: leaves
                .iter()
                .map(|leaf| leaf.tape.parameters.iter().map(|domain| Ruler::new(domain.outer())).collect())
                .collect(),
            samples: vec![Vec::new(); leaves.len()],
            point: Vec::new(),
            swept: 0,
        }
    }

    /// About the memory that one takes once it has surveyed every leaf.
    pub(super) fn bytes(model: &Epigraph) -> usize {
        let samples =
            |count: usize| GRID_SIDES.get(count).map_or(MOST_CORNERS + SCATTERED, |side| side.pow(count as u32));
        let bytes = |tape: &Tape| {
            tape.bytes()[1]
                + samples(tape.parameters.len()) * (size_of::<(Shares, Members)>() + 24 * tape.parameters.len())
        };
        model.universal.leaves.iter().map(|leaf| bytes(&leaf.tape)).sum()
    }

    /// About what it takes besides while it digs: a share, a value and a form's rows for each input of each sample.
    pub(super) fn digging_bytes(model: &Epigraph) -> usize {
        let inputs = |tape: &Tape| if tape.parameters.is_empty() { 0 } else { tape.input_count() };
        model.universal.leaves.iter().map(|leaf| DUG_SAMPLES * 64 * inputs(&leaf.tape)).max().unwrap_or(0)
            * model.universal.leaves.len().min(KEPT_SURVEYS)
    }

    /// Puts its evaluations of a leaf since the last call in the budget, with `work` more instructions, and fails if it must stop.
    pub(super) fn charge(&mut self, leaf: usize, work: usize, budget: &mut Budget) -> Result<(), Status> {
        let evaluator = &mut self.evaluators[leaf];
        let evaluations = std::mem::take(&mut self.swept) + std::mem::take(&mut evaluator.evaluations);
        budget.count(evaluations).and_then(|()| budget.spend(work + evaluations as usize * evaluator.tape.slot_count()))
    }

    pub(super) fn take_evaluations(&mut self) -> u64 {
        std::mem::take(&mut self.swept)
            + self.evaluators.iter_mut().map(|evaluator| std::mem::take(&mut evaluator.evaluations)).sum::<u64>()
    }

    pub(super) fn stand_at(&mut self, point: &[f64]) {
        self.point.clear();
        self.point.extend(point.iter().copied().map(Bounds::point));
    }

    pub(super) fn scenario(&self, leaf: usize, values: impl IntoIterator<Item = f64>) -> Scenario {
        Scenario { leaf, values: Members::near(&self.model.universal.leaves[leaf].tape.parameters, values) }
    }

    fn at_shares(&self, leaf: usize, shares: &[f64]) -> Scenario {
        self.scenario(leaf, self.rulers[leaf].iter().zip(shares).map(|(ruler, &share)| ruler.value(share)))
    }

    fn shares(&self, scenario: &Scenario) -> Shares {
        self.rulers[scenario.leaf]
            .iter()
            .zip(&*scenario.values)
            .map(|(ruler, value)| ruler.share(value.mid()))
            .collect()
    }

    /// Adds values that the samples have missed, so that later surveys see them.
    pub(super) fn learn(&mut self, scenario: &Scenario) {
        let shares = self.shares(scenario);
        self.sample(scenario.leaf);
        let samples = &mut self.samples[scenario.leaf];
        if samples.is_empty() {
            return;
        }
        if samples.len() >= MOST_SAMPLES {
            samples.remove(MOST_SAMPLES / 2);
        }
        samples.push((shares, scenario.values.clone()));
    }

    /// The tops that are reached from the highest of many fresh samples, whose coordinates are often at an end.
    /// Half are variations of the `known` scenarios, since a narrow ridge that has one top often has more.
    pub(super) fn dig(
        &mut self,
        leaf: usize,
        seed: usize,
        known: &[Scenario],
        budget: &mut Budget,
    ) -> Result<Vec<(f64, Scenario)>, Status> {
        budget.spend(known.len())?;
        let (count, first) = (self.rulers[leaf].len(), seed % 65_536 * DUG_SAMPLES);
        let known: Vec<_> = known
            .iter()
            .filter(|scenario| scenario.leaf == leaf)
            .take(DUG_TOPS)
            .map(|scenario| self.shares(scenario))
            .collect();
        let share = |sample: usize, axis: usize| match known.get(sample / 2 % known.len().max(1)) {
            Some(near) if sample % 2 == 1 && scattered(sample, count + axis) < 0.6 => {
                near[axis] + 0.8 * (scattered(sample, axis) - 0.5).powi(3)
            }
            _ => 2.0 * scattered(sample, axis) - 0.5,
        };
        let shares = |sample: usize| Shares::from_iter((0..count).map(|axis| share(sample, axis).clamp(0.0, 1.0)));
        let fresh = (first..first + DUG_SAMPLES)
            .filter(|_| count > 0)
            .map(shares)
            .map(|shares| (shares.clone(), self.at_shares(leaf, &shares).values))
            .collect();
        let usual = std::mem::replace(&mut self.samples[leaf], fresh);
        let starts = self.tops(leaf, DUG_TOPS, 0.02 * count as f64, budget);
        self.samples[leaf] = usual;
        starts?
            .into_iter()
            .map(|start| self.charge(leaf, 0, budget).and_then(|()| self.climb(start, 0.0, budget)))
            .collect()
    }

    fn sample(&mut self, leaf: usize) {
        let count = self.rulers[leaf].len();
        if self.samples[leaf].is_empty() && count > 0 {
            self.samples[leaf] = grid(count)
                .chunks_exact(count)
                .map(|shares| (shares.into(), self.at_shares(leaf, shares).values))
                .collect();
        }
    }

    /// The most that the constraint's value can be, which is infinite where it is undefined.
    pub(super) fn height(&mut self, scenario: &Scenario) -> f64 {
        let values = self.evaluators[scenario.leaf].evaluate(&self.point, &scenario.values).values;
        values.lo().max(values.hi()).max(f64::MIN)
    }

    /// Its slopes along the variables and then the parameters, where [`Climber::height`] last took it.
    pub(super) fn slopes(&mut self, leaf: usize, wanted: Wanted) -> impl Iterator<Item = f64> {
        let (evaluator, count) = (&mut self.evaluators[leaf], self.model.universal.leaves[leaf].tape.input_count());
        let gradient = evaluator.gradient(wanted);
        (0..count).map(move |input| gradient.map_or(0.0, |gradient| finite_middle(gradient[input])))
    }

    /// Goes uphill until a step would gain less than `precision`, with the step lengths of Barzilai and Borwein.
    pub(super) fn climb(
        &mut self,
        mut here: Scenario,
        precision: f64,
        budget: &mut Budget,
    ) -> Result<(f64, Scenario), Status> {
        let (leaf, count, mut height) = (here.leaf, self.point.len(), self.height(&here));
        if here.values.is_empty() || height == f64::INFINITY {
            return Ok((height, here));
        }
        let uphill = |climber: &mut Self, at: &Scenario| -> Shares {
            let paces: Shares =
                climber.rulers[leaf].iter().zip(&*at.values).map(|(ruler, value)| ruler.pace(value.mid())).collect();
            climber.slopes(leaf, Wanted::Parameters).skip(count).zip(paces).map(|(slope, pace)| slope * pace).collect()
        };
        let (mut shares, mut slopes, mut rate) = (self.shares(&here), uphill(self, &here), f64::NAN);
        for _ in 0..MOST_CLIMBING_STEPS {
            budget.spend(2 * self.evaluators[leaf].tape.slot_count())?;
            let is_free =
                |(share, slope): &(&f64, &f64)| if **slope > 0.0 { **share < 1.0 - 1e-12 } else { **share > 1e-12 };
            let steepest = shares.iter().zip(&slopes).filter(is_free).map(|(_, slope)| slope.abs()).fold(0.0, f64::max);
            if !steepest.is_normal() {
                break;
            }
            rate = if rate.is_nan() { 0.01 * shares.len() as f64 / steepest } else { rate.min(0.5 / steepest) };
            let target: Shares =
                shares.iter().zip(&slopes).map(|(share, slope)| (share + rate * slope).clamp(0.0, 1.0)).collect();
            let (there, step) = (
                self.at_shares(leaf, &target),
                Shares::from_iter(target.iter().zip(&shares).map(|(to, from)| to - from)),
            );
            let promise: f64 = step.iter().zip(&slopes).map(|(step, slope)| step * slope).sum();
            if promise <= precision + 1e-15 * height.abs() {
                break;
            }
            let found = self.height(&there);
            if found == f64::INFINITY {
                return Ok((found, there));
            } else if found <= height {
                rate *= (0.5 * promise / (promise + height - found)).max(0.1);
                continue;
            }
            let next = uphill(self, &there);
            let bend: f64 =
                step.iter().zip(slopes.iter().zip(&next)).map(|(step, (before, after))| step * (before - after)).sum();
            rate = if bend > 0.0 { step.iter().map(|step| step * step).sum::<f64>() / bend } else { 4.0 * rate };
            (here, height, shares, slopes) = (there, found, target, next);
        }
        Ok((height, here))
    }

    /// Up to `most` samples of a leaf that are higher than their neighbours, the highest first.
    pub(super) fn survey(&mut self, leaf: usize, most: usize, budget: &mut Budget) -> Result<Tops, Status> {
        self.sample(leaf);
        self.tops(
            leaf,
            most,
            GRID_SIDES.get(self.rulers[leaf].len()).map_or(0.6, |&side| 1.1 / (side as f64 - 1.0)),
            budget,
        )
    }

    fn tops(&mut self, leaf: usize, most: usize, reach: f64, budget: &mut Budget) -> Result<Tops, Status> {
        let (program, samples) = (&self.model.universal.leaves[leaf].program, &self.samples[leaf]);
        let kept = &mut self.forms[leaf % KEPT_SURVEYS];
        kept.take_if(|(surveyed, _)| *surveyed != leaf);
        let (_, forms) = kept.get_or_insert_with(|| (leaf, Forms::new(program)));
        forms.clear();
        forms.reserve(samples.len());
        samples.iter().for_each(|(_, values)| _ = forms.push(&self.point, values));
        self.sweeper.sweep_all(program, forms, budget)?;
        self.swept += samples.len() as u64;
        let (evaluator, mut ranked) = (&mut self.evaluators[leaf], Vec::with_capacity(samples.len()));
        for (index, (_, values)) in samples.iter().enumerate() {
            let height = match forms.get(index) {
                form if form.exists() => form.centre(),
                _ => budget
                    .spend(evaluator.tape.slot_count())
                    .map(|()| evaluator.evaluate(&self.point, values).values.lo())?,
            };
            ranked.push((height, index));
        }
        let by_height = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0);
        if most == 1 {
            ranked = Vec::from_iter(ranked.into_iter().min_by(by_height))
        } else {
            ranked.sort_unstable_by(by_height)
        }
        let is_near = |a: usize, b: usize| samples[a].0.iter().zip(&samples[b].0).all(|(a, b)| (a - b).abs() <= reach);
        let tops =
            (0..ranked.len()).filter(|&rank| !ranked[..rank].iter().any(|higher| is_near(higher.1, ranked[rank].1)));
        Ok(tops.take(most).map(|rank| Scenario { leaf, values: samples[ranked[rank].1].1.clone() }).collect())
    }

    /// Whether two scenarios are within a share of each domain of one another.
    pub(super) fn are_near(&self, a: &Scenario, b: &Scenario, share: f64) -> bool {
        let is_near = |((a, b), ruler): ((&Bounds, &Bounds), &Ruler)| {
            (a.lo - b.lo).abs() <= share * ruler.pace(a.lo.abs().min(b.lo.abs()))
        };
        a.leaf == b.leaf && a.values.iter().zip(&*b.values).zip(&self.rulers[a.leaf]).all(is_near)
    }
}
