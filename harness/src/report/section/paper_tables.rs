//! The paper's two tables, with measured times beside the published ones.

use paveall_problems::{Benchmark, PublishedOutcome, PublishedTime};

use crate::analysis::claims::table_rows;
use crate::analysis::{Cell, Version};
use crate::files::instance::benchmark_with_hash;
use crate::report::document::{Detail, Document, Entry, Table};
use crate::report::figures;

pub fn paper_tables(document: &mut Document, version: &Version) {
    document.heading("How to read the tables", Detail::Main);
    document.paragraph(
        "The paper does not define its problems. A reconstructed instance is a model's recollection of the cited work, and a \
         stand-in is a problem of the same kind, so a measured and a published time are not times of the same problem. \
         They are not from the same machine either: the published ones are from a 2.4 GHz Core 2 Duo, with limits of 600 s and 1 GB.",
    );
    document.paragraph(
        "Measured times are medians of the repetitions, and \"> 3.00 s\" is a time-out at that limit. rsolver-style and ipa-style \
         re-create in this solver what the paper says of those programs; they are not Rsolver and IPA.",
    );
    for (number, rival, style) in [(1, "Rsolver", "rsolver-style"), (2, "IPA", "ipa-style")] {
        document.heading(&format!("Table {number}: {rival} against Qine"), Detail::Main);
        if number == 2 {
            document
                .paragraph("The published IPA times are those that the authors scaled by 0.58 to their own machine.");
        }
        document.table(table(version, number, &table_rows(number), &[rival, "Qine 2B", "Qine 2B+"], &[style]));
    }
    let unpublished =
        version.problems.iter().filter(|problem| PublishedTime::all().iter().all(|cell| cell.problem != **problem));
    let places: Vec<_> = unpublished
        .flat_map(|problem| version.ratios(problem).into_iter().map(move |ratio| (problem.as_str(), ratio)))
        .collect();
    if !places.is_empty() {
        document.heading("Problems that the paper does not have", Detail::Main);
        document.table(table(version, 0, &places, &[], &["rsolver-style", "ipa-style"]));
    }
    document.heading("The instances", Detail::FilesOnly);
    document.table(instances(version));
}

fn table(version: &Version, number: u8, places: &[(&str, f64)], published: &[&str], styles: &[&str]) -> Table {
    let own = version
        .subjects
        .iter()
        .map(String::as_str)
        .filter(|subject| !subject.contains(' ') && !subject.ends_with("-style"));
    let measured: Vec<_> = styles.iter().copied().chain(own).collect();
    let sources = published
        .iter()
        .map(|solver| format!("published\n{solver}"))
        .chain(measured.iter().map(|subject| format!("measured\n{subject}")));
    let mut table = Table::new(["problem", "instance", "ratio"].map(str::to_owned).into_iter().chain(sources));
    for &(problem, ratio) in places {
        let title = Benchmark::named(problem).map_or(problem, |benchmark| &benchmark.title);
        let fidelity = if version.problems.iter().any(|name| name == problem) {
            instance(version, problem).map_or("user's own".to_owned(), |benchmark| benchmark.fidelity.to_string())
        } else {
            "not measured".to_owned()
        };
        let cell = |solver: &&str| {
            PublishedTime::all().iter().find(|cell| {
                (cell.table, &*cell.problem, cell.ratio, &*cell.solver) == (number, problem, ratio, solver)
            })
        };
        let times = published.iter().map(|solver| cell(solver).map(published_time).unwrap_or_default());
        let times = times.chain(measured.iter().map(|subject| figures::time(version.cell(problem, subject, ratio))));
        table.row([title.into(), fidelity.into(), figures::ratio(ratio)].into_iter().chain(times));
    }
    table
}

fn published_time(cell: &PublishedTime) -> Entry {
    match cell.outcome() {
        PublishedOutcome::Seconds(0.0) => Entry::figure("< 0.01 s", 0.0),
        PublishedOutcome::Seconds(seconds) => Entry::figure(format!("{} s", cell.as_printed()), seconds),
        _ => Entry::figure(cell.as_printed(), f64::MAX),
    }
}

/// The built-in problem that was solved under this name, unless a user's file stood in for it.
fn instance(version: &Version, problem: &str) -> Option<&'static Benchmark> {
    let cell: &Cell = version.subjects.iter().find_map(|subject| version.series(problem, subject).first())?;
    benchmark_with_hash(&cell.rows[0].problem_hash)
}

fn instances(version: &Version) -> Table {
    let mut table =
        Table::new(["problem", "instance", "the paper's source", "what is uncertain", "known share of solutions"]);
    for problem in &version.problems {
        let details =
            instance(version, problem).map_or(["user's own", "", "", "not known"].map(str::to_owned), |benchmark| {
                let volume = &benchmark.volume;
                let share = format!("{:.7} ± {:e} ({})", volume.share, volume.tolerance, volume.method);
                [benchmark.fidelity.to_string(), benchmark.source.clone(), benchmark.uncertain.clone(), share]
            });
        table.row(std::iter::once(problem).chain(&details).map(Entry::from));
    }
    table
}
