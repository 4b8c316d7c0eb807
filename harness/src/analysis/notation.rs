//! How findings are written. Numbers have three significant digits, so that none shows as zero.

use super::estimate::{Estimate, Span};

pub fn significant(value: f64) -> String {
    let scientific = format!("{value:.2e}");
    let rounded: f64 = scientific.parse().unwrap_or(value);
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        _ if value == 0.0 => "0".to_owned(),
        Some(exponent @ -4..=6) => format!("{rounded:.*}", (2 - exponent).max(0) as usize),
        _ => scientific,
    }
}

/// Sizes with their names, rising.
pub type Units = &'static [(f64, &'static str)];

pub const SECONDS: Units = &[(1e-9, "ns"), (1e-6, "µs"), (1e-3, "ms"), (1.0, "s")];
pub const BYTES: Units = &[(1.0, "B"), (1024.0, "KiB"), (1048576.0, "MiB")];

/// The largest of `units` that the value fills.
pub fn unit_for(value: f64, units: Units) -> (f64, &'static str) {
    *units.iter().rev().find(|(size, _)| value >= 0.9995 * size).unwrap_or(&units[0])
}

pub fn in_units(value: f64, units: Units) -> String {
    let (size, name) = unit_for(value, units);
    format!("{} {name}", significant(value / size))
}

pub fn duration(seconds: f64) -> String {
    in_units(seconds, SECONDS)
}

/// A quotient: exact, bounded on one side or both, or unknown.
pub fn factor(span: Span) -> String {
    let (low, high) = (significant(span.low.exp()), significant(span.high.exp()));
    match (span.low.is_finite(), span.high.is_finite()) {
        (true, true) if low == high => format!("{low}×"),
        (true, true) => format!("{low} to {high}×"),
        (true, false) => format!("≥ {low}×"),
        (false, true) => format!("≤ {high}×"),
        (false, false) => "unknown".to_owned(),
    }
}

/// A quotient, with its confidence interval where it has one.
pub fn estimate(estimate: Estimate) -> String {
    let end = |log: f64| if log == f64::INFINITY { "∞".to_owned() } else { significant(log.exp()) };
    let is_point = estimate.interval.high - estimate.interval.low < 1e-9;
    if estimate.interval == Span::UNKNOWN || estimate.interval == estimate.value || is_point {
        return factor(estimate.value);
    }
    format!("{} [{}, {}]", factor(estimate.value), end(estimate.interval.low), end(estimate.interval.high))
}

/// A fraction such as 0.02, as "2%".
pub fn percent(fraction: f64) -> String {
    format!("{}%", short(100.0 * fraction, 3).trim_end_matches(".0"))
}

/// "1 cell" or "2 cells".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few items, and how many more there are.
pub fn listed(items: &[impl AsRef<str>], separator: &str) -> String {
    const MOST: usize = 8;
    let shown = items.iter().take(MOST).map(AsRef::as_ref).collect::<Vec<_>>().join(separator);
    if items.len() > MOST { format!("{shown}{separator}and {} more", items.len() - MOST) } else { shown }
}

/// To so many significant digits, in a form that reads back as a number.
pub fn short(value: f64, digits: usize) -> String {
    format!("{:?}", format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_keep_three_digits_at_every_size() {
        let shown = [4.2e-8, 1.234e-5, 0.000_999_9, 0.25, 12.34, 1234.5].map(duration);
        assert_eq!(shown, ["42.0 ns", "12.3 µs", "1.00 ms", "250 ms", "12.3 s", "1230 s"]);
    }

    #[test]
    fn bounds_are_shown_as_bounds() {
        let bound = Span::at_least(20f64.ln());
        assert_eq!(
            [bound, Span::exactly(0.0).over(bound), bound.over(bound)].map(factor),
            ["≥ 20.0×", "≤ 0.0500×", "unknown"]
        );
    }
}
