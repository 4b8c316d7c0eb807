//! One renderer for each format.

mod csv;
mod grid;
mod html;
mod latex;
mod markdown;
mod terminal;

pub use csv::csv;
pub use html::html;
pub use latex::{latex, latex_table};
pub use markdown::{excerpts, markdown};
pub use terminal::{terminal, terminal_table};
