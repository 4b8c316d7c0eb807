//! `effects.csv` and `conditional-effects.csv`: a row for each change, problem and measure, for other programs to read.

use crate::analysis::ablation::{Ablation, Single};
use crate::analysis::estimate::Estimate;
use crate::files::sheet::{guard_text, line};

const COLUMNS: [&str; 10] = ["problem", "preset", "switch", "from", "to", "measure", "factor", "low", "high", "kind"];
/// The `problem` of the median over the problems.
const SUMMARY: &str = "all";

pub(super) fn single(ablation: &Ablation) -> Vec<u8> {
    let rows = ablation.singles.iter().flat_map(|single| rows(ablation, single, single.before));
    line(COLUMNS).into_iter().chain(rows.flat_map(line)).collect()
}

/// The effect of each change once each other one is made.
pub(super) fn conditional(ablation: &Ablation) -> Vec<u8> {
    let mut file = line(COLUMNS.into_iter().chain(["given"]));
    for (single, other) in
        ablation.singles.iter().flat_map(|single| ablation.singles.iter().map(move |other| (single, &other.change)))
    {
        let (Some(conditional), given) =
            (ablation.given(single, other), guard_text(&format!("{}={}", other.key, other.to)))
        else {
            continue;
        };
        file.extend(
            rows(ablation, &conditional, single.before).into_iter().flat_map(|row| line(row.iter().chain([&given]))),
        );
    }
    file
}

fn rows(ablation: &Ablation, single: &Single, preset: &str) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for measure in ablation.measures() {
        let of_problems = ablation.version.problems.iter().filter_map(|problem| {
            let name = if problem == SUMMARY { "./all" } else { problem };
            Some((name, ablation.effect(problem, single, measure)?))
        });
        for (problem, effect) in of_problems.chain([(SUMMARY, ablation.summary(single, measure))]) {
            let names = [problem, preset, &single.change.key, single.change.from(), &single.change.to, measure.name()];
            rows.push(names.map(guard_text).into_iter().chain(figures(effect)).collect());
        }
    }
    rows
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
