//! The values that tune the search. Any of them may change, and every answer stays sound.

/// A batch is at most this share of the queue, so that nodes are still taken nearly in order.
pub(super) const QUEUE_SHARE: usize = 8;
/// Enough that no thread waits while the caller's own thread is busy with a portion.
pub(super) const PORTIONS_PER_THREAD: usize = 4;
/// A search whose goal is out of reach ends once what it could still decide is this small beside what it cannot.
pub(super) const NEGLIGIBLE: f64 = 1.0 / 16.0;
/// How many undecided boxes a search that stops short keeps as a sample.
pub(super) const SAMPLE_SIZE: f64 = 16.0;
/// Rounding leaves a thin box at least this share of the volume that its node counts for it.
pub(super) const LEAST_KEPT_SHARE: f64 = 0.7;
/// Each pass of the depth-first order goes down to boxes this much less urgent than the pass before.
/// Without such a floor, the first dive would end only at the resolution of a double.
pub(super) const DEPTH_PER_PASS: f64 = 1.0 / 16.0;
/// A class has the rough urgencies that differ only in these low bits: half a doubling.
pub(super) const CLASS_BITS: u32 = 51;
