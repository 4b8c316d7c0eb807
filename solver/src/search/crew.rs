//! Who does the work on nodes: the caller's thread alone, or with a rayon pool.
//!
//! With a pool, several portions of the queue are out at once, and their results are taken back in
//! the order that they left. So the paving does not depend on which thread took which, or when.
//! Portions still out when the goal is reached are given up, so a ratio has the same figures whether
//! the search stops there or goes on.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::Scope;

use super::queue::Queue;
use super::tuning::*;
use crate::Status;
use crate::limits::Budget;
use crate::paving::Tally;
use crate::refine::{Ledger, Refiner, Waiting};

pub(super) trait Crew<'a, N> {
    /// Refines some nodes of the queue, and enters the outcome in the queue and the ledger.
    fn advance(&mut self, queue: &mut Queue<N>, ledger: &mut Ledger<'a>, budget: &mut Budget<'a>)
    -> Result<(), Status>;

    /// Waits for the nodes that are still out, and enters their outcome too.
    fn recall(&mut self, queue: &mut Queue<N>, ledger: &mut Ledger<'a>);

    /// Ends the work on the nodes that are still out, leaving the ledger as it is where it can.
    fn give_up(&mut self, queue: &mut Queue<N>, ledger: &mut Ledger<'a>);

    fn has_nodes_out(&self) -> bool;

    /// The memory of the nodes that are out.
    fn bytes(&self) -> usize;
}

fn enqueue<N: Waiting>(undecided: &mut Vec<N>, queue: &mut Queue<N>, ledger: &mut Ledger) {
    for node in undecided.drain(..) {
        ledger.deposit(node.tally());
        queue.insert(node);
    }
}

pub(super) struct Alone<R: Refiner> {
    refiner: R,
    nodes: Vec<R::Node>,
    undecided: Vec<R::Node>,
}

impl<R: Refiner> Alone<R> {
    pub(super) fn new(refiner: R) -> Self {
        Self { refiner, nodes: Vec::new(), undecided: Vec::new() }
    }
}

impl<'a, R: Refiner> Crew<'a, R::Node> for Alone<R> {
    fn advance(
        &mut self,
        queue: &mut Queue<R::Node>,
        ledger: &mut Ledger<'a>,
        budget: &mut Budget<'a>,
    ) -> Result<(), Status> {
        self.nodes.extend(queue.extract(queue.len().div_ceil(QUEUE_SHARE).min(R::BATCH)));
        self.nodes.iter().for_each(|node| ledger.withdraw(node.tally()));
        let outcome = self.refiner.refine(&mut self.nodes, &mut self.undecided, ledger, budget);
        enqueue(&mut self.undecided, queue, ledger);
        outcome
    }

    fn recall(&mut self, _queue: &mut Queue<R::Node>, _ledger: &mut Ledger<'a>) {}

    fn give_up(&mut self, _queue: &mut Queue<R::Node>, _ledger: &mut Ledger<'a>) {}

    fn has_nodes_out(&self) -> bool {
        false
    }

    fn bytes(&self) -> usize {
        0
    }
}

struct Portion<'a, N> {
    number: usize,
    nodes: Vec<N>,
    undecided: Vec<N>,
    ledger: Ledger<'a>,
    budget: Budget<'a>,
    /// A panic travels back too, or the caller would wait for ever.
    outcome: std::thread::Result<Result<(), Status>>,
}

/// What the caller's thread keeps of a portion that is out.
struct Loan<'a, N> {
    /// The nodes stay in the main ledger until their outcome replaces them, so it is always whole.
    tallies: Vec<Tally>,
    boundary_share: f64,
    bytes: usize,
    /// The nodes as they left, if the portions ahead of this one may reach the goal.
    copies: Option<Vec<N>>,
    done: Option<Box<Portion<'a, N>>>,
}

/// What the threads share.
pub(super) struct Workshop<'a, R: Refiner> {
    /// One for each thread of the pool, and last the caller's.
    refiners: Vec<Mutex<R>>,
    unclaimed: Mutex<VecDeque<Box<Portion<'a, R::Node>>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a, R: Refiner> Workshop<'a, R> {
    pub(super) fn new(refiners: impl Iterator<Item = R>) -> Self {
        Self { refiners: refiners.map(Mutex::new).collect(), unclaimed: Mutex::default() }
    }

    /// Does the oldest portion that no thread has claimed, if there is one.
    fn work(&self, thread: usize) -> Option<Box<Portion<'a, R::Node>>> {
        let mut portion = lock(&self.unclaimed).pop_front()?;
        let Portion { nodes, undecided, ledger, budget, outcome, .. } = &mut *portion;
        *outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            let (mut refiner, mut rest) = (lock(&self.refiners[thread]), nodes.drain(..));
            let (mut batch, mut outcome) = (Vec::new(), Ok(()));
            while outcome.is_ok() && rest.len() > 0 {
                batch.extend(rest.by_ref().take(R::BATCH));
                let known = undecided.len();
                outcome = budget.afford(0).and_then(|()| refiner.refine(&mut batch, undecided, ledger, budget));
                // The results of all a thread's portions may wait at once.
                budget.keep(PORTIONS_PER_THREAD * undecided[known..].iter().map(Waiting::heap_bytes).sum::<usize>());
            }
            undecided.extend(batch.into_iter().chain(rest));
            outcome
        }));
        Some(portion)
    }
}

pub(super) struct Pooled<'s, 'w, 'a, R: Refiner> {
    scope: &'s Scope<'w>,
    workshop: &'w Workshop<'a, R>,
    sender: Sender<Box<Portion<'a, R::Node>>>,
    receiver: Receiver<Box<Portion<'a, R::Node>>>,
    goal: Option<f64>,
    /// Oldest first.
    out: VecDeque<Loan<'a, R::Node>>,
    /// The number of the oldest.
    oldest: usize,
}

impl<'s, 'w, 'a, R: Refiner> Pooled<'s, 'w, 'a, R> {
    pub(super) fn new(scope: &'s Scope<'w>, workshop: &'w Workshop<'a, R>, goal: Option<f64>) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { scope, workshop, sender, receiver, goal, out: VecDeque::new(), oldest: 0 }
    }

    fn hand_out(&mut self, nodes: Vec<R::Node>, ledger: &Ledger<'a>, budget: &Budget<'a>) {
        let tallies: Vec<_> = nodes.iter().map(Waiting::tally).collect();
        let boundary_share = tallies.iter().map(|tally| tally.boundary_share).sum();
        let best_ratio_before = ledger.ratio() + self.out.iter().map(|loan| loan.boundary_share).sum::<f64>();
        let copies = self.goal.is_some_and(|goal| best_ratio_before >= goal).then(|| nodes.clone());
        let bytes = nodes.iter().map(Waiting::heap_bytes).sum::<usize>();
        let number = self.oldest + self.out.len();
        let undecided = Vec::with_capacity(2 * nodes.len());
        let portion = Portion {
            number,
            nodes,
            undecided,
            ledger: ledger.blank(),
            budget: budget.part(self.workshop.refiners.len()),
            outcome: Ok(Ok(())),
        };
        lock(&self.workshop.unclaimed).push_back(Box::new(portion));
        // The caller's thread takes a lone portion itself.
        if !self.out.is_empty() {
            let (workshop, sender) = (self.workshop, self.sender.clone());
            self.scope.spawn(move |_| {
                while let Some(portion) = rayon::current_thread_index().and_then(|thread| workshop.work(thread)) {
                    // With no receiver left, the portion has been given up.
                    let _ = sender.send(portion);
                }
            });
        }
        self.out.push_back(Loan { tallies, boundary_share, bytes, copies, done: None });
    }

    /// Enters the oldest portion's outcome, and works on others while it waits for that.
    fn take_back(&mut self, queue: &mut Queue<R::Node>, ledger: &mut Ledger<'a>) -> Result<(), Status> {
        let mut portion = loop {
            if let Some(portion) = self.out[0].done.take() {
                break portion;
            }
            let done = self.receiver.try_recv().ok().or_else(|| self.workshop.work(self.workshop.refiners.len() - 1));
            let done = done.unwrap_or_else(|| self.receiver.recv().expect("this holds a sender"));
            let place = done.number - self.oldest;
            self.out[place].done = Some(done);
        };
        self.out.drain(..1).flat_map(|loan| loan.tallies).for_each(|tally| ledger.withdraw(tally));
        self.oldest += 1;
        ledger.absorb(&mut portion.ledger);
        enqueue(&mut portion.undecided, queue, ledger);
        portion.outcome.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

impl<'a, R: Refiner> Crew<'a, R::Node> for Pooled<'_, '_, 'a, R> {
    fn advance(
        &mut self,
        queue: &mut Queue<R::Node>,
        ledger: &mut Ledger<'a>,
        budget: &mut Budget<'a>,
    ) -> Result<(), Status> {
        budget.check()?;
        let most_out = PORTIONS_PER_THREAD * self.workshop.refiners.len();
        // The portions that are out stay fewer than the nodes that wait.
        while self.out.len() < most_out.min(queue.len()) {
            let nodes = queue.extract(queue.len().div_ceil(2 * most_out).min(R::PORTION)).collect();
            self.hand_out(nodes, ledger, budget);
        }
        self.take_back(queue, ledger)
    }

    fn recall(&mut self, queue: &mut Queue<R::Node>, ledger: &mut Ledger<'a>) {
        while self.has_nodes_out() {
            // The search has its reason to stop already, or will meet the same limit again.
            let _ = self.take_back(queue, ledger);
        }
    }

    fn give_up(&mut self, queue: &mut Queue<R::Node>, ledger: &mut Ledger<'a>) {
        if self.out.iter().any(|loan| loan.copies.is_none()) {
            return self.recall(queue, ledger);
        }
        lock(&self.workshop.unclaimed).clear();
        self.out.drain(..).filter_map(|loan| loan.copies).flatten().for_each(|node| queue.insert(node));
    }

    fn has_nodes_out(&self) -> bool {
        !self.out.is_empty()
    }

    fn bytes(&self) -> usize {
        self.out.iter().map(|loan| loan.bytes).sum()
    }
}
