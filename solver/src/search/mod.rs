//! The branch-and-prune loop: Algorithm 1 of Goldsztejn, Michel and Rueher.
//!
//! The loop takes boxes from a queue and hands them to a [`Refiner`], which runs the algorithm's
//! steps on them: [`step`](crate::step) with the paper's contractors, or [`affine`](crate::affine).

mod budget;
mod crew;
mod ledger;
mod observer;
mod queue;
mod space;

#[cfg(test)]
mod soundness;

use std::borrow::Cow;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

pub(crate) use budget::Budget;
pub(crate) use ledger::{Ledger, Tally};
pub(crate) use observer::Observer;
pub(crate) use space::Space;

use crate::affine::{self, AffineSteps};
use crate::interval::{Interval, Reference};
use crate::lanes::Lane;
use crate::rewrite::rewritten;
use crate::step::Steps;
use crate::strategy::{Arithmetic, Contractor, Rewriting};
use crate::tape::Tape;
use crate::{Bounds, Paving, Problem, Status, Strategy, Summary};
use crew::{Alone, Crew, Pooled, Workshop};
use queue::Queue;

#[derive(Default)]
pub(crate) struct Settings<'a> {
    pub(crate) strategy: Strategy,
    /// In rising order.
    pub(crate) ratios: Vec<f64>,
    pub(crate) epsilon: Option<f64>,
    pub(crate) stop_at_first_inner: bool,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) work_limit: Option<u64>,
    pub(crate) memory_limit: Option<usize>,
    pub(crate) cancel: Option<&'a AtomicBool>,
    pub(crate) keep_boxes: bool,
    pub(crate) threads: usize,
}

/// A box in the queue, with what is known of it so far.
pub(crate) trait Waiting: Clone + Send {
    fn sides(&self) -> &[Bounds];

    /// What it would add to the paving if the search stopped now.
    fn tally(&self) -> Tally;

    /// The larger this non-negative number, the sooner it is taken.
    fn urgency(&self) -> f64;

    /// The memory that it holds beyond its own size.
    fn heap_bytes(&self) -> usize;

    /// Records the boxes of its [tally](Waiting::tally) as final.
    fn close(&self, ledger: &mut Ledger);
}

/// The work on boxes. Each thread has a refiner of its own.
pub(crate) trait Refiner: Send {
    type Node: Waiting;

    /// How many nodes it likes to be given at once.
    const BATCH: usize;
    /// How many nodes are worth sending to another thread.
    const PORTION: usize;

    /// The name of its arithmetic.
    fn arithmetic(&self) -> &'static str;

    /// The whole domain.
    fn root(&self) -> Self::Node;

    /// Lines 4 to 13 of Algorithm 1. Even when a limit cuts it short, all of each node's volume
    /// ends in the ledger or in a node of `undecided`, and `nodes` ends empty.
    fn refine(
        &mut self,
        nodes: &mut Vec<Self::Node>,
        undecided: &mut Vec<Self::Node>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status>;
}

type Solved = Result<Paving, ThreadPoolBuildError>;

pub(crate) fn solve(problem: &Problem, settings: &Settings, observer: Observer) -> Solved {
    match settings.strategy.switches.arithmetic {
        Arithmetic::Inari => solve_on::<Reference>(problem, settings, observer),
        Arithmetic::Lanes => solve_on::<Lane>(problem, settings, observer),
    }
}

fn solve_on<I: Interval>(problem: &Problem, settings: &Settings, observer: Observer) -> Solved {
    let (budget, switches) = (Budget::start(settings), settings.strategy.switches);
    let problem =
        if switches.rewriting == Rewriting::On { Cow::Owned(rewritten(problem)) } else { Cow::Borrowed(problem) };
    let (tapes, space) = (Tape::compile_all(&problem), Space::new(&problem, settings.epsilon));
    let supported = settings.strategy.supports(problem.parameters.len());
    let ledger = Ledger::new(&space, settings.keep_boxes);
    match (switches.contractor == Contractor::Affine).then(|| affine::compile_all(&tapes)).flatten() {
        Some(programs) => Search::new(settings, ledger, budget, observer)
            .solve(|| AffineSteps::<I>::new(&programs, &space, switches), supported),
        None => Search::new(settings, ledger, budget, observer)
            .solve(|| Steps::<I>::new(&tapes, &space, switches), supported),
    }
}

struct Search<'a, 'o, N> {
    settings: &'a Settings<'a>,
    queue: Queue<N>,
    ledger: Ledger<'a>,
    budget: Budget<'a>,
    observer: Observer<'o>,
}

impl<'a, 'o, N: Waiting> Search<'a, 'o, N> {
    fn new(settings: &'a Settings, ledger: Ledger<'a>, budget: Budget<'a>, observer: Observer<'o>) -> Self {
        Self { settings, queue: Queue::new(settings.strategy.switches.order), ledger, budget, observer }
    }

    /// `hire` makes the refiner of each thread.
    fn solve<R: Refiner<Node = N>>(mut self, hire: impl Fn() -> R, supported: bool) -> Solved {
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
