//! Tables, apart from any format.

use crate::analysis::notation::{BYTES, SECONDS, Units, in_units, significant, unit_for};
use crate::console::printable;

/// An entry with more characters than this is a sentence, which must wrap.
pub const PROSE_LENGTH: usize = 48;

/// What a row or a column is about, so that a page can be filtered.
#[derive(Clone, Debug, PartialEq)]
pub enum Topic {
    Problem(String),
    Strategy(String),
}

/// A time or a size, with the text around it.
#[derive(Clone, Debug)]
struct Amount {
    before: &'static str,
    value: f64,
    units: Units,
    after: String,
}

/// One cell of a table. With a `rank` it is a figure: set to the right, and sorted by the rank.
#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub text: String,
    pub rank: Option<f64>,
    pub topic: Option<Topic>,
    amount: Option<Amount>,
}

impl Entry {
    pub fn figure(text: impl Into<String>, rank: f64) -> Self {
        Self { text: text.into(), rank: Some(rank), ..Self::default() }
    }

    pub fn amount(before: &'static str, value: f64, units: Units, after: String) -> Self {
        let text = format!("{before}{}{after}", in_units(value, units));
        Self { amount: Some(Amount { before, value, units, after }), ..Self::figure(text, value) }
    }

    /// A time in seconds whatever its size, as a plain decimal, to stand beside figures that are printed so.
    pub fn in_seconds(self) -> Self {
        let Some(Amount { before, value, after, .. }) = &self.amount else { return self };
        let decimals = (2.0 - value.log10().floor()).clamp(0.0, 12.0) as usize;
        Self::figure(format!("{before}{value:.decimals$}{after}"), *value)
    }

    pub fn problem(name: &str) -> Self {
        Self { topic: Some(Topic::Problem(name.to_owned())), ..name.into() }
    }

    pub fn strategy(name: &str) -> Self {
        Self { topic: Some(Topic::Strategy(name.to_owned())), ..name.into() }
    }

    pub fn shown_as(self, text: impl AsRef<str>) -> Self {
        Self { text: Self::from(text).text, ..self }
    }
}

/// Only a heading may have several lines.
impl<T: AsRef<str>> From<T> for Entry {
    fn from(text: T) -> Self {
        Self { text: text.as_ref().split('\n').map(printable).collect::<Vec<_>>().join("\n"), ..Self::default() }
    }
}

pub struct Table {
    pub headings: Vec<Entry>,
    pub rows: Vec<Vec<Entry>>,
}

impl Table {
    pub fn new(headings: impl IntoIterator<Item = impl Into<Entry>>) -> Self {
        Self { headings: headings.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn with_columns(mut self, headings: impl IntoIterator<Item = impl Into<Entry>>) -> Self {
        self.headings.extend(headings.into_iter().map(Into::into));
        self
    }

    pub fn row(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.rows.push(entries.into_iter().map(|entry| Entry { text: printable(&entry.text), ..entry }).collect());
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].rank.is_some())
    }

    /// Whether a column has sentences.
    pub fn is_prose(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].text.chars().count() > PROSE_LENGTH)
    }

    /// Drops the columns that are empty, and puts all times in one unit and all sizes in another,
    /// which the headings name.
    pub fn tidy(&mut self) {
        for column in (0..self.headings.len()).rev() {
            if self.rows.iter().all(|row| row[column].text.is_empty()) {
                self.headings.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        for units in [SECONDS, BYTES] {
            let values =
                self.amounts().filter(|amount| amount.units == units && amount.value > 0.0).map(|amount| amount.value);
            let (least, most) =
                values.fold((f64::MAX, 0.0_f64), |(least, most), value| (least.min(value), most.max(value)));
            let (size, name) = unit_for(3.0 * (least * most).sqrt(), units);
            for (column, heading) in self.headings.iter_mut().enumerate() {
                let mut has_any = false;
                for entry in self.rows.iter_mut().map(|row| &mut row[column]) {
                    if let Some(Amount { before, value, after, .. }) =
                        entry.amount.take_if(|amount| amount.units == units)
                    {
                        (entry.text, has_any) = (format!("{before}{}{after}", significant(value / size)), true);
                    }
                }
                heading.text.extend(has_any.then(|| format!(" ({name})")));
            }
        }
    }

    fn amounts(&self) -> impl Iterator<Item = &Amount> {
        self.rows.iter().flatten().filter_map(|entry| entry.amount.as_ref())
    }
}
