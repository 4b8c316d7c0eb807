//! The largest box of solutions that can be found.
//!
//! A box is itself a solution of a wider problem: its lowest corner and its widths are the variables, and
//! the place within it is more parameters. Boxes are grown by the local search, from seeds all over a coarse paving.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::effort::Effort;
use super::epigraph::Epigraph;
use super::local::{Clearance, Local, Setting};
use super::proof::{Proof, Prover, by_solving, restricted};
use crate::model::formula::Formula;
use crate::model::problem::{Declaration, Domain};
use crate::number::interval::{Interval, Reference};
use crate::operator::Operator::{Add, Ln, Mul, Sub};
use crate::refine::{Budget, Limits};
use crate::search::PROGRESS_PERIOD;
use crate::solver::check_threads;
use crate::{Bounds, Paving, Problem, SettingError, Solver, Status};

/// The evaluations of each paving that seeds are taken from, until one gives a box.
const PAVING_WORK: [u64; 3] = [60_000, 600_000, 6_000_000];
/// How many seeds are the largest boxes, and how many are spread through the volume.
const LARGEST_SEEDS: usize = 16;
const SPREAD_SEEDS: usize = 48;
/// No seed is started after this many operations on one paving's seeds, which take about a second.
const OPERATIONS: u64 = 100_000_000;
/// A box stays this share of its widths inside each constraint. If that cannot be proved, it gives up twice
/// this share of its volume.
const CLEARANCE: f64 = 5e-4;
const RETREAT: f64 = 0.008;
const MOST_SETBACKS: usize = 3;
const MOST_STEPS: usize = 120;
/// Growth ends at steps this small, without and with planes that stand in for a constraint.
const LEAST_REACH: [f64; 2] = [0.05, 0.004];
/// A full step must gain this much in the logarithm of the volume.
const LEAST_GAIN: f64 = 1e-3;

/// Sets up and runs one search for the box of solutions with the largest volume.
///
/// ```
/// use paveall_solver::{Inscriber, Problem};
///
/// let problem = Problem::parse("Variables x in [-2, 2]; y in [-2, 2]; Constraints x^2 + y^2 <= 1; end")?;
/// let design = Inscriber::new(&problem).inscribe()?;
/// assert!(1.98 < design.volume && design.volume <= 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Inscriber<'a> {
    problem: &'a Problem,
    around: Vec<(usize, f64)>,
    threads: usize,
    limits: Limits<'a>,
    on_progress: Option<OnProgress<'a>>,
}

type OnProgress<'a> = Box<dyn FnMut(&Design) + 'a>;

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

impl<'a> Inscriber<'a> {
    /// A search on one thread, with no time limit. It ends by itself after a bounded amount of work.
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            around: Vec::new(),
            threads: 1,
            limits: Limits { bytes: Some(1 << 30), ..Limits::default() },
            on_progress: None,
        }
    }

    /// Requires that the side of a variable, given by its place, hold this value.
    pub fn around(mut self, variable: usize, value: f64) -> Self {
        self.around.retain(|known| known.0 != variable);
        self.around.push((variable, value));
        self
    }

    /// Paves for seeds on this many threads.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Stops after this long.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.limits.time = Some(limit);
        self
    }

    /// Stops once this many evaluations are made.
    pub fn work_limit(mut self, evaluations: u64) -> Self {
        self.limits.evaluations = Some(evaluations);
        self
    }

    /// Keeps the pavings that it starts from within this many bytes; the default is 1 GiB.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.limits.bytes = Some(bytes);
        self
    }

    /// Stops soon after `flag` is set, from any thread or a signal handler.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.limits.cancel = Some(flag);
        self
    }

    /// Calls `observe` a few times a second with the best box so far.
    pub fn on_progress(self, observe: impl FnMut(&Design) + 'a) -> Self {
        Self { on_progress: Some(Box::new(observe)), ..self }
    }

    /// Runs the search. It fails only if a setting is out of range, or the problem has no constraint.
    pub fn inscribe(self) -> Result<Design, SettingError> {
        check_threads(self.threads)?;
        let (problem, mut held) = (self.problem, vec![None; self.problem.variables.len()]);
        for &(index, value) in &self.around {
            let variable =
                problem.variables.get(index).ok_or_else(|| SettingError(format!("there is no variable {index}")))?;
            if !variable.bounds().contains(value) {
                return Err(SettingError(format!("{value} is outside the domain of `{}`", variable.name)));
            }
            held[index] = Some(
                variable
                    .domain
                    .members_in(Bounds::new(value.next_down(), value.next_up()))
                    .unwrap_or(Bounds::point(value)),
            );
        }
        let mut effort = Effort { budget: Budget::start(&self.limits), evaluations: 0 };
        let slice = restricted(problem, held.iter().map(|side| side.map(|side| Bounds::point(side.mid()))));
        let model = widened(problem, &held);
        let mut best =
            Best { problem, held: &held, sides: None, on_progress: self.on_progress, last_progress: Duration::ZERO };
        let mut status = Status::Exhausted;
        for work in PAVING_WORK {
            // Without staircases, the boxes are few and stout.
            let solver = Solver::new(&slice)
                .strategy("fast staircase=off".parse().expect("it is a strategy"))
                .threads(self.threads)
                .gap(0.05);
            let paving = solver.within(effort.budget.rest(effort.evaluations, work)).solve()?;
            if paving.summary().inner_boxes + paving.summary().boundary_boxes == 0 {
                status = Status::Infeasible;
                break;
            }
            paving.largest_inner_box().inspect(|sides| best.offer(sides));
            let Some(model) = &model else { return Ok(best.design(Status::Unsupported, &effort)) };
            let grown = effort
                .spend(paving.summary().evaluations)
                .and_then(|()| Grower::new(model).grow_all(&paving, &mut best, &mut effort));
            if grown.is_err() || best.sides.is_some() {
                status = grown.and_then(|()| best.snap(&mut effort)).err().unwrap_or(Status::Reached);
                break;
            }
        }
        Ok(best.design(status, &effort))
    }
}

/// The problem whose solutions are boxes of solutions, each with the logarithm of its volume negated as its level.
fn widened(problem: &Problem, held: &[Option<Bounds>]) -> Option<Epigraph> {
    let mut wide = Problem { constraints: Vec::new(), ..problem.clone() };
    let (count, mut places, mut demands) = (problem.variables.len(), Vec::new(), Vec::new());
    let (graph, mut objective) = (&mut wide.graph, None);
    for (index, variable) in problem.variables.iter().enumerate() {
        let mut declaration = |side: Bounds| Declaration {
            name: String::new(),
            domain: Domain::exactly(side),
            ends: [side.lo, side.hi].map(|end| graph.exact(end)),
        };
        let inside = variable.domain.inner();
        if variable.domain.is_point() || inside.width() <= 0.0 {
            wide.variables.push(declaration(Bounds::point(0.0)));
            continue;
        }
        wide.variables[index] =
            declaration(Bounds::new(inside.lo, held[index].map_or(inside.hi, |held| held.lo.max(inside.lo.next_up()))));
        wide.variables.push(declaration(Bounds::new(1e-30 * inside.width(), inside.width())));
        wide.parameters.push(declaration(Bounds::new(0.0, 1.0)));
        let [corner, width, share] =
            [graph.variable(index), graph.variable(count + index), graph.parameter(wide.parameters.len() - 1)];
        let (offset, far, end) =
            (graph.binary(Mul, share, width), graph.binary(Add, corner, width), graph.exact(inside.hi));
        places.push((corner, graph.binary(Add, corner, offset)));
        demands.push(graph.binary(Sub, far, end));
        if let Some(held) = held[index] {
            let value = graph.exact(held.lo);
            demands.push(graph.binary(Sub, value, far));
        }
        let (logarithm, sum) = (graph.unary(Ln, width), objective.unwrap_or_else(|| graph.exact(0.0)));
        objective = Some(graph.binary(Sub, sum, logarithm));
    }
    let objective = objective.unwrap_or_else(|| graph.exact(0.0));
    let formulas =
        problem.statements().into_iter().map(|formula| formula.mapped(&mut |root| graph.replaced(root, &places)));
    wide.formulas = formulas.chain(demands.into_iter().map(Formula::at_most_zero)).collect();
    Epigraph::new(&wide, objective)
}

/// The largest box proved so far.
struct Best<'b, 'a> {
    problem: &'b Problem,
    held: &'b [Option<Bounds>],
    sides: Option<Vec<Bounds>>,
    on_progress: Option<OnProgress<'a>>,
    last_progress: Duration,
}

impl Best<'_, '_> {
    fn volume(&self, sides: &[Bounds]) -> f64 {
        sides
            .iter()
            .zip(&self.problem.variables)
            .filter(|(_, variable)| !variable.domain.is_point())
            .map(|(side, _)| side.width())
            .product()
    }

    fn known_volume(&self) -> f64 {
        self.sides.as_ref().map_or(0.0, |sides| self.volume(sides))
    }

    /// The box must be proved.
    fn offer(&mut self, sides: &[Bounds]) {
        let holds_point =
            sides.iter().zip(self.held).all(|(side, held)| held.is_none_or(|held| side.contains(held.mid())));
        if holds_point && self.volume(sides) > self.known_volume() {
            self.sides = Some(sides.to_vec());
        }
    }

    /// Takes ends that nearly reach their domain's all the way, if that can be proved.
    fn snap(&mut self, effort: &mut Effort) -> Result<(), Status> {
        let Some(sides) = &self.sides else { return Ok(()) };
        let snapped = sides.iter().zip(&self.problem.variables).map(|(&side, variable)| {
            let near = |end: f64, own: f64| if (end - own).abs() < 1e-4 * side.width() { end } else { own };
            Bounds::new(near(variable.domain.inner().lo, side.lo), near(variable.domain.inner().hi, side.hi))
        });
        let snapped: Vec<_> = snapped.collect();
        if snapped != *sides && by_solving(self.problem, &snapped, PAVING_WORK[0], effort)? == Some(true) {
            self.offer(&snapped);
        }
        Ok(())
    }

    fn design(&self, status: Status, effort: &Effort) -> Design {
        Design {
            status,
            sides: self.sides.clone(),
            volume: self.known_volume(),
            seconds: effort.budget.elapsed().as_secs_f64(),
        }
    }

    fn show_progress(&mut self, effort: &Effort) {
        if self.on_progress.is_some() && effort.budget.elapsed() >= self.last_progress + PROGRESS_PERIOD {
            let design = self.design(Status::Work, effort);
            self.last_progress = effort.budget.elapsed();
            self.on_progress.iter_mut().for_each(|observe| observe(&design));
        }
    }
}

struct Grower<'a> {
    model: &'a Epigraph,
    local: Local<'a>,
    prover: Prover<'a>,
    /// The number of the original variables.
    count: usize,
}

impl<'a> Grower<'a> {
    fn new(model: &'a Epigraph) -> Self {
        Self { model, local: Local::new(model), prover: Prover::new(model), count: model.level() / 2 }
    }

    fn grow_all(&mut self, paving: &Paving, best: &mut Best, effort: &mut Effort) -> Result<(), Status> {
        let leaves = &self.model.universal.leaves;
        let cost = 30
            + leaves.iter().map(|leaf| leaf.tape.slot_count()).max().unwrap_or(0)
            + 300 * usize::from(self.model.others.is_some());
        let (last_start, mut grown) = (effort.evaluations + OPERATIONS / cost as u64, Vec::<Vec<Bounds>>::new());
        let mut seeds = seeds(paving);
        // A seed within a box that is already grown would likely grow to the same, so it waits for the others.
        let is_covered = |seed: &[Bounds], grown: &[Vec<Bounds>]| {
            grown.iter().any(|sides| sides.iter().zip(seed).all(|(side, own)| side.contains(own.mid())))
        };
        let mut second_chances = 0..4;
        while let Some(next) = seeds
            .iter()
            .position(|seed| !is_covered(seed, &grown))
            .or_else(|| second_chances.next().and((!seeds.is_empty()).then_some(0)))
        {
            if effort.evaluations >= last_start {
                break;
            }
            grown.extend(self.grow(seeds.remove(next), best, effort)?);
        }
        Ok(())
    }

    /// The box that a point of the wider problem stands for, rounded inward.
    fn sides(&self, point: &[f64], problem: &Problem) -> Vec<Bounds> {
        let side = |(index, variable): (usize, &Declaration)| match self.model.inside(self.count + index).is_point() {
            true => variable.bounds(),
            false => Bounds::new(
                point[index],
                (Reference::point(point[index]) + Reference::point(point[self.count + index])).lo(),
            ),
        };
        problem.variables.iter().enumerate().map(side).collect()
    }

    /// Grows a box from a seed, and offers it if it is the best so far and can be proved.
    fn grow(&mut self, seed: &[Bounds], best: &mut Best, effort: &mut Effort) -> Result<Option<Vec<Bounds>>, Status> {
        let (model, count) = (self.model, self.count);
        let width = |index: usize| {
            if seed[index].is_point() { 1e-3 * model.inside(count + index).hi } else { seed[index].width() }
        };
        let corners = (0..count).map(|index| seed[index].mid() - 0.25 * width(index));
        let start: Vec<_> = corners.chain((0..count).map(|index| 0.5 * width(index))).chain([f64::INFINITY]).collect();
        // The first step only makes the seed a box of solutions.
        let Some(first) =
            [1.0, 0.2].into_iter().find_map(|reach| self.step(&start, reach, effort).transpose()).transpose()?
        else {
            return Ok(None);
        };
        let (mut path, mut reach, mut setbacks) = (vec![first], 1.0_f64, 0);
        for turn in 1..=MOST_STEPS {
            best.show_progress(effort);
            // After several setbacks the numerical search is not trusted, and each step is proved.
            let (level, is_wary) = (path[path.len() - 1][2 * count], setbacks > MOST_SETBACKS);
            reach = match self.step(&path[path.len() - 1], reach, effort)? {
                None => 0.3 * reach,
                Some(next) if is_wary && !self.offer(&next, best, effort)? => 0.5 * reach,
                Some(next) => {
                    // Planes are the looser the wider their region, so a small gain asks for a narrower one.
                    let is_slow = model.others.is_some() && level - next[2 * count] < 0.1 * reach;
                    path.push(next);
                    (if is_slow { 0.6 } else { 1.5 } * reach).min(1.0)
                }
            };
            if reach > LEAST_REACH[usize::from(model.others.is_some())] && turn < MOST_STEPS {
                continue;
            }
            if is_wary || self.offer(&path[path.len() - 1], best, effort)? {
                break;
            }
            (reach, setbacks) = (1.0, setbacks + 1);
            path.truncate(if setbacks > MOST_SETBACKS { 1 } else { path.len().div_ceil(2) });
        }
        Ok(path.last().map(|point| self.sides(point, best.problem)))
    }

    /// A larger box nearby. Its widths change by `reach` times themselves at most, so that it cannot swallow a hole.
    fn step(&mut self, point: &[f64], reach: f64, effort: &mut Effort) -> Result<Option<Vec<f64>>, Status> {
        let (model, count) = (self.model, self.count);
        let is_seed = point[2 * count] == f64::INFINITY;
        let side = |index: usize| {
            let (inside, width) = (model.inside(index), point[count + index % count]);
            let [lo, hi] = match index < count {
                true => [point[index] - reach * width, point[index] + reach * width],
                false if is_seed => [width * if model.others.is_some() { 0.9 * reach } else { 1e-3 }, width * reach],
                false => [width / (1.0 + reach), width * (1.0 + reach)],
            };
            Bounds::new(lo.clamp(inside.lo, inside.hi), hi.clamp(inside.lo, inside.hi))
        };
        let setting = Setting {
            region: (0..2 * count).map(side).collect(),
            scales: (0..2 * count).map(|index| point[count + index % count] + 1e-200).collect(),
            level_margin: 0.1 * LEAST_GAIN,
            clearance: Clearance::Distance(if is_seed { 1e-6 } else { CLEARANCE }),
            rounds: 8,
        };
        let known = self.local.witnesses.clone();
        let next = self.local.search(point, &setting, effort)?;
        if next.is_none() {
            self.local.witnesses = known;
        }
        Ok(next.filter(|next| next[2 * count] < point[2 * count] - LEAST_GAIN * reach))
    }

    /// Returns `false` if the box would be the best so far, but cannot be proved.
    fn offer(&mut self, point: &[f64], best: &mut Best, effort: &mut Effort) -> Result<bool, Status> {
        let (count, mut point) = (self.count, point.to_vec());
        for _ in 0..2 {
            let sides = self.sides(&point, best.problem);
            if best.volume(&sides) <= best.known_volume() * (1.0 + LEAST_GAIN) {
                return Ok(true);
            }
            let proof = self.prover.prove(&point, Some((best.problem, &sides)), effort)?;
            if matches!(proof, Proof::Holds) {
                best.offer(&sides);
                return Ok(true);
            } else if self.local.learn(&point, &proof) {
                break;
            } else if matches!(proof, Proof::Unknown) {
                self.prover.work = (3 * self.prover.work).min(PAVING_WORK[1]);
            }
            // With more room, the proof is easier. Ends at the domain's own, or at a held value, stay.
            for index in 0..count {
                let (inside, cut) =
                    (best.problem.variables[index].domain.inner(), RETREAT / count as f64 * point[count + index]);
                let room = |end: f64, limit: f64| {
                    best.held[index]
                        .iter()
                        .map(|held| held.mid())
                        .chain([limit])
                        .all(|fixed| (end - fixed).abs() > 1.1 * cut)
                };
                let [below, above] = [room(sides[index].lo, inside.lo), room(sides[index].hi, inside.hi)]
                    .map(|has_room| if has_room { cut } else { 0.0 });
                (point[index], point[count + index]) = (point[index] + below, point[count + index] - below - above);
            }
            point[2 * count] += 3.0 * RETREAT;
        }
        Ok(false)
    }
}

/// The largest inner boxes, in turn with some from all over the inner volume and the boundary.
fn seeds(paving: &Paving) -> Vec<&[Bounds]> {
    let mut inner = Vec::from_iter(paving.inner_boxes());
    // A wide boundary may hide a part that has no inner box yet.
    let doubts = spread(&Vec::from_iter(paving.boundary_boxes().filter(|_| paving.summary().gap > 0.2)));
    let all_over = spread(&inner);
    inner.sort_by(|a, b| extent(b).total_cmp(&extent(a)));
    inner.truncate(LARGEST_SEEDS);
    (0..SPREAD_SEEDS)
        .flat_map(|turn| [&inner, &all_over, &doubts].map(|list| list.get(turn).copied()))
        .flatten()
        .collect()
}

fn extent(sides: &[Bounds]) -> f64 {
    sides.iter().map(|side| side.width()).filter(|&width| width > 0.0).product()
}

/// Boxes chosen in proportion to their volumes, so that any first few are spread evenly too.
fn spread<'p>(boxes: &[&'p [Bounds]]) -> Vec<&'p [Bounds]> {
    let running_sum = |sum: &mut f64, sides: &&[Bounds]| Some(*sum + extent(sides)).inspect(|&next| *sum = next);
    let (ends, mut chosen): (Vec<_>, _) = (boxes.iter().scan(0.0, running_sum).collect(), Vec::new());
    for turn in 1..=SPREAD_SEEDS {
        let target = (turn as f64 * 0.618_033_988_7).fract() * ends.last().unwrap_or(&0.0);
        chosen.extend(boxes.get(ends.partition_point(|&end| end < target)).filter(|sides| !chosen.contains(*sides)));
    }
    chosen
}
