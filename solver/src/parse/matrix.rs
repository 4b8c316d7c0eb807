//! The values of expressions while a file is lowered: matrices of graph nodes.

use crate::model::NodeId;
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shape {
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl Shape {
    pub(super) const SCALAR: Self = Self { rows: 1, columns: 1 };

    pub(super) fn size(self) -> usize {
        self.rows.saturating_mul(self.columns)
    }

    pub(super) fn is_vector(self) -> bool {
        self.rows == 1 || self.columns == 1
    }

    /// How the entry at `index` is written after a name: nothing, `(i)` or `(i,j)`.
    pub(super) fn subscript(self, index: usize) -> String {
        if self.is_vector() {
            format!("({})", index + 1)
        } else {
            format!("({},{})", index / self.columns + 1, index % self.columns + 1)
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (self.rows, self.columns) {
            (1, 1) => write!(formatter, "a single number"),
            (rows, 1) => write!(formatter, "a column of {rows}"),
            (1, columns) => write!(formatter, "a row of {columns}"),
            (rows, columns) => write!(formatter, "a {rows}x{columns} matrix"),
        }
    }
}

/// Entries row by row. A single number is a 1x1 matrix.
#[derive(Clone)]
pub(super) struct Matrix {
    pub(super) shape: Shape,
    pub(super) entries: Rc<[NodeId]>,
}

impl Matrix {
    pub(super) fn scalar(node: NodeId) -> Self {
        Self { shape: Shape::SCALAR, entries: Rc::new([node]) }
    }

    pub(super) fn from_fn(shape: Shape, entry: impl FnMut(usize) -> NodeId) -> Self {
        Self { shape, entries: (0..shape.size()).map(entry).collect() }
    }

    pub(super) fn as_scalar(&self) -> Option<NodeId> {
        (self.shape == Shape::SCALAR).then(|| self.entries[0])
    }

    pub(super) fn at(&self, row: usize, column: usize) -> NodeId {
        self.entries[row * self.shape.columns + column]
    }

    pub(super) fn row(&self, row: usize) -> Self {
        Self::from_fn(Shape { rows: 1, ..self.shape }, |column| self.at(row, column))
    }

    pub(super) fn transposed(&self) -> Self {
        let Shape { rows, columns } = self.shape;
        Self::from_fn(Shape { rows: columns, columns: rows }, |index| self.at(index % rows, index / rows))
    }

    /// The parts one above another, if they are equally wide.
    pub(super) fn stacked(parts: &[Self]) -> Option<Self> {
        let columns = parts.first()?.shape.columns;
        parts.iter().all(|part| part.shape.columns == columns).then(|| Self {
            shape: Shape { rows: parts.iter().map(|part| part.shape.rows).sum(), columns },
            entries: parts.iter().flat_map(|part| part.entries.iter().copied()).collect(),
        })
    }
}
