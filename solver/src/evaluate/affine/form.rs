//! Boxes and their affine forms, laid out so that a sweep reads and writes whole registers.

use super::program::Program;
use crate::Bounds;
use crate::margins::FEW_ROUNDINGS;
use crate::number::lanes::MOST_LANES;

/// How many boxes make one block.
pub(crate) const WIDTH: usize = MOST_LANES;

/// One number for each box of a block.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Row(pub(crate) [f64; WIDTH]);

/// The rows of one output start with the range's two ends, the centre and the error.
pub(super) const HEADER: usize = 4;

/// Boxes of one program's inputs, each with a form for each output once it is swept.
///
/// A block has two rows for each input's side, one for each input's blame, and then each output's
/// header and slopes. A slope that is always zero is never written.
pub(crate) struct Forms {
    input_count: usize,
    block_rows: usize,
    len: usize,
    rows: Vec<Row>,
    /// For each block up to the last that has any shear, a row for each input.
    shears: Vec<Row>,
}

/// Throughout its box, the function is continuous, in `range`, and strictly within `error` of
/// `centre + Σ slope (input - origin)`. The error has room for the rounding of sums of these terms.
#[derive(Clone, Copy)]
pub(crate) struct Form<'a> {
    pub(crate) block: Block<'a>,
    lane: usize,
}

/// The forms of one output over the boxes of a block.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub(crate) sides: &'a [[Row; 2]],
    pub(crate) blame: &'a [Row],
    pub(crate) header: &'a [Row; HEADER],
    pub(crate) slopes: &'a [Row],
}

impl Forms {
    pub(crate) fn new(program: &Program) -> Self {
        let input_count = program.input_count;
        let block_rows = 3 * input_count + program.outputs.len() * (HEADER + input_count);
        Self { input_count, block_rows, len: 0, rows: Vec::new(), shears: Vec::new() }
    }

    /// Makes room for so many boxes in all.
    pub(crate) fn reserve(&mut self, boxes: usize) {
        self.rows.reserve((boxes.div_ceil(WIDTH) * self.block_rows).saturating_sub(self.rows.len()));
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
        self.shears.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn blocks(&self) -> usize {
        self.len.div_ceil(WIDTH)
    }

    pub(crate) fn bytes_per_box(&self) -> usize {
        self.block_rows * size_of::<f64>()
    }

    /// The least that a sweep of one box takes.
    pub(crate) fn bytes_per_block(&self) -> usize {
        size_of::<Self>() + WIDTH * self.bytes_per_box()
    }

    /// Adds a box, and returns its index.
    #[inline(always)]
    pub(crate) fn push(&mut self, variables: &[Bounds], parameters: &[Bounds]) -> usize {
        let (start, lane) = (self.len / WIDTH * self.block_rows, self.len % WIDTH);
        if start == self.rows.len() {
            self.rows.resize(start + self.block_rows, Row::default());
        }
        let (of_variables, of_parameters) = self.rows[start..].as_chunks_mut().0.split_at_mut(variables.len());
        for (rows, sides) in [(of_variables, variables), (of_parameters, parameters)] {
            for ([lo, hi], side) in rows.iter_mut().zip(sides) {
                (lo.0[lane], hi.0[lane]) = (side.lo, side.hi);
            }
        }
        self.len += 1;
        self.len - 1
    }

    /// Makes the last input of a box move with the variables, by `shears` times their distances from
    /// their origins. Only a sheared program heeds that.
    #[inline(always)]
    pub(crate) fn shear(&mut self, index: usize, shears: impl Iterator<Item = f64>) {
        let start = index / WIDTH * self.input_count;
        self.shears.resize(self.shears.len().max(start + self.input_count), Row::default());
        self.shears[start..].iter_mut().zip(shears).for_each(|(row, shear)| row.0[index % WIDTH] = shear);
    }

    pub(crate) fn has_shears(&self) -> bool {
        !self.shears.is_empty()
    }

    /// Makes a swept form at one value of its last input stand for a whole `side`, over which the
    /// function is at most `excess` higher. Its lower bounds still hold only at that value.
    /// `blames` are added to those of the inputs.
    pub(crate) fn extend(&mut self, index: usize, side: Bounds, excess: f64, blames: impl Iterator<Item = f64>) {
        let (count, lane) = (self.input_count, index % WIDTH);
        let (sides, rest) = self.rows_and_shears(index / WIDTH).0.split_at_mut(2 * count);
        (sides[2 * count - 2].0[lane], sides[2 * count - 1].0[lane]) = (side.lo, side.hi);
        rest[..count].iter_mut().zip(blames).for_each(|(row, blame)| row.0[lane] += blame);
        let [_, hi, centre, error] = rest[count..].first_chunk_mut().expect("the output has rows");
        hi.0[lane] = (hi.0[lane] + excess).next_up();
        centre.0[lane] += 0.5 * excess;
        error.0[lane] += 0.5 * excess * (1.0 + FEW_ROUNDINGS);
    }

    /// Gives a swept form the range of a function that is nowhere positive, so that it is passed over.
    pub(crate) fn discard(&mut self, index: usize) {
        let header = 3 * self.input_count;
        self.rows_and_shears(index / WIDTH).0[header..][..2].iter_mut().for_each(|row| row.0[index % WIDTH] = -1.0);
    }

    /// A block's rows, and its shears if it has any.
    #[inline(always)]
    pub(super) fn rows_and_shears(&mut self, block: usize) -> (&mut [Row], &[Row]) {
        let shears = self.shears.get(block * self.input_count..).unwrap_or_default();
        (&mut self.rows[block * self.block_rows..][..self.block_rows], shears)
    }

    #[inline(always)]
    pub(crate) fn block(&self, block: usize, output: usize) -> Block<'_> {
        let count = self.input_count;
        let (sides, rest) = self.rows[block * self.block_rows..].split_at(2 * count);
        let (blame, rest) = rest.split_at(count);
        let (header, rest) = rest[output * (HEADER + count)..].split_first_chunk().expect("the output has rows");
        Block { sides: sides.as_chunks().0, blame, header, slopes: &rest[..count] }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Form<'_> {
        self.get_output(index, 0)
    }

    #[inline(always)]
    pub(crate) fn get_output(&self, index: usize, output: usize) -> Form<'_> {
        Form { block: self.block(index / WIDTH, output), lane: index % WIDTH }
    }
}

impl Form<'_> {
    /// With an infinite error there is no form, and only the sides mean anything.
    #[inline(always)]
    pub(crate) fn exists(self) -> bool {
        self.error() < f64::INFINITY
    }

    #[inline(always)]
    pub(crate) fn range(self) -> Bounds {
        Bounds::new(self.block.header[0].0[self.lane], self.block.header[1].0[self.lane])
    }

    #[inline(always)]
    pub(crate) fn centre(self) -> f64 {
        self.block.header[2].0[self.lane]
    }

    #[inline(always)]
    pub(crate) fn error(self) -> f64 {
        self.block.header[3].0[self.lane]
    }

    #[inline(always)]
    pub(crate) fn side(self, input: usize) -> Bounds {
        let [lo, hi] = &self.block.sides[input];
        Bounds::new(lo.0[self.lane], hi.0[self.lane])
    }

    #[inline(always)]
    pub(crate) fn origin(self, input: usize) -> f64 {
        let side = self.side(input);
        (side.lo + side.hi) * 0.5
    }

    #[inline(always)]
    pub(crate) fn slope(self, input: usize) -> f64 {
        self.block.slopes[input].0[self.lane]
    }

    /// How much of the error is due to an input's width. Only a program of one output has this.
    #[inline(always)]
    pub(crate) fn blame(self, input: usize) -> f64 {
        self.block.blame[input].0[self.lane]
    }
}

/// The largest value of `slope (input - origin)` over a side.
#[inline(always)]
pub(crate) fn rise(slope: f64, origin: f64, side: Bounds) -> f64 {
    let (at_lo, at_hi) = (slope * (side.lo - origin), slope * (side.hi - origin));
    if at_lo > at_hi { at_lo } else { at_hi }
}
