//! The verdicts on the paper's claims, and how measured growth follows published growth.

use std::collections::BTreeMap;

use super::style;
use crate::analysis::estimate::{Span, correlation};
use crate::analysis::growth::{COUNTERPARTS, growths};
use crate::analysis::{Version, claims::judge};
use crate::plot::{Axis, Chart, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document};
use crate::report::figures;
use crate::report::table::{Entry, Table};

pub fn claims(document: &mut Document, version: &Version) {
    let claims = judge(version);
    let mut counts = BTreeMap::new();
    claims.iter().for_each(|claim| *counts.entry(claim.verdict).or_insert(0) += 1);
    let counts: Vec<_> = counts.iter().map(|(verdict, count)| format!("{}: {count}", verdict.name())).collect();
    document.heading("Verdicts", Detail::Main);
    document.paragraph(format!(
        "Of the paper's {} claims, {}. The paper does not define its problems, so the verdicts are for the instances measured here.",
        claims.len(),
        counts.join("; ")
    ));
    let (mut verdicts, mut rules) = (Table::new(["", "claim", "verdict", "evidence"]), Table::new(["claim", "rule"]));
    for claim in &claims {
        verdicts.row([claim.number, claim.statement, claim.verdict.name(), &claim.evidence].map(Entry::from));
        rules.row([claim.number, claim.rule].map(Entry::from));
    }
    document.table("verdicts", verdicts);
    document.paragraph(
        "A claim is reproduced if the whole 95% confidence interval, in brackets, meets its rule, and not reproduced if none of it \
         does. Where the rule tests less than the claim, such as our own preset in place of another program, the rows can only be \
         consistent with it. A run that hit a limit makes a figure a bound.",
    );
    document.heading("The rule for each claim", Detail::Reference);
    document.table("rules", rules);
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
        "How many times longer a problem's highest ratio takes than its lowest does not depend on the machine. Measured growth is \
         within a factor of 2 of published growth in {within_two} of {} cases.{agreement} Published times under 0.02 s are too \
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
