//! The search for a worst parameter value, at which a constraint is evaluated a second time.
//!
//! With no width in its parameters, that form has less error than any piece's. So its lower plane
//! prunes more and dominates more, and the pieces can stay coarse.

use crate::Bounds;
use crate::evaluate::affine::{Form, Forms, total_rise};
use crate::model::problem::Domain;

/// A second evaluation is worth its work if the parameters have this share of the blame.
const LEAST_BLAME: f64 = 0.3;

/// Puts in `values` a guess at the worst value in one of a box's `pieces`, or returns `false` if a
/// second evaluation would add little. Any guess is sound.
#[inline]
pub(super) fn guess(
    forms: &Forms,
    pieces: std::ops::Range<usize>,
    domains: &[Domain],
    values: &mut Vec<Bounds>,
) -> bool {
    let with_forms = pieces
        .map(|index| (index, forms.get(index)))
        .filter(|(_, form)| form.error < f64::INFINITY && form.range.hi > 0.0);
    let highest = with_forms.clone().reduce(|best, next| if next.1.centre > best.1.centre { next } else { best });
    let Some((index, leader)) = highest else { return false };
    let (inputs, count) = (forms.inputs(index), leader.slopes.len() - domains.len());
    let cannot_prune = leader.centre + total_rise(1.0, leader.slopes, leader.origin, inputs) <= 0.0;
    if cannot_prune || leader.blame[count..].iter().sum::<f64>() <= LEAST_BLAME * leader.error {
        return false;
    }
    values.clear();
    for (input, domain) in (count..).zip(domains) {
        let (here, slope, side) = (leader.origin[input], leader.slopes[input], inputs[input]);
        // The nearest piece ahead that slopes back says where the top is, by the secant rule.
        let slopes_back = |form: &Form| form.slopes[input] * slope < 0.0 && (form.origin[input] - here) * slope > 0.0;
        let distance = |form: &Form| (form.origin[input] - here).abs();
        let rival = with_forms
            .clone()
            .map(|(_, form)| form)
            .filter(slopes_back)
            .reduce(|best, next| if distance(&next) < distance(&best) { next } else { best });
        let step = rival.map_or(slope.signum() * side.width(), |rival| {
            (rival.origin[input] - here) * (slope / (slope - rival.slopes[input]))
        });
        values.push(domain.member_near((here + step).max(side.lo).min(side.hi)));
    }
    true
}
