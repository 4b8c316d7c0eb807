//! A proved box in short decimals.

use paveall_solver::{Bounds, Checker, Problem, Verdict};

use super::limits::LimitFlags;
use crate::analysis::notation::short;

/// Rounding takes at most this share of a side's width from each end.
const ROUNDING: f64 = 0.003;
/// The evaluations for proving the sliver between a side and the end of its domain.
const SLIVER_EFFORT: u64 = 2000;

/// The ends of a printable box, rounded inward but not past the `held` values.
pub fn inward(sides: &[Bounds], held: &[Option<&str>]) -> Vec<[f64; 2]> {
    sides.iter().zip(held).map(|(&side, held)| [-1.0, 1.0].map(|outward| end_inward(side, *held, outward))).collect()
}

/// Moves each of `ends` that stands for the end of its domain to the short decimal there, if that is wanted and the
/// sliver between them is proved too. `sides` is the box that they were rounded from.
pub fn to_domain_ends(
    problem: &Problem,
    sides: &[Bounds],
    mut ends: Vec<[f64; 2]>,
    is_wanted: impl Fn(usize, f64) -> bool,
    limits: &LimitFlags,
) -> Vec<[f64; 2]> {
    for (index, variable) in problem.variables().iter().enumerate() {
        let (side, domain) = (sides[index], variable.bounds());
        for (place, gap) in [[domain.lo(), side.lo()], [side.hi(), domain.hi()]].into_iter().enumerate() {
            let is_thin = gap[1] - gap[0] <= 4.0 * f64::EPSILON * gap[0].abs().max(f64::MIN_POSITIVE);
            let Some(end) = shortest(gap[place], |value| gap[0] <= value && value <= gap[1])
                .filter(|&end| is_thin && end != ends[index][place] && is_wanted(index, end))
            else {
                continue;
            };
            let mut sliver = ends.clone();
            sliver[index] = [end.min(ends[index][place]), end.max(ends[index][place])];
            if variable.is_fixed() || is_proved(problem, &sliver, limits) {
                ends[index][place] = end;
            }
        }
    }
    ends
}

/// Whether a typed value is known to lie between the decimals that two ends print as.
pub fn is_between(value: &str, [lo, hi]: [f64; 2]) -> bool {
    let side = Problem::parse(&format!("Variables x in [{lo:?}, {hi:?}]; Constraints 0*x <= 1; end"));
    side.is_ok_and(|side| Checker::new(&side).holds_at(&[value]).is_ok_and(|verdict| verdict == Verdict::Confirmed))
}

fn is_proved(problem: &Problem, ends: &[[f64; 2]], limits: &LimitFlags) -> bool {
    let texts: Vec<_> = ends.iter().map(|[lo, hi]| format!("[{lo:?}, {hi:?}]")).collect();
    let verdict =
        limits.checker(problem).effort(SLIVER_EFFORT).holds_at(&texts.iter().map(String::as_str).collect::<Vec<_>>());
    verdict.is_ok_and(|verdict| verdict == Verdict::Confirmed)
}

/// A double strictly inside a side prints as a decimal inside it, and so does the end of a printable one.
fn end_inward(side: Bounds, held: Option<&str>, outward: f64) -> f64 {
    let end = if outward > 0.0 { side.hi() } else { side.lo() };
    // A held value that is no plain number may be anywhere in the side.
    let room = held.map_or(f64::INFINITY, |held| held.parse().map_or(0.0, |held: f64| 0.5 * (end - held).abs()));
    let room = room.min(ROUNDING * side.width());
    let is_inside = |value: f64| (0.0..=room).contains(&(outward * (end - value)));
    let candidates = [end, end - 0.5 * outward * room].into_iter().filter_map(|near| shortest(near, is_inside));
    candidates.min_by_key(|value| format!("{:e}", value.abs()).find('e')).unwrap_or(end)
}

/// The rounding of `near` to the fewest digits that is wanted.
fn shortest(near: f64, is_wanted: impl Fn(f64) -> bool) -> Option<f64> {
    std::iter::once(0.0)
        .chain((1..=17).filter_map(|digits| short(near, digits).parse().ok()))
        .find(|&value| is_wanted(value))
}
