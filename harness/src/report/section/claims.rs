//! The verdicts on the paper's claims, and how measured growth follows published growth.

use crate::analysis::estimate::{Span, correlation};
use crate::analysis::growth::{COUNTERPARTS, growths};
use crate::analysis::{Version, claims::judge};
use crate::notation;
use crate::plot::{Axis, Chart, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document, Entry, Table};
use crate::report::figures;

pub fn claims(document: &mut Document, version: &Version) {
    document.heading("The paper's claims", Detail::Main);
    document.paragraph(
        "Each verdict is computed from the rows, on these instances and not the paper's. Brackets hold a 95% confidence interval \
         over the repetitions. A claim is reproduced if the whole interval meets its rule, and not reproduced if none of it does. \
         A run that hit a limit makes the figure a bound.",
    );
    let mut table = Table::new(["", "claim", "verdict", "evidence", "rule"]);
    for claim in judge(version) {
        let verdict = match claim.reproduced {
            Some(true) => "reproduced",
            Some(false) => "not reproduced",
            None => "inconclusive",
        };
        table.row([claim.number, claim.statement, verdict, &claim.evidence, claim.rule].map(Entry::from));
    }
    document.table(table);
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
        let factors =
            [growth.published, growth.measured].map(|log| Entry::figure(notation::factor(Span::exactly(log)), log));
        table.row(
            [
                growth.problem.into(),
                growth.strategy.into(),
                figures::ratio(growth.ratios.0),
                figures::ratio(growth.ratios.1),
            ]
            .into_iter()
            .chain(factors),
        );
    }
    document.table(table);

    let series = COUNTERPARTS.iter().enumerate().map(|(style, (strategy, _))| {
        let own = growths.iter().filter(|growth| growth.strategy == *strategy);
        Series::scatter(
            *strategy,
            style,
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
    document.plot("Growth, measured against published", Panels(vec![chart]));
}
