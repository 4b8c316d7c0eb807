//! The `paveall` command, run as its users run it.

mod ablation;
mod compare;
mod history;
mod jobs;
mod released;
mod rendering;
mod report;
mod reproduce;
mod run;
mod sandbox;
mod solve;
mod synthetic;
mod verify;
