//! The `paveall` command, run as its users run it.

mod ablation;
mod compare;
mod define;
mod formulas;
mod history;
mod honest;
mod instructions;
mod jobs;
mod manual;
mod optimize;
mod released;
mod rendering;
mod report;
mod reproduce;
mod run;
mod sandbox;
mod solve;
mod synthetic;
mod track;
mod verify;
