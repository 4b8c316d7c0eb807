//! The boxes that wait to be worked on.

use std::collections::{BTreeMap, BinaryHeap, VecDeque};

use super::tuning::*;
use crate::refine::Waiting;
use crate::strategy::Order;

/// More urgent first, then by place. The bits of a non-negative double order as it does.
type Rank = u128;

pub(super) struct Queue<N> {
    order: Order,
    /// The nodes stay here, so that only their small ranks move in the heap.
    places: Vec<Option<N>>,
    vacant: Vec<usize>,
    by_urgency: BinaryHeap<Rank>,
    by_age: VecDeque<usize>,
    /// Rough urgencies need no heap. The newest of a class goes first, since it is still in the cache.
    by_class: BTreeMap<u64, Vec<usize>>,
    /// Depth-first only: less urgent nodes wait in `by_urgency` for a later pass.
    floor: f64,
    heap_bytes: usize,
}

impl<N: Waiting> Queue<N> {
    pub(super) fn new(order: Order) -> Self {
        Self {
            order,
            places: Vec::new(),
            vacant: Vec::new(),
            by_urgency: BinaryHeap::new(),
            by_age: VecDeque::new(),
            by_class: BTreeMap::new(),
            floor: f64::INFINITY,
            heap_bytes: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.places.len() - self.vacant.len()
    }

    pub(super) fn insert(&mut self, node: N) {
        let (urgency, place) = (node.urgency(), self.vacant.pop().unwrap_or(self.places.len()));
        self.heap_bytes += node.heap_bytes();
        match self.places.get_mut(place) {
            Some(vacancy) => *vacancy = Some(node),
            None => self.places.push(Some(node)),
        }
        match self.order {
            Order::Breadth => self.by_age.push_back(place),
            Order::Depth if urgency > self.floor => self.by_age.push_front(place),
            Order::Largest if N::IS_ROUGH => {
                self.by_class.entry(urgency.to_bits() >> CLASS_BITS).or_default().push(place)
            }
            _ => self.by_urgency.push(Rank::from(urgency.to_bits()) << 64 | Rank::from(!(place as u64))),
        }
    }

    /// The next `count` nodes.
    pub(super) fn extract(&mut self, count: usize) -> impl Iterator<Item = N> {
        (0..count).map_while(|_| {
            let place = self.by_age.pop_front().or_else(|| {
                if N::IS_ROUGH
                    && let Some(mut class) = self.by_class.last_entry()
                {
                    return if class.get().len() > 1 { class.get_mut().pop() } else { class.remove().pop() };
                }
                let rank = self.by_urgency.pop()?;
                let (bits, place) = ((rank >> 64) as u64, !(rank as u64) as usize);
                if f64::from_bits(bits) <= self.floor {
                    self.floor = f64::from_bits(bits) * DEPTH_PER_PASS;
                }
                Some(place)
            })?;
            let node = self.places[place].take()?;
            self.vacant.push(place);
            self.heap_bytes -= node.heap_bytes();
            Some(node)
        })
    }

    /// An estimate of the memory held.
    pub(super) fn bytes(&self) -> usize {
        self.places.len() * (size_of::<N>() + size_of::<Rank>()) + self.heap_bytes
    }

    /// Takes all the nodes out, in no particular order.
    pub(super) fn drain(&mut self) -> impl Iterator<Item = N> + use<N> {
        std::mem::replace(self, Self::new(self.order)).places.into_iter().flatten()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &N> {
        self.places.iter().flatten()
    }
}
