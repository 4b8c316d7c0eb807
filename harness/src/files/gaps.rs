//! The excluded space of a boxes file, which lists only what it keeps.

use std::sync::atomic::{AtomicUsize, Ordering};

use paveall_solver::Bounds;
use rayon::prelude::*;

use super::boxes::meets;

/// Boxes that overlap freely can leave very many gaps; a paving's leave a few each.
const MOST_WORK_PER_BOX: usize = 2000;
/// A cut is chosen from a sample of about this many boxes.
const SAMPLE: usize = 1000;
/// The domain is first cut into about this many regions, which threads then share.
const REGIONS: usize = 512;

/// A part of the domain, and the boxes that meet it.
type Region<'a> = (Vec<Bounds>, Vec<&'a [Bounds]>);

/// Boxes that together make up what `boxes` leave of `domain`, but for the planes where it was cut.
/// Each stops one double short of such a plane, since a paving's boxes are closed and own their faces.
/// `progress` is told of each further box that has been dealt with.
pub fn uncovered(
    domain: Vec<Bounds>,
    mut boxes: Vec<&[Bounds]>,
    progress: impl Fn(u64) + Sync,
) -> Result<Vec<Vec<Bounds>>, &'static str> {
    let (allowance, work, most_in_region) =
        (MOST_WORK_PER_BOX * (boxes.len() + 1000), AtomicUsize::new(0), boxes.len() / REGIONS + 1);
    let afford = |region: &Region| {
        let so_far = work.fetch_add(region.1.len() + 1, Ordering::Relaxed);
        if so_far < allowance { Ok(()) } else { Err("its boxes overlap too much to be a paving") }
    };
    boxes.retain(|sides| meets(sides, &domain));
    let mut regions = vec![(domain, boxes)];
    while regions.iter().any(|region| region.1.len() > most_in_region) {
        regions.iter().filter(|region| region.1.len() > most_in_region).try_for_each(afford)?;
        regions = regions
            .into_par_iter()
            .flat_map_iter(|region| if region.1.len() > most_in_region { parts(region) } else { vec![region] })
            .collect();
    }
    let gaps_in = |region: Region| {
        let (count, mut gaps, mut waiting) = (region.1.len(), Vec::new(), vec![region]);
        while let Some(region) = waiting.pop() {
            afford(&region)?;
            if region.1.is_empty() { gaps.push(region.0) } else { waiting.extend(parts(region)) }
        }
        progress(count as u64);
        Ok(gaps)
    };
    Ok(regions.into_par_iter().map(gaps_in).collect::<Result<Vec<_>, &str>>()?.into_iter().flatten().collect())
}

/// A region that some box meets, cut in two; nothing if a box covers it.
fn parts((region, boxes): Region) -> Vec<Region> {
    let covers = |sides: &&[Bounds]| {
        sides.iter().zip(&region).all(|(side, limit)| side.lo() <= limit.lo() && limit.hi() <= side.hi())
    };
    if boxes.iter().any(covers) {
        return Vec::new();
    }
    let sample: Vec<_> = boxes.iter().copied().step_by(boxes.len().div_ceil(SAMPLE)).collect();
    let cuts =
        (0..region.len()).filter_map(|axis| best_cut(&sample, axis, region[axis]).map(|(cost, at)| (cost, axis, at)));
    let (_, axis, at) =
        cuts.min_by_key(|cut| cut.0).expect("a box that meets the region without covering it has a face inside");
    let sides = [Bounds::between(region[axis].lo(), at.next_down()), Bounds::between(at.next_up(), region[axis].hi())];
    let part = |side: Bounds| {
        let within = boxes.iter().copied().filter(|sides| meets(&sides[axis..=axis], &[side])).collect();
        ([&region[..axis], &[side], &region[axis + 1..]].concat(), within)
    };
    sides.into_iter().flatten().map(part).collect()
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
            let gaps = uncovered(
                vec![Bounds::between(0.0, 8.0).unwrap(); 2],
                boxes.iter().map(|sides| &sides[..]).collect(),
                drop,
            )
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
