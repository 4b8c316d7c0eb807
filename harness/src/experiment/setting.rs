//! The ranges of settings, checked in one place for flags and files alike.

use std::str::FromStr;

use paveall_solver::Strategy;

type Checked<T> = Result<T, String>;

pub const MOST_THREADS: u64 = 1024;
const MOST_SHARDS: u64 = 10_000;
const MOST_REPETITIONS: u64 = 10_000;
const MOST_VARIANTS: u64 = 1000;
const LONGEST_SECONDS: f64 = 1e9;
const MOST_EVALUATIONS: u64 = 1_000_000_000_000_000;
const LARGEST_MIB: u64 = 1 << 30;

/// Reads a flag's value and checks it.
pub fn flag<T: FromStr>(check: fn(T) -> Checked<T>) -> impl Fn(&str) -> Checked<T> + Clone {
    move |text| {
        let help = if text.contains(',') { "; a decimal needs a point, and each value its own flag" } else { "" };
        check(text.trim().parse().map_err(|_| format!("expected a number of the right kind{help}"))?)
    }
}

/// Reads a share, written as `0.99` or `99%`, and checks it.
pub fn share_flag(check: fn(f64) -> Checked<f64>) -> impl Fn(&str) -> Checked<f64> + Clone {
    // Moving the point in the text gives the very double that the fraction would.
    move |text| match text.trim().strip_suffix('%') {
        Some(percent) => flag(check)(&format!("{}e-2", percent.trim())),
        None => flag(check)(text),
    }
}

/// Reads a count, written as `200000`, `200_000` or `2e5`, and checks it.
pub fn count_flag(check: fn(u64) -> Checked<u64>) -> impl Fn(&str) -> Checked<u64> + Clone {
    move |text| match text.trim().replace('_', "").parse::<f64>() {
        Ok(number) if number.fract() == 0.0 && number >= 0.0 => check(number as u64),
        _ => Err("expected a whole number, such as 200000 or 2e5".to_owned()),
    }
}

pub fn ratio(ratio: f64) -> Checked<f64> {
    if ratio > 0.0 && ratio <= 1.0 {
        Ok(ratio)
    } else {
        let help = if ratio > 1.0 && ratio <= 100.0 { "; it is a fraction, such as 0.99" } else { "" };
        Err(format!("a ratio must be above 0 and at most 1, not {ratio}{help}"))
    }
}

pub fn gap(gap: f64) -> Checked<f64> {
    if (0.0..1.0).contains(&gap) {
        Ok(gap)
    } else {
        Err(format!("a gap is a fraction from 0 up to 1, such as 0.01, and not {gap}"))
    }
}

pub fn positive(number: f64) -> Checked<f64> {
    if number > 0.0 && number.is_finite() {
        Ok(number)
    } else {
        Err(format!("it must be a positive number, not {number}"))
    }
}

pub fn seconds(seconds: f64) -> Checked<f64> {
    if seconds > 0.0 && seconds <= LONGEST_SECONDS {
        Ok(seconds)
    } else {
        Err(format!("a time limit must be above 0 and at most {LONGEST_SECONDS:e} seconds, not {seconds}"))
    }
}

fn count(what: &str, count: u64, most: u64) -> Checked<u64> {
    if (1..=most).contains(&count) { Ok(count) } else { Err(format!("{what} must be from 1 to {most}, not {count}")) }
}

pub fn mebibytes(mib: u64) -> Checked<u64> {
    count("a memory limit in MiB", mib, LARGEST_MIB)
}

pub fn evaluations(evaluations: u64) -> Checked<u64> {
    count("a work limit in evaluations", evaluations, MOST_EVALUATIONS)
}

pub fn threads(threads: u64) -> Checked<u64> {
    count("the number of threads", threads, MOST_THREADS)
}

pub fn shards(shards: u64) -> Checked<u64> {
    count("the number of shards", shards, MOST_SHARDS)
}

pub fn repetitions(repetitions: u64) -> Checked<u64> {
    count("the number of repetitions", repetitions, MOST_REPETITIONS)
}

pub fn variants(variants: u64) -> Checked<u64> {
    if variants <= MOST_VARIANTS {
        Ok(variants)
    } else {
        Err(format!("the number of variants must be at most {MOST_VARIANTS}"))
    }
}

pub fn switch_value(key: &str, value: &str) -> Checked<()> {
    Strategy::default().set(key, value).map_err(|error| error.to_string())
}

/// Says that a switch which the user has set does nothing, if that is so for all of `strategies`.
pub fn idle_switch(key: &str, strategies: &[Strategy]) -> Option<String> {
    let first = strategies.first().filter(|_| strategies.iter().all(|strategy| !strategy.heeds(key)))?;
    Some(format!("the switch `{key}` has no effect under `{}`; `paveall list` shows where it has", without(first, key)))
}

/// The strategy's name, less one switch.
fn without(strategy: &Strategy, key: &str) -> String {
    let name = strategy.to_string();
    name.split(' ').filter(|word| word.split('=').next() != Some(key)).collect::<Vec<_>>().join(" ")
}

/// The switches that a strategy's text sets.
pub fn written_switches(text: &str) -> impl Iterator<Item = &str> {
    text.split_whitespace().filter_map(|word| Some(word.split_once('=')?.0))
}

/// Reads `KEY=V1,V2`.
pub fn switch_values(text: &str) -> Checked<(String, Vec<String>)> {
    let (key, values) = text.split_once('=').ok_or("expected KEY=VALUE, such as param-pruning=off")?;
    let values: Vec<_> = values.split(',').map(|value| value.trim().to_owned()).collect();
    values.iter().try_for_each(|value| switch_value(key.trim(), value))?;
    Ok((key.trim().to_owned(), values))
}
