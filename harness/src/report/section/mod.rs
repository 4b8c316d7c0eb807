//! The sections of a report. Each adds nothing where the rows have nothing for it.

mod ablation;
mod claims;
mod comparison;
mod curves;
mod history;
mod paper_tables;
mod provenance;
mod timings;

pub use ablation::ablation;
pub use claims::{claims, growth};
pub use comparison::comparison;
pub use curves::curves;
pub use history::history;
pub use paper_tables::paper_tables;
pub use provenance::provenance;
pub use timings::timings;

use crate::analysis::Version;

/// Beyond this many, subjects fit neither side by side in a table nor in one plot.
const MOST_SUBJECTS: usize = 8;
/// Plots that come one for each problem or cell stop at this many.
const MOST_PLOTS: usize = 40;

/// The subjects to plot: those nearest their presets.
fn leading_subjects(version: &Version) -> &[String] {
    &version.subjects[..version.subjects.len().min(MOST_SUBJECTS)]
}
