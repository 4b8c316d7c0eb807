//! Constraints whose largest value is exactly zero, which no bound with any error can prove.
//!
//! Around a contact, the parameters' box is a union of pyramids with their tips there, one for each
//! face. On a pyramid, the function is a power of the distance from the tip times a quotient that is
//! continuous. So it is at most zero there exactly if the quotient is, and that has room to spare.

use super::algebra::Algebra;
use super::exact::Exact;
use super::probe::{self, Touch};
use super::quotient::Divider;
use crate::model::graph::NodeId;
use crate::operator::{Operator, Regularity};

/// The operations that the search for contacts may take over all constraints, and at least for each.
const PROBING: usize = 40_000;
const LEAST_PROBING: usize = 2_000;
/// How many contacts of one constraint are divided out, and up to which power.
const MOST_CONTACTS: usize = 24;
const HIGHEST_ORDER: usize = 8;
/// How often the box around a contact is shrunk, each time to a quarter, before giving up.
const MOST_SHRINKINGS: i32 = 10;

pub(super) struct Contacts {
    exact: Exact,
    probing: usize,
}

/// A contact's parameter, and how far the box around it reaches below and above, unless it ends there.
type Reach = (Touch, [Option<NodeId>; 2]);

impl Contacts {
    pub(super) fn new(constraint_count: usize) -> Self {
        Self { exact: Exact::default(), probing: (PROBING / constraint_count).max(LEAST_PROBING) }
    }

    /// Constraints that are together equivalent to `root`, if it has a contact that can be divided out.
    pub(super) fn divided(&mut self, algebra: &mut Algebra, root: NodeId) -> Option<Vec<NodeId>> {
        let (mut parts, mut next) = (self.divided_once(algebra, root)?, 0);
        for _ in 1..MOST_CONTACTS {
            let Some((index, smaller)) =
                (next..parts.len()).find_map(|index| Some((index, self.divided_once(algebra, parts[index])?)))
            else {
                break;
            };
            parts.remove(index);
            parts.extend(smaller);
            next = index;
        }
        // The parts may have lost some of the places where it is undefined.
        if algebra.enclose(root).1 == Regularity::Partial {
            let zero_if_defined = algebra.apply(Operator::Mul, algebra.zero, root);
            parts.push(algebra.apply(Operator::Sub, zero_if_defined, algebra.one));
        }
        Some(parts)
    }

    fn divided_once(&mut self, algebra: &mut Algebra, root: NodeId) -> Option<Vec<NodeId>> {
        let touches = (!algebra.is_spent()).then(|| probe::contact(algebra, &mut self.exact, root, self.probing))??;
        (0..=MOST_SHRINKINGS).find_map(|shrinkings| {
            if algebra.is_spent() {
                return None;
            }

            let reach = |touch: &Touch| {
                let offsets = touch.ends.map(|end| (end != touch.value).then(|| algebra.sub(end, touch.value)));
                (*touch, offsets.map(|offset| offset.map(|offset| algebra.scale(0.25_f64.powi(shrinkings), offset))))
            };
            let reaches: Vec<_> = touches.iter().map(reach).collect();
            let mut parts = if shrinkings == 0 { Vec::new() } else { beyond(algebra, root, &reaches)? };
            for (&(touch, offsets), side) in reaches.iter().flat_map(|reach| [(reach, 0), (reach, 1)]) {
                if let Some(offset) = offsets[side] {
                    let face = if shrinkings == 0 { touch.ends[side] } else { algebra.add(touch.value, offset) };
                    parts.push(self.on_pyramid(algebra, root, &reaches, touch, [face, offset], side == 1)?);
                }
            }
            Some(parts)
        })
    }

    /// The quotient on the pyramid whose base is at `face` along `axis`, which is `offset` from the tip.
    fn on_pyramid(
        &mut self,
        algebra: &mut Algebra,
        root: NodeId,
        reaches: &[Reach],
        axis: Touch,
        [face, offset]: [NodeId; 2],
        is_above: bool,
    ) -> Option<NodeId> {
        let (along, sign) = if is_above {
            (algebra.parameter([axis.value, face])?, 1.0)
        } else {
            (algebra.parameter([face, axis.value])?, -1.0)
        };
        let [distance, length] = [algebra.sub(along, axis.value), offset].map(|signed| algebra.scale(sign, signed));
        let mut values = vec![(axis.parameter, along)];
        for (touch, offsets) in reaches.iter().filter(|(touch, _)| touch.parameter != axis.parameter) {
            let slants = offsets.map(|offset| algebra.div(offset.unwrap_or(algebra.zero), length));
            let slant = algebra.parameter(slants)?;
            let shift = algebra.mul(distance, slant);
            values.push((touch.parameter, algebra.add(touch.value, shift)));
        }
        let function = algebra.substitute(root, &values);
        let mut divider = Divider::new(algebra, &mut self.exact, [along, axis.value, distance], sign);
        // The value at the tip is the one that the probe has proved to be zero.
        let mut quotient = divider.expand(function)?.quotient;
        for _ in 1..HIGHEST_ORDER {
            let at_tip = divider.algebra.substitute(quotient, &[(along, axis.value)]);
            if !divider.exact.is_zero(divider.algebra, at_tip) {
                break;
            }
            quotient = divider.expand(quotient)?.quotient;
        }
        Some(quotient)
    }
}

/// `root` on slabs that cover all but the box around the contact.
fn beyond(algebra: &mut Algebra, root: NodeId, reaches: &[Reach]) -> Option<Vec<NodeId>> {
    let (mut slabs, mut values) = (Vec::new(), Vec::new());
    for &(touch, offsets) in reaches {
        let [lower, upper] = offsets.map(|offset| algebra.add(touch.value, offset.unwrap_or(algebra.zero)));
        for (ends, _) in [[touch.ends[0], lower], [upper, touch.ends[1]]]
            .into_iter()
            .zip(offsets)
            .filter(|(_, offset)| offset.is_some())
        {
            let outside = algebra.parameter(ends).filter(|_| !algebra.is_spent())?;
            slabs.push(algebra.substitute(root, &[&values[..], &[(touch.parameter, outside)]].concat()));
        }
        values.push((touch.parameter, algebra.parameter([lower, upper])?));
    }
    Some(slabs)
}
