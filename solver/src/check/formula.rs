//! Deciding formulas, by evaluating each comparison on ever finer pieces of each quantifier's range.
//!
//! The box in question is one more quantifier around the whole: `forall` to confirm it, and `exists` to exclude it.

use std::collections::HashMap;

use super::effort::Effort;
use super::function::Function;
use crate::compile::{Clause, Compiled, Readings};
use crate::limits::Budget;
use crate::model::{Comparison, Domain, Graph, Mode, Node, NodeId, Relation};
use crate::number::interval::Interval;
use crate::operator::Regularity;
use crate::{Bounds, Status};

/// A piece is split if one of its sides has this share of the influence of any input outside it, and of any
/// that has been split inside it.
const SPLIT_PIECE: f64 = 0.5;

/// What is still undecided of a clause.
#[derive(Clone)]
enum State {
    Comparison {
        function: usize,
        relation: Relation,
        constraint: usize,
    },
    /// With the evidence of the parts that are done with.
    Junction(Mode, Vec<State>, Evidence),
    /// The inputs, and each piece with its own state.
    Quantified(Mode, Vec<usize>, Vec<(Vec<Bounds>, State)>),
}

/// Why something is true or false.
#[derive(Clone, Default)]
pub(crate) struct Evidence {
    /// The inputs at which quantifiers were decided, each with a thin interval that holds a member.
    pub(super) values: Vec<(usize, Bounds)>,
    pub(super) constraint: usize,
}

enum Outcome {
    Decided(bool, Evidence),
    /// With the inputs that can move the comparisons undecided, and the largest influence along which
    /// a piece has just been split. That is zero only if no piece has changed.
    Open(Vec<Influence>, f64),
}

#[derive(Clone, Copy)]
struct Influence {
    input: usize,
    size: f64,
    /// Whether those comparisons' functions may fall along it, and whether they may rise.
    trends: [bool; 2],
}

pub(crate) struct Formulas {
    pub(crate) graph: Graph,
    readings: Readings,
    functions: Vec<Function>,
    /// One for each constraint.
    states: Vec<State>,
    /// Those of the variables, and then of all the parameters.
    domains: Vec<Domain>,
    sides: Vec<Bounds>,
    /// The constraint and the function of the last comparison left undecided, and whether it may be undefined.
    pub(crate) last_undecided: Option<(usize, NodeId, bool)>,
}

impl Formulas {
    pub(super) fn new(
        Compiled { graph, clauses, readings, .. }: Compiled,
        budget: &mut Budget,
    ) -> Result<Self, Status> {
        let domains: Vec<_> = graph.variables.iter().chain(&graph.parameters).map(|input| input.domain).collect();
        let (sides, graph) = (domains.iter().map(|domain| domain.outer()).collect(), graph.into_owned());
        let (functions, states, last_undecided, mut known) = Default::default();
        let mut formulas = Self { graph, readings, functions, states, domains, sides, last_undecided };
        for (constraint, clause) in clauses {
            let state = formulas.state(&clause, constraint, &mut known, budget)?;
            formulas.states.push(state);
        }
        Ok(formulas)
    }

    fn state(
        &mut self,
        clause: &Clause,
        constraint: usize,
        known: &mut HashMap<NodeId, usize>,
        budget: &mut Budget,
    ) -> Result<State, Status> {
        Ok(match clause {
            &Clause::Comparison(Comparison { function: root, relation }) => {
                let function = *known.entry(root).or_insert(self.functions.len());
                if function == self.functions.len() {
                    self.functions.push(Function::within(&self.graph, root, budget)?);
                }
                State::Comparison { function, relation, constraint }
            }
            Clause::Junction(mode, parts) => State::Junction(
                *mode,
                parts.iter().map(|part| self.state(part, constraint, known, budget)).collect::<Result<_, _>>()?,
                Evidence { values: Vec::new(), constraint },
            ),
            Clause::Quantified(mode, parameters, body) => {
                let inputs: Vec<_> = parameters.iter().map(|&parameter| self.input(parameter)).collect();
                let sides = inputs.iter().map(|&input| self.domains[input].outer()).collect();
                State::Quantified(*mode, inputs, vec![(sides, self.state(body, constraint, known, budget)?)])
            }
        })
    }

    fn input(&self, parameter: NodeId) -> usize {
        let Node::Parameter(index) = *self.graph.node(parameter) else { unreachable!("it is a parameter") };
        self.graph.variables.len() + index
    }

    /// The operations of the costliest evaluation.
    pub(crate) fn work(&self) -> usize {
        self.functions.iter().map(Function::work).max().unwrap_or(0) + self.sides.len()
    }

    /// Whether all the points of a box are solutions, or some is. `None` if that stays undecided.
    pub(crate) fn decide(&mut self, mode: Mode, sides: &[Domain], effort: &mut Effort) -> Option<(bool, Evidence)> {
        self.domains[..sides.len()].copy_from_slice(sides);
        self.last_undecided = None;
        let piece = (
            sides.iter().map(|side| side.outer()).collect(),
            State::Junction(Mode::All, self.states.clone(), Evidence::default()),
        );
        let mut state = State::Quantified(mode, (0..sides.len()).collect(), vec![piece]);
        loop {
            match self.step(&mut state, true, effort) {
                Outcome::Decided(truth, evidence) => return Some((truth, evidence)),
                Outcome::Open(_, split) if split == 0.0 || effort.remaining == 0 => return None,
                Outcome::Open(..) => {}
            }
        }
    }

    /// The value of each name that the evidence fixes, with the variables at their values there or else over `sides`.
    pub(super) fn readings(&self, evidence: &Evidence, sides: &[Domain]) -> Vec<(NodeId, String, Bounds)> {
        let mut inputs: Vec<_> =
            sides.iter().chain(&self.domains[sides.len()..]).map(|domain| domain.outer()).collect();
        evidence.values.iter().for_each(|&(input, value)| inputs[input] = value);
        let is_fixed = |parameter: &NodeId| evidence.values.iter().any(|&(input, _)| input == self.input(*parameter));
        let readings = self.readings.iter().filter(|(parameter, _)| is_fixed(parameter));
        let mut values: Vec<_> = readings
            .filter_map(|(_, &(name, value))| {
                let range = Function::new(&self.graph, value).range(&inputs).0;
                let is_one_value = !range.is_empty() && range.hi() - range.lo() <= 1e-9 * (1.0 + range.magnitude());
                is_one_value.then(|| (name, self.graph.name(name).to_owned(), range.bounds()))
            })
            .collect();
        values.sort_by_key(|value| value.0);
        values
    }

    /// Evaluates a state once on the current sides, and drops what that decides.
    fn step(&mut self, state: &mut State, may_split: bool, effort: &mut Effort) -> Outcome {
        match state {
            &mut State::Comparison { function, .. }
                if !effort.spend(self.functions[function].work() + self.sides.len(), 0) =>
            {
                Outcome::Open(Vec::new(), 0.0)
            }
            &mut State::Comparison { function, relation, constraint } => {
                self.comparison(function, relation, constraint)
            }
            State::Junction(mode, parts, evidence) => {
                let mut gathering = Gathering { neutral: evidence.clone(), ..Gathering::new(*mode) };
                parts.retain_mut(|part| {
                    gathering.decisive.is_none() && gathering.add(self.step(part, may_split, effort))
                });
                evidence.clone_from(&gathering.neutral);
                gathering.outcome(parts.is_empty())
            }
            State::Quantified(mode, inputs, pieces) => {
                let mut gathering = Gathering::new(*mode);
                let is_whole = pieces.len() == 1
                    && pieces[0].0.iter().zip(&*inputs).all(|(&side, &input)| side == self.domains[input].outer());
                for (sides, mut body) in std::mem::take(pieces) {
                    let mut outcome = self.piece(*mode, inputs, &sides, &mut body, may_split, effort);
                    let successors = self.successors(*mode, inputs, &sides, &mut outcome, effort).filter(|_| may_split);
                    match (gathering.add(outcome), successors) {
                        _ if gathering.decisive.is_some() => break,
                        (true, Some((successors, influence))) => {
                            gathering.split = gathering.split.max(influence);
                            pieces.extend(successors.into_iter().map(|sides| (sides, body.clone())));
                        }
                        (true, None) => pieces.push((sides, body)),
                        (false, _) => {}
                    }
                }
                // Values that served only one piece each say nothing of the whole.
                gathering.neutral.values.retain(|_| is_whole);
                gathering.outcome(pieces.is_empty())
            }
        }
    }

    fn comparison(&mut self, index: usize, relation: Relation, constraint: usize) -> Outcome {
        let function = &mut self.functions[index];
        let upper = function.bound(1.0, &mut self.sides.clone());
        let decided = |lowest: f64| relation.between(lowest, upper.highest, upper.regularity);
        if let Some(truth) =
            decided(f64::NEG_INFINITY).or_else(|| decided(-function.bound(-1.0, &mut self.sides.clone()).highest))
        {
            return Outcome::Decided(truth, Evidence { values: Vec::new(), constraint });
        }
        self.last_undecided = Some((constraint, function.root, upper.regularity == Regularity::Partial));
        let slopes = (function.range(&self.sides).1 == Regularity::Continuous).then(|| function.slopes());
        let share = |&input: &usize| {
            self.graph
                .variables
                .get(input)
                .map_or(self.domains[input], |variable| variable.domain)
                .share(self.sides[input])
        };
        let mut influences: Vec<_> = function.inputs.iter().map(share).collect();
        let mut trends = vec![[true; 2]; influences.len()];
        if let Some(slopes) = slopes {
            trends = slopes.iter().map(|slope| [slope.lo() < 0.0, slope.hi() > 0.0]).collect();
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
        let influence = |((&input, size), trends): ((&usize, f64), _)| Influence {
            input,
            size: self.sides[input].halves().map_or(0.0, |_| size),
            trends,
        };
        Outcome::Open(function.inputs.iter().zip(influences).zip(trends).map(influence).collect(), 0.0)
    }

    /// The whole piece can only fall in with the others. It takes a member of the range to decide the quantifier.
    fn piece(
        &mut self,
        mode: Mode,
        inputs: &[usize],
        sides: &[Bounds],
        body: &mut State,
        may_split: bool,
        effort: &mut Effort,
    ) -> Outcome {
        let before = body.clone();
        inputs.iter().zip(sides).for_each(|(&input, &side)| self.sides[input] = side);
        let outcome = match self.step(body, may_split, effort) {
            Outcome::Decided(truth, evidence) if truth == (mode == Mode::All) => {
                return Outcome::Decided(truth, evidence);
            }
            Outcome::Decided(..) => {
                *body = before.clone();
                // Nothing is known of how the body moves.
                Outcome::Open(
                    (0..self.sides.len()).map(|input| Influence { input, size: 0.0, trends: [true; 2] }).collect(),
                    0.0,
                )
            }
            open => open,
        };
        // The ends are tried where the piece has them, since a jump or a domain's edge is often there.
        let touches = |end: fn(Bounds) -> f64| {
            sides
                .iter()
                .zip(inputs)
                .any(|(&side, &input)| !side.is_point() && end(side) == end(self.domains[input].outer()))
        };
        let places = [
            (Bounds::mid as fn(Bounds) -> f64, true),
            (Bounds::lo, touches(Bounds::lo)),
            (Bounds::hi, touches(Bounds::hi)),
        ];
        for (place, _) in places.into_iter().filter(|(_, is_tried)| *is_tried) {
            let point = inputs
                .iter()
                .zip(sides)
                .map(|(&input, &side)| (input, self.domains[input].member_near(place(side)).side()));
            let point: Vec<_> = point.collect();
            point.iter().for_each(|&(input, value)| self.sides[input] = value);
            // The piece's state says nothing of values outside it.
            let is_inside = point.iter().zip(sides).all(|((_, value), side)| side.encloses(*value));
            if is_inside
                && effort.remaining > 0
                && let Outcome::Decided(truth, mut evidence) = self.step(&mut before.clone(), false, effort)
                && truth == (mode == Mode::Any)
            {
                evidence.values.extend(point);
                return Outcome::Decided(truth, evidence);
            }
        }
        outcome
    }

    /// What takes an open piece's place, if anything: the face that decides it, or else its halves, with the influence behind that.
    /// The piece's own inputs then leave its influences.
    fn successors(
        &self,
        mode: Mode,
        inputs: &[usize],
        sides: &[Bounds],
        outcome: &mut Outcome,
        effort: &Effort,
    ) -> Option<(Vec<Vec<Bounds>>, f64)> {
        let Outcome::Open(influences, inside) = outcome else { return None };
        let own: Vec<_> = influences.extract_if(.., |influence| inputs.contains(&influence.input)).collect();
        let (place, mut face) = (|input: usize| inputs.iter().position(|&other| other == input), sides.to_vec());
        // Where every comparison moves one way, the formula is truest at one end and least true at the other.
        for &Influence { input, trends: [_, may_rise], .. } in
            own.iter().filter(|own| own.trends != [true; 2] && effort.remaining > 0)
        {
            let (side, index) = (sides[place(input)?], place(input)?);
            let end = if may_rise == (mode == Mode::All) { side.hi } else { side.lo };
            let near = self.domains[input].member_near(end).widened(Bounds::point(end)).side();
            face[index] = Bounds::new(near.lo.max(side.lo), near.hi.min(side.hi));
        }
        if face != sides {
            return Some((vec![face], f64::MIN_POSITIVE));
        }
        let most = own.iter().max_by(|a, b| a.size.total_cmp(&b.size))?;
        let (index, outweighs) = (
            place(most.input)?,
            most.size > SPLIT_PIECE * *inside
                && influences.iter().all(|outside| most.size >= SPLIT_PIECE * outside.size),
        );
        let halves = sides[index].halves().filter(|_| outweighs)?;
        Some((halves.map(|half| [&sides[..index], &[half], &sides[index + 1..]].concat()).into(), most.size))
    }
}

/// The outcomes of the parts of a connective or quantifier, as they come.
struct Gathering {
    mode: Mode,
    decisive: Option<Evidence>,
    neutral: Evidence,
    influences: Vec<Influence>,
    split: f64,
}

impl Gathering {
    fn new(mode: Mode) -> Self {
        Self { mode, decisive: None, neutral: Evidence::default(), influences: Vec::new(), split: 0.0 }
    }

    /// Returns whether the part is still open.
    fn add(&mut self, outcome: Outcome) -> bool {
        match outcome {
            Outcome::Decided(truth, evidence) if truth == (self.mode == Mode::Any) => self.decisive = Some(evidence),
            Outcome::Decided(_, evidence) => {
                self.neutral.values.extend(evidence.values);
                self.neutral.constraint = evidence.constraint;
            }
            Outcome::Open(influences, split) => {
                for influence in influences {
                    match self.influences.iter_mut().find(|known| known.input == influence.input) {
                        Some(known) => {
                            known.size = known.size.max(influence.size);
                            known.trends = [0, 1].map(|way| known.trends[way] || influence.trends[way]);
                        }
                        None => self.influences.push(influence),
                    }
                }
                self.split = self.split.max(split);
                return true;
            }
        }
        false
    }

    fn outcome(self, is_empty: bool) -> Outcome {
        match self.decisive {
            Some(evidence) => Outcome::Decided(self.mode == Mode::Any, evidence),
            None if is_empty => Outcome::Decided(self.mode == Mode::All, self.neutral),
            None => Outcome::Open(self.influences, self.split),
        }
    }
}
