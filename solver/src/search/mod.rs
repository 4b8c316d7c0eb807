//! The branch-and-prune loop: Algorithm 1 of Goldsztejn, Michel and Rueher.

mod budget;
mod ledger;
mod observer;
mod queue;
mod space;

#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub(crate) use budget::Budget;
pub(crate) use observer::Observer;
pub(crate) use space::Space;

use crate::interval::{Interval, Reference};
use crate::step::{Steps, Store};
use crate::tape::Tape;
use crate::{Bounds, Paving, Problem, Status, Strategy, Summary};
use ledger::Ledger;
use queue::{Node, Queue};

#[derive(Default)]
pub(crate) struct Settings<'a> {
    pub(crate) strategy: Strategy,
    /// In rising order.
    pub(crate) ratios: Vec<f64>,
    pub(crate) epsilon: Option<f64>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) memory_limit: Option<usize>,
    pub(crate) cancel: Option<&'a AtomicBool>,
    pub(crate) keep_boxes: bool,
}

pub(crate) fn solve(problem: &Problem, settings: &Settings, observer: Observer) -> Paving {
    solve_with::<Reference>(problem, settings, observer)
}

fn solve_with<I: Interval>(problem: &Problem, settings: &Settings, mut observer: Observer) -> Paving {
    let budget = Budget::start(settings);
    let tapes = Tape::compile_all(problem);
    let space = Space::new(problem, settings.epsilon);
    let mut search = Search {
        steps: Steps::<I>::new(&tapes, &space, settings.strategy.switches),
        queue: Queue::new(settings.strategy.switches.order),
        ledger: Ledger::new(&space, settings.keep_boxes),
        space: &space,
        budget,
        nodes: 0,
        pruned: Vec::new(),
    };
    let store = search.queue.adopt(Store::initial(&tapes));
    search.enqueue(space.root(), store);
    let status = if settings.strategy.supports(problem.parameters.len()) {
        search.run(&settings.ratios, &mut observer)
    } else {
        Status::Unsupported
    };
    let summary = search.summary();
    let (inner, boundary) = search.ledger.into_boxes(search.queue.into_boxes());
    Paving { status, summary, arithmetic: I::NAME, dimensions: problem.variables.len(), inner, boundary }
}

struct Search<'a, I> {
    space: &'a Space,
    steps: Steps<'a, I>,
    queue: Queue,
    ledger: Ledger<'a>,
    budget: Budget<'a>,
    nodes: u64,
    /// The current box between pruning and identification.
    pruned: Vec<Bounds>,
}

impl<I: Interval> Search<'_, I> {
    fn run(&mut self, mut ratios: &[f64], observer: &mut Observer) -> Status {
        loop {
            while let Some((&ratio, rest)) = ratios.split_first().filter(|(ratio, _)| self.ledger.ratio() >= **ratio) {
                observer.passed(ratio, &self.summary());
                if rest.is_empty() {
                    return Status::Reached;
                }
                ratios = rest;
            }
            if observer.is_due(self.budget.last_reading()) {
                observer.progressed(&self.summary());
            }
            self.budget.hold(self.queue.bytes() + self.ledger.bytes());
            let Some(Node { mut sides, store }) = self.queue.extract() else { return Status::Exhausted };
            self.ledger.withdraw(&sides);
            if self.space.is_small(&sides) {
                self.ledger.add_boundary(&sides);
                continue;
            }
            self.nodes += 1;
            self.steps.load(&store);
            match self.refine(&mut sides) {
                Ok(None) => {}
                Ok(Some(pieces_split)) => self.branch(sides, pieces_split),
                Err(status) => {
                    self.ledger.add_boundary(&sides);
                    return status;
                }
            }
        }
    }

    /// Lines 5 to 9 of Algorithm 1. Returns `None` if the box is decided, and otherwise whether a
    /// piece was split. Whatever the outcome, all that has left `sides` is in the ledger.
    fn refine(&mut self, sides: &mut [Bounds]) -> Result<Option<bool>, Status> {
        let Self { steps, ledger, budget, pruned, .. } = self;
        budget.spend(sides.len())?;
        steps.parameter_instantiation(sides, budget)?;

        pruned.clear();
        pruned.extend_from_slice(sides);
        if !steps.pruning(pruned, budget)? {
            ledger.exclude(sides, None);
            return Ok(None);
        }
        ledger.exclude(sides, Some(pruned));
        sides.copy_from_slice(pruned);

        let Some(undecided) = steps.solution_identification(pruned, budget)? else {
            ledger.add_inner(pruned);
            return Ok(None);
        };
        ledger.add_inner_difference(sides, undecided);

        steps.parameter_domain_bisection(sides, budget).map(Some)
    }

    /// Line 10: the two halves share the box's pieces.
    fn branch(&mut self, mut sides: Box<[Bounds]>, pieces_split: bool) {
        if let Some((index, [lower, upper])) = self.space.split(&sides) {
            let store = self.queue.adopt(self.steps.save());
            let mut other = sides.clone();
            (sides[index], other[index]) = (lower, upper);
            self.enqueue(sides, Arc::clone(&store));
            self.enqueue(other, store);
        } else if pieces_split {
            // A box too thin to split can still be decided by finer pieces.
            let store = self.queue.adopt(self.steps.save());
            self.enqueue(sides, store);
        } else {
            self.ledger.add_boundary(&sides);
        }
    }

    fn enqueue(&mut self, sides: Box<[Bounds]>, store: Arc<Store>) {
        let share = self.ledger.deposit(&sides);
        self.queue.insert(Node { sides, store }, share);
    }

    fn summary(&self) -> Summary {
        Summary {
            nodes: self.nodes,
            evaluations: self.steps.evaluations(),
            peak_bytes: self.budget.peak_bytes() as u64,
            seconds: self.budget.elapsed().as_secs_f64(),
            ..self.ledger.summary()
        }
    }
}
