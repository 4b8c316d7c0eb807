//! The refiner that proves lower bounds: it removes from a box all that is no solution below the cut-off level.
//!
//! A solution meets each constraint at any parameter values. So each box carries some *scenarios*, and at each,
//! a lower plane must be at most zero. A linear program proposes weights for the planes. Their weighted sum,
//! rounded outward, is one more such plane, and only that contracts the box.

mod branching;
mod node;
mod simplex;

pub(super) use node::{Floor, Subproblem};

use simplex::Simplex;

use crate::evaluate::affine::{Forms, Sweeper};
use crate::evaluate::contractor::{Keep, Parameters};
use crate::evaluate::tape::Evaluator;
use crate::limits::Budget;
use crate::number::interval::Interval;
use crate::number::lanes::Lane;
use crate::question::optimize::epigraph::Epigraph;
use crate::question::optimize::tuning::*;
use crate::question::optimize::worst::{Climber, Scenario};
use crate::refine::fast::tree::planes::{Plane, Planes, Role};
use crate::refine::fast::tree::{Judge, Judgement};
use crate::refine::{Ledger, Refiner, halves};
use crate::strategy::Contractor;
use crate::{Bounds, Status};

/// One lower plane.
struct Cut {
    plane: Plane,
    /// What makes its slopes add up to 1 over the box.
    scale: f64,
    /// Its scenario and the index of its form, unless it comes from a tree.
    source: Option<(usize, usize)>,
    /// Its weight in the last bound on the level, and whether it has had one in any bound.
    weight: f64,
    has_bound: bool,
}

pub(super) struct Bounder<'a> {
    model: &'a Epigraph,
    cutoff: f64,
    floor: &'a Floor,
    climber: Climber<'a>,
    objective: Evaluator<'a, Lane>,
    judge: Option<Judge<'a>>,
    forms: Vec<Forms>,
    sweeper: Sweeper,
    planes: Planes,
    simplex: Simplex,
    rows: Vec<Cut>,
    /// The box that the planes are over. Without a bounded level, it has zero for that.
    frame: Vec<Bounds>,
    has_level: bool,
    /// Whether the box in hand has yet to have a thorough search for scenarios.
    may_dig: bool,
    /// How much each variable wants splitting.
    scores: Vec<f64>,
    /// The scenarios that have no plane, but may still fail.
    formless: Vec<usize>,
}

impl<'a> Bounder<'a> {
    /// `landmarks` are worst values that the local search has met, for the surveys to include.
    pub(super) fn new(model: &'a Epigraph, cutoff: f64, floor: &'a Floor, landmarks: &[Scenario]) -> Self {
        let mut climber = Climber::new(model);
        landmarks.iter().for_each(|landmark| climber.learn(landmark));
        Self {
            model,
            cutoff,
            floor,
            climber,
            objective: Evaluator::new(&model.objective),
            judge: model.others.as_ref().map(Judge::new),
            forms: model.universal.leaves.iter().map(|leaf| Forms::new(&leaf.program)).collect(),
            sweeper: Sweeper::new(model.universal.assembler.instruction_set),
            planes: Planes::default(),
            simplex: Simplex::default(),
            rows: Vec::new(),
            frame: Vec::new(),
            has_level: false,
            may_dig: false,
            scores: Vec::new(),
            formless: Vec::new(),
        }
    }

    /// Contracts a box, and chooses its next step. Returns `None` if nothing is left.
    fn bound(&mut self, mut node: Subproblem, budget: &mut Budget) -> Result<Option<Subproblem>, Status> {
        let (level, before) = (self.model.level(), node.sides.clone());
        if !self.contract_by_intervals(&mut node) {
            return Ok(None);
        }
        self.has_level = node.sides[level].lo > -LARGEST_LEVEL && node.sides[level].hi < LARGEST_LEVEL;
        node.sides.clone_into(&mut self.frame);
        if !self.has_level {
            self.frame[level] = Bounds::point(0.0);
        }
        self.planes.reset(&self.frame);
        self.forms.iter_mut().for_each(Forms::clear);
        self.rows.clear();
        self.formless.clear();
        self.simplex.clear();
        self.scores.clear();
        self.scores.resize(level, 0.0);
        self.may_dig = true;
        let Some(should_wait) = self.add_tree_rows(&mut node, budget)? else { return Ok(None) };
        let mut sides = self.frame.clone();
        if !(self.add_rows(&node.scenarios, 0, budget)?
            && self.raise(&mut node, &mut sides, budget)?
            && self.tighten(&mut sides, budget)?)
        {
            return Ok(None);
        }
        let count = level + usize::from(self.has_level);
        node.sides[..count].copy_from_slice(&sides[..count]);
        let shrinkage: f64 = (0..level)
            .filter(|&index| before[index].width() > 0.0)
            .map(|index| sides[index].width() / before[index].width())
            .product();
        let side = self.choose_side(&node);
        node.side_to_split = side.filter(|_| !should_wait && shrinkage > HEADWAY);
        if side.is_none() && !should_wait && shrinkage > HEADWAY {
            self.floor.offer(node);
            return Ok(None);
        }
        self.keep_scenarios(&mut node);
        Ok(Some(node))
    }

    /// The paper's contractor at each scenario, which needs no plane and does well on wide boxes.
    fn contract_by_intervals(&mut self, node: &mut Subproblem) -> bool {
        let (model, level) = (self.model, self.model.level());
        // A point's own level, which is its objective, is all that it needs.
        let parameters: Vec<_> = model.objective.parameters.iter().map(|domain| domain.outer()).collect();
        let range = self.objective.evaluate(&node.sides, &parameters).values;
        let side =
            Bounds::new(node.sides[level].lo.max(range.lo()), node.sides[level].hi.min(range.hi()).min(self.cutoff));
        node.sides[level] = side;
        !range.is_empty()
            && side.lo <= side.hi
            && node.scenarios.iter().all(|Scenario { leaf, values }| {
                let evaluator = &mut self.climber.evaluators[*leaf];
                evaluator.evaluate(&node.sides, values);
                Contractor::ForwardBackward.contract(
                    evaluator,
                    Keep::NonPositive,
                    &mut node.sides,
                    Parameters::Fixed(values),
                )
            })
    }

    /// Returns whether the box should wait for the tree's pieces, or `None` if the tree excludes it.
    fn add_tree_rows(&mut self, node: &mut Subproblem, budget: &mut Budget) -> Result<Option<bool>, Status> {
        let Some(state) = node.state.take() else { return Ok(Some(false)) };
        let mut judge = self.judge.take().expect("a state comes from a tree");
        let sides = [&self.frame[..self.model.level()], &[Bounds::point(0.0)]].concat();
        let outcome = judge.judge(&sides, state.first(), budget).map(|judgement| match judgement {
            Judgement::Decided(is_true) => is_true.then_some(false),
            Judgement::Open(open) => {
                for &outer in &open.outer {
                    let plane = self.planes.level(judge.planes.constant(outer));
                    self.planes.slopes_mut(plane).copy_from_slice(judge.planes.slopes(outer));
                    self.push_row(plane, None);
                }
                node.state = Some(judge.states.get(&open.state).to_state());
                let (blame, should_wait) = judge.blame_of_variables(&sides, &open);
                self.scores.iter_mut().enumerate().for_each(|(index, score)| *score += blame(index));
                Some(should_wait)
            }
        });
        self.judge = Some(judge);
        outcome
    }

    fn push_row(&mut self, plane: Plane, source: Option<(usize, usize)>) {
        let (planes, scale) =
            (&self.planes, 1.0 / (self.planes.swing(plane) + self.planes.constant(plane).abs() * 1e-9 + 1e-150));
        self.simplex.add_row(
            planes.constant(plane) * scale,
            planes.slopes(plane).iter().zip(&planes.axes).map(|(slope, axis)| slope * axis.radius * scale),
        );
        self.rows.push(Cut { plane, scale, source, weight: 0.0, has_bound: false });
    }

    /// Adds the planes of the scenarios from `first` on. Returns `false` if one fails on the whole box.
    fn add_rows(&mut self, scenarios: &[Scenario], first: usize, budget: &mut Budget) -> Result<bool, Status> {
        let (model, level) = (self.model, self.model.level());
        let starts: Vec<_> = self.forms.iter().map(Forms::len).collect();
        let indices: Vec<_> = scenarios[first..]
            .iter()
            .map(|scenario| self.forms[scenario.leaf].push(&self.frame, &scenario.values))
            .collect();
        for ((leaf, forms), start) in model.universal.leaves.iter().zip(&mut self.forms).zip(starts) {
            if forms.len() > start {
                self.sweeper.sweep_all(&leaf.program, forms, budget)?;
            }
        }
        budget.evaluations += indices.len() as u64;
        for (place, index) in (first..).zip(indices) {
            let leaf = scenarios[place].leaf;
            let form = self.forms[leaf].get(index);
            if !form.exists() || (!self.has_level && model.bounds_level(leaf)) {
                self.formless.push(place);
            } else if form.range().lo > 0.0 {
                return Ok(false);
            } else if form.range().hi > 0.0 {
                // The member is somewhere in each thin side.
                let inputs = level + 1..level + 1 + scenarios[place].values.len();
                let sag: f64 = inputs.map(|input| form.slope(input).abs() * form.side(input).width()).sum();
                let plane = self.planes.level(form.centre() - form.error() - sag);
                self.planes
                    .slopes_mut(plane)
                    .iter_mut()
                    .enumerate()
                    .for_each(|(input, slope)| *slope = form.slope(input));
                self.push_row(plane, Some((place, index)));
            }
        }
        Ok(true)
    }

    /// Gives the linear program the sides as they now are.
    fn set_sides(&mut self, sides: &[Bounds]) {
        self.simplex.sides.clear();
        self.simplex.sides.extend(sides.iter().zip(&self.planes.axes).map(|(side, axis)| {
            let share = |value: f64| (value - axis.origin) / (axis.radius + f64::MIN_POSITIVE);
            Bounds::new(share(side.lo), share(side.hi))
        }));
    }

    /// Contracts by the sum of the rows, as the linear program has weighted them. Returns whether anything is left.
    fn contract_by_weights(&mut self, sides: &mut [Bounds]) -> bool {
        let rows = &mut self.rows;
        let sum = self.planes.combined(
            Role::Outer,
            self.simplex.weights().map(|(index, weight)| {
                rows[index].has_bound = true;
                (weight * rows[index].scale, rows[index].plane)
            }),
        );
        self.planes.narrow(sum, -1.0, sides)
    }

    /// Raises the level's lower end, with new scenarios where the linear program's point fails.
    fn raise(&mut self, node: &mut Subproblem, sides: &mut [Bounds], budget: &mut Budget) -> Result<bool, Status> {
        let level = self.model.level();
        self.set_sides(sides);
        // With room below the known bound, the weights still tell which rows hold the level up.
        self.simplex.sides[level].lo -= if self.has_level { ROOM_BELOW } else { 0.0 };
        self.simplex.aim(level, 1.0);
        let mut previous = f64::NEG_INFINITY;
        for round in 1..=MOST_ROUNDS {
            let is_solved = self.simplex.solve(budget)?;
            if !self.contract_by_weights(sides) {
                return Ok(false);
            }
            self.rows.iter_mut().for_each(|row| row.weight = 0.0);
            self.simplex.weights().for_each(|(index, weight)| self.rows[index].weight = weight);
            for ((guess, axis), share) in node.guess.iter_mut().zip(&self.planes.axes).zip(&self.simplex.point) {
                *guess = (axis.origin + axis.radius * share).max(axis.side.lo).min(axis.side.hi);
            }
            let (reached, radius) = (self.simplex.point[level], self.planes.axes[level].radius);
            let bend: f64 =
                self.rows.iter().filter_map(|row| Some(row.weight * row.scale * self.error(node, row.source?))).sum();
            node.promise = if self.has_level && self.formless.is_empty() {
                sides[level].lo + 2.0 * bend * radius
            } else {
                f64::INFINITY
            };
            // While the planes are nearly exact, splitting would gain nothing.
            let is_worthwhile =
                reached - previous > LEAST_GAIN * (1.0 - reached) || bend < LEAST_GAIN * (1.0 - reached);
            let (known, known_rows) = (node.scenarios.len(), self.rows.len());
            if !is_solved || !is_worthwhile || round == MOST_ROUNDS {
                break;
            }
            previous = reached;
            self.separate(node, budget)?;
            budget.spend(64 * self.forms.len())?;
            if !self.add_rows(&node.scenarios, known, budget)? {
                return Ok(false);
            }
            let excess = |row: &Cut| {
                let rises = self.planes.slopes(row.plane).iter().zip(&self.planes.axes).zip(&node.guess);
                row.scale
                    * rises.fold(self.planes.constant(row.plane), |sum, ((slope, axis), at)| {
                        sum + slope * (at - axis.origin)
                    })
            };
            if !self.rows[known_rows..].iter().any(|row| excess(row) > LEAST_CUT) {
                break;
            }
        }
        Ok(true)
    }

    fn error(&self, node: &Subproblem, (place, index): (usize, usize)) -> f64 {
        self.forms[node.scenarios[place].leaf].get(index).error()
    }

    /// Adds the scenarios at which the guess fails most.
    fn separate(&mut self, node: &mut Subproblem, budget: &mut Budget) -> Result<(), Status> {
        let (model, known) = (self.model, node.scenarios.len());
        self.climber.stand_at(&node.guess);
        let binding = self.rows.iter().filter(|row| row.weight > LEAST_WEIGHT).filter_map(|row| row.source);
        let mut starts: Vec<_> =
            binding.map(|source| (node.scenarios[source.0].clone(), self.error(node, source))).collect();
        for leaf in (0..self.forms.len())
            .filter(|&leaf| self.has_level || !model.bounds_level(leaf) || node.depth.is_multiple_of(4))
        {
            let error = starts.iter().find(|start| start.0.leaf == leaf).map_or(0.0, |start| start.1);
            let top = self.climber.survey(leaf, 1, budget)?.pop();
            let top =
                top.filter(|scenario| !starts.iter().any(|start| self.climber.are_near(&start.0, scenario, SAME_TOP)));
            starts.extend(top.map(|scenario| (scenario, error)));
            self.climber.charge(leaf, starts.len(), budget)?;
        }
        // A guess that keeps passing for a better solution may fail where no survey looks.
        if node.promise < self.cutoff
            && node.depth % DIGGING_PERIOD == DIGGING_PERIOD - 1
            && std::mem::take(&mut self.may_dig)
        {
            for leaf in 0..self.forms.len() {
                let tops = self.climber.dig(leaf, node.depth as usize, &node.scenarios, budget)?.into_iter();
                starts.extend(tops.filter(|(height, _)| *height > 0.0).map(|(_, top)| (top, 0.0)));
            }
        }
        for (start, error) in starts.into_iter().filter(|start| !start.0.values.is_empty()) {
            let (height, scenario) = self.climber.climb(start, CLIMBING_PRECISION * error, budget)?;
            let is_known = node.scenarios.iter().enumerate().any(|(place, other)| {
                self.climber.are_near(other, &scenario, if place < known { SAME_SCENARIO[0] } else { SAME_SCENARIO[1] })
            });
            self.climber.charge(scenario.leaf, node.scenarios.len(), budget)?;
            node.scenarios.extend((height > 0.0 && !is_known).then_some(scenario));
        }
        Ok(())
    }

    /// Moves each end of each side in as far as the rows allow together.
    fn tighten(&mut self, sides: &mut [Bounds], budget: &mut Budget) -> Result<bool, Status> {
        if !self.rows.iter().all(|row| self.planes.narrow(row.plane, -1.0, sides)) {
            return Ok(false);
        }
        let (level, mut is_reached) = (self.model.level(), vec![[false; 2]; sides.len()]);
        for (axis, end) in
            (0..level).flat_map(|axis| [(axis, 0), (axis, 1)]).filter(|_| self.rows.len() > 1).collect::<Vec<_>>()
        {
            for ((reached, side), at) in is_reached.iter_mut().zip(&self.simplex.sides).zip(&self.simplex.point) {
                *reached = [reached[0] || *at <= side.lo + NEAR_END, reached[1] || *at >= side.hi - NEAR_END];
            }
            if !is_reached[axis][end] {
                self.set_sides(sides);
                self.simplex.aim(axis, [1.0, -1.0][end]);
                self.simplex.solve(budget)?;
                if !self.contract_by_weights(sides) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

impl Refiner for Bounder<'_> {
    type Node = Subproblem;

    const BATCH: usize = 1;
    const PORTION: usize = 16;

    fn refine(
        &mut self,
        nodes: &mut Vec<Subproblem>,
        undecided: &mut Vec<Subproblem>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let (mut outcome, before) = (Ok(()), budget.evaluations);
        for node in nodes.drain(..).filter(|node| node.bound() <= self.cutoff).collect::<Vec<_>>() {
            let children = halves(&node.sides, node.side_to_split).filter_map(|half| {
                let mut child = Subproblem { depth: node.depth + 1, ..node.clone() };
                half.inspect(|&(index, side)| child.sides[index] = side);
                ledger.nodes += 1;
                budget.spend(1024).and_then(|()| self.bound(child, budget)).transpose()
            });
            match outcome.and_then(|()| children.collect::<Result<Vec<_>, _>>()) {
                Ok(children) => undecided.extend(children),
                Err(status) => {
                    undecided.push(node);
                    outcome = Err(status);
                }
            }
        }
        ledger.evaluations += budget.evaluations - before
            + std::mem::take(&mut self.objective.evaluations)
            + self.climber.take_evaluations();
        outcome
    }
}
