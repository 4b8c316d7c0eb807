//! Derivatives as expressions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::algebra::Algebra;
use crate::limits::Budget;
use crate::model::{Graph, NodeId};
use crate::operator::Operator::{self, *};

/// The slopes of `root` along `inputs`, by reverse differentiation. On a box where `root` and all of
/// them are defined and continuous, they are its derivatives: at a kink they are undefined.
pub(crate) fn gradient(graph: &mut Graph, root: NodeId, inputs: &[NodeId], budget: &Budget) -> Vec<NodeId> {
    let algebra = &mut Algebra::new(graph, budget);
    let (order, mut varying) = (algebra.graph.subexpressions(root), FxHashSet::from_iter(inputs.iter().copied()));
    for &id in &order {
        if algebra.graph.operation(id).is_some_and(|(_, a, b)| varying.contains(&a) || varying.contains(&b)) {
            varying.insert(id);
        }
    }
    let mut weights = FxHashMap::from_iter([(root, algebra.one)]);
    for &id in order.iter().rev() {
        let Some(((operator, a, b), &weight)) = algebra.graph.operation(id).zip(weights.get(&id)) else { continue };
        for (operand, is_first) in [(a, true), (b, false)] {
            if varying.contains(&operand) && (is_first || !operator.is_unary()) {
                let slope = partial(algebra, operator, id, a, b, is_first);
                let (share, known) = (algebra.mul(weight, slope), *weights.get(&operand).unwrap_or(&algebra.zero));
                weights.insert(operand, algebra.add(known, share));
            }
        }
    }
    inputs.iter().map(|input| *weights.get(input).unwrap_or(&algebra.zero)).collect()
}

/// The derivative of `z = operator(a, b)` by its first operand, or by its second.
fn partial(algebra: &mut Algebra, operator: Operator, z: NodeId, a: NodeId, b: NodeId, by_first: bool) -> NodeId {
    let (one, minus_one) = (algebra.one, algebra.number(-1.0));
    // `1 + sign u^2`
    let mut one_and_square = |sign: Operator, u: NodeId| {
        let square = algebra.unary(Sqr, u);
        algebra.combine(sign, one, square)
    };
    let (numerator, denominator) = match operator {
        Add => (one, one),
        Neg => (minus_one, one),
        Sub => (if by_first { one } else { minus_one }, one),
        Mul => (if by_first { b } else { a }, one),
        Div => (if by_first { one } else { algebra.neg(z) }, b),
        Sqr => (algebra.scale(2.0, a), one),
        Sqrt => (algebra.number(0.5), z),
        Exp => (z, one),
        Ln => (one, a),
        Sin => (algebra.unary(Cos, a), one),
        Cos => (algebra.unary(Sin, a), minus_one),
        Tan => (one_and_square(Add, z), one),
        Tanh => (one_and_square(Sub, z), one),
        Atan => (one, one_and_square(Add, a)),
        Asin | Acos => {
            let radicand = one_and_square(Sub, a);
            (if operator == Asin { one } else { minus_one }, algebra.unary(Sqrt, radicand))
        }
        Sinh => (algebra.unary(Cosh, a), one),
        Cosh => (algebra.unary(Sinh, a), one),
        Asinh => {
            let radicand = one_and_square(Add, a);
            (one, algebra.unary(Sqrt, radicand))
        }
        Acosh => (one, algebra.unary(Sinh, z)),
        Atanh => (one, one_and_square(Sub, a)),
        Sign | Floor | Ceil | Step => (algebra.zero, one),
        // It keeps the sign of its argument, so the same parameter values are the worst.
        Strict => (one, one),
        Far => (algebra.neg(z), a),
        Entropy => {
            let logarithm = algebra.unary(Ln, a);
            (algebra.sub(minus_one, logarithm), one)
        }
        Abs => (a, z),
        Powi => {
            let power = algebra.powi(a, (algebra.graph.leaf(b).hi - 1.0).max(0.0));
            (algebra.mul(b, power), one)
        }
        Pow if by_first => (algebra.mul(b, z), a),
        Pow => {
            let logarithm = algebra.unary(Ln, a);
            (algebra.mul(z, logarithm), one)
        }
        Atan2 => {
            let [first, second] = [a, b].map(|operand| algebra.unary(Sqr, operand));
            (if by_first { b } else { algebra.neg(a) }, algebra.add(first, second))
        }
        // One where this operand is chosen, and zero where the other is.
        Min | Max => {
            let lead = if by_first == (operator == Max) { algebra.apply(Sub, a, b) } else { algebra.apply(Sub, b, a) };
            (algebra.max(lead, algebra.zero), algebra.unary(Abs, lead))
        }
    };
    algebra.div(numerator, denominator)
}
