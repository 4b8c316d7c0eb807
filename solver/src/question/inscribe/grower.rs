//! Growing boxes by the local search, on the wider problem whose solutions they are.

use super::best::Best;
use super::seeds::seeds;
use crate::limits::Budget;
use crate::model::{Declaration, Formula, Node};
use crate::number::Reference;
use crate::number::interval::Interval;
use crate::operator::Operator::{Add, Ln, Mul, Sub};
use crate::question::optimize::epigraph::Epigraph;
use crate::question::optimize::local::{Clearance, Local, Setting};
use crate::question::proof::{Proof, Prover, prove};
use crate::question::tuning::*;
use crate::{Bounds, Paving, Problem, Status};

/// The problem whose solutions are boxes of solutions, each with the logarithm of its volume negated as its level.
pub(super) fn widened(problem: &Problem, held: &[Option<Bounds>], budget: &mut Budget) -> Result<Epigraph, Status> {
    let (mut graph, mut places, mut demands, mut objective) = (problem.graph().clone(), Vec::new(), Vec::new(), None);
    for (index, variable) in problem.variables().iter().enumerate() {
        let inside = variable.domain.inner();
        if variable.domain.is_point() || inside.width() <= 0.0 {
            let none = graph.between(Bounds::point(0.0));
            graph.add_variable(none);
            continue;
        }
        // A value at the domain's end would leave the search no room, so the box only has to come near it.
        let room = END_ROOM * inside.width();
        let corners = Bounds::new(inside.lo, held[index].map_or(inside.hi, |held| held.lo.max(inside.lo + room)));
        let [corner, width, share] =
            [corners, Bounds::new(LEAST_WIDTH * inside.width(), inside.width()), Bounds::new(0.0, 1.0)]
                .map(|side| graph.between(side));
        graph.variables[index] = corner;
        let [corner, width, share] =
            [graph.input(Node::Variable(index)), graph.add_variable(width), graph.add_parameter(share)];
        let (offset, far, end) =
            (graph.binary(Mul, share, width), graph.binary(Add, corner, width), graph.exact(inside.hi));
        places.push((corner, graph.binary(Add, corner, offset)));
        demands.push(graph.binary(Sub, far, end));
        if let Some(held) = held[index] {
            let value = graph.exact(held.hi.min(inside.hi - room));
            demands.push(graph.binary(Sub, value, far));
        }
        let (logarithm, sum) = (graph.unary(Ln, width), objective.unwrap_or_else(|| graph.exact(0.0)));
        objective = Some(graph.binary(Sub, sum, logarithm));
    }
    let objective = objective.unwrap_or_else(|| graph.exact(0.0));
    let formulas =
        problem.formulas().iter().map(|formula| formula.clone().mapped(&mut |root| graph.replaced(root, &places)));
    let formulas = formulas.chain(demands.into_iter().map(Formula::at_most_zero)).collect();
    Epigraph::new(problem, graph, formulas, objective, budget).and_then(|model| Local::reserve(model, budget))
}

pub(super) struct Grower<'a> {
    model: &'a Epigraph,
    local: Local<'a>,
    prover: Prover<'a>,
    /// The number of the original variables.
    count: usize,
}

impl<'a> Grower<'a> {
    pub(super) fn new(model: &'a Epigraph) -> Self {
        Self { model, local: Local::new(model), prover: model.prover(), count: model.level() / 2 }
    }

    pub(super) fn grow_all(&mut self, paving: &Paving, best: &mut Best, budget: &mut Budget) -> Result<(), Status> {
        let leaves = &self.model.universal.leaves;
        let cost = 30
            + leaves.iter().map(|leaf| leaf.tape.slot_count()).max().unwrap_or(0)
            + 300 * usize::from(self.model.others.is_some());
        let (last_start, mut grown) = (budget.evaluations + SEED_OPERATIONS / cost as u64, Vec::<Vec<Bounds>>::new());
        let mut seeds = seeds(paving);
        // A seed within a box that is already grown would likely grow to the same, so it waits for the others.
        let is_covered = |seed: &[Bounds], grown: &[Vec<Bounds>]| {
            grown.iter().any(|sides| sides.iter().zip(seed).all(|(side, own)| side.contains(own.mid())))
        };
        let mut second_chances = 0..SECOND_CHANCES;
        while let Some(next) = seeds
            .iter()
            .position(|seed| !is_covered(seed, &grown))
            .or_else(|| second_chances.next().and((!seeds.is_empty()).then_some(0)))
        {
            if budget.evaluations >= last_start {
                break;
            }
            grown.extend(self.grow(seeds.remove(next), best, budget)?);
        }
        Ok(())
    }

    /// The box that a point of the wider problem stands for, rounded inward.
    fn sides(&self, point: &[f64], problem: &Problem) -> Vec<Bounds> {
        let side = |(index, variable): (usize, &Declaration)| match self.model.inside(self.count + index).is_point() {
            true if variable.domain.is_point() => variable.bounds(),
            true => variable.domain.inner(),
            false => Bounds::new(
                point[index],
                (Reference::point(point[index]) + Reference::point(point[self.count + index])).lo(),
            ),
        };
        problem.variables().iter().enumerate().map(side).collect()
    }

    /// Grows a box from a seed, and offers it if it is the best so far and can be proved.
    fn grow(&mut self, seed: &[Bounds], best: &mut Best, budget: &mut Budget) -> Result<Option<Vec<Bounds>>, Status> {
        let (model, count) = (self.model, self.count);
        let width = |index: usize| {
            if seed[index].is_point() || best.held[index].is_some() {
                1e-3 * model.inside(count + index).hi
            } else {
                seed[index].width()
            }
        };
        let corners = (0..count).map(|index| seed[index].mid() - 0.25 * width(index));
        let start: Vec<_> = corners.chain((0..count).map(|index| 0.5 * width(index))).chain([f64::INFINITY]).collect();
        // The first step only makes the seed a box of solutions.
        let Some(first) =
            [1.0, 0.2].into_iter().find_map(|reach| self.step(&start, reach, budget).transpose()).transpose()?
        else {
            return Ok(None);
        };
        let (mut path, mut reach, mut setbacks) = (vec![first], 1.0_f64, 0);
        for turn in 1..=MOST_STEPS {
            best.show_progress(budget);
            // After several setbacks the numerical search is not trusted, and each step is proved.
            let (level, is_wary) = (path[path.len() - 1][2 * count], setbacks > MOST_SETBACKS);
            reach = match self.step(&path[path.len() - 1], reach, budget)? {
                None => REACH_FACTORS[0] * reach,
                Some(next) if is_wary && !self.offer(&next, best, budget)? => REACH_FACTORS[1] * reach,
                Some(next) => {
                    // Planes are the looser the wider their region, so a small gain asks for a narrower one.
                    let is_slow = model.others.is_some() && level - next[2 * count] < 0.1 * reach;
                    path.push(next);
                    (if is_slow { REACH_FACTORS[2] } else { REACH_FACTORS[3] } * reach).min(1.0)
                }
            };
            if reach > LEAST_REACH[usize::from(model.others.is_some())] && turn < MOST_STEPS {
                continue;
            }
            if is_wary || self.offer(&path[path.len() - 1], best, budget)? {
                break;
            }
            (reach, setbacks) = (1.0, setbacks + 1);
            path.truncate(if setbacks > MOST_SETBACKS { 1 } else { path.len().div_ceil(2) });
        }
        Ok(path.last().map(|point| self.sides(point, best.problem)))
    }

    /// A larger box nearby. Its widths change by `reach` times themselves at most, so that it cannot swallow a hole.
    fn step(&mut self, point: &[f64], reach: f64, budget: &mut Budget) -> Result<Option<Vec<f64>>, Status> {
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
            clearance: Clearance::Distance(if is_seed { SEED_CLEARANCE } else { CLEARANCE }),
            rounds: GROWTH_ROUNDS,
        };
        let known = self.local.scenarios.clone();
        let next = self.local.search(point, &setting, budget)?;
        if next.is_none() {
            self.local.scenarios = known;
        }
        Ok(next.filter(|next| next[2 * count] < point[2 * count] - LEAST_GAIN * reach))
    }

    /// Returns `false` if the box would be the best so far, but cannot be proved.
    fn offer(&mut self, point: &[f64], best: &mut Best, budget: &mut Budget) -> Result<bool, Status> {
        let (count, mut point) = (self.count, point.to_vec());
        for _ in 0..2 {
            let sides = self.sides(&point, best.problem);
            if best.volume(&sides) <= best.known_volume() * (1.0 + LEAST_GAIN) {
                return Ok(true);
            }
            // Digging costs far less than a proof that fails.
            if self.local.learn(&point, &Proof::Unknown, budget)? {
                break;
            }
            let wide: Vec<_> = point.iter().copied().map(Bounds::point).collect();
            let mut proof = self.prover.prove(&wide, Some((best.problem, &sides)), budget)?;
            let holding =
                Vec::from_iter(sides.iter().zip(best.held).map(|(&side, held)| side.hull(held.unwrap_or(side))));
            if matches!(proof, Proof::Holds(_)) && holding != sides {
                proof = prove(best.problem, &holding, self.prover.work, budget)?;
            }
            if let Proof::Holds(proved) = proof {
                best.offer(proved);
                return Ok(true);
            } else if self.local.learn(&point, &proof, budget)? {
                break;
            } else if matches!(proof, Proof::Unknown) {
                self.prover.work = (3 * self.prover.work).min(PAVING_WORK[1]);
            }
            // With more room, the proof is easier. Ends at the domain's own, or at a held value, stay.
            for index in 0..count {
                let (inside, cut) =
                    (best.problem.variables()[index].domain.inner(), RETREAT / count as f64 * point[count + index]);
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
