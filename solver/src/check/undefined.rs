//! Finding a place where a constraint is undefined, which can be why a problem has no solution.

use super::Checker;
use crate::Bounds;
use crate::number::interval::Interval;
use crate::operator::Regularity;

/// How many points of the variables are tried, and how many parts of the parameters' domain at each,
/// within about so many operations in all.
const POINTS: u32 = 8;
const EFFORT: usize = 2000;
const OPERATIONS: u64 = 20_000_000;

/// Where a constraint is undefined: exactly, or within rounding of a pole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UndefinedPoint {
    /// The constraint's place, counted from 0.
    pub constraint: usize,
    /// Its line in the problem's text, if the problem was read from one.
    pub line: Option<usize>,
    /// The name and value of each variable and parameter that the undefined operation depends on.
    pub values: Vec<(String, f64)>,
}

/// The number with the fewest digits in a thin range.
fn simplest(side: Bounds) -> f64 {
    let rounded = (0..17).filter_map(|digits| format!("{:.digits$e}", side.mid()).parse().ok());
    std::iter::once(0.0).chain(rounded).find(|&value| side.contains(value)).unwrap_or(side.mid())
}

impl Checker<'_> {
    /// A place in the domains where a constraint is undefined, if a short search finds one.
    ///
    /// ```
    /// let text = "Variables x in [0, 1]; Forall v in [-1, 2]; Constraints x + 0.5*v/abs(v) <= 1; end";
    /// let problem = paveall_solver::Problem::parse(text)?;
    /// let point = paveall_solver::Checker::new(&problem).undefined_point().unwrap();
    /// assert_eq!(point.values, [("v".to_owned(), 0.0)]);
    /// # Ok::<(), paveall_solver::Diagnostic>(())
    /// ```
    pub fn undefined_point(&mut self) -> Option<UndefinedPoint> {
        self.undefined_at_points(POINTS, self.problem.variables.len())
    }

    /// The same, where the variables too are searched and not sampled.
    pub(crate) fn undefined_anywhere(&mut self) -> Option<UndefinedPoint> {
        self.undefined_at_points(1, 0)
    }

    /// At each of some points, the first `fixed` variables have one value.
    fn undefined_at_points(&mut self, points: u32, fixed: usize) -> Option<UndefinedPoint> {
        self.remaining = OPERATIONS;
        let inputs: Vec<_> = self.problem.variables.iter().chain(&self.problem.parameters).collect();
        for (point, constraint) in
            (0..points).flat_map(|point| (0..self.problem.constraints.len()).map(move |constraint| (point, constraint)))
        {
            let mut whole: Vec<_> = inputs.iter().map(|input| input.bounds()).collect();
            for (index, side) in (1..).zip(&mut whole[..fixed]) {
                *side = Bounds::point(side.lo + side.width() * (0.5 + 0.381_966 * f64::from(point * index)).fract());
            }
            whole.iter_mut().for_each(|side| {
                *side = Bounds::new(side.lo.max(-1e100).min(side.hi), side.hi.min(1e100).max(side.lo))
            });
            if let Some(part) = self.undefined_part(constraint, &whole) {
                let value = |input: usize| (inputs[input].name.clone(), simplest(part[input]));
                let values = self.functions[constraint].inputs_of_first_fault(&part).into_iter().map(value).collect();
                return Some(UndefinedPoint {
                    constraint,
                    line: self.problem.constraint_lines.get(constraint).copied(),
                    values,
                });
            }
        }
        None
    }

    fn undefined_part(&mut self, constraint: usize, whole: &[Bounds]) -> Option<Vec<Bounds>> {
        let (function, mut waiting) = (&mut self.functions[constraint], vec![whole.to_vec()]);
        let domains = self.problem.variables.iter().chain(&self.problem.parameters).map(|input| input.domain);
        for _ in 0..EFFORT {
            let part = waiting.pop()?;
            self.remaining = self.remaining.checked_sub((function.work() + part.len()) as u64)?;
            let (values, regularity) = function.range(&part);
            if regularity > Regularity::Partial {
                continue;
            }
            for place in [simplest, Bounds::lo, Bounds::hi] {
                let point: Vec<_> =
                    part.iter().zip(domains.clone()).map(|(&side, domain)| domain.member_near(place(side))).collect();
                if function.range(&point).0.is_empty() {
                    return Some(point);
                }
            }
            let share = |input: &usize| part[*input].width() / whole[*input].width();
            let inputs = function.inputs_of_first_fault(&part).into_iter().filter(|input| share(input) > 1e-13);
            match inputs
                .max_by(|a, b| share(a).total_cmp(&share(b)))
                .and_then(|input| Some((input, part[input].halves()?)))
            {
                Some((input, halves)) => {
                    waiting.extend(halves.map(|half| [&part[..input], &[half], &part[input + 1..]].concat()))
                }
                None if values.magnitude() == f64::INFINITY => return Some(part),
                None => {}
            }
        }
        None
    }
}
