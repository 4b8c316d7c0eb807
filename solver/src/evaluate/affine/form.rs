//! Affine forms as the steps read them, and what a plane says of a box.

use crate::Bounds;

/// A record starts with the range's two ends, the centre and the error.
pub(crate) const HEADER: usize = 4;

/// Boxes of one constraint's inputs, each with a record of its form once it is swept.
pub(crate) struct Forms {
    input_count: usize,
    inputs: Vec<Bounds>,
    records: Vec<f64>,
}

/// Throughout its box, the function is continuous, in `range`, and strictly within `error` of
/// `centre + Σ slope (input - origin)`. The error has room for the rounding of sums of these terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form<'a> {
    pub(crate) range: Bounds,
    pub(crate) centre: f64,
    /// Infinite if there is no form, and then the other fields mean nothing.
    pub(crate) error: f64,
    pub(crate) origin: &'a [f64],
    pub(crate) slopes: &'a [f64],
    /// For each input, how much of the error is due to its width.
    pub(crate) blame: &'a [f64],
}

impl Forms {
    pub(crate) fn new(input_count: usize) -> Self {
        Self { input_count, inputs: Vec::new(), records: Vec::new() }
    }

    pub(crate) fn clear(&mut self) {
        self.inputs.clear();
        self.records.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.inputs.len() / self.input_count
    }

    /// How many of the boxes have their records.
    pub(crate) fn swept(&self) -> usize {
        self.records.len() / self.stride()
    }

    #[inline(always)]
    pub(crate) fn stride(&self) -> usize {
        HEADER + 3 * self.input_count
    }

    pub(crate) fn bytes_per_box(&self) -> usize {
        self.stride() * size_of::<f64>() + self.input_count * size_of::<Bounds>()
    }

    #[inline]
    pub(crate) fn push(&mut self, variables: &[Bounds], parameters: &[Bounds]) {
        self.inputs.extend(variables.iter().chain(parameters));
    }

    #[inline(always)]
    pub(crate) fn inputs(&self, index: usize) -> &[Bounds] {
        &self.inputs[index * self.input_count..][..self.input_count]
    }

    /// Zeroed records for the next `count` boxes, which start at `first`.
    #[inline(always)]
    pub(crate) fn records_mut(&mut self, first: usize, count: usize) -> &mut [f64] {
        let start = first * self.stride();
        self.records.resize(start + count * self.stride(), 0.0);
        &mut self.records[start..]
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Form<'_> {
        let (header, rest) = self.records[index * self.stride()..][..self.stride()].split_at(HEADER);
        let (origin, rest) = rest.split_at(self.input_count);
        let (slopes, blame) = rest.split_at(self.input_count);
        Form { range: Bounds::new(header[0], header[1]), centre: header[2], error: header[3], origin, slopes, blame }
    }
}

/// The largest value of `slope (input - origin)` over a side.
#[inline(always)]
pub(crate) fn rise(slope: f64, origin: f64, side: Bounds) -> f64 {
    let (at_lo, at_hi) = (slope * (side.lo - origin), slope * (side.hi - origin));
    if at_lo > at_hi { at_lo } else { at_hi }
}

/// The sum of [`rise`] over the sides of a box, with every slope times `sign`.
#[inline(always)]
pub(crate) fn total_rise(sign: f64, slopes: &[f64], origin: &[f64], sides: &[Bounds]) -> f64 {
    sides
        .iter()
        .zip(&slopes[..sides.len()])
        .zip(&origin[..sides.len()])
        .fold(0.0, |sum, ((&side, slope), &origin)| sum + rise(sign * slope, origin, side))
}

/// Shrinks a box to where a plane can be positive, given its `peak` over the box, which is positive.
#[inline(always)]
pub(crate) fn cut(sides: &mut [Bounds], sign: f64, slopes: &[f64], peak: f64) {
    let slopes = &slopes[..sides.len()];
    for (side, slope) in sides.iter_mut().zip(slopes) {
        if slope.abs() * side.width() > peak {
            // From the end where the plane peaks, it stays positive for this far at most.
            let reach = peak / slope.abs() * (1.0 + 4.0 * f64::EPSILON);
            if sign * slope > 0.0 {
                side.lo = side.lo.max((side.hi - reach).next_down());
            } else {
                side.hi = side.hi.min((side.lo + reach).next_up());
            }
        }
    }
}
