//! `paveall report`

use std::path::PathBuf;

use clap::Args;

use crate::analysis::Dataset;
use crate::failure::Result;
use crate::files::output;
use crate::report;

/// Turn results files into tables and plots, without solving
#[derive(Args)]
#[command(after_help = "Examples:
  paveall report results/ablate.csv --report ablation/
  paveall report study-*.csv --report study/
  paveall report results/hard.csv --excerpt answer")]
pub struct Report {
    /// Results files, such as those of several shards or commits
    #[arg(value_name = "FILE.csv", required = true)]
    results: Vec<PathBuf>,
    /// The folder for Markdown, LaTeX, HTML and plots; without it, only the tables are printed
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Print only this table or finding, in Markdown; an unknown name lists them
    #[arg(long, value_name = "NAME", conflicts_with = "report")]
    excerpt: Option<String>,
}

impl Report {
    pub fn execute(self) -> Result {
        let dataset = Dataset::read(&self.results)?;
        if let Some(name) = &self.excerpt {
            return report::excerpt(&dataset, name);
        }
        self.report.as_deref().map(output::folder).transpose()?;
        report::publish(&dataset, self.report.as_deref())
    }
}
