//! Axes: how values map to positions, and where the ticks go.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use crate::analysis::notation::{duration, significant};

#[derive(Clone)]
pub enum Scale {
    Linear,
    Logarithmic,
    /// Logarithmic, for factors.
    Factor,
    /// Logarithmic, for times.
    Seconds,
    /// For ratios: each further 9 is one step.
    Nines,
    /// Value `i` is the `i`th name.
    Named(Vec<String>),
}

#[derive(Clone)]
pub struct Axis {
    pub title: String,
    pub scale: Scale,
    /// Values that it shows even if no point has them.
    pub covers: Vec<f64>,
}

impl Axis {
    pub fn new(title: impl Into<String>, scale: Scale) -> Self {
        Self { title: title.into(), scale, covers: Vec::new() }
    }

    pub(super) fn position(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Linear | Scale::Named(_) => value,
            Scale::Logarithmic | Scale::Factor | Scale::Seconds => value.log10(),
            Scale::Nines => -(1.0 - value).max(1e-9).log10(),
        }
    }

    /// A ruler that covers `values` with a margin, with at most about `most_ticks` ticks.
    pub(super) fn ruler(&self, values: impl Iterator<Item = f64>, most_ticks: usize) -> Ruler {
        let values = values.chain(self.covers.iter().copied());
        let positions = values.map(|value| self.position(value)).filter(|position| position.abs() < 1e300);
        let (low, high) = positions
            .fold(None, |ends: Option<(f64, f64)>, at| {
                Some(ends.map_or((at, at), |(low, high)| (low.min(at), high.max(at))))
            })
            .unwrap_or((0.0, 1.0));
        let margin = (0.06 * (high - low)).max(0.1 - 0.5 * (high - low)).max(1e-9 * high.abs());
        let range = low - margin..high + margin;
        let ticks: Vec<_> = match &self.scale {
            Scale::Linear => return Ruler::linear(range),
            Scale::Named(names) => {
                return Ruler::thinned(
                    -0.6..names.len() as f64 - 0.4,
                    (0..).map(f64::from).zip(names.iter().map(|name| super::label(name, 56))).collect(),
                    most_ticks,
                );
            }
            Scale::Logarithmic => round_numbers(&range).map(|value| (value.log10(), compact(value))).collect(),
            Scale::Factor => round_numbers(&range).map(|value| (value.log10(), format!("{}×", plain(value)))).collect(),
            Scale::Seconds => round_numbers(&range).map(|value| (value.log10(), trimmed(&duration(value)))).collect(),
            Scale::Nines => {
                let rests = round_numbers(&(-range.end..-range.start.max(0.0)));
                rests.rev().map(|rest| (-rest.log10(), trimmed(&format!("{:.10}", 1.0 - rest)))).collect()
            }
        };
        Ruler::thinned(range, ticks, most_ticks)
    }
}

/// The roundest numbers of which at least three have a logarithm in `range`, in rising order.
fn round_numbers(range: &Range<f64>) -> std::vec::IntoIter<f64> {
    let with = |mantissas: &[f64]| {
        let decades = range.start.floor() as i32..=range.end.ceil() as i32;
        let numbers = decades.flat_map(|decade| mantissas.iter().map(move |mantissa| mantissa * 10f64.powi(decade)));
        numbers.filter(|number| (range.start..=range.end).contains(&number.log10())).collect::<Vec<_>>()
    };
    let finest = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];
    [&[1.0][..], &[1.0, 2.0, 5.0]]
        .into_iter()
        .map(with)
        .find(|numbers| numbers.len() >= 3)
        .unwrap_or_else(|| with(&finest))
        .into_iter()
}

fn plain(value: f64) -> String {
    trimmed(&significant(value))
}

fn compact(value: f64) -> String {
    if (0.005..5e3).contains(&value) { plain(value) } else { trimmed(&format!("{value:.1e}")) }
}

/// Without the zeros that end a fraction.
fn trimmed(text: &str) -> String {
    let (number, rest) = text.split_at(text.find([' ', 'e']).unwrap_or(text.len()));
    format!("{}{rest}", if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number })
}

/// A range of positions with labelled ticks, as plotters wants it.
#[derive(Clone)]
pub(super) struct Ruler {
    pub(super) range: Range<f64>,
    pub(super) ticks: Vec<(f64, String)>,
}

impl Ruler {
    pub(super) fn linear(range: Range<f64>) -> Self {
        // The largest step of 1, 2 or 5 times a power of ten that fits the range four times.
        let quarter = (range.end - range.start) / 4.0;
        let decade = quarter.log10().floor();
        let step = [5.0, 2.0, 1.0]
            .map(|mantissa| mantissa * 10f64.powf(decade))
            .into_iter()
            .find(|&step| step <= quarter)
            .unwrap_or(quarter);
        let magnitude = range.start.abs().max(range.end.abs()).log10().floor();
        let name = |tick: f64| match decade as i32 {
            -5..=5 if magnitude < 9.0 => format!("{:.*}", (-decade).max(0.0) as usize, tick + 0.0),
            _ => format!("{:.*e}", (magnitude - decade).clamp(0.0, 16.0) as usize, tick + 0.0),
        };
        let first = (range.start / step).ceil();
        let ticks = (0..12)
            .map(|index| (first + f64::from(index)) * step)
            .filter(|tick| (range.start..=range.end).contains(tick));
        let ticks: Vec<_> = ticks.map(|tick| (tick, name(tick))).collect();
        let longest = ticks.iter().map(|(_, name)| name.len()).max().unwrap_or(0);
        Self::thinned(range, ticks, (60 / (longest + 1)).max(2))
    }

    fn thinned(range: Range<f64>, ticks: Vec<(f64, String)>, most: usize) -> Self {
        let stride = ticks.len().div_ceil(most).max(1);
        // The tick at zero is the 1× of a factor, which must stay.
        let first = ticks.iter().position(|tick| tick.0 == 0.0).unwrap_or(0) % stride;
        Self { range, ticks: ticks.into_iter().skip(first).step_by(stride).collect() }
    }

    /// The room that its labels need beside a vertical axis.
    pub(super) fn label_width(&self) -> u32 {
        self.ticks.iter().map(|(_, name)| super::text_width(name, 16)).max().unwrap_or(0)
    }
}

impl Ranged for Ruler {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range.clone()).map(&value.clamp(self.range.start, self.range.end), limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks.iter().map(|&(position, _)| position).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Ruler {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(position, _)| position == value).map(|(_, name)| name.clone()).unwrap_or_default()
    }
}
