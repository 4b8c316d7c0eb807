//! The branch-and-prune loop: Algorithm 1 of Goldsztejn, Michel and Rueher.
//!
//! The loop takes boxes from a queue and hands them to a [`Refiner`], which runs the algorithm's
//! steps on them.

mod crew;
mod goal;
mod observer;
mod queue;
mod tuning;

use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

pub(crate) use goal::{Extra, Goal};
pub(crate) use observer::Observer;

use crate::limits::Budget;
use crate::refine::{Ledger, Refiner, Space, Waiting};
use crate::{Bounds, Paving, SettingError, Status, Strategy, Summary};
use crew::{Alone, Crew, Pooled, Workshop};
use queue::Queue;
use tuning::*;

#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) strategy: Strategy,
    pub(crate) goal: Goal,
    pub(crate) epsilon: Option<f64>,
    pub(crate) keep_boxes: bool,
    /// What the caller will spend on each box afterwards.
    pub(crate) time_per_box: Duration,
}

pub(crate) struct Search<'a, 'o, N> {
    settings: &'a Settings,
    queue: Queue<N>,
    pub(crate) ledger: Ledger<'a>,
    pub(crate) budget: Budget<'a>,
    observer: Observer<'o>,
    pool: Option<ThreadPool>,
    /// The ratios that the observer has not been told of.
    ratios: &'a [f64],
    /// The evaluations when the goal was first met.
    met_at: Option<u64>,
}

/// The threads beside the caller's own, if there are any.
fn pool(threads: usize) -> Result<Option<ThreadPool>, ThreadPoolBuildError> {
    (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build()).transpose()
}

impl<'a, 'o, N: Waiting> Search<'a, 'o, N> {
    /// A search of the node `root`, which is the whole domain.
    pub(crate) fn new(
        settings: &'a Settings,
        root: N,
        space: &'a Space,
        budget: Budget<'a>,
        observer: Observer<'o>,
    ) -> Result<Self, SettingError> {
        let (mut queue, mut ledger) =
            (Queue::new(settings.strategy.switches.order), Ledger::new(space, settings.keep_boxes));
        ledger.deposit(root.tally());
        queue.insert(root);
        let pool =
            pool(budget.threads()).map_err(|error| SettingError(format!("cannot start the threads: {error}")))?;
        Ok(Self { settings, queue, ledger, budget, observer, pool, ratios: &settings.goal.ratios, met_at: None })
    }

    /// Works until there is a reason to stop, or returns `None` once `pause` evaluations are made.
    /// `hire` makes the refiner of each thread.
    pub(crate) fn run<R: Refiner<Node = N>>(&mut self, hire: impl Fn() -> R, pause: u64) -> Option<Status> {
        // What has been compiled since the start may leave room for fewer threads.
        if self.pool.take_if(|pool| pool.current_num_threads() >= self.budget.threads()).is_some() {
            self.pool = pool(self.budget.threads()).unwrap_or(None);
        }
        let Some(pool) = self.pool.take() else { return self.run_with(&mut Alone::new(hire()), pause) };
        let workshop = Workshop::new((0..=pool.current_num_threads()).map(|_| hire()));
        let ratio = self.settings.goal.ratios.last().copied().filter(|_| self.settings.goal.gap.is_none());
        let status = pool.in_place_scope(|scope| self.run_with(&mut Pooled::new(scope, &workshop, ratio), pause));
        if status == Some(Status::Memory) {
            // Each thread had only its part of the free memory, so one alone may get further. It cannot use
            // again what the others' allocators hold, so it gets only half.
            drop(workshop);
            self.budget.halve_memory();
            return self.run(hire, pause);
        }
        self.pool = Some(pool);
        status
    }

    pub(crate) fn waiting(&self) -> impl Iterator<Item = &N> {
        self.queue.iter()
    }

    /// Changes each waiting node, in a way that keeps its tally.
    pub(crate) fn revise(&mut self, mut change: impl FnMut(N) -> N) {
        self.queue.drain().for_each(|node| self.queue.insert(change(node)));
    }

    /// Lines 2 and 3 of Algorithm 1, with the goals and the limits.
    fn run_with(&mut self, crew: &mut dyn Crew<'a, N>, pause: u64) -> Option<Status> {
        let goal = &self.settings.goal;
        loop {
            let is_done = goal.is_met(&self.ledger)
                && !goal.wants_more(&self.ledger, *self.met_at.get_or_insert(self.ledger.evaluations));
            if is_done && crew.has_nodes_out() {
                crew.give_up(&mut self.queue, &mut self.ledger);
                continue;
            }
            while let Some((&ratio, rest)) =
                self.ratios.split_first().filter(|(ratio, _)| self.ledger.ratio() >= **ratio)
            {
                self.observer.passed(ratio, &self.summary());
                self.ratios = rest;
            }
            if self.observer.awaits_work(self.ledger.evaluations) {
                self.observer.worked(&self.summary());
            }
            if is_done {
                return Some(Status::Reached);
            }
            if self.observer.on_progress.is_some() && self.budget.is_progress_due() {
                self.observer.progressed(&self.summary());
            }
            let status = if (self.queue.len() == 0 && !crew.has_nodes_out()) || goal.is_hopeless(&self.ledger) {
                Some(Status::Exhausted)
            } else if !self.settings.time_per_box.is_zero()
                && !self.budget.leaves(self.settings.time_per_box, self.ledger.box_count())
            {
                Some(Status::Timeout)
            } else if self.ledger.evaluations >= pause {
                None
            } else {
                let affordable =
                    self.budget.hold(self.queue.bytes() + self.ledger.bytes() + crew.bytes(), self.ledger.evaluations);
                let Err(status) =
                    affordable.and_then(|()| crew.advance(&mut self.queue, &mut self.ledger, &mut self.budget))
                else {
                    continue;
                };
                Some(status)
            };
            crew.recall(&mut self.queue, &mut self.ledger);
            return status.map(|status| {
                if goal.extra.is_some() && goal.is_met(&self.ledger) { Status::Reached } else { status }
            });
        }
    }

    pub(crate) fn finish(mut self, status: Status, arithmetic: &'static str) -> Paving {
        let summary = self.summary();
        let is_as_asked = status == Status::Exhausted && !self.settings.goal.is_set();
        let boundary_sample = if is_as_asked || matches!(status, Status::Reached | Status::Unsupported) {
            Vec::new()
        } else {
            self.boundary_sample()
        };
        // With the largest inner box known first, no other node is searched for it.
        let largest = self.queue.iter().map(|node| node.tally().largest_share).fold(0.0, f64::max);
        self.ledger.expect_largest(largest * LEAST_KEPT_SHARE);
        // Kept boxes leave the queue one by one, so that their memory is not held twice.
        let drained = self.settings.keep_boxes.then(|| self.queue.drain()).into_iter().flatten();
        let candidates =
            self.queue.iter().filter(|node| node.tally().largest_share >= largest * LEAST_KEPT_SHARE && largest > 0.0);
        for node in drained.chain(candidates.cloned()) {
            self.ledger.withdraw(node.tally());
            node.close(&mut self.ledger);
        }
        let summary = Summary { seconds: self.budget.elapsed().as_secs_f64(), ..summary };
        let (has_excluded, (boxes, largest_inner)) = (self.ledger.has_excluded, self.ledger.into_boxes());
        Paving {
            status,
            summary,
            arithmetic,
            boxes,
            has_boxes: self.settings.keep_boxes,
            has_excluded,
            boundary_sample,
            largest_inner,
        }
    }

    /// Waiting boxes at even steps through their undecided volume, and one final box for the rest.
    fn boundary_sample(&self) -> Vec<(f64, Vec<Bounds>)> {
        let waiting: f64 = self.queue.iter().map(|node| node.tally().boundary_share).sum();
        let closed = self.ledger.stuck_and_boundary().1 - waiting;
        let mut sample = Vec::from_iter(self.ledger.boundary_box().map(|sides| (closed, sides.to_vec())));
        let mut steps = 0.5;
        for node in self.queue.iter() {
            steps += SAMPLE_SIZE * node.tally().boundary_share / waiting;
            if steps >= 1.0 {
                sample.push((steps.floor() * waiting / SAMPLE_SIZE, node.boundary_box()));
                steps = steps.fract();
            }
        }
        sample
    }

    fn summary(&self) -> Summary {
        Summary {
            peak_bytes: self.budget.peak_bytes() as u64,
            seconds: self.budget.elapsed().as_secs_f64(),
            ..self.ledger.summary()
        }
    }
}
