//! The ranges of variables and parameters, and the values that are certain to be in them.

use std::ops::Deref;

use smallvec::SmallVec;

use super::node::NodeId;
use crate::Bounds;

/// A variable or parameter with its domain.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub(crate) name: String,
    pub(crate) domain: Domain,
    /// The constants that the domain's ends are exactly.
    pub(crate) ends: [NodeId; 2],
}

impl Declaration {
    /// Its name; `v(2)` for a component of a vector.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether its domain is one number. [`Declaration::bounds`] then encloses that.
    pub fn is_fixed(&self) -> bool {
        self.domain.is_point()
    }

    /// Its domain, rounded outward to doubles. That of a parameter may have an infinite end.
    pub fn bounds(&self) -> Bounds {
        self.domain.outer()
    }
}

/// A range of reals whose ends need not be doubles, so each is known by an enclosure.
/// The two enclosures are the same if the range is one point; else the lower is not above the upper.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain {
    pub(crate) lower: Bounds,
    pub(crate) upper: Bounds,
}

impl Domain {
    pub(crate) fn exactly(bounds: Bounds) -> Self {
        Self { lower: Bounds::point(bounds.lo), upper: Bounds::point(bounds.hi) }
    }

    pub(crate) fn is_point(self) -> bool {
        self.lower == self.upper
    }

    /// Holds the whole domain.
    pub(crate) fn outer(self) -> Bounds {
        Bounds::new(self.lower.lo, self.upper.hi)
    }

    /// Holds nothing outside a domain that is more than a point.
    pub(crate) fn inner(self) -> Bounds {
        Bounds::new(self.lower.hi, self.upper.lo)
    }

    /// The part of a side that is certain to be in the domain.
    #[inline]
    pub(crate) fn members_in(self, side: Bounds) -> Option<Bounds> {
        side.overlap(self.inner())
    }

    /// A member at or next to `value`, which may be any guess: for a NaN, it is the lower end.
    #[inline]
    pub(crate) fn member_near(self, value: f64) -> Member {
        Member(if value > self.upper.lo {
            self.upper
        } else if value >= self.lower.hi {
            Bounds::point(value)
        } else {
            self.lower
        })
    }

    /// A side widened until it holds a member. One that lay just past an end that is no double could refute nothing.
    #[inline]
    pub(crate) fn with_member(self, side: Bounds) -> Member {
        self.member_near(side.mid()).widened(side)
    }

    /// The width of `part` as a share of the domain's. A one-point domain has no width to share.
    #[inline]
    pub(crate) fn share(self, part: Bounds) -> f64 {
        if self.is_point() { 0.0 } else { part.width() / self.outer().width() }
    }
}

/// An interval, mostly a thin one, that holds a value of a domain. Only the domain can make one.
///
/// A constraint that fails throughout it fails for a true value, so this is what every refutation rests on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Member(Bounds);

impl Member {
    #[inline]
    pub(crate) fn side(self) -> Bounds {
        debug_assert!(self.0.lo <= self.0.hi, "{self:?} is empty or NaN");
        self.0
    }

    #[inline]
    pub(crate) fn widened(self, side: Bounds) -> Self {
        Self(side.hull(self.0))
    }
}

/// A [`Member`] of each of several domains. It reads as the sides of a box.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Members(SmallVec<[Bounds; 4]>);

impl Members {
    pub(crate) fn near(domains: &[Domain], values: impl IntoIterator<Item = f64>) -> Self {
        domains.iter().zip(values).map(|(domain, value)| domain.member_near(value)).collect()
    }

    #[inline]
    pub(crate) fn refill(&mut self, members: impl Iterator<Item = Member>) {
        self.0.clear();
        for member in members {
            self.0.push(member.0);
        }
    }

    #[inline]
    pub(crate) fn member(&self, index: usize) -> Member {
        Member(self.0[index])
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize, member: Member) {
        self.0[index] = member.side();
    }

    /// Takes off those from `first` on.
    pub(crate) fn split_off(&mut self, first: usize) -> Self {
        Self(self.0.drain(first..).collect())
    }
}

impl FromIterator<Member> for Members {
    fn from_iter<T: IntoIterator<Item = Member>>(members: T) -> Self {
        Self(members.into_iter().map(Member::side).collect())
    }
}

impl Deref for Members {
    type Target = [Bounds];

    #[inline]
    fn deref(&self) -> &[Bounds] {
        &self.0
    }
}
