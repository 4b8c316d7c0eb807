//! Making the programs of one problem, within a size and a budget that they share.

use pulp::Arch;

use super::form::{Forms, Row};
use super::program::Program;
use super::sweep::Sweeper;
use crate::Status;
use crate::evaluate::tape::Tape;
use crate::evaluate::tuning::*;
use crate::limits::Budget;
use crate::strategy::{NoiseSymbols, Simd, Switches};

pub(crate) struct Assembler {
    pub(crate) instruction_set: Arch,
    use_symbols: bool,
    size: usize,
    /// The memory of the largest sweep so far.
    sweep_bytes: usize,
}

impl Assembler {
    pub(crate) fn new(switches: Switches) -> Self {
        let instruction_set = if switches.simd == Simd::On { Arch::new() } else { Arch::Scalar };
        Self { instruction_set, use_symbols: switches.noise_symbols == NoiseSymbols::On, size: 0, sweep_bytes: 0 }
    }

    pub(crate) fn has_room(&self) -> bool {
        self.size < MOST_SIZE
    }

    /// Fails as [`Status::Unsupported`] if the forms would be too large.
    pub(crate) fn program(&mut self, tape: &Tape, is_sheared: bool, budget: &mut Budget) -> Result<Program, Status> {
        let program = Program::compile(tape, self.use_symbols, is_sheared).ok_or(Status::Unsupported)?;
        self.size += program.size();
        if self.size > MOST_SIZE {
            return Err(Status::Unsupported);
        }
        let ([own, evaluator], sweep) =
            (tape.bytes(), self.sweep_bytes.max(Sweeper::rows(&program) * size_of::<Row>()));
        // A thread has forms of the pieces, and of the witnesses.
        let per_thread = evaluator + 2 * Forms::new(&program).bytes_per_block() + sweep - self.sweep_bytes;
        budget.reserve(own + 16 * program.size(), per_thread)?;
        self.sweep_bytes = sweep;
        Ok(program)
    }
}
