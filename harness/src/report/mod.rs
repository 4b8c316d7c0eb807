//! Reports: sections turn a dataset into a [`Document`], and renderers write that in each format.

pub mod document;
pub mod figures;
pub mod pavings;
pub mod render;
pub mod section;

use std::path::Path;

use crate::analysis::{Dataset, soundness};
use crate::console;
use crate::failure::{Failure, Result};
use crate::files::output::{self, Output};
use document::Document;

/// Prints the main tables, and writes the whole report if given a folder. Fails afterwards if any
/// row's volumes contradict what is known.
pub fn publish(dataset: &Dataset, folder: Option<&Path>) -> Result {
    let (mut document, check) = compose(dataset);
    console::print(render::terminal(&document))?;
    if let Some(folder) = folder {
        pavings::draw_saved(&mut document, folder)?;
        output::folder(&folder.join(document::PLOT_FOLDER))?;
        pages(&document)?.iter().try_for_each(|(path, text)| Output::check(&folder.join(path))?.write_bytes(text))?;
        console::notice(format_args!("report: {}", folder.join("report.md").display()));
    }
    dataset.warnings.iter().for_each(console::warn);
    fail_on_contradictions(&check)
}

/// Every section that the rows have something for.
pub fn compose(dataset: &Dataset) -> (Document, soundness::Check) {
    let version = dataset.latest();
    let experiments = version.values(|row| row.experiment.clone());
    let is_reproduction = experiments.iter().any(|name| name.starts_with("reproduce"));
    let check = soundness::check(&dataset.versions.iter().flat_map(|version| version.rows()).collect::<Vec<_>>());
    let title = if is_reproduction {
        "Goldsztejn, Michel and Rueher (SAC 2008), reproduced".to_owned()
    } else {
        format!("Results: {}", experiments.join(", "))
    };
    let mut document = Document::new(title);
    section::provenance(&mut document, dataset, &check);
    section::history(&mut document, dataset);
    if is_reproduction {
        section::paper_tables(&mut document, version);
        section::claims(&mut document, version);
        section::growth(&mut document, version);
    } else {
        section::ablation(&mut document, version);
    }
    section::timings(&mut document, version, is_reproduction);
    section::curves(&mut document, version, is_reproduction);
    (document, check)
}

/// The path and the text of each file of a report.
pub fn pages(document: &Document) -> Result<Vec<(&str, String)>> {
    let mut pages =
        document.plots().map(|plot| Ok((plot.path.as_str(), (plot.draw)()?))).collect::<Result<Vec<_>>>()?;
    let html = render::html(document, &pages);
    pages.extend([
        ("report.md", render::markdown(document)),
        ("report.tex", render::latex(document)),
        ("report.html", html),
    ]);
    Ok(pages)
}

pub fn fail_on_contradictions(check: &soundness::Check) -> Result {
    for contradiction in check.contradictions.iter().take(20) {
        console::notice(format_args!("UNSOUND: {contradiction}"));
    }
    match check.contradictions.len() {
        0 => Ok(()),
        count => Err(Failure::Finding(format!(
            "{count} rows contradict a known volume or each other; trust none of these results"
        ))),
    }
}
