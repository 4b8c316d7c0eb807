//! `paveall verify`

use std::path::PathBuf;

use clap::Args;
use paveall_solver::{Bounds, Checker, Problem, Reader, Verdict};
use rayon::prelude::*;

use super::check::describe;
use super::flags::ProblemFlags;
use crate::console::{self, Meter};
use crate::failure::{Failure, Result};
use crate::files::boxes::{self, Kind, SavedBoxes};
use crate::files::gaps;
use crate::report::figures::count;
use crate::report::render::terminal_table;
use crate::report::table::Table;

/// Neighbouring boxes go to one checker, which reuses what it learns.
const CHUNK: usize = 64;
const MOST_SHOWN: usize = 10;
const ROUNDING_HINT: &str = "\nhint: no number in the file has over 15 digits, so a spreadsheet may have rounded them; verify the file as `solve` wrote it";

/// Check a saved paving again, by a simple route that shares no contractor with the search
#[derive(Args)]
#[command(after_help = "Example:
  paveall solve circle --boxes circle.csv && paveall verify circle circle.csv

The exit code is 1 if anything is refuted.")]
pub struct Verify {
    #[command(flatten)]
    problem: ProblemFlags,
    /// The file that `solve --boxes` wrote
    #[arg(value_name = "BOXES.csv")]
    boxes: PathBuf,
    /// Give up on a box after this many evaluations
    #[arg(long, value_name = "N", default_value_t = 20_000)]
    effort: u64,
    /// Also exit with 1 if anything stays undecided
    #[arg(long)]
    strict: bool,
}

impl Verify {
    pub fn execute(self) -> Result {
        let problem = self.problem.instance(Reader::new)?.problem;
        let saved = SavedBoxes::read(&self.boxes, &problem)?;
        let hint = || if saved.looks_rounded() { ROUNDING_HINT } else { "" };
        let meter = Meter::new("finding the space that no box covers", saved.rows.len());
        let gaps = gaps::uncovered(boxes::domain(&problem), saved.iter().map(|(_, sides)| sides).collect(), |count| {
            meter.advance(count)
        })
        .map_err(|cause| Failure::in_file(&self.boxes, format!("{cause}{}", hint())))?;
        drop(meter);
        let inner = saved.iter().zip(&saved.rows).filter(|((kind, _), _)| *kind == Kind::Inner);
        let (inner, lines): (Vec<_>, Vec<_>) = inner.map(|((_, sides), (_, line))| (sides, line)).unzip();

        let on_inner = self.verdicts("proving inner boxes", &problem, &inner, |checker, sides| checker.holds(sides));
        let on_gaps = self.verdicts(
            "refuting the uncovered space",
            &problem,
            &gaps.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            |checker, sides| checker.excludes(sides),
        );

        let mut table = Table::new(["claim", "confirmed", "refuted", "undecided"]);
        for (claim, verdicts) in
            [("inner boxes hold only solutions", &on_inner), ("uncovered boxes hold none", &on_gaps)]
        {
            let with = |wanted: Verdict| verdicts.iter().filter(|verdict| **verdict == wanted).count();
            let (confirmed, undecided) = (with(Verdict::Confirmed), with(Verdict::Undecided));
            table.row([claim.into()].into_iter().chain(
                [confirmed, verdicts.len() - confirmed - undecided, undecided].map(|number| count(number as u64)),
            ));
        }
        console::print(terminal_table(&table))?;
        let place = |line: &usize| format!("the inner box at {}:{line}", self.boxes.display());
        let places = lines.into_iter().map(place).chain(std::iter::repeat("space that no box covers".to_owned()));
        let mut refuted = 0;
        for (place, verdict) in places.zip(on_inner.iter().chain(&on_gaps)) {
            let Verdict::Refuted(counterexample) = verdict else { continue };
            refuted += 1;
            if refuted <= MOST_SHOWN {
                console::print(format_args!("refuted: in {place}, {}", describe(&problem, counterexample)))?;
            }
        }
        if refuted > 0 {
            return Err(Failure::Finding(format!("the paving is wrong in {refuted} places{}", hint())));
        }
        let claims = on_inner.len() + on_gaps.len();
        let undecided = on_inner.iter().chain(&on_gaps).filter(|verdict| **verdict == Verdict::Undecided).count();
        console::print(match undecided {
            _ if claims == 0 => {
                "Nothing was confirmed: the whole domain is boundary, so the paving claims nothing.".to_owned()
            }
            _ if undecided == claims => {
                "Nothing was confirmed: every claim is undecided. Try a larger --effort.".to_owned()
            }
            0 => "The whole paving is confirmed.".to_owned(),
            _ => format!("Nothing is refuted, but {undecided} of {claims} claims are undecided."),
        })?;
        if self.strict && (undecided > 0 || claims == 0) {
            return Err(Failure::Finding("the paving is not wholly confirmed".to_owned()));
        }
        Ok(())
    }

    fn verdicts(
        &self,
        task: &'static str,
        problem: &Problem,
        boxes: &[&[Bounds]],
        ask: fn(&mut Checker, &[Bounds]) -> Verdict,
    ) -> Vec<Verdict> {
        let meter = Meter::new(task, boxes.len());
        let check = |chunk: &[&[Bounds]]| {
            let mut checker = Checker::new(problem).effort(self.effort);
            let verdicts: Vec<_> = chunk.iter().map(|sides| ask(&mut checker, sides)).collect();
            meter.advance(chunk.len() as u64);
            verdicts
        };
        // Boxes differ widely in cost, so no thread may take a long run of them.
        boxes.par_chunks(CHUNK).with_max_len(1).flat_map_iter(check).collect()
    }
}
