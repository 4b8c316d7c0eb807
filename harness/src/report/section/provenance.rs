//! Where the rows come from, and whether they can be trusted.

use crate::analysis::Dataset;
use crate::analysis::soundness::Check;
use crate::report::document::{Detail, Document, Entry, Table};
use crate::results::Row;

pub fn provenance(document: &mut Document, dataset: &Dataset, check: &Check) {
    let version = dataset.latest();
    let list = |column: fn(&Row) -> String| version.values(column).join(", ");
    let changes = if version.rows().any(|row| row.dirty) { " with uncommitted changes" } else { "" };
    document.paragraph(format!(
        "Measured at commit {}{changes} on {}, with {} and the arithmetic {}, on {}.",
        list(|row| format!("{:.12}", row.commit)),
        list(|row| row.cpu.clone()),
        list(|row| row.compiler.clone()),
        list(|row| row.arithmetic.clone()),
        list(|row| format!("{:.10}", row.time)),
    ));
    for warning in &dataset.warnings {
        document.paragraph(format!("Warning: {warning}"));
    }
    soundness(document, check);
    missing_cells(document, dataset);
}

fn missing_cells(document: &mut Document, dataset: &Dataset) {
    fn list(values: impl IntoIterator<Item = impl ToString>) -> Entry {
        values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ").into()
    }
    let mut table = Table::new(["problem", "strategy", "threads", "ratios", "repetitions", "shards"]);
    for ((problem, strategy, threads), missing) in &dataset.missing {
        table.row([
            problem.into(),
            strategy.into(),
            list([threads]),
            list(&missing.ratios),
            list(&missing.repetitions),
            list(&missing.shards),
        ]);
    }
    if !table.rows.is_empty() {
        document.heading("Missing cells", Detail::Main);
        document.paragraph("Running these shards again measures only what they lack.");
        document.table(table);
    }
}

fn soundness(document: &mut Document, check: &Check) {
    if check.contradictions.is_empty() {
        return document.paragraph(format!(
            "All {} rows agree with each other on the volume of the solutions, and the {} that have a known volume agree with it.",
            check.rows, check.against_known_volumes
        ));
    }
    document.heading("UNSOUND RESULTS", Detail::Main);
    document.paragraph("These rows contradict a known volume or each other. Trust nothing in this report.");
    let mut table = Table::new(["contradiction"]);
    check.contradictions.iter().take(50).for_each(|contradiction| table.row([contradiction.into()]));
    document.table(table);
}
