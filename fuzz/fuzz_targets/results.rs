//! Any bytes are refused, or give a report without a panic.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    paveall::exercise_results_reader(bytes);
});
