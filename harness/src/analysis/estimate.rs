//! Statistics on logarithms, where some values are only bounded.

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

/// Intervals miss the truth this often.
pub const ALPHA: f64 = 0.05;

/// The logarithm of a quantity, known to lie between two ends. A run that hit a limit has no upper end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub const UNKNOWN: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn exactly(log: f64) -> Self {
        Self { low: log, high: log }
    }

    pub fn at_least(log: f64) -> Self {
        Self { low: log, high: f64::INFINITY }
    }

    pub fn is_exact(self) -> bool {
        self.low == self.high
    }

    /// The end that is known, and the lower if both are.
    pub fn known_end(self) -> Option<f64> {
        [self.low, self.high].into_iter().find(|end| end.is_finite())
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The quotient of the two quantities.
    pub fn over(self, other: Self) -> Self {
        Self { low: self.low - other.high, high: self.high - other.low }
    }

    /// The product of the two quantities.
    pub fn times(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }

    /// The geometric mean of the quantities.
    pub fn mean(spans: &[Self]) -> Self {
        Self::by_ends(spans, mean)
    }

    /// Exact for as long as the middle values are, however large the bounded ones may be.
    pub fn median(spans: &[Self]) -> Self {
        Self::by_ends(spans, |values| {
            let values = sorted(values);
            0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
        })
    }

    /// A statistic that rises with each value is bounded by its value at the lower ends and at the upper.
    fn by_ends(spans: &[Self], statistic: fn(&[f64]) -> f64) -> Self {
        if spans.is_empty() {
            return Self::UNKNOWN;
        }
        let (lows, highs) = ends(spans);
        Self { low: statistic(&lows), high: statistic(&highs) }
    }
}

/// A value, and its confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: Span,
    pub interval: Span,
}

impl Estimate {
    /// For a value that is the same on every run.
    pub fn certain(value: Span) -> Self {
        Self { value, interval: value }
    }

    /// The quotient of two geometric means, with Welch's interval.
    pub fn quotient(numerator: &[Span], denominator: &[Span], alpha: f64) -> Self {
        let value = Span::mean(numerator).over(Span::mean(denominator));
        let margin = welch_margin(&ends(numerator).0, &ends(denominator).0, alpha);
        Self { value, interval: Span { low: value.low - margin, high: value.high + margin } }
    }

    /// The median, with the interval between order statistics that holds it with 95% confidence
    /// whatever the distribution. Fewer than six values have no such interval.
    pub fn median(spans: &[Span]) -> Self {
        let (lows, highs) = ends(spans);
        let coin = Binomial::new(0.5, spans.len() as u64).expect("a half is a probability");
        let skipped = (0..spans.len()).take_while(|&skipped| coin.cdf(skipped as u64) <= ALPHA / 2.0).last();
        let interval = skipped
            .map(|skipped| Span { low: sorted(&lows)[skipped], high: sorted(&highs)[spans.len() - 1 - skipped] });
        Self { value: Span::median(spans), interval: interval.unwrap_or(Span::UNKNOWN) }
    }

    /// The product, with an interval that holds wherever both do.
    pub fn times(self, other: Self) -> Self {
        Self { value: self.value.times(other.value), interval: self.interval.times(other.interval) }
    }

    /// Whether the quantity is above `factor` (`Some(true)`), below it, or not known to be either.
    pub fn exceeds(self, factor: f64) -> Option<bool> {
        if self.interval.low > factor.ln() { Some(true) } else { (self.interval.high < factor.ln()).then_some(false) }
    }
}

fn ends(spans: &[Span]) -> (Vec<f64>, Vec<f64>) {
    spans.iter().map(|span| (span.low, span.high)).unzip()
}

fn sorted(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(xs: &[f64], ys: &[f64]) -> f64 {
    let (x_mean, y_mean) = (mean(xs), mean(ys));
    xs.iter().zip(ys).map(|(x, y)| (x - x_mean) * (y - y_mean)).sum::<f64>() / (xs.len() - 1) as f64
}

fn variance(values: &[f64]) -> f64 {
    covariance(values, values)
}

/// Half the width of the interval for a difference of means. A side with one value is taken to be
/// as noisy as the other; with one value on both sides, nothing is known.
fn welch_margin(first: &[f64], second: &[f64], alpha: f64) -> f64 {
    let (fewer, more) = if first.len() <= second.len() { (first, second) } else { (second, first) };
    if fewer.is_empty() || more.len() < 2 {
        return f64::INFINITY;
    }
    let spread = if fewer.len() > 1 { fewer } else { more };
    let parts =
        [(variance(spread) / fewer.len() as f64, spread.len()), (variance(more) / more.len() as f64, more.len())];
    let total = parts[0].0 + parts[1].0;
    if total < 1e-24 {
        return 0.0;
    }
    let satterthwaite =
        total.powi(2) / parts.iter().map(|(part, count)| part.powi(2) / (count - 1) as f64).sum::<f64>();
    let freedom = if fewer.len() > 1 { satterthwaite } else { (more.len() - 1) as f64 };
    StudentsT::new(0.0, 1.0, freedom)
        .map_or(f64::INFINITY, |student| student.inverse_cdf(1.0 - alpha / 2.0) * total.sqrt())
}

/// Pearson's correlation, if there are three pairs and both coordinates vary.
pub fn correlation(pairs: &[(f64, f64)]) -> Option<f64> {
    let (xs, ys): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
    if pairs.len() < 3 {
        return None;
    }
    Some(covariance(&xs, &ys) / (variance(&xs) * variance(&ys)).sqrt()).filter(|correlation| correlation.is_finite())
}

/// The slope of the line of least squares.
pub(super) fn slope(pairs: &[(f64, f64)]) -> f64 {
    let (xs, ys): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
    covariance(&xs, &ys) / variance(&xs)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(values: &[f64]) -> Vec<Span> {
        values.iter().copied().map(Span::exactly).collect()
    }

    #[test]
    fn welchs_interval_matches_a_worked_example() {
        // Both variances are 1, so there are 4 degrees of freedom, and t is 2.776445.
        let estimate = Estimate::quotient(&exact(&[4.0, 5.0, 6.0]), &exact(&[1.0, 2.0, 3.0]), ALPHA);
        assert_eq!(estimate.value, Span::exactly(3.0));
        assert!((estimate.interval.high - 3.0 - 2.776445 * (2.0_f64 / 3.0).sqrt()).abs() < 1e-4);
    }

    #[test]
    fn single_values_prove_nothing() {
        assert_eq!(Estimate::quotient(&exact(&[9.0]), &exact(&[0.0]), ALPHA).exceeds(1.0), None);
    }

    #[test]
    fn a_bound_can_prove_more_but_never_less() {
        let estimate = Estimate::quotient(&[Span::at_least(2.0); 3], &exact(&[0.0, 0.01, -0.01]), ALPHA);
        assert_eq!((estimate.exceeds(5.0), estimate.exceeds(100.0)), (Some(true), None));
    }

    #[test]
    fn a_median_stays_exact_until_bounds_reach_the_middle() {
        let [one, two, limit] = [Span::exactly(1.0), Span::exactly(2.0), Span::at_least(3.0)];
        assert_eq!(Span::median(&[limit, one, two]), two);
        assert_eq!(Span::median(&[limit, one, limit]), limit);
    }

    #[test]
    fn the_interval_of_a_median_of_eleven_runs_from_the_second_to_the_tenth() {
        let values: Vec<_> = (1..=11).map(f64::from).collect();
        assert_eq!(Estimate::median(&exact(&values)).interval, Span { low: 2.0, high: 10.0 });
        assert_eq!(Estimate::median(&exact(&values[..5])).interval, Span::UNKNOWN);
    }
}
