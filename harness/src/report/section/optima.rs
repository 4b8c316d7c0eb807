//! The enclosures of the runs that optimise.

use crate::analysis::Version;
use crate::analysis::notation::short;
use crate::files::instance::optimum_with_hash;
use crate::report::document::{Detail, Document};
use crate::report::figures;
use crate::report::table::{Entry, Table};

pub fn optima(document: &mut Document, version: &Version) {
    let mut table = Table::new(["problem", "tolerance", "lower", "upper", "known", "time", "nodes"]);
    let number = |value: Option<f64>| value.map(|value| Entry::figure(short(value, 9), value)).unwrap_or_default();
    for (problem, _, cell) in version.cells().filter(|(.., cell)| cell.typical().is_optimization()) {
        let (row, tolerance) = (cell.typical(), 1.0 - cell.target());
        table.row([
            Entry::problem(problem),
            Entry::figure(format!("{tolerance:.1e}"), tolerance),
            number(row.lower),
            number(row.upper),
            number(optimum_with_hash(&row.problem_hash).map(|known| known.value)),
            figures::cost(Some(cell), version.clock()),
            figures::count(row.nodes),
        ]);
    }
    if !table.rows.is_empty() {
        document.heading("Optima", Detail::Main);
        document.paragraph("The proved enclosure of each optimum, rounded to nearest. Elsewhere, the ratio of optimize is 1 minus its tolerance.");
        document.table("optima", table);
    }
}
