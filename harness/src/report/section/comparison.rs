//! Two versions compared: times, then counters, then statuses.

use crate::analysis::comparison::{Change, Gate, Rule, Verdict};
use crate::analysis::{Metric, notation};
use crate::report::document::{Detail, Document};
use crate::report::figures;
use crate::report::table::{Entry, Table};

pub fn comparison(document: &mut Document, changes: &[Change], rule: Rule) {
    let place = |change: &Change| {
        [change.problem.into(), change.subject.into(), figures::ratio(change.old.target())].into_iter()
    };
    let table = |columns: &[&str]| Table::new(["problem", "strategy", "ratio"].iter().chain(columns).copied());
    let mut times = table(&["old", "new", "new / old", "verdict"]);
    let mut counters = table(&["counter", "old", "new", "new / old"]);
    let mut statuses = table(&["old", "new", "regression"]);
    for change in changes {
        let (old, new) = (change.old, change.new);
        times.row(place(change).chain([
            figures::mean_cost(old, change.metric()),
            figures::mean_cost(new, change.metric()),
            figures::estimate_entry(change.cost),
            change.verdict.name().into(),
        ]));
        for counter in change.counter_changes() {
            counters.row(place(change).chain([
                counter.name.into(),
                figures::count(counter.old),
                figures::count(counter.new),
                figures::factor_entry(counter.growth()),
            ]));
        }
        if old.status() != new.status() || change.status_regressed() {
            let new_status =
                if old.status() == new.status() { "some crashed".to_owned() } else { new.status().to_string() };
            statuses.row(
                place(change).chain(
                    [
                        old.status().to_string().as_str(),
                        &new_status,
                        if change.status_regressed() { "yes" } else { "no" },
                    ]
                    .map(Entry::from),
                ),
            );
        }
    }
    let threshold = notation::percent(rule.threshold);
    if rule.gate == Gate::Instructions {
        document.heading("Instructions", Detail::Main);
        document.paragraph(format!("A cell is faster or slower if its instructions changed by more than {threshold}."));
    } else {
        let clock = match changes.iter().filter(|change| change.metric() == Metric::WallTime).count() {
            0 => "CPU time".to_owned(),
            count if count == changes.len() => "wall time".to_owned(),
            count => format!("CPU time, but of wall time in the {count} cells with several threads or no CPU time"),
        };
        document.heading("Time", Detail::Main);
        document.paragraph(format!(
            "Times are geometric means of {clock}. A cell is faster or slower if its interval excludes 1× and it changed by more than \
             {threshold}, and the same if its interval is within that. The intervals hold together with 95% confidence."
        ));
    }
    if changes.iter().any(|change| change.verdict == Verdict::SameBuild) {
        document.paragraph("Both sides are the same build: one executable was measured twice, so a change in its time is the machine's, and no regression.");
    }
    document.table("times", times);
    for (heading, table, unchanged) in
        [("Counters", counters, "No counter changed."), ("Status", statuses, "No status changed.")]
    {
        document.heading(heading, Detail::Main);
        if table.rows.is_empty() {
            document.paragraph(unchanged);
        }
        document.table(heading, table);
    }
}
