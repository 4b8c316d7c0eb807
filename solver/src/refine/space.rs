//! The geometry of the variables' domain: how boxes are measured and split.

use crate::model::Domain;
use crate::{Bounds, Problem};

pub(crate) struct Space {
    pub(crate) domains: Vec<Domain>,
    /// The index and initial width of each variable that is not fixed to one point.
    free: Vec<(usize, f64)>,
    pub(crate) volume: f64,
    pub(crate) epsilon: Option<f64>,
}

impl Space {
    pub(crate) fn new(problem: &Problem, epsilon: Option<f64>) -> Self {
        let domains: Vec<_> = problem.variables().iter().map(|variable| variable.domain).collect();
        let free = domains.iter().enumerate().filter(|(_, domain)| !domain.is_point());
        let free = free.map(|(index, domain)| (index, domain.outer().width())).collect();
        Self { domains, free, volume: problem.initial_volume(), epsilon }
    }

    pub(crate) fn root(&self) -> Box<[Bounds]> {
        self.domains.iter().map(|domain| domain.outer()).collect()
    }

    /// Whether each side is in order, no NaN, and within the root's.
    pub(crate) fn holds(&self, sides: &[Bounds]) -> bool {
        sides.iter().zip(&self.domains).all(|(&side, domain)| side.lo <= side.hi && domain.outer().encloses(side))
    }

    /// The volume of a box as a share of the root's.
    #[inline]
    pub(crate) fn share(&self, sides: &[Bounds]) -> f64 {
        self.free.iter().map(|&(index, width)| sides[index].width() / width).product()
    }

    pub(crate) fn dimensions(&self) -> usize {
        self.domains.len()
    }

    /// The width of one side, relative to its initial width.
    pub(crate) fn relative_width(&self, sides: &[Bounds], index: usize) -> f64 {
        self.domains[index].share(sides[index])
    }

    /// The largest width of a side, relative to its initial width.
    pub(crate) fn widest(&self, sides: &[Bounds]) -> f64 {
        self.free.iter().map(|&(index, width)| sides[index].width() / width).fold(0.0, f64::max)
    }

    /// Whether the box has reached the width at which it stays boundary.
    pub(crate) fn is_small(&self, sides: &[Bounds]) -> bool {
        self.epsilon.is_some_and(|epsilon| sides.iter().all(|side| side.width() <= epsilon))
    }

    /// The side to split and its halves. Of those still wide enough, it is the one with the highest
    /// `score`, which is given the side's index and its width relative to its initial width.
    #[inline]
    pub(crate) fn split(&self, sides: &[Bounds], score: impl Fn(usize, f64) -> f64) -> Option<(usize, [Bounds; 2])> {
        let (mut best, mut highest) = (None, f64::NEG_INFINITY);
        for &(index, initial_width) in &self.free {
            let width = sides[index].width();
            let score = score(index, width / initial_width);
            if (score > highest || best.is_none())
                && width > self.epsilon.unwrap_or(0.0)
                && let Some(halves) = sides[index].halves()
            {
                (best, highest) = (Some((index, halves)), score);
            }
        }
        best
    }
}
