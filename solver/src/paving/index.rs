//! A tree of bounding boxes, which finds the boxes near a place without a scan.

use crate::Bounds;
use crate::number::Hull;

/// How many items, or nodes of the level below, one node covers.
const FAN: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Index {
    /// The items' numbers, with neighbours together.
    order: Vec<usize>,
    /// From the leaves up, the sides of each node.
    levels: Vec<Vec<Bounds>>,
}

#[inline]
pub(super) fn meets(sides: &[Bounds], region: &[Bounds]) -> bool {
    sides.iter().zip(region).all(|(side, limit)| side.lo <= limit.hi && limit.lo <= side.hi)
}

impl Index {
    pub(super) fn new<'a>(count: usize, sides: impl Fn(usize) -> &'a [Bounds]) -> Self {
        let mut order: Vec<_> = (0..count).collect();
        let dimensions = order.first().map_or(1, |&first| sides(first).len());
        // Cuts fall on powers of two, so that each node covers one part.
        let mut parts = vec![(&mut order[..], 0)];
        while let Some((part, axis)) = parts.pop() {
            if part.len() > FAN {
                let middle = part.len().next_power_of_two() / 2;
                part.select_nth_unstable_by(middle, |&a, &b| sides(a)[axis].lo.total_cmp(&sides(b)[axis].lo));
                let (lower, upper) = part.split_at_mut(middle);
                parts.extend([(lower, (axis + 1) % dimensions), (upper, (axis + 1) % dimensions)]);
            }
        }
        let leaves = order.chunks(FAN).flat_map(|leaf| Hull::of(leaf.iter().map(|&number| sides(number)))).collect();
        let above = |level: &Vec<Bounds>| {
            let nodes = level.chunks(FAN * dimensions).flat_map(|nodes| Hull::of(nodes.chunks_exact(dimensions)));
            (level.len() > dimensions).then(|| nodes.collect())
        };
        Self { levels: std::iter::successors(Some(leaves), above).collect(), order }
    }

    /// Every item that meets `region`, and a few near it.
    pub(super) fn candidates(&self, region: &[Bounds]) -> impl Iterator<Item = usize> {
        let mut waiting = vec![(self.levels.len() - 1, 0)];
        let leaves = std::iter::from_fn(move || {
            loop {
                let (level, node) = waiting.pop()?;
                if self.levels[level].chunks_exact(region.len()).nth(node).is_some_and(|sides| meets(sides, region)) {
                    match level.checked_sub(1) {
                        Some(below) => waiting.extend((FAN * node..FAN * (node + 1)).rev().map(|child| (below, child))),
                        None => return Some(node),
                    }
                }
            }
        });
        leaves.flat_map(|leaf| self.order[FAN * leaf..].iter().take(FAN).copied())
    }
}
