//! Pavings saved beside a report, so that their pictures can be drawn again without solving.

use std::fs;
use std::path::Path;
use std::time::Duration;

use paveall_solver::{Reader, Solver};

use super::document::{Detail, Document};
use crate::failure::{Failure, Result};
use crate::files::boxes::{self, SavedBoxes};
use crate::files::instance::Instance;
use crate::files::output::{self, Output};
use crate::interrupt;
use crate::plot::{PavingPicture, Slice};

const FOLDER: &str = "pavings";

/// A picture needs only a coarse paving. The memory limit ends it at the same place on any machine.
const RATIO: f64 = 0.99;
const MEMORY_BYTES: usize = 64 << 20;
const TIME_LIMIT: Duration = Duration::from_secs(5);

/// Paves a problem, and saves its text with the boxes that its picture shows.
pub fn save(instance: &Instance, report: &Path) -> Result {
    let (folder, problem) = (report.join(FOLDER), &instance.problem);
    let solver = Solver::new(problem).ratio(RATIO).memory_limit(MEMORY_BYTES).time_limit(TIME_LIMIT);
    let paving = solver.cancel_on(interrupt::catch()).solve().map_err(Failure::other)?;
    interrupt::check()?;
    let slice = Slice::new(problem, &[])?.aimed(problem, &&paving);
    output::folder(&folder)?;
    Output::check(&folder.join(format!("{}.mbx", instance.name)))?.write_bytes(&instance.text)?;
    Output::check(&folder.join(format!("{}.csv", instance.name)))?.write(|writer| {
        boxes::write(writer, problem, &paving, &slice.region(problem), |sides| slice.cuts(problem, sides))
    })
}

pub(super) fn draw_saved(document: &mut Document, report: &Path) -> Result {
    let entries = fs::read_dir(report.join(FOLDER)).into_iter().flatten().flatten();
    let mut problems: Vec<_> = entries
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "mbx"))
        .collect();
    problems.sort();
    if !problems.is_empty() {
        document.heading("Pavings", Detail::Reference);
        document
            .paragraph("A problem with three or more variables is sliced through the middle of its largest inner box.");
    }
    for path in problems {
        let Instance { name, problem, .. } = Instance::read(&path, None, Reader::new())?;
        let saved = SavedBoxes::read(&path.with_extension("csv"), &problem)?;
        // The box that the slice was aimed at is among those saved, so this is the same slice.
        let slice = Slice::new(&problem, &[])?.aimed(&problem, &saved);
        document.plot("Paving of", Some(&name), PavingPicture::new(&name, &problem, slice, saved));
    }
    Ok(())
}
