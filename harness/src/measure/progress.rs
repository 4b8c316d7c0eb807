//! How far an experiment has got, and how long the rest should take.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::console;
use crate::experiment::Run;

/// Without a terminal, a line is written this often.
const LINE_PERIOD: Duration = Duration::from_secs(15);

/// The runs of one problem and subject, which should all take about as long.
#[derive(Default)]
struct Series {
    waiting: u32,
    last: Option<Duration>,
}

pub struct Progress {
    bar: ProgressBar,
    series: HashMap<(String, String), Series>,
    total: usize,
    done: usize,
    start: Instant,
    last_line: Option<Instant>,
    /// The waiting runs of series not yet timed, and the expected time of all the others.
    untimed: u32,
    expected: Duration,
}

fn key(run: &Run) -> (String, String) {
    (run.instance.name.clone(), run.subject.name.clone())
}

impl Progress {
    pub fn new<'a>(runs: impl Iterator<Item = &'a Run>) -> Self {
        let mut series: HashMap<_, Series> = HashMap::new();
        let total = runs.map(|run| series.entry(key(run)).or_default().waiting += 1).count();
        let bar = console::progress_bar(total as u64);
        Self {
            bar,
            series,
            total,
            done: 0,
            start: Instant::now(),
            last_line: None,
            untimed: total as u32,
            expected: Duration::ZERO,
        }
    }

    pub fn begin(&mut self, run: &Run) {
        let left = match self.start.elapsed().checked_div(self.done as u32) {
            Some(mean) => format!(
                ", about {} left",
                humantime::format_duration(Duration::from_secs((self.expected + mean * self.untimed).as_secs() + 1))
            ),
            None => String::new(),
        };
        let line =
            format!("run {} of {}{left}: {}, {}", self.done + 1, self.total, run.instance.name, run.subject.name);
        if !self.bar.is_hidden() {
            self.bar.set_message(line);
        } else if self.last_line.is_none_or(|last| last.elapsed() >= LINE_PERIOD) {
            console::notice(line);
            self.last_line = Some(Instant::now());
        }
    }

    pub fn end(&mut self, run: &Run, took: Duration) {
        let series = self.series.entry(key(run)).or_default();
        match series.last.replace(took) {
            Some(last) => self.expected -= last * series.waiting,
            None => self.untimed -= series.waiting,
        }
        series.waiting -= 1;
        self.expected += took * series.waiting;
        self.done += 1;
        self.bar.inc(1);
    }

    pub fn warn(&self, text: &str) {
        self.bar.suspend(|| console::warn(text));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
