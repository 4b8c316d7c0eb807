//! How many subjects and plots a section shows, and how it marks them.

use paveall_solver::Strategy;

use crate::analysis::Version;
use crate::analysis::estimate::Span;
use crate::plot::Mark;

/// Beyond this many, subjects do not fit side by side in a table.
pub(super) const MOST_SUBJECTS: usize = 8;
/// Plots that come one for each problem stop at this many.
pub(super) const MOST_PLOTS: usize = 40;

/// The subjects to plot: all if they are few, and otherwise the presets and every single change from them.
pub(super) fn leading_subjects(version: &Version) -> &[String] {
    let changes = |subject: &String| subject.matches('=').count();
    let singles = version.subjects.partition_point(|subject| changes(subject) <= changes(&version.subjects[0]) + 1);
    if version.subjects.len() <= MOST_SUBJECTS { &version.subjects } else { &version.subjects[..singles] }
}

/// A subject's colour and marker in every plot. A preset has the same in every report too.
pub fn style(version: &Version, subject: &str) -> usize {
    let preset = |subject: &str| Strategy::presets().position(|preset| preset.preset() == subject);
    let others = version.subjects.iter().filter(|other| preset(other).is_none());
    preset(subject)
        .unwrap_or_else(|| Strategy::presets().count() + others.take_while(|other| *other != subject).count())
}

pub(super) fn mark(value: Span) -> Mark {
    if value.is_exact() { Mark::Solid } else { Mark::Hollow }
}
