//! Affine forms of one program over many boxes, a register's worth at a time.
//!
//! Each value is `centre + Σ term·ε ± error`, where each input's `ε` runs over `[-1, 1]`.
//! Its range is kept beside it, and each tightens the other. Every operator becomes a plane over
//! its operands' ranges, so the error shrinks with the square of the box's width.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::form::{Forms, HEADER, Row, WIDTH};
use super::program::{Action, Program, Step};
use crate::Status;
use crate::evaluate::tuning::*;
use crate::limits::Budget;
use crate::margins::ROUNDINGS_PER_TERM;
use crate::number::lanes::{Doubles, Ranges, Raw};
use crate::operator::{Linear, Operator};

/// The fields of each register.
const CENTRE: usize = 0;
const ERROR: usize = 1;
/// The sum of the error and the terms' magnitudes.
const RADIUS: usize = 2;
const LO: usize = 3;
const HI: usize = 4;
const BY_A: usize = 5;
const BY_B: usize = 6;
/// The error that the step's own operator adds, times each operand's share in it.
const BEND_A: usize = 7;
const BEND_B: usize = 8;
const FIELDS: usize = 9;
/// The reverse sweep reuses a field, for the derivative of the output's error by this value's.
const WEIGHT: usize = LO;

/// The memory that sweeps work in.
pub(crate) struct Sweeper {
    pub(crate) instruction_set: Arch,
    memory: Vec<Row>,
}

impl Sweeper {
    pub(crate) fn new(instruction_set: Arch) -> Self {
        Self { instruction_set, memory: Vec::new() }
    }

    pub(super) fn rows(program: &Program) -> usize {
        FIELDS * program.register_count() + program.terms.len() + program.source_count
    }

    /// Fills in all the forms, unless the budget ends first.
    pub(crate) fn sweep_all(
        &mut self,
        program: &Program,
        forms: &mut Forms,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        for first in (0..forms.blocks()).step_by(SWEEP_LENGTH) {
            let blocks = first..forms.blocks().min(first + SWEEP_LENGTH);
            budget.spend(blocks.len() * program.size() / 2)?;
            self.sweep(program, forms, blocks);
        }
        Ok(())
    }

    /// Fills in the forms of some blocks.
    pub(crate) fn sweep(&mut self, program: &Program, forms: &mut Forms, blocks: Range<usize>) {
        let rows = Self::rows(program);
        if self.memory.len() < rows {
            self.memory.resize(rows, Row::default());
        }
        let memory = bytemuck::cast_slice_mut(&mut self.memory);
        self.instruction_set.dispatch(Sweep { program, forms, blocks, memory });
    }
}

struct Sweep<'a> {
    program: &'a Program,
    forms: &'a mut Forms,
    blocks: Range<usize>,
    memory: &'a mut [f64],
}

impl WithSimd for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let program = self.program;
        let (values, rest) =
            S::as_mut_simd_f64s(self.memory).0.as_chunks_mut().0.split_at_mut(FIELDS * program.register_count());
        let (terms, blame) = rest.split_at_mut(program.terms.len());
        let zero = Doubles::zero(simd);
        let mut registers = Registers {
            program,
            zero,
            // Each term and each sum of terms is rounded, here and by those who use the form.
            slack: zero.splat(
                (Linear::<S>::ROUNDINGS + ROUNDINGS_PER_TERM * (program.source_count + 4) as f64) * f64::EPSILON,
            ),
            values: values.as_chunks_mut().0,
            terms,
            blame: &mut blame[..program.source_count],
        };
        for first in
            (self.blocks.start * WIDTH..self.forms.len().min(self.blocks.end * WIDTH)).step_by(Doubles::<S>::LANES)
        {
            let ((rows, shears), lane) = (self.forms.rows_and_shears(first / WIDTH), first % WIDTH);
            // A NaN or an overflow anywhere ends in this sum.
            let mut magnitude = registers.load(rows, lane);
            for (register, &step) in (program.first_step()..).zip(&program.steps) {
                magnitude = magnitude + registers.execute(register, step, shears, lane);
            }
            let (blame, outputs) = rows[2 * program.input_count..].split_at_mut(program.input_count);
            registers.store_planes(outputs, lane, magnitude);
            if let [output] = program.outputs[..] {
                registers.assign_blame(output);
                for (row, &blame) in blame.iter_mut().zip(&*registers.blame) {
                    zero.with(blame).write(&mut row.0[lane..]);
                }
            }
        }
    }
}

struct Registers<'a, S: Simd> {
    program: &'a Program,
    zero: Doubles<S>,
    /// The share of each step's magnitude that is added to its error to cover rounding.
    slack: Doubles<S>,
    values: &'a mut [[Raw<S>; FIELDS]],
    terms: &'a mut [Raw<S>],
    blame: &'a mut [Raw<S>],
}

impl<S: Simd> Registers<'_, S> {
    #[inline(always)]
    fn get(&self, register: usize, field: usize) -> Doubles<S> {
        self.zero.with(self.values[register][field])
    }

    #[inline(always)]
    fn range(&self, register: usize) -> Ranges<S> {
        Ranges { lo: self.get(register, LO), hi: self.get(register, HI) }
    }

    #[inline(always)]
    fn set(&mut self, register: usize, range: Ranges<S>, [centre, error, radius]: [Doubles<S>; 3]) {
        let fields = &mut self.values[register];
        (fields[CENTRE], fields[ERROR], fields[RADIUS]) = (centre.raw, error.raw, radius.raw);
        (fields[LO], fields[HI]) = (range.lo.raw, range.hi.raw);
    }

    /// Sets the inputs, whose widths are terms, and the constants, whose widths are errors. Returns their magnitude.
    #[inline(always)]
    fn load(&mut self, rows: &[Row], lane: usize) -> Doubles<S> {
        let (zero, inputs) = (self.zero, self.program.input_count);
        let mut magnitude = zero;
        self.terms[0] = zero.raw;
        for register in 0..inputs + self.program.constants.len() {
            let range = match register.checked_sub(inputs).map(|index| self.program.constants[index]) {
                Some(constant) => Ranges { lo: zero.splat(constant.lo), hi: zero.splat(constant.hi) },
                None => Ranges {
                    lo: zero.read(&rows[2 * register].0[lane..]),
                    hi: zero.read(&rows[2 * register + 1].0[lane..]),
                },
            };
            let ((centre, radius), mut term) = (range.mid_radius(), zero);
            if register < inputs {
                // Too thin a side would give a slope that overflows.
                term = radius.if_below(zero.splat(1.0 / Ranges::<S>::LARGEST), zero, radius);
                self.terms[1 + register] = term.raw;
            }
            let size = centre.abs() + radius;
            let rounding = size.mul_add(self.slack, zero.splat(Ranges::<S>::TINY));
            let error = radius - term + rounding;
            self.set(register, range, [centre, error, radius + rounding]);
            magnitude = magnitude + size;
        }
        magnitude
    }

    /// Returns the step's magnitude.
    #[inline(always)]
    fn execute(&mut self, register: usize, step: Step, shears: &[Row], lane: usize) -> Doubles<S> {
        let (Step { action, a, b, .. }, zero) = (step, self.zero);
        match action {
            Action::Sum { by_a, by_b, is_plain } => {
                let ends = |factor: f64| if factor < 0.0 { (HI, LO) } else { (LO, HI) };
                let ((a_lo, a_hi), (b_lo, b_hi), by_a, by_b) =
                    (ends(by_a), ends(by_b), zero.splat(by_a), zero.splat(by_b));
                let lo = by_a.mul_add(self.get(a, a_lo), by_b * self.get(b, b_lo));
                let hi = by_a.mul_add(self.get(a, a_hi), by_b * self.get(b, b_hi));
                let range = if is_plain { Ranges::summed(lo, hi) } else { Ranges { lo, hi } };
                self.combine::<true>(register, step, Linear { by_a, by_b, ..Linear::exact(range, 0.0, 0.0) }, !is_plain)
            }
            Action::Shear => {
                // With no shear, the range stays exactly as it is.
                let (by_b, own) = (shears.get(b).map_or(zero, |row| zero.read(&row.0[lane..])), self.range(a));
                let reach = zero.if_below(by_b.abs(), zero.splat(f64::INFINITY), zero);
                let range = Ranges { lo: own.lo - reach, hi: own.hi + reach };
                let linear = Linear { by_b, offset: -by_b * self.get(b, CENTRE), ..Linear::exact(range, 1.0, 0.0) };
                self.combine::<true>(register, step, linear, false)
            }
            Action::Apply(operator) => {
                // With its own copy of the rule, the commonest operator keeps all in registers.
                if operator == Operator::Mul {
                    return self.apply::<true>(register, step, Operator::Mul.linear(self.range(a), self.range(b)));
                }
                let linear = operator.linear(self.range(a), self.range(b));
                if matches!(operator, Operator::Sqr | Operator::Sin | Operator::Cos) {
                    return self.apply::<false>(register, step, linear);
                }
                // Where there is no plane, a stand-in lets the reverse sweep say which inputs are to blame.
                let (largest, failure) = (zero.splat(Ranges::<S>::LARGEST), zero.splat(f64::INFINITY));
                let (failure, linear) = (linear.error.if_below(largest, zero, failure), linear.or_stand_in());
                failure
                    + if operator.is_unary() {
                        self.apply::<false>(register, step, linear)
                    } else {
                        self.apply::<true>(register, step, linear)
                    }
            }
        }
    }

    #[inline(always)]
    fn apply<const BINARY: bool>(&mut self, register: usize, step: Step, linear: Linear<S>) -> Doubles<S> {
        let fields = &mut self.values[register];
        (fields[BY_A], fields[BEND_A]) = (linear.by_a.raw, (linear.error * linear.share_of_a).raw);
        if BINARY {
            (fields[BY_B], fields[BEND_B]) =
                (linear.by_b.raw, (linear.error * (self.zero.splat(2.0) - linear.share_of_a)).raw);
        }
        self.combine::<BINARY>(register, step, linear, false)
    }

    /// With `widen`, the plane's range does not yet allow for rounding.
    #[inline(always)]
    fn combine<const BINARY: bool>(
        &mut self,
        register: usize,
        Step { a, b, has_symbol, .. }: Step,
        linear: Linear<S>,
        widen: bool,
    ) -> Doubles<S> {
        let (Linear { mut range, by_a, by_b, offset, error: bend, .. }, zero) = (linear, self.zero);
        let mut spread = zero;
        for index in self.program.terms_of(register) {
            let sources = self.program.terms[index];
            let mut term = by_a * zero.with(self.terms[sources.from_a as usize]);
            if BINARY {
                term = by_b.mul_add(zero.with(self.terms[sources.from_b as usize]), term);
            }
            self.terms[index] = term.raw;
            spread = spread + term.abs();
        }
        let mut centre = by_a.mul_add(self.get(a, CENTRE), offset);
        let mut magnitude = by_a.abs().mul_add(self.get(a, CENTRE).abs() + self.get(a, RADIUS), offset.abs() + bend);
        let mut inherited = by_a.abs() * self.get(a, ERROR);
        if BINARY {
            centre = by_b.mul_add(self.get(b, CENTRE), centre);
            magnitude = by_b.abs().mul_add(self.get(b, CENTRE).abs() + self.get(b, RADIUS), magnitude);
            inherited = by_b.abs().mul_add(self.get(b, ERROR), inherited);
        }
        let own = magnitude.mul_add(self.slack, bend + Ranges::<S>::TINY);
        if widen {
            range = Ranges { lo: range.lo - own, hi: range.hi + own };
        }
        let mut error = own + inherited;
        let radius = spread + error;
        if has_symbol {
            self.terms[self.program.terms_of(register).end - 1] = std::mem::replace(&mut error, zero).raw;
        }
        self.set(
            register,
            range.intersect(Ranges { lo: centre - radius, hi: centre + radius }),
            [centre, error, radius],
        );
        magnitude
    }

    /// How fast the output's error grows with each input's width, by a reverse sweep. This only
    /// guides splitting, so it needs no rigour.
    #[inline(always)]
    fn assign_blame(&mut self, output: usize) {
        let (program, zero) = (self.program, self.zero);
        for fields in &mut *self.values {
            fields[WEIGHT] = zero.raw;
        }
        self.values[output][WEIGHT] = zero.splat(1.0).raw;
        self.blame.fill(zero.raw);
        for index in
            program.terms_of(output).filter(|&index| program.terms[index].input as usize >= program.input_count)
        {
            self.blame[program.terms[index].input as usize] = zero.with(self.terms[index]).abs().raw;
        }
        for (register, &Step { action, a, b, has_symbol }) in
            (program.first_step()..program.register_count()).zip(&program.steps).rev()
        {
            let mut weight = self.get(register, WEIGHT);
            if has_symbol {
                let own = program.terms_of(register).end - 1;
                weight = zero.with(self.blame[program.terms[own].input as usize]) / zero.with(self.terms[own]);
            }
            match action {
                Action::Sum { by_a, by_b, .. } => {
                    self.add_weight(a, weight * by_a.abs());
                    self.add_weight(b, weight * by_b.abs());
                }
                Action::Shear => {}
                Action::Apply(operator) => {
                    self.share_out(a, weight * self.get(register, BY_A).abs(), weight * self.get(register, BEND_A));
                    if !operator.is_unary() {
                        self.share_out(b, weight * self.get(register, BY_B).abs(), weight * self.get(register, BEND_B));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn add_weight(&mut self, register: usize, weight: Doubles<S>) {
        self.values[register][WEIGHT] = (self.get(register, WEIGHT) + weight).raw;
    }

    /// Blames a bend on the parts of an operand's radius, and passes a weight on to it.
    #[inline(always)]
    fn share_out(&mut self, operand: usize, weight: Doubles<S>, bend: Doubles<S>) {
        let terms = self.program.terms_of(operand);
        if terms.is_empty() {
            return;
        }
        let share = bend / self.get(operand, RADIUS);
        for (term, &value) in self.program.terms[terms.clone()].iter().zip(&self.terms[terms]) {
            let blame = &mut self.blame[term.input as usize];
            *blame = share.mul_add(self.zero.with(value).abs(), self.zero.with(*blame)).raw;
        }
        self.add_weight(operand, weight + share);
    }

    #[inline(always)]
    fn store_planes(&self, rows: &mut [Row], lane: usize, magnitude: Doubles<S>) {
        let (zero, inputs) = (self.zero, self.program.input_count);
        for (rows, &output) in rows.chunks_exact_mut(HEADER + inputs).zip(&self.program.outputs) {
            let mut error = self.get(output, ERROR);
            for index in self.program.terms_of(output) {
                let (input, term) = (self.program.terms[index].input as usize, zero.with(self.terms[index]));
                if input < inputs {
                    let own = zero.with(self.terms[1 + input]);
                    zero.if_below(own, term / own, zero).write(&mut rows[HEADER + input].0[lane..]);
                } else {
                    error = error + term.abs();
                }
            }
            let error = magnitude.if_below(zero.splat(Ranges::<S>::LARGEST), error, zero.splat(f64::INFINITY));
            for (row, values) in
                rows.iter_mut().zip([self.get(output, LO), self.get(output, HI), self.get(output, CENTRE), error])
            {
                values.write(&mut row.0[lane..]);
            }
        }
    }
}
