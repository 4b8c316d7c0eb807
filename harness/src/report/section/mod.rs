//! The sections of a report. Each adds nothing where the rows have nothing for it.

mod ablation;
mod claims;
mod comparison;
mod curves;
mod history;
mod layout;
mod optima;
mod paper_tables;
mod provenance;
mod summary;
mod timings;
mod variants;

pub use ablation::ablation;
pub use claims::{claims, growth};
pub use comparison::comparison;
pub use curves::curves;
pub use history::history;
pub use layout::style;
pub use optima::optima;
pub use paper_tables::paper_tables;
pub use provenance::{alarms, crashes, provenance};
pub use summary::summary;
pub use timings::timings;
