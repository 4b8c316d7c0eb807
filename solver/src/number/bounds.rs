//! One side of a box.

/// A closed, non-empty range of real numbers whose ends are doubles.
///
/// ```
/// use paveall_solver::Bounds;
///
/// let side = Bounds::between(1.0, 4.0).unwrap();
/// assert_eq!((side.mid(), side.width(), side.contains(4.0)), (2.5, 3.0, true));
/// assert_eq!(Bounds::between(4.0, 1.0), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

impl Bounds {
    /// The range from `lo` to `hi`, if both are finite and in order.
    pub fn between(lo: f64, hi: f64) -> Option<Self> {
        (lo.is_finite() && hi.is_finite() && lo <= hi).then_some(Self { lo, hi })
    }

    /// The lower end.
    #[inline]
    pub fn lo(self) -> f64 {
        self.lo
    }

    /// The upper end.
    #[inline]
    pub fn hi(self) -> f64 {
        self.hi
    }

    /// Whether `value` lies between the ends, both included.
    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// The distance between the ends, rounded to nearest.
    #[inline]
    pub fn width(self) -> f64 {
        self.hi - self.lo
    }

    /// A double between the ends, as near their middle as rounding allows.
    #[inline]
    pub fn mid(self) -> f64 {
        (0.5 * self.lo + 0.5 * self.hi).max(self.lo).min(self.hi)
    }

    #[inline]
    pub(crate) const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    #[inline]
    pub(crate) const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The part that is in both, if there is any.
    #[inline]
    pub(crate) fn overlap(self, other: Self) -> Option<Self> {
        Some(Self::new(self.lo.max(other.lo), self.hi.min(other.hi))).filter(|part| part.lo <= part.hi)
    }

    #[inline]
    pub(crate) fn encloses(self, other: Self) -> bool {
        self.lo <= other.lo && other.hi <= self.hi
    }

    #[inline]
    pub(crate) fn is_point(self) -> bool {
        self.lo == self.hi
    }

    #[inline]
    pub(crate) fn hull(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    /// The member that prints with the fewest digits, among those near the middle.
    pub(crate) fn simplest(self) -> f64 {
        let rounded = (0..17).filter_map(|digits| format!("{:.digits$e}", self.mid()).parse().ok());
        std::iter::once(0.0).chain(rounded).find(|&value| self.contains(value)).unwrap_or(self.mid())
    }

    /// The two halves, or `None` where no double lies strictly inside.
    #[inline]
    pub(crate) fn halves(self) -> Option<[Self; 2]> {
        let mid = self.mid();
        (self.lo < mid && mid < self.hi).then_some([Self::new(self.lo, mid), Self::new(mid, self.hi)])
    }
}
