//! The cheapest bracket that carries a load from any direction, and the widest tolerances on one that is nearly as cheap.

use std::error::Error;

use paveall_solver::{Inscriber, Optimizer, ProblemBuilder};

fn main() -> Result<(), Box<dyn Error>> {
    let builder = ProblemBuilder::new();
    let (width, height) = (builder.variable("width", 1.0..=10.0), builder.variable("height", 1.0..=10.0));
    let angle = builder.parameter("angle", 0.0..=1.0);
    let stress = 60.0 * angle.cos() / (width * height.sqr()) + 60.0 * angle.sin() / (height * width.sqr());
    stress.at_most(1.0);
    builder.minimize(width * height);

    let optimum = Optimizer::new(&builder.build()?).optimize()?;
    let area = optimum.upper.ok_or("no solution was found")?;
    println!("the least area is {area:.4}, at {:.4?}", optimum.point.unwrap_or_default());

    (width * height).at_most(1.2 * area);
    let design = Inscriber::new(&builder.build()?).inscribe()?;
    for (name, side) in ["width", "height"].into_iter().zip(design.sides.unwrap_or_default()) {
        println!("within 20% of that, any {name} from {:.4} to {:.4} will do", side.lo(), side.hi());
    }
    Ok(())
}
