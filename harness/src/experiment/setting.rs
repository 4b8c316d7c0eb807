//! The ranges of settings, checked in one place for flags and files alike.

use std::str::FromStr;

use paveall_solver::Strategy;

type Checked<T> = Result<T, String>;

pub const MOST_THREADS: u64 = 1024;
const MOST_SHARDS: u64 = 10_000;
const MOST_REPETITIONS: u64 = 10_000;
const LONGEST_SECONDS: f64 = 1e9;
const LARGEST_MIB: u64 = 1 << 30;

/// Reads a flag's value and checks it.
pub fn flag<T: FromStr>(check: fn(T) -> Checked<T>) -> impl Fn(&str) -> Checked<T> + Clone {
    move |text| {
        let help = if text.contains(',') { "; a decimal needs a point, and each value its own flag" } else { "" };
        check(text.trim().parse().map_err(|_| format!("expected a number of the right kind{help}"))?)
    }
}

pub fn ratio(ratio: f64) -> Checked<f64> {
    if ratio > 0.0 && ratio <= 1.0 {
        Ok(ratio)
    } else {
        Err(format!("a ratio must be above 0 and at most 1, not {ratio}"))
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

pub fn threads(threads: u64) -> Checked<u64> {
    count("the number of threads", threads, MOST_THREADS)
}

pub fn shards(shards: u64) -> Checked<u64> {
    count("the number of shards", shards, MOST_SHARDS)
}

pub fn repetitions(repetitions: u64) -> Checked<u64> {
    count("the number of repetitions", repetitions, MOST_REPETITIONS)
}

pub fn switch_value(key: &str, value: &str) -> Checked<()> {
    Strategy::default().set(key, value).map_err(|error| error.to_string())
}

/// Reads `KEY=V1,V2`.
pub fn switch_values(text: &str) -> Checked<(String, Vec<String>)> {
    let (key, values) = text.split_once('=').ok_or("expected KEY=VALUE, such as param-pruning=off")?;
    let values: Vec<_> = values.split(',').map(|value| value.trim().to_owned()).collect();
    values.iter().try_for_each(|value| switch_value(key.trim(), value))?;
    Ok((key.trim().to_owned(), values))
}
