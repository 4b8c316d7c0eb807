//! The branch-and-prune loop: Algorithm 1 of Goldsztejn, Michel and Rueher.
//!
//! The loop takes boxes from a queue and hands them to a [`Refiner`], which runs the algorithm's
//! steps on them.

mod crew;
mod observer;
mod queue;

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

pub(crate) use observer::Observer;

use crate::refine::{Budget, Ledger, Refiner, Waiting};
use crate::{Paving, Status, Strategy, Summary};
use crew::{Alone, Crew, Pooled, Workshop};
use queue::Queue;

#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) strategy: Strategy,
    /// In rising order.
    pub(crate) ratios: Vec<f64>,
    pub(crate) epsilon: Option<f64>,
    pub(crate) stop_at_first_inner: bool,
    pub(crate) keep_boxes: bool,
    pub(crate) threads: usize,
}

pub(crate) type Solved = Result<Paving, ThreadPoolBuildError>;

pub(crate) struct Search<'a, 'o, N> {
    settings: &'a Settings,
    queue: Queue<N>,
    ledger: Ledger<'a>,
    budget: Budget<'a>,
    observer: Observer<'o>,
}

impl<'a, 'o, N: Waiting> Search<'a, 'o, N> {
    pub(crate) fn new(settings: &'a Settings, ledger: Ledger<'a>, budget: Budget<'a>, observer: Observer<'o>) -> Self {
        Self { settings, queue: Queue::new(settings.strategy.switches.order), ledger, budget, observer }
    }

    /// `hire` makes the refiner of each thread.
    pub(crate) fn solve<R: Refiner<Node = N>>(mut self, hire: impl Fn() -> R, supported: bool) -> Solved {
        let refiner = hire();
        let (root, arithmetic) = (refiner.root(), refiner.arithmetic());
        let dimensions = root.sides().len();
        self.ledger.deposit(root.tally());
        self.queue.insert(root);
        let status = match self.settings.threads {
            _ if !supported => Status::Unsupported,
            1 => self.run(Alone::new(refiner)),
            threads => {
                let workshop = Workshop::new((1..threads).map(|_| hire()).chain([refiner]));
                let pool = ThreadPoolBuilder::new().num_threads(threads - 1).build()?;
                let goal = self.settings.ratios.last().copied();
                pool.in_place_scope(|scope| self.run(Pooled::new(scope, &workshop, goal)))
            }
        };
        let summary = self.summary();
        self.queue.iter().for_each(|node| self.ledger.close_if_needed(node));
        let summary = Summary { seconds: self.budget.elapsed().as_secs_f64(), ..summary };
        let [inner, boundary, largest_inner] = self.ledger.into_boxes();
        Ok(Paving { status, summary, arithmetic, dimensions, inner, boundary, largest_inner })
    }

    /// Lines 2 and 3 of Algorithm 1, with the goals and the limits.
    fn run(&mut self, mut crew: impl Crew<'a, N>) -> Status {
        let mut ratios = &self.settings.ratios[..];
        loop {
            let found_inner = self.settings.stop_at_first_inner && self.ledger.has_inner();
            let is_done = found_inner || ratios.last().is_some_and(|&goal| self.ledger.ratio() >= goal);
            if is_done && crew.has_nodes_out() {
                crew.give_up(&mut self.queue, &mut self.ledger);
                continue;
            }
            while let Some((&ratio, rest)) = ratios.split_first().filter(|(ratio, _)| self.ledger.ratio() >= **ratio) {
                self.observer.passed(ratio, &self.summary());
                ratios = rest;
            }
            if self.observer.awaits_work(self.ledger.evaluations) {
                self.observer.worked(&self.summary());
            }
            if is_done {
                return Status::Reached;
            }
            if self.queue.len() == 0 && !crew.has_nodes_out() {
                return Status::Exhausted;
            }
            if self.observer.is_due(self.budget.last_reading()) {
                self.observer.progressed(&self.summary());
            }
            let affordable = self.budget.hold(self.queue.bytes() + self.ledger.bytes(), self.ledger.evaluations);
            if let Err(status) =
                affordable.and_then(|()| crew.advance(&mut self.queue, &mut self.ledger, &mut self.budget))
            {
                crew.recall(&mut self.queue, &mut self.ledger);
                return status;
            }
        }
    }

    fn summary(&self) -> Summary {
        Summary {
            peak_bytes: self.budget.peak_bytes() as u64,
            seconds: self.budget.elapsed().as_secs_f64(),
            ..self.ledger.summary()
        }
    }
}
