//! A constraint's function, evaluated straight from the graph with its derivatives carried forward.

use std::collections::{BTreeSet, HashMap};

use crate::limits::Budget;
use crate::model::{Graph, Node, NodeId};
use crate::number::Reference;
use crate::number::interval::Interval;
use crate::operator::{Operator, Regularity};
use crate::{Bounds, Status};

enum Step {
    /// The inputs are the variables and then all the parameters.
    Input(usize),
    Constant(Bounds),
    Apply(Operator, usize, usize),
}

pub(crate) struct Function {
    pub(crate) root: NodeId,
    steps: Vec<Step>,
    /// The inputs that it depends on.
    pub(crate) inputs: Vec<usize>,
    values: Vec<Reference>,
    /// For each step, its slope along each of `inputs`.
    slopes: Vec<Reference>,
}

impl Function {
    pub(crate) fn new(graph: &Graph, root: NodeId) -> Self {
        let (mut steps, mut places) = (Vec::new(), HashMap::new());
        for id in graph.subexpressions(root) {
            places.insert(id, steps.len());
            steps.push(match (graph.constant(id), graph.node(id)) {
                (Some(value), _) => Step::Constant(value),
                (None, Node::Apply(operator, a, b)) => Step::Apply(*operator, places[a], places[b]),
                (None, Node::Parameter(index)) => Step::Input(graph.variables.len() + index),
                (None, Node::Variable(index)) => Step::Input(*index),
                (None, _) => unreachable!("every number is a constant"),
            });
        }
        let inputs =
            steps.iter().filter_map(|step| if let Step::Input(input) = step { Some(*input) } else { None }).collect();
        Self { root, steps, inputs, values: Vec::new(), slopes: Vec::new() }
    }

    /// The same, if the budget has room for it.
    pub(crate) fn within(graph: &Graph, root: NodeId, budget: &mut Budget) -> Result<Self, Status> {
        let function = Self::new(graph, root);
        budget.reserve(2 * (size_of::<Self>() + function.work() * size_of::<Bounds>()), 0).map(|()| function)
    }

    /// Its values over a box, which are none if it is nowhere defined there.
    pub(crate) fn range(&mut self, sides: &[Bounds]) -> (Reference, Regularity) {
        let (mut value, mut regularity) = (Reference::empty(), Regularity::Continuous);
        self.values.clear();
        for step in &self.steps {
            value = match *step {
                Step::Input(input) => Reference::from_bounds(sides[input]),
                Step::Constant(value) => Reference::from_bounds(value),
                Step::Apply(operator, a, b) => {
                    let (value, own) = operator.apply(self.values[a], self.values[b]);
                    regularity = regularity.min(own);
                    value
                }
            };
            if value.is_empty() {
                break;
            }
            self.values.push(value);
        }
        (value, regularity)
    }

    /// The operations of one evaluation with its slopes.
    pub(crate) fn work(&self) -> usize {
        self.steps.len() * (1 + self.inputs.len())
    }

    /// Whether some value on the way is beyond the doubles over a box.
    pub(crate) fn overflows(&mut self, sides: &[Bounds]) -> bool {
        self.range(sides);
        self.values.iter().any(|value| value.magnitude() == f64::INFINITY)
    }

    /// The inputs of the first operation that may be undefined over a box, in order.
    pub(crate) fn inputs_of_first_fault(&mut self, sides: &[Bounds]) -> Vec<usize> {
        self.range(sides);
        let is_faulty = |step: &Step| matches!(*step, Step::Apply(operator, a, b) if operator.apply(self.values[a], self.values[b]).1 == Regularity::Partial);
        let mut unvisited = BTreeSet::from_iter(self.steps.iter().take(self.values.len() + 1).position(is_faulty));
        let mut inputs = BTreeSet::new();
        while let Some(place) = unvisited.pop_last() {
            match self.steps[place] {
                Step::Input(input) => inputs.extend([input]),
                Step::Constant(_) => {}
                Step::Apply(_, a, b) => unvisited.extend([a, b]),
            }
        }
        inputs.into_iter().collect()
    }

    /// Its slope along each of `inputs`, over the box last evaluated, on which it must be continuous.
    pub(crate) fn slopes(&mut self) -> Vec<Reference> {
        let width = self.inputs.len();
        self.slopes.clear();
        for (place, step) in self.steps.iter().enumerate() {
            match *step {
                Step::Input(own) => self
                    .slopes
                    .extend(self.inputs.iter().map(|&input| Reference::point(f64::from(u8::from(input == own))))),
                Step::Constant(_) => self.slopes.resize((place + 1) * width, Reference::point(0.0)),
                Step::Apply(operator, a, b) => {
                    let (by_a, by_b) =
                        operator.derivatives(Reference::point(1.0), self.values[place], self.values[a], self.values[b]);
                    for index in 0..width {
                        self.slopes.push(by_a * self.slopes[a * width + index] + by_b * self.slopes[b * width + index]);
                    }
                }
            }
        }
        self.slopes[self.slopes.len() - width..].to_vec()
    }

    /// Bounds `sign` times the function from above, over a box that it may shrink to the face
    /// where the largest value is.
    pub(crate) fn bound(&mut self, sign: f64, sides: &mut [Bounds]) -> Bound {
        let (range, regularity) = self.range(sides);
        let mut bound = Bound { highest: (Reference::point(sign) * range).hi(), regularity, influences: None };
        if regularity != Regularity::Continuous || bound.highest < 0.0 {
            return bound;
        }
        let slopes: Vec<_> = self.slopes().into_iter().map(|slope| Reference::point(sign) * slope).collect();
        let mut shrunk = false;
        for (&input, slope) in self.inputs.iter().zip(&slopes) {
            if !sides[input].is_point() && (slope.lo() >= 0.0 || slope.hi() <= 0.0) {
                (sides[input], shrunk) =
                    (Bounds::point(if slope.lo() >= 0.0 { sides[input].hi } else { sides[input].lo }), true);
            }
        }
        if shrunk {
            return self.bound(sign, sides);
        }
        // The mean-value form.
        let centre: Vec<_> = sides.iter().map(|side| Bounds::point(side.mid())).collect();
        let at_centre = Reference::point(sign) * self.range(&centre).0;
        let rises = self.inputs.iter().zip(&slopes).map(|(&input, &slope)| {
            slope * (Reference::from_bounds(sides[input]) - Reference::from_bounds(centre[input]))
        });
        let influences: Vec<_> = rises.clone().map(Interval::magnitude).collect();
        let by_slopes = rises.fold(at_centre, |sum, rise| sum + rise);
        if !by_slopes.is_empty() {
            bound.highest = bound.highest.min(by_slopes.hi());
        }
        Bound {
            influences: Some(influences).filter(|influences| influences.iter().all(|influence| influence.is_finite())),
            ..bound
        }
    }

    /// The two halves of a box along its most influential input,
    /// or else along the one that is widest against `whole`.
    pub(crate) fn halves(&self, sides: &[Bounds], bound: &Bound, whole: &[Bounds]) -> Option<[Vec<Bounds>; 2]> {
        let weight = |place: usize, input: usize| {
            bound
                .influences
                .as_ref()
                .map_or(sides[input].width() / whole[input].width(), |influences| influences[place])
        };
        let candidates = self.inputs.iter().enumerate();
        let choices =
            candidates.filter_map(|(place, &input)| Some((weight(place, input), input, sides[input].halves()?)));
        let (_, input, halves) = choices.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(halves.map(|half| [&sides[..input], &[half], &sides[input + 1..]].concat()))
    }
}

pub(crate) struct Bound {
    /// Minus infinity if the function is nowhere defined.
    pub(crate) highest: f64,
    pub(crate) regularity: Regularity,
    /// How far each of the function's inputs can move it, where that is known.
    influences: Option<Vec<f64>>,
}
