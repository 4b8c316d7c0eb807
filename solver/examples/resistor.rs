//! The paper's opening example: is the voltage across a resistor safe for every current in a range
//! and every resistance within 5% of the nominal one? Here we ask which nominal values are.

use paveall_solver::{Location, ProblemBuilder, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let builder = ProblemBuilder::new();
    let nominal = builder.variable("nominal", 10.0..=1000.0);
    let percent = builder.parameter("percent", 95.0..=105.0);
    let milliamperes = builder.parameter("milliamperes", 10.0..=50.0);
    (nominal * percent / 100.0 * milliamperes / 1000.0).at_most(12.0);
    let problem = builder.build()?;

    let paving = Solver::new(&problem).ratio(0.9999).solve()?;
    for ohms in [220.0, 270.0] {
        let answer = match paving.locate(&[ohms]) {
            Some(Location::Inner) => "is safe",
            Some(Location::Excluded) => "can exceed 12 V",
            _ => "is too close to call",
        };
        println!("{ohms} ohms {answer}");
    }
    Ok(())
}
