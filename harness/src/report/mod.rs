//! Reports: sections turn a dataset into a [`Document`], and renderers write that in each format.

pub mod document;
pub mod figures;
pub mod pavings;
pub mod render;
pub mod section;
pub mod table;

use std::collections::BTreeSet;
use std::path::Path;

use crate::analysis::ablation::Ablation;
use crate::analysis::{Dataset, Version, soundness};
use crate::console;
use crate::experiment::Variation;
use crate::failure::{Failure, Result};
use crate::files::output::{self, Output};
use crate::plot::{Format, colour_code};
use document::{Block, Document};

/// Prints the main tables, and writes the whole report if given a folder. Fails afterwards if any
/// row's volumes contradict what is known.
pub fn publish(dataset: &Dataset, folder: Option<&Path>) -> Result {
    let (mut document, check) = compose(dataset);
    console::print(render::terminal(&document))?;
    if let Some(folder) = folder {
        pavings::draw_saved(&mut document, folder)?;
        ["plots", "tables"].iter().try_for_each(|inner| output::folder(&folder.join(inner)))?;
        files(&document)?.iter().try_for_each(|(path, bytes)| Output::check(&folder.join(path))?.write_bytes(bytes))?;
        console::notice(format_args!("report: {} and report.html", folder.join("report.md").display()));
    }
    dataset.warnings.iter().chain(&section::crashes(dataset.latest())).for_each(console::warn);
    fail_on_contradictions(&check)
}

/// Prints one finding or table in Markdown.
pub fn excerpt(dataset: &Dataset, name: &str) -> Result {
    let (document, check) = compose(dataset);
    let (wanted, others): (Vec<_>, Vec<_>) = render::excerpts(&document).into_iter().partition(|(own, _)| *own == name);
    if wanted.is_empty() {
        let names = BTreeSet::from_iter(others.into_iter().map(|(name, _)| name));
        return Err(Failure::input(format!(
            "this report has no `{name}`; it has {}",
            Vec::from_iter(names).join(", ")
        )));
    }
    console::print(wanted.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join("\n\n"))?;
    dataset.warnings.iter().for_each(console::warn);
    fail_on_contradictions(&check)
}

/// Every section that the rows have something for, with the answer to their question first.
pub fn compose(dataset: &Dataset) -> (Document, soundness::Check) {
    let whole = dataset.latest();
    let is_reproduction = whole.rows().any(|row| row.experiment.starts_with("reproduce"));
    // Only the verdicts read a reproduction's variants and readings.
    let baseline =
        is_reproduction.then(|| whole.only(|row| Variation::of(&row.problem, &row.strategy) == Variation::None));
    let version = baseline.as_ref().and_then(Option::as_ref).unwrap_or(whole);
    let ablation = Some(Ablation::new(version)).filter(|ablation| !is_reproduction && !ablation.singles.is_empty());
    let check = soundness::check(&dataset.versions.iter().flat_map(|version| version.rows()).collect::<Vec<_>>());
    let mut document = Document::new(match (&dataset.versions[..], &ablation) {
        ([first, .., last], _) => format!("Performance from {} to {}", first.label, last.label),
        _ if is_reproduction => "The claims of Goldsztejn, Michel and Rueher (SAC 2008), tested".to_owned(),
        (_, Some(ablation)) => format!("Ablation of {} on {}", ablation.singles[0].before, problems(version)),
        _ => format!("{} on {}", names(&version.subjects, "strategies"), problems(version)),
    });
    document.problems = version.problems.clone();
    document.strategies =
        version.subjects.iter().map(|name| (name.clone(), colour_code(section::style(version, name)))).collect();

    section::alarms(&mut document, dataset, &check);
    section::history(&mut document, dataset);
    if is_reproduction {
        section::claims(&mut document, whole);
        section::paper_tables(&mut document, version);
        section::growth(&mut document, version);
    } else if ablation.is_none() && dataset.versions.len() == 1 {
        section::summary(&mut document, version);
    }
    ablation.inspect(|ablation| section::ablation(&mut document, ablation));
    section::optima(&mut document, version);
    section::timings(&mut document, version, is_reproduction);
    section::curves(&mut document, version, is_reproduction);
    section::provenance(&mut document, version, &check);
    (document, check)
}

fn problems(version: &Version) -> String {
    names(&version.problems, "problems")
}

/// A few names in full, and more by their number.
fn names(names: &[String], plural: &str) -> String {
    match names {
        [first @ .., last] if (2..=3).contains(&names.len()) => format!("{} and {last}", first.join(", ")),
        [only] => only.clone(),
        _ => format!("{} {plural}", names.len()),
    }
}

/// The path and the bytes of each file of a report.
pub fn files(document: &Document) -> Result<Vec<(String, Vec<u8>)>> {
    let (mut files, mut svgs) = (Vec::new(), Vec::new());
    for block in document.blocks() {
        match block {
            Block::Paragraph(_) => {}
            Block::Table(name, table) => files.extend([
                (format!("tables/{name}.tex"), render::latex_table(table).into_bytes()),
                (format!("tables/{name}.csv"), render::csv(table)),
            ]),
            Block::Plot(plot) => {
                let sketch = plot.picture.sketch()?;
                let svg = sketch.svg()?;
                files.push((format!("plots/{}.svg", plot.name), svg.clone().into_bytes()));
                files.push((format!("plots/{}.pdf", plot.name), sketch.encode(Format::Pdf)?));
                svgs.push(svg);
            }
        }
    }
    let pages =
        [("md", render::markdown(document)), ("tex", render::latex(document)), ("html", render::html(document, &svgs))];
    files.extend(pages.map(|(extension, text)| (format!("report.{extension}"), text.into_bytes())));
    files.extend(document.attachments.iter().map(|(path, bytes)| ((*path).to_owned(), bytes.clone())));
    Ok(files)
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
