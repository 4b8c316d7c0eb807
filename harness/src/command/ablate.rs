//! `paveall ablate`

use std::path::Path;

use clap::Args;

use super::flags::{EffortFlags, OutputFlags, given};
use super::run::measure_and_report;
use crate::experiment::{Experiment, Grid, Plan};
use crate::failure::Result;

/// Measure what each technique is worth, alone and with the others
#[derive(Args)]
#[command(after_help = "Examples:
  paveall ablate
  paveall ablate --problem robot --problem design.mbx --work-limit 200000")]
pub struct Ablate {
    /// A built-in problem or a problem file; repeat for more [default: the paper's nine, Robust2 and Robust3]
    #[arg(long, value_name = "NAME|FILE")]
    problem: Vec<String>,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    effort: EffortFlags,
}

impl Ablate {
    pub fn execute(self) -> Result {
        let flags = Grid { problems: given(&self.problem), ..self.effort.grid() };
        let plan = Plan::new(&Experiment::find(Path::new("ablate"))?.overridden(&flags))?;
        measure_and_report(&plan, &self.outputs, |_| Ok(()))
    }
}
