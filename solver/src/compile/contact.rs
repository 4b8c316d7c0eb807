//! Constraints whose largest value is exactly zero, which no bound with any error can prove.
//!
//! Around a contact, the parameters' box is a union of pyramids with their tips there, one for each
//! face. On a pyramid, the function is a power of the distance from the tip times a quotient that is
//! continuous. So it is at most zero there exactly if the quotient is, and that has room to spare.
//!
//! In a minimum or a strict comparison, each side that vanishes at the tip is divided on its own. There the
//! quotients need not decide the tip, so the pyramids leave it out, and it is a constraint of its own.

use super::algebra::Algebra;
use super::exact::Exact;
use super::probe::{self, Touch};
use super::quotient::Divider;
use super::tuning::*;
use crate::model::NodeId;
use crate::operator::Operator::{Min, Strict};
use crate::operator::Regularity;

pub(super) struct Contacts {
    exact: Exact,
    probing: usize,
}

/// A contact's parameter, and how far the box around it reaches below and above, unless it ends there.
type Reach = (Touch, [Option<NodeId>; 2]);

impl Contacts {
    pub(super) fn new(constraint_count: usize) -> Self {
        Self { exact: Exact::default(), probing: (PROBING / constraint_count.max(1)).max(LEAST_PROBING) }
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
            parts.push(algebra.graph.minus_one_if_defined(root));
        }
        Some(parts)
    }

    fn divided_once(&mut self, algebra: &mut Algebra, root: NodeId) -> Option<Vec<NodeId>> {
        // A new parameter takes its ends, and only a continuous function lets an open end be closed.
        let is_open = algebra
            .parameters(root)
            .iter()
            .any(|&(parameter, ends)| ends.iter().any(|&end| algebra.is_open_at(parameter, end)));
        if algebra.is_spent() || (is_open && algebra.enclose(root).1 != Regularity::Continuous) {
            return None;
        }
        let whole = probe::contact(algebra, &mut self.exact, root, self.probing)
            .and_then(|touches| self.around(algebra, root, &touches, &[]));
        let sides = sides(algebra, root);
        if whole.is_some() || sides == [root] || sides.len() > MOST_SIDES || is_open {
            return whole;
        }
        let functions: Vec<_> = sides.iter().map(|&side| without_strict(algebra, side)).collect();
        let contacts =
            functions.iter().filter_map(|&function| probe::contact(algebra, &mut self.exact, function, self.probing));
        let touches = contacts.max_by_key(Vec::len).filter(|touches| !touches.is_empty())?;
        let tip: Vec<_> = touches.iter().map(|touch| (touch.parameter, touch.value)).collect();
        let (mut marked, mut at_tip) = (Vec::new(), Vec::new());
        for (side, function) in sides.into_iter().zip(functions) {
            let value = algebra.substitute(function, &tip);
            let vanishes = self.exact.is_zero(algebra, value);
            marked.push((side, vanishes));
            at_tip.push(match (vanishes, side == function) {
                (true, true) => algebra.number(-1.0),
                (true, false) => algebra.one,
                (false, _) => algebra.substitute(side, &tip),
            });
        }
        let mut parts = self.around(algebra, root, &touches, &marked)?;
        parts.extend(at_tip.into_iter().reduce(|a, b| algebra.apply(Min, a, b)));
        Some(parts)
    }

    /// The pyramids around a contact, and the rest. `sides` are those of a minimum, each with
    /// whether it vanishes there; with none, `root` itself does.
    fn around(
        &mut self,
        algebra: &mut Algebra,
        root: NodeId,
        touches: &[Touch],
        sides: &[(NodeId, bool)],
    ) -> Option<Vec<NodeId>> {
        let whole = [(root, true)];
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
                    let pyramid = Pyramid::new(algebra, &reaches, touch, [face, offset], side == 1, !sides.is_empty())?;
                    let mut quotients = Vec::new();
                    for &(side, vanishes) in if sides.is_empty() { &whole } else { sides } {
                        let function = without_strict(algebra, side);
                        let moved = algebra.substitute(function, &pyramid.values);
                        let moved = if vanishes { self.quotient(algebra, moved, &pyramid)? } else { moved };
                        quotients.push(if side == function { moved } else { algebra.unary(Strict, moved) });
                    }
                    parts.extend(quotients.into_iter().reduce(|a, b| algebra.apply(Min, a, b)));
                }
            }
            Some(parts)
        })
    }

    /// `function` is zero at the pyramid's tip.
    fn quotient(&mut self, algebra: &mut Algebra, function: NodeId, pyramid: &Pyramid) -> Option<NodeId> {
        let Pyramid { along, tip, distance, sign, .. } = *pyramid;
        let mut divider = Divider::new(algebra, &mut self.exact, [along, tip, distance], sign);
        // The value at the tip is the one that the probe has proved to be zero.
        let mut quotient = divider.expand(function)?.quotient;
        for _ in 1..HIGHEST_ORDER {
            let at_tip = divider.algebra.substitute(quotient, &[(along, tip)]);
            if !divider.exact.is_zero(divider.algebra, at_tip) {
                break;
            }
            quotient = divider.expand(quotient)?.quotient;
        }
        Some(quotient)
    }
}

struct Pyramid {
    /// The new parameter along its axis, its value at the tip, and `sign` times the difference of the two.
    along: NodeId,
    tip: NodeId,
    distance: NodeId,
    sign: f64,
    /// What the contact's parameters become.
    values: Vec<(NodeId, NodeId)>,
}

impl Pyramid {
    /// Its base is at `face` along `axis`, which is `offset` from the tip.
    fn new(
        algebra: &mut Algebra,
        reaches: &[Reach],
        axis: Touch,
        [face, offset]: [NodeId; 2],
        is_above: bool,
        is_open: bool,
    ) -> Option<Self> {
        let (ends, sign) = if is_above { ([axis.value, face], 1.0) } else { ([face, axis.value], -1.0) };
        let along =
            if is_open { algebra.open_parameter(ends, usize::from(!is_above))? } else { algebra.parameter(ends)? };
        let [distance, length] = [algebra.sub(along, axis.value), offset].map(|signed| algebra.scale(sign, signed));
        let mut values = vec![(axis.parameter, along)];
        for (touch, offsets) in reaches.iter().filter(|(touch, _)| touch.parameter != axis.parameter) {
            let slants = offsets.map(|offset| algebra.div(offset.unwrap_or(algebra.zero), length));
            let slant = algebra.parameter(slants)?;
            let shift = algebra.mul(distance, slant);
            values.push((touch.parameter, algebra.add(touch.value, shift)));
        }
        Some(Self { along, tip: axis.value, distance, sign, values })
    }
}

/// The expressions that `root` is the minimum of, or a few more than [`MOST_SIDES`] of them.
fn sides(algebra: &Algebra, root: NodeId) -> Vec<NodeId> {
    let (mut sides, mut waiting) = (Vec::new(), vec![root]);
    while let Some(id) = waiting.pop().filter(|_| sides.len() <= MOST_SIDES) {
        match algebra.graph.operation(id) {
            Some((Min, a, b)) => waiting.extend([b, a]),
            _ => sides.push(id),
        }
    }
    sides
}

fn without_strict(algebra: &Algebra, side: NodeId) -> NodeId {
    if let Some((Strict, function, _)) = algebra.graph.operation(side) { function } else { side }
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
