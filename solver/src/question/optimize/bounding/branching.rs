//! What a bounded box keeps for its halves, and along which side it is halved. Any choice is sound.

use super::{Bounder, Cut, Subproblem};
use crate::number::sort_by_number;
use crate::question::optimize::tuning::*;
use crate::refine::fast::blame::Fading;
use crate::refine::heaviest;

impl Bounder<'_> {
    /// The variable that is most to blame for the errors of the rows that bind.
    pub(super) fn choose_side(&mut self, node: &Subproblem) -> Option<usize> {
        let (model, level) = (self.model, self.model.level());
        let share = |index: usize| model.written.variables()[index].domain.share(node.sides[index]);
        let total: f64 = self.rows.iter().map(|row| row.weight).sum();
        for row in &self.rows {
            let Some((place, index)) = row.source else { continue };
            let form = self.forms[node.scenarios[place].leaf].get(index);
            let weight = row.weight / (total + 1e-300) + SLACK_WEIGHT / self.rows.len() as f64;
            for (input, score) in self.scores.iter_mut().enumerate() {
                *score += weight * form.blame(input) / (1.0 / row.scale + form.error()) * node.sides[input].width()
                    / (self.frame[input].width() + 1e-300);
            }
        }
        for &place in &self.formless {
            let used = &model.universal.leaves[node.scenarios[place].leaf].tape.used_variables;
            used.iter()
                .filter(|&&index| index < level)
                .for_each(|&index| self.scores[index] += share(index) / self.formless.len() as f64);
        }
        let can_split = |index: usize| {
            node.sides[index].halves().is_some() && share(index).max(node.sides[index].width()) > NARROWEST
        };
        let fading = Fading::new(MOST_ELONGATION, (0..level).filter(|&index| self.scores[index] > 0.0).map(share));
        let score = |index: usize| fading.of(self.scores[index], share(index)) + WIDTH_WEIGHT * share(index);
        heaviest((0..level).map(|index| if can_split(index) { score(index) } else { -1.0 }), 0.0)
    }

    /// Keeps those that have bound something, and then those nearest to failing.
    pub(super) fn keep_scenarios(&mut self, node: &mut Subproblem) {
        let rank =
            |row: &Cut| if row.has_bound { 2.0 + row.weight } else { self.planes.constant(row.plane) * row.scale };
        let mut ranked: Vec<_> = self
            .rows
            .iter()
            .filter_map(|row| Some((rank(row), row.source?.0)))
            .chain(self.formless.iter().rev().map(|&place| (1.5, place)))
            .collect();
        sort_by_number(&mut ranked, |(rank, _)| -rank);
        let mut room = 0..2 * node.sides.len() + 4;
        let kept = ranked
            .iter()
            .map(|&(_, place)| &node.scenarios[place])
            .filter(|scenario| scenario.values.is_empty() || room.next().is_some());
        let mut kept: Vec<_> = kept.cloned().collect();
        // The objective holds the level up even where it does not bind.
        if let Some(last) = node.scenarios.iter().rfind(|scenario| self.model.bounds_level(scenario.leaf)) {
            kept.extend((!kept.iter().any(|scenario| self.model.bounds_level(scenario.leaf))).then(|| last.clone()));
        }
        node.scenarios = kept;
    }
}
