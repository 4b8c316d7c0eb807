//! The boxes that wait to be worked on.

use std::cmp::{Ordering, Reverse};
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use crate::Bounds;
use crate::step::Store;
use crate::strategy::Order;

/// What the allocator adds to each block, roughly.
const BLOCK_OVERHEAD: usize = 16;

/// A box with the pieces of parameter domain that are still in play on it.
pub(super) struct Node {
    pub(super) sides: Box<[Bounds]>,
    pub(super) store: Arc<Store>,
}

struct Ranked {
    /// Larger first, then older first. The bits of a non-negative double order as it does.
    rank: (u64, Reverse<u64>),
    node: Node,
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Ranked {}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank.cmp(&other.rank)
    }
}

/// Each pass of the depth-first order goes down to boxes this much smaller than the pass before.
/// Without such a floor, the first dive would end only at the resolution of a double.
const DEPTH_PER_PASS: f64 = 1.0 / 16.0;

pub(super) struct Queue {
    order: Order,
    by_size: BinaryHeap<Ranked>,
    by_age: VecDeque<Node>,
    /// Depth-first only: boxes with a smaller share wait in `by_size` for a later pass.
    floor: f64,
    inserted: u64,
    bytes: usize,
}

impl Queue {
    pub(super) fn new(order: Order) -> Self {
        Self {
            order,
            by_size: BinaryHeap::new(),
            by_age: VecDeque::new(),
            floor: DEPTH_PER_PASS,
            inserted: 0,
            bytes: 0,
        }
    }

    /// Makes a store ready for the nodes about to be inserted, and counts its memory once.
    pub(super) fn adopt(&mut self, store: Store) -> Arc<Store> {
        self.bytes += store_bytes(&store);
        Arc::new(store)
    }

    /// `share` is the box's part of the initial volume.
    pub(super) fn insert(&mut self, node: Node, share: f64) {
        self.bytes += node_bytes(&node);
        self.inserted += 1;
        match self.order {
            Order::Breadth => self.by_age.push_back(node),
            Order::Depth if share > self.floor => self.by_age.push_front(node),
            _ => self.by_size.push(Ranked { rank: (share.to_bits(), Reverse(self.inserted)), node }),
        }
    }

    pub(super) fn extract(&mut self) -> Option<Node> {
        let node = self.by_age.pop_front().or_else(|| {
            let Ranked { rank, node } = self.by_size.pop()?;
            if f64::from_bits(rank.0) <= self.floor {
                self.floor = f64::from_bits(rank.0) * DEPTH_PER_PASS;
            }
            Some(node)
        })?;
        self.bytes -=
            node_bytes(&node) + if Arc::strong_count(&node.store) == 1 { store_bytes(&node.store) } else { 0 };
        Some(node)
    }

    /// An estimate of the memory held.
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn into_boxes(self) -> impl Iterator<Item = Box<[Bounds]>> {
        self.by_age.into_iter().chain(self.by_size.into_iter().map(|ranked| ranked.node)).map(|node| node.sides)
    }
}

fn node_bytes(node: &Node) -> usize {
    size_of::<Ranked>() + size_of_val(&*node.sides) + BLOCK_OVERHEAD
}

fn store_bytes(store: &Store) -> usize {
    store.bytes() + 4 * BLOCK_OVERHEAD
}
