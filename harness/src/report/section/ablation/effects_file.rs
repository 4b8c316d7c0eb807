//! `effects.csv`: a row for each single change, problem and measure, for other programs to read.

use crate::analysis::ablation::{Ablation, Measure};
use crate::analysis::estimate::Estimate;
use crate::files::sheet::{guard_text, line};

const COLUMNS: [&str; 10] = ["problem", "preset", "switch", "from", "to", "measure", "factor", "low", "high", "kind"];
/// The `problem` of the median over the problems.
const SUMMARY: &str = "all";

pub(super) fn write(ablation: &Ablation) -> Vec<u8> {
    let mut file = line(COLUMNS);
    for (single, measure) in ablation.singles.iter().flat_map(|single| Measure::ALL.map(|measure| (single, measure))) {
        let of_problems = ablation.version.problems.iter().filter_map(|problem| {
            let name = if problem == SUMMARY { "./all" } else { problem };
            Some((name, ablation.effect(problem, single, measure)?))
        });
        for (problem, effect) in of_problems.chain([(SUMMARY, ablation.summary(single, measure))]) {
            let names =
                [problem, single.before, &single.change.key, single.change.from(), &single.change.to, measure.name()];
            file.extend(line(names.map(guard_text).into_iter().chain(figures(effect))));
        }
    }
    file
}

fn figures(Estimate { value, interval }: Estimate) -> [String; 4] {
    // Seven digits, in the shortest form.
    let number = |log: f64| format!("{:?}", format!("{:.6e}", log.exp()).parse().unwrap_or(f64::NAN));
    let kind = match value.known_end() {
        None => "unknown",
        Some(_) if value.is_exact() => "measured",
        Some(_) => "bound",
    };
    [value.known_end().map(number).unwrap_or_default(), number(interval.low), number(interval.high), kind.to_owned()]
}
