//! Affine forms of one constraint over many boxes, a register's worth at a time.
//!
//! Each slot's value is `centre + Σ term·ε ± error`, where each input's `ε` runs over `[-1, 1]`.
//! Its range is kept beside it, and each tightens the other. Every operator becomes a plane over
//! its operands' ranges, so the error shrinks with the square of the box's width.

use pulp::{Arch, Simd, WithSimd};

use super::form::{Forms, HEADER};
use super::program::Program;
use crate::evaluate::tape::Instruction;
use crate::number::lanes::{Doubles, MOST_LANES, Ranges, Raw};
use crate::operator::{Linear, Operator};

/// The registers kept for each slot.
const CENTRE: usize = 0;
const ERROR: usize = 1;
/// The sum of the error and the terms' magnitudes.
const RADIUS: usize = 2;
const LO: usize = 3;
const HI: usize = 4;
const BY_A: usize = 5;
const BY_B: usize = 6;
/// The error that the slot's own operator adds.
const BEND: usize = 7;
const FIELDS: usize = 8;

/// A sweep covers this many boxes between two looks at the budget.
const SWEEP_LENGTH: usize = 128;

/// The memory that sweeps work in.
pub(crate) struct Sweeper {
    pub(crate) instruction_set: Arch,
    memory: Vec<f64>,
}

impl Sweeper {
    pub(crate) fn new(instruction_set: Arch, programs: &[Program]) -> Self {
        let registers = |program: &Program| {
            (FIELDS + 1) * program.tape.slot_count() + program.terms.len() + program.tape.input_count()
        };
        // One more register leaves room to align them.
        Self {
            instruction_set,
            memory: vec![0.0; MOST_LANES * (1 + programs.iter().map(registers).max().unwrap_or(0))],
        }
    }

    /// Fills in the forms of some of the boxes that have none yet, and returns the work that this took.
    pub(crate) fn sweep_more(&mut self, program: &Program, forms: &mut Forms) -> usize {
        let misalignment = self.memory.as_ptr().align_offset(size_of::<[f64; MOST_LANES]>()).min(MOST_LANES);
        let boxes = forms.swept()..forms.len().min(forms.swept() + SWEEP_LENGTH);
        let work = boxes.len() * program.tape.slot_count() / 4;
        self.instruction_set.dispatch(Sweep { program, forms, boxes, memory: &mut self.memory[misalignment..] });
        work
    }
}

struct Sweep<'a> {
    program: &'a Program<'a>,
    forms: &'a mut Forms,
    boxes: std::ops::Range<usize>,
    memory: &'a mut [f64],
}

impl WithSimd for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (program, tape) = (self.program, self.program.tape);
        let (slots, rest) =
            S::as_mut_simd_f64s(self.memory).0.as_chunks_mut().0.split_at_mut(FIELDS * tape.slot_count());
        let (weights, rest) = rest.split_at_mut(tape.slot_count());
        let (terms, blame) = rest.split_at_mut(program.terms.len());
        let zero = Doubles::zero(simd);
        let mut registers = Registers {
            program,
            zero,
            // Each term and each sum of terms is rounded, here and by those who use the form.
            slack: zero.splat((Linear::<S>::ROUNDINGS + 4.0 * (tape.input_count() + 4) as f64) * f64::EPSILON),
            slots: slots.as_chunks_mut().0,
            weights,
            terms,
            blame: &mut blame[..tape.input_count()],
        };
        registers.load_constants();
        for first in self.boxes.clone().step_by(Doubles::<S>::LANES) {
            let count = Doubles::<S>::LANES.min(self.boxes.end - first);
            let mut failed = registers.load_inputs(self.forms, first, count);
            for (slot, &instruction) in (tape.first_result()..).zip(&tape.instructions) {
                failed = failed + registers.execute(slot, instruction);
            }
            registers.assign_blame();
            registers.store(self.forms, first, count, failed);
        }
    }
}

struct Registers<'a, S: Simd> {
    program: &'a Program<'a>,
    zero: Doubles<S>,
    /// The share of each step's magnitude that is added to its error to cover rounding.
    slack: Doubles<S>,
    slots: &'a mut [[Raw<S>; FIELDS]],
    /// For each slot, the derivative of the output's error by the slot's.
    weights: &'a mut [Raw<S>],
    terms: &'a mut [Raw<S>],
    blame: &'a mut [Raw<S>],
}

impl<S: Simd> Registers<'_, S> {
    #[inline(always)]
    fn get(&self, slot: usize, field: usize) -> Doubles<S> {
        self.zero.with(self.slots[slot][field])
    }

    #[inline(always)]
    fn range(&self, slot: usize) -> Ranges<S> {
        Ranges { lo: self.get(slot, LO), hi: self.get(slot, HI) }
    }

    /// 1 in the lanes where `magnitude` is too large or NaN, and 0 elsewhere.
    #[inline(always)]
    fn failures(&self, magnitude: Doubles<S>) -> Doubles<S> {
        magnitude.if_below(self.zero.splat(Ranges::<S>::LARGEST), self.zero, self.zero.splat(1.0))
    }

    /// Sets a slot to a range. With `is_input`, its width is a term, and otherwise an error.
    /// Returns the term.
    #[inline(always)]
    fn load(&mut self, slot: usize, range: Ranges<S>, is_input: bool) -> Doubles<S> {
        let (centre, radius) = range.mid_radius();
        // Too thin a side would give a slope that overflows.
        let term = if is_input {
            radius.if_below(self.zero.splat(1.0 / Ranges::<S>::LARGEST), self.zero, radius)
        } else {
            self.zero
        };
        let rounding = (centre.abs() + radius).mul_add(self.slack, self.zero.splat(Ranges::<S>::TINY));
        let (error, zero) = (radius - term + rounding, self.zero.raw);
        self.slots[slot] =
            [centre.raw, error.raw, (radius + rounding).raw, range.lo.raw, range.hi.raw, zero, zero, zero];
        term
    }

    #[inline(always)]
    fn load_constants(&mut self) {
        self.terms[0] = self.zero.raw;
        for (slot, constant) in (self.program.tape.input_count()..).zip(&self.program.tape.constants) {
            self.load(slot, Ranges { lo: self.zero.splat(constant.lo), hi: self.zero.splat(constant.hi) }, false);
        }
    }

    /// Lanes past `count` repeat the last box. Returns the failures.
    #[inline(always)]
    fn load_inputs(&mut self, forms: &Forms, first: usize, count: usize) -> Doubles<S> {
        let tape = self.program.tape;
        let mut failed = self.zero.splat(f64::from(u8::from(
            !tape.constants.iter().all(|constant| constant.hi.max(-constant.lo) < Ranges::<S>::LARGEST),
        )));
        for input in 0..tape.input_count() {
            let mut range = Ranges { lo: self.zero, hi: self.zero };
            for lane in 0..Doubles::<S>::LANES {
                let side = forms.inputs(first + lane.min(count - 1))[input];
                (range.lo.lanes_mut()[lane], range.hi.lanes_mut()[lane]) = (side.lo, side.hi);
            }
            self.terms[1 + input] = self.load(input, range, true).raw;
            failed = failed + self.failures(range.abs().hi);
        }
        failed
    }

    /// Returns the failures.
    #[inline(always)]
    fn execute(&mut self, slot: usize, Instruction { operator, a, b }: Instruction) -> Doubles<S> {
        let (a, b) = (a as usize, b as usize);
        // Sums are common, and much of the work below folds away once their slopes are known.
        match operator {
            Operator::Add => self.combine(slot, a, b, Operator::Add.linear(self.range(a), self.range(b))),
            Operator::Sub => self.combine(slot, a, b, Operator::Sub.linear(self.range(a), self.range(b))),
            _ => self.combine(slot, a, b, operator.linear(self.range(a), self.range(b))),
        }
    }

    #[inline(always)]
    fn combine(
        &mut self,
        slot: usize,
        a: usize,
        b: usize,
        Linear { range, by_a, by_b, offset, error: bend }: Linear<S>,
    ) -> Doubles<S> {
        let mut spread = self.zero;
        for index in self.program.terms_of(slot) {
            let sources = self.program.terms[index];
            let (from_a, from_b) = (
                self.zero.with(self.terms[sources.from_a as usize]),
                self.zero.with(self.terms[sources.from_b as usize]),
            );
            let term = by_a.mul_add(from_a, by_b * from_b);
            self.terms[index] = term.raw;
            spread = spread + term.abs();
        }
        let (centre_a, centre_b) = (self.get(a, CENTRE), self.get(b, CENTRE));
        let centre = by_a.mul_add(centre_a, by_b.mul_add(centre_b, offset));
        let (size_a, size_b) = (centre_a.abs() + self.get(a, RADIUS), centre_b.abs() + self.get(b, RADIUS));
        let magnitude = by_a.abs().mul_add(size_a, by_b.abs().mul_add(size_b, offset.abs() + bend));
        let inherited =
            by_a.abs().mul_add(self.get(a, ERROR), by_b.abs().mul_add(self.get(b, ERROR), bend + Ranges::<S>::TINY));
        let error = magnitude.mul_add(self.slack, inherited);
        let radius = spread + error;
        let range = range.intersect(Ranges { lo: centre - radius, hi: centre + radius });
        self.slots[slot] =
            [centre.raw, error.raw, radius.raw, range.lo.raw, range.hi.raw, by_a.raw, by_b.raw, bend.raw];
        self.failures(magnitude)
    }

    /// How fast the output's error grows with each input's width, by a reverse sweep. An operator's
    /// own error is taken to grow with the product of its operands' radii. This only guides
    /// splitting, so it needs no rigour.
    #[inline(always)]
    fn assign_blame(&mut self) {
        let (tape, zero) = (self.program.tape, self.zero);
        self.weights.fill(zero.raw);
        self.weights[tape.output] = zero.splat(1.0).raw;
        self.blame.fill(zero.raw);
        for (slot, &Instruction { operator, a, b }) in
            (tape.first_result()..tape.slot_count()).zip(&tape.instructions).rev()
        {
            let by_error = zero.with(self.weights[slot]);
            let is_exact = matches!(operator, Operator::Add | Operator::Sub | Operator::Neg);
            let own = by_error * self.get(slot, BEND) * if operator.is_unary() { 2.0 } else { 1.0 };
            for &(operand, slope) in &[(a as usize, BY_A), (b as usize, BY_B)][..2 - usize::from(operator.is_unary())] {
                let terms = self.program.terms_of(operand);
                let mut weight = by_error.mul_add(self.get(slot, slope).abs(), zero.with(self.weights[operand]));
                if !is_exact && !terms.is_empty() {
                    let by_radius = own / self.get(operand, RADIUS);
                    weight = weight + by_radius;
                    for (term, &value) in self.program.terms[terms.clone()].iter().zip(&self.terms[terms]) {
                        let blame = &mut self.blame[term.input as usize];
                        *blame = by_radius.mul_add(zero.with(value).abs(), zero.with(*blame)).raw;
                    }
                }
                self.weights[operand] = weight.raw;
            }
        }
    }

    #[inline(always)]
    fn store(&self, forms: &mut Forms, first: usize, count: usize, failed: Doubles<S>) {
        let (output, inputs, zero) = (self.program.tape.output, self.program.tape.input_count(), self.zero);
        let error = zero.if_below(failed, zero.splat(f64::INFINITY), self.get(output, ERROR));
        let stride = forms.stride();
        let records = forms.records_mut(first, count);
        for (field, values) in
            [self.get(output, LO), self.get(output, HI), self.get(output, CENTRE), error].into_iter().enumerate()
        {
            scatter(values, &mut records[field..], stride);
        }
        for input in 0..inputs {
            scatter(self.get(input, CENTRE), &mut records[HEADER + input..], stride);
            scatter(zero.with(self.blame[input]), &mut records[HEADER + 2 * inputs + input..], stride);
        }
        for index in self.program.terms_of(output) {
            let input = self.program.terms[index].input as usize;
            let own = zero.with(self.terms[1 + input]);
            scatter(
                zero.if_below(own, zero.with(self.terms[index]) / own, zero),
                &mut records[HEADER + inputs + input..],
                stride,
            );
        }
    }
}

/// Writes each lane to one record, for as many records as there are.
#[inline(always)]
fn scatter<S: Simd>(values: Doubles<S>, records: &mut [f64], stride: usize) {
    for (lane, &value) in values.lanes().iter().enumerate() {
        if let Some(field) = records.get_mut(lane * stride) {
            *field = value;
        }
    }
}
