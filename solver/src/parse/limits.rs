//! Limits on a problem's size, which keep reading any text quick and small.

pub(super) const TEXT_BYTES: usize = 4 << 20;
/// Brackets, signs, loops and function calls inside one another.
pub(super) const NESTING: usize = 200;
pub(super) const MATRIX_ENTRIES: usize = 100_000;
pub(super) const CONSTRAINTS: usize = 100_000;
/// Operations met while expanding loops and functions, plus the size of each constraint.
pub(super) const EXPANSION: usize = 3_000_000;
/// One pass of a loop takes about as long as this many operations.
pub(super) const LOOP_PASS: usize = 8;
/// About what a token costs, with its part of the syntax tree.
pub(super) const TOKEN_BYTES: usize = 128;
pub(super) const TOKEN_TIME: std::time::Duration = std::time::Duration::from_nanos(300);
/// About the instructions of one operation.
pub(super) const OPERATION_WORK: usize = 256;
