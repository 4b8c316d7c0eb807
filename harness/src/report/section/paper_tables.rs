//! The paper's two tables, with measured times beside the published ones.

use paveall_problems::{Benchmark, PublishedOutcome, PublishedTime};

use crate::analysis::claims::table_rows;
use crate::analysis::notation::{duration, estimate};
use crate::analysis::{Cell, Version};
use crate::files::instance::benchmark_with_hash;
use crate::report::document::{Detail, Document};
use crate::report::figures;
use crate::report::table::{Entry, Table};

const HOW_TO_READ: &str = "A reconstructed instance is a model's recollection of the cited work, and a stand-in is a problem of \
    the same kind, so a measured and a published time are not times of the same problem. Nor are they from the same machine: the \
    published ones are from a 2.4 GHz Core 2 Duo, with limits of 600 s and 1 GB. All times are in seconds. Measured ones are medians, and > marks a run \
    that hit a limit. rsolver-style and ipa-style re-create in this solver what the paper says of Rsolver and IPA.";

pub fn paper_tables(document: &mut Document, version: &Version) {
    for (number, rival, style) in [(1, "Rsolver", "rsolver-style"), (2, "IPA", "ipa-style")] {
        document.heading(&format!("Table {number}: {rival} against Qine"), Detail::Main);
        document.paragraph(if number == 1 {
            HOW_TO_READ
        } else {
            "The published IPA times are those that the authors scaled by 0.58 to their own machine."
        });
        document.table(
            &format!("table {number}"),
            table(version, number, &table_rows(number), &[rival, "Qine 2B", "Qine 2B+"], &[style]),
        );
        if let Some(text) = (number == 1).then(|| fast_on_table_1(version)).flatten() {
            document.finding("fast", text);
        }
    }
    let unpublished =
        version.problems.iter().filter(|problem| PublishedTime::all().iter().all(|cell| cell.problem != **problem));
    let places: Vec<_> = unpublished
        .flat_map(|problem| version.ratios(problem).into_iter().map(move |ratio| (problem.as_str(), ratio)))
        .filter(|&(_, ratio)| ratio < 1.0)
        .collect();
    if !places.is_empty() {
        document.heading("Problems that the paper does not have", Detail::Main);
        document.table("other problems", table(version, 0, &places, &[], &["rsolver-style", "ipa-style"]));
    }
    document.heading("The instances", Detail::Reference);
    document.table("instances", instances(version));
}

fn fast_on_table_1(version: &Version) -> Option<String> {
    let pair =
        |&(problem, ratio): &(&str, f64)| version.cell(problem, "2b+", ratio).zip(version.cell(problem, "fast", ratio));
    let (pairs, clock) = (table_rows(1).iter().map(pair).collect::<Option<Vec<_>>>()?, version.clock());
    let reached = pairs.iter().filter(|(plus, fast)| plus.is_reached() && fast.is_reached());
    let losses: Vec<_> = reached
        .map(|(plus, fast)| fast.median(clock).low.exp() - plus.median(clock).low.exp())
        .filter(|&loss| loss > 0.0)
        .collect();
    let worst = losses
        .iter()
        .copied()
        .reduce(f64::max)
        .map(|loss| format!(" It is slower on {} of them, by {} at most.", losses.len(), duration(loss)));
    Some(format!(
        "On the {} rows of the paper's Table 1, fast is {} as fast as 2b+, as a geometric mean of {}.{}",
        pairs.len(),
        estimate(Cell::quotient(&pairs, clock)),
        clock.name(),
        worst.unwrap_or_default()
    ))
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
        .map(|solver| Entry::from(format!("published\n{solver} (s)")))
        .chain(measured.iter().map(|subject| Entry::strategy(subject).shown_as(format!("measured\n{subject} (s)"))));
    let mut table = Table::new(["problem", "instance", "ratio"]).with_columns(sources);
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
        let times = times.chain(
            measured
                .iter()
                .map(|subject| figures::cost(version.cell(problem, subject, ratio), version.clock()).in_seconds()),
        );
        table.row(
            [Entry::problem(problem).shown_as(title), fidelity.into(), figures::ratio(ratio)].into_iter().chain(times),
        );
    }
    table
}

fn published_time(cell: &PublishedTime) -> Entry {
    match cell.outcome() {
        PublishedOutcome::Seconds(0.0) => Entry::figure("< 0.01", 0.0),
        PublishedOutcome::Seconds(seconds) => Entry::figure(cell.as_printed(), seconds),
        _ => Entry::figure(cell.as_printed(), f64::MAX),
    }
}

/// The built-in problem that was solved under this name, unless a user's file stood in for it.
fn instance(version: &Version, problem: &str) -> Option<&'static Benchmark> {
    let cell: &Cell = version.subjects.iter().find_map(|subject| version.series(problem, subject).first())?;
    benchmark_with_hash(&cell.rows[0].problem_hash)
}

fn instances(version: &Version) -> Table {
    let mut table = Table::new([
        "problem",
        "instance",
        "the paper's source",
        "what is uncertain",
        "outside confirmation",
        "known share of solutions",
    ]);
    for problem in &version.problems {
        let details = instance(version, problem).map_or(
            ["user's own", "", "", "", "not known"].map(str::to_owned),
            |benchmark| {
                let volume = &benchmark.volume;
                let share = format!("{:.7} ± {:e} ({})", volume.share, volume.tolerance, volume.method);
                [
                    benchmark.fidelity.to_string(),
                    benchmark.source.clone(),
                    benchmark.uncertain.clone(),
                    benchmark.confirmation.clone().unwrap_or_default(),
                    share,
                ]
            },
        );
        table.row(std::iter::once(Entry::problem(problem)).chain(details.map(Entry::from)));
    }
    table
}
