//! The boxes of a coarse paving from which larger ones are grown.

use crate::number::sort_by_number;
use crate::question::tuning::*;
use crate::{Bounds, Paving};

/// The largest inner boxes, in turn with some from all over the inner volume and the boundary.
pub(super) fn seeds(paving: &Paving) -> Vec<&[Bounds]> {
    let mut inner = Vec::from_iter(paving.inner_boxes());
    // A wide boundary may hide a part that has no inner box yet.
    let doubts = spread(&Vec::from_iter(paving.boundary_boxes().filter(|_| paving.summary().gap > WIDE_BOUNDARY)));
    let all_over = spread(&inner);
    sort_by_number(&mut inner, |sides| -extent(sides));
    inner.truncate(LARGEST_SEEDS);
    (0..SPREAD_SEEDS)
        .flat_map(|turn| [&inner, &all_over, &doubts].map(|list| list.get(turn).copied()))
        .flatten()
        .collect()
}

fn extent(sides: &[Bounds]) -> f64 {
    sides.iter().map(|side| side.width()).filter(|&width| width > 0.0).product()
}

/// Boxes chosen in proportion to their volumes, so that any first few are spread evenly too.
fn spread<'p>(boxes: &[&'p [Bounds]]) -> Vec<&'p [Bounds]> {
    let running_sum = |sum: &mut f64, sides: &&[Bounds]| Some(*sum + extent(sides)).inspect(|&next| *sum = next);
    let (ends, mut chosen): (Vec<_>, _) = (boxes.iter().scan(0.0, running_sum).collect(), Vec::new());
    for turn in 1..=SPREAD_SEEDS {
        let target = (turn as f64 * 0.618_033_988_7).fract() * ends.last().unwrap_or(&0.0);
        chosen.extend(boxes.get(ends.partition_point(|&end| end < target)).filter(|sides| !chosen.contains(*sides)));
    }
    chosen
}
