//! `paveall supervise`, for the harness's own use: runs a program that must not outlive it.

use std::process::{Command, Stdio};

use clap::Args;

use crate::failure::{Failure, Result};
use crate::measure::process;

#[derive(Args)]
pub struct Supervise {
    program: String,
    arguments: Vec<String>,
}

impl Supervise {
    pub fn execute(self) -> Result {
        process::end_with_parent();
        let status =
            Command::new(&self.program).args(&self.arguments).stdin(Stdio::null()).status().map_err(Failure::other)?;
        if status.success() { Ok(()) } else { Err(Failure::other(format!("{} ended with {status}", self.program))) }
    }
}
