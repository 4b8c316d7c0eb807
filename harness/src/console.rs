//! Standard output for results, and standard error for all else. A closed pipe is no error.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Failure, Result};

pub fn print(text: impl Display) -> Result {
    let mut output = io::stdout().lock();
    match writeln!(output, "{text}").and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::other(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn notice(text: impl Display) {
    let lines: Vec<_> = text.to_string().lines().map(printable).collect();
    // With standard error gone there is nowhere to report that.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

pub fn warn(text: impl Display) {
    notice(format_args!("warning: {text}"));
}

/// One line with no control characters, so that users' text cannot steer a terminal or break a row.
pub fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}'), " ")
}

/// A colourless bar, hidden unless standard error is a terminal.
pub fn progress_bar(length: u64) -> ProgressBar {
    if !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("[{bar:24}] {wide_msg}").expect("the template is valid");
    ProgressBar::new(length).with_style(style.progress_chars("=> "))
}

/// The progress of a long task: a line that is redrawn on a terminal, and elsewhere a new line now and then.
pub struct Ticker {
    bar: ProgressBar,
    last_line: Mutex<Instant>,
}

impl Ticker {
    const LINE_PERIOD: Duration = Duration::from_secs(2);

    /// With a length, it has a bar too.
    pub fn new(length: u64) -> Self {
        let bar = progress_bar(length);
        if length == 0 {
            bar.set_style(ProgressStyle::with_template("{wide_msg}").expect("the template is valid"));
        }
        Self { bar, last_line: Mutex::new(Instant::now()) }
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    pub fn show(&self, line: impl FnOnce() -> String) {
        if !self.bar.is_hidden() {
            self.bar.set_message(line());
        } else if let Ok(mut last) = self.last_line.try_lock()
            && last.elapsed() >= Self::LINE_PERIOD.max(self.bar.elapsed() / 10)
        {
            *last = Instant::now();
            notice(line());
        }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        self.clear();
    }
}

/// The same for a counted task that threads share.
pub struct Meter {
    task: &'static str,
    length: u64,
    ticker: Ticker,
}

impl Meter {
    pub fn new(task: &'static str, length: usize) -> Self {
        let meter = Self { task, length: length as u64, ticker: Ticker::new(length as u64) };
        meter.advance(0);
        meter
    }

    pub fn advance(&self, steps: u64) {
        self.ticker.bar.inc(steps);
        self.ticker
            .show(|| format!("{}: {} of {}", self.task, self.ticker.bar.position().min(self.length), self.length));
    }
}
