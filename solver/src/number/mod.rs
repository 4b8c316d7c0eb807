//! Ranges of reals, and the arithmetics that round them outward.

mod bounds;
mod hull;
pub(crate) mod interval;
pub(crate) mod lanes;
#[cfg(has_inari)]
mod reference;
mod sort;

pub use bounds::Bounds;
pub(crate) use hull::{Hull, extend_hull};
pub(crate) use sort::sort_by_number;
// The arithmetic that serves the paper's strategies and folds constants: inari, where it builds.
#[cfg(not(has_inari))]
pub(crate) use lanes::Lane as Reference;
#[cfg(has_inari)]
pub(crate) use reference::Inari as Reference;

/// Makes a test of each generic function for every arithmetic.
#[cfg(test)]
macro_rules! for_each_arithmetic {
    ($($test:ident),*) => {
        mod lanes {
            $(#[test] fn $test() { super::$test::<crate::number::lanes::Lane>() })*
        }

        #[cfg(has_inari)]
        mod inari {
            $(#[test] fn $test() { super::$test::<crate::number::Reference>() })*
        }
    };
}

#[cfg(test)]
pub(crate) use for_each_arithmetic;
