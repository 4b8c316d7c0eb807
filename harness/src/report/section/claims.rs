//! The verdicts on the paper's claims, and how measured growth follows published growth.

use std::collections::BTreeMap;

use super::layout::style;
use super::variants::Variations;
use crate::analysis::claims::{Claim, judge};
use crate::analysis::estimate::{Span, correlation};
use crate::analysis::growth::{COUNTERPARTS, growths};
use crate::analysis::notation::counted;
use crate::analysis::{Metric, Version};
use crate::experiment::Variation;
use crate::plot::{Axis, Chart, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document};
use crate::report::figures;
use crate::report::table::{Entry, Table};
use crate::results::Status;

pub fn claims(document: &mut Document, version: &Version) {
    let (claims, variations) = (judge(version, Variation::None), Variations::new(version));
    let mut counts = BTreeMap::new();
    claims.iter().for_each(|claim| *counts.entry(claim.finding.verdict).or_insert(0) += 1);
    let counts: Vec<_> = counts.iter().map(|(verdict, count)| format!("{}: {count}", verdict.name())).collect();
    document.heading("Verdicts", Detail::Main);
    document.finding(
        "answer",
        format!(
            "Of the paper's {} claims, {}. The paper does not define its problems, so the verdicts are for the instances measured here.",
            claims.len(),
            counts.join("; ")
        ),
    );
    let mut verdicts = Table::new(["", "claim", "verdict", "evidence", version.clock().name()]);
    let mut steadiness = Table::new(["", "claim", "verdict", "on other instances and readings"]);
    for (index, Claim { number, statement, finding, .. }) in claims.iter().enumerate() {
        verdicts.row([number, statement, finding.verdict.name(), &finding.evidence, &finding.timing].map(Entry::from));
        steadiness
            .row([number, statement, finding.verdict.name(), &variations.steadiness(index, finding)].map(Entry::from));
    }
    document.table("verdicts", verdicts);
    document.paragraph(how_to_read(version));
    if steadiness.rows.iter().any(|row| !row[3].text.is_empty()) {
        document.heading("Does a verdict depend on our guesses?", Detail::Main);
        document.paragraph(
            "A variant gives every problem other values of what is uncertain about it. A reading settles another way a choice \
             that the paper leaves open, in all the strategies. Each is judged by the same rules and limits, one at a time.",
        );
        document.table("guesses", steadiness);
    }
    details(document, &claims, version.clock());
    variations.tables(document, version);
}

fn how_to_read(version: &Version) -> String {
    let is_charged = version.rows().any(|row| row.operations.is_some());
    let count = match is_charged {
        true => "Operations are those of interval arithmetic, in evaluations, contractions and gradients alike.",
        false => "These rows count only evaluations, which charge nothing for a gradient or a contraction.",
    };
    let steadiness = match version.rows().filter(|row| row.status == Status::Timeout).count() {
        0 => "Verdicts rest on counts alone, so they are the same on every run.".to_owned(),
        rows => format!(
            "Verdicts rest on counts alone, but {} hit a time limit, so another run may settle more or fewer.",
            counted(rows, "row")
        ),
    };
    format!(
        "{steadiness} {count} A claim is mixed if it holds on some problems and fails on others. Each problem is judged at its \
         highest ratio in the paper's table, or at the lower one named if a limit leaves that open; ≥ and ≤ mark a figure that a \
         limit makes a bound. Where the rule tests less than the claim, such as our own preset in place of another program, the \
         rows can only be consistent with it, or not support it. Brackets hold the 95% confidence interval of a time."
    )
}

fn details(document: &mut Document, claims: &[Claim], clock: Metric) {
    let mut rules = Table::new(["claim", "rule"]);
    let mut trials = Table::new(["claim", "problem", "ratio", "counted", "by the count", clock.name(), "by the time"]);
    for claim in claims {
        rules.row([claim.number, claim.rule].map(Entry::from));
        for trial in &claim.finding.trials {
            trials.row([
                format!("claim {}", claim.number).into(),
                Entry::problem(trial.problem),
                trial.ratio.map(figures::ratio).unwrap_or_default(),
                figures::factor_entry(trial.work),
                trial.holds.map_or("", |holds| if holds { "holds" } else { "fails" }).into(),
                trial.time.map(figures::estimate_entry).unwrap_or_default(),
                trial
                    .dissent()
                    .map_or("", |is_clear| if is_clear { "disagrees" } else { "disagrees, within noise" })
                    .into(),
            ]);
        }
    }
    document.heading("The rule for each claim", Detail::Reference);
    document.table("rules", rules);
    document.heading("Each claim on each problem", Detail::Reference);
    document.table("trials", trials);
}

pub fn growth(document: &mut Document, version: &Version) {
    let growths = growths(version);
    if growths.is_empty() {
        return;
    }
    let pairs: Vec<_> = growths.iter().map(|growth| (growth.published, growth.measured)).collect();
    let within_two = pairs.iter().filter(|(published, measured)| (published - measured).abs() <= 2f64.ln()).count();
    let agreement = correlation(&pairs)
        .map_or(String::new(), |value| format!(" The correlation of their logarithms is {value:.2}."));
    document.heading("Growth with the ratio", Detail::Main);
    document.paragraph(format!(
        "How many times more a problem's highest ratio costs than its lowest does not depend on the machine. The measured \
         growth of counted work is within a factor of 2 of the published growth of time in {within_two} of {} cases.{agreement} Published times under 0.02 s are too \
         coarse to use. The instances are those of the tables above, not the paper's own.",
        pairs.len()
    ));
    let mut table =
        Table::new(["problem", "strategy", "from ratio", "to ratio", "published\ngrowth", "measured\ngrowth"]);
    for growth in &growths {
        let factors = [growth.published, growth.measured].map(|log| figures::factor_entry(Span::exactly(log)));
        table.row(
            [
                Entry::problem(growth.problem),
                Entry::strategy(growth.strategy),
                figures::ratio(growth.ratios.0),
                figures::ratio(growth.ratios.1),
            ]
            .into_iter()
            .chain(factors),
        );
    }
    document.table("growth", table);

    let series = COUNTERPARTS.iter().map(|(strategy, _)| {
        let own = growths.iter().filter(|growth| growth.strategy == *strategy);
        Series::scatter(
            *strategy,
            style(version, strategy),
            own.map(|growth| Point::new(growth.published.exp(), growth.measured.exp())).collect(),
        )
    });
    let largest = pairs.iter().fold(0.0_f64, |largest, pair| largest.max(pair.0).max(pair.1)).exp();
    let axes = ["published growth", "measured growth"].map(|title| Axis::new(title, Scale::Factor));
    let [x, y] = axes;
    let chart = Chart {
        guide: Some([(1.0, 1.0), (largest, largest)]),
        ..Chart::new("Growth (on the line: equal)", x, y, series.collect())
    };
    document.plot("Growth, measured against published", None, Panels(vec![chart]));
}
