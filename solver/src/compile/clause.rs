//! Formulas in normal form: no negation, and each quantifier over fixed, bounded ranges that are not empty.

use crate::model::{Comparison, Graph, Mode, NodeId};

/// Only whether it is true matters, so it has two values: a comparison is true where it is defined and holds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Clause {
    Comparison(Comparison),
    Junction(Mode, Vec<Clause>),
    /// Over some parameters, by their nodes.
    Quantified(Mode, Vec<NodeId>, Box<Clause>),
}

impl Clause {
    pub(crate) fn at_most_zero(function: NodeId) -> Self {
        Self::Comparison(Comparison::at_most_zero(function))
    }

    /// The clause that a plain inequality is.
    pub(crate) fn for_all(graph: &Graph, function: NodeId) -> Self {
        let is_free = |id: &NodeId| graph.parameter(*id).is_some_and(|parameter| !parameter.domain.is_point());
        let parameters: Vec<_> = graph.subexpressions(function).into_iter().rev().filter(is_free).collect();
        let body = Self::at_most_zero(function);
        if parameters.is_empty() { body } else { Self::Quantified(Mode::All, parameters, Box::new(body)) }
    }

    pub(crate) fn constant(is_true: bool) -> Self {
        Self::Junction(if is_true { Mode::All } else { Mode::Any }, Vec::new())
    }

    pub(crate) fn join(mode: Mode, clauses: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::new();
        for clause in clauses {
            match clause {
                Self::Junction(own, inner) if own == mode => parts.extend(inner),
                Self::Junction(_, ref inner) if inner.is_empty() => return clause,
                _ => parts.push(clause),
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Self::Junction(mode, parts) }
    }

    /// Quantifies over a parameter, as far inside as it can. Each part then has its own worst values.
    pub(crate) fn quantify(self, graph: &Graph, mode: Mode, parameter: NodeId) -> Self {
        match self {
            _ if !self.uses(graph, parameter) => self,
            Self::Junction(own, parts) if own == mode => {
                Self::join(mode, parts.into_iter().map(|part| part.quantify(graph, mode, parameter)))
            }
            Self::Junction(own, parts) if !parts.iter().all(|part| part.uses(graph, parameter)) => {
                let (inside, outside): (Vec<_>, _) = parts.into_iter().partition(|part| part.uses(graph, parameter));
                Self::join(own, outside.into_iter().chain([Self::join(own, inside).quantify(graph, mode, parameter)]))
            }
            Self::Quantified(own, mut parameters, body) if own == mode => {
                parameters.insert(0, parameter);
                Self::Quantified(mode, parameters, body)
            }
            _ => Self::Quantified(mode, vec![parameter], Box::new(self)),
        }
    }

    /// With each comparison's function changed.
    pub(crate) fn mapped(self, change: &mut impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Comparison(comparison) => {
                Self::Comparison(Comparison { function: change(comparison.function), ..comparison })
            }
            Self::Junction(mode, parts) => {
                Self::Junction(mode, parts.into_iter().map(|part| part.mapped(change)).collect())
            }
            Self::Quantified(mode, parameters, body) => {
                Self::Quantified(mode, parameters, Box::new(body.mapped(change)))
            }
        }
    }

    pub(crate) fn functions(&self) -> Vec<NodeId> {
        match self {
            Self::Comparison(comparison) => vec![comparison.function],
            Self::Junction(_, parts) => parts.iter().flat_map(Self::functions).collect(),
            Self::Quantified(_, _, body) => body.functions(),
        }
    }

    fn uses(&self, graph: &Graph, parameter: NodeId) -> bool {
        graph.needed_by(&self.functions()).binary_search(&parameter).is_ok()
    }

    /// The clauses that it is the conjunction of.
    pub(crate) fn conjuncts(self) -> Vec<Self> {
        if let Self::Junction(Mode::All, parts) = self { parts } else { vec![self] }
    }
}
