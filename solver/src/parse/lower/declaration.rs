//! Constants, variables and parameters, with their shapes and domains.

use super::Lowering;
use super::scope::Meaning;
use crate::Bounds;
use crate::model::{Declaration, Domain, Node, NodeId};
use crate::operator::Operator;
use crate::parse::fault::{Fault, Span};
use crate::parse::limits;
use crate::parse::matrix::{Matrix, Shape};
use crate::parse::syntax::{Declared, Expression, Form, Role};

impl<'a> Lowering<'a> {
    pub(super) fn declare(&mut self, role: Role, declared: &'a Declared) -> Result<(), Fault> {
        let name = declared.name.of(self.text);
        let Some(expression) = &declared.value else {
            return Err(match role {
                Role::Constant => Fault::new(declared.name, format!("`{name}` has no value")),
                _ => Fault::new(
                    declared.name,
                    format!("`{name}` has no domain, and unbounded domains are not supported"),
                )
                .help(format!("give it one: `{name} in [-10, 10];`")),
            });
        };
        let ends = if let Form::Interval(ends) = &expression.form { &ends[..] } else { &[] };
        let infinity = ends.iter().find(|end| self.infinity(end).is_some());
        let given = if infinity.is_some() && role != Role::Constant {
            self.unbounded(expression)?
        } else {
            self.value(expression)?
        };
        let shape = self.shape(declared)?;
        self.spend(shape.size(), declared.name)?;
        let values = match given.as_scalar() {
            Some(value) => Matrix::from_fn(shape, |_| self.independent_copy(value)),
            None => self.fit(given, shape, expression.span)?,
        };
        if role == Role::Constant {
            for &value in values.entries.iter() {
                self.constant(value, expression.span)?;
                if matches!(self.draft.graph.node(value), Node::Unknown(_)) {
                    self.draft.source.unknown_names.push((value, name.to_owned()));
                }
            }
            return self.bind(declared.name, Meaning::Constant(values));
        }
        let mut inputs = Vec::new();
        for (index, &value) in values.entries.iter().enumerate() {
            let subscript = if declared.dimensions.is_empty() { String::new() } else { shape.subscript(index) };
            let input = self.declaration(format!("{name}{subscript}"), value, expression.span)?;
            let matched =
                self.universal.as_ref().is_some_and(|regex| regex.is_match(name) || regex.is_match(&input.name));
            self.universal_matched |= matched;
            if let Some(infinity) = infinity.filter(|_| !matched && role == Role::Variable) {
                return Err(Fault::new(infinity.span, format!("`{name}` is a variable, and unbounded domains are not supported for those: they have no volume to pave"))
                    .help("give finite bounds, such as `[-1e3, 1e3]`"));
            }
            let input = self.draft.declare(input, matched || role == Role::Parameter);
            inputs.push(input.map_err(|cause| Fault::new(declared.name, cause))?);
        }
        self.bind(declared.name, Meaning::Input(Matrix { shape, entries: inputs.into() }))
    }

    pub(super) fn shape(&mut self, declared: &'a Declared) -> Result<Shape, Fault> {
        let mut sizes = [1, 1];
        for (index, dimension) in declared.dimensions.iter().enumerate() {
            let size = usize::try_from(self.whole_number(dimension)?).ok().filter(|&size| size > 0);
            let slot = sizes
                .get_mut(index)
                .ok_or_else(|| Fault::new(dimension.span, "arrays of matrices are not supported"))?;
            *slot = size.ok_or_else(|| Fault::new(dimension.span, "a size must be at least 1"))?;
        }
        let shape = Shape { rows: sizes[0], columns: sizes[1] };
        if shape.size() > limits::MATRIX_ENTRIES {
            return Err(Fault::new(declared.name, format!("more than {} entries", limits::MATRIX_ENTRIES)));
        }
        Ok(shape)
    }

    /// `value` in a declared shape. A row is accepted for a column of the same length, and the reverse.
    pub(super) fn fit(&self, value: Matrix, shape: Shape, span: Span) -> Result<Matrix, Fault> {
        if value.shape == shape || (value.shape.is_vector() && shape.is_vector() && value.shape.size() == shape.size())
        {
            return Ok(Matrix { shape, ..value });
        }
        Err(Fault::new(span, format!("expected {shape}, found {}", value.shape))
            .help("an interval is written with square brackets, `[0, 1]`, and a decimal with a point, `0.5`"))
    }

    /// Entries that share one written interval need not share a value.
    fn independent_copy(&mut self, value: NodeId) -> NodeId {
        let graph = &mut self.draft.graph;
        let Some(enclosure) = graph.constant(value).filter(|_| graph.is_uncertain(value)) else { return value };
        let copy = graph.unknown(enclosure);
        if let Some(&ends) = self.intervals.get(&value) {
            self.intervals.insert(copy, ends);
        }
        copy
    }

    pub(super) fn constant(&self, value: NodeId, span: Span) -> Result<Bounds, Fault> {
        self.draft.graph.constant(value).ok_or_else(|| {
            Fault::new(span, "expected a constant")
                .help("it may not use a variable, and every operation in it must be defined")
        })
    }

    /// The value of `[lower, upper]`.
    pub(super) fn interval(&mut self, lower: NodeId, upper: NodeId, span: Span) -> Result<NodeId, Fault> {
        let (lo, hi) = (self.constant(lower, span)?, self.constant(upper, span)?);
        if lower == upper {
            // It is one number, and must not pass for the whole range of an interval constant.
            let graph = &mut self.draft.graph;
            return Ok(if self.intervals.contains_key(&lower) {
                graph.apply(Operator::Max, lower, lower)
            } else {
                lower
            });
        }
        if lo.lo >= hi.hi {
            return Err(Fault::new(span, "reversed bounds: the lower bound is above the upper")
                .help("put the smaller one first"));
        }
        if lo.hi > hi.lo || lo == hi {
            return Err(Fault::new(span, "the bounds are too close to tell which is lower")
                .help("for a single point, write the same expression twice"));
        }
        let interval = self.draft.graph.unknown(lo.hull(hi));
        self.intervals.insert(interval, [lower, upper]);
        Ok(interval)
    }

    /// What stands for a range with an infinite end, until it is a parameter's domain.
    fn unbounded(&mut self, range: &'a Expression) -> Result<Matrix, Fault> {
        let ends = self.range(range)?;
        let enclosure = self.constant(ends[0], range.span)?.hull(self.constant(ends[1], range.span)?);
        let interval = self.draft.graph.unknown(enclosure);
        self.intervals.insert(interval, ends);
        Ok(Matrix::scalar(interval))
    }

    pub(super) fn declaration(&self, name: String, value: NodeId, span: Span) -> Result<Declaration, Fault> {
        let [lower, upper] = self.intervals.get(&value).copied().unwrap_or([value; 2]);
        let domain = Domain { lower: self.constant(lower, span)?, upper: self.constant(upper, span)? };
        let outer = domain.outer();
        let extent =
            |end: NodeId, bounds: Bounds| if self.draft.graph.is_infinite(end) { Bounds::point(0.0) } else { bounds };
        if !extent(lower, domain.lower).hull(extent(upper, domain.upper)).width().is_finite() {
            return Err(Fault::new(span, "this domain is too wide for a double, so it counts as unbounded")
                .help("give smaller bounds"));
        }
        // Rounding alone leaves a point far thinner than this.
        let is_wide = outer.width() > 1e-9 * outer.hi.abs().max(1.0);
        if domain.is_point() && (is_wide || self.draft.graph.is_uncertain(lower)) {
            return Err(
                Fault::new(span, "a domain must be one interval or one number").help("write it as `[lower, upper]`")
            );
        }
        Ok(Declaration { name, domain, ends: [lower, upper] })
    }
}
