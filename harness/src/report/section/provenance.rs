//! Where the rows come from, and whether they can be trusted.

use crate::analysis::notation::{counted, listed};
use crate::analysis::soundness::Check;
use crate::analysis::{Dataset, Version};
use crate::report::document::{Detail, Document};
use crate::report::table::{Entry, Table};
use crate::results::Row;

/// What a reader must know before anything else.
pub fn alarms(document: &mut Document, dataset: &Dataset, check: &Check) {
    for warning in dataset.warnings.iter().chain(&crashes(dataset.latest())) {
        document.paragraph(format!("Warning: {warning}"));
    }
    if !check.contradictions.is_empty() {
        document.heading("UNSOUND RESULTS", Detail::Main);
        document
            .paragraph("These rows contradict a known volume or optimum, or each other. Trust nothing in this report.");
        let mut table = Table::new(["contradiction"]);
        check.contradictions.iter().take(50).for_each(|contradiction| table.row([contradiction.into()]));
        document.table("contradictions", table);
    }
    missing_cells(document, dataset);
}

pub fn crashes(version: &Version) -> Option<String> {
    let mut places: Vec<_> = version.crashes().map(|row| format!("{} with {}", row.problem, row.strategy)).collect();
    let rows = counted(places.len(), "row");
    places.dedup();
    (!places.is_empty())
        .then(|| format!("Runs crashed, which leaves {rows} without a measurement: {}.", listed(&places, "; ")))
}

pub fn provenance(document: &mut Document, version: &Version, check: &Check) {
    let list = |column: fn(&Row) -> String| version.values(column).join(", ");
    let changes = if version.rows().any(|row| row.dirty) { " with uncommitted changes" } else { "" };
    document.heading("About these measurements", Detail::Main);
    document.finding("machine", format!(
        "The experiment {} was measured at commit {}{changes} on {}, with {} and the arithmetic {}, on {}. Runs keep no boxes.",
        list(|row| row.experiment.clone()),
        list(|row| format!("{:.12}", row.commit)),
        list(|row| row.cpu.clone()),
        list(|row| row.compiler.clone()),
        list(|row| row.arithmetic.clone()),
        list(|row| format!("{:.10}", row.time)),
    ));
    if check.contradictions.is_empty() && check.rows > 0 {
        document.paragraph(format!(
            "All {} rows agree with each other on the volume of the solutions, and the {} that have a known volume agree with it.",
            check.rows, check.against_known_volumes
        ));
    }
    if check.contradictions.is_empty() && check.enclosures > 0 {
        document.paragraph(format!(
            "All {} enclosures of an optimum agree with each other, and the {} that have a known optimum hold it.",
            check.enclosures, check.against_known_optima
        ));
    }
    if check.skipped > 0 {
        document.paragraph(format!(
            "Not checked, for want of a paving: {} of runs that crashed, were killed or were unsupported.",
            counted(check.skipped, "row")
        ));
    }
}

fn missing_cells(document: &mut Document, dataset: &Dataset) {
    fn list(values: impl IntoIterator<Item = impl ToString>) -> Entry {
        values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ").into()
    }
    let mut table = Table::new(["problem", "strategy", "threads", "ratios", "repetitions", "shards"]);
    for ((problem, strategy, threads), missing) in &dataset.missing {
        table.row([
            Entry::problem(problem),
            Entry::strategy(strategy),
            list([threads]),
            list(&missing.ratios),
            list(&missing.repetitions),
            list(&missing.shards),
        ]);
    }
    if !table.rows.is_empty() {
        document.heading("Missing cells", Detail::Main);
        document.paragraph("Running these shards again measures only what they lack.");
        document.table("missing cells", table);
    }
}
