//! The `paveall` command, run as its users run it.

mod ablation;
mod compare;
mod formulas;
mod history;
mod jobs;
mod optimize;
mod released;
mod rendering;
mod report;
mod reproduce;
mod run;
mod sandbox;
mod solve;
mod synthetic;
mod verify;
