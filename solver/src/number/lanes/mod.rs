//! Our own arithmetic. It never changes the rounding mode and needs no compiler flag.
//!
//! [`Ranges`] holds one interval in each lane of a SIMD register, on an instruction set chosen at
//! run time. [`Lane`] is a single interval, rounded as tightly as inari's.

mod doubles;
mod ranges;
mod single;
mod wholes;

use pulp::Arch;

pub(crate) use doubles::{Doubles, MOST_LANES, Raw};
pub(crate) use ranges::Ranges;
pub(crate) use single::Lane;
pub(crate) use wholes::Wholes;

/// The name that results record for lanes on an instruction set.
pub(crate) fn name(instruction_set: Arch) -> &'static str {
    match instruction_set {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V4(_) => "lanes-avx512",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V3(_) => "lanes-avx2",
        #[cfg(target_arch = "aarch64")]
        Arch::Neon(_) => "lanes-neon",
        _ => "lanes-portable",
    }
}

/// Every instruction set that this machine has.
#[cfg(test)]
pub(crate) fn instruction_sets() -> Vec<Arch> {
    let mut sets = vec![Arch::Scalar, Arch::new()];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    sets.extend(pulp::x86::V3::try_new().map(Arch::V3));
    sets.dedup_by_key(|set| name(*set));
    sets
}
