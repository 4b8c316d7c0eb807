//! A tape laid out for affine forms: each slot has a term for each input that it depends on.

use std::ops::Range;

use crate::evaluate::tape::Tape;

/// With more terms than this in all, the forms would take too much memory to be of use.
const MOST_TERMS: usize = 1 << 18;

/// Term 0 is always zero, and stands for an input that an operand does not depend on.
pub(crate) const ABSENT: u32 = 0;

#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub(crate) input: u32,
    /// The operands' terms for the same input.
    pub(crate) from_a: u32,
    pub(crate) from_b: u32,
}

pub(crate) struct Program<'t> {
    pub(crate) tape: &'t Tape,
    pub(crate) terms: Vec<Term>,
    /// Where each slot's terms start, and where the last slot's end.
    starts: Vec<usize>,
}

/// One program for each tape, unless they would be too large.
pub(crate) fn compile_all(tapes: &[Tape]) -> Option<Vec<Program<'_>>> {
    let mut allowance = 16 * MOST_TERMS;
    let compile = |tape| {
        let program = Program::compile(tape)?;
        allowance = allowance.checked_sub(program.terms.len())?;
        Some(program)
    };
    tapes.iter().map(compile).collect()
}

impl<'t> Program<'t> {
    fn compile(tape: &'t Tape) -> Option<Self> {
        let own = |input: usize| Term { input: input as u32, from_a: ABSENT, from_b: ABSENT };
        let terms = std::iter::once(0).chain(0..tape.input_count()).map(own).collect();
        let starts = (0..=tape.first_result()).map(|slot| 1 + slot.min(tape.input_count())).collect();
        let mut program = Self { tape, terms, starts };
        let mut merged = Vec::new();
        for instruction in &tape.instructions {
            let term = |index: usize| own(program.terms[index].input as usize);
            merged.extend(
                program.terms_of(instruction.a as usize).map(|index| Term { from_a: index as u32, ..term(index) }),
            );
            if !instruction.operator.is_unary() {
                merged.extend(
                    program.terms_of(instruction.b as usize).map(|index| Term { from_b: index as u32, ..term(index) }),
                );
            }
            merged.sort_by_key(|term| term.input);
            let join = |same: &[Term]| Term { from_b: same[same.len() - 1].from_b, ..same[0] };
            program.terms.extend(merged.chunk_by(|first, second| first.input == second.input).map(join));
            program.starts.push(program.terms.len());
            merged.clear();
            if program.terms.len() + 8 * program.starts.len() > MOST_TERMS {
                return None;
            }
        }
        Some(program)
    }

    #[inline(always)]
    pub(crate) fn terms_of(&self, slot: usize) -> Range<usize> {
        self.starts[slot]..self.starts[slot + 1]
    }
}
