//! Writing each value as a mantissa times a positive factor, which is exact whatever factors are chosen.
//!
//! The last mantissa has the sign of the value and is defined exactly where that is, so it can take its place in a
//! comparison. A [`Factoring`] chooses the factors so that the mantissas stay moderate.

use super::algebra::Algebra;
use crate::model::{Graph, NodeId};
use crate::operator::Operator::{self, *};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Scaled<F> {
    pub(super) mantissa: NodeId,
    pub(super) factor: F,
}

/// One kind of factor. A rule that gives `None` is passed over, and its operands are multiplied out.
pub(super) trait Factoring<'p>: AsRef<Graph> {
    type Factor: Copy;

    fn algebra(&mut self) -> &mut Algebra<'p>;
    /// A value with the factor 1.
    fn whole(&self, mantissa: NodeId) -> Scaled<Self::Factor>;
    /// The mantissa times the factor.
    fn plain(&mut self, value: Scaled<Self::Factor>) -> NodeId;
    /// The product of two factors, or for `Sub` their quotient.
    fn product(&mut self, sign: Operator, a: Self::Factor, b: Self::Factor) -> Option<Self::Factor>;
    /// `Sqrt`, `Powi` or `Pow`.
    fn power(
        &mut self,
        operator: Operator,
        a: Scaled<Self::Factor>,
        b: Scaled<Self::Factor>,
    ) -> Option<Scaled<Self::Factor>>;
    /// Two mantissas for the same factor, and that factor.
    fn aligned(&mut self, a: Scaled<Self::Factor>, b: Scaled<Self::Factor>) -> ([NodeId; 2], Self::Factor);
    /// `term` plus the logarithm of a factor.
    fn plus_logarithm(&mut self, term: NodeId, factor: Self::Factor) -> Scaled<Self::Factor>;
    /// `exp(a)`, or for `Sinh` and `Cosh` also `exp(-a)`, if either needs a factor.
    fn exponentials(&mut self, operator: Operator, a: Scaled<Self::Factor>) -> Option<[Scaled<Self::Factor>; 2]>;

    fn apply(&mut self, operator: Operator, a: Scaled<Self::Factor>, b: Scaled<Self::Factor>) -> Scaled<Self::Factor> {
        let (mantissas, one) = ([a.mantissa, b.mantissa], self.whole(a.mantissa).factor);
        let operands = match operator {
            // Only the sign of a strict comparison is ever used.
            Neg | Abs | Strict => Some((mantissas, a.factor)),
            Sign | Step => Some((mantissas, one)),
            Mul | Sqr => self.product(Add, a.factor, b.factor).map(|factor| (mantissas, factor)),
            Div => self.product(Sub, a.factor, b.factor).map(|factor| (mantissas, factor)),
            Add | Sub | Min | Max => Some(self.aligned(a, b)),
            Atan2 => Some((self.aligned(a, b).0, one)),
            Ln => {
                let own = self.algebra().apply(Ln, a.mantissa, a.mantissa);
                return self.plus_logarithm(own, a.factor);
            }
            Sqrt | Powi | Pow => match self.power(operator, a, b) {
                Some(power) => return power,
                None => None,
            },
            Exp | Sinh | Cosh => match self.exponentials(operator, a) {
                Some([rising, _]) if operator == Exp => return rising,
                Some([rising, falling]) => {
                    let twice = self.apply(if operator == Sinh { Sub } else { Add }, rising, falling);
                    return Scaled { mantissa: self.algebra().scale(0.5, twice.mantissa), ..twice };
                }
                None => None,
            },
            _ => None,
        };
        let ([a, b], factor) = operands.unwrap_or_else(|| ([a, b].map(|value| self.plain(value)), one));
        Scaled { mantissa: self.algebra().apply(operator, a, b), factor }
    }
}
