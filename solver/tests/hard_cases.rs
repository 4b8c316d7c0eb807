//! Inputs on which interval pavers go wrong, each under every preset, on both arithmetics and on threads.

use std::f64::consts::{FRAC_PI_2, PI};

use paveall_solver::{Bounds, Paving, Problem, Solver, Status, Strategy};

/// Solves a problem of one variable `x` in every way, and checks each paving.
fn each_paving(x: &str, forall: &str, constraint: &str, check: impl Fn(&Line)) {
    let problem =
        Problem::parse(&format!("Variables x in {x}; Forall {forall} Constraints {constraint}; end")).unwrap();
    for (preset, (arithmetic, threads)) in Strategy::presets().flat_map(|preset| WAYS.map(|way| (preset.clone(), way)))
    {
        let strategy: Strategy = format!("{preset} arithmetic={arithmetic}").parse().unwrap();
        let label = format!("`{constraint}` with {strategy} on {threads} threads");
        let paving = Solver::new(&problem)
            .strategy(strategy)
            .threads(threads)
            .ratio(0.999)
            .memory_limit(1 << 20)
            .solve()
            .unwrap();
        if paving.status() != Status::Unsupported {
            check(&Line { paving, label });
        }
    }
}

const WAYS: [(&str, usize); 4] = [("inari", 1), ("lanes", 1), ("inari", 2), ("lanes", 3)];

struct Line {
    paving: Paving,
    label: String,
}

impl Line {
    fn inner(&self) -> impl Iterator<Item = Bounds> {
        self.paving.inner_boxes().map(|sides| sides[0])
    }

    fn keeps(&self, lo: f64, hi: f64) -> bool {
        let mut kept: Vec<_> = self.inner().chain(self.paving.boundary_boxes().map(|sides| sides[0])).collect();
        kept.sort_by(|a, b| a.lo().total_cmp(&b.lo()));
        let start = kept.iter().any(|side| side.contains(lo));
        start && kept.iter().fold(lo, |reach, side| if side.contains(reach) { side.hi() } else { reach }) >= hi
    }

    /// The solve converged, and the solutions are these ranges.
    fn is(&self, solutions: &[(f64, f64)]) {
        assert_eq!(self.paving.status(), Status::Reached, "{}", self.label);
        self.is_sound_for(solutions);
    }

    fn is_sound_for(&self, solutions: &[(f64, f64)]) {
        for side in self.inner() {
            assert!(
                solutions.iter().any(|&(lo, hi)| lo <= side.lo() && side.hi() <= hi),
                "{side:?} is inner for {}",
                self.label
            );
        }
        for &(lo, hi) in solutions {
            assert!(self.keeps(lo, hi), "part of [{lo}, {hi}] is lost for {}", self.label);
        }
    }
}

/// The doubles next to zero, which end the open ranges.
const TINY: f64 = 5e-324;

#[test]
fn the_negation_respects_domains() {
    each_paving("[-1, 2]", "y in [0, 1];", "sqrt(x - y) <= 10", |line| line.is(&[(1.0, 2.0)]));
    each_paving("[-2, 2]", "y in [0, 1];", "ln(x) <= y", |line| line.is(&[(TINY, 1.0)]));
    each_paving("[-1, 1]", "y in [1, 2];", "y/x <= 4", |line| line.is(&[(-1.0, -TINY), (0.5, 1.0)]));
}

#[test]
fn a_root_has_no_negative_range() {
    each_paving("[0, 20]", "y in [2, 4];", "sqrt(x) + y <= 0", |line| {
        line.is(&[]);
        assert_eq!(line.paving.boundary_boxes().len(), 0);
    });
}

#[test]
fn a_root_against_a_negative_constant_is_not_squared() {
    each_paving("[0, 9]", "", "sqrt(x) <= -2", |line| line.is(&[]));
    each_paving("[-1, 9]", "y in [0, 1];", "sqrt(x + y) >= -2", |line| line.is(&[(0.0, 9.0)]));
}

#[test]
fn a_whole_power_keeps_negative_bases() {
    each_paving("[-4, 4]", "y in [4, 9];", "x^2.0 <= y", |line| line.is(&[(-2.0, 2.0)]));
    each_paving("[-4, 4]", "y in [8, 9];", "x^(6/2) <= y", |line| line.is(&[(-4.0, 2.0)]));
}

#[test]
fn an_isolated_solution_is_kept() {
    each_paving("[0, 1]", "", "sin(x) <= 0", |line| line.is(&[(0.0, 0.0)]));
}

#[test]
fn the_backward_cosine_ends_on_large_arguments() {
    each_paving("[1e10, 1e10 + 7]", "", "cos(x) <= 0", |line| {
        let summary = line.paving.summary();
        assert_eq!(line.paving.status(), Status::Reached);
        assert!(summary.inner_volume <= 7.0 - PI && summary.inner_volume + summary.boundary_volume >= PI);
        assert!(line.inner().all(|side| side.lo().cos() <= 0.0 && side.hi().cos() <= 0.0), "{}", line.label);
    });
}

#[test]
fn decimals_are_enclosed() {
    each_paving("[1, 2]", "", "x*(0.1 + 0.2 - 0.3) <= 0", |line| line.is_sound_for(&[(1.0, 2.0)]));
}

#[test]
fn underflow_is_not_zero() {
    each_paving("[1, 2]", "", "x*0.5^1100 <= 0", |line| line.is_sound_for(&[]));
}

#[test]
fn a_power_binds_tighter_than_a_sign() {
    each_paving("[-2, 2]", "", "-x^2 + 1 <= 0", |line| line.is(&[(-2.0, -1.0), (1.0, 2.0)]));
}

#[test]
fn a_kink_is_not_monotonic() {
    each_paving("[-1, 1]", "y in [-1, 1];", "x <= abs(y)", |line| line.is(&[(-1.0, 0.0)]));
}

#[test]
fn a_one_point_parameter_may_be_at_a_domains_edge() {
    each_paving("[0, 2]", "y in [1, 1];", "asin(y) <= x", |line| line.is(&[(FRAC_PI_2.next_up(), 2.0)]));
}

#[test]
fn a_useless_parameter_is_not_split() {
    each_paving("[0, 1]", "u in [0, 1e9]; y in [0, 1];", "y*(1 - y) + 0*u <= x", |line| line.is(&[(0.25, 1.0)]));
}

#[test]
fn an_identity_stops_at_the_memory_limit() {
    each_paving("[0, 1]", "y in [0, 1];", "sin(x + y) - sin(x)*cos(y) - cos(x)*sin(y) <= 0", |line| {
        line.is_sound_for(&[(0.0, 1.0)]);
        assert_eq!(line.paving.status(), Status::Memory, "{}", line.label);
    });
}

#[test]
fn a_zero_factor_does_not_define_an_undefined_point() {
    each_paving("[-1, 1]", "", "0*sqrt(x) <= 1", |line| line.is(&[(0.0, 1.0)]));
    each_paving("[-1, 1]", "", "ln(x)^0 <= 1", |line| line.is(&[(TINY, 1.0)]));
}

#[test]
fn inner_boxes_stay_inside_bounds_that_are_not_doubles() {
    // The double 0.1 is above a tenth, and the double 0.3 is below three tenths.
    each_paving("[0.1, 0.3]", "", "x <= 1", |line| line.is(&[(0.1, 0.3)]));
}

#[test]
fn pruning_uses_only_parameter_values_inside_the_domain() {
    // At the double just above 0.3, outside the domain, the constraint would fail for every x.
    each_paving(
        "[1, 2]",
        "y in [0, 0.3];",
        "x*(y - 0.299999999999999988897769753748434595763683319091796875 - 1.2e-17) <= 0",
        |line| {
            line.is_sound_for(&[(1.0, 2.0)]);
        },
    );
}

#[test]
fn constants_with_one_enclosure_are_not_one_number() {
    let problem = Problem::parse(
        "Constants a in [0, 1]; b in [0, 1]; Variables x in [0, 1]; Constraints (x + a) - (x + b) >= 0.75; end",
    );
    for strategy in Strategy::presets() {
        let paving = Solver::new(problem.as_ref().unwrap()).strategy(strategy).epsilon(0.01).solve().unwrap();
        assert_eq!((paving.summary().inner_volume, paving.summary().excluded_volume), (0.0, 0.0));
    }
}

#[test]
fn a_pole_that_moves_with_the_variable_is_excluded() {
    let outside = [(-1.0, -TINY), (1.0_f64.next_up(), 2.0)];
    for divisor in ["x - y", "(x - y)^2", "abs(x - y)", "(x - y)^3*(2 + y)"] {
        each_paving("[-1, 2]", "y in [0, 1];", &format!("atan(1/({divisor})) <= 2"), |line| line.is(&outside));
    }
    each_paving("[-1, 2]", "y in [0, 1];", "ln((x - y)^2) <= 10", |line| line.is(&outside));
    each_paving("[0, 3]", "y in [0, 1];", "atan(tan(x + y)) <= 2", |line| {
        line.is(&[(0.0, FRAC_PI_2 - 1.0), (FRAC_PI_2.next_up(), 3.0)]);
    });
}

#[test]
fn a_jump_is_neither_a_pole_nor_monotonic() {
    // The angle jumps from -π to π at y = 0, and is never zero.
    each_paving("[0, 1]", "y in [-1, 1];", "1/atan2(y, -1) <= x", |line| line.is_sound_for(&[(4.0 / (3.0 * PI), 1.0)]));
    each_paving("[2, 4]", "y in [-1, 1];", "atan2(y, -1) <= x", |line| line.is(&[(PI.next_up(), 4.0)]));
    each_paving("[-1, 1]", "", "atan2(x, -1) <= 0", |line| line.is(&[(-1.0, -TINY)]));
    each_paving("[-1, 1]", "", "atan2(0, x) <= 4", |line| line.is(&[(-1.0, -TINY), (TINY, 1.0)]));
}

#[test]
fn each_domains_edge_is_found() {
    each_paving("[-3, 3]", "y in [0, 0.5];", "asin(x + y) <= 2", |line| line.is(&[(-1.0, 0.5)]));
    each_paving("[-3, 3]", "y in [0, 0.5];", "acos(x - y) >= 0 - 1", |line| line.is(&[(-0.5, 1.0)]));
    each_paving("[-3, 3]", "y in [0, 1];", "(x + y)^1.5 >= 0 - 1", |line| line.is(&[(0.0, 3.0)]));
    each_paving("[-3, 3]", "y in [1, 2];", "x^y <= 100", |line| line.is(&[(0.0, 3.0)]));
    each_paving("[-3, 3]", "", "x^-0.5 >= 0 - 1", |line| line.is(&[(TINY, 3.0)]));
    each_paving("[-3, 3]", "y in [-1, 1];", "sqrt(1 - y^2) <= x", |line| line.is(&[(1.0, 3.0)]));
    each_paving("[-3, 3]", "", "x + sqrt(-1) <= 9", |line| line.is(&[]));
    each_paving("[-3, 3]", "y in [0, 1];", "x/(y - y) <= 1", |line| line.is(&[]));
}

#[test]
fn a_largest_value_of_exactly_zero_is_proved() {
    each_paving("[-1, 1]", "y in [0, 1];", "x*y <= 0", |line| line.is(&[(-1.0, 0.0)]));
    each_paving("[-1, 1]", "", "max(x, 0) <= 0", |line| line.is(&[(-1.0, 0.0)]));
    each_paving("[-1, 1]", "y in [0, 2];", "sin(x*y) <= 1", |line| line.is(&[(-1.0, 1.0)]));
}

#[test]
fn overflow_and_huge_arguments_lose_nothing() {
    each_paving("[0, 2000]", "y in [0, 1];", "exp(x - y) >= 1", |line| line.is(&[(1.0, 2000.0)]));
    each_paving("[-2000, 2000]", "", "1/cosh(x) <= 2", |line| line.is(&[(-2000.0, 2000.0)]));
    each_paving("[-2000, 2000]", "", "sinh(x) <= 0", |line| line.is(&[(-2000.0, 0.0)]));
    each_paving("[800, 900]", "", "tanh(x) >= 1", |line| line.is_sound_for(&[]));
    each_paving("[-2^1000, 2^1000]", "y in [1, 2];", "x^3*y <= 0", |line| line.is(&[(-2f64.powi(1000), 0.0)]));
    each_paving("[1, 2]", "y in [0, 1e300];", "sin(y) + tanh(y) <= x + 1", |line| line.is(&[(1.0, 2.0)]));
    each_paving("[0, 2^-700]", "y in [1, 2];", "x*y <= 2^-700", |line| line.is(&[(0.0, 2f64.powi(-701))]));
}

#[test]
fn a_worst_value_at_a_bound_that_is_no_double_still_prunes() {
    // x^2 - 2x + 0.7 is zero at 1 ± sqrt(0.3).
    let (lo, hi) = (1.0 - 0.3f64.sqrt(), 1.0 + 0.3f64.sqrt());
    each_paving("[0, 2]", "y in [0.1, 0.7];", "y/x + x <= 2", |line| {
        assert_eq!(line.paving.status(), Status::Reached, "{}", line.label);
        assert!(line.keeps(lo + 1e-12, hi - 1e-12), "{}", line.label);
    });
}

#[test]
fn a_negative_real_power_has_a_pole() {
    each_paving("[0, 2]", "y in [0, 1];", "abs(x - y)^-0.5 >= 0", |line| line.is(&[(1f64.next_up(), 2.0)]));
}

#[test]
fn no_variable_is_starved_of_splits() {
    for text in [
        "Variables x in [0.1, 10]; w in [1, 2]; Constraints w/(w/x) <= 2; end",
        "Variables x in [-2, 3]; w in [0.125, 0.75]; Constraints max(w, w^x) <= 1; end",
    ] {
        let problem = Problem::parse(text).unwrap();
        assert_eq!(Solver::new(&problem).memory_limit(1 << 24).solve().unwrap().status(), Status::Reached, "{text}");
    }
}

#[test]
fn entries_of_an_uncertain_vector_are_independent() {
    for value in ["[-1, 1]", "1*[-1, 1]", "0.5 + [-1.5, 0.5]"] {
        let text = format!("Constants c[2] in {value}; Variables x in [0, 2]; Constraints c(1)*c(2) + x >= 0; end");
        let paving = Solver::new(&Problem::parse(&text).unwrap()).epsilon(0.01).solve().unwrap();
        assert!(paving.inner_boxes().all(|sides| sides[0].lo() >= 1.0), "{value}");
        assert!(paving.summary().inner_volume > 0.9, "{value}");
    }
}
