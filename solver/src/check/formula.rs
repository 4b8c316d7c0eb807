//! Deciding formulas, by evaluating each comparison on ever finer pieces of each quantifier's range.
//!
//! The box in question is one more quantifier around the whole: `forall` to confirm it, and `exists` to exclude it.

use std::collections::HashMap;

use super::function::Function;
use crate::model::formula::{Comparison, Mode};
use crate::model::graph::{Node, NodeId};
use crate::model::problem::Domain;
use crate::model::rewrite::{Clause, Normal};
use crate::number::interval::Interval;
use crate::operator::Regularity;
use crate::{Bounds, Problem};

/// A piece is split if one of its sides has this share of the influence of any input outside it.
const SPLIT_PIECE: f64 = 0.5;

/// What is still in doubt of a clause.
#[derive(Clone)]
enum State {
    Comparison {
        function: usize,
        is_strict: bool,
        constraint: usize,
    },
    /// With the evidence of the parts that are done with.
    Junction(Mode, Vec<State>, Evidence),
    /// The inputs, and each piece with its own state.
    Quantified(Mode, Vec<usize>, Vec<(Vec<Bounds>, State)>),
}

/// Why something is true or false.
#[derive(Clone, Default)]
pub(super) struct Evidence {
    /// The inputs at which quantifiers were decided, each with a thin interval that holds a member.
    pub(super) values: Vec<(usize, Bounds)>,
    pub(super) constraint: usize,
}

pub(super) enum Outcome {
    Decided(bool, Evidence),
    /// How far each input can move the comparisons in doubt, and whether anything has been split.
    Open(Vec<(usize, f64)>, bool),
}

pub(super) struct Formulas {
    normal: Normal,
    functions: Vec<Function>,
    /// One for each constraint.
    states: Vec<State>,
    /// Those of the variables, and then of all the parameters.
    domains: Vec<Domain>,
    sides: Vec<Bounds>,
    remaining: u64,
    /// The constraint and the function of the last comparison left in doubt, and whether it may be undefined.
    pub(super) last_doubt: Option<(usize, NodeId, bool)>,
    roots: Vec<NodeId>,
}

impl Formulas {
    pub(super) fn new(problem: &Problem) -> Self {
        let normal = Normal::new(problem);
        let domains: Vec<_> =
            normal.problem.variables.iter().chain(&normal.problem.parameters).map(|input| input.domain).collect();
        let sides = domains.iter().map(|domain| domain.outer()).collect();
        let mut formulas = Self {
            normal,
            functions: Vec::new(),
            states: Vec::new(),
            domains,
            sides,
            remaining: 0,
            last_doubt: None,
            roots: Vec::new(),
        };
        let (clauses, mut known) = (std::mem::take(&mut formulas.normal.clauses), HashMap::new());
        formulas.states = clauses
            .iter()
            .enumerate()
            .map(|(constraint, clause)| formulas.state(clause, constraint, &mut known))
            .collect();
        formulas
    }

    fn state(&mut self, clause: &Clause, constraint: usize, known: &mut HashMap<NodeId, usize>) -> State {
        match clause {
            &Clause::Comparison(Comparison { function: root, is_strict }) => {
                let function = *known.entry(root).or_insert_with(|| {
                    self.functions.push(Function::new(&self.normal.problem, root));
                    self.roots.push(root);
                    self.functions.len() - 1
                });
                State::Comparison { function, is_strict, constraint }
            }
            Clause::Junction(mode, parts) => State::Junction(
                *mode,
                parts.iter().map(|part| self.state(part, constraint, known)).collect(),
                Evidence { values: Vec::new(), constraint },
            ),
            Clause::Quantified(mode, parameters, body) => {
                let inputs: Vec<_> = parameters.iter().map(|&parameter| self.input(parameter)).collect();
                let sides = inputs.iter().map(|&input| self.domains[input].outer()).collect();
                State::Quantified(*mode, inputs, vec![(sides, self.state(body, constraint, known))])
            }
        }
    }

    fn input(&self, parameter: NodeId) -> usize {
        let Node::Parameter(index) = *self.normal.problem.graph.node(parameter) else {
            unreachable!("it is a parameter")
        };
        self.normal.problem.variables.len() + index
    }

    pub(super) fn problem(&self) -> &Problem {
        &self.normal.problem
    }

    /// Whether all the points of a box are solutions, or some is. `None` if that stays in doubt.
    pub(super) fn decide(&mut self, mode: Mode, sides: &[Domain], effort: u64) -> Option<(bool, Evidence)> {
        self.domains[..sides.len()].copy_from_slice(sides);
        (self.remaining, self.last_doubt) = (effort, None);
        let piece = (
            sides.iter().map(|side| side.outer()).collect(),
            State::Junction(Mode::All, self.states.clone(), Evidence::default()),
        );
        let mut state = State::Quantified(mode, (0..sides.len()).collect(), vec![piece]);
        loop {
            match self.step(&mut state, true) {
                Outcome::Decided(truth, evidence) => return Some((truth, evidence)),
                Outcome::Open(_, has_split) if !has_split || self.remaining == 0 => return None,
                Outcome::Open(..) => {}
            }
        }
    }

    /// The value of each name that the evidence fixes, with the variables at their values there or else over `sides`.
    pub(super) fn readings(&self, evidence: &Evidence, sides: &[Domain]) -> Vec<(NodeId, String, f64)> {
        let mut inputs: Vec<_> =
            sides.iter().chain(&self.domains[sides.len()..]).map(|domain| domain.outer()).collect();
        evidence.values.iter().for_each(|&(input, value)| inputs[input] = value);
        let is_fixed = |parameter: &NodeId| evidence.values.iter().any(|&(input, _)| input == self.input(*parameter));
        let readings = self.normal.readings.iter().filter(|(parameter, _)| is_fixed(parameter));
        let mut values: Vec<_> = readings
            .filter_map(|(_, &(name, value))| {
                let range = Function::new(&self.normal.problem, value).range(&inputs).0;
                let is_one_value = !range.is_empty() && range.hi() - range.lo() <= 1e-9 * (1.0 + range.magnitude());
                is_one_value.then(|| {
                    (
                        name,
                        self.normal.name(name).to_owned(),
                        if range.hi() == f64::INFINITY { range.lo() } else { range.bounds().mid() },
                    )
                })
            })
            .collect();
        values.sort_by_key(|value| value.0);
        values
    }

    /// Evaluates a state once on the current sides, and drops what that decides.
    fn step(&mut self, state: &mut State, may_split: bool) -> Outcome {
        match state {
            State::Comparison { .. } if self.remaining == 0 => Outcome::Open(Vec::new(), false),
            &mut State::Comparison { function, is_strict, constraint } => {
                self.comparison(function, is_strict, constraint)
            }
            State::Junction(mode, parts, evidence) => {
                let mut tally = Tally { neutral: evidence.clone(), ..Tally::new(*mode) };
                parts.retain_mut(|part| tally.decisive.is_none() && tally.add(self.step(part, may_split)));
                evidence.clone_from(&tally.neutral);
                tally.outcome(parts.is_empty())
            }
            State::Quantified(mode, inputs, pieces) => {
                let mut tally = Tally::new(*mode);
                let is_whole = pieces.len() == 1
                    && pieces[0].0.iter().zip(&*inputs).all(|(&side, &input)| side == self.domains[input].outer());
                for (sides, mut body) in std::mem::take(pieces) {
                    let mut outcome = self.piece(*mode, inputs, &sides, &mut body, may_split);
                    let split = self.split(inputs, &sides, &mut outcome).filter(|_| may_split);
                    match (tally.add(outcome), split) {
                        _ if tally.decisive.is_some() => break,
                        (true, Some((index, halves))) => {
                            tally.has_split = true;
                            pieces.extend(
                                halves.map(|half| {
                                    ([&sides[..index], &[half], &sides[index + 1..]].concat(), body.clone())
                                }),
                            );
                        }
                        (true, None) => pieces.push((sides, body)),
                        (false, _) => {}
                    }
                }
                // Values that served only one piece each say nothing of the whole.
                tally.neutral.values.retain(|_| is_whole);
                tally.outcome(pieces.is_empty())
            }
        }
    }

    fn comparison(&mut self, index: usize, is_strict: bool, constraint: usize) -> Outcome {
        self.remaining -= 1;
        let (function, holds) = (&mut self.functions[index], |value: f64| value < 0.0 || (value == 0.0 && !is_strict));
        let upper = function.bound(1.0, &mut self.sides.clone());
        let is_true =
            upper.regularity > Regularity::Partial && holds(upper.highest) && upper.highest > f64::NEG_INFINITY;
        if is_true || !holds(-function.bound(-1.0, &mut self.sides.clone()).highest) {
            return Outcome::Decided(is_true, Evidence { values: Vec::new(), constraint });
        }
        self.last_doubt = Some((constraint, self.roots[index], upper.regularity == Regularity::Partial));
        let slopes = (function.range(&self.sides).1 == Regularity::Continuous).then(|| function.slopes());
        let share = |&input: &usize| {
            self.normal
                .problem
                .variables
                .get(input)
                .map_or(self.domains[input], |variable| variable.domain)
                .share(self.sides[input])
        };
        let mut influences: Vec<_> = function.inputs.iter().map(share).collect();
        if let Some(slopes) = slopes {
            let rises: Vec<_> = function
                .inputs
                .iter()
                .zip(slopes)
                .map(|(&input, slope)| slope.magnitude() * self.sides[input].width())
                .collect();
            let (widest, steepest) =
                (influences.iter().copied().fold(0.0, f64::max), rises.iter().copied().fold(0.0, f64::max));
            // Comparisons have units of their own, so each is scaled to its widest input.
            if steepest.is_normal() && rises.iter().all(|rise| rise.is_finite()) {
                influences = rises.iter().map(|rise| rise / steepest * widest).collect();
            }
        }
        let can_split = |(input, _): &(usize, f64)| self.sides[*input].halves().is_some();
        Outcome::Open(function.inputs.iter().copied().zip(influences).filter(can_split).collect(), false)
    }

    /// The whole piece can only fall in with the others. It takes a member of the range to decide the quantifier.
    fn piece(&mut self, mode: Mode, inputs: &[usize], sides: &[Bounds], body: &mut State, may_split: bool) -> Outcome {
        let before = body.clone();
        inputs.iter().zip(sides).for_each(|(&input, &side)| self.sides[input] = side);
        let outcome = match self.step(body, may_split) {
            Outcome::Decided(truth, evidence) if truth == (mode == Mode::All) => {
                return Outcome::Decided(truth, evidence);
            }
            Outcome::Decided(..) => {
                *body = before.clone();
                Outcome::Open(Vec::new(), false)
            }
            open => open,
        };
        let is_thin = sides.iter().all(|side| side.is_point());
        for place in [Bounds::mid, Bounds::lo, Bounds::hi].into_iter().take(if is_thin { 1 } else { 3 }) {
            let point =
                inputs.iter().zip(sides).map(|(&input, &side)| (input, self.domains[input].member_near(place(side))));
            let point: Vec<_> = point.collect();
            point.iter().for_each(|&(input, value)| self.sides[input] = value);
            // The piece's state says nothing of values outside it.
            let is_inside =
                point.iter().zip(sides).all(|((_, value), side)| side.contains(value.lo) && side.contains(value.hi));
            if is_inside
                && self.remaining > 0
                && let Outcome::Decided(truth, mut evidence) = self.step(&mut before.clone(), false)
                && truth == (mode == Mode::Any)
            {
                evidence.values.extend(point);
                return Outcome::Decided(truth, evidence);
            }
        }
        outcome
    }

    /// The side of an open piece to split, if any. The piece's own inputs then leave its influences.
    fn split(&self, inputs: &[usize], sides: &[Bounds], outcome: &mut Outcome) -> Option<(usize, [Bounds; 2])> {
        let Outcome::Open(influences, _) = outcome else { return None };
        let own = influences.extract_if(.., |(input, _)| inputs.contains(input)).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let index = inputs.iter().position(|&input| input == own.0)?;
        let outweighs = own.1 > 0.0 && influences.iter().all(|(_, outside)| own.1 >= SPLIT_PIECE * outside);
        Some((index, sides[index].halves().filter(|_| outweighs)?))
    }
}

/// The outcomes of the parts of a connective or quantifier, as they come.
struct Tally {
    mode: Mode,
    decisive: Option<Evidence>,
    neutral: Evidence,
    influences: Vec<(usize, f64)>,
    has_split: bool,
}

impl Tally {
    fn new(mode: Mode) -> Self {
        Self { mode, decisive: None, neutral: Evidence::default(), influences: Vec::new(), has_split: false }
    }

    /// Returns whether the part is still open.
    fn add(&mut self, outcome: Outcome) -> bool {
        match outcome {
            Outcome::Decided(truth, evidence) if truth == (self.mode == Mode::Any) => self.decisive = Some(evidence),
            Outcome::Decided(_, evidence) => {
                self.neutral.values.extend(evidence.values);
                self.neutral.constraint = evidence.constraint;
            }
            Outcome::Open(influences, has_split) => {
                for (input, influence) in influences {
                    match self.influences.iter_mut().find(|known| known.0 == input) {
                        Some(known) => known.1 = known.1.max(influence),
                        None => self.influences.push((input, influence)),
                    }
                }
                self.has_split |= has_split;
                return true;
            }
        }
        false
    }

    fn outcome(self, is_empty: bool) -> Outcome {
        match self.decisive {
            Some(evidence) => Outcome::Decided(self.mode == Mode::Any, evidence),
            None if is_empty => Outcome::Decided(self.mode == Mode::All, self.neutral),
            None => Outcome::Open(self.influences, self.has_split),
        }
    }
}
