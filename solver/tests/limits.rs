//! The memory that a question really takes, counted by the allocator, and the work that it does past its limit.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use paveall_solver::{Checker, Inscriber, Optimizer, Problem, Solver, Status, Verdict};

struct Counting;

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

// SAFETY: each call goes to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(HELD.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const LIMIT: usize = 32 << 20;
const MANY_CASES: &str = "Variables x in [-1, 1]; Forall a in [-oo, oo]; b in [-oo, oo]; c in [-oo, oo]; d in [-oo, oo];
    u in [-1, 1]; v in [-1, 1]; Minimize x; Constraints sum(i = 1:80, ln(1 + exp(a*b*x/i + c*d + u*v))/cosh(a + b + c + d + i + u + v))
    <= x + sign(u - 0.5) + sign(u + 0.5) + sign(v) + sign(v - 0.5) + sign(v + 0.5); end";
const MANY_CONSTRAINTS: &str = "Variables x[2] in [-2, 2]; Forall t in [0, 1]; Minimize x(1);
    Constraints for i = 1:5000; cos(i + t)*x(1) + sin(i + t)*x(2) <= 1; end end";
const MANY_PIECES: &str = "Variables x[2] in [-1, 1]; Forall p[12] in [-1, 1];
    Constraints sum(i = 1:11, sin(9*p(i)*p(i + 1) + x(1))) <= 10.5 + x(2); end";

fn assert_stops_for_memory(text: &str, question: impl Fn(&Problem) -> Status) {
    PEAK.store(0, Relaxed);
    assert_eq!(question(&Problem::parse(text).unwrap()), Status::Memory, "{text}");
    assert!(PEAK.load(Relaxed) < 2 * LIMIT, "{} MiB for {text}", PEAK.load(Relaxed) >> 20);
}

/// One test, since the count is the whole process's.
#[test]
fn each_question_keeps_to_its_limits() {
    for (text, threads) in [(MANY_CASES, 1), (MANY_CONSTRAINTS, 8), (MANY_PIECES, 1), (MANY_PIECES, 8)] {
        assert_stops_for_memory(text, |problem| {
            Solver::new(problem).gap(1e-6).threads(threads).memory_limit(LIMIT).solve().unwrap().status()
        });
    }
    for text in [MANY_CASES, MANY_CONSTRAINTS] {
        assert_stops_for_memory(text, |problem| Optimizer::new(problem).memory_limit(LIMIT).optimize().unwrap().status);
        assert_stops_for_memory(text, |problem| Inscriber::new(problem).memory_limit(LIMIT).inscribe().unwrap().status);
    }
    assert_stops_for_memory(MANY_CASES, |problem| {
        let mut checker = Checker::new(problem).memory_limit(LIMIT);
        assert_eq!(checker.holds_at(&["0"]).unwrap(), Verdict::Undecided);
        checker.stopped_by().unwrap()
    });

    let problem = Problem::parse(MANY_CONSTRAINTS).unwrap();
    for limit in [1000, 20_000] {
        let optimum = Optimizer::new(&problem).work_limit(limit).optimize().unwrap();
        assert!(
            optimum.status == Status::Work && optimum.evaluations < limit + 200,
            "{} evaluations",
            optimum.evaluations
        );
    }
    let (problem, cancelled) = (Problem::parse(MANY_CASES).unwrap(), AtomicBool::new(true));
    assert_eq!(Solver::new(&problem).cancel_on(&cancelled).solve().unwrap().status(), Status::Interrupted);
}
