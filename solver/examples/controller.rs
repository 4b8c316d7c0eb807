//! Tuning a robust PI controller: gains that keep the poles of an uncertain plant left of -0.1.

use paveall_solver::{Problem, Solver};

/// With the plant `k/(s^2 + a*s + 1)` the loop's polynomial is `s^3 + a*s^2 + (1 + k*kp)*s + k*ki`.
/// Shifted by the margin, it must meet the Hurwitz conditions.
const DESIGN: &str = "
    Constants  m = 0.1;
    Variables  kp in [0, 10];  ki in [0, 10];
    Forall     k in [0.8, 1.2];  a in [1.5, 2.5];
    Constraints
      c2 = a - 3*m;
      c1 = 3*m^2 - 2*a*m + 1 + k*kp;
      c0 = -m^3 + a*m^2 - (1 + k*kp)*m + k*ki;
      c0 >= 0;
      c2*c1 >= c0;
    end";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = Problem::parse(DESIGN)?;
    let paving = Solver::new(&problem)
        .ratios([0.9, 0.99, 0.999])
        .on_ratio(|ratio, figures| println!("{ratio} decided after {} nodes", figures.nodes))
        .solve()?;
    let design = paving.largest_inner_box().ok_or("no gains were proved to work")?;
    for (gain, range) in problem.variables().iter().zip(design) {
        println!("any {} from {} to {} will do", gain.name(), range.lo(), range.hi());
    }
    Ok(())
}
