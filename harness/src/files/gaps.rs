//! The excluded space of a boxes file, which lists only what it keeps.

use paveall_solver::Bounds;

/// Boxes that overlap freely can leave very many gaps; a paving's leave a few each.
const MOST_WORK_PER_BOX: usize = 2000;

/// Boxes that together make up what `boxes` leave of `domain`, but for the planes where it was cut.
/// Each stops one double short of such a plane, since a paving's boxes are closed and own their faces.
pub fn uncovered(domain: Vec<Bounds>, boxes: Vec<&[Bounds]>) -> Result<Vec<Vec<Bounds>>, &'static str> {
    let mut allowance = MOST_WORK_PER_BOX * (boxes.len() + 1000);
    let (mut gaps, mut waiting) = (Vec::new(), vec![(domain, boxes)]);
    while let Some((region, mut boxes)) = waiting.pop() {
        allowance = allowance.checked_sub(boxes.len() + 1).ok_or("its boxes overlap too much to be a paving")?;
        boxes.retain(|sides| {
            sides.iter().zip(&region).all(|(side, limit)| side.lo() <= limit.hi() && limit.lo() <= side.hi())
        });
        if boxes.is_empty() {
            gaps.push(region);
        } else if !boxes.iter().any(|sides| {
            sides.iter().zip(&region).all(|(side, limit)| side.lo() <= limit.lo() && limit.hi() <= side.hi())
        }) {
            let cuts = (0..region.len())
                .filter_map(|axis| best_cut(&boxes, axis, region[axis]).map(|(cost, at)| (cost, axis, at)));
            let (_, axis, at) = cuts
                .min_by_key(|cut| cut.0)
                .expect("a box that meets the region without covering it has a face inside");
            let parts =
                [Bounds::between(region[axis].lo(), at.next_down()), Bounds::between(at.next_up(), region[axis].hi())];
            for part in parts.into_iter().flatten() {
                waiting.push(([&region[..axis], &[part], &region[axis + 1..]].concat(), boxes.clone()));
            }
        }
    }
    Ok(gaps)
}

/// The face along `axis` to cut at, and its cost: few boxes should be cut through, and the two
/// sides should be even.
fn best_cut(boxes: &[&[Bounds]], axis: usize, limit: Bounds) -> Option<(usize, f64)> {
    let sorted = |end: fn(Bounds) -> f64| {
        let mut ends: Vec<_> = boxes.iter().map(|sides| end(sides[axis])).collect();
        ends.sort_unstable_by(f64::total_cmp);
        ends
    };
    let (lows, highs) = (sorted(Bounds::lo), sorted(Bounds::hi));
    let faces = lows.iter().filter(|&&low| low > limit.lo()).chain(highs.iter().filter(|&&high| high < limit.hi()));
    let cost = |at: f64| {
        let (below, above) =
            (lows.partition_point(|&low| low < at), boxes.len() - highs.partition_point(|&high| high <= at));
        below.max(above) + 16 * (below + above).saturating_sub(boxes.len())
    };
    faces.map(|&at| (cost(at), at)).min_by_key(|cut| cut.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_off_the_faces_is_in_a_gap_exactly_if_no_box_has_it() {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut side = || {
                let lo = rng.u8(..8);
                Bounds::between(lo.into(), rng.u8(lo..=8).into()).unwrap()
            };
            let boxes: Vec<_> = (0..seed % 12).map(|_| [side(), side()]).collect();
            let gaps =
                uncovered(vec![Bounds::between(0.0, 8.0).unwrap(); 2], boxes.iter().map(|sides| &sides[..]).collect())
                    .unwrap();
            for (x, y) in (0..=16).flat_map(|x| (0..=16).map(move |y| (x, y))) {
                let has =
                    |sides: &[Bounds]| sides[0].contains(f64::from(x) / 2.0) && sides[1].contains(f64::from(y) / 2.0);
                let found =
                    gaps.iter().filter(|gap| has(gap)).count() + usize::from(boxes.iter().any(|sides| has(sides)));
                assert!(found == 1 || (found == 0 && (x % 2 == 0 || y % 2 == 0)), "seed {seed}, at half of ({x}, {y})");
            }
        }
    }
}
